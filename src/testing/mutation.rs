//! Damages a text in ways that often leave enough of it for the later passes to run.

use std::ops::Range;

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

/// Separated by `|`.
const ODDITIES: &str = "|0|-1|-2|2|*|2147483648|4294967295|9223372036854775807|-9223372036854775808|1e400|0.0|.|..|\
    null|invalid|self|true|false|result|@pre|OclAny|OclVoid|Set{}|Tuple{}|Set(|(|)|{|}|[|]|'|\"|\\|\\u|_'|::|->|?.|^|\
    --|/*|#|/|//|#/|#//|/9|//@|%|%zz|&|&#0;|&#x1F600;|&lt;|<![CDATA[|é|😀|\u{A0}|’|\r|\n|\0";

/// One to four edits.
pub(crate) fn mutated(rng: &mut ChaCha8Rng, text: &str) -> Vec<u8> {
    let mut text = text.to_owned();
    for _ in 0..*[1, 1, 1, 2, 2, 4].choose(rng).unwrap() {
        edit(rng, &mut text);
    }
    let mut bytes = text.into_bytes();
    let at = rng.random_range(0..=bytes.len());
    match rng.random_range(0..40) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, rng.random()),
        _ => {}
    }
    bytes
}

fn edit(rng: &mut ChaCha8Rng, text: &mut String) {
    let pieces = match rng.random_range(0..8) {
        0 | 1 => ranges(text, text.split_inclusive('\n')),
        2 => ranges(text, text.split_inclusive(|it: char| !it.is_alphanumeric())),
        3..6 if text.starts_with('<') => ranges(text, text.split('"').skip(1).step_by(2)),
        3 => ranges(text, text.split_whitespace()),
        _ => ranges(text, text.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty())),
    };
    let Some(piece) = pieces.choose(rng).cloned() else { return };
    // What follows the same characters, such as `type="`, is likely to fit and to change the meaning.
    let lead = |range: &Range<usize>| &text.as_bytes()[range.start.saturating_sub(5)..range.start];
    let is_picky = rng.random_bool(0.5);
    let donors: Vec<_> = pieces.iter().filter(|other| !is_picky || lead(other) == lead(&piece)).collect();
    let other = text[(*donors.choose(rng).unwrap()).clone()].to_owned();
    let oddity = *ODDITIES.split('|').collect::<Vec<_>>().choose(rng).unwrap();
    match rng.random_range(0..10) {
        0 => text.replace_range(piece, ""),
        1 | 2 => text.replace_range(piece, oddity),
        3 => text.insert_str(piece.end, oddity),
        4 => text.insert_str(piece.start, &other),
        _ => text.replace_range(piece, &other),
    }
}

fn ranges<'t>(text: &'t str, parts: impl Iterator<Item = &'t str>) -> Vec<Range<usize>> {
    let start = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    parts.map(|part| start(part)..start(part) + part.len()).collect()
}
