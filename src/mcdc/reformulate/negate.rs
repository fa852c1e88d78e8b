//! The negation of a condition, by the paper's Table 2 wherever that is exact.

use super::build::{apply, boolean, compare, node, not, truth};
use super::defined::{Defined, is_null_free};
use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind, LoopOp, VarId};

impl Defined<'_> {
    /// True where the condition is false, false where it is true, and undefined where it is undefined.
    pub fn negate(&self, condition: &Expr) -> Expr {
        let mut negated = condition.clone();
        match &mut negated.kind {
            ExprKind::Not(operand) => return (**operand).clone(),
            ExprKind::Compare { op, left, right } => match right.kind {
                ExprKind::Literal(Value::Bool(value)) if left.ty == Type::Boolean && self.always(left) => {
                    **right = truth(!value)
                }
                // Also rows 8 to 10, which compare the size of a `select`.
                _ => *op = op.negated(),
            },
            ExprKind::Builtin { op, .. } => match opposite(*op) {
                Some(opposite) => *op = opposite,
                None => return not(negated),
            },
            // Rows 1 and 2.
            ExprKind::Loop { op: op @ (LoopOp::ForAll | LoopOp::Exists), source, vars, body, .. } => {
                *op = if *op == LoopOp::ForAll { LoopOp::Exists } else { LoopOp::ForAll };
                **body = self.in_loop(source, vars, |inside| inside.negate(body));
            }
            // Row 3. `one` stops at its second match, and so can be false where a later item makes `select` invalid.
            ExprKind::Loop { op: op @ LoopOp::One, source, vars, body, .. }
                if self.in_loop(source, vars, |inside| inside.always(body)) =>
            {
                (*op, negated.ty) = (LoopOp::Select, source.ty.clone());
                let one = node(ExprKind::Literal(Value::Int(1)), Type::Integer);
                return compare(CompareOp::Ne, apply(Builtin::Size, negated, Type::Integer), one);
            }
            _ => return not(negated),
        }
        boolean(negated.kind)
    }

    fn in_loop<T>(&self, source: &Expr, vars: &[VarId], work: impl FnOnce(&Defined<'_>) -> T) -> T {
        let variables = [self.variables, if is_null_free(self.spec, source) { vars } else { &[] }].concat();
        work(&Defined { spec: self.spec, variables: &variables })
    }
}

/// Rows 4, 6 and 7.
fn opposite(op: Builtin) -> Option<Builtin> {
    match op {
        Builtin::Includes => Some(Builtin::Excludes),
        Builtin::Excludes => Some(Builtin::Includes),
        Builtin::IsEmpty => Some(Builtin::NotEmpty),
        Builtin::NotEmpty => Some(Builtin::IsEmpty),
        _ => None,
    }
}

/// Row 5: the items that a `select` or `reject` leaves out. It is a collection, and negates no condition.
pub(super) fn complement(selection: &Expr) -> Option<Expr> {
    let ExprKind::Loop { op: op @ (LoopOp::Select | LoopOp::Reject), .. } = selection.kind else { return None };
    let mut complement = selection.clone();
    if let ExprKind::Loop { op: other, .. } = &mut complement.kind {
        *other = if op == LoopOp::Select { LoopOp::Reject } else { LoopOp::Select };
    }
    Some(complement)
}
