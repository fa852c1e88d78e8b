//! A second, costlier attempt at a proof, for the conditions that have neither a pair nor a quick proof.

use rayon::prelude::*;

use super::auto::Campaign;
use super::{DecisionResult, InvariantPolicy, Run, Settings, Status, cause};
use crate::mcdc::DecisionId;
use crate::prove::{Effort, PairSearch, Prover};
use crate::search::Searcher;

const SCOUTING_BUDGET: u64 = 600;

pub(super) fn prove_open(run: &Run<'_, '_>, results: &mut [DecisionResult]) {
    // Measuring leaves much open that is easy to cover. A short search rules that out for less than the prover takes.
    let requires_clean = run.settings.invariants == InvariantPolicy::Require;
    let invariants = if requires_clean { InvariantPolicy::Require } else { InvariantPolicy::Ignore };
    let settings = Settings {
        invariants,
        criterion: run.settings.criterion,
        budget: Some(SCOUTING_BUDGET),
        ..Settings::default()
    };
    let searcher = Searcher::new(run.searcher.space, settings.seed, requires_clean);
    let scout = Run { settings: &settings, searcher, trials: None, ..*run };
    results.par_iter_mut().enumerate().with_max_len(1).for_each(|(id, result)| {
        let id = DecisionId::from(id);
        let is_open = |&at: &usize| matches!(result.statuses[at], Status::Unknown(_));
        let mut open: Vec<usize> = (0..result.statuses.len()).filter(is_open).collect();
        if open.is_empty() || run.decisions.exceeded_limit(id).is_some() {
            return;
        }
        if run.settings.measure_only {
            open = Campaign::new(&scout, id, Vec::new()).uncovered(open);
        }
        prove(run, id, &open, result);
    });
}

fn prove(run: &Run<'_, '_>, id: DecisionId, open: &[usize], result: &mut DecisionResult) {
    if open.is_empty() {
        return;
    }
    let prover = Prover::with_effort(run.facts, id, Effort::THOROUGH);
    let mut pairs =
        PairSearch::new(prover, run.settings.criterion, run.settings.invariants == InvariantPolicy::Require);
    for &condition in open {
        if let Some(proof) = pairs.proof(condition) {
            result.statuses[condition] = cause::proved(proof);
        }
    }
}
