//! No test is reported on the search's word: it is encoded, read back from those bytes, and evaluated again.

use std::path::{MAIN_SEPARATOR, Path};
use std::sync::Arc;

use crate::config::Options;
use crate::generate::{InvariantPolicy, Test};
use crate::input::Input;
use crate::mcdc::{self, DecisionId, Decisions, Observation, Rules};
use crate::model::{ObjectModel, Scenario};
use crate::ocl::ConstraintId;
use crate::output::folder::{Edits, OutputFile};
use crate::output::format::Codec;
use crate::output::kept_bytes::{finds_its_model, has_same_lines};
use crate::read::read_instance_bytes;
use crate::source::{Severity, Sources};
use crate::verify::named_states::{Call, NamedStates};

/// Between the name of a test and the extension, for the state before an operation.
const BEFORE: &str = "before";

/// Object models as they were read from files, with the paths from the output folder.
pub(super) struct Stored {
    pub world: NamedStates,
    pub file: String,
    pub instance: Option<String>,
    pub before: Option<String>,
}

/// Where a test lies that existed before the run.
pub(super) enum Given {
    /// It stays where it is.
    Users(Arc<Stored>),
    /// An earlier run wrote it, and it is written again.
    Kept(Arc<Stored>),
}

/// The files of one constraint. A test of a nested decision shares one that would be the same.
#[derive(Default)]
pub(super) struct TestFiles {
    pub files: Vec<OutputFile>,
    stored: Vec<(Contents, Arc<Stored>)>,
}

#[derive(PartialEq)]
struct Contents {
    now: Vec<u8>,
    before: Option<Vec<u8>>,
    correspondence: Vec<[String; 2]>,
}

/// A test, with everything taken from what was read.
pub(super) struct Confirmed {
    pub constraint: ConstraintId,
    pub stored: Arc<Stored>,
    pub scenario: Scenario,
    pub observation: Observation,
    pub violates: Vec<String>,
}

pub(super) struct Confirmer<'a> {
    pub input: &'a Input,
    pub options: &'a Options,
    pub decisions: &'a Decisions<'a>,
    pub rules: &'a Rules<'a>,
    /// `None` if tests are only measured.
    pub codec: Option<&'a dyn Codec>,
    /// The output folder, absolute.
    pub folder: &'a Path,
    /// By [`Test::given`].
    pub given: &'a [Given],
    /// The files of earlier tests that the user has edited.
    pub edits: &'a Edits,
}

