//! Per decision: plan, prove, search and plan again. Decisions run in parallel.

mod result;
mod settings;

pub(crate) use crate::search::Preference;
pub(crate) use result::{Cause, DecisionResult, Status, Test};
pub(crate) use settings::Settings;
pub use settings::{InvariantPolicy, Strategy};

use crate::mcdc::{DecisionId, Decisions, Rules};

/// One result for each decision, in order. `given` tests are used first, and only missing ones are added.
/// `done` is called as each decision ends; when it returns false the remaining ones are left unknown.
pub(crate) fn generate(
    decisions: &Decisions<'_>,
    rules: &Rules<'_>,
    settings: &Settings,
    given: Vec<Test>,
    done: &(dyn Fn(DecisionId) -> bool + Sync),
) -> Vec<DecisionResult> {
    todo!()
}
