//! Writes the class model and its OCL in another notation.

use std::borrow::Cow;
use std::path::Path;

use super::{Input, write_file};
use crate::ocl::Spec;
use crate::read::uri::has_extension;
use crate::read::{self, Notation, Request};
use crate::source::{Diagnostic, Severity, Sources};
use crate::write::class_model::{self, Losses};
use crate::write::uml::PAPYRUS_FILES;

const EXTENSIONS: [(&str, Notation); 3] = [("ecore", Notation::Ecore), ("uml", Notation::Uml), ("use", Notation::Use)];

/// The notation that the extension of a file asks for.
pub(crate) fn notation_for(file: &Path) -> Result<Notation, Diagnostic> {
    let found = EXTENSIONS.into_iter().find(|(extension, _)| has_extension(file, extension));
    found.map(|(_, notation)| notation).ok_or_else(|| {
        Diagnostic::error("convert::unknown_format", format!("cannot tell in which notation to write `{}`", file.display()))
            .help("end its name in `.ecore`, `.uml` or `.use`")
    })
}

/// Writes the file, and says what it leaves out or puts in another way.
pub(crate) fn convert(input: &Input, target: Notation, file: &Path) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut losses = Losses::default();
    let bytes = class_model::to_bytes(&with_first_names(input), input.loaded.notation, target, &mut losses)
        .map_err(|reason| Diagnostic::error("convert::unwritable", format!("cannot write `{}`: {reason}", file.display())))?;
    read::extras(&input.sources).into_iter().for_each(|(what, name)| losses.lose(what, name));
    write_file(file, &bytes, &input.sources)?;
    for (extension, text) in PAPYRUS_FILES.into_iter().filter(|_| target == Notation::Uml) {
        // One that exists may hold the user's diagrams.
        if !file.with_extension(extension).exists() {
            write_file(&file.with_extension(extension), text.as_bytes(), &input.sources)?;
        }
    }
    Ok(losses.into_diagnostics())
}

/// Only `convert` gives a USE model a namespace, and then it has also set names apart from USE's keywords.
fn with_first_names(input: &Input) -> Cow<'_, Spec> {
    let mut spec = Cow::Borrowed(input.spec());
    if input.loaded.notation == Notation::Use && spec.model.packages.iter().any(|package| !package.ns_uri.is_empty()) {
        spec.to_mut().model.restore_use_keywords();
    }
    spec
}

/// The errors that reading the converted file gives. There should be none.
pub(crate) fn read_back(file: &Path, sources: &mut Sources) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    read::load(&Request { model: file.to_owned(), ..Request::default() }, sources, &mut diagnostics);
    diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    diagnostics
}
