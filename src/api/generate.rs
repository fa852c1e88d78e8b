//! Generating into a folder, checking such a folder, and measuring.

use std::path::Path;

use super::{Error, Model, messages, on_threads};
use crate::config::Options;
use crate::progress::{MonitoredRun, stop_if_cancelled};
use crate::report::{Message, Report};
use crate::source::Diagnostic;
use crate::suite::{Job, Log};

/// The result of [`Model::generate`] or [`Model::measure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What became of each condition.
    pub report: Report,
    /// Complaints that did not stop the run, such as an instance that is not valid.
    pub messages: Vec<Message>,
}

/// The result of [`Model::check_folder`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FolderCheck {
    /// Each reason why the folder is out of date, in words. Empty if it is up to date.
    pub differences: Vec<String>,
    /// The report that updating the folder would give.
    pub report: Report,
    /// Complaints that did not stop the run.
    pub messages: Vec<Message>,
}

impl Model {
    /// Writes tests, proofs and reports to a folder, and removes the files that an earlier run wrote there and this
    /// one does not need. Other files are never touched.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Options};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let folder = tempfile::tempdir()?;
    /// let outcome = model.generate(folder.path(), &Options::default())?;
    /// assert_eq!(outcome.report.summary.unknown, 0);
    /// assert!(folder.path().join("report.html").is_file());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn generate(&self, folder: impl AsRef<Path>, options: &Options) -> Result<Outcome, Error> {
        let folder = folder.as_ref();
        let (report, messages) = self.run(options, |job, log| Ok(job.generate(folder, log)?.0.report))?;
        Ok(Outcome { report, messages })
    }

    /// Finds out whether a folder that [`Model::generate`] wrote is up to date, as `generate --check` does.
    /// Nothing is written.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Options};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let (folder, options) = (tempfile::tempdir()?, Options::default());
    /// model.generate(folder.path(), &options)?;
    /// assert!(model.check_folder(folder.path(), &options)?.differences.is_empty());
    ///
    /// std::fs::remove_file(folder.path().join("trace.csv"))?;
    /// assert_eq!(model.check_folder(folder.path(), &options)?.differences[0], "`trace.csv` is missing");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check_folder(&self, folder: impl AsRef<Path>, options: &Options) -> Result<FolderCheck, Error> {
        let folder = folder.as_ref();
        let ((report, differences), messages) = self.run(options, |job, log| {
            let (suite, differences) = job.check(folder, log)?;
            Ok((suite.report, differences))
        })?;
        Ok(FolderCheck { differences, report, messages })
    }

    /// Measures the MC/DC that [`Options::instances`] reach. Writes the reports and proofs if a folder is given;
    /// otherwise the report's paths start at the working folder, and its proof files do not exist.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Options};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let mut options = Options::default();
    /// options.instances.push("testdata/aircraft/examples".into());
    /// assert_eq!(model.measure(None, &options)?.report.summary.covered, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn measure(&self, folder: Option<&Path>, options: &Options) -> Result<Outcome, Error> {
        let (report, messages) = self.run(options, |job, log| Ok(job.measure(folder, log)?.report))?;
        Ok(Outcome { report, messages })
    }

    /// Runs a job with the threads and the monitor of the options. Gives its result and its messages.
    pub(super) fn run<T: Send>(
        &self,
        options: &Options,
        work: impl FnOnce(Job<'_>, &mut Log) -> Result<T, Diagnostic> + Send,
    ) -> Result<(T, Vec<Message>), Error> {
        let watcher = MonitoredRun::new(options.monitor.as_ref(), 0);
        stop_if_cancelled(&watcher).map_err(|error| self.error(error))?;
        on_threads(options.jobs, || {
            let mut log = Log::new(&self.input);
            match work(Job { input: &self.input, options, watcher: &watcher }, &mut log) {
                Ok(result) => Ok((result, messages(&log.diagnostics, &log.sources))),
                Err(error) => {
                    log.diagnostics.push(error);
                    Err(Error::new(&log.diagnostics, &log.sources))
                }
            }
        })
    }
}
