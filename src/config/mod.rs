//! `ocl-mcdc.toml`: defaults for the flags, and the settings that have no flag.

mod justifications;
pub(crate) mod options;
mod preferences;
#[cfg(feature = "cli")]
mod template;

use std::collections::BTreeMap;
use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::Range;
use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use crate::generate::{InvariantPolicy, Strategy};
use crate::mcdc::Form;
use crate::read::Request;
use crate::source::TOOL;
use crate::source::{Diagnostic, FileId, Sources, Span};
use justifications::Justification;
pub use options::{DecisionScope, Format, Options, ReportFormat};
use preferences::Preferred;
#[cfg(feature = "cli")]
pub(crate) use template::template;

pub(crate) const FILE_NAME: &str = "ocl-mcdc.toml";

/// The output folder that `init` proposes, and that generating in memory assumes.
pub(crate) const DEFAULT_OUTPUT: &str = "mcdc-tests";

/// The settings of a project. Paths start at the folder of this file. Flags win over it.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(title = "ocl-mcdc.toml")]
pub(crate) struct Config {
    /// A .ecore, .uml, .xmi, .use or .ocl file, or a project folder.
    #[schemars(with = "Option<PathBuf>")]
    model: Option<Spanned<PathBuf>>,
    /// Complete OCL documents with more constraints.
    #[schemars(with = "Vec<PathBuf>")]
    ocl: Vec<Spanned<PathBuf>>,
    /// Globs on `Context::name` that select the constraints.
    pub only: Vec<String>,
    /// The folder that `generate` writes.
    output: Option<PathBuf>,
    /// Existing object models, as files or folders.
    instance: Vec<PathBuf>,
    /// Keep each test in the output folder that still serves.
    update: bool,
    /// Also put the tests into the UML model's own file.
    pub embed: bool,
    /// The seed of all random choices.
    seed: u64,
    /// How many threads to use.
    jobs: Option<NonZeroUsize>,
    /// The weakest form of pair that counts.
    criterion: Form,
    /// Which decisions to cover.
    decisions: DecisionScope,
    /// What the other invariants mean for a test.
    invariants: InvariantPolicy,
    /// How vectors are chosen and solved.
    strategy: Strategy,
    /// Evaluations for each vector.
    budget: Option<NonZeroU64>,
    /// The scaling factor of range reduction.
    scaling_factor: Option<ScalingFactor>,
    /// The format of the test files.
    format: Option<Format>,
    /// The reports to write.
    report: Option<Vec<ReportFormat>>,
    /// Exit with 1 if a smaller share of the conditions is accounted for, in percent.
    pub fail_under: Option<Percent>,
    /// Exit with 1 if there is a warning.
    pub deny: Option<Denied>,
    /// For a URI prefix, the file or folder that stands for it.
    #[schemars(with = "BTreeMap<String, PathBuf>")]
    uri_map: BTreeMap<String, Spanned<PathBuf>>,
    /// For `Class::attribute`, the values to use wherever they serve.
    #[schemars(with = "BTreeMap<String, Preferred>")]
    prefer: BTreeMap<Spanned<String>, Spanned<Preferred>>,
    /// Conditions that are excused, each with a reason.
    justification: Vec<Justification>,
    /// The settings file and its folder; `None` for the defaults.
    #[serde(skip)]
    origin: Option<(FileId, PathBuf)>,
}

/// What can be made to fail a run.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Denied {
    Warnings,
}

/// A share from 0 to 100.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
#[schemars(inline, extend("minimum" = 0, "maximum" = 100))]
pub(crate) struct Percent(pub f64);

impl TryFrom<f64> for Percent {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if (0.0..=100.0).contains(&number) { Ok(Self(number)) } else { Err("expected a percentage from 0 to 100") }
    }
}

/// A number above 0.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
#[schemars(inline, extend("exclusiveMinimum" = 0))]
pub(crate) struct ScalingFactor(pub f64);

impl TryFrom<f64> for ScalingFactor {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if number > 0.0 && number.is_finite() { Ok(Self(number)) } else { Err("expected a number above 0") }
    }
}

impl Config {
    pub fn read(path: &Path, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let file = sources.read(path)?;
        let text = &sources.file(file).text;
        let config: Self = toml::from_str(text).map_err(|error| match mistake(&error, file, text) {
            error if sources.file(file).encoding_is_guess => {
                error.help("the file is not UTF-8, as TOML must be: save it as UTF-8")
            }
            error if text.contains('\r') && !text.contains('\n') => {
                error.help("its lines end in CR alone: save it with LF or CRLF")
            }
            error => error,
        })?;
        Ok(Self { origin: Some((file, path.parent().unwrap_or(Path::new("")).to_owned())), ..config })
    }

