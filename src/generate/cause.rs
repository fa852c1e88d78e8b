//! Says why a condition has neither a pair nor a proof, and what the user can do about it.

use super::knowledge::Plan;
use super::pool::Pool;
use super::{Cause, Run, Status, auto};
use crate::mcdc::{Decision, Vector, callees, reached_from};
use crate::model::ClassId;
use crate::ocl::{Builtin, Expr, ExprKind, Implementation, Incidents, Spec};
use crate::search::{MAX_OBJECTS, MAX_STRING_LENGTH};

const MAX_NAMES: usize = 3;

pub(super) struct Facts {
    pub condition: usize,
    /// What the evaluations met with where the search failed.
    pub incidents: Incidents,
    /// A pair that might exist, if what has no body gives what it gives now.
    pub plan: Plan<[Vector; 2]>,
    /// Whether any constraint that reaches the decision has a class with objects as its context.
    pub has_route: bool,
}

pub(super) fn explain(run: &Run<'_, '_>, decision: &Decision<'_>, pool: &Pool<'_>, facts: Facts) -> Status {
    let spec = run.decisions.spec;
    let cause = |code, message: String| Cause { code, message };
    if spec[decision.constraint].class.is_none() && !facts.has_route {
        let advice =
            "its `self` is a value of a data type, not an object: state it on a class that has such an attribute";
        return Status::Unsupported(cause("data-type-context", advice.to_owned()));
    }
    let is_blocked = matches!(facts.plan, Plan::None);
    let lacking = |wanted| {
        let own = names(spec, &spec[decision.body].expr, wanted);
        let around =
            spec[decision.constraint].body.as_ref().ok().and_then(|&body| names(spec, &spec[body].expr, wanted));
        own.or(around)
    };
    if let Some(names) = lacking(Implementation::Broken)
        .filter(|_| facts.incidents.broken_body || (is_blocked && lacking(Implementation::Missing).is_none()))
    {
        return Status::Unsupported(cause(
            "broken-body",
            format!("it depends on {names}, whose OCL has an error: correct that first"),
        ));
    }
    if let Some(names) = lacking(Implementation::Missing).filter(|_| facts.incidents.no_body || is_blocked) {
        let advice = format!(
            "it depends on {names}, which the model leaves to be implemented elsewhere: give it a body in an `.ocl` file"
        );
        return Status::Unsupported(cause("no-body", advice));
    }
    if is_blocked && run.background.may_create_or_destroy_self(&spec[decision.constraint]) {
        let reason = "it needs an operation that creates or destroys `self`, and tests keep `self` in both states";
        return Status::Unsupported(cause("self-lifetime", reason.to_owned()));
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
    Status::Unknown(match facts.incidents.limit {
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

/// The operations and features that an expression can reach and that lack a usable body in this way.
fn names(spec: &Spec, from: &Expr, wanted: Implementation) -> Option<String> {
    let model = &spec.model;
    let lacks = |expr: &Expr| {
        let receivers = expr.children().first()?.ty.as_class().map(|class| model.subclasses(class));
        let concrete = || receivers.unwrap_or_default().iter().copied().filter(|&class| !model[class].is_abstract);
        let dispatches = |class| spec.dispatch(callees(spec, expr), class) == wanted;
        match &expr.kind {
            ExprKind::Call { operation, .. }
                if concrete().any(dispatches) || (receivers.is_none() && dispatches(model[*operation].owner)) =>
            {
                Some(format!("`{}::{}`", model[model[*operation].owner].name, model[*operation].name))
            }
            ExprKind::Opposite { feature, .. } if wanted == Implementation::Missing => model
                .is_implemented_elsewhere(model[*feature].owner, *feature)
                .then(|| format!("`{}`", model.feature_title(*feature))),
            ExprKind::Property { feature, .. } => {
                let is_lacking = |class| {
                    if wanted == Implementation::Missing {
                        model.is_implemented_elsewhere(class, *feature)
                            || (model.may_stay_unset(*feature) && !model.is_computed(class, *feature))
                    } else {
                        dispatches(class)
                    }
                };
                (concrete().any(is_lacking) || is_lacking(model[*feature].owner))
                    .then(|| format!("`{}`", model.feature_title(*feature)))
            }
            _ => None,
        }
    };
    let mut names: Vec<String> = Vec::new();
    for name in reached_from(spec, from).filter_map(lacks) {
        if names.len() < MAX_NAMES && !names.contains(&name) {
            names.push(name);
        }
    }
    (!names.is_empty()).then(|| names.join(", "))
}
