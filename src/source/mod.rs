//! Files, encodings, spans and diagnostics. Knows nothing of models.

mod decode;
mod diagnostic;
mod files;
mod snippet;
#[cfg(test)]
mod tests;

pub(crate) use diagnostic::{Diagnostic, MAX_OF_A_KIND, Severity, without_floods};
pub(crate) use files::{FileId, SourceFile, Sources, Span, sha256};
pub(crate) use snippet::{Snippet, TextRange};
