//! The alternating variable method (Korel 1990) and random search, over integers. Knows neither OCL nor models.

mod counter;

#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::RangeInclusive;

pub(crate) use counter::{Counter, Stop};

use crate::search::line_search::{Point, iterated_pattern};

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub value: i64,
    pub bounds: RangeInclusive<i64>,
    /// Whether neighbouring values are alike. If not, as for an enumeration, each is tried in turn.
    pub ordered: bool,
}

/// A candidate solution and its fitness, which is zero for a solution and positive otherwise.
pub(crate) trait Objective {
    /// How many variables the candidate has. [`Objective::assign`] and [`Objective::randomize`] may change that.
    fn variable_count(&mut self) -> usize;
    fn variable(&mut self, index: usize) -> Variable;
    fn fitness(&mut self) -> f64;
    /// The fitness that [`Objective::assign`] would lead to. The candidate stays as it is.
    fn fitness_with(&mut self, index: usize, value: i64) -> f64;
    fn assign(&mut self, index: usize, value: i64);
    fn randomize(&mut self);
}

/// Improves one variable at a time, and restarts at random when none can be improved. It begins at the objective's
/// candidate, whose fitness is `start`. After [`Stop::Solved`] the candidate is the solution.
pub(crate) fn alternate(
    objective: &mut impl Objective,
    start: f64,
    counter: &mut Counter,
) -> ControlFlow<Stop, Infallible> {
    let mut fitness = start;
    loop {
        descend(objective, fitness, counter)?;
        fitness = restart(objective, counter)?;
    }
}

/// Draws candidates until one is a solution.
pub(crate) fn sample(objective: &mut impl Objective, counter: &mut Counter) -> ControlFlow<Stop, Infallible> {
    loop {
        restart(objective, counter)?;
    }
}

/// Draws a candidate, and gives its fitness.
pub(crate) fn restart(objective: &mut impl Objective, counter: &mut Counter) -> ControlFlow<Stop, f64> {
    counter.evaluate(|| {
        objective.randomize();
        objective.fitness()
    })
}

/// Goes round the variables until all of them in a row have failed.
fn descend(objective: &mut impl Objective, mut fitness: f64, counter: &mut Counter) -> ControlFlow<Stop> {
    let (mut index, mut failures) = (0, 0);
    while failures < objective.variable_count() {
        index %= objective.variable_count();
        let improved = improve(objective, index, fitness, counter)?;
        failures = if improved < fitness { 0 } else { failures + 1 };
        fitness = improved;
        index += 1;
    }
    Continue(())
}

fn improve(
    objective: &mut impl Objective,
    index: usize,
    fitness: f64,
    counter: &mut Counter,
) -> ControlFlow<Stop, f64> {
    let Variable { value, bounds, ordered } = objective.variable(index);
    let start = Point { value, fitness };
    let probe = |value| counter.evaluate(|| objective.fitness_with(index, value)).map_break(|stop| (stop, value));
    match if ordered { iterated_pattern(start, bounds, probe) } else { try_each(start, bounds, probe) } {
        Continue(best) => {
            if best.value != value {
                objective.assign(index, best.value);
            }
            Continue(best.fitness)
        }
        Break((stop, last)) => {
            if stop == Stop::Solved {
                objective.assign(index, last);
            }
            Break(stop)
        }
    }
}

fn try_each<B>(
    start: Point,
    values: RangeInclusive<i64>,
    mut fitness: impl FnMut(i64) -> ControlFlow<B, f64>,
) -> ControlFlow<B, Point> {
    values.filter(|&value| value != start.value).try_fold(start, |best, value| {
        let fitness = fitness(value)?;
        Continue(if fitness < best.fitness { Point { value, fitness } } else { best })
    })
}
