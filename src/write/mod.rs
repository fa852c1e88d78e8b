//! Writes object models and class models. Knows no solver.

mod value_json;
pub(crate) mod xmi;
mod xml;

pub(crate) use value_json::value_to_json;
