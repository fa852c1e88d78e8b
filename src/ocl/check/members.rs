//! Finds what a name means on a type, and says what went wrong where it means nothing.

use super::typing::{innermost, overlaps};
use super::{Checker, Reported};
use crate::model::{ClassId, FeatureId, OperationId, Type};
use crate::ocl::Dialect;
use crate::ocl::library::{LOOPS, SIGNATURES, SYNONYMS, Signature, TYPE_OPERATIONS, Takes, UNSUPPORTED, meaning};
use crate::ocl::lookup::{is_navigable_backwards, way_back};
use crate::ocl::syntax::{Member, Name, Node, Path};
use crate::ocl::{LoopOp, TypeOp, VarId};
use crate::source::Diagnostic;

pub(super) enum Meaning {
    Feature(FeatureId),
    /// The links of an association class, as in `Job[role]`.
    Links(FeatureId),
    /// One-way references that lead here from the class of that name.
    Opposites(Vec<FeatureId>),
    TuplePart(String, Type),
    TypeName,
    /// The overloads, nearest first.
    Operations(Vec<OperationId>),
    Library(Vec<&'static Signature>),
    TypeOperation(TypeOp),
    Loop(LoopOp),
    Iterate,
    InState,
    /// USE's `isDefined`.
    IsDefined,
    AllContents,
    /// `allInstances` of a type that is computed.
    Instances,
}

/// A meaning, with the spelling that OCL has for it if the text has another.
pub(super) struct Found {
    pub meaning: Meaning,
    pub proper: Option<String>,
    /// The subtype that has the member, to which the source must be cast.
    pub cast: Option<Type>,
}

impl Found {
    pub fn is_opposite(&self) -> bool {
        matches!(self.meaning, Meaning::Opposites(_))
    }
}

impl Checker<'_> {
    /// What the member means on a value of the type itself, with no `collect` and no conversion to a set.
    pub(super) fn find(&self, ty: &Type, member: &Member) -> Option<Found> {
        self.find_exactly(ty, member).or_else(|| self.find_loosely(ty, member))
    }

    /// Looks for the member in the declared types of variables that are narrower than their values: in that of `var`,
    /// or without `var` in those of all such variables in the body.
    pub(super) fn find_narrowed(&self, ty: &Type, member: &Member, var: Option<VarId>) -> Option<Found> {
        let promised = self.narrowed.iter().rev().filter(|(declared, _)| var.is_none_or(|var| var == *declared));
        promised
            .map(|(_, declared)| innermost(declared))
            .filter(|narrow| !ty.is_collection() && (var.is_some() || overlaps(self.model, ty, narrow)))
            .find_map(|narrow| Some(Found { cast: Some(narrow.clone()), ..self.find_exactly(narrow, member)? }))
    }

    /// The most general classes that have the member, of those that an object of the type can be of.
    fn heirs_with(&self, ty: &Type, member: &Member) -> Vec<ClassId> {
        let declares = |&class: &ClassId| match self
            .find_exactly(&Type::Class(class), member)
            .map(|found| found.meaning)
        {
            Some(Meaning::Feature(feature)) => self.model[feature].owner == class,
            Some(Meaning::Operations(overloads)) => overloads.last().is_some_and(|&top| self.model[top].owner == class),
            _ => false,
        };
        self.model.class_ids().filter(|&class| overlaps(self.model, ty, &Type::Class(class))).filter(declares).collect()
    }

    /// If exactly one subclass has the member, casts to that subclass and warns. This is needed where a generic type
    /// has lost its argument.
    pub(super) fn find_in_heir(&mut self, ty: &Type, member: &Member) -> Option<Found> {
        let [heir] = self.heirs_with(ty, member)[..] else { return None };
        let (heir, message) = (Type::Class(heir), format!("`{}` has no `{}`", self.show(ty), member.name()));
        let help = format!(
            "it is read as `oclAsType({}).{}`, which is invalid on other objects",
            self.show(&heir),
            member.name()
        );
        self.tolerate(message, help, member.path.range());
        Some(Found { cast: Some(heir.clone()), ..self.find_exactly(&heir, member)? })
    }

    pub(super) fn find_exactly(&self, ty: &Type, member: &Member) -> Option<Found> {
        let ty = &self.viewed_as(ty, member)?;
        let meaning = member.path.name.find(|name| match member.arguments {
            Some(_) => self.operation(ty, name, member.values().len()),
            None => self.property(ty, name, member.qualifiers.first().and_then(Node::as_path)),
        })?;
        Some(Found { meaning, proper: None, cast: None })
    }

