//! Writes object models and class models. Knows no solver.

pub(crate) mod class_model;
pub(crate) mod json;
mod json_layout;
pub(crate) mod soil;
pub(crate) mod uml;
mod value_json;
pub(crate) mod xmi;
mod xml;

pub(crate) use json_layout::json_bytes;
pub(crate) use value_json::value_to_json;
