//! Puts tests into the user's own UML file, and takes them out again.

use std::path::Path;

use crate::input::Input;
use crate::model::{ObjectModel, Scenario};
use crate::output::file::replace_file;
use crate::read;
use crate::source::{Diagnostic, FileId};
use crate::write::uml::{self, EmbeddedTest};

impl Input {
    /// The model's file, if tests can be embedded in it and nothing of the user's would be lost.
    pub fn embedding_host(&self) -> Result<FileId, Diagnostic> {
        self.require_uml("embedding")?;
        let mut files = self.sources.inputs().into_iter();
        let host = files.find(|&file| self.sources.file(file).path == self.loaded.model_file);
        let host = host.filter(|host| !self.sources.in_memory().contains(host));
        let host = host.ok_or_else(|| Diagnostic::error("embed::impossible", "the model has no file"))?;
        uml::ensure_replaceable(&self.sources, host)?;
        Ok(host)
    }

    /// Takes the embedded tests out of the model's file. Returns whether there were any.
    pub fn remove_embedded(&self) -> Result<bool, Diagnostic> {
        let host = self.embedding_host()?;
        match uml::remove_embedded(&self.sources, host)? {
            Some(bytes) => self.replace_model(host, &bytes),
            None => Ok(false),
        }
    }

    /// Puts the tests into the model's file, in place of earlier ones. Returns whether the file has changed.
    pub fn embed(&self, tests: &[EmbeddedTest]) -> Result<bool, Diagnostic> {
        let host = self.embedding_host()?;
        self.replace_model(host, &self.embedded_bytes(host, tests)?)
    }

    /// Whether embedding would change nothing.
    #[cfg(feature = "cli")]
    pub fn has_embedded(&self, tests: &[EmbeddedTest]) -> Result<bool, Diagnostic> {
        let host = self.embedding_host()?;
        Ok(self.embedded_bytes(host, tests)? == *self.sources.file(host).bytes)
    }

    fn embedded_bytes(&self, host: FileId, tests: &[EmbeddedTest]) -> Result<Vec<u8>, Diagnostic> {
        let bytes = uml::embed(&self.spec().model, &self.sources, host, tests)?;
        self.read_back(host, &bytes, tests).map_err(|reason| {
            Diagnostic::error("embed::not_reproduced", format!("the embedded tests do not read back: {reason}"))
                .help("the model has not been changed")
        })?;
        Ok(bytes)
    }

    /// Checks that the new bytes leave the model unchanged, and that they hold exactly the objects of the tests.
    fn read_back(&self, host: FileId, bytes: &[u8], tests: &[EmbeddedTest]) -> Result<(), String> {
        let (mut sources, path) = (self.sources.clone(), &self.loaded.model_file);
        let written = sources.add_bytes(path, bytes).map_err(|error| error.message)?;
        if read::uml::embedded::model_bytes(&sources, written) != read::uml::embedded::model_bytes(&sources, host) {
            return Err("the rest of the file would change".into());
        }
        let worlds = read::uml::read_embedded(&self.loaded, written, &sources).map_err(|error| error.message)?;
        let expected: Vec<&ObjectModel> =
            tests.iter().flat_map(|test| test.scenario.before.iter().chain([&test.scenario.objects])).collect();
        let model = &self.spec().model;
        let spelled = |objects: &ObjectModel| {
            let dense = Scenario { objects: objects.clone(), ..Scenario::default() }.in_document_order(model);
            uml::to_bytes(model, &sources, &dense.objects, Path::new(""), "")
        };
        let differs = worlds.iter().zip(&expected).find(|(read, expected)| spelled(&read.objects) != spelled(expected));
        match differs {
            Some((world, _)) => Err(format!("`{}` has other objects", world.name)),
            None if worlds.len() != expected.len() => Err("some are missing".into()),
            None => Ok(()),
        }
    }

    fn replace_model(&self, host: FileId, bytes: &[u8]) -> Result<bool, Diagnostic> {
        let source = self.sources.file(host);
        if std::fs::read(&source.path).is_ok_and(|now| now != *source.bytes) {
            let message = format!("`{}` has changed during this run, and is left as it is", source.path.display());
            return Err(Diagnostic::error("embed::changed", message).help("run again"));
        }
        if *bytes == *source.bytes {
            return Ok(false);
        }
        replace_file(&source.path, bytes).map(|()| true)
    }
}
