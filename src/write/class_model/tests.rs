use super::{Losses, to_bytes};
use crate::ocl::Spec;
use crate::read::Notation;
use crate::source::Sources;
use crate::testing::{assert_no_errors, read_ecore, spec_with_diagnostics, use_spec};

/// The text of the file, and the messages about it.
fn convert(spec: &Spec, source: Notation, target: Notation) -> (String, String) {
    let mut losses = Losses::default();
    let text = String::from_utf8(to_bytes(spec, source, target, &mut losses).unwrap()).unwrap();
    (text, losses.into_diagnostics().iter().map(|loss| format!("{}\n", loss.message)).collect())
}

#[track_caller]
fn assert_holds(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in\n{text}");
}

#[test]
fn text_that_eclipse_reads_is_kept_and_other_text_is_printed() {
    let model = "model M enum E {a, b} class A attributes x : Integer e : E
        constraints inv kept: x  >  1 inv printed: e = #a and x.isDefined end";
    let (ecore, _) = convert(&use_spec(model).0, Notation::Use, Notation::Ecore);
    assert_holds(&ecore, r#"key="kept" value="x  &gt;  1""#);
    assert_holds(&ecore, r#"key="printed" value="self.e = E::a and self.x.oclIsUndefined() = false""#);
}

#[test]
fn a_type_of_another_package_is_qualified() {
    let (spec, ..) =
        spec_with_diagnostics("class A {} package sub { class B {} }", "context A inv i: B.allInstances()->isEmpty()");
    assert_holds(&convert(&spec, Notation::Ecore, Notation::Ecore).0, "m::sub::B.allInstances()");
}

#[test]
fn at_pre_follows_the_arguments_for_eclipse() {
    let model = "model M class A operations f() : Integer = 1 g() post p: f@pre() = A.allInstances@pre()->size() end";
    let (ecore, _) = convert(&use_spec(model).0, Notation::Use, Notation::Ecore);
    assert_holds(&ecore, "self.f()@pre = A.allInstances()@pre-&gt;size()");
}

#[test]
fn ecore_attributes_can_be_null_where_those_of_use_can() {
    let model = "model M enum E {a} class A attributes x : Integer b : Boolean e : E end";
    let (ecore, _) = convert(&use_spec(model).0, Notation::Use, Notation::Ecore);
    let (read, _) = read_ecore(&ecore, &[], &mut Sources::default(), &mut Vec::new());
    assert_eq!(read.features.iter().filter(|feature| feature.shape.admits_null()).count(), 3);
}

#[test]
fn a_feature_is_told_from_an_operation_of_its_name() {
    let model = "model M class A operations next() : A = next getNext() : A = next end
        association R between A[0..1] role last A[0..1] role next end";
    let (ecore, _) = convert(&use_spec(model).0, Notation::Use, Notation::Ecore);
    assert_holds(&ecore, r##"eOpposite="#//A/next.1""##);
    assert_holds(&ecore, "suppressedGetVisibility");
    let mut diagnostics = Vec::new();
    let (read, _) = read_ecore(&ecore, &[], &mut Sources::default(), &mut diagnostics);
    assert_no_errors(&diagnostics);
    assert!(read.features.iter().all(|feature| feature.opposite.is_some()));
}

#[test]
fn what_cannot_be_written_is_named() {
    let document = "context A inv pattern: s.matches('a+') inv broken: nothing inv fine: s.endsWith('z')";
    let (spec, ..) = spec_with_diagnostics("class A { s: EString }", document);
    let (text, messages) = convert(&spec, Notation::Ecore, Notation::Use);
    insta::assert_snapshot!(messages, @"
    OCL is left out where it needs what the target lacks (matches): `A::pattern`
    constraints that have an error are left out: `A::broken`
    ");
    let (read, _, diagnostics) = use_spec(&text);
    assert_no_errors(&diagnostics);
    assert_eq!(read.constraints.iter().map(|constraint| constraint.title()).collect::<Vec<_>>(), ["A::fine"]);
}

#[test]
fn a_guard_becomes_a_precondition() {
    let model = "model M class A operations go(n : Integer)
        statemachines psm P states s t transitions s -> t { [n > 2] go() } end end";
    let (text, messages) = convert(&use_spec(model).0, Notation::Use, Notation::Use);
    assert_holds(&text, "fire_s_to_t(n : Integer)\n    pre s_to_t: n > 2");
    assert_holds(&messages, "guards become preconditions of new operations: `A::s_to_t`");
}

#[test]
fn associations_are_declared_where_the_target_has_them() {
    let spec = use_spec(include_str!("../../../testdata/use/observatory.use")).0;
    let (uml, _) = convert(&spec, Notation::Use, Notation::Uml);
    assert_holds(&uml, "uml:AssociationClass");
    assert_holds(&uml, "Mentoring[pupils]");
    assert!(!uml.contains("unique_links"), "the association says it already");
    assert_holds(&convert(&spec, Notation::Use, Notation::Ecore).0, "unique_links");
}

#[test]
fn use_keeps_packages_wholes_and_the_meaning_of_a_dot() {
    let outline = "class A { contains parts: B[0..*] opposite whole } package sub { class B {} }";
    let (mut spec, ..) =
        spec_with_diagnostics(outline, "context A inv i: parts.oclIsKindOf(m::sub::B)->includes(true)");
    spec.model.add_missing_associations(true);
    spec.model.associations[0].ends.reverse();
    let (read, _, diagnostics) = use_spec(&convert(&spec, Notation::Uml, Notation::Use).0);
    assert_no_errors(&diagnostics);
    let model = &read.model;
    assert!(model[crate::testing::feature(model, "A::parts")].containment);
    assert_eq!(model[model[crate::testing::class(model, "B")].package].name, "sub");
    assert_holds(&read.constraints[0].text, "self.parts->collect(");
}
