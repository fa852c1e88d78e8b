//! One test for each check of the verifier. Each fails if its check is removed.

use std::sync::Arc;

use serde_json::json;

use super::*;
use crate::mcdc::{Cause, DecisionId, Letter, Obligation, Vector};
use crate::model::{Scenario, Value};
use crate::ocl::{ConstraintId, ConstraintKind, Spec};
use crate::prove::{Hypotheses, ModelFacts, PairPlanner, Proof, Prover};
use crate::testing::{self, NS_URI};

const MODEL: &str = "
    class Lamp { lit: EBoolean }
    class Room { a: EInt; b: EInt; c: EInt; contains lamps: Lamp[0..2] unordered; op go(): EBoolean }";
const ROOT: DecisionId = DecisionId(0);
const TARGET: ConstraintId = ConstraintId(0);
const ONE_LIT: &str = r#"<lamps lit="true"/><lamps/>"#;

pub(crate) fn spec(ocl: &str) -> Spec {
    testing::spec(MODEL, &format!("context Room{ocl}"))
}

pub(crate) fn with_verifier<T>(spec: &Spec, work: impl FnOnce(Verifier<'_, '_>) -> T) -> T {
    let targets: Vec<_> = spec.constraint_ids().filter(|&id| spec[id].kind != ConstraintKind::Structural).collect();
    let (decisions, rules) = (Decisions::find(spec, &targets, false), Rules::new(spec));
    work(Verifier { decisions: &decisions, rules: &rules, criterion: Form::Masking, requires_clean: false })
}

fn named(verifier: &Verifier<'_, '_>, attributes: &str, contents: &str) -> NamedStates {
    let xmi = format!(r#"<m:Room xmlns:m="{NS_URI}" {attributes}>{contents}</m:Room>"#);
    NamedStates::of(&testing::read_xmi(&verifier.decisions.spec.model, &xmi).0.unwrap())
}

fn room(verifier: &Verifier<'_, '_>, attributes: &str, contents: &str) -> Scenario {
    named(verifier, attributes, contents).states
}

fn vector(letters: &str) -> Obligation {
    Obligation::Vector { decision: ROOT, vector: Vector::parse(letters).unwrap() }
}

/// What the test violates, or why it is none. It must be the same for a scenario in memory and for a stored one.
#[track_caller]
fn judge(
    verifier: Verifier<'_, '_>,
    letters: &str,
    attributes: &str,
    contents: &str,
) -> Result<Vec<String>, Rejection> {
    let titles =
        |test: &VerifiedTest| Vec::from_iter(test.violates().iter().map(|rule| rule.title(verifier.decisions.spec)));
    let named = named(&verifier, attributes, contents);
    let in_memory = verifier.test(&vector(letters), TARGET, named.states.clone()).map(|test| titles(&test));
    let call = Call { subject: named.now[0].clone(), ..Call::default() };
    let stored = Arc::new(Stored::new(named, String::new(), None, None));
    assert_eq!(
        verifier.stored_test(&vector(letters), TARGET, stored, &call).map(|test| titles(test.as_ref())),
        in_memory
    );
    in_memory
}

/// A test in which `GROWS` is false, on a call that turns this room into an empty one.
fn called_on(verifier: &Verifier<'_, '_>, attributes: &str, contents: &str) -> Result<VerifiedTest, Rejection> {
    let (earlier, later) = (named(verifier, attributes, contents), named(verifier, "", ""));
    let same = [[earlier.now[0].clone(), later.now[0].clone()]];
    let both = later.after(earlier, &same, &verifier.decisions.spec.model).unwrap();
    verifier.test(&vector("F"), TARGET, both.scenario(Default::default(), vec![Value::Bool(true)]))
}

fn violating(titles: &[&str]) -> Result<Vec<String>, Rejection> {
    Ok(titles.iter().map(|title| title.to_string()).collect())
}

/// A test for each vector, where a letter says whether `a`, `b` or `c` is positive.
pub(crate) fn tests_for(verifier: &Verifier<'_, '_>, vectors: &[&str]) -> Vec<Result<VerifiedTest, Rejection>> {
    let test = |letters: &&str| {
        let values = letters
            .chars()
            .zip("abc".chars())
            .map(|(letter, name)| format!(r#"{name}="{}" "#, u8::from(letter == 'T')));
        verifier.test(&vector(letters), TARGET, room(verifier, &values.collect::<String>(), ""))
    };
    vectors.iter().map(test).collect()
}

/// The verdict on the first condition.
fn verdict(verifier: Verifier<'_, '_>, claim: Claim, tests: &[Result<VerifiedTest, Rejection>]) -> Verdict {
    verifier.verdicts(ROOT, &[claim], tests).remove(0)
}

#[track_caller]
fn assert_open(verdict: Verdict, cause: Cause, text: &str) {
    let Verdict::Open(open) = verdict else { panic!("{verdict:?}") };
    assert!(open.cause == cause && open.message.contains(text), "{open:?}");
}

/// A real proof for the first condition. For another constraint of the same shape it is a false one.
pub(crate) fn proof_for(ocl: &str, hypotheses: Hypotheses) -> Proof {
    with_verifier(&spec(ocl), |verifier| {
        let facts = ModelFacts::new(verifier.decisions, verifier.rules);
        PairPlanner::new(Prover::new(&facts, ROOT)).proof(0, Form::Masking, hypotheses).unwrap()
    })
}

pub(crate) const REDUNDANT: &str = " inv: a > 1 and a > 9";
const GROWS: &str = "::go() : Boolean post: a > a@pre";
const INDEPENDENT: &str = " inv: a > 0 and b > 0";

#[test]
fn a_wrong_vector_is_refused() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        assert_eq!(judge(verifier, "TF", r#"a="1""#, ""), violating(&[]));
        assert_eq!(judge(verifier, "TT", r#"a="1""#, ""), Err(Rejection::ObligationNotMet(vector("TT"))));
    });
}

#[test]
fn a_masked_value_is_refused() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let obligation = Obligation::UnmaskedValue { decision: ROOT, condition: 0, letter: Letter::T };
        let meets = |values| verifier.test(&obligation, TARGET, room(&verifier, values, "")).is_ok();
        assert_eq!([r#"a="1" b="1""#, r#"a="1""#, r#"b="1""#].map(meets), [true, false, false]);
    });
}

#[test]
fn an_invalid_object_model_is_refused() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        assert_eq!(judge(verifier, "FF", "", &"<lamps/>".repeat(3)), Err(Rejection::Invalid("Room::lamps".into())));
    });
}

