//! Writes each test to bytes, reads it back, and hands what was read to the verifier.

use std::path::{MAIN_SEPARATOR, Path};
use std::sync::Arc;

use crate::generate::Test;
use crate::input::Input;
use crate::mcdc::Obligation;
use crate::model::{ObjectModel, Scenario};
use crate::output::folder::{Edits, OutputFile};
use crate::output::format::Codec;
use crate::output::kept_bytes::{finds_its_model, has_same_lines};
use crate::read::read_instance_bytes;
use crate::source::{Severity, Sources};
use crate::verify::{Call, NamedStates, Rejection, Stored, StoredTest, VerifiedTest, Verifier};

/// Between the name of a test and the extension, for the state before an operation.
const BEFORE: &str = "before";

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

pub(super) struct TestWriter<'a> {
    pub input: &'a Input,
    pub verifier: Verifier<'a, 'a>,
    /// `None` if tests are only measured.
    pub codec: Option<&'a dyn Codec>,
    /// The output folder, absolute.
    pub folder: &'a Path,
    /// By [`Test::given`].
    pub given: &'a [Given],
    /// The files of earlier tests that the user has edited.
    pub edits: &'a Edits,
}

impl TestWriter<'_> {
    /// A new file is named `stem` and an extension. It is added to `files` only if the verifier accepts the test.
    pub fn store(&self, test: &Test, stem: &str, files: &mut TestFiles) -> Result<StoredTest, Rejection> {
        let (given, test) = (test.given.map(|number| &self.given[number]), &test.verified);
        let obligation = Obligation::to_repeat(test.observation());
        let verify = |stored, call: &Call| self.verifier.stored_test(&obligation, test.constraint(), stored, call);
        let kept = match given {
            Some(Given::Users(stored)) => return verify(stored.clone(), &self.call_on(stored, test)),
            Some(Given::Kept(stored)) => Some(&**stored),
            None => None,
        };
        let codec = self.codec.ok_or_else(|| Rejection::Unwritable("this run writes no tests".to_owned()))?;
        let (mut contents, mut call) = self.encode(codec, test, stem).map_err(Rejection::Unwritable)?;
        if let Some(old) = kept {
            if let Some(edited) = self.as_edited(codec, test, old, &contents) {
                (contents, call) = edited;
            } else {
                self.keep_order(&old.file, &mut contents.now);
                if let (Some(file), Some(bytes)) = (&old.before, &mut contents.before) {
                    self.keep_order(file, bytes);
                }
            }
        }
        // Tests of a root decision share no file, or one would lie in a file that is named for another vector.
        let may_share = !self.verifier.decisions[obligation.decision()].root;
        if may_share && let Some((_, stored)) = files.stored.iter().find(|(known, _)| *known == contents) {
            return verify(stored.clone(), &call);
        }
        let stored = Arc::new(self.read_back(codec, &contents, stem).map_err(Rejection::Unreadable)?);
        let verified = verify(stored.clone(), &call)?;
        let stays_in_place = kept.is_some_and(|old| old.file == stored.file);
        self.add_files(codec, stem, &contents.now, stays_in_place, files);
        if let Some(bytes) = &contents.before {
            self.add_files(codec, &format!("{stem}.{BEFORE}"), bytes, stays_in_place, files);
        }
        files.stored.push((contents, stored));
        Ok(verified)
    }

    /// The file of one state, and those that go beside it.
    fn add_files(&self, codec: &dyn Codec, stem: &str, bytes: &[u8], stays_in_place: bool, files: &mut TestFiles) {
        files.files.push(OutputFile { path: format!("{stem}.{}", codec.extension()), bytes: bytes.to_vec() });
        for (extension, text) in codec.companions() {
            let path = format!("{stem}.{extension}");
            // A diagram that the user has drawn names the test's file, so it serves only under the same name.
            let drawn = self.edits.get(&path).filter(|_| stays_in_place);
            files.files.push(OutputFile { bytes: drawn.map_or(text.as_bytes(), Vec::as_slice).to_vec(), path });
        }
    }

    /// For a test that was made from these very object models.
    fn call_on(&self, stored: &Stored, test: &VerifiedTest) -> Call {
        let Scenario { subject, arguments, .. } = &**test.scenario();
        stored.named().call(self.input.spec(), test.constraint(), *subject, arguments)
    }

    fn encode(&self, codec: &dyn Codec, test: &VerifiedTest, stem: &str) -> Result<(Contents, Call), String> {
        let spec = self.input.spec();
        let states = test.scenario().in_document_order(&spec.model);
        // The title leaves out the vector, so that two tests with the same objects have the same bytes.
        let title = stem.split('/').take(2).collect::<Vec<_>>().join("_");
        let encode = |objects: &ObjectModel| codec.encode(objects, &title);
        let (now, before) = (encode(&states.objects)?, states.before.as_ref().map(encode).transpose()?);
        let (before, old_fragments) = before.map(|before| (before.bytes, before.fragments)).unzip();
        let named = NamedStates { states, now: now.fragments, before: old_fragments.unwrap_or_default() };
        let call = named.call(spec, test.constraint(), named.states.subject, &named.states.arguments);
        Ok((Contents { now: now.bytes, before, correspondence: call.correspondence.clone() }, call))
    }

    /// The files of an earlier test, comments and layout included, if the user has edited them and they can stay so.
    fn as_edited(
        &self,
        codec: &dyn Codec,
        test: &VerifiedTest,
        old: &Stored,
        fresh: &Contents,
    ) -> Option<(Contents, Call)> {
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
        let call = self.call_on(old, test);
        Some((
            Contents { now: read(&old.file, &fresh.now)?, before, correspondence: call.correspondence.clone() },
            call,
        ))
    }

    /// Keeps the old bytes if only the order of the lines would change.
    fn keep_order(&self, file: &str, bytes: &mut Vec<u8>) {
        if let Ok(old) = std::fs::read(self.folder.join(file))
            && has_same_lines(&old, bytes)
        {
            *bytes = old;
        }
    }

    fn read_back(&self, codec: &dyn Codec, contents: &Contents, stem: &str) -> Result<Stored, String> {
        let file = format!("{stem}.{}", codec.extension());
        let mut named = self.decode(&file, &contents.now)?;
        let before = contents.before.as_ref().map(|bytes| (format!("{stem}.{BEFORE}.{}", codec.extension()), bytes));
        if let Some((file, bytes)) = &before {
            let joined = named.after(self.decode(file, bytes)?, &contents.correspondence, &self.input.spec().model);
            named = joined.ok_or("its two states do not correspond")?;
        }
        Ok(Stored::new(named, file, None, before.map(|(file, _)| file)))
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
        Ok(NamedStates::of(&instance))
    }
}
