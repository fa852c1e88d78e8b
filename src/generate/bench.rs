//! Solves single decisions again and again, with the tables that depend only on the model built once.

use rustc_hash::FxHashMap;

use super::{DecisionResult, InvariantPolicy, Preference, Run, Settings};
use crate::mcdc::{DecisionId, Decisions, Rules, Vector};
use crate::model::FeatureId;
use crate::prove::{Answer, ModelFacts, Premises, Prover};
use crate::search::{Searcher, Space};

pub(crate) struct Bench<'a, 's> {
    pub decisions: &'a Decisions<'s>,
    space: Space<'a, 's>,
    facts: ModelFacts<'a, 's>,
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
            facts: ModelFacts::new(decisions, rules),
        }
    }

    /// Nothing that one call finds helps the next.
    pub fn solve(&self, id: DecisionId, settings: &Settings) -> DecisionResult {
        let searcher = Searcher::new(&self.space, settings.seed, settings.invariants != InvariantPolicy::Ignore);
        let (decisions, rules, facts) = (self.decisions, self.space.rules, &self.facts);
        Run { decisions, rules, settings, searcher, facts, trials: None }.solve(id, Vec::new())
    }

    /// Takes away the vectors that the evaluator is proved to give on no valid object model.
    pub fn retain_possible(&self, id: DecisionId, vectors: &mut Vec<Vector>) {
        let mut prover = Prover::new(&self.facts, id);
        vectors.retain(|vector| {
            let letters: Vec<_> = vector.iter().copied().enumerate().collect();
            matches!(prover.check(&letters, Premises { clean: false, as_evaluated: true }), Answer::NotRefuted(_))
        });
    }
}
