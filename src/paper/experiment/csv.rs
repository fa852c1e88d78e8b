//! The raw measurements and the tests on them, for other tools.

use super::Results;
use super::compare::Comparison;
use crate::report::csv_cell;

pub(super) fn runs(results: &Results) -> String {
    let mut text = String::from(
        "constraint,strategy,run,seed,success,conditions,covered,vectors,impossible,solved,evaluations,milliseconds\r\n",
    );
    for subject in &results.subjects {
        let (title, conditions, vectors) = (csv_cell(&subject.title), subject.conditions, subject.vectors);
        for strategy in results.strategies() {
            let name = results.name(strategy);
            for (number, run) in (1..).zip(&subject.runs[strategy]) {
                text += &format!(
                    "{title},{name},{number},{},{},{conditions},{},{vectors},{},{},{},{:.4}\r\n",
                    run.seed,
                    u8::from(run.success),
                    run.covered,
                    subject.impossible,
                    run.solved.map(|solved| solved.to_string()).unwrap_or_default(),
                    run.evaluations,
                    run.milliseconds(),
                );
            }
        }
    }
    text
}

pub(super) fn comparisons(results: &Results) -> String {
    let mut text = String::from("constraint,a,b,fisher_p,odds_ratio,evaluations_p,evaluations_a12,time_p,time_a12\r\n");
    for subject in &results.subjects {
        for (a, b) in results.matches() {
            let Comparison { fisher, odds_ratio, evaluations, time } = Comparison::of(subject, a, b);
            let numbers = [fisher, odds_ratio, evaluations.p, evaluations.a12, time.p, time.a12];
            let numbers = numbers.map(|number| format!("{number:.6e}")).join(",");
            text += &format!("{},{},{},{numbers}\r\n", csv_cell(&subject.title), results.name(a), results.name(b));
        }
    }
    text
}
