//! Reads Ecore models and the OCL in their annotations.

mod annotations;
mod declare;
mod duplicates;
mod facets;
mod files;
mod members;
pub(crate) mod outline;
mod pattern;
mod repair;
#[cfg(test)]
mod tests;
pub(crate) mod types;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::uri::Resolver;
use super::xml::{Document, Element};
use crate::model::{ClassId, ClassModel, DataTypeId, EnumId, FeatureId, OperationId, PackageId};
use crate::ocl::Embedded;
use crate::source::{Diagnostic, FileId, Snippet, Sources};
pub(crate) use annotations::{EMOF, ORIGINAL_NAME, UML2};
use files::Files;
pub(crate) use types::ECORE_URI;

/// Whether the document is an Ecore model, whatever its file is called.
pub(super) fn is_ecore(document: &Document) -> bool {
    document.xmi_roots().into_iter().any(is_package)
}

fn is_package(root: Element<'_>) -> bool {
    root.name() == "EPackage"
}

/// Reads the entries and all that they refer to as one model. `documents` show which parts of Ecore the OCL needs.
pub(crate) fn read(
    entries: Vec<Document>,
    documents: &[Snippet],
    resolver: &Resolver,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> (ClassModel, Vec<Embedded>) {
    let mut files = Files::default();
    for entry in entries {
        files.add_entry(entry, sources, diagnostics);
    }
    files.follow_links(resolver, sources, diagnostics);
    let named_in_ocl = annotations::ecore_names(&files, documents);
    files.add_metamodel(&named_in_ocl, sources);

    let mut lowering = Lowering {
        files: &files,
        model: ClassModel::default(),
        embedded: Vec::new(),
        diagnostics,
        declared: FxHashMap::default(),
        elements: Vec::new(),
        class_elements: Vec::new(),
        data_type_elements: Vec::new(),
        library_types: FxHashMap::default(),
    };
    lowering.declare_all(&named_in_ocl);
    lowering.define_all();
    lowering.repair();
    lowering.read_annotations();
    lowering.model.reindex();
    (lowering.model, lowering.embedded)
}

/// What an element of a file became.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Declared {
    Package(PackageId),
    Class(ClassId),
    Enum(EnumId),
    /// The flag says whether it is one of Java's primitive types.
    DataType(DataTypeId, bool),
    Feature(FeatureId),
    Operation(OperationId),
}

struct Lowering<'f> {
    files: &'f Files,
    model: ClassModel,
    embedded: Vec<Embedded>,
    diagnostics: &'f mut Vec<Diagnostic>,
    declared: FxHashMap<(FileId, usize), Declared>,
    /// The same, in the order of the files.
    elements: Vec<(Element<'f>, Declared)>,
    /// By class id.
    class_elements: Vec<Element<'f>>,
    /// By id, for the data types that a file declares, which come first.
    data_type_elements: Vec<Element<'f>>,
    /// The data types that no file declares, by namespace and name.
    library_types: FxHashMap<(&'static str, String), DataTypeId>,
}

impl<'f> Lowering<'f> {
    fn record(&mut self, element: Element<'f>, declared: Declared) {
        self.declared.insert((element.document().file, element.index()), declared);
        self.elements.push((element, declared));
    }

    fn declared(&self, element: Element<'_>) -> Option<Declared> {
        self.declared.get(&(element.document().file, element.index())).copied()
    }
}

/// The value of one of Ecore's attributes, which XMI also allows as a child element.
fn property<'d>(element: Element<'d>, name: &str) -> Option<Cow<'d, str>> {
    element.get(name).or_else(|| element.child(name).map(Element::text))
}

/// The element's annotations whose source is accepted.
fn annotations_of<'d>(owner: Element<'d>, accepts: impl Fn(&str) -> bool) -> impl Iterator<Item = Element<'d>> {
    owner
        .children_named("eAnnotations")
        .filter(move |annotation| accepts(&property(*annotation, "source").unwrap_or_default()))
}

fn flag(element: Element<'_>, name: &str, default: bool) -> bool {
    property(element, name).map_or(default, |value| value.eq_ignore_ascii_case("true"))
}

fn name_of(element: Element<'_>) -> String {
    property(element, "name").unwrap_or_default().into_owned()
}

/// Whether a name can be that of an XML element or attribute.
pub(crate) fn is_xml_name(name: &str) -> bool {
    let is_letter = |c: char| c == '_' || c.is_ascii_alphabetic() || (c >= 'À' && c.is_alphabetic());
    name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c.is_ascii_digit() || c == '-' || c == '.')
}

/// The XML namespace of a package's classes: its `nsURI`, or one made up for it if that is missing or taken.
pub(crate) fn xml_namespace(model: &ClassModel, package: PackageId) -> Cow<'_, str> {
    let own = &model[package];
    let is_usable = !own.ns_uri.is_empty() && !own.ns_uri.contains(char::is_whitespace);
    if !is_usable || model.packages[..package.index()].iter().any(|earlier| earlier.ns_uri == own.ns_uri) {
        let name: String = own.name.chars().filter(char::is_ascii_alphanumeric).collect();
        format!("urn:ocl-mcdc:{name}:{}", package.index()).into()
    } else {
        own.ns_uri.as_str().into()
    }
}
