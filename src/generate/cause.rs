//! Says why a condition has neither a pair nor a proof, and what the user can do about it.

use super::knowledge::Plan;
use super::pool::Pool;
use super::{Cause, Run, Status, auto, lacking};
use crate::mcdc::{Decision, Vector, needs_call};
use crate::model::ClassId;
use crate::ocl::{Builtin, Expr, ExprKind, Implementation, Incidents};
use crate::prove::Proof;
use crate::search::{MAX_OBJECTS, MAX_STRING_LENGTH, routes};

pub(super) struct Facts {
    pub condition: usize,
    /// What the evaluations met with where the search failed.
    pub incidents: Incidents,
    /// A pair that might exist, if what has no body gives what it gives now.
    pub plan: Plan<[Vector; 2]>,
    /// Whether any constraint that reaches the decision has a class with objects as its context.
    pub has_route: bool,
}

/// A proof counts unless it may rest on what a reader has assumed.
pub(super) fn proved(proof: Proof) -> Status {
    proof.assumption.as_deref().map(assumed).unwrap_or(Status::Infeasible(proof))
}

fn assumed(text: &str) -> Status {
    Status::Unsupported(Cause {
        code: "assumption",
        message: format!("it has no pair as long as it is assumed that {text}"),
    })
}

pub(super) fn explain(run: &Run<'_, '_>, decision: &Decision<'_>, pool: &Pool<'_>, facts: Facts) -> Status {
    let spec = run.decisions.spec;
    let cause = |code, message: String| Cause { code, message };
    let id = run.decisions.at(decision.expr.id);
    let ways = || id.map(|id| routes(run.decisions, id)).unwrap_or_default();
    if spec[decision.constraint].class.is_none() && ways().is_empty() {
        let advice =
            "its `self` is a value of a data type, not an object: state it on a class that has such an attribute";
        return Status::Unsupported(cause("data-type-context", advice.to_owned()));
    }
    let is_blocked = matches!(facts.plan, Plan::None);
    let lacking = |wanted| lacking(spec, decision, decision.constraint, wanted);
    let (broken, missing) = (lacking(Implementation::Broken), lacking(Implementation::Missing));
    let met = || run.trials.zip(id).map_or(facts.incidents, |(trials, id)| trials.incidents(id, facts.condition));
    if let Some(names) = broken.filter(|_| (is_blocked && missing.is_none()) || met().broken_body) {
        return Status::Unsupported(cause(
            "broken-body",
            format!("it depends on {names}, whose OCL has an error: correct that first"),
        ));
    }
    if let Some(names) = missing.filter(|_| is_blocked || met().no_body) {
        let advice = format!(
            "it depends on {names}, which the model leaves to be implemented elsewhere: give it a body in an `.ocl` file"
        );
        return Status::Unsupported(cause("no-body", advice));
    }
    if is_blocked && run.facts.has_unread_callers(decision.body) {
        let advice = "its callers allow no pair, but OCL that has an error may call it too: correct that first";
        return Status::Unsupported(cause("broken-body", advice.to_owned()));
    }
    if is_blocked && run.facts.may_create_or_destroy_self(&spec[decision.constraint]) {
        let reason = "it needs an operation that creates or destroys `self`, and tests keep `self` in both states";
        return Status::Unsupported(cause("self-lifetime", reason.to_owned()));
    }
    if let Some(range) = is_blocked.then(|| run.facts.assumed_range(decision)).flatten() {
        return assumed(&range.text);
    }
    let parameters = || spec[decision.constraint].parameters.iter();
    if is_blocked && spec.has_use_dialect && parameters().any(|parameter| parameter.shape.ocl_type().is_collection()) {
        return assumed("a collection that is passed or returned is never undefined: justify the condition");
    }
    if is_blocked && spec.model.excerpt.is_some() {
        let reason = "it needs an owner that the built-in excerpt of UML's metamodel lacks, and a full copy may have";
        return Status::Unsupported(cause("partial-metamodel", reason.to_owned()));
    }
    let missing = facts.plan.found().map(|pair| {
        let absent: Vec<String> =
            pair.iter().filter(|vector| pool.find(vector).is_none()).map(Vector::to_string).collect();
        format!(
            "{} would make a pair",
            if absent.len() == 1 {
                format!("a test with {}", absent[0])
            } else {
                format!("tests with {} and {}", pair[0], pair[1])
            }
        )
    });
    let missing = missing.unwrap_or_else(|| "no pair was planned".to_owned());
    let is_only_called = || ways().iter().all(|route| needs_call(&spec[route.constraint]));
    Status::Unknown(match facts.incidents.limit {
        _ if run.settings.measure_only && is_only_called() => cause(
            "missing-call",
            format!("{missing}, but an object model alone holds no arguments and no earlier state"),
        ),
        _ if run.settings.measure_only => cause("missing", missing),
        _ if !facts.has_route && needs_too_much(run, decision) => cause(
            "limit",
            format!(
                "the multiplicities of its context demand more than the {MAX_OBJECTS} objects, or values of one attribute, that a test can have"
            ),
        ),
        _ if !facts.has_route => cause(
            "no-object",
            "no valid object was found on which to evaluate it: check the context's multiplicities".to_owned(),
        ),
        Some(limit) => cause("limit", format!("evaluation ran into the limit on {limit}; {missing}")),
        None if let Some(limit) = exceeded_size(decision.conditions[facts.condition]) => {
            cause("limit", format!("it asks for a size past the limit of {limit} in a generated test; {missing}"))
        }
        None => {
            let budget = run.settings.budget.unwrap_or(auto::DEFAULT_BUDGET);
            cause(
                "budget",
                format!(
                    "{missing}, but the search failed within its budget of {budget} evaluations: raise `--budget`, or justify the condition"
                ),
            )
        }
    })
}

/// Whether every class of the context that can have an object at all needs more than a test can hold.
fn needs_too_much(run: &Run<'_, '_>, decision: &Decision<'_>) -> bool {
    let (spec, graph) = (run.decisions.spec, &run.searcher.space.graph);
    let classes = spec[decision.constraint].class.map_or(&[][..], |context| graph.creatable(context));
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
