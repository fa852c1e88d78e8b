//! Past a limit there is a message and no verdict, and the other constraints go on.

use crate::aircraft::items;
use crate::check::{attribute, class, package};
use crate::sandbox::Sandbox;

/// `rules` are on a class `A` that also has `members`. The invariant that follows them is harmless.
fn with_rules(members: &str, rules: &str) -> Sandbox {
    let features = attribute("x", "EInt", "") + &attribute("s", "EString", "") + &parts("bs", "B", 0) + members;
    let classes = class("A", "", &features) + &class("B", "", &attribute("y", "EInt", ""));
    let sandbox = Sandbox::new();
    sandbox.write("m.ecore", package("m", &classes)).write("a.xmi", r#"<m:A xmlns:m="urn:m"/>"#);
    sandbox.write("m.ocl", format!("import 'm.ecore' context A {rules} context B inv fine: y > 0"));
    sandbox
}

fn parts(name: &str, class: &str, least: u32) -> String {
    let bounds = format!(r#"lowerBound="{least}" upperBound="-1" containment="true""#);
    format!(r##"<eStructuralFeatures xsi:type="ecore:EReference" name="{name}" eType="#//{class}" {bounds}/>"##)
}

fn chain(length: usize) -> String {
    format!("inv long: {}", (0..length).map(|number| format!("x <> {number}")).collect::<Vec<_>>().join(" and "))
}

/// Generates, and gives what the report says of the first constraint. The second must be covered.
#[track_caller]
fn first_constraint(sandbox: &Sandbox, code: i32) -> serde_json::Value {
    sandbox.cli("generate m.ocl -o out --budget 100").exits(code);
    let report = sandbox.json("out/report.json");
    assert_eq!(report["constraints"][1]["decisions"][0]["conditions"][0]["status"], "covered");
    report["constraints"][0].clone()
}

#[track_caller]
fn assert_is_left_unknown(sandbox: &Sandbox, words: &str) {
    for condition in items(&first_constraint(sandbox, 0)["decisions"][0]["conditions"]) {
        assert!(condition["status"] == "unknown" && condition["cause"] == "limit", "{condition}");
        assert!(condition["message"].as_str().unwrap().contains(words), "{condition}");
    }
}

#[test]
fn ocl_that_is_too_long_or_too_deep_has_an_error() {
    let cases = [
        (chain(20_000), "more than 10000 operations"),
        (format!("inv: {}x > 0{}", "(".repeat(50_000), ")".repeat(50_000)), "more than 1000 levels"),
        ("inv: x < 1e999999999".to_owned(), "too many digits"),
    ];
    for (rules, words) in cases {
        let sandbox = with_rules("", &rules);
        assert!(first_constraint(&sandbox, 1)["error"].as_str().unwrap().contains(words), "{words}");
        sandbox.cli("check m.ocl").exits(1).says("2 constraints, 1 with an error");
    }
}

#[test]
fn too_many_conditions_get_no_tests_but_are_evaluated() {
    let sandbox = with_rules("", &chain(5000));
    assert_is_left_unknown(&sandbox, "5000 conditions, and the limit is 500");
    sandbox.cli("check m.ocl --instance a.xmi").exits(1).says("mcdc::limit").says("breaks `A::long`");
    sandbox.cli("plan m.ocl").exits(1).says("`A::long` is left out").says("B::fine");

    let beside = with_rules("", &format!("{} inv beside: x > 7", chain(5000)));
    assert_is_left_unknown(&beside, "5000 conditions");

    let branches: String = (0..900).map(|number| format!("if x = {number} then 1 else ")).collect();
    let sandbox = with_rules("", &format!("inv: {branches} 0 {} > 0", "endif ".repeat(900)));
    assert_is_left_unknown(&sandbox, "901 conditions");
    assert_eq!(sandbox.cli("check m.ocl").exits(0).stderr.matches("mcdc::limit").count(), 1);
}

#[test]
fn too_deep_a_nest_of_calls_or_iterators_gets_no_tests() {
    let calls: String = (0..400).map(|at| format!("def: d{at} : Boolean = d{} ", at + 1)).collect();
    assert_is_left_unknown(
        &with_rules("", &format!("inv: d0 {calls} def: d400 : Boolean = x > 0")),
        "chain of 401 calls",
    );
    let loops: String = (0..60).map(|at| format!("bs->forAll(b{at} | ")).collect();
    assert_is_left_unknown(&with_rules("", &format!("inv: {loops} x > 0 {}", ")".repeat(60))), "50 iterators");
}

#[test]
fn too_long_a_condition_gets_no_tests_but_is_evaluated() {
    let next = r##"<eStructuralFeatures xsi:type="ecore:EReference" name="next" eType="#//A"/>"##;
    for chain in ["x + ".repeat(2600), "next.".repeat(5100)] {
        let sandbox = with_rules(next, &format!("inv long: {chain}x > 5"));
        sandbox.cli("check m.ocl --instance a.xmi").exits(1).says("breaks `A::long`");
        assert_is_left_unknown(&sandbox, "5000 operators and operands");
    }
}

#[test]
fn an_evaluation_that_is_cut_short_is_no_verdict() {
    let cases = [
        ("def: f(n : Integer) : Boolean = f(n + 1) inv: f(x)", "recursion depth"),
        ("inv: Sequence{1..2000000000}->size() > x", "collection size"),
        ("inv: Sequence{1..60}->iterate(i; a : String = 'ab' | a + a).size() > x", "the limit on"),
        ("inv: x * 1e99999 < 1e-99999", "number size"),
        (&format!(r"inv: '{}'.matches('(a*)*\\1b') or x > 0", "a".repeat(45)), "backtracking"),
    ];
    for (rules, words) in cases {
        let sandbox = with_rules("", rules);
        assert_is_left_unknown(&sandbox, words);
        sandbox.cli("check m.ocl --instance a.xmi").exits(0).says("cannot be checked");
    }
    // `check` would take all its steps, which is slow without optimisation.
    let doubling = "def: f(n : Integer) : Integer = if n < 2 then 1 else f(n - 1) + f(n - 2) endif inv: f(80) > x";
    assert_is_left_unknown(&with_rules("", doubling), "evaluation steps");
}

#[test]
fn a_test_that_would_be_too_large_names_the_limit() {
    assert_is_left_unknown(&with_rules("", "inv: bs->size() > 1000000"), "5000 objects");
    assert_is_left_unknown(&with_rules("", "inv: 1000000000 < s.size()"), "100000 characters");
    for members in [parts("cs", "B", 100_000), attribute("ns", "EInt", r#"lowerBound="100000" upperBound="-1""#)] {
        assert_is_left_unknown(&with_rules(&members, "inv: x > 0"), "5000 objects");
    }
}

#[test]
fn a_size_limit_is_named_wherever_the_search_meets_it() {
    assert_is_left_unknown(&with_rules("", "def: most : Integer = 9000 inv: bs->size() > most"), "5000 objects");
    assert_is_left_unknown(&with_rules("", "inv: s.size() - 5 > 1000 * 1000"), "100000 characters");
    let beside = first_constraint(&with_rules("", "inv: bs->size() > 9000 and x > 0"), 0);
    assert_eq!(beside["decisions"][0]["conditions"][1]["cause"], "limit");
}

#[test]
fn a_size_limit_that_is_not_in_the_way_is_no_cause() {
    // No cube is 33, so no search gets as far as asking for so long a string.
    let rules = "inv: if x * x * x = 33 then s.size() > 1000000000 else false endif";
    let decisions = &first_constraint(&with_rules("", rules), 0)["decisions"];
    let on_size = items(decisions).iter().find(|decision| decision["ocl"] == "s.size() > 1000000000").unwrap();
    assert_eq!(on_size["conditions"][0]["cause"], "budget");
}

#[test]
fn cycles_of_containment_and_derivation_are_named() {
    with_rules(&parts("inner", "A", 1), "inv: x > 0").cli("check m.ocl").says("class `A` can have no valid object");
    let sandbox = with_rules("", "def: p : Integer = q + 1 def: q : Integer = p + 1 inv: p > x");
    sandbox.cli("check m.ocl").exits(1).says("derived from each other");
    assert_eq!(first_constraint(&sandbox, 1)["decisions"][0]["conditions"][0]["status"], "unsupported");
}

#[test]
fn too_many_objects_are_not_instantiated() {
    with_rules("", "inv: x > 0").cli("instantiate m.ocl -o big.xmi --objects 1000001").exits(2).says("to 1000000");
}

#[test]
fn too_deep_a_nesting_of_states_is_an_error() {
    let open: String =
        (0..110).map(|n| format!(r#"<region><subvertex xmi:type="uml:State" xmi:id="s{n}" name="S{n}">"#)).collect();
    let model = format!(
        r#"<uml:Model xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmlns:xmi="http://www.omg.org/XMI" name="m">
        <packagedElement xmi:type="uml:Class" xmi:id="A" name="A"><ownedBehavior xmi:type="uml:StateMachine" xmi:id="M">
        {open}{}</ownedBehavior></packagedElement></uml:Model>"#,
        "</subvertex></region>".repeat(110)
    );
    Sandbox::new().write("m.uml", model).cli("check m.uml").says("100 levels");
}
