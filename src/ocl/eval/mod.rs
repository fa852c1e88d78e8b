//! The evaluator: the only witness of what a constraint gives on an object model.

mod cache;
mod calls;
mod collections;
mod library;
mod limits;
mod loops;
mod navigate;
mod numbers;
mod shortcuts;
mod strings;
#[cfg(test)]
mod tests;
mod truth;
mod types;
mod walk;

use super::{Body, Expr, ExprId, Spec};
use crate::model::{About, FeatureId, ObjectId, Place, PremiseKind, PremiseSet, State, Value};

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
    /// What the value may rest on. Missing bodies are always noted, and the rest if the evaluator is asked to.
    pub premises: PremiseSet,
    /// The value may rest on a quirk of Eclipse or on a rounded quotient.
    pub quirk: bool,
    /// The value may rest on the order of a Set or Bag, which another engine is free to choose otherwise.
    pub unordered: bool,
}

impl Incidents {
    /// It met an operation with no body, or a feature that is implemented elsewhere.
    pub fn no_body(&self) -> bool {
        self.premises.contains(PremiseKind::NoBody)
    }

    /// It met a body or derivation that has an error.
    pub fn broken_body(&self) -> bool {
        self.premises.contains(PremiseKind::BrokenBody)
    }

    pub fn merge(&mut self, other: Self) {
        self.limit = self.limit.or(other.limit);
        self.premises.merge(&other.premises);
        self.quirk |= other.quirk;
        self.unordered |= other.unordered;
    }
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
    /// Whether the premises on each expression are noted as incidents, which takes the slower walk.
    pub notes_premises: bool,
    /// The steps that one call of `eval` may take.
    pub step_limit: u64,
    /// The steps taken so far, over all calls.
    pub steps: u64,
    /// How deep operations and derived properties may call each other.
    pub depth_limit: usize,
    /// The value of `steps` at which this evaluation ends; 0 once any limit is hit, which unwinds it.
    last_step: u64,
    is_watching: bool,
    /// Neither watching nor in a postcondition, so that a stored value can be read with no more ado.
    may_peek: bool,
    /// Watching or caching, so that the plain walk pays one test for both.
    is_instrumented: bool,
    stack: calls::CallStack,
    cache: Option<Box<cache::Cache<'s>>>,
    /// Shared, to save an allocation.
    empty_set: Option<Value>,
}

impl<'s> Evaluator<'s> {
    pub fn new(spec: &'s Spec) -> Self {
        Self {
            spec,
            incidents: Incidents::default(),
            reads: None,
            watched: Vec::new(),
            hits: Vec::new(),
            notes_premises: false,
            step_limit: limits::MAX_STEPS,
            steps: 0,
            depth_limit: limits::MAX_CALL_DEPTH,
            last_step: 0,
            is_watching: false,
            may_peek: false,
            is_instrumented: false,
            stack: calls::CallStack::default(),
            cache: None,
            empty_set: None,
        }
    }

    /// An evaluator for one large object model that does not change between calls.
    /// It remembers extents and costly results, and looks up equal keys in an index. With `reads` or `watched`
    /// set, or a state before, it does none of that.
    pub fn for_unchanging(spec: &'s Spec) -> Self {
        Self { cache: Some(Box::new(cache::Cache::new(spec))), ..Self::new(spec) }
    }

    /// Evaluates any subexpression of a body, in a frame of that body. Inner `let`s and loops write to the frame.
    pub fn eval(&mut self, state: State<'_>, expr: &Expr, frame: &mut [Value]) -> Value {
        self.begin(&state);
        let value = self.value(&state, expr, frame);
        if self.is_cut_short() { Value::Invalid } else { value }
    }

    /// The value of a stored or derived feature.
    pub fn property(&mut self, state: State<'_>, object: ObjectId, feature: FeatureId) -> Value {
        self.begin(&state);
        let value = self.feature_of(&state, object, feature, None).into_owned();
        if self.is_cut_short() { Value::Invalid } else { value }
    }

    #[inline]
    fn begin(&mut self, state: &State<'_>) {
        self.last_step = self.steps.saturating_add(self.step_limit).max(1);
        self.is_watching = !self.watched.is_empty() || (self.notes_premises && !self.spec.premises.is_empty());
        self.may_peek = !self.is_watching && state.before.is_none();
        let may_cache = self.cache.is_some() && self.reads.is_none() && state.before.is_none();
        self.is_instrumented = self.is_watching || may_cache;
    }

    #[inline]
    fn note_read(&mut self, place: Place) {
        if let Some(reads) = &mut self.reads {
            reads.push(place);
        }
    }

    fn note_no_body(&mut self, feature: FeatureId) {
        self.incidents.premises.insert(PremiseKind::NoBody.about(About::Feature(feature)));
    }

    /// Marks a value as one that Eclipse gives and OCL 2.4 does not.
    fn by_quirk(&mut self, value: Value) -> Value {
        self.incidents.quirk = true;
        value
    }
}
