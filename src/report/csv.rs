//! The trace from constraint to condition to tests, as CSV after RFC 4180.

use std::collections::BTreeSet;

use super::{ConditionReport, DecisionReport, Report, one_line, printable};
use crate::mcdc::Form;

const HEADER: &str = "constraint,kind,decision,condition,ocl,status,form,\
true_test,true_vector,true_file,false_test,false_vector,false_file,violates,proof,note";

pub(crate) fn csv(report: &Report) -> String {
    let mut text = format!("{HEADER}\r\n");
    let mut add_row = |cells: &[&str]| {
        let padded = cells.iter().chain(std::iter::repeat(&"")).take(HEADER.split(',').count());
        text += &padded.map(|text| csv_cell(text)).collect::<Vec<_>>().join(",");
        text += "\r\n";
    };
    for constraint in &report.constraints {
        let (title, kind) = (constraint.title(), constraint.kind.name());
        if let Some(error) = &constraint.error {
            add_row(&[&[&title, kind, "", "", &constraint.ocl, "error"][..], &[""; 9], &[error]].concat());
        }
        for (place, decision, number, condition) in constraint.conditions() {
            let (place, number, form) = (place.to_string(), number.to_string(), condition.form.map_or("", Form::name));
            let mut cells = vec![&title, kind, &place, &number, &condition.ocl, condition.status.name(), form];
            match decision.pair_of(condition) {
                Some(pair) => cells.extend(pair.iter().flat_map(|test| [&*test.id, &test.vector, &test.file])),
                None => cells.extend([""; 6]),
            }
            let (violates, note) = (violated_by_pair(decision, condition), condition.explanation());
            cells.extend([&violates, condition.proof.as_deref().unwrap_or_default(), &note]);
            add_row(&cells);
        }
    }
    text
}

fn violated_by_pair(decision: &DecisionReport, condition: &ConditionReport) -> String {
    let tests = decision.pair_of(condition).into_iter().flatten();
    let rules: BTreeSet<&str> = tests.flat_map(|test| &test.violates).map(String::as_str).collect();
    Vec::from_iter(rules).join("; ")
}

/// A spreadsheet would run a cell that starts like a formula, so such a cell gets an apostrophe in front.
pub(crate) fn csv_cell(text: &str) -> String {
    let text = printable(&one_line(text));
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([',', ';', '"']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
