use rustc_hash::FxHashSet;

use super::*;
use crate::model::{Value, validity};
use crate::testing;

const PORT: &str = r#"
    enum Cargo { bulk, liquid, boxes }
    class Port { contains ships: Ship[*] opposite port; contains berths: Berth[1..*]; moored: EInt }
    class Berth { id label: EString[1]; depth: EInt }
    class Ship { number: EInt; sign: EString; draught: EInt; cargo: Cargo; home: Berth[1]; contains crew: Sailor[*] }
    class Tug extends Ship { tows: Ship }
    class Sailor { age: EInt; captain: EBoolean }
"#;

struct BuiltModel {
    spec: Spec,
    built: Built,
}

/// Whatever is built, complete or not, must be valid according to the plain evaluator.
#[track_caller]
fn build(model: &str, ocl: &str, objects: usize, counts: &[(&str, usize)]) -> BuiltModel {
    let spec = testing::spec(model, &format!("package m {ocl} endpackage"));
    let counts: Vec<_> = counts.iter().map(|&(name, count)| (testing::class(&spec.model, name), count)).collect();
    let built = instantiate(
        &spec,
        &InstanceRequest { objects, counts: &counts, seed: 1, preferences: &FxHashMap::default() },
        &(),
    );
    assert_eq!(validity::faults(&spec.model, &built.objects), []);
    assert_eq!(crate::verify::breaches(&Rules::new(&spec), &built.objects), []);
    BuiltModel { spec, built }
}

impl BuiltModel {
    #[track_caller]
    fn has_about(&self, objects: usize) -> &Self {
        let size = self.built.objects.id_limit();
        assert!(
            self.built.is_complete && size.abs_diff(objects) <= objects / 10,
            "{size} objects, {:?}",
            self.obstacles()
        );
        self
    }

    fn count(&self, class: &str) -> usize {
        self.built.objects.instances(&self.spec.model, testing::class(&self.spec.model, class)).count()
    }

    fn components(&self) -> usize {
        count_components(&self.spec.model, &self.built.objects, 0)
    }

    /// How many values an attribute takes, or how many sizes a collection does.
    fn variety(&self, title: &str) -> usize {
        let (model, objects) = (&self.spec.model, &self.built.objects);
        let feature = testing::feature(model, title);
        let value = |object| match objects.get(model, object, feature) {
            Value::Collection(collection) => Value::Int(collection.items.len() as i64),
            single => single.clone(),
        };
        objects.instances(model, model[feature].owner).map(value).collect::<FxHashSet<_>>().len()
    }

    fn obstacles(&self) -> Vec<String> {
        let describe = |obstacle: &Obstacle| {
            let rules: Vec<_> = obstacle.rules.iter().map(|rule| rule.title(&self.spec)).collect();
            format!("{}: {}", self.spec.model[obstacle.class].name, rules.join(", "))
        };
        self.built.obstacles.iter().map(describe).collect()
    }
}

#[test]
fn the_model_is_connected_and_varied() {
    let ocl = "context Ship inv: draught > 2 and draught < home.depth inv: crew->one(captain)
        context Sailor inv: age >= 16 and age <= 70";
    let outcome = build(PORT, ocl, 500, &[]);
    assert_eq!((outcome.has_about(500).components(), outcome.count("Port")), (1, 1));
    assert!(["Berth", "Tug", "Sailor"].iter().all(|class| outcome.count(class) > 30));
    for (feature, least) in
        [("Sailor::age", 30), ("Ship::draught", 10), ("Ship::cargo", 3), ("Ship::crew", 3), ("Tug::tows", 10)]
    {
        assert!(outcome.variety(feature) >= least, "{feature} has {}", outcome.variety(feature));
    }
}

#[test]
fn keys_are_unique_across_rounds() {
    let ocl = "context Ship inv: Ship.allInstances()->isUnique(number) inv: number > 0 and number < 1000
        inv: sign.matches('[A-Z][0-9]{3}') context Port inv: ships->forAll(a, b | a <> b implies a.sign <> b.sign)";
    assert!(build(PORT, ocl, 600, &[]).has_about(600).count("Ship") > 150);
}

#[test]
fn a_rule_over_all_rounds_caps_only_what_it_counts() {
    let ocl = "context Port inv: berths->size() <= 40 context Tug inv: Tug.allInstances()->size() <= 25";
    let outcome = build(PORT, ocl, 600, &[]);
    assert_eq!(outcome.has_about(600).components(), 1);
    assert!(outcome.count("Berth") > 1 && outcome.count("Tug") > 1);
}

#[test]
fn a_root_that_counts_its_parts_still_grows() {
    let model = "class Tray { contains eggs: Egg[*]; held: EInt } class Egg { mass: EInt }";
    assert_eq!(build(model, "context Tray inv: held = eggs->size()", 120, &[]).has_about(120).components(), 1);
}

#[test]
fn a_root_with_room_for_little_is_repeated_unless_it_is_counted() {
    let model =
        "class Car { contains engine: Engine[1] } class Engine { contains pump: Pump[1]; contains plugs: Plug[4..*] }
        class Pump { flow: EInt } class Plug { gap: EDouble }";
    let outcome = build(model, "context Pump inv: flow > 7", 600, &[]);
    assert!(outcome.has_about(600).variety("Pump::flow") > 3 && outcome.variety("Engine::plugs") > 3);
    assert_eq!(build(model, "", 300, &[("Car", 1)]).has_about(300).components(), 1);
}

#[test]
fn counts_are_exact_and_include_subclasses() {
    let outcome = build(PORT, "", 300, &[("Ship", 90), ("Tug", 0), ("Port", 2)]);
    assert_eq!(["Ship", "Tug", "Port"].map(|class| outcome.has_about(300).count(class)), [90, 0, 2]);
    assert_eq!(build(PORT, "", 0, &[("Sailor", 70)]).count("Sailor"), 70);
}

#[test]
fn the_rules_that_stand_in_the_way_are_named() {
    let no_tug = build(PORT, "context Tug inv impossible: draught <> draught", 100, &[]);
    assert_eq!(no_tug.has_about(100).obstacles(), ["Tug: Tug::impossible"]);

    let no_port = build(PORT, "context Berth inv impossible: depth <> depth", 100, &[]);
    assert!(!no_port.built.is_complete);
    assert_eq!(no_port.obstacles()[0], "Port: Berth::impossible");

    let few = build(PORT, "context Tug inv few: Tug.allInstances()->size() < 4", 100, &[("Tug", 9)]);
    assert!(!few.built.is_complete && few.obstacles().contains(&"Tug: Tug::few".to_owned()), "{:?}", few.obstacles());
}
