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
    let model = as_ecore(&use_spec(text).0.model);
    let names: Vec<&str> = model.features.iter().map(|feature| feature.name.as_str()).collect();
    assert_eq!(names, ["x", "x_2", "href_2", "x"]);
    assert_eq!(model.packages[0].ns_uri, "http:///M.ecore");
}

#[test]
fn a_one_way_reference_gets_an_association() {
    let text = "model M class Depot attributes trucks : Set(Truck) queue : Sequence(Truck) end class Truck end";
    let model = as_use(&use_spec(text).0.model, true);
    let (association, _) = model.end_of(feature(&model, "Depot::trucks")).unwrap();
    assert_eq!((&*association.name, &*association.ends[0].name), ("Depot_trucks", "depot_of_trucks"));
    assert!(model.end_of(feature(&model, "Depot::queue")).is_none(), "a link cannot be repeated");
}

#[test]
fn a_derived_feature_of_ecore_binds_neither_its_opposite_nor_its_own_value() {
    let outline = "class A { n: EInt; bs: B[0..*] opposite a } class B { a: A opposite bs }";
    let document = "context A::n : Integer derive: null context A::bs : OrderedSet(B) derive: OrderedSet{}";
    let model = as_uml(&crate::testing::spec_with_diagnostics(outline, document).0.model, true);
    assert!(!model[feature(&model, "A::n")].shape.never_null);
    assert!(model.end_of(feature(&model, "A::bs")).is_none() && model.end_of(feature(&model, "B::a")).is_some());
}

#[test]
fn an_attribute_keeps_its_name_before_an_inherited_end() {
    let text = "model M class A end class B < A attributes next : Integer end
        association R between A[*] role last A[*] role next end";
    let mut model = use_spec(text).0.model;
    let end = model.associations[0].ends[1].lowered.navigations[0];
    model.features[end.index()].name = "next".into();
    let names: Vec<String> = as_ecore(&model).features.into_iter().map(|feature| feature.name).collect();
    assert_eq!((names[0].as_str(), names[end.index()].as_str()), ("next", "next_2"));
}
