//! Writes a class model and its OCL in any of the three notations.

mod ecore;
mod emf_limits;
mod losses;
mod markup;
mod navigation;
mod outline;
mod primitives;
mod probes;
mod rewrite;
#[cfg(test)]
mod tests;
mod uml;
mod use_dialect;
mod use_model;

use super::xml::document_bytes;
use crate::model::ClassModel;
use crate::ocl::Spec;
use crate::read::Notation;
use crate::read::ecore::xml_namespace;
use crate::translate;
pub(crate) use losses::Losses;
use outline::Outline;
pub(crate) use probes::EcoreOcl;

const RENAMED: &str = "names that the target does not accept are changed";

/// `source` is the notation from which the spec was read. The error says what a file cannot hold.
pub(crate) fn to_bytes(
    spec: &Spec,
    source: Notation,
    target: Notation,
    losses: &mut Losses,
) -> Result<Vec<u8>, String> {
    let has_associations = source != Notation::Ecore;
    let mut model = match target {
        Notation::Ecore => translate::as_ecore(&spec.model),
        Notation::Uml => translate::as_uml(&spec.model, !has_associations),
        Notation::Use => translate::as_use(&spec.model, !has_associations),
    };
    for (position, package) in model.packages.iter_mut().enumerate().filter(|_| source == Notation::Ecore) {
        // The instances of an Ecore model name a namespace even for a package that declares none.
        package.ns_uri = xml_namespace(&spec.model, position.into()).into_owned();
    }
    note_renamings(&spec.model, &model, target, losses);
    note_losses(&spec.model, &model, target, losses);
    if target != Notation::Uml {
        drop_static(&mut model, losses);
    }
    let outline = Outline::new(spec, model, target, losses);
    match target {
        Notation::Ecore => document_bytes(ecore::write(&outline, losses)),
        Notation::Uml => document_bytes(uml::write(&outline, losses)),
        Notation::Use => Ok(use_model::write(&outline, losses).into_bytes()),
    }
}

/// Records the losses that the writers cannot notice, because the translated model no longer shows them.
fn note_losses(old: &ClassModel, new: &ClassModel, target: Notation, losses: &mut Losses) {
    for data_type in old.data_types.iter().filter(|own| target == Notation::Use && !old.is_registered(own.package)) {
        losses.rewrite("data types are replaced by the primitive types that they stand for", &data_type.name);
    }
    let initialized = old.feature_ids().filter(|&id| old[id].has_initializer && old[id].computed_in.is_empty());
    for feature in initialized.chain(old.scripts.initial_values.iter().map(|&(feature, ..)| feature)) {
        losses.lose("initial values that are no literals are left out", old.feature_title(feature));
    }
    let ends = old.association_ends().filter(|(_, end)| !end.multiplicity.unique && end.multiplicity.is_many());
    for &feature in ends.filter(|_| target != Notation::Uml).flat_map(|(_, end)| &end.lowered.navigations) {
        losses.lose("non-unique ends of associations hold each object once", old.feature_title(feature));
    }
    for declared in old.scripts.bodies.iter().map(|&(operation, ..)| &old[operation]) {
        losses.lose("imperative bodies are left out", format!("{}::{}", old[declared.owner].name, declared.name));
    }
    for &(_, flag) in &old.scripts.undefined_flags {
        losses.rewrite("an attribute says whether a collection is undefined", old.feature_title(flag));
    }
    for feature in old.feature_ids().filter(|&id| new[id].shape.multiplicity.lower < old[id].shape.multiplicity.lower) {
        losses.lose("required features that no file can set become optional", old.feature_title(feature));
    }
    for feature in new.feature_ids().filter(|&id| new[id].default.is_none() && old[id].default.is_some()) {
        losses.lose("defaults that would keep the feature from being empty are left out", old.feature_title(feature));
    }
}

fn note_renamings(old: &ClassModel, new: &ClassModel, target: Notation, losses: &mut Losses) {
    let mut compare = |owner: &str, old: &str, new: &str| {
        if old != new {
            losses.rewrite(RENAMED, format!("{owner}{}{old} to {new}", if owner.is_empty() { "" } else { "::" }));
        }
    };
    for (old, new) in old.classes.iter().zip(&new.classes) {
        compare("", &old.name, &new.name);
    }
    for (old, new) in old.enums.iter().zip(&new.enums) {
        compare("", &old.name, &new.name);
        for (was, is) in old.literals.iter().zip(&new.literals) {
            compare(&old.name, &was.name, &is.name);
        }
    }
    for (was, is) in old.features.iter().zip(&new.features).filter(|_| target != Notation::Uml) {
        compare(&old[was.owner].name, &was.name, &is.name);
    }
    for (was, is) in old.operations.iter().zip(&new.operations) {
        compare(&old[was.owner].name, &was.name, &is.name);
    }
}

fn drop_static(model: &mut ClassModel, losses: &mut Losses) {
    const WHAT: &str = "static members become members of each object";
    for feature in model.features.iter_mut().filter(|feature| feature.is_static) {
        (feature.is_static, feature.read_only) = (false, true);
        losses.rewrite(WHAT, format!("{}::{}", model.classes[feature.owner.index()].name, feature.name));
    }
    for operation in model.operations.iter_mut().filter(|operation| operation.is_static) {
        operation.is_static = false;
        losses.rewrite(WHAT, format!("{}::{}", model.classes[operation.owner.index()].name, operation.name));
    }
}
