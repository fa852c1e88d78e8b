//! Puts each premise about an element of the model on the expressions that use the element.

use crate::model::{Assumed, ClassModel, PremiseKind, Type};
use crate::ocl::{Expr, ExprKind, Spec};

pub(super) fn attach(spec: &mut Spec) {
    if spec.has_use_dialect {
        let text = "a collection that is passed or returned is never undefined: justify the condition";
        spec.model.assume(PremiseKind::DefinedCollections, Assumed::CollectionParameters, text.to_owned());
    }
    for (premise, subject) in spec.model.premises() {
        if !matches!(subject, Assumed::Value(_) | Assumed::Result(_) | Assumed::Literals(_)) {
            continue;
        }
        for expr in spec.bodies.iter().flat_map(|body| body.expr.descendants()) {
            if uses(&spec.model, expr, subject) {
                spec.premises.entry(expr.id).or_default().push(premise);
            }
        }
    }
}

fn uses(model: &ClassModel, expr: &Expr, subject: &Assumed) -> bool {
    match (subject, &expr.kind) {
        (&Assumed::Value(feature), _) => expr.feature_read() == Some(feature),
        // A call of a more general operation may be dispatched to this one.
        (&Assumed::Result(assumed), &ExprKind::Call { operation, .. }) => model[operation].name == model[assumed].name,
        (&Assumed::Literals(id), _) => *expr.ty.element() == Type::Enum(id),
        _ => false,
    }
}
