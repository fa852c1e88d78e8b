//! Shows that no valid object model, of any size, gives a decision certain values.

use crate::mcdc::{DecisionId, Decisions, Form, Letter, Rules};
use crate::model::{ClassId, FeatureId, Value};
use crate::ocl::VarId;

/// What may be assumed beyond the class model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Premises {
    /// The test is clean.
    pub clean: bool,
    /// What has no body gives what the evaluator gives it. Good for planning, never for a proof.
    pub as_evaluated: bool,
}

/// No evaluation that reaches the decision gives all these letters at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// A small subset of the letters that were asked for; empty if the decision is never reached.
    pub letters: Vec<(usize, Letter)>,
    /// The premises that were needed.
    pub premises: Premises,
}

/// A variable of the decision's body, and the single-valued features to follow from it. The last may be many-valued.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AccessPath {
    pub root: VarId,
    pub steps: Vec<FeatureId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    /// A primitive value, an enumeration literal or null.
    Is(Value),
    /// An object of exactly this class.
    Object(ClassId),
    Size(usize),
}

/// Part of a solution of the abstraction: a start for the search, and no witness. Shorter paths come first.
pub(crate) type Hints = Vec<(AccessPath, Fact)>;

pub(crate) enum Answer {
    Impossible(Conflict),
    /// The abstraction has a solution, or a limit was reached, which leaves the hints empty.
    NotRefuted(Hints),
}

#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// The clashing conditions, multiplicities and invariants, in the model's words.
    pub core: Vec<String>,
    /// The problem in SMT-LIB, on which a solver prints only `unsat`.
    pub smt: String,
}

/// Answers many questions about one decision.
pub(crate) struct Prover<'a, 's> {
    decisions: &'a Decisions<'s>,
}

impl<'a, 's> Prover<'a, 's> {
    pub fn new(decisions: &'a Decisions<'s>, rules: &'a Rules<'s>, decision: DecisionId) -> Self {
        Self { decisions }
    }

    /// Whether one evaluation can reach the decision and give these conditions these letters.
    pub fn check(&mut self, letters: &[(usize, Letter)], premises: Premises) -> Answer {
        Answer::NotRefuted(Hints::new())
    }

    /// Writes down why the condition has no pair of this form or a stronger one. The conflicts came from
    /// [`Prover::check`], and together with the formula they rule out every such pair.
    pub fn proof(&mut self, condition: usize, form: Form, conflicts: &[Conflict]) -> Proof {
        todo!()
    }
}
