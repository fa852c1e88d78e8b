//! Nothing that the evaluator gives on a valid object model is ever refuted, and Z3 confirms what is.
//!
//! `PROVER_SEEDS=2000` makes a long run of it.

mod exhaustive;
mod operations;
mod sampled;

use rand::rngs::ChaCha8Rng;

use super::with_facts;
use crate::mcdc::{Form, Vector};
use crate::model::ObjectModel;
use crate::ocl::Spec;
use crate::prove::{Answer, Effort, Hypotheses, PairPlanner, Prover};
use crate::testing::{self, observed_vectors};

const DEFAULT_SEEDS: u64 = 24;

fn seed_count() -> u64 {
    testing::setting("PROVER_SEEDS", DEFAULT_SEEDS)
}

fn effort(seed: u64) -> Effort {
    if seed % 4 == 3 { Effort::THOROUGH } else { Effort::QUICK }
}

/// The core of the proof, if the prover refutes the vector under the strongest premises that its test meets.
fn refutation(prover: &mut Prover<'_, '_>, vector: &Vector, clean: bool) -> Option<Vec<String>> {
    let letters: Vec<_> = vector.iter().copied().enumerate().collect();
    match prover.check(&letters, Hypotheses { clean, premises: true }) {
        Answer::Impossible(conflict) => Some(prover.refutation(0, Form::Masking, vec![conflict]).core()),
        Answer::NotRefuted(_) => None,
    }
}

/// The SMT-LIB script of each condition that is proved infeasible.
fn proof_scripts(spec: &Spec, effort: Effort) -> Vec<String> {
    with_facts(spec, |facts| {
        let mut scripts = Vec::new();
        for id in facts.decisions.ids() {
            let mut planner = PairPlanner::new(Prover::with_effort(facts, id, effort));
            for condition in 0..facts.decisions[id].conditions.len() {
                let proof = planner.proof(condition, Form::Masking, Hypotheses::default());
                scripts.extend(proof.map(|proof| proof.smt().to_owned()));
            }
        }
        scripts
    })
}

/// What came of putting the evaluator's vectors to the prover.
#[derive(Default)]
struct Comparison {
    vectors: usize,
    clean_vectors: usize,
    /// One for each decision of which a vector was refuted.
    failures: Vec<String>,
}

impl Comparison {
    fn add(&mut self, title: &str, spec: &Spec, states: &[[ObjectModel; 2]], effort: Effort, rng: &mut ChaCha8Rng) {
        with_facts(spec, |facts| {
            let observed = Vec::from_iter(observed_vectors(facts.decisions, facts.rules, states, rng));
            for of_decision in observed.chunk_by(|a, b| a.0 == b.0) {
                let decision = &facts.decisions[of_decision[0].0];
                let mut prover = Prover::with_effort(facts, of_decision[0].0, effort);
                for (_, vector, clean) in of_decision {
                    self.vectors += 1;
                    self.clean_vectors += usize::from(*clean);
                    if let Some(core) = refutation(&mut prover, vector, *clean) {
                        let text = spec[decision.body].text(decision.expr);
                        self.failures.push(format!("{title}: `{text}` gave {vector}, but {core:#?}"));
                        break;
                    }
                }
            }
        });
    }

    /// The least number of vectors guards against a test that compares next to nothing.
    #[track_caller]
    fn assert_sound(&self, least_vectors: usize) {
        let Self { vectors, clean_vectors, failures } = self;
        println!("{vectors} vectors, {clean_vectors} of them clean");
        assert!(failures.is_empty(), "refuted in {} decisions:\n{}", failures.len(), failures.join("\n"));
        assert!(*vectors >= least_vectors && *clean_vectors >= least_vectors / 20, "too few vectors");
    }
}
