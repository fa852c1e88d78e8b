//! The value of a term that is a number or a date.

use num_traits::ToPrimitive;

use super::{Abstraction, Axiom, Op, Reason, Sort, Status, Term, View};
use crate::model::{Assumed, Domain, Shape, Type, Value};
use crate::ocl::Builtin;
use crate::prove::logic::{Linear, Prop, Ratio, Symbol};

/// A quotient is rounded at the 32nd place or later, so it is at least this close.
const ROUNDING: Ratio = Ratio { numerator: 1, denominator: 1_000_000 };

fn ratio(value: &Value) -> Option<Ratio> {
    match value {
        Value::Int(whole) | Value::Date(whole) => Ratio::whole(*whole),
        Value::Real(real) => {
            let (mantissa, scale) = real.to_parts();
            Ratio::new(mantissa.to_i128()?, 10i128.checked_pow(scale)?)
        }
        _ => None,
    }
}

impl Abstraction<'_, '_> {
    pub(super) fn unknown(&mut self, view: View, is_integer: bool) -> Linear {
        let unknown = self.logic.unknown(is_integer);
        self.meanings.insert(Symbol::Unknown(unknown), view);
        unknown.into()
    }

    pub(super) fn at_least(&mut self, number: &Linear, bound: i32) -> Prop {
        self.logic.at_most(&bound.into(), number)
    }

    /// Whether a defined term is `*`.
    pub(super) fn unlimited(&mut self, term: Term) -> Prop {
        if !self.facts.has_unlimited || self.sort(term) != Sort::Number {
            return Prop::FALSE;
        }
        if let Some(known) = self.view(term).unlimited {
            return known;
        }
        let unlimited = self.over_cases(term, Self::unlimited).unwrap_or_else(|| match &self.terms[term].op {
            Op::Literal(value, _) => matches!(value, Value::Unlimited).into(),
            Op::Stored(..) if self.terms[term].ty != Type::UnlimitedNatural => Prop::FALSE,
            Op::Builtin(op, _) if !passes_on_an_operand(*op) => Prop::FALSE,
            Op::Builtin(op @ (Builtin::Max | Builtin::Min), _) => {
                let (is_max, operands) = (*op == Builtin::Max, self.terms[term].operands.clone());
                let operands: Vec<_> =
                    operands.into_iter().map(|operand| self.unlimited(operand).being(!is_max)).collect();
                self.logic.and(operands).being(!is_max)
            }
            Op::Depth(_) | Op::Holder(_) => Prop::FALSE,
            _ => self.symbol(View::Unlimited(term)),
        });
        *self.view(term).unlimited.insert(unlimited)
    }

    /// Whether all are defined and none is `*`; `None` unless all are numbers.
    pub(super) fn all_finite(&mut self, terms: &[Term]) -> Option<Prop> {
        let is_number = |&term: &Term| self.sort(term) == Sort::Number || self.terms.is_undefined_literal(term);
        if !terms.iter().all(is_number) {
            return None;
        }
        let finite: Vec<_> = terms.iter().flat_map(|&term| [self.defined(term), !self.unlimited(term)]).collect();
        Some(self.logic.and(finite))
    }

    /// For defined terms. `*` lies above every number.
    pub(super) fn at_most(&mut self, low: Term, high: Term) -> Prop {
        let (a, b) = (self.number(low), self.number(high));
        let finite = [self.logic.at_most(&a, &b), !self.unlimited(low)];
        let ways = [self.logic.and(finite), self.unlimited(high)];
        self.logic.or(ways)
    }

    pub(super) fn arithmetic_status(&mut self, term: Term, op: Builtin, operands: &[Term]) -> Option<Status> {
        use Builtin::*;
        let finite = self.all_finite(operands)?;
        let are_whole = operands.iter().all(|&operand| self.terms[operand].ty != Type::Real);
        let valid = match op {
            Add | Subtract | Multiply | Negate | Abs | Floor | Round => finite,
            ToInteger if are_whole => finite,
            Max | Min | CompareTo => self.all_defined(operands),
            Divide | Div | Mod if are_whole || op == Divide => {
                let divisor = self.number(operands[1]);
                let is_zero = self.logic.equal(&divisor, &0.into());
                self.logic.and([finite, !is_zero])
            }
            _ => return None,
        };
        Some(if matches!(op, Divide | Div | Mod) {
            self.open_value(term, valid)
        } else {
            self.verdict(valid, Prop::FALSE)
        })
    }

