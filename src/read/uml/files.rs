//! The files of a model, and the references between them.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::ocl_of;
use super::xmi::{Pointer, Uml, follow_path, is_profile, uml_roots};
use super::{metamodel, primitives};
use crate::read::uri::{Resolver, percent_decode, split_fragment};
use crate::read::xml::{Document, Element};
use crate::source::{Diagnostic, FileId, Sources};

/// The references whose targets are part of the class model.
const FOLLOWED: &[&str] = &[
    "type",
    "general",
    "contract",
    "memberEnd",
    "association",
    "packagedElement",
    "nestedClassifier",
    "ownedBehavior",
    "classifierBehavior",
    "submachine",
    "event",
    "operation",
    "signal",
    "constrainedElement",
    "classifier",
];
/// The references to whole packages, which may be of no concern to the constraints.
const IMPORTS: &[&str] = &["importedPackage", "mergedPackage", "importedElement", "appliedProfile"];

pub(super) struct File {
    pub document: Document,
    /// It describes UML or a tool, or is a profile without OCL: its stereotypes and rules are not under test.
    pub is_library: bool,
    ids: FxHashMap<String, usize>,
    /// The files that its URIs stand for, by position.
    neighbours: FxHashMap<String, usize>,
}

impl File {
    pub fn new(document: Document, is_library: bool) -> Self {
        let mut ids = FxHashMap::default();
        for element in document.elements() {
            for id in ["id", "uuid"].into_iter().filter_map(|name| element.xmi(name)) {
                ids.entry(id.value().into_owned()).or_insert(element.index());
            }
        }
        Self { document, is_library, ids, neighbours: FxHashMap::default() }
    }

    pub fn find(&self, fragment: &str) -> Option<Element<'_>> {
        let decoded = percent_decode(fragment);
        // Eclipse may append a description: `id?Model/Class?`.
        let bare = decoded.split('?').next().unwrap_or_default();
        match [fragment, &decoded, bare].iter().find_map(|id| self.ids.get(*id)) {
            Some(&index) => Some(self.document.element(index)),
            None => follow_path(&self.document, bare),
        }
    }
}

/// The main file comes first.
pub(super) struct Files {
    pub all: Vec<File>,
    metamodel: Option<usize>,
}

/// A URI in a file, and whether the model needs what it leads to.
struct Mention {
    uri: String,
    is_needed: bool,
    span: crate::source::Span,
}

impl Files {
    pub fn load(
        entries: Vec<Document>,
        resolver: &Resolver,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let entries = entries.into_iter().map(|document| {
            let is_library = is_of_a_tool(&sources.file(document.file).path.to_string_lossy());
            File::new(document, is_library)
        });
        let mut files = Self { all: entries.collect(), metamodel: None };
        let mut reported = FxHashSet::default();
        let mut next = 0;
        while let Some(file) = files.all.get(next) {
            let base = sources.file(file.document.file).path.clone();
            let mentions = if file.is_library { Vec::new() } else { mentions(&file.document) };
            for mention in mentions {
                match files.open(&mention, &base, resolver, sources) {
                    Ok(Some(position)) => {
                        files.all[next].neighbours.insert(mention.uri, position);
                    }
                    Err(warning) if reported.insert(mention.uri) => diagnostics.push(warning.at(mention.span)),
                    Ok(None) | Err(_) => {}
                }
            }
            next += 1;
        }
        files
    }

    fn open(
        &mut self,
        mention: &Mention,
        base: &Path,
        resolver: &Resolver,
        sources: &mut Sources,
    ) -> Result<Option<usize>, Diagnostic> {
        let uri = &mention.uri;
        let is_metamodel = metamodel::is_named_by(uri);
        if primitives::is_library(uri) || ((is_metamodel || is_of_a_tool(uri)) && !mention.is_needed) {
            return Ok(None);
        }
        let file = match resolver.locate(uri, base) {
            Some(path) => sources.read(&path).map_err(|error| unusable(uri, &error))?,
            None if is_metamodel && self.metamodel.is_some() => return Ok(self.metamodel),
            None if is_metamodel => sources.add_text(metamodel::URI, &metamodel::as_xmi()),
            None if uri.starts_with("pathmap://UML_") => return Ok(None),
            None => return Err(missing(uri)),
        };
        if let Some(known) = self.position(file) {
            return Ok(Some(known));
        }
        let document = Document::parse(sources, file).map_err(|error| unusable(uri, &error))?;
        let is_only_applied = !mention.is_needed && is_profile(&document) && !holds_ocl(&document);
        let is_library = is_metamodel || is_of_a_tool(uri) || is_only_applied;
        if is_metamodel && self.metamodel.is_none() {
            self.metamodel = Some(self.all.len());
        }
        self.all.push(File::new(document, is_library));
        Ok(Some(self.all.len() - 1))
    }

