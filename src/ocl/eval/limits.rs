//! The bounds on one evaluation, which keep it within seconds and a gigabyte.

use super::Evaluator;
use crate::model::{CollectionKind, Decimal, Value};

/// A step is about one node, one item of a collection or eight bytes of a string.
pub(super) const MAX_STEPS: u64 = 50_000_000;
pub(super) const MAX_CALL_DEPTH: usize = 10_000;
/// Deep calls of deeply nested bodies can fill the stack before the depth limit. Unit tests run on small stacks.
pub(super) const MAX_STACK_BYTES: usize = if cfg!(test) { 1 << 20 } else { 128 << 20 };
/// The items of a collection, those of nested ones included.
pub(super) const MAX_ITEMS: usize = 5_000_000;
const MAX_NESTING: usize = 100;
pub(super) const MAX_STRING_BYTES: usize = 10_000_000;
pub(super) const MAX_DIGITS: u64 = 20_000;
const BYTES_PER_STEP: usize = 8;

pub(super) const STEPS: &str = "evaluation steps";
pub(super) const RECURSION: &str = "recursion depth";
pub(super) const COLLECTION_SIZE: &str = "collection size";
pub(super) const STRING_SIZE: &str = "string size";
pub(super) const NUMBER_SIZE: &str = "number size";
pub(super) const PATTERN: &str = "regular expression support";
pub(super) const BACKTRACKING: &str = "backtracking in a regular expression";

impl Evaluator<'_> {
    /// Ends the evaluation: from here on every loop and call returns at once.
    #[cold]
    pub(super) fn cut_short(&mut self, limit: &'static str) -> Value {
        if !self.is_cut_short() {
            self.incidents.limit = Some(limit);
            self.last_step = 0;
        }
        Value::Invalid
    }

    #[inline]
    pub(super) fn is_cut_short(&self) -> bool {
        self.last_step == 0
    }

    /// Takes some steps, and says whether evaluation may go on.
    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps < self.last_step {
            return Some(());
        }
        self.cut_short(STEPS);
        None
    }

    /// Pays for one pass over a value.
    #[inline]
    pub(super) fn spend_on(&mut self, value: &Value) -> Option<()> {
        match value {
            Value::String(_)
            | Value::Collection(_)
            | Value::Tuple(_)
            | Value::BigInt(_)
            | Value::Real(Decimal::Big(_)) => {
                let weight = weigh(value, 0);
                self.require(weight.is_some(), COLLECTION_SIZE)?;
                self.spend(weight?)
            }
            _ => Some(()),
        }
    }

    #[inline]
    pub(super) fn require(&mut self, is_within_limit: bool, limit: &'static str) -> Option<()> {
        if !is_within_limit {
            self.cut_short(limit);
        }
        is_within_limit.then_some(())
    }

    pub(super) fn new_collection(&mut self, kind: CollectionKind, items: Vec<Value>) -> Option<Value> {
        let collection = Value::collection(kind, items);
        self.spend_on(&collection).map(|()| collection)
    }

    pub(super) fn new_string(&mut self, text: String) -> Option<Value> {
        self.require(text.len() <= MAX_STRING_BYTES, STRING_SIZE)?;
        self.spend(text.len() / BYTES_PER_STEP)?;
        Some(Value::string(text))
    }
}

/// About how many decimal digits a number takes to write.
pub(super) fn digits(number: &Value) -> u64 {
    let from_bits = |bits: u64| bits * 3 / 10;
    match number {
        Value::BigInt(integer) => from_bits(integer.bits()),
        Value::Real(Decimal::Big(parts)) => from_bits(parts.0.bits()).max(parts.1.into()),
        Value::Real(small) => small.scale().into(),
        _ => 0,
    }
}

/// The steps that one pass over a value takes; `None` if it is too large or too deeply nested.
fn weigh(value: &Value, depth: usize) -> Option<usize> {
    let add = |total: usize, part: &Value| match part {
        Value::Object(_) | Value::Int(_) => Some(total + 1),
        _ => Some(total + 1 + weigh(part, depth + 1)?).filter(|&total| total <= MAX_ITEMS),
    };
    let weight = match value {
        Value::Collection(_) | Value::Tuple(_) if depth == MAX_NESTING => return None,
        Value::Collection(collection) => collection.items.iter().try_fold(1, add)?,
        Value::Tuple(parts) => parts.iter().map(|(_, part)| part).try_fold(1, add)?,
        Value::String(text) => return Some(text.len() / BYTES_PER_STEP),
        number => digits(number) as usize / BYTES_PER_STEP,
    };
    (weight <= MAX_ITEMS).then_some(weight)
}
