//! Everything that one evaluation of a constraint depends on.

use super::{ClassModel, ObjectId, ObjectModel, Value};

/// The object models that an expression can see.
#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub now: &'a ObjectModel,
    /// The state before the operation, in a postcondition.
    pub before: Option<&'a ObjectModel>,
}

impl<'a> From<&'a ObjectModel> for State<'a> {
    fn from(now: &'a ObjectModel) -> Self {
        Self { now, before: None }
    }
}

/// The data of a test.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scenario {
    pub objects: ObjectModel,
    /// For a postcondition. An object has one id in both states, and both have the same id limit:
    /// an object that exists in one state only is a removed one in the other.
    pub before: Option<ObjectModel>,
    /// The object that is `self`.
    pub subject: ObjectId,
    /// A value for each of the constraint's parameters, `result` last.
    pub arguments: Vec<Value>,
}

impl Scenario {
    pub fn state(&self) -> State<'_> {
        State { now: &self.objects, before: self.before.as_ref() }
    }

    /// The same scenario with its objects numbered in document order, as reading it back would number them.
    pub fn in_document_order(&self, model: &ClassModel) -> Scenario {
        let mut order = self.objects.document_order(model);
        if let Some(before) = &self.before {
            order.extend(before.document_order(model).into_iter().filter(|&object| !self.objects.is_alive(object)));
        }
        let mut new_ids = vec![ObjectId::default(); self.objects.id_limit()];
        for (position, old) in order.iter().enumerate() {
            new_ids[old.index()] = position.into();
        }
        Scenario {
            objects: self.objects.renumbered(&order, &new_ids),
            before: self.before.as_ref().map(|before| before.renumbered(&order, &new_ids)),
            subject: new_ids[self.subject.index()],
            arguments: self.arguments.iter().map(|value| renumber(value, &new_ids)).collect(),
        }
    }
}

pub(super) fn renumber(value: &Value, new_ids: &[ObjectId]) -> Value {
    match value {
        Value::Object(object) => Value::Object(new_ids[object.index()]),
        Value::Collection(collection) if !collection.items.is_empty() => {
            Value::collection(collection.kind, collection.items.iter().map(|item| renumber(item, new_ids)).collect())
        }
        other => other.clone(),
    }
}
