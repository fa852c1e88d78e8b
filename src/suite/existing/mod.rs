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
use crate::mcdc::{CoverageMeter, DecisionId, Decisions, Observation, Rules, Vector};
use crate::model::{ObjectId, Value};
use crate::ocl::ConstraintId;
use crate::read::read_instance;
use crate::source::Sources;
use crate::suite::earlier_report::RecordedTest;
use crate::suite::test_files::{Given, Stored};
use crate::verify::named_states::NamedStates;

/// Collects the best existing test for each vector of each decision.
pub(super) struct Existing<'a> {
    input: &'a Input,
    decisions: &'a Decisions<'a>,
    rules: &'a Rules<'a>,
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
    /// Ours, and it still gives the vector that it was made for.
    Kept,
    Repurposed,
}

#[derive(Default)]
struct Best(BTreeMap<(DecisionId, Vector), Candidate>);

impl Best {
    /// Of equal ones, the first stays.
    fn offer(&mut self, new: Candidate) {
        let rank = |candidate: &Candidate| (candidate.violations, candidate.origin, candidate.stored.world.now.len());
        match self.0.entry((new.observation.decision, new.observation.vector.clone())) {
            Entry::Vacant(entry) => _ = entry.insert(new),
            Entry::Occupied(mut entry) if rank(&new) < rank(entry.get()) => _ = entry.insert(new),
            Entry::Occupied(_) => {}
        }
    }
}

impl Extend<Candidate> for Best {
    fn extend<I: IntoIterator<Item = Candidate>>(&mut self, candidates: I) {
        candidates.into_iter().for_each(|candidate| self.offer(candidate));
    }
}

impl<'a> Existing<'a> {
    pub fn new(input: &'a Input, decisions: &'a Decisions<'a>, rules: &'a Rules<'a>, folder: &'a Path) -> Self {
        let by_title = input.spec().constraint_ids().map(|id| (input.spec()[id].title(), id)).collect();
        Self { input, decisions, rules, folder, by_title, best: Best::default() }
    }

    /// The tests, and by their number where each lies.
    pub fn into_tests(self) -> (Vec<Test>, Vec<Given>) {
        let test = |(number, candidate): (usize, Candidate)| {
            let Candidate { stored, constraint, subject, arguments, observation, origin, .. } = candidate;
            let scenario = Arc::new(stored.world.scenario(subject, arguments));
            let violates =
                self.rules.violated_via(self.decisions[observation.decision].constraint, constraint, &scenario);
            let test = Test { constraint, scenario, observation, violates, given: Some(number) };
            (test, if origin == Origin::User { Given::Users(stored) } else { Given::Kept(stored) })
        };
        Vec::from_iter(self.best.0.into_values()).into_par_iter().enumerate().map(test).unzip()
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
            let mut world = self.read_quietly(&home.join(&test.file))?;
            if let Some(before) = &test.before {
                let earlier = self.read_quietly(&home.join(before))?;
                world = world.after(earlier, &test.call.correspondence, &self.input.spec().model)?;
            }
            let inputs = world.inputs(self.input.spec(), constraint, &test.call)?;
            let name = |file: &String| crate::source::relative(&home.join(file), self.folder);
            let stored =
                Stored { world, file: name(&test.file), instance: None, before: test.before.as_ref().map(name) };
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
        let scenario = stored.world.scenario(subject, arguments.clone());
        let (stored, violations) = (Arc::new(stored), self.rules.violated(constraint, &scenario).len());
        let candidate = |observation| {
            let (stored, arguments) = (stored.clone(), arguments.clone());
            Candidate { stored, constraint, subject, arguments, observation, violations, origin }
        };
        meter.on_call(constraint, &scenario).into_iter().map(candidate).collect()
    }

    /// A file that no longer fits the model just does not serve.
    fn read_quietly(&self, path: &Path) -> Option<NamedStates> {
        let instance = read_instance(&self.input.loaded, path, &mut Sources::default(), &mut Vec::new())?.pop()?;
        NamedStates::of_valid(self.input.spec(), self.rules, instance).ok()
    }
}
