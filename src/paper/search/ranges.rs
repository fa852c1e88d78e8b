//! Range reduction (section 4.3 of the paper): the constants of a constraint bound the starting values of its
//! Integer and Real variables.

use std::ops::RangeInclusive;

use super::reach::{Holder, RootDecision};
use crate::mcdc::Decision;
use crate::ocl::{Builtin, Expr, ExprKind, LoopOp, Spec};

/// Where a clause offers no constant, one is drawn from these.
pub(crate) const DRAWN_CONSTANTS: RangeInclusive<u32> = 1..=100;

/// A number that the search can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Value(Holder),
    /// Of a collection or a string.
    Size(Holder),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reduced {
    pub(super) quantity: Quantity,
    pub name: String,
    pub range: RangeInclusive<f64>,
    /// The constant that was drawn for it, if any was.
    pub drawn: Option<u32>,
}

/// A comparison of numbers.
#[derive(Default)]
struct Clause {
    quantities: Vec<Quantity>,
    /// With arithmetic on constants worked out (single clause, case 1).
    constants: Vec<f64>,
    has_variables_on_both_sides: bool,
}

/// The clauses of a root decision, from which any number of runs can take their ranges.
pub(crate) struct Clauses {
    clauses: Vec<Clause>,
    /// In the order of their first use.
    quantities: Vec<(Quantity, String)>,
}

impl Clauses {
    pub fn of<'s>(spec: &'s Spec, decision: &Decision<'s>) -> Self {
        let root = RootDecision { spec, decision };
        let mut parts: Vec<&Expr> = decision.conditions.iter().flat_map(|condition| root.parts(condition)).collect();
        parts.sort_by_key(|part| (part.range.start, part.id));
        parts.dedup_by_key(|part| part.id);
        let clauses: Vec<Clause> = parts.into_iter().filter_map(|part| root.clause(part)).collect();
        let mut quantities = Vec::new();
        for &quantity in clauses.iter().flat_map(|clause| &clause.quantities) {
            let name = match quantity {
                Quantity::Value(holder) => root.name(holder),
                Quantity::Size(holder) => format!("size of {}", root.name(holder)),
            };
            push_new(&mut quantities, (quantity, name));
        }
        Self { clauses, quantities }
    }

    /// The range of each variable. `draw` gives one of [`DRAWN_CONSTANTS`].
    pub fn reduce(&self, scaling_factor: f64, mut draw: impl FnMut() -> u32) -> Vec<Reduced> {
        // Multiple clauses, case 3: each variable of a two-sided clause draws a constant of its own.
        let is_entangled = self.clauses.iter().any(|clause| {
            clause.has_variables_on_both_sides && clause.quantities.iter().any(|&shared| self.using(shared).count() > 1)
        });
        let mut drawn_by_clause = vec![None; self.clauses.len()];
        let reduce = |(quantity, name): &(Quantity, String)| {
            let (mut constants, mut drawn) = (Vec::new(), None);
            for (index, clause) in self.using(*quantity) {
                if clause.has_variables_on_both_sides && is_entangled {
                    drawn.get_or_insert_with(&mut draw);
                } else if clause.constants.is_empty() {
                    // Single clause, cases 2 and 4.
                    drawn = drawn.max(Some(*drawn_by_clause[index].get_or_insert_with(&mut draw)));
                } else if clause.has_variables_on_both_sides {
                    // Single clause, cases 3 and 4.
                    constants.extend(clause.constants.iter().copied().reduce(f64::min));
                } else {
                    constants.extend(&clause.constants);
                }
            }
            constants.extend(drawn.map(f64::from));
            Reduced { quantity: *quantity, name: name.clone(), range: range(&constants, scaling_factor), drawn }
        };
        self.quantities.iter().map(reduce).collect()
    }

    fn using(&self, quantity: Quantity) -> impl Iterator<Item = (usize, &Clause)> {
        self.clauses.iter().enumerate().filter(move |(_, clause)| clause.quantities.contains(&quantity))
    }
}

