use super::super::tests::{OBSERVATORY, read};
use super::run;
use crate::model::{ObjectModel, Value};
use crate::ocl::{ConstraintKind, Evaluator, Spec, compile_query, print_value};
use crate::source::{Snippet, Sources};
use crate::testing::{folder, underlined};

const NIGHT: &str = include_str!("../../../../testdata/use/night.soil");

/// The objects, or the first error with the text that it points at.
fn state(spec: &Spec, script: &str) -> Result<ObjectModel, String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    sources.add_text("m.use", OBSERVATORY);
    let file = sources.add_text("s.soil", script);
    let built = run(spec, file, &mut sources, &mut diagnostics);
    built
        .map(|(objects, _)| objects)
        .ok_or_else(|| format!("{} @ {}", diagnostics[0].message, underlined(&sources, &diagnostics[0])))
}

#[track_caller]
fn ask(spec: &Spec, objects: &ObjectModel, query: &str) -> String {
    let body = compile_query(spec, None, &[], Snippet::synthetic(query)).unwrap();
    let value = Evaluator::new(spec).eval(objects.into(), &body.expr, &mut body.frame([Value::Null]));
    print_value(&spec.model, &value).unwrap().text
}

/// Whether each constraint of the kind holds on each object.
fn verdicts(model: &str, script: &str, kind: ConstraintKind) -> Vec<bool> {
    let spec = read(model);
    let objects = state(&spec, script).unwrap();
    let mut found = Vec::new();
    for constraint in spec.constraints.iter().filter(|constraint| constraint.kind == kind) {
        let body = &spec[constraint.body.clone().unwrap()];
        for object in objects.instances(&spec.model, constraint.class.unwrap()) {
            let value =
                Evaluator::new(&spec).eval((&objects).into(), &body.expr, &mut body.frame([Value::Object(object)]));
            found.push(value == Value::Bool(true));
        }
    }
    found
}

#[test]
fn old_and_new_commands_build_one_state() {
    let spec = read(OBSERVATORY);
    let objects = state(&spec, NIGHT).unwrap();
    let ask = |query| ask(&spec, &objects, query);
    assert_eq!(ask("Site.allInstances()->any(true).telescopes.aperture"), "Sequence{null, 4.0}");
    assert_eq!(ask("Site.allInstances()->any(true).telescopes.parked"), "Sequence{true, null}");
    assert_eq!(ask("Site.allInstances()->any(true).listed[2].magnitude"), "4.0");
    assert_eq!(ask("Observer.allInstances()->any(licence = 7).mentor.bookings.magnitude"), "Bag{0.5}");
}

#[test]
fn the_role_in_brackets_is_that_of_the_source() {
    let model = "model M class P end associationclass Job between P[*] role boss P[*] role worker end
        constraints context P inv leads: job[boss]->notEmpty";
    let script = "!create chief, hand : P\n!insert (chief, hand) into Job";
    assert_eq!(verdicts(model, script, ConstraintKind::Invariant), [true, false]);
}

#[test]
fn an_existential_invariant_needs_one_object() {
    let model = "model M class A attributes x : Integer end constraints
        context A existential inv bare: x = 1
        context a : A existential inv named: a.x = 2 and x = 2
        context a, b : A existential inv both: a.x = b.x + 5";
    let script = "!create p, q : A\n!p.x := 1\n!q.x := 2";
    assert_eq!(verdicts(model, script, ConstraintKind::Invariant), [true, true, true, true, false, false]);
}

#[test]
fn an_undefined_collection_is_not_an_empty_one() {
    let model = "model M class A attributes xs : Set(Integer) ys : Set(Integer) constraints
        inv a: xs = oclUndefined(Set(Integer)) inv b: xs.isDefined inv c: null <> self.ys end";
    let script = "!create fresh, empty : A\n!empty.xs := Set{}\n!empty.ys := Set{}";
    assert_eq!(verdicts(model, script, ConstraintKind::Invariant), [true, false, false, true, false, true]);
}

#[test]
fn a_multiplicity_may_have_gaps() {
    let model = "model M class A end class B end association R between A[*] B[0, 2] end";
    let script = "!create none, one, two : A\n!create b, c : B\n!insert (one, b) into R\n!insert (two, b) into R\n!insert (two, c) into R";
    assert_eq!(verdicts(model, script, ConstraintKind::Structural), [true, false, true]);
}

