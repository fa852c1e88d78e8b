//! Checking models, validating instances and evaluating expressions.

use ocl_mcdc::{Level, Text, Validity};
use serde_json::json;

use crate::models::{aircraft, error_code, from_texts, people_with, testdata, text_of};

fn ada(age: i32) -> Text {
    Text::new("ada.soil", format!("!create ada : Person\n!set ada.age := {age}"))
}

#[test]
fn a_check_gives_the_errors_of_reading_and_then_the_warnings_of_the_prover() {
    let check = people_with("context Person\ninv typo: aeg > 0\ninv never: age > 5 and age < 3").check().unwrap();
    assert_eq!((check.classes, check.constraints, check.errors), (1, 2, 1));
    let found = Vec::from_iter(check.messages.iter().map(|it| (it.severity, it.location.as_ref().map(|at| at.line))));
    assert_eq!(found[0], (Level::Error, Some(2)));
    assert!(found[1..].contains(&(Level::Warning, Some(3))), "{:?}", check.messages);
}

#[test]
fn an_instance_is_valid_invalid_or_undecided() {
    let model = people_with("context Person inv known: age >= 18 and (age < 100 or isKnown())");
    for (age, validity, codes) in [
        (30, Validity::Valid, &[][..]),
        (3, Validity::Invalid, &["instance::violation"]),
        (120, Validity::Undecided, &["instance::undecided"]),
    ] {
        let [found] = &model.load_instance_text(&ada(age)).unwrap().validate().unwrap()[..] else { panic!("{age}") };
        assert_eq!((&found.name, found.objects, found.validity), (&None, 1, validity));
        assert_eq!(Vec::from_iter(found.messages.iter().map(|it| &it.code)), codes);
        assert!(found.messages.iter().all(|it| it.location.as_ref().unwrap().file == "ada.soil"));
    }
}

#[test]
fn each_embedded_test_is_validated_under_its_name() {
    let text = text_of("release-0.1/embedded/valve.uml");
    let model = from_texts(std::slice::from_ref(&text)).unwrap();
    let validations = model.load_instance_text(&text).unwrap().validate().unwrap();
    assert!(validations.len() > 1 && validations.iter().all(|it| it.name.is_some()), "{validations:?}");
    assert!(validations.iter().any(|it| it.validity == Validity::Invalid));
}

#[test]
fn an_instance_that_cannot_be_read_is_a_located_error() {
    let model = aircraft();
    let xmi = "<a:Engine xmlns:a=\"http://example.org/aircraft\"\n temperature=\"hot\"/>";
    let error = model.load_instance_text(&Text::new("engine.xmi", xmi)).unwrap_err();
    assert!(error.to_string().starts_with("engine.xmi:2:"), "{error}");
    assert_eq!(error_code(model.load_instance(testdata("gone.xmi"))), "source::not_found");
    assert_eq!(error_code(model.find_instances(testdata("convert"))), "read::no_instance");
}

#[test]
fn expressions_give_values_and_caveats() {
    let model = people_with("context Person inv adult: age >= 18");
    assert_eq!(model.evaluate("Person.allInstances()->size()").unwrap().value, json!({"int": "0"}));
    let instance = model.load_instance_text(&ada(30)).unwrap();
    assert_eq!(instance.messages(), []);
    assert_eq!(instance.evaluate("age + 1", Some("ada")).unwrap().value, json!({"int": "31"}));
    assert_eq!(instance.evaluate("self", None).unwrap().value, json!({"object": "ada"}));
    assert_eq!(instance.evaluate("isKnown()", None).unwrap().messages[0].code, "eval::no_body");
}

#[test]
fn a_bad_expression_or_object_is_an_error() {
    let model = people_with("context Person inv adult: age >= 18");
    let instance = model.load_instance_text(&ada(30)).unwrap();
    let error = instance.evaluate("1 + aeg", None).unwrap_err();
    assert!(error.to_string().starts_with("<expression>:1:5: "), "{error}");
    assert_eq!(error_code(instance.evaluate("age", Some("bob"))), "eval::unknown_object");
    assert!(model.evaluate("").is_err());
    assert!(model.evaluate(&"(".repeat(100_000)).is_err());
}
