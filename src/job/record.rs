//! The tests of an earlier run, as its `report.json` lists them. Only the report knows their arguments.

use std::path::Path;

use serde::Deserialize;

use super::ReportFormat;
use super::world::Call;
use crate::report::Summary;

/// Only the fields that are needed, so that a report of any release serves, and formulas of any depth.
#[derive(Deserialize)]
pub(super) struct Record {
    pub summary: Summary,
    pub constraints: Vec<RecordedConstraint>,
}

#[derive(Deserialize)]
pub(super) struct RecordedConstraint {
    context: String,
    name: String,
    pub decisions: Vec<RecordedDecision>,
}

#[derive(Deserialize)]
pub(super) struct RecordedDecision {
    pub ocl: String,
    pub tests: Vec<RecordedTest>,
}

#[derive(Deserialize)]
pub(super) struct RecordedTest {
    pub file: String,
    pub before: Option<String>,
    pub via: Option<String>,
    pub vector: String,
    #[serde(flatten)]
    pub call: Call,
}

impl Record {
    pub fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(ReportFormat::Json.file_name())).ok()?).ok()
    }

    /// Each test, with the title of the constraint that it evaluates.
    pub fn tests(&self) -> impl Iterator<Item = (String, &RecordedTest)> {
        self.constraints.iter().flat_map(|constraint| {
            let tests = constraint.decisions.iter().flat_map(|decision| &decision.tests);
            tests.map(|test| (constraint.evaluated_by(test), test))
        })
    }
}

impl RecordedConstraint {
    pub fn title(&self) -> String {
        format!("{}::{}", self.context, self.name)
    }

    pub fn evaluated_by(&self, test: &RecordedTest) -> String {
        test.via.clone().unwrap_or_else(|| self.title())
    }
}
