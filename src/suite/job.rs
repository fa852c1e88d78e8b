//! What one run is given, and where it puts its diagnostics.

use crate::config::Options;
use crate::input::Input;
use crate::progress::Watcher;
use crate::source::{Diagnostic, Sources};

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub input: &'a Input,
    pub options: &'a Options,
    pub watcher: &'a dyn Watcher,
}

/// The diagnostics of a job, and the files that they point into: the input's, and the instances.
pub(crate) struct Log {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Log {
    pub fn new(input: &Input) -> Self {
        Self { sources: input.sources.clone(), diagnostics: Vec::new() }
    }
}
