use super::*;
use crate::mcdc::{Decisions, Form, Rules, observe, pair_form};
use crate::model::{PremiseKind, Value, validity};
use crate::ocl::{ConstraintId, Evaluator, Spec, compile_query};
use crate::source::Snippet;
use crate::testing;
use crate::verify::{Verdict, VerifiedTest};

const PLANT: &str = r#"
    enum Mode { OFF, IDLE, RUN }
    abstract class Part { mass: EInt; code: EString[1]; feeds: Part[0..*] }
    class Pump extends Part { flow: EDouble }
    class Valve extends Part { open: EBoolean; op leaks(limit: EInt): EBoolean := "open and mass > limit" }
    class Crew { age: EInt; chief: Crew opposite team; team: Crew[0..2] opposite chief }
    class Plant {
        a: EInt; b: EInt; x: EDouble; y: EDouble; mode: Mode; name: EString[1]; note: EString;
        levels: EInt[0..*] nonunique; contains parts: Part[0..*]; contains crew: Crew[0..*]; boss: Crew;
        op audit(): EBoolean; op raise(step: EInt): EInt
    }"#;

pub(crate) struct Judged {
    pub tests: Vec<VerifiedTest>,
    pub verdicts: Vec<Verdict>,
}

/// The results for one constraint, each checked against the evaluator and the definition of a pair.
pub(crate) fn generated_for(spec: &Spec, target: ConstraintId, settings: &Settings) -> Vec<Judged> {
    let (rules, decisions) = (Rules::new(spec), Decisions::find(spec, &[target], true));
    let generator = Generator::new(&decisions, &rules, &settings.preferences);
    let context = generator.context(settings, &());
    let mut all = Vec::new();
    for (id, result) in decisions.ids().zip(generate(&context, Vec::new())) {
        let verdicts = result.verdicts(&context.search.verifier, id);
        let tests: Vec<VerifiedTest> = result.tests.into_iter().map(|test| test.verified).collect();
        for test in &tests {
            assert_eq!(validity::faults(&spec.model, &test.scenario().objects), []);
            let seen = observe(&decisions, &[id], test.constraint(), test.scenario().state(), test.scenario().inputs());
            assert!(seen.iter().any(|seen| seen.vector == *test.vector()));
        }
        for (condition, verdict) in verdicts.iter().enumerate() {
            if let Verdict::Covered(covered) = verdict {
                let [a, b] = covered.pair().map(|test| tests[test].vector());
                assert_eq!(pair_form(&decisions[id].formula, condition, a, b), Some(covered.form()));
            }
        }
        all.push(Judged { tests, verdicts });
    }
    all
}

fn generated(spec: &Spec, settings: &Settings) -> Vec<Judged> {
    generated_for(spec, ConstraintId::default(), settings)
}

fn plant(rules: &str) -> Spec {
    testing::spec(PLANT, &format!("context Plant {rules}"))
}

fn vectors(result: &Judged) -> Vec<String> {
    result.tests.iter().map(|test| test.vector().to_string()).collect()
}

fn statuses(result: &Judged) -> Vec<&'static str> {
    let name = |verdict: &Verdict| match verdict {
        Verdict::Covered(covered) => covered.form().name(),
        Verdict::Proved(_) => "infeasible",
        Verdict::Open(open) => open.cause.code(),
    };
    result.verdicts.iter().map(name).collect()
}

/// What an expression gives on the subject of each test.
fn values(spec: &Spec, result: &Judged, ocl: &str) -> Vec<Value> {
    let context = spec.constraints[0].class.map(crate::model::Type::Class);
    let body = compile_query(spec, context, &[], Snippet::synthetic(ocl)).unwrap();
    let on = |test: &VerifiedTest| {
        let mut frame = body.frame([Value::Object(test.scenario().subject)]);
        Evaluator::new(spec).eval(test.scenario().state(), &body.expr, &mut frame)
    };
    result.tests.iter().map(on).collect()
}

fn with_policy(invariants: InvariantPolicy) -> Settings {
    Settings { invariants, ..Settings::default() }
}

#[test]
fn a_guarded_decision_pairs_with_undefined_conditions() {
    let spec = testing::spec(testing::GCS, testing::GCS_RULES);
    let root = &generated(&spec, &with_policy(InvariantPolicy::Ignore))[0];
    assert_eq!(vectors(root), ["TTF", "TFT", "TFF", "FUU"]);
    assert_eq!(statuses(root), ["short-circuit", "unique-cause", "unique-cause"]);
}

