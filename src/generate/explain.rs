//! The last step: turns what was found for each condition into a claim, or says what the user can do about it.

use super::context::Context;
use super::findings::{DecisionResult, Finding, Findings};
use crate::mcdc::{Cause, needs_call};
use crate::search::{Obstacles, routes};
use crate::verify::{Claim, OpenCondition};

pub(super) fn claims(context: &Context<'_, '_>, findings: Findings) -> DecisionResult {
    let claims = (0..findings.conditions.len()).map(|condition| claim(context, &findings, condition)).collect();
    DecisionResult { tests: findings.tests, claims, evaluations: findings.evaluations }
}

fn claim(context: &Context<'_, '_>, findings: &Findings, condition: usize) -> Claim {
    let (decisions, finding) = (context.decisions, &findings.conditions[condition]);
    let spec = decisions.spec;
    let is_on_data_type =
        || spec[decisions[findings.id].constraint].class.is_none() && routes(decisions, findings.id).is_empty();
    match (&finding.proof, finding.pair) {
        // If there is a pair too, the verifier finds it among the tests and reports the contradiction.
        (Some(proof), _) if !proof.is_conditional() => Claim::Proof(proof.clone()),
        (_, Some(pair)) => Claim::Pair(pair),
        _ if let Some(limit) = decisions.exceeded_limit(findings.id) => {
            Claim::Open(OpenCondition::new(Cause::Limit, limit))
        }
        _ if is_on_data_type() => Claim::Open(OpenCondition::new(
            Cause::DataTypeContext,
            "its `self` is a value of a data type, not an object: state it on a class that has such an attribute",
        )),
        (Some(proof), _) => Claim::Proof(proof.clone()),
        _ if !finding.missing_bodies.is_empty() => {
            Claim::Open(OpenCondition::resting_on(&spec.model, &finding.missing_bodies))
        }
        _ if context.settings.measure_only => Claim::Open(not_measured(context, findings, finding)),
        _ => Claim::Open(not_found(context, findings, finding)),
    }
}

fn not_measured(context: &Context<'_, '_>, findings: &Findings, finding: &Finding) -> OpenCondition {
    let (spec, missing) = (context.decisions.spec, missing_tests(finding));
    if routes(context.decisions, findings.id).iter().all(|route| needs_call(&spec[route.constraint])) {
        let message = format!("{missing}, but an object model alone holds no arguments and no earlier state");
        return OpenCondition::new(Cause::MissingCall, message);
    }
    OpenCondition::new(Cause::Missing, missing)
}

fn not_found(context: &Context<'_, '_>, findings: &Findings, finding: &Finding) -> OpenCondition {
    let Obstacles { incidents, size_limit } = finding.obstacles;
    if !findings.has_route {
        let message = "no valid object was found on which to evaluate it: check the context's multiplicities";
        return match size_limit {
            Some(limit) => OpenCondition::new(Cause::Limit, limit.to_string()),
            None => OpenCondition::new(Cause::NoObject, message),
        };
    }
    let missing = missing_tests(finding);
    if let Some(limit) = incidents.limit {
        return OpenCondition::new(Cause::Limit, format!("evaluation ran into the limit on {limit}; {missing}"));
    }
    if let Some(limit) = size_limit {
        return OpenCondition::new(Cause::Limit, format!("{limit}; {missing}"));
    }
    let (budget, advice) = (context.search.budget().goal, "raise `--budget`, or justify the condition");
    let message = format!("{missing}, but the search failed within its budget of {budget} evaluations: {advice}");
    OpenCondition::new(Cause::Budget, message)
}

/// Names the tests that the planned pair lacks.
fn missing_tests(finding: &Finding) -> String {
    match &finding.missing_vectors[..] {
        [only] => format!("a test with {only} would make a pair"),
        [first, second] => format!("tests with {first} and {second} would make a pair"),
        _ => "no pair was planned".to_owned(),
    }
}
