use std::ops::ControlFlow::Continue;

use super::cases::similarity;
use super::*;
use crate::mcdc::{DecisionId, Decisions, Rules, observe};
use crate::paper::PairSet;
use crate::testing::{self, GCS, GCS_RULES};

const AVMO: Method = Method::Avm { reuses_cases: false, reduces_ranges: false };
const AVMC: Method = Method::Avm { reuses_cases: true, reduces_ranges: false };
const AVMR: Method = Method::Avm { reuses_cases: false, reduces_ranges: true };

const SHOP: &str = r#"
    enum Kind { plain, gift, bulk }
    class Order {
        x: EInt; y: EInt; rate: EDouble; code: EString; kind: Kind; marks: EInt[0..*] nonunique; buyer: Party;
        contains lines: Line[0..*] opposite order;
        derived double: EInt := "2 * x";
        op raise(by: EInt)
    }
    class Line { count: EInt }
    abstract class Party { }
    class Person extends Party { age: EInt }
    class Firm extends Party { }"#;

fn shop(body: &str) -> Spec {
    testing::spec(SHOP, &format!("context Order inv rule: {body}"))
}

fn root<'s>(spec: &'s Spec, name: &str) -> Decisions<'s> {
    Decisions::find(spec, &[spec.constraint_ids().find(|&id| spec[id].name == name).unwrap()], false)
}

fn vector(text: &str) -> Vector {
    Vector::parse(text).unwrap()
}

/// `draws` are the random constants, all of which must be used.
fn ranges(spec: &Spec, name: &str, scaling_factor: f64, draws: &[u32]) -> String {
    let mut draws = draws.iter().copied();
    let reduced = Clauses::of(spec, &root(spec, name)[DecisionId(0)]).reduce(scaling_factor, || draws.next().unwrap());
    assert_eq!(draws.next(), None);
    let short = |reduced: &Reduced| format!("{} {:?}", reduced.name.rsplit(':').next().unwrap(), reduced.range);
    reduced.iter().map(short).collect::<Vec<_>>().join(", ").replace(".0", "")
}

fn attempts(spec: &Spec, name: &str, method: Method, seed: u64) -> Vec<Attempt> {
    let (decisions, rules, preferences) = (root(spec, name), Rules::new(spec), Default::default());
    let (decision, space) = (&decisions[DecisionId(0)], Space::new(spec, &rules, &preferences));
    let is_test = |scenario: &Scenario, vector: &Vector| {
        let seen = observe(&decisions, &[DecisionId(0)], decision.constraint, scenario.state(), scenario.inputs());
        assert_eq!(seen[0].vector, *vector, "a distance of zero means that the vector is reached");
        true
    };
    let setup = Setup { method, seed, budget: BUDGET, scaling_factor: SCALING_FACTOR };
    solve(&space, decision, &PairSet::minimal(&decision.formula).rows, setup, &is_test)
}

fn unsolved(attempts: &[Attempt]) -> Vec<(String, Stop)> {
    attempts.iter().filter(|it| it.stop != Stop::Solved).map(|it| (it.vector.to_string(), it.stop)).collect()
}

#[test]
fn the_worked_examples_give_their_ranges() {
    let gcs = testing::spec(GCS, GCS_RULES);
    let with_limit_20 = testing::spec(&GCS.replace("MIN_WP_LIMIT: EInt = 10", "MIN_WP_LIMIT: EInt = 20"), GCS_RULES);
    let examples: [(&Spec, &str, f64, &[u32], &str); 15] = [
        (&gcs, "C1", 1.0, &[], "flightTime 0..=20, flightDistance 0..=2000"),
        (&gcs, "C2", 1.0, &[], "waypoints 0..=20"),
        (&gcs, "C2", 2.0, &[], "waypoints 0..=40"),
        (&with_limit_20, "C3", 1.0, &[], "waypoints 0..=240"),
        (&with_limit_20, "C3", 2.0, &[], "waypoints 0..=480"),
        (&gcs, "C4", 1.0, &[5], "distance 0..=10, minDist 0..=10"),
        (&gcs, "C4", 2.0, &[5], "distance 0..=20, minDist 0..=20"),
        (&gcs, "C5", 1.0, &[], "distance 0..=2000, minDist 0..=2000"),
        (&gcs, "C5", 2.0, &[], "distance 0..=4000, minDist 0..=4000"),
        (&gcs, "C6", 1.0, &[], "distance 0..=3000, minDist 0..=3000, maxDist 0..=3000"),
        (&gcs, "C6", 2.0, &[], "distance 0..=6000, minDist 0..=6000, maxDist 0..=6000"),
        (&gcs, "C7", 1.0, &[], "flightDistance 0..=10000"),
        (&gcs, "C8", 1.0, &[], "flightDistance 0..=1800"),
        // The paper prints [0, 10] for `distance`, against its own Equation 5.
        (&gcs, "C9", 1.0, &[5], "distance 0..=20, maxDist 0..=10, minDist 0..=10"),
        (&gcs, "C10", 1.0, &[5, 10, 15], "distance 0..=10, minDist 0..=20, maxDist 0..=30"),
    ];
    for (spec, name, scaling_factor, draws, expected) in examples {
        assert_eq!(ranges(spec, name, scaling_factor, draws), expected, "{name}");
    }
}

