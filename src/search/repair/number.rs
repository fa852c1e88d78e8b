//! Solves a demand on an arithmetic expression for one of its operands.

use super::{ClassTest, Demand, Repair};
use crate::model::{Decimal, Type, Value};
use crate::ocl::{Builtin, CompareOp, Expr, ExprKind};
use crate::search::values::{DAY, number};

const QUOTIENT_PLACES: u32 = 9;
/// Divisors are looked for up to here.
const MAX_DIVISOR: i64 = 100_000;

// How often each random choice is taken.
const DIFFER_UPWARDS_PERCENT: u32 = 70;
const ADD_SLACK_PERCENT: u32 = 15;
const MOVE_BOTH_FACTORS_PERCENT: u32 = 50;
const FLIP_SIGN_PERCENT: u32 = 25;
const RAISE_MODULUS_PERCENT: u32 = 15;
const ADD_SUMMAND_PERCENT: u32 = 15;
const CHANGE_ONE_SUMMAND_PERCENT: u32 = 50;
const CONVERT_ELEMENT_PERCENT: u32 = 70;

fn compared_to(op: CompareOp, bound: Decimal) -> Demand {
    Demand::Compare(op, Value::Real(bound))
}

impl<'s> Repair<'_, '_, 's> {
    /// A value of the type that stands in the relation to the bound. Mostly it is the nearest such value.
    pub(super) fn number_beyond(&mut self, ty: &Type, op: CompareOp, bound: &Value) -> Option<Value> {
        self.number_with_slack(ty, op, bound, &[1, 1, 2, 5, 20, 1000])
    }

    fn number_with_slack(&mut self, ty: &Type, op: CompareOp, bound: &Value, slacks: &[i64]) -> Option<Value> {
        let upwards = match op {
            CompareOp::Eq => return Some(bound.clone()),
            CompareOp::Ne => self.draft.chance(DIFFER_UPWARDS_PERCENT),
            _ => matches!(op, CompareOp::Gt | CompareOp::Ge),
        };
        let slack = if self.draft.chance(ADD_SLACK_PERCENT) { self.draft.pick(slacks)? } else { 0 };
        let reaches = matches!(op, CompareOp::Le | CompareOp::Ge);
        if let Value::Date(instant) = bound {
            return instant
                .checked_add((slack + i64::from(!reaches)) * if upwards { DAY } else { -DAY })
                .map(Value::Date);
        }
        // Counting in steps of 10^-places, and mirrored so that the way is always upwards.
        let places = if *ty == Type::Real { self.draft.pick(&[0, 0, 0, 1, 1, 2, 3, 6])? } else { 0 };
        let bound = bound.to_decimal()?;
        if *ty == Type::Real && reaches && slack == 0 && bound.normalized().scale() < QUOTIENT_PLACES - 1 {
            return Some(Value::Real(bound));
        }
        let sign = Decimal::from(if upwards { 1 } else { -1 });
        let steps = &(&bound * &sign) * &Decimal::from(10_i64.pow(places));
        let nearest =
            if reaches && steps.floor() == steps { steps.clone() } else { &steps.floor() + &Decimal::from(1) };
        let value = &(&(&nearest + &Decimal::from(slack)) * &sign) * &Decimal::new(1, places);
        Some(if *ty == Type::Real { Value::Real(value) } else { Value::floor_of(&value) })
    }

    pub(super) fn number(&mut self, expr: &'s Expr, demand: &Demand, current: &Value) -> bool {
        let (ExprKind::Builtin { op: builtin, args }, Demand::Compare(op, bound)) = (&expr.kind, demand) else {
            return false;
        };
        let (Some(bound), Some(current)) = (bound.to_decimal(), current.to_decimal()) else { return false };
        let (op, source) = (*op, &args[0]);
        match builtin {
            Builtin::Add | Builtin::Subtract | Builtin::Multiply | Builtin::Divide | Builtin::Div => {
                self.either(expr, |this, moved| this.operand(*builtin, args, moved, op, &bound) == Some(true))
            }
            Builtin::Negate => self.satisfy(source, &compared_to(op.mirrored(), -&bound)),
            Builtin::Max | Builtin::Min => {
                let binds_both = matches!(
                    (builtin, op),
                    (Builtin::Max, CompareOp::Lt | CompareOp::Le) | (Builtin::Min, CompareOp::Gt | CompareOp::Ge)
                );
                let limit = compared_to(if *builtin == Builtin::Max { CompareOp::Le } else { CompareOp::Ge }, bound);
                match op {
                    _ if binds_both => self.satisfy(source, demand) & self.satisfy(&args[1], demand),
                    CompareOp::Eq => self.either(expr, |this, way| {
                        this.satisfy(&args[way], demand) && this.satisfy(&args[1 - way], &limit)
                    }),
                    _ => self.either(expr, |this, way| this.satisfy(&args[way], demand)),
                }
            }
            _ => {
                let Some(goal) = self
                    .number_with_slack(&expr.ty, op, &Value::Real(bound), &[1, 1, 2])
                    .and_then(|goal| goal.to_decimal())
                else {
                    return false;
                };
                self.exactly(*builtin, args, &goal, &current) == Some(true)
            }
        }
    }