#[test]
fn an_undefined_decision_is_refused() {
    with_verifier(&spec(" inv: 1 / a > 0"), |verifier| {
        assert_eq!(judge(verifier, "U", "", ""), Err(Rejection::ObligationNotMet(vector("U"))));
    });
}

#[test]
fn an_evaluation_that_was_cut_short_is_refused() {
    let cut_short = |size: &str| {
        with_verifier(&spec(&format!(" inv: Sequence{{1..{size}}}->size() / b > 0 or a > 0")), |verifier| {
            judge(verifier, "UT", r#"a="1""#, "")
        })
    };
    assert_eq!(["2", "2000000000"].map(cut_short), [violating(&[]), Err(Rejection::ObligationNotMet(vector("UT")))]);
}

#[test]
fn an_invalid_state_before_is_refused() {
    with_verifier(&spec(GROWS), |verifier| {
        let with_lamps_before = |count| called_on(&verifier, "", &"<lamps/>".repeat(count)).err();
        assert_eq!([2, 3].map(with_lamps_before), [None, Some(Rejection::Invalid("Room::lamps".into()))]);
    });
}

#[test]
fn a_rule_that_is_broken_only_before_the_call_is_listed() {
    with_verifier(&spec(&format!("{GROWS}  context Room inv low: b < 5")), |verifier| {
        let count = |attributes| called_on(&verifier, attributes, "").unwrap().violates().len();
        assert_eq!(["", r#"b="7""#].map(count), [0, 1]);
    });
}

#[test]
fn a_broken_rule_of_the_notation_is_refused() {
    let mut spec = spec(" inv: a > 0  inv subsets: b = 0");
    spec.constraints[1].kind = ConstraintKind::Structural;
    with_verifier(&spec, |verifier| {
        assert_eq!(judge(verifier, "F", r#"b="1""#, ""), Err(Rejection::Invalid("Room::subsets".into())));
    });
}

#[test]
fn a_vector_that_depends_on_the_order_of_a_set_is_refused() {
    with_verifier(&spec(" inv: lamps->asSequence()->first().lit"), |verifier| {
        assert_eq!(judge(verifier, "T", "", ONE_LIT), Err(Rejection::DependsOnOrder(vector("T"))));
        assert_eq!(judge(verifier, "F", "", "<lamps/><lamps/>"), violating(&[]));
    });
}

#[test]
fn a_nested_vector_that_depends_on_the_order_of_a_set_is_refused() {
    let spec = spec(" inv: (if lamps->asSequence()->first().lit then 1 else 2 endif) > 0");
    let (decisions, rules) = (Decisions::find(&spec, &[TARGET], true), Rules::new(&spec));
    let verifier = Verifier { decisions: &decisions, rules: &rules, criterion: Form::Masking, requires_clean: false };
    let is_lit = Obligation::Vector { decision: DecisionId(1), vector: Vector::parse("T").unwrap() };
    let rejection = |lamps| verifier.test(&is_lit, TARGET, room(&verifier, "", lamps)).err();
    assert_eq!(
        [r#"<lamps lit="true"/>"#, ONE_LIT].map(rejection),
        [None, Some(Rejection::DependsOnOrder(is_lit.clone()))]
    );
}

#[test]
fn every_other_broken_rule_is_listed() {
    let ocl = " inv: a > 0  inv low: b < 5  context Lamp inv dark: not lit";
    with_verifier(&spec(ocl), |verifier| {
        assert_eq!(judge(verifier, "F", r#"b="7""#, ONE_LIT), violating(&["Room::low", "Lamp::dark"]));
    });
}

#[test]
fn the_target_is_excused_only_on_self() {
    let spec = testing::spec("class Room { a: EInt; contains rooms: Room[0..*] }", "context Room inv big: a > 0");
    with_verifier(&spec, |verifier| {
        assert_eq!(judge(verifier, "F", "", r#"<rooms a="1"/>"#), violating(&[]));
        assert_eq!(judge(verifier, "F", "", "<rooms/>"), violating(&["Room::big"]));
    });
}

#[test]
fn a_rule_that_holds_only_in_our_order_of_a_set_is_listed() {
    with_verifier(&spec(" inv: a > 0  inv first: lamps->asSequence()->first().lit"), |verifier| {
        assert_eq!(judge(verifier, "F", "", ONE_LIT), violating(&["Room::first"]));
    });
}

#[test]
fn another_precondition_that_fails_is_listed() {
    with_verifier(&spec("::go() : Boolean pre: a > 0  pre ready: b > 0"), |verifier| {
        assert_eq!(judge(verifier, "F", "", ""), violating(&["Room::ready"]));
    });
}

#[test]
fn an_unclean_test_is_refused_where_clean_ones_are_required() {
    with_verifier(&spec(" inv: a > 0  inv low: b < 5"), |verifier| {
        let verifier = Verifier { requires_clean: true, ..verifier };
        assert_eq!(judge(verifier, "F", r#"b="7""#, ""), Err(Rejection::Unclean("Room::low".into())));
        assert_eq!(judge(verifier, "F", "", ""), violating(&[]));
    });
}

#[test]
fn a_call_on_an_object_that_the_file_lacks_is_refused() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let stored = Arc::new(Stored::new(named(&verifier, "", ""), String::new(), None, None));
        let call = Call { subject: "//@lamps.0".to_owned(), ..Call::default() };
        assert_eq!(verifier.stored_test(&vector("FF"), TARGET, stored, &call).err(), Some(Rejection::BadCall));
    });
}

/// Whether the target can be called so on a room with one lamp, which is also the state before if `has_before`.
fn accepts_call(verifier: Verifier<'_, '_>, call: serde_json::Value, has_before: bool) -> bool {
    let mut states = named(&verifier, "", "<lamps/>");
    if has_before {
        let same = Vec::from_iter(states.now.iter().map(|name| [name.clone(), name.clone()]));
        states = states.clone().after(states, &same, &verifier.decisions.spec.model).unwrap();
    }
    let (stored, call) = (Stored::new(states, String::new(), None, None), serde_json::from_value(call).unwrap());
    verifier.stored_test(&vector("F"), TARGET, Arc::new(stored), &call).err() != Some(Rejection::BadCall)
}

#[test]
fn a_call_on_an_object_of_another_class_is_refused() {
    with_verifier(&spec(" inv: a > 0"), |verifier| {
        let on = |subject| accepts_call(verifier, json!({"self": subject}), false);
        assert_eq!(["/", "//@lamps.0"].map(on), [true, false]);
    });
}

#[test]
fn only_a_postcondition_has_a_state_before() {
    for (ocl, needs_before) in [(" inv: a > 0", false), (GROWS, true)] {
        with_verifier(&spec(ocl), |verifier| {
            let with = |has_before| accepts_call(verifier, json!({"self": "/", "result": true}), has_before);
            assert_eq!([needs_before, !needs_before].map(with), [true, false], "{ocl}");
        });
    }
}

#[test]
fn an_argument_that_no_caller_can_pass_is_refused() {
    let model = "class Lamp {} class Room { contains lamps: Lamp[*]; op dim(level: EByte, lamp: Lamp): EBoolean }";
    let spec = testing::spec(model, "context Room::dim(level : Integer, lamp : Lamp) : Boolean pre: level > 9");
    with_verifier(&spec, |verifier| {
        let with = |arguments| accepts_call(verifier, json!({"self": "/", "arguments": arguments}), false);
        let of = |level: &str, lamp: &str| json!({"level": {"int": level}, "lamp": {"object": lamp}});
        assert!(with(of("1", "//@lamps.0")));
        assert!(!with(of("128", "//@lamps.0")), "out of range");
        assert!(!with(of("1", "/")), "of another class");
        assert!(!with(json!({"level": {"int": "1"}})), "missing");
    });
}

#[test]
fn an_argument_with_too_many_items_is_refused() {
    let model = "class Lamp {} class Room { contains lamps: Lamp[*]; op dim(levels: EInt[0..2]): EBoolean }";
    let spec = testing::spec(model, "context Room::dim(levels : OrderedSet(Integer)) : Boolean pre: levels->isEmpty()");
    with_verifier(&spec, |verifier| {
        let with = |count: i32| {
            let items = Vec::from_iter((0..count).map(|level| json!({"int": level.to_string()})));
            let levels = json!({"kind": "OrderedSet", "items": items});
            accepts_call(verifier, json!({"self": "/", "arguments": {"levels": levels}}), false)
        };
        assert_eq!([2, 3].map(with), [true, false]);
    });
}

#[test]
fn states_whose_objects_do_not_correspond_are_refused() {
    with_verifier(&spec(GROWS), |verifier| {
        let joins = |same: &[[&str; 2]]| {
            let states = named(&verifier, "", "<lamps/><lamps/>");
            let same = Vec::from_iter(same.iter().map(|names| names.map(str::to_owned)));
            states.clone().after(states, &same, &verifier.decisions.spec.model).is_some()
        };
        assert!(joins(&[["/", "/"], ["//@lamps.0", "//@lamps.1"]]));
        assert!(!joins(&[["/", "//@lamps.0"]]), "of two classes");
        assert!(!joins(&[["//@lamps.0", "//@lamps.0"], ["//@lamps.0", "//@lamps.1"]]), "twice");
        assert!(!joins(&[["//@lamps.7", "//@lamps.0"]]), "unknown");
    });
}

#[test]
fn a_pair_has_its_true_test_first() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let Verdict::Covered(covered) = verdict(verifier, Claim::Pair([0, 1]), &tests_for(&verifier, &["FT", "TT"]))
        else {
            panic!()
        };
        assert_eq!((covered.form(), covered.pair()), (Form::UniqueCause, [1, 0]));
    });
}

#[test]
fn a_pair_that_is_none_is_refused() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let tests = tests_for(&verifier, &["TT", "FF"]);
        assert_open(verdict(verifier, Claim::Pair([0, 1]), &tests), Cause::NotReproduced, "no pair");
    });
}

#[test]
fn a_pair_of_too_weak_a_form_is_refused() {
    with_verifier(&spec(" inv: a > 0 and (b > 0 or c > 0)"), |verifier| {
        let tests = tests_for(&verifier, &["TTF", "FFT"]);
        assert!(matches!(verdict(verifier, Claim::Pair([0, 1]), &tests), Verdict::Covered(_)));
        let strict = Verifier { criterion: Form::UniqueCause, ..verifier };
        assert_open(verdict(strict, Claim::Pair([0, 1]), &tests), Cause::NotReproduced, "only a masking pair");
    });
}

#[test]
fn a_pair_with_a_refused_test_is_refused() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let mut tests = tests_for(&verifier, &["TT"]);
        tests.push(Err(Rejection::Unreadable("it is empty".to_owned())));
        assert_open(verdict(verifier, Claim::Pair([0, 1]), &tests), Cause::NotReproduced, "it is empty");
    });
}

