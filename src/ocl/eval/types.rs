//! The run-time types of values, casts, and `toString`.

use super::Evaluator;
use super::collections::as_collection;
use super::truth::valid;
use crate::model::{ClassModel, CollectionKind, Decimal, ObjectModel, State, Type, Value};
use crate::ocl::{Expr, TypeOp};

/// `declared` is the static type, which tells an opaque value from a string and a natural from an integer.
fn is_kind_of(model: &ClassModel, objects: &ObjectModel, value: &Value, declared: &Type, target: &Type) -> bool {
    match (value, target) {
        (Value::Object(object), Type::Class(class)) => model.conforms(objects.class_of(*object), *class),
        (Value::Null, target) => *target != Type::Invalid,
        (_, Type::Any)
        | (Value::Int(_) | Value::BigInt(_), Type::Integer | Type::Real)
        | (Value::Type(_), Type::Meta(_)) => true,
        (Value::Collection(collection), Type::Collection(kind, element)) => {
            (*kind == collection.kind || *kind == CollectionKind::Collection)
                && collection.items.iter().all(|item| is_kind_of(model, objects, item, declared.element(), element))
        }
        (Value::Tuple(parts), Type::Tuple(wanted)) => {
            let fits = |((name, part), (wanted_name, ty)): (&(std::sync::Arc<str>, Value), &(String, Type))| {
                **name == **wanted_name && is_kind_of(model, objects, part, ty, ty)
            };
            parts.len() == wanted.len() && parts.iter().zip(wanted.iter()).all(fits)
        }
        _ => type_of(objects, value, declared) == *target,
    }
}

pub(super) fn type_of(objects: &ObjectModel, value: &Value, declared: &Type) -> Type {
    match (value, declared) {
        (Value::Invalid, _) => Type::Invalid,
        (Value::Null, _) => Type::Void,
        (Value::Bool(_), _) => Type::Boolean,
        (Value::Unlimited, _) | (Value::Int(_) | Value::BigInt(_), Type::UnlimitedNatural) => Type::UnlimitedNatural,
        (Value::Int(_) | Value::BigInt(_), _) => Type::Integer,
        (Value::Real(_), _) => Type::Real,
        (Value::String(_), Type::Opaque(_)) | (Value::Tuple(_), Type::Tuple(_)) => declared.clone(),
        (Value::String(_), _) => Type::String,
        (Value::Date(_), _) => Type::Date,
        (Value::Enum(id, _), _) => Type::Enum(*id),
        (Value::Object(object), _) => Type::Class(objects.class_of(*object)),
        (Value::Type(ty), _) => Type::Meta(ty.clone()),
        (Value::Collection(collection), _) => Type::collection(collection.kind, declared.element().clone()),
        (Value::Tuple(parts), _) => Type::Tuple(
            parts.iter().map(|(name, part)| (name.to_string(), type_of(objects, part, &Type::Any))).collect(),
        ),
    }
}

impl ClassModel {
    /// The name of a type, without its package or the types of its items and parts.
    pub(crate) fn bare_type_name(&self, ty: &Type) -> &str {
        match ty {
            Type::Any => "OclAny",
            Type::Void => "OclVoid",
            Type::Invalid => "OclInvalid",
            Type::Boolean => "Boolean",
            Type::Integer => "Integer",
            Type::UnlimitedNatural => "UnlimitedNatural",
            Type::Real => "Real",
            Type::String => "String",
            Type::Date => "EDate",
            Type::Enum(id) => &self[*id].name,
            Type::Class(id) => &self[*id].name,
            Type::Opaque(id) => &self[*id].name,
            Type::Collection(kind, _) => kind.name(),
            Type::Tuple(_) => "Tuple",
            Type::Meta(_) => "Class",
        }
    }
}

