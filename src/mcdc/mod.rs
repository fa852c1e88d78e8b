//! Decisions, pair forms, planning, reformulation and measuring. Knows no solver.

mod decisions;
mod formula;
mod hints;
mod measure;
mod observe;
mod pair;
mod planner;
mod reformulate;
mod rules;
mod size_limit;

pub(crate) use decisions::{CallSite, Decision, DecisionId, Decisions, callees, reached_from};
pub(crate) use formula::{Formula, Letter, Vector};
pub(crate) use hints::{AccessPath, Fact, Hints};
pub(crate) use measure::{CoverageMeter, SubjectObservation, needs_call};
pub(crate) use observe::{Observation, holds_in_reverse, observe};
pub use pair::Form;
pub(crate) use pair::{masking_values, pair_form};
pub(crate) use planner::{Planner, Switch};
pub(crate) use reformulate::{complements, probe, reformulate, vector_statement};
pub(crate) use rules::{Breach, Rule, Rules};
