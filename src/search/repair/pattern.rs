//! Strings that match a regular expression, and strings that just fail to.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::search::size_limit::MAX_STRING_LENGTH;

pub(super) fn example(pattern: &str, rng: &mut ChaCha8Rng) -> Option<String> {
    let hir = crate::ocl::regex::parse_java(pattern)?;
    let mut text = String::new();
    let plain = rng.random_ratio(1, 2);
    append(&hir, plain, rng, &mut text)?;
    Some(text)
}

/// A `plain` example repeats little, and takes the first readable character of each class.
fn append(hir: &Hir, plain: bool, rng: &mut ChaCha8Rng, text: &mut String) -> Option<()> {
    match hir.kind() {
        _ if text.len() > MAX_STRING_LENGTH => return None,
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => text.push_str(std::str::from_utf8(&literal.0).ok()?),
        HirKind::Class(class) => text.push(member(class, plain, rng)?),
        HirKind::Capture(group) => append(&group.sub, plain, rng, text)?,
        HirKind::Concat(parts) => {
            for part in parts {
                append(part, plain, rng, text)?;
            }
        }
        HirKind::Alternation(choices) => append(choices.choose(rng)?, plain, rng, text)?,
        HirKind::Repetition(repetition) => {
            let extra =
                if plain { u32::from(repetition.min == 0 && text.is_empty()) } else { *[0, 1, 2, 3, 8].choose(rng)? };
            let count = repetition
                .min
                .saturating_add(extra)
                .min(repetition.max.unwrap_or(u32::MAX))
                .min(MAX_STRING_LENGTH as u32);
            for _ in 0..count {
                append(&repetition.sub, plain, rng, text)?;
            }
        }
    }
    Some(())
}

fn member(class: &Class, plain: bool, rng: &mut ChaCha8Rng) -> Option<char> {
    let ranges: Vec<(char, char)> = match class {
        Class::Unicode(class) => class.ranges().iter().map(|range| (range.start(), range.end())).collect(),
        Class::Bytes(class) => class.ranges().iter().map(|range| (range.start().into(), range.end().into())).collect(),
    };
    let is_member = |c: &char| ranges.iter().any(|&(low, high)| (low..=high).contains(c));
    let mut readable: Vec<char> = ('a'..='z').chain('A'..='Z').chain('0'..='9').filter(is_member).collect();
    if readable.is_empty() || (!plain && rng.random_ratio(1, 8)) {
        readable.extend((' '..='~').filter(is_member));
    }
    let chosen = if plain { readable.first() } else { readable.choose(rng) };
    chosen.copied().or_else(|| ranges.choose(rng).map(|&(low, high)| low.max('\t').min(high)))
}

/// The text with one small change, which a pattern may well refuse.
pub(super) fn near_miss(text: &str, rng: &mut ChaCha8Rng) -> String {
    let odd = *['!', '!', ' ', '0', 'a', 'A', '-', '\n'].choose(rng).unwrap_or(&'!');
    let mut letters = text.chars();
    match rng.random_range(0..6u32) {
        0 => format!("{odd}{text}"),
        1 => format!("{text}{odd}"),
        2 => letters.skip(1).collect(),
        3 => {
            letters.next_back();
            letters.collect()
        }
        4 => odd.to_string(),
        _ => String::new(),
    }
}
