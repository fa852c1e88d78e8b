//! Random constraints on random class models of each notation, evaluated on a sample of object models.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::{Comparison, effort, proof_scripts, seed_count};
use crate::ocl::Spec;
use crate::prove::tests::z3;
use crate::read::Notation;
use crate::testing::object_models::random_valid_states;
use crate::testing::{class_diagram, random_diagram, random_model, random_ocl};

pub(super) const NOTATIONS: [Notation; 3] = [Notation::Ecore, Notation::Uml, Notation::Use];

const SAMPLE_SIZE: usize = 60;

pub(super) fn random_spec(notation: Notation, seed: u64) -> (Spec, ChaCha8Rng) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(notation as u64);
    let (model, ocl) = if notation == Notation::Ecore {
        let outline = if seed.is_multiple_of(2) { random_model::MODEL.into() } else { random_model::outline(&mut rng) };
        (outline, random_ocl::document(&mut rng))
    } else {
        let (diagram, grammar) = random_diagram::diagram(notation, &mut rng);
        (diagram, random_ocl::document_from(&grammar, &mut rng))
    };
    (class_diagram::read(notation, &model, &ocl), rng)
}

fn assert_sound(notation: Notation) {
    let mut comparison = Comparison::default();
    for seed in 0..seed_count() {
        let (spec, mut rng) = random_spec(notation, seed);
        let states: Vec<_> = (0..SAMPLE_SIZE).map(|_| random_valid_states(&spec, &mut rng)).collect();
        comparison.add(&format!("seed {seed}"), &spec, &states, effort(seed), &mut rng);
    }
    comparison.assert_sound(30 * seed_count() as usize);
}

#[test]
fn no_vector_of_an_ecore_model_is_refuted() {
    assert_sound(Notation::Ecore);
}

#[test]
fn no_vector_of_a_uml_model_is_refuted() {
    assert_sound(Notation::Uml);
}

#[test]
fn no_vector_of_a_use_model_is_refuted() {
    assert_sound(Notation::Use);
}

#[test]
fn z3_confirms_the_proofs_of_random_decisions() {
    let mut scripts = Vec::new();
    for (seed, notation) in (0..seed_count()).step_by(3).zip(NOTATIONS.into_iter().cycle()) {
        scripts.extend(proof_scripts(&random_spec(notation, seed).0, effort(seed)));
    }
    assert!(scripts.len() > 40, "only {} proofs", scripts.len());
    for (answer, script) in z3(&scripts).iter().flatten().zip(&scripts) {
        assert_eq!(answer, "unsat", "{script}");
    }
}