#[test]
fn a_criterion_refuses_weaker_forms() {
    let spec = plant("inv: boss <> null and boss.age > 30");
    let root = &generated(&spec, &Settings { criterion: Form::UniqueCause, ..Settings::default() })[0];
    assert_eq!(statuses(root), ["infeasible", "unique-cause"]);
}

#[test]
fn a_redundant_condition_is_proved_so_and_still_takes_both_values() {
    let root = &generated(&plant("inv: a > 120 and a > 900"), &Settings::default())[0];
    assert_eq!(statuses(root), ["infeasible", "unique-cause"]);
    assert_eq!(vectors(root), ["TT", "TF", "FF"]);
}

#[test]
fn independent_conditions_take_one_test_more_than_their_number() {
    let spec = plant(
        "inv: (a > 1 or b > 2) and not (x > 3 and y > 4) and (mode = Mode::RUN xor name = 'n' implies note = null)",
    );
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(statuses(root), ["unique-cause"; 7]);
    assert_eq!(root.tests.len(), 8);
}

#[test]
fn numbers_sit_on_the_boundary_and_a_pair_differs_in_one_of_them() {
    let spec = plant("inv: a < 10 and b >= 500");
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(vectors(root), ["TT", "TF", "FT"]);
    assert_eq!(values(&spec, root, "a"), [9, 9, 10].map(Value::Int));
    assert_eq!(values(&spec, root, "b"), [500, 499, 500].map(Value::Int));
    assert!(root.tests.iter().all(|test| test.scenario().objects.ids().count() == 1));
}

#[test]
fn tests_keep_the_other_invariants_where_they_can() {
    let spec = plant(
        "inv: a > 0 and b > 0  inv floor: b > 5  inv staffed: crew->size() = 2  context Crew inv adult: age >= 18",
    );
    let violations = |policy| {
        let root = generated(&spec, &with_policy(policy)).remove(0);
        let titles =
            |test: &VerifiedTest| test.violates().iter().map(|rule| rule.title(&spec)).collect::<Vec<_>>().join(" ");
        (statuses(&root), root.tests.iter().map(titles).collect::<Vec<_>>())
    };
    assert_eq!(
        violations(InvariantPolicy::Prefer),
        (vec!["unique-cause"; 2], vec!["".into(), "Plant::floor".into(), "".into()])
    );
    assert_eq!(violations(InvariantPolicy::Require), (vec!["unique-cause", "infeasible"], vec![String::new(); 2]));
    assert!(violations(InvariantPolicy::Ignore).1.iter().all(|titles| titles.contains("Plant::staffed")));
}

#[test]
fn a_rule_that_holds_only_in_one_order_of_a_set_is_listed() {
    let spec = testing::spec(
        "class Lamp { lit: EBoolean } class Room { contains lamps: Lamp[0..*] unordered }",
        "context Room inv: lamps->one(lit) and lamps->size() = 2  inv first: lamps->asSequence()->first().lit",
    );
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(vectors(root)[0], "TT");
    assert_eq!(root.tests[0].violates().iter().map(|rule| rule.title(&spec)).collect::<Vec<_>>(), ["Room::first"]);
}

#[test]
fn no_vector_rests_on_the_order_of_a_set() {
    let spec = testing::spec(
        "class Lamp { lit: EBoolean } class Room { contains lamps: Lamp[2] unordered }",
        "context Room inv: lamps->one(lit) and lamps->asSequence()->first().lit",
    );
    let root = &generated(&spec, &Settings { budget: Some(200), ..Settings::default() })[0];
    assert_eq!(statuses(root), ["budget", "budget"]);
    assert!(vectors(root).iter().all(|vector| vector.starts_with('F')), "{:?}", vectors(root));
}

#[test]
fn a_clean_pair_beats_a_stronger_form() {
    let spec = plant("inv: a > 0 and (b > 0 or x > 0)  inv: (a > 0) = (b > 0) and (a > 0) <> (x > 0)");
    let root = &generated(&spec, &Settings::default())[0];
    let Verdict::Covered(covered) = root.verdicts[0] else { panic!("{:?}", root.verdicts[0]) };
    assert_eq!((covered.form(), covered.pair().map(|test| root.tests[test].violates().len())), (Form::Masking, [0, 0]));
}

