//! Judges what is claimed for each condition of a decision, against the verified tests of that decision.

use super::Verifier;
use super::open_condition::OpenCondition;
use super::test::{Rejection, VerifiedTest};
use crate::mcdc::{Cause, DecisionId, Form, Letter, Planner, pair_form};
use crate::prove::Proof;

/// What search and prover propose for one condition.
#[derive(Clone, Debug)]
pub(crate) enum Claim {
    /// Positions among the decision's tests.
    Pair([usize; 2]),
    Proof(Proof),
    Open(OpenCondition),
}

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Covered(Covered),
    Proved(Proved),
    Open(OpenCondition),
}

/// Two verified tests are a pair of an accepted form.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Covered {
    form: Form,
    pair: [usize; 2],
}

impl Covered {
    pub fn form(&self) -> Form {
        self.form
    }

    /// The positions of the test in which the condition is true, and of the test in which it is false.
    pub fn pair(&self) -> [usize; 2] {
        self.pair
    }
}

/// A proof needs no premise, leaves no pair, and agrees with every verified test.
#[derive(Clone, Debug)]
pub(crate) struct Proved(Proof);

impl Proved {
    pub fn proof(&self) -> &Proof {
        &self.0
    }
}

impl Verifier<'_, '_> {
    /// One verdict for each claim. `tests` are those of the decision, or why each was rejected.
    pub fn verdicts(
        &self,
        id: DecisionId,
        claims: &[Claim],
        tests: &[Result<impl AsRef<VerifiedTest>, Rejection>],
    ) -> Vec<Verdict> {
        let tests: Vec<Result<&VerifiedTest, &Rejection>> =
            tests.iter().map(|test| test.as_ref().map(AsRef::as_ref)).collect();
        let verified: Vec<&VerifiedTest> = tests.iter().flatten().copied().collect();
        let verdict = |(condition, claim): (usize, &Claim)| match claim {
            Claim::Pair(pair) => {
                self.covered(id, condition, *pair, &tests).map_or_else(Verdict::Open, Verdict::Covered)
            }
            Claim::Proof(proof) => {
                self.proved(id, condition, proof, &verified).map_or_else(Verdict::Open, Verdict::Proved)
            }
            Claim::Open(open) => Verdict::Open(open.clone()),
        };
        claims.iter().enumerate().map(verdict).collect()
    }

    fn covered(
        &self,
        id: DecisionId,
        condition: usize,
        [a, b]: [usize; 2],
        tests: &[Result<&VerifiedTest, &Rejection>],
    ) -> Result<Covered, OpenCondition> {
        let refuse = |why: String| OpenCondition::new(Cause::NotReproduced, format!("a pair was found, but {why}"));
        let test = |at: usize| tests[at].map_err(|rejection| refuse(rejection.to_string()));
        let (first, second) = (test(a)?, test(b)?);
        if first.observation().decision != id || second.observation().decision != id {
            return Err(refuse("a test is for another decision".to_owned()));
        }
        let Some(form) = pair_form(&self.decisions[id].formula, condition, first.vector(), second.vector()) else {
            return Err(refuse("its tests are no pair".to_owned()));
        };
        if form < self.criterion {
            return Err(refuse(format!("it is only a {} pair", form.name())));
        }
        Ok(Covered { form, pair: if first.vector()[condition] == Letter::T { [a, b] } else { [b, a] } })
    }

    fn proved(
        &self,
        id: DecisionId,
        condition: usize,
        proof: &Proof,
        tests: &[&VerifiedTest],
    ) -> Result<Proved, OpenCondition> {
        if proof.is_conditional() {
            return Err(OpenCondition::resting_on(&self.decisions.spec.model, proof.premises()));
        }
        let refuse =
            |why: String| Err(OpenCondition::new(Cause::InternalError, format!("it was proved infeasible, but {why}")));
        let formula = &self.decisions[id].formula;
        let with = |letter| tests.iter().map(|test| test.vector()).filter(move |vector| vector[condition] == letter);
        for a in with(Letter::T) {
            if let Some(b) = with(Letter::F).find(|b| pair_form(formula, condition, a, b) >= Some(self.criterion)) {
                return refuse(format!("the verified tests {a} and {b} are a pair for it"));
            }
        }
        if !self.requires_clean && proof.conflicts().iter().any(|conflict| conflict.hypotheses.clean) {
            return refuse("the proof holds only for clean tests".to_owned());
        }
        for test in tests {
            if proof.conflicts().iter().any(|conflict| conflict.rules_out(test.vector())) {
                return refuse(format!("the proof rules out the verified test {}", test.vector()));
            }
        }
        let exclusions: Vec<_> = proof.conflicts().iter().map(|conflict| &conflict.letters[..]).collect();
        if !Planner::leaves_no_pair(formula, condition, self.criterion, &exclusions) {
            return refuse("the proof does not rule out every pair".to_owned());
        }
        Ok(Proved(proof.clone()))
    }
}
