//! Tests as XMI.

use std::path::Path;

use super::{Codec, Encoded, class_model_file};
use crate::job::Input;
use crate::job::folder::OutputFile;
use crate::model::{ClassModel, ObjectModel, PackageId};
use crate::read::Notation;
use crate::source::Diagnostic;
use crate::write::xmi;

/// Where a UML or USE model is written as Ecore.
const MODEL_FILE: &str = "model.ecore";

pub(super) struct Xmi<'a> {
    input: &'a Input,
    model: &'a ClassModel,
    /// By package.
    locations: Vec<Option<String>>,
}

impl<'a> Xmi<'a> {
    pub fn new(input: &'a Input, folder: &Path) -> Self {
        let model = input.loaded.model_for_xmi();
        let location = |package: PackageId| match model[package].origin.fragment.as_str() {
            _ if input.loaded.notation == Notation::Ecore => xmi::schema_location(model, package, folder),
            _ if model.is_registered(package) => None,
            "/" => Some(format!("../../{MODEL_FILE}")),
            fragment => Some(format!("../../{MODEL_FILE}#{fragment}")),
        };
        Self { input, model, locations: (0..model.packages.len()).map(|package| location(package.into())).collect() }
    }
}

impl Codec for Xmi<'_> {
    fn extension(&self) -> &'static str {
        "xmi"
    }

    fn encode(&self, objects: &ObjectModel, _title: &str) -> Result<Encoded, String> {
        let bytes = xmi::to_bytes(self.model, objects, &|package| self.locations[package.index()].clone())?;
        Ok(Encoded { bytes, fragments: xmi::fragments(self.model, objects) })
    }

    fn shared_files(&self, diagnostics: &mut Vec<Diagnostic>) -> Vec<OutputFile> {
        class_model_file(self.input, Notation::Ecore, MODEL_FILE, diagnostics)
    }
}