/// Equations 6 and 7, which for one constant are Equations 4 and 5.
fn range(constants: &[f64], scaling_factor: f64) -> RangeInclusive<f64> {
    let upper = |constant: f64| if constant == 0.0 { scaling_factor } else { 2.0 * constant.max(0.0) * scaling_factor };
    let (least, greatest) = constants.iter().fold((f64::MAX, f64::MIN), |(low, high), &c| (low.min(c), high.max(c)));
    0.0 - upper(-least)..=upper(greatest)
}

fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// How many `let`s deep a term is followed. Each may use the one before twice, so the work can double with each.
const MAX_LETS: u32 = 8;

impl RootDecision<'_, '_> {
    fn clause(self, expr: &Expr) -> Option<Clause> {
        let ExprKind::Compare { left, right, .. } = &expr.kind else { return None };
        let [mut clause, other] = [left, right].map(|side| {
            let mut terms = Clause::default();
            self.gather(side, MAX_LETS, &mut terms);
            terms
        });
        clause.has_variables_on_both_sides = !clause.quantities.is_empty() && !other.quantities.is_empty();
        clause.constants.extend(other.constants);
        clause.quantities.extend(other.quantities);
        (left.ty.is_number() && right.ty.is_number()).then_some(clause)
    }

    fn gather(self, term: &Expr, lets: u32, clause: &mut Clause) {
        if let Some(constant) = self.constant(term, lets) {
            clause.constants.push(constant);
            return;
        }
        if let Some(holder) = self.holder(term) {
            if term.ty.element().is_number() {
                clause.quantities.push(Quantity::Value(holder));
            }
            return;
        }
        match &term.kind {
            ExprKind::Builtin { op: Builtin::Size | Builtin::Length, args } => {
                let mut sources = std::iter::successors(Some(&args[0]), |expr| expr.children().first().copied());
                clause.quantities.extend(sources.find_map(|source| self.holder(source)).map(Quantity::Size));
            }
            ExprKind::Builtin { args, .. } => {
                for operand in args {
                    self.gather(operand, lets, clause);
                }
            }
            ExprKind::Loop { op: LoopOp::Collect, body, .. } | ExprKind::Let { body, .. } => {
                self.gather(body, lets, clause)
            }
            ExprKind::If { then, otherwise, .. } => {
                self.gather(then, lets, clause);
                self.gather(otherwise, lets, clause);
            }
            ExprKind::Var(var) if lets > 0 => {
                if let Some(value) = self.let_value(*var) {
                    self.gather(value, lets - 1, clause);
                }
            }
            _ => {}
        }
    }

    /// A literal, a read-only or static feature with a default, or arithmetic on those.
    fn constant(self, term: &Expr, lets: u32) -> Option<f64> {
        let value = match &term.kind {
            ExprKind::Literal(value) => value.to_f64()?,
            ExprKind::Property { feature, .. }
                if self.holder(term).is_none() && self.spec.derivations(*feature).is_empty() =>
            {
                self.spec.model[*feature].default.as_ref()?.to_f64()?
            }
            ExprKind::Var(var) => self.constant(self.let_value(*var)?, lets.checked_sub(1)?)?,
            ExprKind::Builtin { op, args } => {
                let operands: Vec<f64> =
                    args.iter().map(|operand| self.constant(operand, lets)).collect::<Option<_>>()?;
                arithmetic(*op, &operands)?
            }
            _ => return None,
        };
        value.is_finite().then_some(value)
    }
}

/// A range needs no more than the precision of a double.
fn arithmetic(op: Builtin, operands: &[f64]) -> Option<f64> {
    Some(match (op, operands) {
        (Builtin::Negate, [a]) => -a,
        (Builtin::Abs, [a]) => a.abs(),
        (Builtin::Floor, [a]) => a.floor(),
        (Builtin::Round, [a]) => (a + 0.5).floor(),
        (Builtin::Add, [a, b]) => a + b,
        (Builtin::Subtract, [a, b]) => a - b,
        (Builtin::Multiply, [a, b]) => a * b,
        (Builtin::Divide, [a, b]) => a / b,
        (Builtin::Div, [a, b]) => (a / b).trunc(),
        (Builtin::Mod, [a, b]) => a % b,
        (Builtin::Max, [a, b]) => a.max(*b),
        (Builtin::Min, [a, b]) => a.min(*b),
        _ => return None,
    })
}
