//! Runs the strategies on one constraint.

use std::time::{Duration, Instant};

use rand::RngExt;
use rayon::prelude::*;

use super::{Design, Subject};
use crate::generate::{Generator, InvariantPolicy, Settings, Strategy, generate_alone};
use crate::mcdc::DecisionId;
use crate::paper::PairSet;
use crate::progress::Watcher;
use crate::prove::{Answer, Hypotheses, Prover};
use crate::search::seeded;
use crate::verify::Verdict;

pub(super) struct Run {
    pub seed: u64,
    pub success: bool,
    pub covered: usize,
    /// The vectors of the paper's fixed set that were solved; `None` for a strategy that chooses its own.
    pub solved: Option<usize>,
    pub evaluations: u64,
    pub time: Duration,
}

impl Run {
    pub fn evaluations(&self) -> f64 {
        self.evaluations as f64
    }

    pub fn milliseconds(&self) -> f64 {
        self.time.as_secs_f64() * 1e3
    }
}

/// Every run of every strategy on one root decision.
pub(super) fn measure(
    generator: &Generator<'_, '_>,
    id: DecisionId,
    design: &Design,
    watcher: &dyn Watcher,
) -> Subject {
    let decision = &generator.decisions[id];
    let mut possible = PairSet::minimal(&decision.formula).rows;
    let vectors = possible.len();
    let mut prover = Prover::new(&generator.facts, id);
    let as_in_tests = Hypotheses { clean: false, premises: true };
    possible.retain(|vector| matches!(prover.check(&vector.numbered(), as_in_tests), Answer::NotRefuted(_)));
    let run = |strategy: Strategy, number: u32| {
        // The tests assume independent samples, so no two strategies share a seed.
        let seed = seeded(design.seed, &format!("{strategy:?} {number}")).random::<u32>().into();
        let (budget, scaling_factor) = (Some(design.budget), Some(design.scaling_factor));
        let invariants = InvariantPolicy::Ignore;
        let settings = Settings { seed, strategy, budget, scaling_factor, invariants, ..Settings::default() };
        let start = Instant::now();
        let context = generator.context(&settings, &());
        let result = match strategy.method() {
            Some(method) => crate::paper::strategy::solve(&context, id, method, Vec::new()),
            None => generate_alone(&context, id),
        };
        let time = start.elapsed();
        watcher.decided();
        let verdicts = result.verdicts(&context.search.verifier, id);
        let covered = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Covered(_))).count();
        let is_settled = !verdicts.iter().any(|it| matches!(it, Verdict::Open(open) if !open.cause.is_unsupported()));
        let solved = strategy.method().map(|_| result.tests.len());
        let success = solved.map_or(is_settled, |solved| solved == possible.len());
        Run { seed, success, covered, solved, evaluations: result.evaluations, time }
    };
    let runs_of = |&strategy: &Strategy| {
        let numbers = (0..design.runs).into_par_iter().filter(|_| !watcher.is_cancelled());
        numbers.map(|number| run(strategy, number)).collect()
    };
    Subject {
        title: generator.decisions.spec[decision.constraint].title(),
        conditions: decision.conditions.len(),
        vectors,
        impossible: vectors - possible.len(),
        runs: design.strategies.iter().map(runs_of).collect(),
    }
}
