//! The package of tests that `--embed` adds to a model: where it stands, and whether the user has changed it.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::xmi::{Pointer, Uml, uml_roots};
use crate::read::xml::{Document, Element};
use crate::source::{Diagnostic, FileId, SourceFile, Sources, sha256};

/// The `xmi:id` of the package, and the start of every id inside it.
pub(crate) const PACKAGE_ID: &str = "ocl-mcdc-tests";

/// What the elements of the package may have. Eclipse moves these between attributes and children as it saves.
const PROPERTIES: &[&str] =
    &["name", "value", "body", "language", "classifier", "definingFeature", "instance", "annotatedElement", "href"];

pub(crate) fn find_package(document: &Document) -> Option<Element<'_>> {
    let mut content = uml_roots(document).into_iter().flat_map(Element::descendants);
    content.find(|&element| is_package_of_tests(element))
}

pub(crate) fn is_package_of_tests(element: Element) -> bool {
    element.xmi("id").is_some_and(|id| id.value() == PACKAGE_ID)
}

/// A hash of an element's content, which ends its id so that a later edit can be detected. Numbers are normalized
/// first, because Eclipse leaves out a zero and respells a real when it saves.
pub(crate) fn seal(kind: &str, content: &str) -> String {
    let content = match (kind, content.parse::<f64>()) {
        ("LiteralBoolean", _) => (content == "true").to_string(),
        ("LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural", number) if content != "*" => {
            number.unwrap_or(0.0).to_string()
        }
        _ => content.to_owned(),
    };
    sha256(content.as_bytes())[..6].to_owned()
}

/// Refuses a package in which anything has been added or changed. What the user has deleted is no loss.
pub(crate) fn ensure_unedited(package: Element, source: &SourceFile) -> Result<(), Diagnostic> {
    let span = package.span();
    let comment = source.text[span.start as usize..span.end as usize].find("<!--").map(|at| span.start as usize + at);
    let comment = comment.map(|at| span.file.span(at..at + "<!--".len()));
    let foreign = package.descendants().find(|&element| !is_ours(element)).map(|element| element.origin().span);
    match foreign.or(comment.map(Some)) {
        None => Ok(()),
        Some(span) => {
            let message = format!(
                "the package of tests in `{}` holds something of your own, which would be lost",
                source.path.display()
            );
            let help = "move it out of the package, or delete it, and run again; the model has not been changed";
            Err(Diagnostic::error("embed::edited", message).at(span).label("added or changed by hand").help(help))
        }
    }
}

/// Refuses new content for the package that lacks an element to which the rest of the file refers.
pub(crate) fn ensure_nothing_dangles(package: Element, content: &str) -> Result<(), Diagnostic> {
    let (start, end) = (package.span().start, package.span().end);
    let outside = package.document().elements().filter(|element| !(start..end).contains(&element.span().start));
    let is_lost = |word: &str| {
        let id = word.trim_start_matches('#');
        id.starts_with(PACKAGE_ID) && !content.contains(&format!(":id=\"{id}\""))
    };
    match outside.flat_map(Element::attributes).find(|attribute| attribute.value().split(' ').any(is_lost)) {
        None => Ok(()),
        Some(reference) => {
            let error =
                Diagnostic::error("embed::edited", "something of your own refers to a test that would be taken out");
            Err(error.at(reference.span()).help("remove the reference, and run again; the model has not been changed"))
        }
    }
}

fn is_ours(element: Element) -> bool {
    let mut plain = element.attributes().filter(|attribute| attribute.namespace().is_empty());
    if !plain.all(|attribute| PROPERTIES.contains(&attribute.name())) {
        return false;
    }
    let Some(id) = element.xmi("id").map(|id| id.value()) else {
        return PROPERTIES.contains(&element.name()) && element.name() != "value";
    };
    let last = id.rsplit('.').next().unwrap_or_default();
    let is_sealed = |content: &str| last == seal(element.kind(), content) && element.label().is_empty();
    let text = |property| element.property(property).unwrap_or_default();
    id.starts_with(PACKAGE_ID)
        && match element.name() {
            "packagedElement" if element.kind() == "Package" => last == seal("Package", &element.label()),
            "packagedElement" => last == element.label() || element.label().is_empty(),
            "slot" => true,
            "ownedComment" => is_sealed(&text("body")),
            "value" if element.kind() == "InstanceValue" => match element.pointers("instance").first() {
                Some(Pointer::To(target, _)) => is_sealed(target.rsplit('#').next().unwrap_or_default()),
                _ => true,
            },
            "value" => is_sealed(&(text("value") + text("body"))),
            _ => false,
        }
}

/// The text of the package, with its lines if it has them to itself.
pub(crate) fn extent(package: Element, text: &str) -> Range<usize> {
    let (start, end) = (package.span().start as usize, package.span().end as usize);
    let line_end = ["\r\n", "\n", "\r"].into_iter().find(|line_end| text[end..].starts_with(line_end));
    match (line_start(text, start), line_end) {
        (Some(first), Some(line_end)) => first..end + line_end.len(),
        _ => start..end,
    }
}

/// The start of the line, if only blanks stand between it and the offset.
pub(crate) fn line_start(text: &str, offset: usize) -> Option<usize> {
    let before = text[..offset].trim_end_matches([' ', '\t']);
    before.ends_with(['\n', '\r']).then_some(before.len())
}

/// The bytes of a file with a range of its text replaced. All other bytes stay, whatever the encoding.
pub(crate) fn splice(source: &SourceFile, range: Range<usize>, ascii: &str) -> Vec<u8> {
    let encode = |text: &str| -> Vec<u8> {
        match source.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(text).0.into_owned(),
        }
    };
    // Counted from the end, since the text has lost its byte order mark.
    let offset = |at: usize| source.bytes.len().saturating_sub(encode(&source.text[at..]).len());
    [&source.bytes[..offset(range.start)], &encode(ascii), &source.bytes[offset(range.end)..]].concat()
}

/// The file as it would be without the package; `None` if it has none.
pub(crate) fn without_package(document: &Document, source: &SourceFile) -> Option<Vec<u8>> {
    Some(splice(source, extent(find_package(document)?, &source.text), ""))
}

/// The bytes of any file, less the tests that are embedded in it.
pub(crate) fn model_bytes(sources: &Sources, file: FileId) -> Cow<'_, [u8]> {
    let source = sources.file(file);
    if source.text.contains(PACKAGE_ID)
        && let Ok(document) = Document::parse(sources, file)
        && let Some(bytes) = without_package(&document, source)
    {
        return Cow::Owned(bytes);
    }
    Cow::Borrowed(&source.bytes)
}
