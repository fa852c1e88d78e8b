//! Joins a class model with the OCL that its readers found.

mod bodies;
mod completion;
mod contexts;
mod cycles;
mod definitions;
mod naming;
mod overriding;
mod premises;
mod source_states;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::check::{Checker, Site};
use super::syntax::{NONSTANDARD, parse_document, parse_embedded, parse_query};
use super::{Body, Dialect, Spec};
use crate::model::{ClassId, ClassModel, DataTypeId, FeatureId, OperationId, Parameter, Type};
use crate::source::{Diagnostic, Severity, Snippet, Span};

/// What an expression inside a model file is for.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    Invariant(ClassId),
    DataTypeInvariant(DataTypeId),
    /// The message of the invariant of the same class and name.
    Message(ClassId),
    Precondition(OperationId),
    Postcondition(OperationId),
    /// A guard of a transition, with the parameters of its trigger.
    Guard(ClassId, Vec<Parameter>),
    /// Says that a source state of the guard just before it is active.
    SourceState(ClassId),
    Structural(ClassId),
    /// `EXPR` or `result = EXPR`.
    Body(OperationId),
    /// The value of a feature on objects of the class.
    Derivation(ClassId, FeatureId),
    /// An invariant for which the model names no class: its own `context` line must, or it has an error.
    Unplaced,
}

/// OCL inside a model file. The text may start with its own heading, such as `context A inv n:` or `pre:`.
#[derive(Clone, Debug)]
pub(crate) struct Embedded {
    pub role: Role,
    pub name: Option<String>,
    pub text: Snippet,
    pub dialect: Dialect,
}

/// The specification as far as it is built, and what was found wrong so far.
struct Compiler {
    spec: Spec,
    diagnostics: Vec<Diagnostic>,
}

impl Compiler {
    /// Runs a checker that knows the model as it is now.
    fn checking<T>(&mut self, site: &Site, check: impl FnOnce(&mut Checker) -> T) -> T {
        let mut checker = Checker::new(&self.spec.model, site, self.spec.expr_count);
        let checked = check(&mut checker);
        self.diagnostics.append(&mut checker.diagnostics);
        checked
    }

    /// The message of the first error among the diagnostics from that position on.
    fn first_error(&self, from: usize) -> String {
        let error = self.diagnostics[from..].iter().find(|found| found.severity == Severity::Error);
        error.map(|error| error.message.clone()).unwrap_or_default()
    }
}

/// Checks all the OCL, adds its `def`s to the model and marks the features that it derives.
pub(crate) fn compile(
    mut model: ClassModel,
    mut embedded: Vec<Embedded>,
    documents: Vec<Snippet>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Spec {
    model.reindex();
    let mut compiler = Compiler { spec: Spec { model, ..Spec::default() }, diagnostics: Vec::new() };
    let ties = source_states::Ties::mark(&mut embedded);
    let mut groups = Vec::new();
    for Embedded { role, name, text, dialect } in embedded {
        let is_value = matches!(role, Role::Body(_) | Role::Derivation(..));
        let document =
            in_dialect(dialect, &mut compiler.diagnostics, |found| parse_embedded(&text, dialect, is_value, found));
        groups.extend(compiler.place(document, text, dialect, &role, name));
        compiler.spec.has_use_dialect |= dialect == Dialect::Use;
    }
    for text in documents {
        let document = parse_document(&text, &mut compiler.diagnostics);
        groups.extend(compiler.place(document, text, Dialect::Eclipse, &Role::Unplaced, None));
    }
    let mut tasks = compiler.define(&mut groups);
    for group in groups {
        tasks.extend(compiler.tasks(group));
    }
    compiler.complete_model(&mut tasks);
    compiler.check_all(tasks);
    compiler.break_cycles();
    compiler.name_constraints();
    ties.tie(&mut compiler.spec);
    overriding::share_bodies(&mut compiler.spec);
    premises::attach(&mut compiler.spec);
    diagnostics.extend(in_order(compiler.diagnostics));
    compiler.spec
}

/// Drops the warnings about what Eclipse rejects, where the text is not meant for Eclipse.
fn in_dialect<T>(
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
    run: impl FnOnce(&mut Vec<Diagnostic>) -> T,
) -> T {
    let mut found = Vec::new();
    let result = run(&mut found);
    diagnostics.extend(found.into_iter().filter(|found| dialect == Dialect::Eclipse || found.code != NONSTANDARD));
    result
}

fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    diagnostics.dedup();
    diagnostics
}

/// The URIs that a Complete OCL document imports or includes.
pub(crate) fn imports(document: &Snippet) -> Vec<(String, Option<Span>)> {
    let imports = parse_document(document, &mut Vec::new()).imports;
    imports.into_iter().map(|import| (import.uri, document.span(import.range))).collect()
}

/// Checks one expression of any type. Its inputs are `self`, which is null without a context, and the variables.
///
/// A query is held to what Eclipse Pivot accepts; on a USE model it may also be in USE's dialect.
pub(crate) fn compile_query(
    spec: &Spec,
    context: Option<Type>,
    variables: &[(String, Type)],
    text: Snippet,
) -> Result<Body, Vec<Diagnostic>> {
    let package = context.as_ref().and_then(Type::as_class).map(|class| spec.model[class].package);
    let site = Site { snippet: Arc::new(text), dialect: Dialect::Eclipse, package, aliases: Arc::default() };
    match query(spec, context.clone(), variables, &site) {
        Err(_) if spec.has_use_dialect => query(spec, context, variables, &Site { dialect: Dialect::Use, ..site }),
        result => result,
    }
}

fn query(
    spec: &Spec,
    context: Option<Type>,
    variables: &[(String, Type)],
    site: &Site,
) -> Result<Body, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let body = in_dialect(site.dialect, &mut errors, |found| {
        let node = parse_query(&site.snippet, site.dialect, found)?;
        let mut checker = Checker::new(&spec.model, site, spec.expr_count);
        checker.two_states = true;
        let body = checker.body(context, variables.iter().cloned(), |checker| checker.expr(&node));
        found.append(&mut checker.diagnostics);
        body.ok()
    });
    errors.retain(|found| found.severity == Severity::Error || found.code == NONSTANDARD);
    for error in &mut errors {
        error.severity = Severity::Error;
    }
    body.filter(|_| errors.is_empty()).ok_or_else(|| in_order(errors))
}
