//! Small constructors for the expressions that a reformulation adds.

use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprId, ExprKind, LogicOp, VarId};

/// The result is only ever printed, so it needs neither an id nor a place in the source.
pub(super) fn node(kind: ExprKind, ty: Type) -> Expr {
    Expr { id: ExprId::default(), kind, ty, range: Default::default() }
}

pub(super) fn boolean(kind: ExprKind) -> Expr {
    node(kind, Type::Boolean)
}

pub(super) fn truth(value: bool) -> Expr {
    boolean(ExprKind::Literal(Value::Bool(value)))
}

pub(super) fn not(operand: Expr) -> Expr {
    boolean(ExprKind::Not(Box::new(operand)))
}

pub(super) fn logic(op: LogicOp, left: Expr, right: Expr) -> Expr {
    boolean(ExprKind::Logic { op, left: Box::new(left), right: Box::new(right) })
}

/// `left and right`, leaning to the left so that it prints without parentheses.
pub(super) fn and(left: Expr, right: Expr) -> Expr {
    match right.kind {
        ExprKind::Logic { op: LogicOp::And, left: middle, right } => and(and(left, *middle), *right),
        _ => logic(LogicOp::And, left, right),
    }
}

pub(super) fn compare(op: CompareOp, left: Expr, right: Expr) -> Expr {
    boolean(ExprKind::Compare { op, left: Box::new(left), right: Box::new(right) })
}

pub(super) fn apply(op: Builtin, source: Expr, ty: Type) -> Expr {
    node(ExprKind::Builtin { op, args: vec![source] }, ty)
}

pub(super) fn is_undefined(source: Expr) -> Expr {
    apply(Builtin::IsUndefined, source, Type::Boolean)
}

pub(super) fn bind(var: VarId, value: Expr, body: Expr) -> Expr {
    let ty = body.ty.clone();
    node(ExprKind::Let { var, value: Box::new(value), body: Box::new(body) }, ty)
}

pub(super) fn choose(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    let ty = then.ty.clone();
    let (test, then, otherwise) = (Box::new(test), Box::new(then), Box::new(otherwise));
    node(ExprKind::If { test, then, otherwise, implicit: false }, ty)
}

pub(super) fn uses(expr: &Expr, var: VarId) -> bool {
    expr.descendants().any(|inner| matches!(inner.kind, ExprKind::Var(used) if used == var))
}

/// A `let`, unless the body has no use for it.
pub(super) fn bind_if_used(var: VarId, value: Expr, body: Expr) -> Expr {
    if uses(&body, var) { bind(var, value, body) } else { body }
}