    pub(super) fn number(&mut self, term: Term) -> Linear {
        if let Some(known) = &self.view(term).number {
            return known.clone();
        }
        let cases = self.defined_cases(term);
        let exact = match cases.as_deref() {
            Some(&[(_, only)]) => Some(self.number(only)),
            Some(_) => None,
            None => self.exact_number(term),
        };
        if let Some(exact) = exact {
            return self.view(term).number.insert(exact).clone();
        }
        let is_integer = matches!(self.terms[term].ty, Type::Integer | Type::UnlimitedNatural | Type::Date);
        let number = self.unknown(View::Value(term), is_integer);
        self.view(term).number = Some(number.clone());
        let is_reduced = cases.is_some();
        for (guard, case) in cases.into_iter().flatten() {
            let (value, defined) = (self.number(case), self.defined(case));
            let is_equal = self.logic.equal(&number, &value);
            self.state([guard, defined], is_equal, Reason::Meaning(term));
        }
        match self.terms[term].op {
            _ if is_reduced => {}
            Op::Stored(feature, _) if self.sort(term) == Sort::Number => {
                self.range_axioms(&number, &self.model[feature].shape, Reason::Range(feature))
            }
            Op::Builtin(op, _) => drop(self.number_axioms(term, op, &number)),
            _ => {}
        }
        number
    }

    pub(super) fn range_axioms(&mut self, number: &Linear, shape: &Shape, reason: Reason) {
        for bound in self.within(number, shape, &reason) {
            self.state_axiom([], bound);
        }
    }

    /// The bounds that a file's values of this shape keep.
    pub(super) fn within(&mut self, number: &Linear, shape: &Shape, reason: &Reason) -> [Axiom; 2] {
        let (lower, upper) = match shape.domain {
            Domain::Range(lower, upper) if lower <= upper => (Ratio::whole(lower), Ratio::whole(upper)),
            _ => ((shape.ty == Type::UnlimitedNatural).then_some(Ratio::ZERO), None),
        };
        let premise = shape.data_type.and_then(|id| self.model.premise_on(&Assumed::Range(id)));
        let bounds = [
            lower.map_or(Prop::TRUE, |lower| self.logic.at_most(&lower.into(), number)),
            upper.map_or(Prop::TRUE, |upper| self.logic.at_most(number, &upper.into())),
        ];
        bounds.map(|bound| self.assuming(premise, bound, reason.clone()))
    }

    fn exact_number(&mut self, term: Term) -> Option<Linear> {
        let operands = self.terms[term].operands.clone();
        let op = match &self.terms[term].op {
            Op::Literal(value, _) => return ratio(value).map(Linear::from),
            Op::Builtin(op, _) => *op,
            _ => return None,
        };
        match (op, self.sort(operands[0])) {
            (Builtin::Length, Sort::String) => return Some(self.size(operands[0])),
            (Builtin::Size, Sort::Collection) => return Some(self.count(operands[0])),
            _ if operands.iter().any(|&operand| self.sort(operand) != Sort::Number) => return None,
            _ => {}
        }
        let (a, b) = (self.number(operands[0]), self.number(operands[operands.len() - 1]));
        match op {
            Builtin::Add => a.plus(&b),
            Builtin::Subtract => a.minus(&b),
            Builtin::Negate => Some(a.negated()),
            Builtin::Multiply => a.as_constant().map_or_else(|| a.times(b.as_constant()?), |factor| b.times(factor)),
            Builtin::ToInteger => Some(a),
            Builtin::Floor | Builtin::Round if self.terms[operands[0]].ty == Type::Integer => Some(a),
            Builtin::Divide if self.terms[operands[0]].ty == Type::Integer => {
                let factor = Ratio::ONE.over(b.as_constant()?)?;
                if 10i64.pow(18) % factor.denominator == 0 { a.times(factor) } else { None }
            }
            Builtin::Mod => {
                let quotient = self.terms.apply(Op::Builtin(Builtin::Div, super::Time::Now), &operands, Type::Integer);
                a.plus_times(-b.as_constant()?, &self.number(quotient))
            }
            _ => None,
        }
    }

