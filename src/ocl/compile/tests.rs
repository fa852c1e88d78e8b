use insta::assert_snapshot;

use crate::model::{OperationId, Type};
use crate::ocl::fixtures::{HANGAR, compiled, describe, embed, hangar};
use crate::ocl::{Dialect, Implementation, Role, Spec, print};
use crate::testing::{self, class, feature};

fn operation(spec: &Spec, owner: &str, name: &str) -> OperationId {
    let owner = class(&spec.model, owner);
    spec.model.operations.iter().position(|found| found.owner == owner && found.name == name).unwrap().into()
}

/// The body that a call of the operation runs on an object of the class.
fn dispatched(spec: &Spec, operation: OperationId, on: &str) -> String {
    match spec.dispatch(spec.operation_bodies(operation), class(&spec.model, on)) {
        Implementation::Body(body) => print(spec, &spec[body], &spec[body].expr),
        other => format!("{other:?}"),
    }
}

#[test]
fn constraints_get_unique_names_and_keep_the_written_ones() {
    assert_snapshot!(compiled(
        "context Hangar::fits(m : Real) : Boolean pre: m > 0 pre small: m < 9 post: result = (capacity@pre > m)
        context Hangar inv: open inv: not open inv inv_2: true inv small: capacity < 9 inv small: capacity < 8
        context Pilot inv small: hours < 9"
    ), @r"
    Hangar::fits_pre: m > 0
    Hangar::fits_small: m < 9
    Hangar::fits_post: result = self.capacity@pre > m
    Hangar::inv: self.open
    Hangar::inv_3: not self.open
    Hangar::inv_2: true
    Hangar::small: self.capacity < 9
    Hangar::small_2: self.capacity < 8
    Pilot::small: self.hours < 9
    Warning ocl::duplicate at «capacity < 8»: `Hangar` has another invariant `small`
    ");
}

#[test]
fn definitions_may_be_used_before_they_are_declared() {
    let ocl = "context Hangar
        inv uses: heavy->size() = Hangar::limit and depth(2) > spare
        def: heavy : Sequence(Real) = craft.mass->select(m | m > 1)
        static def: limit : Integer = 3
        def: depth(n : Integer) : Integer = if n = 0 then 0 else depth(n - 1) endif
        def: spare = capacity - craft->size()";
    assert_snapshot!(compiled(ocl), @r"
    Hangar::uses: self.heavy->size() = self.limit and self.depth(2) > self.spare
    ");
    let spec = testing::spec(HANGAR, ocl);
    let spare = feature(&spec.model, "Hangar::spare");
    assert!(spec.model[spare].is_def && spec.model.is_computed(class(&spec.model, "Hangar"), spare));
    assert_eq!(spec.model[spare].shape.ty, Type::Integer);
    let mut ids: Vec<_> =
        spec.bodies.iter().flat_map(|body| body.expr.descendants()).map(|expr| expr.id.index()).collect();
    ids.sort();
    assert_eq!(ids, Vec::from_iter(0..spec.expr_count));
}

#[test]
fn a_call_reaches_the_nearest_body() {
    let model = r#"abstract class Shape { op area(): EInt }
        class Fixed { op area(): EInt := "1" }
        class Both extends Shape, Fixed { }
        class Native extends Both { op area(): EInt }
        class Square extends Shape { side: EInt }
        class Broken extends Shape { }"#;
    let ocl = "context Square::area() : Integer body: result = side * side context Broken::area() body: nothing";
    let (spec, ..) = testing::spec_with_diagnostics(model, ocl);
    let area = operation(&spec, "Shape", "area");
    let bodies = ["Shape", "Both", "Native", "Square", "Broken"].map(|on| dispatched(&spec, area, on));
    assert_eq!(bodies, ["Missing", "1", "Missing", "self.side * self.side", "Broken"]);
}

#[test]
fn derive_computes_a_feature_and_init_leaves_it_free() {
    let spec = testing::spec(HANGAR, "context Jet::mass derive: engines * 2 context Craft::name : String init: 'new'");
    let [craft, jet] = ["Craft", "Jet"].map(|name| class(&spec.model, name));
    let [mass, name] = ["Craft::mass", "Craft::name"].map(|title| feature(&spec.model, title));
    assert!(
        spec.model.is_computed(jet, mass) && spec.model.is_settable(craft, mass) && spec.model.is_settable(jet, name)
    );
}

#[test]
fn faults_of_contexts_and_definitions() {
    assert_snapshot!(compiled(
        "inv homeless: true
        context Hanger inv lost: open
        context Hangar pre misplaced: open
        context Hangar::capacty derive: 1
        context Hangar::close() pre declared: open
        context Hangar::fits(mass : Real) : Boolean body: false
        context Hangar
        def: a : Integer = b + 1
        def: b : Integer = a.abs()
        def: c : Integer = if open then c else 0 endif
        def: half : Integer = capacity / 2
        inv fine: half > 0.5"
    ), @r"
    ::homeless is broken
    Hanger::lost is broken
    Hangar::misplaced is broken
    Hangar::declared: self.open
    Hangar::fine: self.half > 0.5
    Error ocl::no_context at «true»: this constraint belongs to no class (move it into a class, or start it with `context Class inv:`)
    Error ocl::unknown_type at «Hanger»: there is no type `Hanger` (did you mean `Hangar`?)
    Error ocl::no_context at «open»: this clause does not fit its context (its context must be an operation, as in `context Class::operation()`)
    Error ocl::unknown_property at «capacty»: `Hangar` has no such property `capacty` (did you mean `capacity`?)
    Warning ocl::unknown_operation at «close»: `Hangar` has no such operation `close`
    Warning ocl::duplicate at «false»: this operation or property is already defined
    Error ocl::cyclic_derivation at «b + 1»: `Hangar::a`, `Hangar::b` are derived from each other
    Warning ocl::doubtful at «capacity / 2»: expected `Integer`, found `Real` (it is not rounded: use `div`, `floor()` or `round()`)
    ");
}

#[test]
fn a_status_tuple_is_its_status() {
    let text = "let n = capacity in Tuple{message : String = 'only ' + n.toString(), status : Boolean = n > 1}.status";
    let spec = testing::spec(HANGAR, &format!("context Hangar inv roomy: {text}"));
    let constraint = &spec.constraints[0];
    let printed = [constraint.body.clone().unwrap(), constraint.message.unwrap()]
        .map(|id| print(&spec, &spec[id], &spec[id].expr));
    assert_eq!(printed, ["let n = self.capacity in n > 1", "let n = self.capacity in 'only '.concat(n.toString())"]);
    assert_eq!(constraint.text, text);
}

#[test]
fn embedded_text_may_bring_its_own_heading() {
    let plain = hangar();
    let (owner, fits) = (class(&plain.model, "Hangar"), operation(&plain, "Hangar", "fits"));
    let (spec, sources, diagnostics) = embed(
        Dialect::Eclipse,
        &[
            (Role::Invariant(owner), Some("bare"), "-- why\n(capacity + 1) > 2"),
            (Role::Message(owner), Some("bare"), "name"),
            (Role::Invariant(owner), Some("rule"), "inv: open inv own: not open"),
            (Role::Unplaced, None, "context Pilot inv moved: hours > 0"),
            (Role::Precondition(fits), None, "pre: mass > 0"),
            (Role::Guard(owner, plain.model[fits].parameters.clone()), None, "mass < capacity"),
            (Role::Body(fits), None, "if open then result = true else result = (mass < 1) endif"),
        ],
    );
    assert_snapshot!(describe(&spec, &sources, &diagnostics), @r"
    Hangar::bare: self.capacity + 1 > 2
    Hangar::rule: self.open
    Hangar::own: not self.open
    Pilot::moved: self.hours > 0
    Hangar::fits_pre: mass > 0
    Hangar::guard: mass < self.capacity
    ");
    assert_eq!(
        (spec.constraints[0].text.as_str(), spec.constraints[0].message.is_some()),
        ("(capacity + 1) > 2", true)
    );
    assert_eq!(dispatched(&spec, fits, "Hangar"), "if self.open then true else mass < 1 endif");
}

#[test]
fn the_nearest_of_two_namesakes_is_meant() {
    let model = "class Node { a: EInt } package sub { class Node { b: EInt } }";
    let ocl = "package m::sub context Node inv inner: b > 0 and m::Node.allInstances()->forAll(a > 0) endpackage
        package m context Node inv outer: a > 0 and sub::Node.allInstances()->notEmpty() endpackage";
    let (spec, sources, diagnostics) = testing::spec_with_diagnostics(model, ocl);
    assert_snapshot!(describe(&spec, &sources, &diagnostics), @r"
    Node::inner: self.b > 0 and m::Node.allInstances()->forAll(it1 | it1.a > 0)
    Node::outer: self.a > 0 and m::sub::Node.allInstances()->notEmpty()
    ");
}

#[test]
fn a_document_that_repeats_the_model_adds_nothing() {
    let model = r#"class Tank { level: EInt; op room(): EInt := "9 - level"; inv low := "level < 9"; inv high := "level > 0" }"#;
    let ocl = "context Tank inv low: self.level < 9 inv high: level > 1 context Tank::room() body: (9 - self.level)";
    let (spec, sources, diagnostics) = testing::spec_with_diagnostics(model, ocl);
    assert_snapshot!(describe(&spec, &sources, &diagnostics), @r"
    Tank::low: self.level < 9
    Tank::high: self.level > 0
    Tank::high_2: self.level > 1
    Warning ocl::duplicate at «level > 1»: `Tank` has another invariant `high`
    ");
}

#[test]
fn a_precondition_of_the_result_type_is_a_body() {
    let model = r#"class Tank { level: EInt; op room(): EInt; op used(): EInt := "level" }"#;
    let ocl = "context Tank::room() pre: 9 - level pre: level > 0 context Tank::used() pre: 0 pre: 'text'";
    let (spec, sources, diagnostics) = testing::spec_with_diagnostics(model, ocl);
    assert_snapshot!(describe(&spec, &sources, &diagnostics), @r"
    Tank::room_pre: self.level > 0
    Tank::used_pre is broken
    Warning ocl::doubtful at «9 - level»: this precondition is no Boolean, but of the result's type (it is taken as the operation's body, unless that has one)
    Warning ocl::doubtful at «0»: this precondition is no Boolean, but of the result's type (it is taken as the operation's body, unless that has one)
    Error ocl::type_mismatch at «'text'»: expected `Boolean`, found `String`
    ");
    let bodies = ["room", "used"].map(|name| dispatched(&spec, operation(&spec, "Tank", name), "Tank"));
    assert_eq!(bodies, ["9 - self.level", "self.level"]);
}

#[test]
fn a_namesake_from_another_superclass_does_not_override() {
    let model = r#"class Boat { op speed(): EInt := "1" } class Car { op speed(): EInt := "2" }
        class Racer extends Car { op speed(): EInt := "3" } class Amphibian extends Boat, Racer { }"#;
    let spec = testing::spec(model, "");
    let bodies = ["Boat", "Car"].map(|owner| dispatched(&spec, operation(&spec, owner, "speed"), "Amphibian"));
    assert_eq!(bodies, ["1", "3"]);
}

#[test]
fn a_definition_knows_the_name_of_its_context_and_needs_no_type() {
    let ocl = "context h : Hangar def: room() : = h.capacity def: plus(h : Integer) : Integer = h + 1 inv: room() > 0";
    let spec = testing::spec(HANGAR, ocl);
    let bodies = ["room", "plus"].map(|name| dispatched(&spec, operation(&spec, "Hangar", name), "Hangar"));
    assert_eq!(bodies, ["let h = self in h.capacity", "h + 1"]);
}
