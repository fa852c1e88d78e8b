use rustc_hash::FxHashMap;

use super::incremental_fitness::IncrementalFitness;
use super::*;
use crate::mcdc::{Letter, Rules};
use crate::model::{ClassGraph, Place, Value, validity};
use crate::ocl::{Evaluator, Spec};
use crate::testing;

const MODEL: &str = r#"
    class Box {
        n: EInt; maybe: EIntegerObject; flag: EBooleanObject; label: EString; sizes: EInt[0..*] nonunique;
        next: Box; contains parts: Box[0..*] opposite whole; peers: Box[0..2] opposite fans; fans: Box[0..*] opposite peers;
        derived heavy: EBooleanObject := "maybe > n";
        op fits(room: EInt): EBooleanObject := "n < room or flag"
    }
    class Crate extends Box { lid: Box[1]; weight: EDouble }"#;

const CONDITIONS: [&str; 16] = [
    "n > maybe",
    "maybe = next.maybe",
    "label = 'label' or label < 'b'",
    "flag xor heavy",
    "flag implies next.flag",
    "(n > 0 and flag) = false",
    "parts->forAll(p | p.maybe >= n)",
    "parts->exists(a, b | a <> b and a.fits(b.n))",
    "peers->one(flag)",
    "parts->isUnique(maybe)",
    "parts->select(heavy)->size() = 1",
    "fans->reject(flag)->notEmpty()",
    "peers->includesAll(parts) and sizes->excludes(n)",
    "if flag then next.oclIsKindOf(Crate) else sizes->sum() / n > 1 endif",
    "let big = n > 2 in big and Crate.allInstances()->exists(weight > 0.5)",
    "whole.parts = next.parts or self.oclContainer() = next",
];

fn spec() -> Spec {
    testing::spec(MODEL, &format!("context Box inv: {}", CONDITIONS.join(" inv: ")))
}

/// Calls `visit` before each of many random edits, and lets it make the edit.
fn random_walk(spec: &Spec, mut visit: impl for<'a> FnMut(&mut Draft<'a, '_>, &dyn Fn(&mut Draft<'_, '_>))) {
    let (rules, preferences) = (Rules::new(spec), FxHashMap::default());
    let space = Space::new(spec, &rules, &preferences);
    let class = testing::class(&spec.model, "Box");
    let edit = |draft: &mut Draft<'_, '_>| {
        let slots_of = |object| {
            draft.model.all_features(draft.class_of(object)).iter().map(move |&feature| Place::Slot(object, feature))
        };
        let places: Vec<Place> =
            draft.objects().ids().take(4).flat_map(slots_of).chain([Place::Extent(class)]).collect();
        let mark = draft.mark();
        moves::mutate(draft, &places);
        draft.restore_multiplicities(&mark);
    };
    for seed in 0..12 {
        let mut draft = Draft::fresh(&space, class, class, &[], seeded(seed, "wander"));
        for _ in 0..60 {
            visit(&mut draft, &edit);
        }
    }
}

#[test]
fn a_distance_is_zero_exactly_when_the_evaluator_gives_the_letter() {
    let spec = spec();
    let mut seen = std::collections::BTreeSet::new();
    random_walk(&spec, |draft, edit| {
        edit(draft);
        let (spec, state) = (draft.space.spec, draft.scenario.state());
        let mut evaluator = Evaluator::new(spec);
        for (position, constraint) in spec.constraints.iter().enumerate() {
            let body = constraint.body.clone().unwrap();
            let mut scope = Scope::new(spec, body, draft.scenario.inputs());
            let actual = Letter::of(&evaluator.eval(state, &spec[body].expr, &mut scope.frame));
            for letter in Letter::ALL {
                let distance = distance(draft.space, &mut evaluator, state, &spec[body].expr, &mut scope, letter);
                assert!(
                    distance >= 0.0 && (distance == 0.0) == (letter == actual),
                    "{}: {letter:?} at {distance}",
                    constraint.text
                );
            }
            seen.insert((position, actual));
        }
    });
    assert!(seen.len() > 2 * CONDITIONS.len(), "{seen:?}");
}

#[test]
fn tracking_edits_gives_what_starting_over_gives() {
    let spec = spec();
    random_walk(&spec, |draft, edit| {
        let mut evaluator = Evaluator::new(draft.space.spec);
        let mut fitness = IncrementalFitness::new(None, true, draft, &mut evaluator);
        let (mark, revision, before) = (draft.mark(), fitness.revision(), fitness.violations());
        edit(draft);
        fitness.update(&mark, draft, &mut evaluator);
        let fresh = IncrementalFitness::new(None, true, draft, &mut evaluator);
        assert_eq!(fitness.violations(), fresh.violations());
        assert!((fitness.score() - fresh.score()).abs() < 1e-9);
        fitness.undo(revision);
        assert_eq!(fitness.violations(), before);
    });
}

#[test]
fn undoing_edits_restores_the_scenario() {
    random_walk(&spec(), |draft, edit| {
        draft.commit();
        let (before, mark) = (format!("{:?}", draft.scenario), draft.mark());
        for _ in 0..4 {
            edit(draft);
        }
        draft.undo(&mark);
        draft.commit();
        assert_eq!(format!("{:?}", draft.scenario), before);
        edit(draft);
    });
}

#[test]
fn a_fresh_draft_is_valid_and_its_ids_differ() {
    let spec = testing::spec(
        "class Hub { id code: EString[1]; contains ports: Port[3..5] opposite hub; tags: EString[2..*] }
         class Port { id code: EString[1]; hub: Hub[1] opposite ports; twin: Port[1] }",
        "",
    );
    let (rules, preferences) = (Rules::new(&spec), FxHashMap::default());
    let space = Space::new(&spec, &rules, &preferences);
    let port = testing::class(&spec.model, "Port");
    let draft = Draft::fresh(&space, port, port, &[], seeded(1, "port"));
    assert_eq!(validity::faults(&spec.model, draft.objects()), []);
    assert!(matches!(draft.get(draft.scenario.subject, testing::feature(&spec.model, "Port::hub")), Value::Object(_)));
}

#[test]
fn the_class_graph_knows_which_classes_can_have_objects() {
    let model = testing::model(
        "abstract class Shape {} class Frame { shape: Shape[1] } class Wall { frame: Frame[1] }
         class Doll { contains inner: Doll[1] } class Ring { next: Ring[1] }
         abstract class Tree {} class Fork extends Tree { contains sides: Tree[2] } class Tip extends Tree {}",
    );
    let graph = ClassGraph::new(&model);
    let costs = ["Frame", "Wall", "Doll", "Ring", "Fork", "Tip"].map(|name| graph.cost(testing::class(&model, name)));
    assert_eq!(costs, [None, None, None, Some(2), Some(3), Some(1)]);
    assert_eq!(
        graph.creatable(testing::class(&model, "Tree")),
        ["Tip", "Fork"].map(|name| testing::class(&model, name))
    );
}
