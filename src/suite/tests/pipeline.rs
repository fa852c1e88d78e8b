//! From the files of a random model to the files of its tests, which are then judged as an outsider would.
//!
//! `PIPELINE_SEEDS=500 cargo test --lib pipeline` makes a long run of it.

use std::path::Path;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::load;
use crate::config::Format;
use crate::config::Options;
use crate::input::Input;
use crate::mcdc::{DecisionId, Decisions, Form, Rule, Rules, Vector, observe, pair_form};
use crate::model::{Scenario, validity};
use crate::ocl::ConstraintId;
use crate::read::read_instance;
use crate::report::{DecisionReport, Status, TestReport};
use crate::source::Sources;
use crate::suite::Job;
use crate::suite::Log;
use crate::testing::{self, object_models, observed_vectors, random_model, random_ocl, setting};
use crate::threads::on_threads;
use crate::verify::{Breach, Call, NamedStates, breaches, invalidities};

const WORLDS: usize = 150;

/// Reads the files of a test, which must be valid.
fn scenario(input: &Input, rules: &Rules<'_>, folder: &Path, constraint: ConstraintId, test: &TestReport) -> Scenario {
    let spec = input.spec();
    let read = |file: &String| {
        let read = read_instance(&input.loaded, &folder.join(file), &mut Sources::default(), &mut Vec::new());
        let instance = read.unwrap().remove(0);
        assert_eq!(validity::faults(&spec.model, &instance.objects), [], "{file}");
        assert!(invalidities(rules, &instance).is_empty(), "{file}");
        NamedStates::of(&instance)
    };
    let world = match &test.before {
        Some(before) => read(&test.file).after(read(before), &test.correspondence, &spec.model).unwrap(),
        None => read(&test.file),
    };
    let call: Call = serde_json::from_value(serde_json::to_value(test).unwrap()).unwrap();
    let (subject, arguments) = world.inputs(spec, constraint, &call).unwrap();
    world.scenario(subject, arguments)
}

fn check_tests(input: &Input, decisions: &Decisions<'_>, folder: &Path, id: DecisionId, report: &DecisionReport) {
    let (spec, rules) = (input.spec(), Rules::new(input.spec()));
    for test in &report.tests {
        let via = spec.constraint_ids().find(|&other| test.via == Some(spec[other].title()));
        let constraint = via.unwrap_or(decisions[id].constraint);
        let scenario = scenario(input, &rules, folder, constraint, test);
        let seen = observe(decisions, &[id], constraint, scenario.state(), scenario.inputs());
        assert!(seen.iter().any(|it| it.vector.to_string() == test.vector && it.outcome == test.outcome), "{test:?}");
        for Breach { rule, object, .. } in scenario.states().flat_map(|objects| breaches(&rules, objects)) {
            let is_target = rule == Rule::Constraint(decisions[id].constraint) && object == scenario.subject;
            assert!(is_target || test.violates.contains(&rule.title(spec)), "{rule:?} in {test:?}");
        }
    }
}

/// Gives the statuses.
fn check_run(seed: u64) -> Vec<Status> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (outline, ocl) = (random_model::outline(&mut rng), random_ocl::document(&mut rng));
    println!("seed {seed}:{outline}\n{ocl}");
    let folder = testing::folder(&[("m.ecore", &testing::ecore_xml(&outline)), ("m.ocl", &ocl)]);
    let (output, mut diagnostics) = (folder.path().join("out"), Vec::new());
    let input = load(&folder.path().join("m.ocl"), &mut Sources::default(), &mut diagnostics).unwrap();
    testing::assert_no_errors(&diagnostics);
    let criterion = Form::STRONGEST_FIRST[seed as usize % 3];
    let format = Some([Format::Xmi, Format::Json][seed as usize % 2]);
    let options = Options { seed, criterion, format, budget: Some(100), ..Options::default() };
    let job = Job { input: &input, options: &options, watcher: &() };
    let report = job.generate(&output, &mut Log::new(&input)).unwrap().0.report;

    let decisions = Decisions::find(input.spec(), &input.selected, true);
    let states: Vec<_> = (0..WORLDS).map(|_| object_models::random_states(&input.spec().model, &mut rng)).collect();
    let observed = observed_vectors(&decisions, &Rules::new(input.spec()), &states, &mut rng);
    let mut statuses = Vec::new();
    for (id, decision) in decisions.ids().zip(report.constraints.iter().flat_map(|it| &it.decisions)) {
        check_tests(&input, &decisions, &output, id, decision);
        let vector = |test: &TestReport| Vector::parse(&test.vector).unwrap();
        let sampled = observed.iter().filter(|it| it.0 == id).map(|it| it.1.clone());
        let seen: Vec<Vector> = sampled.chain(decision.tests.iter().map(vector)).collect();
        for (number, condition) in decision.conditions.iter().enumerate() {
            let form = |a: &Vector, b: &Vector| pair_form(&decisions[id].formula, number, a, b);
            if condition.status == Status::Covered {
                let [a, b] = decision.pair_of(condition).unwrap().map(vector);
                assert!(form(&a, &b) == condition.form && condition.form >= Some(criterion), "{condition:?}");
            } else if condition.status == Status::Infeasible {
                let mut pairs = seen.iter().flat_map(|a| seen.iter().map(move |b| (a, b)));
                assert_eq!(pairs.find(|&(a, b)| form(a, b) >= Some(criterion)), None, "{condition:?}");
            }
            assert!(!matches!(condition.cause.as_deref(), Some("not-reproduced" | "internal-error")), "{condition:?}");
            statuses.push(condition.status);
        }
    }
    statuses
}

#[test]
fn tests_are_valid_pairs_hold_and_small_models_refute_no_proof() {
    let first = setting("FUZZ_SEED", 0);
    let seeds = first..first + setting("PIPELINE_SEEDS", 3);
    let statuses: Vec<Status> = on_threads(None, || seeds.flat_map(check_run).collect()).unwrap();
    let [covered, infeasible] =
        [Status::Covered, Status::Infeasible].map(|status| statuses.iter().filter(|&&it| it == status).count());
    println!("{} conditions: {covered} covered, {infeasible} infeasible", statuses.len());
    assert!(covered > 0 && infeasible > 0);
}
