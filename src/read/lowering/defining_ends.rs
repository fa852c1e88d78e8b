//! Ends from which their own opposite is derived.
//!
//! The opposite of a derived end is normally derived from it in turn. That would never end for
//! `Edge.allInstances()->select(source = self)`, so there `source` is stored.

use rustc_hash::FxHashSet;

use super::text::Rules;
use crate::model::{ClassModel, FeatureId};
use crate::ocl::{self, Builtin, CompareOp, Embedded, Expr, ExprKind, LoopOp, Role, Spec, VarId};
use crate::source::Snippet;

/// Detaches each end whose derivation reads its own opposite, and adds rules that keep the two consistent. Returns all
/// the ends that have a derivation, in the model or in a document. The model must be indexed.
pub(super) fn free(model: &mut ClassModel, embedded: &mut Vec<Embedded>, documents: &[Snippet]) -> Vec<FeatureId> {
    let derives_an_end = |own: &Embedded| matches!(own.role, Role::Derivation(_, end) if model[end].opposite.is_some());
    let may_derive = |document: &Snippet| document.text.contains("derive") || document.text.contains("init");
    if !embedded.iter().any(derives_an_end) && !documents.iter().any(may_derive) {
        return Vec::new();
    }
    // The OCL is compiled to learn which features its names refer to. Errors are dropped here, since the final
    // compilation reports them.
    let values = embedded.iter().filter(|own| matches!(own.role, Role::Body(_) | Role::Derivation(..)));
    let spec = ocl::compile(model.clone(), values.cloned().collect(), documents.to_vec(), &mut Vec::new());
    let is_derived = |end: FeatureId| spec.model.is_computed(model[end].owner, end);
    let ends: Vec<_> = model.feature_ids().filter(|&end| model[end].opposite.is_some() && is_derived(end)).collect();
    let pairs = ends.iter().filter_map(|&end| Some((end, model[end].opposite?)));
    let is_defining =
        |&(end, back): &(FeatureId, FeatureId)| !is_derived(back) && !model[back].read_only && reads(&spec, end, back);
    let pairs: Vec<_> = pairs.filter(is_defining).collect();
    for (derived, back) in pairs {
        if !is_plain_search(&spec, derived, back) {
            let mut rules = Rules { model, embedded };
            require_way_back(&mut rules, derived, back);
            require_way_back(&mut rules, back, derived);
        }
        model.features[back.index()].opposite = None;
        let derived = &mut model.features[derived.index()];
        (derived.opposite, derived.containment, derived.derived) = (None, false, true);
    }
    ends
}

fn require_way_back(rules: &mut Rules, feature: FeatureId, back: FeatureId) {
    let text = format!("{}->forAll(other | {}->includes(self))", rules.own("self", feature), rules.own("other", back));
    let declared = &rules.model[feature];
    rules.require(declared.owner, format!("{}_opposite", declared.name), text);
}

/// Whether the derivation reads the feature, itself or through what it calls.
fn reads(spec: &Spec, derived: FeatureId, feature: FeatureId) -> bool {
    let (mut pending, mut seen) = (spec.derivations(derived).to_vec(), FxHashSet::default());
    while let Some((_, implementation)) = pending.pop() {
        let Some(body) = implementation.body().filter(|&body| seen.insert(body)) else { continue };
        for expr in spec[body].expr.descendants() {
            match expr.kind {
                ExprKind::Property { feature: read, .. } if read == feature => return true,
                ExprKind::Property { feature: read, .. } => pending.extend(spec.derivations(read)),
                ExprKind::Call { operation, .. } => pending.extend(spec.operation_bodies(operation)),
                _ => {}
            }
        }
    }
    false
}

/// Whether the derivation gives just the objects whose `back` holds `self`, so that no rule is needed.
fn is_plain_search(spec: &Spec, derived: FeatureId, back: FeatureId) -> bool {
    let only = |given: &[(_, ocl::Implementation)]| match given {
        [(_, only)] => only.body().map(|body| without_conversion(&spec[body].expr)),
        _ => None,
    };
    let search = only(spec.derivations(derived)).and_then(|expr| match &expr.kind {
        ExprKind::Call { operation, args, .. } if matches!(&args[..], [source] if is_variable(source, VarId::SELF)) => {
            only(spec.operation_bodies(*operation))
        }
        _ => Some(expr),
    });
    let Some(ExprKind::Loop { op: LoopOp::Select, source, vars, body, .. }) = search.map(|expr| &expr.kind) else {
        return false;
    };
    let leads_back = |end: &Expr, object: &Expr| {
        matches!(&end.kind, ExprKind::Property { source, feature, .. } if *feature == back && is_variable(source, vars[0]))
            && is_variable(object, VarId::SELF)
    };
    matches!(source.kind, ExprKind::AllInstances { class, .. } if class == spec.model[back].owner)
        && match &body.kind {
            ExprKind::Compare { op: CompareOp::Eq, left, right } if !spec.model[back].is_many() => {
                leads_back(left, right) || leads_back(right, left)
            }
            ExprKind::Builtin { op: Builtin::Includes, args } => leads_back(&args[0], &args[1]),
            _ => false,
        }
}

fn without_conversion(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Builtin { op: Builtin::AsSet | Builtin::AsOrderedSet, args } => &args[0],
        _ => expr,
    }
}

fn is_variable(expr: &Expr, variable: VarId) -> bool {
    matches!(expr.kind, ExprKind::Var(own) if own == variable)
}
