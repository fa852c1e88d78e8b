//! What the provers of all the decisions of a model share.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashSet;

use super::instantiable;
use super::logic::Tags;
use crate::mcdc::{Decisions, Rules, callees, reached_from};
use crate::model::{ClassId, FeatureId, Parameter, Type};
use crate::ocl::{
    BodyId, Builtin, Constraint, ConstraintKind, Expr, ExprKind, Implementation, Spec, conforms_but_for_kind,
    is_e_object,
};

pub(crate) struct ModelFacts<'a, 's> {
    pub(super) decisions: &'a Decisions<'s>,
    pub(super) rules: &'a Rules<'s>,
    /// By class: it and its subclasses, as far as they can have objects, as a list and as a set.
    creatable: Vec<Vec<ClassId>>,
    kinds: Vec<Tags>,
    /// By body: whether it may call itself.
    recursive: Vec<bool>,
    exposed: FxHashSet<BodyId>,
    /// By body: the features that it names.
    features: Vec<Vec<FeatureId>>,
    pub(super) containments: Vec<FeatureId>,
    /// Whether some expression may give `*`, which then can stand wherever a number can.
    pub(super) has_unlimited: bool,
    /// False if an overriding body gives what its caller's type does not admit. Nothing is then proved.
    pub(super) types_hold: bool,
    /// Ecore's `EObject`, which stands for any object although no class need inherit from it.
    universal: Option<ClassId>,
}

impl<'a, 's> ModelFacts<'a, 's> {
    pub fn new(decisions: &'a Decisions<'s>, rules: &'a Rules<'s>) -> Self {
        let Spec { model, bodies, .. } = decisions.spec;
        let creatable = instantiable::creatable(model);
        let kinds = creatable.iter().map(|classes| classes.iter().map(|it| it.index()).collect()).collect();

        let mut exprs = bodies.iter().flat_map(|body| body.expr.descendants());
        Self {
            decisions,
            rules,
            creatable,
            kinds,
            recursive: recursive_bodies(decisions),
            exposed: exposed_bodies(decisions.spec),
            features: bodies
                .iter()
                .map(|body| body.expr.descendants().filter_map(Expr::feature_read).collect())
                .collect(),
            containments: model.feature_ids().filter(|&feature| model[feature].containment).collect(),
            has_unlimited: exprs.any(|expr| *expr.ty.element() == Type::UnlimitedNatural),
            types_hold: bodies
                .iter()
                .flat_map(|body| body.expr.descendants())
                .all(|expr| keeps_its_type(decisions.spec, expr)),
            universal: model.class_ids().find(|&class| is_e_object(model, class)),
        }
    }

    pub(super) fn spec(&self) -> &'s Spec {
        self.decisions.spec
    }

    /// The class to which all the objects of a type conform.
    pub(super) fn class_in(&self, ty: &Type) -> Option<ClassId> {
        ty.as_class().filter(|&class| Some(class) != self.universal)
    }

    /// The cheapest come first.
    pub(super) fn creatable(&self, class: ClassId) -> &[ClassId] {
        &self.creatable[class.index()]
    }

    pub(super) fn kinds(&self, class: ClassId) -> &Tags {
        &self.kinds[class.index()]
    }

    pub(super) fn is_recursive(&self, body: BodyId) -> bool {
        self.recursive[body.index()]
    }

    /// Whether OCL that has an error may call the body, so that its known callers need not be all.
    pub(super) fn has_unread_callers(&self, body: BodyId) -> bool {
        self.exposed.contains(&body)
    }

    pub(super) fn features_named(&self, body: BodyId) -> &[FeatureId] {
        &self.features[body.index()]
    }

    /// The body and all from which evaluation can come to it.
    pub(super) fn callers(&self, body: BodyId) -> FxHashSet<BodyId> {
        let mut found = FxHashSet::from_iter([body]);
        let mut pending = vec![body];
        while let Some(callee) = pending.pop() {
            let callers = self.decisions.call_sites(callee).iter().map(|site| site.caller);
            pending.extend(callers.filter(|&caller| found.insert(caller)));
        }
        found
    }

    /// Whether it is a postcondition that can name an object which exists in one state only.
    pub(super) fn sees_two_states(&self, body: BodyId) -> bool {
        let looks_back = |expr: &Expr| match expr.kind {
            ExprKind::Property { at_pre, .. }
            | ExprKind::Opposite { at_pre, .. }
            | ExprKind::AllInstances { at_pre, .. }
            | ExprKind::Call { at_pre, .. } => at_pre,
            _ => matches!(expr.kind, ExprKind::Builtin { op: Builtin::IsNew, .. }),
        };
        let spec = self.spec();
        let may_be_gone = |parameter: &Parameter| {
            matches!(parameter.shape.ty, Type::Class(_) | Type::Any | Type::Collection(..) | Type::Tuple(_))
        };
        self.decisions.owner(body).map(|owner| &spec[owner]).is_some_and(|constraint| {
            constraint.kind == ConstraintKind::Postcondition
                && (constraint.parameters.iter().any(may_be_gone)
                    || spec[body].expr.descendants().any(looks_back)
                    || self.may_create_or_destroy_self(constraint))
        })
    }

    /// Whether it is a postcondition that can ask whether `self` is new, or look for it among all the instances.
    pub(super) fn may_create_or_destroy_self(&self, constraint: &Constraint) -> bool {
        let (ConstraintKind::Postcondition, Some(context), Ok(body)) =
            (constraint.kind, constraint.class, &constraint.body)
        else {
            return false;
        };
        let may_be_self = |class: ClassId| self.kinds(class).overlaps(self.kinds(context));
        reached_from(self.spec(), &self.spec()[*body].expr).any(|expr| match &expr.kind {
            ExprKind::AllInstances { class, .. } => may_be_self(*class),
            ExprKind::Builtin { op: Builtin::IsNew, args } => args[0].ty.as_class().is_none_or(may_be_self),
            _ => false,
        })
    }
}

fn keeps_its_type(spec: &Spec, expr: &Expr) -> bool {
    callees(spec, expr).iter().all(|&(_, implementation)| match implementation {
        Implementation::Body(body) => conforms_but_for_kind(&spec.model, &spec[body].expr.ty, &expr.ty),
        Implementation::Broken | Implementation::Missing => true,
    })
}

fn exposed_bodies(spec: &Spec) -> FxHashSet<BodyId> {
    let (mut exposed, mut pending) = (FxHashSet::default(), Vec::from_iter(spec.named_by_broken_ocl()));
    while let Some(body) = pending.pop() {
        if exposed.insert(body) {
            let called = spec[body].expr.descendants().flat_map(|expr| callees(spec, expr));
            pending.extend(called.filter_map(|(_, implementation)| implementation.body()));
        }
    }
    exposed
}

/// Calls are known only in what a constraint reaches, so any other body is taken to be recursive.
fn recursive_bodies(decisions: &Decisions<'_>) -> Vec<bool> {
    let bodies = || (0..decisions.spec.bodies.len()).map(BodyId::from);
    let calls =
        bodies().flat_map(|callee| decisions.call_sites(callee).iter().map(move |site| (site.caller.0, callee.0)));
    let graph: DiGraph<(), ()> = DiGraph::from_edges(calls);
    let mut recursive: Vec<bool> = bodies().map(|body| decisions.call_sites(body).is_empty()).collect();
    for component in kosaraju_scc(&graph) {
        if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
            for node in component {
                recursive[node.index()] = true;
            }
        }
    }
    recursive
}
