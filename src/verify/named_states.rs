//! The object models of a test as its files name them, and the call that a report records on them.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Map, Value as Json};

use crate::model::{ClassModel, Domain, ObjectId, ObjectModel, Scenario, Shape, Type, Value};
use crate::ocl::{ConstraintId, ConstraintKind, Spec};
use crate::read::{Instance, value_from_json};
use crate::write::value_to_json;

/// In front of the name of an object that is only in the state before.
const ONLY_BEFORE: &str = "before:";

/// The URI fragment of each object, by its id. That of a removed object means nothing.
pub(crate) type Fragments = Vec<String>;

/// How a constraint is evaluated on a [`NamedStates`], in the words of `report.json`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Call {
    #[serde(rename = "self")]
    pub subject: String,
    pub arguments: Map<String, Json>,
    pub result: Option<Json>,
    pub correspondence: Vec<[String; 2]>,
}

#[derive(Clone)]
pub(crate) struct NamedStates {
    /// Its subject and arguments mean nothing.
    pub states: Scenario,
    pub now: Fragments,
    /// Empty if there is one state.
    pub before: Fragments,
}

impl NamedStates {
    /// One state, as it was read. Nothing has been checked yet.
    pub fn of(instance: &Instance) -> Self {
        let now = instance.origins.iter().map(|origin| origin.fragment.clone()).collect();
        Self { states: Scenario { objects: instance.objects.clone(), ..Scenario::default() }, now, before: Vec::new() }
    }

    /// Joins two states that were read apart. `None` if the correspondence does not fit them.
    pub fn after(self, earlier: Self, correspondence: &[[String; 2]], model: &ClassModel) -> Option<Self> {
        let index = |named: &Self| {
            named.states.objects.ids().map(|object| (named.now[object.index()].clone(), object)).collect()
        };
        let (old_ids, new_ids): (FxHashMap<String, ObjectId>, FxHashMap<String, ObjectId>) =
            (index(&earlier), index(&self));
        let same = correspondence.iter().map(|[old, new]| Some((*old_ids.get(old)?, *new_ids.get(new)?)));
        let same: Vec<(ObjectId, ObjectId)> = same.collect::<Option<_>>()?;
        let (states, order) = Scenario::joining(model, earlier.states.objects, self.states.objects, &same)?;
        let before = order.iter().map(|old| earlier.now.get(old.index()).cloned().unwrap_or_default()).collect();
        Some(Self { states, now: self.now, before })
    }

    pub fn name(&self, object: ObjectId) -> String {
        match self.before.get(object.index()) {
            Some(old) if !self.states.objects.is_alive(object) => format!("{ONLY_BEFORE}{old}"),
            _ => self.now.get(object.index()).cloned().unwrap_or_default(),
        }
    }

    fn find(&self, name: &str) -> Option<ObjectId> {
        let now = self.states.objects.ids().find(|object| self.now[object.index()] == name);
        now.or_else(|| {
            let old = name.strip_prefix(ONLY_BEFORE)?;
            self.states.before.as_ref()?.ids().find(|object| self.before[object.index()] == old)
        })
    }

    pub fn encode(&self, model: &ClassModel, value: &Value) -> Json {
        value_to_json(model, value, &|object| self.name(object))
    }

    pub fn call(&self, spec: &Spec, constraint: ConstraintId, subject: ObjectId, arguments: &[Value]) -> Call {
        let mut values: Vec<Json> = arguments.iter().map(|value| self.encode(&spec.model, value)).collect();
        let result = if has_result(spec, constraint) { values.pop() } else { None };
        let names = spec[constraint].parameters.iter().map(|parameter| parameter.name.clone());
        let survivors =
            self.states.before.iter().flat_map(ObjectModel::ids).filter(|&at| self.states.objects.is_alive(at));
        Call {
            subject: self.name(subject),
            arguments: names.zip(values).collect(),
            result,
            correspondence: survivors.map(|at| [self.before[at.index()].clone(), self.name(at)]).collect(),
        }
    }

    /// `self` and the arguments of a call. `None` if the constraint cannot be called so, as after a change to it.
    pub fn inputs(&self, spec: &Spec, constraint: ConstraintId, call: &Call) -> Option<(ObjectId, Vec<Value>)> {
        let (model, declared) = (&spec.model, &spec[constraint]);
        let is_a = |object, class| model.conforms(self.states.objects.class_of(object), class);
        let subject =
            self.find(&call.subject).filter(|&object| declared.class.is_some_and(|class| is_a(object, class)))?;
        if (declared.kind == ConstraintKind::Postcondition) != self.states.before.is_some() {
            return None;
        }
        let mut arguments = Vec::new();
        for (at, parameter) in declared.parameters.iter().enumerate() {
            let is_result = has_result(spec, constraint) && at + 1 == declared.parameters.len();
            let json = if is_result {
                call.result.as_ref().unwrap_or(&Json::Null)
            } else {
                call.arguments.get(&parameter.name)?
            };
            let shape = &parameter.shape;
            let value = value_from_json(model, json, &shape.ocl_type(), &|name| self.find(name)).ok()?;
            if !self.admits(model, shape, &value) {
                return None;
            }
            arguments.push(value);
        }
        Some((subject, arguments))
    }

    /// Whether a caller can pass the value. Null stands in where no test can spell one.
    fn admits(&self, model: &ClassModel, shape: &Shape, value: &Value) -> bool {
        let fits = |item: &Value| match (item.as_object(), shape.ty.as_class()) {
            (Some(object), Some(class)) => model.conforms(self.states.objects.class_of(object), class),
            _ => shape.admits(model, item),
        };
        let is_unspellable = shape.domain == Domain::Unwritable
            || matches!(shape.ty, Type::Any | Type::Opaque(_) | Type::Collection(..) | Type::Tuple(_));
        match value {
            Value::Null if is_unspellable => true,
            Value::Collection(all) if shape.multiplicity.is_many() => {
                shape.multiplicity.admits(all.items.len()) && all.items.iter().all(fits)
            }
            _ => !shape.multiplicity.is_many() && fits(value),
        }
    }

    pub fn scenario(&self, subject: ObjectId, arguments: Vec<Value>) -> Scenario {
        Scenario { subject, arguments, ..self.states.clone() }
    }
}

fn has_result(spec: &Spec, constraint: ConstraintId) -> bool {
    let constraint = &spec[constraint];
    constraint.kind == ConstraintKind::Postcondition
        && constraint.parameters.last().is_some_and(|last| last.name == "result")
}
