//! Which values a feature, parameter or result can hold.

use super::{ClassModel, Decimal, Domain, Shape, Type, Value};

impl Domain {
    /// The value of the domain that is nearest to a number. Any other value stays as it is.
    pub fn snap(self, value: Value) -> Value {
        let Some(number) = value.to_decimal() else { return value };
        let real = |double: f64| Decimal::from_f64(double).map_or(Value::Invalid, Value::Real);
        match self {
            Self::Unbounded | Self::Unwritable => value,
            Self::Range(low, high) => Value::floor_of(&number.round().min(high.into()).max(low.into())),
            Self::Double if has_few_digits(&number) => Value::Real(number),
            Self::Double => real(number.to_f64().clamp(f64::MIN, f64::MAX)),
            Self::Float => real((number.to_f64() as f32).clamp(f32::MIN, f32::MAX).into()),
        }
    }

    /// Whether a file can hold this defined value.
    pub fn contains(self, value: &Value) -> bool {
        self != Self::Unwritable && self.snap(value.clone()) == *value
    }
}

/// Whether the number has at most 15 significant digits, so that converting it to a double and back keeps it.
fn has_few_digits(number: &Decimal) -> bool {
    matches!(*number, Decimal::Small { mantissa, scale } if mantissa.unsigned_abs() < 10u64.pow(f64::DIGITS) && scale < 300)
}

impl Shape {
    /// Whether a single value, or one item of a collection, has the right type and lies in the domain. The class of an
    /// object is not checked, since only its object model knows it.
    pub fn admits(&self, model: &ClassModel, value: &Value) -> bool {
        match value {
            Value::Null => self.admits_null(),
            _ => is_of_type(model, value, &self.ty) && self.domain.contains(value),
        }
    }
}

fn is_of_type(model: &ClassModel, value: &Value, ty: &Type) -> bool {
    match (value, ty) {
        (Value::Invalid, _) => false,
        (Value::Null, _) | (_, Type::Any) => true,
        (Value::Int(_) | Value::BigInt(_), Type::UnlimitedNatural) => {
            value.compare(&Value::Int(0)).is_some_and(|order| order.is_ge())
        }
        (Value::Enum(id, literal), Type::Enum(wanted)) => {
            id == wanted && (*literal as usize) < model[*id].literals.len()
        }
        (Value::Collection(collection), Type::Collection(kind, element)) => {
            (collection.kind == *kind || *kind == super::CollectionKind::Collection)
                && collection.items.iter().all(|item| is_of_type(model, item, element))
        }
        (Value::Tuple(parts), Type::Tuple(wanted)) => {
            parts.len() == wanted.len()
                && parts
                    .iter()
                    .zip(&**wanted)
                    .all(|(part, (name, ty))| *part.0 == **name && is_of_type(model, &part.1, ty))
        }
        (Value::Bool(_), Type::Boolean)
        | (Value::Int(_) | Value::BigInt(_), Type::Integer | Type::Real)
        | (Value::Unlimited, Type::UnlimitedNatural)
        | (Value::Real(_), Type::Real)
        | (Value::String(_), Type::String | Type::Opaque(_))
        | (Value::Date(_), Type::Date)
        | (Value::Object(_), Type::Class(_))
        | (Value::Type(_), Type::Meta(_)) => true,
        _ => false,
    }
}
