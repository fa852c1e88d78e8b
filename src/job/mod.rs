//! Whole jobs: joins reading, generating, writing and reporting, for the facade and the command line.

mod assemble;
pub(crate) mod config;
mod confirm;
pub(crate) mod convert;
mod embed;
mod file;
mod folder;
mod format;
mod formula;
mod given;
mod input;
mod instantiate;
mod kept_bytes;
mod names;
mod options;
mod plan;
mod provenance;
mod record;
mod run;
mod suite;
#[cfg(test)]
mod tests;
mod validate;
mod workers;
mod world;

pub(crate) use config::Config;
pub(crate) use file::write_file;
pub(crate) use folder::Changes;
pub use format::Format;
pub(crate) use input::Input;
pub(crate) use instantiate::{Census, Order};
pub use options::{DecisionScope, Options, ReportFormat};
pub(crate) use plan::{plan_document, plan_text};
pub(crate) use run::{Job, Log, Watcher};
pub(crate) use suite::Suite;
pub(crate) use validate::validate;
pub(crate) use workers::on_workers;
