//! Prefix and infix operators.

use super::typing::{conforms, overlaps};
use super::{Checked, Checker, Reported};
use crate::model::{Decimal, Type, Value};
use crate::ocl::syntax::{Node, Operator, Syntax};
use crate::ocl::{Builtin, CompareOp, Dialect, Expr, ExprKind};
use crate::source::{Diagnostic, TextRange};

pub(super) const NEVER_EQUAL: &str = "values of these types are never equal, unless both are null";

impl Checker<'_> {
    pub(super) fn not(&mut self, operand: &Node, range: TextRange) -> Checked {
        let operand = self.boolean(operand)?;
        Ok(self.node(ExprKind::Not(Box::new(operand)), Type::Boolean, range))
    }

    /// A negative number is one literal.
    pub(super) fn negate(&mut self, operand: &Node, range: TextRange) -> Checked {
        let operand = self.expr(operand)?;
        if let ExprKind::Literal(value) = &operand.kind
            && let Some(negated) = negated(value)
        {
            let range = if self.composing { operand.range } else { range };
            return Ok(Expr { kind: ExprKind::Literal(negated), range, ..operand });
        }
        let operand = self.coerce(operand, &Type::Real)?;
        let ty = if operand.ty == Type::Real { Type::Real } else { Type::Integer };
        Ok(self.node(ExprKind::Builtin { op: Builtin::Negate, args: vec![operand] }, ty, range))
    }

    pub(super) fn binary(&mut self, operator: Operator, left: &Node, right: &Node, range: TextRange) -> Checked {
        match operator {
            Operator::Logic(op) => {
                let (left, right) = (self.boolean(left), self.boolean(right));
                let (left, right) = (Box::new(left?), Box::new(right?));
                Ok(self.node(ExprKind::Logic { op, left, right }, Type::Boolean, range))
            }
            Operator::Compare(op) => match &*left.syntax {
                Syntax::Not(operand) if left.range.start == range.start => {
                    self.negated_comparison(op, left, operand, right, range)
                }
                _ => {
                    let left = self.expr(left);
                    self.compare_with(op, left, right, range)
                }
            },
            Operator::Arithmetic(op) => {
                let (left, right) = (self.expr(left), self.expr(right));
                self.arithmetic(op, left?, right?, range)
            }
        }
    }

    fn compare_with(&mut self, op: CompareOp, left: Checked, right: &Node, range: TextRange) -> Checked {
        let right = self.expr_like(right, left.as_ref().ok().map(|left| &left.ty));
        self.comparison(op, left?, right?, range)
    }

    /// `not a = b` is `(not a) = b`. Where `a` is no Boolean, only `not (a = b)` can be meant.
    fn negated_comparison(
        &mut self,
        op: CompareOp,
        not: &Node,
        operand: &Node,
        right: &Node,
        range: TextRange,
    ) -> Checked {
        let operand = self.expr(operand)?;
        if overlaps(self.model, &operand.ty, &Type::Boolean) {
            let left = self
                .coerce(operand, &Type::Boolean)
                .map(|operand| self.node(ExprKind::Not(Box::new(operand)), Type::Boolean, not.range));
            return self.compare_with(op, left, right, range);
        }
        let inner = self.site.snippet.slice(range).trim_start_matches("not").trim_start_matches('!').trim_start();
        let (help, start) = (format!("write `not (a {} b)`", op.symbol()), range.end - inner.len() as u32);
        self.tolerate(format!("`not` binds tighter than `{}`", op.symbol()), help, range);
        let compared = self.compare_with(op, Ok(operand), right, TextRange { start, ..range })?;
        Ok(self.node(ExprKind::Not(Box::new(compared)), Type::Boolean, range))
    }

    /// Checks an expression that is to match a type, which settles what a name with two meanings stands for.
    pub(super) fn expr_like(&mut self, node: &Node, like: Option<&Type>) -> Checked {
        match (&*node.syntax, node.as_path(), like) {
            (Syntax::EnumLiteral(name), _, Some(Type::Enum(id))) => {
                self.unqualified_literal(name, Some(*id), node.range)
            }
            (_, Some(path), Some(Type::Enum(id))) if path.qualifiers.is_empty() && !self.names_a_value(path) => {
                self.unqualified_literal(&path.name, Some(*id), node.range)
            }
            (_, Some(path), Some(Type::Meta(_))) if self.variable(path).is_none() && self.find_type(path).is_some() => {
                self.named_type(path).map(|ty| self.literal(Value::Type(ty.into()), node.range))
            }
            _ => self.expr(node),
        }
    }

    fn comparison(&mut self, op: CompareOp, left: Expr, right: Expr, range: TextRange) -> Checked {
        if matches!(op, CompareOp::Eq | CompareOp::Ne) {
            if !overlaps(self.model, &left.ty, &right.ty) {
                let message = format!("`{}` is compared with `{}`", self.show(&left.ty), self.show(&right.ty));
                self.doubt(message, NEVER_EQUAL, range);
            }
            if left.ty.as_class().is_some_and(|class| !self.operations_named(class, op.symbol()).is_empty()) {
                let message =
                    format!("Eclipse calls the operation `{}` of `{}` here", op.symbol(), self.show(&left.ty));
                self.doubt(message, "the tests compare objects by identity", range);
            }
            return Ok(self.compare(op, left, right, range));
        }
        let ordered = [Type::Real, Type::String, Type::Date];
        let mixed = || self.shared_type(&right, &right, &ordered).and(self.shared_type(&left, &left, &ordered));
        let Some(ty) = self.shared_type(&left, &right, &ordered).or_else(mixed) else {
            return self.model_operator(Operator::Compare(op), left, right, range);
        };
        let (left, right) = (self.coerce(left, &ty)?, self.force(right, &ty)?);
        Ok(self.compare(op, left, right, range))
    }

    pub(super) fn compare(&mut self, op: CompareOp, left: Expr, right: Expr, range: TextRange) -> Expr {
        self.node(ExprKind::Compare { op, left: Box::new(left), right: Box::new(right) }, Type::Boolean, range)
    }

    /// The first of the types that both operands have, or may have.
    fn shared_type(&self, left: &Expr, right: &Expr, types: &[Type]) -> Option<Type> {
        let fits = |ty: &Type, wanted: &Type| *ty == Type::Any || conforms(self.model, ty, wanted);
        types.iter().find(|wanted| fits(&left.ty, wanted) && fits(&right.ty, wanted)).cloned()
    }

    fn arithmetic(&mut self, op: Builtin, left: Expr, right: Expr, range: TextRange) -> Checked {
        let operands: &[Type] = match op {
            Builtin::Add => &[Type::Real, Type::String],
            Builtin::Div | Builtin::Mod => &[Type::Integer],
            _ => &[Type::Real],
        };
        let (op, left, right) = match self.shared_type(&left, &right, operands) {
            Some(ty) => {
                let op = if ty == Type::String { Builtin::Concat } else { op };
                (op, self.coerce(left, &ty)?, self.coerce(right, &ty)?)
            }
            None if op == Builtin::Subtract && left.ty.is_collection() && right.ty.is_collection() => {
                (Builtin::Difference, left, right)
            }
            None if op == Builtin::Add && left.ty == Type::String && self.site.dialect == Dialect::Use => {
                (Builtin::Concat, left, self.convert(Builtin::ToString, right, Type::String))
            }
            None => return self.model_operator(Operator::Arithmetic(op), left, right, range),
        };
        let ty = match op {
            Builtin::Concat => Type::String,
            Builtin::Difference => left.ty.clone(),
            _ if op == Builtin::Divide || left.ty == Type::Real || right.ty == Type::Real => Type::Real,
            _ => Type::Integer,
        };
        Ok(self.node(ExprKind::Builtin { op, args: vec![left, right] }, ty, range))
    }

    /// A class may have an operation that is named like an operator.
    fn model_operator(&mut self, operator: Operator, left: Expr, right: Expr, range: TextRange) -> Checked {
        let declared = left.ty.as_class().map(|class| self.operations_named(class, operator.symbol()));
        match declared.filter(|operations| !operations.is_empty()) {
            Some(operations) => self.call(&operations, left, vec![right], false, range),
            None => Err(self.bad_operands(operator, &left.ty, &right.ty, range)),
        }
    }

    fn bad_operands(&mut self, operator: Operator, left: &Type, right: &Type, range: TextRange) -> Reported {
        let message =
            format!("`{}` does not apply to `{}` and `{}`", operator.symbol(), self.show(left), self.show(right));
        let error = Diagnostic::error("ocl::type_mismatch", message);
        let error = match (left, right) {
            (Type::Collection(..), _) | (_, Type::Collection(..)) => {
                error.help("one side is a collection: use `->size()`, `->sum()` or `->forAll(..)`")
            }
            (Type::String, _) | (_, Type::String) => error.help("convert one side with `toString()` or `toInteger()`"),
            _ => error,
        };
        self.report(error, range)
    }
}

fn negated(value: &Value) -> Option<Value> {
    match value {
        Value::Int(value) => Some(Value::integer(-num_bigint::BigInt::from(*value))),
        Value::BigInt(value) => Some(Value::integer(-&**value)),
        Value::Real(value) => {
            let (mantissa, scale) = value.to_parts();
            Some(Value::Real(Decimal::from_parts(-mantissa, scale)))
        }
        _ => None,
    }
}