    /// The settings that apply when the command line names the model `asked`.
    ///
    /// If that is not the file's own model, the settings that are specific to the file's model are dropped. They stay
    /// if the user `named` this file with `--config`, or if its model is a folder.
    #[cfg(feature = "cli")]
    pub fn for_model(self, asked: &Path, named: bool) -> Self {
        let is_asked =
            |path: PathBuf| path.canonicalize().is_ok_and(|path| asked.canonicalize().is_ok_and(|it| it == path));
        let Some(own) = self.model.as_ref().map(|own| self.resolve(own.get_ref())) else { return self };
        if is_asked(own.clone()) || is_asked(self.resolve(Path::new("."))) {
            self
        } else if named || own.is_dir() {
            Self { model: None, embed: self.embed && named, ..self }
        } else {
            let (ocl, only, instance, embed, prefer, justification) = Default::default();
            Self { model: None, ocl, only, instance, embed, prefer, justification, ..self }
        }
    }

    /// What to read: the file's model or else the given one, and the given documents or else the file's.
    pub fn request(&self, model: Option<&Path>, documents: &[PathBuf]) -> Result<Request, Diagnostic> {
        let model = match (&self.model, model) {
            (Some(own), _) => self.existing(own)?,
            (None, Some(given)) => given.to_owned(),
            (None, None) => {
                let help = format!("name a MODEL, or let `ocl-mcdc init MODEL` put one in {FILE_NAME}");
                return Err(Diagnostic::error("config::no_model", "no model is given").help(help));
            }
        };
        let documents = if documents.is_empty() { self.all_existing(&self.ocl)? } else { documents.to_vec() };
        let mappings = self.uri_map.iter().map(|(prefix, path)| Ok((prefix.clone(), self.existing(path)?)));
        Ok(Request { model, documents, uri_mappings: mappings.collect::<Result<_, Diagnostic>>()? })
    }

    pub fn output(&self) -> Option<PathBuf> {
        Some(self.resolve(self.output.as_ref()?))
    }

    pub fn options(&self) -> Options {
        Options {
            seed: self.seed,
            jobs: self.jobs,
            criterion: self.criterion,
            decisions: self.decisions,
            invariants: self.invariants,
            strategy: self.strategy,
            budget: self.budget.map(u64::from),
            scaling_factor: self.scaling_factor.map(|factor| factor.0),
            format: self.format,
            reports: self.report.clone().unwrap_or_else(|| Options::default().reports),
            instances: self.instance.iter().map(|path| self.resolve(path)).collect(),
            update: self.update,
            monitor: None,
        }
    }

    fn resolve(&self, path: &Path) -> PathBuf {
        // The file is shared between machines, so a path from Windows serves on all.
        let path =
            path.to_str().filter(|_| cfg!(unix)).map_or_else(|| path.to_owned(), |text| text.replace('\\', "/").into());
        self.origin.as_ref().map_or_else(|| path.clone(), |(_, folder)| folder.join(&path))
    }

    fn existing(&self, written: &Spanned<PathBuf>) -> Result<PathBuf, Diagnostic> {
        let path = self.resolve(written.get_ref());
        if path.exists() {
            return Ok(path);
        }
        let error = Diagnostic::error("config::not_found", format!("`{}` does not exist", path.display()));
        Err(error.at(self.span(written.span())).help(format!("a path starts at the folder of {FILE_NAME}")))
    }

    fn all_existing(&self, written: &[Spanned<PathBuf>]) -> Result<Vec<PathBuf>, Diagnostic> {
        written.iter().map(|path| self.existing(path)).collect()
    }

    fn span(&self, range: Range<usize>) -> Option<Span> {
        Some(self.origin.as_ref()?.0.span(range))
    }
}

/// Turns a TOML error into a diagnostic. The known names that serde lists after an unknown one become the help.
fn mistake(error: &toml::de::Error, file: FileId, text: &str) -> Diagnostic {
    let located =
        |message: &str| Diagnostic::error("config::invalid", message).at(error.span().map(|at| file.span(at)));
    match error.message().trim_end().split_once(", expected ") {
        Some((found, known)) if found.starts_with("unknown ") => {
            let name = found.split('`').nth(1).unwrap_or_default();
            let found = found.replacen("field", "key", 1).replacen("variant", "value", 1);
            located(&found).help(format!("{TOOL} expects {known}")).suggest(name, known.split('`').skip(1).step_by(2))
        }
        Some((found, "f64")) => located(&format!("{found}, expected a number")),
        _ if error.message().starts_with("wanted string or table") => located("expected one value, in quotes"),
        _ if error.message().contains("escape") => {
            located(error.message().trim_end()).help("put a path with backslashes in single quotes")
        }
        _ if error.span().is_some_and(|at| has_pasted_character(text, at.start)) => located(error.message().trim_end())
            .help("this line has a non-breaking space or a typographic quote: type a plain one in its place"),
        _ => located(error.message().trim_end()),
    }
}

fn has_pasted_character(text: &str, at: usize) -> bool {
    let Some((before, after)) = text.split_at_checked(at) else { return false };
    let mut line = before.rsplit('\n').take(1).chain(after.lines().take(1));
    line.any(|part| part.contains(['\u{A0}', '‘', '’', '“', '”']))
}