#[test]
fn hard_conditions_are_covered_with_no_setting() {
    let constraints = [
        "parts->size() > 60 and parts->isUnique(mass)",
        "parts->size() = 5 and parts.mass->sum() = 7777 and parts->forAll(mass >= 1100 and mass <= 1900)",
        "parts->size() >= 9 and Sequence{2..parts->size()}->forAll(i | parts->at(i).mass > parts->at(i - 1).mass + 7)",
        "name.matches('[a-f]{3}_[0-9]+') implies name.substring(1, 1) = 'c'",
        "note <> null and name + '/' + note = 'a/b/c' and note.size() > 1",
        "parts->forAll(p | p.feeds->closure(feeds)->excludes(p)) and parts->exists(p | p.feeds->closure(feeds)->size() > 2)",
        "parts->exists(p | p.oclIsKindOf(Pump) and p.oclAsType(Pump).flow > 2.5) or parts->selectByType(Valve)->size() = 2",
        "a * b = 221 and a > 1 and b > a",
        "x * x + y * y < 4.0 and x * y > 1.8",
        "boss.chief.team->size() = 2 and boss.chief.age > boss.age + 20",
        "levels->count(7) = 2 and levels->size() = 4 and levels->max() - levels->min() = 90",
        "parts->one(mass = 3) xor parts->iterate(p; total : Integer = 0 | total + p.mass) = 50",
        "let sum = a + 3 * b in if sum > 99 and mode <> Mode::OFF then name = 'big' else levels->includes(sum) endif",
        "parts->selectByKind(Valve)->forAll(v | not v.leaks(a + 1))",
    ];
    for constraint in constraints {
        for result in generated(&plant(&format!("inv: {constraint}")), &Settings::default()) {
            assert!(
                result.verdicts.iter().all(|status| matches!(status, Verdict::Covered(_))),
                "{constraint}: {:?}",
                result.verdicts
            );
        }
    }
}

/// The other moves make up for these in most models, so each has a rule here that needs it.
#[test]
fn each_rare_move_has_a_rule_that_needs_it() {
    let kinds: String = (0..40).map(|number| format!("class P{number} extends Part {{}} ")).collect();
    let model = format!(
        "abstract class Part {{}} {kinds} class Stop {{ code: EString; fuel: EInt }}
         class Route {{ v: EDouble; code: EString; contains parts: Part[*]; contains stops: Stop[*] }}
         class Trip {{ contains stops: Stop[*] keys fuel }}"
    );
    let mut open = Vec::new();
    for (needed, rule) in [
        ("line search", "Route inv: v * v * v - 7 * v > 12345.6 and v * v * v - 7 * v < 12345.9"),
        (
            "iterate",
            "Route inv: stops->iterate(s; all : String = '' | all.concat(s.code)) = 'EDDF'.concat(code).concat('X')",
        ),
        ("oclType", "Route inv: parts->size() = 6 and parts->forAll(p | p.oclType() = P17)"),
        ("oclContents", "Route inv: self.oclContents()->size() = 200"),
        ("undefined", "Route inv: (v / (stops->collect(fuel)->sum() * 7 - 8134)).oclIsUndefined()"),
        ("validity", "Trip inv: stops->size() = 12"),
    ] {
        let results = generated(&testing::spec(&model, &format!("context {rule}")), &Settings::default());
        if !results.iter().flat_map(|result| &result.verdicts).all(|verdict| matches!(verdict, Verdict::Covered(_))) {
            open.push(needed);
        }
    }
    assert_eq!(open, [""; 0]);
}

#[test]
fn the_invariant_of_a_data_type_is_kept_on_its_values() {
    let spec = testing::spec(
        r#"datatype Icao = "java.lang.String" class Port { gates: EInt; code: Icao[1] }"#,
        "context Port inv: gates > 0  context Icao inv: self.matches('[A-Z]{4}')",
    );
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(values(&spec, root, "code.matches('[A-Z]{4}')"), [true, true].map(Value::Bool));
}

#[test]
fn nested_decisions_are_reached_through_branches_loops_and_calls() {
    let spec =
        plant("inv: if a = 77 then parts->selectByKind(Valve)->exists(v | v.mass < 9 and v.leaks(4)) else true endif");
    let results = generated(&spec, &Settings::default());
    assert_eq!(results.iter().map(|result| result.verdicts.len()).collect::<Vec<_>>(), [1, 1, 1, 2, 2]);
    assert_eq!(vectors(&results[4]), ["TT", "TF", "FT"]);
    assert_eq!(values(&spec, &results[4], "a"), [77, 77, 77].map(Value::Int));
}

