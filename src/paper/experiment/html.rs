//! One self-contained page with the box plots and the tables.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::statistics::five_numbers;
use super::tables::{self, Table};
use super::{Results, Run};
use crate::generate::Strategy;
use crate::report::printable;

const STYLE: &str = "\
:root { color-scheme: light dark }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #8885 }
th:first-child, td:first-child { text-align: left }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem }
dt { font-weight: bold }
dd { margin: 0 }
.wide { overflow-x: auto }
figure { display: inline-block; margin: .5rem 1rem .5rem 0 }
svg { width: 32rem; max-width: 100%; font-size: 12px; fill: currentColor }
line { stroke: currentColor }
.grid { stroke: #8885 }
.median { stroke-width: 3 }
rect { fill: #7fb2e5; stroke: currentColor }";

/// The geometry of a plot: labels to the left, and one lane for each strategy.
const LEFT: f64 = 56.0;
const WIDTH: f64 = 420.0;
const LANE: f64 = 26.0;

pub(super) fn page(results: &Results) -> String {
    let rates = |strategy| results.subjects.iter().map(|subject| subject.success_rate(strategy)).collect();
    let pooled = |measure: fn(&Run) -> f64| {
        move |strategy| results.subjects.iter().flat_map(|subject| subject.sample(strategy, measure)).collect()
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "Comparison of strategies" }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { "Comparison of strategies" }
                p { (results.setting()) }
                dl { @for (at, strategy) in results.design.strategies.iter().enumerate() {
                    dt { (results.name(at)) }
                    dd { (description(*strategy)) }
                } }
                p { "A box spans the quartiles, with a bar at the median. Its whiskers end at the least and the greatest value. A bar alone means that all values are equal." }
                (box_plot(results, "Success rate of each constraint (%)", Scale::Percent, rates))
                (box_plot(results, "Evaluations of each run", Scale::Logarithmic(1.0), pooled(Run::evaluations)))
                (box_plot(results, "Time of each run (ms)", Scale::Logarithmic(0.001), pooled(Run::milliseconds)))
                @for table in tables::all(results) { (table_markup(&table)) }
                h2 { "Evaluations by constraint" }
                @for subject in &results.subjects {
                    (box_plot(results, &subject.title, Scale::Logarithmic(1.0), |strategy| subject.sample(strategy, Run::evaluations)))
                }
            }
        }
    };
    printable(&page.into_string())
}

fn table_markup(table: &Table) -> Markup {
    html! {
        h2 { (table.title) }
        p { (table.legend) }
        div.wide { table {
            thead { tr { @for cell in &table.rows[0] { th scope="col" { (cell) } } } }
            tbody { @for row in &table.rows[1..] { tr { @for cell in row { td { (cell) } } } } }
        } }
    }
}

#[derive(Clone, Copy)]
enum Scale {
    Percent,
    /// From this power of ten on; anything less is drawn there.
    Logarithmic(f64),
}

impl Scale {
    /// Evenly spaced on the page, and at least two.
    fn ticks(self, greatest: f64) -> Vec<f64> {
        match self {
            Self::Percent => vec![0.0, 25.0, 50.0, 75.0, 100.0],
            Self::Logarithmic(least) => {
                let decades = (greatest / least).log10().ceil().max(1.0) as i32;
                (0..=decades).map(|decade| 10f64.powi(decade) / least.recip()).collect()
            }
        }
    }

    fn share(self, value: f64, end: f64) -> f64 {
        match self {
            Self::Percent => value / end,
            Self::Logarithmic(least) => (value.max(least) / least).ln() / (end / least).ln(),
        }
    }
}

fn box_plot(results: &Results, title: &str, scale: Scale, sample: impl Fn(usize) -> Vec<f64>) -> Markup {
    let boxes: Vec<[f64; 5]> = results.strategies().map(|strategy| five_numbers(&sample(strategy))).collect();
    let ticks = scale.ticks(boxes.iter().map(|numbers| numbers[4]).fold(0.0, f64::max));
    let x = |value: f64| (LEFT + WIDTH * scale.share(value, ticks[ticks.len() - 1])).round();
    let bottom = LANE * boxes.len() as f64;
    html! {
        figure {
            figcaption { (title) }
            svg viewBox=(format!("0 0 {} {}", LEFT + WIDTH + 30.0, bottom + 20.0)) role="img" aria-label={ "Box plot: " (title) } {
                @for &tick in &ticks {
                    line.grid x1=(x(tick)) x2=(x(tick)) y1="0" y2=(bottom) {}
                    text x=(x(tick)) y=(bottom + 14.0) text-anchor="middle" { (tick) }
                }
                @for (strategy, numbers) in boxes.iter().enumerate() {
                    @let [least, lower, median, upper, greatest] = numbers.map(x);
                    @let y = LANE * (strategy as f64 + 0.5);
                    g {
                        title { (format!("least, quartiles and greatest: {numbers:.2?}")) }
                        text x=(LEFT - 8.0) y=(y + 4.0) text-anchor="end" { (results.name(strategy)) }
                        line x1=(least) x2=(greatest) y1=(y) y2=(y) {}
                        rect x=(lower) width=(upper - lower) y=(y - 8.0) height="16" {}
                        line.median x1=(median) x2=(median) y1=(y - 8.0) y2=(y + 8.0) {}
                    }
                }
            }
        }
    }
}

fn description(strategy: Strategy) -> &'static str {
    match strategy {
        Strategy::Auto => "Planning, proving and guided search together",
        Strategy::Avmo => "The paper's original alternating variable method",
        Strategy::Avmc => "AVM with case-based reasoning",
        Strategy::Avmr => "AVM with range reduction",
        Strategy::Avmrc => "AVM with range reduction and case-based reasoning",
        Strategy::Rs => "Random search",
    }
}
