//! Reads an object model from the JSON that `--format json` writes. One end of a link is enough.

#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use super::{Instance, value_from_json};
use crate::model::{ClassId, ClassModel, FeatureId, ObjectId, ObjectModel, Origin, Value};
use crate::source::{Diagnostic, FileId, Span};

/// An object model.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(title = "Object model")]
pub(crate) struct Document {
    /// Every object, contained or not.
    pub objects: Vec<Object>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Object {
    /// Unique in the file. References and reports name the object by it.
    pub id: String,
    /// The name of its class, with the packages in front if two classes have that name.
    pub class: String,
    /// By the name of the feature, encoded as `docs/evaluation.md` describes. One that is left out has its default.
    #[serde(default)]
    pub values: Map<String, Json>,
}

pub(crate) fn class_key(model: &ClassModel, class: ClassId) -> String {
    let name = &model[class].name;
    let is_shared = model.classes.iter().filter(|other| other.name == *name).nth(1).is_some();
    let packages = std::iter::successors(is_shared.then_some(model[class].package), |&package| model[package].parent);
    packages.fold(name.clone(), |inner, package| format!("{}::{inner}", model[package].name))
}

/// A feature that another one hides has its class in front.
pub(crate) fn feature_key(model: &ClassModel, class: ClassId, feature: FeatureId) -> String {
    let name = &model[feature].name;
    if model.feature_named(class, name) == Some(feature) { name.clone() } else { model.feature_title(feature) }
}

pub(super) fn read(model: &ClassModel, file: FileId, text: &str) -> Result<Instance, Diagnostic> {
    let document: Document = serde_json::from_str(text).map_err(|error| syntax_error(&error, file, text))?;
    let origins = origins(&document, file, text);
    let mut reader = Reader { model, objects: ObjectModel::default(), ids: FxHashMap::default(), lists: Vec::new() };
    let located = |at: usize| {
        let span: Option<Span> = origins[at].span;
        move |error: Diagnostic| error.at(span)
    };
    for (at, object) in document.objects.iter().enumerate() {
        reader.create(object).map_err(located(at))?;
    }
    for (at, object) in document.objects.iter().enumerate() {
        for (key, json) in &object.values {
            reader.fill(at.into(), key, json).map_err(located(at))?;
        }
    }
    for (object, feature, value) in std::mem::take(&mut reader.lists) {
        reader.put_in_order(object, feature, value).map_err(located(object.index()))?;
    }
    Ok(Instance::new("", file, reader.objects, origins))
}

struct Reader<'a> {
    model: &'a ClassModel,
    objects: ObjectModel,
    ids: FxHashMap<&'a str, ObjectId>,
    /// The references as the file states them.
    lists: Vec<(ObjectId, FeatureId, Value)>,
}

impl<'a> Reader<'a> {
    fn create(&mut self, object: &'a Object) -> Result<(), Diagnostic> {
        let (model, name) = (self.model, &object.class);
        let is_meant = |&class: &ClassId| name.ends_with(&model[class].name) && class_key(model, class) == *name;
        let class = model.class_ids().find(is_meant).ok_or_else(|| {
            let known: Vec<String> = model.class_ids().map(|class| class_key(model, class)).collect();
            mistake(format!("the model has no class `{name}`")).suggest(name, known.iter().map(String::as_str))
        })?;
        match self.ids.insert(&object.id, self.objects.create(model, class)) {
            Some(_) => Err(mistake(format!("two objects have the id `{}`", object.id))),
            None => Ok(()),
        }
    }

    fn fill(&mut self, object: ObjectId, key: &str, json: &Json) -> Result<(), Diagnostic> {
        let (model, class) = (self.model, self.objects.class_of(object));
        let features = || model.all_features(class).iter().copied();
        let feature =
            model.feature_named(class, key).or_else(|| features().find(|&own| model.feature_title(own) == key));
        let feature = feature.ok_or_else(|| {
            mistake(format!("class `{}` has no feature `{key}`", model[class].name))
                .suggest(key, features().map(|own| model[own].name.as_str()))
        })?;
        let (shape, unfit) = (&model[feature].shape, |why: &str| mistake(format!("cannot set `{key}`: {why}")));
        let value = value_from_json(model, json, &shape.ocl_type(), &|id| self.ids.get(id).copied());
        let value = match (value.map_err(|why| unfit(&why))?, shape.multiplicity.is_many()) {
            (Value::Collection(list), true) => Value::collection(shape.multiplicity.kind(), list.items.clone()),
            (Value::Collection(_), false) | (Value::Invalid, _) => return Err(unfit("it holds one value or null")),
            (_, true) => return Err(unfit("it holds a collection")),
            (single, false) => single,
        };
        let Some(class) = model[feature].target() else {
            self.objects.set(model, object, feature, value);
            return Ok(());
        };
        for item in value.items() {
            let target = item.as_object().filter(|&target| model.conforms(self.objects.class_of(target), class));
            let target = target.ok_or_else(|| unfit(&format!("it holds objects of class `{}`", model[class].name)))?;
            self.objects.link(model, object, feature, target);
        }
        self.lists.push((object, feature, value));
        Ok(())
    }

    /// Gives a reference the order that the file states. Links that were made from the opposite end may have come in
    /// another order.
    fn put_in_order(&mut self, object: ObjectId, feature: FeatureId, stated: Value) -> Result<(), Diagnostic> {
        let sorted = |value: &Value| {
            let mut targets: Vec<_> = value.items().iter().map(Value::as_object).collect();
            targets.sort();
            targets
        };
        if sorted(self.objects.get(self.model, object, feature)) != sorted(&stated) {
            let name = &self.model[feature].name;
            let help = "both ends of a link must agree, an object has one container, and a set has no repeats";
            return Err(mistake(format!("`{name}` is at odds with the other links")).help(help));
        }
        self.objects.set(self.model, object, feature, stated);
        Ok(())
    }
}

/// Finds each object's place in the text, by searching on from the object before for an `"id"` key with its id.
fn origins(document: &Document, file: FileId, text: &str) -> Vec<Origin> {
    let mut keys = text.match_indices("\"id\"").map(|(at, key)| at + key.len());
    let origin = |object: &Object| {
        let id = Json::from(object.id.as_str()).to_string();
        let mut values = keys.by_ref().map(|end| text[end..].trim_start().trim_start_matches(':').trim_start());
        let start = values.find(|value| value.starts_with(&id)).map(|value| text.len() - value.len());
        Origin { span: start.map(|start| file.span(start..start + id.len())), fragment: object.id.clone() }
    };
    document.objects.iter().map(origin).collect()
}

fn syntax_error(error: &serde_json::Error, file: FileId, text: &str) -> Diagnostic {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let span = file.span(at..text.ceil_char_boundary(at + 1));
    if error.is_eof() {
        return Diagnostic::error("source::cut_short", "this JSON file is cut short")
            .at(span)
            .help("restore the whole file");
    }
    let message = error.to_string();
    let reason = message.rsplit_once(" at line ").map_or(&*message, |(reason, _)| reason);
    mistake(format!("this is no object model: {reason}")).at(span)
}

fn mistake(message: String) -> Diagnostic {
    Diagnostic::error("json::invalid", message)
}
