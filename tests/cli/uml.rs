//! UML projects: tests that refer to the model, and tests embedded in it.

use std::fs;

use crate::sandbox::Sandbox;

const EMBED: &[&str] = &["generate", "ferry.uml", "--embed", "--only", "Ferry::afloat", "--only", "*::boarded"];
const REMOVE: &[&str] = &["generate", "ferry.uml", "--remove-embedded"];

fn bytes(sandbox: &Sandbox) -> Vec<u8> {
    fs::read(sandbox.path("ferry.uml")).unwrap()
}

/// Whether `longer` is `original` with one stretch of bytes put in.
fn only_inserts(original: &[u8], longer: &[u8]) -> bool {
    let shared = original.iter().zip(longer).take_while(|(a, b)| a == b).count();
    longer.len() > original.len() && longer.ends_with(&original[shared..])
}

#[test]
fn every_condition_is_covered_by_files_that_papyrus_has_all_of() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.write("ferry.di", "<xmi:XMI/>");
    sandbox.run(&["generate", "ferry.di", "-o", "out"]).exits(0).says("19 conditions: 19 covered");
    let files = sandbox.files("out");
    for extension in ["uml", "di", "notation"] {
        assert!(files.contains(&format!("Ferry/afloat/TT.{extension}")), "{files:?}");
    }
    let test = sandbox.read("out/Ferry/afloat/TT.uml");
    assert!(test.contains(r#"href="../../../ferry.uml#Ferry.capacity""#), "{test}");
    sandbox.run(&["check", "ferry.uml", "--instance", "out/Ferry/afloat/TT.uml"]).exits(0);
    sandbox.run(&["check", "ferry.uml", "--instance", "out/Ferry/afloat/TF.uml"]).exits(1).says("afloat");
}

#[test]
fn a_guard_is_tested_in_its_source_state_with_the_arguments_of_its_trigger() {
    let sandbox = Sandbox::with_testdata("uml");
    let model = sandbox
        .read("ferry.uml")
        .replace(r#"source="Moored" target="Sailing""#, r#"source="Cruising" target="Moored""#);
    sandbox.write("ferry.uml", model).run(&["generate", "ferry.uml", "-o", "out", "--only", "*::mayLeave"]).exits(0);
    let report = sandbox.json("out/report.json");
    assert_eq!(report["constraints"][0]["kind"], "guard");
    let tests = report["constraints"][0]["decisions"][0]["tests"].as_array().unwrap();
    assert_eq!(tests.len(), 3);
    for test in tests {
        assert!(test["arguments"].get("wind").is_some(), "{test}");
        let file = format!("out/{}", test["file"].as_str().unwrap());
        let subject = test["self"].as_str().unwrap();
        sandbox
            .run(&["eval", "ferry.uml", "--instance", &file, "--self", subject, "oclIsInState(Cruising)"])
            .says("true");
    }
}

#[test]
fn constraints_on_stereotypes_are_covered() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.run(&["generate", "storage.profile.uml", "-o", "out"]).exits(0).says("5 conditions: 5 covered");
    assert!(sandbox.read("out/Key/single/TF.uml").contains("pathmap://UML_METAMODELS/UML.metamodel.uml#Property"));
}

#[test]
fn embedding_only_inserts_and_can_be_undone_however_the_file_is_saved() {
    let sandbox = Sandbox::with_testdata("uml");
    let text = sandbox.read("ferry.uml").replace(r#"name="Harbour""#, r#"name="Färjeläge""#);
    let declaring = |encoding| text.replace("UTF-8", encoding);
    let forms: [Vec<u8>; 6] = [
        text.clone().into(),
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        declaring("ISO-8859-1").chars().map(|letter| letter as u8).collect(),
        format!("\u{FEFF}{}", declaring("UTF-16")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.lines().map(str::trim).collect::<String>().into(),
        text.replace("xmi:", "x:").replace(":xmi", ":x").replace("uml:", "u:").replace(":uml", ":u").into(),
    ];
    for original in forms {
        sandbox.write("ferry.uml", &original).run(EMBED).exits(0).says("tests embedded in");
        let embedded = bytes(&sandbox);
        assert!(only_inserts(&original, &embedded));
        sandbox.run(EMBED).exits(0).says("tests already in");
        assert!(bytes(&sandbox) == embedded);
        sandbox.run(REMOVE).exits(0);
        assert!(bytes(&sandbox) == original);
    }
}

#[test]
fn added_lines_end_as_the_others_do() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.write("ferry.uml", sandbox.read("ferry.uml").replace('\n', "\r\n")).run(EMBED).exits(0);
    let text = sandbox.read("ferry.uml");
    assert_eq!(text.matches('\n').count(), text.matches("\r\n").count());
    assert!(text.ends_with("\r\n  </packagedElement>\r\n</uml:Model>\r\n"));
}

#[test]
fn embedded_tests_are_worlds_of_their_own_and_no_part_of_the_input() {
    let sandbox = Sandbox::with_testdata("uml");
    let generate = ["generate", "ferry.uml", "-o", "out", "--only", "Ferry::afloat"];
    sandbox.run(&[&generate[..], &["--embed"]].concat()).exits(0);
    assert!(sandbox.read("ferry.uml").contains("constraint: Ferry::afloat&#xA;"));
    sandbox.run(&[&generate[..], &["--check", "--embed"]].concat()).exits(0).says("up to date");
    let coverage = ["coverage", "ferry.uml", "--instance", "ferry.uml", "--only", "Ferry::afloat"];
    sandbox.run(&coverage).exits(0).says("2 conditions: 2 covered");
}

#[test]
fn an_edited_model_gets_new_tests_and_keeps_its_edits() {
    let sandbox = Sandbox::with_testdata("uml");
    let edit = |text: String| {
        text.replace("draught &lt; 4.5", "draught &lt; 6.5").replace("</uml:Model>", "  <!-- mine -->\n</uml:Model>")
    };
    let expected = edit(sandbox.read("ferry.uml"));
    sandbox.run(EMBED).exits(0);
    let embedded = sandbox.read("ferry.uml").replacen("draught &lt; 4.5", "draught &lt; 6.5", 1);
    sandbox.write("ferry.uml", embedded.replace("</uml:Model>", "  <!-- mine -->\n</uml:Model>"));
    sandbox.run(&[EMBED, &["--check"]].concat()).exits(1).says("out of date");
    sandbox.run(EMBED).exits(0);
    assert!(!sandbox.read("ferry.uml").contains("4.5&#xA;"));
    sandbox.run(REMOVE).exits(0);
    assert_eq!(sandbox.read("ferry.uml"), expected);
}

#[test]
fn nothing_of_the_users_inside_the_package_is_lost() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.run(EMBED).exits(0);
    let (embedded, start) = (sandbox.read("ferry.uml"), r#"name="MCDC tests">"#);
    let edits = [
        embedded.replace(start, &format!(r#"{start}<packagedElement xmi:type="uml:Class" xmi:id="_own" name="Own"/>"#)),
        embedded.replace(start, &format!("{start}<!-- reviewed -->")),
        embedded.replacen("expected: true", "expected: true, says Kim", 1),
        embedded.replacen(r#"name="ferry_1""#, r#"name="Aurora""#, 1),
        embedded.replacen(r#"" value="0"/>"#, r#"" value="77"/>"#, 1),
    ];
    for edited in edits {
        assert_ne!(edited, embedded);
        for command in [EMBED, REMOVE] {
            sandbox.write("ferry.uml", &edited).run(command).exits(2).says("something of your own");
            assert_eq!(sandbox.read("ferry.uml"), edited);
        }
    }
    // Eclipse leaves a zero out when it saves.
    sandbox.write("ferry.uml", embedded.replace(r#" value="0"/>"#, "/>")).run(EMBED).exits(0);
    assert_eq!(sandbox.read("ferry.uml"), embedded);
}

#[test]
fn only_a_uml_model_takes_uml_tests() {
    let sandbox = Sandbox::new();
    sandbox.write("m.use", "model M class A attributes x : Integer end constraints context A inv: x > 0");
    sandbox.run(&["generate", "m.use", "--embed"]).exits(2).says("needs a UML model");
    sandbox.run(&["generate", "m.use", "-o", "out", "--format", "uml"]).exits(2).says("needs a UML model");
}
