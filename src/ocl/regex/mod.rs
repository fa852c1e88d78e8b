//! Java's regular expressions, which are those of Eclipse OCL.

mod classes;
#[cfg(test)]
mod tests;
mod translate;

use std::cell::RefCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex, RegexBuilder};
use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;
use translate::{Extent, translate};

/// Patterns can be computed, so their number has no other bound.
const MAX_CACHED_PATTERNS: usize = 256;
pub(super) const MAX_BACKTRACKS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PatternError {
    /// Java refuses the pattern or the replacement, which makes the call invalid.
    Malformed,
    /// Java would give an answer, but which one is not known.
    Unsupported,
    /// Matching went back [`MAX_BACKTRACKS`] times.
    TooHard,
    TooLong,
}

/// Exactly the strings that `matches(pattern)` accepts, as a tree that is to match the whole string.
/// `None` for a malformed pattern, and for one with look-around, back-references or possessive parts.
pub(crate) fn parse_java(pattern: &str) -> Option<Hir> {
    let translation = translate(pattern, Extent::Whole).ok().filter(|translation| translation.is_regular)?;
    regex_syntax::parse(&translation.text).ok()
}

struct Compiled {
    regex: Regex,
    group_names: Vec<(String, usize)>,
}

type Patterns = FxHashMap<String, Result<Rc<Compiled>, PatternError>>;

thread_local! {
    /// By extent. Each thread has its own, so that matching takes no lock.
    static COMPILED: RefCell<[Patterns; 2]> = RefCell::default();
}

fn compiled(pattern: &str, extent: Extent) -> Result<Rc<Compiled>, PatternError> {
    COMPILED.with_borrow_mut(|by_extent| {
        let patterns = &mut by_extent[extent as usize];
        if let Some(known) = patterns.get(pattern) {
            return known.clone();
        }
        if patterns.len() >= MAX_CACHED_PATTERNS {
            patterns.clear();
        }
        patterns.entry(pattern.to_owned()).or_insert(compile(pattern, extent).map(Rc::new)).clone()
    })
}

fn compile(pattern: &str, extent: Extent) -> Result<Compiled, PatternError> {
    let translation = translate(pattern, extent)?;
    let text = match extent {
        Extent::Whole => format!(r"\A(?:{})\z", translation.text),
        Extent::Part => translation.text,
    };
    let regex =
        RegexBuilder::new(&text).backtrack_limit(MAX_BACKTRACKS).build().map_err(|_| PatternError::Unsupported)?;
    Ok(Compiled { regex, group_names: translation.group_names })
}

pub(crate) fn matches(pattern: &str, text: &str) -> Result<bool, PatternError> {
    compiled(pattern, Extent::Whole)?.regex.is_match(text).map_err(|_| PatternError::TooHard)
}

/// Replaces the first match or all, unless the result would be longer than `max_bytes`.
pub(super) fn replace(
    pattern: &str,
    text: &str,
    template: &str,
    all: bool,
    max_bytes: usize,
) -> Result<String, PatternError> {
    let compiled = compiled(pattern, Extent::Part)?;
    let mut result = String::new();
    let (mut copied, mut from) = (0, 0);
    while from <= text.len() {
        let found = compiled.regex.captures_from_pos(text, from).map_err(|_| PatternError::TooHard)?;
        let Some((whole, groups)) = found.and_then(|groups| Some((groups.get(0)?.range(), groups))) else { break };
        result.push_str(&text[copied..whole.start]);
        expand(template, &compiled, &groups, &mut result, max_bytes)?;
        // Unlike Rust, Java allows an empty match right after another match.
        let step = if whole.is_empty() { text[whole.end..].chars().next().map_or(1, char::len_utf8) } else { 0 };
        (copied, from) = (whole.end, if all { whole.end + step } else { usize::MAX });
    }
    Ok(result + &text[copied..])
}

fn expand(
    template: &str,
    compiled: &Compiled,
    groups: &Captures<'_, str>,
    result: &mut String,
    max_bytes: usize,
) -> Result<(), PatternError> {
    let mut rest = template.chars();
    while let Some(character) = rest.next() {
        match character {
            '\\' => result.push(rest.next().ok_or(PatternError::Malformed)?),
            '$' => {
                let (group, after) =
                    group_reference(rest.as_str(), compiled, groups.len()).ok_or(PatternError::Malformed)?;
                result.push_str(groups.get(group).map_or("", |found| found.as_str()));
                rest = after.chars();
            }
            _ => result.push(character),
        }
        if result.len() > max_bytes {
            return Err(PatternError::TooLong);
        }
    }
    Ok(())
}

/// Reads `{name}`, or as many digits as still name a group.
fn group_reference<'t>(text: &'t str, compiled: &Compiled, group_count: usize) -> Option<(usize, &'t str)> {
    if let Some(named) = text.strip_prefix('{') {
        let (name, after) = named.split_once('}')?;
        return Some((compiled.group_names.iter().find(|(known, _)| known == name)?.1, after));
    }
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let readings = (1..=digits).map_while(|length| Some((text[..length].parse().ok()?, &text[length..])));
    readings.take_while(|&(group, _)| group < group_count).last()
}
