//! Gives the expressions of a script their values.

use super::super::constraints::operations_named;
use super::super::cursor::Parsed;
use super::super::syntax::Piece;
use super::super::tokens::{Kind, tokenize};
use super::state::Link;
use super::statements::{Call, Creation, Participant};
use super::{Run, fault};
use crate::model::{ClassId, ObjectId, OperationId, Type, Value};
use crate::ocl::{Evaluator, compile_query};
use crate::source::{Severity, Snippet};

/// What one expression counts for against the script's limit, in evaluation steps to a step of the script.
const EVALUATION_STEPS_PER_STEP: u64 = 100;

impl<'a> Run<'a> {
    /// A variable, or else the object of that name.
    fn variable(&self, name: &str) -> Option<Value> {
        let known = self.scopes.last().and_then(|scope| scope.get(name)).or_else(|| self.scopes.first()?.get(name));
        let value = known.cloned().or_else(|| self.system.named(name).map(Value::Object))?;
        Some(self.without_destroyed(value))
    }

    fn without_destroyed(&self, value: Value) -> Value {
        let is_gone = |item: &Value| item.as_object().is_some_and(|object| !self.system.objects.is_alive(object));
        match &value {
            Value::Collection(all) if all.items.iter().any(is_gone) => {
                Value::collection(all.kind, all.items.iter().filter(|item| !is_gone(item)).cloned().collect())
            }
            _ if is_gone(&value) => Value::Null,
            _ => value,
        }
    }

    pub fn value(&mut self, expression: Piece) -> Parsed<Value> {
        self.count_step(expression)?;
        if let Some(value) = self.variable(expression.text.trim_start_matches('@')) {
            return Ok(value);
        }
        let (text, variables) = self.bind_names(expression);
        let subject = self.variable("self").unwrap_or_default();
        let context = subject.as_object().map(|_| self.type_of(&subject));
        let declared: Vec<_> = variables.iter().map(|(name, value)| (name.clone(), self.type_of(value))).collect();
        let body = compile_query(self.spec, context, &declared, text).map_err(|faults| {
            let first = faults.into_iter().find(|fault| fault.severity == Severity::Error);
            first.map_or_else(|| fault("soil::expression", "this expression has an error", expression), Box::new)
        })?;
        let mut evaluator = Evaluator::new(self.spec);
        let mut frame = body.frame([subject].into_iter().chain(variables.into_iter().map(|(_, value)| value)));
        let value = evaluator.eval((&self.system.objects).into(), &body.expr, &mut frame);
        self.steps += evaluator.steps / EVALUATION_STEPS_PER_STEP;
        match (evaluator.incidents.limit, value) {
            (Some(limit), _) => Err(fault("soil::limit", format!("evaluation ran into a limit: {limit}"), expression)),
            _ if evaluator.incidents.no_body() || evaluator.incidents.broken_body() => {
                Err(fault("soil::no_body", "this calls an operation that has no body to run", expression))
            }
            // USE has one undefined value.
            (None, Value::Invalid) => Ok(Value::Null),
            (None, value) => Ok(value),
        }
    }

    /// The text without the `@` that marks an object's name, and the variables that it mentions.
    fn bind_names(&self, expression: Piece) -> (Snippet, Vec<(String, Value)>) {
        let mut snippet = expression.snippet();
        let mut variables: Vec<(String, Value)> = Vec::new();
        let mut previous = "";
        for token in tokenize(expression.text, 0) {
            let is_free =
                token.kind == Kind::Word && !matches!(previous, "." | "->" | "::" | "#") && token.text != "self";
            if is_free && let Some(value) = self.variable(token.text) {
                if previous == "@" && expression.text[..token.start as usize].ends_with('@') {
                    snippet.text.replace_range(token.start as usize - 1..token.start as usize, " ");
                }
                if variables.iter().all(|(name, _)| name != token.text) {
                    variables.push((token.text.to_owned(), value));
                }
            }
            previous = token.text;
        }
        (snippet, variables)
    }

    fn type_of(&self, value: &Value) -> Type {
        match value {
            Value::Bool(_) => Type::Boolean,
            Value::Int(_) | Value::BigInt(_) => Type::Integer,
            Value::Real(_) => Type::Real,
            Value::String(_) => Type::String,
            Value::Enum(enumeration, _) => Type::Enum(*enumeration),
            Value::Object(object) => Type::Class(self.system.objects.class_of(*object)),
            Value::Collection(collection) => {
                let types = collection.items.iter().map(|item| self.type_of(item));
                Type::collection(collection.kind, types.reduce(|a, b| self.common_type(a, b)).unwrap_or(Type::Void))
            }
            Value::Tuple(parts) => {
                Type::Tuple(parts.iter().map(|(name, part)| (name.to_string(), self.type_of(part))).collect())
            }
            Value::Null | Value::Invalid => Type::Void,
            _ => Type::Any,
        }
    }

