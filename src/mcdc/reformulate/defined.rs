//! Which expressions are neither null nor invalid on any valid object model. In doubt the answer is no.

use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind, LoopOp, Spec, TypeOp, VarId};

pub(super) struct Defined<'a> {
    pub spec: &'a Spec,
    /// The variables that are known to hold a value.
    pub variables: &'a [VarId],
}

impl Defined<'_> {
    pub fn always(&self, expr: &Expr) -> bool {
        use Builtin::*;
        let operands_are = || expr.children().into_iter().all(|operand| self.always(operand));
        match &expr.kind {
            ExprKind::Literal(value) => !value.is_undefined(),
            ExprKind::Var(var) => self.variables.contains(var),
            ExprKind::Property { feature, .. } => {
                let (model, declared) = (&self.spec.model, &self.spec.model[*feature]);
                let is_given = !model.is_implemented_elsewhere(declared.owner, *feature);
                is_given && !declared.shape.admits_null() && self.never_invalid(expr)
            }
            ExprKind::Compare { op: CompareOp::Eq | CompareOp::Ne, left, right } => {
                self.never_invalid(left) && self.never_invalid(right)
            }
            ExprKind::Builtin { op: IsUndefined | IsInvalid, .. } => true,
            ExprKind::Builtin { op: Add | Subtract | Multiply | Negate | Abs, args } => {
                args.iter().all(|operand| operand.ty != Type::UnlimitedNatural) && operands_are()
            }
            ExprKind::Builtin { op: Length | Size | IsEmpty | NotEmpty | Includes | Excludes, .. }
            | ExprKind::TypeOp { op: TypeOp::IsKindOf | TypeOp::IsTypeOf, .. }
            | ExprKind::Compare { .. }
            | ExprKind::Not(_)
            | ExprKind::Logic { .. } => operands_are(),
            _ => false,
        }
    }

    fn never_invalid(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Literal(Value::Null) => true,
            ExprKind::Property { source, feature, at_pre } => {
                !at_pre && self.spec.derivations(*feature).is_empty() && self.always(source)
            }
            _ => self.always(expr),
        }
    }
}

/// Whether no item of a collection is null, if the collection itself is defined.
pub(super) fn is_null_free(spec: &Spec, collection: &Expr) -> bool {
    match &collection.kind {
        ExprKind::Property { feature, .. } => spec.derivations(*feature).is_empty(),
        ExprKind::Loop { op: LoopOp::Select | LoopOp::Reject, source, .. } => is_null_free(spec, source),
        ExprKind::AllInstances { .. } | ExprKind::Opposite { .. } | ExprKind::Builtin { op: Builtin::OclAsSet, .. } => {
            true
        }
        _ => false,
    }
}
