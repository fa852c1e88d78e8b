//! The ways from a constraint to a decision, through the operations and derivations between them.

use std::collections::VecDeque;

use crate::mcdc::{DecisionId, Decisions};
use crate::ocl::{BodyId, ConstraintId, Expr};

const MAX_ROUTES: usize = 6;
/// How often one body is passed through while routes are collected.
const MAX_VISITS: u8 = 4;

/// The part of a route within one body: from its top down to a call, or to the decision.
#[derive(Clone)]
pub(super) struct Leg<'s> {
    pub body: BodyId,
    pub path: Vec<&'s Expr>,
}

#[derive(Clone)]
pub(crate) struct Route<'s> {
    pub constraint: ConstraintId,
    /// Starts in the constraint's body.
    pub(super) legs: Vec<Leg<'s>>,
}

/// Some short routes to the decision. One from the constraint that it is listed under comes first.
pub(crate) fn routes<'s>(decisions: &Decisions<'s>, id: DecisionId) -> Vec<Route<'s>> {
    let decision = &decisions[id];
    let leg = |body, ancestors: &[&'s Expr], last| Leg { body, path: [ancestors, &[last]].concat() };
    let mut queue = VecDeque::from([vec![leg(decision.body, &decision.ancestors, decision.expr)]]);
    let mut visits = rustc_hash::FxHashMap::<BodyId, u8>::default();
    let mut found: Vec<Route<'s>> = Vec::new();
    while let Some(legs) = queue.pop_front() {
        if let Some(constraint) = decisions.owner(legs[0].body) {
            found.extend(decisions.spec[constraint].class.map(|_| Route { constraint, legs }));
            continue;
        }
        for site in decisions.call_sites(legs[0].body) {
            let seen = visits.entry(site.caller).or_default();
            if *seen < MAX_VISITS && legs.iter().filter(|leg| leg.body == site.caller).count() < 2 {
                *seen += 1;
                queue.push_back(
                    std::iter::once(leg(site.caller, &site.ancestors, site.expr)).chain(legs.iter().cloned()).collect(),
                );
            }
        }
    }
    if let Some(own) = found.iter().position(|route| route.constraint == decision.constraint) {
        found[..=own].rotate_right(1);
    }
    found.truncate(MAX_ROUTES);
    found
}
