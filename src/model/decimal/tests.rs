use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Decimal;
use crate::model::{Domain, Value};

fn decimal(text: &str) -> Decimal {
    Decimal::parse(text).unwrap()
}

#[test]
fn spellings_are_read_and_written_plainly() {
    for (text, plain) in
        [("7", "7.0"), ("-0.050", "-0.050"), ("+.5", "0.5"), ("1.5E+20", "150000000000000000000.0"), ("3e-3", "0.003")]
    {
        assert_eq!(decimal(text).to_string(), plain);
    }
    for text in ["", ".", "-", "1e", "1.2.3", "+-1", "1_0", "NaN", "1e999999999"] {
        assert_eq!(Decimal::parse(text), None, "{text}");
    }
}

#[test]
fn words_and_big_numbers_calculate_alike() {
    let numbers = ["0", "-1", "0.25", "9223372036854775807", "-9223372036854775808", "1e-19", "-7e25"].map(decimal);
    let widened = |number: &Decimal| number * &decimal("1.0000000000000000000000000");
    for (left, right) in numbers.iter().flat_map(|left| numbers.iter().map(move |right| (left, right))) {
        let results = |left: &Decimal| {
            (left + right, left - right, left * right, left.cmp(right), left.divide(right, 40), left.round())
        };
        assert_eq!(results(left), results(&widened(left)), "{left} and {right}");
        assert_eq!(&(left + right) - right, *left);
    }
}

#[test]
fn a_quotient_is_rounded_half_to_even() {
    let quotient = |dividend: i64| Decimal::from(dividend).divide(&8.into(), 2);
    assert_eq!(
        [1, 3, -3, 2].map(quotient),
        [("0.12", false), ("0.38", false), ("-0.38", false), ("0.25", true)]
            .map(|(text, is_exact)| Some((decimal(text), is_exact)))
    );
}

#[test]
fn equal_numbers_hash_alike() {
    let real = |text| Value::Real(decimal(text));
    let big = Value::integer("100000000000000000000".parse().unwrap());
    for (left, right) in
        [(Value::Int(-3), real("-3.000000000000000000000000")), (big, real("1e20")), (real("0.5"), real("0.50"))]
    {
        assert_eq!((&left, FxBuildHasher.hash_one(&left)), (&right, FxBuildHasher.hash_one(&right)));
    }
}

#[test]
fn numbers_snap_to_what_a_file_can_hold() {
    let real = |text| Value::Real(decimal(text));
    assert_eq!(Domain::Range(-128, 127).snap(real("1e40")), Value::Int(127));
    assert_eq!(Domain::Range(-128, 127).snap(real("2.6")), Value::Int(3));
    assert_eq!(Domain::Double.snap(real("0.30000000000000000001")), real("0.3"));
    assert_eq!(Domain::Float.snap(real("0.2")), real("0.20000000298023224"));
    assert!(Domain::Float.contains(&real("0.25")) && !Domain::Double.contains(&real("1e400")));
}
