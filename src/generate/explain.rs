//! The last step: turns what was found for each condition into a claim, or says what the user can do about it.

use super::context::Context;
use super::findings::{DecisionResult, Finding, Findings};
use crate::mcdc::{Cause, Decision, needs_call};
use crate::model::ClassId;
use crate::ocl::{Builtin, Expr, ExprKind};
use crate::search::{MAX_OBJECTS, MAX_STRING_LENGTH, routes};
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
        _ => Claim::Open(not_found(context, findings, condition)),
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

fn not_found(context: &Context<'_, '_>, findings: &Findings, condition: usize) -> OpenCondition {
    let (decision, finding) = (&context.decisions[findings.id], &findings.conditions[condition]);
    if !findings.has_route && needs_too_much(context, decision) {
        let limit = format!("{MAX_OBJECTS} objects, or values of one attribute, that a test can have");
        return OpenCondition::new(
            Cause::Limit,
            format!("the multiplicities of its context demand more than the {limit}"),
        );
    }
    if !findings.has_route {
        let message = "no valid object was found on which to evaluate it: check the context's multiplicities";
        return OpenCondition::new(Cause::NoObject, message);
    }
    let missing = missing_tests(finding);
    if let Some(limit) = finding.limit {
        return OpenCondition::new(Cause::Limit, format!("evaluation ran into the limit on {limit}; {missing}"));
    }
    if let Some(limit) = exceeded_size(decision.conditions[condition]) {
        let message = format!("it asks for a size past the limit of {limit} in a generated test; {missing}");
        return OpenCondition::new(Cause::Limit, message);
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

/// Whether every class of the context that can have an object at all needs more than a test can hold.
fn needs_too_much(context: &Context<'_, '_>, decision: &Decision<'_>) -> bool {
    let (spec, graph) = (context.decisions.spec, &context.search.searcher.space.graph);
    let classes = spec[decision.constraint].class.map_or(&[][..], |class| graph.creatable(class));
    let is_too_large = |&class: &ClassId| {
        let bounds = spec.model.settable_features(class).iter().map(|&it| spec.model[it].shape.multiplicity.lower);
        bounds.map(u64::from).chain(graph.cost(class)).any(|count| count > MAX_OBJECTS as u64)
    };
    !classes.is_empty() && classes.iter().all(is_too_large)
}

/// The limit that a condition reaches, if it compares a size with so large a number.
fn exceeded_size(condition: &Expr) -> Option<String> {
    let ExprKind::Compare { left, right, .. } = &condition.kind else { return None };
    [[left, right], [right, left]].into_iter().find_map(|[size, bound]| match (&size.kind, &bound.kind) {
        (ExprKind::Builtin { op, .. }, ExprKind::Literal(bound)) => {
            let (limit, unit) = match op {
                Builtin::Size => (MAX_OBJECTS, "objects or values"),
                Builtin::Length => (MAX_STRING_LENGTH, "characters"),
                _ => return None,
            };
            (bound.to_f64()? >= limit as f64).then(|| format!("{limit} {unit}"))
        }
        _ => None,
    })
}
