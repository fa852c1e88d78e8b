use std::path::Path;

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Decimal, Scenario, Type};
use crate::testing::{self, class, feature};

fn written(model: &ClassModel, objects: &ObjectModel) -> String {
    let location = |package| schema_location(model, package, Path::new("out/tests"));
    String::from_utf8(to_bytes(model, objects, &location).unwrap()).unwrap()
}

/// Writes, reads back, and compares every slot.
#[track_caller]
fn survives_reloading(model: &ClassModel, objects: &ObjectModel) -> String {
    let xmi = written(model, objects);
    let (read, diagnostics) = testing::read_xmi(model, &xmi);
    assert!(diagnostics.is_empty(), "{diagnostics:#?}\n{xmi}");
    let read = read.unwrap();
    let expected = Scenario { objects: objects.clone(), ..Scenario::default() }.in_document_order(model).objects;
    assert_eq!(read.objects.id_limit(), expected.id_limit());
    for (object, fragment) in expected.ids().zip(fragments(model, &expected)) {
        assert_eq!((read.objects.class_of(object), read.fragment(object)), (expected.class_of(object), &*fragment));
        for &feature in model.all_features(expected.class_of(object)) {
            let (left, right) = (read.objects.get(model, object, feature), expected.get(model, object, feature));
            assert_eq!(left, right, "{} of {fragment} in\n{xmi}", model[feature].name);
        }
    }
    xmi
}

fn real(text: &str) -> Value {
    Value::Real(Decimal::parse(text).unwrap())
}

