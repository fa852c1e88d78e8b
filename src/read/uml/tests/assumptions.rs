//! Where the reader must assume something, no condition is called infeasible for it.

use super::*;
use crate::generate::tests::generated_for;
use crate::generate::{InvariantPolicy, Settings};
use crate::verify::Verdict;

/// The status, or else the cause, of each condition of the first constraint.
fn verdicts_under(invariants: InvariantPolicy, project: &Project) -> Vec<&'static str> {
    let spec = &project.loaded.spec;
    let target = spec.constraint_ids().find(|&id| spec[id].kind != ConstraintKind::Structural).unwrap();
    let settings = Settings { invariants, budget: Some(500), ..Settings::default() };
    let name = |verdict: &Verdict| match verdict {
        Verdict::Covered(_) => "covered",
        Verdict::Proved(_) => "infeasible",
        Verdict::Open(open) => open.cause.code(),
    };
    generated_for(spec, target, &settings)[0].verdicts.iter().map(name).collect()
}

#[track_caller]
fn verdicts(members: &[String]) -> Vec<&'static str> {
    verdicts_under(InvariantPolicy::Prefer, &load(members))
}

fn literals(enumeration: &str, names: &[&str]) -> String {
    names.iter().map(|name| format!(r#"<ownedLiteral xmi:id="{enumeration}.{name}" name="{name}"/>"#)).collect()
}

#[test]
fn a_static_attribute_is_a_constant_only_if_it_is_read_only() {
    let counter = |flags: &str| {
        let zero = r#"<defaultValue xmi:type="uml:LiteralInteger"/>"#;
        let count = property("ownedAttribute", &format!(r#"A.count Integer 1..1 isStatic="true" {flags}"#), zero);
        verdicts(&[member("Class A", &[count, rule("few", "count < 10")])])
    };
    assert_eq!(counter(""), ["assumption"]);
    assert_eq!(counter(r#"isReadOnly="true""#), ["infeasible"]);
}

#[test]
fn a_range_is_proved_from_only_if_the_type_settles_it() {
    let with = |ty: &str, text| {
        let class = member("Class A", &[attribute(&format!("A.x {ty}")), rule("r", text)]);
        verdicts(&[class, member("PrimitiveType byte", &[]), member("PrimitiveType int8", &[])])
    };
    assert_eq!(with("byte", "x < 200"), ["assumption"]);
    assert_eq!(with("gone.uml#byte", "x < 200"), ["assumption"]);
    assert_eq!(with("int8", "x < 200"), ["infeasible"]);
    assert_eq!(with("pathmap://UML_LIBRARIES/JavaPrimitiveTypes.library.uml#byte", "x < 200"), ["infeasible"]);
    assert_eq!(with("byte", "x > 1 and x > 5"), ["infeasible", "covered"]);
}

#[test]
fn a_static_operation_needs_no_object() {
    let content = rule("p", "n > 0") + &property("ownedParameter", "f.n Integer 1..1", "");
    let operation =
        |flags| [format!(r#"<ownedOperation name="f" precondition="p" {flags}>{content}</ownedOperation>"#)];
    let on = |class, flags| verdicts(&[member(class, &operation(flags))]);
    assert_eq!(on("Class A", r#"isStatic="true""#), ["covered"]);
    assert_eq!(on(r#"Class A isAbstract="true""#, r#"isStatic="true""#), ["assumption"]);
    assert_eq!(on(r#"Class A isAbstract="true""#, ""), ["infeasible"]);
}

#[test]
fn an_inout_parameter_may_change() {
    let parameter = property("ownedParameter", r#"f.n Integer 1..1 direction="inout""#, "");
    let operation = format!(
        r#"<ownedOperation name="f" postcondition="p">{}{parameter}</ownedOperation>"#,
        rule("p", "n = n@pre + 1")
    );
    assert_eq!(verdicts(&[member("Class A", &[operation])]), ["assumption"]);
}

#[test]
fn an_enumeration_may_share_values_with_its_general_one() {
    let members = [
        member("Class A", &[attribute("A.s Special"), rule("r", "s = General::a")]),
        member("Enumeration General", &[literals("General", &["a"])]),
        member("Enumeration Special", &[extends("General"), literals("Special", &["b"])]),
    ];
    assert_eq!(verdicts(&members), ["assumption"]);
}

#[test]
fn a_merge_and_a_template_binding_are_named() {
    let receiving = [
        r#"<packageMerge mergedPackage="base"/>"#.into(),
        member("Enumeration E", &[literals("E", &["a"])]),
        member("Class A", &[attribute("A.e E"), rule("r", "e = E::a"), r#"<templateBinding/>"#.into()]),
    ];
    let project = load(&[member("Package base", &[]), member("Package more", &receiving)]);
    assert_eq!(project.codes(), ["uml::package_merge", "uml::template"]);
    assert_eq!(verdicts_under(InvariantPolicy::Prefer, &project), ["assumption"]);
}

#[test]
fn classes_overlap_unless_their_generalization_set_is_disjoint() {
    let with = |flags: &str| {
        let kind =
            |name| member(&format!("Class {name}"), &[r#"<generalization general="A" generalizationSet="S"/>"#.into()]);
        let class = member("Class A", &[rule("r", "Set{self}->selectByKind(B)->exists(oclIsKindOf(C))")]);
        verdicts(&[class, kind("B"), kind("C"), member(&format!("GeneralizationSet S {flags}"), &[])])
    };
    assert_eq!(with(""), ["assumption"]);
    assert_eq!(with(r#"isDisjoint="true""#), ["infeasible"]);
}

#[test]
fn an_unlisted_rule_may_not_be_the_body() {
    let with = |flags: &str| {
        let content = rule("b", "true") + &property("ownedParameter", r#"f.1 Boolean 1..1 direction="return""#, "");
        let operation = format!(r#"<ownedOperation name="f" isQuery="true" {flags}>{content}</ownedOperation>"#);
        verdicts(&[member("Class A", &[rule("r", "f()"), operation])])
    };
    assert_eq!(with(""), ["assumption"]);
    assert_eq!(with(r#"bodyCondition="b""#), ["infeasible"]);
}

#[test]
fn assumed_states_may_overlap() {
    let with = |invariants, ocl| {
        verdicts_under(invariants, &load_files(&[("m.uml", &file(&[member("Class Door", &[])])), ("m.ocl", ocl)]))
    };
    let through_def = "context Door inv: oclIsInState(Shut) and locked def: locked : Boolean = oclIsInState(Locked)";
    assert_eq!(with(InvariantPolicy::Prefer, through_def), ["assumption"; 2]);
    let apart = "context Door inv: oclIsInState(Shut) inv: oclIsInState(Locked)";
    assert_eq!(with(InvariantPolicy::Require, apart), ["assumption"]);
    let one_state = "context Door inv: oclIsInState(Shut) or oclIsInState(Shut) inv: oclIsInState(Locked)";
    assert_eq!(with(InvariantPolicy::Prefer, one_state), ["infeasible"; 2]);
}

#[test]
fn two_objects_may_share_several_links_of_an_association_class() {
    let only = rule("r", "boss.job->select(other | other.worker = worker)->size() <= 1");
    let project = load(&[
        member("Class Person", &[]),
        member("Class Firm", &[]),
        member("AssociationClass Job", &[end("Job.boss Firm 0..*"), end("Job.worker Person 0..*"), only]),
    ]);
    assert_eq!(verdicts_under(InvariantPolicy::Require, &project), ["assumption"]);
}

#[test]
fn a_read_only_attribute_has_the_value_of_its_default_expression() {
    let with = |default| {
        let limit = property(
            "ownedAttribute",
            r#"A.limit Integer 1..1 isReadOnly="true""#,
            &expression("defaultValue", "OCL", default),
        );
        verdicts(&[member("Class A", &[attribute("A.x Integer"), limit, rule("r", "limit = x * 2 or limit = 10")])])
    };
    assert_eq!(with("2 * 5"), ["infeasible"; 2]);
    assert_eq!(with("2 * x"), ["assumption"; 2]);
}

#[test]
fn a_test_whose_value_rests_on_a_premise_carries_it() {
    let zero = r#"<defaultValue xmi:type="uml:LiteralInteger"/>"#;
    let count = property("ownedAttribute", r#"A.count Integer 1..1 isStatic="true""#, zero);
    let own = property("ownedAttribute", "A.n Integer 1..1", "");
    let premises = |ocl: &str| {
        let project = load(&[member("Class A", &[count.clone(), own.clone(), rule("few", ocl)])]);
        let spec = &project.loaded.spec;
        let target = spec.constraint_ids().find(|&id| spec[id].text == ocl).unwrap();
        let root = generated_for(spec, target, &Settings::default()).remove(0);
        Vec::from_iter(root.tests[0].observation().premises.to_vec().iter().map(|premise| premise.kind.name()))
    };
    assert_eq!(premises("n + count < 10"), ["static-keeps-value"]);
    assert_eq!(premises("n < 10"), [""; 0]);
}
