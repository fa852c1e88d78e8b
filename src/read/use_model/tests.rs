use crate::model::{Type, Value};
use crate::ocl::{ConstraintKind, Spec};
use crate::read::{Request, load};
use crate::source::{Severity, Sources};
use crate::testing::{assert_no_errors, class, codes, feature, folder, underlined, use_spec};

pub(super) const OBSERVATORY: &str = include_str!("../../../testdata/use/observatory.use");

#[track_caller]
pub(super) fn read(text: &str) -> Spec {
    let (spec, _, diagnostics) = use_spec(text);
    assert_no_errors(&diagnostics);
    spec
}

/// The message of each error, and the text that it points at.
fn errors(text: &str) -> Vec<String> {
    let (_, sources, diagnostics) = use_spec(text);
    let errors = diagnostics.iter().filter(|found| found.severity == Severity::Error);
    errors.map(|error| format!("{} @ {}", error.message, underlined(&sources, error))).collect()
}

fn titles(spec: &Spec, kind: ConstraintKind) -> Vec<String> {
    spec.constraints.iter().filter(|own| own.kind == kind && own.body.is_ok()).map(|own| own.title()).collect()
}

#[test]
fn attributes_may_be_undefined_and_collections_are_many_valued() {
    let model = read(OBSERVATORY).model;
    let shape = |title| &model[feature(&model, title)].shape;
    assert!(shape("Instrument::band").admits_null() && shape("Site::altitude").admits_null());
    assert_eq!(shape("Site::hours").multiplicity.kind().name(), "Sequence");
    assert_eq!(shape("Observer::favourite").ty, Type::Class(class(&model, "Target")));
    assert_eq!(model[feature(&model, "Site::altitude")].default, Some(Value::Int(100)));
    assert!(model.is_computed(class(&model, "Site"), feature(&model, "Site::instruments")));
}

#[test]
fn the_first_end_of_a_composition_is_the_whole() {
    let model = read(OBSERVATORY).model;
    let parts = &model[feature(&model, "Site::telescopes")];
    assert!(parts.containment && parts.shape.multiplicity.ordered);
    assert_eq!(parts.opposite, Some(feature(&model, "Telescope::site")));
}

#[test]
fn an_imperative_body_is_skipped_and_its_contract_kept() {
    let (spec, sources, diagnostics) = use_spec(OBSERVATORY);
    assert_eq!(codes(&diagnostics), ["use::imperative_body"]);
    assert_eq!(underlined(&sources, &diagnostics[0]), "park");
    assert_eq!(titles(&spec, ConstraintKind::Precondition), ["Telescope::idle"]);
    assert_eq!(titles(&spec, ConstraintKind::Postcondition), ["Telescope::isParked"]);
}

