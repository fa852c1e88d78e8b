//! Makes a solution readable: few objects, plain values, little difference from its partner, numbers on the boundary.

mod states;
#[cfg(test)]
mod tests;

use super::goal::Arrival;
use super::incremental_fitness::Violations;
use super::local_search::{LocalSearch, Variable};
use super::repair::{Demand, Repair};
use super::{Draft, Preference};
use crate::mcdc::Letter;
use crate::model::{Decimal, FeatureId, ObjectId, ObjectModel, Scenario, Type, Value};
use crate::ocl::{CompareOp, Evaluator, Expr, ExprKind};

/// Polishing stops after this many evaluations. It may stop at any point, since no step loses the goal.
const BUDGET: u64 = 1500;
/// A size is put on its boundary only if that takes no more objects than this.
const MAX_BOUNDARY_OBJECTS: usize = 200;

pub(super) struct Polisher<'p, 'a, 's> {
    search: &'p mut LocalSearch<'a, 's>,
    /// The scenario that this one was made from, whose objects have the same ids.
    parent: Option<&'p Scenario>,
    violations: Violations,
    end: u64,
}

impl<'p, 'a, 's> Polisher<'p, 'a, 's> {
    pub fn new(search: &'p mut LocalSearch<'a, 's>, parent: Option<&'p Scenario>) -> Self {
        Self { violations: search.fitness.violations(), end: search.spent() + BUDGET, search, parent }
    }

    pub fn polish(&mut self) {
        // The links of a removed object may be redirected to existing objects, but no new object may replace it.
        let most = std::mem::replace(&mut self.search.draft.max_objects, self.search.draft.scenario.objects.id_limit());
        while self.drop_objects() | self.drop_links() {}
        self.search.draft.max_objects = most;
        self.plain_values();
        self.align_states();
        let Some(goal) = self.search.fitness.goal else { return };
        let Some(Arrival { mut level, .. }) = goal.arrival(&mut self.search.draft, &mut self.search.evaluator, true)
        else {
            return;
        };
        let state = self.search.draft.state_of(level.side);
        let letter =
            |condition: &&Expr| Letter::of(&self.search.evaluator.eval(state, condition, &mut level.scope.frame));
        // The conditions whose effect the test can show come first.
        let shown = goal.decision.formula.shown_by(&goal.decision.conditions.iter().map(letter).collect::<Vec<_>>());
        let others = (0..goal.decision.conditions.len()).filter(|condition| !shown.contains(condition));
        let mut on_boundary = Vec::new();
        for condition in shown.iter().copied().chain(others) {
            self.move_to_boundary(goal.decision.conditions[condition], shown.contains(&condition), &mut on_boundary);
        }
    }

    /// Keeps the edit if the violations do not grow and `approve` agrees.
    fn attempt_if(
        &mut self,
        restore_multiplicities: bool,
        edit: impl FnOnce(&mut Draft<'a, 's>, &mut Evaluator<'s>),
        approve: impl FnOnce(&mut LocalSearch<'a, 's>) -> bool,
    ) -> bool {
        if self.search.spent() > self.end {
            return false;
        }
        let savepoint = self.search.save();
        let changed = self.search.edit(restore_multiplicities, edit);
        let violations = if changed { self.search.fitness.violations() } else { self.violations };
        let keep = changed && violations <= self.violations && approve(self.search);
        if keep {
            self.violations = violations;
        } else {
            self.search.restore(&savepoint);
        }
        self.search.commit();
        keep
    }

    fn attempt(&mut self, edit: impl FnOnce(&mut Draft<'a, 's>)) -> bool {
        self.attempt_if(false, |draft, _| edit(draft), |_| true)
    }

    fn parent_has(&self, object: ObjectId) -> Option<&'p Scenario> {
        let class = self.search.draft.class_of(object);
        self.parent.filter(|parent| parent.objects.is_alive(object) && parent.objects.class_of(object) == class)
    }

