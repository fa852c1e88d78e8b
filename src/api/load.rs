//! Loading a model from files or from strings.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Error, messages, on_threads};
use crate::config::{Config, Options};
use crate::input::Input;
use crate::read::Request;
use crate::report::Message;
use crate::source::{Diagnostic, Sources};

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

impl LoadOptions {
    fn request(&self, model: &Path) -> Request {
        Request { model: model.to_owned(), documents: self.ocl.clone(), uri_mappings: self.uri_map.clone() }
    }
}

/// A string that stands for a file: a class model, a Complete OCL document or an instance.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text {
    /// The name that the file would have, such as `rules.ocl`. Messages, reports and other texts refer to it by this.
    pub name: PathBuf,
    /// What the file would hold.
    pub content: String,
}

impl Text {
    /// No file of this name needs to exist, and none is read or written.
    pub fn new(name: impl Into<PathBuf>, content: impl Into<String>) -> Self {
        Self { name: name.into(), content: content.into() }
    }
}

/// A class model with its OCL constraints.
pub struct Model {
    pub(super) input: Input,
    messages: Vec<Message>,
}

impl Model {
    /// Reads a `.ecore`, `.uml`, `.xmi`, `.use` or `.ocl` file, or a project folder.
    ///
    /// A constraint with a mistake does not make this fail: see [`Model::messages`].
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let mut options = LoadOptions::default();
    /// options.only.push("FlightPlan::*".to_owned());
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &options)?;
    /// assert_eq!(model.check()?.constraints, 1);
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        Self::read(&options.request(path.as_ref()), &options.only, Config::default(), Sources::default())
    }

    /// Reads a class model and its Complete OCL documents from strings. The main model comes first.
    ///
    /// An import or a reference in a text leads to another of the texts, by its name or its `nsURI`, or to a file
    /// through [`LoadOptions::uri_map`]. It never leads to a file that merely lies in the working folder.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Text};
    ///
    /// let model = Model::load_texts(
    ///     &[
    ///         Text::new("people.use", "model People class Person attributes age : Integer end"),
    ///         Text::new("rules.ocl", "context Person inv adult: age >= 18 and age < 130"),
    ///     ],
    ///     &LoadOptions::default(),
    /// )?;
    /// assert_eq!(model.check()?.constraints, 1);
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn load_texts(texts: &[Text], options: &LoadOptions) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let Some(first) = texts.first() else {
            return Err(Error::new(&[Diagnostic::error("read::no_model", "no text is given")], &sources));
        };
        for text in texts {
            sources.add_in_memory(&text.name, &text.content).map_err(|error| Error::new(&[error], &sources))?;
        }
        Self::read(&options.request(&first.name), &options.only, Config::default(), sources)
    }

    /// Reads the model that an `ocl-mcdc.toml` names, and gives the options that the file sets.
    /// Its preferred values and justifications stay with the model.
    ///
    /// ```
    /// let (model, options) = ocl_mcdc::Model::load_project("testdata/release-0.1/ocl-mcdc.toml")?;
    /// assert_eq!(options.seed, 1);
    /// assert_eq!(model.generate_in_memory(&options)?.report.summary.justified, 1);
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn load_project(settings: impl AsRef<Path>) -> Result<(Self, Options), Error> {
        let mut sources = Sources::default();
        let config = Config::read(settings.as_ref(), &mut sources).map_err(|error| Error::new(&[error], &sources))?;
        let request = config.request(None, &[]).map_err(|error| Error::new(&[error], &sources))?;
        let options = config.options();
        Ok((Self::read(&request, &[], config, sources)?, options))
    }

    fn read(request: &Request, only: &[String], config: Config, mut sources: Sources) -> Result<Self, Error> {
        on_threads(None, || {
            let mut diagnostics = Vec::new();
            match Input::load(request, only, config, &mut sources, &mut diagnostics) {
                Some(input) => Ok(Self { messages: messages(&diagnostics, &input.sources), input }),
                None => Err(Error::new(&diagnostics, &sources)),
            }
        })
    }

    /// The errors, warnings and notes that reading gave.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Text};
    ///
    /// let text = "model People class Person attributes age : Integer end\nconstraints context Person inv: aeg > 0";
    /// let model = Model::load_texts(&[Text::new("people.use", text)], &LoadOptions::default())?;
    /// assert!(model.messages()[0].to_string().starts_with("people.use:2:33: "));
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    /// The `output` folder that the settings of [`Model::load_project`] name.
    ///
    /// ```
    /// let (model, _) = ocl_mcdc::Model::load_project("testdata/release-0.1/ocl-mcdc.toml")?;
    /// assert_eq!(model.output_folder(), Some("testdata/release-0.1/tests".into()));
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn output_folder(&self) -> Option<PathBuf> {
        self.input.config.output()
    }

    /// The `fail-under` percentage that the settings of [`Model::load_project`] name. The library does not apply it:
    /// compare it with [`Summary::percent`](crate::Summary::percent).
    ///
    /// ```
    /// let (model, _) = ocl_mcdc::Model::load_project("testdata/release-0.1/ocl-mcdc.toml")?;
    /// assert_eq!(model.fail_under(), Some(100.0));
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn fail_under(&self) -> Option<f64> {
        self.input.config.fail_under.map(|percent| percent.0)
    }

    /// An error whose location, if it has one, lies in the files of this model.
    pub(super) fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(&[diagnostic], &self.input.sources)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("file", &self.input.loaded.model_file).finish_non_exhaustive()
    }
}
