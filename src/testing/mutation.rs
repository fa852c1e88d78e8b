//! Damages a text in ways that often leave enough of it for the later passes to run.

use std::ops::Range;

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

/// Separated by `|`.
const ODDITIES: &str = "|0|-1|-2|2|*|2147483648|4294967295|9223372036854775807|-9223372036854775808|1e400|0.0|.|..|\
    null|invalid|self|true|false|result|@pre|OclAny|OclVoid|Set{}|Tuple{}|Set(|(|)|{|}|[|]|'|\"|\\|\\u|_'|::|->|?.|?->|\
    ^|,|:|;|=|not |let |--|/*|#|/|//|#/|#//|/9|//@|[a='b']|?a?|%|%zz|&|&#0;|&#x1F600;|&lt;|<![CDATA[|<!--|é|😀|\u{A0}|\
    ’|\r|\n|\0";

/// The ways to cut a text into pieces that can stand in for each other.
#[derive(Clone, Copy)]
enum Grain {
    Word,
    /// A word, or one other character that is no blank.
    Token,
    /// What stands in quotes.
    Quoted,
    /// A pair of brackets with what is in them, or an XML element.
    Group,
    Line,
}

const GRAINS: [Grain; 5] = [Grain::Word, Grain::Token, Grain::Quoted, Grain::Group, Grain::Line];

/// A text that is cut once and mutated often.
pub(crate) struct Seed {
    pub text: String,
    /// By grain.
    pieces: [Vec<Range<usize>>; GRAINS.len()],
}

impl Seed {
    pub fn new(text: String) -> Self {
        Self { pieces: GRAINS.map(|grain| cut(&text, grain)), text }
    }

    /// One to four edits, with pieces of this seed or of the other.
    pub fn mutated(&self, other: &Self, rng: &mut ChaCha8Rng) -> Vec<u8> {
        let count = *[1, 1, 1, 2, 2, 4].choose(rng).unwrap();
        let edit = |_| self.edit(if rng.random_bool(0.7) { self } else { other }, rng);
        let mut edits: Vec<_> = (0..count).filter_map(edit).collect();
        edits.sort_by_key(|(range, _)| range.start);
        let (mut bytes, mut copied) = (Vec::with_capacity(self.text.len()), 0);
        for (range, replacement) in edits {
            if let Some(kept) = self.text.get(copied..range.start) {
                bytes.extend(kept.bytes().chain(replacement.bytes()));
                copied = range.end;
            }
        }
        bytes.extend(self.text[copied..].bytes());
        let at = rng.random_range(0..=bytes.len());
        match rng.random_range(0..40) {
            0 => bytes.truncate(at),
            1 => bytes.insert(at, rng.random()),
            _ => {}
        }
        bytes
    }

    /// A range of the text, and what takes its place.
    fn edit<'d>(&self, donor: &'d Self, rng: &mut ChaCha8Rng) -> Option<(Range<usize>, &'d str)> {
        const TRIES: usize = 40;
        let grain = *GRAINS.choose(rng)? as usize;
        let piece = self.pieces[grain].choose(rng)?.clone();
        // What follows the same characters, such as `type="`, is likely to fit and to change the meaning.
        let context = *[0, 1, 2, 5, 5].choose(rng)?;
        let lead = &self.text.as_bytes()[piece.start.saturating_sub(context)..piece.start];
        let fits = |other: &&Range<usize>| donor.text.as_bytes()[..other.start].ends_with(lead);
        let other = (0..TRIES).filter_map(|_| donor.pieces[grain].choose(rng)).find(fits).cloned();
        let oddity = ODDITIES.split('|').nth(rng.random_range(0..=ODDITIES.matches('|').count()))?;
        Some(match (rng.random_range(0..40), other) {
            (0..4, _) => (piece, ""),
            (4..8, _) => (piece.end..piece.end, oddity),
            (8..14, _) | (_, None) => (piece, oddity),
            (14..20, Some(other)) => (piece.start..piece.start, &donor.text[other]),
            (20, Some(other)) => (piece.start..self.text.len(), &donor.text[other.start..]),
            (_, Some(other)) => (piece, &donor.text[other]),
        })
    }
}

fn cut(text: &str, grain: Grain) -> Vec<Range<usize>> {
    let is_sign = |character: char| !character.is_alphanumeric();
    let words = || text.split(is_sign).filter(|word| !word.is_empty());
    let parts: Vec<&str> = match grain {
        Grain::Word => words().collect(),
        Grain::Token => words().chain(text.matches(is_sign).filter(|sign| !sign.trim().is_empty())).collect(),
        Grain::Quoted => ['"', '\''].into_iter().flat_map(|quote| text.split(quote).skip(1).step_by(2)).collect(),
        Grain::Group => groups(text),
        Grain::Line => text.split_inclusive('\n').collect(),
    };
    let start = |part: &str| part.as_ptr().addr() - text.as_ptr().addr();
    parts.into_iter().map(|part| start(part)..start(part) + part.len()).collect()
}

fn groups(text: &str) -> Vec<&str> {
    let (mut open, mut found, is_xml) = (Vec::new(), Vec::new(), text.starts_with('<'));
    for (at, sign) in text.match_indices(['(', '[', '{', '<', '/', ')', ']', '}']) {
        let rest = &text[at..];
        let end = match sign {
            "<" if is_xml && rest.starts_with("</") => rest.find('>'),
            "/" if is_xml && rest.starts_with("/>") => Some(1),
            ")" | "]" | "}" => Some(0),
            _ => None,
        };
        match end {
            Some(end) => found.extend(open.pop().map(|start| &text[start..=at + end])),
            None if sign != "/" && (sign != "<" || is_xml) => open.push(at),
            None => {}
        }
    }
    found
}
