//! Tests as XMI.

use std::path::Path;

use super::{Codec, Encoded, class_model_file};
use crate::input::Input;
use crate::model::{ClassModel, ObjectModel, PackageId};
use crate::output::folder::OutputFile;
use crate::read::Notation;
use crate::source::Diagnostic;
use crate::write::class_model::EcoreOcl;
use crate::write::xmi;

/// Where a UML or USE model is written as Ecore.
const MODEL_FILE: &str = "model.ecore";

pub(super) struct Xmi<'a> {
    input: &'a Input,
    model: &'a ClassModel,
    model_file: String,
    /// By package.
    locations: Vec<Option<String>>,
    ocl: Option<EcoreOcl<'a>>,
}

impl<'a> Xmi<'a> {
    pub fn new(input: &'a Input, folder: &Path) -> Self {
        Self::with_model_file(input, folder, MODEL_FILE.to_owned(), &format!("../../{MODEL_FILE}"))
    }

    /// The class model is named after the whole file name, so that it takes the place of no model of the user's.
    pub fn for_file(input: &'a Input, folder: &Path, path: &Path) -> Self {
        let name = format!("{}.ecore", path.file_name().unwrap_or_default().display());
        let uri = xmi::relative_uri(&folder.join(&name), folder);
        Self::with_model_file(input, folder, name, &uri)
    }

    fn with_model_file(input: &'a Input, folder: &Path, model_file: String, uri: &str) -> Self {
        let model = input.loaded.model_for_xmi();
        let location = |package: PackageId| match model[package].origin.fragment.as_str() {
            _ if input.loaded.notation == Notation::Ecore => xmi::schema_location(model, package, folder),
            _ if model.is_registered(package) => None,
            "/" => Some(uri.to_owned()),
            fragment => Some(format!("{uri}#{fragment}")),
        };
        let ocl = if input.loaded.notation == Notation::Ecore { None } else { Some(EcoreOcl::new(input.spec())) };
        Self {
            input,
            model,
            model_file,
            ocl,
            locations: (0..model.packages.len()).map(|package| location(package.into())).collect(),
        }
    }
}

impl Codec for Xmi<'_> {
    fn extension(&self) -> &'static str {
        "xmi"
    }

    fn encode(&self, objects: &ObjectModel, _title: &str) -> Result<Encoded, String> {
        let filled = xmi::with_derived_values(self.input.spec(), objects);
        let bytes = xmi::to_bytes(self.model, &filled, &|package| self.locations[package.index()].clone())?;
        Ok(Encoded { bytes, fragments: xmi::fragments(self.model, objects) })
    }

    fn ocl(&self) -> Option<&EcoreOcl<'_>> {
        self.ocl.as_ref()
    }

    fn shared_files(&self, diagnostics: &mut Vec<Diagnostic>) -> Vec<OutputFile> {
        class_model_file(self.input, Notation::Ecore, &self.model_file, diagnostics)
    }
}
