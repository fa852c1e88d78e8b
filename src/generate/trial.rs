//! Whether a condition fails for lack of a body. The answer rests on a short search of its own, which no test, seed or
//! budget of the run steers, so `generate` and `coverage` agree on it.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::auto::Campaign;
use super::{InvariantPolicy, Run, Settings};
use crate::mcdc::{DecisionId, Decisions};
use crate::ocl::Incidents;
use crate::prove::ModelFacts;
use crate::search::{Searcher, Space};

/// The evaluations for each half of a pair.
const BUDGET: u64 = 300;

pub(super) struct Trials<'a, 's> {
    run: Run<'a, 's>,
    known: Mutex<FxHashMap<(DecisionId, usize), Incidents>>,
}

pub(super) fn settings() -> Settings {
    Settings { invariants: InvariantPolicy::Ignore, budget: Some(BUDGET), ..Settings::default() }
}

impl<'a, 's> Trials<'a, 's> {
    pub fn new(
        decisions: &'a Decisions<'s>,
        space: &'a Space<'a, 's>,
        facts: &'a ModelFacts<'a, 's>,
        settings: &'a Settings,
    ) -> Self {
        let searcher = Searcher::new(space, settings.seed, false);
        let run = Run { decisions, rules: space.rules, settings, searcher, facts, trials: None };
        Self { run, known: Mutex::default() }
    }

    /// What the evaluations met with where the search for a pair failed.
    pub fn incidents(&self, id: DecisionId, condition: usize) -> Incidents {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&earlier) = known().get(&(id, condition)) {
            return earlier;
        }
        let incidents = Campaign::new(&self.run, id, Vec::new()).attempt(condition);
        known().insert((id, condition), incidents);
        incidents
    }
}