impl Confirmer<'_> {
    /// A new file is named `stem` and an extension. The error says what went wrong, to follow "but".
    pub fn confirm(
        &self,
        decision: DecisionId,
        test: &Test,
        stem: &str,
        shelf: &mut TestFiles,
    ) -> Result<Confirmed, String> {
        let Scenario { subject, arguments, .. } = &*test.scenario;
        let given = test.given.map(|number| &self.given[number]);
        if let Some(Given::Users(stored)) = given {
            let call = stored.world.call(self.input.spec(), test.constraint, *subject, arguments);
            return self.evaluate(decision, test, stored.clone(), &call);
        }
        let codec = self.codec.ok_or("no file holds one of its tests")?;
        let (mut contents, mut call) =
            self.encode(codec, test, stem).map_err(|why| format!("a test cannot be written: {why}"))?;
        let kept = given.map(|(Given::Kept(old) | Given::Users(old))| old);
        if let Some(old) = kept {
            if let Some(edited) = self.as_edited(codec, test, old, &contents) {
                (contents, call) = edited;
            } else {
                self.keep_order(&old.file, &mut contents.now);
                old.before.iter().zip(&mut contents.before).for_each(|(file, bytes)| self.keep_order(file, bytes));
            }
        }
        let stays_in_place = kept.is_some_and(|old| old.file == format!("{stem}.{}", codec.extension()));
        // Tests that differ only in their arguments would otherwise lie in a file that is named for another vector.
        let may_share = !self.decisions[decision].root;
        if let Some((_, stored)) = shelf.stored.iter().find(|(known, _)| may_share && *known == contents) {
            return self.evaluate(decision, test, stored.clone(), &call);
        }
        let stored =
            self.read_back(codec, &contents, stem).map_err(|why| format!("a test does not read back: {why}"))?;
        let confirmed = self.evaluate(decision, test, Arc::new(stored), &call)?;
        let before = contents.before.as_ref().map(|bytes| (format!("{stem}.{BEFORE}"), bytes));
        for (stem, bytes) in [(stem.to_owned(), &contents.now)].into_iter().chain(before) {
            let companions = codec.companions().iter().map(|(extension, text)| (*extension, text.as_bytes()));
            let files = [(codec.extension(), &bytes[..])].into_iter().chain(companions);
            let file = |(extension, bytes): (&str, &[u8])| {
                let path = format!("{stem}.{extension}");
                // A diagram that the user has drawn names the test's file, so it serves only under the same name.
                let drawn = self.edits.get(&path).filter(|_| stays_in_place && extension != codec.extension());
                OutputFile { bytes: drawn.map_or(bytes, Vec::as_slice).to_vec(), path }
            };
            shelf.files.extend(files.map(file));
        }
        shelf.stored.push((contents, confirmed.stored.clone()));
        Ok(confirmed)
    }

    fn encode(&self, codec: &dyn Codec, test: &Test, stem: &str) -> Result<(Contents, Call), String> {
        let spec = self.input.spec();
        let states = test.scenario.in_document_order(&spec.model);
        // Not the vector: tests can only share a file that does not hold its own name.
        let title = stem.split('/').take(2).collect::<Vec<_>>().join("_");
        let encode = |objects: &ObjectModel| codec.encode(objects, &title);
        let (now, before) = (encode(&states.objects)?, states.before.as_ref().map(encode).transpose()?);
        let (before, old_fragments) = before.map(|before| (before.bytes, before.fragments)).unzip();
        let world = NamedStates { states, now: now.fragments, before: old_fragments.unwrap_or_default() };
        let call = world.call(spec, test.constraint, world.states.subject, &world.states.arguments);
        Ok((Contents { now: now.bytes, before, correspondence: call.correspondence.clone() }, call))
    }

    /// The files of an earlier test, comments and layout included, if the user has edited them and they can stay so.
    fn as_edited(&self, codec: &dyn Codec, test: &Test, old: &Stored, fresh: &Contents) -> Option<(Contents, Call)> {
        let is_edited = std::iter::once(&old.file).chain(&old.before).any(|file| self.edits.contains_key(file));
        if !is_edited || !old.file.ends_with(&format!(".{}", codec.extension())) {
            return None;
        }
        let read = |file: &String, fresh: &[u8]| {
            std::fs::read(self.folder.join(file)).ok().filter(|bytes| finds_its_model(bytes, fresh))
        };
        let before = match old.before.as_ref().zip(fresh.before.as_ref()) {
            Some((file, fresh)) => Some(read(file, fresh)?),
            None => None,
        };
        let call = old.world.call(self.input.spec(), test.constraint, test.scenario.subject, &test.scenario.arguments);
        Some((
            Contents { now: read(&old.file, &fresh.now)?, before, correspondence: call.correspondence.clone() },
            call,
        ))
    }

    fn keep_order(&self, file: &str, bytes: &mut Vec<u8>) {
        if let Ok(old) = std::fs::read(self.folder.join(file))
            && has_same_lines(&old, bytes)
        {
            *bytes = old;
        }
    }

    fn read_back(&self, codec: &dyn Codec, contents: &Contents, stem: &str) -> Result<Stored, String> {
        let file = format!("{stem}.{}", codec.extension());
        let mut world = self.decode(&file, &contents.now)?;
        let before = contents.before.as_ref().map(|bytes| (format!("{stem}.{BEFORE}.{}", codec.extension()), bytes));
        if let Some((file, bytes)) = &before {
            let joined = world.after(self.decode(file, bytes)?, &contents.correspondence, &self.input.spec().model);
            world = joined.ok_or("its two states do not correspond")?;
        }
        Ok(Stored { world, file, instance: None, before: before.map(|(file, _)| file) })
    }

    fn decode(&self, path: &str, bytes: &[u8]) -> Result<NamedStates, String> {
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let read =
            read_instance_bytes(&self.input.loaded, &self.folder.join(path), bytes, &mut sources, &mut diagnostics);
        let Some(instance) = read.and_then(|mut instances| instances.pop()) else {
            let error = diagnostics.into_iter().find(|diagnostic| diagnostic.severity == Severity::Error);
            let message = error.map(|error| error.message).unwrap_or_default();
            return Err(message.replace(&format!("{}{MAIN_SEPARATOR}", self.folder.display()), ""));
        };
        NamedStates::of_valid(self.input.spec(), self.rules, instance)
            .map_err(|mut errors| errors.swap_remove(0).message)
    }

    fn evaluate(
        &self,
        decision: DecisionId,
        test: &Test,
        stored: Arc<Stored>,
        call: &Call,
    ) -> Result<Confirmed, String> {
        let (spec, constraint, vector) = (self.input.spec(), test.constraint, &test.observation.vector);
        let inputs = stored.world.inputs(spec, constraint, call);
        let (subject, arguments) =
            inputs.ok_or_else(|| format!("`self` or an argument of {vector} does not read back"))?;
        let scenario = stored.world.scenario(subject, arguments);
        let observations = mcdc::observe(self.decisions, &[decision], constraint, scenario.state(), scenario.inputs());
        let observation = observations.into_iter().find(|observation| observation.vector == *vector);
        let observation = observation.ok_or_else(|| format!("the file for {vector} gives another vector"))?;
        let violated = self.rules.violated_via(self.decisions[decision].constraint, constraint, &scenario);
        let mut violates: Vec<String> = violated.iter().map(|rule| rule.title(spec)).collect();
        violates.dedup();
        if let (InvariantPolicy::Require, Some(broken)) = (self.options.invariants, violates.first()) {
            return Err(format!("the file for {vector} violates `{broken}`"));
        }
        Ok(Confirmed { constraint, stored, scenario, observation, violates })
    }
}
