//! Per decision: plan, prove, search and plan again. Decisions run in parallel.

mod aims;
mod auto;
mod cause;
mod knowledge;
mod pool;
mod result;
mod settings;

pub(crate) use crate::search::Preference;
pub(crate) use result::{Cause, DecisionResult, Status, Test};
pub(crate) use settings::Settings;
pub use settings::{InvariantPolicy, Strategy};

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use crate::mcdc::{DecisionId, Decisions, Rules};
use crate::search::{Searcher, Space};

/// What the decisions of one run share.
struct Run<'a, 's> {
    decisions: &'a Decisions<'s>,
    rules: &'a Rules<'s>,
    settings: &'a Settings,
    searcher: Searcher<'a, 's>,
}

/// One result for each decision, in order. `given` tests are used first, and only missing ones are added.
/// `done` is called as each decision ends; when it returns false the remaining ones are left unknown.
pub(crate) fn generate(
    decisions: &Decisions<'_>,
    rules: &Rules<'_>,
    settings: &Settings,
    given: Vec<Test>,
    done: &(dyn Fn(DecisionId) -> bool + Sync),
) -> Vec<DecisionResult> {
    let space = Space::new(decisions.spec, rules, &settings.preferences);
    let searcher = Searcher::new(&space, settings.seed, settings.invariants != InvariantPolicy::Ignore);
    let run = Run { decisions, rules, settings, searcher };
    let mut work: Vec<(DecisionId, Vec<Test>)> = decisions.ids().map(|id| (id, Vec::new())).collect();
    given.into_iter().for_each(|test| work[test.observation.decision.index()].1.push(test));
    let goes_on = AtomicBool::new(true);
    let solve = |(id, given): (DecisionId, Vec<Test>)| {
        if !goes_on.load(Ordering::Relaxed) {
            let cause = Cause { code: "stopped", message: "the run was stopped before this decision".to_owned() };
            return DecisionResult {
                statuses: vec![Status::Unknown(cause); decisions[id].conditions.len()],
                ..DecisionResult::default()
            };
        }
        let result = auto::Campaign::new(&run, id, given).finish();
        goes_on.fetch_and(done(id), Ordering::Relaxed);
        result
    };
    // Decisions differ a thousandfold in cost, so each is a job of its own.
    work.into_par_iter().with_max_len(1).map(solve).collect()
}
