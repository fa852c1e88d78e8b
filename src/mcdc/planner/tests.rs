use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::mcdc::pair_form;
use crate::testing::random_formula;

fn all_vectors(conditions: usize) -> Vec<Vector> {
    let row =
        |number: usize| Vector((0..conditions).map(|at| Letter::ALL[number / 3usize.pow(at as u32) % 3]).collect());
    (0..3usize.pow(conditions as u32)).map(row).collect()
}

#[test]
fn the_forms_follow_their_definition() {
    let binary = |op, left, right| Formula::Binary(op, Box::new(left), Box::new(right));
    let [p, q, r] = [0, 1, 2].map(Formula::Condition);
    let guarded = binary(LogicOp::And, p.clone(), binary(LogicOp::Or, q.clone(), r.clone()));
    let form = |formula, a, b| pair_form(formula, 0, &Vector::parse(a).unwrap(), &Vector::parse(b).unwrap());
    assert_eq!(form(&guarded, "TTF", "FTF"), Some(Form::UniqueCause));
    assert_eq!(form(&guarded, "TTF", "FUU"), Some(Form::ShortCircuit));
    assert_eq!(form(&guarded, "TTF", "FFT"), Some(Form::Masking));
    assert_eq!(form(&guarded, "TTF", "FFF"), None);
    assert_eq!(form(&guarded, "TTF", "UTF"), None);
    assert_eq!(form(&binary(LogicOp::Xor, binary(LogicOp::Xor, p, q), r), "TTT", "FFF"), None);
}

#[test]
fn a_pair_is_planned_exactly_when_the_table_has_one() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut planned, mut refuted) = (0, 0);
    for _ in 0..120 {
        let conditions = rng.random_range(1..=4);
        let formula = random_formula(&mut rng, 0..conditions, true);
        let mut letter = |_| (rng.random_range(0..conditions), Letter::ALL[rng.random_range(0..3)]);
        let excluded: Vec<[(usize, Letter); 2]> = (0..2 * conditions).map(|_| [0, 1].map(&mut letter)).collect();
        let mut allowed = all_vectors(conditions);
        allowed
            .retain(|vector| !excluded.iter().any(|letters| letters.iter().all(|&(at, letter)| vector[at] == letter)));
        let mut planner = Planner::new(&formula);
        let switch = planner.switch();
        excluded.iter().for_each(|letters| planner.exclude(letters, &[switch]));
        let exclusions: Vec<&[(usize, Letter)]> = excluded.iter().map(|letters| &letters[..]).collect();
        for (condition, form) in
            (0..conditions).flat_map(|condition| Form::STRONGEST_FIRST.map(|form| (condition, form)))
        {
            let is_pair = |a: &Vector, b: &Vector| pair_form(&formula, condition, a, b) >= Some(form);
            let exists = allowed.iter().any(|a| allowed.iter().any(|b| is_pair(a, b)));
            let plan = planner.pair(condition, form, &[switch], None);
            assert_eq!(plan.is_some(), exists, "{formula:?} {excluded:?} {condition} {form:?}");
            assert!(plan.is_none_or(|[a, b]| is_pair(&a, &b) && allowed.contains(&a) && allowed.contains(&b)));
            assert_eq!(Planner::refuting(&formula, condition, form, &exclusions).is_none(), exists);
            *if exists { &mut planned } else { &mut refuted } += 1;
        }
    }
    assert!(planned > 100 && refuted > 100, "{planned} {refuted}");
}

#[test]
fn a_hundred_conditions_need_no_table() {
    let formula = random_formula(&mut ChaCha8Rng::seed_from_u64(2), 0..100, false);
    let mut planner = Planner::new(&formula);
    for condition in [0, 57, 99] {
        let [a, b] = planner.pair(condition, Form::UniqueCause, &[], None).unwrap();
        assert_eq!(pair_form(&formula, condition, &a, &b), Some(Form::UniqueCause));
        assert!(!a.contains(&Letter::U));
    }
}
