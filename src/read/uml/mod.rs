//! Reads UML class models and state machines, from Eclipse UML2 and from the OMG's XMI 2.x.

mod annotations;
mod applications;
mod applied_stereotypes;
mod assumed_states;
mod assumptions;
mod classifiers;
pub(crate) mod embedded;
mod files;
mod guards;
mod index;
mod instances;
mod members;
mod metamodel;
mod primitives;
mod rules;
mod semantics;
mod specialization;
mod states;
#[cfg(test)]
mod tests;
mod text;
mod types;
mod values;
mod xmi;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use self::files::Files;
pub(crate) use self::instances::{holds_instances, read_embedded, read_instances};
pub(crate) use self::text::is_in_other_language;
use self::xmi::{Key, Uml};
pub(crate) use self::xmi::{declares_anything, has_instances, is_profile, uml_roots};
use super::uri::{Resolver, entries, has_extension};
use super::xml::{Document, Element};
use super::{inheritance, lowering};
use crate::model::{ClassId, ClassModel, DataTypeId, EnumId, FeatureId, OperationId, PackageId};
use crate::ocl::Embedded;
use crate::source::{Diagnostic, Snippet, Sources, Span};

/// Reads models and the files that they refer to, as one class model.
pub(crate) fn read(
    entries: Vec<Document>,
    documents: &[Snippet],
    resolver: &Resolver,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(ClassModel, Vec<Embedded>)> {
    let entries: Result<Vec<_>, _> = entries.into_iter().map(|document| accept(document, sources)).collect();
    let files = Files::load(entries.map_err(|error| diagnostics.push(error)).ok()?, resolver, sources, diagnostics);
    let mut reader = Reader::new(&files, sources);
    reader.collect_words(documents);
    reader.find_applications();
    for file in &files.all {
        reader.declare_file(file);
    }
    reader.place_machines();
    reader.link_generalizations();
    inheritance::repair(&mut reader.model, &mut reader.diagnostics);
    reader.add_members();
    reader.model.reindex();
    reader.adopt_tags();
    reader.add_states(documents);
    reader.add_state_aliases();
    reader.forward_redefined_operations();
    reader.model.reindex();
    reader.add_refinements();
    reader.read_rules();
    reader.add_kind_rules();
    reader.add_stereotype_queries();
    reader.add_generalization_sets();
    reader.record_assumptions();
    let Reader { mut model, mut embedded, diagnostics: found, .. } = reader;
    lowering::finish(&mut model, &mut embedded, documents);
    diagnostics.extend(found);
    diagnostics.extend(lowering::relax_rival_owners(&mut model));
    Some((model, embedded))
}

/// Papyrus opens a model by its `.di` file, which stands for the `.uml` of the same name. Any other path stays.
pub(crate) fn model_beside(path: &Path) -> PathBuf {
    if !["di", "notation"].iter().any(|extension| has_extension(path, extension)) {
        return path.to_owned();
    }
    let mut neighbours = entries(path.parent().unwrap_or(Path::new(""))).into_iter();
    let model = neighbours.find(|other| other.file_stem() == path.file_stem() && has_extension(other, "uml"));
    model.unwrap_or_else(|| path.with_extension("uml"))
}

fn accept(document: Document, sources: &Sources) -> Result<Document, Diagnostic> {
    let (root, path) = (document.root(), sources.file(document.file).path.display());
    if let Some(version) = root.get("xmi.version") {
        let message = format!("`{path}` is XMI {version}, the format of UML 1.x, which cannot be read");
        let help = "export the model again as XMI 2.1 or later, or as Eclipse UML2 (`.uml`); \
                    a tool that has only UML 1.x, such as ArgoUML, cannot, so import the file into one that can";
        return Err(Diagnostic::error("uml::xmi_1", message).at(root.name_span()).help(help));
    }
    Ok(document)
}

/// The model so far, and what each element of the files has become.
struct Reader<'d> {
    files: &'d Files,
    sources: &'d Sources,
    /// Every UML element of the files, in their order.
    content: Vec<Element<'d>>,
    model: ClassModel,
    embedded: Vec<Embedded>,
    diagnostics: Vec<Diagnostic>,
    /// Every name in the OCL.
    words: FxHashSet<String>,
    /// The stereotypes that are applied to each element.
    applications: FxHashMap<Key, Vec<Element<'d>>>,
    visited: FxHashSet<Key>,
    classes: FxHashMap<Key, ClassId>,
    enums: FxHashMap<Key, EnumId>,
    data_types: FxHashMap<Key, DataTypeId>,
    /// The types that no file at hand declares, by their reference.
    outside_types: FxHashMap<String, DataTypeId>,
    features: FxHashMap<Key, FeatureId>,
    operations: FxHashMap<Key, OperationId>,
    class_elements: Vec<(Element<'d>, ClassId)>,
    feature_elements: Vec<(Element<'d>, FeatureId)>,
    associations: Vec<(Element<'d>, PackageId)>,
    machines: Vec<(Element<'d>, PackageId)>,
    /// The class that each state machine describes.
    contexts: FxHashMap<Key, ClassId>,
    /// Positions in the model's states: a state of a submachine has one for each use.
    states: FxHashMap<Key, Vec<usize>>,
    /// The transitions that end at each vertex.
    incoming: FxHashMap<Key, Vec<Element<'d>>>,
    /// By the text of a guard, OCL that says that a source state of its transition is active.
    source_states: FxHashMap<Span, String>,
    /// The rules that have their role.
    read: FxHashSet<Key>,
    /// How many rules each other language has, and the first of them.
    other_languages: BTreeMap<String, (usize, Option<Span>)>,
}

impl<'d> Reader<'d> {
    fn new(files: &'d Files, sources: &'d Sources) -> Self {
        Self {
            files,
            sources,
            content: files.all.iter().flat_map(|file| uml_roots(&file.document)).flat_map(Uml::content).collect(),
            model: Default::default(),
            embedded: Default::default(),
            diagnostics: Default::default(),
            words: Default::default(),
            applications: Default::default(),
            visited: Default::default(),
            classes: Default::default(),
            enums: Default::default(),
            data_types: Default::default(),
            outside_types: Default::default(),
            features: Default::default(),
            operations: Default::default(),
            class_elements: Default::default(),
            feature_elements: Default::default(),
            associations: Default::default(),
            machines: Default::default(),
            contexts: Default::default(),
            states: Default::default(),
            incoming: Default::default(),
            source_states: Default::default(),
            read: Default::default(),
            other_languages: Default::default(),
        }
    }

    fn collect_words(&mut self, documents: &[Snippet]) {
        let own = self.content.iter().filter(|element| matches!(element.name(), "specification" | "defaultValue"));
        let own: Vec<Snippet> = own.filter_map(|&element| Some(text::ocl_of(element).ok()?.snippet)).collect();
        let words = own.iter().chain(documents).flat_map(|snippet| text::words(&snippet.text));
        self.words = words.map(|(_, word, _)| word.to_owned()).collect();
    }

    fn class(&self, element: Element) -> Option<ClassId> {
        self.classes.get(&element.key()).copied()
    }

    fn feature(&self, element: Element) -> Option<FeatureId> {
        self.features.get(&element.key()).copied()
    }

    fn operation(&self, element: Element) -> Option<OperationId> {
        self.operations.get(&element.key()).copied()
    }
}
