//! Finds the type that a name stands for.

use super::{Checked, Checker, Reported};
use crate::model::{CollectionKind, PackageId, Type};
use crate::ocl::lookup::{Classifier, classifiers, classifiers_named, enclosing_packages};
use crate::ocl::syntax::{Name, Node, Path, Syntax, TypeSyntax};
use crate::source::Diagnostic;

const STANDARD_TYPES: [Type; 8] = [
    Type::Boolean,
    Type::Integer,
    Type::Real,
    Type::String,
    Type::UnlimitedNatural,
    Type::Any,
    Type::Void,
    Type::Invalid,
];

/// Names from the libraries of Ecore, UML and Java, which hold unless the model has its own.
fn library_type(name: &str) -> Option<Type> {
    let ecore = name.strip_prefix('E').map(|name| name.trim_end_matches("Object").trim_start_matches("Big"));
    Some(match (name, ecore.unwrap_or_default()) {
        ("boolean", _) | (_, "Boolean") => Type::Boolean,
        ("int" | "long", _) | (_, "Int" | "Integer" | "Long" | "Short" | "Byte" | "Char" | "Character") => {
            Type::Integer
        }
        ("double" | "float", _) | (_, "Double" | "Float" | "Decimal") => Type::Real,
        (_, "String") => Type::String,
        ("Date", _) | (_, "Date") => Type::Date,
        ("OclElement" | "EObject" | "EJavaObject", _) => Type::Any,
        ("void", _) => Type::Void,
        ("OclType", _) => Type::Meta(Type::Any.into()),
        _ => Type::collection(crate::ocl::syntax::collection_kind(name)?, Type::Any),
    })
}

