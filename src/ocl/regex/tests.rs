use super::PatternError::{Malformed, Unsupported};
use super::*;

#[test]
fn patterns_mean_what_they_mean_in_java() {
    for (pattern, accepted, refused) in [
        (r"\d+\w\s", "42_ ", "٤٢_ "),
        (r"\p{Alpha}\p{L}", "eé", "ée"),
        (r"\Q1+1\E+", "1+111", "11"),
        ("x|xy", "xy", "xyz"),
        ("x*+y", "xxy", "xx"),
        ("x?+x", "xx", "x"),
        (r"(?=.*\d)\w{3}", "k9s", "kgs"),
        (r"(?<quote>['*]).\k<quote>\1", "*a**", "*a''"),
        ("^km$", "km", "km\n"),
        ("km$\n", "km\n", "km"),
        ("(?i)[^k]é", "mé", "Ké"),
        ("(?i)é(?u)é", "éÉ", "ÉÉ"),
        ("(?i:k)m", "Km", "KM"),
        (".", "𝄞", "\r"),
        ("[a-f&&[^c]]", "d", "c"),
        ("[]+--~~]", ",", "."),
        (r"[\w-.]\x41\u0042\0103", "-ABC", "+ABC"),
    ] {
        assert_eq!((matches(pattern, accepted), matches(pattern, refused)), (Ok(true), Ok(false)), "{pattern}");
    }
}

#[test]
fn a_pattern_is_refused_rather_than_guessed() {
    for pattern in ["(", "x)", "[x", "+", "x**", "x{2,1}", "x{,2}", "[9-0]", r"\q", "\\", "(?P<name>x)"] {
        assert_eq!(matches(pattern, "x"), Err(Malformed), "{pattern}");
    }
    for pattern in ["(?x) x", r"\Gx", r"\p{InGreek}", &"(".repeat(1000)] {
        assert_eq!(matches(pattern, "x"), Err(Unsupported), "{pattern}");
    }
}

#[test]
fn replacements_follow_java() {
    let all = |pattern, text, template| replace(pattern, text, template, true, 20);
    assert_eq!(all("x*", "xxy", "-").as_deref(), Ok("--y-"));
    assert_eq!(all("(?<n>x)(y)?", "x", r"${n}$2$10\$").as_deref(), Ok("xx0$"));
    assert_eq!(all("$", "x\r\n", "!").as_deref(), Ok("x!\r\n!"));
    assert_eq!(all("x", "x", "$1"), Err(Malformed));
    assert_eq!(all("x", "xxxxxx", "long"), Err(PatternError::TooLong));
    assert_eq!(replace("x", "xx", "y", false, 20).as_deref(), Ok("yx"));
}

#[test]
fn only_regular_patterns_have_a_tree() {
    let lengths = parse_java(r"^[A-Z]{2}-\d{1,3}$")
        .map(|tree| (tree.properties().minimum_len(), tree.properties().maximum_len()));
    assert_eq!(lengths, Some((Some(4), Some(6))));
    assert_eq!(parse_java("x*+"), None);
}

#[test]
fn the_size_of_a_pattern_has_limits() {
    for pattern in ["a".repeat(100_001), format!("{}a{}", "(".repeat(51), ")".repeat(51))] {
        assert_eq!(matches(&pattern, "a"), Err(Unsupported));
    }
}
