//! Reads a value specification that is a constant.

use super::xmi::Uml;
use crate::model::{ClassModel, Decimal, Shape, Type, Value};
use crate::read::xml::Element;

/// The value of a literal, or of an expression that is one. `None` if it is neither, or of another type.
pub(super) fn constant(model: &ClassModel, shape: &Shape, specification: Element) -> Option<Value> {
    let written = specification.property("value");
    let value = match specification.kind() {
        "LiteralNull" => Value::Null,
        "LiteralBoolean" => Value::Bool(specification.is("value")),
        "LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural" => {
            number(written.as_deref().unwrap_or("0"), shape)?
        }
        "LiteralString" => written.map_or(Some(Value::Null), |text| typed_in(model, shape, &text))?,
        _ => {
            let text = super::text::ocl_of(specification).map(|text| text.snippet.text).ok();
            spelled(model, shape, text.or_else(|| specification.property("body").map(Into::into))?.trim())?
        }
    };
    let fits = Shape { domain: crate::model::Domain::Unbounded, ..shape.clone() }.admits(model, &value);
    (fits || value == Value::Null).then_some(value)
}

/// The value of a text field, in which a string needs no quotes.
pub(super) fn typed_in(model: &ClassModel, shape: &Shape, text: &str) -> Option<Value> {
    match shape.ty {
        Type::String | Type::Opaque(_) | Type::Any => Some(Value::string(text)),
        _ => spelled(model, shape, text.trim()),
    }
}

fn number(text: &str, shape: &Shape) -> Option<Value> {
    if shape.ty == Type::UnlimitedNatural && ["*", "-1"].contains(&text.trim()) {
        return Some(Value::Unlimited);
    }
    let number = Decimal::parse(text.trim())?;
    let is_whole = number == number.round();
    let is_real = shape.ty == Type::Real || (shape.ty == Type::Any && text.contains('.'));
    Some(if is_whole && !is_real { Value::floor_of(&number) } else { Value::Real(number) })
}

/// A value as OCL writes it, or as people type it into a text field.
fn spelled(model: &ClassModel, shape: &Shape, text: &str) -> Option<Value> {
    match &shape.ty {
        _ if text == "null" => Some(Value::Null),
        Type::Boolean => text.to_ascii_lowercase().parse().ok().map(Value::Bool),
        Type::Integer | Type::Real | Type::UnlimitedNatural | Type::Any => number(text, shape),
        Type::Enum(id) => {
            let name = text.rsplit("::").next()?.trim_start_matches('#');
            let position = model[*id].literals.iter().position(|literal| literal.name == name)?;
            Some(Value::Enum(*id, position as u32))
        }
        Type::String | Type::Opaque(_) => unquoted(text).map(Value::string),
        Type::Date => crate::read::literal::parse(model, shape, text).ok(),
        _ => None,
    }
}

/// The text of a string literal, with OCL's escapes resolved.
fn unquoted(literal: &str) -> Option<String> {
    let quote = literal.chars().next().filter(|quote| ['\'', '"'].contains(quote))?;
    let mut letters = literal[1..].strip_suffix(quote)?.chars();
    let mut text = String::new();
    while let Some(letter) = letters.next() {
        text.push(match letter {
            '\\' => match letters.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'u' => char::from_u32(u32::from_str_radix(&letters.by_ref().take(4).collect::<String>(), 16).ok()?)?,
                escaped => escaped,
            },
            _ if letter == quote => return None,
            plain => plain,
        });
    }
    Some(text)
}
