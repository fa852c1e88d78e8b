//! Parts that a model requires to lie in two wholes at once.

use std::collections::BTreeSet;

use crate::model::{ClassModel, FeatureId};
use crate::source::Diagnostic;

/// Relaxes a class's required containers if it has several: a part has one container at a time, so the class could have
/// no object. Editors give an end the multiplicity 1 by default, so such an end is read as optional, with a warning, if
/// its association owns it.
pub(crate) fn relax_rival_owners(model: &mut ClassModel) -> Vec<Diagnostic> {
    let mut rivals = BTreeSet::new();
    for class in model.class_ids() {
        let is_required_owner =
            |&end: &FeatureId| model.is_container_end(end) && model[end].shape.multiplicity.lower > 0;
        let owners: Vec<FeatureId> = model.settable_features(class).iter().copied().filter(is_required_owner).collect();
        if owners.len() > 1 {
            rivals.extend(
                owners.into_iter().filter(|&end| model.end_of(end).is_some_and(|(_, end)| !end.owned_by_class)),
            );
        }
    }
    let relax = |end: FeatureId| {
        model.make_optional(end);
        let message =
            format!("`{}` is read as `0..1`: the class also requires another owner", model.feature_title(end));
        Diagnostic::warning("uml::rival_owners", message)
            .at(model[end].origin.span)
            .help("a part can lie in only one composite at a time")
    };
    rivals.into_iter().map(relax).collect()
}
