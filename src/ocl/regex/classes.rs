//! The character classes that Java knows by name.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

pub(super) const LINE_ENDS: &str = r"[\n\r\x{85}\x{2028}\x{2029}]";

pub(super) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

pub(super) fn negated(mut class: ClassUnicode) -> ClassUnicode {
    class.negate();
    class
}

/// A class as Rust spells it.
pub(super) fn spelt(text: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(text).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class),
        HirKind::Literal(literal) => str::from_utf8(&literal.0).ok()?.chars().next().map(|only| range(only, only)),
        _ => None,
    }
}

/// `\d` and its like, which are ASCII in Java. A capital letter is the complement.
pub(super) fn shorthand(letter: char) -> Option<ClassUnicode> {
    let class = spelt(match letter.to_ascii_lowercase() {
        'd' => "[0-9]",
        'w' => "[0-9A-Za-z_]",
        's' => "[[:space:]]",
        'h' => r"[ \t\xA0\x{1680}\x{180e}\x{2000}-\x{200a}\x{202f}\x{205f}\x{3000}]",
        'v' => r"[\n-\r\x{85}\x{2028}\x{2029}]",
        _ => return None,
    })?;
    Some(if letter.is_ascii_uppercase() { negated(class) } else { class })
}

/// `\p{name}`: a POSIX class, a general category or a script.
pub(super) fn property(name: &str) -> Option<ClassUnicode> {
    const POSIX: [&str; 13] = [
        "Lower", "Upper", "ASCII", "Alpha", "Digit", "Alnum", "Punct", "Graph", "Print", "Blank", "Cntrl", "XDigit",
        "Space",
    ];
    if POSIX.contains(&name) {
        return spelt(&format!("[[:{}:]]", name.to_ascii_lowercase()));
    }
    let is_category = |name: &str| name.len() <= 2 && name.starts_with(|first: char| first.is_ascii_uppercase());
    let unicode_name = match (name, name.strip_prefix("Is")) {
        ("javaLowerCase", _) => "Lowercase".to_owned(),
        ("javaUpperCase", _) => "Uppercase".to_owned(),
        ("javaLetter", _) => "L".to_owned(),
        ("javaDigit", _) | (_, Some("Digit")) => "Nd".to_owned(),
        (_, Some(known @ ("Alphabetic" | "Letter" | "Lowercase" | "Uppercase" | "Punctuation" | "White_Space"))) => {
            known.to_owned()
        }
        (category, None) | (_, Some(category)) if is_category(category) => format!("gc={category}"),
        (_, Some(script)) => format!("sc={script}"),
        _ if ["sc=", "script=", "gc=", "general_category="].iter().any(|key| name.starts_with(key)) => name.to_owned(),
        _ => return None,
    };
    spelt(&format!(r"\p{{{unicode_name}}}"))
}

/// Adds the other case of each letter: of ASCII letters only, unless `in_unicode`.
pub(super) fn fold_case(class: &mut ClassUnicode, in_unicode: bool) {
    if in_unicode {
        return class.case_fold_simple();
    }
    let ascii = range('\0', '\x7f');
    let mut letters = class.clone();
    letters.intersect(&ascii);
    letters.case_fold_simple();
    letters.intersect(&ascii);
    class.union(&letters);
}