impl Checker<'_> {
    pub fn resolve_type(&mut self, syntax: &TypeSyntax) -> Checked<Type> {
        match syntax {
            TypeSyntax::Named(path) => self.named_type(path),
            TypeSyntax::Collection(kind, element) => self.collection_type(*kind, element.as_deref()),
            TypeSyntax::Tuple(parts) => {
                let parts = parts.iter().map(|(name, ty)| Ok((name.text.clone(), self.resolve_type(ty)?)));
                let mut parts = parts.collect::<Checked<Vec<_>>>()?;
                parts.sort_by(|a, b| a.0.cmp(&b.0));
                Ok(Type::Tuple(parts.into()))
            }
        }
    }

    fn collection_type(&mut self, kind: CollectionKind, element: Option<&TypeSyntax>) -> Checked<Type> {
        Ok(Type::collection(kind, element.map_or(Ok(Type::Any), |element| self.resolve_type(element))?))
    }

    /// The argument of `oclIsKindOf` and its like.
    pub(super) fn type_argument(&mut self, node: &Node) -> Checked<Type> {
        match (node.as_path(), &*node.syntax) {
            (Some(path), _) => self.named_type(path),
            (_, Syntax::Type(ty)) => self.resolve_type(ty),
            _ => Err(self.unsupported("a type that is computed", node.range)),
        }
    }

    pub(super) fn named_type(&mut self, path: &Path) -> Checked<Type> {
        match (self.standard_type(path), self.candidates(path).is_empty()) {
            (Some(ty), _) => Ok(ty),
            (_, true) => library_type(&path.name.text).ok_or_else(|| self.unknown_type(path)),
            (_, false) => Ok(self.classifier(path)?.ty(self.model)),
        }
    }

    /// Like [`Self::named_type`], but it reports nothing.
    pub(super) fn find_type(&self, path: &Path) -> Option<Type> {
        let of_model = || self.candidates(path).first().map(|classifier| classifier.ty(self.model));
        self.standard_type(path).or_else(of_model).or_else(|| library_type(&path.name.text))
    }

    /// The standard type of that name. If the model has a classifier of the same name, the escaped name means that
    /// classifier.
    fn standard_type(&self, path: &Path) -> Option<Type> {
        let of_library = path.qualifiers.iter().all(|name| matches!(name.text.as_str(), "ocl" | "oclstdlib"));
        let ty = STANDARD_TYPES.into_iter().find(|ty| of_library && self.model.bare_type_name(ty) == path.name.text)?;
        (!path.name.is_escaped() || self.candidates(path).is_empty()).then_some(ty)
    }

    /// The type of a `context` line.
    pub fn context(&mut self, path: &Path) -> Checked<Classifier> {
        if self.candidates(path).is_empty() && self.find_type(path).is_some() {
            return Err(self.unsupported(&format!("the library type `{}` as a context", path.name.text), path.range()));
        }
        self.classifier(path)
    }

    fn classifier(&mut self, path: &Path) -> Checked<Classifier> {
        let candidates = self.candidates(path);
        let Some(&found) = candidates.first() else { return Err(self.unknown_type(path)) };
        let (name, package) = found.name_and_package(self.model);
        let help = format!("`{}::{name}` is taken", self.model[package].name);
        if !self.lies_in(package, &path.qualifiers) {
            self.tolerate(format!("`{name}` is not in this package"), help, path.range());
        } else if candidates.len() > 1 {
            self.doubt(format!("several types are named `{name}`"), help, path.range());
        }
        Ok(found)
    }

    /// The nearest classifiers of that name. Where none is in the named package, one of another package may serve.
    fn candidates(&self, path: &Path) -> Vec<Classifier> {
        let named = |name: &str| Some(classifiers_named(self.model, name)).filter(|found| !found.is_empty());
        let mut found = path.name.find(named).unwrap_or_default();
        let package = |classifier: &Classifier| classifier.name_and_package(self.model).1;
        if found.iter().any(|classifier| self.lies_in(package(classifier), &path.qualifiers)) {
            found.retain(|classifier| self.lies_in(package(classifier), &path.qualifiers));
        } else if found.len() > 1 {
            found.clear();
        }
        let nearest = found.iter().map(|classifier| self.remoteness(package(classifier))).min();
        found.retain(|classifier| Some(self.remoteness(package(classifier))) == nearest);
        found
    }

    /// Orders packages: those around the text from the inside out, their subpackages, other files, built-in ones.
    fn remoteness(&self, package: PackageId) -> (bool, usize, usize) {
        let around: Vec<_> = self.site.package.iter().flat_map(|&own| enclosing_packages(self.model, own)).collect();
        let meeting = enclosing_packages(self.model, package)
            .enumerate()
            .find_map(|(down, outer)| Some((down > 0, around.iter().position(|&own| own == outer)?, down)));
        meeting.unwrap_or((true, usize::MAX, usize::from(self.model[package].file.is_none())))
    }

    /// Whether the qualifiers name the package. A first one that names no package at all is an import's alias.
    fn lies_in(&self, package: PackageId, qualifiers: &[Name]) -> bool {
        let mut around = enclosing_packages(self.model, package);
        qualifiers.iter().enumerate().rev().all(|(index, qualifier)| {
            around.next().is_some_and(|package| self.is_called(package, qualifier))
                || (index == 0 && self.may_be_alias(qualifier))
        })
    }

    fn is_called(&self, package: PackageId, name: &Name) -> bool {
        let package = &self.model[package];
        name.find(|name| (name == package.name || name == package.ns_prefix).then_some(())).is_some()
    }

    fn may_be_alias(&self, name: &Name) -> bool {
        let is_package = (0..self.model.packages.len()).any(|package| self.is_called(package.into(), name));
        self.site.aliases.contains(&name.text) || (!is_package && classifiers_named(self.model, &name.text).is_empty())
    }

    /// The package of a document's `package` line.
    pub fn package(&self, path: &Path) -> Option<PackageId> {
        let named = (0..self.model.packages.len()).map(PackageId::from).filter(|&id| self.is_called(id, &path.name));
        let lies_elsewhere = |&id: &PackageId| match self.model[id].parent {
            Some(parent) => !self.lies_in(parent, &path.qualifiers),
            None => !path.qualifiers.is_empty(),
        };
        named.min_by_key(|id| (lies_elsewhere(id), self.model[*id].file.is_none(), self.model[*id].parent.is_some()))
    }

    pub(super) fn type_names(&self) -> impl Iterator<Item = &str> {
        let of_model = classifiers(self.model).map(|classifier| classifier.name_and_package(self.model).0);
        of_model.chain(STANDARD_TYPES.map(|ty| self.model.bare_type_name(&ty)))
    }

    fn unknown_type(&mut self, path: &Path) -> Reported {
        let error = Diagnostic::error("ocl::unknown_type", format!("there is no type `{}`", path.name.text))
            .label("not found in the model")
            .suggest(&path.name.text, self.type_names());
        self.report(error, path.range())
    }
}