#[test]
fn a_file_names_its_model_and_writes_both_ends() {
    let model = testing::model(
        "class Depot { contains cars: Car[*] opposite depot } class Car { driver: Driver opposite cars }
         class Driver { cars: Car[*]; tags: EString[*] } package sub { class Truck extends Car }",
    );
    let mut objects = ObjectModel::default();
    let [depot, driver, truck] = ["Depot", "Driver", "Truck"].map(|name| objects.create(&model, class(&model, name)));
    objects.link(&model, depot, feature(&model, "Depot::cars"), truck);
    objects.link(&model, truck, feature(&model, "Car::driver"), driver);
    let tags = feature(&model, "Driver::tags");
    let values = vec![Value::string("night shift"), Value::string("")];
    objects.set(&model, driver, tags, Value::collection(model[tags].shape.multiplicity.kind(), values));
    insta::assert_snapshot!(survives_reloading(&model, &objects), @r#"
    <?xml version="1.0" encoding="UTF-8"?>
    <xmi:XMI xmi:version="2.0" xmlns:xmi="http://www.omg.org/XMI" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:m="http://example.org/m" xmlns:sub="http://example.org/m/sub" xsi:schemaLocation="http://example.org/m ../../m.ecore http://example.org/m/sub ../../m.ecore#//sub">
      <m:Depot>
        <cars xsi:type="sub:Truck" driver="/1"/>
      </m:Depot>
      <m:Driver cars="/0/@cars.0">
        <tags>night shift</tags>
        <tags></tags>
      </m:Driver>
    </xmi:XMI>
    "#);
}

#[test]
fn references_to_awkward_ids_survive() {
    let model = testing::model("class A { id code: EString; next: A }");
    let mut objects = ObjectModel::default();
    let all = ["a b", "a:b", "a#b", "/0"].map(|id| {
        let object = objects.create(&model, class(&model, "A"));
        objects.set(&model, object, feature(&model, "A::code"), Value::string(id));
        object
    });
    for (position, &source) in all.iter().enumerate() {
        objects.link(&model, source, feature(&model, "A::next"), all[(position + 1) % all.len()]);
    }
    assert!(survives_reloading(&model, &objects).contains(r#"code="a:b" next="/2""#));
}

#[test]
fn zero_against_a_default_and_repeats_in_a_list_survive() {
    let model = testing::model(r#"class A { n: EInt = 5; xs: EDouble[*] nonunique; s: EString = "x" }"#);
    let mut objects = ObjectModel::default();
    let object = objects.create(&model, class(&model, "A"));
    let list = Value::collection(crate::model::CollectionKind::Sequence, ["0.0", "0.0", "1.5"].map(real).into());
    for (title, value) in [("A::n", Value::Int(0)), ("A::xs", list), ("A::s", Value::Null)] {
        objects.set(&model, object, feature(&model, title), value);
    }
    let xmi = survives_reloading(&model, &objects);
    assert!(
        xmi.contains(r#"n="0""#) && xmi.matches("<xs>0.0</xs>").count() == 2 && xmi.contains(r#"<s xsi:nil="true"/>"#)
    );
}

#[test]
fn what_xml_cannot_hold_is_refused() {
    let model = testing::model("class A { s: EString; contains next: A }");
    let mut objects = ObjectModel::default();
    let mut last = objects.create(&model, class(&model, "A"));
    objects.set(&model, last, feature(&model, "A::s"), Value::string("\u{1}"));
    assert!(survives_reloading(&model, &objects).starts_with(r#"<?xml version="1.1""#));
    objects.set(&model, last, feature(&model, "A::s"), Value::string("\0"));
    assert_eq!(to_bytes(&model, &objects, &|_| None).unwrap_err(), "XML cannot hold U+0000");
    for _ in 0..20 * MAX_DEPTH {
        let outer = objects.create(&model, class(&model, "A"));
        objects.link(&model, outer, feature(&model, "A::next"), std::mem::replace(&mut last, outer));
    }
    assert_eq!(to_bytes(&model, &objects, &|_| None).unwrap_err(), too_deep());
}

#[test]
fn locations_are_relative_and_escaped() {
    assert_eq!(
        relative_uri(Path::new("my models/é#1.ecore"), Path::new("out/A")),
        "../../my%20models/%C3%A9%231.ecore"
    );
    assert_eq!(relative_uri(Path::new("./a/../m.ecore"), Path::new("")), "m.ecore");
}

const EVERY_SHAPE: &str = r#"
    enum Mode { A, B = "b b" }
    abstract class Node {
        contains kids: Node[*] opposite parent; contains one: Node;
        next: Node; others: Node[*]; path: Node[*] nonunique;
        left: Node opposite right; spouse: Node opposite spouse;
        boss: Node opposite staff; staff: Node[*]; likes: Node[*] opposite liked; liked: Node[*];
        owns: Node opposite owner; const owner: Node; uses: Node opposite users; const users: Node[*];
        sees: Node opposite seen; transient seen: Node[*]
    }
    class Plain extends Node { href: EString; n: EInt = 5; unsettable u: EInt[1]; big: EBigInteger; c: EChar }
    package sub { class Rich extends Node {
        s: EString = "x"; ss: EString[*] nonunique; d: EDouble; f: EFloatObject; exact: EBigDecimal[*];
        on: EBoolean = true; mode: Mode; modes: Mode[*]; at: EDate
    } }"#;

fn random_value(shape: &Shape, random: &mut ChaCha8Rng) -> Value {
    const TEXTS: [&str; 9] = ["", " ", " a  b ", "x", "<&\"'>]]>", "\t\r\n", "é\u{85}\u{2028}😀", "\u{1}", "&amp;"];
    match &shape.ty {
        Type::Boolean => Value::Bool(random.random()),
        Type::Integer => shape.domain.snap(Value::Int(random.random::<i64>() >> random.random_range(0..64))),
        Type::Real => {
            shape.domain.snap(real(&format!("{}e{}", random.random_range(-99..99), random.random_range(-25..25))))
        }
        Type::Date => Value::Date(random.random_range(-4_000_000_000_000..4_000_000_000_000)),
        Type::Enum(id) => Value::Enum(*id, random.random_range(0..2)),
        _ => Value::string(*TEXTS.choose(random).unwrap()),
    }
}

fn random_objects(model: &ClassModel, random: &mut ChaCha8Rng) -> ObjectModel {
    let mut objects = ObjectModel::default();
    let classes = [class(model, "Plain"), class(model, "Rich")];
    let all: Vec<_> =
        (0..random.random_range(1..10)).map(|_| objects.create(model, *classes.choose(random).unwrap())).collect();
    for _ in 0..random.random_range(0..30 * all.len()) {
        let object = *all.choose(random).unwrap();
        let feature = *model.settable_features(objects.class_of(object)).choose(random).unwrap();
        let shape = &model[feature].shape;
        if model[feature].target().is_some() {
            objects.link(model, object, feature, *all.choose(random).unwrap());
            continue;
        }
        let (mut value, mut items) =
            (random_value(shape, random), objects.get(model, object, feature).items().to_vec());
        if shape.multiplicity.is_many() {
            items.extend(Some(value).filter(|value| !shape.multiplicity.unique || !items.contains(value)));
            value = Value::collection(shape.multiplicity.kind(), items);
        } else if shape.admits_null() && random.random_bool(0.2) {
            value = Value::Null;
        }
        objects.set(model, object, feature, value);
    }
    objects
}

#[test]
fn writing_then_reading_gives_the_same_objects() {
    let model = testing::model(EVERY_SHAPE);
    for seed in 0..300 {
        survives_reloading(&model, &random_objects(&model, &mut ChaCha8Rng::seed_from_u64(seed)));
    }
}

#[test]
fn a_large_model_survives() {
    let model =
        testing::model("class Root { contains items: Item[*]; all: Item[*] opposite hub } class Item { next: Item }");
    let mut objects = ObjectModel::default();
    let root = objects.create(&model, class(&model, "Root"));
    let items: Vec<ObjectId> = (0..30_000).map(|_| objects.create(&model, class(&model, "Item"))).collect();
    let [contains, all, next] = ["Root::items", "Root::all", "Item::next"].map(|title| feature(&model, title));
    for &item in &items {
        objects.link(&model, root, contains, item);
        objects.link(&model, root, all, item);
        objects.link(&model, item, next, items[0]);
    }
    survives_reloading(&model, &objects);
}

#[test]
fn a_value_that_only_a_document_derives_is_spelt_out() {
    let spec = testing::spec(
        r#"class A { n: EInt = 2; twice: EInt; all: A[*]; byte: EByte; derived own: EInt := "n + 1" }"#,
        "context A::twice : Integer derive: n * 2  context A::all : Bag(A) derive: Bag{self, self}
         context A::byte : Integer derive: 1000",
    );
    let mut objects = ObjectModel::default();
    objects.create(&spec.model, class(&spec.model, "A"));
    let xmi = written(&spec.model, &with_derived_values(&spec, &objects));
    assert!(xmi.ends_with("m.ecore\" twice=\"4\" all=\"/\"/>\n"), "{xmi}");
}
