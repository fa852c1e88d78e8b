//! The section of one constraint: its OCL, conditions, vectors and pairs.

use maud::{Markup, html};

use super::diagram::diagram;
use super::object_tree::{ObjectTree, TreeBuilder};
use super::{TestScenario, TestScenarios, badge, label, sign};
use crate::model::{ClassModel, ObjectId};
use crate::report::message::uri_of;
use crate::report::shortened;
use crate::report::{ConditionReport, ConstraintReport, DecisionReport, Location, TestReport, one_line};

/// Longer vectors are named by the number of their test, and share one cell.
const MAX_VECTOR_COLUMNS: usize = 16;
/// A longer list of broken rules starts folded.
const MAX_UNFOLDED_RULES: usize = 4;
/// Where rules contradict each other, full lists would grow with the square of their number.
const MAX_NAMED_RULES: usize = 25;
const MAX_HEADING: usize = 90;

pub(super) struct Page<'a> {
    pub model: &'a ClassModel,
    pub scenarios: &'a TestScenarios,
    pub unfolded: bool,
}

/// A test, ready to be drawn.
struct Figure<'a> {
    name: String,
    test: &'a TestReport,
    /// For a postcondition, the state before and the state after.
    states: Vec<ObjectTree>,
    variables: Vec<String>,
}

type Pair<'a> = Option<[&'a Figure<'a>; 2]>;

