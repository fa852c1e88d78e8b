//! Local search on one draft: make a move for a check that is not met, repair what that broke, and keep the result if
//! it helped.

use std::ops::ControlFlow::{Break, Continue};

use super::incremental_fitness::{Check, IncrementalFitness, Revision, Violations};
use super::line_search::{self, Point};
use super::{Draft, Goal, Mark, Side, SizeLimit, hints, moves};
use crate::mcdc::{Hints, Rule};
use crate::model::{Decimal, Place, Scenario, Type, Value};
use crate::ocl::Evaluator;

/// One evaluation in a search may take this many steps, and more for each pair of objects.
/// That is far fewer than one that confirms a test.
const STEP_LIMIT: u64 = 40_000;
const STEPS_PER_PAIR: u64 = 40;
const MAX_STEP_LIMIT: u64 = 5_000_000;
const DEPTH_LIMIT: usize = 400;
/// The budget counts evaluations. A costly one is charged one more for every so many steps.
const STEPS_PER_EVALUATION: u64 = 1000;
/// An edit is charged one more for every so many objects in the draft, and for every so many that it creates.
const OBJECTS_PER_EVALUATION: u64 = 32;
const CREATIONS_PER_EVALUATION: u64 = 3;
/// The patience once every check is met and only soft penalties are left.
const SOFT_PENALTY_PATIENCE: u64 = 25;
const LINE_SEARCH_EVALUATIONS: u32 = 70;

// How often each random choice is taken.
const MOST_URGENT_CHECK_PERCENT: u32 = 85;
const EDIT_BOTH_STATES_PERCENT: u32 = 50;
const SIDEWAYS_WITH_NEW_OBJECTS_PERCENT: u32 = 12;
const SIDEWAYS_PERCENT: u32 = 50;
const REPAIR_PERCENT: u32 = 80;
const LINE_SEARCH_PERCENT: u32 = 3;

pub(super) struct LocalSearch<'a, 's> {
    pub draft: Draft<'a, 's>,
    pub evaluator: Evaluator<'s>,
    pub fitness: IncrementalFitness<'a, 's>,
    evaluations: u64,
    /// The checks whose latest repair ran into a size limit.
    size_limits: Vec<(Check, SizeLimit)>,
}

/// When a run gives up.
#[derive(Clone, Copy)]
pub(super) struct StopCriteria<'r> {
    pub evaluations: u64,
    /// How many evaluations in a row may bring no improvement.
    pub patience: u64,
    /// Rules that other searches failed to keep. When only these are broken, the run gives up sooner.
    pub unsatisfied_rules: &'r [Rule],
}

/// A point to which the draft and its checks can go back together.
pub(super) struct Savepoint {
    pub mark: Mark,
    pub revision: Revision,
}

impl<'a, 's> LocalSearch<'a, 's> {
    pub fn new(draft: Draft<'a, 's>, goal: Option<Goal<'a, 's>>, keeps_rules: bool) -> Self {
        let mut evaluator = Evaluator::new(draft.space.spec);
        (evaluator.step_limit, evaluator.depth_limit) = (step_limit(&draft), DEPTH_LIMIT);
        let fitness = IncrementalFitness::new(goal, keeps_rules, &draft, &mut evaluator);
        Self {
            evaluations: 1 + draft.objects().id_limit() as u64 / CREATIONS_PER_EVALUATION,
            draft,
            evaluator,
            fitness,
            size_limits: Vec::new(),
        }
    }

    /// The evaluations so far, weighted by their cost.
    pub fn spent(&self) -> u64 {
        self.evaluations + self.evaluator.steps / STEPS_PER_EVALUATION
    }

    /// Evaluates every check anew, with all weights back at their start.
    pub fn reset_fitness(&mut self, keeps_rules: bool) {
        self.fitness = IncrementalFitness::new(self.fitness.goal, keeps_rules, &self.draft, &mut self.evaluator);
    }

    pub fn save(&mut self) -> Savepoint {
        Savepoint { mark: self.draft.mark(), revision: self.fitness.revision() }
    }

