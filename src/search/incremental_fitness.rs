//! The distance of every check on a draft. After an edit only the checks that read what changed are run again.

use rustc_hash::FxHashMap;

use super::goal::penalty;
use super::{Draft, Goal, Mark, Scope, Side, distance};
use crate::mcdc::{Letter, Rule};
use crate::model::{ClassId, ObjectId, Place, Value, validity};
use crate::ocl::{ConstraintId, Evaluator, Incidents};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Check {
    /// What `validity` asks of both states, and arguments that fit.
    Validity,
    /// One part of the goal, at a root decision.
    GoalPart(usize),
    /// The whole goal, at a nested decision.
    Nested,
    /// One rule on one object. It applies while the object exists in that state and has this class.
    Rule {
        rule: Rule,
        side: Side,
        object: ObjectId,
        class: ClassId,
    },
    Precondition(ConstraintId),
}

impl Check {
    pub fn rule(self) -> Option<Rule> {
        match self {
            Self::Rule { rule, .. } => Some(rule),
            Self::Precondition(constraint) => Some(Rule::Constraint(constraint)),
            _ => None,
        }
    }
}

/// A Bloom filter of places.
#[derive(Clone, Copy, Default)]
struct PlaceSet([u64; 8]);

impl PlaceSet {
    fn insert(&mut self, place: Place) {
        let key = match place {
            Place::Slot(object, feature) => u64::from(object.0) << 32 | u64::from(feature.0),
            Place::Referrers(object, feature) => !(u64::from(object.0) << 32 | u64::from(feature.0)),
            Place::Container(object) | Place::Class(object) => u64::from(object.0) << 32 | 1 << 31,
            Place::Extent(class) => 1 << 63 | u64::from(class.0),
        };
        let bit = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 55;
        self.0[bit as usize / 64] |= 1 << (bit % 64);
    }

    fn may_intersect(&self, other: &PlaceSet) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct CheckResult {
    pub check: Check,
    pub distance: f64,
    pub incidents: Incidents,
    /// Whether the check must be met for the draft to be a test at all. The others only make a test clean.
    pub hard: bool,
    /// The position of its weight, which all objects share for one rule.
    group: usize,
    reads: PlaceSet,
}

impl CheckResult {
    /// The check is met, but rests on a quirk or on the order of a set, so another OCL engine might disagree.
    pub fn has_soft_penalty(&self) -> bool {
        self.distance == 0.0 && (self.incidents.quirk || self.incidents.unordered)
    }
}

/// What is wrong with a draft. Less is better, and the fields are compared in their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Violations {
    /// The hard checks that are not met.
    pub hard: usize,
    /// The different rules that are broken, or zero if all of them are hard.
    pub rules: usize,
    /// The other checks that are not met: a rule counts once for each object that breaks it.
    pub rule_instances: usize,
    pub soft_penalties: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Revision {
    entries: usize,
    log: usize,
    tracked: usize,
}

#[derive(Clone)]
pub(super) struct IncrementalFitness<'g, 's> {
    pub goal: Option<Goal<'g, 's>>,
    pub entries: Vec<CheckResult>,
    weights: Vec<f64>,
    groups: FxHashMap<Rule, usize>,
    /// The results that were overwritten since the last commit, with their positions.
    log: Vec<(usize, CheckResult)>,
    /// The rules that ignore `self`, and so have one check for all objects.
    shared: Vec<Rule>,
    /// Objects below this index have their entries.
    tracked: usize,
    /// Whether rules that only make a test unclean are tracked too.
    pub keeps_rules: bool,
}

const HARD_WEIGHT: f64 = 4.0;
const SOFT_PENALTY: f64 = 0.05;

impl<'g, 's> IncrementalFitness<'g, 's> {
    pub fn new(
        goal: Option<Goal<'g, 's>>,
        keeps_rules: bool,
        draft: &Draft<'_, 's>,
        evaluator: &mut Evaluator<'s>,
    ) -> Self {
        let mut fitness = Self {
            goal,
            entries: Vec::new(),
            weights: Vec::new(),
            groups: FxHashMap::default(),
            log: Vec::new(),
            shared: Vec::new(),
            tracked: 0,
            keeps_rules,
        };
        fitness.add(Check::Validity, draft, evaluator);
        match goal {
            Some(goal) if goal.decision.root => {
                for part in 0..goal.parts.len() {
                    fitness.add(Check::GoalPart(part), draft, evaluator);
                }
            }
            Some(_) => fitness.add(Check::Nested, draft, evaluator),
            None => {}
        }
        if keeps_rules && let Some(goal) = goal {
            for other in draft
                .space
                .rules
                .preconditions(goal.route.constraint)
                .filter(|&other| other != goal.decision.constraint)
            {
                fitness.add(Check::Precondition(other), draft, evaluator);
            }
        }
        fitness.track_new_objects(draft, evaluator);
        fitness
    }

