//! Writes the class model and its OCL in another notation.

use std::path::Path;

use crate::input::Input;
use crate::ocl::{ConstraintKind, Spec};
use crate::output::{Destination, OutputFile, write_file};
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

pub(crate) struct ConvertResult {
    /// The converted model, then any files that go beside it.
    pub files: Vec<OutputFile>,
    /// What the new file leaves out or puts in another way. They point into the input.
    pub losses: Vec<Diagnostic>,
    /// The errors that reading the new file gives. There should be none.
    pub read_back: Vec<Diagnostic>,
    /// The files that `read_back` points into.
    pub read_back_sources: Sources,
}

/// Converts the model to the `target` notation as `file`, and reads the result back.
pub(crate) fn convert(
    input: &Input,
    target: Notation,
    file: &Path,
    destination: Destination,
) -> Result<ConvertResult, Diagnostic> {
    let mut losses = Losses::default();
    let spec = prepared(input, &mut losses);
    let bytes = class_model::to_bytes(&spec, input.loaded.notation, target, &mut losses).map_err(|reason| {
        Diagnostic::error("convert::unwritable", format!("cannot write `{}`: {reason}", file.display()))
    })?;
    for (what, name) in read::extras(&input.sources) {
        losses.lose(what, name);
    }

    let mut read_back_sources = Sources::default();
    if destination == Destination::Disk {
        write_file(file, &bytes, &input.sources)?;
    } else {
        read_back_sources.add_in_memory(file, &String::from_utf8_lossy(&bytes))?;
    }
    let mut files = vec![OutputFile::at(file, bytes)];
    if target == Notation::Uml {
        for (extension, text) in PAPYRUS_FILES {
            let path = file.with_extension(extension);
            if destination == Destination::Disk {
                // A file that exists may hold the user's diagrams.
                if path.exists() {
                    continue;
                }
                write_file(&path, text.as_bytes(), &input.sources)?;
            }
            files.push(OutputFile::at(&path, text.into()));
        }
    }
    let read_back = read_back(file, &mut read_back_sources);
    Ok(ConvertResult { files, losses: losses.into_diagnostics(), read_back, read_back_sources })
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
    // A USE model with a namespace was written by `convert`, which renamed whatever clashed with a keyword of USE.
    if input.loaded.notation == Notation::Use && spec.model.packages.iter().any(|package| !package.ns_uri.is_empty()) {
        crate::translate::restore_use_keywords(&mut spec.model);
    }
    spec
}

fn read_back(file: &Path, sources: &mut Sources) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    read::load(&Request { model: file.to_owned(), ..Request::default() }, sources, &mut diagnostics);
    diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    diagnostics
}