#[test]
fn the_pair_of_another_decision_is_refused() {
    with_verifier(&spec(" inv: a > 0  inv: b > 0"), |verifier| {
        let other =
            verifier.verdicts(DecisionId(1), &[Claim::Pair([0, 1])], &tests_for(&verifier, &["T", "F"])).remove(0);
        assert_open(other, Cause::NotReproduced, "another decision");
    });
}

#[test]
fn a_sound_proof_is_accepted() {
    with_verifier(&spec(REDUNDANT), |verifier| {
        let claim = Claim::Proof(proof_for(REDUNDANT, Hypotheses::default()));
        assert!(matches!(verdict(verifier, claim, &tests_for(&verifier, &["FF"])), Verdict::Proved(_)));
    });
}

#[test]
fn a_pair_for_a_proved_condition_is_an_internal_error() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let claim = Claim::Proof(proof_for(REDUNDANT, Hypotheses::default()));
        let tests = tests_for(&verifier, &["TT", "FT"]);
        assert_open(verdict(verifier, claim, &tests), Cause::InternalError, "TT and FT are a pair");
    });
}

#[test]
fn a_test_that_a_proof_rules_out_is_an_internal_error() {
    with_verifier(&spec(INDEPENDENT), |verifier| {
        let claim = Claim::Proof(proof_for(REDUNDANT, Hypotheses::default()));
        let tests = tests_for(&verifier, &["FT"]);
        assert_open(verdict(verifier, claim, &tests), Cause::InternalError, "rules out the verified test FT");
    });
}

