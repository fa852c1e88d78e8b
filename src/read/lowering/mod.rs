//! Lowers what UML and USE have and Ecore lacks, to features, derivations and structural rules.
//!
//! A reader adds its classes and attributes, calls [`add_association`] for each association, fills
//! `ClassModel::refinements`, collects its OCL, and calls [`finish`].

mod associations;
mod defining_ends;
mod links;
mod owners;
mod refinements;
mod text;

pub(crate) use associations::add_association;
pub(crate) use links::UNIQUE_LINKS;
pub(crate) use owners::relax_rival_owners;
pub(crate) use text::{Rules, quoted};

use crate::model::{ClassModel, LoweredOcl};
use crate::ocl::Embedded;
use crate::source::Snippet;

/// Indexes the model, and adds the OCL that its associations and refinements stand for.
/// `embedded` must already hold the derivations that the model declares.
pub(crate) fn finish(model: &mut ClassModel, embedded: &mut Vec<Embedded>, documents: &[Snippet]) {
    model.reindex();
    associations::separate_names(model);
    refinements::subset_opposites(model);
    let derived_ends = defining_ends::free(model, embedded, documents);
    let chosen = refinements::choose_sources(model, embedded, &derived_ends);
    model.reindex();
    let declared = embedded.len();
    let mut rules = Rules { model, embedded };
    for association in &model.associations {
        links::add_rules(&mut rules, association);
    }
    let of_links = rules.embedded.len() - declared;
    chosen.add_rules(&mut rules);
    let mut texts = embedded[declared..].iter().map(|added| added.text.text.clone());
    model.lowered_ocl =
        LoweredOcl { of_links: texts.by_ref().take(of_links).collect(), of_refinements: texts.collect() };
}
