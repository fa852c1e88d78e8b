//! The one error type of the library.

use std::fmt;

use crate::report::{Level, Message};
use crate::source::{Diagnostic, Sources};

/// Nothing could be done. It displays as its errors, one to a line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    /// The reasons, with any warnings that came before them.
    pub messages: Vec<Message>,
}

impl Error {
    pub(super) fn new(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self { messages: super::messages(diagnostics, sources) }
    }

    /// Whether the run ended because its [`Monitor`](crate::Monitor) cancelled it.
    pub fn is_cancelled(&self) -> bool {
        self.messages.iter().any(|message| message.code == "job::interrupted")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.messages.iter().filter(|message| message.severity == Level::Error);
        f.write_str(&errors.map(Message::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}
