//! Gives references the associations that UML and USE would declare for them.

use rustc_hash::FxHashSet;

use crate::model::{
    Aggregation, Association, AssociationEnd, ClassModel, FeatureId, LoweredEnd, Multiplicity, default_role,
};

/// Adds an association for each pair of opposites and each containment that has none, and with
/// `every_reference` for each stored reference that holds no repeats.
pub(crate) fn add_missing_associations(model: &mut ClassModel, every_reference: bool) {
    let mut placed: FxHashSet<FeatureId> =
        model.association_ends().flat_map(|(_, end)| end.lowered.features()).collect();
    let mut features: Vec<FeatureId> = model.feature_ids().collect();
    // The end of the parts comes second, as USE has it.
    features.sort_by_key(|&feature| model[feature].opposite.is_some_and(|back| model[back].containment));
    for feature in features {
        let declared = &model[feature];
        // In Ecore a stored end is independent of a derived opposite. In an association it would follow the derivation,
        // so the two are not paired.
        let is_stored = |end: FeatureId| !model.is_computed(model[end].owner, end);
        let back = declared.opposite.filter(|&back| back != feature && is_stored(feature) && is_stored(back));
        let is_plain = model.is_settable(declared.owner, feature) && declared.shape.multiplicity.unique;
        let needs_one = back.is_some() || (declared.containment || every_reference) && is_plain;
        if declared.target().is_none() || !needs_one || !placed.insert(feature) {
            continue;
        }
        placed.extend(back);
        let ends =
            vec![back.map_or_else(|| return_end(model, feature), |back| end_at(model, back)), end_at(model, feature)];
        let name = format!("{}_{}", model[declared.owner].name, declared.name);
        model.associations.push(Association {
            name,
            package: model[declared.owner].package,
            ends,
            ..Association::default()
        });
    }
}

/// Lets derived features be null: a derivation can give null even if its Ecore type, such as `EInt`, cannot hold it.
pub(super) fn let_derivations_be_null(model: &mut ClassModel) {
    for feature in model.features.iter_mut().filter(|feature| feature.computed_in.contains(&feature.owner)) {
        feature.shape.never_null = false;
    }
}

fn end_at(model: &ClassModel, feature: FeatureId) -> AssociationEnd {
    let declared = &model[feature];
    AssociationEnd {
        name: declared.name.clone(),
        class: declared.target().unwrap_or_default(),
        multiplicity: declared.shape.multiplicity,
        aggregation: if declared.containment { Aggregation::Composite } else { Aggregation::None },
        owned_by_class: true,
        lowered: LoweredEnd { navigations: vec![feature], ..LoweredEnd::default() },
        ..AssociationEnd::default()
    }
}

/// The end from which a one-way reference starts. No feature leads to it.
fn return_end(model: &ClassModel, feature: FeatureId) -> AssociationEnd {
    let upper = model[feature].containment.then_some(1);
    AssociationEnd {
        name: return_role(model, feature),
        class: model[feature].owner,
        multiplicity: Multiplicity { lower: 0, upper, ordered: false, unique: true },
        ..AssociationEnd::default()
    }
}

/// The role of the objects that hold a one-way reference, such as `depot_of_vehicles`.
pub(super) fn return_role(model: &ClassModel, feature: FeatureId) -> String {
    format!("{}_of_{}", default_role(&model[model[feature].owner].name), model[feature].name)
}