#[test]
fn a_proof_that_leaves_a_pair_is_an_internal_error() {
    with_verifier(&spec(" inv: a > 1 or a > 9"), |verifier| {
        let claim = Claim::Proof(proof_for(REDUNDANT, Hypotheses::default()));
        assert_open(verdict(verifier, claim, &[]), Cause::InternalError, "does not rule out every pair");
    });
}

#[test]
fn a_proof_for_clean_tests_counts_only_where_they_are_required() {
    let ocl = " inv: a > 0  inv: a > 5";
    with_verifier(&spec(ocl), |verifier| {
        let claim = Claim::Proof(proof_for(ocl, Hypotheses { clean: true, premises: false }));
        assert!(matches!(
            verdict(Verifier { requires_clean: true, ..verifier }, claim.clone(), &[]),
            Verdict::Proved(_)
        ));
        assert_open(verdict(verifier, claim, &[]), Cause::InternalError, "only for clean tests");
    });
}

#[test]
fn a_proof_that_needs_a_premise_proves_nothing() {
    with_verifier(&spec(" inv: go()"), |verifier| {
        let claim = Claim::Proof(proof_for(" inv: go()", Hypotheses { clean: false, premises: true }));
        assert_open(verdict(verifier, claim, &[]), Cause::NoBody, "`Room::go`");
    });
}

