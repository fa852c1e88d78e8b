//! OCL that is true exactly where a decision has a given vector: the conjunction of its conditions, each as it
//! stands for `T`, negated for `F`, and under `oclIsUndefined()` for `U`.

mod build;
mod defined;
mod negate;
mod route;
#[cfg(test)]
mod tests;

use super::{Decision, DecisionId, Decisions, Letter, Observation};
use crate::ocl::{self, ConstraintId, Spec, VarId, Variable};
use defined::Defined;
use route::Route;

/// The paper's reformulated constraint for one vector of a root decision, with the `let`s that it needs.
pub(crate) fn reformulate(spec: &Spec, decision: &Decision<'_>, vector: &[Letter]) -> String {
    let body = within_body(spec, decision, vector).finish();
    ocl::print(spec, &body, &body.expr)
}

/// A statement over `self` and the parameters of the observed constraint that is true exactly if evaluation comes to
/// the decision by the observed calls and finds that vector. An iterator is taken to come to every item.
pub(crate) fn vector_statement(
    decisions: &Decisions<'_>,
    constraint: ConstraintId,
    observation: &Observation,
) -> ocl::Body {
    let decision = &decisions[observation.decision];
    let (mut route, mut callee) = (within_body(decisions.spec, decision, &observation.vector), decision.body);
    for &call in observation.calls.iter().rev() {
        if let Some(site) = decisions.call_sites(callee).iter().find(|site| site.expr.id == call) {
            (route, callee) = (route.return_to(site), site.caller);
        }
    }
    debug_assert_eq!(decisions.owner(callee), Some(constraint), "the calls lead back to the constraint");
    route.finish()
}

/// The condition with its implicit iterators named, if it uses one from outside itself. It declares anew the other
/// objects and collections that it uses, as a binding that is null or empty does not show its type.
pub(crate) fn probe(decisions: &Decisions<'_>, decision: DecisionId, condition: usize) -> Option<String> {
    let (spec, decision) = (decisions.spec, &decisions[decision]);
    let condition = decision.conditions[condition];
    let body = &spec[decision.body];
    let outer = (1..body.inputs).map(VarId::from).chain(decision.locals()).filter(|&var| build::uses(condition, var));
    let (implicit, named): (Vec<VarId>, Vec<VarId>) = outer.partition(|var| body.variables[var.index()].implicit);
    if implicit.is_empty() {
        return None;
    }
    let declarations =
        named.iter().map(|var| &body.variables[var.index()]).filter_map(|Variable { name, ty, .. }| {
            let (name, shows_type) = (ocl::print_name(name), ty.as_class().is_none() && !ty.is_collection());
            (!shows_type).then(|| format!("let {name} : {} = {name} in ", ocl::print_type(&spec.model, ty)))
        });
    Some(declarations.chain([ocl::print(spec, body, condition)]).collect())
}

/// For each `select` and `reject` in a condition, the items that it leaves out (Table 2, row 5).
pub(crate) fn complements(spec: &Spec, decision: &Decision<'_>, condition: usize) -> Vec<String> {
    let chain = std::iter::successors(Some(decision.conditions[condition]), |expr| expr.children().first().copied());
    chain.filter_map(negate::complement).map(|complement| ocl::print(spec, &spec[decision.body], &complement)).collect()
}

fn within_body<'s>(spec: &'s Spec, decision: &Decision<'_>, vector: &[Letter]) -> Route<'s> {
    let known = Defined { spec, variables: &[VarId::SELF] };
    let clauses = decision.conditions.iter().zip(vector).map(|(&condition, letter)| match letter {
        Letter::T => condition.clone(),
        Letter::F => known.negate(condition),
        Letter::U => build::is_undefined(condition.clone()),
    });
    let statement = clauses.reduce(build::and).unwrap_or_else(|| build::truth(true));
    Route::new(spec, decision.body, statement).climb(decision.expr, &decision.ancestors)
}
