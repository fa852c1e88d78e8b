//! A class model as an `.ecore` file can hold it.

use super::associations::return_role;
use super::names::{Names, ecore_name, rename_members};
use crate::model::{ClassModel, Domain, FeatureId, PackageId, Type};

/// A classifier with one of these names would hide the standard type from Eclipse OCL.
pub(super) const OCL_TYPES: [&str; 4] = ["Boolean", "Integer", "Real", "String"];

/// XMI gives these attributes a meaning of its own.
const XMI_ATTRIBUTES: [&str; 2] = ["href", "xmlns"];

/// The model with one root package, a namespace for each package, and names that XMI can write.
pub(crate) fn as_ecore(original: &ClassModel) -> ClassModel {
    let mut model = original.clone();
    nest_packages(&mut model, own_packages(original));
    let classifiers = name_classifiers(&mut model);
    name_packages(&mut model, classifiers);
    rename_members(&mut model, ecore_name, &XMI_ATTRIBUTES);
    for feature in original.feature_ids() {
        adapt_feature(&mut model, original, feature);
    }
    mark_return_ends(&mut model);
    model.reindex();
    model
}

fn own_packages(model: &ClassModel) -> Vec<PackageId> {
    (0..model.packages.len()).map(PackageId::from).filter(|&package| !model.is_registered(package)).collect()
}

/// Moves the packages that have no parent into the first of them that is the user's.
pub(super) fn nest_packages(model: &mut ClassModel, mut roots: Vec<PackageId>) {
    roots.retain(|&package| model[package].parent.is_none());
    roots.sort_by_key(|&package| model[package].file.is_none() || model.is_registered(package));
    for (position, package) in roots.iter().enumerate() {
        model.packages[package.index()].parent = (position > 0).then_some(roots[0]);
    }
}

/// Gives each package a legal name, prefix and namespace. A URI fragment finds subpackages and classifiers alike by
/// name, so `siblings` holds the names of both.
fn name_packages(model: &mut ClassModel, mut siblings: Vec<Names>) {
    let mut prefixes = Names::reserving(["xmi", "xsi", "ecore"]);
    for id in own_packages(model) {
        let package = &mut model.packages[id.index()];
        let name = ecore_name(&package.name);
        package.name = package.parent.map_or(name.clone(), |parent| siblings[parent.index()].claim(name));
        let prefix = ecore_name(if package.ns_prefix.is_empty() { &package.name } else { &package.ns_prefix });
        package.ns_prefix =
            prefixes.claim(if prefix.to_lowercase().starts_with("xml") { format!("_{prefix}") } else { prefix });
    }
    let mut namespaces = Names::default();
    for id in own_packages(model) {
        let ancestors = std::iter::successors(Some(id), |&package| model[package].parent);
        let mut path: Vec<String> = ancestors.map(|package| model[package].name.clone()).collect();
        path.reverse();
        let package = &mut model.packages[id.index()];
        let given = package.ns_uri.trim().replace(char::is_whitespace, "%20");
        let namespace = if given.is_empty() { format!("http:///{}.ecore", path.join("/")) } else { given };
        package.ns_uri = namespaces.claim(namespace);
        package.origin.fragment = if path.len() == 1 { "/".to_owned() } else { format!("//{}", path[1..].join("/")) };
    }
}

/// Gives the names that are taken in each package.
fn name_classifiers(model: &mut ClassModel) -> Vec<Names> {
    let mut names: Vec<Names> = model.packages.iter().map(|_| Names::default()).collect();
    let classes = model.classes.iter_mut().map(|class| (class.package, &mut class.name));
    let enums = model.enums.iter_mut().map(|enumeration| (enumeration.package, &mut enumeration.name));
    let data_types = model.data_types.iter_mut().map(|data_type| (data_type.package, &mut data_type.name));
    for (package, name) in classes.chain(enums).chain(data_types) {
        let suffix = if OCL_TYPES.contains(&name.as_str()) { "Type" } else { "" };
        *name = names[package.index()].claim(ecore_name(name) + suffix);
    }
    names
}

/// `original` is the model before any feature was adapted.
fn adapt_feature(model: &mut ClassModel, original: &ClassModel, id: FeatureId) {
    let declared = &original[id];
    let is_derived = |feature: FeatureId| original.is_computed(original[feature].owner, feature);
    let feature = &mut model.features[id.index()];
    feature.opposite = declared.opposite.filter(|&back| !is_derived(back) && !is_derived(id));
    feature.shape.multiplicity.unique |= feature.opposite.is_some() || feature.containment;
    // EMF would reject every object for want of a value that no file can give.
    if declared.shape.domain == Domain::Unwritable && !is_derived(id) {
        feature.shape.multiplicity.lower = 0;
    }
    // If such a feature had a default, no file could make it empty or null.
    let may_be_none = declared.is_many() || matches!(declared.shape.ty, Type::Enum(_)) && declared.shape.admits_null();
    if may_be_none && original.is_settable(declared.owner, id) {
        feature.default = None;
    }
}

/// An end that exists only because an association has two is transient, so that a file need not write it.
fn mark_return_ends(model: &mut ClassModel) {
    for association in model.associations.iter().filter(|association| association.link_class.is_none()) {
        for (end, other) in association.ends.iter().zip(association.ends.iter().rev()) {
            let (Some(&back), Some(&forth)) = (end.lowered.navigations.first(), other.lowered.navigations.first())
            else {
                continue;
            };
            let is_invented = end.name.is_empty() || end.name == return_role(model, forth);
            let is_free = end.multiplicity.lower == 0 && !end.multiplicity.ordered && !model[back].containment;
            if is_invented && is_free && !other.name.is_empty() && !model[forth].transient {
                model.features[back.index()].transient = true;
            }
        }
    }
}
