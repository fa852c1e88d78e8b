//! Loading object models from files or from strings.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Error, Model, Text, messages, on_one_thread};
use crate::read;
use crate::report::Message;
use crate::source::Sources;

/// The objects of one instance file, read against a [`Model`]. A UML file may hold several object models.
#[non_exhaustive]
pub struct Instance<'m> {
    pub(super) model: &'m Model,
    pub(super) object_models: Vec<read::Instance>,
    /// The model's files and the instance's.
    pub(super) sources: Sources,
    name: PathBuf,
    messages: Vec<Message>,
}

impl Model {
    /// Reads an instance in XMI, UML, SOIL or JSON. One that breaks an invariant loads: see [`Instance::validate`].
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let instance = model.load_instance("testdata/aircraft/examples/approach.xmi")?;
    /// assert_eq!(instance.validate()?[0].objects, 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load_instance(&self, path: impl AsRef<Path>) -> Result<Instance<'_>, Error> {
        self.read_instance(path.as_ref(), self.input.sources.clone())
    }

    /// As [`Model::load_instance`], from a string. Other files that it refers to are looked for on disk, from its name.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Text};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let xmi = r#"<a:Engine xmlns:a="http://example.org/aircraft" temperature="620"/>"#;
    /// let instance = model.load_instance_text(&Text::new("engine.xmi", xmi))?;
    /// assert_eq!(instance.evaluate("temperature > 600", None)?.value, true);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load_instance_text(&self, text: &Text) -> Result<Instance<'_>, Error> {
        let mut sources = self.input.sources.clone();
        sources.add_in_memory(&text.name, &text.content).map_err(|error| Error::new(&[error], &sources))?;
        self.read_instance(&text.name, sources)
    }

    /// The instance files below a folder, in a fixed order, as `--instance` finds them. A file gives just itself.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let files = model.find_instances("testdata/aircraft")?;
    /// assert!(files[0].ends_with("examples/approach.xmi"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_instances(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        read::instance_files(&self.input.loaded, &[folder.as_ref().to_owned()]).map_err(|error| self.error(error))
    }

    fn read_instance(&self, path: &Path, mut sources: Sources) -> Result<Instance<'_>, Error> {
        on_one_thread(|| {
            let mut diagnostics = Vec::new();
            let object_models = read::read_instance(&self.input.loaded, path, &mut sources, &mut diagnostics);
            let messages = messages(&diagnostics, &sources);
            match object_models {
                Some(object_models) => {
                    Ok(Instance { model: self, object_models, sources, name: path.to_owned(), messages })
                }
                None => Err(Error { messages }),
            }
        })
    }
}

impl Instance<'_> {
    /// The warnings and notes that reading gave.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instance").field("file", &self.name).finish_non_exhaustive()
    }
}
