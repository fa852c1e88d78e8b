//! The searches of Sartaj, Iqbal, Jilani and Khan, as published: each solves given vectors of a root decision by
//! changing one variable at a time, with no prover and no move that repairs a condition directly.

mod avm;
mod candidate;
mod cases;
mod edit;
mod genes;
mod ranges;
mod reach;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break};

use rand::RngExt;

use crate::mcdc::{Decision, Vector};
use crate::model::Scenario;
use crate::ocl::{Evaluator, Spec};
use crate::search::{Draft, Space, seeded};
use avm::Counter;
pub(crate) use avm::Stop;
use candidate::Candidate;
use cases::{Repository, worth_reusing};
use genes::Genome;
use ranges::{Clauses, DRAWN_CONSTANTS, Reduced};
pub(crate) use reach::{Dependency, dependencies, with_called_bodies};

/// The paper's number of fitness evaluations for each vector.
pub(crate) const BUDGET: u64 = 2000;
pub(crate) const SCALING_FACTOR: f64 = 1.0;

/// The steps that one evaluation of a clause may take during the search.
const STEP_LIMIT: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Random,
    Avm { reuses_cases: bool, reduces_ranges: bool },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub method: Method,
    pub seed: u64,
    /// Fitness evaluations for each vector.
    pub budget: u64,
    pub scaling_factor: f64,
}

/// The search for one vector.
pub(crate) struct Attempt {
    pub vector: Vector,
    pub stop: Stop,
    pub evaluations: u64,
}

/// The starting ranges of a root decision's variables. They depend on the seed where a constant is drawn.
pub(crate) fn reduced_ranges<'s>(
    spec: &'s Spec,
    decision: &Decision<'s>,
    seed: u64,
    scaling_factor: f64,
) -> Vec<Reduced> {
    let mut rng = seeded(seed, &format!("ranges of {}", spec[decision.constraint].title()));
    Clauses::of(spec, decision).reduce(scaling_factor, || rng.random_range(DRAWN_CONSTANTS))
}

/// Solves the vectors in order. A search ends with the first scenario that `is_test` accepts for its vector.
/// Makes no attempt if the context can have no objects.
pub(crate) fn solve<'a, 's>(
    space: &'a Space<'a, 's>,
    decision: &'a Decision<'s>,
    vectors: &[Vector],
    setup: Setup,
    is_test: &'a dyn Fn(&Scenario, &Vector) -> bool,
) -> Vec<Attempt> {
    let (spec, constraint) = (space.spec, &space.spec[decision.constraint]);
    let Some(context) = constraint.class.filter(|&class| !space.graph.creatable(class).is_empty()) else {
        return Vec::new();
    };
    let rng = seeded(setup.seed, &constraint.title());
    let reduces_ranges = matches!(setup.method, Method::Avm { reduces_ranges: true, .. });
    let mut candidate = Candidate {
        draft: Draft::resume(space, Scenario::default(), context, &constraint.parameters, rng),
        genome: Genome::of(space, context, &spec[decision.body].expr),
        genes: Vec::new(),
        ranges: if reduces_ranges {
            reduced_ranges(spec, decision, setup.seed, setup.scaling_factor)
        } else {
            Vec::new()
        },
        target: Vector::default(),
        decision,
        evaluator: Evaluator::new(spec),
        is_test,
    };
    candidate.evaluator.step_limit = STEP_LIMIT;
    // Random search is not expected to improve steadily, so standing still says nothing about it.
    let may_conflict = setup.method != Method::Random && !dependencies(spec, decision).is_empty();
    let mut repository = Repository { cases: Vec::new() };
    let attempt = |vector: &Vector| {
        let mut counter = Counter::new(setup.budget, may_conflict.then_some(setup.budget / 2));
        candidate.target = vector.clone();
        let Break(stop) = match setup.method {
            Method::Random => avm::sample(&mut candidate, &mut counter),
            Method::Avm { .. } => search(&mut candidate, &repository, &mut counter),
        };
        if let (Stop::Solved, Method::Avm { reuses_cases: true, .. }) = (stop, setup.method) {
            repository.cases.push((vector.clone(), candidate.draft.scenario.clone()));
        }
        Attempt { vector: vector.clone(), stop, evaluations: counter.used() }
    };
    vectors.iter().map(attempt).collect()
}

/// The AVM, from the closest earlier solution or a random scenario. Comparing them counts against the budget.
fn search<'a, 's: 'a>(
    candidate: &mut Candidate<'a, 's>,
    repository: &Repository<Scenario>,
    counter: &mut Counter,
) -> ControlFlow<Stop, Infallible> {
    let target = candidate.target.clone();
    // An earlier solution has another vector, so it never ends the search as solved.
    let closest = repository.closest(&target, |solution| counter.evaluate(|| candidate.fitness_of(Some(solution))))?;
    let mut fitness = avm::restart(candidate, counter)?;
    if let Some((solution, its_fitness)) = worth_reusing(closest, fitness) {
        (candidate.draft.scenario, fitness) = (solution.clone(), its_fitness);
    }
    avm::alternate(candidate, fitness, counter)
}
