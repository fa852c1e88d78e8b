//! Whole jobs: joins reading, generating, writing and reporting, for the facade and the command line.

pub(crate) mod convert;
mod file;
mod input;
mod validate;
mod workers;

pub(crate) use file::{replace_file, write_file};
pub(crate) use input::Input;
pub(crate) use validate::{structural_faults, validate};
pub(crate) use workers::on_workers;
