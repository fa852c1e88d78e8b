//! Per decision: plan, prove, search and plan again. Decisions run in parallel.

mod aims;
mod auto;
mod bench;
mod cause;
mod knowledge;
mod lacking;
mod paper;
mod pool;
mod result;
mod revisit;
mod settings;
mod sweep;
#[cfg(test)]
mod tests;
mod thorough;
mod trial;

pub(crate) use crate::search::Preference;
pub(crate) use bench::Bench;
pub(crate) use lacking::lacking;
pub(crate) use result::{Cause, DecisionResult, Status, Test};
pub(crate) use settings::Settings;
pub use settings::{InvariantPolicy, Strategy};

use std::sync::Arc;

use rayon::prelude::*;

use crate::mcdc::{DecisionId, Decisions, Rules, Vector, holds_in_reverse, observe};
use crate::model::{Scenario, validity};
use crate::ocl::ConstraintId;
use crate::prove::ModelFacts;
use crate::search::{Searcher, Space};

/// What the decisions of one run share.
struct Run<'a, 's> {
    decisions: &'a Decisions<'s>,
    rules: &'a Rules<'s>,
    settings: &'a Settings,
    searcher: Searcher<'a, 's>,
    facts: &'a ModelFacts<'a, 's>,
    /// Without them, the run's own searches say whether a body is lacking.
    trials: Option<&'a trial::Trials<'a, 's>>,
}

impl Run<'_, '_> {
    fn solve(&self, id: DecisionId, given: Vec<Test>) -> DecisionResult {
        if let Some(excess) = self.decisions.exceeded_limit(id) {
            let statuses =
                vec![Status::Unknown(Cause { code: "limit", message: excess }); self.decisions[id].conditions.len()];
            return DecisionResult { statuses, ..DecisionResult::default() };
        }
        match self.settings.strategy.method().filter(|_| !self.settings.measure_only) {
            Some(method) => paper::solve(self, id, method, given),
            None => auto::Campaign::new(self, id, given).finish(),
        }
    }

    /// The search only proposes: a test is what the plain evaluator sees in a valid scenario.
    fn confirm(
        &self,
        id: DecisionId,
        constraint: ConstraintId,
        draft: &Scenario,
        wanted: &dyn Fn(&Vector) -> bool,
    ) -> Option<Test> {
        let spec = self.decisions.spec;
        let observed = |scenario: Scenario| {
            let observations = observe(self.decisions, &[id], constraint, scenario.state(), scenario.inputs());
            let serves = |seen: &_| holds_in_reverse(self.decisions, constraint, &scenario, seen);
            Some((observations.into_iter().filter(|seen| wanted(&seen.vector)).find(serves)?, scenario))
        };
        // A file lists the objects in its own order, which decides how far a loop over `allInstances()` gets.
        let reordered = || observed(draft.with_roots_reversed(&spec.model));
        let (observation, scenario) = observed(draft.in_document_order(&spec.model)).or_else(reordered)?;
        let violates = self.rules.violated_via(self.decisions[id].constraint, constraint, &scenario);
        let mut states = std::iter::once(&scenario.objects).chain(&scenario.before);
        let is_valid = !violates.iter().any(|rule| rule.is_structural(spec))
            && states.all(|objects| validity::faults(&spec.model, objects).is_empty());
        is_valid.then(|| Test { constraint, scenario: Arc::new(scenario), observation, violates, given: None })
    }
}

/// One result for each decision, in order. `given` tests are used first, and only missing ones are added.
/// `done` is called as each decision ends.
pub(crate) fn generate(
    decisions: &Decisions<'_>,
    rules: &Rules<'_>,
    settings: &Settings,
    given: Vec<Test>,
    done: &(dyn Fn() + Sync),
) -> Vec<DecisionResult> {
    let space = Space::new(decisions.spec, rules, &settings.preferences);
    let searcher = Searcher::new(&space, settings.seed, settings.invariants != InvariantPolicy::Ignore);
    let facts = ModelFacts::new(decisions, rules);
    let trial_settings = trial::settings();
    let trials = trial::Trials::new(decisions, &space, &facts, &trial_settings);
    let run = Run { decisions, rules, settings, searcher, facts: &facts, trials: Some(&trials) };
    let mut work: Vec<(DecisionId, Vec<Test>)> = decisions.ids().map(|id| (id, Vec::new())).collect();
    given.into_iter().for_each(|test| work[test.observation.decision.index()].1.push(test));

    let solve = |(id, given): (DecisionId, Vec<Test>)| {
        let result = run.solve(id, given);
        done();
        result
    };
    // Decisions differ a thousandfold in cost, so each is a job of its own.
    let mut results: Vec<DecisionResult> = work.into_par_iter().with_max_len(1).map(solve).collect();
    if settings.strategy != Strategy::Auto && !settings.measure_only {
        return results;
    }
    thorough::prove_open(&run, &mut results);
    if !settings.measure_only {
        revisit::revisit(&run, &mut results);
        sweep::sweep(&run, &mut results);
    }
    results
}
