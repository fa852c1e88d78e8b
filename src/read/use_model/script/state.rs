//! The objects and links that a script has built so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::cursor::Parsed;
use super::super::syntax::Piece;
use super::fault;
use crate::model::*;
use crate::source::Diagnostic;

pub(super) struct Link<'m> {
    pub association: &'m Association,
    /// The class that the script named, which may be a subclass of the association's.
    pub class: Option<ClassId>,
    /// One for each end.
    pub objects: Vec<ObjectId>,
    pub keys: Vec<(FeatureId, Value)>,
}

/// A source, one of its references, and a target.
type Edge = (ObjectId, FeatureId, ObjectId);

pub(super) struct SystemState<'m> {
    model: &'m ClassModel,
    pub objects: ObjectModel,
    /// The fragment of an object is its name.
    origins: Vec<Origin>,
    by_name: FxHashMap<String, ObjectId>,
    /// The last number that each class has used in a name.
    numbers: FxHashMap<ClassId, usize>,
    /// Links that cannot be made yet because an end is taken. A script may add a new link before it deletes the old
    /// one.
    waiting: Vec<(Edge, Box<Diagnostic>)>,
}

impl<'m> SystemState<'m> {
    pub fn new(model: &'m ClassModel) -> Self {
        let (objects, origins, by_name, numbers, waiting) = Default::default();
        Self { model, objects, origins, by_name, numbers, waiting }
    }

    pub fn finish(self) -> Parsed<(ObjectModel, Vec<Origin>)> {
        self.waiting.into_iter().next().map_or(Ok((self.objects, self.origins)), |(_, error)| Err(error))
    }

    pub fn named(&self, name: &str) -> Option<ObjectId> {
        self.by_name.get(name).copied().filter(|&object| self.objects.is_alive(object))
    }

    /// An object without a name is called by its class and a number.
    pub fn create(&mut self, class: ClassId, name: Option<&str>, place: Piece) -> Parsed<ObjectId> {
        let name = match name {
            Some(name) if self.named(name).is_some() => {
                return Err(fault("soil::duplicate", format!("there is already an object `{name}`"), place));
            }
            Some(name) => name.to_owned(),
            None => loop {
                let number = self.numbers.entry(class).and_modify(|number| *number += 1).or_insert(1);
                let name = format!("{}{number}", self.model[class].name);
                if self.named(&name).is_none() {
                    break name;
                }
            },
        };
        let object = self.objects.create(self.model, class);
        for &(_, flag) in &self.model.scripts.undefined_flags {
            if self.model.conforms(class, self.model[flag].owner) {
                self.objects.set(self.model, object, flag, Value::Bool(true));
            }
        }
        self.by_name.insert(name.clone(), object);
        self.origins.push(Origin { span: Some(place.span), fragment: name });
        Ok(object)
    }

    /// Destroys an object, and the link objects in which it takes part.
    pub fn destroy(&mut self, object: ObjectId) {
        let model = self.model;
        let mut destroyed = vec![object];
        while let Some(object) = destroyed.pop() {
            if !self.objects.is_alive(object) {
                continue;
            }
            let ends =
                model.association_ends().filter(|(_, end)| model.conforms(self.objects.class_of(object), end.class));
            for links in ends.filter_map(|(_, end)| end.lowered.links) {
                destroyed.extend(self.objects.targets(model, object, links));
            }
            self.objects.remove(model, object);
            self.waiting.retain(|((source, _, target), _)| *source != object && *target != object);
        }
        self.retry_waiting();
    }

