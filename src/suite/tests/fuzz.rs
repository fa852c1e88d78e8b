//! Damaged inputs are read or refused with an error that lies in a file, and what is read can be worked on.
//!
//! A mutant that is read in a new way becomes a seed, and goes on to the later passes. Few others do, as those passes
//! cost far more than reading. `FUZZ_ROUNDS=500000 cargo test --release --lib fuzz` makes a long run of it, and
//! `FUZZ_SEED` another one.

use std::fs;
use std::hash::{Hash, Hasher};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rustc_hash::{FxHashSet, FxHasher};

use super::load;
use crate::config::Config;
use crate::config::Format;
use crate::config::Options;
use crate::input::Input;
use crate::mcdc::Rules;
use crate::model::{ClassModel, ObjectModel};
use crate::ocl::{self, Spec};
use crate::read::{self, Notation};
use crate::report::render_diagnostic;
use crate::source::{Diagnostic, Severity, Snippet, Sources};
use crate::suite::Job;
use crate::suite::Log;
use crate::testing::mutation::Seed;
use crate::testing::random_model::MODEL;
use crate::testing::{self, object_models, random_ocl, setting};
use crate::threads::on_threads;
use crate::verify::validate;
use crate::write::class_model::{self, Losses};
use crate::write::{json, xmi};

/// Of the inputs that are read and show nothing new, one in so many goes on to the later passes.
const READS_PER_SAMPLE: u64 = 20;

/// Of the models that go on, one in so many gets tests.
const MODELS_PER_GENERATION: u64 = 40;

const MAX_SEEDS: usize = 2000;

/// An input that takes longer is as good as a hang, even without optimisation on a busy machine.
const MAX_TIME: Duration = Duration::from_secs(60);

const DOCUMENT: &str = r"import 'm.ecore'
package m
context Node
def: heavy(limit : Integer) : Boolean = weight() > limit -- a comment
def: names : Set(String) = kids->closure(kids).name->asSet()
static def: unit : Real = 1.5e0
inv named('no ' + name): let t : Tuple(a : Integer, b : String) = Tuple{a = -1, b = 'x\n'} in t.a < n or t.b = _'s'
inv: ints->iterate(i : Integer; sum : Real = 0 | sum + i / 2) <= Node::unit xor next?.heavy(3)
inv: Sequence{1..3, K}->exists(i, j | i <> j) and color <> Color::red /* another */ and names->includes(s)
inv: kids?->sortedBy(n)->collect(k | k.next?.kids?->size())->includes(Set{1.5}->any(true)) = oclContainer().oclIsTypeOf(Node)
context Node::outside() : Integer
body: if s.matches('[a-c]+\\d{2}') then s.substring(1, 2).size() else Bag{m}->size() endif
context Node::step(by : Integer, other : Node) : Integer
pre: other.oclIsKindOf(m::Branch) implies other.oclAsType(Branch).size > by
post: result = n@pre + by and not other.oclIsNew()
context Branch::size : Integer
derive: Node.allInstances()->select(parent = self)->size()
endpackage";

fn testdata(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name)).unwrap()
}

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(setting("FUZZ_SEED", 0))
}

/// What the inputs so far have done.
#[derive(Default)]
struct Campaign {
    read: u64,
    accepted: u64,
    followed: u64,
    /// Hashes of messages and of shapes of what was read.
    seen: FxHashSet<u64>,
    /// Whether the current input has added to them.
    is_new: bool,
}

impl Campaign {
    fn note(&mut self, feature: impl Hash) {
        let mut hasher = FxHasher::default();
        feature.hash(&mut hasher);
        self.is_new |= self.seen.insert(hasher.finish());
    }

    /// Notes which kinds of expression stand in which.
    fn note_spec(&mut self, spec: &Spec) {
        use std::mem::discriminant;
        for parent in spec.bodies.iter().flat_map(|body| body.expr.descendants()) {
            for child in parent.children() {
                self.note((discriminant(&parent.kind), discriminant(&child.kind), discriminant(&child.ty)));
            }
        }
    }

    /// Checks the diagnostics of an input, and says whether that is to go on to the later passes.
    fn goes_on(&mut self, is_read: bool, diagnostics: &[Diagnostic], sources: &Sources) -> bool {
        let has_error = diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
        assert!(is_read || has_error, "refused without an error");
        self.accepted += u64::from(!has_error);
        for diagnostic in diagnostics {
            let outside_names = diagnostic.message.split('`').step_by(2);
            let words = outside_names.flat_map(|part| part.split(|it: char| !it.is_ascii_alphabetic()));
            self.note((diagnostic.code, words.filter(|word| !word.is_empty()).take(8).collect::<Vec<_>>()));
            diagnostic.span.inspect(|_| _ = testing::underlined(sources, diagnostic));
        }
        self.read += u64::from(is_read);
        let goes_on = self.is_new || (is_read && self.read.is_multiple_of(READS_PER_SAMPLE));
        if goes_on {
            assert_shown(diagnostics, sources);
        }
        self.followed += u64::from(goes_on && is_read);
        goes_on && is_read
    }
}