#[test]
fn ranges_follow_the_sign_of_the_constants() {
    for (body, expected) in [
        ("x > -7", "x -42..=0"),
        ("x = 0", "x -3..=3"),
        ("x > -7 and x < 4 and x <> 1", "x -42..=24"),
        ("x >= 0 and x < 4", "x -3..=24"),
        ("rate < 1 / 4 + 2 * 0.5", "rate 0..=7.5"),
        ("x + 30 > y + 20", "x 0..=120, y 0..=120"),
        ("let limit = 4 + 1, big = x > limit in big or lines->size() = 2", "x 0..=30, lines 0..=12"),
    ] {
        assert_eq!(ranges(&shop(body), "rule", 3.0, &[]), expected, "{body}");
    }
}

#[test]
fn clauses_depend_on_each_other_through_attributes_and_not_through_constants_or_links() {
    let shared = |spec: &Spec, name| -> Vec<(String, Vec<usize>)> {
        let found = dependencies(spec, &root(spec, name)[DecisionId(0)]);
        found.into_iter().map(|dependency| (dependency.attribute, dependency.conditions)).collect()
    };
    let gcs = testing::spec(GCS, GCS_RULES);
    assert_eq!(shared(&gcs, "C1"), []);
    assert_eq!(shared(&gcs, "C9"), []);
    assert_eq!(shared(&gcs, "C8"), [("Mission::flightDistance".into(), vec![0, 1])]);
    assert_eq!(shared(&gcs, "C10"), [("minDist".into(), vec![0, 1]), ("maxDist".into(), vec![0, 1])]);
    assert_eq!(shared(&shop("let z = x in z > 0 and y > 0 and double < 9"), "rule"), [("Order::x".into(), vec![0, 2])]);
}

#[test]
fn similarity_counts_the_clauses_in_common() {
    assert_eq!(similarity(&vector("FTF"), &vector("TFF")), 1);
    assert_eq!(similarity(&vector("FTF"), &vector("TTF")), 2);
}

#[test]
fn fitness_breaks_a_tie_between_the_most_similar_cases() {
    // The paper's candidates for `x > 0` are -125 and 0. The third case is fitter still, but less similar.
    let repository = Repository { cases: vec![(vector("TF"), -125), (vector("FT"), 0), (vector("FF"), 1)] };
    let closest = repository.closest(&vector("TT"), |&x: &i32| Continue::<(), _>(f64::from(1 - x)));
    assert_eq!(closest, Continue(Some((&0, 1.0))));
}

#[test]
fn a_random_start_wins_unless_the_case_is_strictly_fitter() {
    assert_eq!([0.6, 0.5, 0.4].map(|random| worth_reusing(Some(((), 0.5)), random).is_some()), [true, false, false]);
}

#[test]
fn a_conflict_stalls_only_where_clauses_are_dependent() {
    let gcs = testing::spec(GCS, GCS_RULES);
    let (c1, c8) = (attempts(&gcs, "C1", AVMO, 1), attempts(&gcs, "C8", AVMO, 1));
    assert_eq!((unsolved(&c1), c1[3].evaluations), (vec![("FTF".into(), Stop::Exhausted)], BUDGET));
    assert_eq!(unsolved(&c8), [("FT".into(), Stop::Stalled)]);
    assert!((BUDGET / 2..BUDGET).contains(&c8[2].evaluations));
}

#[test]
fn cases_and_ranges_each_save_evaluations() {
    let spec = shop("x = 17 and y = 40 and rate > 2.5");
    let cost = |method| -> u64 {
        (0..10).flat_map(|seed| attempts(&spec, "rule", method, seed)).map(|it| it.evaluations).sum()
    };
    assert!(cost(AVMC) < cost(AVMO) / 2 && cost(AVMR) < cost(AVMO) / 2);
    assert!(unsolved(&attempts(&spec, "rule", Method::Random, 0)).contains(&("TTT".into(), Stop::Exhausted)));
}

#[test]
fn the_search_may_leave_a_reduced_range() {
    assert_eq!(unsolved(&attempts(&shop("x - 2 > y * y + 900"), "rule", AVMR, 0)), []);
}

#[test]
fn every_kind_of_variable_can_be_searched() {
    for body in [
        "rate = 0.125 and kind = Kind::bulk",
        "code = 'AB-7' or y = 0",
        "code.size() = 30",
        "lines->size() = 40 and x = 1",
        "lines->exists(count = 77) and marks->sum() = 12",
        "buyer <> null implies x = 2",
        "buyer->selectByKind(Person)->exists(age = 18) xor Firm.allInstances()->size() = 5",
    ] {
        assert_eq!(unsolved(&attempts(&shop(body), "rule", AVMO, 2)), [], "{body}");
    }
    let post = testing::spec(SHOP, "context Order::raise(by : Integer) post rule: x = x@pre + by and by > 50");
    assert_eq!(unsolved(&attempts(&post, "rule", AVMO, 2)), []);
}
