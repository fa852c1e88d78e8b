//! The public API, and the files of the first release, which every later one must still read.

use ocl_mcdc::{Level, LoadOptions, Model, Options, Report, Status};

use crate::aircraft::{aircraft, assert_fits_schema, with_rules};
use crate::sandbox::Sandbox;

#[test]
fn the_library_writes_what_the_command_writes() {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o by-command").exits(0);
    let model = Model::load(sandbox.path("aircraft.ecore").canonicalize().unwrap(), &LoadOptions::default()).unwrap();
    let folder = sandbox.path("").canonicalize().unwrap().join("by-library");
    let report = model.generate(folder, &Options::default()).unwrap().report;
    assert_eq!(sandbox.contents("by-library"), sandbox.contents("by-command"));
    assert_eq!(serde_json::from_str::<Report>(&sandbox.read("by-command/report.json")).unwrap(), report);

    let mut options = Options::default();
    options.instances.push(sandbox.path("examples"));
    assert_eq!(model.measure(None, &options).unwrap().report.summary.covered, 1);
}

#[test]
fn mistakes_come_back_as_messages() {
    let sandbox = with_rules("context Engine inv typo: temprature > 0");
    let model = Model::load(sandbox.path("rules.ocl"), &LoadOptions::default()).unwrap();
    let [message] = model.messages() else { panic!("{:?}", model.messages()) };
    assert_eq!((message.severity, message.location.as_ref().unwrap().line), (Level::Error, 3));
    let error = Model::load(sandbox.path("gone.ecore"), &LoadOptions::default()).unwrap_err();
    assert!(error.to_string().ends_with("gone.ecore` does not exist"), "{error}");
}

#[test]
fn the_settings_and_output_of_the_first_release_are_still_read() {
    let sandbox = Sandbox::with_testdata("release-0.1");
    assert_fits_schema("report", &sandbox.json("tests/report.json"));
    let old: Report = serde_json::from_str(&sandbox.read("tests/report.json")).unwrap();
    assert_eq!(old.constraints[0].decisions[0].conditions[0].status, Status::Justified);

    let is_first_release = env!("CARGO_PKG_VERSION") == "0.1.0";
    sandbox.cli("generate --check").exits(if is_first_release { 0 } else { 1 });

    let tests = sandbox.contents("tests/Valve");
    let (model, options) = Model::load_project(sandbox.path("ocl-mcdc.toml")).unwrap();
    let outcome = model.generate(sandbox.path("tests"), &options).unwrap();
    assert_eq!((outcome.report.summary, outcome.messages), (old.summary, Vec::new()));
    assert!(sandbox.contents("tests/Valve").keys().eq(tests.keys()));
}

#[test]
fn the_embedded_tests_of_the_first_release_are_still_read() {
    let sandbox = Sandbox::with_testdata("release-0.1/embedded");
    sandbox.cli("coverage valve.uml --instance valve.uml --fail-under 100").exits(0).says("2 covered");
    sandbox.cli("generate valve.uml --remove-embedded").exits(0);
    assert!(!sandbox.read("valve.uml").contains("InstanceSpecification"));
}

#[test]
fn output_of_a_later_release_is_named_and_left_alone() {
    for (file, ours, later) in
        [("tests/.ocl-mcdc-files", "version 1", "version 2"), ("tests/report.json", "\"version\": 1", "\"version\": 2")]
    {
        let sandbox = Sandbox::with_testdata("release-0.1");
        sandbox.write(file, sandbox.read(file).replace(ours, later));
        let before = sandbox.contents("tests");
        sandbox.cli("generate").exits(2).says("written by a later release");
        sandbox.cli("generate --check").exits(2).says("written by a later release");
        assert_eq!(sandbox.contents("tests"), before);
    }
}

#[test]
fn what_a_later_release_only_adds_is_passed_over() {
    let sandbox = Sandbox::with_testdata("release-0.1");
    sandbox.write("tests/.ocl-mcdc-files", sandbox.read("tests/.ocl-mcdc-files") + "signed by someone\n");
    let report = sandbox.read("tests/report.json").replace("\"outcome\":", "\"novelty\": [1], \"outcome\":");
    assert_eq!(serde_json::from_str::<Report>(&report).unwrap().summary.tests, 4);
    let test = "tests/Valve/relief/FFF.xmi";
    sandbox
        .write("tests/report.json", report)
        .write(test, sandbox.read(test).replace("pressure=\"0\"", "pressure=\"-77\""));
    sandbox.cli("generate").exits(0);
    assert!(sandbox.read(test).contains("-77"));
}

#[test]
fn a_report_with_a_long_chain_reads_back() {
    let chain = Vec::from_iter((0..140).map(|n| format!("temperature <> {n}"))).join(" and ");
    let sandbox = with_rules(&format!("context Engine inv long: {chain}"));
    sandbox.cli("coverage rules.ocl --only *long --instance examples -o out --report json").exits(0);
    let report: Report = serde_json::from_str(&sandbox.read("out/report.json")).unwrap();
    let numbers =
        report.constraints[0].decisions[0].formula.to_string().replace(['[', ']'], "").replace("\"and\",", "");
    assert_eq!(numbers, Vec::from_iter((0..140).map(|n| n.to_string())).join(","));
}
