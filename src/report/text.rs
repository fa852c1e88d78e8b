//! The summary for the terminal, which fits on a screen however large the model is.

use super::shortened;
use super::{ConditionReport, ConstraintReport, Report, Status, Summary, columns, counted, one_line};

/// The lines that the table and the list of uncovered conditions share. A longer list leaves the table fewer rows.
const MAX_LINES: usize = 24;
const MIN_ROWS: usize = 4;
const MAX_ROWS: usize = 12;
const MAX_CONDITIONS: usize = 6;
const TITLE_WIDTH: usize = 60;
const TEXT_WIDTH: usize = 240;

pub(crate) fn summary_text(report: &Report) -> String {
    let listed = not_covered(report);
    let max_rows = MAX_LINES.saturating_sub(listed.len()).clamp(MIN_ROWS, MAX_ROWS);
    let parts = [table(report, max_rows), listed, totals(&report.summary)];
    parts.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n")).collect::<Vec<_>>().join("\n\n")
}

/// All constraints if they fit, or else those that need attention.
fn table(report: &Report, max_rows: usize) -> Vec<String> {
    let mut rows: Vec<(&ConstraintReport, Summary)> = report.constraints.iter().map(|c| (c, c.summary())).collect();
    if rows.len() > max_rows {
        rows.retain(|(_, summary)| summary.errors > 0 || summary.covered < summary.conditions);
        rows.sort_by_key(|(_, summary)| (summary.errors == 0, summary.accounted_for() == summary.conditions));
        rows.truncate(max_rows);
    }
    if rows.is_empty() {
        return Vec::new();
    }
    let row = |(constraint, summary): &(&ConstraintReport, Summary)| {
        vec![
            shortened(&one_line(&constraint.title()), TITLE_WIDTH),
            constraint.kind.name().to_owned(),
            format!("{}/{}", summary.covered, summary.conditions),
            summary.tests.to_string(),
            if summary.errors > 0 { "has an error".to_owned() } else { statuses(summary, 1) },
        ]
    };
    let heading = Vec::from(["constraint", "kind", "covered", "tests"].map(String::from));
    let mut lines = columns(&[heading].into_iter().chain(rows.iter().map(row)).collect::<Vec<_>>());
    if rows.len() < report.constraints.len() {
        lines.push(format!("and {} more", report.constraints.len() - rows.len()));
    }
    lines
}

/// A few conditions for each cause, the open ones first, with what to do about them.
fn not_covered(report: &Report) -> Vec<String> {
    let all =
        report.constraints.iter().flat_map(|each| each.conditions().map(move |(.., condition)| (each, condition)));
    let mut listed: Vec<(&ConstraintReport, &ConditionReport)> =
        all.filter(|(_, condition)| !matches!(condition.status, Status::Covered | Status::Justified)).collect();
    listed.sort_by_key(|&(_, condition)| (!condition.status.is_open(), &condition.cause));
    let groups: Vec<_> = listed.chunk_by(|a, b| a.1.cause == b.1.cause).collect();
    let mut lines = Vec::new();
    for group in &groups {
        let shown = (MAX_CONDITIONS / groups.len()).clamp(1, group.len());
        for (constraint, condition) in &group[..shown] {
            let heading = format!("{}: {}: {}", condition.status.name(), constraint.title(), condition.ocl);
            lines.push(shortened(&one_line(&heading), TEXT_WIDTH / 2));
            lines.push(format!("  {}", shortened(&one_line(&condition.explanation()), TEXT_WIDTH)));
        }
        if shown < group.len() {
            lines.push(format!("and {} more like these", group.len() - shown));
        }
        lines.extend(group[0].1.advice().map(|advice| format!("  help: {advice}")));
    }
    lines
}

fn totals(summary: &Summary) -> Vec<String> {
    if summary.constraints == 0 {
        return vec!["no constraints".to_owned()];
    }
    let mut lines = Vec::new();
    if summary.conditions > 0 {
        let (conditions, share) = (counted(summary.conditions, "condition"), summary.percent_text());
        lines.push(format!("{conditions}: {} ({share} accounted for)", statuses(summary, 0)));
    }
    if summary.unclean > 0 {
        lines.push(format!("the tests of {} also break another rule", counted(summary.unclean, "covered condition")));
    }
    if summary.errors > 0 {
        lines.push(format!("not counted: {} with an error", counted(summary.errors, "constraint")));
    }
    lines
}

/// Such as `3 covered, 1 unknown`, leaving out the first so many statuses.
fn statuses(summary: &Summary, skip: usize) -> String {
    let counts =
        summary.by_status().into_iter().skip(skip).filter(|&(status, count)| count > 0 || status == Status::Covered);
    counts.map(|(status, count)| format!("{count} {}", status.name())).collect::<Vec<_>>().join(", ")
}
