//! A class model as a `.uml` file can hold it.

use super::ecore::OCL_TYPES;
use crate::model::{ClassModel, Domain, PackageId, Shape, default_role};

impl ClassModel {
    /// With one root package. For `every_reference`, see [`ClassModel::add_missing_associations`].
    pub fn as_uml(&self, every_reference: bool) -> ClassModel {
        let mut model = self.clone();
        model.nest_packages((0..self.packages.len()).map(PackageId::from).collect());
        model.let_derivations_be_null();
        // A reader takes a class of such a name for the primitive type, and can set a value of any declared type.
        for class in model.classes.iter_mut().filter(|class| OCL_TYPES.contains(&class.name.as_str())) {
            class.name += "Type";
        }
        let is_unwritable = |shape: &Shape| shape.domain == Domain::Unwritable && shape.data_type.is_some();
        for feature in
            self.feature_ids().filter(|&id| is_unwritable(&self[id].shape) && self[id].computed_in.is_empty())
        {
            model.make_optional(feature);
        }
        model.add_missing_associations(every_reference);
        // OCL calls the links of an association class by the name of the class.
        for (association, end) in self.association_ends().filter(|(association, _)| association.is_class) {
            if let Some((class, links)) = association.link_class.zip(end.lowered.links)
                && self[links].name == default_role(&self[class].name)
            {
                model.features[links.index()].name = self[class].name.clone();
            }
        }
        model
    }
}
