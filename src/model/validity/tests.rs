use super::*;
use crate::testing::{self, NS_URI, class, feature};

/// Each fault of an instance as its object, feature and kind.
#[track_caller]
fn faults_of(outline: &str, content: &str) -> Vec<String> {
    let model = testing::model(outline);
    let instance = testing::read_xmi(&model, &format!(r#"<xmi:XMI xmlns="{NS_URI}">{content}</xmi:XMI>"#)).0.unwrap();
    let describe = |fault: Fault| format!("{} {} {:?}", fault.object.0, model[fault.feature.unwrap()].name, fault.kind);
    faults(&model, &instance.objects).into_iter().map(describe).collect()
}

#[test]
fn only_features_that_a_file_sets_have_bounds() {
    let outline = r#"class A { n: EInt[1]; s: EString[1]; t: EString[1] = "t"; r: A[1]; xs: EInt[1..2];
                               const c: EString[1]; derived d: EString[1] }"#;
    let expected = ["0 s Multiplicity(0)", "0 r Multiplicity(0)", "0 xs Multiplicity(0)", "1 xs Multiplicity(3)"];
    assert_eq!(faults_of(outline, r#"<A/><A s="" r="/0" xs="1 2 3"/>"#), expected);
}

#[test]
fn ids_are_compared_as_text_across_classes_and_a_default_is_none() {
    let outline = "class A { id s: EString } class B { id n: EInt }";
    let found = faults_of(outline, r#"<A s="1"/><A/><A/><B n="0"/><B/><B n="1"/>"#);
    assert_eq!(found, ["5 n SameId(ObjectId(0))"]);
}

#[test]
fn keys_tell_the_targets_of_one_reference_apart() {
    let outline = "class A { contains bs: B[*] keys x, y } class B { x: EInt; y: EString }";
    let found = faults_of(outline, r#"<A><bs x="1"/><bs x="1" y="y"/></A><A><bs x="1"/><bs/><bs x="1"/></A>"#);
    assert_eq!(found, ["3 bs SameKeys(ObjectId(4), ObjectId(6))"]);
}

#[test]
fn reals_are_finite() {
    assert_eq!(
        faults_of("class A { d: EDouble; ds: EFloat[*] }", r#"<A d="NaN" ds="1 Infinity"/>"#),
        ["0 d BadValue", "0 ds BadValue"]
    );
}

#[test]
fn what_no_file_could_hold_is_a_fault() {
    let model = testing::model("abstract class A { b: EByte; n: EInt; xs: EInt[*]; const c: EInt }");
    let mut objects = ObjectModel::default();
    let object = objects.create(&model, class(&model, "A"));
    let twice = Value::collection(crate::model::CollectionKind::OrderedSet, vec![Value::Int(1); 2]);
    for (title, value) in [("A::b", Value::Int(128)), ("A::n", Value::Null), ("A::xs", twice), ("A::c", Value::Int(1))]
    {
        objects.set(&model, object, feature(&model, title), value);
    }
    let kinds: Vec<FaultKind> = faults(&model, &objects).iter().map(|fault| fault.kind).collect();
    use FaultKind::*;
    assert_eq!(kinds, [AbstractClass, BadValue, Multiplicity(0), RepeatedValue, ReadOnly]);
}

#[test]
fn a_class_that_needs_generated_code_is_the_last_choice() {
    let model = testing::model(
        "abstract class Base class Blob extends Base { data: EByteArray[1] } class Named extends ENamedElement, Base
         class Plain extends Base, ENamedElement { contains part: Part[1] } class Part",
    );
    let graph = crate::model::ClassGraph::new(&model);
    let order: Vec<&str> = graph.creatable(class(&model, "Base")).iter().map(|&own| &*model[own].name).collect();
    assert_eq!(order, ["Plain", "Blob", "Named"]);
}
