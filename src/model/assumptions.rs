//! What a reader takes for granted where a model does not say, or says what cannot be lowered.
//!
//! Tests keep to an assumption. No proof may rest on one.

use super::{ClassId, ClassModel, DataTypeId, EnumId, FeatureId, OperationId, Shape};

/// The part of the model that may allow more than it was read to allow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assumed {
    Value(FeatureId),
    Result(OperationId),
    Postconditions(OperationId),
    Literals(EnumId),
    Range(DataTypeId),
    /// That at most one of the states, which are these literals, is active.
    ExclusiveStates(EnumId),
    /// That no object is of two of these classes.
    DisjointClasses(Vec<ClassId>),
    /// The structural rule of this class and name.
    Rule(ClassId, &'static str),
}

#[derive(Clone, Debug)]
pub(crate) struct Assumption {
    pub subject: Assumed,
    /// Follows "it is assumed that", and ends in what the user can do.
    pub text: String,
}

impl ClassModel {
    pub fn assume(&mut self, subject: Assumed, text: String) {
        self.assumptions.push(Assumption { subject, text });
    }

    /// The assumption from which the values of a shape have their range.
    pub fn assumed_range(&self, shape: &Shape) -> Option<&Assumption> {
        let subject = Assumed::Range(shape.data_type?);
        self.assumptions.iter().find(|assumption| assumption.subject == subject)
    }
}
