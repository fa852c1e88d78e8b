//! Local search on one draft: aim a move at a check that is not met, mend what that broke, and keep it if it helped.

use std::ops::ControlFlow::{Break, Continue};

use super::avm::{self, Point};
use super::tracker::{Check, Revision, Standing, Tracker};
use super::{Draft, Goal, Mark, Side, hints, moves};
use crate::mcdc::{Hints, Rule};
use crate::model::{Decimal, Place, Scenario, Type, Value};
use crate::ocl::Evaluator;

/// One evaluation in a search may take this many steps, and more for each pair of objects.
/// That is far fewer than one that confirms a test.
const STEP_LIMIT: u64 = 40_000;
const STEPS_PER_PAIR: u64 = 40;
const MAX_STEP_LIMIT: u64 = 5_000_000;
const DEPTH_LIMIT: usize = 400;
/// A costly evaluation counts as one more for each so many steps.
const STEPS_PER_EVALUATION: u64 = 1000;
/// Likewise an edit, for each so many objects in the draft, and for each so many that it creates.
const OBJECTS_PER_EVALUATION: u64 = 32;
const CREATIONS_PER_EVALUATION: u64 = 3;
const BLEMISH_PATIENCE: u64 = 25;
const LINE_SEARCH_EVALUATIONS: u32 = 70;

pub(super) struct Solver<'a, 's> {
    pub draft: Draft<'a, 's>,
    pub evaluator: Evaluator<'s>,
    pub tracker: Tracker<'a, 's>,
    evaluations: u64,
}

/// When a run gives up.
#[derive(Clone, Copy)]
pub(super) struct Limits<'r> {
    pub evaluations: u64,
    /// Evaluations without a better standing.
    pub patience: u64,
    /// Rules that have resisted elsewhere, for which little patience is kept.
    pub stubborn: &'r [Rule],
}

/// A point to which the draft and its checks can go back together.
pub(super) struct Savepoint {
    pub mark: Mark,
    pub revision: Revision,
}

impl<'a, 's> Solver<'a, 's> {
    pub fn new(draft: Draft<'a, 's>, goal: Option<Goal<'a, 's>>, keeps_rules: bool) -> Self {
        let mut evaluator = Evaluator::new(draft.space.spec);
        (evaluator.step_limit, evaluator.depth_limit) = (step_limit(&draft), DEPTH_LIMIT);
        let tracker = Tracker::new(goal, keeps_rules, &draft, &mut evaluator);
        Self {
            evaluations: 1 + draft.objects().id_limit() as u64 / CREATIONS_PER_EVALUATION,
            draft,
            evaluator,
            tracker,
        }
    }

    pub fn spent(&self) -> u64 {
        self.evaluations + self.evaluator.steps / STEPS_PER_EVALUATION
    }

    pub fn retrack(&mut self, keeps_rules: bool) {
        self.tracker = Tracker::new(self.tracker.goal, keeps_rules, &self.draft, &mut self.evaluator);
    }

    pub fn save(&mut self) -> Savepoint {
        Savepoint { mark: self.draft.mark(), revision: self.tracker.revision() }
    }

    pub fn restore(&mut self, savepoint: &Savepoint) {
        self.draft.undo(&savepoint.mark);
        self.tracker.undo(savepoint.revision);
    }

    pub fn commit(&mut self) {
        self.draft.commit();
        self.tracker.commit();
    }

