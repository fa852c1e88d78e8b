//! Diagnostics as the library and `--message-format json` give them.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::source::{Diagnostic, Severity, Sources, Span};

/// A complaint about an input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Message {
    /// How serious it is.
    pub severity: Level,
    /// A stable name for the kind of complaint, such as `ocl::unknown_property`.
    pub code: String,
    /// What is wrong.
    pub message: String,
    /// Where, if it is about a place in a file.
    pub location: Option<Location>,
    /// A remark on the text at that place.
    pub label: Option<String>,
    /// What to do about it.
    pub help: Option<String>,
}

/// How serious a [`Message`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// For information.
    Note,
    /// Probably a mistake.
    Warning,
    /// Something could not be used.
    Error,
}

/// A stretch of a file. Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Location {
    /// The path, with `/` between its parts.
    pub file: String,
    /// The first line.
    pub line: usize,
    /// The first column.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column after the last.
    pub end_column: usize,
}

impl Message {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        Self {
            severity: match diagnostic.severity {
                Severity::Note => Level::Note,
                Severity::Warning => Level::Warning,
                Severity::Error => Level::Error,
            },
            code: diagnostic.code.to_owned(),
            message: diagnostic.message.clone(),
            location: diagnostic.span.map(|span| Location::new(span, sources)),
            label: diagnostic.label.clone(),
            help: diagnostic.help.clone(),
        }
    }
}

impl std::fmt::Display for Message {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(Location { file, line, column, .. }) = &self.location {
            write!(f, "{file}:{line}:{column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl Location {
    pub(crate) fn new(span: Span, sources: &Sources) -> Self {
        let file = sources.file(span.file);
        Lines::new(&file.text).locate(shown_path(&file.path), span)
    }
}

/// Where the lines of a text start.
pub(crate) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, starts: std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    pub fn locate(&self, file: String, span: Span) -> Location {
        let [(line, column), (end_line, end_column)] = [span.start, span.end.max(span.start)].map(|offset| {
            let offset = self.text.floor_char_boundary(offset as usize);
            let line = self.starts.partition_point(|&start| start <= offset);
            (line, self.text[self.starts[line - 1]..offset].chars().count() + 1)
        });
        Location { file, line, column, end_line, end_column }
    }
}

/// Relative to the working folder, if it lies in there.
fn shown_path(path: &Path) -> String {
    let inside = std::env::current_dir().ok().and_then(|folder| path.strip_prefix(folder).ok());
    let path = inside.or_else(|| path.strip_prefix(".").ok()).unwrap_or(path);
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// A path as a URI reference.
pub(super) fn uri_of(path: &str) -> String {
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    std::iter::once(scheme.to_owned()).chain(path.bytes().map(escape)).collect()
}
