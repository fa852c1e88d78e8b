//! Generating tests as values.

use super::{Error, Model};
use crate::config::Options;
use crate::output::OutputFile;
use crate::report::{ConditionReport, ConstraintReport, DecisionReport, Message, Report, TestReport};

/// The result of [`Model::generate_in_memory`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TestSuite {
    /// What became of each condition.
    pub report: Report,
    /// The tests, the proofs, the reports that the options ask for, and a converted class model if the tests need one.
    pub files: Vec<OutputFile>,
    /// Complaints that did not stop the run.
    pub messages: Vec<Message>,
}

/// One test of a [`TestSuite`]: its entry in the report, with its files.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test<'a> {
    /// The constraint that lists the decision.
    pub constraint: &'a ConstraintReport,
    /// The decision that is tested.
    pub decision: &'a DecisionReport,
    /// The object that is `self`, the arguments, the vector and the expected outcome.
    pub report: &'a TestReport,
    /// The object model. `None` if the test is one of [`Options::instances`], whose file the caller has.
    pub file: Option<&'a OutputFile>,
    /// For a generated test of a postcondition: the state before the operation.
    pub before: Option<&'a OutputFile>,
}

impl Model {
    /// Generates the tests, proofs and reports as values, and writes nothing.
    ///
    /// The files are those that [`Model::generate`] would write to a new folder `mcdc-tests` beside the model, and
    /// their references to the model hold from there. There are no earlier tests for [`Options::update`] to keep.
    ///
    /// ```
    /// use ocl_mcdc::{Format, LoadOptions, Model, Options};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let mut options = Options::default();
    /// options.format = Some(Format::Json);
    /// let suite = model.generate_in_memory(&options)?;
    ///
    /// let test = suite.tests().find(|test| test.constraint.name == "flapSpeed" && !test.report.outcome).unwrap();
    /// assert!(test.file.unwrap().text().contains("\"airspeed\""));
    ///
    /// // `flaps > 0` cannot matter beside `flaps >= 15`.
    /// let proof = suite.proof(&test.decision.conditions[0]).unwrap();
    /// assert!(proof.text().contains("(check-sat)"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn generate_in_memory(&self, options: &Options) -> Result<TestSuite, Error> {
        let ((report, files), messages) = self.run(options, |job, log| {
            let suite = job.generate_in_memory(log)?;
            Ok((suite.report, suite.files))
        })?;
        Ok(TestSuite { report, files, messages })
    }
}

impl TestSuite {
    /// Every test, in the order of the report.
    pub fn tests(&self) -> impl Iterator<Item = Test<'_>> {
        let files: rustc_hash::FxHashMap<&str, &OutputFile> =
            self.files.iter().map(|file| (file.path.as_str(), file)).collect();
        let mut tests = Vec::new();
        for constraint in &self.report.constraints {
            for decision in &constraint.decisions {
                for report in &decision.tests {
                    let file = files.get(report.file.as_str()).copied();
                    let before = report.before.as_deref().and_then(|path| files.get(path).copied());
                    tests.push(Test { constraint, decision, report, file, before });
                }
            }
        }
        tests.into_iter()
    }

    /// The SMT-LIB proof of an infeasible condition of this suite's report.
    pub fn proof(&self, condition: &ConditionReport) -> Option<&OutputFile> {
        self.file(condition.proof.as_deref()?)
    }

    /// The file at a path as the report gives it, or a report such as `report.html`.
    pub fn file(&self, path: &str) -> Option<&OutputFile> {
        self.files.iter().find(|file| file.path == path)
    }
}