    /// Moves one operand of a binary operator.
    fn operand(
        &mut self,
        builtin: Builtin,
        args: &'s [Expr],
        moved: usize,
        op: CompareOp,
        bound: &Decimal,
    ) -> Option<bool> {
        let (moving, fixed) = (&args[moved], &args[1 - moved]);
        if matches!(moving.kind, ExprKind::Literal(_)) {
            return None;
        }
        if builtin == Builtin::Multiply && self.factors(args, op, bound) {
            return Some(true);
        }
        if builtin == Builtin::Multiply && self.value(fixed) == Value::Int(0) {
            self.satisfy(fixed, &Demand::is_not(Value::Int(0)));
        }
        let other = self.value(fixed).to_decimal()?;
        let signed = |factor: &Decimal| if factor.sign().is_lt() { op.mirrored() } else { op };
        let quotient = |dividend: &Decimal, divisor| Some(dividend.divide(divisor, QUOTIENT_PLACES)?.0);
        let demand = match (builtin, moved) {
            (Builtin::Add, _) => compared_to(op, bound - &other),
            (Builtin::Subtract, 0) => compared_to(op, bound + &other),
            (Builtin::Subtract, _) => compared_to(op.mirrored(), &other - bound),
            (Builtin::Multiply, _) => compared_to(signed(&other), quotient(bound, &other)?),
            (Builtin::Div, 0) => {
                let whole = self.number_beyond(&Type::Integer, op, &Value::Real(bound.clone()))?.to_decimal()?;
                compared_to(CompareOp::Eq, &whole * &other)
            }
            (_, 0) => compared_to(signed(&other), bound * &other),
            _ => compared_to(signed(&other).mirrored(), quotient(&other, bound)?),
        };
        Some(self.satisfy(moving, &demand))
    }

    /// Moves both factors at once: to two divisors of the bound, or each to its square root.
    fn factors(&mut self, args: &'s [Expr], op: CompareOp, bound: &Decimal) -> bool {
        let body = &self.draft.space.spec[self.level.scope.body];
        let is_square = body.text(&args[0]) == body.text(&args[1]);
        if args.iter().any(|factor| matches!(factor.kind, ExprKind::Literal(_)))
            || !(is_square || self.draft.chance(MOVE_BOTH_FACTORS_PERCENT))
        {
            return false;
        }
        if let (Value::Int(product), CompareOp::Eq, false) = (Value::floor_of(bound), op, is_square) {
            let small =
                (1..=product.saturating_abs().isqrt().min(MAX_DIVISOR)).filter(|divisor| product % divisor == 0);
            let divisors: Vec<i64> = small.flat_map(|divisor| [divisor, product / divisor]).collect();
            return self.draft.pick(&divisors).is_some_and(|divisor| {
                self.satisfy(&args[0], &Demand::is(Value::Int(divisor)))
                    && self.satisfy(&args[1], &Demand::is(Value::Int(product / divisor)))
            });
        }
        let root = number(&Type::Real, bound.to_f64().sqrt());
        let Some(goal) = root.and_then(|root| self.number_beyond(&args[0].ty, op, &root)) else { return false };
        args.iter().all(|factor| self.satisfy(factor, &Demand::is(goal.clone())))
    }