#[test]
fn initial_values_are_computed_for_new_objects() {
    let model = "model M class A attributes x : Integer init = A.allInstances()->size() * 2 constraints inv: x = 4 end";
    assert_eq!(verdicts(model, "!create p, q : A", ConstraintKind::Invariant), [false, true]);
}

#[test]
fn a_link_may_be_added_before_the_one_that_it_replaces_is_deleted() {
    let spec = read(OBSERVATORY);
    let moved = "!create a, b : Site\n!b.name := 'b'\n!create t : Telescope\n!insert (a, t) into Houses\n!insert (b, t) into Houses";
    assert_eq!(state(&spec, moved).unwrap_err(), "`t` would have more than one `site` @ Houses");
    let objects = state(&spec, &format!("{moved}\n!delete (a, t) from Houses")).unwrap();
    assert_eq!(ask(&spec, &objects, "Telescope.allInstances().site.name"), "Bag{'b'}");
}

#[test]
fn links_go_with_a_destroyed_object() {
    let spec = read(OBSERVATORY);
    let objects = state(&spec, &format!("{NIGHT}!destroy ada")).unwrap();
    assert_eq!(ask(&spec, &objects, "Mentoring.allInstances()->size() + Booking.allInstances()->size()"), "0");
}

#[test]
fn mistakes_are_located() {
    let spec = read(OBSERVATORY);
    let scripts = [
        "!create x : Sight",
        "!create x : Instrument",
        "!create s : Site",
        "!s.altitude := 'high'",
        "!s.instruments := 1",
        "!s.height := 1",
        "!insert (s, s) into Houses",
        "!insert (s) into Houses",
        "!insert (s, s) Houses",
        "!s.name := nobody",
        "gen start a.assl fill()",
        "read missing.cmd",
        "!while true do end",
    ];
    let errors = scripts.map(|script| state(&spec, &format!("!create s : Site\n{script}")).unwrap_err());
    insta::assert_snapshot!(errors.join("\n"), @"
    there is no class `Sight` @ Sight
    class `Instrument` is abstract @ Instrument
    there is already an object `s` @ s
    the value does not have the type of `Site::altitude` @ altitude
    `Site::instruments` is derived or read-only, and cannot be set @ instruments
    class `Site` has no attribute `height` @ height
    `s` is not of class `Telescope` @ s
    a link of `Houses` joins 2 objects, not 1 @ Houses
    expected `into`, found `Houses` @ Houses
    there is no variable or property `nobody` @ nobody
    only USE itself can run this command @ gen start a.assl fill()
    cannot find `missing.cmd` @ missing.cmd
    the script takes more than 1000000 steps @ true
    ");
}

#[test]
fn endless_recursion_and_nesting_are_errors() {
    let spec = read("model M class A operations f() begin self.f() end end");
    assert!(state(&spec, "!create a : A\n!a.f()").unwrap_err().contains("nested more than 100 deep"));
    assert!(state(&spec, &format!("!{}", "begin ".repeat(100_000))).unwrap_err().contains("nested more than 100 deep"));
}

#[test]
fn other_scripts_are_found_beside_this_one() {
    let files = folder(&[
        ("main.cmd", "!create t : Telescope\n!openter t park(false)\nread c:\\home\\body.cmd\n!opexit\n"),
        ("body.cmd", "!set self.parked := force\n"),
        ("loop.cmd", "open loop.cmd\n"),
    ]);
    let (spec, mut sources, mut diagnostics) = (read(OBSERVATORY), Sources::default(), Vec::new());
    let [main, endless] = ["main.cmd", "loop.cmd"].map(|name| sources.read(&files.path().join(name)).unwrap());
    let (objects, _) = run(&spec, main, &mut sources, &mut diagnostics).unwrap();
    assert_eq!(ask(&spec, &objects, "Telescope.allInstances().parked"), "Bag{false}");
    assert!(run(&spec, endless, &mut sources, &mut diagnostics).is_none());
    assert_eq!(diagnostics[0].code, "soil::include_cycle");
}
