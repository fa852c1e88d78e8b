//! The paper's comparison of strategies (its section 5), with its statistics.

mod compare;
mod csv;
mod html;
mod statistics;
mod tables;
#[cfg(test)]
mod tests;
mod trial;

use rayon::prelude::*;

use crate::config::options::spelling;
use crate::generate::{Generator, Strategy};
use crate::mcdc::{DecisionId, Decisions, Rules};
use crate::ocl::{ConstraintId, Spec};
use crate::progress::{Watcher, stop_if_cancelled};
use crate::source::Diagnostic;
use trial::Run;

pub(crate) const RUNS: u32 = 100;
pub(crate) const MAX_RUNS: u32 = 1_000_000;

pub(crate) struct Design {
    /// At least one. Repeats are ignored.
    pub strategies: Vec<Strategy>,
    /// For each strategy and constraint; at least one.
    pub runs: u32,
    /// Fitness evaluations for each vector.
    pub budget: u64,
    pub seed: u64,
    pub scaling_factor: f64,
}

/// What was measured on one constraint.
struct Subject {
    title: String,
    conditions: usize,
    /// How many vectors the paper's fixed set has, and how many of those are proved impossible.
    vectors: usize,
    impossible: usize,
    /// By the position of the strategy in the design.
    runs: Vec<Vec<Run>>,
}

pub(crate) struct Results {
    design: Design,
    subjects: Vec<Subject>,
}

/// The root decisions of those selected constraints that have two or more conditions.
fn subjects<'s>(spec: &'s Spec, selected: &[ConstraintId]) -> Decisions<'s> {
    let roots = Decisions::find(spec, selected, false);
    let compound = roots.ids().map(|id| &roots[id]).filter(|root| root.conditions.len() > 1);
    let on_classes = compound.map(|root| root.constraint).filter(|&constraint| spec[constraint].class.is_some());
    Decisions::find(spec, &on_classes.collect::<Vec<_>>(), false)
}

/// Runs each strategy on each selected constraint of two or more conditions, in parallel.
/// All but the times depend only on the design.
pub(crate) fn run(
    spec: &Spec,
    selected: &[ConstraintId],
    mut design: Design,
    watcher: &dyn Watcher,
) -> Result<Results, Diagnostic> {
    let decisions = &subjects(spec, selected);
    let ids: Vec<DecisionId> = decisions.ids().collect();
    if ids.is_empty() {
        let error = Diagnostic::error("experiment::no_subject", "no constraint has two or more conditions");
        return Err(
            error.help("the experiment compares strategies on constraints with `and`, `or`, `xor` or `implies`")
        );
    }
    let mut seen = rustc_hash::FxHashSet::default();
    design.strategies.retain(|&strategy| seen.insert(strategy));
    watcher.started(ids.len() * design.strategies.len() * design.runs as usize);

    let rules = Rules::new(decisions.spec);
    let preferences = Default::default();
    let generator = Generator::new(decisions, &rules, &preferences);
    let subjects = ids.into_par_iter().map(|id| trial::measure(&generator, id, &design, watcher)).collect();
    stop_if_cancelled(watcher)?;
    Ok(Results { design, subjects })
}

impl Results {
    /// The files to keep, by name.
    pub fn files(&self) -> [(&'static str, String); 3] {
        [
            ("runs.csv", csv::runs(self)),
            ("comparisons.csv", csv::comparisons(self)),
            ("experiment.html", html::page(self)),
        ]
    }

    pub fn text(&self) -> String {
        let tables = tables::all(self).into_iter().map(|table| {
            format!("{}\n{}\n\n{}", table.title, table.legend, crate::report::columns(&table.rows).join("\n"))
        });
        std::iter::once(self.setting()).chain(tables).collect::<Vec<_>>().join("\n\n")
    }

    fn setting(&self) -> String {
        let Design { runs, budget, seed, scaling_factor, .. } = self.design;
        let total = |count: fn(&Subject) -> usize| self.subjects.iter().map(count).sum::<usize>();
        format!(
            "Constraints: {}, with {} conditions and {} vectors ({} proved impossible).\n\
             Runs: {runs} for each strategy, of {budget} evaluations for each vector; seed {seed}, scaling factor {scaling_factor}.",
            self.subjects.len(),
            total(|subject| subject.conditions),
            total(|subject| subject.vectors),
            total(|subject| subject.impossible),
        )
    }

    fn name(&self, strategy: usize) -> String {
        spelling(&self.design.strategies[strategy])
    }

    fn strategies(&self) -> std::ops::Range<usize> {
        0..self.design.strategies.len()
    }

    /// Each two strategies, once.
    fn matches(&self) -> impl Iterator<Item = (usize, usize)> {
        self.strategies().flat_map(|a| self.strategies().skip(a + 1).map(move |b| (a, b)))
    }
}

impl Subject {
    fn sample(&self, strategy: usize, measure: fn(&Run) -> f64) -> Vec<f64> {
        self.runs[strategy].iter().map(measure).collect()
    }

    /// In percent.
    fn success_rate(&self, strategy: usize) -> f64 {
        100.0 * self.runs[strategy].iter().filter(|run| run.success).count() as f64 / self.runs[strategy].len() as f64
    }
}