    fn common_type(&self, one: Type, other: Type) -> Type {
        let model = &self.spec.model;
        match (one, other) {
            (Type::Class(one), Type::Class(other)) => model
                .lineage(one)
                .iter()
                .find(|&&class| model.conforms(other, class))
                .map_or(Type::Any, |&c| Type::Class(c)),
            (one, Type::Void) | (Type::Void, one) => one,
            (one, other) if one == other => one,
            (one, other) if one.is_number() && other.is_number() => Type::Real,
            _ => Type::Any,
        }
    }

    pub fn holds(&mut self, test: Piece) -> Parsed<bool> {
        Ok(self.value(test)?.as_bool() == Some(true))
    }

    pub fn object(&mut self, expression: Piece) -> Parsed<ObjectId> {
        let object = self.value(expression)?.as_object();
        object.ok_or_else(|| fault("soil::no_object", format!("`{}` is not an object", expression.text), expression))
    }

    /// The declaration that is nearest to the object's class.
    pub fn operation(&self, object: ObjectId, call: &Call) -> Option<OperationId> {
        let model = &self.spec.model;
        let mut named = operations_named(model, self.system.objects.class_of(object), call.operation.text);
        named.find(|&operation| model[operation].parameters.len() == call.arguments.len())
    }

    fn class(&self, name: Piece) -> Parsed<ClassId> {
        let model = &self.spec.model;
        match model.class_ids().find(|&class| model[class].name == name.text) {
            Some(class) if model[class].is_abstract => {
                Err(fault("soil::abstract_class", format!("class `{}` is abstract", name.text), name))
            }
            Some(class) => Ok(class),
            None => {
                let error = fault("soil::unknown_class", format!("there is no class `{}`", name.text), name);
                Err(Box::new(error.suggest(name.text, model.classes.iter().map(|class| class.name.as_str()))))
            }
        }
    }

    /// `name` is the object's, where the statement spells it out.
    pub fn create(&mut self, creation: &Creation, name: Option<Piece>) -> Parsed<ObjectId> {
        self.count_step(creation.class)?;
        let class = self.class(creation.class)?;
        let computed = creation.name.map(|name| self.value(name)).transpose()?;
        let given = name.map(|name| name.text).or(computed.as_ref().and_then(Value::as_str));
        let place = name.unwrap_or(creation.class);
        let object = if creation.participants.is_empty() && self.spec.model.association_of_links(class).is_none() {
            self.system.create(class, given, place)?
        } else {
            let link = self.link(creation.class, &creation.participants)?;
            self.system.create_link(&link, class, given, place)?
        };
        self.initialize(object);
        Ok(object)
    }

    /// `name` is that of an association, or of a class of links.
    pub fn link(&mut self, name: Piece, participants: &[Participant]) -> Parsed<Link<'a>> {
        let model = &self.spec.model;
        let class = model.class_ids().find(|&class| model[class].name == name.text);
        let association = (model.associations.iter().find(|association| association.name == name.text))
            .or_else(|| model.association_of_links(class?));
        let Some(association) = association else {
            let error = fault("soil::unknown_association", format!("there is no association `{}`", name.text), name);
            return Err(Box::new(error.suggest(name.text, model.associations.iter().map(|known| known.name.as_str()))));
        };
        let ends = &association.ends;
        if participants.len() != ends.len() {
            let message = format!("a link of `{}` joins {} objects, not {}", name.text, ends.len(), participants.len());
            return Err(fault("soil::link", message, name));
        }
        let mut link = Link { association, class, objects: Vec::new(), keys: Vec::new() };
        for (position, participant) in participants.iter().enumerate() {
            let object = self.object(participant.object)?;
            if !model.conforms(self.system.objects.class_of(object), ends[position].class) {
                let message =
                    format!("`{}` is not of class `{}`", participant.object.text, model[ends[position].class].name);
                return Err(fault("soil::link", message, participant.object));
            }
            link.objects.push(object);
            let keys = &ends[ends.len() - 1 - position].lowered.keys;
            if keys.len() != participant.qualifiers.len() {
                return Err(fault(
                    "soil::link",
                    format!("this end takes {} qualifiers", keys.len()),
                    participant.object,
                ));
            }
            for (&key, &qualifier) in keys.iter().zip(&participant.qualifiers) {
                let value = self.value(qualifier)?;
                link.keys.push((key, self.system.convert(key, value, qualifier)?));
            }
        }
        Ok(link)
    }
}
