//! Calls of operations and derived properties.

use super::limits::{MAX_STACK_BYTES, RECURSION};
use super::truth::valid;
use super::{Evaluator, Frame};
use crate::model::{About, ClassId, FeatureId, OperationId, State, Value};
use crate::ocl::{BodyId, Expr, ExprId, Implementation};

/// Shallower calls are not looked at for repeats, so that ordinary ones copy nothing.
const FIRST_LANDMARK: usize = 4;

#[derive(Default)]
pub(super) struct CallStack {
    depth: usize,
    /// The calling expressions, outermost first. Kept only while watching.
    pub sites: Vec<ExprId>,
    pub in_before: bool,
    /// The open calls at each depth that is a power of two. Evaluation has no side effects, so a call that
    /// repeats an open one never ends, and Brent's cycle detection finds that within a few rounds.
    landmarks: Vec<(BodyId, bool, Vec<Value>)>,
    /// An address in the stack frame of the outermost call.
    base: usize,
}

impl CallStack {
    /// Returns false, and enters nothing, for a call that cannot end within the limits.
    #[inline(never)]
    fn enter(&mut self, body: BodyId, inputs: &[Value], depth_limit: usize) -> bool {
        let here = (&raw const body).addr();
        if self.depth == 0 {
            self.base = here;
        }
        let repeats = |(open, in_before, open_inputs): &(_, _, Vec<Value>)| {
            (*open, *in_before) == (body, self.in_before) && open_inputs == inputs
        };
        if self.depth >= depth_limit
            || here.abs_diff(self.base) > MAX_STACK_BYTES
            || self.landmarks.last().is_some_and(repeats)
        {
            return false;
        }
        self.depth += 1;
        if self.is_at_landmark() {
            self.landmarks.push((body, self.in_before, inputs.to_vec()));
        }
        true
    }

    fn leave(&mut self) {
        if self.is_at_landmark() {
            self.landmarks.pop();
        }
        self.depth -= 1;
    }

    fn is_at_landmark(&self) -> bool {
        self.depth >= FIRST_LANDMARK && self.depth.is_power_of_two()
    }
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        state: &State<'_>,
        site: ExprId,
        operation: OperationId,
        args: &[Expr],
        at_pre: bool,
        frame: &mut [Value],
    ) -> Option<Value> {
        let spec = self.spec;
        let declared = &spec.model[operation];
        let mut inputs = Frame::new();
        for arg in args {
            inputs.push(valid(self.value(state, arg, frame))?);
        }
        let class = match inputs.first()? {
            Value::Object(object) => state.now.class_of(*object),
            Value::Null => args[0].ty.as_class().unwrap_or(declared.owner),
            _ => return None,
        };
        let is_on_null = !declared.is_static && inputs[0].is_undefined();
        if !spec.model.conforms(class, declared.owner) {
            return None;
        }
        let implementation = spec.dispatch(spec.operation_bodies(operation), class);
        let value = self.at_time(state, at_pre, |this, state| {
            this.invoke(state, About::Operation(operation), implementation, &mut inputs, Some(site))
        });
        let value = valid(value?)?;
        self.incidents.quirk |= is_on_null;
        Some(value)
    }

    #[inline(never)]
    pub(super) fn derive(
        &mut self,
        state: &State<'_>,
        subject: Value,
        class: ClassId,
        feature: FeatureId,
        site: Option<ExprId>,
    ) -> Value {
        let key = (subject.as_object(), feature);
        let implementation = self.spec.dispatch(self.spec.derivations(feature), class);
        let mut inputs = Frame::from_elem(subject, 1);
        self.remembered_derivation(key, |this| {
            this.invoke(state, About::Feature(feature), implementation, &mut inputs, site).unwrap_or(Value::Invalid)
        })
    }

    /// `frame` holds the inputs, and is grown to the body's size.
    fn invoke(
        &mut self,
        state: &State<'_>,
        callee: About,
        implementation: Implementation,
        frame: &mut Frame,
        site: Option<ExprId>,
    ) -> Option<Value> {
        let Implementation::Body(id) = implementation else {
            self.incidents.premises.insert(implementation.premise_kind().about(callee));
            return None;
        };
        let body = &self.spec[id];
        self.spend(body.variables.len())?;
        let has_entered = self.stack.enter(id, frame, self.depth_limit);
        self.require(has_entered, RECURSION)?;
        frame.resize(body.variables.len(), Value::Null);
        let outer_sites = self.stack.sites.len();
        self.stack.sites.extend(site.filter(|_| self.is_watching));
        let value = self.value(state, &body.expr, frame);
        self.stack.sites.truncate(outer_sites);
        self.stack.leave();
        Some(value)
    }
}
