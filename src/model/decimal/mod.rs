//! Exact decimal numbers, with a machine-word fast path.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

/// The largest exponent that [`Decimal::parse`] spells out in digits.
const MAX_EXPONENT: i64 = 100_000;
/// Below this, every integer is a double.
const EXACT_IN_DOUBLE: u64 = 1 << f64::MANTISSA_DIGITS;

const POWERS_OF_TEN: [i64; 19] = {
    let mut powers = [1; 19];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

/// `mantissa / 10^scale`. Equality, order and hash go by value. `Display` is plain, with a point and no exponent.
#[derive(Clone, Debug)]
pub(crate) enum Decimal {
    Small { mantissa: i64, scale: u32 },
    Big(Arc<(BigInt, u32)>),
}

impl Decimal {
    pub fn new(mantissa: i64, scale: u32) -> Self {
        Self::Small { mantissa, scale }
    }

    pub fn from_parts(mantissa: BigInt, scale: u32) -> Self {
        i64::try_from(&mantissa)
            .map_or_else(|_| Self::Big(Arc::new((mantissa, scale))), |small| Self::new(small, scale))
    }

    #[inline]
    fn from_wide(mantissa: i128, scale: u32) -> Self {
        i64::try_from(mantissa)
            .map_or_else(|_| Self::from_parts(mantissa.into(), scale), |small| Self::new(small, scale))
    }

    /// The mantissa and the scale.
    pub fn to_parts(&self) -> (BigInt, u32) {
        match self {
            Self::Small { mantissa, scale } => ((*mantissa).into(), *scale),
            Self::Big(parts) => (**parts).clone(),
        }
    }

    /// The number of digits after the point, trailing zeros included.
    pub fn scale(&self) -> u32 {
        match self {
            Self::Small { scale, .. } => *scale,
            Self::Big(parts) => parts.1,
        }
    }

    /// Reads `1`, `-0.10` or `1.0E+10`.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, exponent) = match text.split_once(['e', 'E']) {
            Some((number, exponent)) => (number, exponent.parse::<i64>().ok()?),
            None => (text, 0),
        };
        let unsigned = number.strip_prefix(['+', '-']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        if !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let scale = fraction.len() as i64 - exponent;
        let magnitude = match (digits.parse::<i64>(), u32::try_from(scale)) {
            (Ok(small), Ok(scale)) => Self::new(small, scale),
            (_, Ok(scale)) => Self::from_parts(digits.parse().ok()?, scale),
            _ => Self::from_parts(digits.parse::<BigInt>().ok()? * power_of_ten(u32::try_from(-scale).ok()?), 0),
        };
        Some(if number.starts_with('-') { -&magnitude } else { magnitude })
    }

    /// The shortest decimal that reads back as this double; `None` if it is not finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        Self::parse(&format!("{value:e}"))
    }

    /// The nearest double, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        match *self {
            // Both operands are exact as doubles, so the result is rounded only once, and is therefore the nearest.
            Self::Small { mantissa, scale } if mantissa.unsigned_abs() < EXACT_IN_DOUBLE && scale <= 18 => {
                mantissa as f64 / POWERS_OF_TEN[scale as usize] as f64
            }
            _ => {
                let (mantissa, scale) = self.to_parts();
                format!("{mantissa}e-{scale}").parse().unwrap_or(f64::NAN)
            }
        }
    }

    /// How it compares with zero.
    pub fn sign(&self) -> Ordering {
        match self {
            Self::Small { mantissa, .. } => mantissa.cmp(&0),
            Self::Big(parts) => parts.0.sign().cmp(&num_bigint::Sign::NoSign),
        }
    }

    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    /// The greatest integer that is not above it, with a scale of 0.
    pub fn floor(&self) -> Self {
        match *self {
            Self::Small { mantissa, scale } if scale <= 18 => {
                Self::new(mantissa.div_euclid(POWERS_OF_TEN[scale as usize]), 0)
            }
            _ => {
                let (mantissa, scale) = self.to_parts();
                Self::from_parts(mantissa.div_floor(&power_of_ten(scale)), 0)
            }
        }
    }

    /// The nearest integer, with a scale of 0. A tie is rounded up.
    pub fn round(&self) -> Self {
        (self + &Self::new(5, 1)).floor()
    }

    /// The same number without trailing zeros after the point.
    pub fn normalized(&self) -> Self {
        if let Self::Small { mut mantissa, mut scale } = *self {
            while scale > 0 && mantissa % 10 == 0 {
                (mantissa, scale) = (mantissa / 10, scale - 1);
            }
            return Self::new(mantissa, scale);
        }
        let (mut mantissa, mut scale) = self.to_parts();
        for zeros in [16, 4, 1] {
            let power = POWERS_OF_TEN[zeros as usize];
            while scale >= zeros && (&mantissa % power).is_zero() {
                (mantissa, scale) = (mantissa / power, scale - zeros);
            }
        }
        Self::from_parts(mantissa, scale)
    }

    /// The quotient, rounded half to even at `places` digits, and whether it is exact. `None` if `divisor` is zero.
    pub fn divide(&self, divisor: &Self, places: u32) -> Option<(Self, bool)> {
        if divisor.sign().is_eq() {
            return None;
        }
        if let Some(quotient) = self.short_quotient(divisor).filter(|quotient| quotient.scale() <= places) {
            return Some((quotient, true));
        }
        let (dividend, divisor, _) = self.aligned_big(divisor);
        let (mut quotient, remainder) = (dividend.abs() * power_of_ten(places)).div_rem(&divisor.abs());
        let half = (remainder.magnitude() << 1u8).cmp(divisor.magnitude());
        if half.is_gt() || (half.is_eq() && quotient.is_odd()) {
            quotient += 1;
        }
        let signed = if dividend.sign() == divisor.sign() { quotient } else { -quotient };
        let quotient = Self::from_parts(signed, places);
        Some(if remainder.is_zero() { (quotient.normalized(), true) } else { (quotient, false) })
    }

    /// The exact quotient, if it ends within a few digits.
    fn short_quotient(&self, divisor: &Self) -> Option<Self> {
        const PLACES: u32 = 6;
        let (dividend, divisor, _) = self.aligned(divisor)?;
        let dividend = dividend.checked_mul(POWERS_OF_TEN[PLACES as usize].into())?;
        (dividend % divisor == 0).then(|| Self::from_wide(dividend / divisor, PLACES).normalized())
    }

    /// Both mantissas at a common scale, if they are small and their scales are close.
    #[inline]
    fn aligned(&self, other: &Self) -> Option<(i128, i128, u32)> {
        let (&Self::Small { mantissa: left, scale: left_scale }, &Self::Small { mantissa: right, scale: right_scale }) =
            (self, other)
        else {
            return None;
        };
        let scale = left_scale.max(right_scale);
        let widen = |mantissa, own: u32| {
            POWERS_OF_TEN.get((scale - own) as usize).map(|&power| i128::from(mantissa) * i128::from(power))
        };
        Some((widen(left, left_scale)?, widen(right, right_scale)?, scale))
    }

    fn aligned_big(&self, other: &Self) -> (BigInt, BigInt, u32) {
        let scale = self.scale().max(other.scale());
        let widen = |(mantissa, own): (BigInt, u32)| mantissa * power_of_ten(scale - own);
        (widen(self.to_parts()), widen(other.to_parts()), scale)
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for &Decimal {
    type Output = Decimal;

    fn add(self, other: Self) -> Decimal {
        if let Some((left, right, scale)) = self.aligned(other) {
            return Decimal::from_wide(left + right, scale);
        }
        let (left, right, scale) = self.aligned_big(other);
        Decimal::from_parts(left + right, scale)
    }
}

impl Sub for &Decimal {
    type Output = Decimal;

    fn sub(self, other: Self) -> Decimal {
        self + &-other
    }
}

impl Mul for &Decimal {
    type Output = Decimal;

    fn mul(self, other: Self) -> Decimal {
        let scale = self.scale().saturating_add(other.scale());
        match (self, other) {
            (&Decimal::Small { mantissa: left, .. }, &Decimal::Small { mantissa: right, .. }) => {
                Decimal::from_wide(i128::from(left) * i128::from(right), scale)
            }
            _ => Decimal::from_parts(self.to_parts().0 * other.to_parts().0, scale),
        }
    }
}

impl Neg for &Decimal {
    type Output = Decimal;

    fn neg(self) -> Decimal {
        match self {
            Decimal::Small { mantissa, scale } => Decimal::from_wide(-i128::from(*mantissa), *scale),
            Decimal::Big(parts) => Decimal::from_parts(-&parts.0, parts.1),
        }
    }
}

impl Ord for Decimal {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if let Some((left, right, _)) = self.aligned(other) {
            return left.cmp(&right);
        }
        self.sign().cmp(&other.sign()).then_with(|| {
            let (left, right, _) = self.aligned_big(other);
            left.cmp(&right)
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

/// A whole number hashes as the `i64` or `BigInt` of the same value.
impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let normalized = self.normalized();
        match &normalized {
            Self::Small { mantissa, .. } => mantissa.hash(state),
            Self::Big(parts) => parts.0.hash(state),
        }
        if normalized.scale() > 0 {
            normalized.scale().hash(state);
        }
    }
}

impl std::fmt::Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (mantissa, scale) = self.to_parts();
        let digits = mantissa.magnitude().to_string();
        let digits = "0".repeat((scale as usize + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - scale as usize);
        let sign = if mantissa.is_negative() { "-" } else { "" };
        write!(f, "{sign}{whole}.{}", if fraction.is_empty() { "0" } else { fraction })
    }
}

#[cfg(test)]
mod tests;
