//! Lets the evaluator work out what depends on no object model.

use super::terms::Operands;
use super::{Abstraction, Op, Term};
use crate::model::{ObjectModel, Type, Value};
use crate::ocl::{BodyId, Builtin, Evaluator, Expr, ExprId, ExprKind};

/// The steps that one evaluation may take, and the items that its result may have.
const FOLDING_STEPS: u64 = 10_000;
const FOLDED_ITEMS: usize = 64;

impl Abstraction<'_, '_> {
    fn evaluate(&self, expr: &Expr, frame: &mut [Value]) -> Option<Value> {
        let mut evaluator = Evaluator::new(self.spec);
        evaluator.step_limit = FOLDING_STEPS;
        let value = evaluator.eval((&ObjectModel::default()).into(), expr, frame);
        (evaluator.incidents.limit.is_none() && value.items().len() <= FOLDED_ITEMS).then_some(value)
    }

    /// The value of an expression that works on collection literals and on nothing from outside it.
    pub(super) fn constant_value(&self, expr: &Expr, body: BodyId) -> Option<Value> {
        use ExprKind::*;
        let reads_the_model =
            |it: &Expr| matches!(it.kind, Property { .. } | Opposite { .. } | AllInstances { .. } | Call { .. });
        let is_constant = matches!(expr.kind, Compare { .. } | Builtin { .. } | Loop { .. } | Iterate { .. })
            && !expr.descendants().any(reads_the_model)
            && expr.descendants().any(|it| matches!(it.kind, Collection { .. }))
            && expr.free_variables().is_empty();
        if is_constant { self.evaluate(expr, &mut self.spec[body].frame([])) } else { None }
    }

    /// The literal that an operation gives on a literal string and other literals.
    pub(super) fn folded(&mut self, term: Term) -> Option<Term> {
        let data = &self.terms[term];
        let (&Op::Builtin(op, _), Some(Value::String(_))) = (&data.op, self.terms.value(*data.operands.first()?))
        else {
            return None;
        };
        let node = |kind, ty: &Type| Expr { id: ExprId::default(), kind, ty: ty.clone(), range: Default::default() };
        let argument = |&it: &Term| Some(node(ExprKind::Literal(self.terms.value(it)?.clone()), &self.terms[it].ty));
        let args = data.operands.iter().map(argument).collect::<Option<_>>().filter(|_| op != Builtin::OclType)?;
        let expr = node(ExprKind::Builtin { op, args }, &data.ty);
        let value = self.evaluate(&expr, &mut [])?;
        Some(self.terms.literal(&value, &expr.ty))
    }

    /// The operation with a literal in the place of its source.
    pub(super) fn at_literal(&mut self, term: Term, literal: Term) -> Option<Term> {
        let data = self.terms[term].clone();
        let operands: Operands = [literal].into_iter().chain(data.operands[1..].iter().copied()).collect();
        let instance = self.terms.apply(data.op, &operands, data.ty);
        self.cases(instance).first().map(|case| case.1)
    }
}