impl Page<'_> {
    pub fn constraint(&self, constraint: &ConstraintReport) -> Markup {
        let summary = constraint.summary();
        let statuses: Vec<_> = summary.by_status().into_iter().filter(|&(_, count)| count > 0).collect();
        let is_open = summary.errors > 0 || summary.accounted_for() < summary.conditions;
        let flags = [("error", summary.errors > 0), ("open", is_open), ("unclean", summary.unclean > 0)];
        let flags = flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag));
        let tags: Vec<&str> = statuses.iter().map(|(status, _)| status.name()).chain(flags).collect();
        html! {
            details.constraint data-tags=(tags.join(" ")) open[self.unfolded] {
                summary {
                    h2 { (constraint.title()) }
                    span.faint {
                        (constraint.kind.name())
                        @if let Some(operation) = &constraint.operation { " of " (operation) }
                        (place(constraint.location.as_ref()))
                    }
                    @for (status, count) in statuses { span.badge.(status.name()) { (label(status)) " " (count) } }
                    @if summary.errors > 0 { span.badge.error { "! error" } }
                }
                @if constraint.decisions.first().is_none_or(|root| root.ocl != constraint.ocl.trim()) {
                    pre { (constraint.ocl.trim()) }
                }
                @if let Some(error) = &constraint.error { p { strong { "Error: " } (with_code(error)) } }
                @for (number, decision) in constraint.decisions.iter().enumerate() {
                    @if !decision.root {
                        h3 {
                            "Nested decision " (number)
                            @if let Some(within) = &decision.within { " in " (within) }
                            span.faint { (place(decision.location.as_ref())) }
                        }
                    }
                    pre { (marked_ocl(decision)) }
                    (self.deferred(self.decision(decision)))
                }
            }
        }
    }

    fn decision(&self, decision: &DecisionReport) -> Markup {
        let figures: Vec<Figure<'_>> =
            decision.tests.iter().enumerate().map(|(at, test)| self.figure(at, test)).collect();
        let figure_of = |test: &TestReport| figures.iter().find(|figure| figure.test.id == test.id);
        let pair_of = |condition| decision.pair_of(condition).and_then(|[a, b]| Some([figure_of(a)?, figure_of(b)?]));
        let pairs: Vec<Pair<'_>> = decision.conditions.iter().map(pair_of).collect();
        let is_paired = |figure: &Figure<'_>| pairs.iter().flatten().flatten().any(|half| half.name == figure.name);
        let unpaired: Vec<&Figure<'_>> = figures.iter().filter(|figure| !is_paired(figure)).collect();
        let first_pair = pairs.iter().position(Option::is_some);
        html! {
            @if !pairs.is_empty() { (conditions(decision, &pairs)) }
            @if !figures.is_empty() { (vectors(&figures, &pairs)) }
            @for (number, (condition, pair)) in decision.conditions.iter().zip(&pairs).enumerate() {
                @if let Some([first, second]) = pair {
                    details.pair open[self.unfolded && first_pair == Some(number)] {
                        summary {
                            "Pair for c" (number) ": " code { (shortened(&one_line(&condition.ocl), MAX_HEADING)) }
                        }
                        div { (self.draw(first, Some(second))) (self.draw(second, Some(first))) }
                    }
                }
            }
            @if !unpaired.is_empty() {
                details.pair {
                    summary { "Tests that are in no pair" }
                    div { @for figure in unpaired { (self.draw(figure, None)) } }
                }
            }
        }
    }

    /// Content that a browser with scripts does not parse until `report.js` asks for it, so that a large report opens
    /// quickly. A browser without scripts shows it at once.
    fn deferred(&self, content: Markup) -> Markup {
        if self.unfolded {
            content
        } else {
            html! { noscript { (content) } }
        }
    }

    fn figure<'a>(&self, at: usize, test: &'a TestReport) -> Figure<'a> {
        let is_nameable = (1..=MAX_VECTOR_COLUMNS).contains(&test.vector.len());
        let name = if is_nameable { test.vector.clone() } else { format!("test {}", at + 1) };
        let mut figure = Figure { name, test, states: Vec::new(), variables: Vec::new() };
        let Some(TestScenario { scenario, variables, reads }) = self.scenarios.get(&test.id) else { return figure };
        let named = variables.iter().filter_map(|(name, value)| Some((name.clone(), value.as_object()?)));
        let roles: Vec<(String, ObjectId)> = [("self".to_owned(), scenario.subject)].into_iter().chain(named).collect();
        for objects in scenario.before.iter().chain([&scenario.objects]) {
            let builder = TreeBuilder::new(self.model, objects, &roles, reads);
            figure.states.push(builder.build());
            let text =
                |(name, value): &(String, _)| shortened(&format!("{name} = {}", builder.text(value)), MAX_HEADING);
            figure.variables = variables.iter().map(text).collect();
        }
        figure
    }

    fn draw(&self, figure: &Figure<'_>, other: Option<&Figure<'_>>) -> Markup {
        html! {
            figure {
                figcaption { b { (figure.name) } " gives " (figure.test.outcome) }
                @for variable in &figure.variables {
                    @let differs = other.is_some_and(|other| !other.variables.contains(variable));
                    code.variable.differs[differs] { @if differs { "▸ " } (variable) }
                }
                @for (at, state) in figure.states.iter().enumerate() {
                    @if figure.states.len() > 1 { p.faint { (["Before", "After"][at]) } }
                    (diagram(self.model, state, other.and_then(|other| other.states.get(at))))
                }
            }
        }
    }
}

fn place(location: Option<&Location>) -> String {
    location.map(|at| format!(" · {}:{}", at.file, at.line)).unwrap_or_default()
}

/// The decision's text, with each condition numbered and marked by its status.
fn marked_ocl(decision: &DecisionReport) -> Markup {
    let mut done = 0;
    let mut parts = Vec::new();
    for (number, condition) in decision.conditions.iter().enumerate() {
        if let Some(between) = decision.ocl.get(done..condition.offset) {
            parts.push((between, number, condition));
            done = condition.offset + condition.ocl.len();
        }
    }
    html! {
        @for (between, number, condition) in parts {
            (between)
            mark.(condition.status.name()) title=(condition.status.name()) {
                (condition.ocl) sup { "c" (number) " " (sign(condition.status)) }
            }
        }
        (decision.ocl.get(done..).unwrap_or_default())
    }
}

