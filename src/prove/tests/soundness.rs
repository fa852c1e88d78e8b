//! Nothing that the evaluator sees on a valid object model is ever refuted, and Z3 confirms what is.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::{MODEL, with_facts, z3};
use crate::mcdc::Form;
use crate::ocl::Spec;

use crate::prove::{Answer, Effort, Hypotheses, PairPlanner, Prover};
use crate::testing::{self, random_ocl, worlds};

const WORLDS: usize = 120;

/// `PROVER_SEEDS=5000` makes a long run of it.
fn seeds() -> std::ops::Range<u64> {
    0..testing::setting("PROVER_SEEDS", 24)
}

fn effort(seed: u64) -> Effort {
    if seed % 4 == 3 { Effort::THOROUGH } else { Effort::QUICK }
}

fn random_spec(rng: &mut ChaCha8Rng) -> Spec {
    testing::spec(MODEL, &random_ocl::document(rng))
}

#[test]
fn what_the_evaluator_sees_is_never_refuted() {
    let (model, mut rng) = (testing::spec(MODEL, "").model, ChaCha8Rng::seed_from_u64(0));
    let worlds: Vec<_> = (0..10 * WORLDS).map(|_| worlds::world(&model, &mut rng)).collect();
    let (mut vectors, mut clean_vectors) = (0, 0);
    for seed in seeds() {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let spec = random_spec(&mut rng);
        with_facts(&spec, |facts| {
            let seen = Vec::from_iter(worlds::sightings(
                facts.decisions,
                facts.rules,
                &worlds[seed as usize % 10 * WORLDS..][..WORLDS],
                &mut rng,
            ));
            for of_decision in seen.chunk_by(|a, b| a.0 == b.0) {
                let mut prover = Prover::with_effort(facts, of_decision[0].0, effort(seed));
                for (_, vector, clean) in of_decision {
                    let letters: Vec<_> = vector.iter().copied().enumerate().collect();
                    if let Answer::Impossible(conflict) =
                        prover.check(&letters, Hypotheses { clean: *clean, premises: true })
                    {
                        let proof = prover.refutation(0, Form::Masking, vec![conflict]).proof();
                        panic!("seed {seed}: {vector} was seen, but {:#?}\n{}", proof.core(), proof.smt());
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
        with_facts(&spec, |facts| {
            for id in facts.decisions.ids() {
                let mut search = PairPlanner::new(Prover::with_effort(facts, id, effort(seed)));
                let conditions = 0..facts.decisions[id].conditions.len();
                scripts.extend(conditions.filter_map(|condition| {
                    search.proof(condition, Form::Masking, Hypotheses::default()).map(|it| it.smt().to_owned())
                }));
            }
        });
    }
    assert!(scripts.len() > 40, "only {} proofs", scripts.len());
    for (answer, script) in z3(&scripts).iter().flatten().zip(&scripts) {
        assert_eq!(answer, "unsat", "{script}");
    }
}
