//! Further tries for the decisions that stayed open, with the tests that the other decisions have found.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::generate::context::Context;
use crate::generate::findings::{Findings, Test};
use crate::generate::pair_search::{DecisionSolver, Seed};
use crate::mcdc::{DecisionId, Obligation, observe};
use crate::model::Scenario;
use crate::ocl::{ConstraintId, ConstraintKind};
use crate::search::routes;
use crate::verify::VerifiedTest;

const MAX_ROUNDS: u64 = 3;
/// How many scenarios one decision looks at.
const MAX_SEEDS: usize = 300;
/// How many objects of one test are tried as `self` of another invariant.
const SUBJECTS_PER_TEST: usize = 2;

/// A round sees only the results of the one before, so the order of the work does not matter.
pub(super) fn retry_open(context: &Context<'_, '_>, all: &mut [Findings]) {
    let decisions = context.decisions;
    let mut due: Vec<DecisionId> = decisions.ids().filter(|&id| all[id.index()].has_route).collect();
    for round in 1..=MAX_ROUNDS {
        due.retain(|id| !all[id.index()].open().is_empty());
        let better: Vec<Findings> =
            due.par_iter().with_max_len(1).filter_map(|&id| retry(context, id, all, round)).collect();
        let mut advanced = FxHashSet::default();
        for findings in better {
            let id = findings.id;
            advanced.insert(decisions[id].constraint);
            all[id.index()] = findings;
        }
        // Only a constraint that has new tests offers its decisions a new start.
        due.retain(|&id| advanced.contains(&decisions[id].constraint));
    }
}

/// Findings with fewer open conditions or more tests, if there are any.
fn retry(context: &Context<'_, '_>, id: DecisionId, all: &[Findings], round: u64) -> Option<Findings> {
    if context.is_cancelled() {
        return None;
    }
    let _span = context.span(id).entered();
    let (old, seeds) = (&all[id.index()], seeds(context, id, all));
    let mut tests: Vec<Test> = old.tests.clone();
    for Seed { constraint, scenario } in &seeds {
        for seen in observe(context.decisions, &[id], *constraint, scenario.state(), scenario.inputs()) {
            if !tests.iter().any(|test| *test.verified.vector() == seen.vector) {
                tests.extend(context.search.test(&Obligation::to_repeat(&seen), *constraint, scenario));
            }
        }
    }
    // A root decision needs no help to be reached, so only a new vector is worth another search.
    if tests.len() == old.tests.len() && (context.decisions[id].root || seeds.is_empty()) {
        return None;
    }
    tracing::debug!("round {round} of reuse, from {} scenarios of other decisions", seeds.len());
    let mut new = DecisionSolver::new(context, id, tests).starting_from(&seeds, round).solve();
    new.evaluations += old.evaluations;
    for (new, old) in new.conditions.iter_mut().zip(&old.conditions) {
        new.missing_bodies.clone_from(&old.missing_bodies);
        if let Some(proof) = &old.proof {
            new.add_proof(proof.clone());
        }
    }
    let (open_now, open_before) = (new.open().len(), old.open().len());
    let is_better = open_now < open_before || (open_now == open_before && new.tests.len() > old.tests.len());
    is_better.then_some(new)
}

/// The tests of the constraints that reach the decision, nearest first, and then any object of an invariant's class.
fn seeds(context: &Context<'_, '_>, id: DecisionId, all: &[Findings]) -> Vec<Seed> {
    let spec = context.decisions.spec;
    let mut entries: Vec<ConstraintId> = routes(context.decisions, id).iter().map(|route| route.constraint).collect();
    entries.sort();
    entries.dedup();
    let mut others: Vec<&Findings> = all.iter().filter(|other| other.id != id).collect();
    others.sort_by_key(|other| other.id.index().abs_diff(id.index()));
    // The user's object models can be of any size, so they are no start for a search.
    let generated = others.iter().flat_map(|other| &other.tests).filter(|test| test.given.is_none());
    let tests: Vec<&VerifiedTest> = generated.map(|test| &test.verified).collect();

    let mut starts = Vec::new();
    for &test in tests.iter().filter(|test| entries.contains(&test.constraint())) {
        starts.push((test.constraint(), test.scenario(), test.scenario().subject));
    }
    entries.retain(|&entry| spec[entry].kind == ConstraintKind::Invariant);
    for scenario in tests.iter().map(|test| test.scenario()).filter(|scenario| scenario.before.is_none()) {
        if starts.len() >= MAX_SEEDS {
            break;
        }
        for &entry in &entries {
            let Some(class) = spec[entry].class else { continue };
            let subjects = scenario.objects.instances(&spec.model, class).take(SUBJECTS_PER_TEST);
            starts.extend(subjects.map(|subject| (entry, scenario, subject)));
        }
    }
    let mut seeds = Vec::new();
    for (constraint, scenario, subject) in starts.into_iter().take(MAX_SEEDS) {
        let arguments = scenario.arguments.iter().take(spec[constraint].parameters.len()).cloned().collect();
        seeds.push(Seed { constraint, scenario: Scenario { subject, arguments, ..Scenario::clone(scenario) } });
    }
    seeds
}
