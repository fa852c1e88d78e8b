//! Which vectors a scenario reaches, according to the plain evaluator.

use super::{DecisionId, Decisions, Letter, Vector};
use crate::model::{PremiseSet, Scenario, State, Value};
use crate::ocl::{Constraint, ConstraintId, ConstraintKind, Evaluator, ExprId, Frame};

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
    /// What the vector may rest on.
    pub premises: PremiseSet,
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
    evaluator.notes_premises = true;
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
                premises: evaluator.incidents.premises,
            });
        }
    }
    observations
}

/// Whether it takes more than an object to evaluate the constraint: arguments, or a state before.
pub(crate) fn needs_call(constraint: &Constraint) -> bool {
    constraint.kind == ConstraintKind::Postcondition || !constraint.parameters.is_empty()
}
