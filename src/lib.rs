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
//! Later releases may add fields and variants. The API includes the `serde` implementations, and `serde_json` values in
//! the report. Implementations of the traits of `clap` and `schemars` are no part of it.
#![warn(missing_docs)]

mod api;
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

pub use api::{Error, LoadOptions, Model, Outcome};
pub use cli::run_command_line;
pub use config::{DecisionScope, Format, Options, ReportFormat};
pub use generate::{InvariantPolicy, Strategy};
pub use mcdc::Form;
pub use report::{
    ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, InputFile, Level, Location, Message, Report,
    ReportSettings, SearchSettings, Status, Summary, TestReport,
};
