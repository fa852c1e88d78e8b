//! Reads the values of attributes as EMF spells them.

use num_bigint::BigInt;

use crate::model::{ClassModel, Decimal, Domain, Shape, Type, Value};
use crate::ocl::parse_date;

/// The package of XML Schema's data types, whose values have spellings of their own.
pub(crate) const XML_TYPE_URI: &str = "http://www.eclipse.org/emf/2003/XMLType";

/// The most characters in a number.
const MAX_NUMBER_LENGTH: usize = 20_000;

/// The domain of `EChar`, which a file may also spell as the character itself.
pub(super) const CHARACTER: Domain = Domain::Range(0, 0xFFFF);

/// One value of the shape, or what was expected instead. An infinite real or NaN is `Value::Invalid`, as OCL sees it.
pub(crate) fn parse(model: &ClassModel, shape: &Shape, text: &str) -> Result<Value, String> {
    let is_schema_type = shape.data_type.is_some_and(|id| model[model[id].package].ns_uri == XML_TYPE_URI);
    let text = match (is_schema_type, &shape.ty, text.trim()) {
        (true, Type::Boolean, "1") => "true",
        (true, Type::Boolean, "0") => "false",
        (true, Type::Real, "INF" | "-INF") => "NaN",
        (true, Type::Boolean | Type::Integer | Type::Real, trimmed) => trimmed,
        _ => text,
    };
    match &shape.ty {
        ty if ty.is_number() && text.len() > MAX_NUMBER_LENGTH => {
            Err(format!("a number of at most {MAX_NUMBER_LENGTH} digits"))
        }
        Type::Boolean => text.to_ascii_lowercase().parse().map(Value::Bool).map_err(|_| "`true` or `false`".to_owned()),
        Type::UnlimitedNatural if text == "*" || text == "-1" => Ok(Value::Unlimited),
        Type::Integer | Type::UnlimitedNatural => integer(text, shape.domain).ok_or_else(|| match shape.domain {
            Domain::Range(low, high) => format!("an integer from {low} to {high}"),
            _ => "an integer".to_owned(),
        }),
        Type::Real => real(text, shape.domain).ok_or_else(|| "a number such as `0.5` or `1.0E10`".to_owned()),
        Type::Date => {
            parse_date(text).map(Value::Date).ok_or_else(|| "a date such as `2024-02-29T13:45:00.000+0000`".into())
        }
        Type::Enum(id) => {
            let literals = &model[*id].literals;
            let position = literals.iter().position(|literal| literal.literal == text);
            position.map(|position| Value::Enum(*id, position as u32)).ok_or_else(|| {
                let spellings: Vec<String> = literals.iter().map(|literal| format!("`{}`", literal.literal)).collect();
                format!("one of {}", spellings.join(", "))
            })
        }
        _ => Ok(Value::string(text)),
    }
}

fn integer(text: &str, domain: Domain) -> Option<Value> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let value = if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        text.parse().map(Value::Int).or_else(|_| text.parse::<BigInt>().map(Value::integer)).ok()?
    } else if domain == CHARACTER {
        Value::Int(text.encode_utf16().next()?.into())
    } else {
        return None;
    };
    match (domain, &value) {
        (Domain::Range(low, high), Value::Int(small)) => (low..=high).contains(small).then_some(value),
        (Domain::Range(..), _) => None,
        _ => Some(value),
    }
}

fn real(text: &str, domain: Domain) -> Option<Value> {
    if !matches!(domain, Domain::Double | Domain::Float) {
        return Decimal::parse(text).map(Value::Real);
    }
    let text = text.trim();
    if matches!(text.strip_prefix(['+', '-']).unwrap_or(text), "NaN" | "Infinity") {
        return Some(Value::Invalid);
    }
    // Java allows a type suffix such as `f`. Rust would also accept words such as `inf`, which Java does not.
    let number = text.strip_suffix(['d', 'D', 'f', 'F']).unwrap_or(text);
    let number = Some(number).filter(|number| number.ends_with(|c: char| c.is_ascii_digit() || c == '.'))?;
    let double = if domain == Domain::Float { number.parse::<f32>().ok()?.into() } else { number.parse().ok()? };
    Some(Decimal::from_f64(double).map_or(Value::Invalid, Value::Real))
}
