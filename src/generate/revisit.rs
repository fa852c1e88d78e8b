//! Further tries for the decisions that stayed open, with what the other decisions have found.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::auto::Campaign;
use super::{DecisionResult, Run, Status, Test};
use crate::mcdc::{DecisionId, observe};
use crate::model::Scenario;
use crate::ocl::{ConstraintId, ConstraintKind};
use crate::search::routes;

const MAX_PASSES: u64 = 3;
/// How many scenarios one decision looks at.
const MAX_SEEDS: usize = 300;

/// A scenario that was found for something else, and a constraint that can be evaluated on it.
pub(super) type Seed = (ConstraintId, Scenario);

fn open(result: &DecisionResult) -> usize {
    result
        .statuses
        .iter()
        .filter(|status| matches!(status, Status::Unknown(cause) if cause.code != "no-object"))
        .count()
}

/// A pass sees only the results of the one before, so the order of the work does not matter.
pub(super) fn revisit(run: &Run<'_, '_>, results: &mut [DecisionResult]) {
    let mut due: Vec<DecisionId> =
        run.decisions.ids().filter(|&id| run.decisions.exceeded_limit(id).is_none()).collect();
    for pass in 1..=MAX_PASSES {
        due.retain(|id| open(&results[id.index()]) > 0);
        let retry = |&id: &DecisionId| Some((id, retried(run, id, results, pass)?));
        let better: Vec<_> = due.par_iter().with_max_len(1).filter_map(retry).collect();
        let advanced: FxHashSet<_> = better.iter().map(|(id, _)| run.decisions[*id].constraint).collect();
        better.into_iter().for_each(|(id, result)| results[id.index()] = result);
        due.retain(|&id| advanced.contains(&run.decisions[id].constraint));
    }
}

/// A result with fewer open conditions or more tests, if there is one.
fn retried(run: &Run<'_, '_>, id: DecisionId, results: &[DecisionResult], pass: u64) -> Option<DecisionResult> {
    let (old, seeds) = (&results[id.index()], seeds(run, id, results));
    let mut tests: Vec<Test> = old.tests.clone();
    for (constraint, scenario) in &seeds {
        for seen in observe(run.decisions, &[id], *constraint, scenario.state(), scenario.inputs()) {
            if !tests.iter().any(|test| test.observation.vector == seen.vector) {
                tests.extend(run.confirm(id, *constraint, scenario, &|vector| *vector == seen.vector));
            }
        }
    }
    // A root decision needs no help to be reached, so only a new vector is worth another search.
    if tests.len() == old.tests.len() && (run.decisions[id].root || seeds.is_empty()) {
        return None;
    }
    let mut new = Campaign::new(run, id, tests).seeded(&seeds, pass).finish();
    new.evaluations += old.evaluations;
    for (new, old) in new.statuses.iter_mut().zip(&old.statuses) {
        if let (Status::Unknown(_), Status::Infeasible(_) | Status::Unsupported(_)) = (&*new, old) {
            *new = old.clone();
        }
    }
    (open(&new) < open(old) || (open(&new) == open(old) && new.tests.len() > old.tests.len())).then_some(new)
}

/// The tests of the constraints that reach the decision, nearest first, and then any object of an invariant's class.
fn seeds(run: &Run<'_, '_>, id: DecisionId, results: &[DecisionResult]) -> Vec<Seed> {
    let spec = run.decisions.spec;
    let mut entries: Vec<ConstraintId> = routes(run.decisions, id).iter().map(|route| route.constraint).collect();
    entries.sort();
    entries.dedup();
    let mut others: Vec<usize> = (0..results.len()).filter(|&other| other != id.index()).collect();
    others.sort_by_key(|&other| other.abs_diff(id.index()));
    let tests = || others.iter().flat_map(|&other| &results[other].tests).filter(|test| test.given.is_none());
    let own = tests()
        .filter(|test| entries.contains(&test.constraint))
        .map(|test| (test.constraint, &test.scenario, test.scenario.subject));
    let invariants = || entries.iter().copied().filter(|&entry| spec[entry].kind == ConstraintKind::Invariant);
    let borrowed = tests().filter(|test| test.scenario.before.is_none()).flat_map(|test| {
        invariants().filter_map(|entry| Some((entry, spec[entry].class?))).flat_map(move |(entry, context)| {
            test.scenario
                .objects
                .instances(&spec.model, context)
                .take(2)
                .map(move |subject| (entry, &test.scenario, subject))
        })
    });
    let seed = |(entry, scenario, subject): (ConstraintId, &Arc<Scenario>, _)| {
        let arguments = scenario.arguments.iter().take(spec[entry].parameters.len()).cloned().collect();
        (entry, Scenario { subject, arguments, ..Scenario::clone(scenario) })
    };
    own.chain(borrowed).take(MAX_SEEDS).map(seed).collect()
}
