//! Conditions that the user excuses. They are named by their text, so that an edit voids the excuse.

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use super::Config;
use crate::ocl::{Constraint, Spec};
use crate::report::{ConstraintReport, Status, one_line};
use crate::source::Diagnostic;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Justification {
    /// The constraint that lists the condition, as `Context::name`.
    #[schemars(with = "String")]
    constraint: Spanned<String>,
    /// The text of the condition. White space does not count.
    #[schemars(with = "String")]
    condition: Spanned<String>,
    /// Which of the constraint's conditions with that text, from 1. Needed only if several are not covered.
    occurrence: Option<std::num::NonZeroUsize>,
    /// Why it needs no test.
    reason: Reason,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
#[schemars(inline)]
struct Reason(String);

impl TryFrom<String> for Reason {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.trim().is_empty() { Err("a justification needs a reason") } else { Ok(Self(text.trim().to_owned())) }
    }
}

impl Config {
    /// Marks the conditions as justified, and warns of each justification that has no effect.
    pub(crate) fn justify(
        &self,
        spec: &Spec,
        constraints: &mut [ConstraintReport],
        has_nested: bool,
    ) -> Vec<Diagnostic> {
        let titles = || spec.constraints.iter().map(|constraint| constraint.title());
        let mut warnings = Vec::new();
        for justification in &self.justification {
            let title = &reported_title(spec, justification.constraint.get_ref());
            if let Some(constraint) = constraints.iter_mut().find(|constraint| constraint.title() == *title) {
                let Err(warning) = justification.apply(constraint) else { continue };
                // The condition may lie in a nested decision, which this run leaves out.
                let is_only_left_out = warning.code == STALE && !has_nested && justification.is_written_in(spec);
                if !is_only_left_out {
                    warnings.push(warning.at(self.span(justification.condition.span())));
                }
            } else if !titles().any(|known| known == *title) {
                let warning = Diagnostic::warning(STALE, format!("there is no constraint `{title}` to justify"));
                let warning = warning.at(self.span(justification.constraint.span()));
                warnings.push(warning.suggest(title, titles().collect::<Vec<_>>().iter().map(String::as_str)));
            }
        }
        warnings
    }
}

/// A title may be written with more packages than the report gives it.
fn reported_title(spec: &Spec, written: &str) -> String {
    let is_meant = |constraint: &&Constraint| constraint.spellings(&spec.model).iter().any(|title| title == written);
    match Vec::from_iter(spec.constraints.iter().filter(is_meant))[..] {
        [only] => only.title(),
        _ => written.to_owned(),
    }
}

const STALE: &str = "config::stale_justification";

impl Justification {
    /// Whether some expression has the condition's text, which may then be in a nested decision.
    fn is_written_in(&self, spec: &Spec) -> bool {
        let text = without_blanks(self.condition.get_ref());
        spec.bodies.iter().any(|body| body.expr.descendants().any(|expr| without_blanks(body.text(expr)) == text))
    }

    fn apply(&self, constraint: &mut ConstraintReport) -> Result<(), Diagnostic> {
        let (title, text) = (constraint.title(), without_blanks(self.condition.get_ref()));
        let known: Vec<String> = constraint.conditions().map(|(.., condition)| one_line(&condition.ocl)).collect();
        let conditions = constraint.decisions.iter_mut().flat_map(|decision| &mut decision.conditions);
        let same = conditions.filter(|condition| without_blanks(&condition.ocl) == text).enumerate();
        let mut named: Vec<_> = same.filter(|(at, _)| self.occurrence.is_none_or(|n| n.get() == at + 1)).collect();
        if named.is_empty() {
            return Err(Diagnostic::warning(STALE, format!("this condition of `{title}` has changed or gone"))
                .help("review the reason, then correct or remove the justification")
                .suggest(self.condition.get_ref(), known.iter().map(String::as_str)));
        }
        named.retain(|(_, condition)| !matches!(condition.status, Status::Covered | Status::Justified));
        match &mut named[..] {
            [(_, condition)] => {
                condition.status = Status::Justified;
                condition.reason = Some(self.reason.0.clone());
                Ok(())
            }
            [] => {
                let message = format!("this condition of `{title}` is already covered or justified");
                Err(Diagnostic::warning("config::needless_justification", message).help("remove the justification"))
            }
            [(first, _), ..] => {
                let message = format!("`{title}` has this condition more than once");
                let help = format!("say which one is meant, as in `occurrence = {}`", *first + 1);
                Err(Diagnostic::warning("config::ambiguous_justification", message).help(help))
            }
        }
    }
}

/// Removes white space, except inside string literals.
fn without_blanks(text: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let mut kept = String::new();
    for c in text.chars() {
        if c == '\'' && !escaped {
            in_string = !in_string;
        }
        escaped = in_string && c == '\\' && !escaped;
        if in_string || !c.is_whitespace() {
            kept.push(c);
        }
    }
    kept
}
