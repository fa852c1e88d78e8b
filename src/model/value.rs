//! What a slot holds and an expression gives.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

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

    /// The type of the value, where the value alone determines it.
    pub fn literal_type(&self) -> Option<Type> {
        Some(match self {
            Self::Invalid => Type::Invalid,
            Self::Null => Type::Void,
            Self::Bool(_) => Type::Boolean,
            Self::Int(_) | Self::BigInt(_) => Type::Integer,
            Self::Unlimited => Type::UnlimitedNatural,
            Self::Real(_) => Type::Real,
            Self::String(_) => Type::String,
            Self::Date(_) => Type::Date,
            Self::Enum(id, _) => Type::Enum(*id),
            Self::Type(ty) => Type::Meta(ty.clone()),
            Self::Object(_) | Self::Collection(_) | Self::Tuple(_) => return None,
        })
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

    /// A number, exactly.
    pub fn to_decimal(&self) -> Option<Decimal> {
        match self {
            Self::Int(value) => Some((*value).into()),
            Self::BigInt(value) => Some(Decimal::from_parts((**value).clone(), 0)),
            Self::Real(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// The greatest integer that is not above the number.
    pub fn floor_of(number: &Decimal) -> Self {
        match number.floor() {
            Decimal::Small { mantissa, .. } => Self::Int(mantissa),
            big => Self::integer(big.to_parts().0),
        }
    }

    /// The order of two numbers, strings or dates; `None` for anything else. `*` lies above every number.
    #[inline]
    pub fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) | (Self::Date(left), Self::Date(right)) => Some(left.cmp(right)),
            (Self::Real(left), Self::Real(right)) => Some(left.cmp(right)),
            _ => self.compare_mixed(other),
        }
    }

    fn compare_mixed(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            // Java orders strings by their UTF-16 units.
            (Self::String(left), Self::String(right)) => Some(left.encode_utf16().cmp(right.encode_utf16())),
            (Self::Unlimited, Self::Unlimited) => Some(Ordering::Equal),
            (Self::Unlimited, number) => number.to_decimal().map(|_| Ordering::Greater),
            (number, Self::Unlimited) => number.to_decimal().map(|_| Ordering::Less),
            _ => Some(self.to_decimal()?.cmp(&other.to_decimal()?)),
        }
    }

    fn equals_compound(&self, other: &Value) -> bool {
        match (self, other) {
            (Self::String(left), Self::String(right)) => left == right,
            (Self::Type(left), Self::Type(right)) => left == right,
            (Self::Collection(left), Self::Collection(right)) => Arc::ptr_eq(left, right) || left == right,
            (Self::Tuple(left), Self::Tuple(right)) => left == right,
            _ => self.compare(other) == Some(Ordering::Equal),
        }
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int(left), Self::Int(right)) => left == right,
            (Self::Bool(left), Self::Bool(right)) => left == right,
            (Self::Object(left), Self::Object(right)) => left == right,
            (Self::Enum(left, left_literal), Self::Enum(right, right_literal)) => {
                (left, left_literal) == (right, right_literal)
            }
            (Self::Null, Self::Null) | (Self::Invalid, Self::Invalid) => true,
            (Self::Null, _) | (_, Self::Null) => false,
            _ => self.equals_compound(other),
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Invalid | Self::Null | Self::Unlimited => std::mem::discriminant(self).hash(state),
            Self::Bool(value) => value.hash(state),
            Self::Int(value) | Self::Date(value) => value.hash(state),
            Self::BigInt(value) => value.hash(state),
            Self::Real(value) => value.hash(state),
            Self::String(text) => text.hash(state),
            Self::Enum(id, literal) => (id, literal).hash(state),
            Self::Object(object) => object.hash(state),
            Self::Type(ty) => ty.hash(state),
            Self::Collection(collection) => collection.hash(state),
            Self::Tuple(parts) => parts.hash(state),
        }
    }
}

impl PartialEq for Collection {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
            && self.items.len() == other.items.len()
            && (self.items == other.items || (!self.kind.is_ordered() && is_permutation(&self.items, &other.items)))
    }
}

/// The two lists are of one length.
fn is_permutation(left: &[Value], right: &[Value]) -> bool {
    const WORTH_HASHING: usize = 8;
    if left.len() < WORTH_HASHING {
        let count = |items: &[Value], wanted| items.iter().filter(|&item| item == wanted).count();
        return left.iter().all(|item| count(left, item) == count(right, item));
    }
    let mut surplus: FxHashMap<&Value, isize> = FxHashMap::default();
    for (gained, lost) in left.iter().zip(right) {
        *surplus.entry(gained).or_default() += 1;
        *surplus.entry(lost).or_default() -= 1;
    }
    surplus.values().all(|&count| count == 0)
}

impl Hash for Collection {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.kind.is_ordered() {
            return self.items.hash(state);
        }
        // The hasher is nearly linear, so a plain sum would make `{1, 4}` and `{2, 3}` collide.
        let scrambled =
            self.items.iter().map(|item| FxBuildHasher.hash_one(item)).map(|hash| hash.wrapping_mul(hash | 1));
        state.write_u64(scrambled.fold(0, u64::wrapping_add));
    }
}