#[test]
fn a_subclass_is_picked_only_where_it_is_needed() {
    let spec = testing::spec(
        "class B {} class B2 extends B {} class A { contains b: B[1] } class A2 extends A {}",
        "context A2 inv: b.oclIsTypeOf(B2)",
    );
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(vectors(root), ["T", "F"]);
    assert_eq!(values(&spec, root, "b.oclIsTypeOf(B)"), [false, true].map(Value::Bool));
}

#[test]
fn no_test_passes_for_lack_of_a_context_object() {
    let spec = testing::spec(
        "class B { x: EInt } class A { contains bs: B[0..*] }",
        "context A inv: bs->size() = 1 and bs->forAll(x > 0)",
    );
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(vectors(root), ["TT", "TF", "FT"]);
    assert_eq!(values(&spec, root, "A.allInstances()->includes(self)"), [true; 3].map(Value::Bool));
}

#[test]
fn one_object_of_each_of_fifteen_subclasses() {
    let classes: String = (0..15).map(|n| format!("class K{n} extends K {{}} ")).collect();
    let each: Vec<String> = (0..15).map(|n| format!("ks->one(oclIsTypeOf(K{n}))")).collect();
    let model = format!("abstract class K {{}} {classes} class Root {{ contains ks: K[0..*] }}");
    let spec = testing::spec(&model, &format!("context Root inv: {}", each.join(" and ")));
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(statuses(root), ["unique-cause"; 15]);
    assert_eq!(values(&spec, root, "ks->size()")[0], Value::Int(15));
}

#[test]
fn cycles_of_required_references_are_closed() {
    let model = "class A { n: EInt; bs: B[2] opposite all } class B { all: A[3] opposite bs; c: C[1] } class C { next: C[1]; a: A[1] }";
    let root = &generated(&testing::spec(model, "context A inv: n > 0"), &Settings::default())[0];
    assert_eq!(statuses(root), ["unique-cause"]);
}

#[test]
fn what_has_no_body_is_unsupported_and_not_infeasible() {
    let root = &generated(&plant("inv: audit() or a > 0"), &Settings::default())[0];
    assert_eq!(statuses(root), ["no-body", "no-body"]);
    let Verdict::Open(cause) = &root.verdicts[0] else { panic!() };
    assert!(cause.message.contains("`Plant::audit`"), "{}", cause.message);
}

#[test]
fn a_failed_search_is_unknown_and_not_infeasible() {
    let spec = plant("inv: a * a * a + b * b * b = 33");
    assert_eq!(statuses(&generated(&spec, &Settings { budget: Some(200), ..Settings::default() })[0]), ["budget"]);
}

#[test]
fn the_states_of_a_postcondition_differ_only_where_they_must() {
    let spec = testing::spec(
        PLANT,
        "context Plant::raise(step : Integer) : Integer post: a = a@pre + step and result = b  pre: step > 3",
    );
    let root = &generated(&spec, &Settings::default())[0];
    assert_eq!(statuses(root), ["unique-cause"; 2]);
    for test in &root.tests {
        let (after, before) = (&test.scenario().objects, test.scenario().before.as_ref().unwrap());
        let differs = |&&feature: &&_| {
            after.get(&spec.model, test.scenario().subject, feature)
                != before.get(&spec.model, test.scenario().subject, feature)
        };
        let changed = spec.model.all_features(after.class_of(test.scenario().subject)).iter().filter(differs);
        assert!(changed.map(|&feature| &spec.model[feature].name).all(|name| name == "a"));
        assert_eq!(test.violates(), []);
    }
}

#[test]
fn preferred_values_are_taken_where_they_serve() {
    let spec = plant("inv: name.size() > 4");
    let names = ["Oslo", "Bergen"].map(Value::string);
    let mut settings = Settings::default();
    settings.preferences.insert(testing::feature(&spec.model, "Plant::name"), Preference::OneOf(names.to_vec()));
    settings
        .preferences
        .insert(testing::feature(&spec.model, "Plant::a"), Preference::Range(Value::Int(40), Value::Int(50)));
    let root = &generated(&spec, &settings)[0];
    assert_eq!(values(&spec, root, "name"), [names[1].clone(), names[0].clone()]);
    assert_eq!(values(&spec, root, "a"), [40, 40].map(Value::Int));
}

