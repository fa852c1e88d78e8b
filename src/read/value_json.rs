//! Values from the JSON of a report.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use crate::model::{ClassModel, CollectionKind, Decimal, EnumId, ObjectId, Type, Value};

/// `expected` only settles which of two enumerations of one name is meant; `object` finds an object by its fragment.
/// The error says what is wrong with the value.
pub(crate) fn value_from_json(
    model: &ClassModel,
    json: &Json,
    expected: &Type,
    object: &dyn Fn(&str) -> Option<ObjectId>,
) -> Result<Value, String> {
    let decode = |json| value_from_json(model, json, expected.element(), object);
    let malformed = || format!("`{json}` is not a value");
    let fields = match json {
        Json::Null => return Ok(Value::Null),
        Json::Bool(value) => return Ok(Value::Bool(*value)),
        Json::String(word) if word == "invalid" => return Ok(Value::Invalid),
        _ => json.as_object().ok_or_else(malformed)?,
    };
    if let (Some(Json::String(kind)), Some(Json::Array(items))) = (fields.get("kind"), fields.get("items")) {
        return collection(kind, items.iter().map(decode).collect::<Result<_, _>>()?).ok_or_else(malformed);
    }
    match fields.iter().next().filter(|_| fields.len() == 1).map(|(tag, content)| (tag.as_str(), content)) {
        Some(("tuple", Json::Object(parts))) => {
            let parts = parts.iter().map(|(name, part)| Ok((Arc::from(name.as_str()), decode(part)?)));
            let mut parts = parts.collect::<Result<Vec<(Arc<str>, Value)>, String>>()?;
            parts.sort_by(|left, right| left.0.cmp(&right.0));
            Ok(Value::Tuple(Arc::new(parts)))
        }
        Some(("object", Json::String(fragment))) => {
            object(fragment).map(Value::Object).ok_or_else(|| format!("there is no object at `{fragment}`"))
        }
        Some(("enum", Json::String(name))) => {
            literal(model, name, expected).ok_or_else(|| format!("there is no enumeration literal `{name}`"))
        }
        Some(("type", Json::String(name))) => named_type(model, name)
            .map(|ty| Value::Type(Arc::new(ty)))
            .ok_or_else(|| format!("there is no type `{name}`")),
        Some((tag, Json::String(text))) => primitive(tag, text).ok_or_else(malformed),
        _ => Err(malformed()),
    }
}

fn primitive(tag: &str, text: &str) -> Option<Value> {
    match tag {
        "int" if text == "*" => Some(Value::Unlimited),
        "int" => text.parse().ok().filter(|_| !text.contains('_')).map(Value::integer),
        "real" => Decimal::parse(text).map(Value::Real),
        "string" => Some(Value::string(text)),
        "date" => text.parse().map(jiff::Timestamp::as_millisecond).ok().or_else(|| text.parse().ok()).map(Value::Date),
        _ => None,
    }
}

fn collection(kind: &str, items: Vec<Value>) -> Option<Value> {
    let kinds = [CollectionKind::Set, CollectionKind::OrderedSet, CollectionKind::Bag, CollectionKind::Sequence];
    let kind = kinds.into_iter().find(|known| known.name() == kind)?;
    let has_repeats = kind.is_unique() && items.iter().collect::<FxHashSet<_>>().len() < items.len();
    (!has_repeats && !items.contains(&Value::Invalid)).then(|| Value::collection(kind, items))
}

fn enum_ids(model: &ClassModel) -> impl Iterator<Item = EnumId> {
    (0..model.enums.len()).map(EnumId::from)
}

fn literal(model: &ClassModel, name: &str, expected: &Type) -> Option<Value> {
    let preferred = enum_ids(model).filter(|&id| *expected == Type::Enum(id));
    preferred.chain(enum_ids(model)).find_map(|id| {
        let literal = name.strip_prefix(&model[id].name)?.strip_prefix("::")?;
        Some(Value::Enum(id, model[id].literals.iter().position(|known| known.name == literal)? as u32))
    })
}

fn named_type(model: &ClassModel, name: &str) -> Option<Type> {
    let built_in =
        [Type::Any, Type::Void, Type::Boolean, Type::Integer, Type::UnlimitedNatural, Type::Real, Type::String];
    let mut types = model.class_ids().map(Type::Class).chain(enum_ids(model).map(Type::Enum)).chain(built_in);
    types.find(|ty| model.bare_type_name(ty) == name)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn decode(json: &Json) -> Result<Value, String> {
        let model = crate::testing::model("enum Light { red, green } class Stop {}");
        let value = value_from_json(&model, json, &Type::Any, &|fragment| (fragment == "/2").then_some(ObjectId(2)))?;
        assert_eq!(crate::write::value_to_json(&model, &value, &|object| format!("/{}", object.0)), *json);
        Ok(value)
    }

    #[test]
    fn every_kind_of_value_survives_the_round_trip() {
        let items = json!([
            null, true, {"int": "-99999999999999999999"}, {"int": "*"}, {"real": "0.25"}, {"string": "invalid"},
            {"date": "2031-05-06T07:08:09.01Z"}, {"enum": "Light::green"}, {"object": "/2"}, {"type": "Stop"},
            {"tuple": {"a": {"int": "1"}, "b": {"kind": "Bag", "items": []}}},
        ]);
        assert_eq!(decode(&json!({"kind": "Set", "items": items})).map(|set| set.items().len()), Ok(11));
        assert_eq!(decode(&json!("invalid")), Ok(Value::Invalid));
    }

    #[test]
    fn a_wrong_value_is_named() {
        assert_eq!(decode(&json!({"object": "/3"})), Err("there is no object at `/3`".into()));
        assert_eq!(
            decode(&json!({"enum": "Light::blue"})),
            Err("there is no enumeration literal `Light::blue`".into())
        );
        for json in [json!(1), json!({"int": "1.5"}), json!({"kind": "Set", "items": [true, true]})] {
            assert_eq!(decode(&json), Err(format!("`{json}` is not a value")));
        }
    }
}
