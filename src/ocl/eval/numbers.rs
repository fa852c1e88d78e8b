//! Arithmetic: exact, but for a quotient that does not end.

use super::Evaluator;
use super::limits::{MAX_DIGITS, NUMBER_SIZE, digits};
use crate::model::{Decimal, Value};
use crate::ocl::Builtin;

/// The decimal places to which Eclipse rounds a quotient, unless the dividend's scale exceeds the divisor's by more.
const QUOTIENT_PLACES: u32 = 32;

/// The fast path: the result of an operation on two `i64`s, if it is an `i64` too.
#[inline]
fn in_words(op: Builtin, left: i64, right: i64) -> Option<i64> {
    match op {
        Builtin::Add => left.checked_add(right),
        Builtin::Subtract => left.checked_sub(right),
        Builtin::Multiply => left.checked_mul(right),
        Builtin::Div => left.checked_div(right),
        Builtin::Mod => left.checked_rem(right),
        _ => None,
    }
}

fn is_real(number: &Value) -> bool {
    matches!(number, Value::Real(_))
}

fn number(value: Decimal, is_real: bool) -> Value {
    if is_real { Value::Real(value) } else { Value::floor_of(&value) }
}

/// The greater or the lesser of two numbers or dates; a Real if either is one.
pub(super) fn extreme(left: &Value, right: &Value, wants_greater: bool) -> Option<Value> {
    let chosen = if left.compare(right)?.is_lt() == wants_greater { right } else { left };
    match chosen {
        Value::String(_) => None,
        Value::Int(_) | Value::BigInt(_) if is_real(left) || is_real(right) => chosen.to_decimal().map(Value::Real),
        _ => Some(chosen.clone()),
    }
}

impl Evaluator<'_> {
    #[inline]
    pub(super) fn number_op(&mut self, op: Builtin, left: &Value, right: Option<&Value>) -> Option<Value> {
        if let (&Value::Int(left), Some(&Value::Int(right))) = (left, right) {
            let result = in_words(op, left, right);
            // Eclipse's integers are meant to be unbounded, but it lets these sums wrap around.
            self.incidents.quirk |= matches!(op, Builtin::Add | Builtin::Subtract)
                && (result.is_none() || (left == right && left == i64::from(i32::MIN) && op == Builtin::Add));
            if let Some(result) = result {
                return Some(Value::Int(result));
            }
        }
        self.spend_on_number(left)?;
        match (op, right) {
            (Builtin::Negate, None) => Some(number(-&left.to_decimal()?, is_real(left))),
            (Builtin::Abs, None) => Some(number(left.to_decimal()?.abs(), is_real(left))),
            (Builtin::Floor, None) => Some(Value::floor_of(&left.to_decimal()?)),
            (Builtin::Round, None) => Some(Value::floor_of(&left.to_decimal()?.round())),
            (Builtin::ToInteger, None) => matches!(left, Value::Int(_) | Value::BigInt(_)).then(|| left.clone()),
            (Builtin::Max | Builtin::Min, Some(right)) => extreme(left, right, op == Builtin::Max),
            (Builtin::CompareTo, Some(right)) => Some(Value::Int(left.compare(right)? as i64)),
            (_, Some(right)) => {
                self.spend_on_number(right)?;
                let result = self.calculate(op, left, right)?;
                self.spend_on_number(&result).map(|()| result)
            }
            _ => None,
        }
    }

    /// Multiplying, dividing and printing take time that grows with the square of the digits.
    pub(super) fn spend_on_number(&mut self, number: &Value) -> Option<()> {
        const DIGITS_PER_WORD: u64 = 19;
        const WORD_PRODUCTS_PER_STEP: u64 = 16;
        const STEPS_PER_WORD: u64 = 4;
        let digits = digits(number);
        self.require(digits <= MAX_DIGITS, NUMBER_SIZE)?;
        let words = digits / DIGITS_PER_WORD;
        self.spend((words * STEPS_PER_WORD + words * words / WORD_PRODUCTS_PER_STEP) as usize)
    }

    fn calculate(&mut self, op: Builtin, left: &Value, right: &Value) -> Option<Value> {
        let is_real = is_real(left) || is_real(right);
        let (left, right) = (left.to_decimal()?, right.to_decimal()?);
        match op {
            Builtin::Add => Some(number(&left + &right, is_real)),
            Builtin::Subtract => Some(number(&left - &right, is_real)),
            Builtin::Multiply => Some(number(&left * &right, is_real)),
            Builtin::Divide => {
                let places = left.scale().saturating_sub(right.scale()).max(QUOTIENT_PLACES);
                let (quotient, is_exact) = left.divide(&right, places)?;
                self.incidents.quirk |= !is_exact;
                Some(Value::Real(quotient))
            }
            Builtin::Div | Builtin::Mod if !is_real && right.sign().is_ne() => {
                let (left, right) = (left.to_parts().0, right.to_parts().0);
                Some(Value::integer(if op == Builtin::Div { left / right } else { left % right }))
            }
            _ => None,
        }
    }
}