#[test]
fn no_proof_rests_on_the_lower_bound_of_what_code_derives() {
    let model = "abstract class Ghost {} class A { n: EInt; derived label: EString[1] } class B { n: EInt; derived ghost: Ghost[1] }";
    let root = |ocl| statuses(&generated(&testing::spec(model, ocl), &Settings::default())[0]);
    assert_eq!(root("context A inv: label <> null and n > 0"), ["no-body", "unique-cause"]);
    assert_eq!(root("context B inv: n > 0"), ["no-object"]);
}

#[test]
fn a_precondition_of_a_subclass_binds_only_its_objects() {
    let spec = testing::spec(
        "class A { n: EInt; op go(): EInt } class B extends A {}",
        "context A::go() : Integer pre: self.oclIsKindOf(B) or n > 5  context B::go() : Integer pre: n < 0",
    );
    assert_eq!(statuses(&generated(&spec, &with_policy(InvariantPolicy::Require))[0]), ["unique-cause"; 2]);
}

#[test]
fn a_postcondition_that_destroys_self_is_not_infeasible() {
    let spec = testing::spec(PLANT, "context Plant::audit() : Boolean post: Plant.allInstances()->excludes(self)");
    assert_eq!(statuses(&generated(&spec, &Settings::default())[0]), ["self-lifetime"]);
}

#[test]
fn no_proof_rests_on_an_owner_that_the_built_in_metamodel_lacks() {
    let profile = r#"<uml:Profile xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" name="p">
        <packagedElement xmi:type="uml:Stereotype" xmi:id="Timed" name="Timed"><ownedAttribute name="base_Lifeline">
          <type href="pathmap://UML_METAMODELS/UML.metamodel.uml#Lifeline"/>
        </ownedAttribute></packagedElement></uml:Profile>"#;
    let root = |condition: &str| {
        let folder = testing::folder(&[("p.uml", profile), ("p.ocl", &format!("context Timed inv: {condition}"))]);
        let [model, document] = ["p.uml", "p.ocl"].map(|name| folder.path().join(name));
        let request = crate::read::Request { model, documents: vec![document], ..Default::default() };
        let spec = crate::read::load(&request, &mut Default::default(), &mut Vec::new()).unwrap().spec;
        let target = spec.constraint_ids().find(|&id| spec[id].text == condition).unwrap();
        statuses(&generated_for(&spec, target, &Settings::default())[0])
    };
    assert_eq!(root("base_Lifeline.owner <> null"), ["partial-metamodel"]);
    assert_eq!(root("base_Lifeline <> null"), ["infeasible"]);
}

#[test]
fn what_needs_a_long_chain_of_calls_is_proved_at_the_second_attempt() {
    let chain: String = (0..8).map(|at| format!("def: f{at}() : Integer = f{}() + 1 ", at + 1)).collect();
    let spec = plant(&format!("inv: f0() > a and b > 0 {chain} def: f8() : Integer = a"));
    assert_eq!(statuses(&generated(&spec, &Settings::default())[0]), ["infeasible", "unique-cause"]);
}

#[test]
fn a_set_of_several_values_cannot_hold_one_alone() {
    let root = |model| {
        statuses(&generated(&testing::spec(model, "context A inv: xs->forAll(x | x = 0)"), &Settings::default())[0])
    };
    assert_eq!(root("class A { xs: EInt[3..3] }"), ["infeasible"]);
    assert_eq!(root("class A { xs: EInt[3..3] nonunique }"), ["unique-cause"]);
    assert_eq!(root("class A { xs: EInt[1..3] }"), ["unique-cause"]);
}

#[test]
fn an_object_that_must_be_owned_is_housed_up_to_a_root() {
    let model = "abstract class Element { contains notes: Note[0..*] } class Note extends Element {}
        class Leaf extends Element { n: EInt } class Twig extends Element { contains leaves: Leaf[0..*] }
        class Branch extends Element { contains twigs: Twig[0..*]; contains forks: Branch[0..*] }
        class Tree extends Element { contains branches: Branch[0..*] }";
    let ocl = "context Leaf inv: n > 0  context Element inv: oclIsKindOf(Tree) or oclContainer() <> null";
    let result = &generated(&testing::spec(model, ocl), &Settings::default())[0];
    assert_eq!(statuses(result), ["unique-cause"]);
    for test in &result.tests {
        assert_eq!((test.violates().len(), test.scenario().objects.ids().count()), (0, 4));
    }
}

