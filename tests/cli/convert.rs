//! `convert`, and tests in a format that is not the model's own.

use std::collections::BTreeSet;

use crate::sandbox::Sandbox;

const MODELS: [(&str, &str); 3] = [("use", "observatory.use"), ("convert", "greenhouse.ecore"), ("uml", "ferry.uml")];

/// The test files, each once.
fn generate(sandbox: &Sandbox, model: &str, format: &str) -> Vec<String> {
    let options = ["--format", format, "--budget", "300", "--report", "json"];
    sandbox.run(&[&["generate", model, "-o", format], &options[..]].concat()).exits(0);
    let tests = sandbox.files(format).into_iter().filter(|file| file.ends_with(&format!(".{format}")));
    tests.map(|file| format!("{format}/{file}")).collect()
}

/// Each fault that the model finds in the files: an invariant that is false on an object, or a file that is invalid.
fn faults(sandbox: &Sandbox, model: &str, files: &[String]) -> BTreeSet<String> {
    let mut arguments = vec!["--message-format", "json", "check", model];
    arguments.extend(files.iter().flat_map(|file| ["--instance", file]));
    let output = sandbox.run(&arguments).stdout;
    let messages = output.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let errors = messages.filter(|message| message["severity"] == "error");
    errors.map(|error| format!("{} {}", error["location"]["file"], error["message"])).collect()
}

#[test]
fn converting_there_and_back_keeps_the_value_of_each_invariant() {
    for (folder, model) in MODELS {
        let sandbox = Sandbox::with_testdata(folder);
        let tests = generate(&sandbox, model, "xmi");
        let expected = faults(&sandbox, model, &tests);
        assert!(expected.len() >= 5, "half of the tests make an invariant false: {expected:?}");
        for extension in ["ecore", "uml", "use"] {
            let (there, back) = (format!("{extension}/there.{extension}"), format!("{extension}/{model}"));
            sandbox.run(&["convert", model, "-o", &there]).exits(0);
            sandbox.run(&["convert", &there, "-o", &back]).exits(0);
            assert_eq!(faults(&sandbox, &back, &tests), expected, "{model} by way of {extension}");
        }
    }
}

#[test]
fn the_model_beside_the_tests_judges_them_as_the_original_does() {
    for (folder, model, format, written) in [
        ("use", "observatory.use", "xmi", "xmi/model.ecore"),
        ("convert", "greenhouse.ecore", "soil", "soil/model.use"),
    ] {
        let sandbox = Sandbox::with_testdata(folder);
        let tests = generate(&sandbox, model, format);
        let expected = faults(&sandbox, model, &tests);
        assert!(expected.len() >= 5 && expected.iter().all(|fault| fault.contains("breaks")), "{expected:?}");
        assert_eq!(faults(&sandbox, written, &tests), expected);
    }
}

#[test]
fn a_use_model_gets_scripts_that_cover_it() {
    let sandbox = Sandbox::with_testdata("use");
    sandbox.run(&["generate", "observatory.use", "-o", "out", "--only", "Site::*", "--only", "*::isParked"]).exits(0);
    let summary = &sandbox.json("out/report.json")["summary"];
    assert_eq!(summary["covered"], summary["conditions"]);
    assert!(sandbox.read("out/Site/firstIsBright/TT.soil").contains("!insert (site1 {1}, target1) into Catalogue"));
    assert!(sandbox.read("out/Telescope/isParked/TT.before.soil").contains("!create telescope1 : Telescope"));
}

#[test]
fn losses_are_named_and_can_be_denied() {
    let sandbox = Sandbox::with_testdata("convert");
    let run = sandbox.run(&["convert", "greenhouse.ecore", "-o", "g.use", "--deny", "warnings", "--only", "House::*"]);
    run.exits(1).says("comments are left out: `House`").says("`Bed::end to end_`").says("`Crop::planted`");
    assert!(sandbox.read("g.use").contains("inv watered") && !sandbox.read("g.use").contains("planted"));
    let uml = Sandbox::with_testdata("uml");
    uml.run(&["convert", "ferry.uml", "-o", "f.ecore"]).exits(0).says("state machines").says("`Ferry::mayLeave`");
    uml.run(&["convert", "storage.profile.uml", "-o", "s.use"]).says("profiles become packages");
}

#[test]
fn nothing_of_the_users_is_overwritten() {
    let sandbox = Sandbox::with_testdata("convert");
    sandbox.write("g.notation", "diagrams");
    sandbox.run(&["convert", "greenhouse.ecore", "-o", "g.uml"]).exits(0);
    assert_eq!(sandbox.read("g.notation"), "diagrams");
    assert!(sandbox.read("g.di").contains("ArchitectureDescription"));
    sandbox.run(&["convert", "greenhouse.ecore", "-o", "greenhouse.ecore"]).exits(2).says("is an input");
    sandbox.run(&["convert", "greenhouse.ecore", "-o", "g.txt"]).exits(2).says("`.ecore`, `.uml` or `.use`");
}
