//! Checks the whole model. A rule that held in every window but broke across them puts limits on later windows.

use rustc_hash::FxHashSet;

use super::layout::{expressions_of, features_of};
use super::{Builder, WholeModel};
use crate::mcdc::{Rule, reached_from};
use crate::model::{ClassId, ClassModel, FeatureId, ObjectId, ObjectModel, Place, Type, Value, validity};
use crate::ocl::{Evaluator, Expr, ExprKind, LoopOp, Spec};
use crate::verify::{Breach, breaches};

pub(super) struct LearnedLimits {
    /// By feature: whether each of its values is to be used in one window only.
    is_key: Vec<bool>,
    /// The key values that the whole model uses. IDs must differ across features too, so their feature is `None`.
    taken: FxHashSet<(Option<FeatureId>, Value)>,
    /// The rules because of which attributes were made keys.
    pub key_rules: Vec<Rule>,
    /// Features that keep the values which the search gave them.
    pub unvaried: Vec<FeatureId>,
    /// References at which the base gains no more links.
    pub closed_references: Vec<FeatureId>,
    /// By class: the rules that leave no room for more of its objects.
    pub capped_by: Vec<Vec<Rule>>,
}

impl LearnedLimits {
    pub fn new(model: &ClassModel) -> Self {
        let mut is_key: Vec<bool> = model.features.iter().map(|feature| feature.is_id).collect();
        let keys = model.features.iter().flat_map(|feature| &feature.keys);
        for key in keys.filter(|&&key| has_many_values(model, key)) {
            is_key[key.index()] = true;
        }
        let (taken, key_rules, unvaried, closed_references) = Default::default();
        Self { is_key, taken, key_rules, unvaried, closed_references, capped_by: vec![Vec::new(); model.classes.len()] }
    }

    pub fn is_key(&self, feature: FeatureId) -> bool {
        self.is_key[feature.index()]
    }

    pub fn key_slots(
        &self,
        model: &ClassModel,
        objects: &ObjectModel,
        owners: &[ObjectId],
    ) -> Vec<(ObjectId, FeatureId)> {
        let slots = |&object: &ObjectId| {
            model.settable_features(objects.class_of(object)).iter().map(move |&feature| (object, feature))
        };
        owners.iter().flat_map(slots).filter(|&(_, feature)| self.is_key(feature)).collect()
    }

    pub fn is_taken(&self, model: &ClassModel, feature: FeatureId, value: &Value) -> bool {
        self.taken.contains(&key(model, feature, value))
    }

    pub fn take_keys(&mut self, model: &ClassModel, objects: &ObjectModel, owners: &[ObjectId]) {
        for (object, feature) in self.key_slots(model, objects, owners) {
            self.taken.insert(key(model, feature, objects.get(model, object, feature)));
        }
    }

    pub fn reset_keys(&mut self, model: &ClassModel, objects: &ObjectModel) {
        self.taken.clear();
        self.take_keys(model, objects, &objects.ids().collect::<Vec<_>>());
    }

    /// Makes the features keys. False if all of them were keys already.
    fn add_keys(&mut self, keys: Vec<FeatureId>) -> bool {
        let mut has_added = false;
        for key in keys {
            has_added |= !self.is_key[key.index()];
            self.is_key[key.index()] = true;
        }
        has_added
    }
}

fn key(model: &ClassModel, feature: FeatureId, value: &Value) -> (Option<FeatureId>, Value) {
    match value {
        Value::Int(number) if model[feature].is_id => (None, Value::string(number.to_string())),
        _ if model[feature].is_id => (None, value.clone()),
        _ => (Some(feature), value.clone()),
    }
}

fn has_many_values(model: &ClassModel, feature: FeatureId) -> bool {
    let ty = &model[feature].shape.ty;
    !model[feature].is_many() && (ty.is_number() || matches!(ty, Type::String | Type::Date))
}

/// The attributes by which a rule may tell the objects of a collection apart.
fn key_attributes(spec: &Spec, rule: Rule) -> Vec<FeatureId> {
    fn keys_in(expr: &Expr) -> Vec<&Expr> {
        match &expr.kind {
            ExprKind::Loop { op: LoopOp::IsUnique | LoopOp::Collect, body, .. } => vec![body],
            ExprKind::Loop { body, .. } => body.descendants().filter(|inner| compares_like_with_like(inner)).collect(),
            _ => Vec::new(),
        }
    }
    let keys = expressions_of(spec, rule).flat_map(keys_in).flat_map(|key| reached_from(spec, key));
    keys.filter_map(Expr::feature_read).filter(|&feature| has_many_values(&spec.model, feature)).collect()
}

