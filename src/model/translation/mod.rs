//! The same class model in the terms of another notation. Every id keeps its meaning, so an object model or a
//! checked expression of the one serves for the other.

mod associations;
mod ecore;
mod names;
#[cfg(test)]
mod tests;
mod uml;
mod use_model;

pub(crate) use names::{Names, ecore_name, use_name};
