//! Works out what each clause is about, from its `context` line or its place in the model.

use std::sync::Arc;

use super::{Compiler, Role};
use crate::model::{ClassId, DataTypeId, FeatureId, OperationId, Parameter};
use crate::ocl::check::Site;
use crate::ocl::lookup::Classifier;
use crate::ocl::syntax::{Clause, ClauseKind, Document, Heading, Name, Path, Section, Signature};
use crate::ocl::{ConstraintKind, Dialect};
use crate::source::{Diagnostic, Snippet, TextRange};

/// Clauses that share a context.
pub(super) struct Group {
    pub site: Site,
    pub subject: Subject,
    /// The operation or property that the `context` line names, which a `def` may yet have to declare.
    pub member: Option<(Name, Signature)>,
    pub variables: Vec<Name>,
    pub clauses: Vec<Clause>,
}

#[derive(Clone)]
pub(super) enum Subject {
    Class(ClassId),
    DataType(DataTypeId),
    /// An operation as seen from a class, and its parameters under the names that the text uses.
    Operation(ClassId, OperationId, Vec<Parameter>),
    Feature(ClassId, FeatureId),
    Guard(ClassId, Vec<Parameter>),
    Structural(ClassId),
    Message(ClassId),
    Unresolved {
        context: String,
        error: String,
    },
}

impl Subject {
    pub fn class(&self) -> Option<ClassId> {
        match *self {
            Self::Class(class)
            | Self::Operation(class, ..)
            | Self::Feature(class, _)
            | Self::Guard(class, _)
            | Self::Structural(class)
            | Self::Message(class) => Some(class),
            Self::DataType(_) | Self::Unresolved { .. } => None,
        }
    }
}

/// One expression to check.
pub(super) struct Task {
    pub site: Site,
    pub subject: Subject,
    pub purpose: Purpose,
    pub variables: Vec<Name>,
    pub clause: Clause,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Constraint(ConstraintKind),
    Message,
    /// The body of an operation or the derivation of a feature.
    Value,
    /// A `def` that does not say its type.
    UntypedValue,
    /// A precondition that can only be meant as a body.
    StrayBody,
    /// The first value of a feature that can change afterwards, which says nothing about a test.
    Initial,
}

impl Compiler {
    /// `role` and `name` hold for the clauses that do not say otherwise.
    pub(super) fn place(
        &mut self,
        document: Document,
        text: Snippet,
        dialect: Dialect,
        role: &Role,
        name: Option<String>,
    ) -> Vec<Group> {
        let aliases = document.imports.iter().filter_map(|import| Some(import.alias.as_ref()?.text.clone())).collect();
        let site = Site { snippet: Arc::new(text), dialect, package: None, aliases };
        let sections = document.sections.into_iter();
        let mut groups: Vec<Group> = sections.filter_map(|section| self.group(section, site.clone(), role)).collect();
        for clause in groups.iter_mut().flat_map(|group| &mut group.clauses) {
            self.diagnostics.extend(clause.body.as_ref().err().cloned());
            if let Some(text) = name.clone().filter(|name| !name.is_empty() && clause.name.is_none()) {
                clause.name = Some(Name { text, range: clause.range });
            }
            if matches!(clause.kind, ClauseKind::Bare) {
                clause.kind = clause_kind(role);
            }
        }
        groups
    }

    fn group(&mut self, section: Section, mut site: Site, role: &Role) -> Option<Group> {
        let given = self.subject_of(role);
        let model = &self.spec.model;
        site.package = match &given {
            Some(Subject::DataType(id)) => Some(model[*id].package),
            _ => given.as_ref().and_then(Subject::class).map(|class| model[class].package),
        };
        if let Some(path) = &section.package {
            site.package = self.checking(&site, |checker| checker.package(path)).or(site.package);
        }
        let (subject, member, variables) = match section.heading {
            Heading::Absent => {
                let first = section.clauses.first()?.range;
                (given.unwrap_or_else(|| self.without_context(&site, first)), None, Vec::new())
            }
            Heading::Broken(context, error) => (self.unresolved(context, error), None, Vec::new()),
            Heading::Context { variables, path, signature } => {
                let (subject, member) = self.heading(&site, path, signature, &section.clauses, given);
                (subject, member, variables)
            }
        };
        if section.package.is_none() || site.package.is_none() {
            site.package = subject.class().map(|class| self.spec.model[class].package).or(site.package);
        }
        Some(Group { site, subject, member, variables, clauses: section.clauses })
    }

    fn subject_of(&self, role: &Role) -> Option<Subject> {
        Some(match role {
            Role::Invariant(class) => Subject::Class(*class),
            Role::DataTypeInvariant(id) => Subject::DataType(*id),
            Role::Message(class) => Subject::Message(*class),
            Role::Precondition(id) | Role::Postcondition(id) | Role::Body(id) => {
                let operation = &self.spec.model[*id];
                Subject::Operation(operation.owner, *id, operation.parameters.clone())
            }
            Role::Guard(class, parameters) => Subject::Guard(*class, parameters.clone()),
            Role::Structural(class) | Role::SourceState(class) => Subject::Structural(*class),
            Role::Derivation(class, feature) => Subject::Feature(*class, *feature),
            Role::Unplaced => return None,
        })
    }

