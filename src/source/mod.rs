//! Files, encodings, spans and diagnostics. Knows nothing of models.

mod decode;
mod diagnostic;
mod files;
mod paths;
mod snippet;
mod span;
#[cfg(test)]
mod tests;

pub(crate) use diagnostic::{Diagnostic, MAX_OF_A_KIND, Severity, without_floods};
pub(crate) use files::{SourceFile, Sources, sha256};
pub(crate) use paths::{absolute, normalize, relative};
pub(crate) use snippet::{Snippet, TextRange};
pub(crate) use span::{FileId, Span};

/// The name and version that reports and messages give.
pub(crate) const TOOL: &str = concat!("ocl-mcdc ", env!("CARGO_PKG_VERSION"));
