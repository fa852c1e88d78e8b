//! An object model as read from a file, and the choice of its reader.

use std::path::Path;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::use_model::script;
use super::xml::{Document, looks_like_xml};
use super::{Loaded, Notation, uml, xmi};
use crate::model::{ObjectId, ObjectModel, Origin};
use crate::source::{Diagnostic, FileId, Sources, Span};

/// One world of objects. A file may hold several.
#[derive(Debug)]
pub(crate) struct Instance {
    /// Empty if the file holds no other.
    pub name: String,
    pub file: FileId,
    /// What an embedded test says of itself.
    pub statement: Option<String>,
    /// Numbered in document order.
    pub objects: ObjectModel,
    /// By object id.
    pub origins: Vec<Origin>,
    /// Other fragments that find an object, such as its `xmi:id`.
    pub aliases: Vec<(String, ObjectId)>,
    by_fragment: OnceLock<FxHashMap<String, ObjectId>>,
}

impl Instance {
    pub fn new(name: impl Into<String>, file: FileId, objects: ObjectModel, origins: Vec<Origin>) -> Self {
        Self {
            name: name.into(),
            file,
            statement: None,
            objects,
            origins,
            aliases: Vec::new(),
            by_fragment: OnceLock::new(),
        }
    }

    pub fn fragment(&self, object: ObjectId) -> &str {
        &self.origins[object.index()].fragment
    }

    /// Where an object is declared, or else the start of its file.
    pub fn span(&self, object: ObjectId) -> Span {
        self.origins[object.index()].span.unwrap_or(self.file.span(0..0))
    }

    /// The object that a URI fragment names, with or without its `#`.
    pub fn find(&self, fragment: &str) -> Option<ObjectId> {
        let known = self.by_fragment.get_or_init(|| {
            let own = self.objects.ids().map(|object| (self.fragment(object).to_owned(), object));
            self.aliases.iter().rev().cloned().chain(own).collect()
        });
        let fragment = fragment.strip_prefix('#').unwrap_or(fragment);
        // The first root is both `/` and `/0`.
        let respelled = || {
            let path = fragment.strip_prefix('/')?;
            let (root, below) = path.split_at(path.find('/').unwrap_or(path.len()));
            let other = [("", "0"), ("0", "")].into_iter().find(|&(own, _)| own == root)?.1;
            known.get(&format!("/{other}{below}"))
        };
        known.get(fragment).or_else(respelled).copied()
    }
}

/// The worlds in a file. `None` if it has an error; the diagnostics then say which.
pub(crate) fn read_instance(
    loaded: &Loaded,
    path: &Path,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Instance>> {
    let file = sources.read(path).map_err(|error| diagnostics.push(error)).ok()?;
    read_file(loaded, file, sources, diagnostics)
}

/// As [`read_instance`], for the bytes that are to be written to `path`.
pub(crate) fn read_instance_bytes(
    loaded: &Loaded,
    path: &Path,
    bytes: &[u8],
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Instance>> {
    let file = sources.add_bytes(path, bytes).map_err(|error| diagnostics.push(error)).ok()?;
    read_file(loaded, file, sources, diagnostics)
}

fn read_file(
    loaded: &Loaded,
    file: FileId,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Instance>> {
    let source = sources.file(file);
    diagnostics.extend(source.guess());
    if script::is_script(&source.path, &source.text) {
        let (objects, origins) = script::run(loaded.spec_for_soil(), file, sources, diagnostics)?;
        return Some(vec![Instance::new("", file, objects, origins)]);
    }
    if source.text.trim_start().starts_with('{') {
        let instance = super::json::read(&loaded.spec.model, file, &source.text);
        return Some(vec![instance.map_err(|error| diagnostics.push(error)).ok()?]);
    }
    if !looks_like_xml(&source.text) {
        let message = format!("`{}` is no instance of the model: it is neither XML nor SOIL", source.path.display());
        diagnostics.push(Diagnostic::error("read::unknown_format", message));
        return None;
    }
    let document = Document::parse(sources, file).map_err(|error| diagnostics.push(error)).ok()?;
    if loaded.notation == Notation::Uml && uml::holds_instances(&document) {
        return uml::read_instances(loaded, document, sources, diagnostics);
    }
    Some(vec![xmi::read(loaded.model_for_xmi(), document, &loaded.resolver, sources, diagnostics)?])
}
