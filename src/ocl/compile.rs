//! Joins a class model with the OCL that its readers found.

use super::{Body, Spec};
use crate::model::{ClassId, ClassModel, DataTypeId, FeatureId, OperationId, Parameter, Type};
use crate::source::{Diagnostic, Snippet, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    Eclipse,
    Use,
}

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

/// Checks all the OCL, adds its `def`s to the model and marks the features that it derives.
pub(crate) fn compile(
    model: ClassModel,
    embedded: Vec<Embedded>,
    documents: Vec<Snippet>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Spec {
    todo!()
}

/// The URIs that a Complete OCL document imports or includes.
pub(crate) fn imports(document: &Snippet) -> Vec<(String, Option<Span>)> {
    todo!()
}

/// Checks one expression of any type. Its inputs are `self`, which is null without a context, and the variables.
pub(crate) fn compile_query(
    spec: &Spec,
    context: Option<Type>,
    variables: &[(String, Type)],
    text: Snippet,
) -> Result<Body, Vec<Diagnostic>> {
    todo!()
}
