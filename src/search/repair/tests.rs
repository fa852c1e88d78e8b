use rustc_hash::FxHashMap;

use super::*;
use crate::mcdc::Rules;
use crate::model::validity;
use crate::ocl::ConstraintId;
use crate::search::{Space, seeded};
use crate::testing;

const MODEL: &str = r#"
    class Box {
        n: EInt; m: EInt; maybe: EIntegerObject; rate: EDouble; flag: EBoolean; label: EString; tag: EString;
        sizes: EInt[0..*] nonunique; next: Box; contains parts: Box[0..*] opposite whole;
        derived twice: EInt := "2 * n";
        op fits(room: EInt): EBoolean := "n + 3 < room"
    }
    class Crate extends Box { weight: EInt }"#;

const SEEDS: u64 = 20;

/// Repairs each condition once for each seed, on a fresh object on which it is not true. A repair makes random
/// choices and may miss, so half of the seeds must do. No mutation or second move can help it out.
#[track_caller]
fn assert_repaired(conditions: &[&str]) {
    let spec = testing::spec(MODEL, &format!("context Box inv: {}", conditions.join(" inv: ")));
    let (rules, preferences) = (Rules::new(&spec), FxHashMap::default());
    let space = Space::new(&spec, &rules, &preferences);
    let class = testing::class(&spec.model, "Box");
    for (constraint, condition) in spec.constraints.iter().zip(conditions) {
        let body = constraint.body.clone().unwrap();
        let holds = |draft: &Draft<'_, '_>| {
            let mut frame = spec[body].frame(draft.scenario.inputs());
            Evaluator::new(&spec).eval(draft.scenario.state(), &spec[body].expr, &mut frame) == Value::Bool(true)
        };
        let mut repaired = 0;
        for seed in 0..SEEDS {
            let mut draft = Draft::fresh(&space, class, class, &[], seeded(seed, "repair"));
            assert!(!holds(&draft), "`{condition}` needs no repair");
            let (mark, mut evaluator) = (draft.mark(), Evaluator::new(&spec));
            let scope = Scope::new(&spec, body, draft.scenario.inputs());
            let level = CallLevel { scope, site: None, side: Side::Now, takes_arguments: false, holder: None };
            Repair::new(&mut draft, &mut evaluator, level, Vec::new()).want(&spec[body].expr, true);
            draft.restore_multiplicities(&mark);
            if holds(&draft) && validity::faults(&spec.model, draft.objects()).is_empty() {
                repaired += 1;
            }
        }
        assert!(repaired >= SEEDS / 2, "`{condition}` was repaired for {repaired} of {SEEDS} seeds");
    }
}

#[test]
fn boolean_operators_pass_the_demand_to_their_operands() {
    assert_repaired(&[
        "flag and n = 71",
        "n = 71 or m = 72",
        "flag xor n = 71",
        "not (n = 71 implies flag)",
        "if flag then n = 71 else false endif",
    ]);
}

#[test]
fn arithmetic_is_solved_for_an_operand() {
    assert_repaired(&[
        "3 * n - 4 = 713",
        "-n > 500",
        "n * m = 391",
        "rate / 4 = 0.3",
        "n.mod(17) = 11",
        "(n - 9).abs() = 400",
        "n.min(m) > 300",
        "sizes->sum() = 812",
    ]);
}

#[test]
fn strings_are_built_to_fit() {
    assert_repaired(&[
        "label.size() = 33",
        "label.concat('-').concat(tag) = 'ab-cd'",
        "label.matches('[A-Z]{2}[0-9]{3}')",
        "label.startsWith('pre')",
        "label.indexOf('xy') = 4",
        "n.toString() = '812'",
    ]);
}

#[test]
fn collections_get_their_size_and_members() {
    assert_repaired(&[
        "sizes->size() = 25",
        "sizes->includesAll(Set{71, 72})",
        "sizes->count(71) = 3",
        "sizes->first() = 71",
        "Crate.allInstances()->size() = 4",
    ]);
}

#[test]
fn iterators_repair_or_add_elements() {
    assert_repaired(&[
        "parts->exists(p | p.n = 71)",
        "sizes->size() = 3 and sizes->forAll(s | s > 70)",
        "parts->one(p | p.n = 71)",
        "parts->select(p | p.flag)->size() = 3",
        "not parts->isUnique(p | p.n)",
        "parts->collect(p | p.n)->includes(71)",
    ]);
}

#[test]
fn links_and_classes_are_changed() {
    assert_repaired(&[
        "next = self",
        "next.next.n = 71",
        "whole <> null",
        "self.oclIsTypeOf(Crate)",
        "next.oclAsType(Crate).weight = 71",
    ]);
}

#[test]
fn a_demand_passes_through_calls_and_variables() {
    assert_repaired(&["twice = 142", "self.fits(-70)", "let k = n + 1 in k = 72"]);
}

#[test]
fn values_are_made_undefined_and_defined() {
    assert_repaired(&[
        "(7 / (n + 1)).oclIsInvalid()",
        "not (7 / n).oclIsInvalid()",
        "not (maybe + 1).oclIsUndefined()",
    ]);
}

#[test]
fn containers_are_added_up_to_a_class_that_needs_none() {
    let spec = testing::spec(
        "abstract class Element {} class Folder extends Element { contains files: File[*] }
         class File extends Element { contains lines: Line[*] } class Line extends Element {}",
        "context Element inv: self.oclIsKindOf(Folder) or self.oclContainer() <> null",
    );
    let (rules, preferences) = (Rules::new(&spec), FxHashMap::default());
    let space = Space::new(&spec, &rules, &preferences);
    let line = testing::class(&spec.model, "Line");
    let mut draft = Draft::fresh(&space, line, line, &[], seeded(1, "containers"));
    let subject = draft.scenario.subject;
    assert!(draft.add_containers(subject, ConstraintId(0)));
    let chain = std::iter::successors(Some(subject), |&object| Some(draft.objects().container(object)?.0));
    let names: Vec<&str> = chain.map(|object| &*spec.model[draft.class_of(object)].name).collect();
    assert_eq!(names, ["Line", "File", "Folder"]);
    assert!(!draft.add_containers(subject, ConstraintId(0)));
}
