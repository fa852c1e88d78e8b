//! A class model as a `.uml` file can hold it.

use super::associations::{add_missing_associations, let_derivations_be_null};
use super::ecore::{OCL_TYPES, nest_packages};
use crate::model::{ClassModel, Domain, PackageId, Shape, default_role};

/// The model with one root package. For `every_reference`, see [`add_missing_associations`].
pub(crate) fn as_uml(original: &ClassModel, every_reference: bool) -> ClassModel {
    let mut model = original.clone();
    nest_packages(&mut model, (0..original.packages.len()).map(PackageId::from).collect());
    let_derivations_be_null(&mut model);
    // The UML reader would take a class of such a name for the primitive type.
    for class in model.classes.iter_mut().filter(|class| OCL_TYPES.contains(&class.name.as_str())) {
        class.name += "Type";
    }
    // The reader takes any declared data type as settable, so it would demand a value that no file can give.
    let is_unwritable = |shape: &Shape| shape.domain == Domain::Unwritable && shape.data_type.is_some();
    for feature in
        original.feature_ids().filter(|&id| is_unwritable(&original[id].shape) && original[id].computed_in.is_empty())
    {
        model.make_optional(feature);
    }
    add_missing_associations(&mut model, every_reference);
    // OCL calls the links of an association class by the name of the class.
    for (association, end) in original.association_ends().filter(|(association, _)| association.is_class) {
        if let Some((class, links)) = association.link_class.zip(end.lowered.links)
            && original[links].name == default_role(&original[class].name)
        {
            model.features[links.index()].name = original[class].name.clone();
        }
    }
    model
}
