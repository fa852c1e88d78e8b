//! The expected values were computed with SciPy 1.17.1: `fisher_exact`, `mannwhitneyu` with
//! `method="asymptotic"`, `norm.sf` and NumPy's `percentile`.

use super::*;

#[track_caller]
fn assert_close(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-7 * expected.abs() + 1e-300, "{got} is not {expected}");
}

fn tallies([a, b, c, d]: [u32; 4]) -> (Tally, Tally) {
    (Tally { successes: a, failures: b }, Tally { successes: c, failures: d })
}

#[test]
fn fisher_agrees_with_scipy() {
    let cases = [
        ([500, 500, 450, 550], 2.8203568904e-02),
        ([8, 2, 1, 5], 3.4965034965e-02),
        ([100, 0, 0, 100], 2.2087606932e-59),
        ([100, 0, 100, 0], 1.0000000000e+00),
        ([100, 0, 94, 6], 2.8930282023e-02),
        ([100, 0, 95, 5], 5.9383210469e-02),
        ([37, 63, 52, 48], 4.6090766708e-02),
        ([0, 0, 3, 4], 1.0000000000e+00),
        ([1, 9, 11, 3], 2.7594561852e-03),
        ([1000, 0, 0, 1000], 0.0000000000e+00),
    ];
    for (table, expected) in cases {
        let (a, b) = tallies(table);
        assert_close(fisher(a, b), expected);
        assert_close(fisher(b, a), expected);
    }
}

#[test]
fn the_odds_ratio_is_finite_where_a_count_is_zero() {
    for (table, expected) in [([100, 0, 0, 100], 40401.0), ([100, 0, 100, 0], 1.0), ([1, 4, 7, 2], 1.0 / 9.0)] {
        let (a, b) = tallies(table);
        assert_close(odds_ratio(a, b), expected);
    }
}

#[test]
fn the_rank_sum_test_agrees_with_scipy() {
    let cycle = |length: u32, step: u32, modulus: u32, shift: u32| -> Vec<f64> {
        (0..length).map(|at| f64::from(at * step % modulus + shift)).collect()
    };
    let cases = [
        (cycle(100, 7, 31, 0), cycle(100, 11, 29, 3), 1.1767495339e-01, 4.3595000000e-01),
        (cycle(100, 1, 100, 0), cycle(100, 1, 100, 200), 2.5621436692e-34, 0.0000000000e+00),
        (cycle(5, 3, 7, 0), cycle(8, 5, 11, 2), 7.7748142375e-02, 1.8750000000e-01),
        (cycle(30, 1, 2, 0), cycle(40, 1, 3, 0), 1.6621608839e-02, 3.4375000000e-01),
        (cycle(50, 1, 5, 0), cycle(50, 1, 5, 0), 1.0000000000e+00, 5.0000000000e-01),
        (cycle(100, 13, 97, 20), cycle(60, 17, 89, 0), 2.9582102545e-06, 7.2108333333e-01),
    ];
    for (a, b, p, a12) in cases {
        let test = rank_sum(&a, &b);
        assert_close(test.p, p);
        assert_close(test.a12, a12);
    }
}

#[test]
fn samples_that_are_all_equal_do_not_differ() {
    let test = rank_sum(&[2000.0; 10], &[2000.0; 10]);
    assert_eq!((test.p, test.a12), (1.0, 0.5));
}

#[test]
fn normal_tails_agree_with_scipy_on_both_sides_of_the_switch() {
    for (z, expected) in [
        (0.1, 9.2034432545e-01),
        (1.96, 4.9995790296e-02),
        (2.999, 2.7086730675e-03),
        (3.0, 2.6997960633e-03),
        (12.0, 3.5529642242e-33),
    ] {
        assert_close(normal_tails(z), expected);
    }
}

#[test]
fn quartiles_are_interpolated() {
    assert_eq!(five_numbers(&[9.0, 1.0, 4.0, 20.0, 2.0, 7.0]), [1.0, 2.5, 5.5, 8.5, 20.0]);
    assert_eq!(five_numbers(&[3.0]), [3.0; 5]);
}
