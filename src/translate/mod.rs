//! The same class model in the terms of another notation. Every id keeps its meaning, so an object model or a
//! checked expression of the one serves for the other.

mod associations;
mod ecore;
mod names;
#[cfg(test)]
mod tests;
mod uml;
mod use_model;

#[cfg(test)]
pub(crate) use associations::add_missing_associations;
pub(crate) use ecore::as_ecore;
pub(crate) use names::{Names, ecore_name, use_name};
pub(crate) use uml::as_uml;
pub(crate) use use_model::{as_use, restore_use_keywords};
