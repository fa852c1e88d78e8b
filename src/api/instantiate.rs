//! Building one large valid object model.

use std::num::NonZeroUsize;
use std::path::Path;

use super::{Error, Model, messages, on_threads};
use crate::output::instantiate::{InstanceStatistics, InstantiateRequest, instantiate};
use crate::output::{Destination, OutputFile};
use crate::progress::{Monitor, MonitoredRun};
use crate::report::Message;

/// The object model to build. Set `objects`, `counts` or both; no number may be above 1,000,000.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstantiateOptions {
    /// About how many objects it is to have; 0 leaves that to `counts`.
    pub objects: usize,
    /// Exactly how many objects a class is to have, with its subclasses. A name may start with its package.
    pub counts: Vec<(String, usize)>,
    /// The seed of all random choices. The same inputs and seed give the same bytes.
    pub seed: u64,
    /// How many threads to use; `None` is one for each core. Results do not depend on it.
    pub jobs: Option<NonZeroUsize>,
    /// Reports the progress of the run, and can cancel it. Results do not depend on it.
    pub monitor: Option<Monitor>,
}

/// The result of [`Model::instantiate`] or [`Model::instantiate_in_memory`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instantiation {
    /// The object model. XMI for a UML or USE model is followed by the Ecore file that it refers to.
    pub files: Vec<OutputFile>,
    /// Its size and shape.
    pub statistics: InstanceStatistics,
    /// Where it falls short, such as a class that got no object.
    pub messages: Vec<Message>,
}

impl Model {
    /// Writes one object model in which every multiplicity and invariant holds. The extension of `file` (`.xmi`,
    /// `.uml`, `.soil` or `.json`) picks the format. It fails with `instantiate::not_found` if none is found.
    ///
    /// ```
    /// use ocl_mcdc::{InstantiateOptions, LoadOptions, Model, Validity};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let mut options = InstantiateOptions::default();
    /// options.objects = 50;
    ///
    /// let folder = tempfile::tempdir()?;
    /// let file = folder.path().join("fleet.xmi");
    /// model.instantiate(&file, &options)?;
    /// assert_eq!(model.load_instance(&file)?.validate()?[0].validity, Validity::Valid);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn instantiate(&self, file: impl AsRef<Path>, options: &InstantiateOptions) -> Result<Instantiation, Error> {
        self.instantiate_to(file.as_ref(), Destination::Disk, options)
    }

    /// Gives the files that [`Model::instantiate`] would write, and writes nothing.
    ///
    /// ```
    /// use ocl_mcdc::{InstantiateOptions, LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let mut options = InstantiateOptions::default();
    /// options.counts.push(("Waypoint".to_owned(), 12));
    /// let fleet = model.instantiate_in_memory("fleet.xmi", &options)?;
    /// assert!(fleet.statistics.objects >= 12);
    /// assert_eq!(fleet.files[0].path, "fleet.xmi");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn instantiate_in_memory(
        &self,
        file: impl AsRef<Path>,
        options: &InstantiateOptions,
    ) -> Result<Instantiation, Error> {
        self.instantiate_to(file.as_ref(), Destination::Memory, options)
    }

    fn instantiate_to(
        &self,
        output: &Path,
        destination: Destination,
        options: &InstantiateOptions,
    ) -> Result<Instantiation, Error> {
        let InstantiateOptions { objects, ref counts, seed, jobs, ref monitor } = *options;
        let request = InstantiateRequest { output, destination, objects, counts, seed };
        let watcher = MonitoredRun::new(monitor.as_ref(), request.expected_objects());
        on_threads(jobs, || {
            let result = instantiate(&self.input, &request, &watcher).map_err(|error| self.error(error))?;
            let messages = messages(&result.diagnostics, &self.input.sources);
            match result.statistics {
                Some(statistics) => Ok(Instantiation { files: result.files, statistics, messages }),
                None => Err(Error { messages }),
            }
        })
    }
}
