//! The tests of a suite in the form in which they are embedded in a UML model.

use super::Suite;
use super::existing::call_line;
use crate::ocl::Spec;
use crate::report::{DecisionReport, TestReport};
use crate::source::sha256;
use crate::write::uml::EmbeddedTest;

/// How many digits of the hash of a test's id make the ids of its elements.
const ID_DIGITS: usize = 12;

pub(crate) fn embedded_tests<'s>(spec: &Spec, suite: &'s Suite) -> Vec<EmbeddedTest<'s>> {
    let mut tests = Vec::new();
    for constraint in &suite.report.constraints {
        for decision in &constraint.decisions {
            tests.extend(decision.tests.iter().filter_map(|test| {
                let shown = suite.scenarios.get(&test.id)?;
                let title = test.via.clone().unwrap_or_else(|| constraint.title());
                Some(EmbeddedTest {
                    id: sha256(test.id.as_bytes())[..ID_DIGITS].to_owned(),
                    name: test.id.clone(),
                    statement: statement(&title, decision, test),
                    call: call_line(spec, &title, &shown.scenario),
                    scenario: &shown.scenario,
                    variables: &shown.variables,
                })
            }));
        }
    }
    tests
}

fn statement(title: &str, decision: &DecisionReport, test: &TestReport) -> String {
    let what = if decision.root { "ocl" } else { "nested decision" };
    let mut text =
        format!("constraint: {title}\n{what}: {}\nvector: {}\nexpected: {}", decision.ocl, test.vector, test.outcome);
    if !test.violates.is_empty() {
        text += &format!("\nviolates: {}", test.violates.join(", "));
    }
    text
}
