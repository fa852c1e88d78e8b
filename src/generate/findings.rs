//! What is known of one decision, while the steps of generation add to it and once they are done.

use crate::mcdc::{DecisionId, Vector};
use crate::model::Premise;
use crate::prove::Proof;
use crate::search::Obstacles;
use crate::verify::{Claim, Verdict, VerifiedTest, Verifier};

#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub verified: VerifiedTest,
    /// For a test that the caller gave: the caller's own number for it.
    pub given: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DecisionResult {
    /// No two have the same vector.
    pub tests: Vec<Test>,
    /// One for each condition.
    pub claims: Vec<Claim>,
    /// The fitness evaluations spent.
    pub evaluations: u64,
}

impl DecisionResult {
    /// The verdicts on the tests as they are in memory. A report needs those on the tests as read from their files.
    pub fn verdicts(&self, verifier: &Verifier<'_, '_>, id: DecisionId) -> Vec<Verdict> {
        let tests: Vec<_> = self.tests.iter().map(|test| Ok(&test.verified)).collect();
        verifier.verdicts(id, &self.claims, &tests)
    }
}

pub(super) struct Findings {
    pub id: DecisionId,
    /// No two have the same vector.
    pub tests: Vec<Test>,
    pub conditions: Vec<Finding>,
    /// Whether a constraint that reaches the decision has a context of which a valid object was found.
    pub has_route: bool,
    pub evaluations: u64,
}

/// What was found for one condition. A pair never takes the place of a proof: the verifier must see both.
#[derive(Clone, Default)]
pub(super) struct Finding {
    /// Positions among the decision's tests.
    pub pair: Option<[usize; 2]>,
    pub proof: Option<Proof>,
    /// The missing bodies that a failed search met.
    pub missing_bodies: Vec<Premise>,
    /// Of a pair that the prover could not refute, the vectors for which no test was found.
    pub missing_vectors: Vec<Vector>,
    /// What the failed searches ran into.
    pub obstacles: Obstacles,
}

impl Finding {
    /// Whether more search might still find a pair.
    pub fn is_open(&self) -> bool {
        self.pair.is_none() && self.proof.is_none() && self.missing_bodies.is_empty()
    }

    /// Keeps the proof, unless there is one already that is as strong.
    pub fn add_proof(&mut self, proof: Proof) {
        if self.proof.as_ref().is_none_or(|known| known.is_conditional() && !proof.is_conditional()) {
            self.proof = Some(proof);
        }
    }
}

impl Findings {
    pub fn untried(id: DecisionId, conditions: usize) -> Self {
        Self {
            id,
            tests: Vec::new(),
            conditions: vec![Finding::default(); conditions],
            has_route: false,
            evaluations: 0,
        }
    }

    /// The numbers of the open conditions.
    pub fn open(&self) -> Vec<usize> {
        (0..self.conditions.len()).filter(|&condition| self.conditions[condition].is_open()).collect()
    }
}
