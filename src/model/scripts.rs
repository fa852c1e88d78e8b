//! The parts of a USE model that only a script runs. No constraint depends on them.

use super::{FeatureId, OperationId};
use crate::source::Span;

/// Each as its text, and the place of that in the model's file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scripts {
    /// The `init` expressions that are no literals.
    pub initial_values: Vec<(FeatureId, String, Span)>,
    /// Imperative bodies, from `begin` to `end`.
    pub bodies: Vec<(OperationId, String, Span)>,
}

impl Scripts {
    pub fn initial_value(&self, feature: FeatureId) -> Option<(&str, Span)> {
        self.initial_values.iter().find(|(own, ..)| *own == feature).map(|(_, text, span)| (text.as_str(), *span))
    }

    pub fn body(&self, operation: OperationId) -> Option<(&str, Span)> {
        self.bodies.iter().find(|(own, ..)| *own == operation).map(|(_, text, span)| (text.as_str(), *span))
    }
}
