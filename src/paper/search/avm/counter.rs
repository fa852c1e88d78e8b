//! The one place where evaluations are counted and a search is stopped.

use std::ops::ControlFlow::{self, Break, Continue};

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The last evaluation gave fitness zero.
    Solved,
    Exhausted,
    /// The best fitness stood still for longer than the counter's patience.
    Stalled,
}

#[derive(Clone, Debug)]
pub(crate) struct Counter {
    budget: u64,
    patience: Option<u64>,
    used: u64,
    best: f64,
    improved_at: u64,
}

impl Counter {
    /// `patience` is the number of evaluations in a row that may fail to improve on the best one.
    pub fn new(budget: u64, patience: Option<u64>) -> Self {
        Self { budget, patience, used: 0, best: f64::INFINITY, improved_at: 0 }
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    /// Runs one evaluation, unless the search has to stop first.
    pub fn evaluate(&mut self, fitness: impl FnOnce() -> f64) -> ControlFlow<Stop, f64> {
        if self.used >= self.budget {
            return Break(Stop::Exhausted);
        }
        if self.patience.is_some_and(|patience| self.used - self.improved_at >= patience.max(1)) {
            return Break(Stop::Stalled);
        }
        self.used += 1;
        let fitness = fitness();
        if fitness < self.best {
            (self.best, self.improved_at) = (fitness, self.used);
        }
        if fitness <= 0.0 { Break(Stop::Solved) } else { Continue(fitness) }
    }
}
