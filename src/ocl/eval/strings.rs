//! The operations on strings. As in Java, positions count UTF-16 units.

use std::sync::Arc;

use super::Evaluator;
use super::limits::{
    BACKTRACKING, COLLECTION_SIZE, MAX_DIGITS, MAX_ITEMS, MAX_STRING_BYTES, NUMBER_SIZE, PATTERN, STRING_SIZE,
};
use crate::model::{CollectionKind, Decimal, Value};
use crate::ocl::Builtin;
use crate::ocl::regex::{self, PatternError};

const BLANKS: &str = " \t\n\r\x0c";
/// About what starting a match costs.
const STEPS_PER_MATCH: usize = 8;

fn trim(text: &str) -> &str {
    text.trim_matches(|character| character <= ' ')
}

/// Folds case as Java does, one character at a time. A character whose other case is several characters stays as it is.
fn fold_case(character: char) -> char {
    fn single(mut mapped: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapped.len() == 1 { mapped.next() } else { None }
    }
    let upper = single(character.to_uppercase()).unwrap_or(character);
    upper.to_lowercase().next().unwrap_or(upper)
}

/// The difference of the first units that differ, or else of the lengths.
fn compare_to(left: &str, right: &str) -> i64 {
    let differences =
        left.encode_utf16().zip(right.encode_utf16()).map(|(left, right)| i64::from(left) - i64::from(right));
    let mut differences = differences.filter(|&difference| difference != 0);
    differences.next().unwrap_or_else(|| left.encode_utf16().count() as i64 - right.encode_utf16().count() as i64)
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn string_op(&mut self, op: Builtin, source: &Arc<String>, args: &[&Value]) -> Option<Value> {
        let text = source.as_str();
        self.spend(text.len() / 8)?;
        for arg in args {
            self.spend_on(arg)?;
        }
        match (op, args) {
            (Builtin::Length, []) => Some(Value::Int(self.units(text) as i64)),
            (Builtin::Substring, [Value::Int(first), Value::Int(last)]) => self.substring(text, *first, *last),
            (Builtin::CharAt, [Value::Int(position)]) => self.substring(text, *position, *position),
            (Builtin::Characters, []) => self.characters(text),
            (Builtin::ToUpper, []) => self.new_string(text.to_uppercase()),
            (Builtin::ToLower, []) => self.new_string(text.to_lowercase()),
            (Builtin::Trim, []) => self.new_string(trim(text).to_owned()),
            (Builtin::ToInteger | Builtin::ToReal | Builtin::ToBoolean, []) => self.convert(op, text),
            (Builtin::Tokenize, []) => self.tokenize(text, BLANKS, false),
            (Builtin::Tokenize, [Value::String(delimiters)]) => self.tokenize(text, delimiters, false),
            (Builtin::Tokenize, [Value::String(delimiters), Value::Bool(keep)]) => {
                self.tokenize(text, delimiters, *keep)
            }
            (_, [Value::String(other)]) => self.on_two_strings(op, text, other),
            (_, [Value::String(old), Value::String(new)]) => self.replace(op, text, old, new),
            _ => None,
        }
    }

    fn units(&mut self, text: &str) -> usize {
        if text.is_ascii() {
            return text.len();
        }
        let units = text.encode_utf16().count();
        self.incidents.quirk |= units != text.chars().count();
        units
    }

    fn on_two_strings(&mut self, op: Builtin, text: &str, other: &str) -> Option<Value> {
        Some(match op {
            Builtin::Concat => self.new_string([text, other].concat())?,
            Builtin::CompareTo => Value::Int(compare_to(text, other)),
            Builtin::StartsWith => Value::Bool(text.starts_with(other)),
            Builtin::EndsWith => Value::Bool(text.ends_with(other)),
            Builtin::EqualsIgnoreCase => Value::Bool(text.chars().map(fold_case).eq(other.chars().map(fold_case))),
            Builtin::StringIndexOf | Builtin::StringLastIndexOf => {
                self.incidents.quirk |= text.is_empty() && other.is_empty();
                let found = if op == Builtin::StringIndexOf { text.find(other) } else { text.rfind(other) };
                Value::Int(found.map_or(0, |offset| self.units(&text[..offset]) as i64 + 1))
            }
            Builtin::Matches => {
                self.spend(STEPS_PER_MATCH + text.len())?;
                Value::Bool(self.pattern_result(regex::matches(other, text))?)
            }
            _ => return None,
        })
    }

    fn pattern_result<T>(&mut self, result: Result<T, PatternError>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(PatternError::Malformed) => return None,
            Err(PatternError::Unsupported) => self.cut_short(PATTERN),
            Err(PatternError::TooHard) => {
                self.steps = self.steps.saturating_add(regex::MAX_BACKTRACKS as u64);
                self.cut_short(BACKTRACKING)
            }
            Err(PatternError::TooLong) => self.cut_short(STRING_SIZE),
        };
        None
    }

    fn replace(&mut self, op: Builtin, text: &str, old: &str, new: &str) -> Option<Value> {
        let replaced = match op {
            Builtin::SubstituteFirst if !text.contains(old) => return None,
            Builtin::SubstituteFirst => text.replacen(old, new, 1),
            Builtin::SubstituteAll => {
                self.require(text.matches(old).count().saturating_mul(new.len()) <= MAX_STRING_BYTES, STRING_SIZE)?;
                text.replace(old, new)
            }
            Builtin::ReplaceAll | Builtin::ReplaceFirst => {
                self.spend(STEPS_PER_MATCH * (1 + text.len()))?;
                self.pattern_result(regex::replace(old, text, new, op == Builtin::ReplaceAll, MAX_STRING_BYTES))?
            }
            _ => return None,
        };
        self.new_string(replaced)
    }

    fn substring(&mut self, text: &str, first: i64, last: i64) -> Option<Value> {
        if first < 1 || first > last || last > self.units(text) as i64 {
            return None;
        }
        let range = first as usize - 1..last as usize;
        if text.is_ascii() {
            return self.new_string(text[range].to_owned());
        }
        let units: Vec<u16> = text.encode_utf16().skip(range.start).take(range.len()).collect();
        self.new_string(String::from_utf16_lossy(&units))
    }

    fn characters(&mut self, text: &str) -> Option<Value> {
        let units = self.units(text);
        self.spend_on_strings(units)?;
        let characters = text.encode_utf16().map(|unit| Value::string(String::from_utf16_lossy(&[unit])));
        self.new_collection(CollectionKind::Sequence, characters.collect())
    }

    fn tokenize(&mut self, text: &str, delimiters: &str, keep_delimiters: bool) -> Option<Value> {
        self.spend(text.len().saturating_mul(1 + delimiters.len() / 8))?;
        let is_delimiter = |character| delimiters.contains(character);
        self.spend_on_strings(text.matches(is_delimiter).count())?;
        let pieces = text.split_inclusive(is_delimiter).flat_map(|piece| {
            let (token, delimiter) = piece.split_at(piece.strip_suffix(is_delimiter).unwrap_or(piece).len());
            [token, if keep_delimiters { delimiter } else { "" }]
        });
        self.new_collection(
            CollectionKind::Sequence,
            pieces.filter(|piece| !piece.is_empty()).map(Value::string).collect(),
        )
    }

    /// Pays for the memory of many short strings before they are made.
    fn spend_on_strings(&mut self, count: usize) -> Option<()> {
        const STEPS_PER_STRING: usize = 8;
        self.require(count <= MAX_ITEMS, COLLECTION_SIZE)?;
        self.spend(count * STEPS_PER_STRING)
    }

    /// Where OCL gives invalid, Eclipse gives null.
    fn convert(&mut self, op: Builtin, text: &str) -> Option<Value> {
        let converted = match op {
            Builtin::ToBoolean => text.parse().ok().map(Value::Bool),
            _ => {
                let spelling = trim(text);
                self.require(spelling.len() as u64 <= MAX_DIGITS, NUMBER_SIZE)?;
                self.incidents.quirk |= spelling.len() < text.len();
                if op == Builtin::ToReal {
                    Decimal::parse(spelling).map(Value::Real)
                } else if spelling.contains(['.', 'e', 'E']) {
                    None
                } else {
                    Decimal::parse(spelling).map(|number| Value::floor_of(&number))
                }
            }
        };
        let value = converted.unwrap_or_else(|| self.by_quirk(Value::Null));
        self.spend_on_number(&value).map(|()| value)
    }
}