    /// In `self.Vehicle::weight` the search starts at `Vehicle`.
    fn viewed_as(&self, ty: &Type, member: &Member) -> Option<Type> {
        match member.path.parent() {
            Some(owner) => self.find_type(&owner).filter(|owner| super::conforms(self.model, ty, owner)),
            None => Some(ty.clone()),
        }
    }

    /// Tries a call with no parentheses, a synonym, and an opposite whose name starts in lower case.
    pub(super) fn find_loosely(&self, ty: &Type, member: &Member) -> Option<Found> {
        let (ty, name) = (&self.viewed_as(ty, member)?, member.name());
        let found = |meaning, proper| Some(Found { meaning, proper: Some(proper), cast: None });
        if member.arguments.is_none()
            && let Some((meaning, proper)) = ty.as_class().and_then(|class| self.opposite_in_any_case(class, name))
        {
            return found(meaning, proper);
        }
        let name = meaning(&SYNONYMS, name).unwrap_or(name);
        if name == "isDefined" {
            return found(Meaning::IsDefined, "oclIsUndefined() = false".to_owned());
        }
        let proper = format!("{name}({})", if member.values().is_empty() { "" } else { ".." });
        let meaning = self.operation(ty, name, member.values().len())?;
        let needs_arguments = match &meaning {
            Meaning::Operations(overloads) => overloads.iter().all(|&id| !self.model[id].parameters.is_empty()),
            Meaning::Library(overloads) => overloads.iter().all(|signature| !signature.parameters.is_empty()),
            other => !matches!(other, Meaning::AllContents),
        };
        if member.arguments.is_none() && needs_arguments { None } else { found(meaning, proper) }
    }

    fn property(&self, ty: &Type, name: &str, role: Option<&Path>) -> Option<Meaning> {
        match ty {
            Type::Class(class) => {
                let links = role.and_then(|role| match self.site.dialect {
                    Dialect::Eclipse => self.model.feature_by_class_name(*class, name, Some(&role.name.text)),
                    Dialect::Use => self.model.links_from_role(*class, name, &role.name.text),
                });
                let feature = || {
                    self.model
                        .feature_named(*class, name)
                        .or_else(|| self.model.feature_by_class_name(*class, name, None))
                };
                links
                    .map(Meaning::Links)
                    .or_else(|| feature().map(Meaning::Feature))
                    .or_else(|| {
                        let opposites = self.opposites(*class, |owner| owner == name);
                        (!opposites.is_empty()).then_some(Meaning::Opposites(opposites))
                    })
                    .or_else(|| self.library_property(ty, name))
            }
            Type::Tuple(parts) => {
                parts.iter().find(|part| part.0 == name).map(|part| Meaning::TuplePart(part.0.clone(), part.1.clone()))
            }
            Type::Meta(_) => (name == "name").then_some(Meaning::TypeName),
            _ => self.library_property(ty, name),
        }
    }

    /// Pivot has these both with and without parentheses.
    fn library_property(&self, ty: &Type, name: &str) -> Option<Meaning> {
        if matches!(name, "oclContainer" | "oclContents") { self.library_operation(ty, name) } else { None }
    }

    fn opposites(&self, class: ClassId, is_called: impl Fn(&str) -> bool) -> Vec<FeatureId> {
        let leads_here = |&id: &FeatureId| {
            let feature = &self.model[id];
            is_navigable_backwards(feature)
                && feature.target().is_some_and(|target| self.model.conforms(class, target))
                && is_called(way_back(self.model, id))
        };
        self.model.feature_ids().filter(leads_here).collect()
    }

    fn opposite_in_any_case(&self, class: ClassId, name: &str) -> Option<(Meaning, String)> {
        let opposites = self.opposites(class, |owner| owner.eq_ignore_ascii_case(name));
        let proper = way_back(self.model, *opposites.first()?).to_owned();
        Some((Meaning::Opposites(opposites), proper))
    }

    /// An operation of the model hides one of the library, unless only the latter takes so many arguments.
    fn operation(&self, ty: &Type, name: &str, arity: usize) -> Option<Meaning> {
        let declared = ty.as_class().map(|class| self.operations_named(class, name)).unwrap_or_default();
        let hides = |&id: &OperationId| {
            let operation = &self.model[id];
            let built_in = self.model[self.model[operation.owner].package].file.is_none() && name.starts_with('e');
            operation.parameters.len() == arity && !built_in
        };
        let library = if declared.iter().any(hides) { None } else { self.library_operation(ty, name) };
        library.or_else(|| (!declared.is_empty()).then_some(Meaning::Operations(declared)))
    }

