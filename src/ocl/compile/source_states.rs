//! Ties each guard to the rule that says in which states its transition can start.

use super::{Embedded, Role};
use crate::ocl::{ConstraintKind, Spec};
use crate::source::Span;

/// For each source-state rule: its provisional name, and the span of its guard's text.
pub(super) struct Ties(Vec<(String, Span)>);

impl Ties {
    /// Names the rules so that they can be found again. No file can spell such a name.
    pub fn mark(embedded: &mut [Embedded]) -> Self {
        let mut ties = Vec::new();
        for position in 1..embedded.len() {
            let guard = &embedded[position - 1].text;
            if let (Role::SourceState(_), Some(span)) = (&embedded[position].role, guard.span(guard.whole())) {
                let name = format!("\0{position}");
                embedded[position].name = Some(name.clone());
                ties.push((name, span));
            }
        }
        Self(ties)
    }

    /// Links each guard to its source-state rule. The rule loses its class, since it applies only to the guard's `self`
    /// and not to every object.
    pub fn tie(self, spec: &mut Spec) {
        for (name, text) in self.0 {
            let Some(rule) = spec.constraint_ids().find(|&id| spec[id].name == name) else { continue };
            let is_within = |span: Span| span.file == text.file && (text.start..=text.end).contains(&span.start);
            let mut untied = spec
                .constraints
                .iter_mut()
                .filter(|guard| guard.kind == ConstraintKind::Guard && guard.source_state.is_none());
            let guard = untied.find(|guard| guard.span.is_some_and(is_within)).map(|guard| {
                guard.source_state = Some(rule);
                guard.name.clone()
            });
            let rule = &mut spec.constraints[rule.index()];
            (rule.class, rule.name) = (None, format!("{}_source_state", guard.unwrap_or_default()));
        }
    }
}
