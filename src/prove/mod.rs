//! Shows that no valid object model, of any size, gives a decision certain values.
//!
//! The decision is abstracted to a formula that every evaluation satisfies. What the abstraction does not know is
//! left free, and a solver that runs into a limit refutes nothing. Both may lose a proof; neither can invent one.

mod abstraction;
mod connectives;
mod effort;
mod hints;
mod instantiable;
mod logic;
mod messages;
mod model_facts;
mod pair_planner;
mod premises;
mod proof;
mod prover;
#[cfg(test)]
mod tests;
mod warnings;

pub(crate) use effort::Effort;
pub(crate) use model_facts::ModelFacts;
pub(crate) use pair_planner::{PairPlanner, PlanBasis, Planned};
pub(crate) use proof::Proof;
pub(crate) use prover::{Answer, Prover};
pub(crate) use warnings::warnings;

use crate::mcdc::Letter;

/// What a question to the prover assumes beyond the class model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Hypotheses {
    /// The test is clean.
    pub clean: bool,
    /// Every premise holds, as it does in the tests that we make. Good for planning, but no proof may need it.
    pub premises: bool,
}

impl Hypotheses {
    fn include(self, other: Self) -> bool {
        (self.clean || !other.clean) && (self.premises || !other.premises)
    }
}

/// No evaluation that reaches the decision gives all these letters at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// A small subset of the letters that were asked for; empty if the decision is never reached.
    pub letters: Vec<(usize, Letter)>,
    /// Those that were needed.
    pub hypotheses: Hypotheses,
}

impl Conflict {
    pub fn rules_out(&self, vector: &[Letter]) -> bool {
        self.letters.iter().all(|&(condition, letter)| vector[condition] == letter)
    }

    fn is_about_undefined(&self) -> bool {
        self.letters.iter().any(|letter| letter.1 == Letter::U)
    }
}
