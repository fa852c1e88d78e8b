//! MC/DC test data for the OCL constraints of Ecore, UML and USE class models.
//!
//! [`Model::load`] reads a model. [`Model::generate`] writes object models that show the effect of each condition of
//! each constraint, and [`Model::measure`] finds what existing ones show. Both give a [`Report`], which is also what
//! `report.json` holds. The same inputs and [`Options`] give the same bytes on any machine.
//!
//! ```
//! use ocl_mcdc::{Form, LoadOptions, Model, Options, Status};
//!
//! let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
//! let mut options = Options::default();
//! options.criterion = Form::ShortCircuit;
//!
//! let folder = tempfile::tempdir()?;
//! let report = model.generate(folder.path(), &options)?.report;
//! assert_eq!(report.summary.percent(), 100.0);
//!
//! // flaps > 0 and flaps >= 15 implies airspeed <= 200
//! let decision = &report.constraints[0].decisions[0];
//! assert_eq!(decision.conditions[0].status, Status::Infeasible);
//! let [kept, broken] = decision.pair_of(&decision.conditions[2]).unwrap();
//! assert!(kept.outcome && !broken.outcome);
//! assert!(folder.path().join(&broken.file).is_file());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | With files | In memory |
//! | --- | --- | --- |
//! | load a model | [`Model::load`], [`Model::load_project`] | [`Model::load_texts`] |
//! | load an instance | [`Model::load_instance`] | [`Model::load_instance_text`] |
//! | check | [`Model::check_folder`] | [`Model::check`], [`Instance::validate`] |
//! | evaluate OCL | | [`Model::evaluate`], [`Instance::evaluate`] |
//! | generate tests | [`Model::generate`], [`Model::embed`] | [`Model::generate_in_memory`] |
//! | measure coverage | [`Model::measure`] | |
//! | build a large object model | [`Model::instantiate`] | [`Model::instantiate_in_memory`] |
//! | convert | [`Model::convert`] | [`Model::convert_in_memory`] |
//! | follow the paper | | [`Model::plan`], [`Model::plan_document`], [`Model::experiment`] |
//!
//! A [`Monitor`] reports the progress of a run and cancels it. The default feature `cli` builds the `ocl-mcdc` command;
//! a program that only calls the library can turn it off.
//!
//! Later releases may add fields and variants. The API includes the `serde` implementations, and `serde_json` values in
//! the report. Implementations of the traits of `clap` and `schemars` are no part of it.
#![warn(missing_docs)]

mod api;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod config;
mod generate;
mod input;
mod instantiate;
mod mcdc;
mod model;
mod ocl;
mod output;
mod paper;
mod progress;
mod prove;
mod query;
mod read;
mod report;
mod search;
mod source;
mod suite;
#[cfg(test)]
mod testing;
mod threads;
mod translate;
mod verify;
mod write;

pub use api::{
    Conversion, Embedding, Error, Evaluation, Experiment, ExperimentOptions, FolderCheck, Instance, InstantiateOptions,
    Instantiation, LoadOptions, Model, ModelCheck, Outcome, Plan, Test, TestSuite, Text, Validation,
};
pub use check::Validity;
#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use config::{DecisionScope, Format, Options, ReportFormat};
pub use generate::{InvariantPolicy, Strategy};
pub use mcdc::Form;
pub use output::OutputFile;
pub use output::instantiate::InstanceStatistics;
pub use progress::{Monitor, Progress};
pub use report::{
    ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, InputFile, Level, Location, Message, Report,
    ReportSettings, SearchSettings, Status, Summary, TestReport,
};

/// Runs the example of the manual as a doc test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
