//! The choices of a run.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::generate::{InvariantPolicy, Strategy};
use crate::mcdc::Form;
use crate::progress::Monitor;

/// How to generate or measure. The defaults are those of the command line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The seed of all random choices. The same inputs and seed give the same bytes.
    pub seed: u64,
    /// How many threads to use; `None` is one for each core. Results do not depend on it.
    pub jobs: Option<NonZeroUsize>,
    /// The weakest form of pair that counts.
    pub criterion: Form,
    /// Which decisions to cover.
    pub decisions: DecisionScope,
    /// What the other invariants mean for a test.
    pub invariants: InvariantPolicy,
    /// How vectors are chosen and solved.
    pub strategy: Strategy,
    /// Evaluations for each vector; `None` is the strategy's default.
    pub budget: Option<u64>,
    /// The scaling factor of range reduction; `None` is the default.
    pub scaling_factor: Option<f64>,
    /// The format of the test files; `None` is that of the model.
    pub format: Option<Format>,
    /// The reports to write.
    pub reports: Vec<ReportFormat>,
    /// Existing object models, as files or folders. They are measured, and only missing tests are generated.
    pub instances: Vec<PathBuf>,
    /// Keep each test in the output folder that still serves.
    pub update: bool,
    /// Reports the progress of the run, and can cancel it. Results do not depend on it.
    pub monitor: Option<Monitor>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            jobs: None,
            criterion: Form::default(),
            decisions: DecisionScope::default(),
            invariants: InvariantPolicy::default(),
            strategy: Strategy::default(),
            budget: None,
            scaling_factor: None,
            format: None,
            reports: ReportFormat::ALL.to_vec(),
            instances: Vec::new(),
            update: false,
            monitor: None,
        }
    }
}

/// The format of the test files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Instances of an Ecore model, which Eclipse opens.
    Xmi,
    /// Instance specifications that refer to a UML model, which Papyrus opens.
    Uml,
    /// Scripts that build a state in USE.
    Soil,
    /// Plain objects and values, for test harnesses.
    Json,
}

/// Which decisions to cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DecisionScope {
    /// Also those inside iterators, `if`, `let`, operations and derived properties.
    #[default]
    All,
    /// Only the body of each constraint.
    Root,
}

/// A file that reports the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReportFormat {
    /// report.json: everything, for programs.
    Json,
    /// report.html: one page for a reviewer.
    Html,
    /// junit.xml: a test case for each condition.
    Junit,
    /// trace.csv: from constraint to condition to tests.
    Csv,
}

impl ReportFormat {
    pub(crate) const ALL: [Self; 4] = [Self::Json, Self::Html, Self::Junit, Self::Csv];

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Self::Json => "report.json",
            Self::Html => "report.html",
            Self::Junit => "junit.xml",
            Self::Csv => "trace.csv",
        }
    }
}

/// A choice as the settings file and the command line spell it.
pub(crate) fn spelling(choice: &impl Serialize) -> String {
    match serde_json::to_value(choice) {
        Ok(serde_json::Value::String(name)) => name,
        _ => String::new(),
    }
}
