//! OCL's three-valued Boolean operators, as two-valued propositions.

use super::logic::{Logic, Prop};
use crate::ocl::LogicOp;

/// "Is true" and "is false".
pub(super) type Truth = [Prop; 2];

/// Where a Boolean operator is true and where it is false, given the same of its operands.
pub(super) fn connect(logic: &mut Logic, op: LogicOp, left: Truth, right: Truth) -> Truth {
    match op {
        LogicOp::And => [logic.and([left[0], right[0]]), logic.or([left[1], right[1]])],
        LogicOp::Or => [logic.or([left[0], right[0]]), logic.and([left[1], right[1]])],
        LogicOp::Implies => connect(logic, LogicOp::Or, [left[1], left[0]], right),
        LogicOp::Xor => [1, 0].map(|other| {
            let ways = [logic.and([left[0], right[other]]), logic.and([left[1], right[1 - other]])];
            logic.or(ways)
        }),
    }
}
