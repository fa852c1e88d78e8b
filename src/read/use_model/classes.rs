//! Builds the enumerations and classes of a USE model, with their attributes and operations.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::cursor::MAX_NESTING;
use super::syntax::{self, Declaration, Piece, Signature, TypeName};
use crate::model::*;
use crate::ocl::{Dialect, Embedded, Role};
use crate::source::{Diagnostic, Snippet};

const PRIMITIVES: [(&str, Type); 7] = [
    ("Boolean", Type::Boolean),
    ("Integer", Type::Integer),
    ("Real", Type::Real),
    ("String", Type::String),
    ("UnlimitedNatural", Type::UnlimitedNatural),
    ("OclAny", Type::Any),
    ("OclVoid", Type::Void),
];

pub(super) struct Builder<'a> {
    pub model: ClassModel,
    pub embedded: Vec<Embedded>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    types: FxHashMap<String, Type>,
}

pub(super) fn origin(name: Piece) -> Origin {
    Origin { span: Some(name.span), fragment: String::new() }
}

impl<'a> Builder<'a> {
    pub fn new(main: &syntax::Model, file: &Path, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let ns_uri = main.namespace.unwrap_or_default().to_owned();
        let origin = main.name.map(origin).unwrap_or_default();
        let name = main.name.map_or("model", |name| name.text).to_owned();
        let mut model = ClassModel::default();
        model.packages.push(Package { name, ns_uri, file: Some(file.to_owned()), origin, ..Package::default() });
        Self { model, embedded: Vec::new(), diagnostics, types: FxHashMap::default() }
    }

    pub fn embed(&mut self, role: Role, name: Option<String>, text: Snippet) {
        self.embedded.push(Embedded { role, name, text, dialect: Dialect::Use });
    }

    pub fn report_twice(&mut self, name: Piece) {
        let message = format!("`{}` is declared twice", name.text);
        self.diagnostics.push(Diagnostic::error("use::duplicate", message).at(name.span));
    }

    /// Adds the types, and indexes the model so that later steps can look up inheritance.
    pub fn add_types(&mut self, files: &[syntax::Model]) {
        for declared in files.iter().flat_map(|file| &file.enums) {
            if self.claim(declared.name, Type::Enum(self.model.enums.len().into())) {
                self.add_enumeration(declared.name.text.to_owned(), &declared.literals);
            }
        }
        for declared in files.iter().flat_map(|file| &file.classes) {
            if self.claim(declared.name, Type::Class(self.model.classes.len().into())) {
                let (name, origin) = (declared.name.text.to_owned(), origin(declared.name));
                self.model.classes.push(Class { name, is_abstract: declared.is_abstract, origin, ..Class::default() });
            }
        }
        for (class, declared) in self.classes_of(files) {
            for &name in &declared.supers {
                self.add_superclass(class, name);
            }
        }
        for &[name, path, uri] in files.iter().flat_map(|file| &file.packages) {
            self.move_to_package(name, path, uri);
        }
        self.model.reindex();
    }

    fn move_to_package(&mut self, type_name: &str, path: &str, uri: &str) {
        let packages = &mut self.model.packages;
        let mut package = PackageId::default();
        for name in path.split("::").take(MAX_NESTING) {
            let known = packages.iter().position(|known| known.parent == Some(package) && known.name == name);
            if known.is_none() {
                let file = packages[0].file.clone();
                packages.push(Package { name: name.to_owned(), parent: Some(package), file, ..Package::default() });
            }
            package = known.unwrap_or(packages.len() - 1).into();
        }
        packages[package.index()].ns_uri = uri.to_owned();
        match self.types.get(type_name) {
            Some(Type::Class(class)) => self.model.classes[class.index()].package = package,
            Some(Type::Enum(enumeration)) => self.model.enums[enumeration.index()].package = package,
            _ => {}
        }
    }

    fn claim(&mut self, name: Piece, ty: Type) -> bool {
        let is_free = !self.types.contains_key(name.text);
        if is_free {
            self.types.insert(name.text.to_owned(), ty);
        } else {
            self.report_twice(name);
        }
        is_free
    }

    pub fn add_enumeration(&mut self, name: String, declared: &[Piece]) -> EnumId {
        let mut literals: Vec<EnumLiteral> = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for &literal in declared {
            if !seen.insert(literal.text) {
                self.report_twice(literal);
                continue;
            }
            let (name, value) = (literal.text.to_owned(), literals.len() as i64);
            literals.push(EnumLiteral { literal: name.clone(), name, value, origin: origin(literal) });
        }
        self.model.enums.push(Enumeration { name, literals, ..Enumeration::default() });
        (self.model.enums.len() - 1).into()
    }

