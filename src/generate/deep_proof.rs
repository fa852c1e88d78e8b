//! A second, costlier attempt at a proof, for the conditions that have neither a pair nor a quick proof.

use super::context::Context;
use super::findings::{Finding, Findings};
use super::pair_search::DecisionSolver;
use crate::prove::{Effort, Hypotheses, PairPlanner, Prover};

pub(super) fn prove_open(context: &Context<'_, '_>, findings: &mut Findings) {
    let id = findings.id;
    let mut open: Vec<usize> =
        (0..findings.conditions.len()).filter(|&at| is_worth_trying(&findings.conditions[at])).collect();
    if open.is_empty() || context.decisions.exceeded_limit(id).is_some() || context.is_cancelled() {
        return;
    }
    let _span = context.span(id).entered();
    if context.settings.measure_only {
        // Measuring leaves much open that is easy to cover. A short search rules that out for less than the prover takes.
        open = DecisionSolver::with_setup(context, &context.before_deep_proof, id, Vec::new()).uncovered(open);
        if open.is_empty() {
            return;
        }
    }
    tracing::debug!("trying a deep proof for the conditions {open:?}");
    let mut planner = PairPlanner::new(Prover::with_effort(context.facts, id, Effort::THOROUGH));
    let hypotheses = Hypotheses { clean: context.settings.requires_clean(), premises: false };
    for condition in open {
        if context.is_cancelled() {
            return;
        }
        if let Some(proof) = planner.proof(condition, context.settings.criterion, hypotheses) {
            findings.conditions[condition].add_proof(proof);
        }
    }
}

/// A deeper look may do without a premise, but seldom without a missing body.
fn is_worth_trying(finding: &Finding) -> bool {
    match &finding.proof {
        Some(proof) => proof.is_conditional() && !proof.premises().iter().any(|premise| premise.kind.is_missing_body()),
        None => finding.is_open(),
    }
}
