//! A model's test suite: the tests that exist, the new ones, their files and their report.

mod assemble;
mod build;
mod earlier_report;
mod embedding;
mod existing;
mod formula;
mod job;
mod provenance;
mod run;
mod test_files;
#[cfg(test)]
mod tests;

pub(crate) use build::Suite;
pub(crate) use embedding::embedded_tests;
pub(crate) use job::{Job, Log};