    /// Makes an edit and brings the checks up to date. False if it changed nothing.
    pub fn edit(&mut self, settle: bool, edit: impl FnOnce(&mut Draft<'a, 's>, &mut Evaluator<'s>)) -> bool {
        let mark = self.draft.mark();
        let reads = self.evaluator.reads.take();
        edit(&mut self.draft, &mut self.evaluator);
        self.evaluator.reads = reads;
        self.draft.side = Side::Now;
        self.evaluations += 1;
        let mut changed = self.draft.has_changed_since(&mark);
        let has_room = !changed || !settle || self.draft.settle(&mark);
        let created = (self.draft.objects().id_limit() - self.draft.first_created_since(&mark)) as u64;
        self.evaluations += created / CREATIONS_PER_EVALUATION;
        if !has_room && created > 0 {
            self.draft.undo(&mark);
            changed = false;
        }
        if changed {
            self.evaluator.step_limit = step_limit(&self.draft);
            self.tracker.update(&mark, &self.draft, &mut self.evaluator);
            self.evaluations += self.draft.objects().id_limit() as u64 / OBJECTS_PER_EVALUATION;
        }
        self.draft.mirror = true;
        changed
    }

    /// Writes the hints into the draft, if evaluation gets to the decision.
    pub fn follow(&mut self, hints: &Hints) {
        let Some(goal) = self.tracker.goal else { return };
        self.edit(true, |draft, evaluator| {
            if let Some(arrival) = goal.arrival(draft, evaluator, true) {
                hints::apply(draft, evaluator, arrival, hints);
            }
        });
        self.commit();
    }

    /// Searches until every check is met or a limit is reached, and ends on the best draft seen.
    pub fn run(&mut self, limits: Limits<'_>) -> Standing {
        let end = self.spent() + limits.evaluations;
        let (mut best, mut improved_at) = (self.tracker.standing(), self.spent());
        let mut patience = self.patience(best, limits);
        let mut lowest_distance = self.total_distance();
        // The journal reaches back to the best draft, so no copy of it is needed.
        let mut savepoint = self.save();
        while best != Standing::default() && self.spent() < end.min(improved_at + patience) {
            if !self.step(limits.stubborn) {
                continue;
            }
            let (standing, distance) = (self.tracker.standing(), self.total_distance());
            if standing < best || (standing == best && distance < lowest_distance * 0.98) {
                (best, lowest_distance, improved_at) = (standing, distance, self.spent());
                patience = self.patience(best, limits);
                self.commit();
                savepoint = self.save();
            }
        }
        self.restore(&savepoint);
        self.commit();
        best
    }

    fn total_distance(&self) -> f64 {
        self.tracker.unmet().map(|(_, entry)| entry.distance).sum()
    }

    fn patience(&self, standing: Standing, limits: Limits<'_>) -> u64 {
        match standing {
            Standing { hard: 0, rules: 0, .. } => BLEMISH_PATIENCE.min(limits.patience),
            Standing { hard: 0, .. } if self.tracker.violated().iter().all(|rule| limits.stubborn.contains(rule)) => {
                limits.patience / 8
            }
            _ => limits.patience,
        }
    }

    fn choose_check(&mut self, stubborn: &[Rule]) -> Option<usize> {
        let mut open: Vec<usize> = self.tracker.unmet().map(|(position, _)| position).collect();
        let entries = &self.tracker.entries;
        if open.is_empty() {
            open.extend((0..entries.len()).filter(|&position| entries[position].is_blemished()));
        }
        let is_stubborn = |position: usize| entries[position].check.rule().is_some_and(|rule| stubborn.contains(&rule));
        let urgency = |position: usize| if entries[position].hard { 2 } else { u8::from(!is_stubborn(position)) };
        let highest = open.iter().map(|&position| urgency(position)).max()?;
        if self.draft.chance(85) {
            open.retain(|&position| urgency(position) == highest);
        }
        // Of two, the one that has resisted less, so that a hopeless check does not take all the moves.
        let (first, second) = (self.draft.pick(&open)?, self.draft.pick(&open)?);
        Some(if self.tracker.weight(second) < self.tracker.weight(first) { second } else { first })
    }

    /// One move with its follow-ups. True if it was kept.
    fn step(&mut self, stubborn: &[Rule]) -> bool {
        let Some(position) = self.choose_check(stubborn) else { return false };
        let (savepoint, score, distance) = (self.save(), self.tracker.score(), self.tracker.entries[position].distance);
        let population = self.draft.objects().ids().count();
        let mut changed = self.make_move(position);
        // Only a move that did what it aimed at is worth mending.
        let is_promising = changed && self.tracker.entries[position].distance < distance;
        for _ in 0..if is_promising { self.draft.pick(&[1, 2, 4, 12]).unwrap_or(0) } else { 0 } {
            let worsened = self.tracker.worsened_since(savepoint.revision);
            let Some(broken) = self.draft.pick(&worsened).filter(|_| self.tracker.score() >= score) else { break };
            let (inner, before) = (self.save(), self.tracker.entries[broken].distance);
            changed |= self.aim(broken);
            if self.tracker.entries[broken].distance >= before {
                self.restore(&inner);
            }
        }
        let gain = score - self.tracker.score();
        let drifts =
            gain == 0.0 && self.draft.chance(if self.draft.objects().ids().count() > population { 12 } else { 50 });
        let keep = changed && (gain > 0.0 || drifts);
        if !keep {
            self.restore(&savepoint);
        }
        let entry = &self.tracker.entries[position];
        if gain <= 0.0 && entry.check.rule().is_none_or(|rule| !stubborn.contains(&rule)) {
            self.tracker.stress(position);
        }
        keep
    }

    fn make_move(&mut self, position: usize) -> bool {
        let entry = self.tracker.entries[position];
        let is_fresh = entry.distance > 0.0 && self.evaluations < 4;
        let roll = if is_fresh || entry.check == Check::Validity { 0 } else { self.draft.below(100) };
        if roll < 80 && entry.distance > 0.0 && self.aim(position) {
            return true;
        }
        self.tracker.measured(entry, &self.draft, &mut self.evaluator);
        let mut reads = self.evaluator.reads.clone().unwrap_or_default();
        reads.sort();
        reads.dedup();
        if roll >= 97 && self.line_search(&reads) {
            return true;
        }
        self.draft.mirror = self.draft.scenario.before.is_none() || self.draft.chance(50);
        self.edit(true, |draft, _| moves::mutate(draft, &reads))
    }

    fn aim(&mut self, position: usize) -> bool {
        let (goal, check) = (self.tracker.goal, self.tracker.entries[position].check);
        self.draft.mirror = self.draft.scenario.before.is_none() || self.draft.chance(50);
        self.edit(true, |draft, evaluator| moves::aim(draft, evaluator, goal, check))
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
        let value_at = |offset: i64| {
            let number = &start + &Decimal::new(offset, places);
            Some(shape.domain.snap(if shape.ty == Type::Real { Value::Real(number) } else { Value::floor_of(&number) }))
                .filter(|value| shape.admits(model, value))
        };
        let mut best = Point { value: 0, fitness: self.tracker.score() };
        let mut left = LINE_SEARCH_EVALUATIONS;
        let _ = avm::geometric(best, i64::MIN / 4..=i64::MAX / 4, |offset| {
            let savepoint = self.save();
            self.edit(false, |draft, _| value_at(offset).into_iter().for_each(|value| variable.set(draft, value)));
            let fitness = self.tracker.score();
            self.restore(&savepoint);
            if fitness < best.fitness {
                best = Point { value: offset, fitness };
            }
            left -= 1;
            if left == 0 || fitness == 0.0 { Break(()) } else { Continue(fitness) }
        });
        self.edit(false, |draft, _| value_at(best.value).into_iter().for_each(|value| variable.set(draft, value)))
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
            Self::Slot(object, feature) => _ = draft.set(object, feature, value),
            Self::Argument(position) if draft.fits(self.shape(draft), &value) => {
                draft.scenario.arguments[position] = value
            }
            Self::Argument(_) => {}
        }
    }
}
