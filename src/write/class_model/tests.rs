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
    let outline = "class A { contains parts: B[0..*] opposite whole } package states { class B {} }";
    let (mut spec, ..) =
        spec_with_diagnostics(outline, "context A inv i: parts.oclIsKindOf(m::states::B)->includes(true)");
    crate::translate::add_missing_associations(&mut spec.model, true);
    spec.model.associations[0].ends.reverse();
    let (read, _, diagnostics) = use_spec(&convert(&spec, Notation::Uml, Notation::Use).0);
    assert_no_errors(&diagnostics);
    let model = &read.model;
    assert!(model[crate::testing::feature(model, "A::parts")].containment);
    assert_eq!(model[model[crate::testing::class(model, "B")].package].name, "states");
    assert_holds(&read.constraints[0].text, "self.parts->collect(");
}

#[test]
fn an_invariant_keeps_a_name_with_blanks_in_ecore() {
    let (spec, ..) = spec_with_diagnostics("class A { x: EInt }", "context A inv _'is positive': x > 0");
    let (ecore, messages) = convert(&spec, Notation::Ecore, Notation::Ecore);
    assert_eq!(messages, "");
    let (_, embedded) = read_ecore(&ecore, &[], &mut Sources::default(), &mut Vec::new());
    assert_eq!(Vec::from_iter(embedded.iter().map(|rule| rule.name.as_deref())), [Some("is positive")]);
}

#[test]
fn a_required_container_with_a_rival_becomes_an_invariant() {
    let model = |rival: &str| {
        format!(
            "model M class Car end class Wheel end composition F between Car[1] role car Wheel[*] role fitted end {rival}"
        )
    };
    let (alone, _) = convert(&use_spec(&model("")).0, Notation::Use, Notation::Ecore);
    assert_holds(&alone, r#"name="car" lowerBound="1""#);
    let rival = "composition S between Car[0..1] role carrier Wheel[*] role spare end";
    let (ecore, _) = convert(&use_spec(&model(rival)).0, Notation::Use, Notation::Ecore);
    assert_holds(&ecore, r#"key="car_required" value="self.car &lt;&gt; null""#);
    assert!(!ecore.contains("lowerBound"), "{ecore}");
}

#[test]
fn a_required_feature_that_no_file_can_set_is_named_when_it_becomes_optional() {
    let model = r#"model M class A attributes @Multiplicity(value="1") any : OclAny end"#;
    for target in [Notation::Ecore, Notation::Use] {
        let (_, messages) = convert(&use_spec(model).0, Notation::Use, target);
        assert_holds(&messages, "required features that no file can set become optional: `A::any`");
    }
}

#[test]
fn a_feature_that_is_set_elsewhere_does_not_become_a_constant_in_uml() {
    let (mut spec, ..) = spec_with_diagnostics("class A { x: EInt }", "");
    spec.model.features[0].read_only = true;
    let (uml, _) = convert(&spec, Notation::Ecore, Notation::Uml);
    assert_holds(&uml, r#"isReadOnly="true" isDerived="true""#);
    assert!(!uml.contains("defaultValue"), "{uml}");
}

#[test]
fn a_class_of_ecore_itself_gets_no_opposite() {
    let model = r#"model M class A end @Package(path="ecore", uri="http://www.eclipse.org/emf/2002/Ecore") class EClass end
        association R between A[*] role users EClass[0..1] role type end"#;
    let (ecore, _) = convert(&use_spec(model).0, Notation::Use, Notation::Ecore);
    assert_holds(&ecore, "Ecore#//EClass");
    assert!(!ecore.contains("eOpposite"), "{ecore}");
}

#[test]
fn an_operation_does_not_become_the_derivation_of_its_namesake_in_uml() {
    let (mut spec, ..) = spec_with_diagnostics(r#"class A { x: EInt; op x(): EInt := "1" }"#, "");
    spec.model.features[0].derived = true;
    let folder = crate::testing::folder(&[("m.uml", &convert(&spec, Notation::Ecore, Notation::Uml).0)]);
    let request = crate::read::Request { model: folder.path().join("m.uml"), ..Default::default() };
    let model = crate::read::load(&request, &mut Sources::default(), &mut Vec::new()).unwrap().spec.model;
    assert!(model.features[0].derived && model.features[0].computed_in.is_empty());
}

#[test]
fn an_arrow_before_a_type_test_keeps_its_meaning_in_use() {
    let (spec, ..) = spec_with_diagnostics("class A {}", "context A inv i: self->oclIsKindOf(A)");
    let (read, _, diagnostics) = use_spec(&convert(&spec, Notation::Ecore, Notation::Use).0);
    assert_no_errors(&diagnostics);
    let body = &read[read.constraints[0].body.clone().unwrap()];
    assert!(body.expr.children()[0].ty.is_collection(), "{}", read.constraints[0].text);
}

#[test]
fn a_class_is_not_called_like_a_primitive_type_in_uml() {
    let (spec, ..) = spec_with_diagnostics("class Integer {}", "");
    assert_holds(&convert(&spec, Notation::Ecore, Notation::Uml).1, "`Integer to IntegerType`");
}

#[test]
fn a_member_is_rewritten_behind_the_dot_of_a_collection_too() {
    let (spec, ..) =
        spec_with_diagnostics("class A { b: B } class B { more: B[0..*] }", "context B inv i: more.A->isEmpty()");
    let (read, _, diagnostics) = use_spec(&convert(&spec, Notation::Ecore, Notation::Use).0);
    assert_no_errors(&diagnostics);
    assert_holds(&read.constraints[0].text, "a_of_b");
}
