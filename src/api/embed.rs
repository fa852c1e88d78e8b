//! Putting tests into a UML model's own file, and taking them out again.

use super::{Error, Model, on_one_thread};
use crate::config::Options;
use crate::progress::stop_if_cancelled;
use crate::report::{Message, Report};
use crate::suite::embedded_tests;

/// The result of [`Model::embed`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Embedding {
    /// False if the file already held these tests.
    pub has_changed: bool,
    /// What became of each condition. The files that it names are not written.
    pub report: Report,
    /// Complaints that did not stop the run.
    pub messages: Vec<Message>,
}

impl Model {
    /// Generates tests and puts them into the file of a UML model, in place of earlier ones.
    ///
    /// A `Model` refuses to write a file that has changed since it was read, so load it again after this.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Options};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let file = folder.path().join("valve.uml");
    /// let (valve, _) = Model::load_project("testdata/release-0.1/ocl-mcdc.toml")?;
    /// valve.convert(&file)?;
    ///
    /// let model = Model::load(&file, &LoadOptions::default())?;
    /// assert!(model.embed(&Options::default())?.has_changed);
    /// assert!(std::fs::read_to_string(&file)?.contains("InstanceSpecification"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn embed(&self, options: &Options) -> Result<Embedding, Error> {
        let ((report, has_changed), messages) = self.run(options, |job, log| {
            // A model that cannot take tests is refused before the time is spent on them.
            self.input.embedding_host()?;
            let suite = job.without_folder(log)?;
            stop_if_cancelled(job.watcher)?;
            let has_changed = self.input.embed(&embedded_tests(self.input.spec(), &suite))?;
            Ok((suite.report, has_changed))
        })?;
        Ok(Embedding { has_changed, report, messages })
    }

    /// Takes embedded tests out of the file of a UML model, which restores its bytes. Returns whether there were any.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let file = folder.path().join("valve.uml");
    /// std::fs::copy("testdata/release-0.1/embedded/valve.uml", &file)?;
    ///
    /// assert!(Model::load(&file, &LoadOptions::default())?.remove_embedded()?);
    /// assert!(!std::fs::read_to_string(&file)?.contains("InstanceSpecification"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn remove_embedded(&self) -> Result<bool, Error> {
        on_one_thread(|| self.input.remove_embedded().map_err(|error| self.error(error)))
    }
}
