//! Which vectors a scenario reaches, according to the plain evaluator.

use super::{DecisionId, Decisions, Letter, Vector};
use crate::model::{Scenario, State, Value};
use crate::ocl::{ConstraintId, Evaluator, ExprId, Frame};

/// One evaluation of a decision that ended in true or false.
#[derive(Clone, Debug)]
pub(crate) struct Observation {
    pub decision: DecisionId,
    pub vector: Vector,
    pub outcome: bool,
    /// The variables of the decision's body at that moment.
    pub frame: Frame,
    /// The calls and derived properties through which evaluation came, outermost first.
    pub calls: Vec<ExprId>,
    /// Evaluation came through an `@pre`, so the decision saw the state before.
    pub in_before: bool,
    /// The vector may rest on the order of a Set or Bag.
    pub unordered: bool,
    /// The vector may rest on the value that stands in for something implemented elsewhere.
    pub no_body: bool,
}

impl Scenario {
    /// `self` and the arguments.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Value> + '_ {
        std::iter::once(Value::Object(self.subject)).chain(self.arguments.iter().cloned())
    }
}

/// Evaluates a constraint on its inputs, and gives each distinct vector that one of the `wanted` decisions took.
/// An evaluation that ran into a limit shows nothing.
pub(crate) fn observe(
    decisions: &Decisions<'_>,
    wanted: &[DecisionId],
    constraint: ConstraintId,
    state: State<'_>,
    inputs: impl IntoIterator<Item = Value>,
) -> Vec<Observation> {
    let spec = decisions.spec;
    let Ok(body) = spec[constraint].body else { return Vec::new() };
    let mut evaluator = Evaluator::new(spec);
    evaluator.watched = wanted.iter().map(|&decision| decisions[decision].expr.id).collect();
    evaluator.watched.sort();
    evaluator.eval(state, &spec[body].expr, &mut spec[body].frame(inputs));
    let on_the_way = evaluator.incidents;
    evaluator.watched.clear();
    let mut observations: Vec<Observation> = Vec::new();
    for mut hit in std::mem::take(&mut evaluator.hits) {
        let Some(id) = decisions.at(hit.expr) else { continue };
        let seen = state.before.filter(|_| hit.in_before).map_or(state, State::from);
        evaluator.incidents = on_the_way;
        let letters = decisions[id]
            .conditions
            .iter()
            .map(|condition| Letter::of(&evaluator.eval(seen, condition, &mut hit.frame)));
        let vector = Vector(letters.collect());
        let is_new = !observations.iter().any(|known| known.decision == id && known.vector == vector);
        if let (Some(outcome), None, true) =
            (decisions[id].formula.value(&vector).as_bool(), evaluator.incidents.limit, is_new)
        {
            observations.push(Observation {
                decision: id,
                vector,
                outcome,
                frame: hit.frame,
                calls: hit.calls,
                in_before: hit.in_before,
                unordered: evaluator.incidents.unordered,
                no_body: evaluator.incidents.no_body,
            });
        }
    }
    observations
}

/// Whether the observation also holds if another engine takes the scenario's sets in reverse order.
/// For a nested decision that is asked under the same bindings, as its test states them.
pub(crate) fn holds_in_reverse(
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
