use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::*;
use crate::mcdc::{Form, pair_form};
use crate::ocl::LogicOp;
use crate::testing::random_formula;

fn binary(op: LogicOp, left: Formula, right: Formula) -> Formula {
    Formula::Binary(op, Box::new(left), Box::new(right))
}

fn c1() -> Formula {
    binary(LogicOp::And, Formula::Condition(0), binary(LogicOp::Or, Formula::Condition(1), Formula::Condition(2)))
}

/// Tries every way to add one row for each condition to every row.
fn lowest_set_by_enumeration(formula: &Formula, count: usize) -> Vec<Vector> {
    let mut sets: BTreeSet<_> = Vector::table_rows(count).map(|row| (BTreeSet::from([row]), 0u32)).collect();
    for _ in 0..count {
        let mut grown = BTreeSet::new();
        for (rows, paired) in &sets {
            for condition in (0..count).filter(|condition| paired >> condition & 1 == 0) {
                for partner in rows.iter().filter_map(|row| row.partner(formula, condition)) {
                    grown.insert((rows.iter().cloned().chain([partner]).collect(), paired | 1 << condition));
                }
            }
        }
        sets = grown;
    }
    sets.pop_first().unwrap().0.into_iter().collect()
}

#[test]
fn c1_gives_table_1() {
    let formula = c1();
    let line = |row: Vector| {
        let partners =
            (0..3).map(|at| row.partner(&formula, at).map_or("-".into(), |other| other.row_number().to_string()));
        format!("{} {row} {:?} {}", row.row_number(), formula.value(&row), partners.collect::<String>())
    };
    let expected = [
        "1 TTT T 5--",
        "2 TTF T 64-",
        "3 TFT T 7-4",
        "4 TFF F -23",
        "5 FTT F 1--",
        "6 FTF F 2--",
        "7 FFT F 3--",
        "8 FFF F ---",
    ];
    assert_eq!(Vector::table_rows(3).map(line).collect::<Vec<_>>(), expected);
}

#[test]
fn c1_takes_the_rows_and_pairs_of_the_paper() {
    let set = PairSet::minimal(&c1());
    assert_eq!(set.rows.iter().map(Vector::to_string).collect::<Vec<_>>(), ["TTF", "TFT", "TFF", "FTF"]);
    let numbers = set.pairs.iter().flatten().map(|[low, high]| format!("{},{}", low.row_number(), high.row_number()));
    assert_eq!(numbers.collect::<Vec<_>>(), ["2,6", "2,4", "3,4"]);
}

#[test]
fn the_set_is_the_lowest_of_the_smallest() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for count in (1..=5).flat_map(|count| [count; 40]) {
        let formula = random_formula(&mut rng, 0..count, false);
        assert_eq!(PairSet::minimal(&formula).rows, lowest_set_by_enumeration(&formula, count), "{formula:?}");
    }
}

#[test]
fn only_a_condition_that_a_literal_masks_has_no_pair() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..500 {
        let formula = random_formula(&mut rng, 0..5, true);
        let set = PairSet::minimal(&formula);
        for (condition, pair) in set.pairs.iter().enumerate() {
            let exists = Vector::table_rows(5).any(|row| row.partner(&formula, condition).is_some());
            assert_eq!(pair.is_some(), exists, "{formula:?}");
        }
    }
}

#[test]
fn a_hundred_conditions_take_a_hundred_and_one_rows() {
    let formula = random_formula(&mut ChaCha8Rng::seed_from_u64(5), 0..100, false);
    let set = PairSet::minimal(&formula);
    assert_eq!(set.rows.len(), 101);
    for (condition, pair) in set.pairs.iter().enumerate() {
        let [low, high] = pair.as_ref().unwrap();
        assert!(set.rows.contains(low) && set.rows.contains(high));
        assert_eq!(pair_form(&formula, condition, low, high), Some(Form::UniqueCause));
    }
}
