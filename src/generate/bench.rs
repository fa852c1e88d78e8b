//! Solves single decisions again and again, with the tables that depend only on the model built once.

use rustc_hash::FxHashMap;

use super::{DecisionResult, InvariantPolicy, Preference, Run, Settings};
use crate::mcdc::{DecisionId, Decisions, Rules, Vector};
use crate::model::FeatureId;
use crate::prove::{Answer, Background, Premises, Prover};
use crate::search::{Searcher, Space};

pub(crate) struct Bench<'a, 's> {
    pub decisions: &'a Decisions<'s>,
    space: Space<'a, 's>,
    background: Background<'a, 's>,
}

impl<'a, 's> Bench<'a, 's> {
    pub fn new(
        decisions: &'a Decisions<'s>,
        rules: &'a Rules<'s>,
        preferences: &'a FxHashMap<FeatureId, Preference>,
    ) -> Self {
        Self {
            decisions,
            space: Space::new(decisions.spec, rules, preferences),
            background: Background::new(decisions, rules),
        }
    }

    /// Nothing that one call finds helps the next.
    pub fn solve(&self, id: DecisionId, settings: &Settings) -> DecisionResult {
        let searcher = Searcher::new(&self.space, settings.seed, settings.invariants != InvariantPolicy::Ignore);
        let (decisions, rules, background) = (self.decisions, self.space.rules, &self.background);
        Run { decisions, rules, settings, searcher, background, trials: None }.solve(id, Vec::new())
    }

    /// Takes away the vectors that the evaluator is proved to give on no valid object model.
    pub fn retain_possible(&self, id: DecisionId, vectors: &mut Vec<Vector>) {
        let mut prover = Prover::new(&self.background, id);
        vectors.retain(|vector| {
            let letters: Vec<_> = vector.iter().copied().enumerate().collect();
            matches!(prover.check(&letters, Premises { clean: false, as_evaluated: true }), Answer::NotRefuted(_))
        });
    }
}
