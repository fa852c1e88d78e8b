//! What a test must show.

use std::fmt;

use super::{DecisionId, Decisions, Letter, Observation, Vector};

/// The search turns an obligation into a goal, and the verifier checks a test against it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obligation {
    /// The decision takes exactly this vector.
    Vector { decision: DecisionId, vector: Vector },
    /// The condition has this letter, in any vector in which nothing masks it.
    UnmaskedValue { decision: DecisionId, condition: usize, letter: Letter },
}

impl Obligation {
    /// To show again what was observed.
    pub fn to_repeat(observation: &Observation) -> Self {
        Self::Vector { decision: observation.decision, vector: observation.vector.clone() }
    }

    /// The decision that evaluation must reach.
    pub fn decision(&self) -> DecisionId {
        match *self {
            Self::Vector { decision, .. } | Self::UnmaskedValue { decision, .. } => decision,
        }
    }

    /// `seen` is an observation of the obligation's decision.
    pub fn is_met_by(&self, decisions: &Decisions<'_>, seen: &Observation) -> bool {
        match *self {
            Self::Vector { ref vector, .. } => seen.vector == *vector,
            Self::UnmaskedValue { decision, condition, letter } => {
                seen.vector[condition] == letter && decisions[decision].formula.shows(condition, &seen.vector)
            }
        }
    }
}

impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vector { vector, .. } => write!(f, "vector {vector}"),
            Self::UnmaskedValue { condition, letter, .. } => write!(f, "condition {condition} as {letter:?}"),
        }
    }
}
