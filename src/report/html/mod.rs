//! `report.html`: one page that needs no other file. Text from a model only ever goes through maud's escaping.

mod constraint;
mod diagram;
mod sketch;

use std::sync::Arc;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Report, ReportSettings, Status, counted, printable};
use crate::model::{ClassModel, Scenario, Value};

/// In a larger report the constraints start folded, so that the browser lays out only their headings.
const MAX_UNFOLDED_CONDITIONS: usize = 100;
/// More input files than this start folded.
const MAX_UNFOLDED_INPUTS: usize = 8;
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// What the diagram of a test shows.
pub(crate) struct Exhibit {
    pub scenario: Arc<Scenario>,
    /// The arguments and the bindings.
    pub variables: Vec<(String, Value)>,
}

/// By the id of the test.
pub(crate) type Exhibits = FxHashMap<String, Exhibit>;

pub(crate) fn html(report: &Report, model: &ClassModel, exhibits: &Exhibits) -> String {
    let page = constraint::Page { model, exhibits, unfolded: report.summary.conditions <= MAX_UNFOLDED_CONDITIONS };
    let sections: Vec<String> = report.constraints.par_iter().map(|each| printable(&page.constraint(each).0)).collect();
    let name = printable(report.inputs.first().map_or("", |input| &input.name));
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "MC/DC report: " (name) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { "MC/DC report " span.faint { (name) } }
                (totals(report))
                (PreEscaped(printable(&provenance(report).0)))
                (filter(report))
                main { @for section in &sections { "\n" (PreEscaped(section)) } "\n" }
                (legend())
                script { (PreEscaped(include_str!("report.js"))) }
            }
        }
        "\n"
    };
    markup.into_string()
}

fn totals(report: &Report) -> Markup {
    let summary = &report.summary;
    html! {
        section.totals aria-label="Totals" {
            div.tile.share {
                b { (summary.percent_text()) } "of " (counted(summary.conditions, "condition")) " accounted for"
            }
            @for (status, count) in summary.by_status() {
                div.tile.(status.name()).none[count == 0] { b { (count) } (label(status)) }
            }
        }
        p {
            (counted(summary.constraints, "constraint")) ", " (counted(summary.tests, "test")) ". "
            @if summary.unclean > 0 {
                "The tests of " (counted(summary.unclean, "covered condition")) " also break another rule. "
            }
            @if summary.errors > 0 {
                strong.badge.error { "! Not counted: " (counted(summary.errors, "constraint")) " with an error" }
            }
        }
    }
}

fn provenance(report: &Report) -> Markup {
    html! {
        details.provenance open[report.inputs.len() <= MAX_UNFOLDED_INPUTS] {
            summary { (counted(report.inputs.len(), "input")) " with SHA-256" }
            table { @for input in &report.inputs { tr { td { (input.name) } td { code { (input.sha256) } } } } }
        }
        p.settings { (report.tool) ": " code { (command_line(&report.settings)) } }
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

/// Hidden until the script runs, as it does nothing without.
fn filter(report: &Report) -> Markup {
    html! {
        nav id="filter" hidden {
            input id="name" type="search" placeholder="Filter by name" aria-label="Filter by name";
            select id="status" aria-label="Filter by status" {
                option value="" { "any status" }
                option value="open" { "not accounted for" }
                @for (status, _) in report.summary.by_status() { option value=(status.name()) { (status.name()) } }
                option value="unclean" { "breaks another rule" }
                option value="error" { "has an error" }
            }
            button id="unfold" type="button" { "Unfold all" }
            button id="fold" type="button" { "Fold all" }
        }
        p.faint id="shown" role="status" {}
    }
}

fn legend() -> Markup {
    html! {
        footer {
            h2 { "How to read this report" }
            dl {
                dt { (badge(Status::Covered)) }
                dd { "Two tests show that the condition affects its decision. Both were evaluated from their files." }
                dt { (badge(Status::Infeasible)) }
                dd { "It is proved that no such pair exists, in object models of any size." }
                dt { (badge(Status::Justified)) }
                dd { "The project's settings excuse the condition, with a reason." }
                dt { (badge(Status::Unknown)) }
                dd { "There is neither a pair nor a proof." }
                dt { (badge(Status::Unsupported)) }
                dd { "The condition uses something that cannot be tested." }
                dt { "T, F, U" }
                dd { "A condition was true, false, or undefined. A framed letter is half of that condition's pair." }
                dt { "Pairs" }
                dd {
                    "The other conditions are the same in both tests (unique-cause), differ only by being undefined "
                    "(short-circuit), or differ without masking this one (masking)."
                }
                dt { "Diagrams" }
                dd { "A solid line is containment, a dashed one a reference. ▸ marks what differs in the other test." }
            }
            p { "ocl-mcdc is not qualified under DO-330." }
        }
    }
}

/// Each status has a sign as well as a colour.
fn sign(status: Status) -> &'static str {
    match status {
        Status::Covered => "✓",
        Status::Infeasible => "⊘",
        Status::Justified => "§",
        Status::Unknown => "?",
        Status::Unsupported => "✕",
    }
}

fn label(status: Status) -> String {
    format!("{} {}", sign(status), status.name())
}

fn badge(status: Status) -> Markup {
    html! { span.badge.(status.name()) { (label(status)) } }
}
