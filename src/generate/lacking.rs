//! Names the operations and features that lack a usable body.

use crate::mcdc::{Decision, callees, reached_from};
use crate::ocl::{ConstraintId, Expr, ExprKind, Implementation, Spec};

const MAX_NAMES: usize = 3;

/// Those that the decision's body can reach, or else those of the constraint that is evaluated to get there.
pub(crate) fn lacking(
    spec: &Spec,
    decision: &Decision<'_>,
    via: ConstraintId,
    wanted: Implementation,
) -> Option<String> {
    let around = || spec[via].body.as_ref().ok().and_then(|&body| names(spec, &spec[body].expr, wanted));
    names(spec, &spec[decision.body].expr, wanted).or_else(around)
}

/// The operations and features that an expression can reach and that lack a usable body in this way.
fn names(spec: &Spec, from: &Expr, wanted: Implementation) -> Option<String> {
    let model = &spec.model;
    let lacks = |expr: &Expr| {
        let receivers = expr.children().first()?.ty.as_class().map(|class| model.subclasses(class));
        let concrete = || receivers.unwrap_or_default().iter().copied().filter(|&class| !model[class].is_abstract);
        let dispatches = |class| spec.dispatch(callees(spec, expr), class) == wanted;
        match &expr.kind {
            ExprKind::Call { operation, .. }
                if concrete().any(dispatches) || (receivers.is_none() && dispatches(model[*operation].owner)) =>
            {
                Some(format!("`{}::{}`", model[model[*operation].owner].name, model[*operation].name))
            }
            ExprKind::Opposite { feature, .. } if wanted == Implementation::Missing => model
                .is_implemented_elsewhere(model[*feature].owner, *feature)
                .then(|| format!("`{}`", model.feature_title(*feature))),
            ExprKind::Property { feature, .. } => {
                let is_lacking = |class| {
                    if wanted == Implementation::Missing {
                        model.is_left_to_code(class, *feature)
                    } else {
                        dispatches(class)
                    }
                };
                (concrete().any(is_lacking) || is_lacking(model[*feature].owner))
                    .then(|| format!("`{}`", model.feature_title(*feature)))
            }
            _ => None,
        }
    };
    let mut names: Vec<String> = Vec::new();
    for name in reached_from(spec, from).filter_map(lacks) {
        if names.len() < MAX_NAMES && !names.contains(&name) {
            names.push(name);
        }
    }
    (!names.is_empty()).then(|| names.join(", "))
}
