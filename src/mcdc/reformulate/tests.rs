use std::collections::BTreeMap;

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::mcdc::{Vector, observe};
use crate::model::{ObjectId, ObjectModel, State, Type, Value};
use crate::ocl::{Body, Evaluator, Expr};
use crate::paper::PairSet;
use crate::source::Snippet;
use crate::testing;

const MODEL: &str = r#"
    class Node {
        n: EInt; maybe: EIntegerObject; flag: EBooleanObject; next: Node; kids: Node[0..*];
        derived odd: EBooleanObject := "n > 0 and maybe > 0";
        op above(n: EInt): EBooleanObject := "self.n > n or flag";
        op down(steps: EInt): EBoolean := "if steps = 0 then flag = true else next.down(steps - 1) endif"
    }
    class Leaf extends Node { size: EInt; op above(n: EInt): EBooleanObject := "size > n xor maybe = 1" }"#;

fn spec_of(body: &str) -> Spec {
    testing::spec(MODEL, &format!("context Node inv rule: {body}"))
}

fn all_decisions(spec: &Spec) -> Decisions<'_> {
    Decisions::find(spec, &[ConstraintId(0)], true)
}

fn negation(condition: &str) -> String {
    let spec = spec_of(condition);
    reformulate(&spec, &all_decisions(&spec)[DecisionId(0)], &[Letter::F])
}

fn compiled(spec: &Spec, text: &str) -> Body {
    let context = Type::Class(testing::class(&spec.model, "Node"));
    ocl::compile_query(spec, Some(context), &[], Snippet::synthetic(text))
        .unwrap_or_else(|errors| panic!("{text}: {errors:?}"))
}

fn letter(spec: &Spec, body: &Body, expr: &Expr, objects: &ObjectModel) -> Letter {
    Letter::of(&Evaluator::new(spec).eval(objects.into(), expr, &mut body.frame([Value::Object(ObjectId(0))])))
}

fn random_nodes(spec: &Spec, rng: &mut ChaCha8Rng) -> ObjectModel {
    let (model, mut objects) = (&spec.model, ObjectModel::default());
    let feature = |name: &str| testing::feature(model, &format!("Leaf::{name}"));
    let class = |rng: &mut ChaCha8Rng| testing::class(model, if rng.random() { "Node" } else { "Leaf" });
    let nodes: Vec<ObjectId> = (0..4).map(|_| objects.create(model, class(rng))).collect();
    for &node in &nodes {
        let integers = [Value::Int(0), Value::Int(1), Value::Int(2), Value::Null];
        let flags = [Value::Bool(true), Value::Bool(false), Value::Null];
        for (name, values) in [("n", &integers[..3]), ("size", &integers[..3]), ("maybe", &integers), ("flag", &flags)]
        {
            if model.conforms(objects.class_of(node), model[feature(name)].owner) {
                objects.set(model, node, feature(name), values.choose(rng).unwrap().clone());
            }
        }
        for (name, chance) in [("next", 0.25), ("kids", 0.5)] {
            for &target in nodes.iter().filter(|_| rng.random_bool(chance)) {
                objects.link(model, node, feature(name), target);
            }
        }
    }
    objects
}

#[test]
fn c1_gives_listing_2() {
    let spec = testing::spec(testing::GCS, testing::GCS_RULES);
    let decisions = all_decisions(&spec);
    let c1 = &decisions[DecisionId(0)];
    let listing: Vec<String> =
        PairSet::minimal(&c1.formula).rows.iter().map(|row| reformulate(&spec, c1, row)).collect();
    let expected =
        [("false", "<", ">="), ("false", ">=", "<"), ("false", ">=", ">="), ("true", "<", ">=")].map(|(p, q, r)| {
            format!(
                "self.mission.oclIsUndefined() = {p} and self.mission.flightTime {q} self.uav.MAX_TIME \
             and self.mission.flightDistance {r} self.uav.MAX_RANGE"
            )
        });
    assert_eq!(listing, expected);
}

