//! The tests that exist before a run: the user's object models, and what an earlier run left.

mod embedded;
mod kept;
mod supplied;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use self::embedded::call_line;
use crate::generate::Test;
use crate::input::Input;
use crate::mcdc::{DecisionId, Obligation, Observation, Vector};
use crate::model::{ObjectId, Value};
use crate::ocl::ConstraintId;
use crate::read::read_instance;
use crate::source::{Diagnostic, Sources};
use crate::suite::earlier_report::RecordedTest;
use crate::suite::test_files::Given;
use crate::verify::{CoverageMeter, NamedStates, Rejection, Stored, Verifier};

/// Collects the best existing test for each vector of each decision.
pub(super) struct Existing<'a> {
    input: &'a Input,
    verifier: Verifier<'a, 'a>,
    /// The output folder, absolute.
    folder: &'a Path,
    by_title: FxHashMap<String, ConstraintId>,
    best: Best,
}

#[derive(Clone)]
struct Candidate {
    stored: Arc<Stored>,
    constraint: ConstraintId,
    subject: ObjectId,
    arguments: Vec<Value>,
    observation: Observation,
    violations: usize,
    origin: Origin,
}

/// In the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    User,
    /// An earlier run wrote it, and it still gives the vector that it was made for.
    Kept,
    /// An earlier run wrote it, and it now gives another vector.
    Repurposed,
}

#[derive(Default)]
struct Best(BTreeMap<(DecisionId, Vector), Candidate>);

impl Best {
    /// Of equal ones, the first stays.
    fn offer(&mut self, new: Candidate) {
        let rank = |candidate: &Candidate| (candidate.violations, candidate.origin, candidate.stored.named().now.len());
        match self.0.entry((new.observation.decision, new.observation.vector.clone())) {
            Entry::Vacant(entry) => {
                entry.insert(new);
            }
            Entry::Occupied(mut entry) => {
                if rank(&new) < rank(entry.get()) {
                    entry.insert(new);
                }
            }
        }
    }
}

impl Extend<Candidate> for Best {
    fn extend<I: IntoIterator<Item = Candidate>>(&mut self, candidates: I) {
        for candidate in candidates {
            self.offer(candidate);
        }
    }
}

impl<'a> Existing<'a> {
    pub fn new(input: &'a Input, verifier: Verifier<'a, 'a>, folder: &'a Path) -> Self {
        let by_title = input.spec().constraint_ids().map(|id| (input.spec()[id].title(), id)).collect();
        Self { input, verifier, folder, by_title, best: Best::default() }
    }

    /// The candidates that the verifier accepts, and by their number where each lies.
    pub fn into_tests(self, diagnostics: &mut Vec<Diagnostic>) -> (Vec<Test>, Vec<Given>) {
        let verify = |candidate: Candidate| {
            let Candidate { stored, constraint, subject, arguments, observation, origin, .. } = candidate;
            let call = stored.named().call(self.input.spec(), constraint, subject, &arguments);
            let obligation = Obligation::to_repeat(&observation);
            (self.verifier.stored_test(&obligation, constraint, stored.clone(), &call), stored, origin)
        };
        let judged: Vec<_> = Vec::from_iter(self.best.0.into_values()).into_par_iter().map(verify).collect();
        let (mut tests, mut places) = (Vec::new(), Vec::new());
        for (result, stored, origin) in judged {
            match result {
                Ok(test) => {
                    tests.push(Test { verified: test.as_ref().clone(), given: Some(places.len()) });
                    places.push(if origin == Origin::User { Given::Users(stored) } else { Given::Kept(stored) });
                }
                // To pass over an unclean test is what `--invariants require` asks for.
                Err(rejection) if origin == Origin::User && !matches!(rejection, Rejection::Unclean(_)) => {
                    let message = format!("an evaluation on `{}` does not count, as {rejection}", stored.file);
                    diagnostics.push(Diagnostic::warning("instance::not_reproduced", message));
                }
                Err(rejection) => tracing::debug!("`{}` does not serve: {rejection}", stored.file),
            }
        }
        (tests, places)
    }

    /// `None` if the object models are not valid.
    fn candidate(
        &self,
        stored: &Arc<Stored>,
        constraint: ConstraintId,
        (subject, arguments): (ObjectId, &[Value]),
        observation: Observation,
        origin: Origin,
    ) -> Option<Candidate> {
        let target = self.verifier.decisions[observation.decision].constraint;
        let violations = self.verifier.violations(stored, [target, constraint], (subject, arguments)).ok()?.len();
        let (stored, arguments) = (stored.clone(), arguments.to_vec());
        Some(Candidate { stored, constraint, subject, arguments, observation, violations, origin })
    }

    /// What a recorded test shows now. `home` is the folder of its report.
    fn replay(
        &self,
        home: &Path,
        title: &str,
        test: &RecordedTest,
        meter: &CoverageMeter<'_, '_>,
        origin: Origin,
    ) -> Vec<Candidate> {
        let replayed = || {
            let constraint = *self.by_title.get(title)?;
            let mut named = self.read_quietly(&home.join(&test.file))?;
            if let Some(before) = &test.before {
                let earlier = self.read_quietly(&home.join(before))?;
                named = named.after(earlier, &test.call.correspondence, &self.input.spec().model)?;
            }
            let inputs = named.inputs(self.input.spec(), constraint, &test.call)?;
            let name = |file: &String| crate::source::relative(&home.join(file), self.folder);
            let stored = Stored::new(named, name(&test.file), None, test.before.as_ref().map(name));
            Some(self.called(stored, constraint, inputs, meter, origin))
        };
        replayed().unwrap_or_default()
    }

    /// What one evaluation of the constraint shows.
    fn called(
        &self,
        stored: Stored,
        constraint: ConstraintId,
        (subject, arguments): (ObjectId, Vec<Value>),
        meter: &CoverageMeter<'_, '_>,
        origin: Origin,
    ) -> Vec<Candidate> {
        let observations = meter.on_call(constraint, &stored.named().scenario(subject, arguments.clone()));
        let stored = Arc::new(stored);
        let candidate = |seen| self.candidate(&stored, constraint, (subject, &arguments), seen, origin);
        observations.into_iter().filter_map(candidate).collect()
    }

    /// `None` for a file that no longer fits the model. That is no error, as a new test takes its place.
    fn read_quietly(&self, path: &Path) -> Option<NamedStates> {
        let instance = read_instance(&self.input.loaded, path, &mut Sources::default(), &mut Vec::new())?.pop()?;
        Some(NamedStates::of(&instance))
    }
}
