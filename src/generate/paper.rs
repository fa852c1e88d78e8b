//! The paper's strategies: its fixed set of vectors for each root decision, a budget for each vector, and no proofs.

use std::cell::RefCell;

use super::pool::{Member, Pool};
use super::{Cause, DecisionResult, Run, Status, Strategy, Test};
use crate::mcdc::{Decision, DecisionId, Vector};
use crate::model::Scenario;
use crate::ocl::Spec;
use crate::paper::PairSet;
use crate::paper::search::{self as paper, Attempt, Dependency, Method, Setup, Stop};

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

/// Searches for those vectors of the fixed set that the given tests do not have.
pub(super) fn solve(run: &Run<'_, '_>, id: DecisionId, method: Method, given: Vec<Test>) -> DecisionResult {
    let (decision, settings) = (&run.decisions[id], run.settings);
    let mut pool = Pool::new(&decision.formula, settings);
    given.into_iter().for_each(|test| _ = pool.add(Member { test, draft: None }));
    let set = PairSet::minimal(&decision.formula);
    let is_missing = |row: &&Vector| !row.is_empty() && pool.find(row).is_none();
    let missing: Vec<Vector> = set.rows.iter().filter(is_missing).cloned().collect();
    let setup = Setup {
        method,
        seed: settings.seed,
        budget: settings.budget.unwrap_or(paper::BUDGET),
        scaling_factor: settings.scaling_factor.unwrap_or(paper::SCALING_FACTOR),
    };
    let pool = RefCell::new(pool);
    let is_test = |scenario: &Scenario, vector: &Vector| {
        let test = run.confirm(id, decision.constraint, scenario, &|seen| seen == vector);
        test.and_then(|test| pool.borrow_mut().add(Member { test, draft: None })).is_some()
    };
    let attempts =
        if decision.root { paper::solve(run.searcher.space, decision, &missing, setup, &is_test) } else { Vec::new() };
    let pool = pool.into_inner();
    let status = |condition| match pool.best_pair(condition) {
        Some(pair) => Status::Covered { form: pair.rank.form, pair: pair.members },
        None => Status::Unknown(cause(run.decisions.spec, decision, set.pairs[condition].as_ref(), &attempts)),
    };
    DecisionResult {
        statuses: (0..decision.conditions.len()).map(status).collect(),
        tests: pool.members.into_iter().map(|member| member.test).collect(),
        evaluations: attempts.iter().map(|attempt| attempt.evaluations).sum(),
    }
}

/// Why the pair that the table gives for a condition was not found. It is never a proof.
fn cause<'s>(spec: &'s Spec, decision: &Decision<'s>, pair: Option<&[Vector; 2]>, attempts: &[Attempt]) -> Cause {
    let out_of_reach = |message: &str| Cause { code: "strategy", message: message.to_owned() };
    if !decision.root {
        return out_of_reach("the paper's strategies search only for root decisions");
    }
    let Some(pair) = pair else { return out_of_reach("a literal masks it in every row of the pair table") };
    let failed = attempts.iter().find(|attempt| attempt.stop != Stop::Solved && pair.contains(&attempt.vector));
    let Some(Attempt { vector, stop, evaluations }) = failed else {
        return out_of_reach("the search has no valid object of the context to start from");
    };
    let (code, mut message) = match stop {
        Stop::Stalled => {
            ("conflict", format!("the fitness of {vector} stood still for half the budget, so it may conflict"))
        }
        _ => ("budget", format!("{vector} was not reached in {evaluations} evaluations")),
    };
    for Dependency { attribute, conditions } in paper::dependencies(spec, decision) {
        let text = |&condition: &usize| format!("`{}`", spec[decision.body].text(decision.conditions[condition]));
        let clauses: Vec<String> = conditions.iter().map(text).collect();
        message += &format!("; the dependent clauses {} share `{attribute}`", clauses.join(", "));
    }
    Cause { code, message }
}