#[test]
fn negation_follows_table_2() {
    let rows = [
        ("forAll(k | k.n > 1)", "exists(k | k.n <= 1)"),
        ("exists(k | k.flag)", "forAll(k | not k.flag)"),
        ("one(k | k.n = 1)", "select(k | k.n = 1)->size() <> 1"),
        ("includes(self)", "excludes(self)"),
        ("excludes(self)", "includes(self)"),
        ("select(k | k.flag)->isEmpty()", "select(k | k.flag)->notEmpty()"),
        ("reject(k | k.flag)->isEmpty()", "reject(k | k.flag)->notEmpty()"),
        ("select(k | k.flag)->size() = 2", "select(k | k.flag)->size() <> 2"),
        ("select(k | k.flag)->size() < 2", "select(k | k.flag)->size() >= 2"),
        ("select(k | k.flag)->size() > 2", "select(k | k.flag)->size() <= 2"),
        ("select(k | k.flag)->forAll(k | k.n <> 1)", "select(k | k.flag)->exists(k | k.n = 1)"),
    ];
    for (condition, negated) in rows {
        assert_eq!(negation(&format!("kids->{condition}")), format!("self.kids->{negated}"));
    }
}

#[test]
fn row_5_names_the_complement_of_a_selection() {
    let spec = spec_of("kids->select(k | k.flag)->notEmpty()");
    assert_eq!(complements(&spec, &all_decisions(&spec)[DecisionId(0)], 0), ["self.kids->reject(k | k.flag)"]);
}

#[test]
fn what_has_no_exact_inverse_gets_a_not() {
    assert_eq!(negation("kids->one(k | k.maybe > 0)"), "not self.kids->one(k | k.maybe > 0)");
    assert_eq!(negation("kids->includesAll(kids)"), "not self.kids->includesAll(self.kids)");
    assert_eq!(negation("flag = false"), "self.flag <> false");
}

