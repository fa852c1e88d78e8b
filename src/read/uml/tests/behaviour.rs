//! Where OCL is found, and state machines.

use super::*;

fn state(name: &str, rest: &str, content: &str) -> String {
    format!(r#"<subvertex xmi:type="uml:State" xmi:id="{name}" name="{name}" {rest}>{content}</subvertex>"#)
}

fn machine(name: &str, content: &[String]) -> String {
    format!(
        r#"<ownedBehavior xmi:type="uml:StateMachine" xmi:id="{name}" name="{name}"><region>{}</region></ownedBehavior>"#,
        content.concat()
    )
}

fn in_states(head: &str, lines: &str, slots: &[&str]) -> String {
    object(head, slots)
        .replace("</packagedElement>", &format!("<ownedComment><body>{lines}</body></ownedComment></packagedElement>"))
}

#[test]
fn ocl_is_found_under_any_label_and_owner_and_other_languages_are_not() {
    let labelled = |name: &str, language, text| {
        format!(r#"<ownedRule name="{name}">{}</ownedRule>"#, expression("specification", language, text))
    };
    let literal = |text: &str| {
        format!(r#"<ownedRule name="{text}"><specification xmi:type="uml:LiteralString" value="{text}"/></ownedRule>"#)
    };
    let annotation = r#"<eAnnotations source="http://www.eclipse.org/emf/2002/Ecore/OCL"><details key="noted" value="x = 4"/></eAnnotations>"#;
    let project = load(&[
        member(
            "Class A",
            &[
                attribute("A.x Integer"),
                labelled("old", "OCL2.0", "x = 1"),
                labelled("bare", "", "x = 2"),
                literal("x = 3"),
                annotation.into(),
                labelled("code", "Java", "x == 1"),
                literal("should be small"),
            ],
        ),
        rule("outside", "x = 5").replace("<ownedRule", r#"<ownedRule constrainedElement="A.x""#),
        rule("headed", "context A inv own: x = 6"),
    ]);
    let expected = ["old: x = 1", "bare: x = 2", "inv: x = 3", "noted: x = 4", "outside: x = 5", "own: x = 6"];
    assert_eq!(project.constraints(), expected.map(|rest| format!("Invariant A::{rest}")));
    assert_eq!(project.codes(), ["uml::other_language"; 2]);
}

#[test]
fn the_rules_of_an_operation_get_their_roles() {
    let content = [
        rule("small", "n < 9"),
        rule("value", "result = (n * 2)"),
        rule("unlisted", "result > n"),
        property("ownedParameter", "f.n Integer", ""),
        property("ownedParameter", r#"f.1 Integer 1..1 direction="return""#, ""),
    ];
    let operation = format!(
        r#"<ownedOperation name="twice" precondition="small" bodyCondition="value">{}</ownedOperation>"#,
        content.concat()
    );
    let project = load(&[member("Class A", &[operation])]);
    assert_eq!(project.constraints(), ["Precondition A::small: n < 9", "Postcondition A::unlisted: result > n"]);
    project.holds(&project.world(&[object("a A", &[])]), "a", &["twice(4) = 8"]);
}

#[test]
fn a_nested_state_is_active_only_inside_its_parent() {
    let inner = format!(
        "<region>{}{}</region>",
        state("Low", "", ""),
        state("High", r#"stateInvariant="hot""#, &rule("hot", "heat > 5"))
    );
    let project = load(&[member(
        "Class Oven",
        &[attribute("Oven.heat Integer"), machine("M", &[state("Off", "", ""), state("On", "", &inner)])],
    )]);
    assert_eq!(project.constraints(), ["Invariant Oven::hot: self.oclIsInState(High) implies (heat > 5)"]);
    let world = |lines| project.world(&[in_states("o Oven", lines, &["Oven.heat 0"])]);
    let (off, high) =
        (world("activeState = Off\nactiveStateInOn = High"), world("activeState = On\nactiveStateInOn = High"));
    project.holds(&off, "o", &["oclIsInState(Off)", "not oclIsInState(High)"]);
    project.holds(&high, "o", &["oclIsInState(On)", "oclIsInState(On::High)", "not oclIsInState(Low)"]);
    assert!(project.broken(&off.objects).is_empty());
    assert_eq!(project.broken(&high.objects), ["Oven::hot"]);
}

#[test]
fn a_state_of_a_submachine_is_active_in_any_of_its_uses() {
    let uses = ["Up", "Down"].map(|name| state(name, r#"submachine="Turn""#, ""));
    let project = load(&[member(
        "Class Kite",
        &[machine("Turn", &[state("Left", "", ""), state("Right", "", "")]), machine("Fly", &uses)],
    )]);
    let world = project.world(&[in_states("k Kite", "activeState = Down\nactiveStateInDown = Right", &[])]);
    project.holds(
        &world,
        "k",
        &["oclIsInState(Right)", "oclIsInState(Down::Right)", "not oclIsInState(Up::Right)", "not oclIsInState(Left)"],
    );
}

#[test]
fn a_machine_that_contains_itself_is_diagnosed() {
    let project = load(&[member("Class A", &[machine("M", &[state("S", r#"submachine="M""#, "")])])]);
    assert_eq!(project.codes(), ["uml::submachine_cycle"]);
}

#[test]
fn a_guard_after_a_choice_sees_the_signal_that_led_there() {
    let guarded =
        |name, text| format!(r#"<transition source="C" target="B" guard="{name}">{}</transition>"#, rule(name, text));
    let region = [
        state("A", "", ""),
        state("B", "", ""),
        r#"<subvertex xmi:type="uml:Pseudostate" xmi:id="C" kind="choice"/><transition source="A" target="C"><trigger event="E"/></transition>"#.into(),
        guarded("loud", "level > 3"),
        guarded("other", "else"),
    ];
    let project = load(&[
        member("Class Bell", &[machine("M", &region)]),
        member("Signal Ring", &[attribute("Ring.level Integer")]),
        member(r#"SignalEvent E signal="Ring""#, &[]),
    ]);
    assert_eq!(project.constraints(), ["Guard Bell::loud: level > 3"]);
    let spec = &project.loaded.spec;
    assert_eq!(spec.constraints[0].parameters[0].name, "level");
    assert_eq!(spec[spec.constraints[0].source_state.unwrap()].text, "self.oclIsInState(A)");
}

#[test]
fn only_a_guard_that_is_not_called_ocl_may_use_undeclared_data() {
    let codes = |language| {
        let guard = format!(
            r#"<ownedRule xmi:id="g">{}</ownedRule><trigger event="E"/>"#,
            expression("specification", language, "angle > 0")
        );
        let region =
            [state("A", "", ""), format!(r#"<transition source="A" target="A" guard="g">{guard}</transition>"#)];
        try_load(&[("m.uml", &file(&[member("Class K", &[machine("M", &region)]), member("CallEvent E", &[])]))])
            .unwrap()
            .codes()
    };
    assert_eq!(codes(""), ["uml::undeclared_input"]);
    assert!(codes("OCL")[0].starts_with("ocl::unknown"));
}

#[test]
fn a_class_without_a_machine_gets_the_states_that_its_constraints_name() {
    let regions = |ocl| {
        let project = load_files(&[("m.uml", &file(&[member("Class Door", &[])])), ("m.ocl", ocl)]);
        assert_eq!(project.codes(), ["uml::assumed_states"]);
        project.loaded.spec.model.enums.len()
    };
    assert_eq!(regions("context Door inv: self.oclIsInState(Open) inv: oclIsInState(Shut)"), 1);
    assert_eq!(regions("context Door inv: self.oclIsInState(Shut) and self.oclIsInState(Locked)"), 2);
}

#[test]
fn ocl_is_found_in_delimiters_symbols_and_comments() {
    let comment = |text: &str| format!(r#"<ownedComment annotatedElement="A"><body>{text}</body></ownedComment>"#);
    let spelt_out = expression("specification", "Object Constraint Language", "x = 2");
    let content = [
        attribute("A.x Integer"),
        rule("braced", " {x = 1} "),
        format!(r#"<ownedRule name="long">{spelt_out}</ownedRule>"#),
        r#"<ownedRule name="symbol"><specification xmi:type="uml:Expression" symbol="x = 3"/></ownedRule>"#.into(),
    ];
    let notes = [
        "{inv noted: x = 4}",
        "context A\ninv headed: x = 5",
        "inv again: x  = 2",
        "inv: the value is small",
        "In this context A has the inv: x = 6",
    ];
    let project = load(&[member("Class A", &content), notes.map(comment).concat()]);
    let expected = ["braced: x = 1", "long: x = 2", "symbol: x = 3", "noted: x = 4", "headed: x = 5"];
    assert_eq!(project.constraints(), expected.map(|rest| format!("Invariant A::{rest}")));
}
