//! Reads the class models of USE, the UML-based Specification Environment, and the scripts that build their states.

mod associations;
mod classes;
mod constraints;
mod cursor;
mod machines;
mod parser;
pub(crate) mod script;
mod syntax;
#[cfg(test)]
mod tests;
mod tokens;
mod undefined;

use std::sync::Arc;

use super::lowering;
use super::uri::Resolver;
use crate::model::ClassModel;
use crate::ocl::Embedded;
use crate::source::{Diagnostic, FileId, Severity, Snippet, Sources};
use classes::Builder;
use syntax::{Model, Piece};

/// `None` if the file declares no class because it is no USE model.
pub(crate) fn read(
    file: FileId,
    documents: &[Snippet],
    resolver: &Resolver,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(ClassModel, Vec<Embedded>)> {
    let texts = with_imports(file, resolver, sources, diagnostics);
    let mut faults = Vec::new();
    let files: Vec<Model> =
        texts.iter().map(|(file, text)| parser::parse(Piece::whole(text, *file), &mut faults)).collect();
    if files[0].name.is_none() && files[0].classes.is_empty() {
        let message = format!("`{}` is not a USE model", sources.file(file).path.display());
        let error = Diagnostic::error("use::not_a_model", message).help("a USE model starts with `model NAME`");
        diagnostics.push(error.at(faults.first().and_then(|fault| fault.span)));
        return None;
    }
    let mut builder = Builder::new(&files[0], &sources.file(file).path, &mut faults);
    builder.add_types(&files);
    builder.add_members(&files);
    builder.add_undefined_flags(texts.iter().map(|(_, text)| &**text));
    builder.add_associations(&files);
    builder.add_constraints(&files);
    let (mut model, mut embedded) = (builder.model, builder.embedded);
    lowering::finish(&mut model, &mut embedded, documents);
    faults.sort_by_key(|fault| (fault.severity == Severity::Note, fault.span));
    diagnostics.append(&mut faults);
    Some((model, embedded))
}

pub(super) fn has_comments(text: &str) -> bool {
    tokens::tokenize(text, 0).iter().any(|token| token.kind == tokens::Kind::Comment)
}

/// A kind of thing that a USE model holds beyond its classes and their OCL, comments aside.
pub(super) enum ExtraKind {
    Annotation,
    StateMachine,
    DataType,
}

/// Each such thing in the text, with its name.
pub(super) fn extras(text: &str, file: FileId) -> Vec<(ExtraKind, String)> {
    let model = parser::parse(Piece::whole(text, file), &mut Vec::new());
    let mut found: Vec<_> = model.annotations.iter().map(|known| (ExtraKind::Annotation, known.text.into())).collect();
    for class in &model.classes {
        for machine in &class.machines {
            found.push((ExtraKind::StateMachine, format!("{}::{}", class.name.text, machine.name.text)));
        }
        if class.is_data_type {
            found.push((ExtraKind::DataType, class.name.text.into()));
        }
    }
    found
}

/// The file, then every file that it imports, each once.
fn with_imports(
    file: FileId,
    resolver: &Resolver,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(FileId, Arc<str>)> {
    let mut texts = vec![(file, sources.file(file).text.clone())];
    let mut done = 0;
    while let Some((importer, text)) = texts.get(done).cloned() {
        done += 1;
        for import in parser::parse(Piece::whole(&text, importer), &mut Vec::new()).imports {
            match read_named(import, resolver, sources) {
                Ok(file) if texts.iter().any(|(known, _)| *known == file) => {}
                Ok(file) => texts.push((file, sources.file(file).text.clone())),
                Err(error) => diagnostics.push(*error),
            }
        }
    }
    texts
}

/// Reads the file that another names. A path of the author's machine is also tried by its last part.
fn read_named(name: Piece, resolver: &Resolver, sources: &mut Sources) -> cursor::Parsed<FileId> {
    let path = name.text.trim_matches(['"', '\'']);
    let base = &sources.file(name.span.file).path;
    let found = resolver.locate(path, base).or_else(|| resolver.locate(path.rsplit(['/', '\\']).next()?, base));
    let missing = || Diagnostic::error("use::missing_file", format!("cannot find `{path}`"));
    let file = found.ok_or_else(missing).and_then(|found| sources.read(&found));
    file.map_err(|error| Box::new(if error.span.is_some() { error } else { error.at(name.span) }))
}
