//! What the evaluator says beside the value.

use super::super::limits::*;
use super::*;

#[track_caller]
fn check(flag: fn(Incidents) -> bool, raised: &[&str], quiet: &[&str]) {
    let railway = Railway::new("");
    for ocl in raised {
        assert!(flag(railway.run(ocl).1), "{ocl}");
    }
    for ocl in quiet {
        assert_eq!(railway.run(ocl).1, Incidents::default(), "{ocl}");
    }
}

#[test]
fn the_order_of_a_set_is_noted_where_it_counts() {
    let raised = [
        "trains->any(true)",
        "trains->asSequence()",
        "trains->iterate(train; last : Train = null | train)",
        "trains->sortedBy(at.km)",
        "Sequence{Set{1, 2}}->flatten()",
        "Sequence{1}->collect(Set{1, 2})",
        "Set{0, 1, 2}->one(n | 2.div(n) > 0)",
        "stops->asSet()->closure(next)",
    ];
    let quiet = [
        "trains->any(oclIsKindOf(Freight))",
        "stops->any(true)",
        "trains->sortedBy(axles())",
        "Bag{1, 1}->asSequence()",
        "trains->exists(crew > 0 or true)",
        "stops->first()->closure(next)",
    ];
    check(|incidents| incidents.unordered, &raised, &quiet);
}

#[test]
fn quirks_and_rounding_are_noted() {
    let raised = [
        "1 / 7",
        "-2147483648 + -2147483648",
        "1 + 9223372036854775807",
        "stops->last().next.oclIsKindOf(Stop)",
        "let train : Train = null in train.axles()",
        "Tuple{part = null}.part",
        "'km'.toInteger()",
        "'𝄞'.size()",
        "Sequence{1, 0}->any(n | 1.div(n) = 1)",
        "Light::red.toString()",
        "Sequence{0.5, 1 / 2}->isUnique(n | n)",
        "Set{0.5}->includes(1 / 2)",
        "stops->at(4294967297)",
    ];
    check(
        |incidents| incidents.quirk,
        &raised,
        &["1 / 8", "'12'.toInteger()", "'ü'.size()", "12.toString()", "stops->at(4)"],
    );
}

#[test]
fn what_is_implemented_elsewhere_is_noted() {
    let quiet = ["GAUGE", "true or native() > 0", "stops->any(km = 0 or km = 1).km"];
    check(|incidents| incidents.no_body(), &["native()", "serial"], &quiet);
}

#[test]
fn each_limit_ends_evaluation_and_no_value_survives_it() {
    let railway = Railway::new("");
    let mut evaluator = Evaluator::new(&railway.spec);
    evaluator.step_limit = 5_000_000;
    for (ocl, limit) in [
        ("Set{1..900}->forAll(a, b, c | true)", STEPS),
        ("sumTo(-1) > 0", RECURSION),
        ("Sequence{1..99999999999999999999}->isEmpty()", COLLECTION_SIZE),
        ("Sequence{1..200}->iterate(n; all : OclAny = 0 | Sequence{all}) = 0", COLLECTION_SIZE),
        ("Sequence{1..99}->iterate(n; text : String = 'x' | text + text) = ''", STEPS),
        ("Sequence{1..5}->iterate(n; text : String = 'xxx' | text.substituteAll('x', text)) = ''", STRING_SIZE),
        ("Sequence{1..99}->iterate(n; power : Integer = 3 | power * power) = 0", NUMBER_SIZE),
        ("'a'.matches('(?x) a')", PATTERN),
    ] {
        evaluator.incidents = Incidents::default();
        let value = on_line(&mut evaluator, (&railway.objects).into(), &railway.compile(&format!("({ocl}) or true")));
        assert_eq!((value, evaluator.incidents.limit), (Value::Invalid, Some(limit)), "{ocl}");
    }
    assert_eq!(on_line(&mut evaluator, (&railway.objects).into(), &railway.compile("sumTo(3)")), Value::Int(6));
}

#[test]
fn a_call_that_repeats_itself_is_cut_at_once() {
    let railway = Railway::new("");
    let mut evaluator = Evaluator::new(&railway.spec);
    on_line(&mut evaluator, (&railway.objects).into(), &railway.compile("forever(1)"));
    assert_eq!(evaluator.incidents.limit, Some(RECURSION));
    assert!(evaluator.steps < 100, "{}", evaluator.steps);
}
