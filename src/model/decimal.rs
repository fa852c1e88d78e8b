//! Exact decimal numbers, with a machine-word fast path.

use std::sync::Arc;

use num_bigint::BigInt;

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
        todo!()
    }

    /// The mantissa and the scale.
    pub fn to_parts(&self) -> (BigInt, u32) {
        todo!()
    }

    /// Reads `1`, `-0.10` or `1.0E+10`.
    pub fn parse(text: &str) -> Option<Self> {
        todo!()
    }

    /// The shortest decimal that reads back as this double; `None` if it is not finite.
    pub fn from_f64(value: f64) -> Option<Self> {
        todo!()
    }

    pub fn to_f64(&self) -> f64 {
        todo!()
    }
}

impl std::fmt::Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        todo!()
    }
}
