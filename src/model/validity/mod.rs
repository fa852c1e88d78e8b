//! Whether an object model is structurally valid, as EMF's validator judges it.
//!
//! Opposites, containment and the classes of linked objects need no check: [`ObjectModel`] keeps them right.

#[cfg(test)]
mod tests;

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ClassId, ClassModel, Domain, FeatureId, ObjectId, ObjectModel, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub object: ObjectId,
    /// `None` for a fault of the object as a whole.
    pub feature: Option<FeatureId>,
    pub kind: FaultKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    AbstractClass,
    /// The feature holds this many values, which its bounds do not admit.
    Multiplicity(usize),
    /// A value is not of the type, is outside its range, or is not finite.
    BadValue,
    /// A unique feature holds a value twice.
    RepeatedValue,
    /// A feature that no file can set has been changed.
    ReadOnly,
    /// The object has the ID of this earlier one.
    SameId(ObjectId),
    /// These two targets of the reference have the same keys.
    SameKeys(ObjectId, ObjectId),
}

/// Every fault, by ascending object. Only the features that a file can set have bounds to keep.
pub(crate) fn faults(model: &ClassModel, objects: &ObjectModel) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut ids = FxHashMap::default();
    for object in objects.ids() {
        let class = objects.class_of(object);
        let mut add = |feature, kind| faults.push(Fault { object, feature, kind });
        if model[class].is_abstract {
            add(None, FaultKind::AbstractClass);
        }
        for &feature in model.all_features(class) {
            if let Some(kind) = slot_fault(model, objects, object, feature) {
                add(Some(feature), kind);
            }
        }
        if let Some((feature, id)) = id_of(model, objects, object) {
            match ids.entry(id) {
                Entry::Occupied(first) => add(Some(feature), FaultKind::SameId(*first.get())),
                Entry::Vacant(free) => {
                    free.insert(object);
                }
            }
        }
    }
    faults
}

fn slot_fault(model: &ClassModel, objects: &ObjectModel, object: ObjectId, feature: FeatureId) -> Option<FaultKind> {
    let (declared, class) = (&model[feature], objects.class_of(object));
    let value = objects.get(model, object, feature);
    let (items, bounds) = (value.items(), declared.shape.multiplicity);
    if !model.is_settable(class, feature) {
        let is_loaded = (declared.is_many() && !declared.is_constant()) || declared.target().is_some();
        let may_differ = is_loaded || model.is_computed(class, feature);
        return (!may_differ && *value != model.unset_value(feature)).then_some(FaultKind::ReadOnly);
    }
    // Code outside the model computes such a value, and EMF does not save it.
    if declared.derived && *value == model.unset_value(feature) {
        return None;
    }
    let is_attribute = declared.target().is_none();
    if matches!(value, Value::Invalid) || (is_attribute && !items.iter().all(|item| declared.shape.admits(model, item)))
    {
        Some(FaultKind::BadValue)
    } else if !bounds.admits(items.len()) || (declared.shape.never_null && !bounds.is_many() && items.is_empty()) {
        Some(FaultKind::Multiplicity(items.len()))
    } else if items.len() < 2 {
        None
    } else if is_attribute && bounds.unique && items.iter().collect::<FxHashSet<_>>().len() < items.len() {
        Some(FaultKind::RepeatedValue)
    } else {
        same_keys(model, objects, object, feature)
    }
}

fn same_keys(model: &ClassModel, objects: &ObjectModel, object: ObjectId, feature: FeatureId) -> Option<FaultKind> {
    let keys = Some(&model[feature].keys).filter(|keys| !keys.is_empty())?;
    let mut seen = FxHashMap::default();
    objects.targets(model, object, feature).find_map(|target| {
        let values: Vec<&Value> = keys.iter().map(|&key| objects.get(model, target, key)).collect();
        seen.insert(values, target).map(|first| FaultKind::SameKeys(first, target))
    })
}

/// The attribute that identifies objects of a class. Of several, EMF takes the first.
pub(crate) fn id_attribute(model: &ClassModel, class: ClassId) -> Option<FeatureId> {
    model.all_features(class).iter().copied().find(|&feature| model[feature].is_id && model[feature].target().is_none())
}

/// The object's ID as text, which is how IDs are compared across all classes. A default value does not count as an ID.
pub(crate) fn id_of(model: &ClassModel, objects: &ObjectModel, object: ObjectId) -> Option<(FeatureId, String)> {
    let feature = id_attribute(model, objects.class_of(object))?;
    let value = objects.get(model, object, feature);
    if !model[feature].unsettable && *value == model.unset_value(feature) {
        return None;
    }
    let text = match value {
        Value::String(text) => text.to_string(),
        Value::Enum(id, literal) => model[*id].literals.get(*literal as usize)?.literal.clone(),
        Value::Bool(value) => value.to_string(),
        Value::Int(value) => value.to_string(),
        Value::BigInt(value) => value.to_string(),
        Value::Real(value) => value.normalized().to_string(),
        Value::Date(millis) => format!("{millis} ms"),
        _ => return None,
    };
    Some((feature, text))
}

/// Whether EMF accepts an object of the class only with the model's generated code: it has a required value that no
/// file can spell, or EMF would have to make it from one of Ecore's abstract classes.
pub(crate) fn needs_generated_code(model: &ClassModel, class: ClassId) -> bool {
    let lacks_value = |&feature: &FeatureId| {
        let declared = &model[feature];
        let is_required = declared.shape.multiplicity.lower > 0 && !declared.shape.never_null;
        is_required
            && declared.shape.domain == Domain::Unwritable
            && declared.is_stored_by_eclipse
            && !declared.derived
            && !declared.read_only
    };
    let first_supers = std::iter::successors(Some(class), |&below| model[below].supers.first().copied());
    let built_in = first_supers.take(model.lineage(class).len()).find(|&base| model.is_registered(model[base].package));
    built_in.is_some_and(|base| model[base].is_abstract) || model.all_features(class).iter().any(lacks_value)
}
