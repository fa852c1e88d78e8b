//! Gathers the Ecore files that a model consists of, and follows references between them.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::types::{ECORE_URI, Library, OPAQUE_TYPES, builtin};
use super::{duplicates, is_ecore, outline};
use crate::read::fragment::{Navigator, references, split_reference};
use crate::read::uri::{Resolver, split_fragment};
use crate::read::xml::{Document, Element};
use crate::source::{Diagnostic, FileId, Sources, Span};

/// The features of Ecore through which a model can depend on another file.
const LINKS: [&str; 5] = ["eType", "eSuperTypes", "eClassifier", "eOpposite", "eTypeParameter"];
pub(super) const METAMODEL: &str = include_str!("metamodel.outline");

pub(super) struct Unit {
    pub navigator: Navigator,
    /// `None` for Ecore's own metamodel.
    pub path: Option<PathBuf>,
    /// Where each URI in the file leads; `None` if nowhere.
    links: FxHashMap<String, Option<usize>>,
}

impl Unit {
    pub fn roots(&self) -> impl Iterator<Item = Element<'_>> {
        self.navigator.roots.iter().map(|&index| self.navigator.document.element(index))
    }

    fn namespaces(&self) -> Vec<String> {
        let packages = self.navigator.document.elements().filter_map(|element| element.get("nsURI"));
        packages.filter(|uri| !uri.is_empty()).map(String::from).collect()
    }
}

/// What a reference leads to.
pub(super) enum Target<'f> {
    Element(Element<'f>),
    LibraryType(Library, String),
    /// The file is missing, which has been reported.
    MissingFile,
    MissingElement,
}

#[derive(Default)]
pub(super) struct Files {
    pub units: Vec<Unit>,
    by_file: FxHashMap<FileId, usize>,
    by_namespace: FxHashMap<String, usize>,
    /// The classes of Ecore that are referred to.
    ecore_classes: Vec<String>,
    metamodel: Option<usize>,
}

impl Files {
    /// Adds a file, unless it is a second copy of a model that is there.
    pub fn add_entry(&mut self, document: Document, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
        let namespace = document.xmi_roots().first().and_then(|root| root.get("nsURI")).map(String::from);
        let path = &sources.file(document.file).path;
        match namespace.as_ref().and_then(|namespace| self.units[*self.by_namespace.get(namespace)?].path.as_ref()) {
            _ if self.by_file.contains_key(&document.file) => {}
            Some(first) => {
                let message = format!("`{}` is left out: `{}` has the same `nsURI`", path.display(), first.display());
                diagnostics.push(Diagnostic::warning("ecore::same_namespace", message));
            }
            None => {
                self.add(document, Some(path.clone()));
            }
        }
    }

    fn add(&mut self, document: Document, path: Option<PathBuf>) -> usize {
        let index = self.units.len();
        self.by_file.insert(document.file, index);
        let unit = Unit { navigator: Navigator::new(document), path, links: FxHashMap::default() };
        for namespace in unit.namespaces() {
            self.by_namespace.entry(namespace).or_insert(index);
        }
        self.units.push(unit);
        index
    }

    /// Adds every file that those so far refer to, directly or not.
    pub fn follow_links(&mut self, resolver: &Resolver, sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>) {
        let mut missing = Vec::new();
        let mut next = 0;
        while let Some(unit) = self.units.get(next) {
            let base = unit.path.clone().unwrap_or_default();
            for (reference, span) in external_references(&unit.navigator.document) {
                let (uri, fragment) = split_fragment(&reference);
                if Library::at(uri) == Some(Library::Ecore) {
                    self.ecore_classes.extend(fragment.and_then(ecore_class).map(String::from));
                }
                if Library::at(uri).is_none() && !self.units[next].links.contains_key(uri) {
                    let found = self.open(uri, &base, resolver, sources, diagnostics);
                    self.units[next].links.insert(uri.to_owned(), found);
                    if found.is_none() {
                        missing.push((next, uri.to_owned(), span));
                    }
                }
            }
            next += 1;
        }
        // A file that came later may declare a namespace that an earlier one asked for.
        for (unit, uri, span) in missing {
            match self.by_namespace.get(&uri) {
                Some(&found) => {
                    self.units[unit].links.insert(uri, Some(found));
                }
                None => diagnostics.push(
                    Diagnostic::warning("ecore::missing_file", format!("cannot find the Ecore model `{uri}`"))
                        .at(span)
                        .label("what it declares is left out")
                        .help("put it beside this file, or map its URI to a file in `ocl-mcdc.toml`"),
                ),
            }
        }
    }

