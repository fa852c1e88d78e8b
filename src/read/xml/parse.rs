//! Builds the tree from quick-xml's events, and adds the checks of well-formedness that it leaves out.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};

use super::{Binding, Document, Extent, MAX_DEPTH, Node, RawAttribute, text};
use crate::source::{Diagnostic, FileId, SourceFile};

/// The most namespace declarations in force at one element.
const MAX_NAMESPACES: usize = 2000;

/// The most elements in a file. Unit tests make do with less.
pub(super) const MAX_ELEMENTS: usize = if cfg!(test) { 300_000 } else { 10_000_000 };

pub(super) fn parse(source: &SourceFile, file: FileId) -> Result<Document, Diagnostic> {
    let document =
        Document { file, text: source.text.clone(), nodes: Vec::new(), attributes: Vec::new(), bindings: Vec::new() };
    // quick-xml would skip a second byte order mark without counting it.
    let text = source.text.trim_start_matches('\u{FEFF}');
    let skipped = source.text.len() - text.len();
    let mut parser = Parser { source, document, open: Vec::new() };
    let mut reader = Reader::from_str(text);
    loop {
        let start = skipped + reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| parser.explain(&error, start))?;
        let range = start..skipped + reader.buffer_position() as usize;
        match event {
            Event::Start(tag) => parser.open(&tag, range)?,
            Event::Empty(tag) => {
                parser.open(&tag, range.clone())?;
                parser.close(range.end..range.end);
            }
            Event::End(_) => parser.close(range),
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if parser.open.is_empty() => {
                parser.outside_root(range)?
            }
            Event::GeneralRef(_) => parser.check_escapes(range)?,
            Event::DocType(_) if !parser.open.is_empty() => {
                return Err(parser.malformed("a DOCTYPE stands inside an element", range));
            }
            Event::Eof => return parser.finish(),
            _ => {}
        }
    }
}

struct Parser<'s> {
    source: &'s SourceFile,
    document: Document,
    /// The elements whose end tag is still to come, each with the number of namespace declarations in force.
    open: Vec<(u32, usize)>,
}

fn extent(range: Range<usize>) -> Extent {
    Extent { start: range.start as u32, end: range.end as u32 }
}

