//! A read-only XML tree that knows namespaces and where each part stands in the file.
//!
//! The tree is a flat list in document order, so neither building nor dropping it recurses.

mod parse;
#[cfg(test)]
mod tests;
mod text;

use std::borrow::Cow;
use std::sync::Arc;

use crate::source::{Diagnostic, FileId, Snippet, Sources, Span};

/// The deepest nesting of elements.
pub(crate) const MAX_DEPTH: usize = 1000;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Whether this is the namespace of some version of XMI.
pub(crate) fn is_xmi_namespace(uri: &str) -> bool {
    let uri = uri.trim_start_matches("http://").trim_start_matches("https://");
    ["www.omg.org/XMI", "www.omg.org/spec/XMI", "schema.omg.org/spec/XMI"].iter().any(|start| uri.starts_with(start))
}

/// Whether a file's text is XML rather than OCL, USE or SOIL.
pub(crate) fn looks_like_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    start: u32,
    end: u32,
}

#[derive(Debug)]
struct Node {
    name: Extent,
    /// From the `<` of the start tag to the `>` of the end tag.
    whole: Extent,
    /// Between the tags.
    content: Extent,
    /// Positions in `Document::attributes`.
    attributes: Extent,
    parent: Option<u32>,
    /// The node that follows the last descendant.
    after: u32,
    /// The innermost namespace declaration in force.
    scope: Option<u32>,
}

#[derive(Debug)]
struct RawAttribute {
    name: Extent,
    value: Extent,
}

#[derive(Debug)]
struct Binding {
    prefix: Extent,
    uri: String,
    outer: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct Document {
    pub file: FileId,
    text: Arc<str>,
    nodes: Vec<Node>,
    attributes: Vec<RawAttribute>,
    bindings: Vec<Binding>,
}

impl Document {
    pub fn parse(sources: &Sources, file: FileId) -> Result<Self, Diagnostic> {
        parse::parse(sources.file(file), file)
    }

    pub fn root(&self) -> Element<'_> {
        self.element(0)
    }

    /// The top-level objects of an XMI file: the root, or the children of `xmi:XMI` that are not XMI's own.
    pub fn xmi_roots(&self) -> Vec<Element<'_>> {
        let root = self.root();
        if root.is_xmi() && root.name() == "XMI" {
            root.children().filter(|child| !child.is_xmi()).collect()
        } else {
            vec![root]
        }
    }

    /// The element with this [`Element::index`].
    pub fn element(&self, index: usize) -> Element<'_> {
        Element { document: self, index: index as u32 }
    }

    /// Every element, in document order.
    pub fn elements(&self) -> impl ExactSizeIterator<Item = Element<'_>> {
        (0..self.nodes.len()).map(|index| self.element(index))
    }

    fn slice(&self, extent: Extent) -> &str {
        &self.text[extent.start as usize..extent.end as usize]
    }

    fn span(&self, extent: Extent) -> Span {
        Span { file: self.file, start: extent.start, end: extent.end }
    }
}

fn split_name(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap_or(("", name))
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'d> {
    document: &'d Document,
    index: u32,
}

