//! What every search of one run shares.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::container_costs::ContainerCosts;
use crate::mcdc::Rules;
use crate::model::{ClassGraph, ClassId, ClassModel, FeatureId, Value};
use crate::ocl::{Body, BodyId, ConstraintId, Expr, ExprKind, Spec, VarId};

/// Values that an attribute should take wherever they serve.
#[derive(Clone, Debug)]
pub(crate) enum Preference {
    /// Both bounds included.
    Range(Value, Value),
    OneOf(Vec<Value>),
}

impl Preference {
    pub fn admits(&self, value: &Value) -> bool {
        match self {
            Self::Range(low, high) => {
                [low.compare(value), value.compare(high)].iter().all(|order| order.is_some_and(|order| order.is_le()))
            }
            Self::OneOf(values) => values.contains(value),
        }
    }
}

/// Where a variable gets its value.
#[derive(Clone, Copy)]
pub(super) enum Binder<'s> {
    /// From the caller, or as an accumulator.
    Given,
    Let(&'s Expr),
    ElementOf(&'s Expr),
}

pub(crate) struct Space<'a, 's> {
    pub spec: &'s Spec,
    pub model: &'s ClassModel,
    pub graph: ClassGraph,
    pub rules: &'a Rules<'s>,
    pub preferences: &'a FxHashMap<FeatureId, Preference>,
    binders: Vec<Vec<Binder<'s>>>,
    /// For each feature, whether it holds one value that takes no part in an ID or a key.
    free_values: Vec<bool>,
    /// For each class, the containments that can hold its objects, as far as they are declared for exactly it.
    containments: Vec<Vec<FeatureId>>,
    structural_rules: Vec<usize>,
    /// By constraint.
    container_costs: Vec<OnceLock<ContainerCosts>>,
}

impl<'a, 's> Space<'a, 's> {
    pub fn new(spec: &'s Spec, rules: &'a Rules<'s>, preferences: &'a FxHashMap<FeatureId, Preference>) -> Self {
        let model = &spec.model;
        let mut containments = vec![Vec::new(); model.classes.len()];
        for feature in model.feature_ids().filter(|&feature| model[feature].containment) {
            if let Some(target) = model[feature].target() {
                containments[target.index()].push(feature);
            }
        }
        let mut free_values: Vec<bool> = model
            .features
            .iter()
            .map(|feature| feature.target().is_none() && !feature.is_many() && !feature.is_id)
            .collect();
        for key in model.features.iter().flat_map(|feature| &feature.keys) {
            free_values[key.index()] = false;
        }
        let binders = spec.bodies.iter().map(binders).collect();
        let count = |class| rules.of_class(class).iter().filter(|rule| rule.is_structural(spec)).count();
        let (graph, structural_rules) = (ClassGraph::new(model), model.class_ids().map(count).collect());
        Self {
            spec,
            model,
            graph,
            rules,
            preferences,
            binders,
            free_values,
            containments,
            structural_rules,
            container_costs: spec.constraint_ids().map(|_| OnceLock::new()).collect(),
        }
    }

    pub(super) fn binder(&self, body: BodyId, var: VarId) -> Binder<'s> {
        self.binders[body.index()][var.index()]
    }

    /// How many rules an object of the class must keep to be valid at all.
    pub(super) fn structural_rules(&self, class: ClassId) -> usize {
        self.structural_rules[class.index()]
    }

    pub(super) fn container_costs(&self, constraint: ConstraintId) -> &ContainerCosts {
        self.container_costs[constraint.index()]
            .get_or_init(|| ContainerCosts::new(self.spec, &self.graph, self.rules, constraint))
    }

    /// Whether any value that fits the attribute's shape leaves an object model as valid as it was.
    pub(super) fn is_free_value(&self, feature: FeatureId) -> bool {
        self.free_values[feature.index()]
    }

    /// The containment references that can hold an object of the class.
    pub fn containments_for(&self, class: ClassId) -> impl Iterator<Item = FeatureId> + '_ {
        self.model.lineage(class).iter().flat_map(|ancestor| self.containments[ancestor.index()].iter().copied())
    }
}

fn binders(body: &Body) -> Vec<Binder<'_>> {
    let mut binders = vec![Binder::Given; body.variables.len()];
    for expr in body.expr.descendants() {
        match &expr.kind {
            ExprKind::Let { var, value, .. } => binders[var.index()] = Binder::Let(value),
            ExprKind::Loop { source, vars, .. } | ExprKind::Iterate { source, vars, .. } => {
                for var in vars {
                    binders[var.index()] = Binder::ElementOf(source);
                }
            }
            _ => {}
        }
    }
    binders
}
