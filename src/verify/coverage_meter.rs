//! Measures object models that were not made for the decisions at hand.

use std::collections::BTreeSet;

use super::set_order::holds_in_reverse;
use crate::mcdc::{DecisionId, Decisions, Observation, needs_call, observe};
use crate::model::{ObjectId, ObjectModel, Scenario, Value};
use crate::ocl::ConstraintId;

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

impl<'a, 's> CoverageMeter<'a, 's> {
    pub fn new(decisions: &'a Decisions<'s>, wanted: impl IntoIterator<Item = DecisionId>) -> Self {
        let mut reach = vec![Vec::new(); decisions.spec.constraints.len()];
        for id in wanted {
            let mut bodies = vec![decisions[id].body];
            let mut seen = BTreeSet::from_iter(bodies.clone());
            while let Some(body) = bodies.pop() {
                if let Some(owner) = decisions.owner(body) {
                    reach[owner.index()].push(id);
                }
                let callers = decisions.call_sites(body).iter().map(|site| site.caller);
                bodies.extend(callers.filter(|&caller| seen.insert(caller)));
            }
        }
        Self { decisions, reach }
    }

    /// Evaluates each constraint that needs nothing but `self` on each object of its class.
    pub fn on_every_object(&self, objects: &ObjectModel) -> Vec<SubjectObservation> {
        let spec = self.decisions.spec;
        let mut found = Vec::new();
        for constraint in spec.constraint_ids() {
            let wanted = &self.reach[constraint.index()];
            let Some(class) = spec[constraint].class else { continue };
            if wanted.is_empty() || needs_call(&spec[constraint]) {
                continue;
            }
            for subject in objects.instances(&spec.model, class) {
                // The copy is costly, and only an observation that met a set needs it.
                let scenario = || Scenario { objects: objects.clone(), subject, ..Scenario::default() };
                for observation in observe(self.decisions, wanted, constraint, objects.into(), [Value::Object(subject)])
                {
                    if !observation.unordered || holds_in_reverse(self.decisions, constraint, &scenario(), &observation)
                    {
                        found.push(SubjectObservation { constraint, subject, observation });
                    }
                }
            }
        }
        found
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
