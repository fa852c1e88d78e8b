//! Conditions that look infeasible, but are not.

use serde_json::Value as Json;

use crate::aircraft::{decision, items, with_rules};
use crate::sandbox::Sandbox;

/// The cause, or else the status, of each condition.
fn verdicts(sandbox: &Sandbox, name: &str, place: usize) -> Vec<String> {
    let verdict =
        |condition: &Json| condition.get("cause").unwrap_or(&condition["status"]).as_str().unwrap().to_owned();
    items(&decision(&sandbox.json("out/report.json"), name, place)["conditions"]).iter().map(verdict).collect()
}

fn generated_from_use(constraints: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let model = "model M class A attributes i : Integer r : Real operations f(z : Set(Integer)) end constraints";
    sandbox.write("m.use", format!("{model} {constraints}")).cli("generate m.use -o out --budget 500").exits(0);
    sandbox
}

#[test]
fn a_caller_with_an_error_may_pass_anything() {
    let with = |caller: &str, code| {
        let sandbox = with_rules(&format!(
            "context Aircraft def: inRange(x : Integer) : Boolean = x > 0 and x < 100 and x < 200
             def: relay(x : Integer) : Boolean = inRange(x)
             inv one: altitude > 0 implies inRange(altitude) {caller}"
        ));
        sandbox.cli("generate rules.ocl --only *::one -o out").exits(code);
        verdicts(&sandbox, "one", 1)
    };
    assert_eq!(with("", 0), ["infeasible", "covered", "infeasible"]);
    assert_eq!(with("inv two: altitud > 0", 1), ["infeasible", "covered", "infeasible"]);
    for caller in ["inv two: inRange(altitud)", "inv two: relay(1 +)", "def: g() : Boolean = inRange(altitud) inv: g()"]
    {
        assert_eq!(with(caller, 1), ["broken-body", "covered", "infeasible"], "{caller}");
    }
}

#[test]
fn an_initial_value_is_no_derivation_if_what_it_reads_can_change() {
    let with = |initial: &str| {
        let sandbox = with_rules(&format!(
            "context Engine::first : Integer init: {initial} context Engine inv same: first = {initial}"
        ));
        let attribute = r#"<eStructuralFeatures xsi:type="ecore:EAttribute" name="first" changeable="false"
            eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>"#;
        sandbox.add_to_engine(attribute);
        sandbox.cli("generate rules.ocl --only *::same -o out").exits(0);
        verdicts(&sandbox, "same", 0)
    };
    assert_eq!(with("temperature"), ["assumption"]);
    assert_eq!(with("20 + 1"), ["infeasible"]);
}

#[test]
fn equal_numbers_may_differ_in_type() {
    for rest in [
        "Sequence{i, r}->select(x | x.oclIsKindOf(Integer))->size() = 1",
        "Sequence{i, r}->reject(x | x.toString() = i.toString())->size() = 1",
        "(Sequence{i, r}->selectByKind(Integer)->includes(i) and Sequence{i, r}->selectByKind(Integer)->size() = 1) = true",
        "(Sequence{r, r + 1}->includes(i) and Sequence{r, r + 1}->forAll(x | not x.oclIsKindOf(Integer))) = true",
    ] {
        let sandbox = generated_from_use(&format!("context A inv c: i = r and {rest}"));
        assert_ne!(verdicts(&sandbox, "c", 0)[0], "infeasible", "{rest}");
    }
}

#[test]
fn a_call_may_have_what_no_test_gives_it() {
    let sandbox = generated_from_use(
        "context A::f(z : Set(Integer)) pre given: z.isDefined() post made: self.oclIsNew() implies i > 0",
    );
    assert_eq!(verdicts(&sandbox, "given", 0), ["assumption"]);
    assert_eq!(verdicts(&sandbox, "made", 0), ["self-lifetime"; 2]);
}

#[test]
fn an_internal_error_fails_the_run_and_no_update_hides_it() {
    let sandbox = with_rules("context Engine inv warm: temperature > 7");
    sandbox.cli("generate rules.ocl --only *warm -o out --update").exits(0);
    // No proof of ours is known to be false, so the earlier report has to say that one was.
    let mut report = sandbox.json("out/report.json");
    let condition = &mut report["constraints"][0]["decisions"][0]["conditions"][0];
    condition["cause"] = "internal-error".into();
    condition["message"] = "it was proved infeasible, but the verified tests T and F are a pair for it".into();
    sandbox.write("out/report.json", report.to_string());

    sandbox.cli("generate rules.ocl --only *warm -o out --update").exits(1).says("verify::internal_error");
    assert_eq!(sandbox.json("out/report.json")["summary"]["covered"], 0);
}

#[test]
fn advice_does_not_ask_for_a_test_that_was_supplied() {
    let sandbox = Sandbox::new();
    let rule = "context A inv t: y > 0 or (x > 120 and x > 900)";
    sandbox.write("m.use", format!("model M class A attributes x : Integer y : Integer end constraints {rule}"));
    for (name, x, y) in [("FTT", 999, 0), ("TTT", 999, 1), ("FFF", 0, 0)] {
        sandbox.write(&format!("i/{name}.soil"), format!("!create a : A\n!set a.x := {x}\n!set a.y := {y}\n"));
    }
    sandbox.cli("coverage m.use --instance i -o out").exits(0);
    let report = sandbox.json("out/report.json");
    assert_eq!(decision(&report, "t", 0)["conditions"][2]["message"], "a test with FTF would make a pair");
}
