//! Follows EMF's URI fragments through an XMI document, in time that does not grow with the document.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::uri::percent_decode;
use super::xml::{Document, Element};
use crate::model::Value;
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

/// The URI of another file, empty for this one, and the fragment without the `?comment?` that EMF allows after it.
pub(super) fn split_reference(reference: &str) -> (&str, &str) {
    let (uri, fragment) = reference.split_once('#').unwrap_or(("", reference));
    let before_comment = fragment.strip_suffix('?').and_then(|open| open.rsplit_once('?'));
    (uri, before_comment.map(|(before, _)| before).filter(|before| !before.is_empty()).unwrap_or(fragment))
}

/// Elements by their parent and a name.
type Children = FxHashMap<(usize, String), Vec<usize>>;

/// Elements by the values of their keys.
type Keyed = FxHashMap<Vec<Vec<Value>>, usize>;

/// Says what the keys in a step such as `@parts[name='a']` stand for.
pub(super) trait Keys {
    /// The values that an element has for a key.
    fn held(&self, element: Element<'_>, key: &str) -> Vec<Value>;

    /// The value that a text spells for that key.
    fn spelt(&self, element: Element<'_>, key: &str, text: &str) -> Option<Value>;
}

/// Compares the text of attributes, for want of a model.
struct AsWritten;

impl Keys for AsWritten {
    fn held(&self, element: Element<'_>, key: &str) -> Vec<Value> {
        element.get(key).map(Value::string).into_iter().collect()
    }

    fn spelt(&self, _: Element<'_>, _: &str, text: &str) -> Option<Value> {
        Some(Value::string(text))
    }
}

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
        self.find_by(fragment, &AsWritten)
    }

    /// One navigator must always be given the same `keys`, as it remembers their answers.
    pub fn find_by(&self, fragment: &str, keys: &dyn Keys) -> Option<Element<'_>> {
        let Some(path) = fragment.strip_prefix('/') else {
            let ids = self.by_id.get_or_init(|| {
                let with_id = |element: Element<'_>| Some((element.xmi("id")?.value().into_owned(), element.index()));
                self.document.elements().filter_map(with_id).collect()
            });
            return ids.get(fragment).map(|&index| self.document.element(index));
        };
        let mut segments = path.split('/');
        let position = segments.next().filter(|first| !first.is_empty()).map_or(Some(0), |first| first.parse().ok())?;
        let found =
            segments.try_fold(*self.roots.get(position)?, |parent, segment| self.step(parent, segment, keys))?;
        Some(self.document.element(found))
    }

    fn step(&self, parent: usize, segment: &str, keys: &dyn Keys) -> Option<usize> {
        // Of several elements for a single-valued feature the last counts, and of namesakes the first.
        let pick = if segment.starts_with('@') { <[usize]>::last } else { <[usize]>::first };
        let (children, segment) = match segment.strip_prefix('@') {
            Some(feature) => (self.by_feature.get_or_init(|| self.group(|child| Some(child.name().into()))), feature),
            None => (self.by_name.get_or_init(|| self.group(|child| Some(child.get("name")?.into()))), segment),
        };
        let named = |name: &str| children.get(&(parent, percent_decode(name).into_owned()));
        if let Some((feature, predicate)) = segment.strip_suffix(']').and_then(|keyed| keyed.split_once('[')) {
            return self.with_keys(named(feature)?, predicate, keys);
        }
        let numbered = || segment.rsplit_once('.').and_then(|(name, at)| named(name)?.get(at.parse::<usize>().ok()?));
        named(segment).and_then(|all| pick(all)).or_else(numbered).copied()
    }

    /// The sibling that has the values in `name='a',code='1'`.
    fn with_keys(&self, siblings: &[usize], predicate: &str, keys: &dyn Keys) -> Option<usize> {
        let first = self.document.element(*siblings.first()?);
        let (mut names, mut wanted) = (Vec::new(), Vec::new());
        for (name, texts) in parse_predicate(predicate)? {
            let values = texts.into_iter().map(|text| keys.spelt(first, name, &percent_decode(text)));
            wanted.push(values.collect::<Option<Vec<_>>>()?);
            names.push(name.to_owned());
        }
        let mut indexes = self.by_keys.borrow_mut();
        let index = indexes.entry((first.index(), names)).or_insert_with_key(|(_, names)| {
            let values = |element| names.iter().map(|name| keys.held(element, name)).collect();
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

/// Each key of `a='x',b=null,c=['y','z']` with its values.
fn parse_predicate(mut rest: &str) -> Option<Vec<(&str, Vec<&str>)>> {
    let mut keys: Vec<(&str, Vec<&str>)> = Vec::new();
    while !rest.is_empty() {
        if let Some(quote) = rest.chars().next().filter(|first| matches!(first, '\'' | '"')) {
            let text;
            (text, rest) = rest[1..].split_once(quote)?;
            keys.last_mut()?.1.push(text);
        } else if let Some(after) =
            rest.strip_prefix("null").filter(|after| after.is_empty() || after.starts_with([',', ']']))
        {
            rest = after;
        } else {
            let name;
            (name, rest) = rest.split_once('=')?;
            keys.push((name, Vec::new()));
        }
        rest = rest.trim_start_matches(['[', ',', ']']);
    }
    Some(keys)
}
