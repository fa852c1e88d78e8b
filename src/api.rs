//! The library's way in: load a model, then generate or measure.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::config::Config;
use crate::config::Options;
use crate::input::Input;
use crate::read::Request;
use crate::report::{Level, Message, Report};
use crate::source::{Diagnostic, Sources};
use crate::suite::Job;
use crate::suite::Log;

/// What to read besides the model, and which of its constraints to take.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Complete OCL documents with more constraints.
    pub ocl: Vec<PathBuf>,
    /// Globs on `Context::name` that select the constraints; none selects all.
    pub only: Vec<String>,
    /// URI prefixes, each with the file or folder that stands for it.
    pub uri_map: Vec<(String, PathBuf)>,
}

/// A class model with its OCL constraints.
pub struct Model {
    input: Input,
    messages: Vec<Message>,
}

/// The result of [`Model::generate`] or [`Model::measure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// What became of each condition.
    pub report: Report,
    /// Complaints that did not stop the run, such as an instance that is not valid.
    pub messages: Vec<Message>,
}

/// Nothing could be done. It displays as its errors, one to a line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Error {
    /// The reasons, with any warnings that came before them.
    pub messages: Vec<Message>,
}

impl Model {
    /// Reads a `.ecore`, `.uml`, `.xmi`, `.use` or `.ocl` file, or a project folder.
    ///
    /// A constraint with a mistake does not make this fail: see [`Model::messages`].
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        let LoadOptions { ocl, only, uri_map } = options.clone();
        let request = Request { model: path.as_ref().to_owned(), documents: ocl, uri_mappings: uri_map };
        Self::read(&request, &only, Config::default(), Sources::default())
    }

    /// Reads the model that an `ocl-mcdc.toml` names, and gives the options that the file sets.
    /// Its preferred values and justifications stay with the model.
    pub fn load_project(settings: impl AsRef<Path>) -> Result<(Self, Options), Error> {
        let mut sources = Sources::default();
        let config = Config::read(settings.as_ref(), &mut sources).map_err(|error| Error::of(&[error], &sources))?;
        let request = config.request(None, &[]).map_err(|error| Error::of(&[error], &sources))?;
        let options = config.options();
        Ok((Self::read(&request, &[], config, sources)?, options))
    }

    fn read(request: &Request, only: &[String], config: Config, mut sources: Sources) -> Result<Self, Error> {
        let mut diagnostics = Vec::new();
        let load = || Input::load(request, only, config, &mut sources, &mut diagnostics);
        let input = crate::threads::on_threads(None, load).map_err(|error| diagnostics.push(error)).ok().flatten();
        let input = input.ok_or_else(|| Error::of(&diagnostics, &sources))?;
        Ok(Self { messages: messages(&diagnostics, &input.sources), input })
    }

    /// The errors, warnings and notes that reading gave.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// Writes tests, proofs and reports to a folder, and removes the files that an earlier run wrote there and this
    /// one does not need. Other files are never touched.
    pub fn generate(&self, folder: impl AsRef<Path>, options: &Options) -> Result<Outcome, Error> {
        let folder = folder.as_ref();
        self.run(options, |job, log| Ok(job.generate(folder, log)?.0.report))
    }

    /// Measures the MC/DC that [`Options::instances`] reach. Writes the reports and proofs if a folder is given;
    /// otherwise the report's paths start at the working folder, and its proof files do not exist.
    pub fn measure(&self, folder: Option<&Path>, options: &Options) -> Result<Outcome, Error> {
        self.run(options, |job, log| Ok(job.measure(folder, log)?.report))
    }

    fn run(
        &self,
        options: &Options,
        work: impl FnOnce(Job<'_>, &mut Log) -> Result<Report, Diagnostic> + Send,
    ) -> Result<Outcome, Error> {
        let mut log = Log::new(&self.input);
        let job = Job { input: &self.input, options, watcher: &() };
        let report = crate::threads::on_threads(options.jobs, || work(job, &mut log)).flatten();
        let report = report.map_err(|error| log.diagnostics.push(error));
        let messages = messages(&log.diagnostics, &log.sources);
        match report {
            Ok(report) => Ok(Outcome { report, messages }),
            Err(()) => Err(Error { messages }),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("file", &self.input.loaded.model_file).finish_non_exhaustive()
    }
}

impl Error {
    fn of(diagnostics: &[Diagnostic], sources: &Sources) -> Self {
        Self { messages: messages(diagnostics, sources) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.messages.iter().filter(|message| message.severity == Level::Error);
        f.write_str(&errors.map(Message::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}

fn messages(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Message> {
    diagnostics.iter().map(|diagnostic| Message::new(diagnostic, sources)).collect()
}
