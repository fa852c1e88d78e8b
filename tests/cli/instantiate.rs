//! `instantiate`.

use crate::sandbox::Sandbox;

const MODEL: &str = "model Choir
class Choir end
class Singer attributes pitch : Integer end
composition Members between Choir[1] role choir Singer[1..*] role singers end
constraints
context Singer inv audible: pitch > 20 and pitch < 20000
";

#[test]
fn every_format_is_accepted_by_check_and_a_seed_fixes_its_bytes() {
    let sandbox = Sandbox::new();
    sandbox.write("m.use", MODEL);
    for file in ["i.soil", "i.json", "out/i.xmi"] {
        let instantiate = |more: &[&str]| {
            sandbox
                .run(&[&["instantiate", "m.use", "-o", file, "--objects", "150"], more].concat())
                .exits(0)
                .says("150 objects");
            sandbox.read(file)
        };
        let first = instantiate(&["--jobs", "1"]);
        assert_eq!(first, instantiate(&[]));
        assert_ne!(first, instantiate(&["--seed", "5"]));
        sandbox.run(&["check", "m.use", "--instance", file]).exits(0);
    }
    assert_eq!(sandbox.files("out"), ["i.xmi", "i.xmi.ecore"]);
}

#[test]
fn nothing_is_written_unless_it_is_valid() {
    let sandbox = Sandbox::new();
    sandbox.write("m.use", format!("{MODEL}context Singer inv silent: pitch = 0"));
    let instantiate = |more: &[&str]| sandbox.run(&[&["instantiate", "m.use", "--objects", "50"], more].concat());
    instantiate(&["-o", "i.soil"]).exits(1).says("found no valid object model").says("`Singer::");
    instantiate(&["-o", "i.soil", "--count", "Singr=3"]).exits(2).says("`Singer`");
    instantiate(&["-o", "m.use"]).exits(2);
    assert_eq!(sandbox.files(""), ["m.use"]);
}

#[test]
fn a_part_that_two_wholes_require_is_given_one() {
    let end =
        |id: &str, class: &str, more: &str| format!(r#"<ownedEnd xmi:id="{id}" name="{id}" type="{class}" {more}/>"#);
    let association = |id: &str| {
        let ends = end(&format!("{id}Of"), "Duet", "") + &end(id, "Voice", r#"aggregation="composite""#);
        format!(
            r#"<packagedElement xmi:type="uml:Association" xmi:id="{id}s" memberEnd="{id}Of {id}">{ends}</packagedElement>"#
        )
    };
    let model = format!(
        r#"<uml:Model xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML"
            xmi:id="m" name="m"><packagedElement xmi:type="uml:Class" xmi:id="Duet" name="Duet"/>
        <packagedElement xmi:type="uml:Class" xmi:id="Voice" name="Voice"/>{}{}</uml:Model>"#,
        association("high"),
        association("low"),
    );
    let sandbox = Sandbox::new();
    sandbox.write("m.uml", model);
    let run = sandbox.run(&["instantiate", "m.uml", "-o", "i.uml", "--objects", "30"]);
    run.exits(0).says("`Voice::highOf` is read as `0..1`").says("30 objects");
}
