//! Copies the new objects of a window into the whole.

use crate::model::{ClassModel, ObjectId, ObjectModel, renumber};

/// The window starts with objects that the whole has under `base_ids`. Gives the ids of all of the window's.
pub(super) fn copy_new_objects(
    model: &ClassModel,
    window: &ObjectModel,
    base_ids: &[ObjectId],
    whole: &mut ObjectModel,
) -> Vec<ObjectId> {
    let is_new = |object: ObjectId| object.index() >= base_ids.len();
    let mut ids = base_ids.to_vec();
    ids.resize(window.id_limit(), ObjectId::default());
    for object in window.ids().filter(|&object| is_new(object)) {
        ids[object.index()] = whole.create(model, window.class_of(object));
    }
    let slots = || {
        window.ids().flat_map(|object| {
            model.all_features(window.class_of(object)).iter().map(move |&feature| (object, feature))
        })
    };
    for (object, feature) in slots() {
        for target in window.targets(model, object, feature).filter(|&target| is_new(object) || is_new(target)) {
            whole.link(model, ids[object.index()], feature, ids[target.index()]);
        }
    }
    // This also restores the order of the links, which is lost where they were added from the opposite end.
    for (object, feature) in slots().filter(|&(object, _)| is_new(object)) {
        whole.set(model, ids[object.index()], feature, renumber(window.get(model, object, feature), &ids));
    }
    ids
}