#[test]
fn a_rule_that_cannot_be_evaluated_is_listed() {
    let model = "class Room { a: EInt; derived doors: EInt[0..3] }";
    let spec = testing::spec(
        model,
        "context Room inv: a > 0  context Room::doors : OrderedSet(Integer) derive: Sequence{1..2000000000}->asOrderedSet()",
    );
    with_verifier(&spec, |verifier| assert_eq!(judge(verifier, "F", "", ""), violating(&["Room::doors"])));
}

#[test]
fn measuring_passes_over_a_vector_that_depends_on_the_order_of_a_set() {
    with_verifier(&spec(" inv: lamps->asSequence()->first().lit"), |verifier| {
        let meter = CoverageMeter::new(verifier.decisions, [ROOT]);
        let counts = |lamps| {
            let scenario = room(&verifier, "", lamps);
            [meter.on_every_object(&scenario.objects).len(), meter.on_call(TARGET, &scenario).len()]
        };
        assert_eq!([ONE_LIT, "<lamps/><lamps/>"].map(counts), [[0, 0], [1, 1]]);
    });
}

#[test]
fn a_large_object_model_must_be_valid_and_clean() {
    with_verifier(&spec(" inv low: a < 5"), |verifier| {
        let flaw = |attributes, lamps| first_flaw(verifier.rules, &room(&verifier, attributes, lamps).objects);
        assert_eq!(flaw("", ""), None);
        assert_eq!(flaw(r#"a="7""#, "").as_deref(), Some("Room::low"));
        assert_eq!(flaw("", "<lamps/><lamps/><lamps/>").as_deref(), Some("Room::lamps"));
    });
}