impl Parser<'_> {
    fn open(&mut self, tag: &BytesStart<'_>, range: Range<usize>) -> Result<(), Diagnostic> {
        let name = range.start + 1..range.start + 1 + tag.name().0.len();
        if name.is_empty() {
            return Err(self.malformed("`<` starts no tag", range.start..name.end).help("write `<` as `&lt;`"));
        }
        if self.open.is_empty() && !self.document.nodes.is_empty() {
            return Err(self.malformed("a second root element follows the first", name));
        }
        if self.open.len() >= MAX_DEPTH {
            let message = format!("elements are nested deeper than the limit of {MAX_DEPTH}");
            return Err(Diagnostic::error("xml::too_deep", message).at(self.document.file.span(name)));
        }
        if self.document.nodes.len() >= MAX_ELEMENTS {
            let message = format!("there are more elements than the limit of {MAX_ELEMENTS}");
            return Err(Diagnostic::error("xml::too_many_elements", message).at(self.document.file.span(name)));
        }
        let (parent, in_force) = self.open.last().map_or((None, 0), |&(parent, in_force)| (Some(parent), in_force));
        let mut scope = parent.and_then(|parent| self.document.nodes[parent as usize].scope);
        let (first_attribute, first_binding) = (self.document.attributes.len(), self.document.bindings.len());
        self.read_attributes(tag, name.start, &mut scope)?;
        let in_force = in_force + self.document.bindings.len() - first_binding;
        if in_force > MAX_NAMESPACES {
            let message = format!("more namespaces are declared than the limit of {MAX_NAMESPACES}");
            return Err(Diagnostic::error("xml::too_many_namespaces", message).at(self.document.file.span(name)));
        }
        self.open.push((self.document.nodes.len() as u32, in_force));
        self.document.nodes.push(Node {
            name: extent(name),
            content: extent(range.end..range.end),
            whole: extent(range),
            attributes: extent(first_attribute..self.document.attributes.len()),
            parent,
            after: 0,
            scope,
        });
        Ok(())
    }

    fn read_attributes(
        &mut self,
        tag: &BytesStart<'_>,
        start: usize,
        scope: &mut Option<u32>,
    ) -> Result<(), Diagnostic> {
        // quick-xml returns names and raw values as slices of the tag, so their offsets follow from their addresses.
        let range_of = |part: &str| {
            let offset = start + (part.as_ptr().addr() - tag.as_ptr().addr());
            offset..offset + part.len()
        };
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|error| self.explain_attribute(&error, start))?;
            let (name, value) = (range_of(attribute.key.0), range_of(&attribute.value));
            if let Some(found) = attribute.value.find('<') {
                let at = value.start + found;
                return Err(self.malformed("`<` stands in an attribute value", at..at + 1).help("write it as `&lt;`"));
            }
            self.check_escapes(value.clone())?;
            let declared = if attribute.key.0 == "xmlns" { Some("") } else { attribute.key.0.strip_prefix("xmlns:") };
            if let Some(prefix) = declared {
                let uri = text::attribute_value(&self.document, extent(value)).text;
                let outer = scope.replace(self.document.bindings.len() as u32);
                self.document.bindings.push(Binding { prefix: extent(name.end - prefix.len()..name.end), uri, outer });
            } else {
                self.document.attributes.push(RawAttribute { name: extent(name), value: extent(value) });
            }
        }
        Ok(())
    }

    fn close(&mut self, end_tag: Range<usize>) {
        let after = self.document.nodes.len() as u32;
        if let Some((index, _)) = self.open.pop() {
            let node = &mut self.document.nodes[index as usize];
            (node.content.end, node.whole.end, node.after) = (end_tag.start as u32, end_tag.end as u32, after);
        }
    }

    fn check_escapes(&self, range: Range<usize>) -> Result<(), Diagnostic> {
        let raw = &self.source.text[range.clone()];
        for (found, _) in raw.match_indices('&') {
            let at = range.start + found;
            let name = raw[found + 1..].split_once(';').map(|(name, _)| name);
            let Some(name) = name.filter(|name| !name.contains([' ', '&'])) else {
                return Err(self.bare_ampersand(at));
            };
            if text::reference(name).is_none() {
                return Err(Diagnostic::error("xml::entity", format!("`&{name};` is not an escape that XML defines"))
                    .at(self.document.file.span(at..at + name.len() + 2))
                    .help("entities are never expanded: write the text itself"));
            }
        }
        Ok(())
    }

    fn outside_root(&self, range: Range<usize>) -> Result<(), Diagnostic> {
        // Old Windows tools end a file with Ctrl-Z.
        match self.source.text[range.clone()].find(|c: char| !c.is_whitespace() && c != '\u{1A}') {
            Some(found) => {
                Err(self.malformed("text stands outside the root element", self.character(range.start + found)))
            }
            None => Ok(()),
        }
    }

    fn finish(self) -> Result<Document, Diagnostic> {
        match self.open.last() {
            Some(&(index, _)) => {
                let element = self.document.element(index as usize);
                let place = format!("before `</{}>`", element.qualified_name());
                Err(self.cut_short(&place).at(element.name_span()).label("never closed"))
            }
            None if self.document.nodes.is_empty() => Err(self.cut_short("before its first element")),
            None => Ok(self.document),
        }
    }

    fn explain(&self, error: &Error, at: usize) -> Diagnostic {
        let here = self.character(at);
        let rest = self.source.text.get(here.end..).unwrap_or_default();
        match error {
            Error::Syntax(
                SyntaxError::UnclosedDoubleQuotedAttributeValue | SyntaxError::UnclosedSingleQuotedAttributeValue,
            ) if rest.contains('<') => {
                self.malformed("a quote in this tag is never closed", here).help("write `\"` in a value as `&quot;`")
            }
            Error::Syntax(SyntaxError::InvalidBangMarkup) if rest.contains('>') => {
                self.malformed("`<!` starts neither a comment nor CDATA", here)
            }
            Error::IllFormed(IllFormedError::UnclosedReference) if rest.contains('<') => self.bare_ampersand(at),
            Error::Syntax(_) | Error::IllFormed(IllFormedError::UnclosedReference) => {
                self.cut_short("in the middle of its markup").at(self.document.file.span(here)).label("never closed")
            }
            Error::IllFormed(reason) => self.malformed(&reason.to_string(), here),
            other => self.malformed(&other.to_string(), here),
        }
    }

    fn explain_attribute(&self, error: &AttrError, start: usize) -> Diagnostic {
        let (what, offset) = match *error {
            AttrError::ExpectedEq(offset) => ("`=` must follow the name of an attribute", offset),
            AttrError::ExpectedValue(offset) => ("an attribute has no value", offset),
            AttrError::UnquotedValue(offset) => ("an attribute value is not in straight quotes", offset),
            AttrError::ExpectedQuote(offset, _) => ("an attribute value has no closing quote", offset),
            AttrError::Duplicated(offset, _) => ("an attribute is given twice", offset),
        };
        self.malformed(what, self.character(start + offset))
    }

    fn character(&self, at: usize) -> Range<usize> {
        let text = &self.source.text;
        let start = text.floor_char_boundary(at);
        start..text.ceil_char_boundary(start + 1)
    }

    fn bare_ampersand(&self, at: usize) -> Diagnostic {
        self.malformed("`&` starts no escape", self.character(at)).help("write it as `&amp;`")
    }

    fn malformed(&self, what: &str, range: Range<usize>) -> Diagnostic {
        let message = format!("`{}` is not well-formed XML: {what}", self.source.path.display());
        Diagnostic::error("xml::malformed", message).at(self.document.file.span(range))
    }

    fn cut_short(&self, place: &str) -> Diagnostic {
        let message = format!("`{}` is cut short: it ends {place}", self.source.path.display());
        Diagnostic::error("source::cut_short", message).help("restore the whole file")
    }
}
