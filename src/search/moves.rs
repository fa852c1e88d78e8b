//! The edits that the local search tries for a check that is not met.

use super::goal::Arrival;
use super::incremental_fitness::Check;
use super::repair::{CallLevel, ClassTest, Demand, Repair};
use super::scope::inputs_of;
use super::{Draft, Goal, GoalPart, Scope, Side};
use crate::mcdc::{Letter, Rule};
use crate::model::{FeatureId, ObjectId, Place, Value, validity};
use crate::ocl::{ConstraintId, Evaluator, Expr, ExprKind, Implementation, LoopOp};

/// How many blocked steps of a route one move may clear.
const MAX_BLOCKED_STEPS: usize = 12;

// How often each random choice is taken.
const DISCARD_OFFENDER_PERCENT: u32 = 12;
const RECLASSIFY_OFFENDER_PERCENT: u32 = 50;
const ADD_CONTAINERS_PERCENT: u32 = 65;
const DISCARD_INVALID_OBJECT_PERCENT: u32 = 25;
const PREFERRED_LETTER_PERCENT: u32 = 60;
const NEW_ARRIVAL_PERCENT: u32 = 20;
const STOP_AFTER_REPAIR_PERCENT: u32 = 40;
const MUTATE_PRE_STATE_PERCENT: u32 = 40;
const MUTATE_CLASS_PERCENT: u32 = 10;
const SHRINK_EXTENT_PERCENT: u32 = 40;
const REUSE_PERCENT: u32 = 50;

/// Edits the draft so that the check may be met.
pub(super) fn repair_check<'s>(
    draft: &mut Draft<'_, 's>,
    evaluator: &mut Evaluator<'s>,
    goal: Option<Goal<'_, 's>>,
    check: Check,
) {
    match (check, goal) {
        (Check::Validity, _) => restore_validity(draft),
        (Check::Precondition(constraint), _) => {
            let inputs = draft.scenario.inputs().collect();
            satisfy_constraint(draft, evaluator, constraint, inputs, Side::Before, true);
        }
        // An object that breaks a rule may not be needed at all, or not with that class.
        (Check::Rule { object, side, .. }, _) if draft.chance(DISCARD_OFFENDER_PERCENT) => {
            draft.side = side;
            if draft.chance(RECLASSIFY_OFFENDER_PERCENT) || !draft.remove(object) {
                change_class(draft, object);
            }
        }
        (Check::Rule { rule: Rule::Constraint(constraint), side, object, .. }, _) => {
            draft.side = side;
            if !(draft.chance(ADD_CONTAINERS_PERCENT) && draft.add_containers(object, constraint)) {
                satisfy_constraint(draft, evaluator, constraint, vec![Value::Object(object)], side, false);
            }
        }
        (Check::Rule { rule: Rule::DerivedFits(feature), side, object, .. }, _) => {
            fit_derived(draft, evaluator, object, feature, side)
        }
        (Check::Rule { rule: Rule::OnValues(constraint, feature), side, object, .. }, _) => {
            satisfy_on_values(draft, evaluator, constraint, object, feature, side);
        }
        (Check::GoalPart(part), Some(goal)) => {
            let level = goal.root_level(draft, evaluator);
            satisfy_part(&mut Repair::new(draft, evaluator, level, Vec::new()), &goal.parts[part]);
        }
        (_, Some(goal)) => satisfy_nested(draft, evaluator, goal),
        (_, None) => {}
    }
}

fn satisfy_constraint<'s>(
    draft: &mut Draft<'_, 's>,
    evaluator: &mut Evaluator<'s>,
    constraint: ConstraintId,
    inputs: Vec<Value>,
    side: Side,
    takes_arguments: bool,
) {
    let spec = draft.space.spec;
    let Ok(body) = spec[constraint].body else { return };
    let level = CallLevel {
        scope: Scope::new(spec, body, inputs.into_iter().take(spec[body].inputs)),
        site: None,
        side,
        takes_arguments,
        holder: None,
    };
    Repair::new(draft, evaluator, level, Vec::new()).want(&spec[body].expr, true);
}

fn satisfy_on_values<'s>(
    draft: &mut Draft<'_, 's>,
    evaluator: &mut Evaluator<'s>,
    constraint: ConstraintId,
    object: ObjectId,
    feature: FeatureId,
    side: Side,
) {
    let spec = draft.space.spec;
    let Ok(body) = spec[constraint].body else { return };
    for value in draft.state_of(side).now.get(draft.model, object, feature).clone().items() {
        let level = CallLevel {
            scope: Scope::new(spec, body, [value.clone()]),
            site: None,
            side,
            takes_arguments: false,
            holder: Some((object, feature)),
        };
        Repair::new(draft, evaluator, level, Vec::new()).want(&spec[body].expr, true);
    }
}

