//! Text taken out of a file, which still knows where each byte came from.

use super::{FileId, Span};

/// Byte offsets into the text of a [`Snippet`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TextRange {
    pub start: u32,
    pub end: u32,
}

/// A whole OCL document, or an expression with its XML escapes resolved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snippet {
    pub text: String,
    /// `None` for text that no file holds.
    file: Option<FileId>,
    /// (offset in `text`, offset in the file), ascending. Between two anchors both advance together.
    anchors: Vec<(u32, u32)>,
}

impl Snippet {
    pub fn new(text: String, file: FileId, anchors: Vec<(u32, u32)>) -> Self {
        Self { text, file: Some(file), anchors }
    }

    /// Text that stands unchanged in the file, from `offset` on.
    pub fn verbatim(text: &str, file: FileId, offset: u32) -> Self {
        Self::new(text.to_owned(), file, vec![(0, offset)])
    }

    /// Text that the program composed.
    pub fn synthetic(text: impl Into<String>) -> Self {
        Self { text: text.into(), file: None, anchors: Vec::new() }
    }

    /// A range of the text between two additions, which are placed where the range starts and ends.
    pub fn enclosed(&self, before: &str, range: TextRange, after: &str) -> Self {
        let (start, end) = (before.len() as u32, before.len() as u32 + range.end - range.start);
        let inner = self.anchors.iter().filter(|(text, _)| (range.start..range.end).contains(text));
        let anchors = ((0..=start).map(|at| (at, self.file_offset(range.start))))
            .chain(inner.map(|&(text, file)| (text - range.start + start, file)))
            .chain((end..=end + after.len() as u32).map(|at| (at, self.file_offset(range.end))));
        Self { text: format!("{before}{}{after}", self.slice(range)), file: self.file, anchors: anchors.collect() }
    }

    pub fn whole(&self) -> TextRange {
        TextRange { start: 0, end: self.text.len() as u32 }
    }

    pub fn slice(&self, range: TextRange) -> &str {
        self.text.get(range.start as usize..range.end as usize).unwrap_or_default()
    }

    /// Where a range of the text stands in the file.
    pub fn span(&self, range: TextRange) -> Option<Span> {
        Some(Span { file: self.file?, start: self.file_offset(range.start), end: self.file_offset(range.end) })
    }

    fn file_offset(&self, offset: u32) -> u32 {
        let after = self.anchors.partition_point(|&(text, _)| text <= offset);
        after.checked_sub(1).map_or(offset, |at| self.anchors[at].1 + offset - self.anchors[at].0)
    }
}
