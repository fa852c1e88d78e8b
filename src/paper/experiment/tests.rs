use std::time::Duration;

use super::*;

/// Ten runs each of `avmo` and `rs`, from the number of successes, the evaluations and the milliseconds of the first.
fn subject(title: &str, strategies: [(u64, u64, u64); 2]) -> Subject {
    let runs = strategies.map(|(successes, evaluations, time)| {
        let run = |seed| Run {
            seed,
            success: seed < successes,
            covered: if seed < successes { 2 } else { 1 },
            solved: Some(if seed < successes { 3 } else { 2 }),
            evaluations: evaluations + seed,
            time: Duration::from_millis(time + seed),
        };
        (0..10).map(run).collect()
    });
    Subject { title: title.into(), conditions: 2, vectors: 3, impossible: 0, runs: runs.into() }
}

fn results() -> Results {
    let strategies = vec![Strategy::Avmo, Strategy::Rs];
    let subjects = vec![
        subject("A::success outweighs cost", [(10, 900, 1), (1, 100, 1)]),
        subject("A::cost breaks a tie", [(10, 500, 50), (9, 100, 1)]),
        subject("A::<alike>, nearly", [(10, 100, 1), (10, 101, 1)]),
    ];
    Results { design: Design { strategies, runs: 10, budget: 2000, seed: 0, scaling_factor: 1.0 }, subjects }
}

#[test]
fn the_tables_count_significant_differences() {
    let rows: Vec<String> =
        tables::all(&results()).iter().flat_map(|table| &table.rows[1..]).map(|row| row.join("|")).collect();
    let expected = [
        "A::success outweighs cost|2|3|0|100% (904)|10% (104)",
        "A::cost breaks a tie|2|3|0|100% (504)|90% (104)",
        "A::<alike>, nearly|2|3|0|100% (104)|100% (106)",
        "avmo|100.0%|100.0%|100.0%|100.0%|504|21.83",
        "rs|66.7%|90.0%|88.9%|83.3%|105|5.50",
        "avmo vs rs|2|1 (33%)|1 (33%)|1|3.32|1.00",
        "avmo vs rs|1|0 (0%)|1 (33%)|0.50",
    ];
    assert_eq!(rows, expected);
}

#[test]
fn the_files_escape_names_and_hold_a_box_for_each_sample() {
    let [(_, runs), _, (_, page)] = results().files();
    assert!(runs.contains("\r\n\"A::<alike>, nearly\",rs,10,9,1,2,2,3,0,3,110,10.0000\r\n"));
    assert!(page.contains("A::&lt;alike&gt;") && !page.contains("<alike>") && !page.contains("NaN"));
    assert_eq!(page.matches("<rect").count(), (3 + 3) * 2);
}