    fn drop_objects(&mut self) -> bool {
        let mut dropped = false;
        // Once several objects of one class in one container could not be removed, the rest are not tried. That saves
        // budget on long lists.
        let mut failed_removals = rustc_hash::FxHashMap::<_, u8>::default();
        for &side in self.search.draft.sides() {
            let objects: Vec<ObjectId> = self.search.draft.state_of(side).now.ids().collect();
            for object in objects.into_iter().rev() {
                let state = self.search.draft.state_of(side).now;
                let group = (state.container(object), state.class_of(object));
                // An object of the parent stays, so that the two tests differ little. It may go if it has lost its
                // links, or if removing it takes away a soft penalty.
                let is_unlinked =
                    |objects: &ObjectModel| objects.container(object).is_none() && objects.referrers(object).is_empty();
                let is_inherited =
                    self.parent_has(object).is_some_and(|parent| !is_unlinked(state) || is_unlinked(&parent.objects));
                let soft_penalties = self.violations.soft_penalties;
                if !state.is_alive(object)
                    || self.search.draft.is_pinned(object)
                    || (is_inherited && soft_penalties == 0)
                    || failed_removals.get(&group) > Some(&8)
                {
                    continue;
                }
                let has_contents = state.contents(self.search.draft.model, object).next().is_some();
                let object_count = object_count(self.search);
                let remove = |draft: &mut Draft<'_, '_>, _: &mut Evaluator<'_>| {
                    draft.side = side;
                    draft.remove(object);
                };
                let gains = |search: &mut LocalSearch<'a, 's>| {
                    self::object_count(search) < object_count
                        && (!is_inherited || search.fitness.violations().soft_penalties < soft_penalties)
                };
                let gone = self.attempt_if(true, remove, gains)
                    || (has_contents && !is_inherited && self.attempt(|draft| draft.remove_alone(object)));
                *failed_removals.entry(group).or_default() += u8::from(!gone);
                dropped |= gone;
            }
        }
        dropped
    }

    fn slots(&self, wanted: impl Fn(FeatureId) -> bool) -> Vec<(ObjectId, FeatureId)> {
        let draft = &self.search.draft;
        let of_object = |object| {
            draft.model.settable_features(draft.class_of(object)).iter().map(move |&feature| (object, feature))
        };
        draft.objects().ids().flat_map(of_object).filter(|&(_, feature)| wanted(feature)).collect()
    }

    fn drop_links(&mut self) -> bool {
        let model = self.search.draft.model;
        let mut dropped = false;
        for (object, feature) in self.slots(|feature| {
            model[feature].target().is_some() && !model[feature].containment && !model.is_container_end(feature)
        }) {
            let targets: Vec<ObjectId> = self.search.draft.objects().targets(model, object, feature).collect();
            let inherited =
                self.parent_has(object).map_or(&[][..], |parent| parent.objects.get(model, object, feature).items());
            let spare = targets.len().saturating_sub(model[feature].shape.multiplicity.lower as usize);
            for &target in
                targets.iter().rev().filter(|&&target| spare > 0 && !inherited.contains(&Value::Object(target))).take(8)
            {
                dropped |= self.attempt(|draft| draft.unlink(object, feature, target));
            }
        }
        dropped
    }

    fn plain_values(&mut self) {
        let model = self.search.draft.model;
        for (object, feature) in self.slots(|feature| model[feature].target().is_none()) {
            let inherited = self.parent_has(object).map(|parent| parent.objects.get(model, object, feature).clone());
            let preference = self.search.draft.space.preferences.get(&feature);
            if inherited.as_ref() != Some(self.search.draft.get(object, feature)) {
                let plain = self.search.draft.plain_value(object, feature);
                self.simplify(Variable::Slot(object, feature), inherited, plain, preference);
            }
        }
        for position in 0..self.search.draft.parameters.len() {
            let inherited = self.parent.and_then(|parent| parent.arguments.get(position)).cloned();
            let draft = &self.search.draft;
            if let Some(plain) = draft.plain_of(draft.purpose_of_argument(position))
                && draft.parameters[position].shape.ty.as_class().is_none()
            {
                self.simplify(Variable::Argument(position), inherited, plain, None);
            }
        }
    }

    /// Takes the first value that keeps the goal: the parent's, the plain one, a preferred one, or a simpler number.
    /// Then it drops the items of a collection that are not needed.
    fn simplify(
        &mut self,
        variable: Variable,
        inherited: Option<Value>,
        plain: Value,
        preference: Option<&Preference>,
    ) {
        let current = variable.get(&self.search.draft);
        let shape = variable.shape(&self.search.draft);
        let preferred = match preference {
            Some(Preference::OneOf(values)) if !values.contains(&current) => values.iter().take(16).cloned().collect(),
            Some(range @ Preference::Range(low, high)) if !range.admits(&current) => vec![low.clone(), high.clone()],
            _ => Vec::new(),
        };
        let is_tolerable = |value: &Value| {
            preference.is_none_or(|preference| preference.admits(value) || !preference.admits(&current))
        };
        let simpler = simpler_values(&shape.ty, &current).into_iter().filter(is_tolerable);
        for candidate in inherited.into_iter().chain([plain]).chain(preferred).chain(simpler) {
            if candidate == current || self.attempt(|draft| variable.set(draft, shape.domain.snap(candidate))) {
                break;
            }
        }
        if !shape.multiplicity.is_many() {
            return;
        }
        for position in (0..current.items().len()).rev().take(16) {
            let mut items = variable.get(&self.search.draft).items().to_vec();
            if position < items.len() && items.len() > shape.multiplicity.lower as usize {
                items.remove(position);
                self.attempt(|draft| variable.set(draft, Value::collection(shape.multiplicity.kind(), items)));
            }
        }
    }

    /// Moves one side of a numeric comparison to where one step would change its result. `on_boundary` lists the
    /// comparisons that are there already and must stay there.
    fn move_to_boundary(&mut self, condition: &'s Expr, is_shown: bool, on_boundary: &mut Vec<&'s Expr>) {
        let ExprKind::Compare { left, right, .. } = &condition.kind else { return };
        if !left.ty.is_number() || !right.ty.is_number() {
            return;
        }
        let room = object_count(self.search) + if is_shown { MAX_BOUNDARY_OBJECTS } else { 0 };
        let unpreferred_before = unpreferred(&self.search.draft);
        let Some(mut offset) = boundary_offset(self.search, condition) else { return };
        let rounds = if is_shown { 4 } else { 2 };
        for round in 0..rounds {
            let Some(goal) = self.search.fitness.goal else { break };
            if offset.sign().is_eq() {
                break;
            }
            let (side, shift) = if round % 2 == 0 { (&**left, offset.clone()) } else { (&**right, -&offset) };
            let edit = |draft: &mut Draft<'a, 's>, evaluator: &mut Evaluator<'s>| {
                let Some(Arrival { level, callers }) = goal.arrival(draft, evaluator, true) else { return };
                let most = std::mem::replace(&mut draft.max_objects, draft.scenario.objects.id_limit() + room);
                let mut repair = Repair::new(draft, evaluator, level, callers);
                if let Some(value) = repair.value(side).to_decimal() {
                    repair.satisfy(side, &Demand::is(Value::Real(&value + &shift)));
                }
                draft.max_objects = most;
            };
            let all_on_boundary = |search: &mut LocalSearch<'a, 's>| {
                object_count(search) <= room
                    && unpreferred(&search.draft) <= unpreferred_before
                    && [condition]
                        .iter()
                        .chain(&*on_boundary)
                        .all(|held| boundary_offset(search, held).is_some_and(|offset| offset.sign().is_eq()))
            };
            if !matches!(side.kind, ExprKind::Literal(_)) && self.attempt_if(true, edit, all_on_boundary) {
                offset = Decimal::from(0);
            }
        }
        if offset.sign().is_eq() && on_boundary.len() < 8 {
            on_boundary.push(condition);
        }
    }
}

