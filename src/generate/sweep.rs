//! The last step: measures the open decisions on all the tests, as `coverage` does on their files.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::pool::{Member, Pool};
use super::{DecisionResult, Run, Status, Test};
use crate::mcdc::{CoverageMeter, DecisionId, Observation, Vector, needs_call};
use crate::model::{ObjectId, Scenario};
use crate::ocl::ConstraintId;

/// Where a vector was seen: in which test, and on which evaluation.
struct Lead<'t> {
    test: &'t Test,
    constraint: ConstraintId,
    subject: ObjectId,
    place: Place,
}

#[derive(Clone, Copy)]
enum Place {
    /// The test's own call, with its arguments and both its states.
    Call,
    Now,
    Before,
}

impl Place {
    fn scenario(self, run: &Run<'_, '_>, test: &Test) -> Option<Scenario> {
        let objects = match self {
            Self::Call => return Some(Scenario::clone(&test.scenario)),
            Self::Now => &test.scenario.objects,
            Self::Before => test.scenario.before.as_ref()?,
        };
        let alone = Scenario { objects: objects.clone(), subject: test.scenario.subject, ..Scenario::default() };
        Some(alone.in_document_order(&run.decisions.spec.model))
    }
}

/// It adds no object model, only uses of those that there are, so one pass is enough.
pub(super) fn sweep(run: &Run<'_, '_>, results: &mut [DecisionResult]) {
    let is_open = |status: &Status| matches!(status, Status::Unknown(_) | Status::Unsupported(_));
    let is_due = |&id: &DecisionId| {
        results[id.index()].statuses.iter().any(is_open) && run.decisions.exceeded_limit(id).is_none()
    };
    let due: Vec<DecisionId> = run.decisions.ids().filter(is_due).collect();
    if due.is_empty() {
        return;
    }
    let meter = CoverageMeter::new(run.decisions, due);
    let mut tests: Vec<&Test> = results.iter().flat_map(|result| &result.tests).collect();
    tests.sort_by_key(|test| (test.violates.len(), test.scenario.objects.id_limit()));
    let is_new = |(seen, _): &(Observation, Lead<'_>)| {
        results[seen.decision.index()].tests.iter().all(|test| test.observation.vector != seen.vector)
    };
    let found = tests.into_par_iter().flat_map_iter(|test| leads(run, &meter, test)).filter(is_new);
    let mut by_decision: BTreeMap<DecisionId, BTreeMap<Vector, Vec<Lead<'_>>>> = BTreeMap::new();
    for (id, vector, lead) in found.map(|(seen, lead)| (seen.decision, seen.vector, lead)).collect::<Vec<_>>() {
        by_decision.entry(id).or_default().entry(vector).or_default().push(lead);
    }
    let widen = |(id, leads)| (id, widened(run, id, &results[DecisionId::index(id)], leads));
    let wider: Vec<(DecisionId, DecisionResult)> = by_decision.into_par_iter().map(widen).collect();
    wider.into_iter().for_each(|(id, result)| results[id.index()] = result);
}

fn leads<'t>(run: &Run<'_, '_>, meter: &CoverageMeter<'_, '_>, test: &'t Test) -> Vec<(Observation, Lead<'t>)> {
    let mut leads = Vec::new();
    for place in [Place::Now, Place::Before] {
        let sightings = place.scenario(run, test).map(|alone| meter.on_every_object(&alone.objects));
        leads.extend(sightings.into_iter().flatten().map(|sighting| {
            (sighting.observation, Lead { test, constraint: sighting.constraint, subject: sighting.subject, place })
        }));
    }
    if needs_call(&run.decisions.spec[test.constraint]) {
        let lead = || Lead { test, constraint: test.constraint, subject: test.scenario.subject, place: Place::Call };
        leads.extend(meter.on_call(test.constraint, &test.scenario).into_iter().map(|seen| (seen, lead())));
    }
    leads
}

/// The result with a test for each further vector that is of use.
fn widened(
    run: &Run<'_, '_>,
    id: DecisionId,
    old: &DecisionResult,
    leads: BTreeMap<Vector, Vec<Lead<'_>>>,
) -> DecisionResult {
    let mut pool = Pool::new(&run.decisions[id].formula, run.settings);
    old.tests.iter().for_each(|test| _ = pool.add(Member { test: test.clone(), draft: None }));
    for (vector, leads) in leads {
        _ = leads.iter().find_map(|lead| {
            let scenario = Scenario { subject: lead.subject, ..lead.place.scenario(run, lead.test)? };
            let test = run.confirm(id, lead.constraint, &scenario, &|seen| *seen == vector)?;
            pool.add(Member { test, draft: None })
        });
    }
    let (tests, pairs) = pool.finish();
    let statuses = pairs.into_iter().zip(&old.statuses).map(|(pair, old)| {
        pair.map_or_else(|| old.clone(), |pair| Status::Covered { form: pair.rank.form, pair: pair.members })
    });
    DecisionResult { tests, statuses: statuses.collect(), evaluations: old.evaluations }
}
