//! What a slot holds and an expression gives.

use std::sync::Arc;

use num_bigint::BigInt;

use super::{CollectionKind, Decimal, EnumId, ObjectId, Type};

/// `==` and the hash are OCL's: `1 = 1.0`, and sets and bags have no order. `Invalid` equals itself here.
#[derive(Clone, Debug, Default)]
pub(crate) enum Value {
    Invalid,
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    /// Only for integers that do not fit `Int`.
    BigInt(Arc<BigInt>),
    /// The unlimited natural `*`.
    Unlimited,
    Real(Decimal),
    /// Also the text of a value of an opaque data type.
    String(Arc<String>),
    /// Milliseconds since 1970, in UTC.
    Date(i64),
    /// An enumeration and the position of a literal in it.
    Enum(EnumId, u32),
    Object(ObjectId),
    Type(Arc<Type>),
    Collection(Arc<Collection>),
    /// The parts, sorted by name.
    Tuple(Arc<Vec<(Arc<str>, Value)>>),
}

#[derive(Clone, Debug)]
pub(crate) struct Collection {
    pub kind: CollectionKind,
    pub items: Vec<Value>,
}

impl Value {
    pub fn string(text: impl Into<String>) -> Self {
        Self::String(Arc::new(text.into()))
    }

    pub fn integer(value: BigInt) -> Self {
        i64::try_from(&value).map_or_else(|_| Self::BigInt(Arc::new(value)), Self::Int)
    }

    /// The items of a set must already be distinct.
    pub fn collection(kind: CollectionKind, items: Vec<Value>) -> Self {
        Self::Collection(Arc::new(Collection { kind, items }))
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self, Self::Null | Self::Invalid)
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Bool(value) => Some(*value),
            _ => None,
        }
    }

    pub fn as_object(&self) -> Option<ObjectId> {
        match self {
            Self::Object(object) => Some(*object),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// A number or a date, rounded.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Self::Int(value) | Self::Date(value) => Some(*value as f64),
            Self::BigInt(value) => num_traits::ToPrimitive::to_f64(&**value),
            Self::Real(value) => Some(value.to_f64()),
            _ => None,
        }
    }

    /// The items of a collection, nothing for an undefined value, and any other value alone.
    pub fn items(&self) -> &[Value] {
        match self {
            Self::Collection(collection) => &collection.items,
            Self::Null | Self::Invalid => &[],
            single => std::slice::from_ref(single),
        }
    }

    /// The order of two numbers, strings or dates; `None` for anything else.
    pub fn compare(&self, other: &Value) -> Option<std::cmp::Ordering> {
        todo!()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        todo!()
    }
}

impl Eq for Value {}

impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        todo!()
    }
}
