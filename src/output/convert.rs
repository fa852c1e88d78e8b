//! Writes the class model and its OCL in another notation.

use std::path::Path;

use crate::input::Input;
use crate::ocl::{ConstraintKind, Spec};
use crate::output::write_file;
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
        Diagnostic::error(
            "convert::unknown_format",
            format!("cannot tell in which notation to write `{}`", file.display()),
        )
        .help("end its name in `.ecore`, `.uml` or `.use`")
    })
}

/// Writes the file, and says what it leaves out or puts in another way.
pub(crate) fn convert(input: &Input, target: Notation, file: &Path) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut losses = Losses::default();
    let spec = prepared(input, &mut losses);
    let bytes = class_model::to_bytes(&spec, input.loaded.notation, target, &mut losses).map_err(|reason| {
        Diagnostic::error("convert::unwritable", format!("cannot write `{}`: {reason}", file.display()))
    })?;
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

/// The specification with only the constraints that were selected, and under the names that it first had.
fn prepared(input: &Input, losses: &mut Losses) -> Spec {
    let mut spec = input.spec().clone();
    let mut ids = input.spec().constraint_ids();
    spec.constraints.retain(|constraint| {
        let is_selected = ids.next().is_some_and(|id| input.selected.contains(&id));
        let is_kept = is_selected || constraint.kind == ConstraintKind::Structural;
        if !is_kept {
            losses.rewrite("constraints that `--only` does not select are left out", constraint.title());
        }
        is_kept
    });
    // Only `convert` gives a USE model a namespace, and then it has also set names apart from USE's keywords.
    if input.loaded.notation == Notation::Use && spec.model.packages.iter().any(|package| !package.ns_uri.is_empty()) {
        crate::translate::restore_use_keywords(&mut spec.model);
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
