//! What EMF refuses in a model, although an `.ecore` file can state it.

use crate::model::{ClassModel, FeatureId};

/// EMF refuses a required container if any other containment can hold objects of its class.
pub(super) fn is_rival_container(model: &ClassModel, feature: FeatureId) -> bool {
    let declared = &model[feature];
    let is_rival = |other: FeatureId| {
        model[other].containment
            && Some(other) != declared.opposite
            && model[other].target().is_some_and(|held| model.conforms(held, declared.owner))
    };
    declared.shape.multiplicity.lower > 0 && model.is_container_end(feature) && model.feature_ids().any(is_rival)
}

/// EMF lists the names of invariants with blanks between them.
pub(super) fn can_be_listed(name: &str) -> bool {
    !name.contains(char::is_whitespace)
}
