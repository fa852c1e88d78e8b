//! Tests as SOIL scripts.

use super::{Codec, Encoded, class_model_file};
use crate::input::Input;
use crate::model::ObjectModel;
use crate::output::folder::OutputFile;
use crate::read::Notation;
use crate::source::Diagnostic;
use crate::write::soil;

pub(super) struct Soil<'a>(pub &'a Input);

impl Codec for Soil<'_> {
    fn extension(&self) -> &'static str {
        "soil"
    }

    fn encode(&self, objects: &ObjectModel, title: &str) -> Result<Encoded, String> {
        let script = soil::script(&self.0.loaded.spec_for_soil().model, objects, title)?;
        Ok(Encoded { bytes: script.text.into_bytes(), fragments: script.names })
    }

    fn shared_files(&self, diagnostics: &mut Vec<Diagnostic>) -> Vec<OutputFile> {
        class_model_file(self.0, Notation::Use, "model.use", diagnostics)
    }
}