    /// Operations for which the demand is first narrowed to one exact value.
    fn exactly(&mut self, builtin: Builtin, args: &'s [Expr], goal: &Decimal, current: &Decimal) -> Option<bool> {
        let source = &args[0];
        let count = || usize::try_from(goal.to_f64() as i64).ok();
        let value = self.value(source);
        Some(match builtin {
            Builtin::Size | Builtin::Length => self.satisfy(source, &Demand::Size(count()?)),
            Builtin::Abs => {
                let is_negative = value.to_decimal()?.sign().is_lt() != self.draft.chance(FLIP_SIGN_PERCENT);
                self.satisfy(source, &compared_to(CompareOp::Eq, if is_negative { -goal } else { goal.clone() }))
            }
            Builtin::Floor | Builtin::Round => self.satisfy(source, &compared_to(CompareOp::Eq, goal.clone())),
            Builtin::Mod
                if self.draft.chance(RAISE_MODULUS_PERCENT)
                    && self.satisfy(&args[1], &compared_to(CompareOp::Gt, goal.abs())) =>
            {
                true
            }
            Builtin::Mod => {
                let rounds = Decimal::from(self.draft.pick(&[0, 0, 0, 1, -1, 2])?);
                let multiple = &(&value.to_decimal()? - current) + &(&rounds * &self.value(&args[1]).to_decimal()?);
                let multiple = if (multiple.sign().is_lt()) == goal.sign().is_lt() || goal.sign().is_eq() {
                    multiple
                } else {
                    -&multiple
                };
                self.satisfy(source, &compared_to(CompareOp::Eq, &multiple + goal))
            }
            Builtin::ToInteger | Builtin::ToReal => {
                let text = if builtin == Builtin::ToInteger { goal.to_parts().0.to_string() } else { goal.to_string() };
                self.satisfy(source, &Demand::is(Value::string(text)))
            }
            Builtin::Sum => self.sum(source, &value, &(goal - current))?,
            Builtin::Greatest | Builtin::Least => self.extreme(source, &value, goal, builtin == Builtin::Greatest),
            Builtin::Count => {
                let item = self.defined(&args[1]);
                self.occurrences(source, item, count()?)
            }
            Builtin::IndexOf => {
                self.satisfy(source, &Demand::Size(count()?.max(value.items().len())));
                let displaced = self.value(source).items().get(count()?.checked_sub(1)?)?.clone();
                let item = self.value(&args[1]);
                self.satisfy(source, &Demand::is(item).on_element(displaced))
            }
            Builtin::StringIndexOf | Builtin::StringLastIndexOf => self.place_in_string(source, &args[1], count()?)?,
            Builtin::CompareTo => {
                let op = [CompareOp::Lt, CompareOp::Eq, CompareOp::Gt][(goal.sign() as i8 + 1) as usize];
                self.comparison(source, op, [source, &args[1]])
            }
            _ => self.vary(source),
        })
    }

    /// Puts the change on one element, or spreads it over all.
    fn sum(&mut self, source: &'s Expr, current: &Value, change: &Decimal) -> Option<bool> {
        if current.items().is_empty() || self.draft.chance(ADD_SUMMAND_PERCENT) {
            let added = self.grow(source, ClassTest::default())?;
            return Some(self.satisfy(source, &compared_to(CompareOp::Eq, change.clone()).on_element(added)));
        }
        let mut items = current.items().to_vec();
        if self.draft.chance(CHANGE_ONE_SUMMAND_PERCENT) {
            items = vec![self.draft.pick(&items)?];
        }
        let mut left = change.clone();
        let mut done = false;
        for (position, item) in items.iter().enumerate() {
            let rest = items.len() - position;
            let share = if rest == 1 { left.clone() } else { left.divide(&Decimal::from(rest as i64), 1)?.0.round() };
            left = &left - &share;
            self.refuel(6);
            done |= self
                .satisfy(source, &compared_to(CompareOp::Eq, &item.to_decimal()? + &share).on_element(item.clone()));
        }
        Some(done)
    }

    fn extreme(&mut self, source: &'s Expr, current: &Value, goal: &Decimal, greatest: bool) -> bool {
        let goal = Value::Real(goal.clone());
        let beyond = if greatest { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
        let mut moved: Vec<Value> =
            current.items().iter().filter(|item| item.compare(&goal) == Some(beyond)).cloned().collect();
        if moved.is_empty() {
            moved.extend(self.some_element(source, ClassTest::default()));
        }
        let mut done = false;
        for item in moved {
            done |= self.satisfy(source, &Demand::is(goal.clone()).on_element(item));
        }
        done
    }

    fn occurrences(&mut self, source: &'s Expr, item: Value, wanted: usize) -> bool {
        let count = |value: &Value| value.items().iter().filter(|other| **other == item).count();
        let start = count(&self.value(source));
        for _ in 0..start.abs_diff(wanted).min(self.draft.max_objects) {
            self.refuel(6);
            let done =
                if start > wanted { self.remove_occurrence(source, &item) } else { self.add_occurrence(source, &item) };
            if !done {
                return false;
            }
        }
        true
    }

    fn remove_occurrence(&mut self, source: &'s Expr, item: &Value) -> bool {
        let other = Demand::is_not(item.clone()).on_element(item.clone());
        self.either(source, |this, way| {
            this.satisfy(source, &if way == 0 { other.clone() } else { Demand::Exclude(item.clone()) })
        })
    }

    /// Turns another element, old or new, into the item.
    fn add_occurrence(&mut self, source: &'s Expr, item: &Value) -> bool {
        let others: Vec<Value> = self.value(source).items().iter().filter(|other| *other != item).cloned().collect();
        let element = match self.draft.pick(&others) {
            Some(old) if self.draft.chance(CONVERT_ELEMENT_PERCENT) => Some(old),
            _ => self.grow(source, ClassTest::default()),
        };
        let Some(element) = element else { return false };
        element == *item || self.satisfy(source, &Demand::is(item.clone()).on_element(element))
    }
}
