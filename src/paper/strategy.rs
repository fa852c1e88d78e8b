//! The paper's strategies: its fixed set of vectors for each root decision, a budget for each vector, and no proofs.

use std::cell::RefCell;

use super::search::{self, Attempt, Dependency, Method, Setup, Stop};
use super::table::PairSet;
use crate::generate::{Context, DecisionResult, Strategy, Test, TestPool};
use crate::mcdc::{Cause, Decision, DecisionId, Obligation, Vector};
use crate::model::Scenario;
use crate::ocl::Spec;
use crate::verify::{Claim, OpenCondition};

impl Strategy {
    /// `None` for the strategy that is not the paper's.
    pub(crate) fn method(self) -> Option<Method> {
        let avm = |reuses_cases, reduces_ranges| Some(Method::Avm { reuses_cases, reduces_ranges });
        match self {
            Self::Auto => None,
            Self::Avmo => avm(false, false),
            Self::Avmc => avm(true, false),
            Self::Avmr => avm(false, true),
            Self::Avmrc => avm(true, true),
            Self::Rs => Some(Method::Random),
        }
    }
}

/// One result for each decision, in order.
pub(crate) fn generate(context: &Context<'_, '_>, method: Method, given: Vec<Test>) -> Vec<DecisionResult> {
    context.for_each_decision(given, |id, given| solve(context, id, method, given))
}

/// Searches for those vectors of the fixed set that the given tests do not have.
pub(super) fn solve(context: &Context<'_, '_>, id: DecisionId, method: Method, given: Vec<Test>) -> DecisionResult {
    let (decision, settings) = (&context.decisions[id], context.settings);
    if let Some(limit) = context.decisions.exceeded_limit(id) {
        let claims = vec![Claim::Open(OpenCondition::new(Cause::Limit, limit)); decision.conditions.len()];
        return DecisionResult { claims, ..DecisionResult::default() };
    }
    let _span = context.span(id).entered();
    let pool = TestPool::new(&decision.formula, settings, given);
    let set = PairSet::minimal(&decision.formula);
    let missing: Vec<Vector> =
        set.rows.iter().filter(|row| !row.is_empty() && pool.find(row).is_none()).cloned().collect();
    let setup = Setup {
        method,
        seed: settings.seed,
        budget: settings.budget.unwrap_or(search::BUDGET),
        scaling_factor: settings.scaling_factor.unwrap_or(search::SCALING_FACTOR),
    };
    let pool = RefCell::new(pool);
    let is_test = |scenario: &Scenario, vector: &Vector| {
        let obligation = Obligation::Vector { decision: id, vector: vector.clone() };
        let Some(test) = context.search.test(&obligation, decision.constraint, scenario) else { return false };
        pool.borrow_mut().add(test, None);
        true
    };
    let mut attempts = Vec::new();
    if decision.root && !context.is_cancelled() {
        attempts = search::solve(context.search.searcher.space, decision, &missing, setup, &is_test);
    }
    for Attempt { vector, stop, evaluations } in &attempts {
        tracing::debug!("vector {vector}: {stop:?} after {evaluations} evaluations");
    }
    let pool = pool.into_inner();
    let claim = |condition| match pool.best_pair(condition) {
        Some(pair) => Claim::Pair(pair.members),
        None => Claim::Open(explain(context.decisions.spec, decision, set.pairs[condition].as_ref(), &attempts)),
    };
    DecisionResult {
        claims: (0..decision.conditions.len()).map(claim).collect(),
        tests: pool.into_tests(),
        evaluations: attempts.iter().map(|attempt| attempt.evaluations).sum(),
    }
}

/// Why the pair that the table gives for a condition was not found. It is never a proof.
fn explain<'s>(
    spec: &'s Spec,
    decision: &Decision<'s>,
    pair: Option<&[Vector; 2]>,
    attempts: &[Attempt],
) -> OpenCondition {
    let out_of_reach = |message: &str| OpenCondition::new(Cause::Strategy, message);
    if !decision.root {
        return out_of_reach("the paper's strategies search only for root decisions");
    }
    let Some(pair) = pair else { return out_of_reach("a literal masks it in every row of the pair table") };
    let failed = attempts.iter().find(|attempt| attempt.stop != Stop::Solved && pair.contains(&attempt.vector));
    let Some(Attempt { vector, stop, evaluations }) = failed else {
        return out_of_reach("the search has no valid object of the context to start from");
    };
    let (cause, mut message) = match stop {
        Stop::Stalled => {
            (Cause::Conflict, format!("the fitness of {vector} stood still for half the budget, so it may conflict"))
        }
        _ => (Cause::Budget, format!("{vector} was not reached in {evaluations} evaluations")),
    };
    for Dependency { attribute, conditions } in search::dependencies(spec, decision) {
        let text = |&condition: &usize| format!("`{}`", spec[decision.body].text(decision.conditions[condition]));
        let clauses: Vec<String> = conditions.iter().map(text).collect();
        message += &format!("; the dependent clauses {} share `{attribute}`", clauses.join(", "));
    }
    OpenCondition::new(cause, message)
}
