mod fuzz;
mod pipeline;
mod read_back;

use std::path::Path;

use schemars::schema_for;

use crate::config::Config;
use crate::input::Input;
use crate::model::{CollectionKind, Scenario, Value};
use crate::output::names::{Namer, safe_name};
use crate::read::Request;
use crate::report::{Message, Report};
use crate::source::relative;
use crate::source::{Diagnostic, Sources};
use crate::testing;
use crate::verify::NamedStates;

fn load(model: &Path, sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Input> {
    let request = Request { model: model.to_owned(), ..Request::default() };
    Input::load(&request, &[], Config::default(), sources, diagnostics)
}

/// `UPDATE_SCHEMAS=1 cargo test --lib schemas` writes them anew.
#[test]
fn schemas_match_the_types() {
    let schemas = [
        ("report", schema_for!(Report)),
        ("config", schema_for!(Config)),
        ("message", schema_for!(Message)),
        ("objects", schema_for!(crate::read::json::Document)),
    ];
    for (name, schema) in schemas {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("schemas/{name}.schema.json"));
        if std::env::var_os("UPDATE_SCHEMAS").is_some() {
            std::fs::write(&path, format!("{:#}\n", schema.as_value())).unwrap();
        }
        let stored: serde_json::Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        assert!(stored == *schema.as_value(), "{name} is out of date: run `UPDATE_SCHEMAS=1 cargo test --lib schemas`");
    }
}

#[test]
fn a_name_cannot_leave_its_folder_or_be_a_device() {
    assert_eq!(safe_name("../../etc/passwd"), "______etc_passwd");
    assert_eq!(safe_name("C:\\x"), "C__x");
    assert_eq!(safe_name("-rf"), "_rf");
    assert_eq!(["con", "Aux", "LPT1", "console"].map(safe_name), ["con_", "Aux_", "LPT1_", "console"]);
}

#[test]
fn names_without_letters_and_long_names_stay_distinct() {
    let long = |last: &str| format!("{}{last}", "T".repeat(300));
    let names = ["", "..", "规则", "条件", &long("T"), &long("F")].map(safe_name);
    assert_eq!(names.iter().collect::<std::collections::BTreeSet<_>>().len(), names.len());
    assert!(names.iter().all(|name| (1..=64).contains(&name.len()) && !name.contains('.')), "{names:?}");
}

#[test]
fn names_differ_by_more_than_case() {
    let mut namer = Namer::default();
    let names = ["rule", "Rule", "RULE", "a b", "a/b"].map(|text| namer.name(text).to_lowercase());
    assert_eq!((&*names[0], &*names[3]), ("rule", "a_b"));
    assert_eq!(names.iter().collect::<std::collections::BTreeSet<_>>().len(), names.len());
}

#[test]
fn a_relative_path_goes_up_and_then_down() {
    assert_eq!(relative(Path::new("/p/model/m.ecore"), Path::new("/p/out/tests")), "../../model/m.ecore");
    assert_eq!(relative(Path::new("/p/m.ecore"), Path::new("/p")), "m.ecore");
}

#[test]
fn a_recorded_call_serves_only_while_its_arguments_fit() {
    let spec = testing::spec(
        "class A { op go(name: EString[1], steps: EInt[1..2]): EInt }",
        "context A::go(name : String, steps : OrderedSet(Integer)) : Integer pre: true",
    );
    let mut states = Scenario::default();
    let subject = states.objects.create(&spec.model, testing::class(&spec.model, "A"));
    let world = NamedStates { states, now: vec!["/".to_owned()], before: Vec::new() };
    let serves = |name: Value, count: i64| {
        let steps = Value::collection(CollectionKind::OrderedSet, (0..count).map(Value::Int).collect());
        let call = world.call(&spec, Default::default(), subject, &[name, steps]);
        world.inputs(&spec, Default::default(), &call).is_some()
    };
    assert_eq!([0, 1, 2, 3].map(|count| serves(Value::string("x"), count)), [false, true, true, false]);
    assert_eq!([Value::Null, Value::Invalid].map(|name| serves(name, 1)), [false; 2]);
}
