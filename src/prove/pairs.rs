//! Refutes every pair of a condition, with no search to guide.

use rustc_hash::FxHashSet;

use super::{Answer, Conflict, Premises, Proof, Prover, Refutation};
use crate::mcdc::{Form, Letter, Planner, Vector};

/// The vectors that are tried for one question before it is given up.
const VECTOR_LIMIT: usize = 200;

/// Plans pairs until the prover lets one pass, or none is left.
pub(crate) struct PairSearch<'a, 's> {
    prover: Prover<'a, 's>,
    form: Form,
    premises: Premises,
    planner: Planner<'a>,
    conflicts: Vec<Conflict>,
    unrefuted: FxHashSet<Vector>,
}

impl<'a, 's> PairSearch<'a, 's> {
    /// For pairs of this form or a stronger one, and of clean tests if `clean`.
    pub fn new(prover: Prover<'a, 's>, form: Form, clean: bool) -> Self {
        Self {
            planner: Planner::new(&prover.decision.formula),
            prover,
            form,
            premises: Premises { clean, as_evaluated: false },
            conflicts: Vec::new(),
            unrefuted: FxHashSet::default(),
        }
    }

    pub fn proof(&mut self, condition: usize) -> Option<Proof> {
        self.refute(condition, |refutation| refutation.proof())
    }

    /// Says why the condition has no pair, if that is proved.
    pub(super) fn refute<T>(&mut self, condition: usize, say: impl FnOnce(Refutation<'_, 'a, 's>) -> T) -> Option<T> {
        for _ in 0..VECTOR_LIMIT {
            let Some(pair) = self.planner.pair(condition, self.form, &[], None) else {
                let exclusions: Vec<_> = self.conflicts.iter().map(|conflict| &conflict.letters[..]).collect();
                let needed = Planner::refuting(&self.prover.decision.formula, condition, self.form, &exclusions)?;
                let needed: Vec<_> = needed.into_iter().map(|at| self.conflicts[at].clone()).collect();
                return Some(say(self.prover.refutation(condition, self.form, &needed)));
            };
            let conflict = pair.iter().find_map(|vector| self.conflict(vector))?;
            self.planner.exclude(&conflict.letters, &[]);
            self.conflicts.push(conflict);
        }
        None
    }

    fn conflict(&mut self, vector: &Vector) -> Option<Conflict> {
        if self.unrefuted.contains(vector) {
            return None;
        }
        let letters: Vec<(usize, Letter)> = vector.iter().copied().enumerate().collect();
        match self.prover.check(&letters, self.premises) {
            Answer::Impossible(conflict) => Some(conflict),
            Answer::NotRefuted(_) => {
                self.unrefuted.insert(vector.clone());
                None
            }
        }
    }
}
