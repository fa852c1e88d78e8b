//! Writes an object model as JSON. Defaults and both ends of each link are spelt out, so a harness needs no class model.

use serde_json::Map;

use super::{json_bytes, value_to_json};
use crate::model::{ClassModel, FeatureId, ObjectId, ObjectModel};
use crate::read::json::{Document, Object, class_key, feature_key};

/// Down to the values of an object.
const INDENTED_LEVELS: usize = 4;

/// The name of each object, by id.
pub(crate) fn ids(model: &ClassModel, objects: &ObjectModel) -> Vec<String> {
    (0..objects.id_limit()).map(|at| format!("{}_{}", model[objects.class_of(at.into())].name, at + 1)).collect()
}

pub(crate) fn to_bytes(model: &ClassModel, objects: &ObjectModel) -> Result<Vec<u8>, String> {
    let ids = ids(model, objects);
    let object = |object: ObjectId| {
        let class = objects.class_of(object);
        let is_stored = |&&feature: &&FeatureId| {
            (model.is_settable(class, feature) && !model[feature].is_def)
                || objects.targets(model, object, feature).next().is_some()
        };
        let entry = |&feature: &FeatureId| {
            let value =
                value_to_json(model, objects.get(model, object, feature), &|target| ids[target.index()].clone());
            (feature_key(model, class, feature), value)
        };
        let values: Map<_, _> = model.all_features(class).iter().filter(is_stored).map(entry).collect();
        Object { id: ids[object.index()].clone(), class: class_key(model, class), values }
    };
    let document = Document { objects: objects.ids().map(object).collect() };
    json_bytes(&document, INDENTED_LEVELS).map_err(|error| error.to_string())
}
