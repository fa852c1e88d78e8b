//! MC/DC test data for the OCL constraints of class models.
#![allow(dead_code, unused_imports, unused_variables)]

mod cli;
mod experiment;
mod facade;
mod generate;
mod instantiate;
mod job;
mod mcdc;
mod model;
mod ocl;
mod prove;
mod read;
mod report;
mod search;
mod source;
#[cfg(test)]
mod testing;
mod write;

pub use cli::run_command_line;
pub use facade::{Error, LoadOptions, Model, Outcome};
pub use generate::{InvariantPolicy, Strategy};
pub use job::{DecisionScope, Format, Options, ReportFormat};
pub use mcdc::Form;
pub use report::{
    ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, InputFile, Level, Location, Message, Report,
    ReportSettings, SearchSettings, Status, Summary, TestReport,
};
