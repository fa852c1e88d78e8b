//! Loading a model from strings.

use ocl_mcdc::{LoadOptions, Model, Options, Text};

use crate::models::{PEOPLE, error_code, from_texts, people_with, testdata, text_of};

#[test]
fn texts_load_as_their_files_do() {
    for paths in
        [&["aircraft/aircraft.ecore"][..], &["use/observatory.use"], &["uml/ferry.uml", "uml/storage.profile.uml"]]
    {
        let from_files = Model::load(testdata(paths[0]), &LoadOptions::default()).unwrap().check().unwrap();
        let texts: Vec<Text> = paths.iter().map(|path| text_of(path)).collect();
        let check = from_texts(&texts).unwrap().check().unwrap();
        assert_eq!((check.classes, check.constraints), (from_files.classes, from_files.constraints), "{paths:?}");
        let wording = |messages: Vec<ocl_mcdc::Message>| Vec::from_iter(messages.into_iter().map(|it| it.message));
        assert_eq!(wording(check.messages), wording(from_files.messages), "{paths:?}");
    }
}

#[test]
fn imports_lead_to_other_texts_by_path_file_name_or_namespace() {
    for uri in ["../valve.ecore", "platform:/resource/plant/valve.ecore", "http://example.org/valve"] {
        let rules = format!("import '{uri}'\nimport 'helpers.ocl'\ncontext Valve inv safe: isHigh implies open");
        let model = from_texts(&[
            text_of("release-0.1/valve.ecore"),
            Text::new("ocl/rules.ocl", rules),
            Text::new("ocl/helpers.ocl", "context Valve def: isHigh : Boolean = pressure > 80"),
        ])
        .unwrap();
        assert_eq!(model.messages(), [], "{uri}");
        let report = model.generate_in_memory(&Options::default()).unwrap().report;
        assert_eq!(
            Vec::from_iter(report.inputs.iter().map(|it| &it.name)),
            ["valve.ecore", "ocl/rules.ocl", "ocl/helpers.ocl"]
        );
        assert_eq!(report.constraints[0].location.as_ref().unwrap().file, "ocl/rules.ocl");
        assert_eq!(report.summary.covered, report.summary.conditions);
    }
}

#[test]
fn a_text_reaches_the_disk_only_through_the_uri_map() {
    let rules = [Text::new(testdata("release-0.1/more.ocl"), "import 'valve.ecore'\ncontext Valve inv shut: not open")];
    let error = from_texts(&rules).unwrap_err();
    assert_eq!(
        (error.messages[0].code.as_str(), error.messages[0].location.as_ref().unwrap().line),
        ("read::no_model", 1)
    );

    let mut options = LoadOptions::default();
    options.uri_map.push(("valve.ecore".to_owned(), testdata("release-0.1/valve.ecore")));
    assert_eq!(Model::load_texts(&rules, &options).unwrap().check().unwrap().constraints, 1);
}

#[test]
fn a_text_hides_the_file_of_its_name() {
    let name = testdata("use/observatory.use");
    assert_eq!(from_texts(&[Text::new(name, PEOPLE)]).unwrap().check().unwrap().classes, 1);
}

#[test]
fn documents_on_disk_join_a_model_in_memory() {
    let mut options = LoadOptions::default();
    options.ocl.push(testdata("release-0.1/valve.ocl"));
    let model = Model::load_texts(&[text_of("release-0.1/valve.ecore")], &options).unwrap();
    assert_eq!(model.check().unwrap().constraints, 1);
}

#[test]
fn a_string_is_not_decoded_again() {
    let ecore =
        text_of("release-0.1/valve.ecore").content.replace("UTF-8", "ISO-8859-1").replace("\"open\"", "\"geöffnet\"");
    let model = from_texts(&[
        Text::new("valve.ecore", ecore),
        Text::new("rules.ocl", "\u{FEFF}context Valve inv offen: geöffnet"),
    ]);
    assert_eq!(model.unwrap().messages(), []);
}

#[test]
fn a_mistake_is_located_in_its_text() {
    let model = people_with("context Person\ninv adult: aeg >= 18");
    assert!(model.messages()[0].to_string().starts_with("rules.ocl:2:12: "), "{:?}", model.messages());

    let error = from_texts(&[Text::new("cut.ecore", "<?xml version=\"1.0\"?>\n<a><b></a>")]).unwrap_err();
    assert!(error.to_string().starts_with("cut.ecore:2:"), "{error}");
}

#[test]
fn unusable_texts_are_refused() {
    let people = Text::new("people.use", PEOPLE);
    assert_eq!(error_code(from_texts(&[])), "read::no_model");
    assert_eq!(error_code(from_texts(&[Text::new("", PEOPLE)])), "source::bad_name");
    assert_eq!(error_code(from_texts(&[Text::new("a.ecore", " \n")])), "source::empty");
    assert_eq!(error_code(from_texts(&[people.clone(), Text::new("./people.use", "model Other")])), "source::bad_name");
    assert_eq!(error_code(from_texts(&[people, Text::new("notes.txt", "buy milk")])), "read::unknown_format");
}
