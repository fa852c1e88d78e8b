//! The public API: one file for each thing that can be done with a [`Model`].
//!
//! These files only start threads and turn diagnostics into messages. The work is shared with the command line.

mod check;
mod convert;
mod embed;
mod error;
mod evaluate;
mod generate;
mod in_memory;
mod instance;
mod instantiate;
mod load;
mod paper;

use std::num::NonZeroUsize;

pub use check::{ModelCheck, Validation};
pub use convert::Conversion;
pub use embed::Embedding;
pub use error::Error;
pub use evaluate::Evaluation;
pub use generate::{FolderCheck, Outcome};
pub use in_memory::{Test, TestSuite};
pub use instance::Instance;
pub use instantiate::{InstantiateOptions, Instantiation};
pub use load::{LoadOptions, Model, Text};
pub use paper::{Experiment, ExperimentOptions, Plan};

use crate::report::Message;
use crate::source::{Diagnostic, Sources};

/// Runs work that is not parallel on a thread with a large stack, as deep OCL would overflow the caller's.
fn on_one_thread<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    on_threads(Some(NonZeroUsize::MIN), work)
}

fn on_threads<T: Send>(jobs: Option<NonZeroUsize>, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    crate::threads::on_threads(jobs, work).map_err(|error| Error::new(&[error], &Sources::default()))?
}

fn messages(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Message> {
    diagnostics.iter().map(|diagnostic| Message::new(diagnostic, sources)).collect()
}
