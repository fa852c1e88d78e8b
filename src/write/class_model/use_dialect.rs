//! Operations of Eclipse OCL that USE lacks, in terms of those that it has.

use super::rewrite::{Rewriter, Scope};
use crate::model::{Aggregation, Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind, Printed, TypeOp};

impl Rewriter<'_> {
    pub(super) fn for_use(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let text = match &expr.kind {
            ExprKind::Compare { op: op @ (CompareOp::Eq | CompareOp::Ne), left, right } => {
                let test = self.type_test(scope, left, right).or_else(|| self.type_test(scope, right, left))?;
                if *op == CompareOp::Eq { test } else { format!("(not {test})") }
            }
            ExprKind::Let { var, value, body } if matches!(body.kind, ExprKind::If { implicit: true, .. }) => {
                let (name, value) = (self.variable(scope, *var), self.operand(scope, value));
                format!("(let {name} = {value} in {})", self.print(scope, body).text)
            }
            // USE would apply `oclAsType` and its like to the collection itself.
            ExprKind::Loop { source, vars, body, implicit: true, .. }
                if matches!(body.kind, ExprKind::TypeOp { .. } | ExprKind::Builtin { .. }) =>
            {
                let (source, item) = (self.operand(scope, source), self.variable(scope, vars[0]));
                format!("{source}->collect({item} | {})", self.print(scope, body).text)
            }
            // USE would test the single value itself, where Eclipse tests the set of it.
            ExprKind::TypeOp { op, source, target }
                if matches!(source.kind, ExprKind::Builtin { op: Builtin::OclAsSet, .. }) =>
            {
                let name = match op {
                    TypeOp::IsKindOf => "oclIsKindOf",
                    TypeOp::IsTypeOf => "oclIsTypeOf",
                    _ => return None,
                };
                format!("{}->{name}({})", self.operand(scope, source), self.type_name(target))
            }
            ExprKind::Builtin { op, args } => self.builtin(scope, expr, *op, args)?,
            _ => return None,
        };
        Some(Printed::primary(text))
    }

    fn builtin(&self, scope: Scope, expr: &Expr, op: Builtin, args: &[Expr]) -> Option<String> {
        let arg = |position: usize| self.operand(scope, &args[position]);
        // Names that nothing inside the arguments can have.
        let [one, other] = ["a", "b"].map(|letter| format!("{letter}{}_", expr.id.index()));
        let fold = |items: String, step: &str| {
            format!(
                "{items}->iterate({one}; {other} : {} = {} | {other}->{step}({one}))",
                self.type_name(&expr.ty),
                arg(0)
            )
        };
        let affix = |first: String, last: String| {
            let has_room = format!("{one}.size() >= {other}.size()");
            let test = format!(
                "if {has_room} then {other} = '' or {one}.substring({first}, {last}) = {other} else false endif"
            );
            format!("(let {one} = {} in let {other} = {} in {test})", arg(0), arg(1))
        };
        Some(match op {
            Builtin::StartsWith => affix("1".to_owned(), format!("{other}.size()")),
            Builtin::EndsWith => affix(format!("{one}.size() - {other}.size() + 1"), format!("{one}.size()")),
            Builtin::IncludingAll => fold(arg(1), "including"),
            Builtin::ExcludingAll => fold(arg(1), "excluding"),
            Builtin::AppendAll => fold(arg(1), "append"),
            Builtin::PrependAll => fold(format!("{}->reverse()", arg(1)), "prepend"),
            Builtin::Container => format!("(let {one} = {} in {})", arg(0), self.container(&one, &args[0].ty)),
            _ => return None,
        })
    }

    /// `x.oclType() = T`.
    fn type_test(&self, scope: Scope, typed: &Expr, ty: &Expr) -> Option<String> {
        match (&typed.kind, &ty.kind) {
            (ExprKind::Builtin { op: Builtin::OclType, args }, ExprKind::Literal(Value::Type(ty))) => {
                Some(format!("{}.oclIsTypeOf({})", self.operand(scope, &args[0]), self.type_name(ty)))
            }
            _ => None,
        }
    }

    /// Tries each composition in which the object can be a part.
    fn container(&self, object: &str, ty: &Type) -> String {
        let model = self.model();
        let mut text = "oclUndefined(OclAny)".to_owned();
        for association in model.associations.iter().rev().filter(|association| association.link_class.is_none()) {
            for (whole, part) in association.ends.iter().zip(association.ends.iter().rev()) {
                let heirs = model.subclasses(part.class);
                let can_be_part =
                    ty.as_class().is_none_or(|class| heirs.iter().any(|&heir| model.conforms(heir, class)));
                // The annotations of Ecore itself can hold anything, but hold nothing of a test.
                let is_own = !model.is_registered(model[whole.class].package) || model[part.class].name != "EObject";
                if part.aggregation == Aggregation::Composite && !whole.multiplicity.is_many() && can_be_part && is_own
                {
                    let class = &model[part.class].name;
                    let found = format!("{object}.oclAsType({class}).{}", self.role(whole));
                    text =
                        format!("if {object}.oclIsKindOf({class}) and {found} <> null then {found} else {text} endif");
                }
            }
        }
        text
    }
}