    fn add(&mut self, check: Check, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) {
        let hard = check.rule().is_none_or(|rule| rule.is_structural(draft.space.spec));
        let next = self.weights.len();
        let group = check.rule().map_or(next, |rule| *self.groups.entry(rule).or_insert(next));
        if group == next {
            self.weights.push(if hard { HARD_WEIGHT } else { 1.0 });
        }
        let entry = CheckResult {
            check,
            distance: 0.0,
            incidents: Incidents::default(),
            hard,
            group,
            reads: PlaceSet::default(),
        };
        let entry = self.measured(entry, draft, evaluator);
        self.entries.push(entry);
    }

    fn track_new_objects(&mut self, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) {
        let limit = draft.objects().id_limit();
        for object in std::mem::replace(&mut self.tracked, limit)..limit {
            self.track(object.into(), draft, evaluator);
        }
    }

    fn track(&mut self, object: ObjectId, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) {
        let class = draft.class_of(object);
        // The subject may break the constraint under test, since the goal decides its value.
        let exempt = self
            .goal
            .filter(|_| object == draft.scenario.subject)
            .map(|goal| Rule::Constraint(goal.decision.constraint));
        for &rule in draft.space.rules.of_class(class) {
            if self.is_shared(rule, draft) && self.move_shared_check(rule, draft, evaluator) {
                continue;
            }
            if Some(rule) != exempt && (self.keeps_rules || rule.is_structural(draft.space.spec)) {
                if self.is_shared(rule, draft) && !self.shared.contains(&rule) {
                    self.shared.push(rule);
                }
                for &side in draft.sides().iter().filter(|&&side| draft.state_of(side).now.is_alive(object)) {
                    self.add(Check::Rule { rule, side, object, class }, draft, evaluator);
                }
            }
        }
    }

    /// Whether one check of the rule stands for all objects. That is not so for the rule under test, from which the
    /// subject is exempt, nor with two states, which may have different objects.
    fn is_shared(&self, rule: Rule, draft: &Draft<'_, 's>) -> bool {
        draft.space.rules.ignores_self(rule)
            && draft.scenario.before.is_none()
            && self.goal.is_none_or(|goal| rule != Rule::Constraint(goal.decision.constraint))
    }

    /// Runs a check, leaving what it read in the evaluator.
    pub fn measured(&self, entry: CheckResult, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) -> CheckResult {
        evaluator.reads.get_or_insert_default().clear();
        evaluator.incidents = Incidents::default();
        let distance = self.distance_of(entry.check, draft, evaluator);
        let mut reads = PlaceSet::default();
        for &place in evaluator.reads.iter().flatten() {
            reads.insert(place);
        }
        let incidents = evaluator.incidents;
        CheckResult {
            distance: if incidents.limit.is_some() { distance.max(1.0) } else { distance },
            incidents,
            reads,
            ..entry
        }
    }

