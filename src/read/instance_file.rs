//! Picks the reader for a file of instances.

use std::path::Path;

use super::use_model::script;
use super::xml::{Document, looks_like_xml};
use super::{Instance, Loaded, Notation, uml, xmi};
use crate::source::{Diagnostic, FileId, Sources};

/// The object models in a file. `None` if it has an error; the diagnostics then say which.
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
