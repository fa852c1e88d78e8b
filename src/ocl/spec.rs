//! A class model joined with its type-checked OCL.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, BodyId, ExprId};
use crate::model::{ClassId, ClassModel, DataTypeId, FeatureId, OperationId, Parameter, Premise, PremiseKind, ids};
use crate::source::Span;

ids!(ConstraintId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ConstraintKind {
    Invariant,
    Precondition,
    Postcondition,
    Guard,
    /// A rule of the notation, such as UML's `subsets`: it holds in every valid test and is no target.
    Structural,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub kind: ConstraintKind,
    /// The class of `self`. `None` if the context is a data type or did not resolve.
    pub class: Option<ClassId>,
    /// For an invariant of a data type, where `self` is the value.
    pub data_type: Option<DataTypeId>,
    pub operation: Option<OperationId>,
    /// The body's inputs after `self`; in a postcondition `result` is the last, if the operation has one.
    pub parameters: Vec<Parameter>,
    /// The name of the context's class; with its package, if a class of the same name has a constraint of the same name.
    pub context: String,
    /// Made up if the constraint has none. `context::name` is unique.
    pub name: String,
    /// The expression as written.
    pub text: String,
    pub span: Option<Span>,
    /// The Boolean body, or the first error in it.
    pub body: Result<BodyId, String>,
    /// A String expression that explains a violation.
    pub message: Option<BodyId>,
    /// For a guard: the rule, of no class, that `self` is in a state from which the transition starts.
    pub source_state: Option<ConstraintId>,
}

impl Constraint {
    pub fn title(&self) -> String {
        format!("{}::{}", self.context, self.name)
    }

    /// `Class::name`, and then the same with ever more packages.
    pub fn spellings(&self, model: &ClassModel) -> Vec<String> {
        let Some(class) = self.class.map(|class| &model[class]) else { return vec![self.title()] };
        model.spellings(class.package, &format!("{}::{}", class.name, self.name))
    }
}

/// What gives an operation or a derived feature its value, on objects of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Implementation {
    Body(BodyId),
    /// There is OCL for it, but with an error.
    Broken,
    /// It is implemented outside the model.
    Missing,
}

impl Implementation {
    /// What is assumed in place of one that is no body.
    pub fn premise_kind(self) -> PremiseKind {
        if self == Self::Broken { PremiseKind::BrokenBody } else { PremiseKind::NoBody }
    }

    pub fn body(self) -> Option<BodyId> {
        if let Self::Body(body) = self { Some(body) } else { None }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub model: ClassModel,
    pub bodies: Vec<Body>,
    /// In the order of the sources.
    pub constraints: Vec<Constraint>,
    /// One more than the highest expression id.
    pub expr_count: usize,
    /// Whether some of the OCL is in the dialect of USE.
    pub has_use_dialect: bool,
    /// For each operation, its own body and those that override it, by the class that declares them.
    pub(super) operation_bodies: FxHashMap<OperationId, Vec<(ClassId, Implementation)>>,
    pub(super) derivations: FxHashMap<FeatureId, Vec<(ClassId, Implementation)>>,
    /// The words of all the OCL that has an error.
    pub(super) broken_words: FxHashSet<String>,
    pub(super) premises: FxHashMap<ExprId, Vec<Premise>>,
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

impl Index<BodyId> for Spec {
    type Output = Body;

    fn index(&self, id: BodyId) -> &Body {
        &self.bodies[id.index()]
    }
}

impl Index<ConstraintId> for Spec {
    type Output = Constraint;

    fn index(&self, id: ConstraintId) -> &Constraint {
        &self.constraints[id.index()]
    }
}

impl Spec {
    pub fn constraint_ids(&self) -> impl Iterator<Item = ConstraintId> + use<> {
        (0..self.constraints.len()).map(ConstraintId::from)
    }

    pub fn has_premises(&self) -> bool {
        !self.premises.is_empty() || !self.model.assumptions.is_empty()
    }

    /// What was assumed about this one node, not counting its operands or the bodies that it calls.
    pub fn premises_of(&self, expr: ExprId) -> &[Premise] {
        self.premises.get(&expr).map_or(&[], Vec::as_slice)
    }

    /// Every implementation that a call of the operation can be dispatched to, with the class that declares it.
    pub fn operation_bodies(&self, operation: OperationId) -> &[(ClassId, Implementation)] {
        self.operation_bodies.get(&operation).map_or(&[], Vec::as_slice)
    }

    /// Every derivation of the feature, with the class that declares it.
    pub fn derivations(&self, feature: FeatureId) -> &[(ClassId, Implementation)] {
        self.derivations.get(&feature).map_or(&[], Vec::as_slice)
    }

    /// The bodies that OCL with an error may call, as far as its words tell.
    pub fn named_by_broken_ocl(&self) -> impl Iterator<Item = BodyId> {
        let is_named =
            |name: &str| !self.broken_words.is_empty() && words(name).all(|word| self.broken_words.contains(word));
        let operations = self.operation_bodies.iter().map(|(&id, bodies)| (&self.model[id].name, bodies));
        let all = operations.chain(self.derivations.iter().map(|(&id, bodies)| (&self.model[id].name, bodies)));
        all.filter(move |(name, _)| is_named(name)).flat_map(|(_, bodies)| bodies).filter_map(|(_, it)| it.body())
    }

    /// Of `operation_bodies` or `derivations`, the one that applies to an object of the class.
    pub fn dispatch(&self, candidates: &[(ClassId, Implementation)], class: ClassId) -> Implementation {
        let declared_by = |ancestor: &ClassId| candidates.iter().find(|(owner, _)| owner == ancestor);
        self.model.lineage(class).iter().find_map(declared_by).map_or(Implementation::Missing, |&(_, found)| found)
    }
}
