//! The XML elements of UML, as one file spells them.

use std::path::Path;

use xmltree::{Element, XMLNode};

use crate::model::Origin;
use crate::read::uml::embedded::seal;
use crate::source::{FileId, Sources};
use crate::write::xmi::relative_uri;

pub(super) struct Markup<'a> {
    pub sources: &'a Sources,
    /// The folder of the file that is written.
    pub folder: &'a Path,
    /// The model file into which the elements go, if any.
    pub host: Option<FileId>,
    pub xmi_prefix: String,
    pub uml_prefix: String,
    /// UML has had `LiteralReal` only since 2.4.
    pub has_real_literals: bool,
}

impl Markup<'_> {
    pub fn element(&self, tag: &str, kind: &str, id: &str) -> Element {
        let mut element = self.typed(tag, kind);
        set(&mut element, &format!("{}:id", self.xmi_prefix), id);
        element
    }

    fn typed(&self, tag: &str, kind: &str) -> Element {
        let mut element = Element::new(tag);
        set(&mut element, &format!("{}:type", self.xmi_prefix), &format!("{}:{kind}", self.uml_prefix));
        element
    }

    /// An element whose id ends in a hash of its content, so that a later edit can be detected.
    pub fn sealed(&self, tag: &str, kind: &str, id: &str, content: &str) -> Element {
        self.element(tag, kind, &format!("{id}.{}", seal(kind, content)))
    }

    pub fn package(&self, id: &str, name: &str) -> Element {
        let name = plain(name).replace('\n', " ");
        let mut package = self.sealed("packagedElement", "Package", id, name.trim());
        set(&mut package, "name", name.trim());
        package
    }

    pub fn comment(&self, id: &str, body: &str, about: Option<&str>) -> Element {
        let body = plain(body);
        let mut comment = self.sealed("ownedComment", "Comment", id, &body);
        if let Some(about) = about {
            set(&mut comment, "annotatedElement", about);
        }
        add_text(&mut comment, "body", &body);
        comment
    }

    /// Makes a property of `holder` refer to an element of the model.
    pub fn refer(&self, holder: &mut Element, property: &str, kind: &str, target: &Origin) {
        let file = target.span.map(|span| span.file);
        if file == self.host && !target.fragment.contains([' ', '#', ':']) {
            return set(holder, property, &target.fragment);
        }
        let path = file.filter(|&file| Some(file) != self.host).map(|file| &self.sources.file(file).path);
        let uri = path.map(|path| match path.to_str().filter(|text| text.starts_with("pathmap://")) {
            Some(built_in) => built_in.to_owned(),
            None => relative_uri(path, self.folder),
        });
        let mut reference = self.typed(property, kind);
        set(&mut reference, "href", &format!("{}#{}", uri.unwrap_or_default(), target.fragment));
        add(holder, reference);
    }
}

/// Text for people, without the characters that XML refuses or changes.
fn plain(text: &str) -> String {
    let letters = text.chars().filter(|&letter| letter != '\r');
    letters.map(|letter| if letter != '\n' && is_fragile(letter) { ' ' } else { letter }).collect()
}

pub(super) fn is_fragile(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}' | '\u{FFFE}' | '\u{FFFF}')
}

pub(super) fn set(element: &mut Element, name: &str, value: &str) {
    element.attributes.insert(name.to_owned(), value.to_owned());
}

pub(super) fn add(parent: &mut Element, child: Element) {
    parent.children.push(XMLNode::Element(child));
}

pub(super) fn add_text(parent: &mut Element, tag: &str, text: &str) {
    let mut child = Element::new(tag);
    child.children.push(XMLNode::Text(text.to_owned()));
    add(parent, child);
}
