//! The tests of an earlier run, as its `report.json` lists them. Only the report knows their arguments.

use std::path::Path;

use serde::Deserialize;

use crate::config::ReportFormat;
use crate::mcdc::Cause;
use crate::output::file::from_later_release;
use crate::report::{ConditionReport, ConstraintReport, REPORT_VERSION, Status, Summary};
use crate::source::Diagnostic;
use crate::verify::Call;

/// What a report of every release has.
#[derive(Deserialize)]
struct Origin {
    version: u32,
    tool: String,
}

/// Only the fields that are needed, so that a report of any release serves, and formulas of any depth.
#[derive(Deserialize)]
pub(super) struct EarlierReport {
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
    conditions: Vec<RecordedCondition>,
    pub tests: Vec<RecordedTest>,
}

#[derive(Deserialize)]
struct RecordedCondition {
    cause: Option<String>,
    message: Option<String>,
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

impl EarlierReport {
    /// `None` if the folder has no readable report.
    pub fn read(folder: &Path) -> Result<Option<Self>, Diagnostic> {
        let path = folder.join(ReportFormat::Json.file_name());
        let bytes = std::fs::read(&path).unwrap_or_default();
        let is_later = |Origin { version, tool }| version > REPORT_VERSION && tool.starts_with(env!("CARGO_PKG_NAME"));
        if serde_json::from_slice(&bytes).is_ok_and(is_later) {
            return Err(from_later_release(&path));
        }
        Ok(serde_json::from_slice(&bytes).ok())
    }

    /// For a run on the same inputs that did not search again: says why the search left each condition unknown.
    pub fn restore_causes(&self, constraints: &mut [ConstraintReport]) {
        self.restore(constraints, |cause, now| {
            !cause.is_unsupported() && now.status == Status::Unknown && now.typed_cause() != Some(Cause::InternalError)
        });
    }

    /// For any run on the same inputs. It tries no deep proof where it keeps a pair, so only the earlier report still
    /// knows that the two contradict each other.
    pub fn restore_internal_errors(&self, constraints: &mut [ConstraintReport]) {
        self.restore(constraints, |cause, _| cause == Cause::InternalError);
    }

    fn restore(&self, constraints: &mut [ConstraintReport], applies: impl Fn(Cause, &ConditionReport) -> bool) {
        let old = self.constraints.iter().flat_map(|it| &it.decisions).flat_map(|it| &it.conditions);
        let new = constraints.iter_mut().flat_map(|it| &mut it.decisions).flat_map(|it| &mut it.conditions);
        for (old, new) in old.zip(new) {
            if let Some(cause) = old.cause.as_deref().and_then(Cause::from_code)
                && applies(cause, new)
            {
                new.leave_open(cause, old.message.clone().unwrap_or_default());
            }
        }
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