fn assert_shown(diagnostics: &[Diagnostic], sources: &Sources) {
    assert!(diagnostics.iter().all(|diagnostic| !render_diagnostic(diagnostic, sources, false).is_empty()));
}

/// Tries mutants of the seeds as the content of the file `name`, which lies among the others.
fn fuzz(name: &str, seeds: &[String], others: &[(&str, &str)], attempt: impl Fn(&Path, &[u8], &mut Campaign) + Sync) {
    let (folder, rounds, mut rng) = (testing::folder(others), setting("FUZZ_ROUNDS", 200), rng());
    let (file, mut campaign, mut failures) = (folder.path().join(name), Campaign::default(), Vec::new());
    let mut pool: Vec<Seed> = seeds.iter().cloned().map(Seed::new).collect();
    let run = || {
        for seed in seeds {
            attempt(&file, seed.as_bytes(), &mut campaign);
            assert_eq!(std::mem::take(&mut campaign.accepted), 1, "a seed has an error:\n{seed}");
        }
        for round in 1..=rounds {
            // The given seeds are whole, so their mutants get furthest.
            let choice = if rng.random_bool(0.5) { &pool[..seeds.len()] } else { &pool[..] };
            let [seed, other] = [choice, &pool].map(|among| among.choose(&mut rng).unwrap());
            let (bytes, start) = (seed.mutated(other, &mut rng), Instant::now());
            campaign.is_new = false;
            let outcome = catch_unwind(AssertUnwindSafe(|| attempt(&file, &bytes, &mut campaign)));
            if outcome.is_err() || start.elapsed() > MAX_TIME {
                failures.push(format!("{round}-{name}"));
                fs::write(folder.path().join(failures.last().unwrap()), bytes).unwrap();
            } else if campaign.is_new && pool.len() < MAX_SEEDS {
                pool.extend(String::from_utf8(bytes).map(Seed::new));
            }
        }
    };
    on_threads(NonZeroUsize::new(1), run).unwrap();
    assert!(failures.is_empty(), "these inputs are kept in {:?}: {failures:?}", folder.keep());
    let Campaign { accepted, followed, .. } = campaign;
    println!("{name}: {rounds} inputs, {accepted} with no error, {followed} worked on, {} seeds", pool.len());
    assert!(0 < accepted && accepted < rounds, "{accepted} of {rounds} inputs had no error");
}

fn try_model(file: &Path, bytes: &[u8], campaign: &mut Campaign) {
    fs::write(file, bytes).unwrap();
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let input = load(file, &mut sources, &mut diagnostics);
    input.iter().for_each(|input| campaign.note_spec(input.spec()));
    if campaign.goes_on(input.is_some(), &diagnostics, input.as_ref().map_or(&sources, |input| &input.sources)) {
        work_on(&input.unwrap(), file, campaign.followed);
    }
}

fn work_on(input: &Input, file: &Path, turn: u64) {
    let notation = [Notation::Ecore, Notation::Uml, Notation::Use][turn as usize % 3];
    let converted = class_model::to_bytes(input.spec(), input.loaded.notation, notation, &mut Losses::default());
    assert!(converted.map_or_else(|reason| !reason.is_empty(), |bytes| !bytes.is_empty()));
    if turn.is_multiple_of(MODELS_PER_GENERATION) {
        let options = Options { budget: Some(20), ..Options::default() };
        let (job, format) = (Job { input, options: &options, watcher: &() }, Format::of(input.loaded.notation));
        let mut suite = job.suite(&file.with_file_name("out"), Some(format), None, &mut Log::new(input)).unwrap();
        suite.render(&options.reports, input.spec()).unwrap();
    }
}

fn try_instance(input: &Input, file: &Path, bytes: &[u8], campaign: &mut Campaign) {
    let (mut sources, mut diagnostics) = (input.sources.clone(), Vec::new());
    let instances = read::read_instance_bytes(&input.loaded, file, bytes, &mut sources, &mut diagnostics);
    assert!(
        instances.is_none() || diagnostics.iter().all(|found| found.severity != Severity::Error),
        "{diagnostics:?}"
    );
    if campaign.goes_on(instances.is_some(), &diagnostics, &sources) {
        for instance in instances.iter().flatten() {
            assert_shown(&validate(&Rules::new(input.spec()), &input.selected, instance), &sources);
        }
    }
}