    fn distance_of(&self, check: Check, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) -> f64 {
        let spec = draft.space.spec;
        let mut to_truth =
            |constraint: ConstraintId, objects: &crate::model::ObjectModel, inputs: &mut dyn Iterator<Item = Value>| {
                spec[constraint].body.as_ref().map_or(0.0, |&body| {
                    let mut scope = Scope::new(spec, body, inputs.take(spec[body].inputs));
                    distance(draft.space, evaluator, objects.into(), &spec[body].expr, &mut scope, Letter::T)
                })
            };
        match (check, self.goal) {
            (Check::Validity, _) => invalidity(draft) as f64,
            (Check::Precondition(constraint), _) => {
                to_truth(constraint, draft.state_of(Side::Before).now, &mut draft.scenario.inputs())
            }
            (Check::Rule { rule, side, object, class }, _) => {
                let objects = draft.state_of(side).now;
                match rule {
                    _ if !objects.is_alive(object) || objects.class_of(object) != class => 0.0,
                    Rule::Constraint(constraint) => {
                        to_truth(constraint, objects, &mut std::iter::once(Value::Object(object)))
                    }
                    _ => f64::from(!rule.holds(evaluator, objects.into(), object, &[])),
                }
            }
            (Check::GoalPart(part), Some(goal)) => {
                let mut level = goal.root_level(draft, evaluator);
                goal.parts[part].distance(draft, evaluator, Side::Now, &mut level.scope)
            }
            (_, goal) => goal.map_or(0.0, |goal| goal.nested_distance(draft, evaluator)),
        }
    }

    /// Runs again the checks that the edits since the mark may have changed, and adds those of new objects.
    pub fn update(&mut self, since: &Mark, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) {
        let mut changed = PlaceSet::default();
        let mut reclassified = Vec::new();
        let (mut objects_changed, mut may_be_invalid) = (false, false);
        for place in draft.changed_since(since) {
            may_be_invalid |= !matches!(place, Place::Slot(_, feature) if draft.space.is_free_value(feature));
            match place {
                Place::Class(object) => reclassified.push(object),
                Place::Extent(class) => {
                    objects_changed = true;
                    for &kind in draft.model.lineage(class) {
                        changed.insert(Place::Extent(kind));
                    }
                }
                other => changed.insert(other),
            }
        }
        let arguments_changed = draft.arguments_changed_since(since);
        // `oclIsNew` and `@pre` depend on whether an object exists, which the evaluator does not record as a read.
        let everything = !reclassified.is_empty() || (objects_changed && draft.scenario.before.is_some());
        for position in 0..self.entries.len() {
            let entry = &self.entries[position];
            let is_stale = match entry.check {
                Check::Validity => may_be_invalid || arguments_changed || entry.distance > 0.0,
                Check::Rule { side, object, .. } => objects_changed && !draft.state_of(side).now.is_alive(object),
                _ => arguments_changed,
            };
            if everything || is_stale || entry.reads.may_intersect(&changed) {
                self.log.push((position, *entry));
                self.entries[position] = self.measured(*entry, draft, evaluator);
            }
        }
        for object in reclassified {
            let is_tracked = |entry: &CheckResult| matches!(entry.check, Check::Rule { object: of, class, .. } if of == object && class == draft.class_of(object));
            if object.index() < self.tracked && !self.entries.iter().any(is_tracked) {
                self.track(object, draft, evaluator);
            }
        }
        if objects_changed || everything {
            for rule in self.shared.clone() {
                self.move_shared_check(rule, draft, evaluator);
            }
        }
        self.track_new_objects(draft, evaluator);
    }

    /// Moves the one check of a shared rule to an object that it applies to. False if there is no check yet.
    fn move_shared_check(&mut self, rule: Rule, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) -> bool {
        let Some(position) = self.entries.iter().position(|entry| entry.check.rule() == Some(rule)) else {
            return false;
        };
        let (entry, objects) = (self.entries[position], draft.objects());
        if let Check::Rule { side, object, class, .. } = entry.check
            && !(objects.is_alive(object) && objects.class_of(object) == class)
            && let Some(successor) =
                objects.ids().find(|&successor| draft.space.rules.of_class(objects.class_of(successor)).contains(&rule))
        {
            let check = Check::Rule { rule, side, object: successor, class: objects.class_of(successor) };
            self.log.push((position, entry));
            self.entries[position] = self.measured(CheckResult { check, ..entry }, draft, evaluator);
        }
        true
    }

