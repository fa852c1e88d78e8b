//! What names mean in a class model. The checker resolves names by these rules, and the printer follows them so that
//! its text resolves to the same elements.

use crate::model::{ClassId, ClassModel, DataTypeId, EnumId, Feature, FeatureId, PackageId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Classifier {
    Class(ClassId),
    Enum(EnumId),
    DataType(DataTypeId),
}

impl Classifier {
    pub fn ty(self, model: &ClassModel) -> Type {
        match self {
            Self::Class(class) => Type::Class(class),
            Self::Enum(id) => Type::Enum(id),
            Self::DataType(id) => model[id].ty.clone(),
        }
    }

    pub fn name_and_package(self, model: &ClassModel) -> (&str, PackageId) {
        match self {
            Self::Class(id) => (&model[id].name, model[id].package),
            Self::Enum(id) => (&model[id].name, model[id].package),
            Self::DataType(id) => (&model[id].name, model[id].package),
        }
    }
}

pub(super) fn classifiers(model: &ClassModel) -> impl Iterator<Item = Classifier> {
    let enums = (0..model.enums.len()).map(|id| Classifier::Enum(id.into()));
    let data_types = (0..model.data_types.len()).map(|id| Classifier::DataType(id.into()));
    model.class_ids().map(Classifier::Class).chain(enums).chain(data_types)
}

pub(crate) fn classifiers_named(model: &ClassModel, name: &str) -> Vec<Classifier> {
    classifiers(model).filter(|classifier| classifier.name_and_package(model).0 == name).collect()
}

/// The package itself, then those around it.
pub(crate) fn enclosing_packages(model: &ClassModel, package: PackageId) -> impl Iterator<Item = PackageId> {
    std::iter::successors(Some(package), |&inner| model[inner].parent).take(model.packages.len())
}

/// The name under which OCL navigates against a one-way reference.
pub(crate) fn way_back(model: &ClassModel, reference: FeatureId) -> &str {
    let feature = &model[reference];
    feature.way_back.as_ref().map_or(&model[feature.owner].name, |role| &role.name)
}

pub(crate) fn is_navigable_backwards(feature: &Feature) -> bool {
    feature.opposite.is_none() && feature.computed_in.is_empty() && !feature.is_def && !feature.is_static
}