    pub fn set(&mut self, object: ObjectId, name: Piece, value: Value) -> Parsed<()> {
        let model = self.model;
        let class = self.objects.class_of(object);
        let Some(declared) = model.feature_named(class, name.text) else {
            let message = format!("class `{}` has no attribute `{}`", model[class].name, name.text);
            let known = model.all_features(class).iter().map(|&feature| model[feature].name.as_str());
            return Err(Box::new(fault("soil::unknown_attribute", message, name).suggest(name.text, known)));
        };
        let feature = self.storage(class, declared, name)?;
        if let Some(flag) = model.scripts.undefined_flag(feature) {
            self.objects.set(model, object, flag, Value::Bool(value.is_undefined()));
        }
        let value = self.convert(feature, value, name)?;
        if model[feature].target().is_none() {
            self.objects.set(model, object, feature, value);
            return Ok(());
        }
        let old = self.objects.get(model, object, feature).clone();
        let count = |value: &Value, item: &Value| value.items().iter().filter(|other| *other == item).count();
        if old.items().len() == value.items().len()
            && old.items().iter().all(|item| count(&old, item) == count(&value, item))
        {
            self.objects.set(model, object, feature, value);
            return Ok(());
        }
        for old in old.items().iter().filter_map(Value::as_object) {
            self.objects.unlink(model, object, feature, old);
        }
        for new in value.items().iter().filter_map(Value::as_object) {
            self.connect((object, feature, new), name);
        }
        Ok(())
    }

    /// The feature that holds the values of this one.
    fn storage(&self, class: ClassId, feature: FeatureId, place: Piece) -> Parsed<FeatureId> {
        let stored = self.model.storage_of(feature);
        if self.model.is_settable(class, stored) {
            return Ok(stored);
        }
        let message = format!("`{}` is derived or read-only, and cannot be set", self.model.feature_title(feature));
        Err(fault("soil::not_settable", message, place))
    }

    /// The value as the feature stores it.
    pub fn convert(&self, feature: FeatureId, value: Value, place: Piece) -> Parsed<Value> {
        let shape = &self.model[feature].shape;
        let converted = match &value {
            Value::Null if !shape.multiplicity.is_many() => Some(Value::Null),
            Value::Null | Value::Collection(_) if shape.multiplicity.is_many() => {
                let mut seen = FxHashSet::default();
                let items = value.items().iter().filter(|&item| !shape.multiplicity.unique || seen.insert(item));
                let items = items.map(|item| self.convert_one(item, &shape.ty)).collect::<Option<_>>();
                items.map(|items| Value::collection(shape.multiplicity.kind(), items))
            }
            single => self.convert_one(single, &shape.ty).filter(|_| !shape.multiplicity.is_many()),
        };
        let message = || format!("the value does not have the type of `{}`", self.model.feature_title(feature));
        converted.ok_or_else(|| fault("soil::wrong_type", message(), place))
    }

    fn convert_one(&self, value: &Value, ty: &Type) -> Option<Value> {
        let fits = match (value, ty) {
            (Value::Int(number), Type::Real) => return Some(Value::Real(Decimal::new(*number, 0))),
            // USE lets an integer be `*`, and stores it as -1.
            (Value::Unlimited, Type::Integer) => return Some(Value::Int(-1)),
            (Value::Int(milliseconds), Type::Date) => return Some(Value::Date(*milliseconds)),
            (Value::BigInt(number), Type::Real) => {
                return Some(Value::Real(Decimal::from_parts((**number).clone(), 0)));
            }
            (Value::Object(object), Type::Class(class)) => self.model.conforms(self.objects.class_of(*object), *class),
            (Value::Enum(own, _), Type::Enum(wanted)) => own == wanted,
            (Value::Bool(_), Type::Boolean)
            | (Value::Int(_) | Value::BigInt(_), Type::Integer | Type::UnlimitedNatural)
            | (Value::Unlimited, Type::UnlimitedNatural)
            | (Value::Real(_), Type::Real)
            | (Value::String(_), Type::String | Type::Opaque(_)) => true,
            _ => false,
        };
        fits.then(|| value.clone())
    }

    pub fn insert(&mut self, link: &Link, place: Piece) -> Parsed<()> {
        match link.association.link_class {
            Some(class) => {
                let class = link.class.filter(|&named| self.model.conforms(named, class)).unwrap_or(class);
                self.create_link(link, class, None, place)?;
            }
            None => self.connect(self.edge(link, place)?, place),
        }
        Ok(())
    }

