//! The evaluator: the only witness of what a constraint gives on an object model.

use super::{Body, Expr, ExprId, Spec};
use crate::model::{FeatureId, ObjectId, Place, State, Value};

/// The values of a body's variables, by [`VarId`](super::VarId).
pub(crate) type Frame = smallvec::SmallVec<[Value; 6]>;

impl Body {
    /// A frame that starts with these inputs.
    pub fn frame(&self, inputs: impl IntoIterator<Item = Value>) -> Frame {
        let mut frame: Frame = inputs.into_iter().collect();
        frame.resize(self.variables.len(), Value::Null);
        frame
    }
}

/// What happened during evaluation that the value does not show. Flags stay set until the caller clears them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Incidents {
    /// The limit that cut evaluation short. The value then means nothing.
    pub limit: Option<&'static str>,
    /// It met an operation with no body, or a feature that is implemented elsewhere.
    pub no_body: bool,
    /// It met a body or derivation that has an error.
    pub broken_body: bool,
    /// The value may rest on a quirk of Eclipse or on a rounded quotient.
    pub quirk: bool,
    /// The value may rest on the order of a Set or Bag, which another engine is free to choose otherwise.
    pub unordered: bool,
}

/// Evaluation arrived at a watched expression.
#[derive(Clone, Debug)]
pub(crate) struct Hit {
    pub expr: ExprId,
    pub frame: Frame,
    /// The calls and derived properties through which it came, outermost first.
    pub calls: Vec<ExprId>,
    /// It came through an `@pre`, so the expression sees the state before.
    pub in_before: bool,
}

/// Holds no object model, so one evaluator serves while the model is edited between its calls.
pub(crate) struct Evaluator<'s> {
    pub spec: &'s Spec,
    pub incidents: Incidents,
    /// If present, every place that is read is appended, with repeats.
    pub reads: Option<Vec<Place>>,
    /// Sorted. Each arrival at one of these expressions is appended to `hits`.
    pub watched: Vec<ExprId>,
    pub hits: Vec<Hit>,
    /// The steps that one call of `eval` may take.
    pub step_limit: u64,
    /// The steps taken so far, over all calls.
    pub steps: u64,
}

impl<'s> Evaluator<'s> {
    pub fn new(spec: &'s Spec) -> Self {
        todo!()
    }

    /// Evaluates any subexpression of a body, in a frame of that body. Inner `let`s and loops write to the frame.
    pub fn eval(&mut self, state: State<'_>, expr: &Expr, frame: &mut [Value]) -> Value {
        todo!()
    }

    /// The value of a stored or derived feature.
    pub fn property(&mut self, state: State<'_>, object: ObjectId, feature: FeatureId) -> Value {
        todo!()
    }
}
