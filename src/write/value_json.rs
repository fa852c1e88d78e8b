//! Values as JSON, for reports and for `eval`.

use serde_json::{Map, Value as Json, json};

use crate::model::{ClassModel, ObjectId, Value};

/// `fragment` names an object. Numbers are strings, as JSON readers would round them.
pub(crate) fn value_to_json(model: &ClassModel, value: &Value, fragment: &dyn Fn(ObjectId) -> String) -> Json {
    let encode = |value| value_to_json(model, value, fragment);
    match value {
        Value::Invalid => json!("invalid"),
        Value::Null => Json::Null,
        Value::Bool(value) => json!(value),
        Value::Int(value) => json!({"int": value.to_string()}),
        Value::BigInt(value) => json!({"int": value.to_string()}),
        Value::Unlimited => json!({"int": "*"}),
        Value::Real(value) => json!({"real": value.normalized().to_string()}),
        Value::String(text) => json!({"string": **text}),
        Value::Date(milliseconds) => {
            let time = jiff::Timestamp::from_millisecond(*milliseconds);
            json!({"date": time.map_or_else(|_| milliseconds.to_string(), |time| time.to_string())})
        }
        Value::Enum(id, literal) => {
            json!({"enum": format!("{}::{}", model[*id].name, model[*id].literals[*literal as usize].name)})
        }
        Value::Object(object) => json!({"object": fragment(*object)}),
        Value::Type(ty) => json!({"type": model.bare_type_name(ty)}),
        Value::Collection(collection) => {
            json!({"kind": collection.kind.name(), "items": collection.items.iter().map(encode).collect::<Vec<_>>()})
        }
        Value::Tuple(parts) => {
            json!({"tuple": parts.iter().map(|(name, part)| (name.to_string(), encode(part))).collect::<Map<_, _>>()})
        }
    }
}
