//! The plan-and-refute loop: the planner proposes vectors, the prover refutes them, and the planner learns the conflict.
//!
//! It ends with vectors that are worth a search, or with no pair left, which is a proof. A failed search can add a
//! guess, which steers later plans and never enters a proof.

use rustc_hash::FxHashMap;
use tracing::{debug, trace};

use super::proof::Refutation;
use super::{Answer, Conflict, Hypotheses, Proof, Prover};
use crate::mcdc::{Form, Hints, Letter, Planner, Switch, Vector};

/// Each round learns a conflict, and a wide decision can have very many.
const MAX_ROUNDS: usize = 600;

/// What a plan may take for granted.
#[derive(Clone, Copy)]
pub(crate) struct PlanBasis {
    hypotheses: Hypotheses,
    avoids_guesses: bool,
}

impl PlanBasis {
    /// For choosing what to search for next.
    pub fn for_search(clean: bool) -> Self {
        Self { hypotheses: Hypotheses { clean, premises: true }, avoids_guesses: true }
    }

    /// Only what is proved under the hypotheses.
    pub fn proved(hypotheses: Hypotheses) -> Self {
        Self { hypotheses, avoids_guesses: false }
    }
}

pub(crate) enum Planned<T> {
    Found(T),
    /// Everything is excluded.
    Impossible,
    GaveUp,
}

impl<T> Planned<T> {
    pub fn found(self) -> Option<T> {
        if let Self::Found(found) = self { Some(found) } else { None }
    }
}

/// Plans the vectors of one decision, and remembers what is known about them.
pub(crate) struct PairPlanner<'a, 's> {
    planner: Planner<'a>,
    prover: Prover<'a, 's>,
    conflicts: Vec<Conflict>,
    unrefuted: FxHashMap<(Vector, Hypotheses), Hints>,
    if_clean: Switch,
    if_premises_hold: Switch,
    if_guessing: Switch,
}

impl<'a, 's> PairPlanner<'a, 's> {
    pub fn new(prover: Prover<'a, 's>) -> Self {
        let mut planner = Planner::new(&prover.decision.formula);
        let [if_clean, if_premises_hold, if_guessing] = [(); 3].map(|()| planner.switch());
        let (conflicts, unrefuted) = Default::default();
        Self { planner, prover, conflicts, unrefuted, if_clean, if_premises_hold, if_guessing }
    }

    fn switches(&self, basis: PlanBasis) -> Vec<Switch> {
        let all = [
            (basis.hypotheses.clean, self.if_clean),
            (basis.hypotheses.premises, self.if_premises_hold),
            (basis.avoids_guesses, self.if_guessing),
        ];
        all.into_iter().filter(|(is_on, _)| *is_on).map(|(_, switch)| switch).collect()
    }

    /// The prover's hints for a vector; `None` if it is refuted, and then the planner avoids the reason.
    pub fn hints(&mut self, vector: &Vector, hypotheses: Hypotheses) -> Option<&Hints> {
        let key = (vector.clone(), hypotheses);
        if !self.unrefuted.contains_key(&key) {
            if self.conflicts.iter().any(|it| hypotheses.include(it.hypotheses) && it.rules_out(vector)) {
                return None;
            }
            match self.prover.check(&vector.numbered(), hypotheses) {
                Answer::NotRefuted(hints) => {
                    self.unrefuted.insert(key.clone(), hints);
                }
                Answer::Impossible(conflict) => {
                    trace!("{vector} is refuted: {conflict:?}");
                    let switches = self.switches(PlanBasis::proved(conflict.hypotheses));
                    self.planner.exclude(&conflict.letters, &switches);
                    self.conflicts.push(conflict);
                }
            }
        }
        self.unrefuted.get(&key)
    }

    /// The search found no test with this vector, or no clean one.
    pub fn guess(&mut self, vector: &Vector, only_if_clean: bool) {
        let hypotheses = Hypotheses { clean: only_if_clean, premises: false };
        let switches = self.switches(PlanBasis { hypotheses, avoids_guesses: true });
        self.planner.exclude(&vector.numbered(), &switches);
    }

    /// Asks for proposals until the prover refutes none of the vectors after the first `known`.
    fn plan<const N: usize>(
        &mut self,
        basis: PlanBasis,
        known: usize,
        propose: impl Fn(&mut Planner<'a>, &[Switch]) -> Option<[Vector; N]>,
    ) -> Planned<[Vector; N]> {
        let switches = self.switches(basis);
        for _ in 0..MAX_ROUNDS {
            let Some(vectors) = propose(&mut self.planner, &switches) else { return Planned::Impossible };
            if vectors[known..].iter().all(|vector| self.hints(vector, basis.hypotheses).is_some()) {
                return Planned::Found(vectors);
            }
        }
        debug!("planning gave up after {MAX_ROUNDS} refuted plans");
        Planned::GaveUp
    }

    /// A pair that nothing known excludes and that the prover cannot refute. An `anchor` is a vector that has a test.
    pub fn pair(
        &mut self,
        condition: usize,
        form: Form,
        basis: PlanBasis,
        anchor: Option<&Vector>,
    ) -> Planned<[Vector; 2]> {
        self.plan(basis, usize::from(anchor.is_some()), |planner, on| planner.pair(condition, form, on, anchor))
    }

    /// Likewise one vector, in which the condition has the letter.
    pub fn vector_with(&mut self, condition: usize, letter: Letter, basis: PlanBasis, near: &Vector) -> Option<Vector> {
        let planned = self.plan(basis, 0, |planner, on| Some([planner.vector_with(condition, letter, on, near)?]));
        planned.found().map(|[vector]| vector)
    }

    /// A proof that the condition has no pair of this form or a stronger one.
    pub fn proof(&mut self, condition: usize, form: Form, hypotheses: Hypotheses) -> Option<Proof> {
        self.refutation(condition, form, hypotheses).map(Refutation::proof)
    }

    pub(super) fn refutation(
        &mut self,
        condition: usize,
        form: Form,
        hypotheses: Hypotheses,
    ) -> Option<Refutation<'_, 'a, 's>> {
        match self.pair(condition, form, PlanBasis::proved(hypotheses), None) {
            Planned::Impossible => {}
            Planned::Found([first, second]) => {
                debug!("no proof for condition {condition}: the prover cannot refute the pair {first}, {second}");
                return None;
            }
            Planned::GaveUp => return None,
        }
        let usable: Vec<&Conflict> = self.conflicts.iter().filter(|it| hypotheses.include(it.hypotheses)).collect();
        let exclusions: Vec<&[(usize, Letter)]> = usable.iter().map(|conflict| &conflict.letters[..]).collect();
        let needed = Planner::refuting(&self.prover.decision.formula, condition, form, &exclusions)?;
        let needed = needed.into_iter().map(|at| usable[at].clone()).collect();
        Some(self.prover.refutation(condition, form, needed))
    }
}