    pub fn revision(&self) -> Revision {
        Revision { entries: self.entries.len(), log: self.log.len(), tracked: self.tracked }
    }

    pub fn undo(&mut self, revision: Revision) {
        for (position, entry) in self.log.drain(revision.log..).rev() {
            self.entries[position] = entry;
        }
        self.entries.truncate(revision.entries);
        self.tracked = revision.tracked;
    }

    pub fn commit(&mut self) {
        self.log.clear();
    }

    /// The checks that got worse since the revision.
    pub fn worsened_since(&self, revision: Revision) -> Vec<usize> {
        let mut earliest: Vec<(usize, f64)> =
            self.log[revision.log..].iter().map(|(position, old)| (*position, old.distance)).collect();
        earliest.sort_by_key(|&(position, _)| position);
        earliest.dedup_by_key(|&mut (position, _)| position);
        earliest.retain(|&(position, _)| position < revision.entries);
        let all = earliest.into_iter().chain((revision.entries..self.entries.len()).map(|position| (position, 0.0)));
        all.filter(|&(position, old)| self.entries[position].distance > old).map(|(position, _)| position).collect()
    }

    /// Whether a check that was run since the revision is not met, or has come to rest on the order of a set.
    pub fn has_worsened(&self, revision: Revision) -> bool {
        let is_worse =
            |new: &CheckResult, old: Incidents| new.distance > 0.0 || (new.incidents.unordered && !old.unordered);
        self.log[revision.log..].iter().any(|(position, old)| is_worse(&self.entries[*position], old.incidents))
            || self.entries[revision.entries..].iter().any(|new| is_worse(new, Incidents::default()))
    }

    pub fn score(&self) -> f64 {
        let cost = |entry: &CheckResult| match entry.check {
            _ if entry.has_soft_penalty() => SOFT_PENALTY,
            Check::Nested | Check::Validity => self.weights[entry.group] * entry.distance,
            _ => self.weights[entry.group] * penalty(entry.distance),
        };
        self.entries.iter().map(cost).sum()
    }

    pub fn weight(&self, position: usize) -> f64 {
        self.weights[self.entries[position].group]
    }

    /// Makes a check that moves fail to improve count for more, until a move that meets it outweighs its side effects.
    pub fn increase_weight(&mut self, position: usize) {
        let entry = &self.entries[position];
        self.weights[entry.group] += if entry.hard { 1.0 } else { 0.25 };
    }

    pub fn unmet(&self) -> impl Iterator<Item = (usize, &CheckResult)> {
        self.entries.iter().enumerate().filter(|(_, entry)| entry.distance > 0.0)
    }

    pub fn violated(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> = self.unmet().filter_map(|(_, entry)| entry.check.rule()).collect();
        rules.sort();
        rules.dedup();
        rules
    }

    pub fn violations(&self) -> Violations {
        let hard = self.unmet().filter(|(_, entry)| entry.hard).count();
        let rule_instances = self.unmet().count() - hard;
        let soft_penalties = self.entries.iter().filter(|entry| entry.has_soft_penalty()).count();
        Violations {
            hard,
            rules: if rule_instances > 0 { self.violated().len() } else { 0 },
            rule_instances,
            soft_penalties,
        }
    }
}

fn invalidity(draft: &Draft<'_, '_>) -> usize {
    let in_states: usize =
        draft.sides().iter().map(|&side| validity::faults(draft.model, draft.state_of(side).now).len()).sum();
    in_states + (0..draft.parameters.len()).filter(|&position| !draft.argument_fits(position)).count()
}
