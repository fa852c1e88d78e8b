//! Judges object models.

pub(crate) mod instance;
pub(crate) mod named_states;

pub(crate) use instance::validate;