#[test]
fn an_argument_is_a_present_object_where_no_other_can_exist() {
    let model =
        "class Plan { seat: Seat[1] opposite plan; levels: Level[1..*] opposite plan; op add(level: Level): EBoolean }
        class Level { n: EInt; plan: Plan[1] opposite levels; seats: Seat[1..*] opposite level }
        class Seat { plan: Plan[1] opposite seat; level: Level[1] opposite seats }";
    let spec = testing::spec(model, "context Plan::add(level : Level) : Boolean pre: level.n > 0");
    assert_eq!(statuses(&generated(&spec, &Settings::default())[0]), ["unique-cause"]);
}

#[test]
fn a_test_that_picks_from_a_set_holds_in_either_order() {
    let model = "class Room { n: EInt; contains doors: Door[2..2] unordered } class Door { open: EBoolean }";
    let spec = testing::spec(model, "context Room inv: n > 0 and doors->asSequence()->first().open");
    let result = &generated(&spec, &Settings::default())[0];
    assert_eq!(statuses(result), ["unique-cause"; 2]);
    assert_eq!(values(&spec, result, "doors.open->asSet()->size()"), vec![Value::Int(1); 3]);
}

#[test]
fn a_branch_that_no_caller_of_a_recursion_takes_is_infeasible() {
    let spec = plant(
        "inv: down(a.abs()) > 1 def: down(n : Integer) : Integer = if n < 0 then 9 else if n = 0 then 0 else down(n - 1) + 1 endif endif",
    );
    let all: Vec<_> = generated(&spec, &Settings::default()).iter().flat_map(statuses).collect();
    assert_eq!(all, ["unique-cause", "infeasible", "unique-cause"]);
}

#[test]
fn the_unsat_core_names_only_the_missing_body_that_is_in_the_way() {
    let model = "class A { n: EInt; op ready(): EBoolean; op spare(): EBoolean }";
    let spec = testing::spec(model, "context A inv: let unused = spare() in ready() or n > 0");
    let Verdict::Open(open) = &generated(&spec, &Settings::default())[0].verdicts[0] else { panic!() };
    assert!(open.message.contains("`A::ready`") && !open.message.contains("spare"), "{}", open.message);
}

#[test]
fn the_cause_is_the_premise_that_blocks_and_not_one_that_is_merely_near() {
    let model = "class A { n: EInt; op ready(): EBoolean; op drop(): EBoolean }";
    let ocl = "context A::drop() : Boolean post: let unused = ready() in A.allInstances()->excludes(self)";
    let root = &generated(&testing::spec(model, ocl), &Settings::default())[0];
    assert_eq!(statuses(root), ["self-lifetime"]);
    let Verdict::Open(open) = &root.verdicts[0] else { panic!() };
    assert_eq!(Vec::from_iter(open.premises.iter().map(|it| it.kind)), [PremiseKind::SelfInBothStates]);
}

#[test]
fn a_cancelled_run_searches_no_further() {
    struct Cancelled;
    impl crate::progress::Watcher for Cancelled {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let (spec, settings) = (plant("inv: a > 0 and b > 0"), Settings::default());
    let (rules, decisions) = (Rules::new(&spec), Decisions::find(&spec, &[ConstraintId::default()], true));
    let generator = Generator::new(&decisions, &rules, &settings.preferences);
    let results = generate(&generator.context(&settings, &Cancelled), Vec::new());
    assert_eq!((results[0].evaluations, results[0].tests.len()), (0, 0));
}

#[test]
fn minimizing_keeps_a_test_that_contradicts_a_proof() {
    use crate::verify::tests::{REDUNDANT, proof_for, spec, tests_for, with_verifier};
    with_verifier(&spec(" inv: a > 0 and b > 0"), |verifier| {
        let keeps_ft = |proof| {
            let tests = tests_for(&verifier, &["TF", "FF", "TT", "FT"]).into_iter().flatten();
            let tests = tests.map(|verified| Test { verified, given: None }).collect();
            // With `xor`, TF pairs with FF and with TT, so no pair needs FT.
            let leaf = |at| Box::new(crate::mcdc::Formula::Condition(at));
            let formula = crate::mcdc::Formula::Binary(crate::ocl::LogicOp::Xor, leaf(0), leaf(1));
            let mut conditions = [findings::Finding { proof, ..Default::default() }, Default::default()];
            let kept = TestPool::new(&formula, &Settings::default(), tests).minimize_into(&mut conditions);
            kept.iter().any(|test| test.verified.vector().to_string() == "FT")
        };
        assert_eq!([None, Some(proof_for(REDUNDANT, Default::default()))].map(keeps_ft), [false, true]);
    });
}
