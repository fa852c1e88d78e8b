//! The walk over an expression. Throughout the evaluator, an `Option` that is `None` stands for invalid.

use std::borrow::Cow;
use std::sync::Arc;

use super::collections::into_kind;
use super::limits::{COLLECTION_SIZE, MAX_ITEMS};
use super::truth::{Truth, valid};
use super::{Evaluator, Hit};
use crate::model::{CollectionKind, State, Type, Value};
use crate::ocl::{Builtin, CollectionPart, CompareOp, Expr, ExprKind, LogicOp};

impl Evaluator<'_> {
    #[inline]
    pub(super) fn value(&mut self, state: &State<'_>, expr: &Expr, frame: &mut [Value]) -> Value {
        if self.is_instrumented { self.instrumented(state, expr, frame) } else { self.compute(state, expr, frame) }
    }

    #[inline(never)]
    fn instrumented(&mut self, state: &State<'_>, expr: &Expr, frame: &mut [Value]) -> Value {
        if !self.is_watching {
            return self.cached(state, expr, frame);
        }
        if self.notes_premises {
            for &premise in self.spec.premises_of(expr.id) {
                if premise.kind.decides_values() {
                    self.incidents.premises.insert(premise);
                }
            }
        }
        if self.watched.binary_search(&expr.id).is_ok() {
            self.record_hit(expr, frame);
        }
        self.compute(state, expr, frame)
    }

    #[inline(never)]
    fn record_hit(&mut self, expr: &Expr, frame: &[Value]) {
        // A hit is far larger than anything else that one step makes.
        const STEPS_PER_HIT: usize = 16;
        if self.spend(STEPS_PER_HIT + frame.len() + self.stack.sites.len()).is_some() {
            let (calls, in_before) = (self.stack.sites.clone(), self.stack.in_before);
            self.hits.push(Hit { expr: expr.id, frame: frame.into(), calls, in_before });
        }
    }

    /// As `value`, but it borrows what is stored, which spares threads their shared reference counts.
    #[inline(always)]
    pub(super) fn operand<'a>(&mut self, state: &State<'a>, expr: &'a Expr, frame: &mut [Value]) -> Cow<'a, Value> {
        if let Some(value) = self.peek(state, expr, frame) {
            return Cow::Borrowed(value);
        }
        match &expr.kind {
            ExprKind::Var(var) if !self.is_watching => Cow::Owned(frame[var.index()].clone()),
            ExprKind::Property { source, feature, at_pre } if !self.is_watching => {
                self.navigate(state, expr.id, source, *feature, *at_pre, frame)
            }
            _ => Cow::Owned(self.value(state, expr, frame)),
        }
    }

    pub(super) fn compute(&mut self, state: &State<'_>, expr: &Expr, frame: &mut [Value]) -> Value {
        self.steps += 1;
        let value = match &expr.kind {
            ExprKind::Literal(value) => return value.clone(),
            ExprKind::Var(var) => return frame[var.index()].clone(),
            ExprKind::Property { source, feature, at_pre } => {
                let stored = self.peek(state, expr, frame).cloned();
                return stored
                    .unwrap_or_else(|| self.navigate(state, expr.id, source, *feature, *at_pre, frame).into_owned());
            }
            ExprKind::Not(operand) => return self.truth(state, operand, frame).not().into(),
            ExprKind::Logic { op, left, right } => return self.logic(state, *op, left, right, frame).into(),
            ExprKind::Compare { op, left, right } => return self.compare(state, *op, left, right, frame).into(),
            ExprKind::If { test, then, otherwise, .. } => {
                let Some(holds) = self.truth(state, test, frame).as_bool() else { return Value::Invalid };
                return self.value(state, if holds { then } else { otherwise }, frame);
            }
            ExprKind::Let { var, value, body } => {
                frame[var.index()] = self.value(state, value, frame);
                return self.value(state, body, frame);
            }
            ExprKind::Opposite { source, feature, at_pre } => {
                self.opposite(state, expr, source, *feature, *at_pre, frame)
            }
            ExprKind::TuplePart { source, name } => self.tuple_part(state, source, name, frame),
            ExprKind::AllInstances { class, at_pre } => self.all_instances(state, *class, *at_pre),
            ExprKind::Builtin { op, args } => self.builtin(state, expr, *op, args, frame),
            ExprKind::TypeOp { op, source, target } => self.type_op(state, *op, source, target, frame),
            ExprKind::Call { operation, args, at_pre } => self.call(state, expr.id, *operation, args, *at_pre, frame),
            ExprKind::Loop { op, source, vars, body, .. } => {
                self.run_loop(state, &super::loops::Loop { expr, op: *op, vars, body }, source, frame)
            }
            ExprKind::Iterate { source, vars, accumulator, init, body } => {
                self.iterate(state, source, vars, (*accumulator, init), body, frame)
            }
            ExprKind::Collection { kind, parts } => self.collection_literal(state, *kind, parts, frame),
            ExprKind::Tuple(parts) => self.tuple_literal(state, parts, frame),
        };
        value.unwrap_or(Value::Invalid)
    }

    /// As `value`, for a Boolean.
    #[inline]
    pub(super) fn truth(&mut self, state: &State<'_>, expr: &Expr, frame: &mut [Value]) -> Truth {
        match &expr.kind {
            _ if self.is_watching => {}
            ExprKind::Logic { op, left, right } => return self.logic(state, *op, left, right, frame),
            ExprKind::Compare { op, left, right } => return self.compare(state, *op, left, right, frame),
            _ => {}
        }
        self.truth_of_other(state, expr, frame)
    }

    fn truth_of_other(&mut self, state: &State<'_>, expr: &Expr, frame: &mut [Value]) -> Truth {
        if let ExprKind::Builtin { op: Builtin::IsUndefined, args } = &expr.kind
            && let Some(value) = self.peek(state, &args[0], frame)
        {
            return value.is_undefined().into();
        }
        Truth::of(&self.operand(state, expr, frame))
    }

    fn logic(&mut self, state: &State<'_>, op: LogicOp, left: &Expr, right: &Expr, frame: &mut [Value]) -> Truth {
        self.steps += 1;
        let left = self.truth(state, left, frame);
        match (op, left) {
            (LogicOp::And, Truth::False) => return Truth::False,
            (LogicOp::Or, Truth::True) | (LogicOp::Implies, Truth::False) => return Truth::True,
            _ => {}
        }
        let right = self.truth(state, right, frame);
        match op {
            LogicOp::And => left.and(right),
            LogicOp::Or => left.or(right),
            LogicOp::Implies => left.not().or(right),
            LogicOp::Xor => left.or(right).and(left.and(right).not()),
        }
    }

    fn compare(&mut self, state: &State<'_>, op: CompareOp, left: &Expr, right: &Expr, frame: &mut [Value]) -> Truth {
        self.steps += 1;
        if let Some(left) = self.peek(state, left, frame) {
            return match (left, self.peek(state, right, frame)) {
                (Value::Int(left), Some(Value::Int(right))) => op.holds(left.cmp(right)).into(),
                (_, Some(right)) => self.compare_values(op, left, right),
                (_, None) => self.compare_with(state, op, left, right, frame),
            };
        }
        match (op, &right.kind) {
            (CompareOp::Eq, ExprKind::Literal(Value::Bool(wanted))) if matches!(left.ty, Type::Boolean) => {
                let truth = self.truth(state, left, frame);
                if truth == Truth::Invalid { truth } else { (truth == (*wanted).into()).into() }
            }
            _ => self.compare_computed(state, op, left, right, frame),
        }
    }

    #[inline(never)]
    fn compare_computed(
        &mut self,
        state: &State<'_>,
        op: CompareOp,
        left: &Expr,
        right: &Expr,
        frame: &mut [Value],
    ) -> Truth {
        let left = self.operand(state, left, frame);
        self.compare_with(state, op, &left, right, frame)
    }

    #[inline(never)]
    fn compare_with(
        &mut self,
        state: &State<'_>,
        op: CompareOp,
        left: &Value,
        right: &Expr,
        frame: &mut [Value],
    ) -> Truth {
        if matches!(left, Value::Invalid) {
            return Truth::Invalid;
        }
        let right = self.operand(state, right, frame);
        self.compare_values(op, left, &right)
    }

    fn compare_values(&mut self, op: CompareOp, left: &Value, right: &Value) -> Truth {
        match (left, right) {
            (Value::Invalid, _) | (_, Value::Invalid) => Truth::Invalid,
            _ if self.spend_on(right).is_none() => Truth::Invalid,
            _ if matches!(op, CompareOp::Eq | CompareOp::Ne) => ((left == right) == (op == CompareOp::Eq)).into(),
            _ => left.compare(right).map_or(Truth::Invalid, |order| op.holds(order).into()),
        }
    }

    #[inline(never)]
    fn tuple_part(&mut self, state: &State<'_>, source: &Expr, name: &str, frame: &mut [Value]) -> Option<Value> {
        let Value::Tuple(parts) = self.value(state, source, frame) else { return None };
        match &parts.iter().find(|(part, _)| **part == *name)?.1 {
            Value::Null => Some(self.by_quirk(Value::Invalid)),
            value => Some(value.clone()),
        }
    }

    #[inline(never)]
    fn tuple_literal(&mut self, state: &State<'_>, parts: &[(Arc<str>, Expr)], frame: &mut [Value]) -> Option<Value> {
        let parts = parts.iter().map(|(name, part)| Some((name.clone(), valid(self.value(state, part, frame))?)));
        let tuple = Value::Tuple(Arc::new(parts.collect::<Option<_>>()?));
        self.spend_on(&tuple).map(|()| tuple)
    }

    #[inline(never)]
    fn collection_literal(
        &mut self,
        state: &State<'_>,
        kind: CollectionKind,
        parts: &[CollectionPart],
        frame: &mut [Value],
    ) -> Option<Value> {
        let mut items = Vec::with_capacity(parts.len());
        for part in parts {
            let first = valid(self.value(state, &part.first, frame))?;
            match &part.last {
                None => items.push(first),
                Some(last) => {
                    let last = self.value(state, last, frame);
                    self.extend_by_range(&mut items, &first, &last)?;
                }
            }
        }
        let kind = if kind == CollectionKind::Collection { CollectionKind::Bag } else { kind };
        self.new_collection(kind, into_kind(kind, items))
    }

    fn extend_by_range(&mut self, items: &mut Vec<Value>, first: &Value, last: &Value) -> Option<()> {
        let (Value::Int(_) | Value::BigInt(_), Value::Int(_) | Value::BigInt(_)) = (first, last) else { return None };
        let start = first.to_decimal()?;
        let count = ((&last.to_decimal()? - &start).to_f64() + 1.0).max(0.0) as usize;
        self.require(count <= MAX_ITEMS.saturating_sub(items.len()), COLLECTION_SIZE)?;
        self.spend(count * (1 + super::limits::digits(first) as usize))?;
        match (first, last) {
            (&Value::Int(first), &Value::Int(last)) => items.extend((first..=last).map(Value::Int)),
            _ => items.extend((0..count as i64).map(|offset| Value::floor_of(&(&start + &offset.into())))),
        }
        Some(())
    }
}
