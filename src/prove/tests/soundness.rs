//! Nothing that the evaluator sees on a valid object model is ever refuted, and Z3 confirms what is.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::random_ocl::Writer;
use super::{MODEL, with_background, worlds, z3};
use crate::mcdc::{DecisionId, Form, Letter, Vector, observe};
use crate::model::{ObjectId, ObjectModel, Scenario, Value};
use crate::ocl::{ConstraintId, ConstraintKind, Evaluator, Spec};
use crate::prove::warnings::PairSearch;
use crate::prove::{Answer, Background, Premises, Prover};
use crate::testing;

const WORLDS: usize = 120;

/// `PROVER_SEEDS=5000` makes a long run of it.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PROVER_SEEDS").map_or(24, |count| count.parse().unwrap())
}

fn random_spec(rng: &mut ChaCha8Rng) -> Spec {
    let parameters = [('I', "by"), ('O', "other")];
    let ocl = format!(
        "context Node inv wide: {}\ninv deep: {}\ncontext Branch inv small: {}\n\
         context Node::step(by : Integer, other : Node) : Integer pre ready: {}\npost done: {}",
        Writer::new(rng, &[], false).decision(7, 2),
        Writer::new(rng, &[], false).decision(3, 3),
        Writer::new(rng, &[], false).decision(2, 1),
        Writer::new(rng, &parameters, false).decision(3, 2),
        Writer::new(rng, &parameters, true).decision(5, 2),
    );
    testing::spec(MODEL, &ocl)
}

fn scenario(
    background: &Background<'_, '_>,
    id: ConstraintId,
    [before, after]: &[ObjectModel; 2],
    rng: &mut ChaCha8Rng,
) -> Option<Scenario> {
    let (model, constraint, subject) = (&background.spec().model, &background.spec()[id], ObjectId(0));
    let arguments: Vec<Value> =
        constraint.parameters.iter().map(|it| worlds::value(model, before, &it.shape, rng)).collect();
    let is_after = constraint.kind == ConstraintKind::Postcondition;
    let scenario = Scenario {
        objects: if is_after { after } else { before }.clone(),
        before: is_after.then(|| before.clone()),
        subject,
        arguments,
    };
    model.conforms(before.class_of(subject), constraint.class?).then_some(scenario)
}

/// Each vector of each decision, with whether the test was clean. Root decisions count even where they are undefined.
fn sightings(
    background: &Background<'_, '_>,
    worlds: &[[ObjectModel; 2]],
    rng: &mut ChaCha8Rng,
) -> BTreeSet<(DecisionId, Vector, bool)> {
    let (decisions, mut seen) = (background.decisions, BTreeSet::new());
    let (all, mut evaluator): (Vec<_>, _) = (decisions.ids().collect(), Evaluator::new(decisions.spec));
    for world in worlds {
        for root in all.iter().map(|&id| &decisions[id]).filter(|decision| decision.root) {
            let Some(scenario) = scenario(background, root.constraint, world, rng) else { continue };
            let is_clean = background.rules.violated(root.constraint, &scenario).is_empty();
            for observation in observe(decisions, &all, root.constraint, scenario.state(), scenario.inputs()) {
                seen.insert((observation.decision, observation.vector, is_clean));
            }
            if root.ancestors.is_empty() {
                let mut frame = decisions.spec[root.body].frame(scenario.inputs());
                let letters =
                    root.conditions.iter().map(|it| Letter::of(&evaluator.eval(scenario.state(), it, &mut frame)));
                seen.insert((decisions.at(root.expr.id).unwrap(), Vector(letters.collect()), is_clean));
            }
        }
    }
    seen
}

#[test]
fn what_the_evaluator_sees_is_never_refuted() {
    let (model, mut rng) = (testing::spec(MODEL, "").model, ChaCha8Rng::seed_from_u64(0));
    let worlds: Vec<_> = (0..10 * WORLDS).map(|_| worlds::world(&model, &mut rng)).collect();
    let (mut vectors, mut clean_vectors) = (0, 0);
    for seed in seeds() {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let spec = random_spec(&mut rng);
        with_background(&spec, |background| {
            let seen =
                Vec::from_iter(sightings(background, &worlds[seed as usize % 10 * WORLDS..][..WORLDS], &mut rng));
            for of_decision in seen.chunk_by(|a, b| a.0 == b.0) {
                let mut prover = Prover::new(background, of_decision[0].0);
                for (_, vector, clean) in of_decision {
                    let letters: Vec<_> = vector.iter().copied().enumerate().collect();
                    if let Answer::Impossible(conflict) =
                        prover.check(&letters, Premises { clean: *clean, as_evaluated: true })
                    {
                        let proof = prover.proof(0, Form::Masking, &[conflict]);
                        panic!("seed {seed}: {vector} was seen, but {:#?}\n{}", proof.core, proof.smt);
                    }
                    (vectors, clean_vectors) = (vectors + 1, clean_vectors + usize::from(*clean));
                }
            }
        });
    }
    assert!(vectors > 1000 && clean_vectors > 100, "only {vectors} vectors, {clean_vectors} of them clean");
}

#[test]
fn z3_confirms_the_proofs_of_random_decisions() {
    let mut scripts = Vec::new();
    for seed in seeds().step_by(3) {
        let spec = random_spec(&mut ChaCha8Rng::seed_from_u64(seed));
        with_background(&spec, |background| {
            for id in background.decisions.ids() {
                let mut search = PairSearch::new(Prover::new(background, id));
                let conditions = 0..background.decisions[id].conditions.len();
                scripts.extend(conditions.filter_map(|condition| search.refute(condition, |it| it.proof().smt)));
            }
        });
    }
    assert!(scripts.len() > 40, "only {} proofs", scripts.len());
    for (answer, script) in z3(&scripts).iter().flatten().zip(&scripts) {
        assert_eq!(answer, "unsat", "{script}");
    }
}
