//! Turns what the planner wants into goals for the search, and a failed goal into a guess.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use crate::mcdc::{Decision, Formula, Letter, Vector, masking_values, reached_from};
use crate::model::{FeatureId, Value};
use crate::ocl::{Expr, ExprKind, Spec};
use crate::search::GoalPart;

const MAX_CONSTANTS: usize = 64;

pub(super) fn exact<'s>(decision: &Decision<'s>, letters: &[(usize, Letter)]) -> Vec<GoalPart<'s>> {
    letters
        .iter()
        .map(|&(condition, letter)| GoalPart { expr: decision.conditions[condition], letters: smallvec![letter] })
        .collect()
}

/// Any vector that shows the condition with this letter, and that pairs with the partner if there is one.
pub(super) fn showing<'s>(
    decision: &Decision<'s>,
    condition: usize,
    letter: Letter,
    partner: Option<&Vector>,
) -> Vec<GoalPart<'s>> {
    let mut parts = Vec::new();
    let (mut formula, mut expr) = (&decision.formula, decision.expr);
    loop {
        match (formula, &expr.kind) {
            (Formula::Not(inner), ExprKind::Not(operand)) => (formula, expr) = (inner, operand),
            (Formula::Binary(op, first, second), ExprKind::Logic { left, right, .. }) => {
                let is_left = second.split(Some(condition))[0].is_some();
                let (masks, other, other_formula) =
                    if is_left { (masking_values(*op).1, right, second) } else { (masking_values(*op).0, left, first) };
                let in_partner = partner.map(|partner| other_formula.value(partner));
                let own = if is_left { first } else { second };
                let letters = match masks {
                    // Where the operand above the condition settles the operator, the other may be undefined.
                    Some(masks) if settles(own, *op, is_left, condition, letter, partner) => {
                        smallvec![!masks, Letter::U]
                    }
                    Some(masks) => smallvec![!masks],
                    None => in_partner.map_or(smallvec![Letter::F, Letter::T], |same| smallvec![same]),
                };
                parts.push(GoalPart { expr: other, letters });
                (formula, expr) = (own, if is_left { left } else { right });
            }
            _ => break,
        }
    }
    parts.push(GoalPart { expr, letters: smallvec![letter] });
    parts
}

fn settles(
    operand: &Formula,
    op: crate::ocl::LogicOp,
    is_left: bool,
    condition: usize,
    letter: Letter,
    partner: Option<&Vector>,
) -> bool {
    let mut sample = partner.cloned().unwrap_or_else(|| operand.plainest_showing(condition));
    let value = if partner.is_some() {
        !operand.value(&sample)
    } else {
        sample[condition] = letter;
        operand.value(&sample)
    };
    Some(value) == if is_left { masking_values(op).0 } else { masking_values(op).1 }
}

/// The missed letters, with those of the conditions that read the same features.
pub(super) fn entangled(
    spec: &Spec,
    decision: &Decision<'_>,
    vector: &Vector,
    missed: &[usize],
) -> Vec<(usize, Letter)> {
    let features = |condition: usize| -> FxHashSet<FeatureId> {
        let read = |expr: &Expr| {
            if let ExprKind::Property { feature, .. } | ExprKind::Opposite { feature, .. } = expr.kind {
                Some(feature)
            } else {
                None
            }
        };
        reached_from(spec, decision.conditions[condition]).filter_map(read).collect()
    };
    let shared: FxHashSet<FeatureId> = missed.iter().flat_map(|&condition| features(condition)).collect();
    let is_entangled = |condition: usize| {
        missed.is_empty()
            || shared.is_empty()
            || missed.contains(&condition)
            || !features(condition).is_disjoint(&shared)
    };
    vector.iter().copied().enumerate().filter(|&(condition, _)| is_entangled(condition)).collect()
}

/// The numbers and strings that the decision's body spells out, or what it calls.
pub(super) fn constants(spec: &Spec, decision: &Decision<'_>) -> Vec<Value> {
    let literal = |expr: &Expr| match &expr.kind {
        ExprKind::Literal(value @ (Value::Int(_) | Value::Real(_) | Value::String(_))) => Some(value.clone()),
        _ => None,
    };
    reached_from(spec, &spec[decision.body].expr).take(2000).filter_map(literal).take(MAX_CONSTANTS).collect()
}
