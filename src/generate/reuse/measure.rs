//! Measures the decisions that still lack a pair on every object of every test, as `coverage` would on their files.
//!
//! It adds no object model, only further uses of those that there are, so one pass is enough.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::generate::context::Context;
use crate::generate::findings::{Finding, Findings, Test};
use crate::generate::test_pool::TestPool;
use crate::mcdc::{DecisionId, Obligation, Observation, Vector, needs_call};
use crate::model::{ClassModel, ObjectId, Scenario};
use crate::ocl::ConstraintId;
use crate::verify::{CoverageMeter, SubjectObservation, VerifiedTest};

/// An evaluation on one of the tests that gave a vector.
struct Candidate<'t> {
    test: &'t VerifiedTest,
    view: View,
    constraint: ConstraintId,
    subject: ObjectId,
}

/// The part of a test that is evaluated.
#[derive(Clone, Copy)]
enum View {
    /// The test's own call, with its arguments and both its states.
    Call,
    Now,
    Before,
}

impl View {
    fn of(self, model: &ClassModel, test: &Scenario) -> Option<Scenario> {
        let objects = match self {
            Self::Call => return Some(test.clone()),
            Self::Now => &test.objects,
            Self::Before => test.before.as_ref()?,
        };
        Some(
            Scenario { objects: objects.clone(), subject: test.subject, ..Scenario::default() }
                .in_document_order(model),
        )
    }
}

pub(super) fn measure_on_all_tests(context: &Context<'_, '_>, all: &mut [Findings]) {
    let is_unsettled = |it: &Finding| it.pair.is_none() && it.proof.as_ref().is_none_or(|proof| proof.is_conditional());
    let mut due: Vec<DecisionId> = context.decisions.ids().collect();
    due.retain(|&id| {
        all[id.index()].conditions.iter().any(is_unsettled) && context.decisions.exceeded_limit(id).is_none()
    });
    if due.is_empty() {
        return;
    }
    let meter = CoverageMeter::new(context.decisions, due);
    let mut tests: Vec<&VerifiedTest> = all.iter().flat_map(|it| &it.tests).map(|test| &test.verified).collect();
    // The first candidate that serves is taken, so clean and small tests come first.
    tests.sort_by_key(|test| (test.violates().len(), test.scenario().objects.id_limit()));
    let is_new =
        |seen: &Observation| all[seen.decision.index()].tests.iter().all(|it| *it.verified.vector() != seen.vector);
    let found = tests.into_par_iter().flat_map_iter(|test| candidates(context, &meter, test));
    let found: Vec<_> =
        found.filter(|(seen, _)| is_new(seen)).map(|(seen, it)| (seen.decision, seen.vector, it)).collect();

    let mut by_decision: BTreeMap<DecisionId, BTreeMap<Vector, Vec<Candidate<'_>>>> = BTreeMap::new();
    for (id, vector, candidate) in found {
        by_decision.entry(id).or_default().entry(vector).or_default().push(candidate);
    }
    let extended: Vec<Findings> =
        by_decision.into_par_iter().map(|(id, vectors)| with_tests_for(context, &all[id.index()], vectors)).collect();
    for findings in extended {
        let id = findings.id;
        all[id.index()] = findings;
    }
}

fn candidates<'t>(
    context: &Context<'_, '_>,
    meter: &CoverageMeter<'_, '_>,
    test: &'t VerifiedTest,
) -> Vec<(Observation, Candidate<'t>)> {
    let (spec, mut found) = (context.decisions.spec, Vec::new());
    if context.is_cancelled() {
        return found;
    }
    for view in [View::Now, View::Before] {
        let Some(state) = view.of(&spec.model, test.scenario()) else { continue };
        for SubjectObservation { constraint, subject, observation } in meter.on_every_object(&state.objects) {
            found.push((observation, Candidate { test, view, constraint, subject }));
        }
    }
    let (constraint, subject) = (test.constraint(), test.scenario().subject);
    if needs_call(&spec[constraint]) {
        for observation in meter.on_call(constraint, test.scenario()) {
            found.push((observation, Candidate { test, view: View::Call, constraint, subject }));
        }
    }
    found
}

/// The findings with a test for each further vector that is of use.
fn with_tests_for(
    context: &Context<'_, '_>,
    old: &Findings,
    vectors: BTreeMap<Vector, Vec<Candidate<'_>>>,
) -> Findings {
    let mut pool = TestPool::new(&context.decisions[old.id].formula, context.settings, old.tests.clone());
    for (vector, candidates) in vectors {
        let obligation = Obligation::Vector { decision: old.id, vector };
        if let Some(test) = candidates.iter().find_map(|candidate| candidate.verified(context, &obligation)) {
            pool.add(test, None);
        }
    }
    let mut conditions = old.conditions.clone();
    let tests = pool.minimize_into(&mut conditions);
    Findings { tests, conditions, ..*old }
}

impl Candidate<'_> {
    fn verified(&self, context: &Context<'_, '_>, obligation: &Obligation) -> Option<Test> {
        let states = self.view.of(&context.decisions.spec.model, self.test.scenario())?;
        context.search.test(obligation, self.constraint, &Scenario { subject: self.subject, ..states })
    }
}
