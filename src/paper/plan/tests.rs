use super::plan_text;
use crate::mcdc::{DecisionId, Decisions};
use crate::ocl::ConstraintId;
use crate::testing;

fn first_plan(rules: &str) -> String {
    let spec = testing::spec(testing::GCS, rules);
    plan_text(&spec, &Decisions::find(&spec, &[ConstraintId(0)], false)[DecisionId(0)], 0, 1.0)
}

#[test]
fn c1_is_laid_out_as_table_1() {
    let table = "
       #  pqr  Result  p  q  r
       1  TTT  T       5
    *  2  TTF  T       6  4
    *  3  TFT  T       7     4
    *  4  TFF  F          2  3
       5  FTT  F       1
    *  6  FTF  F       2
       7  FFT  F       3
       8  FFF  F
";
    let plan = first_plan(testing::GCS_RULES);
    assert!(plan.starts_with("GCS::C1: p and (q or r)\n") && plan.contains(table), "{plan}");
    assert!(plan.contains("TTF, TFT, TFF, FTF\n    p: {2,6}, q: {2,4}, r: {3,4}\n"), "{plan}");
}

#[test]
fn a_long_table_shows_only_its_chosen_rows() {
    let conditions: Vec<String> = (0..70).map(|limit| format!("distance <> {limit}")).collect();
    let plan = first_plan(&format!("context Route inv: {}", conditions.join(" and ")));
    assert_eq!(plan.lines().filter(|line| line.starts_with("    * ")).count(), 71);
    assert!(plan.contains(&format!("c0: {{1,{}}}", (1u128 << 69) + 1)), "{plan}");
}

#[test]
fn a_literal_can_leave_no_pair_or_no_condition() {
    assert!(first_plan("context Route inv: distance > 0 or true").contains("p: no pair"));
    assert!(first_plan("context Route inv: not false").ends_with("It has no condition."));
}