impl<'d> Element<'d> {
    fn node(self) -> &'d Node {
        &self.document.nodes[self.index()]
    }

    pub fn document(self) -> &'d Document {
        self.document
    }

    /// Its position in document order.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The name as written, prefix included.
    pub fn qualified_name(self) -> &'d str {
        self.document.slice(self.node().name)
    }

    /// The name without its prefix.
    pub fn name(self) -> &'d str {
        split_name(self.qualified_name()).1
    }

    /// Empty if it has none.
    pub fn namespace(self) -> &'d str {
        self.resolve_name(self.qualified_name()).0
    }

    /// Whether it is one of XMI's own elements, such as `xmi:XMI` or `xmi:Extension`.
    pub fn is_xmi(self) -> bool {
        is_xmi_namespace(self.namespace())
    }

    /// The namespace and the local part of a name such as `uml:Class`, here. The namespace of an undeclared prefix
    /// is empty, but EMF takes `xmi` and `xsi` for granted.
    pub fn resolve_name<'n>(self, name: &'n str) -> (&'d str, &'n str) {
        let (prefix, local) = split_name(name);
        let document = self.document;
        let binding = |index: Option<u32>| index.map(|index| &document.bindings[index as usize]);
        let declared = std::iter::successors(binding(self.node().scope), |inner| binding(inner.outer))
            .find(|binding| document.slice(binding.prefix) == prefix);
        let namespace = match (declared, prefix) {
            (Some(binding), _) => &binding.uri,
            (None, "xmi") => "http://www.omg.org/XMI",
            (None, "xsi") => XSI,
            (None, _) => "",
        };
        (namespace, local)
    }

    /// The whole element, end tag included.
    pub fn span(self) -> Span {
        self.document.span(self.node().whole)
    }

    /// The name in the start tag: short enough for a label.
    pub fn name_span(self) -> Span {
        self.document.span(self.node().name)
    }

    /// What lies between the tags; `None` for `<a/>`.
    pub fn content_span(self) -> Option<Span> {
        let node = self.node();
        (node.content.end < node.whole.end).then(|| self.document.span(node.content))
    }

    pub fn parent(self) -> Option<Element<'d>> {
        Some(Element { index: self.node().parent?, ..self })
    }

    pub fn children(self) -> impl Iterator<Item = Element<'d>> + Clone {
        let within = move |index: u32| (index < self.node().after).then_some(Element { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.node().after))
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Element<'d>> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Element<'d>> {
        self.children_named(name).next()
    }

    /// All the elements inside this one, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Element<'d>> {
        (self.index + 1..self.node().after).map(move |index| Element { index, ..self })
    }

    /// All attributes but the namespace declarations.
    pub fn attributes(self) -> impl Iterator<Item = Attribute<'d>> {
        let Extent { start, end } = self.node().attributes;
        self.document.attributes[start as usize..end as usize].iter().map(move |raw| Attribute { element: self, raw })
    }

    /// The attribute of this name that has no prefix.
    pub fn attribute(self, name: &str) -> Option<Attribute<'d>> {
        self.attributes().find(|attribute| attribute.qualified_name() == name)
    }

    /// The value of [`Element::attribute`].
    pub fn get(self, name: &str) -> Option<Cow<'d, str>> {
        self.attribute(name).map(Attribute::value)
    }

    /// `xmi:NAME`, under any prefix and in any version of XMI.
    pub fn xmi(self, name: &str) -> Option<Attribute<'d>> {
        self.attributes().find(|attribute| attribute.name() == name && is_xmi_namespace(attribute.namespace()))
    }

    /// `xsi:NAME`, under any prefix.
    pub fn xsi(self, name: &str) -> Option<Attribute<'d>> {
        self.attributes().find(|attribute| attribute.name() == name && attribute.namespace() == XSI)
    }

    /// `xsi:type` or `xmi:type`.
    pub fn type_attribute(self) -> Option<Attribute<'d>> {
        self.xsi("type").or_else(|| self.xmi("type"))
    }

    /// The namespace and the name of the type that `xsi:type` or `xmi:type` gives.
    pub fn declared_type(self) -> Option<(&'d str, &'d str)> {
        Some(self.resolve_name(self.type_attribute()?.raw_value().trim()))
    }

    /// The text directly inside, with escapes and CDATA resolved and comments left out.
    pub fn text(self) -> Cow<'d, str> {
        let raw = self.document.slice(self.node().content);
        if raw.contains(['&', '<', '\r']) { self.snippet().text.into() } else { raw.into() }
    }

    /// [`Element::text`], with the place of each byte.
    pub fn snippet(self) -> Snippet {
        let Extent { mut start, end } = self.node().content;
        let mut builder = text::Builder::new(self.document, start);
        for child in self.children() {
            builder.content(Extent { start, end: child.node().whole.start });
            start = child.node().whole.end;
        }
        builder.content(Extent { start, end });
        builder.finish()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'d> {
    element: Element<'d>,
    raw: &'d RawAttribute,
}

impl<'d> Attribute<'d> {
    /// The name as written, prefix included.
    pub fn qualified_name(self) -> &'d str {
        self.element.document.slice(self.raw.name)
    }

    /// The name without its prefix.
    pub fn name(self) -> &'d str {
        split_name(self.qualified_name()).1
    }

    /// Empty if it has no prefix.
    pub fn namespace(self) -> &'d str {
        let name = self.qualified_name();
        if name.contains(':') { self.element.resolve_name(name).0 } else { "" }
    }

    /// Whether it belongs to XML, XML Schema or XMI, and so is no feature.
    pub fn is_markup(self) -> bool {
        let namespace = self.namespace();
        namespace == XSI || is_xmi_namespace(namespace) || self.qualified_name().starts_with("xml:")
    }

    fn raw_value(self) -> &'d str {
        self.element.document.slice(self.raw.value)
    }

    /// The value with escapes resolved. As XML demands, a literal tab or line break is a space.
    pub fn value(self) -> Cow<'d, str> {
        let raw = self.raw_value();
        if raw.contains(['&', '\t', '\n', '\r']) { self.snippet().text.into() } else { raw.into() }
    }

    /// [`Attribute::value`], with the place of each byte.
    pub fn snippet(self) -> Snippet {
        text::attribute_value(self.element.document, self.raw.value)
    }

    /// The value, without its quotes.
    pub fn span(self) -> Span {
        self.element.document.span(self.raw.value)
    }

    pub fn name_span(self) -> Span {
        self.element.document.span(self.raw.name)
    }
}
