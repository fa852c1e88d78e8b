//! Counting and naming, as every format of the report needs them.

use super::{ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, Status, Summary, TestReport};
use crate::mcdc::Cause;

impl Summary {
    pub(crate) fn of(constraints: &[ConstraintReport]) -> Self {
        let errors = constraints.iter().filter(|constraint| constraint.error.is_some()).count();
        let mut summary = Self { constraints: constraints.len(), errors, ..Self::default() };
        for decision in constraints.iter().flat_map(|constraint| &constraint.decisions) {
            summary.tests += decision.tests.len();
            summary.conditions += decision.conditions.len();
            for condition in &decision.conditions {
                let pair = decision.pair_of(condition);
                summary.unclean += usize::from(pair.iter().flatten().any(|test| !test.violates.is_empty()));
                *match condition.status {
                    Status::Covered => &mut summary.covered,
                    Status::Infeasible => &mut summary.infeasible,
                    Status::Unknown => &mut summary.unknown,
                    Status::Unsupported => &mut summary.unsupported,
                    Status::Justified => &mut summary.justified,
                } += 1;
            }
        }
        summary
    }

    /// The conditions that are covered, infeasible or justified.
    pub fn accounted_for(&self) -> usize {
        self.covered + self.infeasible + self.justified
    }

    /// Their share of all conditions, from 0 to 100. With no conditions it is 100.
    pub fn percent(&self) -> f64 {
        if self.conditions == 0 { 100.0 } else { (100 * self.accounted_for()) as f64 / self.conditions as f64 }
    }

    /// Rounded down, so that `100%` means all.
    pub(crate) fn percent_text(&self) -> String {
        format!("{}%", (self.percent() * 10.0).floor() / 10.0)
    }

    pub(crate) fn by_status(&self) -> [(Status, usize); 5] {
        [
            (Status::Covered, self.covered),
            (Status::Infeasible, self.infeasible),
            (Status::Justified, self.justified),
            (Status::Unknown, self.unknown),
            (Status::Unsupported, self.unsupported),
        ]
    }
}

impl Status {
    /// The word that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Covered => "covered",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
            Self::Unsupported => "unsupported",
            Self::Justified => "justified",
        }
    }

    pub(crate) fn is_open(self) -> bool {
        matches!(self, Self::Unknown | Self::Unsupported)
    }
}

impl ConstraintKind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Inv => "inv",
            Self::Pre => "pre",
            Self::Post => "post",
            Self::Guard => "guard",
        }
    }
}

impl ConstraintReport {
    /// `Context::name`.
    pub fn title(&self) -> String {
        format!("{}::{}", self.context, self.name)
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary::of(std::slice::from_ref(self))
    }

    /// Each condition with the number of its decision, that decision, and its own number.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = (usize, &DecisionReport, usize, &ConditionReport)> {
        self.decisions.iter().enumerate().flat_map(|(place, decision)| {
            decision.conditions.iter().enumerate().map(move |(number, condition)| (place, decision, number, condition))
        })
    }
}

impl DecisionReport {
    /// The two tests that cover a condition of this decision.
    pub fn pair_of(&self, condition: &ConditionReport) -> Option<[&TestReport; 2]> {
        let [first, second] =
            condition.pair.as_ref()?.each_ref().map(|id| self.tests.iter().find(|test| test.id == *id));
        Some([first?, second?])
    }
}

impl ConditionReport {
    /// Takes away any pair or proof.
    pub(crate) fn leave_open(&mut self, cause: Cause, message: String) {
        self.status = if cause.is_unsupported() { Status::Unsupported } else { Status::Unknown };
        (self.cause, self.message) = (Some(cause.code().to_owned()), Some(message));
        (self.form, self.pair, self.proof) = (None, None, None);
        self.core.clear();
    }

    pub(crate) fn typed_cause(&self) -> Option<Cause> {
        Cause::from_code(self.cause.as_deref()?)
    }

    /// Why it is not covered, or the caveat on its pair, in words.
    pub(crate) fn explanation(&self) -> String {
        self.reason.clone().or_else(|| self.message.clone()).unwrap_or_else(|| self.core.join("; "))
    }

    /// What the user can do about it, where its message does not say.
    pub(crate) fn advice(&self) -> Option<&'static str> {
        Some(match (self.status, self.typed_cause()) {
            (Status::Covered | Status::Justified, _)
            | (_, Some(Cause::Budget | Cause::NoBody | Cause::BrokenBody | Cause::NoObject)) => return None,
            (Status::Infeasible, _) => "no test is needed, but check that the constraint says what was meant",
            (_, Some(Cause::Missing)) => "add such tests, or let `generate --instance` add them",
            (_, Some(Cause::MissingCall)) => {
                "let `generate --instance` add such tests, and keep its report.json with them"
            }
            (_, Some(Cause::NotReproduced)) => "try another --format or --seed, and report this as a fault of ocl-mcdc",
            (_, Some(Cause::InternalError)) => "report this as a fault of ocl-mcdc, and review the condition yourself",
            (Status::Unknown, _) => "give a test with --instance, or justify the condition in ocl-mcdc.toml",
            (Status::Unsupported, _) => "rewrite the condition, or justify it in ocl-mcdc.toml",
        })
    }
}

/// `1 test`, `2 tests`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let plural = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { plural })
}

/// With each run of white space as one blank.
pub(crate) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
