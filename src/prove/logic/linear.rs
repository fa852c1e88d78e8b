//! Rationals and linear sums in machine words. An operation that would overflow gives `None`.

use std::cmp::Ordering;

use num_integer::Integer;
use smallvec::SmallVec;

use crate::model::ids;

ids!(
    /// An integer or real unknown.
    Unknown
);

/// In lowest terms, with a positive denominator. The numerator is never `i64::MIN`, so negation cannot overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ratio {
    pub numerator: i64,
    pub denominator: i64,
}

impl Default for Ratio {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i32> for Ratio {
    fn from(value: i32) -> Self {
        Self { numerator: value.into(), denominator: 1 }
    }
}

impl Ratio {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    pub fn whole(value: i64) -> Option<Self> {
        (value != i64::MIN).then_some(Self { numerator: value, denominator: 1 })
    }

    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        if denominator == 0 {
            return None;
        }
        let divisor = numerator.gcd(&denominator) * denominator.signum();
        let Self { numerator, .. } = Self::whole((numerator / divisor).try_into().ok()?)?;
        Some(Self { numerator, denominator: (denominator / divisor).try_into().ok()? })
    }

    fn wide(self) -> (i128, i128) {
        (self.numerator.into(), self.denominator.into())
    }

    pub fn is_whole(self) -> bool {
        self.denominator == 1
    }

    pub fn is_positive(self) -> bool {
        self.numerator > 0
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        if self.is_whole() && other.is_whole() {
            return Self::whole(self.numerator.checked_add(other.numerator)?);
        }
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        Self::new(a * d + c * b, b * d)
    }

    pub fn times(self, other: Self) -> Option<Self> {
        if self.is_whole() && other.is_whole() {
            return Self::whole(self.numerator.checked_mul(other.numerator)?);
        }
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        Self::new(a * c, b * d)
    }

    pub fn over(self, other: Self) -> Option<Self> {
        let sign = other.numerator.signum();
        if sign == 0 {
            return None;
        }
        self.times(Self { numerator: other.denominator * sign, denominator: other.numerator.abs() })
    }

    pub fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    pub fn floor(self) -> Self {
        Self { numerator: self.numerator.div_euclid(self.denominator), denominator: 1 }
    }

    pub fn ceiling(self) -> Self {
        -(-self).floor()
    }
}

impl std::ops::Neg for Ratio {
    type Output = Self;

    fn neg(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Sorted by unknown, with no zero coefficient.
pub(crate) type Sum = SmallVec<[(Unknown, Ratio); 3]>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub sum: Sum,
    pub constant: Ratio,
}

impl From<Ratio> for Linear {
    fn from(constant: Ratio) -> Self {
        Self { sum: Sum::new(), constant }
    }
}

impl From<i32> for Linear {
    fn from(constant: i32) -> Self {
        Ratio::from(constant).into()
    }
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Self {
        Self { sum: smallvec::smallvec![(unknown, Ratio::ONE)], constant: Ratio::ZERO }
    }
}

impl Linear {
    pub fn as_constant(&self) -> Option<Ratio> {
        self.sum.is_empty().then_some(self.constant)
    }

    pub fn coefficient(&self, unknown: Unknown) -> Option<Ratio> {
        self.sum.iter().find(|term| term.0 == unknown).map(|term| term.1)
    }

    /// `self + factor * other`.
    pub fn plus_times(&self, factor: Ratio, other: &Self) -> Option<Self> {
        let mut sum = Sum::new();
        let mut own = self.sum.iter().copied().peekable();
        for &(unknown, coefficient) in &other.sum {
            sum.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < unknown)));
            let present = own.next_if(|term| term.0 == unknown).map_or(Ratio::ZERO, |term| term.1);
            let total = present.plus(factor.times(coefficient)?)?;
            if total != Ratio::ZERO {
                sum.push((unknown, total));
            }
        }
        sum.extend(own);
        Some(Self { sum, constant: self.constant.plus(factor.times(other.constant)?)? })
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        self.plus_times(Ratio::ONE, other)
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus_times(-Ratio::ONE, other)
    }

    pub fn times(&self, factor: Ratio) -> Option<Self> {
        Self::default().plus_times(factor, self)
    }

    pub fn negated(&self) -> Self {
        Self { sum: self.sum.iter().map(|&(unknown, factor)| (unknown, -factor)).collect(), constant: -self.constant }
    }

    pub fn value(&self, values: &[Ratio]) -> Option<Ratio> {
        let add =
            |total: Ratio, &(unknown, factor): &(Unknown, Ratio)| total.plus(factor.times(values[unknown.index()])?);
        self.sum.iter().try_fold(self.constant, add)
    }

    /// Scales by a positive number so that the coefficients are coprime integers.
    fn make_primitive(&mut self) -> Option<()> {
        let (mut divisor, mut multiple) = (0, 1i64);
        for (_, coefficient) in &self.sum {
            divisor = if divisor == 1 { 1 } else { coefficient.numerator.gcd(&divisor) };
            if !coefficient.is_whole() {
                multiple = (multiple / multiple.gcd(&coefficient.denominator)).checked_mul(coefficient.denominator)?;
            }
        }
        if divisor > 1 || multiple > 1 {
            *self = self.times(Ratio::new(multiple.into(), divisor.into())?)?;
        }
        Some(())
    }
}

/// `linear >= 0`, or `linear > 0` if it is strict.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inequality {
    pub linear: Linear,
    pub strict: bool,
}

impl Inequality {
    pub fn is_over_integers(&self, is_integer: &[bool]) -> bool {
        self.linear.sum.iter().all(|term| is_integer[term.0.index()])
    }

    /// Gives it coprime integer coefficients; over the integers it also becomes weak, with a whole constant.
    pub fn normalize(&mut self, is_integer: &[bool]) -> Option<()> {
        self.linear.make_primitive()?;
        if self.is_over_integers(is_integer) {
            let constant = self.linear.constant;
            self.linear.constant = if self.strict { constant.ceiling().plus(-Ratio::ONE)? } else { constant.floor() };
            self.strict = false;
        }
        Some(())
    }

    pub fn negated(&self) -> Self {
        Self { linear: self.linear.negated(), strict: !self.strict }
    }

    /// Whether it holds if its linear form has this value.
    pub fn admits(&self, value: Ratio) -> bool {
        value.numerator >= i64::from(self.strict)
    }

    /// Of two inequalities on one sum, the one with the smaller slack implies the other.
    pub fn slack(&self) -> (Ratio, bool) {
        (self.linear.constant, !self.strict)
    }
}
