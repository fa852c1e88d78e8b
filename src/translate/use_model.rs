//! A class model as a `.use` file can hold it.

use super::associations::{add_missing_associations, let_derivations_be_null};
use super::ecore::nest_packages;
use super::names::{Names, is_use_keyword, rename_members, use_name};
use crate::model::{Aggregation, ClassModel, FeatureId};

const BUILT_IN_TYPES: [&str; 6] = ["Boolean", "Integer", "Real", "String", "OclAny", "OclVoid"];

/// The model with names that USE accepts, all in one namespace, and a named association for every link. For
/// `every_reference`, see [`add_missing_associations`].
pub(crate) fn as_use(original: &ClassModel, every_reference: bool) -> ClassModel {
    let mut model = original.clone();
    let mut names = Names::reserving(BUILT_IN_TYPES);
    let classes = model.classes.iter_mut().map(|class| &mut class.name);
    for name in classes.chain(model.enums.iter_mut().map(|enumeration| &mut enumeration.name)) {
        *name = names.claim(use_name(name));
    }
    nest_packages(&mut model, (0..original.packages.len()).map(Into::into).collect());
    for data_type in &mut model.data_types {
        data_type.name = "String".to_owned();
    }
    rename_members(&mut model, use_name, &["self"]);
    relax_unset_features(&mut model);
    let_derivations_be_null(&mut model);
    add_missing_associations(&mut model, every_reference);
    for association in model.associations.iter_mut().filter(|association| association.ends.len() == 2) {
        // USE takes the first end for the whole.
        if association.ends[1].aggregation == Aggregation::None && association.ends[0].aggregation != Aggregation::None
        {
            association.ends.reverse();
        }
    }
    for position in 0..model.associations.len() {
        let association = &model.associations[position];
        let classes = || association.ends.iter().map(|end| model[end.class].name.as_str()).collect::<Vec<_>>();
        model.associations[position].name = match association.link_class {
            Some(class) => model[class].name.clone(),
            None if association.name.is_empty() => names.claim(classes().join("_")),
            None => names.claim(use_name(&association.name)),
        };
    }
    model
}

/// Makes optional each feature that is left to code outside the model. USE has no such features, and would demand a
/// value in every state.
fn relax_unset_features(model: &mut ClassModel) {
    let is_unset = |&id: &FeatureId| model.is_left_to_code(model[id].owner, id);
    for feature in Vec::from_iter(model.feature_ids().filter(is_unset)) {
        model.make_optional(feature);
    }
}

/// Takes back the `_` with which [`as_use`] sets a name apart from a keyword.
pub(crate) fn restore_use_keywords(model: &mut ClassModel) {
    let classes = model.classes.iter_mut().map(|class| &mut class.name);
    let features = model.features.iter_mut().map(|feature| &mut feature.name);
    let operations = model.operations.iter_mut().map(|operation| &mut operation.name);
    let roles = model.associations.iter_mut().flat_map(|association| &mut association.ends).map(|end| &mut end.name);
    let literals = model.enums.iter_mut().flat_map(|enumeration| &mut enumeration.literals);
    let literals = literals.flat_map(|literal| [&mut literal.name, &mut literal.literal]);
    for name in classes.chain(features).chain(operations).chain(roles).chain(literals) {
        if name.strip_suffix('_').is_some_and(is_use_keyword) {
            name.pop();
        }
    }
}
