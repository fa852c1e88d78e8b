//! `check`, and models, documents and instances as people have them.

use crate::sandbox::Sandbox;

const ECORE: &str = "http://www.eclipse.org/emf/2002/Ecore";

/// A package whose namespace is `urn:NAME`.
pub fn package(name: &str, content: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<ecore:EPackage xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:ecore="{ECORE}"
    name="{name}" nsURI="urn:{name}" nsPrefix="{name}">
{content}
</ecore:EPackage>
"#
    )
}

pub fn class(name: &str, flags: &str, members: &str) -> String {
    format!("<eClassifiers xsi:type=\"ecore:EClass\" name=\"{name}\" {flags}>\n{members}\n</eClassifiers>")
}

pub fn attribute(name: &str, ty: &str, flags: &str) -> String {
    format!(
        r#"<eStructuralFeatures xsi:type="ecore:EAttribute" name="{name}" eType="ecore:EDataType {ECORE}#//{ty}" {flags}/>"#
    )
}

/// A shelf that holds boxes of the package at `boxes`.
fn store(boxes: &str) -> String {
    let held = format!(r#"name="boxes" upperBound="-1" containment="true" eType="ecore:EClass {boxes}#//Box""#);
    let next = r##"<eStructuralFeatures xsi:type="ecore:EReference" name="next" eType="#//Shelf"/>"##;
    let shelf = class("Shelf", "", &format!(r#"<eStructuralFeatures xsi:type="ecore:EReference" {held}/>{next}"#));
    package("store", &(shelf + &class("Crate", &format!(r#"eSuperTypes="{boxes}#//Box""#), "")))
}

fn boxes() -> String {
    let rule = format!(
        r#"<eAnnotations source="{ECORE}/OCL/Pivot"><details key="light" value="weight &lt; 10 or label = 'café'"/>
           <details key="light$message" value="label + ' is too heavy'"/></eAnnotations>"#
    );
    let features = attribute("weight", "EInt", "") + &attribute("label", "EString", r#"lowerBound="1""#);
    package("boxes", &class("Box", "", &(rule + &features)))
}

fn shelf(content: &str) -> String {
    let namespaces = r#"xmlns:s="urn:store" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
    format!("<s:Shelf {namespaces}>\n{content}\n</s:Shelf>")
}

fn two_files() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("store.ecore", store("parts/boxes.ecore")).write("parts/boxes.ecore", boxes());
    sandbox
}

const RULES: &str = "package store context Shelf inv positive: boxes->forAll(b | b.weight > 0) endpackage";

#[test]
fn a_model_in_two_files_has_instances_with_and_without_a_type() {
    let sandbox = two_files();
    sandbox.write("ok.xmi", shelf(r#"<boxes label="a"/><boxes xsi:type="s:Crate" label="b" weight="9"/>"#));
    let run = sandbox.run(&["check", "store.ecore", "--instance", "ok.xmi"]).exits(0);
    assert_eq!(run.stdout, "store.ecore: 3 classes, 1 constraint\nok.xmi: 3 objects, valid\n");
}

#[test]
fn a_reference_may_have_backslashes_and_is_never_fetched() {
    let sandbox = two_files();
    sandbox.write("store.ecore", store(r"parts\boxes.ecore")).cli("check store.ecore").exits(0).says("3 classes");
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let uri = format!("http://{}/remote.ecore", server.local_addr().unwrap());
    sandbox.write("store.ecore", store(&uri)).cli("check store.ecore").says("2 classes").says("remote.ecore");
    server.set_nonblocking(true).unwrap();
    assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_violation_names_invariant_message_object_and_values() {
    let sandbox = two_files();
    sandbox.write("rules.ocl", RULES).write("bad.xmi", shelf("<boxes label='piano' weight='300'/>\n<boxes/>"));
    let run = sandbox.run(&["check", "store.ecore", "--ocl", "rules.ocl", "--instance", "bad.xmi"]).exits(1);
    insta::assert_snapshot!(run.says("bad.xmi: 3 objects, not valid").stderr);
    let only = ["check", "store.ecore", "--ocl", "rules.ocl", "--only", "Shelf::*", "--instance", "bad.xmi"];
    assert!(!sandbox.run(&only).says("Shelf::positive").stderr.contains("Box::light"));
}

#[test]
fn a_limit_or_a_missing_body_is_no_verdict() {
    let sandbox = Sandbox::new();
    let model =
        package("store", &class("Shelf", "", &attribute("code", "EString", r#"changeable="false" lowerBound="1""#)));
    let rules =
        "context Shelf def: deep(n: Integer): Boolean = deep(n + 1) inv endless: deep(0) inv coded: code <> null";
    sandbox.write("m.ecore", model).write("m.ocl", rules).write("i.xmi", shelf(""));
    let run =
        sandbox.run(&["check", "m.ocl", "--instance", "i.xmi"]).exits(0).says("valid as far as it could be checked");
    assert_eq!(run.stderr.matches("cannot be checked").count(), 2);
    assert_eq!(run.stderr.matches("`Shelf::code` is required, but no file can set it").count(), 1);
}

#[test]
fn instances_may_span_files_and_come_in_folders() {
    let sandbox = two_files();
    sandbox.write("data/a.xmi", shelf(r#"<next href="more/b%20c.store#/"/>"#));
    sandbox.write("data/more/b c.store", shelf("<boxes label='x'/>")).write("data/notes.txt", "none");
    let run = sandbox.run(&["check", "store.ecore", "--instance", "data"]).exits(0);
    run.says("a.xmi: 3 objects, valid").says("b c.store: 2 objects, valid");
    sandbox.run(&["check", "store.ecore", "--instance", "parts"]).exits(2).says("holds no instance");
    sandbox.run(&["check", "store.ecore", "--instance", "gone.xmi"]).exits(2).says("does not exist");
    sandbox.run(&["check", "store.ecore", "--instance", "store.ecore"]).exits(1).says("has no package");
}

#[test]
fn a_document_works_with_any_import_or_none() {
    let sandbox = two_files();
    let good = [
        "import 'store.ecore'",
        "import s : 'store.ecore#/'",
        "import 'urn:store'",
        "import 'platform:/resource/p/store.ecore'",
        "",
    ];
    for import in good.into_iter().chain(["import 'placeholder'"]) {
        sandbox.write("rules.ocl", format!("{import}\n{RULES}"));
        sandbox.run(&["check", "rules.ocl"]).exits(0).says("store.ecore: 3 classes, 2 constraints");
        sandbox
            .run(&["check", "store.ecore", "--ocl", "rules.ocl", "--deny", "warnings"])
            .exits(0)
            .says("2 constraints");
    }
    sandbox.write("other.ecore", package("other", ""));
    sandbox.run(&["check", "rules.ocl"]).exits(2).says("cannot find `placeholder`");
    sandbox.run(&["check", "store.ecore", "--ocl", "other.ecore"]).exits(2).says("not a Complete OCL document");
}

#[test]
fn documents_that_import_each_other_are_read_once() {
    let sandbox = two_files();
    sandbox.write("a.ocl", "import 'store.ecore' import 'b.ocl' context Shelf inv a: isFull");
    sandbox.write("b.ocl", "import 'a.ocl' context Shelf def: isFull: Boolean = boxes->size() > 3 inv b: true");
    sandbox.run(&["check", "a.ocl"]).exits(0).says("closes a cycle").says("3 constraints");
    sandbox.write("b.ocl", "import 'c.ocl' context Shelf def: isFull: Boolean = true");
    sandbox.run(&["check", "a.ocl"]).exits(1).says("cannot find `c.ocl`");
}

#[test]
fn a_document_may_be_about_ecore_itself() {
    let sandbox = two_files();
    sandbox
        .write("style.ocl", format!("import '{ECORE}' context EClass inv small: eAllStructuralFeatures->size() < 2"));
    sandbox.run(&["check", "style.ocl", "--instance", "parts/boxes.ecore"]).exits(1).says("breaks `EClass::small`");
}

#[test]
fn a_folder_joins_its_projects_and_skips_build_and_output_folders() {
    let sandbox = Sandbox::new();
    sandbox.write("ws/app/model/store.ecore", store("platform:/resource/org.lib/model/boxes.ecore"));
    sandbox.write("ws/app/rules/all.OCL", RULES).write("ws/app/example.xmi", shelf(""));
    sandbox.write("ws/app/.project", "<projectDescription><name>org.app</name></projectDescription>");
    sandbox.write("ws/lib/.project", "<projectDescription><name>org.lib</name></projectDescription>");
    sandbox
        .write("ws/lib/model/boxes.ecore", boxes())
        .write("ws/other/own.ecore", package("own", &class("Own", "", "")));
    for skipped in
        ["app/bin/x.ecore", "app/target/classes/x.ocl", ".git/x.ocl", "tests/model.ecore", "tests/.ocl-mcdc-files"]
    {
        sandbox.write(&format!("ws/{skipped}"), "<broken");
    }
    sandbox.run(&["check", "ws", "--deny", "warnings"]).exits(0).says("4 classes, 2 constraints");
    sandbox.run(&["check", "ws/app", "--deny", "warnings"]).exits(0).says("3 classes, 2 constraints");
    sandbox.run(&["check", "ws/app/target"]).exits(2);
}

#[test]
fn files_as_people_save_them_give_the_same_tests() {
    let tests_of = |name: &str, bytes: Vec<u8>| {
        let sandbox = Sandbox::new();
        sandbox.write(name, bytes).run(&["generate", name, "-o", "out"]).exits(0);
        let tests = sandbox.files("out").into_iter().filter(|file| file.ends_with(".xmi"));
        let without_location = |text: String| text.split('"').filter(|part| !part.contains("../")).collect::<String>();
        tests.map(|file| without_location(sandbox.read(&format!("out/{file}")))).collect::<Vec<_>>()
    };
    let clean = boxes();
    let expected = tests_of("m.ecore", clean.clone().into());
    assert!(expected.iter().any(|test| test.contains("café")));
    let latin = |text: String| text.chars().map(|character| character as u8).collect::<Vec<u8>>();
    let as_cdata = clean.replace(
        r#" value="weight &lt; 10 or label = 'café'"/>"#,
        "><!-- c --><value><![CDATA[weight < 10 or label = 'café']]></value></details>",
    );
    let variants = [
        ("m.ecore", format!("\u{FEFF}{}", clean.replace('\n', "\r\n")).into()),
        (
            "m.ecore",
            format!("\u{FEFF}{}", clean.replace("UTF-8", "UTF-16")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        ("m.ecore", latin(clean.replace("UTF-8", "ISO-8859-1"))),
        ("m.ecore", latin(clean.clone())),
        ("m.ecore", clean.replace("ecore:", "e:").replace(":ecore", ":e").replace("xsi", "i").into()),
        ("m.ecore", as_cdata.into()),
        ("m.ecore", latin(clean.replace("UTF-8", "windows-1252").replace("'café'", "\u{91}café\u{92}"))),
        (
            "m.ecore",
            clean.replace(r#"xsi:type="ecore:EClass" name="Box""#, r#"name="Box" xsi:type="ecore:EClass""#).into(),
        ),
        ("m.ecore", clean.replace("'café'", "‘café’").replace(" or ", "\u{A0}or ").into()),
        ("my modèls/M.ECORE", clean.clone().into()),
        ("model.xmi", clean.clone().into()),
    ];
    for (position, (name, bytes)) in variants.into_iter().enumerate() {
        assert_eq!(tests_of(name, bytes), expected, "variant {position}");
    }
}

#[test]
fn what_is_no_model_is_named() {
    let conflict = boxes().replace("<eClassifiers", "<<<<<<< HEAD\n=======\n>>>>>>> theirs\n<eClassifiers");
    let cases = [
        ("", "is empty"),
        (&conflict, "Git conflict marker"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("<!DOCTYPE html><html></html>", "saved web page"),
        (&boxes()[..400], "cut short"),
        (&shelf(""), "--instance"),
        ("404: Not Found", "is no Ecore, UML or USE model"),
    ];
    for (content, words) in cases {
        Sandbox::new().write("m.ecore", content).run(&["check", "m.ecore"]).exits(2).says(words);
    }
}

#[test]
fn tests_still_find_their_model_after_both_have_moved() {
    let sandbox = Sandbox::new();
    sandbox.write("old/my models/boxes.ecore", boxes());
    let model = sandbox.path("old/my models/boxes.ecore");
    sandbox.run(&["generate", model.to_str().unwrap(), "-o", "old/tests"]).exits(0);
    std::fs::rename(sandbox.path("old"), sandbox.path("new")).unwrap();
    let test = sandbox.files("new/tests").into_iter().find(|file| file.ends_with(".xmi")).unwrap();
    let text = sandbox.read(&format!("new/tests/{test}"));
    let location = text.split("schemaLocation=\"urn:boxes ").nth(1).unwrap().split('"').next().unwrap();
    assert!(
        sandbox.path(&format!("new/tests/{test}")).with_file_name(location.replace("%20", " ")).is_file(),
        "{location}"
    );
}

#[test]
fn a_redundant_condition_is_a_warning_at_its_text() {
    let sandbox = Sandbox::new();
    sandbox.write("m.ecore", package("store", &class("Shelf", "", &attribute("load", "EInt", ""))));
    sandbox.write("m.ocl", "context Shelf\ninv heavy: load > 120 and load > 900");
    let run = sandbox.run(&["check", "m.ecore", "--ocl", "m.ocl"]).exits(0).says("m.ocl:2:12");
    run.says("`load > 900` implies `load > 120`, so this condition is redundant");
}

#[test]
fn a_value_is_shown_under_its_own_text() {
    let model = "model P class Person end association A between Person[0..1] role boss Person[*] role staff end
        constraints context Person inv free: not boss.isDefined() or boss->isEmpty()";
    let sandbox = Sandbox::new();
    sandbox.write("p.use", model).write("p.soil", "!create a, b : Person\n!insert (b, a) into A");
    let run = sandbox.cli("check p.use --instance p.soil").exits(1).says("`boss` is `b`");
    assert_eq!(run.stderr.matches("`boss` is").count(), 1, "{}", run.stderr);
}
