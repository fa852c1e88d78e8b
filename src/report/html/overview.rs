//! The head of the page: the totals, what qualifies them, and what the report was made from.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use maud::{Markup, html};

use super::{badge, label};
use crate::mcdc::Form;
use crate::report::{ConditionReport, InputFile, Report, ReportSettings, counted};

/// Further input files are listed at the end of the page.
const MAX_LEADING_INPUTS: usize = 6;
const MAX_BROKEN_RULES: usize = 3;

pub(super) fn overview(report: &Report) -> Markup {
    let (summary, (leading, further)) = (&report.summary, split_inputs(report));
    html! {
        section.totals aria-label="Totals" {
            div.tile.share {
                b { (summary.percent_text()) } "of " (counted(summary.conditions, "condition")) " accounted for"
            }
            @for (status, count) in summary.by_status() {
                div.tile.(status.name()).none[count == 0] { b { (count) } (label(status)) }
            }
        }
        dl.overview {
            dt { "Scope" }
            dd {
                (counted(summary.constraints, "constraint")) ", " (counted(summary.tests, "test")) ". "
                @if summary.errors > 0 {
                    strong.badge.error { "! Not counted: " (counted(summary.errors, "constraint")) " with an error" } " "
                }
                a.screen href="#legend" { "How to read this report" }
            }
            @if summary.covered > 0 { dt { "Pairs" } dd { (forms(report)) } }
            @if summary.unclean > 0 {
                dt { "Other rules" }
                dd {
                    "The tests of " (counted(summary.unclean, "covered condition")) " also break another rule, most often "
                    (broken_rules(report)) "."
                }
            }
            @if summary.accounted_for() < summary.conditions { dt { "Open" } dd { (causes(report)) } }
            dt { "Inputs" }
            dd {
                (checksums(leading))
                @if !further.is_empty() { a href="#inputs" { "and " (further.len()) " more" } }
            }
            dt { "Made by" } dd { (report.tool) ": " code { (command_line(&report.settings)) } }
        }
    }
}

fn conditions(report: &Report) -> impl Iterator<Item = &ConditionReport> {
    report.constraints.iter().flat_map(|constraint| constraint.conditions()).map(|(.., condition)| condition)
}

/// The most frequent first.
fn tally<K: Ord>(items: impl Iterator<Item = K>) -> Vec<(K, usize)> {
    let mut counts: BTreeMap<K, usize> = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts
}

fn forms(report: &Report) -> String {
    let count = |form| conditions(report).filter(|condition| condition.form == Some(form)).count();
    Form::STRONGEST_FIRST.map(|form| format!("{} {}", count(form), form.name())).join(", ")
}

fn broken_rules(report: &Report) -> String {
    let decisions = report.constraints.iter().flat_map(|constraint| &constraint.decisions);
    let rules = tally(decisions.flat_map(|decision| &decision.tests).flat_map(|test| &test.violates));
    let text = |(rule, count): &(&String, usize)| format!("{rule} ({})", counted(*count, "test"));
    rules.iter().take(MAX_BROKEN_RULES).map(text).collect::<Vec<_>>().join(", ")
}

fn causes(report: &Report) -> Markup {
    html! {
        @for (status, _) in report.summary.by_status().into_iter().filter(|&(status, count)| status.is_open() && count > 0) {
            @let open = conditions(report).filter(|condition| condition.status == status);
            (badge(status))
            @for (at, (cause, count)) in tally(open.filter_map(|it| it.cause.as_ref())).into_iter().enumerate() {
                @if at > 0 { "," }
                " " (count) " × " code { (cause) }
            }
            " "
        }
    }
}

pub(super) fn further_inputs(report: &Report) -> Markup {
    let (_, further) = split_inputs(report);
    html! {
        @if !further.is_empty() {
            details id="inputs" { summary { (counted(further.len(), "more input")) } (checksums(further)) }
        }
    }
}

fn split_inputs(report: &Report) -> (&[InputFile], &[InputFile]) {
    report.inputs.split_at(report.inputs.len().min(MAX_LEADING_INPUTS))
}

fn checksums(inputs: &[InputFile]) -> Markup {
    html! {
        table.inputs { @for input in inputs { tr { td { (input.name) } td { "SHA-256 " code { (input.sha256) } } } } }
    }
}

fn command_line(settings: &ReportSettings) -> String {
    let ReportSettings { command, only, criterion, decisions, invariants, search } = settings;
    let criterion = criterion.name();
    let mut words =
        vec![format!("{command} --criterion {criterion} --decisions {decisions} --invariants {invariants}")];
    words.extend(only.iter().map(|pattern| format!("--only '{pattern}'")));
    if let Some(search) = search {
        words.push(format!("--strategy {} --seed {} --format {}", search.strategy, search.seed, search.format));
        words.extend(search.budget.map(|budget| format!("--budget {budget}")));
        words.extend(search.scaling_factor.map(|factor| format!("--scaling-factor {factor}")));
    }
    words.join(" ")
}
