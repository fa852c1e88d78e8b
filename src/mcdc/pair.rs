//! When two vectors show that a condition affects its decision.

use super::{Formula, Letter};
use crate::ocl::LogicOp;

/// The forms of MC/DC, weakest first.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema,
)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// The other conditions may differ, as long as none masks this one.
    #[default]
    Masking,
    /// The other conditions differ only by being undefined in one test.
    ShortCircuit,
    /// The other conditions are the same in both tests.
    UniqueCause,
}

impl Form {
    pub(crate) const STRONGEST_FIRST: [Form; 3] = [Self::UniqueCause, Self::ShortCircuit, Self::Masking];

    /// The name that reports and flags use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Masking => "masking",
            Self::ShortCircuit => "short-circuit",
            Self::UniqueCause => "unique-cause",
        }
    }
}

/// The strongest form in which two vectors show the condition's effect.
pub(crate) fn pair_form(formula: &Formula, condition: usize, a: &[Letter], b: &[Letter]) -> Option<Form> {
    if a[condition] == b[condition] || !formula.shows(condition, a) || !formula.shows(condition, b) {
        return None;
    }
    if !flips(formula, condition, a, b).2 {
        return None;
    }
    let differing = (0..a.len()).filter(|&other| other != condition && a[other] != b[other]);
    let forms = differing
        .map(|other| if a[other] == Letter::U || b[other] == Letter::U { Form::ShortCircuit } else { Form::Masking });
    Some(forms.min().unwrap_or(Form::UniqueCause))
}

/// The two values of the formula, and whether it holds the condition and flips at every level down to it.
fn flips(formula: &Formula, condition: usize, a: &[Letter], b: &[Letter]) -> (Letter, Letter, bool) {
    let (in_a, in_b, below) = match formula {
        Formula::Constant(value) => ((*value).into(), (*value).into(), false),
        Formula::Condition(index) => (a[*index], b[*index], *index == condition),
        Formula::Not(operand) => {
            let (in_a, in_b, below) = flips(operand, condition, a, b);
            (!in_a, !in_b, below)
        }
        Formula::Binary(op, left, right) => {
            let (left, right) = (flips(left, condition, a, b), flips(right, condition, a, b));
            (left.0.apply(*op, right.0), left.1.apply(*op, right.1), left.2 || right.2)
        }
    };
    (in_a, in_b, below && in_a != Letter::U && in_b == !in_a)
}

impl Formula {
    /// Whether the vector can be one half of a pair for the condition: the condition and every operator above it
    /// are defined, and no other operand masks it.
    pub(crate) fn shows(&self, condition: usize, vector: &[Letter]) -> bool {
        self.shown_by(vector).contains(&condition)
    }

    /// The conditions that the vector shows.
    pub(crate) fn shown_by(&self, vector: &[Letter]) -> Vec<usize> {
        let mut shown = Vec::new();
        self.collect_shown(vector, &mut shown);
        shown
    }

    fn collect_shown(&self, vector: &[Letter], shown: &mut Vec<usize>) -> Letter {
        let start = shown.len();
        let value = match self {
            Self::Constant(value) => (*value).into(),
            Self::Condition(index) => {
                shown.push(*index);
                vector[*index]
            }
            Self::Not(operand) => !operand.collect_shown(vector, shown),
            Self::Binary(op, left, right) => {
                let (left_masks, right_masks) = masking_values(*op);
                let left = left.collect_shown(vector, shown);
                let middle = shown.len();
                let right = right.collect_shown(vector, shown);
                shown.truncate(if Some(left) == left_masks { middle } else { shown.len() });
                shown.drain(start..if Some(right) == right_masks { middle } else { start });
                left.apply(*op, right)
            }
        };
        shown.truncate(if value == Letter::U { start } else { shown.len() });
        value
    }
}

/// The values with which the left and the right operand settle the operator alone.
pub(crate) fn masking_values(op: LogicOp) -> (Option<Letter>, Option<Letter>) {
    match op {
        LogicOp::And => (Some(Letter::F), Some(Letter::F)),
        LogicOp::Or => (Some(Letter::T), Some(Letter::T)),
        LogicOp::Implies => (Some(Letter::F), Some(Letter::T)),
        LogicOp::Xor => (None, None),
    }
}
