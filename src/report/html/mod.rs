//! `report.html`: one page that needs no other file. Text from a model only ever goes through maud's escaping.

mod constraint;
mod diagram;
mod object_tree;
mod overview;

use std::sync::Arc;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Report, Status, printable};
use crate::model::{ClassModel, FeatureId, Scenario, Value};

/// In a larger report the constraints start folded, and the browser builds their tables and diagrams as they unfold.
const MAX_UNFOLDED_CONDITIONS: usize = 100;
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// What the diagram of a test shows.
pub(crate) struct TestScenario {
    pub scenario: Arc<Scenario>,
    /// The arguments and the bindings.
    pub variables: Vec<(String, Value)>,
    /// The features that its decision can read.
    pub reads: Arc<FxHashSet<FeatureId>>,
}

/// By the id of the test.
pub(crate) type TestScenarios = FxHashMap<String, TestScenario>;

pub(crate) fn html(report: &Report, model: &ClassModel, scenarios: &TestScenarios) -> String {
    let page = constraint::Page { model, scenarios, unfolded: report.summary.conditions <= MAX_UNFOLDED_CONDITIONS };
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
                (PreEscaped(printable(&overview::overview(report).0)))
                (filter(report))
                main { @for section in &sections { "\n" (PreEscaped(section)) } "\n" }
                (legend())
                (PreEscaped(printable(&overview::further_inputs(report).0)))
                script { (PreEscaped(include_str!("report.js"))) }
            }
        }
        "\n"
    };
    markup.into_string()
}

/// The filter controls. They need the script, so they are hidden until it runs.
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
        footer id="legend" {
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
                dt { "Decisions" }
                dd {
                    "A constraint's body is its root decision. A nested one lies in an iterator, an if, a let or "
                    "something that is called, and is listed under the first constraint that reaches it."
                }
                dt { "Also breaks" }
                dd { "The other rules of the model that are not true in the test." }
                dt { "Diagrams" }
                dd {
                    "A solid line is containment, a dashed one a reference. ▸ marks what differs in the other test. "
                    "A default value is shown only if the decision can read it."
                }
            }
            p { "ocl-mcdc is not qualified under DO-330." }
            p.signature { span { "Reviewed by" } span { "Date" } span { "Signature" } }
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
