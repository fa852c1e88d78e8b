//! Names, types and values.

use super::{Precedence, Printed};
use crate::model::{Class, ClassModel, Type, Value};
use crate::ocl::Dialect;
use crate::ocl::lookup::{Classifier, classifiers_named, enclosing_packages};
use crate::ocl::syntax::is_plain_name;

/// The name, escaped if it is a keyword or has unusual characters.
pub(crate) fn print_name(name: &str) -> String {
    if is_plain_name(name) { name.to_owned() } else { format!("_{}", quoted(name)) }
}

fn quoted(text: &str) -> String {
    let mut quoted = String::from('\'');
    for c in text.chars() {
        match c {
            '\'' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c.is_control() => quoted.push_str(&format!("\\u{:04x}", c as u32)),
            _ => quoted.push(c),
        }
    }
    quoted + "'"
}

pub(crate) fn print_type(model: &ClassModel, ty: &Type) -> String {
    type_in(Dialect::Eclipse, model, ty)
}

pub(crate) fn type_in(dialect: Dialect, model: &ClassModel, ty: &Type) -> String {
    Names { model, dialect }.ty(ty)
}

/// A literal; `None` if the value holds an object, for which OCL has none.
pub(crate) fn print_value(model: &ClassModel, value: &Value) -> Option<Printed> {
    literal_in(Dialect::Eclipse, model, value)
}

pub(crate) fn literal_in(dialect: Dialect, model: &ClassModel, value: &Value) -> Option<Printed> {
    Names { model, dialect }.value(value)
}

#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub model: &'a ClassModel,
    pub dialect: Dialect,
}

impl Names<'_> {
    /// The name, escaped if need be. USE has no escapes, so there it stays as it is.
    pub fn name(self, name: &str) -> String {
        if self.dialect == Dialect::Use { name.to_owned() } else { print_name(name) }
    }

    pub fn ty(self, ty: &Type) -> String {
        let name = match ty {
            Type::Date if self.dialect == Dialect::Use => "Integer",
            Type::Date => "ecore::EDate",
            Type::Meta(_) => "OclType",
            Type::Enum(id) => return self.classifier(Classifier::Enum(*id), false),
            Type::Class(id) => return self.classifier(Classifier::Class(*id), false),
            Type::Opaque(id) => return self.classifier(Classifier::DataType(*id), false),
            Type::Collection(kind, element) => return format!("{}({})", kind.name(), self.ty(element)),
            Type::Tuple(parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|(name, ty)| format!("{} : {}", self.name(name), self.ty(ty))).collect();
                return format!("Tuple({})", parts.join(", "));
            }
            _ => self.model.bare_type_name(ty),
        };
        name.to_owned()
    }

    /// The bare name is enough where it is unique and the model has all its classes in that package.
    pub fn classifier(self, classifier: Classifier, is_hidden: bool) -> String {
        let model = self.model;
        let (name, package) = classifier.name_and_package(model);
        let in_sight = || {
            let from_elsewhere = |class: &Class| class.package != package && model[class.package].file.is_some();
            !is_hidden
                && is_plain_name(name)
                && !model.classes.iter().any(from_elsewhere)
                && classifiers_named(model, name).len() == 1
        };
        if self.dialect == Dialect::Use || in_sight() {
            return self.name(name);
        }
        let packages = enclosing_packages(model, package).map(|package| model[package].name.as_str());
        let mut path: Vec<_> =
            [name].into_iter().chain(packages.take_while(|name| !name.is_empty())).map(print_name).collect();
        path.reverse();
        path.join("::")
    }

    pub fn value(self, value: &Value) -> Option<Printed> {
        let text = match value {
            Value::Invalid if self.dialect == Dialect::Eclipse => "invalid".to_owned(),
            Value::Invalid | Value::Null => "null".to_owned(),
            Value::Bool(value) => value.to_string(),
            Value::Int(value) => value.to_string(),
            Value::BigInt(value) => value.to_string(),
            Value::Unlimited => "*".to_owned(),
            Value::Real(value) => value.to_string(),
            Value::String(text) => quoted(text),
            Value::Date(millis) if self.dialect == Dialect::Use => millis.to_string(),
            Value::Date(millis) => {
                let time = jiff::Timestamp::from_millisecond(*millis).ok()?;
                format!("ecore::EDate{{'{}'}}", time.strftime("%Y-%m-%dT%H:%M:%S%.3f+0000"))
            }
            Value::Enum(id, index) => {
                format!(
                    "{}::{}",
                    self.ty(&Type::Enum(*id)),
                    self.name(&self.model[*id].literals.get(*index as usize)?.name)
                )
            }
            Value::Object(_) => return None,
            Value::Type(ty) => self.ty(ty),
            Value::Collection(collection) => {
                let items = collection.items.iter().map(|item| Some(self.value(item)?.text));
                format!("{}{{{}}}", collection.kind.name(), items.collect::<Option<Vec<_>>>()?.join(", "))
            }
            Value::Tuple(parts) => {
                let parts =
                    parts.iter().map(|(name, part)| Some(format!("{} = {}", self.name(name), self.value(part)?.text)));
                format!("Tuple{{{}}}", parts.collect::<Option<Vec<_>>>()?.join(", "))
            }
        };
        Some(Printed { precedence: if text.starts_with('-') { Precedence::Prefix } else { Precedence::Primary }, text })
    }
}
