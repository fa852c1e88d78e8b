//! A decision's formula as `report.json` holds it.

use serde_json::{Value as Json, json};

use crate::mcdc::Formula;
use crate::ocl::LogicOp;

/// Common JSON parsers stop at a depth of 128, and one deep formula would spoil the whole report for them.
const MAX_DEPTH: usize = 100;

/// In a deeper formula, each chain of one operator becomes a balanced tree. That changes no pair for `and` and `or`,
/// but might for `xor`, so a chain of those is regrouped only in a decision that can have no pairs.
pub(super) fn formula_json(formula: &Formula, may_have_pairs: bool) -> Json {
    let regrouped: &[LogicOp] = match may_have_pairs {
        _ if depth(formula) <= MAX_DEPTH => &[],
        true => &[LogicOp::And, LogicOp::Or],
        false => &[LogicOp::And, LogicOp::Or, LogicOp::Xor],
    };
    tree(formula, regrouped)
}

fn depth(formula: &Formula) -> usize {
    match formula {
        Formula::Constant(_) | Formula::Condition(_) => 0,
        Formula::Not(operand) => 1 + depth(operand),
        Formula::Binary(_, left, right) => 1 + depth(left).max(depth(right)),
    }
}

fn tree(formula: &Formula, regrouped: &[LogicOp]) -> Json {
    match formula {
        Formula::Constant(value) => json!(value),
        Formula::Condition(number) => json!(number),
        Formula::Not(operand) => Json::Array(vec![json!("not"), tree(operand, regrouped)]),
        Formula::Binary(op, left, right) => {
            let (mut operands, mut pending) = (Vec::new(), vec![&**right, &**left]);
            while let Some(next) = pending.pop() {
                match next {
                    Formula::Binary(inner, left, right) if inner == op && regrouped.contains(op) => {
                        pending.extend([&**right, &**left]);
                    }
                    operand => operands.push(operand),
                }
            }
            balanced(*op, &operands, regrouped)
        }
    }
}

fn balanced(op: LogicOp, operands: &[&Formula], regrouped: &[LogicOp]) -> Json {
    if let [only] = operands {
        return tree(only, regrouped);
    }
    let (left, right) = operands.split_at(operands.len() / 2);
    Json::Array(vec![json!(op.symbol()), balanced(op, left, regrouped), balanced(op, right, regrouped)])
}