    fn heading(
        &mut self,
        site: &Site,
        path: Path,
        signature: Signature,
        clauses: &[Clause],
        given: Option<Subject>,
    ) -> (Subject, Option<(Name, Signature)>) {
        let of_member = |clause: &Clause| !matches!(clause.kind, ClauseKind::Invariant | ClauseKind::Def { .. });
        let has_signature = signature.parameters.is_some() || signature.ty.is_some();
        match (path.parent(), given) {
            (Some(owner), _) if has_signature || clauses.iter().any(of_member) => {
                (self.owner(site, &owner), Some((path.name, signature)))
            }
            (None, Some(given)) if has_signature && given.class().is_some() => (given, Some((path.name, signature))),
            (_, given) => match (self.owner(site, &path), given) {
                (Subject::Class(class), Some(given)) if given.class() == Some(class) => (given, None),
                (named, _) => (named, None),
            },
        }
    }

    fn owner(&mut self, site: &Site, path: &Path) -> Subject {
        let (context, before) = (path.name.text.clone(), self.diagnostics.len());
        match self.checking(site, |checker| checker.context(path)) {
            Ok(Classifier::Class(class)) => Subject::Class(class),
            Ok(Classifier::DataType(id)) => Subject::DataType(id),
            Ok(Classifier::Enum(_)) => {
                let error = Diagnostic::error("ocl::unsupported", "an enumeration as a context is not supported");
                self.unresolved(context, error.at(site.snippet.span(path.range())))
            }
            Err(_) => Subject::Unresolved { context, error: self.first_error(before) },
        }
    }

    fn without_context(&mut self, site: &Site, range: TextRange) -> Subject {
        let error = Diagnostic::error("ocl::no_context", "this constraint belongs to no class")
            .help("move it into a class, or start it with `context Class inv:`");
        self.unresolved(String::new(), error.at(site.snippet.span(range)))
    }

    pub(super) fn unresolved(&mut self, context: String, error: Diagnostic) -> Subject {
        let subject = Subject::Unresolved { context, error: error.message.clone() };
        self.diagnostics.push(error);
        subject
    }

    /// The group's clauses but for its `def`s, which are taken out before.
    pub(super) fn tasks(&mut self, group: Group) -> Vec<Task> {
        let Group { site, mut subject, member, variables, clauses } = group;
        if let (Some(class), Some((name, signature))) = (subject.class(), member) {
            subject = self.member_subject(&site, class, &name, &signature, &clauses);
        }
        let task = |clause: Clause| {
            let (subject, purpose) = self.purpose(&site, &subject, &clause);
            Task { site: site.clone(), subject, purpose, variables: variables.clone(), clause }
        };
        clauses.into_iter().map(task).collect()
    }

    fn purpose(&mut self, site: &Site, subject: &Subject, clause: &Clause) -> (Subject, Purpose) {
        let purpose = match (&clause.kind, subject) {
            (_, Subject::Message(_)) => Purpose::Message,
            (_, Subject::Guard(..)) => Purpose::Constraint(ConstraintKind::Guard),
            (_, Subject::Structural(_)) => Purpose::Constraint(ConstraintKind::Structural),
            (ClauseKind::Invariant, _) => Purpose::Constraint(ConstraintKind::Invariant),
            (ClauseKind::Precondition, _) => Purpose::Constraint(ConstraintKind::Precondition),
            (ClauseKind::Postcondition, _) => Purpose::Constraint(ConstraintKind::Postcondition),
            (ClauseKind::Init, _) => Purpose::Initial,
            _ => Purpose::Value,
        };
        let needs = match (purpose, subject) {
            (
                Purpose::Constraint(ConstraintKind::Invariant),
                Subject::Operation(class, ..) | Subject::Feature(class, _),
            ) => {
                return (Subject::Class(*class), purpose);
            }
            (_, Subject::Unresolved { .. }) | (Purpose::Value | Purpose::Initial, Subject::Feature(..)) => None,
            (Purpose::Initial, _) => Some("a property, as in `context Class::property`"),
            (_, Subject::Operation(..)) => None,
            (Purpose::Value, _) => Some("an operation or a property, as in `context Class::operation()`"),
            (Purpose::Constraint(ConstraintKind::Precondition | ConstraintKind::Postcondition), _) => {
                Some("an operation, as in `context Class::operation()`")
            }
            _ => None,
        };
        let Some(needs) = needs else { return (subject.clone(), purpose) };
        let error = Diagnostic::error("ocl::no_context", "this clause does not fit its context")
            .help(format!("its context must be {needs}"));
        (self.unresolved(self.context_name(subject), error.at(site.snippet.span(clause.range))), purpose)
    }

    pub(super) fn context_name(&self, subject: &Subject) -> String {
        match subject {
            Subject::DataType(id) => self.spec.model[*id].name.clone(),
            Subject::Unresolved { context, .. } => context.clone(),
            _ => subject.class().map(|class| self.spec.model[class].name.clone()).unwrap_or_default(),
        }
    }
}

fn clause_kind(role: &Role) -> ClauseKind {
    match role {
        Role::Precondition(_) => ClauseKind::Precondition,
        Role::Postcondition(_) => ClauseKind::Postcondition,
        Role::Body(_) => ClauseKind::Body,
        Role::Derivation(..) => ClauseKind::Derive,
        _ => ClauseKind::Invariant,
    }
}
