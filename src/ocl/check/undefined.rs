//! Tests of whether a collection of a USE model is undefined, which a flag beside it answers.

use super::Checker;
use super::navigation::UNWRITTEN;
use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind};

impl Checker<'_> {
    /// Replaces a test of whether a collection is undefined by a read of its flag. Any other expression is returned
    /// unchanged.
    pub(super) fn reading_undefined_flag(&mut self, kind: ExprKind) -> ExprKind {
        let is_null = |expr: &Expr| matches!(expr.kind, ExprKind::Literal(Value::Null));
        let (tested, is_negated) = match &kind {
            ExprKind::Builtin { op: Builtin::IsUndefined, args } => (&args[0], false),
            ExprKind::Compare { op: op @ (CompareOp::Eq | CompareOp::Ne), left, right }
                if is_null(left) || is_null(right) =>
            {
                (&**if is_null(left) { right } else { left }, *op == CompareOp::Ne)
            }
            _ => return kind,
        };
        let ExprKind::Property { source, feature, at_pre } = &tested.kind else { return kind };
        let Some(feature) = self.model.scripts.undefined_flag(*feature) else { return kind };
        let flag = ExprKind::Property { source: source.clone(), feature, at_pre: *at_pre };
        if !is_negated {
            return flag;
        }
        let left = Box::new(self.node(flag, Type::Boolean, UNWRITTEN));
        ExprKind::Compare { op: CompareOp::Eq, left, right: Box::new(self.literal(Value::Bool(false), UNWRITTEN)) }
    }
}
