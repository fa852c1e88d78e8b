//! Measures object models that were not made for the decisions at hand.

use std::collections::BTreeSet;

use super::{DecisionId, Decisions, Observation, holds_in_reverse, observe};
use crate::model::{ObjectId, ObjectModel, Scenario, Value};
use crate::ocl::{Constraint, ConstraintId, ConstraintKind};

/// Finds all that an object model shows of some decisions.
pub(crate) struct CoverageMeter<'a, 's> {
    decisions: &'a Decisions<'s>,
    /// For each constraint, the wanted decisions to which its evaluation might come.
    reach: Vec<Vec<DecisionId>>,
}

/// An observation, with the evaluation that gave it.
pub(crate) struct SubjectObservation {
    pub constraint: ConstraintId,
    pub subject: ObjectId,
    pub observation: Observation,
}

/// Whether it takes more than an object to evaluate the constraint: arguments, or a state before.
pub(crate) fn needs_call(constraint: &Constraint) -> bool {
    constraint.kind == ConstraintKind::Postcondition || !constraint.parameters.is_empty()
}

impl<'a, 's> CoverageMeter<'a, 's> {
    pub fn new(decisions: &'a Decisions<'s>, wanted: impl IntoIterator<Item = DecisionId>) -> Self {
        let mut reach = vec![Vec::new(); decisions.spec.constraints.len()];
        for id in wanted {
            let mut bodies = vec![decisions[id].body];
            let mut seen = BTreeSet::from_iter(bodies.clone());
            while let Some(body) = bodies.pop() {
                decisions.owner(body).into_iter().for_each(|owner| reach[owner.index()].push(id));
                let callers = decisions.call_sites(body).iter().map(|site| site.caller);
                bodies.extend(callers.filter(|&caller| seen.insert(caller)));
            }
        }
        Self { decisions, reach }
    }

    /// Evaluates each constraint that needs nothing but `self` on each object of its class.
    pub fn on_every_object(&self, objects: &ObjectModel) -> Vec<SubjectObservation> {
        let spec = self.decisions.spec;
        let mut sightings = Vec::new();
        for constraint in spec.constraint_ids() {
            let wanted = &self.reach[constraint.index()];
            let context = spec[constraint].class.filter(|_| !wanted.is_empty() && !needs_call(&spec[constraint]));
            for subject in context.into_iter().flat_map(|class| objects.instances(&spec.model, class)) {
                let scenario = || Scenario { objects: objects.clone(), subject, ..Scenario::default() };
                let holds = |seen: &Observation| {
                    !seen.unordered || holds_in_reverse(self.decisions, constraint, &scenario(), seen)
                };
                let seen = observe(self.decisions, wanted, constraint, objects.into(), [Value::Object(subject)]);
                sightings.extend(seen.into_iter().filter(holds).map(|observation| SubjectObservation {
                    constraint,
                    subject,
                    observation,
                }));
            }
        }
        sightings
    }

    /// Evaluates one constraint on the subject and the arguments of a scenario.
    pub fn on_call(&self, constraint: ConstraintId, scenario: &Scenario) -> Vec<Observation> {
        let wanted = &self.reach[constraint.index()];
        if wanted.is_empty() {
            return Vec::new();
        }
        let mut seen = observe(self.decisions, wanted, constraint, scenario.state(), scenario.inputs());
        seen.retain(|seen| holds_in_reverse(self.decisions, constraint, scenario, seen));
        seen
    }
}
