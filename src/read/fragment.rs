//! Follows EMF's URI fragments through an XMI document, in time that does not grow with the document.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::uri::percent_decode;
use super::xml::{Document, Element};
use crate::source::Span;

/// The references that an element gives a feature, in an attribute or as children with an `href`.
pub(super) fn references(element: Element<'_>, feature: &str) -> Vec<(String, Span)> {
    let mut found = Vec::new();
    if let Some(attribute) = element.attribute(feature) {
        found.extend(split_references(&attribute.value()).map(|token| (token.to_owned(), attribute.span())));
    }
    let links = element.children_named(feature).filter_map(|child| child.attribute("href").or(child.xmi("idref")));
    found.extend(links.map(|link| (link.value().into_owned(), link.span())));
    found
}

/// The references in a list, without the type names that may stand before them.
pub(super) fn split_references(list: &str) -> impl Iterator<Item = &str> {
    list.split_ascii_whitespace().filter(|token| !is_type_name(token))
}

pub(super) fn is_type_name(token: &str) -> bool {
    token.contains(':') && !token.contains('#')
}

/// The URI of another file, empty for this one, and the fragment.
pub(super) fn split_reference(reference: &str) -> (&str, &str) {
    reference.split_once('#').unwrap_or(("", reference))
}

/// Elements by their parent and a name.
type Children = FxHashMap<(usize, String), Vec<usize>>;

/// Elements by the values of their keys.
type Keyed = FxHashMap<Vec<String>, usize>;

pub(super) struct Navigator {
    pub document: Document,
    pub roots: Vec<usize>,
    by_id: OnceCell<FxHashMap<String, usize>>,
    by_feature: OnceCell<Children>,
    by_name: OnceCell<Children>,
    /// For a first sibling and the names of keys.
    by_keys: RefCell<FxHashMap<(usize, Vec<String>), Keyed>>,
}

impl Navigator {
    pub fn new(document: Document) -> Self {
        let roots = document.xmi_roots().into_iter().map(Element::index).collect();
        Self {
            document,
            roots,
            by_id: OnceCell::new(),
            by_feature: OnceCell::new(),
            by_name: OnceCell::new(),
            by_keys: RefCell::default(),
        }
    }

    /// The fragment of a top-level object.
    pub fn root_fragment(&self, position: usize) -> String {
        if self.roots.len() == 1 { "/".to_owned() } else { format!("/{position}") }
    }

    /// The element at a path such as `//@kids.0` or `//Class/feature`, or with this `xmi:id`.
    pub fn find(&self, fragment: &str) -> Option<Element<'_>> {
        let Some(path) = fragment.strip_prefix('/') else {
            let ids = self.by_id.get_or_init(|| {
                let with_id = |element: Element<'_>| Some((element.xmi("id")?.value().into_owned(), element.index()));
                self.document.elements().filter_map(with_id).collect()
            });
            return ids.get(fragment).map(|&index| self.document.element(index));
        };
        let mut segments = path.split('/');
        let position = segments.next().filter(|first| !first.is_empty()).map_or(Some(0), |first| first.parse().ok())?;
        let found = segments.try_fold(*self.roots.get(position)?, |parent, segment| self.step(parent, segment))?;
        Some(self.document.element(found))
    }

    fn step(&self, parent: usize, segment: &str) -> Option<usize> {
        let (children, segment) = match segment.strip_prefix('@') {
            Some(feature) => (self.by_feature.get_or_init(|| self.group(|child| Some(child.name().into()))), feature),
            None => (self.by_name.get_or_init(|| self.group(|child| Some(child.get("name")?.into()))), segment),
        };
        let named = |name: &str| children.get(&(parent, percent_decode(name).into_owned()));
        if let Some((feature, keys)) = segment.strip_suffix(']').and_then(|keyed| keyed.split_once('[')) {
            return self.with_keys(named(feature)?, keys);
        }
        let numbered = || segment.rsplit_once('.').and_then(|(name, at)| named(name)?.get(at.parse::<usize>().ok()?));
        named(segment).and_then(|all| all.first()).or_else(numbered).copied()
    }

    /// The sibling that has the values in `name='a',code='1'`.
    fn with_keys(&self, siblings: &[usize], keys: &str) -> Option<usize> {
        let pairs = keys.split(',').filter_map(|key| key.split_once('='));
        let (names, wanted): (Vec<String>, Vec<String>) = pairs
            .map(|(name, value)| {
                let value = if value == "null" { "" } else { value.trim_matches(['\'', '"']) };
                (name.to_owned(), key_text(&percent_decode(value)))
            })
            .unzip();
        let mut indexes = self.by_keys.borrow_mut();
        let index = indexes.entry((*siblings.first()?, names)).or_insert_with_key(|(_, names)| {
            let values = |element: Element<'_>| {
                names.iter().map(|name| key_text(&element.get(name).unwrap_or_default())).collect()
            };
            siblings.iter().rev().map(|&sibling| (values(self.document.element(sibling)), sibling)).collect()
        });
        index.get(&wanted).copied()
    }

    fn group(&self, name_of: impl Fn(Element<'_>) -> Option<String>) -> Children {
        let mut children = Children::default();
        for child in self.document.elements() {
            if let Some((parent, name)) = child.parent().zip(name_of(child)) {
                children.entry((parent.index(), name)).or_default().push(child.index());
            }
        }
        children
    }
}

/// A file leaves out a key that has its default, which a fragment spells out.
fn key_text(value: &str) -> String {
    if ["0", "0.0", "false"].contains(&value) { String::new() } else { value.to_owned() }
}
