//! Decisions, obligations, pair forms, the pair planner and reformulation. Knows neither search nor prover.

mod cause;
mod decisions;
mod formula;
mod hints;
mod obligation;
mod observe;
mod pair;
mod planner;
mod reformulate;
mod rules;
mod size_limit;

pub(crate) use cause::Cause;
pub(crate) use decisions::{CallSite, Decision, DecisionId, Decisions, callees, reached_from};
pub(crate) use formula::{Formula, Letter, Vector};
pub(crate) use hints::{AccessPath, Fact, Hints};
pub(crate) use obligation::Obligation;
pub(crate) use observe::{Observation, needs_call, observe};
pub use pair::Form;
pub(crate) use pair::{masking_values, pair_form};
pub(crate) use planner::{Planner, Switch};
pub(crate) use reformulate::{complements, probe, reformulate, vector_statement};
pub(crate) use rules::{Rule, Rules};
