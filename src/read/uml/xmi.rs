//! What an XML element of a UML file says, in whichever of XMI's spellings.

use std::borrow::Cow;

use crate::model::Origin;
use crate::read::xml::{Document, Element};
use crate::source::{FileId, Snippet};

/// Identifies an element among all the files.
pub(super) type Key = (FileId, usize);

/// Whether this is the namespace of some version of UML, Eclipse's or the OMG's.
fn is_uml_namespace(uri: &str) -> bool {
    let is_eclipse = uri.contains("eclipse.org/uml2/") && uri.ends_with("/UML");
    let version = uri.split_once("omg.org/spec/UML/").map(|(_, version)| version.trim_end_matches('/'));
    is_eclipse || version.is_some_and(|version| !version.contains('/') || version.ends_with(".xml"))
}

/// The top-level UML elements of a file. Beside them stand the applications of stereotypes.
pub(crate) fn uml_roots(document: &Document) -> Vec<Element<'_>> {
    let is_uml = |root: &Element| {
        is_uml_namespace(root.declared_type().map_or(root.namespace(), |(uri, _)| uri))
            || root.qualified_name() == "uml:Model"
    };
    document.xmi_roots().into_iter().filter(is_uml).collect()
}

pub(crate) fn is_profile(document: &Document) -> bool {
    uml_roots(document).first().is_some_and(|root| root.kind() == "Profile")
}

fn members(document: &Document) -> impl Iterator<Item = Element<'_>> {
    let is_member = |element: &Element| matches!(element.name(), "packagedElement" | "ownedMember" | "ownedRule");
    document.elements().filter(is_member)
}

pub(crate) fn has_instances(document: &Document) -> bool {
    members(document).any(|member| member.kind() == "InstanceSpecification")
}

/// Whether it has more than packages and instances.
pub(crate) fn declares_anything(document: &Document) -> bool {
    members(document).any(|member| !matches!(member.kind(), "Package" | "Model" | "InstanceSpecification"))
}

/// A reference as it is written.
pub(super) enum Pointer<'d> {
    /// An id, or a URI with a fragment; and the element that holds it.
    To(String, Element<'d>),
    /// The target itself stands here.
    Inline(Element<'d>),
}

pub(super) trait Uml<'d>: Copy {
    fn key(self) -> Key;
    /// The name of its metaclass.
    fn kind(self) -> &'d str;
    /// A property that is written as an attribute or as a child.
    fn property(self, name: &str) -> Option<Cow<'d, str>>;
    fn snippets(self, name: &str) -> Vec<Snippet>;
    fn flag(self, name: &str) -> Option<bool>;
    fn pointers(self, name: &str) -> Vec<Pointer<'d>>;
    /// Its `xmi:id`, or else its path.
    fn fragment(self) -> String;
    fn origin(self) -> Origin;
    fn ancestors(self) -> impl Iterator<Item = Element<'d>>;
    /// It and all inside it, without what tools keep for themselves.
    fn content(self) -> Vec<Element<'d>>;

    /// Its name, or nothing.
    fn label(self) -> String {
        self.property("name").map(|name| name.trim().to_owned()).unwrap_or_default()
    }

    fn is(self, name: &str) -> bool {
        self.flag(name) == Some(true)
    }
}

impl<'d> Uml<'d> for Element<'d> {
    fn key(self) -> Key {
        (self.document().file, self.index())
    }

    fn kind(self) -> &'d str {
        self.declared_type().map(|(_, name)| name).unwrap_or(match self.name() {
            "ownedRule" | "precondition" | "postcondition" | "bodyCondition" | "stateInvariant" => "Constraint",
            "ownedAttribute" | "ownedEnd" | "qualifier" => "Property",
            "ownedOperation" => "Operation",
            "ownedStereotype" => "Stereotype",
            "nestedPackage" => "Package",
            "transition" => "Transition",
            name => name,
        })
    }

    fn property(self, name: &str) -> Option<Cow<'d, str>> {
        self.get(name).or_else(|| self.child(name).filter(|child| child.xsi("nil").is_none()).map(Element::text))
    }

    fn snippets(self, name: &str) -> Vec<Snippet> {
        let attribute = self.attribute(name).map(|attribute| attribute.snippet());
        attribute.into_iter().chain(self.children_named(name).map(Element::snippet)).collect()
    }

    fn flag(self, name: &str) -> Option<bool> {
        self.property(name).map(|value| value.trim().eq_ignore_ascii_case("true") || value.trim() == "1")
    }

    fn pointers(self, name: &str) -> Vec<Pointer<'d>> {
        let listed = self.get(name).unwrap_or_default();
        // A reference to another file may follow the name of its type: `uml:Class other.uml#id`.
        let listed = listed.split_whitespace().filter(|word| !word.starts_with("uml:"));
        let nested = self.children_named(name).map(|child| {
            let target = child.attributes().find(|attribute| ["href", "idref", "uuidref"].contains(&attribute.name()));
            let target = target.map(|target| target.value());
            target.map_or(Pointer::Inline(child), |target| Pointer::To(target.trim().to_owned(), child))
        });
        listed.map(|word| Pointer::To(word.to_owned(), self)).chain(nested).collect()
    }

    fn fragment(self) -> String {
        if let Some(id) = self.xmi("id") {
            return id.value().into_owned();
        }
        let roots = self.document().xmi_roots();
        let mut steps = Vec::new();
        for element in std::iter::once(self).chain(self.ancestors()) {
            if let Some(position) = roots.iter().position(|root| root.index() == element.index()) {
                steps.push(if roots.len() == 1 { "/".to_owned() } else { format!("/{position}") });
                break;
            }
            let siblings = element.parent().into_iter().flat_map(|parent| parent.children_named(element.name()));
            let position = siblings.take_while(|sibling| sibling.index() != element.index()).count();
            steps.push(format!("/@{}.{position}", element.name()));
        }
        steps.into_iter().rev().collect()
    }

    fn origin(self) -> Origin {
        let span = self.attribute("name").map_or(self.name_span(), |name| name.span());
        Origin { span: Some(span), fragment: self.fragment() }
    }

    fn ancestors(self) -> impl Iterator<Item = Element<'d>> {
        std::iter::successors(self.parent(), |element| element.parent())
    }

    fn content(self) -> Vec<Element<'d>> {
        let (mut found, mut stack) = (Vec::new(), vec![self]);
        while let Some(element) = stack.pop() {
            found.push(element);
            let first_child = stack.len();
            stack.extend(element.children().filter(|child| child.name() != "eAnnotations" && !child.is_xmi()));
            stack[first_child..].reverse();
        }
        found
    }
}

/// Follows a fragment such as `//@packagedElement.0` or `//Shop/Order`.
pub(super) fn follow_path<'d>(document: &'d Document, path: &str) -> Option<Element<'d>> {
    let mut steps = path.strip_prefix('/')?.split('/');
    let root = *document.xmi_roots().get(steps.next()?.parse().unwrap_or(0))?;
    steps.try_fold(root, |element, step| match step.strip_prefix('@') {
        Some(step) => {
            let (name, position) = step.split_once('.').unwrap_or((step, "0"));
            element.children_named(name).nth(position.parse().ok()?)
        }
        None => element.children().find(|child| child.label() == step),
    })
}
