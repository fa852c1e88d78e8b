//! Tests as they were read from files. Only these go into a report.

use std::sync::{Arc, OnceLock};

use super::Verifier;
use super::breaches::BrokenRules;
use super::named_states::{Call, NamedStates};
use super::test::{Rejection, VerifiedTest};
use crate::mcdc::{Obligation, Rule};
use crate::model::{ObjectId, Value};
use crate::ocl::ConstraintId;

/// Object models as they were read from files, with the paths from the output folder.
pub(crate) struct Stored {
    named: NamedStates,
    pub file: String,
    /// Its name, if the file holds several.
    pub instance: Option<String>,
    pub before: Option<String>,
    /// Found once, as many tests can share one object model.
    broken: OnceLock<Result<BrokenRules, Rejection>>,
}

impl Stored {
    pub fn new(named: NamedStates, file: String, instance: Option<String>, before: Option<String>) -> Self {
        Self { named, file, instance, before, broken: OnceLock::new() }
    }

    pub fn named(&self) -> &NamedStates {
        &self.named
    }
}

/// A test that was verified on what its files and its call say.
pub(crate) struct StoredTest {
    verified: VerifiedTest,
    stored: Arc<Stored>,
}

impl StoredTest {
    pub fn stored(&self) -> &Arc<Stored> {
        &self.stored
    }
}

impl AsRef<VerifiedTest> for StoredTest {
    fn as_ref(&self) -> &VerifiedTest {
        &self.verified
    }
}

impl Verifier<'_, '_> {
    /// As [`Verifier::test`], with `self` and the arguments spelled as in `report.json`.
    pub fn stored_test(
        &self,
        obligation: &Obligation,
        constraint: ConstraintId,
        stored: Arc<Stored>,
        call: &Call,
    ) -> Result<StoredTest, Rejection> {
        let broken = self.broken_in(&stored)?;
        let (subject, arguments) =
            stored.named.inputs(self.decisions.spec, constraint, call).ok_or(Rejection::BadCall)?;
        let scenario = stored.named.scenario(subject, arguments);
        let observation = self.observation(obligation, constraint, &scenario)?;
        let verified = self.with_violations(constraint, scenario, observation, broken)?;
        Ok(StoredTest { verified, stored })
    }

    pub fn ensure_valid(&self, stored: &Stored) -> Result<(), Rejection> {
        self.broken_in(stored).map(|_| ())
    }

    /// What a test of `target` that evaluates `entry` on these inputs would violate. It serves to rank candidates.
    pub fn violations(
        &self,
        stored: &Stored,
        [target, entry]: [ConstraintId; 2],
        inputs: (ObjectId, &[Value]),
    ) -> Result<Vec<Rule>, Rejection> {
        Ok(self.broken_in(stored)?.violated_by(self.rules, [target, entry], &stored.named.states, inputs))
    }

    fn broken_in<'t>(&self, stored: &'t Stored) -> Result<&'t BrokenRules, Rejection> {
        stored.broken.get_or_init(|| self.broken_rules(&stored.named.states)).as_ref().map_err(Rejection::clone)
    }
}
