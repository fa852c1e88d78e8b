//! `eval`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const MODEL: &str = r##"<ecore:EPackage xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xmlns:ecore="http://www.eclipse.org/emf/2002/Ecore" name="m" nsURI="urn:m" nsPrefix="m">
  <eClassifiers xsi:type="ecore:EClass" name="Box">
    <eStructuralFeatures xsi:type="ecore:EAttribute" name="mass"
        eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>
    <eStructuralFeatures xsi:type="ecore:EReference" name="boxes" eType="#//Box" upperBound="-1" containment="true"/>
  </eClassifiers>
</ecore:EPackage>"##;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("m.ecore", MODEL).write("i.xmi", r#"<m:Box xmlns:m="urn:m" mass="9"><boxes mass="2"/></m:Box>"#);
    sandbox
}

#[test]
fn one_expression_gives_its_value_or_says_why_not() {
    let sandbox = sandbox();
    let eval = |more: &[&str]| sandbox.run(&[&["eval", "m.ecore", "--instance", "i.xmi"], more].concat());
    assert_eq!(eval(&["-mass / 2"]).exits(0).stdout, "{\"real\":\"-4.5\"}\n");
    assert_eq!(eval(&["--self", "//@boxes.0", "oclContainer()"]).exits(0).stdout, "{\"object\":\"/\"}\n");
    eval(&["mass / 7"]).exits(0).says("rounded quotient");
    eval(&["mas"]).exits(1).says("`mass`");
    eval(&["--self", "//@boxes.1", "mass"]).exits(2).says("no object at `//@boxes.1`");
    assert_eq!(eval(&["Set{1..1000000000}"]).exits(1).says("collection size").stdout, "");
}

#[test]
fn a_batch_goes_on_after_a_bad_line() {
    let sandbox = sandbox();
    let lines = [
        r#"{"id": 1, "self": "//@boxes.0", "ocl": "mass"}"#,
        r#"{"id": "broken""#,
        "",
        r#"{"id": 2, "self": null, "ocl": "mass"}"#,
        r#"{"id": 3, "ocl": "Box.allInstances()->size() = 2", "repeat": 10}"#,
        r#"{"id": 4, "ocl": "Set{1..1000000000}"}"#,
    ];
    sandbox.write("q.jsonl", lines.join("\r\n"));
    let run = sandbox.run(&["eval", "m.ecore", "--instance", "i.xmi", "--batch", "q.jsonl"]).exits(1).says("q.jsonl:2");
    let replies: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let answers: Vec<_> = replies.iter().map(|reply| json!([reply["id"], reply["value"]])).collect();
    assert_eq!(json!(answers), json!([[1, {"int": "2"}], [2, "rejected"], [3, true], [4, "unknown"]]));
    assert!(replies[2]["perSecond"].is_u64());
}
