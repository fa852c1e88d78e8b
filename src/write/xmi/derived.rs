//! Eclipse's Pivot engine and EMF's validator know no derivation from outside the model's own annotations. They read
//! such a feature from the file, so a test spells its value out.

use std::borrow::Cow;

use crate::model::{Domain, Feature, ObjectModel, Value};
use crate::ocl::{Evaluator, Spec};

/// Setting up the evaluator's cache scans all the OCL, which does not pay for a test smaller than this.
const WORTH_CACHING: usize = 500;

/// The objects, with a value for each feature that only a document or another tool's annotation derives.
pub(crate) fn with_derived_values<'o>(spec: &Spec, objects: &'o ObjectModel) -> Cow<'o, ObjectModel> {
    let model = &spec.model;
    let mut evaluator =
        if objects.id_limit() < WORTH_CACHING { Evaluator::new(spec) } else { Evaluator::for_unchanging(spec) };
    let mut filled = Cow::Borrowed(objects);
    for object in objects.ids() {
        let class = objects.class_of(object);
        for &feature in model.all_features(class) {
            if !model.is_computed(class, feature) || !is_read_from_file(&model[feature]) {
                continue;
            }
            let shape = &model[feature].shape;
            let value = evaluator.property(objects.into(), object, feature);
            if matches!(value, Value::Invalid) || !value.items().iter().all(|item| shape.admits(model, item)) {
                continue;
            }
            let mut seen = rustc_hash::FxHashSet::default();
            let mut items =
                value.items().iter().filter(|&item| !shape.multiplicity.unique || seen.insert(item)).cloned();
            let stored = match items.next() {
                first if shape.multiplicity.is_many() => {
                    Value::collection(shape.multiplicity.kind(), first.into_iter().chain(items).collect())
                }
                None if shape.never_null => continue,
                first => first.unwrap_or_default(),
            };
            filled.to_mut().set(model, object, feature, stored);
        }
    }
    filled
}

/// A link with two ends, or a containment, cannot be added without changing the test.
pub(super) fn is_read_from_file(feature: &Feature) -> bool {
    let is_one_way = feature.opposite.is_none() && !feature.containment;
    let is_loaded = !feature.read_only && !feature.is_def && feature.shape.domain != Domain::Unwritable;
    feature.is_stored_by_eclipse && is_loaded && is_one_way
}
