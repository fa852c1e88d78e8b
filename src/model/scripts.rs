//! What running a script needs of a USE model, beyond its classes.

use super::{FeatureId, OperationId};
use crate::source::Span;

/// Code is kept as its text, with the place of that in the model's file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scripts {
    /// The `init` expressions that are no literals.
    pub initial_values: Vec<(FeatureId, String, Span)>,
    /// Imperative bodies, from `begin` to `end`.
    pub bodies: Vec<(OperationId, String, Span)>,
    /// Attributes of a collection type, each with the Boolean attribute that says whether it is undefined.
    pub undefined_flags: Vec<(FeatureId, FeatureId)>,
}

impl Scripts {
    pub fn undefined_flag(&self, collection: FeatureId) -> Option<FeatureId> {
        self.undefined_flags.iter().find(|(own, _)| *own == collection).map(|&(_, flag)| flag)
    }

    pub fn initial_value(&self, feature: FeatureId) -> Option<(&str, Span)> {
        self.initial_values.iter().find(|(own, ..)| *own == feature).map(|(_, text, span)| (text.as_str(), *span))
    }

    pub fn body(&self, operation: OperationId) -> Option<(&str, Span)> {
        self.bodies.iter().find(|(own, ..)| *own == operation).map(|(_, text, span)| (text.as_str(), *span))
    }
}
