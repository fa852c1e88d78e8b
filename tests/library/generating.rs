//! Generating tests as values.

use std::fs;

use ocl_mcdc::{Format, LoadOptions, Model, Options, Status, Text};

use crate::models::{aircraft, error_code, from_texts, people_with, testdata, text_of};

#[test]
fn the_files_in_memory_are_those_that_would_be_written() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("aircraft.ecore");
    fs::copy(testdata("aircraft/aircraft.ecore"), &file).unwrap();
    let model = Model::load(&file, &LoadOptions::default()).unwrap();

    let suite = model.generate_in_memory(&Options::default()).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    let output = folder.path().join("mcdc-tests");
    assert_eq!(model.generate(&output, &Options::default()).unwrap().report, suite.report);
    for file in &suite.files {
        assert_eq!(fs::read_to_string(output.join(&file.path)).unwrap(), file.text(), "{}", file.path);
    }
    let written = walkdir::WalkDir::new(&output).into_iter().filter(|it| it.as_ref().unwrap().file_type().is_file());
    assert_eq!(written.count(), suite.files.len() + 1, "only the list of files is not in memory");

    for condition in suite.report.constraints.iter().flat_map(|it| &it.decisions).flat_map(|it| &it.conditions) {
        assert_eq!(suite.proof(condition).is_some(), condition.status == Status::Infeasible);
    }
}

#[test]
fn each_test_evaluates_to_its_outcome_in_every_format() {
    let people = people_with("context Person inv mayDrive: age >= 18 and licensed");
    let uml = people.convert_in_memory("people.uml").unwrap().files.remove(0);
    let model = from_texts(&[Text::new(&uml.path, uml.text())]).unwrap();
    for format in [Format::Xmi, Format::Uml, Format::Soil, Format::Json] {
        let mut options = Options::default();
        options.format = Some(format);
        let suite = model.generate_in_memory(&options).unwrap();
        assert_eq!((suite.report.summary.covered, suite.tests().count()), (2, 3), "{format:?}");
        for test in suite.tests() {
            let file = test.file.unwrap();
            let instance = model.load_instance_text(&Text::new(&file.path, file.text())).unwrap();
            let value = instance.evaluate(&test.constraint.ocl, Some(&test.report.subject)).unwrap().value;
            assert_eq!(value, test.report.outcome, "{}", file.path);
        }
    }
}

#[test]
fn a_test_of_a_postcondition_has_both_states() {
    let mut load = LoadOptions::default();
    load.only.push("*isParked".to_owned());
    let model = Model::load_texts(&[text_of("use/observatory.use")], &load).unwrap();
    let suite = model.generate_in_memory(&Options::default()).unwrap();
    assert!(suite.tests().count() >= 3);
    for test in suite.tests() {
        assert_eq!(Some(&test.before.unwrap().path), test.report.before.as_ref());
    }
}

#[test]
fn a_supplied_instance_is_a_test_without_a_generated_file() {
    let mut options = Options::default();
    options.instances.push(testdata("aircraft/examples"));
    let suite = aircraft().generate_in_memory(&options).unwrap();
    let test = suite.tests().find(|test| test.report.file == "../examples/gear-forgotten.xmi").unwrap();
    assert_eq!(test.file, None);
}

#[test]
fn a_model_in_memory_is_never_embedded_into_the_file_of_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().join("valve.uml");
    let model = from_texts(&[Text::new(&name, text_of("release-0.1/embedded/valve.uml").content)]).unwrap();
    assert_eq!(error_code(model.embed(&Options::default())), "embed::impossible");
    assert_eq!(error_code(model.remove_embedded()), "embed::impossible");
    assert!(!name.exists());
}
