//! What is known about the vectors of one decision: proved conflicts, and guesses from failed searches.

use rustc_hash::FxHashMap;

use crate::mcdc::{Form, Formula, Hints, Letter, Planner, Switch, Vector};
use crate::prove::{Answer, Conflict, Premises, Proof, Prover};

/// Each round learns a conflict, and a wide decision can have very many.
const MAX_ROUNDS: usize = 600;

/// What a plan may take for granted.
#[derive(Clone, Copy)]
pub(super) struct Trust {
    pub premises: Premises,
    /// Whether vectors that the search has missed are avoided.
    pub guesses: bool,
}

impl Trust {
    /// For choosing what to search for.
    pub fn searching(clean: bool) -> Self {
        Self { premises: Premises { clean, as_evaluated: true }, guesses: true }
    }

    pub fn proving(clean: bool, as_evaluated: bool) -> Self {
        Self { premises: Premises { clean, as_evaluated }, guesses: false }
    }
}

/// The outcome of planning.
pub(super) enum Plan<T> {
    Found(T),
    /// All is excluded.
    None,
    GaveUp,
}

impl<T> Plan<T> {
    pub fn found(self) -> Option<T> {
        if let Self::Found(found) = self { Some(found) } else { None }
    }
}

pub(super) struct Knowledge<'a, 's> {
    formula: &'a Formula,
    planner: Planner<'a>,
    prover: Prover<'a, 's>,
    conflicts: Vec<Conflict>,
    /// The vectors that the prover could not refute, under the premises `[clean, as_evaluated]`.
    unrefuted: FxHashMap<(Vector, [bool; 2]), Hints>,
    if_clean: Switch,
    if_evaluated: Switch,
    if_guessing: Switch,
}

impl<'a, 's> Knowledge<'a, 's> {
    pub fn new(formula: &'a Formula, prover: Prover<'a, 's>) -> Self {
        let mut planner = Planner::new(formula);
        let [if_clean, if_evaluated, if_guessing] = [(); 3].map(|()| planner.switch());
        Self {
            formula,
            planner,
            prover,
            conflicts: Vec::new(),
            unrefuted: FxHashMap::default(),
            if_clean,
            if_evaluated,
            if_guessing,
        }
    }

    fn switches(&self, trust: Trust) -> Vec<Switch> {
        let all = [
            (trust.premises.clean, self.if_clean),
            (trust.premises.as_evaluated, self.if_evaluated),
            (trust.guesses, self.if_guessing),
        ];
        all.into_iter().filter_map(|(on, switch)| on.then_some(switch)).collect()
    }

    /// The prover's hints for a vector; `None` if it is refuted, and then the planner avoids the reason.
    pub fn hints(&mut self, vector: &Vector, premises: Premises) -> Option<&Hints> {
        let key = (vector.clone(), [premises.clean, premises.as_evaluated]);
        if !self.unrefuted.contains_key(&key) {
            let applies = |conflict: &Conflict| {
                follows(conflict, premises) && conflict.letters.iter().all(|&(at, letter)| vector[at] == letter)
            };
            if self.conflicts.iter().any(applies) {
                return None;
            }
            let letters: Vec<(usize, Letter)> = vector.iter().copied().enumerate().collect();
            match self.prover.check(&letters, premises) {
                Answer::NotRefuted(hints) => _ = self.unrefuted.insert(key.clone(), hints),
                Answer::Impossible(conflict) => {
                    let switches = self.switches(Trust { premises: conflict.premises, guesses: false });
                    self.planner.exclude(&conflict.letters, &switches);
                    self.conflicts.push(conflict);
                }
            }
        }
        self.unrefuted.get(&key)
    }

    /// The search found no test with these letters, or no clean one.
    pub fn guess(&mut self, letters: &[(usize, Letter)], only_if_clean: bool) {
        let switches =
            self.switches(Trust { premises: Premises { clean: only_if_clean, as_evaluated: false }, guesses: true });
        self.planner.exclude(letters, &switches);
    }

    /// A pair that nothing known excludes and that the prover cannot refute. An `anchor` is known to be possible.
    pub fn pair(&mut self, condition: usize, form: Form, trust: Trust, anchor: Option<&Vector>) -> Plan<[Vector; 2]> {
        let switches = self.switches(trust);
        for _ in 0..MAX_ROUNDS {
            let Some(pair) = self.planner.pair(condition, form, &switches, anchor) else { return Plan::None };
            if pair[usize::from(anchor.is_some())..].iter().all(|vector| self.hints(vector, trust.premises).is_some()) {
                return Plan::Found(pair);
            }
        }
        Plan::GaveUp
    }

    /// Likewise one vector, in which the condition has the letter.
    pub fn vector_with(&mut self, condition: usize, letter: Letter, trust: Trust, near: &Vector) -> Option<Vector> {
        let switches = self.switches(trust);
        for _ in 0..MAX_ROUNDS {
            let vector = self.planner.vector_with(condition, letter, &switches, near)?;
            if self.hints(&vector, trust.premises).is_some() {
                return Some(vector);
            }
        }
        None
    }

    /// A proof from proved conflicts alone, on no premise but perhaps that tests are clean.
    pub fn proof(&mut self, condition: usize, form: Form, clean: bool) -> Option<Proof> {
        let trust = Trust::proving(clean, false);
        let Plan::None = self.pair(condition, form, trust, None) else { return None };
        let usable: Vec<&Conflict> =
            self.conflicts.iter().filter(|conflict| follows(conflict, trust.premises)).collect();
        let letters: Vec<&[(usize, Letter)]> = usable.iter().map(|conflict| &conflict.letters[..]).collect();
        let needed: Vec<Conflict> = Planner::refuting(self.formula, condition, form, &letters)?
            .into_iter()
            .map(|at| usable[at].clone())
            .collect();
        Some(self.prover.proof(condition, form, &needed))
    }
}

fn follows(conflict: &Conflict, premises: Premises) -> bool {
    (premises.clean || !conflict.premises.clean) && (premises.as_evaluated || !conflict.premises.as_evaluated)
}
