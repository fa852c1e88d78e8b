//! Composes the OCL that lowering adds.

use crate::model::{ClassId, ClassModel, FeatureId, Multiplicity, Shape, Type};
use crate::ocl::{Dialect, Embedded, Role};
use crate::source::Snippet;

/// A name as OCL accepts it, whatever it is.
pub(crate) fn quoted(name: &str) -> String {
    format!("_'{}'", name.replace('\\', "\\\\").replace('\'', "\\'"))
}

/// Collects OCL for a model that is indexed.
pub(crate) struct Rules<'a> {
    pub model: &'a ClassModel,
    pub embedded: &'a mut Vec<Embedded>,
}

impl Rules<'_> {
    pub fn add(&mut self, role: Role, name: Option<String>, text: String) {
        self.embedded.push(Embedded { role, name, text: Snippet::synthetic(text), dialect: Dialect::Eclipse });
    }

    pub fn derive(&mut self, class: ClassId, feature: FeatureId, text: String) {
        self.add(Role::Derivation(class, feature), None, text);
    }

    pub fn require(&mut self, class: ClassId, name: String, text: String) {
        self.add(Role::Structural(class), Some(name), text);
    }

    /// The name of a class, with its packages if another type shares it.
    pub fn class(&self, class: ClassId) -> String {
        let model = self.model;
        let name = &model[class].name;
        let classes = model.classes.iter().map(|other| &other.name);
        let others =
            model.enums.iter().map(|other| &other.name).chain(model.data_types.iter().map(|other| &other.name));
        let mut path = vec![quoted(name)];
        if classes.chain(others).filter(|other| *other == name).count() > 1 {
            let packages = std::iter::successors(Some(model[class].package), |&package| model[package].parent);
            path.extend(packages.map(|package| quoted(&model[package].name)));
        }
        path.reverse();
        path.join("::")
    }

    /// Reads a feature of `source`, whose type is `class`, even where another of its name hides it.
    pub fn read(&self, source: &str, class: ClassId, feature: FeatureId) -> String {
        let declared = &self.model[feature];
        let name = quoted(&declared.name);
        let namesakes = self.model.all_features(class).iter().filter(|&&other| self.model[other].name == declared.name);
        if class == declared.owner || namesakes.eq([&feature]) {
            format!("{source}.{name}")
        } else {
            format!("{source}.oclAsType({}).{name}", self.class(declared.owner))
        }
    }

    /// Reads a feature of `source`, whose type is the feature's owner.
    pub fn own(&self, source: &str, feature: FeatureId) -> String {
        self.read(source, self.model[feature].owner, feature)
    }

    /// Those values of an expression of one shape that fit another shape.
    pub fn reshape(&self, value: String, from: &Shape, to: &Shape) -> String {
        let narrower = self.narrower(&from.ty, &to.ty);
        let is_single = |shape: &Shape| !shape.multiplicity.is_many();
        match narrower {
            None if is_single(from) && is_single(to) => value,
            None => gather(&value, to.multiplicity),
            Some(class) => gather(&format!("{value}->selectByKind({})", self.class(class)), to.multiplicity),
        }
    }

    /// The class `to`, unless every value of type `from` conforms to it.
    pub fn narrower(&self, from: &Type, to: &Type) -> Option<ClassId> {
        to.as_class().filter(|&to| !from.as_class().is_some_and(|from| self.model.conforms(from, to)))
    }
}

/// Turns a collection into a value of the multiplicity.
pub(super) fn gather(collection: &str, multiplicity: Multiplicity) -> String {
    if multiplicity.is_many() {
        format!("{collection}->as{}()", multiplicity.kind().name())
    } else {
        format!("let found = {collection}->asSequence() in if found->isEmpty() then null else found->first() endif")
    }
}

/// Says that the size of a collection is within bounds; `None` if any size is.
pub(super) fn size_within(collection: &str, lower: u32, upper: Option<u32>) -> Option<String> {
    let least = (lower > 0).then(|| format!("{collection}->size() >= {lower}"));
    let most = upper.map(|upper| format!("{collection}->size() <= {upper}"));
    least.into_iter().chain(most).reduce(|least, most| format!("{least} and {most}"))
}
