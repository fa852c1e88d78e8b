//! Turns an obligation into a goal for the search, and a missed goal into words for the trace.

use smallvec::smallvec;

use crate::mcdc::{Decision, Formula, Letter, Obligation, Vector, masking_values, reached_from};
use crate::model::Value;
use crate::ocl::{Expr, ExprKind, Spec};
use crate::search::{GoalPart, Miss, Obstacles};

const MAX_CONSTANTS: usize = 64;
/// How many subexpressions are looked at for constants.
const MAX_NODES_SEARCHED: usize = 2000;

/// `partner` is the vector of the test with which the new one should pair.
pub(super) fn parts<'s>(
    decision: &Decision<'s>,
    obligation: &Obligation,
    partner: Option<&Vector>,
) -> Vec<GoalPart<'s>> {
    match *obligation {
        Obligation::Vector { ref vector, .. } => {
            let letters = decision.conditions.iter().zip(vector.iter());
            letters.map(|(&expr, &letter)| GoalPart { expr, letters: smallvec![letter] }).collect()
        }
        Obligation::UnmaskedValue { condition, letter, .. } => unmasked(decision, condition, letter, partner),
    }
}

/// Any vector that shows the condition with this letter, and that pairs with the partner if there is one.
fn unmasked<'s>(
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

/// Whether the operand that holds the condition will decide the operator alone.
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

/// The numbers and strings that the decision's body spells out, or what it calls.
pub(super) fn constants(spec: &Spec, decision: &Decision<'_>) -> Vec<Value> {
    let literal = |expr: &Expr| match &expr.kind {
        ExprKind::Literal(value @ (Value::Int(_) | Value::Real(_) | Value::String(_))) => Some(value.clone()),
        _ => None,
    };
    reached_from(spec, &spec[decision.body].expr)
        .take(MAX_NODES_SEARCHED)
        .filter_map(literal)
        .take(MAX_CONSTANTS)
        .collect()
}

/// For the trace: the parts of a goal that the best draft missed, and what its evaluation met with.
pub(super) fn describe_miss(spec: &Spec, decision: &Decision<'_>, parts: &[GoalPart<'_>], miss: &Miss) -> String {
    let (Obstacles { incidents, size_limit }, mut reasons) = (miss.obstacles, Vec::new());
    for part in miss.parts.iter().map(|&at| &parts[at]) {
        reasons.push(format!("`{}` is not {:?}", spec[decision.body].text(part.expr), part.letters));
    }
    if reasons.is_empty() {
        reasons.push("no valid draft reached the decision with these values".to_owned());
    }
    reasons.extend(size_limit.map(|limit| limit.to_string()));
    reasons.extend(incidents.limit.map(|limit| format!("it ran into the limit on {limit}")));
    reasons.extend(incidents.premises.to_vec().iter().map(|premise| format!("it met `{}`", premise.kind.name())));
    reasons.join("; ")
}
