use super::*;
use crate::testing::{feature, use_spec};

#[test]
fn names_become_identifiers() {
    assert_eq!(
        ["max speed", "2nd", "", "größe", "end"].map(ecore_name),
        ["max_speed", "_2nd", "unnamed", "größe", "end"]
    );
    assert_eq!(["größe", "end", "ends"].map(use_name), ["gr__e", "end_", "ends"]);
}

#[test]
fn no_class_inherits_two_features_of_one_name() {
    let text = "model M class A attributes x : Integer end class B attributes x : Real href : String end
        class C < A, B end class D attributes x : String end";
    let model = use_spec(text).0.model.as_ecore();
    let names: Vec<&str> = model.features.iter().map(|feature| feature.name.as_str()).collect();
    assert_eq!(names, ["x", "x_2", "href_2", "x"]);
    assert_eq!(model.packages[0].ns_uri, "http:///M.ecore");
}

#[test]
fn a_one_way_reference_gets_an_association() {
    let text = "model M class Depot attributes trucks : Set(Truck) queue : Sequence(Truck) end class Truck end";
    let model = use_spec(text).0.model.as_use(true);
    let (association, _) = model.end_of(feature(&model, "Depot::trucks")).unwrap();
    assert_eq!((&*association.name, &*association.ends[0].name), ("Depot_trucks", "depot_of_trucks"));
    assert!(model.end_of(feature(&model, "Depot::queue")).is_none(), "a link cannot be repeated");
}
