//! The tables that the terminal and the HTML page share.

use std::cmp::Ordering;

use super::compare::{ALPHA, Comparison};
use super::statistics::five_numbers;
use super::{Results, Run, Subject};

pub(super) struct Table {
    pub title: &'static str,
    pub legend: String,
    /// The heading, then the body.
    pub rows: Vec<Vec<String>>,
}

pub(super) fn all(results: &Results) -> Vec<Table> {
    let mut tables = vec![by_constraint(results), by_strategy(results)];
    if results.matches().next().is_some() {
        let compare = |(a, b)| {
            let comparisons = results.subjects.iter().map(|subject| Comparison::of(subject, a, b));
            (format!("{} vs {}", results.name(a), results.name(b)), comparisons.collect())
        };
        let matches: Vec<Match> = results.matches().map(compare).collect();
        tables.extend([by_success(&matches), by_time(&matches)]);
    }
    tables
}

/// Two strategies, compared on each constraint.
type Match = (String, Vec<Comparison>);

fn median(sample: impl IntoIterator<Item = f64>) -> f64 {
    five_numbers(&Vec::from_iter(sample))[2]
}

fn heading(cells: &[&str]) -> Vec<String> {
    cells.iter().map(|&cell| cell.to_owned()).collect()
}

fn by_constraint(results: &Results) -> Table {
    let mut rows = vec![heading(&["constraint", "conditions", "vectors", "impossible"])];
    rows[0].extend(results.strategies().map(|strategy| results.name(strategy)));
    for subject in &results.subjects {
        let counts = [subject.conditions, subject.vectors, subject.impossible].map(|count| count.to_string());
        let cells = results.strategies().map(|strategy| {
            format!(
                "{:.0}% ({:.0})",
                subject.success_rate(strategy),
                median(subject.sample(strategy, Run::evaluations))
            )
        });
        rows.push(std::iter::once(subject.title.clone()).chain(counts).chain(cells).collect());
    }
    let legend = "A run of one of the paper's strategies succeeds if it solves each vector that is not proved impossible,\n\
                  and one of auto if it leaves no condition unknown.";
    Table { title: "Success rate, and the median number of evaluations", legend: legend.into(), rows }
}

fn by_strategy(results: &Results) -> Table {
    let mut rows = vec![heading(&[
        "strategy",
        "mean success",
        "median success",
        "vectors solved",
        "conditions covered",
        "evaluations",
        "time (ms)",
    ])];
    for strategy in results.strategies() {
        let runs =
            || results.subjects.iter().flat_map(|subject| subject.runs[strategy].iter().map(move |run| (subject, run)));
        let mean = |measure: fn(&Run) -> f64| runs().map(|(_, run)| measure(run)).sum::<f64>() / runs().count() as f64;
        let share = |part: usize, whole: fn(&Subject) -> usize| {
            format!("{:.1}%", 100.0 * part as f64 / runs().map(|(subject, _)| whole(subject)).sum::<usize>() as f64)
        };
        let solved: Option<usize> = runs().map(|(_, run)| run.solved).sum();
        rows.push(vec![
            results.name(strategy),
            format!("{:.1}%", 100.0 * mean(|run| run.success.into())),
            format!("{:.1}%", median(results.subjects.iter().map(|subject| subject.success_rate(strategy)))),
            solved.map_or("-".into(), |solved| share(solved, |subject| subject.vectors)),
            share(runs().map(|(_, run)| run.covered).sum(), |subject| subject.conditions),
            format!("{:.0}", mean(Run::evaluations)),
            format!("{:.2}", mean(Run::milliseconds)),
        ]);
    }
    let legend =
        "Shares are of all vectors and conditions, impossible ones included. Evaluations and time are means per run.";
    Table { title: "Strategies", legend: legend.into(), rows }
}

/// How often the difference is significant, and how often in favour of each strategy.
fn verdicts(comparisons: &[Comparison], verdict: fn(&Comparison) -> Ordering) -> [String; 3] {
    let count = |wanted| comparisons.iter().filter(|comparison| verdict(comparison) == wanted).count();
    let with_share = |count: usize| format!("{count} ({:.0}%)", 100.0 * count as f64 / comparisons.len() as f64);
    let (wins, losses) = (count(Ordering::Greater), count(Ordering::Less));
    [(wins + losses).to_string(), with_share(wins), with_share(losses)]
}

fn by_success(matches: &[Match]) -> Table {
    let mut rows = vec![heading(&[
        "A vs B",
        "significant",
        "A better",
        "B better",
        "by Fisher",
        "median odds ratio",
        "median A12",
    ])];
    for (name, comparisons) in matches {
        let effects = [
            comparisons.iter().filter(|comparison| comparison.by_success().is_ne()).count().to_string(),
            format!("{:.2}", median(comparisons.iter().map(|comparison| comparison.odds_ratio))),
            format!("{:.2}", median(comparisons.iter().map(|comparison| comparison.evaluations.a12))),
        ];
        let verdicts = verdicts(comparisons, Comparison::by_success_then_evaluations);
        rows.push(std::iter::once(name.clone()).chain(verdicts).chain(effects).collect());
    }
    let legend = format!(
        "Constraints with p < {ALPHA} by Fisher's exact test on successes, or else by the Wilcoxon rank-sum test on\n\
         evaluations. An odds ratio above 1 and a Vargha-Delaney A12 below 0.5 favour A."
    );
    Table { title: "Comparison by success rate and evaluations", legend, rows }
}

fn by_time(matches: &[Match]) -> Table {
    let mut rows = vec![heading(&["A vs B", "significant", "A faster", "B faster", "median A12"])];
    for (name, comparisons) in matches {
        let effect = format!("{:.2}", median(comparisons.iter().map(|comparison| comparison.time.a12)));
        rows.push(
            std::iter::once(name.clone()).chain(verdicts(comparisons, Comparison::by_time)).chain([effect]).collect(),
        );
    }
    let legend = format!("Constraints with p < {ALPHA} by the Wilcoxon rank-sum test on the time of a run.");
    Table { title: "Comparison by time", legend, rows }
}
