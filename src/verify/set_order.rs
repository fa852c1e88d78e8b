//! Another engine may take the items of a Set or Bag in another order, and a test must not depend on ours.

use crate::mcdc::{Decisions, Letter, Observation, observe};
use crate::model::{Scenario, State};
use crate::ocl::{ConstraintId, Evaluator};

/// Whether the observation also holds if another engine takes the scenario's sets in reverse order.
/// For a nested decision that is asked under the same bindings, as its test states them.
pub(super) fn holds_in_reverse(
    decisions: &Decisions<'_>,
    constraint: ConstraintId,
    scenario: &Scenario,
    seen: &Observation,
) -> bool {
    if !seen.unordered {
        return true;
    }
    let reversed = scenario.with_sets_reversed();
    let (decision, state) = (&decisions[seen.decision], reversed.state());
    if decision.root {
        let again = observe(decisions, &[seen.decision], constraint, state, scenario.inputs());
        return again.iter().any(|again| again.vector == seen.vector);
    }
    let state = state.before.filter(|_| seen.in_before).map_or(state, State::from);
    let (mut evaluator, mut frame) = (Evaluator::new(decisions.spec), seen.frame.clone());
    let letters = decision.conditions.iter().map(|condition| Letter::of(&evaluator.eval(state, condition, &mut frame)));
    letters.eq(seen.vector.iter().copied())
}