fn fuzz_instances(name: &str, seeds: &[String], model: (&str, &str)) {
    let folder = testing::folder(&[model]);
    let input = load(&folder.path().join(model.0), &mut Sources::default(), &mut Vec::new()).unwrap();
    fuzz(name, seeds, &[], |file, bytes, campaign| try_instance(&input, file, bytes, campaign));
}

fn fuzz_random_worlds(name: &str, write: impl Fn(&ClassModel, &ObjectModel) -> Result<Vec<u8>, String>) {
    let (model, mut rng) = (testing::model(MODEL), rng());
    let written = |objects| String::from_utf8(write(&model, &objects).unwrap()).unwrap();
    let seeds: Vec<_> = (0..20).flat_map(|_| object_models::random_states(&model, &mut rng)).map(written).collect();
    fuzz_instances(name, &seeds, ("m.ecore", &testing::ecore_xml(MODEL)));
}

#[test]
fn ocl() {
    let (model, mut rng) = (testing::model(MODEL), rng());
    let seeds: Vec<_> = (0..4).flat_map(|_| [DOCUMENT.to_owned(), random_ocl::document(&mut rng)]).collect();
    fuzz("m.ocl", &seeds, &[("m.ecore", &testing::ecore_xml(MODEL))], |file, bytes, campaign| {
        let (text, mut sources, mut diagnostics) = (String::from_utf8_lossy(bytes), Sources::default(), Vec::new());
        let document = Snippet::verbatim(&text, sources.add_text(file, &text), 0);
        campaign.note_spec(&ocl::compile(model.clone(), Vec::new(), vec![document], &mut diagnostics));
        if campaign.goes_on(true, &diagnostics, &sources) {
            fs::write(file, bytes).unwrap();
            load(file, &mut Sources::default(), &mut Vec::new())
                .inspect(|input| work_on(input, file, campaign.followed));
        }
    });
}

#[test]
fn use_models() {
    fuzz("m.use", &[testdata("use/observatory.use")], &[], try_model);
}

#[test]
fn soil() {
    fuzz_instances("m.soil", &[testdata("use/night.soil")], ("m.use", &testdata("use/observatory.use")));
}

#[test]
fn ecore() {
    let seeds = [testdata("aircraft/aircraft.ecore"), testdata("convert/greenhouse.ecore"), testing::ecore_xml(MODEL)];
    fuzz("m.ecore", &seeds, &[], try_model);
}

#[test]
fn uml() {
    let seeds = ["uml/ferry.uml", "uml/storage.profile.uml", "release-0.1/embedded/valve.uml"].map(testdata);
    fuzz("m.uml", &seeds, &[], try_model);
}

#[test]
fn object_diagrams() {
    let embedded = testdata("release-0.1/embedded/valve.uml");
    fuzz("m.uml", &[embedded], &[], |file, bytes, campaign| {
        fs::write(file, bytes).unwrap();
        if let Some(input) = load(file, &mut Sources::default(), &mut Vec::new()) {
            try_instance(&input, file, bytes, campaign);
        }
    });
}

#[test]
fn xmi() {
    fuzz_random_worlds("m.xmi", |model, objects| xmi::to_bytes(model, objects, &|_| None));
}

#[test]
fn json() {
    fuzz_random_worlds("m.json", json::to_bytes);
}

#[test]
fn settings() {
    let [model, rules, seed] =
        ["valve.ecore", "valve.ocl", "ocl-mcdc.toml"].map(|name| testdata(&format!("release-0.1/{name}")));
    fuzz("ocl-mcdc.toml", &[seed], &[("valve.ecore", &model), ("valve.ocl", &rules)], |file, bytes, campaign| {
        fs::write(file, bytes).unwrap();
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let read = Config::read(file, &mut sources).and_then(|config| Ok((config.request(None, &[])?, config)));
        let read = read.map_err(|error| diagnostics.push(error)).ok();
        if campaign.goes_on(read.is_some(), &diagnostics, &sources)
            && let Some((request, config)) = read
            // A mutant may name any folder of the machine as its model.
            && crate::source::normalize(&request.model).starts_with(file.parent().unwrap())
            && let Some(input) = Input::load(&request, &[], config, &mut sources, &mut diagnostics)
        {
            let options = Options { budget: Some(20), ..input.config.options() };
            let job = Job { input: &input, options: &options, watcher: &() };
            if let Err(error) = job.suite(&file.with_file_name("out"), None, None, &mut Log::new(&input)) {
                assert_shown(&[error], &input.sources);
            }
        }
    });
}
