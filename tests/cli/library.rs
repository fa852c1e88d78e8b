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