    fn position(&self, file: FileId) -> Option<usize> {
        self.all.iter().position(|known| known.document.file == file)
    }

    pub fn file_of(&self, element: Element) -> &File {
        &self.all[self.position(element.document().file).unwrap_or(0)]
    }

    pub fn resolve<'d>(&'d self, pointer: &Pointer<'d>) -> Option<Element<'d>> {
        let (text, holder) = match pointer {
            Pointer::Inline(element) => return Some(*element),
            Pointer::To(text, holder) => (text, *holder),
        };
        let own = self.file_of(holder);
        own.find(text).or_else(|| match split_fragment(text) {
            ("", fragment) => own.find(fragment?),
            (uri, fragment) => {
                let file = &self.all[*own.neighbours.get(uri)?];
                file.find(fragment?).or_else(|| file.find(fragment?.strip_prefix("//")?))
            }
        })
    }

    /// Whether a reference leads into a file that was read.
    pub fn is_within_reach(&self, reference: &str, holder: Element) -> bool {
        let neighbours = &self.file_of(holder).neighbours;
        reference.split_once('#').is_none_or(|(uri, _)| uri.is_empty() || neighbours.contains_key(uri))
    }

    /// The elements that a property refers to or holds. Those that cannot be found are left out.
    pub fn targets<'d>(&'d self, element: Element<'d>, property: &str) -> Vec<Element<'d>> {
        element.pointers(property).iter().filter_map(|pointer| self.resolve(pointer)).collect()
    }

    pub fn target<'d>(&'d self, element: Element<'d>, property: &str) -> Option<Element<'d>> {
        self.targets(element, property).into_iter().next()
    }
}

fn mentions(document: &Document) -> Vec<Mention> {
    let mut mentions: Vec<Mention> = Vec::new();
    let mut seen = FxHashSet::default();
    for element in uml_roots(document).into_iter().flat_map(Uml::content) {
        let href = element.attribute("href").map(|href| (element.name(), href));
        let listed = element.attributes().filter(|attribute| attribute.namespace().is_empty());
        for (property, attribute) in href.into_iter().chain(listed.map(|attribute| (attribute.name(), attribute))) {
            let is_needed = FOLLOWED.contains(&property);
            if !is_needed && !IMPORTS.contains(&property) {
                continue;
            }
            let value = attribute.value();
            let references = if attribute.name() == "href" { vec![value.trim()] } else { value.split(' ').collect() };
            for (uri, fragment) in references.into_iter().filter_map(|reference| reference.split_once('#')) {
                // The metamodel is also where older models take `String` from.
                let is_needed = is_needed && !(metamodel::is_named_by(uri) && primitives::by_name(fragment).is_some());
                if !uri.is_empty() && seen.insert((uri.to_owned(), is_needed)) {
                    mentions.push(Mention { uri: uri.to_owned(), is_needed, span: attribute.span() });
                }
            }
        }
    }
    mentions
}

/// Whether the file is one of the tool's own profiles, which MagicDraw exports beside the model.
fn is_of_a_tool(location: &str) -> bool {
    location.rsplit(['/', '\\']).next().is_some_and(|name| name.starts_with("UML_Standard_Profile."))
}

fn holds_ocl(document: &Document) -> bool {
    let content = uml_roots(document).into_iter().flat_map(Uml::content);
    content.filter(|element| element.name() == "specification").any(|specification| ocl_of(specification).is_ok())
}

fn missing(uri: &str) -> Diagnostic {
    Diagnostic::warning("uml::missing_file", format!("cannot find `{uri}`, so what it declares is unknown"))
        .help("if a constraint needs it, say where it is under `[uri-map]` in ocl-mcdc.toml")
}

fn unusable(uri: &str, error: &Diagnostic) -> Diagnostic {
    Diagnostic::warning("uml::missing_file", format!("cannot use `{uri}`: {}", error.message))
}