fn fit_derived<'s>(
    draft: &mut Draft<'_, 's>,
    evaluator: &mut Evaluator<'s>,
    object: ObjectId,
    feature: FeatureId,
    side: Side,
) {
    let spec = draft.space.spec;
    let Implementation::Body(body) = spec.dispatch(spec.derivations(feature), draft.class_of(object)) else { return };
    let level = CallLevel {
        scope: Scope::new(spec, body, [Value::Object(object)]),
        site: None,
        side,
        takes_arguments: false,
        holder: None,
    };
    let (bounds, expr) = (spec.model[feature].shape.multiplicity, &spec[body].expr);
    let mut repair = Repair::new(draft, evaluator, level, Vec::new());
    let count = repair.value(expr).items().len();
    let size = count.max(bounds.lower as usize).min(bounds.upper.map_or(usize::MAX, |upper| upper as usize));
    repair.satisfy(expr, &if expr.ty.is_collection() { Demand::Size(size) } else { Demand::Defined });
}

fn restore_validity(draft: &mut Draft<'_, '_>) {
    for &side in draft.sides() {
        draft.side = side;
        let faults = validity::faults(draft.model, draft.objects());
        for fault in faults.iter().take(16) {
            let Some(feature) = fault.feature.filter(|_| draft.objects().is_alive(fault.object)) else { continue };
            let keyed = draft.objects().targets(draft.model, fault.object, feature).collect::<Vec<_>>();
            let key = draft.pick(&draft.model[feature].keys).zip(draft.pick(&keyed));
            match key {
                Some((key, target)) => mutate_slot(draft, target, key),
                None if draft.model[feature].target().is_none() => mutate_slot(draft, fault.object, feature),
                None if draft.chance(DISCARD_INVALID_OBJECT_PERCENT) && !draft.remove(fault.object) => {
                    change_class(draft, fault.object)
                }
                None => {}
            }
        }
        let objects: Vec<ObjectId> = faults.iter().map(|fault| fault.object).collect();
        draft.restore_multiplicities_of(&objects, usize::MAX);
    }
    draft.side = Side::Now;
    for position in 0..draft.parameters.len() {
        if !draft.argument_fits(position) {
            draft.edits_both_states = true;
            draft.scenario.arguments[position] = draft.plain_argument(position);
        }
    }
}

fn satisfy_part<'s>(repair: &mut Repair<'_, '_, 's>, part: &GoalPart<'s>) {
    if part.letters.contains(&Letter::of(&repair.value(part.expr))) {
        return;
    }
    let choice = if repair.draft.chance(PREFERRED_LETTER_PERCENT) { 0 } else { repair.draft.below(part.letters.len()) };
    for letter in part.letters[choice..].iter().chain(&part.letters[..choice]) {
        if repair.satisfy(part.expr, &letter.as_bool().map_or(Demand::Undefined, Demand::truth)) {
            return;
        }
    }
}

fn satisfy_nested<'s>(draft: &mut Draft<'_, 's>, evaluator: &mut Evaluator<'s>, goal: Goal<'_, 's>) {
    // The present arrivals may all be impossible to repair, so now and then a new element is sent through some loop of
    // the route.
    let detour = draft.chance(NEW_ARRIVAL_PERCENT);
    for round in 0..MAX_BLOCKED_STEPS {
        let starts_detour = detour && round == 0;
        if let Some(Arrival { level, callers }) = goal.arrival(draft, evaluator, false)
            && !starts_detour
        {
            let mark = draft.mark();
            let mut repair = Repair::new(draft, evaluator, level, callers);
            for part in goal.parts {
                satisfy_part(&mut repair, part);
            }
            // After the repair, evaluation may no longer reach the decision. Another round can restore that.
            if !draft.has_changed_since(&mark) || draft.chance(STOP_AFTER_REPAIR_PERCENT) {
                return;
            }
            continue;
        }
        let mark = draft.mark();
        unblock_next_step(draft, evaluator, goal, starts_detour);
        if !draft.has_changed_since(&mark) && !starts_detour {
            return;
        }
    }
}

