//! The states of a class whose state machine is not in the model, as far as its constraints name them.

use std::collections::BTreeMap;

use super::Reader;
use super::states::Names;
use super::text::words;
use crate::model::{Assumed, ClassId, ClassModel, Origin, PremiseKind, StateInfo};
use crate::source::{Diagnostic, Snippet, Span, TextRange};

/// The state that stands for all that no constraint names.
const OTHER: &str = "OtherState";

#[derive(Default)]
struct Named {
    states: Vec<String>,
    first: Option<Span>,
    /// Whether one constraint names two of the states, in which case they may be nested or concurrent.
    may_overlap: bool,
}

impl Reader<'_> {
    pub(super) fn assume_states(&mut self, documents: &[Snippet], names: &mut Names) {
        let mut by_class = BTreeMap::new();
        for document in documents {
            collect(&self.model, document, &mut by_class);
        }
        for (owner, Named { states, first, may_overlap }) in by_class {
            let relation = if may_overlap { "independent of each other" } else { "exclusive" };
            let (class, list) = (&self.model[owner].name, states.join("`, `"));
            let message =
                format!("`{class}` has no state machine, so `{list}` are taken as its states, and as {relation}");
            let warning = Diagnostic::warning("uml::assumed_states", message).at(first);
            self.diagnostics.push(warning.help("add the state machine to the class if that is wrong"));
            let machine = StateInfo { owner, path: vec![String::new()], active_when: Vec::new() };
            for region in states.chunks(if may_overlap { 1 } else { states.len() }) {
                let labels = std::iter::once(OTHER.to_owned()).chain(region.iter().cloned());
                let infos = self.add_region(labels.map(|label| (label, Origin::default())).collect(), &machine, names);
                self.model.states.extend(infos);
                let text =
                    format!("the states of `{}` exclude each other: add its state machine", self.model[owner].name);
                self.model.assume(
                    PremiseKind::ExclusiveStates,
                    Assumed::ExclusiveStates((self.model.enums.len() - 1).into()),
                    text,
                );
            }
        }
    }
}

/// Finds each `self.oclIsInState(State)` under a `context` whose class has no states.
fn collect(model: &ClassModel, document: &Snippet, by_class: &mut BTreeMap<ClassId, Named>) {
    let is_related =
        |class, state: &StateInfo| model.conforms(class, state.owner) || model.conforms(state.owner, class);
    let (mut context, mut previous, mut in_heading) = (None, None, false);
    for (before, word, after) in document.text.lines().flat_map(|line| words(line.split("--").next().unwrap_or(line))) {
        if ["context", "inv", "pre", "post", "def"].contains(&word) {
            (in_heading, previous) = (word == "context", None);
            context = context.filter(|_| !in_heading);
        } else if in_heading && context.is_none() {
            context = model.class_ids().find(|&class| model[class].name == word);
        }
        let call = before.strip_suffix("oclIsInState(").or_else(|| before.strip_suffix("oclInState("));
        let is_on_self = call.is_some_and(|source| source.ends_with("self.") || !source.ends_with('.'));
        let class = context.filter(|&class| {
            is_on_self && after.starts_with(')') && !model.states.iter().any(|state| is_related(class, state))
        });
        let Some(named) = class.map(|class| by_class.entry(class).or_default()) else { continue };
        let start = (word.as_ptr().addr() - document.text.as_ptr().addr()) as u32;
        named.first = named.first.or(document.span(TextRange { start, end: start + word.len() as u32 }));
        named.may_overlap |= previous.replace(word).is_some_and(|other| other != word);
        if !named.states.iter().any(|known| known == word) {
            named.states.push(word.to_owned());
        }
    }
}
