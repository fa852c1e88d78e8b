//! OCL's four truth values, and the test for invalid.

use crate::model::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Truth {
    False,
    True,
    Null,
    Invalid,
}

impl Truth {
    #[inline]
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Bool(value) => (*value).into(),
            Value::Null => Self::Null,
            _ => Self::Invalid,
        }
    }

    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        match self {
            Self::False => Some(false),
            Self::True => Some(true),
            Self::Null | Self::Invalid => None,
        }
    }

    #[inline]
    pub fn not(self) -> Self {
        self.as_bool().map_or(self, |value| (!value).into())
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::False, _) | (_, Self::False) => Self::False,
            (Self::Invalid, _) | (_, Self::Invalid) => Self::Invalid,
            (Self::Null, _) | (_, Self::Null) => Self::Null,
            (Self::True, Self::True) => Self::True,
        }
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        self.not().and(other.not()).not()
    }
}

impl From<bool> for Truth {
    #[inline]
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl From<Truth> for Value {
    #[inline]
    fn from(truth: Truth) -> Self {
        match truth {
            Truth::False => Self::Bool(false),
            Truth::True => Self::Bool(true),
            Truth::Null => Self::Null,
            Truth::Invalid => Self::Invalid,
        }
    }
}

#[inline]
pub(super) fn valid(value: Value) -> Option<Value> {
    (!matches!(value, Value::Invalid)).then_some(value)
}
