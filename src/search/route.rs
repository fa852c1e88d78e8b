//! The ways from a constraint to a decision, through the operations and derivations between them.

use std::collections::VecDeque;

use crate::mcdc::{DecisionId, Decisions};
use crate::ocl::{BodyId, ConstraintId, Expr};

const MAX_ROUTES: usize = 6;
/// How often one body is passed through while routes are collected.
const MAX_VISITS: u8 = 4;

/// The part of a route within one body: from its top down to a call, or to the decision.
#[derive(Clone)]
pub(super) struct Segment<'s> {
    pub body: BodyId,
    pub path: Vec<&'s Expr>,
}

#[derive(Clone)]
pub(crate) struct Route<'s> {
    pub constraint: ConstraintId,
    /// Starts in the constraint's body.
    pub(super) segments: Vec<Segment<'s>>,
}

/// Some short routes to the decision. One from the constraint that it is listed under comes first.
pub(crate) fn routes<'s>(decisions: &Decisions<'s>, id: DecisionId) -> Vec<Route<'s>> {
    let decision = &decisions[id];
    let segment = |body, ancestors: &[&'s Expr], last| Segment { body, path: [ancestors, &[last]].concat() };
    let mut queue = VecDeque::from([vec![segment(decision.body, &decision.ancestors, decision.expr)]]);
    let mut visits = rustc_hash::FxHashMap::<BodyId, u8>::default();
    let mut found: Vec<Route<'s>> = Vec::new();
    while let Some(segments) = queue.pop_front() {
        if let Some(constraint) = decisions.owner(segments[0].body) {
            if decisions.spec[constraint].class.is_some() {
                found.push(Route { constraint, segments });
            }
            continue;
        }
        for site in decisions.call_sites(segments[0].body) {
            let seen = visits.entry(site.caller).or_default();
            if *seen < MAX_VISITS && segments.iter().filter(|segment| segment.body == site.caller).count() < 2 {
                *seen += 1;
                queue.push_back(
                    std::iter::once(segment(site.caller, &site.ancestors, site.expr))
                        .chain(segments.iter().cloned())
                        .collect(),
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
