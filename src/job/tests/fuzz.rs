//! Damaged inputs are read or refused with an error that lies in a file, and what is read can be worked on.
//!
//! `FUZZ_ROUNDS=20000 cargo test --lib fuzz` makes a long run of it, and `FUZZ_SEED` another one.

use std::fs;
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::load;
use crate::job::{Format, Input, Job, Log, Options, on_workers, validate};
use crate::mcdc::Rules;
use crate::read::{self, Notation};
use crate::report::render_diagnostic;
use crate::source::{Diagnostic, Severity, Sources};
use crate::testing::random_model::MODEL;
use crate::testing::{self, mutation, random_ocl, setting, worlds};
use crate::write::class_model::{self, Losses};
use crate::write::xmi;

/// Generating costs far more than reading, so only every so many inputs get that far.
const ROUNDS_PER_GENERATION: u64 = 200;

const DOCUMENT: &str = r"import 'm.ecore'
package m
context Node
def: heavy(limit : Integer) : Boolean = weight() > limit -- a comment
def: names : Set(String) = kids->closure(kids).name->asSet()
static def: unit : Real = 1.5e0
inv named('no ' + name): let t : Tuple(a : Integer, b : String) = Tuple{a = -1, b = 'x\n'} in t.a < n or t.b = _'s'
inv: ints->iterate(i : Integer; sum : Real = 0 | sum + i / 2) <= Node::unit xor next?.heavy(3)
inv: Sequence{1..3, K}->exists(i, j | i <> j) and color <> Color::red /* another */ and names->includes(s)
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

/// Writes mutants of the seeds to `name`, among the other files. `attempt` says whether one was free of errors.
fn fuzz(name: &str, seeds: &[String], others: &[(&str, &str)], attempt: impl Fn(&Path, u64) -> bool + Sync) {
    let (folder, rounds, mut rng) = (testing::folder(others), setting("FUZZ_ROUNDS", 200), rng());
    let (file, mut accepted, mut failures) = (folder.path().join(name), 0, Vec::new());
    let run = || {
        for seed in seeds {
            fs::write(&file, seed).unwrap();
            assert!(attempt(&file, 1), "a seed has an error:\n{seed}");
        }
        for round in 0..rounds {
            let seed = seeds.choose(&mut rng).unwrap();
            fs::write(&file, mutation::mutated(&mut rng, seed)).unwrap();
            match catch_unwind(AssertUnwindSafe(|| attempt(&file, round))) {
                Ok(is_accepted) => accepted += u64::from(is_accepted),
                Err(_) => {
                    failures.push(folder.path().join(format!("{round}-{name}")));
                    fs::rename(&file, failures.last().unwrap()).unwrap();
                }
            }
        }
    };
    on_workers(NonZeroUsize::new(1), run).unwrap();
    assert!(failures.is_empty(), "these inputs are kept in {:?}: {failures:#?}", folder.keep());
    println!("{name}: {accepted} of {rounds} inputs had no error");
    assert!(0 < accepted && accepted < rounds, "{accepted} of {rounds} inputs had no error");
}

/// Whether there is no error. Each diagnostic must lie in its file, and show.
fn is_faultless(diagnostics: &[Diagnostic], sources: &Sources) -> bool {
    for diagnostic in diagnostics {
        if diagnostic.span.is_some() {
            testing::underlined(sources, diagnostic);
        }
        assert!(!render_diagnostic(diagnostic, sources, false).is_empty());
    }
    diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
}

fn try_model(file: &Path, round: u64) -> bool {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let Some(input) = load(file, &mut sources, &mut diagnostics) else {
        assert!(!is_faultless(&diagnostics, &sources), "refused without an error");
        return false;
    };
    let notation = [Notation::Ecore, Notation::Uml, Notation::Use][round as usize % 3];
    let converted = class_model::to_bytes(input.spec(), input.loaded.notation, notation, &mut Losses::default());
    assert!(converted.map_or_else(|reason| !reason.is_empty(), |bytes| !bytes.is_empty()));
    if round.is_multiple_of(ROUNDS_PER_GENERATION) {
        let options = Options { budget: Some(20), ..Options::default() };
        let (job, format) = (Job { input: &input, options: &options, watcher: &() }, Format::of(input.loaded.notation));
        let mut suite = job.suite(&file.with_file_name("out"), Some(format), None, &mut Log::new(&input)).unwrap();
        suite.render(&options.reports, input.spec()).unwrap();
    }
    if input.loaded.notation == Notation::Uml {
        try_instance(&input, file);
    }
    is_faultless(&diagnostics, &input.sources)
}

fn try_instance(input: &Input, file: &Path) -> bool {
    let (mut sources, mut diagnostics) = (input.sources.clone(), Vec::new());
    let instances = read::read_instance(&input.loaded, file, &mut sources, &mut diagnostics);
    assert_eq!(instances.is_some(), is_faultless(&diagnostics, &sources), "{diagnostics:?}");
    for instance in instances.iter().flatten() {
        is_faultless(&validate(input, &Rules::new(input.spec()), instance), &sources);
    }
    instances.is_some()
}

fn fuzz_instances(name: &str, seeds: &[String], model: (&str, &str)) {
    let folder = testing::folder(&[model]);
    let input = load(&folder.path().join(model.0), &mut Sources::default(), &mut Vec::new()).unwrap();
    fuzz(name, seeds, &[], |file, _| try_instance(&input, file));
}

#[test]
fn ocl() {
    let mut rng = rng();
    let seeds: Vec<_> = (0..4).flat_map(|_| [DOCUMENT.to_owned(), random_ocl::document(&mut rng)]).collect();
    fuzz("m.ocl", &seeds, &[("m.ecore", &testing::ecore_xml(MODEL))], try_model);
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
fn xmi() {
    let (model, mut rng) = (testing::model(MODEL), rng());
    let written = |objects| String::from_utf8(xmi::to_bytes(&model, &objects, &|_| None).unwrap()).unwrap();
    let seeds: Vec<_> = (0..20).flat_map(|_| worlds::world(&model, &mut rng)).map(written).collect();
    fuzz_instances("m.xmi", &seeds, ("m.ecore", &testing::ecore_xml(MODEL)));
}
