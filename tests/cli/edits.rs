//! What the user has edited into a generated test is never lost to an update.

use crate::aircraft::aircraft;
use crate::sandbox::Sandbox;

const TEST: &str = "out/Aircraft/gearDownToLand/TTT.xmi";
const UPDATE: &str = "generate aircraft.ecore -o out --update";

/// A folder whose edited test has been through an update, and that test's text.
fn reviewed() -> (Sandbox, String) {
    let sandbox = aircraft();
    sandbox.cli(UPDATE).exits(0);
    let text = sandbox.read(TEST).replace("phase=", "range=\"1234\"\n  phase=") + "<!-- REQ-12 -->\n";
    sandbox.write(TEST, &text).cli(&format!("{UPDATE} --deny warnings")).exits(0);
    (sandbox, text)
}

fn change_model(sandbox: &Sandbox, old: &str, new: &str) {
    assert!(sandbox.read("aircraft.ecore").contains(old));
    sandbox.write("aircraft.ecore", sandbox.read("aircraft.ecore").replace(old, new));
}

#[test]
fn a_test_that_serves_keeps_its_bytes() {
    let (sandbox, text) = reviewed();
    change_model(&sandbox, "950", "900");
    sandbox.cli(&format!("{UPDATE} --deny warnings")).exits(0);
    assert_eq!(sandbox.read(TEST), text);
    sandbox.cli("generate aircraft.ecore -o out --check").exits(0);
}

#[test]
fn a_test_outlives_an_error_in_its_constraint() {
    let (sandbox, text) = reviewed();
    change_model(&sandbox, "implies gearDown\"", "implies gearDwn\"");
    sandbox.cli(UPDATE).exits(1).says("it was edited, so it stays");
    assert_eq!(sandbox.read(TEST), text);
}

#[test]
fn a_test_whose_vector_has_changed_moves_with_its_bytes() {
    let (sandbox, text) = reviewed();
    change_model(&sandbox, "implies gearDown\"", "implies gearDown = false\"");
    sandbox.cli(&format!("{UPDATE} --deny warnings")).exits(0);
    assert_eq!(sandbox.read("out/Aircraft/gearDownToLand/TTF.xmi"), text);
    assert_ne!(sandbox.read(TEST), text);
}

#[test]
fn a_test_that_is_replaced_is_set_aside() {
    let (sandbox, text) = reviewed();
    sandbox.cli("generate aircraft.ecore -o out").exits(0).says("TTT.xmi.edited");
    sandbox.write(TEST, "half an edit").cli(UPDATE).exits(0).says("TTT.xmi.edited2");
    assert_eq!(sandbox.read(&format!("{TEST}.edited")), text);
    assert_eq!(sandbox.read(&format!("{TEST}.edited2")), "half an edit");
    sandbox.cli("coverage aircraft.ecore --instance out --fail-under 100").exits(0);
}

#[test]
fn a_test_follows_a_model_that_has_moved() {
    let (sandbox, text) = reviewed();
    sandbox.write("model/aircraft.ecore", sandbox.read("aircraft.ecore"));
    sandbox.cli("generate model/aircraft.ecore -o out --update").exits(0);
    assert!(sandbox.read(TEST).contains("../model/aircraft.ecore") && sandbox.read(TEST).contains("1234"));
    assert_eq!(sandbox.read(&format!("{TEST}.edited")), text);
}

#[test]
fn diagrams_and_both_states_of_a_contract_are_kept() {
    let (sandbox, update) = (Sandbox::with_testdata("uml"), "generate ferry.uml -o out --update --deny warnings");
    sandbox.cli(update).exits(0);
    let earlier = sandbox.files("out").into_iter().find(|file| file.ends_with(".before.uml")).unwrap();
    for file in [format!("out/{earlier}"), "out/Ferry/afloat/TT.notation".to_owned()] {
        sandbox.write(&file, sandbox.read(&file) + "<!-- mine -->\n");
    }
    let edited = sandbox.contents("out/Ferry");
    for seed in [1, 2] {
        sandbox.cli(&format!("{update} --seed {seed} --fail-under 100")).exits(0);
        assert_eq!(sandbox.contents("out/Ferry"), edited);
    }
}
