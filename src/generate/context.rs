//! What the decisions of one run share.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::findings::Test;
use super::settings::{InvariantPolicy, Settings};
use crate::mcdc::{DecisionId, Decisions, Obligation, Rules};
use crate::model::{FeatureId, Scenario};
use crate::ocl::ConstraintId;
use crate::progress::Watcher;
use crate::prove::ModelFacts;
use crate::search::{Budget, Preference, Searcher, Space};
use crate::verify::{Rejection, Verifier};

/// The tables that depend only on the model, so that runs with different settings can share them.
pub(crate) struct Generator<'a, 's> {
    pub decisions: &'a Decisions<'s>,
    space: Space<'a, 's>,
    pub facts: ModelFacts<'a, 's>,
}

impl<'a, 's> Generator<'a, 's> {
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

    /// Nothing that is found in one context helps another.
    pub fn context(&'a self, settings: &'a Settings, watcher: &'a dyn Watcher) -> Context<'a, 's> {
        let (decisions, facts) = (self.decisions, &self.facts);
        let own = SearchSetup::new(&self.space, decisions, settings.clone());
        let fixed = |invariants, budget: Budget, criterion| {
            let settings = Settings { invariants, criterion, budget: Some(budget.goal), ..Settings::default() };
            SearchSetup::new(&self.space, decisions, settings)
        };
        let strictness = if settings.requires_clean() { InvariantPolicy::Require } else { InvariantPolicy::Ignore };
        Context {
            decisions,
            settings,
            facts,
            watcher,
            search: own,
            missing_body_probe: fixed(InvariantPolicy::Ignore, Budget::MISSING_BODY_PROBE, Default::default()),
            before_deep_proof: fixed(strictness, Budget::BEFORE_DEEP_PROOF, settings.criterion),
        }
    }
}

pub(crate) struct Context<'a, 's> {
    pub decisions: &'a Decisions<'s>,
    pub settings: &'a Settings,
    pub(super) facts: &'a ModelFacts<'a, 's>,
    pub(super) watcher: &'a dyn Watcher,
    /// The search that the user's settings steer.
    pub search: SearchSetup<'a, 's>,
    /// Two short searches whose seed and budget are fixed, so that `generate` and `coverage` agree on their results.
    pub(super) missing_body_probe: SearchSetup<'a, 's>,
    pub(super) before_deep_proof: SearchSetup<'a, 's>,
}

/// A searcher with its settings, and the verifier for what it finds.
pub(crate) struct SearchSetup<'a, 's> {
    pub settings: Settings,
    pub searcher: Searcher<'a, 's>,
    pub verifier: Verifier<'a, 's>,
}

impl<'a, 's> SearchSetup<'a, 's> {
    fn new(space: &'a Space<'a, 's>, decisions: &'a Decisions<'s>, settings: Settings) -> Self {
        let searcher = Searcher::new(space, settings.seed, settings.keeps_rules());
        Self { searcher, verifier: settings.verifier(decisions, space.rules), settings }
    }

    pub fn budget(&self) -> Budget {
        self.settings.budget.map_or(Budget::DEFAULT, Budget::of)
    }

    /// Puts a draft's objects in the order of a file, and hands it to the verifier.
    pub fn test(&self, obligation: &Obligation, constraint: ConstraintId, draft: &Scenario) -> Option<Test> {
        let model = &self.verifier.decisions.spec.model;
        let mut result = self.verifier.test(obligation, constraint, draft.in_document_order(model));
        // The order of the objects decides how far a loop over `allInstances()` gets, so another one may serve.
        if let Err(Rejection::ObligationNotMet(_) | Rejection::DependsOnOrder(_)) = result {
            result = self.verifier.test(obligation, constraint, draft.with_roots_reversed(model));
        }
        match result {
            Ok(verified) => Some(Test { verified, given: None }),
            Err(rejection) => {
                tracing::debug!("the verifier refuses it: {rejection}");
                None
            }
        }
    }
}

impl Context<'_, '_> {
    /// Runs `solve` on each decision and its given tests, in parallel, and reports the progress.
    pub fn for_each_decision<T: Send>(
        &self,
        given: Vec<Test>,
        solve: impl Fn(DecisionId, Vec<Test>) -> T + Sync,
    ) -> Vec<T> {
        let mut work: Vec<(DecisionId, Vec<Test>)> = self.decisions.ids().map(|id| (id, Vec::new())).collect();
        for test in given {
            work[test.verified.observation().decision.index()].1.push(test);
        }
        self.watcher.started(work.len());
        let solve_and_report = |(id, given)| {
            let result = solve(id, given);
            self.watcher.decided();
            result
        };
        // Decisions differ a thousandfold in cost, so each is a task of its own.
        work.into_par_iter().with_max_len(1).map(solve_and_report).collect()
    }

    /// Once this is true, every step ends early, and the caller must discard the results.
    pub fn is_cancelled(&self) -> bool {
        self.watcher.is_cancelled()
    }

    /// Names the decision in each line that is traced while the span is entered.
    pub fn span(&self, id: DecisionId) -> tracing::Span {
        let (decision, spec) = (&self.decisions[id], self.decisions.spec);
        let first = || self.decisions.ids().find(|&other| self.decisions[other].constraint == decision.constraint);
        tracing::info_span!("decision", of = %spec[decision.constraint].title(), number = id.index() - first().unwrap_or(id).index())
    }
}
