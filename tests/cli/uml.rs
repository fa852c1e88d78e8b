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

#[test]
fn the_ocl_of_a_report_on_xmi_is_that_of_the_written_ecore_model() {
    let sandbox = Sandbox::with_testdata("uml");
    let only = ["--only", "*::firstBerth", "--only", "*::underWay"];
    sandbox.run(&[&["generate", "ferry.uml", "-o", "out", "--format", "xmi"], &only[..]].concat()).exits(0);
    for constraint in sandbox.json("out/report.json")["constraints"].as_array().unwrap() {
        let decision = &constraint["decisions"][0];
        for test in decision["tests"].as_array().unwrap() {
            let file = format!("out/{}", test["file"].as_str().unwrap());
            let value = |ocl: &serde_json::Value| {
                let (subject, ocl) = (test["self"].as_str().unwrap(), ocl.as_str().unwrap());
                sandbox.run(&["eval", "out/model.ecore", "--instance", &file, "--self", subject, ocl]).exits(0).stdout
            };
            assert_eq!(value(&test["ocl"]).trim(), "true");
            let first = value(&decision["conditions"][0]["probe"]);
            assert_eq!(first.trim() == "true", test["vector"].as_str().unwrap().starts_with('T'), "{test}");
        }
    }
}

#[test]
fn a_plan_names_assumed_states_so_that_it_can_be_read_again() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.write("open.ocl", "context Harbour inv open: self.oclIsInState(Open) or berth->isEmpty()");
    sandbox.run(&["plan", "ferry.uml", "--ocl", "open.ocl", "--only", "*::open", "-o", "plan.ocl"]).exits(0);
    assert!(sandbox.read("plan.ocl").contains("not self.oclIsInState(Open)"));
    sandbox.run(&["check", "plan.ocl"]).exits(0);
}

#[test]
fn a_test_that_the_user_refers_to_is_not_taken_out() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.run(EMBED).exits(0);
    let text = sandbox.read("ferry.uml");
    let id = text.split("annotatedElement=\"").last().unwrap().split('"').next().unwrap();
    let noted = text.replace("</uml:Model>", &format!(r#"<ownedComment annotatedElement="{id}"/></uml:Model>"#));
    sandbox.write("ferry.uml", &noted).run(EMBED).exits(0).says("tests already in");
    sandbox.run(REMOVE).exits(2).says("refers to a test");
    sandbox.run(&EMBED[..5]).exits(2).says("refers to a test");
    assert_eq!(sandbox.read("ferry.uml"), noted);
}

#[test]
fn a_folder_of_scripts_is_read_back_for_a_uml_model() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.run(&["generate", "ferry.uml", "-o", "out", "--format", "soil", "--only", "*::afloat"]).exits(0);
    sandbox.run(&["coverage", "ferry.uml", "--instance", "out", "--only", "*::afloat"]).says("2 conditions: 2 covered");
}

#[test]
fn embedded_contracts_and_guards_are_measured_and_not_converted() {
    let sandbox = Sandbox::with_testdata("uml");
    let only = ["--only", "*::boarded", "--only", "*::fits", "--only", "*::mayLeave"];
    sandbox.run(&[&["generate", "ferry.uml", "--embed"], &only[..]].concat()).exits(0).says("6 conditions: 6 covered");
    let measure = [&["coverage", "ferry.uml", "--instance", "ferry.uml"], &only[..]].concat();
    sandbox.run(&measure).exits(0).says("6 conditions: 6 covered");
    sandbox.run(&["convert", "ferry.uml", "-o", "f.ecore"]).exits(0).says("embedded tests are left out");
    assert!(!sandbox.read("f.ecore").contains("MCDC"));
}

#[test]
fn converting_names_initial_values_and_other_languages() {
    let sandbox = Sandbox::with_testdata("uml");
    let extra = r#"<packagedElement xmi:type="uml:Class" name="Buoy">
        <ownedRule name="lit"><specification xmi:type="uml:OpaqueExpression" language="Java" body="lit()"/></ownedRule>
        <ownedAttribute name="next"><defaultValue xmi:type="uml:OpaqueExpression" body="new Buoy()"/></ownedAttribute>
        </packagedElement></uml:Model>"#;
    sandbox.write("ferry.uml", sandbox.read("ferry.uml").replace("</uml:Model>", extra));
    sandbox.write("more.ocl", "context Ferry::capacity : Integer init: 2 * 4");
    let run = sandbox.run(&["--message-format", "json", "convert", "ferry.uml", "--ocl", "more.ocl", "-o", "f.use"]);
    run.says("no literals are left out: `Ferry::capacity`, `Buoy::next`").says("not in OCL are left out: `lit`");
}

#[test]
fn checking_some_constraints_warns_only_of_their_classes() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.write("clash.ocl", "context Vehicle inv light: tonnes < 1 inv heavy: tonnes > 9");
    let warns = |only: &[&str]| {
        let run = sandbox.run(&[&["check", "ferry.uml", "--ocl", "clash.ocl"], only].concat());
        run.stderr.contains("`Vehicle` can have no valid object")
    };
    assert_eq!([warns(&[]), warns(&["--only", "*::light"]), warns(&["--only", "Watch::*"])], [true, true, false]);
}

#[test]
fn instances_and_output_in_a_project_folder_are_no_models() {
    let sandbox = Sandbox::with_testdata("uml");
    sandbox.cli("generate ferry.uml --only *afloat -o out").exits(0);
    let diagram = sandbox.read("out/Ferry/afloat/TT.uml").replace("../../../", "../");
    sandbox.write("examples/day.uml", &diagram);
    sandbox.cli("coverage . --instance examples --only *afloat").exits(0);
    sandbox.cli("generate ferry.uml --only *afloat -o . --format xmi").exits(0);
    sandbox.cli("generate . --only *afloat --embed").exits(0).says("embedded in `ferry.uml`");
    assert_eq!(sandbox.read("examples/day.uml"), diagram);
}

#[test]
fn the_diagrams_of_the_model_are_never_an_output() {
    let sandbox = Sandbox::with_testdata("uml");
    for file in ["ferry.di", "ferry.notation"] {
        sandbox.write(file, "<xmi:XMI/>");
        sandbox.cli(&format!("instantiate ferry.uml --objects 5 -o {file}")).exits(2).says("is an input");
        sandbox.cli(&format!("plan ferry.di -o {file}")).exits(2).says("is an input");
        assert_eq!(sandbox.read(file), "<xmi:XMI/>");
    }
}
