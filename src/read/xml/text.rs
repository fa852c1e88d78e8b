//! Resolves escapes, CDATA and line ends, and remembers where each byte came from.

use super::{Document, Extent};
use crate::source::Snippet;

/// The character that `&name;` stands for. No entity beyond the five of XML is ever expanded.
pub(super) fn reference(name: &str) -> Option<char> {
    let code = match name {
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "amp" => return Some('&'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => name.strip_prefix('#').filter(|code| !code.contains('+'))?,
    };
    let number = code.strip_prefix('x').map_or_else(|| code.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(number.ok()?).filter(|&character| character != '\0')
}

pub(super) fn attribute_value(document: &Document, value: Extent) -> Snippet {
    let mut builder = Builder::new(document, value.start);
    builder.characters(value.start as usize, value.end as usize, &['&', '\r', '\n', '\t'], " ");
    builder.finish()
}

pub(super) struct Builder<'d> {
    document: &'d Document,
    text: String,
    anchors: Vec<(u32, u32)>,
}

impl<'d> Builder<'d> {
    pub fn new(document: &'d Document, start: u32) -> Self {
        Self { document, text: String::new(), anchors: vec![(0, start)] }
    }

    /// Appends a stretch of content that holds no element.
    pub fn content(&mut self, extent: Extent) {
        let (mut at, end) = (extent.start as usize, extent.end as usize);
        while at < end {
            let rest = &self.document.text[at..end];
            let through = |open: &str, close: &str| {
                rest[open.len()..].find(close).map_or(end, |found| at + open.len() + found + close.len())
            };
            at = if rest.starts_with("<![CDATA[") {
                let next = through("<![CDATA[", "]]>");
                self.characters(at + "<![CDATA[".len(), next - "]]>".len(), &['\r'], "\n");
                next
            } else if rest.starts_with("<!--") {
                through("<!--", "-->")
            } else if rest.starts_with('<') {
                through("<", "?>")
            } else {
                let next = rest.find('<').map_or(end, |found| at + found);
                self.characters(at, next, &['&', '\r'], "\n");
                next
            };
        }
    }

    /// Appends text in which each of `special` starts an escape or is white space that stands for `blank`.
    fn characters(&mut self, mut at: usize, end: usize, special: &[char], blank: &str) {
        let source: &'d str = &self.document.text;
        while let Some(found) = source[at..end].find(special) {
            self.append(&source[at..at + found], at);
            at += found;
            let rest = &source[at..end];
            if let Some((name, _)) = rest.strip_prefix('&').and_then(|escape| escape.split_once(';')) {
                self.append(reference(name).unwrap_or('&').encode_utf8(&mut [0; 4]), at);
                at += name.len() + 2;
            } else {
                self.append(blank, at);
                at += if rest.starts_with("\r\n") { 2 } else { 1 };
            }
        }
        self.append(&source[at..end], at);
    }

    fn append(&mut self, text: &str, offset: usize) {
        let anchor = (self.text.len() as u32, offset as u32);
        if self.anchors.last().is_none_or(|last| last.1 + (anchor.0 - last.0) != anchor.1) {
            self.anchors.push(anchor);
        }
        self.text.push_str(text);
    }

    pub fn finish(self) -> Snippet {
        Snippet::new(self.text, self.document.file, self.anchors)
    }
}
