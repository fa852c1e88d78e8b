//! Tests as UML instance specifications that refer to the model.

use std::path::{Path, PathBuf};

use super::{Codec, Encoded};
use crate::input::Input;
use crate::model::ObjectModel;
use crate::read::Notation;
use crate::source::Diagnostic;
use crate::write::uml;

pub(super) struct Uml<'a> {
    input: &'a Input,
    folder: PathBuf,
}

impl<'a> Uml<'a> {
    pub fn new(input: &'a Input, folder: &Path) -> Result<Self, Diagnostic> {
        input.require_uml("`--format uml`")?;
        Ok(Self { input, folder: folder.to_owned() })
    }
}

impl Input {
    pub(crate) fn require_uml(&self, option: &str) -> Result<(), Diagnostic> {
        if self.loaded.notation == Notation::Uml {
            return Ok(());
        }
        let message = format!("{option} needs a UML model, which `{}` is not", self.loaded.model_file.display());
        Err(Diagnostic::error("job::not_uml", message).help("make one first, with `convert MODEL -o model.uml`"))
    }
}

impl Codec for Uml<'_> {
    fn extension(&self) -> &'static str {
        "uml"
    }

    fn encode(&self, objects: &ObjectModel, title: &str) -> Result<Encoded, String> {
        let model = &self.input.spec().model;
        let bytes = uml::to_bytes(model, &self.input.sources, objects, &self.folder, title)?;
        let fragments = (0..objects.id_limit()).map(|object| uml::object_name(model, objects, object.into()));
        Ok(Encoded { bytes, fragments: fragments.collect() })
    }

    fn companions(&self) -> &[(&'static str, &'static str)] {
        &uml::PAPYRUS_FILES
    }
}
