//! Text to syntax trees. Accepts more than OCL 2.4 does, and says where it did.

mod ast;
mod document;
mod expression;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;
mod types;

pub(super) use ast::*;
pub(super) use document::{parse_document, parse_embedded, parse_query};
pub(super) use lexer::is_plain_name;
pub(super) use types::collection_kind;

use crate::source::{Diagnostic, TextRange};

/// How deep parentheses, arguments, `if`, `let` and prefix operators may nest.
pub(crate) const MAX_NESTING: usize = 1_000;

/// The height of a syntax tree, to which each operator of a chain adds one. It bounds every recursive pass.
pub(crate) const MAX_HEIGHT: usize = 10_000;

/// The code of a warning about text that has a clear meaning, but that Eclipse Pivot rejects.
pub(super) const NONSTANDARD: &str = "ocl::nonstandard";

pub(super) fn nonstandard(message: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(NONSTANDARD, message)
}

/// From the start of one range to the end of another.
pub(super) fn join(first: TextRange, last: TextRange) -> TextRange {
    TextRange { start: first.start, end: last.end.max(first.start) }
}