    /// Each class with its declaration. A second declaration of a name is left out.
    pub fn classes_of<'f, 't>(&self, files: &'f [syntax::Model<'t>]) -> Vec<(ClassId, &'f syntax::Class<'t>)> {
        let with_id = |declared: &'f syntax::Class<'t>| {
            let class = self.types.get(declared.name.text)?.as_class()?;
            (self.model[class].origin.span == Some(declared.name.span)).then_some((class, declared))
        };
        files.iter().flat_map(|file| &file.classes).filter_map(with_id).collect()
    }

    fn add_superclass(&mut self, class: ClassId, name: Piece) {
        let Some(parent) = self.class_named(name) else { return };
        let (mut pending, mut seen) = (vec![parent], rustc_hash::FxHashSet::default());
        while let Some(ancestor) = pending.pop() {
            if ancestor == class {
                let message = format!("class `{}` inherits from itself", self.model[class].name);
                return self.diagnostics.push(Diagnostic::error("use::inheritance_cycle", message).at(name.span));
            }
            pending.extend(self.model[ancestor].supers.iter().filter(|&&next| seen.insert(next)));
        }
        if !self.model[class].supers.contains(&parent) {
            self.model.classes[class.index()].supers.push(parent);
        }
    }

    pub fn find_class(&self, name: &str) -> Option<ClassId> {
        self.types.get(name).and_then(Type::as_class)
    }

    /// Reports a name that is not that of a class.
    pub fn class_named(&mut self, name: Piece) -> Option<ClassId> {
        let class = self.find_class(name.text);
        if class.is_none() {
            let error = Diagnostic::error("use::unknown_class", format!("there is no class `{}`", name.text));
            let known = self.model.classes.iter().map(|class| class.name.as_str());
            self.diagnostics.push(error.at(name.span).suggest(name.text, known));
        }
        class
    }

    fn resolve(&mut self, name: &TypeName) -> Option<Type> {
        match name {
            TypeName::Collection(kind, element) => Some(Type::collection(*kind, self.resolve(element)?)),
            TypeName::Tuple(parts) => {
                let resolved = parts.iter().map(|part| Some((part.name.text.to_owned(), self.resolve(&part.ty)?)));
                let mut parts = resolved.collect::<Option<Vec<_>>>()?;
                parts.sort_by(|one, other| one.0.cmp(&other.0));
                Some(Type::Tuple(parts.into()))
            }
            TypeName::Named(name) => {
                let primitive = PRIMITIVES.into_iter().find(|(known, _)| *known == name.text).map(|(_, ty)| ty);
                // A model may call a class of its own `UnlimitedNatural`, which older versions of USE lacked.
                let found = self.types.get(name.text).cloned().or(primitive);
                if found.is_none() {
                    let error = Diagnostic::error("use::unknown_type", format!("there is no type `{}`", name.text));
                    let known = self.types.keys().map(String::as_str).chain(PRIMITIVES.map(|(name, _)| name));
                    self.diagnostics.push(error.at(name.span).suggest(name.text, known));
                }
                found
            }
        }
    }

    /// A type that does not resolve becomes one of which no value can be written.
    fn shape(&mut self, name: &TypeName) -> Shape {
        let single = Multiplicity { ordered: false, ..Multiplicity::default() };
        let (ty, multiplicity) = match self.resolve(name).unwrap_or_default() {
            Type::Collection(kind, element) => {
                let many = Multiplicity { lower: 0, upper: None, ordered: kind.is_ordered(), unique: kind.is_unique() };
                (Type::clone(&element), many)
            }
            ty => (ty, single),
        };
        let domain = match ty {
            Type::Any | Type::Void | Type::Collection(..) | Type::Tuple(_) => Domain::Unwritable,
            _ => Domain::Unbounded,
        };
        Shape { ty, multiplicity, domain, ..Shape::default() }
    }

    pub fn parameters(&mut self, declared: &[Declaration]) -> Vec<Parameter> {
        let parameter =
            |declared: &Declaration| Parameter { name: declared.name.text.to_owned(), shape: self.shape(&declared.ty) };
        declared.iter().map(parameter).collect()
    }

    /// Leaves the model indexed, so that operations can be looked up.
    pub fn add_members(&mut self, files: &[syntax::Model]) {
        let mut classes = self.classes_of(files);
        for &(class, declared) in &classes {
            let mut seen = rustc_hash::FxHashSet::default();
            for attribute in &declared.attributes {
                match seen.insert(attribute.declared.name.text) {
                    true => self.add_attribute(class, attribute),
                    false => self.report_twice(attribute.declared.name),
                }
            }
            let members = declared.operations.iter().filter(|operation| !is_constructor(declared, operation));
            for operation in members {
                self.add_operation(class, operation);
            }
        }
        classes.sort_by_key(|&(class, _)| self.model.lineage(class).len());
        for (class, declared) in classes {
            let constructors = declared.operations.iter().filter(|operation| is_constructor(declared, operation));
            for constructor in constructors {
                self.add_components(class, &constructor.signature);
            }
        }
        self.model.reindex();
    }

    /// The parameters of a data type's constructor are its attributes.
    fn add_components(&mut self, class: ClassId, constructor: &Signature) {
        for parameter in &constructor.parameters {
            let is_there =
                |feature: &Feature| feature.name == parameter.name.text && self.model.conforms(class, feature.owner);
            if !self.model.features.iter().any(is_there) {
                let declared = parameter.clone();
                let attribute = syntax::Attribute { declared, derivation: None, initial: None, bounds: None };
                self.add_attribute(class, &attribute);
            }
        }
    }

    fn add_attribute(&mut self, owner: ClassId, attribute: &syntax::Attribute) {
        let Declaration { name, ty } = &attribute.declared;
        let mut shape = self.shape(ty);
        let bounded = attribute.bounds.map(|(lower, upper)| Multiplicity { lower, upper, ..shape.multiplicity });
        shape.multiplicity =
            bounded.filter(|bounded| bounded.is_many() == shape.multiplicity.is_many()).unwrap_or(shape.multiplicity);
        let default = attribute.initial.and_then(|initial| self.initial_value(initial, &shape));
        if let Some(derivation) = attribute.derivation {
            self.embed(Role::Derivation(owner, self.model.features.len().into()), None, derivation.snippet());
        }
        let (derived, origin) = (attribute.derivation.is_some(), origin(*name));
        let name = name.text.to_owned();
        self.model.features.push(Feature { name, owner, shape, derived, default, origin, ..Feature::default() });
    }

    /// A literal is a default. Any other expression is evaluated when a script creates an object.
    fn initial_value(&mut self, initial: Piece, shape: &Shape) -> Option<Value> {
        let is_blank = ["null", "Undefined"].contains(&initial.text);
        let value = self.literal(initial.text, &shape.ocl_type());
        if value.is_none() && !is_blank {
            self.model.scripts.initial_values.push((
                self.model.features.len().into(),
                initial.text.to_owned(),
                initial.span,
            ));
        }
        value
    }

    fn literal(&self, text: &str, ty: &Type) -> Option<Value> {
        match ty {
            Type::Boolean => text.parse().ok().map(Value::Bool),
            Type::Integer | Type::UnlimitedNatural => text.parse().ok().map(Value::Int),
            Type::Real => Decimal::parse(text).map(Value::Real),
            Type::String => {
                let content = text.strip_prefix('\'')?.strip_suffix('\'')?;
                (!content.contains(['\'', '\\'])).then(|| Value::string(content))
            }
            Type::Enum(id) => {
                let Enumeration { name, literals, .. } = &self.model[*id];
                let wanted = text.strip_prefix('#').or_else(|| text.strip_prefix(name.as_str())?.strip_prefix("::"))?;
                literals.iter().position(|literal| literal.name == wanted).map(|at| Value::Enum(*id, at as u32))
            }
            _ => None,
        }
    }

    fn add_operation(&mut self, owner: ClassId, declared: &syntax::Operation) {
        let Signature { name, parameters, result, .. } = &declared.signature;
        if let Some(body) = declared.body {
            self.embed(Role::Body(self.model.operations.len().into()), None, body.snippet());
        }
        if let Some(block) = declared.statements {
            self.model.scripts.bodies.push((self.model.operations.len().into(), block.text.to_owned(), block.span));
            let message = format!("the imperative body of `{}::{}` is skipped", self.model[owner].name, name.text);
            let note = Diagnostic::note("use::imperative_body", message).at(name.span);
            self.diagnostics.push(note.help("its preconditions and postconditions are tested all the same"));
        }
        let (parameters, result) = (self.parameters(parameters), result.as_ref().map(|result| self.shape(result)));
        let name = name.text.to_owned();
        self.model.operations.push(Operation { name, owner, parameters, result, ..Operation::default() });
    }
}

pub(super) fn is_constructor(class: &syntax::Class, operation: &syntax::Operation) -> bool {
    class.is_data_type && operation.signature.name.text == class.name.text
}
