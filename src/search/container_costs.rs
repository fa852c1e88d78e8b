//! Which containers a rule such as "each element but a package has an owner" asks for, and what they cost.

use crate::mcdc::{Rule, Rules, reached_from};
use crate::model::{ClassGraph, ClassId, ClassModel, FeatureId, ObjectModel};
use crate::ocl::{Builtin, ConstraintId, Evaluator, Expr, ExprKind, Spec};

/// The longest chain of containers that is built for one object.
pub(super) const MAX_CONTAINER_DEPTH: usize = 8;
const STEP_LIMIT: u64 = 20_000;
/// The cost of a class whose objects break the rule in any chain of containers.
const UNREACHABLE: u64 = u64::MAX / 4;

/// The containers that one rule asks for. Empty if it asks for none.
#[derive(Default)]
pub(super) struct ContainerCosts {
    /// By class: the cost of the cheapest chain of containers. Zero if its objects keep the rule without one.
    costs: Vec<u64>,
    /// The containments in which an object keeps the rule, in ascending order.
    ways: Vec<FeatureId>,
}

impl ContainerCosts {
    pub fn new(spec: &Spec, graph: &ClassGraph, rules: &Rules<'_>, constraint: ConstraintId) -> Self {
        let model = &spec.model;
        let reads_container = |expr: &Expr| match expr.kind {
            ExprKind::Property { feature, .. } => model.is_container_end(feature),
            ExprKind::Opposite { feature, .. } => model[feature].containment,
            _ => matches!(expr.kind, ExprKind::Builtin { op: Builtin::Container, .. }),
        };
        if !spec[constraint].body.as_ref().is_ok_and(|&body| reached_from(spec, &spec[body].expr).any(reads_container))
        {
            return Self::default();
        }
        let mut evaluator = Evaluator::new(spec);
        evaluator.step_limit = STEP_LIMIT;
        let mut holds = |class: ClassId, holder: Option<(ClassId, FeatureId)>| {
            let mut objects = ObjectModel::default();
            let object = objects.create(model, class);
            if let Some((holder, way)) = holder {
                let holder = objects.create(model, holder);
                objects.link(model, holder, way, object);
            }
            Rule::Constraint(constraint).holds(&mut evaluator, (&objects).into(), object, &[])
        };
        let costs: Vec<u64> = model.class_ids().map(|class| if holds(class, None) { 0 } else { UNREACHABLE }).collect();
        let sample = |way: FeatureId| {
            let held = graph.creatable(model[way].target()?).iter().find(|class| costs[class.index()] > 0)?;
            let holder = graph.creatable(model[way].owner).iter().find(|&&class| model.is_settable(class, way))?;
            Some((*held, *holder))
        };
        let helps = |&way: &FeatureId| {
            model[way].containment && sample(way).is_some_and(|(held, holder)| holds(held, Some((holder, way))))
        };
        let ways = model.feature_ids().filter(helps).collect();
        let mut result = Self { costs, ways };
        for _ in 0..MAX_CONTAINER_DEPTH {
            result.relax_costs(model, graph, rules);
        }
        result
    }

    /// One round of a shortest-path search: each class takes the cost of its cheapest container.
    fn relax_costs(&mut self, model: &ClassModel, graph: &ClassGraph, rules: &Rules<'_>) {
        for &way in &self.ways {
            let Some((cost, _)) = self.cheapest_container(model, graph, rules, way) else { continue };
            let Some(kind) = model[way].target() else { continue };
            for class in graph.creatable(kind) {
                self.costs[class.index()] = self.costs[class.index()].min(cost);
            }
        }
    }

    /// Whether objects of the class break the rule without a container, and can keep it with one.
    pub fn needs_container(&self, class: ClassId) -> bool {
        self.costs.get(class.index()).is_some_and(|cost| (1..UNREACHABLE).contains(cost))
    }

    pub fn can_keep_rule(&self, class: ClassId) -> bool {
        self.costs[class.index()] < UNREACHABLE
    }

    /// Whether an object in this containment keeps the rule.
    pub fn helps(&self, way: FeatureId) -> bool {
        self.ways.binary_search(&way).is_ok()
    }

    /// The cheapest class that has this containment, with what it and its own containers cost.
    pub fn cheapest_container(
        &self,
        model: &ClassModel,
        graph: &ClassGraph,
        rules: &Rules<'_>,
        way: FeatureId,
    ) -> Option<(u64, ClassId)> {
        let classes = graph.creatable(model[way].owner).iter().filter(|&&class| model.is_settable(class, way));
        let with_cost = |&class: &ClassId| {
            let own_cost = graph.cost(class).unwrap_or(1) * 8 + rules.of_class(class).len() as u64;
            (self.costs[class.index()] + own_cost, class)
        };
        classes.map(with_cost).min()
    }
}