    /// `None` where an overflow kept the rest from being stated.
    fn number_axioms(&mut self, term: Term, op: Builtin, number: &Linear) -> Option<()> {
        let operands = self.terms[term].operands.clone();
        if operands.iter().any(|&operand| self.sort(operand) != Sort::Number) {
            return Some(());
        }
        let (a, b) = (self.number(operands[0]), self.number(operands[operands.len() - 1]));
        let logic = &mut self.logic;
        let zero = &Linear::default();
        let known = match op {
            Builtin::Abs => {
                let parts = [logic.at_most(zero, &a), logic.equal(number, &a), logic.equal(number, &a.negated())];
                vec![logic.choose(parts[0], parts[1], parts[2])]
            }
            Builtin::Max | Builtin::Min => {
                let parts = [logic.at_most(&b, &a), logic.equal(number, &a), logic.equal(number, &b)];
                vec![logic.choose(parts[0].being(op == Builtin::Max), parts[1], parts[2])]
            }
            Builtin::Floor | Builtin::Round => {
                let a = if op == Builtin::Round { a.plus(&Ratio::new(1, 2)?.into())? } else { a };
                vec![logic.at_most(number, &a), !logic.at_most(&number.plus(&1.into())?, &a)]
            }
            Builtin::Divide => {
                let error = number.plus_times(-Ratio::ONE.over(b.as_constant()?)?, &a)?;
                vec![logic.at_most(&error, &ROUNDING.into()), logic.at_most(&(-ROUNDING).into(), &error)]
            }
            Builtin::Div => {
                let divisor = b.as_constant().filter(|&divisor| divisor != Ratio::ZERO)?;
                self.remainder_bounds(&a, &a.plus_times(-divisor, number)?, &divisor.abs().into())
            }
            Builtin::Mod => {
                let is_positive = self.at_least(&b, 1);
                let bounds =
                    [&b, &b.negated()].map(|size| self.remainder_bounds(&a, number, size)).map(|it| self.logic.and(it));
                vec![self.logic.choose(is_positive, bounds[0], bounds[1])]
            }
            Builtin::Multiply => self.sign_rules([&a, &b, number]),
            _ => Vec::new(),
        };
        let premises = [self.all_finite(&operands)?, self.defined(term)];
        for known in known {
            self.state(premises, known, Reason::Meaning(term));
        }
        Some(())
    }

    /// A remainder takes the sign of the dividend.
    fn remainder_bounds(&mut self, dividend: &Linear, remainder: &Linear, size: &Linear) -> Vec<Prop> {
        let (is_natural, logic) = (self.at_least(dividend, 0), &mut self.logic);
        let signs = [logic.at_most(&0.into(), remainder), logic.at_most(remainder, &0.into())];
        vec![
            logic.choose(is_natural, signs[0], signs[1]),
            !logic.at_most(size, remainder),
            !logic.at_most(size, &remainder.negated()),
        ]
    }

    /// For two factors and their product.
    fn sign_rules(&mut self, numbers: [&Linear; 3]) -> Vec<Prop> {
        let zero = Linear::default();
        let [a, b, product] = numbers.map(|it| [!self.logic.at_most(it, &zero), !self.logic.at_most(&zero, it)]);
        let rule = |sign: usize| {
            let ways = [self.logic.and([a[0], b[sign]]), self.logic.and([a[1], b[1 - sign]])];
            let either = self.logic.or(ways);
            self.logic.iff(product[sign], either)
        };
        [0, 1].map(rule).to_vec()
    }
}

fn passes_on_an_operand(op: Builtin) -> bool {
    use Builtin::*;
    matches!(op, Max | Min | Greatest | Least | At | First | Last)
}