    pub fn create_link(&mut self, link: &Link, class: ClassId, name: Option<&str>, place: Piece) -> Parsed<ObjectId> {
        if !link.association.link_class.is_some_and(|general| self.model.conforms(class, general)) {
            return Err(fault(
                "soil::link",
                format!("`{}` is not an association class", self.model[class].name),
                place,
            ));
        }
        let object = self.create(class, name, place)?;
        for (end, &participant) in link.association.ends.iter().zip(&link.objects) {
            if let Some(feature) = end.lowered.participant {
                self.connect((object, feature, participant), place);
            }
        }
        for (key, value) in &link.keys {
            self.objects.set(self.model, object, *key, value.clone());
        }
        Ok(object)
    }

    pub fn delete(&mut self, link: &Link, place: Piece) -> Parsed<()> {
        let missing = || fault("soil::link", format!("`{}` has no such link", place.text), place);
        if let Some(class) = link.association.link_class {
            let found = self.objects.instances(self.model, class).find(|&object| self.is_link(object, link));
            self.destroy(found.ok_or_else(missing)?);
            return Ok(());
        }
        let edge @ (source, feature, target) = self.edge(link, place)?;
        match self.waiting.iter().position(|(waiting, _)| *waiting == edge) {
            Some(position) => {
                self.waiting.remove(position);
            }
            None if self.objects.is_linked(self.model, source, feature, target) => {
                self.objects.unlink(self.model, source, feature, target);
            }
            None => return Err(missing()),
        }
        self.retry_waiting();
        Ok(())
    }

    fn is_link(&self, object: ObjectId, link: &Link) -> bool {
        let participants = link.association.ends.iter().filter_map(|end| end.lowered.participant);
        let wanted = participants.zip(link.objects.iter().copied().map(Value::Object)).chain(link.keys.iter().cloned());
        wanted.into_iter().all(|(feature, value)| *self.objects.get(self.model, object, feature) == value)
    }

    /// A link of a plain binary association, which may be navigable from one side only.
    fn edge(&self, link: &Link, place: Piece) -> Parsed<Edge> {
        let towards = |far: usize| Some((1 - far, *link.association.ends[far].lowered.navigations.first()?, far));
        let (near, feature, far) =
            towards(1).or_else(|| towards(0)).ok_or_else(|| fault("soil::link", "no end can be navigated", place))?;
        let source = link.objects[near];
        Ok((source, self.storage(self.objects.class_of(source), feature, place)?, link.objects[far]))
    }

    fn connect(&mut self, edge: Edge, place: Piece) {
        if let Err(reason) = self.try_connect(edge) {
            self.waiting.push((edge, fault("soil::link", reason, place)));
        }
    }

    fn try_connect(&mut self, (source, feature, target): Edge) -> Result<(), String> {
        let model = self.model;
        let name = |object: ObjectId| &self.origins[object.index()].fragment;
        if model[feature].shape.multiplicity.unique && self.objects.is_linked(model, source, feature, target) {
            return Ok(());
        }
        let back = model[feature].opposite.map(|back| (target, back, source));
        for (holder, end, held) in back.into_iter().chain([(source, feature, target)]) {
            if self.objects.get(model, holder, end).as_object().is_some() {
                return Err(format!("`{}` would have more than one `{}`", name(holder), model[end].name));
            }
            if model[end].containment && self.objects.container(held).is_some() {
                return Err(format!("`{}` would be a part of more than one whole", name(held)));
            }
        }
        match self.objects.link(model, source, feature, target) {
            true => Ok(()),
            false => Err(format!("`{}` would be a part of itself", name(target))),
        }
    }

    fn retry_waiting(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|(edge, _)| self.try_connect(*edge).is_err());
        self.waiting = waiting;
    }
}