/// As Java's `BigDecimal` prints it: with an exponent if it is tiny.
fn real_text(number: &Decimal) -> String {
    const SMALLEST_PLAIN_EXPONENT: i64 = -6;
    let (mantissa, scale) = number.to_parts();
    let digits = mantissa.magnitude().to_string();
    let exponent = digits.len() as i64 - 1 - i64::from(scale);
    if exponent >= SMALLEST_PLAIN_EXPONENT {
        return number.to_string();
    }
    let (first, rest) = digits.split_at(1);
    let sign = if number.sign().is_lt() { "-" } else { "" };
    format!("{sign}{first}{}{rest}E{exponent}", if rest.is_empty() { "" } else { "." })
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn type_op(
        &mut self,
        state: &State<'_>,
        op: TypeOp,
        source: &Expr,
        target: &Type,
        frame: &mut [Value],
    ) -> Option<Value> {
        let value = valid(self.value(state, source, frame))?;
        self.spend_on(&value)?;
        let model = &self.spec.model;
        let fits = |value: &Value, declared: &Type| match op {
            TypeOp::IsTypeOf | TypeOp::SelectByType => type_of(state.now, value, declared) == *target,
            TypeOp::SelectByKind if value.is_undefined() => false,
            _ => is_kind_of(model, state.now, value, declared, target),
        };
        match op {
            TypeOp::IsKindOf | TypeOp::IsTypeOf => {
                self.incidents.quirk |= value.is_undefined();
                Some(Value::Bool(fits(&value, &source.ty)))
            }
            TypeOp::AsType => (value.is_undefined() || fits(&value, &source.ty)).then_some(value),
            TypeOp::SelectByKind | TypeOp::SelectByType => {
                let collection = as_collection(&value)?;
                let kept = collection.items.iter().filter(|item| fits(item, source.ty.element()));
                Some(Value::collection(collection.kind, kept.cloned().collect()))
            }
        }
    }

    /// OCL defines the text of a Boolean, an Integer and a String. That of anything else is the engine's own.
    pub(super) fn text_of(&mut self, state: &State<'_>, value: &Value) -> Option<Value> {
        self.spend_on(value)?;
        self.spend_on_number(value)?;
        match value {
            Value::String(_) => return Some(value.clone()),
            Value::Bool(_) | Value::Int(_) | Value::BigInt(_) | Value::Unlimited => {}
            _ => self.incidents.quirk = true,
        }
        let text = self.spell(state, value);
        self.new_string(text)
    }

    fn spell(&mut self, state: &State<'_>, value: &Value) -> String {
        let model = &self.spec.model;
        match value {
            Value::Invalid => "invalid".into(),
            Value::Null => "null".into(),
            Value::Unlimited => "*".into(),
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => value.to_string(),
            Value::BigInt(value) => value.to_string(),
            Value::Real(value) => real_text(value),
            Value::String(text) => format!("'{text}'"),
            Value::Date(milliseconds) => jiff::Timestamp::from_millisecond(*milliseconds).map_or_else(
                |_| milliseconds.to_string(),
                |time| time.strftime("%a %b %d %H:%M:%S UTC %Y").to_string(),
            ),
            Value::Enum(id, literal) => {
                let declared = &model[*id];
                format!(
                    "'{}'::{}::{}",
                    model[declared.package].ns_uri, declared.name, declared.literals[*literal as usize].name
                )
            }
            Value::Object(object) => format!("{}@{}", model[state.now.class_of(*object)].name, object.index()),
            Value::Type(ty) => match **ty {
                Type::Class(class) => model.qualified_name(model[class].package, &model[class].name),
                Type::Enum(id) => model.qualified_name(model[id].package, &model[id].name),
                _ => model.bare_type_name(ty).to_owned(),
            },
            Value::Collection(collection) => {
                self.note_order(collection);
                let items: Vec<_> = collection.items.iter().map(|item| self.spell(state, item)).collect();
                format!("{}{{{}}}", collection.kind.name(), items.join(","))
            }
            Value::Tuple(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|(name, part)| format!("{name}={}", self.spell(state, part))).collect();
                format!("Tuple{{{}}}", parts.join(","))
            }
        }
    }
}
