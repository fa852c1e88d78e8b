//! Finds the rules that an object model breaks.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::mcdc::{Rule, Rules};
use crate::model::{ObjectId, ObjectModel, Scenario, Value};
use crate::ocl::{ConstraintId, Evaluator, Incidents, Spec};

/// An evaluation that runs into a limit takes long, so a rule is given up after this many.
const MAX_UNDECIDED: usize = 10;

/// Setting up an evaluator's caches takes a pass over all the OCL, which fewer objects than this do not repay.
const MIN_OBJECTS_FOR_CACHES: usize = 64;

/// A rule that is not true on an object, or that could not be evaluated there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breach {
    pub rule: Rule,
    pub object: ObjectId,
    pub incidents: Incidents,
}

pub(super) fn evaluator_for<'s>(spec: &'s Spec, objects: &ObjectModel) -> Evaluator<'s> {
    if objects.id_limit() < MIN_OBJECTS_FOR_CACHES { Evaluator::new(spec) } else { Evaluator::for_unchanging(spec) }
}

/// Every rule that an object breaks, in the order of the objects.
pub(crate) fn breaches(rules: &Rules<'_>, objects: &ObjectModel) -> Vec<Breach> {
    breaches_among(rules, &mut evaluator_for(rules.spec, objects), objects, |_| true)
}

/// Likewise for the rules that count. It leaves the incidents of all the evaluations in the evaluator.
pub(super) fn breaches_among(
    rules: &Rules<'_>,
    evaluator: &mut Evaluator<'_>,
    objects: &ObjectModel,
    counts: impl Fn(Rule) -> bool,
) -> Vec<Breach> {
    let (mut breaches, mut all_incidents) = (Vec::new(), Incidents::default());
    let mut same_everywhere: FxHashMap<Rule, (bool, Incidents)> = FxHashMap::default();
    let mut undecided: FxHashMap<Rule, usize> = FxHashMap::default();
    for object in objects.ids() {
        for &rule in rules.of_class(objects.class_of(object)) {
            if !counts(rule) || undecided.get(&rule) == Some(&MAX_UNDECIDED) {
                continue;
            }
            let mut evaluate = || {
                evaluator.incidents = Incidents::default();
                (rule.holds(evaluator, objects.into(), object, &[]), evaluator.incidents)
            };
            let (holds, incidents) = if rules.ignores_self(rule) {
                *same_everywhere.entry(rule).or_insert_with(evaluate)
            } else {
                evaluate()
            };
            all_incidents.merge(incidents);
            if incidents.limit.is_some() {
                *undecided.entry(rule).or_default() += 1;
            }
            if !holds || incidents.limit.is_some() {
                breaches.push(Breach { rule, object, incidents });
            }
        }
    }
    evaluator.incidents = all_incidents;
    breaches
}

/// Whether a test of `target` on this scenario would be clean.
#[cfg(test)]
pub(crate) fn is_clean(rules: &Rules<'_>, target: ConstraintId, scenario: &Scenario) -> bool {
    let inputs = (scenario.subject, &scenario.arguments[..]);
    BrokenRules::of(rules, scenario).violated_by(rules, [target; 2], scenario, inputs).is_empty()
}

/// The rules that the states of a scenario break, each with the objects that break it. All tests on them share it.
#[derive(Debug)]
pub(super) struct BrokenRules(BTreeMap<Rule, Vec<ObjectId>>);

impl BrokenRules {
    pub fn of(rules: &Rules<'_>, states: &Scenario) -> Self {
        let mut broken: BTreeMap<Rule, Vec<ObjectId>> = BTreeMap::new();
        for objects in states.states() {
            let mut evaluator = evaluator_for(rules.spec, objects);
            let mut found = breaches_among(rules, &mut evaluator, objects, |_| true);
            // Another engine may order a set otherwise, so a rule that needs our order is not promised to hold.
            if evaluator.incidents.unordered {
                found.extend(breaches(rules, &objects.with_sets_reversed()));
            }
            for Breach { rule, object, .. } in found {
                broken.entry(rule).or_default().push(object);
            }
        }
        Self(broken)
    }

    pub fn first_structural(&self, spec: &Spec) -> Option<Rule> {
        self.0.keys().copied().find(|rule| rule.is_structural(spec))
    }

    /// What a test of `target` violates, sorted: these rules, but for the target itself on `self`, and the other
    /// preconditions of `entry`, the constraint that the test evaluates.
    pub fn violated_by(
        &self,
        rules: &Rules<'_>,
        [target, entry]: [ConstraintId; 2],
        states: &Scenario,
        (subject, arguments): (ObjectId, &[Value]),
    ) -> Vec<Rule> {
        let mut violated = Vec::new();
        for (&rule, objects) in &self.0 {
            if rule != Rule::Constraint(target) || objects.iter().any(|&object| object != subject) {
                violated.push(rule);
            }
        }
        let at_call = states.before.as_ref().unwrap_or(&states.objects);
        for precondition in rules.preconditions(entry).filter(|&other| other != target).map(Rule::Constraint) {
            if !precondition.holds(&mut Evaluator::new(rules.spec), at_call.into(), subject, arguments) {
                violated.push(precondition);
            }
        }
        violated.sort();
        violated.dedup();
        violated
    }
}
