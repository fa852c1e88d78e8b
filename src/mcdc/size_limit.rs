//! Finds the decisions whose OCL is too large for tests to be made in reasonable time.

use super::{DecisionId, Decisions};
use crate::ocl::{BodyId, Expr, ExprKind};

/// The conditions of all the decisions in one body. The work on them grows about with the cube of their number.
const MAX_CONDITIONS: usize = 500;
/// The subexpressions of one body. Proving takes time that grows with the square of their number.
const MAX_NODES: usize = 5_000;
/// Each level can double the steps of an evaluation.
const MAX_LOOP_NESTING: usize = 50;
/// Below the depth at which a search gives an evaluation up. A recursion counts as one call.
const MAX_CALL_CHAIN: usize = 300;

impl Decisions<'_> {
    /// Why no work is done on the decision, if there is a reason.
    pub fn exceeded_limit(&self, id: DecisionId) -> Option<String> {
        let body = self[id].body;
        let chain = self.spec[self[id].constraint].body.as_ref().map_or(0, |top| self.chains[top.index()]);
        if chain > MAX_CALL_CHAIN {
            return Some(format!("it starts a chain of {chain} calls, and the limit is {MAX_CALL_CHAIN}: shorten it"));
        }
        let size = match self.condition_counts[body.index()] {
            count if count > MAX_CONDITIONS => format!("{count} conditions, and the limit is {MAX_CONDITIONS}"),
            _ if self.is_too_long(body) => format!("more than the limit of {MAX_NODES} operators and operands"),
            _ if loop_nesting(&self.spec[body].expr) > MAX_LOOP_NESTING => {
                format!("more than the limit of {MAX_LOOP_NESTING} iterators inside each other")
            }
            _ => return None,
        };
        Some(format!("its OCL has {size}: split it into several constraints or operations"))
    }

    pub fn is_too_long(&self, body: BodyId) -> bool {
        self.spec[body].expr.descendants().nth(MAX_NODES).is_some()
    }
}

fn loop_nesting(top: &Expr) -> usize {
    let (mut pending, mut deepest) = (vec![(top, 0)], 0);
    while let Some((expr, depth)) = pending.pop() {
        deepest = deepest.max(depth);
        let body = match &expr.kind {
            ExprKind::Loop { body, .. } | ExprKind::Iterate { body, .. } => Some(body.id),
            _ => None,
        };
        pending.extend(expr.children().into_iter().map(|child| (child, depth + usize::from(body == Some(child.id)))));
    }
    deepest
}