    pub fn restore(&mut self, savepoint: &Savepoint) {
        self.draft.undo(&savepoint.mark);
        self.fitness.undo(savepoint.revision);
    }

    pub fn commit(&mut self) {
        self.draft.commit();
        self.fitness.commit();
    }

    /// Makes an edit and brings the checks up to date. False if it changed nothing.
    pub fn edit(
        &mut self,
        restore_multiplicities: bool,
        edit: impl FnOnce(&mut Draft<'a, 's>, &mut Evaluator<'s>),
    ) -> bool {
        let mark = self.draft.mark();
        let reads = self.evaluator.reads.take();
        edit(&mut self.draft, &mut self.evaluator);
        self.evaluator.reads = reads;
        self.draft.side = Side::Now;
        self.evaluations += 1;
        let mut changed = self.draft.has_changed_since(&mark);
        let has_room = !changed || !restore_multiplicities || self.draft.restore_multiplicities(&mark);
        let created = (self.draft.objects().id_limit() - self.draft.first_created_since(&mark)) as u64;
        self.evaluations += created / CREATIONS_PER_EVALUATION;
        if !has_room && created > 0 {
            self.draft.undo(&mark);
            changed = false;
        }
        if changed {
            self.evaluator.step_limit = step_limit(&self.draft);
            self.fitness.update(&mark, &self.draft, &mut self.evaluator);
            self.evaluations += self.draft.objects().id_limit() as u64 / OBJECTS_PER_EVALUATION;
        }
        self.draft.edits_both_states = true;
        changed
    }

    /// Writes the hints into the draft, if evaluation gets to the decision.
    pub fn apply_hints(&mut self, hints: &Hints) {
        let Some(goal) = self.fitness.goal else { return };
        self.edit(true, |draft, evaluator| {
            if let Some(arrival) = goal.arrival(draft, evaluator, true) {
                hints::apply(draft, evaluator, arrival, hints);
            }
        });
        self.commit();
    }

    /// Searches until every check is met or a limit is reached, and ends on the best draft seen.
    pub fn run(&mut self, criteria: StopCriteria<'_>) -> Violations {
        let end = self.spent() + criteria.evaluations;
        let (mut best, mut improved_at) = (self.fitness.violations(), self.spent());
        let mut patience = self.patience(best, criteria);
        let mut lowest_distance = self.total_distance();
        // The undo log reaches back to the best draft, so no copy of it is needed.
        let mut savepoint = self.save();
        while best != Violations::default() && self.spent() < end.min(improved_at + patience) {
            if !self.step(criteria.unsatisfied_rules) {
                continue;
            }
            let (violations, distance) = (self.fitness.violations(), self.total_distance());
            if violations < best || (violations == best && distance < lowest_distance * 0.98) {
                (best, lowest_distance, improved_at) = (violations, distance, self.spent());
                patience = self.patience(best, criteria);
                self.commit();
                savepoint = self.save();
            }
        }
        self.restore(&savepoint);
        self.commit();
        best
    }

    fn total_distance(&self) -> f64 {
        self.fitness.unmet().map(|(_, entry)| entry.distance).sum()
    }

    fn patience(&self, violations: Violations, criteria: StopCriteria<'_>) -> u64 {
        match violations {
            Violations { hard: 0, rules: 0, .. } => SOFT_PENALTY_PATIENCE.min(criteria.patience),
            Violations { hard: 0, .. }
                if self.fitness.violated().iter().all(|rule| criteria.unsatisfied_rules.contains(rule)) =>
            {
                criteria.patience / 8
            }
            _ => criteria.patience,
        }
    }

    fn choose_check(&mut self, unsatisfied_rules: &[Rule]) -> Option<usize> {
        let mut open: Vec<usize> = self.fitness.unmet().map(|(position, _)| position).collect();
        let entries = &self.fitness.entries;
        if open.is_empty() {
            open.extend((0..entries.len()).filter(|&position| entries[position].has_soft_penalty()));
        }
        let is_known_unsatisfied =
            |position: usize| entries[position].check.rule().is_some_and(|rule| unsatisfied_rules.contains(&rule));
        let urgency =
            |position: usize| if entries[position].hard { 2 } else { u8::from(!is_known_unsatisfied(position)) };
        let highest = open.iter().map(|&position| urgency(position)).max()?;
        if self.draft.chance(MOST_URGENT_CHECK_PERCENT) {
            open.retain(|&position| urgency(position) == highest);
        }
        // Of two checks, take the one that has failed less often, so that a hopeless one does not get all the moves.
        let (first, second) = (self.draft.pick(&open)?, self.draft.pick(&open)?);
        Some(if self.fitness.weight(second) < self.fitness.weight(first) { second } else { first })
    }

    /// One move with its follow-ups. True if it was kept.
    fn step(&mut self, unsatisfied_rules: &[Rule]) -> bool {
        let Some(position) = self.choose_check(unsatisfied_rules) else { return false };
        let (savepoint, score, distance) = (self.save(), self.fitness.score(), self.fitness.entries[position].distance);
        let object_count = self.draft.objects().ids().count();
        let mut changed = self.make_move(position);
        // Side effects are repaired only if the move brought its own check closer.
        let is_promising = changed && self.fitness.entries[position].distance < distance;
        let follow_ups = if is_promising { self.draft.pick(&[1, 2, 4, 12]).unwrap_or(0) } else { 0 };
        for _ in 0..follow_ups {
            let worsened = self.fitness.worsened_since(savepoint.revision);
            let Some(broken) = self.draft.pick(&worsened) else { break };
            if self.fitness.score() < score {
                break;
            }
            let (inner, before) = (self.save(), self.fitness.entries[broken].distance);
            changed |= self.repair_check(broken);
            if self.fitness.entries[broken].distance >= before {
                self.restore(&inner);
            }
        }
        let gain = score - self.fitness.score();
        // A move that gains nothing is sometimes kept, to cross a plateau; less often if it adds objects.
        let moves_sideways = gain == 0.0
            && self.draft.chance(if self.draft.objects().ids().count() > object_count {
                SIDEWAYS_WITH_NEW_OBJECTS_PERCENT
            } else {
                SIDEWAYS_PERCENT
            });
        let keep = changed && (gain > 0.0 || moves_sideways);
        if !keep {
            self.restore(&savepoint);
        }
        let entry = &self.fitness.entries[position];
        if gain <= 0.0 && entry.check.rule().is_none_or(|rule| !unsatisfied_rules.contains(&rule)) {
            self.fitness.increase_weight(position);
        }
        keep
    }

    /// Mostly a repair, seldom a line search, and otherwise a mutation. False if nothing changed.
    fn make_move(&mut self, position: usize) -> bool {
        let entry = self.fitness.entries[position];
        let is_fresh = entry.distance > 0.0 && self.evaluations < 4;
        let roll = if is_fresh || entry.check == Check::Validity { 0 } else { self.draft.below(100) as u32 };
        if roll < REPAIR_PERCENT && entry.distance > 0.0 && self.repair_check(position) {
            return true;
        }
        self.fitness.measured(entry, &self.draft, &mut self.evaluator);
        let mut reads = self.evaluator.reads.clone().unwrap_or_default();
        reads.sort();
        reads.dedup();
        if roll >= 100 - LINE_SEARCH_PERCENT && self.line_search(&reads) {
            return true;
        }
        self.draft.edits_both_states =
            self.draft.scenario.before.is_none() || self.draft.chance(EDIT_BOTH_STATES_PERCENT);
        self.edit(true, |draft, _| moves::mutate(draft, &reads))
    }

    fn repair_check(&mut self, position: usize) -> bool {
        let (goal, check) = (self.fitness.goal, self.fitness.entries[position].check);
        self.draft.edits_both_states =
            self.draft.scenario.before.is_none() || self.draft.chance(EDIT_BOTH_STATES_PERCENT);
        self.draft.size_limit = None;
        let changed = self.edit(true, |draft, evaluator| moves::repair_check(draft, evaluator, goal, check));
        self.size_limits.retain(|&(other, _)| other != check);
        if let Some(limit) = self.draft.size_limit {
            self.size_limits.push((check, limit));
        }
        changed
    }

    /// The size limit that the latest repair of the check ran into.
    pub fn size_limit(&self, check: Check) -> Option<SizeLimit> {
        self.size_limits.iter().find(|&&(other, _)| other == check).map(|&(_, limit)| limit)
    }

    /// The alternating variable method's search along one number that a check read, or one argument.
    fn line_search(&mut self, reads: &[Place]) -> bool {
        let model = self.draft.model;
        let slots = reads.iter().filter_map(|place| match *place {
            Place::Slot(object, feature) if self.draft.can_set(object, feature) => {
                Some(Variable::Slot(object, feature))
            }
            _ => None,
        });
        let mut variables: Vec<Variable> =
            slots.chain((0..self.draft.parameters.len()).map(Variable::Argument)).collect();
        variables.retain(|variable| {
            variable.shape(&self.draft).ty.is_number() && variable.get(&self.draft).to_f64().is_some()
        });
        let Some(variable) = self.draft.pick(&variables) else { return false };
        let (shape, Some(start)) = (variable.shape(&self.draft), variable.get(&self.draft).to_decimal()) else {
            return false;
        };
        let places = if shape.ty == Type::Real { self.draft.pick(&[0, 1, 2, 4]).unwrap_or(0) } else { 0 };
        let set_to = |draft: &mut Draft<'_, '_>, offset: i64| {
            let number = &start + &Decimal::new(offset, places);
            let value =
                shape.domain.snap(if shape.ty == Type::Real { Value::Real(number) } else { Value::floor_of(&number) });
            if shape.admits(model, &value) {
                variable.set(draft, value);
            }
        };
        let mut best = Point { value: 0, fitness: self.fitness.score() };
        let mut left = LINE_SEARCH_EVALUATIONS;
        let _ = line_search::geometric(best, i64::MIN / 4..=i64::MAX / 4, |offset| {
            let savepoint = self.save();
            self.edit(false, |draft, _| set_to(draft, offset));
            let fitness = self.fitness.score();
            self.restore(&savepoint);
            if fitness < best.fitness {
                best = Point { value: offset, fitness };
            }
            left -= 1;
            if left == 0 || fitness == 0.0 { Break(()) } else { Continue(fitness) }
        });
        self.edit(false, |draft, _| set_to(draft, best.value))
    }

    pub fn into_scenario(mut self) -> Scenario {
        self.commit();
        self.draft.scenario
    }
}

fn step_limit(draft: &Draft<'_, '_>) -> u64 {
    (STEP_LIMIT + STEPS_PER_PAIR * (draft.objects().id_limit() as u64).pow(2)).min(MAX_STEP_LIMIT)
}

/// An attribute of one object, or an argument.
#[derive(Clone, Copy)]
pub(super) enum Variable {
    Slot(crate::model::ObjectId, crate::model::FeatureId),
    Argument(usize),
}

impl Variable {
    pub fn shape<'s>(self, draft: &Draft<'_, 's>) -> &'s crate::model::Shape {
        match self {
            Self::Slot(_, feature) => &draft.model[feature].shape,
            Self::Argument(position) => &draft.parameters[position].shape,
        }
    }

    pub fn get(self, draft: &Draft<'_, '_>) -> Value {
        match self {
            Self::Slot(object, feature) => draft.get(object, feature).clone(),
            Self::Argument(position) => draft.scenario.arguments[position].clone(),
        }
    }

    pub fn set(self, draft: &mut Draft<'_, '_>, value: Value) {
        match self {
            Self::Slot(object, feature) => {
                draft.set(object, feature, value);
            }
            Self::Argument(position) if draft.fits(self.shape(draft), &value) => {
                draft.scenario.arguments[position] = value
            }
            Self::Argument(_) => {}
        }
    }
}
