//! What became of each decision.

use std::sync::Arc;

use crate::mcdc::{Form, Observation, Rule};
use crate::model::Scenario;
use crate::ocl::ConstraintId;
use crate::prove::Proof;

#[derive(Clone, Debug)]
pub(crate) struct Test {
    /// The constraint that is evaluated on the scenario. For a nested decision it may be any that reaches it.
    pub constraint: ConstraintId,
    pub scenario: Arc<Scenario>,
    pub observation: Observation,
    pub violates: Vec<Rule>,
    /// For a test that the caller gave: the caller's own number for it.
    pub given: Option<usize>,
}

/// Why a condition has neither a pair nor a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    /// Such as `budget`, `no-body` or `limit`.
    pub code: &'static str,
    pub message: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Status {
    /// The pair are positions in the decision's tests.
    Covered {
        form: Form,
        pair: [usize; 2],
    },
    Infeasible(Proof),
    Unknown(Cause),
    Unsupported(Cause),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DecisionResult {
    /// No two have the same vector.
    pub tests: Vec<Test>,
    /// One for each condition.
    pub statuses: Vec<Status>,
    /// The fitness evaluations spent.
    pub evaluations: u64,
}
