//! Making a Boolean operation true or false.

use super::{ClassTest, Demand, Repair};
use crate::model::Value;
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind, LogicOp, TypeOp};

// How often each random choice is taken.
const COMPARE_WITH_NULL_PERCENT: u32 = 50;
const UNDEFINED_AS_NULL_PERCENT: u32 = 80;

impl<'s> Repair<'_, '_, 's> {
    pub(super) fn boolean(&mut self, expr: &'s Expr, wanted: bool) -> bool {
        match &expr.kind {
            ExprKind::Not(operand) => self.want(operand, !wanted),
            ExprKind::Logic { op, left, right } => self.logic(expr, *op, [left, right], wanted),
            ExprKind::Compare { op, left, right } => {
                self.comparison(expr, if wanted { *op } else { op.negated() }, [left, right])
            }
            ExprKind::TypeOp { op, source, target } => {
                let test = ClassTest { class: target.as_class(), exact: *op == TypeOp::IsTypeOf, negated: !wanted };
                test.class.is_some() && self.satisfy(source, &Demand::Class(test))
            }
            ExprKind::Loop { .. } => self.quantifier(expr, wanted),
            ExprKind::Builtin { op, args } => self.predicate(expr, *op, args, wanted),
            _ => false,
        }
    }

    fn logic(&mut self, whole: &'s Expr, op: LogicOp, operands: [&'s Expr; 2], wanted: bool) -> bool {
        if op == LogicOp::Xor {
            return self.either(whole, |this, kept| {
                let value = this.value(operands[kept]).as_bool().unwrap_or_else(|| this.draft.chance(50));
                this.want(operands[kept], value) && this.want(operands[1 - kept], value != wanted)
            });
        }
        let values = [wanted != (op == LogicOp::Implies), wanted];
        if (op == LogicOp::And) == wanted {
            let both = self.want(operands[0], values[0]) & self.want(operands[1], values[1]);
            // The second repair may have undone the first.
            return both && (self.want(operands[0], values[0]) || self.is_spent());
        }
        // In a chain of one operator each operand should be as likely as any other.
        let width = |operand: &Expr| {
            std::iter::successors(Some(operand), |link| match &link.kind {
                ExprKind::Logic { op: inner, left, .. } if *inner == op => Some(left),
                _ => None,
            })
            .count()
        };
        match width(operands[0]) {
            1 => self.either(whole, |this, way| this.want(operands[way], values[way])),
            links => {
                let first = usize::from(self.draft.below(links + 1) == 0);
                self.want(operands[first], values[first]) || self.want(operands[1 - first], values[1 - first])
            }
        }
    }

    /// Keeps one side as it is and moves the other.
    pub fn comparison(&mut self, whole: &'s Expr, op: CompareOp, sides: [&'s Expr; 2]) -> bool {
        self.either(whole, |this, moved| {
            let (moving, fixed) = (sides[moved], sides[1 - moved]);
            if matches!(moving.kind, ExprKind::Literal(_)) {
                return false;
            }
            let is_ordering = !matches!(op, CompareOp::Eq | CompareOp::Ne);
            let other = match this.value(fixed) {
                Value::Null if !is_ordering && this.draft.chance(COMPARE_WITH_NULL_PERCENT) => Value::Null,
                Value::Null | Value::Invalid => this.defined(fixed),
                defined => defined,
            };
            let demand = Demand::Compare(if moved == 0 { op } else { op.mirrored() }, other.clone());
            let is_comparable = if is_ordering { !other.is_undefined() } else { other != Value::Invalid };
            is_comparable && this.satisfy(moving, &demand)
        })
    }

    fn predicate(&mut self, whole: &'s Expr, op: Builtin, args: &'s [Expr], wanted: bool) -> bool {
        let source = &args[0];
        match (op, wanted) {
            (Builtin::IsUndefined, true) => {
                (self.draft.chance(UNDEFINED_AS_NULL_PERCENT) && self.satisfy(source, &Demand::is(Value::Null)))
                    || self.satisfy(source, &Demand::Undefined)
            }
            (Builtin::IsUndefined, false) => self.satisfy(source, &Demand::Defined),
            (Builtin::IsInvalid, _) => self.satisfy(source, &if wanted { Demand::Invalid } else { Demand::NotInvalid }),
            (Builtin::IsEmpty, true) | (Builtin::NotEmpty, false) => self.satisfy(source, &Demand::Size(0)),
            (Builtin::IsEmpty, false) | (Builtin::NotEmpty, true) => {
                self.satisfy(source, &Demand::Defined)
                    && (!self.value(source).items().is_empty()
                        || self.satisfy(source, &Demand::Grow(ClassTest::default())))
            }
            (Builtin::Includes | Builtin::Excludes, _) => {
                self.membership(whole, source, &args[1], wanted == (op == Builtin::Includes))
            }
            (Builtin::IncludesAll | Builtin::ExcludesAll, _) => {
                self.subset(whole, [source, &args[1]], op == Builtin::IncludesAll, wanted)
            }
            (Builtin::ToBoolean, _) => self.satisfy(source, &Demand::is(Value::string(wanted.to_string()))),
            _ => self.string_predicate(whole, op, args, wanted),
        }
    }

    fn membership(&mut self, whole: &'s Expr, source: &'s Expr, item: &'s Expr, wanted: bool) -> bool {
        self.satisfy(source, &Demand::Defined);
        self.either(whole, |this, way| match (way, wanted) {
            (0, _) => {
                let value = if wanted { this.defined(item) } else { this.value(item) };
                match value {
                    Value::Invalid => this.satisfy(item, &Demand::NotInvalid),
                    value => {
                        this.satisfy(source, &if wanted { Demand::Include(value) } else { Demand::Exclude(value) })
                    }
                }
            }
            _ if matches!(item.kind, ExprKind::Literal(_)) => false,
            (_, true) => this
                .some_element(source, ClassTest::default())
                .is_some_and(|element| this.satisfy(item, &Demand::is(element))),
            (_, false) => this.vary(item),
        })
    }

    /// `includesAll` if `inside`, else `excludesAll`.
    fn subset(&mut self, whole: &'s Expr, [source, others]: [&'s Expr; 2], inside: bool, wanted: bool) -> bool {
        self.satisfy(source, &Demand::Defined);
        let place = |item: &Value, inside: bool| {
            if inside { Demand::Include(item.clone()) } else { Demand::Exclude(item.clone()) }
        };
        if !wanted {
            return self.either(whole, |this, way| match (way, inside) {
                (0, _) => this
                    .some_element(others, ClassTest::default())
                    .is_some_and(|item| this.satisfy(source, &place(&item, !inside))),
                (_, true) => this.grow(others, ClassTest::default()).is_some(),
                (_, false) => this
                    .some_element(source, ClassTest::default())
                    .is_some_and(|item| this.satisfy(others, &place(&item, true))),
            });
        }
        let items = self.defined(others);
        let mut done = true;
        for item in items.items() {
            self.refuel(4);
            let present = self.value(source);
            if self.is_met(&place(item, inside), &present) {
                continue;
            }
            done &= self.either(whole, |this, way| {
                if way == 0 {
                    this.satisfy(source, &place(item, inside))
                } else {
                    this.satisfy(others, &place(item, false))
                }
            });
        }
        done
    }
}
