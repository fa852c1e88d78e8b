//! What the input files hold beyond the class model and its OCL, and a conversion therefore leaves behind.

use super::ecore::ECORE_URI;
use super::uml::embedded::is_package_of_tests;
use super::uml::is_in_other_language;
use super::uri::has_extension;
use super::use_model::{self, ExtraKind};
use super::xml::{Document, Element, looks_like_xml};
use crate::source::{FileId, Sources};

const COMMENTS: &str = "comments are left out";
const ANNOTATIONS: &str = "annotations are left out";
const STATE_MACHINES: &str = "of state machines only the active state, guards and state invariants are kept";
const VALUE_TYPES: &str = "structured data types and signals become classes";
const INTERFACES: &str = "interfaces become abstract classes";

/// The kinds of UML element that a class model holds as they are.
const CARRIED: [&str; 8] =
    ["Package", "Model", "Class", "AssociationClass", "Association", "Enumeration", "PrimitiveType", "Constraint"];

/// A kind of thing that is not carried over, and the name of one such thing.
pub(crate) type Extra = (String, String);

pub(crate) fn extras(sources: &Sources) -> Vec<Extra> {
    sources.inputs().into_iter().flat_map(|file| extras_of(sources, file)).collect()
}

fn extras_of(sources: &Sources, file: FileId) -> Vec<Extra> {
    let source = sources.file(file);
    let name = source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut found = Vec::new();
    if !looks_like_xml(&source.text) {
        if use_model::has_comments(&source.text) {
            found.push((COMMENTS.to_owned(), name));
        }
        if !has_extension(&source.path, "ocl") {
            for (kind, name) in use_model::extras(&source.text, file) {
                let what = match kind {
                    ExtraKind::Annotation => ANNOTATIONS,
                    ExtraKind::StateMachine => STATE_MACHINES,
                    ExtraKind::DataType => VALUE_TYPES,
                };
                found.push((what.to_owned(), name));
            }
        }
        return found;
    }
    let Ok(document) = Document::parse(sources, file) else { return Vec::new() };
    if source.text.contains("<!--") {
        found.push((COMMENTS.to_owned(), name.clone()));
    }
    let diagrams = source.path.with_extension("notation");
    if std::fs::read(&diagrams).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains("Diagram")) {
        found.push(("diagrams are left out".to_owned(), name));
    }
    for root in document.xmi_roots() {
        if root.attributes().any(|attribute| attribute.name().starts_with("base_")) {
            found.push(("applications of stereotypes are left out".to_owned(), root.name().to_owned()));
        }
        let mut pending = vec![root];
        while let Some(element) = pending.pop() {
            let (extra, looks_inside) = classify(element);
            found.extend(extra);
            if looks_inside {
                let first = pending.len();
                pending.extend(element.children());
                pending[first..].reverse();
            }
        }
    }
    found
}

/// The name of the element, or of the nearest around it that has one.
fn title(element: Element) -> String {
    let mut named = std::iter::successors(Some(element), |inner| inner.parent()).filter_map(|outer| outer.get("name"));
    named.find(|name| !name.is_empty()).unwrap_or_default().into_owned()
}

/// What is lost of the element itself, and whether anything inside it is carried over.
fn classify(element: Element) -> (Option<Extra>, bool) {
    let kind = element.declared_type().map_or(element.name(), |(_, kind)| kind);
    let whole = |what: &str| (Some((what.to_owned(), title(element))), false);
    let partly = |what: &str| (Some((what.to_owned(), title(element))), true);
    let is_set = |attribute: &str| element.get(attribute).is_some_and(|value| !value.is_empty() && value != "false");
    let inside = |outer: &str| {
        element
            .parent()
            .is_some_and(|parent| parent.name() == outer || parent.declared_type().is_some_and(|ty| ty.1 == outer))
    };
    match (element.name(), kind) {
        _ if is_package_of_tests(element) => whole("embedded tests are left out"),
        ("eAnnotations", _) => (annotation(element), false),
        ("ownedComment", _) => whole(COMMENTS),
        ("eTypeParameters" | "ownedTemplateSignature", _) => whole("type parameters are left out"),
        ("profileApplication", _) => whole("applications of profiles are left out"),
        ("Extension", _) => whole("the extensions of other tools are left out"),
        ("ownedReception", _) => whole("receptions are left out"),
        ("defaultValue", _) if inside("ownedParameter") => whole("the defaults of parameters are left out"),
        ("ownedAttribute" | "ownedOperation", _) if inside("Enumeration") => {
            whole("the attributes and operations of enumerations are left out")
        }
        ("packageMerge" | "templateBinding", _) => whole("package merges and template bindings are left out"),
        ("specification", _) if is_in_other_language(element) => whole("constraints that are not in OCL are left out"),
        (_, "StateMachine" | "ProtocolStateMachine") => whole(STATE_MACHINES),
        (_, "Profile" | "Stereotype" | "Extension") => partly("profiles become packages, and stereotypes classes"),
        (_, "Interface") => partly(INTERFACES),
        (_, "EClass") if is_set("interface") => partly(INTERFACES),
        (_, "EClass") if is_set("instanceClassName") => partly("the Java names of classes are left out"),
        (_, "DataType" | "Signal") => partly(VALUE_TYPES),
        ("packagedElement" | "ownedMember" | "nestedClassifier" | "ownedBehavior" | "ownedConnector", _)
            if !CARRIED.contains(&kind) =>
        {
            (
                Some((format!("elements of the kind `{kind}` are left out, or kept as plain classes"), title(element))),
                false,
            )
        }
        _ if is_set("eExceptions") || is_set("raisedException") => partly("the exceptions of operations are left out"),
        _ if is_set("isID") => partly("`isID` is left out"),
        _ if is_set("isLeaf") || is_set("isActive") || is_set("isAbstract") && element.name() == "ownedOperation" => {
            partly("`isLeaf`, `isActive` and the `isAbstract` of operations are left out")
        }
        _ if element.get("direction").is_some_and(|direction| direction.ends_with("out")) => {
            partly("the directions of parameters are left out")
        }
        _ if element.get("visibility").is_some_and(|visibility| visibility != "public") => {
            partly("visibility is left out")
        }
        _ => (None, true),
    }
}

fn annotation(element: Element) -> Option<Extra> {
    let source = element.get("source").unwrap_or_default();
    let has_key = |key: &str| element.children().any(|detail| detail.get("key").is_some_and(|own| own == key));
    match &*source {
        _ if has_key("documentation") => Some((COMMENTS.to_owned(), title(element))),
        _ if source == ECORE_URI || source.contains("OCL") => None,
        _ => Some((ANNOTATIONS.to_owned(), source.into_owned())),
    }
}
