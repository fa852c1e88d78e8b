use super::script;
use crate::model::{ObjectModel, Value};
use crate::read::use_model::script::run;
use crate::source::Sources;
use crate::testing::{class, feature, use_spec};

/// Writes the objects, checks that running the script builds them again, and gives its text.
#[track_caller]
fn written(spec: &crate::ocl::Spec, objects: &ObjectModel) -> String {
    let (model, text) = (&spec.model, script(&spec.model, objects, "test").unwrap().text);
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let file = sources.add_text("t.soil", &text);
    let (read, _) = run(spec, file, &mut sources, &mut diagnostics).unwrap_or_else(|| panic!("{diagnostics:?}"));
    for object in objects.ids() {
        for &own in model.settable_features(objects.class_of(object)) {
            assert_eq!(read.get(model, object, own), objects.get(model, object, own), "{text}");
        }
    }
    text
}

#[test]
fn values_survive() {
    let spec = use_spec("model M class A attributes s : String n : Integer init = 5 r : Sequence(Real) end").0;
    let (model, mut objects) = (&spec.model, ObjectModel::default());
    let object = objects.create(model, class(model, "A"));
    objects.set(model, object, feature(model, "A::s"), Value::string("it's\n--! \\ ‘x’ /* end"));
    objects.set(model, object, feature(model, "A::n"), Value::Null);
    let reals = [0, 0, -15].map(|tenths| Value::Real(crate::model::Decimal::new(tenths, 1)));
    objects.set(
        model,
        object,
        feature(model, "A::r"),
        Value::collection(crate::model::CollectionKind::Sequence, reals.into()),
    );
    assert!(written(&spec, &objects).contains("!set a1.n := null"));
}

#[test]
fn both_ends_keep_their_order_even_where_no_insertion_gives_it() {
    let spec =
        use_spec("model M class A end class B end association R between A[*] role xs ordered B[*] role ys ordered end")
            .0;
    let (model, mut objects) = (&spec.model, ObjectModel::default());
    let [a1, a2, b1, b2] = ["A", "A", "B", "B"].map(|name| objects.create(model, class(model, name)));
    let (xs, ys) = (feature(model, "B::xs"), feature(model, "A::ys"));
    for (source, target) in [(a2, b2), (a1, b2), (a1, b1), (a2, b1)] {
        objects.link(model, source, ys, target);
    }
    assert!(!written(&spec, &objects).contains("--!"));
    let ordered =
        |items: [_; 2]| Value::collection(model[xs].shape.multiplicity.kind(), items.map(Value::Object).into());
    objects.set(model, a2, ys, ordered([b1, b2]));
    assert!(written(&spec, &objects).contains("--!set"));
}
