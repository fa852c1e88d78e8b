//! What is proved, what is not, and how it is worded.

use super::{MODEL, prover_of, with_facts, z3};
use crate::mcdc::{Fact, Form, Letter, Vector};
use crate::model::Value;

use crate::prove::{Answer, Conflict, Hypotheses, PairPlanner, Prover, instantiable, warnings};
use crate::testing;

const CLEAN: Hypotheses = Hypotheses { clean: true, premises: false };
const AS_EVALUATED: Hypotheses = Hypotheses { clean: false, premises: true };

/// `-` leaves a condition open.
fn letters(vector: &str) -> Vec<(usize, Letter)> {
    vector.chars().enumerate().filter_map(|(at, letter)| Some((at, Vector::parse(&letter.to_string())?[0]))).collect()
}

fn conflict(prover: &mut Prover<'_, '_>, vector: &str, premises: Hypotheses) -> Option<Conflict> {
    match prover.check(&letters(vector), premises) {
        Answer::Impossible(conflict) => Some(conflict),
        Answer::NotRefuted(_) => None,
    }
}

/// Each line is a vector that is impossible, one that is possible, and a decision. Before a `¦` stands the
/// invariant around it, in which `_` is its place.
#[track_caller]
fn assert_refutes(table: &str) {
    let mut wrong = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let [impossible, possible, text] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let (around, decision) = text.split_once(" ¦ ").unwrap_or(("_", text));
        let spec = testing::spec(MODEL, &format!("context Node inv: {}", around.replace('_', decision)));
        with_facts(&spec, |facts| {
            let mut prover = prover_of(facts, decision);
            if [impossible, possible].map(|it| conflict(&mut prover, it, Hypotheses::default()).is_some())
                != [true, false]
            {
                wrong.push(line);
            }
        });
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn knows_arithmetic() {
    assert_refutes(
        "FT TF n > 120 and n > 900
         TT TF n > 1 and n < 2
         TTT TTF r > 1 and r < 2 and r = n
         T F 3 * n - 6 * m = 100
         TT TF n.mod(4) = 1 and n.mod(6) = 2
         TT TF n < 0 and n.mod(3) = 1
         TT TF (n - m).abs() < 2 and n > m + 1
         F T n.max(m) >= n.min(m)
         TT TF n.div(2) > 3 and n < 8
         TT TF r.floor() > 2 and r < 3
         F T n * n >= 0
         TT TF n / 2 > 4 and n < 8
         T F n > 2147483647
         TF TT n * K > 4 and twice > 5
         FU TU n = 0 or 1 / n > 2",
    );
}

#[test]
fn knows_null_and_invalid() {
    assert_refutes(
        "U T n > 0
         TU FU next <> null and next.n > 0
         FT TT next <> null and next.n > 0
         F T name <> null
         -U -F flag or next?.n = 1
         TF TT next = null implies next.oclIsKindOf(Leaf)
         FF FT next.oclIsUndefined() or next->notEmpty()
         F T ghost = null",
    );
}

#[test]
fn knows_enumerations_and_strings() {
    assert_refutes(
        "FFF FFT color = Color::red or color = Color::green or color = Color::blue
         TT TF s = 'a' and s = 'b'
         TT TF s = 'abc' and s.size() < 3
         TF TT s.size() = 0 and s = ''
         TT TF s.matches('[a-z]+') and s.size() = 0
         TF TT s = 'abc' and s.startsWith('ab')
         TT TF s < name and name < s
         F T (s + 'x').size() > 0",
    );
}

#[test]
fn knows_classes_opposites_and_containment() {
    assert_refutes(
        "FF FT oclIsKindOf(Leaf) or oclIsKindOf(Branch)
         TF FT oclIsTypeOf(Trunk) and oclIsKindOf(Branch)
         TU FU oclIsKindOf(Branch) and oclAsType(Branch).size > 0
         TT TF next = self and next.n > n
         F T kids->forAll(k | k.parent = self)
         TF TT parent <> null and parent.kids->includes(self)
         T F parent = self
         T F kids->closure(kids)->includes(self)
         T F parent->closure(parent)->includes(self)
         TF TT parent <> null implies oclContainer() = parent
         F T Node.allInstances()->exists(a | a = self)
         T F next = Integer
         TTF TTT oclIsTypeOf(Leaf) and next.oclIsTypeOf(Leaf) and oclType() = next.oclType()
         TTT TFT next <> self and next.code = code and code <> null
         TF TT oclIsKindOf(Leaf) and flag = (weight() = 1 and flag)",
    );
}

#[test]
fn knows_collections() {
    assert_refutes(
        "TT TF kids->isEmpty() and kids->size() > 0
         T F ints->size() > 3
         TF TT kids->isEmpty() and kids->forAll(k | k.flag)
         TT TF kids->isEmpty() and kids->exists(k | k.flag)
         TT TF kids->forAll(a | a.n > 5) and kids->exists(b | b.n < 3)
         TF TT kids->exists(a | a.flag) and kids->select(b | b.flag)->notEmpty()
         T F kids->select(flag)->size() > kids->size()
         TTF TTT pals->includes(self) and pals->forAll(n > 0) and n > 0
         TF TT Node.allInstances()->forAll(x | x.n > 0) and n > 0
         TF TT kids->size() <= 1 and kids->isUnique(n)
         F T kids->isUnique(k | k)
         TF TT kids->one(flag) and kids->exists(flag)
         F T kids.n->size() = kids->size()
         F T kids->intersection(spare->asSet())->isEmpty()
         TF TT Set{1, 2}->includes(n) and n < 3
         TTF TTT kids->includesAll(pals) and pals->notEmpty() and kids->notEmpty()
         TT TU kids->isEmpty() and kids->first().flag
         TT TF ints->forAll(i | i >= 0) and ints->sum() < 0
         TF TT pals->excludes(self) and pals->excluding(self) = pals
         F T Sequence{1..4}->iterate(i; sum : Integer = 0 | sum + i) = 10
         F T Set{0..9}->excludes(name.characters()->first())
         U T kids->forAll(k | k.n > 0)",
    );
}

#[test]
fn knows_the_way_to_a_nested_decision() {
    assert_refutes(
        "F T if n > 5 then _ else true endif ¦ n > 3
         U T next = null or kids->exists(k | _) ¦ next.n > k.n
         F T kids->select(n > 5)->forAll(k | _) ¦ k.n > 3
         F T kids->forAll(k | _) ¦ kids->notEmpty()
         T F kids->forAll(a, c | _) ¦ a.n <> c.n
         F- TF kids->forAll(k | above(k)) ¦ other <> null and n > other.n
         T F Node.allInstances()->exists(a, c | a <> c and (_) = true and a.code <> null) ¦ a = c and true",
    );
}

#[test]
fn the_state_before_is_another() {
    let (unrelated, same) = ("n > 0 and n@pre < 0", "n@pre > 0 and n@pre < 0");
    let ocl = format!("context Node::step(by : Integer, other : Node) : Integer post: {unrelated} post: {same}");
    with_facts(&testing::spec(MODEL, &ocl), |facts| {
        let refuted = [unrelated, same].map(|text| conflict(&mut prover_of(facts, text), "TT", CLEAN).is_some());
        assert_eq!(refuted, [false, true]);
    });
}

#[test]
fn a_conflict_names_only_the_letters_and_premises_that_it_needs() {
    let text = "n < 0 and outside() > 0 and r > 1 and r > 2 and next.n < 0 and big->size() > 2";
    let spec = testing::spec(MODEL, &format!("context Node inv natural: n >= 0 inv: {text}"));
    with_facts(&spec, |facts| {
        let mut prover = prover_of(facts, text);
        let both = Hypotheses { clean: true, premises: true };
        let cases = [
            ("TTFT", "--FT", Hypotheses::default()),
            ("TUTT", "T", CLEAN),
            ("FTTT", "-T", AS_EVALUATED),
            ("----T", "----T", CLEAN),
            ("-----T", "-----T", CLEAN),
        ];
        for (asked, needed, premises) in cases {
            assert_eq!(
                conflict(&mut prover, asked, both),
                Some(Conflict { letters: letters(needed), hypotheses: premises })
            );
        }
        assert_eq!(conflict(&mut prover, "TTTTTT", Hypotheses::default()), None);
    });
}

#[test]
fn a_clean_test_may_break_its_target_on_self_alone() {
    let text = "n >= 0 and (next = null or next.n < 0 or next = self)";
    with_facts(&testing::spec(MODEL, &format!("context Node inv: {text}")), |facts| {
        let mut prover = prover_of(facts, text);
        assert_eq!(["F-TT", "--TF"].map(|vector| conflict(&mut prover, vector, CLEAN).is_some()), [false, true]);
    });
}

#[test]
fn hints_lie_on_the_boundary() {
    let text = "next.n > 10 and kids->size() > 2 and s = 'x' and parent = null and r > 0.25 and r < 1";
    with_facts(&testing::spec(MODEL, &format!("context Node inv: {text}")), |facts| {
        let Answer::NotRefuted(hints) = prover_of(facts, text).check(&letters("TTTTTT"), Hypotheses::default()) else {
            panic!("refuted")
        };
        let model = &facts.spec().model;
        let fact = |path: &str| {
            let steps: Vec<_> = path.split('.').map(|name| testing::feature(model, &format!("Node::{name}"))).collect();
            hints.iter().find(|hint| hint.0.steps == steps).map(|hint| hint.1.clone())
        };
        assert!(matches!(fact("next"), Some(Fact::Object(_))));
        assert_eq!(fact("kids"), Some(Fact::Size(3)));
        let real = Value::Real(crate::model::Decimal::new(3, 1));
        for (path, value) in
            [("next.n", Value::Int(11)), ("s", Value::string("x")), ("parent", Value::Null), ("r", real)]
        {
            assert_eq!(fact(path), Some(Fact::Is(value)), "{path}");
        }
    });
}

#[test]
fn the_first_condition_of_c8_is_redundant() {
    let text = "mission.flightDistance > uav.MIN_RANGE + 100 and mission.flightDistance > uav.MAX_RANGE - 100";
    let proof = with_facts(&testing::spec(testing::GCS, &format!("context GCS inv C8: {text}")), |facts| {
        let mut planner = PairPlanner::new(prover_of(facts, text));
        assert!(planner.proof(1, Form::Masking, Hypotheses::default()).is_none());
        planner.proof(0, Form::Masking, Hypotheses::default()).unwrap()
    });
    insta::assert_snapshot!(format!("{}\n\n{}", proof.core().join("\n"), proof.smt()));
    // Without what it says of the pair, the script is satisfiable.
    let two_tests = proof.smt().split("; The two tests").next().unwrap().to_owned() + "(check-sat)\n";
    z3(&[proof.smt().to_owned(), two_tests]).inspect(|answers| assert_eq!(answers, &["unsat", "sat"]));
}

#[test]
fn a_proof_is_of_the_form_that_was_asked_for() {
    let text = "n > 0 and (n > 1 or flag) xor n > 0";
    let scripts = with_facts(&testing::spec(MODEL, &format!("context Node inv: {text}")), |facts| {
        let mut prover = prover_of(facts, text);
        let conflicts =
            ["T--F", "F--T", "---U"].map(|vector| conflict(&mut prover, vector, Hypotheses::default()).unwrap());
        Form::STRONGEST_FIRST.map(|form| prover.refutation(3, form, conflicts.to_vec()).proof().smt().to_owned())
    });
    z3(&scripts).inspect(|answers| assert_eq!(answers, &["unsat", "unsat", "sat"]));
}

#[test]
fn counting_links_finds_the_classes_that_can_have_no_object() {
    let outline = |tutors: &str| {
        format!(
            "class Desk {{ users: Pupil[2..2] opposite desk; tutors: Pupil[{tutors}] opposite tutored }}
             class Pupil {{ desk: Desk[1] opposite users; tutored: Desk[1] opposite tutors }}
             class Room {{ desk: Desk[1] }} class Hall {{ desk: Desk }}"
        )
    };
    let possible = |tutors| {
        instantiable::creatable(&testing::model(&outline(tutors)))
            .iter()
            .map(|it| !it.is_empty())
            .take(4)
            .collect::<Vec<_>>()
    };
    assert_eq!(possible("1..2"), [true; 4]);
    assert_eq!(possible("3..4"), [false, false, false, true]);
}

#[test]
fn warnings_point_at_the_source() {
    let model = "abstract class Ghost { } class Haunted { ghost: Ghost[1] } class A { x: EInt; name: EString[1] } class B extends A { }";
    let ocl = "context A inv fine: x > 0 inv always: name <> null inv redundant: x > 120 and x > 900 or x = 7
               context B inv low: x < 0 context Haunted inv: true
               context B inv never: name.size() < 0";
    let (spec, _, _) = testing::spec_with_diagnostics(model, ocl);
    let describe = |warning: &crate::source::Diagnostic| {
        let span = warning.span.unwrap();
        let place =
            if warning.code == "prove::no_valid_object" { "" } else { &ocl[span.start as usize..span.end as usize] };
        format!(
            "[{place}] {}\n    {}\n",
            warning.message,
            warning.help.as_deref().unwrap_or_default().replace('\n', "\n    ")
        )
    };
    insta::assert_snapshot!(with_facts(&spec, warnings).iter().map(describe).collect::<String>());
}
