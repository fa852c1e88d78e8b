//! Converting a class model and its constraints to another notation.

use std::path::Path;

use super::{Error, Model, messages, on_one_thread};
use crate::output::convert::{convert, notation_for};
use crate::output::{Destination, OutputFile};
use crate::report::Message;

/// The result of [`Model::convert`] or [`Model::convert_in_memory`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conversion {
    /// The converted model. UML is followed by the files that Papyrus needs, unless those were already on disk.
    pub files: Vec<OutputFile>,
    /// What the new notation leaves out or puts in another way, and any error in reading the result back.
    pub messages: Vec<Message>,
}

impl Model {
    /// Writes the class model and its selected constraints. The extension of `file` (`.ecore`, `.uml` or `.use`) picks
    /// the notation.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let folder = tempfile::tempdir()?;
    /// let file = folder.path().join("aircraft.uml");
    /// model.convert(&file)?;
    /// assert_eq!(Model::load(&file, &LoadOptions::default())?.check()?.constraints, 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convert(&self, file: impl AsRef<Path>) -> Result<Conversion, Error> {
        self.convert_to(file.as_ref(), Destination::Disk)
    }

    /// Gives the files that [`Model::convert`] would write, and writes nothing.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let conversion = model.convert_in_memory("aircraft.use")?;
    /// assert!(conversion.files[0].text().contains("class Engine"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convert_in_memory(&self, file: impl AsRef<Path>) -> Result<Conversion, Error> {
        self.convert_to(file.as_ref(), Destination::Memory)
    }

    fn convert_to(&self, file: &Path, destination: Destination) -> Result<Conversion, Error> {
        let target = notation_for(file).map_err(|error| self.error(error))?;
        on_one_thread(|| {
            let result = convert(&self.input, target, file, destination).map_err(|error| self.error(error))?;
            let mut all = messages(&result.losses, &self.input.sources);
            all.extend(messages(&result.read_back, &result.read_back_sources));
            Ok(Conversion { files: result.files, messages: all })
        })
    }
}