    fn library_operation(&self, ty: &Type, name: &str) -> Option<Meaning> {
        let overloads: Vec<_> = self.signatures(ty).filter(|signature| signature.name == name).collect();
        match name {
            _ if !overloads.is_empty() => Some(Meaning::Library(overloads)),
            "iterate" if ty.is_collection() => Some(Meaning::Iterate),
            "oclIsInState" if ty.as_class().is_some() => Some(Meaning::InState),
            "allInstances" if matches!(ty, Type::Meta(_)) => Some(Meaning::Instances),
            "eAllContents" if Takes::Object.admits(ty) => Some(Meaning::AllContents),
            _ => match meaning(&TYPE_OPERATIONS, name) {
                Some(op) => (ty.is_collection() || !op.is_for_collections()).then_some(Meaning::TypeOperation(op)),
                None => meaning(&LOOPS, name).filter(|_| ty.is_collection()).map(Meaning::Loop),
            },
        }
    }

    fn signatures(&self, ty: &Type) -> impl Iterator<Item = &'static Signature> {
        SIGNATURES.iter().filter(move |signature| match ty {
            Type::Void | Type::Invalid => !signature.is_for_collections(),
            _ => signature.source.admits(ty),
        })
    }

    /// Nearest first.
    pub(super) fn operations_named(&self, class: ClassId, name: &str) -> Vec<OperationId> {
        let mut named: Vec<_> =
            self.model.all_operations(class).iter().copied().filter(|&id| self.model[id].name == name).collect();
        named.sort_by_key(|&id| self.model.lineage(class).iter().position(|&owner| owner == self.model[id].owner));
        named
    }

    fn member_names(&self, ty: &Type, operations: bool) -> Vec<&str> {
        let mut names = Vec::new();
        match (ty, operations) {
            (Type::Class(class), false) => {
                names.extend(self.model.all_features(*class).iter().map(|&id| self.model[id].name.as_str()));
            }
            (Type::Class(class), true) => {
                names.extend(self.model.all_operations(*class).iter().map(|&id| self.model[id].name.as_str()));
                names.push("oclIsInState");
            }
            (Type::Collection(..), true) => names.extend(LOOPS.map(|(name, _)| name).into_iter().chain(["iterate"])),
            _ => {}
        }
        if operations {
            names.extend(self.signatures(ty).map(|signature| signature.name));
            names.extend(TYPE_OPERATIONS.map(|(name, _)| name));
        }
        names
    }

    pub(super) fn unknown_member(&mut self, ty: &Type, member: &Member) -> Reported {
        let (name, called) = (member.name(), member.arguments.is_some());
        if called && UNSUPPORTED.contains(&name) {
            return self.unsupported(&format!("the operation `{name}`"), member.path.range());
        }
        let (code, what) =
            if called { ("ocl::unknown_operation", "operation") } else { ("ocl::unknown_property", "property") };
        let owner = match (member.arrow, ty.is_collection()) {
            (true, true) => ty.clone(),
            (true, false) => Type::collection(crate::model::CollectionKind::Set, ty.clone()),
            (false, _) => innermost(ty).clone(),
        };
        let mut error = Diagnostic::error(code, format!("`{}` has no {what} `{name}`", self.show(&owner)))
            .label(format!("not found in `{}`", self.show(&owner)))
            .suggest(name, self.member_names(&owner, called));
        let heirs: Vec<_> = self
            .heirs_with(&owner, member)
            .into_iter()
            .take(3)
            .map(|heir| format!("`oclAsType({})`", self.model[heir].name))
            .collect();
        if !heirs.is_empty() {
            error = error.help(format!("a subclass has it: cast with {}", heirs.join(" or ")));
        } else if called && owner.as_class().is_some_and(|class| self.model.feature_named(class, name).is_some()) {
            error = error.help(format!("`{name}` is a property: drop the parentheses"));
        }
        self.report(error, member.path.range())
    }

    pub(super) fn unknown_name(&mut self, name: &Name, called: bool) -> Reported {
        let sources = self.sources();
        let types = sources.iter().map(|var| &self.variables[var.index()].ty);
        let mut known: Vec<&str> = types.clone().flat_map(|ty| self.member_names(ty, called)).collect();
        if !called {
            known.extend(self.scope.iter().filter_map(|binding| binding.name.as_deref()).chain(self.type_names()));
            known.extend(["true", "false", "null", "invalid"]);
        }
        let places: Vec<String> = types.map(|ty| format!("`{}`", self.show(ty))).collect();
        let error = match called {
            true => Diagnostic::error("ocl::unknown_operation", format!("there is no operation `{}`", name.text)),
            false => {
                Diagnostic::error("ocl::unknown_name", format!("there is no variable or property `{}`", name.text))
            }
        };
        let label =
            if places.is_empty() { "not declared".to_owned() } else { format!("not found in {}", places.join(" or ")) };
        let error = error.label(label).suggest(&name.text, known);
        self.report(error, name.range)
    }
}