fn object_count(search: &LocalSearch<'_, '_>) -> usize {
    search.draft.sides().iter().map(|&side| search.draft.state_of(side).now.ids().count()).sum()
}

/// How many values lie outside what the user prefers.
fn unpreferred(draft: &Draft<'_, '_>) -> usize {
    let outside = |(&feature, preference): (&FeatureId, &Preference)| {
        let holders = draft.objects().instances(draft.model, draft.model[feature].owner);
        holders.flat_map(|object| draft.get(object, feature).items()).filter(|value| !preference.admits(value)).count()
    };
    draft.space.preferences.iter().map(outside).sum()
}

/// How far the left side of a comparison is from the nearest value at which one step would change the result.
fn boundary_offset<'s>(search: &mut LocalSearch<'_, 's>, condition: &'s Expr) -> Option<Decimal> {
    let ExprKind::Compare { op, left, right } = &condition.kind else { return None };
    let mut level = search.fitness.goal?.arrival(&mut search.draft, &mut search.evaluator, true)?.level;
    let state = search.draft.state_of(level.side);
    let [a, b] = [left, right].map(|side| search.evaluator.eval(state, side, &mut level.scope.frame).to_decimal());
    let (a, b) = (a?, b?);
    let order = a.cmp(&b);
    let is_real = left.ty == Type::Real || right.ty == Type::Real;
    // For reals a step is one place finer than the constant that is compared with.
    let literal = [left, right]
        .into_iter()
        .find_map(|side| if let ExprKind::Literal(value) = &side.kind { value.to_decimal() } else { None });
    let step = Decimal::new(1, if is_real { literal.map_or(0, |literal| literal.normalized().scale()) + 1 } else { 0 });
    let gap = &b - &a;
    Some(match if op.holds(order) { *op } else { op.negated() } {
        CompareOp::Eq | CompareOp::Le | CompareOp::Ge => gap,
        _ if gap.abs() <= step => Decimal::from(0),
        _ if order.is_lt() => &gap - &step,
        _ => &gap + &step,
    })
}

/// Values that a reader takes in more easily than this one, the plainest first.
fn simpler_values(ty: &Type, value: &Value) -> Vec<Value> {
    match (ty, value.to_decimal()) {
        (Type::Integer | Type::UnlimitedNatural | Type::Real, Some(number)) => {
            let sign = Decimal::from(number.sign() as i64);
            let small = [1, 2, 10, 100]
                .map(|size| &sign * &Decimal::from(size))
                .into_iter()
                .filter(|small| small.abs() < number.abs());
            let rounded = (0..number.scale().min(4))
                .map(|places| &(&number * &Decimal::from(10_i64.pow(places))).round() * &Decimal::new(1, places));
            small
                .chain(rounded)
                .map(|number| if *ty == Type::Real { Value::Real(number) } else { Value::floor_of(&number) })
                .collect()
        }
        _ => Vec::new(),
    }
}