/// Repairs what keeps evaluation from taking the next step of the route.
fn unblock_next_step<'s>(draft: &mut Draft<'_, 's>, evaluator: &mut Evaluator<'s>, goal: Goal<'_, 's>, at_loop: bool) {
    let steps: Vec<(usize, &'s Expr)> = goal.steps().collect();
    let loops: Vec<usize> = (1..steps.len()).filter(|&at| is_loop_body(steps[at - 1].1, steps[at].1)).collect();
    let limit = draft.pick(&loops).filter(|_| at_loop).unwrap_or(steps.len());
    let Some((reached, Arrival { level, callers })) = goal.furthest(draft, evaluator, limit) else { return };
    let (Some(&(segment, here)), Some(&(next_segment, next))) = (steps.get(reached), steps.get(reached + 1)) else {
        return;
    };
    let mut repair = Repair::new(draft, evaluator, level, callers);
    match &here.kind {
        _ if next_segment != segment => {
            for (at, input) in inputs_of(here).iter().enumerate() {
                repair.satisfy(input, &if at == 0 { Demand::Defined } else { Demand::NotInvalid });
            }
            repair.redispatch(here, Some(goal.route.segments[next_segment].body));
        }
        ExprKind::Logic { op, left, .. } => {
            repair.want(left, op.short_circuits_on() != Some(true));
        }
        ExprKind::If { test, then, .. } => {
            repair.want(test, then.id == next.id);
        }
        ExprKind::Loop { op, source, vars, .. } if is_loop_body(here, next) => {
            // Elements that end the loop early would hide a new one.
            if let (LoopOp::ForAll | LoopOp::Exists, true) = (op, at_loop) {
                repair.for_every(here, *op == LoopOp::ForAll);
            }
            repair.grow(source, ClassTest::default());
            repair.bind_some(source, vars);
        }
        ExprKind::Iterate { source, init, .. } if is_loop_body(here, next) => {
            repair.satisfy(init, &Demand::NotInvalid);
            repair.grow(source, ClassTest::default());
        }
        _ => {
            for earlier in here.children().into_iter().take_while(|child| child.id != next.id) {
                repair.satisfy(earlier, &Demand::Defined);
            }
        }
    }
}

fn is_loop_body(parent: &Expr, child: &Expr) -> bool {
    matches!(&parent.kind, ExprKind::Loop { body, .. } | ExprKind::Iterate { body, .. } if body.id == child.id)
}

/// A random change to one of the places that a check read, or to an argument.
pub(super) fn mutate(draft: &mut Draft<'_, '_>, reads: &[Place]) {
    let choice = draft.below(reads.len() + draft.parameters.len() + 1);
    if draft.scenario.before.is_some() && draft.chance(MUTATE_PRE_STATE_PERCENT) {
        draft.side = Side::Before;
    }
    match reads.get(choice).copied() {
        Some(Place::Slot(object, _)) if draft.chance(MUTATE_CLASS_PERCENT) => change_class(draft, object),
        Some(Place::Slot(object, feature)) => mutate_slot(draft, object, feature),
        Some(Place::Extent(class)) => {
            let chosen = draft.pick(&draft.existing(class, &|_| true));
            let is_removed = match chosen {
                Some(object) => draft.chance(SHRINK_EXTENT_PERCENT) && draft.remove(object),
                None => false,
            };
            if !is_removed {
                draft.create_kind(class, &|_| true);
            }
        }
        Some(Place::Referrers(object, feature)) => refer_to(draft, object, feature),
        Some(Place::Container(object) | Place::Class(object)) => {
            let ways: Vec<FeatureId> = draft.space.containments_for(draft.class_of(object)).collect();
            if let Some(way) = draft.pick(&ways) {
                refer_to(draft, object, way);
            }
        }
        None if choice - reads.len() < draft.parameters.len() => {
            let position = choice - reads.len();
            let current = draft.scenario.arguments[position].clone();
            if let Some(value) = draft.random_value(draft.purpose_of_argument(position), &current) {
                draft.scenario.arguments[position] = value;
            }
        }
        None => change_class(draft, draft.scenario.subject),
    }
}

fn refer_to(draft: &mut Draft<'_, '_>, object: ObjectId, feature: FeatureId) {
    if let Some(holder) = draft.some_object(draft.model[feature].owner, &|_| true)
        && !draft.link(holder, feature, object)
    {
        draft.unlink(holder, feature, object);
    }
}

fn mutate_slot(draft: &mut Draft<'_, '_>, object: ObjectId, feature: FeatureId) {
    if !draft.can_set(object, feature) && !draft.model.is_set_from_opposite(feature) {
        return;
    }
    let current = draft.get(object, feature).clone();
    if draft.model[feature].target().is_none() {
        if let Some(value) = draft.random_value(draft.purpose_of(object, feature), &current) {
            draft.set(object, feature, value);
        }
        return;
    }
    match (draft.pick(current.items()).and_then(|item| item.as_object()), draft.below(10)) {
        (Some(target), 0..3) => draft.unlink(object, feature, target),
        (Some(target), 3..5) => change_class(draft, target),
        (Some(_), 5) if current.items().len() > 1 => {
            let mut items = current.items().to_vec();
            items.swap(0, draft.below(current.items().len()));
            draft.set(object, feature, Value::collection(draft.model[feature].shape.multiplicity.kind(), items));
        }
        _ => {
            draft.add_link(object, feature, REUSE_PERCENT, &|_| true);
        }
    }
}

/// Gives an object a class that is related to its own.
fn change_class(draft: &mut Draft<'_, '_>, object: ObjectId) {
    let (model, old) = (draft.model, draft.class_of(object));
    let holders = draft
        .objects()
        .container(object)
        .map(|(_, via)| via)
        .into_iter()
        .chain(draft.objects().referrers(object).iter().map(|&(via, _)| via));
    let mut bounds: Vec<_> = holders.filter_map(|via| model[via].target()).collect();
    if object == draft.scenario.subject {
        bounds.push(draft.context);
    }
    let Some(kind) = draft.pick(model.lineage(old)) else { return };
    let class =
        draft.some_class(kind, &|class| class != old && bounds.iter().all(|&bound| model.conforms(class, bound)));
    if let Some(class) = class {
        draft.reclassify(object, class);
    }
}
