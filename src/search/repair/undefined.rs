//! Making the result of a library operation or an iterator undefined, or defined again.

use super::{ClassTest, Demand, Repair};
use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind, LoopOp};
use crate::search::scope::for_each_binding;

const BREAK_PRECONDITION_FIRST_PERCENT: u32 = 50;

impl<'s> Repair<'_, '_, 's> {
    pub(super) fn make_undefined(&mut self, expr: &'s Expr) -> bool {
        if self.draft.chance(BREAK_PRECONDITION_FIRST_PERCENT) && self.break_precondition(expr) {
            return true;
        }
        let mut operands = expr.children();
        if matches!(expr.kind, ExprKind::Loop { .. } | ExprKind::Iterate { .. }) {
            operands.truncate(1);
        }
        let takes_null = matches!(
            expr.kind,
            ExprKind::Compare { op: CompareOp::Eq | CompareOp::Ne, .. }
                | ExprKind::TypeOp { .. }
                | ExprKind::Collection { .. }
        );
        let first = self.draft.below(operands.len());
        operands.rotate_left(first);
        let undefined_at = operands
            .iter()
            .position(|operand| self.satisfy(operand, &if takes_null { Demand::Invalid } else { Demand::Undefined }));
        if let (ExprKind::Logic { op, left, .. }, Some(undefined_at)) = (&expr.kind, undefined_at) {
            let other = operands[1 - undefined_at];
            let (left_masks, right_masks) = crate::mcdc::masking_values(*op);
            let masks = if other.id == left.id { left_masks } else { right_masks }.and_then(|letter| letter.as_bool());
            // `false and invalid` is false, so the other operand must not decide the result alone.
            if let Some(masks) = masks
                && self.value(other).as_bool() == Some(masks)
            {
                self.want(other, !masks);
            }
        }
        undefined_at.is_some() || self.break_precondition(expr)
    }

    fn break_precondition(&mut self, expr: &'s Expr) -> bool {
        match &expr.kind {
            ExprKind::Builtin { op, args } => match op {
                Builtin::Divide | Builtin::Div | Builtin::Mod => self.satisfy(&args[1], &Demand::is(Value::Int(0))),
                Builtin::First
                | Builtin::Last
                | Builtin::At
                | Builtin::Greatest
                | Builtin::Least
                | Builtin::Slice
                | Builtin::Substring
                | Builtin::CharAt => self.satisfy(&args[0], &Demand::Size(0)),
                Builtin::IndexOf => {
                    let item = self.value(&args[1]);
                    self.satisfy(&args[0], &Demand::Exclude(item))
                }
                Builtin::ToInteger | Builtin::ToReal | Builtin::ToBoolean => {
                    self.satisfy(&args[0], &Demand::is(Value::string("x")))
                }
                _ => false,
            },
            ExprKind::Loop { op: LoopOp::Any, .. } => self.for_every(expr, false),
            ExprKind::Loop { op, .. } => {
                self.for_some(expr, &if op.has_predicate() { Demand::Undefined } else { Demand::Invalid })
            }
            _ => false,
        }
    }

    pub(super) fn make_defined(&mut self, expr: &'s Expr) -> bool {
        if expr.ty == Type::Boolean && !self.is_element_pick(expr) && !matches!(expr.kind, ExprKind::Iterate { .. }) {
            let wanted = self.draft.chance(50);
            return self.boolean(expr, wanted) || self.boolean(expr, !wanted);
        }
        match &expr.kind {
            ExprKind::Loop { op, source, vars, body, .. } => {
                let items = self.defined(source);
                let inner =
                    if op.has_predicate() || *op == LoopOp::SortedBy { Demand::Defined } else { Demand::NotInvalid };
                let mut done = true;
                for_each_binding(items.items(), vars.len(), |positions| {
                    for (var, &at) in vars.iter().zip(positions) {
                        self.bind(*var, items.items()[at].clone());
                    }
                    self.refuel(2);
                    done &= self.satisfy(body, &inner)
                        || self.satisfy(source, &Demand::Exclude(items.items()[positions[0]].clone()));
                    !self.is_spent()
                });
                done && (*op != LoopOp::Any
                    || !self.value(expr).is_undefined()
                    || self.for_some(expr, &Demand::truth(true)))
            }
            ExprKind::Iterate { source, init, .. } => {
                self.satisfy(source, &Demand::Defined) & self.satisfy(init, &Demand::NotInvalid)
                    && (!self.value(expr).is_undefined() || self.fold(expr, &Demand::Defined))
            }
            _ => {
                let mut operands_defined = true;
                for operand in expr.children() {
                    operands_defined &= self.satisfy(operand, &Demand::Defined);
                }
                let ExprKind::Builtin { op, args } = &expr.kind else { return operands_defined };
                operands_defined && (!self.value(expr).is_undefined() || self.meet_precondition(*op, args))
            }
        }
    }

    fn meet_precondition(&mut self, op: Builtin, args: &'s [Expr]) -> bool {
        let source = &args[0];
        let current = self.value(source);
        match op {
            Builtin::Divide | Builtin::Div | Builtin::Mod => self.satisfy(&args[1], &Demand::is_not(Value::Int(0))),
            Builtin::ToInteger | Builtin::ToReal => self.satisfy(source, &Demand::is(Value::string("1"))),
            Builtin::ToBoolean => self.satisfy(source, &Demand::is(Value::string("true"))),
            Builtin::IndexOf => {
                let item = self.value(&args[1]);
                self.satisfy(source, &Demand::Include(item))
            }
            Builtin::At | Builtin::CharAt | Builtin::Substring | Builtin::Slice | Builtin::InsertAt => {
                let indices = if op == Builtin::InsertAt { &args[1..2] } else { &args[1..] };
                for index in indices {
                    self.satisfy(index, &Demand::Compare(CompareOp::Ge, Value::Int(1)));
                }
                let highest = indices.iter().filter_map(|index| self.value(index).to_f64()).fold(1.0, f64::max);
                let length = current.as_str().map_or(current.items().len(), str::len);
                self.satisfy(source, &Demand::Size((highest as usize).max(length + 1)))
            }
            _ if current.items().contains(&Value::Null) => {
                self.satisfy(source, &Demand::Defined.on_element(Value::Null))
            }
            _ => source.ty.is_collection() && self.satisfy(source, &Demand::Grow(ClassTest::default())),
        }
    }
}
