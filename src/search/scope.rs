//! The variables under which a subexpression is looked at.

use crate::model::Value;
use crate::ocl::{BodyId, Expr, ExprKind, Frame, Implementation, Spec};

#[derive(Clone)]
pub(crate) struct Scope {
    pub body: BodyId,
    pub frame: Frame,
}

impl Scope {
    pub fn new(spec: &Spec, body: BodyId, inputs: impl IntoIterator<Item = Value>) -> Self {
        Self { body, frame: spec[body].frame(inputs) }
    }
}

/// The expressions that give a called body its inputs: the source, then the arguments.
pub(super) fn inputs_of(site: &Expr) -> &[Expr] {
    match &site.kind {
        ExprKind::Call { args, .. } => args,
        ExprKind::Property { source, .. } => std::slice::from_ref(source),
        _ => &[],
    }
}

/// Whether a navigation or call looks at the state before the operation.
pub(super) fn is_at_pre(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Property { at_pre: true, .. }
            | ExprKind::Opposite { at_pre: true, .. }
            | ExprKind::Call { at_pre: true, .. }
            | ExprKind::AllInstances { at_pre: true, .. }
    )
}

/// The body that a call or a derived property runs on this receiver, if it has one.
pub(super) fn callee(
    spec: &Spec,
    site: &Expr,
    objects: &crate::model::ObjectModel,
    receiver: &Value,
) -> Option<BodyId> {
    let candidates = crate::mcdc::callees(spec, site);
    let is_static = matches!(inputs_of(site).first()?.kind, ExprKind::Literal(_));
    let implementation = match receiver {
        _ if candidates.is_empty() => return None,
        Value::Object(object) => spec.dispatch(candidates, objects.class_of(*object)),
        _ if is_static || !receiver.is_undefined() => candidates[0].1,
        _ => return None,
    };
    match implementation {
        Implementation::Body(body) => Some(body),
        Implementation::Broken | Implementation::Missing => None,
    }
}

/// Calls `visit` with the variables bound to each combination of the items, until it returns false.
pub(super) fn for_each_binding(items: &[Value], variables: usize, mut visit: impl FnMut(&[usize]) -> bool) {
    let mut positions: smallvec::SmallVec<[usize; 2]> = smallvec::smallvec![0; variables];
    while !items.is_empty() && visit(&positions) {
        let Some(turning) = positions.iter().rposition(|&position| position + 1 < items.len()) else { return };
        positions[turning] += 1;
        positions[turning + 1..].fill(0);
    }
}
