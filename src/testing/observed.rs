//! The vectors that the evaluator gives on some object models.

use std::collections::BTreeSet;

use rand::rngs::ChaCha8Rng;

use super::object_models::random_value;
use crate::mcdc::{DecisionId, Decisions, Letter, Rules, Vector, observe};
use crate::model::{ObjectId, ObjectModel, Scenario};
use crate::ocl::{ConstraintId, ConstraintKind, Evaluator, Spec};

/// The first object is `self`, and the arguments are drawn.
fn scenario(
    spec: &Spec,
    id: ConstraintId,
    [before, after]: &[ObjectModel; 2],
    rng: &mut ChaCha8Rng,
) -> Option<Scenario> {
    let (model, constraint, subject) = (&spec.model, &spec[id], ObjectId(0));
    if !model.conforms(before.class_of(subject), constraint.class?) {
        return None;
    }
    let is_after = constraint.kind == ConstraintKind::Postcondition;
    Some(Scenario {
        objects: if is_after { after } else { before }.clone(),
        before: is_after.then(|| before.clone()),
        subject,
        arguments: constraint.parameters.iter().map(|it| random_value(model, before, &it.shape, rng)).collect(),
    })
}

/// Each vector of each decision, with whether the test was clean. Root decisions count even where they are undefined.
pub(crate) fn observed_vectors(
    decisions: &Decisions<'_>,
    rules: &Rules<'_>,
    states: &[[ObjectModel; 2]],
    rng: &mut ChaCha8Rng,
) -> BTreeSet<(DecisionId, Vector, bool)> {
    let mut seen = BTreeSet::new();
    let (all, mut evaluator): (Vec<_>, _) = (decisions.ids().collect(), Evaluator::new(decisions.spec));
    for &id in all.iter().filter(|&&id| decisions[id].root) {
        let root = &decisions[id];
        let is_whole_body = root.ancestors.is_empty();
        let watched: Vec<_> = all.iter().copied().filter(|&other| other != id || !is_whole_body).collect();
        for pair in states {
            let Some(scenario) = scenario(decisions.spec, root.constraint, pair, rng) else { continue };
            let mut vectors = Vec::new();
            if !watched.is_empty() {
                for observation in observe(decisions, &watched, root.constraint, scenario.state(), scenario.inputs()) {
                    vectors.push((observation.decision, observation.vector, true));
                }
            }
            if is_whole_body {
                let mut frame = decisions.spec[root.body].frame(scenario.inputs());
                let letters =
                    root.conditions.iter().map(|it| Letter::of(&evaluator.eval(scenario.state(), it, &mut frame)));
                vectors.push((id, Vector(letters.collect()), true));
            }
            // The rules are costly, and add nothing to a vector that a clean test has given.
            vectors.retain(|clean| !seen.contains(clean));
            if !vectors.is_empty() {
                let is_clean = crate::verify::is_clean(rules, root.constraint, &scenario);
                seen.extend(vectors.into_iter().map(|(decision, vector, _)| (decision, vector, is_clean)));
            }
        }
    }
    seen
}
