//! A class model as a `.uml` file can hold it.

use crate::model::{ClassModel, PackageId, default_role};

impl ClassModel {
    /// With one root package. For `every_reference`, see [`ClassModel::add_missing_associations`].
    pub fn as_uml(&self, every_reference: bool) -> ClassModel {
        let mut model = self.clone();
        model.nest_packages((0..self.packages.len()).map(PackageId::from).collect());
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