#[test]
fn an_expression_ends_where_the_next_member_starts() {
    let spec = read(
        "model M class A attributes x : Integer init = 1 y : Integer derived = x + 1 init : Integer
         operations f() : Integer = let a = x, b = y in if a > b then a else b endif g(n : Integer) : Boolean = n > f()
           pre: not (n = 0) @Note(text=\"a ) b\") h()
         constraints inv: g(x) -- inv commented: false
         inv: Set{1..x}->notEmpty end
         class class attributes association : Integer end",
    );
    assert_eq!((spec.model.features.len(), spec.model.operations.len()), (4, 3));
    let texts: Vec<&str> = spec.constraints.iter().map(|constraint| constraint.text.as_str()).collect();
    assert_eq!(texts, ["not (n = 0)", "g(x)", "Set{1..x}->notEmpty"]);
}

#[test]
fn a_stray_word_is_an_error_and_does_not_cut_the_constraint_short() {
    let (spec, ..) = use_spec(
        "model M class A attributes x : Integer end constraints context A inv a: x > 0 adn x < 9 inv b: x > 1",
    );
    assert_eq!(titles(&spec, ConstraintKind::Invariant), ["A::b"]);
    assert_eq!(spec.constraints.len(), 2);
}

#[test]
fn each_mistake_is_reported_and_the_rest_is_read() {
    let text = "model M\nclass A < Missing\nattributes\n  x Integer\n  y : Intger\n  z : Real\nend\n\
        association R between A[2..1] A[*] role all end\nclass B attributes w : String\n\
        class C end\nconstraints context A inv fine: z > 0";
    insta::assert_snapshot!(errors(text).join("\n"), @"
    there is no class `Missing` @ Missing
    expected `:`, found `Integer` @ Integer
    there is no type `Intger` @ Intger
    association `R` has fewer than two ends @ R
    the upper bound is below the lower one @ 2..1
    expected `end`, found `class` @ class
    ");
    let (spec, ..) = use_spec(text);
    assert_eq!((spec.model.classes.len(), titles(&spec, ConstraintKind::Invariant)), (3, vec!["A::fine".to_owned()]));
}

#[test]
fn cycles_duplicates_and_other_files_are_named() {
    assert_eq!(errors("model M class A < B end class B < A end"), ["class `B` inherits from itself @ A"]);
    assert_eq!(errors("model M class A end enum A {x}"), ["`A` is declared twice @ A"]);
    assert_eq!(
        errors("model M class A end /* open"),
        [
            "expected `class`, `association`, `enum`, `constraints` or `context`, found a comment that is never closed @ /*"
        ]
    );
    assert_eq!(errors("Dear reader"), ["`m.use` is not a USE model @ Dear"]);
}

#[test]
fn a_constraint_on_what_the_model_lacks_is_listed_with_its_error() {
    let (spec, ..) = use_spec("model M class A end constraints context B inv b: true context C::f() pre p: true");
    assert_eq!(spec.constraints.iter().filter(|constraint| constraint.body.is_err()).count(), 2);
}

#[test]
fn a_contract_may_rename_the_parameters() {
    let spec = read("model M class A operations f(n : Integer) end constraints context A::f(m : Integer) pre p: m > 0");
    assert_eq!(titles(&spec, ConstraintKind::Precondition), ["A::p"]);
}

#[test]
fn a_state_machine_gives_state_invariants_and_guards() {
    let spec = read(
        "model M class Door attributes angle : Integer operations push(force : Integer)
         statemachines psm Life states new:initial shut [angle = 0] open
           transitions new -> shut { create } shut -> open { [force > 2] push() [angle > 0] } end end",
    );
    assert_eq!(titles(&spec, ConstraintKind::Invariant), ["Door::shut"]);
    assert_eq!(titles(&spec, ConstraintKind::Guard), ["Door::shut_to_open"]);
    assert_eq!(titles(&spec, ConstraintKind::Postcondition), ["Door::shut_to_open_post"]);
    assert_eq!(spec.model.states.len(), 2);
}

#[test]
fn the_constructor_of_a_data_type_declares_its_attributes() {
    let model = read("model M dataType Point operations Point(x : Real, y : Real) sum() : Real = x + y end").model;
    assert_eq!((model.features.len(), model.operations.len()), (2, 1));
}

#[test]
fn imports_are_followed_once() {
    let files = folder(&[
        ("a.use", "import * from \"b.use\"\nmodel A class One attributes other : B#Two end"),
        ("b.use", "import {One} from \"a.use\"\nmodel B class Two < One end"),
    ]);
    let mut diagnostics = Vec::new();
    let request = Request { model: files.path().join("a.use"), ..Request::default() };
    let loaded = load(&request, &mut Sources::default(), &mut diagnostics).unwrap();
    assert_eq!((codes(&diagnostics), loaded.spec.model.classes.len()), (vec![], 2));
}

#[test]
fn line_ends_and_pasted_characters_change_nothing() {
    let pasted = OBSERVATORY.replace('\n', "\r\n").replace(" : ", "\u{a0}:\u{a0}");
    for text in [pasted, OBSERVATORY.replace('\n', "\r")] {
        assert_eq!(
            titles(&read(&text), ConstraintKind::Invariant),
            titles(&read(OBSERVATORY), ConstraintKind::Invariant)
        );
    }
    let quoted = read("model M class A attributes s : String constraints inv a: s = ‘the end’ inv b: true end");
    assert_eq!(quoted.constraints.len(), 2);
}

#[test]
fn deep_types_are_an_error() {
    let text = format!("model M class A attributes x : {}Integer end", "Set(".repeat(100_000));
    assert_eq!(errors(&text), ["types are nested more than 100 deep @ "]);
}
