//! What is told to people and machines: diagnostics and the coverage report, in each format. Knows no solver.

mod columns;
mod csv;
#[cfg(any(feature = "cli", test))]
mod excerpt;
mod html;
mod junit;
mod message;
#[cfg(any(feature = "cli", test))]
mod sarif;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
mod text;
mod totals;
mod types;

pub(crate) use columns::columns;
pub(crate) use csv::{csv, csv_cell};
#[cfg(any(feature = "cli", test))]
pub(crate) use excerpt::render_diagnostic;
pub(crate) use html::{TestScenario, TestScenarios, html};
pub(crate) use junit::junit;
pub(crate) use message::Lines;
pub use message::{Level, Location, Message};
#[cfg(any(feature = "cli", test))]
pub(crate) use sarif::sarif;
#[cfg(feature = "cli")]
pub(crate) use text::summary_text;
pub(crate) use totals::{counted, one_line};
pub use types::*;

/// Text that cannot steer a terminal or break an XML file: control characters, line breaks and tabs aside, are replaced.
pub(crate) fn printable(text: &str) -> String {
    let is_unsafe = |c: char| {
        (c.is_control() && !matches!(c, '\n' | '\t'))
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    text.chars().filter(|&c| c != '\r').map(|c| if is_unsafe(c) { '\u{FFFD}' } else { c }).collect()
}

/// Printable, and at most so many characters and an ellipsis.
fn shortened(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((cut, _)) => format!("{}…", printable(&text[..cut])),
        None => printable(text),
    }
}
