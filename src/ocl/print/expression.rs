//! Operators, `if`, `let` and literals.

use super::literals::Names;
use super::{Precedence, Printed, Printer};
use crate::model::{CollectionKind, Type, Value};
use crate::ocl::syntax::Operator;
use crate::ocl::{Builtin, CollectionPart, CompareOp, Dialect, Expr, ExprKind, VarId};

impl<'a> Printer<'a> {
    pub(super) fn names(&self) -> Names<'a> {
        Names { model: self.model, dialect: self.options.dialect }
    }

    pub(super) fn is_use(&self) -> bool {
        self.options.dialect == Dialect::Use
    }

    pub(super) fn print(&self, expr: &Expr) -> Printed {
        self.options.replace.and_then(|replace| replace(expr)).unwrap_or_else(|| self.print_itself(expr))
    }

    pub(super) fn text(&self, expr: &Expr) -> String {
        self.print(expr).text
    }

    fn print_itself(&self, expr: &Expr) -> Printed {
        if let Some(test) = self.state_test(expr) {
            return test;
        }
        if let Some((operator, left, right)) = self.as_binary(expr) {
            return self.binary(operator, left, right);
        }
        match &expr.kind {
            ExprKind::Literal(value) => self.literal(value, &expr.ty),
            ExprKind::Var(var) => Printed::primary(self.variable(*var)),
            ExprKind::Not(operand) => prefixed("not ", self.print(operand).at_least(Precedence::Prefix)),
            ExprKind::Builtin { op: Builtin::Negate, args } => {
                prefixed("-", self.print(&args[0]).above(Precedence::Prefix))
            }
            ExprKind::If { test, then, otherwise, .. } => Printed::primary(format!(
                "if {} then {} else {} endif",
                self.text(test),
                self.text(then),
                self.text(otherwise)
            )),
            ExprKind::Let { var, value, body } => self.safe_navigation(*var, value, body).unwrap_or_else(|| {
                let declared = self.declaration(*var, &value.ty);
                let value = self.print(value).above(Precedence::Let);
                Printed {
                    text: format!("let {declared} = {value} in {}", self.text(body)),
                    precedence: Precedence::Let,
                }
            }),
            ExprKind::Collection { kind, parts } => Printed::primary(self.collection(*kind, parts, &expr.ty)),
            ExprKind::Tuple(parts) => {
                let types = if let Type::Tuple(types) = &expr.ty { &types[..] } else { &[] };
                let part = |((_, value), (name, ty)): (&(_, Expr), &(String, Type))| {
                    format!("{} = {}", self.typed(self.names().name(name), ty, &value.ty), self.text(value))
                };
                Printed::primary(format!(
                    "Tuple{{{}}}",
                    parts.iter().zip(types).map(part).collect::<Vec<_>>().join(", ")
                ))
            }
            _ => self.member(expr),
        }
    }

    /// Prints the test of a state's feature as `oclIsInState`, if the state's name is unique. The enclosing expression
    /// has already tested the outer states.
    fn state_test(&self, expr: &Expr) -> Option<Printed> {
        let ExprKind::Compare { op: op @ (CompareOp::Eq | CompareOp::Ne), left, right } = &expr.kind else {
            return None;
        };
        let (ExprKind::Property { source, feature, at_pre }, ExprKind::Literal(value)) = (&left.kind, &right.kind)
        else {
            return None;
        };
        let mut states = self.model.states.iter().filter(|_| right.range.end == 0);
        let is_unique = |name: &&String| {
            let names = self.model.states.iter().filter_map(|state| state.path.last());
            !name.is_empty() && names.filter(|other| other.eq_ignore_ascii_case(name)).count() == 1
        };
        let name = states.find_map(|state| {
            let (own, wanted) = state.active_when.last()?;
            state.path.last().filter(|_| own == feature && wanted == value).filter(is_unique)
        })?;
        let (source, time) = (self.print(source).at_least(Precedence::Primary), if *at_pre { "@pre" } else { "" });
        let test = format!("{source}.oclIsInState{time}({})", self.names().name(name));
        Some(if *op == CompareOp::Eq { Printed::primary(test) } else { prefixed("not ", test) })
    }

    pub(super) fn as_binary<'e>(&self, expr: &'e Expr) -> Option<(Operator, &'e Expr, &'e Expr)> {
        match &expr.kind {
            ExprKind::Logic { op, left, right } => Some((Operator::Logic(*op), left, right)),
            ExprKind::Compare { op, left, right } => Some((Operator::Compare(*op), left, right)),
            ExprKind::Builtin { op, args } => {
                let op = match op {
                    Builtin::Add | Builtin::Subtract | Builtin::Multiply | Builtin::Divide => *op,
                    Builtin::Difference => Builtin::Subtract,
                    Builtin::Div if self.is_use() => Builtin::Div,
                    _ => return None,
                };
                Some((Operator::Arithmetic(op), &args[0], &args[1]))
            }
            _ => None,
        }
    }

    fn binary(&self, operator: Operator, left: &Expr, right: &Expr) -> Printed {
        let precedence = operator.precedence(self.options.dialect);
        // `not a = b` would be right, but is misread by nearly everyone.
        let misleading = matches!((operator, &left.kind), (Operator::Compare(_), ExprKind::Not(_)));
        let mut text = self.print(left).at_least(if misleading { Precedence::Primary } else { precedence });
        text.extend([" ", operator.symbol(), " ", &self.print(right).above(precedence)]);
        Printed { text, precedence }
    }

    fn literal(&self, value: &Value, ty: &Type) -> Printed {
        match (value, ty) {
            (Value::Null, Type::Void) => Printed::primary("null"),
            (Value::Null, _) if self.is_use() => Printed::primary(format!("oclUndefined({})", self.names().ty(ty))),
            (Value::Null, _) => Printed::primary(format!("null.oclAsType({})", self.names().ty(ty))),
            (Value::Type(ty), _) => Printed::primary(self.type_as_value(ty)),
            (Value::String(_), Type::Opaque(_)) if !self.is_use() => {
                Printed::primary(format!("{}{{{}}}", self.names().ty(ty), self.literal(value, &Type::String).text))
            }
            _ => self.names().value(value).unwrap_or_else(|| Printed::primary("invalid")),
        }
    }

    fn collection(&self, kind: CollectionKind, parts: &[CollectionPart], ty: &Type) -> String {
        if parts.is_empty() && *ty.element() != Type::Void {
            let ty = self.names().ty(ty);
            return if self.is_use() { format!("oclEmpty({ty})") } else { format!("{ty}{{}}") };
        }
        let part = |part: &CollectionPart| match &part.last {
            Some(last) => format!("{}..{}", self.text(&part.first), self.text(last)),
            None => self.text(&part.first),
        };
        format!("{}{{{}}}", kind.name(), parts.iter().map(part).collect::<Vec<_>>().join(", "))
    }

    pub(super) fn variable(&self, var: VarId) -> String {
        match self.options.name {
            Some(name) => name(var),
            None if var == VarId::SELF => "self".to_owned(),
            None => self.names().name(&self.body.variables[var.index()].name),
        }
    }

    /// The variable, with its type unless that is the one that would be inferred.
    pub(super) fn declaration(&self, var: VarId, inferred: &Type) -> String {
        self.typed(self.variable(var), &self.body.variables[var.index()].ty, inferred)
    }

    fn typed(&self, name: String, ty: &Type, inferred: &Type) -> String {
        if ty == inferred { name } else { format!("{name} : {}", self.names().ty(ty)) }
    }
}

fn prefixed(operator: &str, operand: String) -> Printed {
    Printed { text: format!("{operator}{operand}"), precedence: Precedence::Prefix }
}
