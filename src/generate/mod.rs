//! Finds a pair or a proof for each condition. All that it finds is a claim, until the verifier accepts it.

mod context;
mod deep_proof;
mod explain;
mod findings;
mod goals;
mod missing_bodies;
mod pair_search;
mod reuse;
mod settings;
mod test_pool;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use crate::search::Preference;
pub(crate) use context::{Context, Generator};
pub(crate) use findings::{DecisionResult, Test};
pub(crate) use settings::Settings;
pub use settings::{InvariantPolicy, Strategy};
pub(crate) use test_pool::TestPool;

use rayon::prelude::*;
use tracing::info;

use crate::mcdc::DecisionId;
use findings::Findings;

/// One result for each decision, in order. The `given` tests are used first, and only missing ones are added.
pub(crate) fn generate(context: &Context<'_, '_>, given: Vec<Test>) -> Vec<DecisionResult> {
    let mut all = context.for_each_decision(given, |id, given| search(context, id, given));
    log_progress("search", &all);

    // Decisions differ a thousandfold in cost, so each is a task of its own.
    all.par_iter_mut().with_max_len(1).for_each(|findings| deep_proof::prove_open(context, findings));
    log_progress("deep proof", &all);

    if !context.settings.measure_only {
        reuse::reuse_tests(context, &mut all);
        log_progress("reuse", &all);
    }

    all.into_par_iter().map(|findings| explain::claims(context, findings)).collect()
}

/// One decision alone, without the steps that follow the first search.
pub(crate) fn generate_alone(context: &Context<'_, '_>, id: DecisionId) -> DecisionResult {
    explain::claims(context, search(context, id, Vec::new()))
}

fn search(context: &Context<'_, '_>, id: DecisionId, given: Vec<Test>) -> Findings {
    if context.decisions.exceeded_limit(id).is_some() {
        return Findings::untried(id, context.decisions[id].conditions.len());
    }
    let _span = context.span(id).entered();
    let mut findings = pair_search::DecisionSolver::new(context, id, given).solve();
    missing_bodies::record(context, &mut findings);
    findings
}

fn log_progress(step: &str, all: &[Findings]) {
    info!("{step} is done; open conditions: {}", all.iter().map(|findings| findings.open().len()).sum::<usize>());
}