fn conditions(decision: &DecisionReport, pairs: &[Pair<'_>]) -> Markup {
    html! {
        table.conditions {
            tr { th {} th { "Condition" } th { "Status" } th { "Evidence" } }
            @for (number, (condition, pair)) in decision.conditions.iter().zip(pairs).enumerate() {
                tr {
                    td { "c" (number) }
                    td { code { (one_line(&condition.ocl)) } }
                    td { (badge(condition.status)) }
                    td { (evidence(condition, *pair)) }
                }
                @if pair.is_none() || condition.message.is_some() {
                    tr.why { td {} td colspan="3" { (explanation(condition)) } }
                }
            }
        }
    }
}

fn evidence(condition: &ConditionReport, pair: Pair<'_>) -> Markup {
    html! {
        @if let (Some([first, second]), Some(form)) = (pair, condition.form) {
            code { (first.name) } " with " code { (second.name) } ", " (form.name())
        }
        @if let Some(proof) = &condition.proof { "proof " (link(proof)) }
        @if let Some(cause) = &condition.cause { "none: " code { (cause) } }
    }
}

/// Why a condition has no pair, or the caveat on its pair.
fn explanation(condition: &ConditionReport) -> Markup {
    html! {
        @if let Some(reason) = &condition.reason { p { strong { "Reason: " } (reason) } }
        @if !condition.core.is_empty() { ul { @for line in &condition.core { li { (with_code(line)) } } } }
        @if let Some(message) = &condition.message { p { (with_code(message)) } }
        @if let Some(advice) = condition.advice().filter(|_| condition.status.is_open()) {
            p.faint { "Help: " (with_code(advice)) }
        }
    }
}

fn vectors(figures: &[Figure<'_>], pairs: &[Pair<'_>]) -> Markup {
    let has_columns = pairs.len() <= MAX_VECTOR_COLUMNS;
    let letters = |figure: &Figure<'_>| {
        let letter = |(letter, pair): (char, &Pair<'_>)| {
            let is_half = pair.iter().flatten().any(|half| half.name == figure.name);
            html! { @if is_half { b { (letter) } } @else { (letter) } }
        };
        figure.test.vector.chars().zip(pairs).map(letter).collect::<Vec<Markup>>()
    };
    html! {
        table.vectors {
            tr {
                @if has_columns {
                    @for number in 0..pairs.len() { th { "c" (number) } }
                } @else {
                    th {} th { "Vector" }
                }
                th { "Outcome" } th { "File" } th { "self" } th { "Also breaks" }
            }
            @for figure in figures {
                @let test = figure.test;
                tr {
                    @if has_columns {
                        @for letter in letters(figure) { td.letter { (letter) } }
                    } @else {
                        td { (figure.name) } td.letters { @for letter in letters(figure) { (letter) } }
                    }
                    td { (test.outcome) @if let Some(via) = &test.via { span.faint { " in " (via) } } }
                    td { (link(&test.file)) @if let Some(before) = &test.before { " after " (link(before)) } }
                    td { code { (test.subject) } }
                    td { (violations(&test.violates)) }
                }
            }
        }
    }
}

fn violations(rules: &[String]) -> Markup {
    html! {
        @match rules.len() {
            0 => span.faint { "nothing" },
            1..=MAX_UNFOLDED_RULES => (rules.join(", ")),
            count => details {
                summary { (count) " rules" }
                small {
                    (rules[..count.min(MAX_NAMED_RULES)].join(", "))
                    @if count > MAX_NAMED_RULES { ", and " (count - MAX_NAMED_RULES) " more that report.json lists" }
                }
            },
        }
    }
}

fn link(path: &str) -> Markup {
    html! { a href=(uri_of(path)) { (path) } }
}

/// Messages put names and OCL in backticks.
fn with_code(text: &str) -> Markup {
    html! { @for (at, part) in text.split('`').enumerate() { @if at % 2 == 1 { code { (part) } } @else { (part) } } }
}
