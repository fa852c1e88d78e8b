//! Instance specifications, as people write them and as the writer does.

use super::*;
use crate::model::{CollectionKind, Decimal, ObjectId};
use crate::testing::{class, feature};
use crate::write::uml::to_bytes;

fn round_trip(project: &Project, objects: &ObjectModel) -> ObjectModel {
    let bytes = to_bytes(&project.loaded.spec.model, &project.sources, objects, Path::new("."), "test").unwrap();
    project.try_read(&bytes).unwrap().objects
}

#[test]
fn awkward_values_read_back() {
    let lists = ["A.texts String", "A.numbers Integer", "A.reals Real"]
        .map(|head| attribute(&format!(r#"{head} 0..* isOrdered="true" isUnique="false""#)));
    let optional =
        property("ownedAttribute", "A.x Integer 0..1", r#"<defaultValue xmi:type="uml:LiteralInteger" value="5"/>"#);
    let project = load(&[member("Class A", &[lists.concat(), optional])]);
    let model = &project.loaded.spec.model;
    let list = |items: &[Value]| Value::collection(CollectionKind::Sequence, items.to_vec());
    let values = [
        ("A::texts", list(&["", " a ", "<&\"'\\>", "tab\t'\r\n", "\u{1}\u{85}é😀"].map(Value::string))),
        (
            "A::numbers",
            list(&[
                Value::Int(0),
                Value::Int(0),
                Value::Int(i64::MIN),
                Value::integer(num_bigint::BigInt::from(7).pow(40)),
            ]),
        ),
        (
            "A::reals",
            list(
                &["0.0", "-1.5", "0.12345678901234567890123", "1E+400"]
                    .map(|text| Value::Real(Decimal::parse(text).unwrap())),
            ),
        ),
        ("A::x", Value::Null),
    ];
    let mut objects = ObjectModel::default();
    let object = objects.create(model, class(model, "A"));
    for (title, value) in &values {
        objects.set(model, object, feature(model, title), value.clone());
    }
    let read = round_trip(&project, &objects);
    for (title, value) in &values {
        assert_eq!(read.get(model, object, feature(model, title)), value);
    }
}

#[test]
fn both_ends_keep_their_order_even_where_no_order_of_links_gives_it() {
    let ends = ["R.as A", "R.bs B"].map(|head| end(&format!(r#"{head} 0..* isOrdered="true""#)));
    let project = load(&[member("Class A", &[]), member("Class B", &[]), member("Association R", &ends)]);
    let model = &project.loaded.spec.model;
    let (bs, back) = (feature(model, "A::bs"), feature(model, "B::as"));
    for first_list in [[2, 3], [3, 2]] {
        let mut objects = ObjectModel::default();
        for name in ["A", "A", "B", "B"] {
            objects.create(model, class(model, name));
        }
        let lists = [(0, bs, first_list), (1, bs, [3, 2]), (2, back, [1, 0]), (3, back, [0, 1])];
        for (source, end, targets) in lists {
            for &target in &targets {
                objects.link(model, ObjectId(source), end, ObjectId(target));
            }
        }
        for (source, end, targets) in lists {
            let items = targets.map(|target| Value::Object(ObjectId(target))).to_vec();
            objects.set(model, ObjectId(source), end, Value::collection(CollectionKind::OrderedSet, items));
        }
        let read = round_trip(&project, &objects);
        for &(source, end, _) in &lists {
            assert_eq!(read.get(model, ObjectId(source), end), objects.get(model, ObjectId(source), end));
        }
    }
}

#[test]
fn what_eclipse_lets_pass_is_an_error() {
    let project = load(&[
        member(
            "Class A",
            &[
                attribute("A.x Integer"),
                attribute("A.b B 0..1"),
                attribute(r#"A.parts A 0..* aggregation="composite""#),
            ],
        ),
        member("Class B", &[]),
    ]);
    let code = |slot| {
        project
            .try_read(file(&[object("a A", &[slot]), object("b B", &[]), object("c B", &[])]).as_bytes())
            .err()
            .unwrap()
    };
    assert_eq!(code("A.x b"), ["instance::bad_value"]);
    assert_eq!(code("A.x 1 2"), ["instance::too_many_values"]);
    assert_eq!(code("A.b a"), ["instance::wrong_type"]);
    assert_eq!(code("A.b b c"), ["instance::bad_link"]);
    assert_eq!(code("A.parts a"), ["instance::bad_link"]);
    assert_eq!(code("A.y 1"), ["instance::unknown_feature"]);
    assert_eq!(project.try_read(file(&[object("z Z", &[])]).as_bytes()).err().unwrap(), ["instance::unknown_class"]);
}

#[test]
fn only_a_read_only_or_static_default_is_a_constant() {
    let five = r#"<defaultValue xmi:type="uml:LiteralInteger" value="5"/>"#;
    let untyped = format!(r#"<ownedAttribute xmi:id="Car.load" name="load">{five}</ownedAttribute>"#);
    let gears = property("ownedAttribute", r#"Car.gears Integer 0..* isReadOnly="true""#, five);
    let project = load(&[member("Class Car", &[untyped, gears])]);
    let model = &project.loaded.spec.model;
    let (car, feature) = (class(model, "Car"), |title| feature(model, title));
    assert_eq!(
        ["Car::load", "Car::gears"].map(|title| model.is_implemented_elsewhere(car, feature(title))),
        [true, false]
    );

    let mut objects = ObjectModel::default();
    let object = objects.create(model, car);
    assert_eq!(crate::model::validity::faults(model, &objects), []);
    objects.set(model, object, feature("Car::gears"), Value::collection(CollectionKind::Set, Vec::new()));
    assert_eq!(crate::model::validity::faults(model, &objects).len(), 1);
}
