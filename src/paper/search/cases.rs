//! Case-based reasoning (section 4.2 of the paper): a search starts from the solution of the most similar vector.

use std::ops::ControlFlow::{self, Continue};

use crate::mcdc::{Letter, Vector};

/// The solutions for the vectors of one constraint. A vector stands for its reformulated predicate.
pub(super) struct Repository<S> {
    pub cases: Vec<(Vector, S)>,
}

/// Equations 1 and 2: how many clauses two predicates have in common.
pub(super) fn similarity(a: &[Letter], b: &[Letter]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a == b).count()
}

impl<S> Repository<S> {
    /// The most similar solution with its fitness for the target; of several, the fittest.
    pub fn closest<B>(
        &self,
        target: &[Letter],
        mut fitness: impl FnMut(&S) -> ControlFlow<B, f64>,
    ) -> ControlFlow<B, Option<(&S, f64)>> {
        let highest = self.cases.iter().map(|(vector, _)| similarity(vector, target)).max();
        let mut closest = None;
        for (_, solution) in self.cases.iter().filter(|(vector, _)| Some(similarity(vector, target)) == highest) {
            let fitness = fitness(solution)?;
            if closest.is_none_or(|(_, best)| fitness < best) {
                closest = Some((solution, fitness));
            }
        }
        Continue(closest)
    }
}

/// Equation 3: the earlier solution is reused only if it is strictly fitter than a random start.
pub(super) fn worth_reusing<S>(closest: Option<(S, f64)>, random_fitness: f64) -> Option<(S, f64)> {
    closest.filter(|(_, fitness)| *fitness < random_fitness)
}
