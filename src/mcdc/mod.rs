//! Decisions, pair forms, planning, reformulation and measuring. Knows no solver.

mod decisions;
mod formula;
mod observe;
mod pair;
mod planner;
mod rules;

pub(crate) use decisions::{CallSite, Decision, DecisionId, Decisions, callees};
pub(crate) use formula::{Formula, Letter, Vector};
pub(crate) use observe::{Observation, observe};
pub use pair::Form;
pub(crate) use pair::{masking_values, pair_form};
pub(crate) use planner::{Planner, Switch};
pub(crate) use rules::{Breach, Rule, Rules};
