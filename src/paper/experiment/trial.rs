//! Runs the strategies on one constraint.

use std::time::{Duration, Instant};

use rand::RngExt;
use rayon::prelude::*;

use super::{Design, Subject};
use crate::generate::{Bench, InvariantPolicy, Settings, Status, Strategy};
use crate::mcdc::DecisionId;
use crate::paper::PairSet;
use crate::search::seeded;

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
pub(super) fn measure(bench: &Bench<'_, '_>, id: DecisionId, design: &Design, done: &(dyn Fn() + Sync)) -> Subject {
    let decision = &bench.decisions[id];
    let mut possible = PairSet::minimal(&decision.formula).rows;
    let vectors = possible.len();
    bench.retain_possible(id, &mut possible);
    let run = |strategy: Strategy, number: u32| {
        // The tests assume independent samples, so no two strategies share a seed.
        let seed = seeded(design.seed, &format!("{strategy:?} {number}")).random::<u32>().into();
        let (budget, scaling_factor) = (Some(design.budget), Some(design.scaling_factor));
        let invariants = InvariantPolicy::Ignore;
        let settings = Settings { seed, strategy, budget, scaling_factor, invariants, ..Settings::default() };
        let start = Instant::now();
        let result = bench.solve(id, &settings);
        let time = start.elapsed();
        done();
        let count = |wanted: fn(&Status) -> bool| result.statuses.iter().filter(|status| wanted(status)).count();
        let covered = count(|status| matches!(status, Status::Covered { .. }));
        let is_settled = count(|status| matches!(status, Status::Unknown(_))) == 0;
        let solved = strategy.method().map(|_| result.tests.len());
        let success = solved.map_or(is_settled, |solved| solved == possible.len());
        Run { seed, success, covered, solved, evaluations: result.evaluations, time }
    };
    let runs_of = |&strategy: &Strategy| (0..design.runs).into_par_iter().map(|number| run(strategy, number)).collect();
    Subject {
        title: bench.decisions.spec[decision.constraint].title(),
        conditions: decision.conditions.len(),
        vectors,
        impossible: vectors - possible.len(),
        runs: design.strategies.iter().map(runs_of).collect(),
    }
}