#[test]
fn a_reformulation_is_true_exactly_where_the_original_has_the_vector() {
    let conditions = [
        "flag",
        "flag = false",
        "next.flag <> true",
        "(n > 0) = true",
        "maybe < 1",
        "next.n >= n",
        "next = self",
        "odd",
        "kids->forAll(flag)",
        "kids->exists(maybe > 1)",
        "kids->forAll(a, b | a.maybe <= b.n or a.flag)",
        "kids->one(n = 1)",
        "kids->one(maybe > 0)",
        "next.kids->one(flag = true)",
        "kids->includes(next)",
        "kids.maybe->excludes(next.n)",
        "next->isEmpty()",
        "kids->select(flag)->notEmpty()",
        "kids->reject(maybe = 1)->size() > 1",
        "next.oclIsKindOf(Leaf)",
        "(let m = next.maybe in m = 1)",
        "if flag then n = 0 else next.flag endif",
        "next?.flag",
        "next.above(1)",
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let vectors: Vec<Vector> = Letter::ALL.iter().flat_map(|&a| Letter::ALL.map(|b| Vector(vec![a, b]))).collect();
    for (index, first) in conditions.into_iter().enumerate() {
        let (op, second) = (["and", "or", "xor", "implies"][index % 4], conditions.choose(&mut rng).unwrap());
        let spec = spec_of(&format!("{first} {op} not ({second})"));
        let decisions = all_decisions(&spec);
        let root = &decisions[DecisionId(0)];
        let queries: Vec<Body> =
            vectors.iter().map(|vector| compiled(&spec, &reformulate(&spec, root, vector))).collect();
        for objects in (0..150).map(|_| random_nodes(&spec, &mut rng)) {
            let actual =
                Vector(root.conditions.iter().map(|expr| letter(&spec, &spec[root.body], expr, &objects)).collect());
            for (vector, query) in vectors.iter().zip(&queries) {
                let is_true = letter(&spec, query, &query.expr, &objects) == Letter::T;
                assert_eq!(is_true, *vector == actual, "{} where the vector is {actual}", query.snippet.text);
            }
        }
    }
}

/// Each text must hold where it was observed. Where it holds elsewhere, the vector must be observed there too
/// if `is_exact`; a loop that stops early may skip an item that has it.
fn check_nested(body: &str, is_exact: bool) {
    let spec = spec_of(body);
    let decisions = all_decisions(&spec);
    let ids: Vec<DecisionId> = decisions.ids().collect();
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    let mut known = BTreeMap::new();
    for objects in (0..300).map(|_| random_nodes(&spec, &mut rng)) {
        let seen = observe(&decisions, &ids, ConstraintId(0), State::from(&objects), [Value::Object(ObjectId(0))]);
        let texts: Vec<String> =
            seen.iter().map(|observation| vector_ocl(&decisions, ConstraintId(0), observation)).collect();
        for (text, observation) in texts.iter().zip(&seen) {
            let key = (text.clone(), observation.decision, observation.vector.clone());
            known.entry(key).or_insert_with(|| compiled(&spec, text));
        }
        for ((text, decision, vector), query) in &known {
            let is_true = letter(&spec, query, &query.expr, &objects) == Letter::T;
            let is_seen = seen.iter().any(|other| other.decision == *decision && other.vector == *vector);
            assert!(is_true || !texts.contains(text), "false on its own objects: {text}");
            assert!(!is_true || is_seen || !is_exact, "true where it is not reached: {text}");
        }
    }
    assert!(ids.len() > 1 && ids.iter().all(|id| known.keys().any(|key| key.1 == *id)), "{body}");
}

#[test]
fn the_way_to_a_nested_decision_is_part_of_its_text() {
    for body in [
        "flag and kids->select(n > 0 or maybe = 0)->isEmpty()",
        "next.flag or (maybe > 0 implies (n = 1 and flag) = true)",
        "if flag then n > 0 and maybe > 0 else kids->collect(k | k.flag or k.n = 0)->includes(true) endif",
        "let a = next.n, b = a > 0 or flag in b and kids->reject(k | k.maybe = a xor b = true)->notEmpty()",
        "next.above(n) or n = 0",
        "next.odd = true",
        "kids->iterate(k; sum : Integer = 0 | if sum > 0 and k.flag = true then sum + k.maybe else sum + k.n endif) > 2",
        "self->closure(kids->select(n > 0 and flag <> false))->size() > 2",
    ] {
        check_nested(body, true);
    }
    check_nested("kids->forAll(a, b | a <> b implies a.above(b.n))", false);
    check_nested("kids->select(n > 0 or maybe > 0)->collect(odd)->includes(null)", false);
    check_nested("down(2)", false);
}

#[test]
fn a_call_is_inlined_behind_its_dispatch_test() {
    let spec = spec_of("next.above(n)");
    let decisions = all_decisions(&spec);
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    let observed = std::iter::repeat_with(|| random_nodes(&spec, &mut rng)).take(200).flat_map(|objects| {
        observe(&decisions, &[DecisionId(2)], ConstraintId(0), State::from(&objects), [Value::Object(ObjectId(0))])
    });
    let observation = observed.into_iter().find(|observation| observation.vector.to_string() == "TF").unwrap();
    assert_eq!(
        vector_ocl(&decisions, ConstraintId(0), &observation),
        "not self.next.oclIsUndefined() and self.next.oclIsKindOf(Leaf) and (let self_1 = self.next.oclAsType(Leaf) in \
         let n_1 = self.n in self_1.size > n_1 and self_1.maybe <> 1)"
    );
}

#[test]
fn only_a_condition_with_an_implicit_iterator_has_a_probe() {
    let spec = spec_of("kids->forAll(n > 0 and self.kids->exists(flag))");
    let decisions = all_decisions(&spec);
    let name = &spec[decisions[DecisionId(1)].body].variables[decisions[DecisionId(1)].locals()[0].index()].name;
    assert_eq!(probe(&decisions, DecisionId(1), 0), Some(format!("{name}.n > 0")));
    assert_eq!(probe(&decisions, DecisionId(1), 1), None);
    assert_eq!(probe(&decisions, DecisionId(0), 0), None);
}

#[test]
fn a_probe_declares_the_types_that_null_would_hide() {
    let spec = spec_of("let other = next, limit = 1 in kids->exists(n > other.n + limit)");
    let text = probe(&all_decisions(&spec), DecisionId(1), 0).unwrap();
    assert!(text.starts_with("let other : Node = other in it") && text.ends_with(".n > other.n + limit"), "{text}");
}

fn vector_ocl(decisions: &Decisions<'_>, constraint: ConstraintId, observation: &Observation) -> String {
    let body = vector_statement(decisions, constraint, observation);
    ocl::print(decisions.spec, &body, &body.expr)
}
