//! The formats of test files. `read::read_instance` reads each of them back.

mod json;
mod soil;
mod uml;
mod xmi;

use std::path::Path;

use crate::config::Format;

use crate::config::options::spelling;
use crate::input::Input;
use crate::model::ObjectModel;
use crate::output::folder::OutputFile;
use crate::read::Notation;
use crate::read::uri::has_extension;
use crate::source::Diagnostic;
use crate::verify::Fragments;
use crate::write::class_model::{self, EcoreOcl, Losses};

impl Format {
    /// The format that goes with a notation.
    pub(crate) fn of(notation: Notation) -> Self {
        match notation {
            Notation::Uml => Self::Uml,
            Notation::Ecore => Self::Xmi,
            Notation::Use => Self::Soil,
        }
    }

    /// The format that a file's extension names, or else the one that goes with the notation.
    pub(crate) fn of_file(path: &Path, notation: Notation) -> Self {
        let is_named = |format: &Self| has_extension(path, &spelling(format));
        let named = [Self::Xmi, Self::Uml, Self::Soil, Self::Json].into_iter().find(is_named);
        named.unwrap_or(Self::of(notation))
    }

    /// For one file that stands alone, with any shared file beside it.
    pub(crate) fn codec_for_file<'a>(self, input: &'a Input, path: &Path) -> Result<Box<dyn Codec + 'a>, Diagnostic> {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        match self {
            Self::Xmi => Ok(Box::new(xmi::Xmi::for_file(input, folder, path))),
            _ => self.codec(input, folder),
        }
    }

    /// `folder` must lie two levels below the output folder, as every test does, so that relative references hold.
    pub(crate) fn codec<'a>(self, input: &'a Input, folder: &Path) -> Result<Box<dyn Codec + 'a>, Diagnostic> {
        Ok(match self {
            Self::Xmi => Box::new(xmi::Xmi::new(input, folder)),
            Self::Soil => Box::new(soil::Soil(input)),
            Self::Uml => Box::new(uml::Uml::new(input, folder)?),
            Self::Json => Box::new(json::Json(&input.spec().model)),
        })
    }
}

pub(crate) struct Encoded {
    pub bytes: Vec<u8>,
    /// The name that each object will have when the bytes are read back.
    pub fragments: Fragments,
}

pub(crate) trait Codec: Sync {
    fn extension(&self) -> &'static str;

    /// `title` is a plain name for the object model. The error says what the format cannot hold.
    fn encode(&self, objects: &ObjectModel, title: &str) -> Result<Encoded, String>;

    /// The extension and the text of each file that goes beside every test.
    fn companions(&self) -> &[(&'static str, &'static str)] {
        &[]
    }

    /// The OCL that tools read on these tests, if it is not the model's own.
    fn ocl(&self) -> Option<&EcoreOcl<'_>> {
        None
    }

    /// The files at the top of the output folder that the tests refer to.
    fn shared_files(&self, _diagnostics: &mut Vec<Diagnostic>) -> Vec<OutputFile> {
        Vec::new()
    }
}

/// The class model converted to the notation that the tests refer to. Nothing if it is already in that notation.
fn class_model_file(
    input: &Input,
    notation: Notation,
    path: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<OutputFile> {
    if input.loaded.notation == notation {
        return Vec::new();
    }
    let mut losses = Losses::default();
    let written = class_model::to_bytes(input.spec(), input.loaded.notation, notation, &mut losses);
    if losses.any_lost() {
        let note = Diagnostic::note("convert::left_out", format!("`{path}` cannot say all that the model does"));
        diagnostics.push(note.help("`convert` names what is left out"));
    }
    match written {
        Ok(bytes) => vec![OutputFile { path: path.to_owned(), bytes }],
        Err(reason) => {
            diagnostics.push(Diagnostic::error("convert::unwritable", format!("cannot write `{path}`: {reason}")));
            Vec::new()
        }
    }
}