    fn open(
        &mut self,
        uri: &str,
        base: &Path,
        resolver: &Resolver,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<usize> {
        // A bare word can be both a namespace and the name of a file.
        if let Some(&known) = self.by_namespace.get(uri) {
            return Some(known);
        }
        let path = resolver.locate(uri, base)?;
        let file = sources.read(&path).map_err(|error| diagnostics.push(error)).ok()?;
        if let Some(&known) = self.by_file.get(&file) {
            return Some(known);
        }
        let document = Document::parse(sources, file).map_err(|error| diagnostics.push(error)).ok()?;
        if is_ecore(&document) { Some(self.add(document, Some(path))) } else { None }
    }

    /// Adds as much of Ecore's own metamodel as the files and the names in their OCL call for.
    pub fn add_metamodel(&mut self, named_in_ocl: &[String], sources: &mut Sources) {
        let named = named_in_ocl.iter().filter_map(|name| ecore_class(name));
        let wanted: Vec<&str> = self.ecore_classes.iter().map(String::as_str).chain(named).collect();
        self.metamodel = self.by_namespace.get(ECORE_URI).copied();
        if !wanted.is_empty() && self.metamodel.is_none() {
            let outline = if wanted.iter().all(|&name| name == "EObject") { "class EObject" } else { METAMODEL };
            let file = sources.add_text("Ecore.ecore", &outline::render("ecore", ECORE_URI, outline));
            self.metamodel = Document::parse(sources, file).ok().map(|document| self.add(document, None));
        }
    }

    /// Follows a reference that stands in the element `from`.
    pub fn target(&self, from: Element<'_>, reference: &str) -> Target<'_> {
        let own = self.by_file[&from.document().file];
        let (uri, fragment) = split_reference(reference);
        let unit = match Library::at(uri) {
            _ if uri.is_empty() => Some(own),
            Some(Library::Ecore) if ecore_class(fragment).is_some() => self.metamodel,
            Some(library) => return Target::LibraryType(library, fragment.trim_start_matches('/').to_owned()),
            None => self.units[own].links.get(uri).copied().flatten(),
        };
        let Some(navigator) = unit.map(|unit| &self.units[unit].navigator) else { return Target::MissingFile };
        // Other tools write `#Class` for `#//Class`.
        let found = navigator.find(fragment).or_else(|| navigator.find(&format!("//{fragment}")));
        found.map_or(Target::MissingElement, Target::Element)
    }
}

/// The class of Ecore that a name or a fragment starts with.
pub(super) fn ecore_class(fragment: &str) -> Option<&str> {
    let name = fragment.trim_start_matches('/').split('/').next()?;
    let is_data_type = builtin(name).is_some() || OPAQUE_TYPES.contains(&name);
    let mut declared = METAMODEL.split("class ").skip(1).filter_map(|rest| rest.split_whitespace().next());
    (!is_data_type && declared.any(|class| class == name)).then_some(name)
}

fn external_references(document: &Document) -> Vec<(String, Span)> {
    let mut found = Vec::new();
    let mut pending = document.xmi_roots();
    while let Some(element) = pending.pop() {
        if element.name() == "eAnnotations" {
            found.extend(imports(element).into_iter().map(|(_, uri, span)| (uri, span)));
            continue;
        }
        let links = LINKS.iter().flat_map(|link| references(element, link));
        found.extend(links.filter(|(reference, _)| !split_reference(reference).0.is_empty()));
        // A reference whose type is an unbounded type parameter holds any object.
        if element.name() == "eTypeParameters" {
            found.push((format!("{ECORE_URI}#//EObject"), element.name_span()));
        }
        pending.extend(element.children().chain(duplicates::operations(element)));
    }
    found.sort_by_key(|&(_, span)| span);
    found
}

/// The alias, the URI and the place of each import that an OCLinEcore annotation records.
pub(super) fn imports(annotation: Element<'_>) -> Vec<(String, String, Span)> {
    if annotation.get("source").as_deref() != Some("http://www.eclipse.org/OCL/Import") {
        return Vec::new();
    }
    let import = |detail: Element<'_>| {
        let uri = detail.attribute("value").filter(|uri| !uri.value().starts_with('#'))?;
        Some((detail.get("key").unwrap_or_default().into_owned(), uri.value().into_owned(), uri.span()))
    };
    annotation.children_named("details").filter_map(import).collect()
}