/// Whether both sides of a comparison read the same feature, as in `a.name <> b.name`.
fn compares_like_with_like(expr: &Expr) -> bool {
    let ExprKind::Compare { left, right, .. } = &expr.kind else { return false };
    left.descendants()
        .filter_map(Expr::feature_read)
        .any(|feature| right.descendants().any(|other| other.feature_read() == Some(feature)))
}

/// Adds the features that are not known yet, and says whether there were any.
fn add_all(known: &mut Vec<FeatureId>, mut additions: Vec<FeatureId>) -> bool {
    additions.sort();
    additions.dedup();
    additions.retain(|feature| !known.contains(feature));
    known.extend(&additions);
    !additions.is_empty()
}

impl Builder<'_, '_> {
    /// Whether the whole is valid. If not, it must go back to `checked`, the last state that was.
    pub(super) fn check_and_learn(&mut self, checked: &WholeModel) -> bool {
        let (spec, objects) = (self.space.spec, &self.whole.objects);
        let faults = validity::faults(&spec.model, objects);
        // Keys with many values are kept distinct, so a fault comes from a key with few, such as a Boolean. The
        // reference that has this key gets no more links.
        add_all(&mut self.learned.closed_references, faults.iter().filter_map(|fault| fault.feature).collect());
        let mut breaches = breaches(self.space.rules, objects);
        breaches.sort_by_key(|breach| breach.rule);
        breaches.dedup_by_key(|breach| breach.rule);
        for &breach in &breaches {
            self.learn(breach, checked);
        }
        faults.is_empty() && breaches.is_empty()
    }

    /// Takes the mildest measure that has not been taken yet.
    fn learn(&mut self, breach: Breach, checked: &WholeModel) {
        let (spec, rule) = (self.space.spec, breach.rule);
        if self.learned.add_keys(key_attributes(spec, rule)) {
            self.learned.key_rules.push(rule);
            return;
        }
        let mut varied = features_of(spec, rule);
        varied.retain(|&feature| !spec.model[feature].containment && !spec.model.is_container_end(feature));
        let opposites: Vec<FeatureId> = varied.iter().filter_map(|&feature| spec.model[feature].opposite).collect();
        if add_all(&mut self.learned.unvaried, [varied, opposites].concat()) {
            return;
        }
        let (features, classes) = self.what_grew(breach, checked);
        for &feature in &features {
            let kind = spec.model[feature].target().map_or(&[][..], |kind| spec.model.subclasses(kind));
            for class in kind {
                self.class_stats[class.index()].add_unsatisfied_rule(rule);
            }
        }
        if !add_all(&mut self.learned.closed_references, features) {
            for class in classes {
                self.learned.capped_by[class.index()].push(rule);
            }
        }
    }

    /// Of all that the broken rule read, the references of older objects and the classes that grew since the last check.
    fn what_grew(&self, breach: Breach, checked: &WholeModel) -> (Vec<FeatureId>, Vec<ClassId>) {
        let (model, old, new) = (self.space.model, &checked.objects, &self.whole.objects);
        let mut evaluator = Evaluator::new(self.space.spec);
        evaluator.reads = Some(Vec::new());
        breach.rule.holds(&mut evaluator, new.into(), breach.object, &[]);
        let (mut features, mut classes) = (Vec::new(), vec![new.class_of(breach.object)]);
        for place in evaluator.reads.unwrap_or_default().into_iter().collect::<std::collections::BTreeSet<_>>() {
            match place {
                Place::Slot(object, feature)
                    if old.is_alive(object) && old.get(model, object, feature) != new.get(model, object, feature) =>
                {
                    features.push(feature);
                }
                Place::Referrers(object, feature)
                    if old.is_alive(object) && old.referrers(object) != new.referrers(object) =>
                {
                    features.push(feature)
                }
                Place::Extent(kind) => classes.extend(model.subclasses(kind)),
                _ => {}
            }
        }
        classes.retain(|class| self.whole.counts[class.index()] > checked.counts[class.index()]);
        classes.sort();
        classes.dedup();
        (features, classes)
    }
}
