//! Finds out whether a condition stays open because an operation or a feature has no usable body.
//!
//! The answer comes from a short search of its own, which no test, seed or budget of the run steers. So `generate` and
//! `coverage` agree on it.

use super::context::Context;
use super::findings::Findings;
use super::pair_search::DecisionSolver;
use crate::mcdc::{callees, reached_from};
use crate::model::ClassId;
use crate::ocl::{BodyId, Expr, ExprKind, Implementation, Spec};

pub(super) fn record(context: &Context<'_, '_>, findings: &mut Findings) {
    let (decision, spec) = (&context.decisions[findings.id], context.decisions.spec);
    let open = findings.open();
    let constraint = spec[decision.constraint].body.as_ref().ok().copied();
    let reaches_one = |body: BodyId| reached_from(spec, &spec[body].expr).any(|expr| may_lack_body(spec, expr));
    if open.is_empty() || !(reaches_one(decision.body) || constraint.is_some_and(reaches_one)) {
        return;
    }
    for condition in open {
        let probe = DecisionSolver::with_setup(context, &context.missing_body_probe, findings.id, Vec::new());
        let mut met = probe.incidents_of_failure(condition).premises.to_vec();
        met.retain(|premise| premise.kind.is_missing_body());
        findings.conditions[condition].missing_bodies = met;
    }
}

/// Whether the node calls or reads something that has no body, or a body with an error, for some receiver.
fn may_lack_body(spec: &Spec, expr: &Expr) -> bool {
    let model = &spec.model;
    let receiver = || expr.children().first().and_then(|source| source.ty.as_class());
    let on_concrete = |lacks: &dyn Fn(ClassId) -> bool| {
        receiver().is_some_and(|class| model.subclasses(class).iter().any(|&it| !model[it].is_abstract && lacks(it)))
    };
    let implementation = |class| spec.dispatch(callees(spec, expr), class);
    match expr.kind {
        ExprKind::Call { operation, .. } => {
            let lacks = |class| implementation(class).body().is_none();
            on_concrete(&lacks) || (receiver().is_none() && lacks(model[operation].owner))
        }
        ExprKind::Property { feature, .. } => {
            let lacks =
                |class| model.is_left_to_code(class, feature) || implementation(class) == Implementation::Broken;
            on_concrete(&lacks) || lacks(model[feature].owner)
        }
        ExprKind::Opposite { feature, .. } => model.is_implemented_elsewhere(model[feature].owner, feature),
        _ => false,
    }
}
