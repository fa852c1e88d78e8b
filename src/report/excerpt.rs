//! Diagnostics for people: miette's rendering, on a window of the file.

use std::fmt::Display;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceSpan};

use super::message::Location;
use super::{printable, shortened};
use crate::source::{Diagnostic, Severity, Sources, Span};

/// The characters shown before, inside and after the marked text. XMI lines run to many thousands.
const BEFORE: usize = 60;
const INSIDE: usize = 240;
const AFTER: usize = 40;
const MAX_LINES: usize = 6;
/// A message can quote a name or a value of any length.
const MAX_MESSAGE: usize = 2000;

pub(crate) fn render_diagnostic(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_links(false).with_wrap_lines(false);
    let shown = Shown { diagnostic, window: diagnostic.span.map(|span| Window::new(span, sources)) };
    let mut text = String::new();
    match handler.with_context_lines(0).render_report(&mut text, &shown) {
        Ok(()) => text,
        Err(_) => shown.to_string(),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}", shortened(&diagnostic.message, MAX_MESSAGE))]
struct Shown<'a> {
    diagnostic: &'a Diagnostic,
    window: Option<Window>,
}

impl miette::Diagnostic for Shown<'_> {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        let level = match self.diagnostic.severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        };
        Some(Box::new(format!("{level}[{}]", self.diagnostic.code)))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.severity {
            Severity::Note => miette::Severity::Advice,
            Severity::Warning => miette::Severity::Warning,
            Severity::Error => miette::Severity::Error,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(shortened(self.diagnostic.help.as_ref()?, MAX_MESSAGE)))
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(self.window.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let label = self.diagnostic.label.as_ref().map(|label| shortened(label, INSIDE));
        Some(Box::new(std::iter::once(LabeledSpan::new_with_span(label, self.window.as_ref()?.marked))))
    }
}

/// The marked text with a little around it, which still knows its place in the file.
#[derive(Debug)]
struct Window {
    text: String,
    marked: SourceSpan,
    location: Location,
}

impl Window {
    fn new(span: Span, sources: &Sources) -> Self {
        let file = &*sources.file(span.file).text;
        let start = file.floor_char_boundary(span.start as usize);
        let end = file.floor_char_boundary(span.end as usize).max(start);
        let before = file[..start].rsplit('\n').next().unwrap_or_default();
        let before = match before.char_indices().rev().nth(BEFORE) {
            Some((cut, _)) => format!("…{}", printable(&before[cut..])),
            None => printable(before),
        };
        let whole = file[start..end].trim_end_matches(['\r', '\n']);
        let lines = whole.match_indices('\n').nth(MAX_LINES - 1).map_or(whole, |(cut, _)| &whole[..cut]);
        let inside = shortened(lines, INSIDE);
        let is_cut = lines.len() < whole.len() || lines.chars().nth(INSIDE).is_some();
        let rest = if is_cut { "" } else { file[start + whole.len()..].lines().next().unwrap_or_default() };
        Self {
            marked: (before.len(), inside.len()).into(),
            text: format!("{before}{inside}{}\n", shortened(rest, AFTER)),
            location: Location::new(span, sources),
        }
    }
}

impl miette::SourceCode for Window {
    fn read_span(
        &self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn miette::SpanContents<'_> + '_>, MietteError> {
        let Location { file, line, column, .. } = &self.location;
        let (text, lines) = (self.text.as_bytes(), self.text.lines().count());
        Ok(Box::new(MietteSpanContents::new_named(
            printable(file),
            text,
            (0, text.len()).into(),
            line - 1,
            column - 1,
            lines,
        )))
    }
}
