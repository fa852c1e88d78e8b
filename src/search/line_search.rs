//! Searches along one integer variable. A lower fitness is better.
//!
//! The closure is only asked for values within the bounds, and ends the search by returning `Break`. The value
//! that it was asked for last need not be the best one.

use std::ops::ControlFlow::{self, Continue};
use std::ops::RangeInclusive;

/// A value of the variable, and the fitness there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub value: i64,
    pub fitness: f64,
}

/// Korel's search: repeats the pattern step until it gains nothing. Takes O(log² D) evaluations at distance D.
pub(crate) fn iterated_pattern<B>(
    start: Point,
    bounds: RangeInclusive<i64>,
    fitness: impl FnMut(i64) -> ControlFlow<B, f64>,
) -> ControlFlow<B, Point> {
    let mut line = Line { best: start, bounds, fitness };
    while line.pattern_step()?.is_some() {}
    Continue(line.best)
}

/// One pattern step, then bisection of the interval that it leaves (Kempka, McMinn and Sudholt).
/// Takes O(log D) evaluations at distance D.
pub(crate) fn geometric<B>(
    start: Point,
    bounds: RangeInclusive<i64>,
    fitness: impl FnMut(i64) -> ControlFlow<B, f64>,
) -> ControlFlow<B, Point> {
    let mut line = Line { best: start, bounds, fitness };
    if let Some((mut low, mut high)) = line.pattern_step()?.map(RangeInclusive::into_inner) {
        while low < high {
            let middle = low + (high.abs_diff(low) / 2) as i64;
            let (here, next) = (line.visit(middle)?, line.visit(middle + 1)?);
            // Equal fitness gives no direction, so the half with the best point is kept.
            if here < next || (here == next && line.best.value <= middle) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
    }
    Continue(line.best)
}

struct Line<F> {
    best: Point,
    bounds: RangeInclusive<i64>,
    fitness: F,
}

impl<B, F: FnMut(i64) -> ControlFlow<B, f64>> Line<F> {
    fn visit(&mut self, value: i64) -> ControlFlow<B, f64> {
        if value == self.best.value {
            return Continue(self.best.fitness);
        }
        let fitness = (self.fitness)(value)?;
        if fitness < self.best.fitness {
            self.best = Point { value, fitness };
        }
        Continue(fitness)
    }

    fn moved(&self, from: i64, step: i64) -> i64 {
        from.saturating_add(step).min(*self.bounds.end()).max(*self.bounds.start())
    }

    /// Probes both neighbours, then moves 2, 4, 8, ... while that helps. Gives the interval around the best point,
    /// or `None` if neither neighbour is better.
    fn pattern_step(&mut self) -> ControlFlow<B, Option<RangeInclusive<i64>>> {
        let mut previous = self.best.value;
        self.visit(self.moved(previous, -1))?;
        if self.best.value == previous {
            self.visit(self.moved(previous, 1))?;
        }
        if self.best.value == previous {
            return Continue(None);
        }
        let mut step: i64 = if self.best.value < previous { -1 } else { 1 };
        loop {
            step = step.saturating_mul(2);
            let from = self.best.value;
            let to = self.moved(from, step);
            self.visit(to)?;
            if self.best.value == from {
                return Continue(Some(previous.min(to)..=previous.max(to)));
            }
            previous = from;
        }
    }
}
