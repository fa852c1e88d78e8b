//! Branch distances after Ali et al. 2013: how far an expression is from a wanted value.
//!
//! The evaluator alone says whether the distance is zero. The formulas here only grade the misses.

use super::Space;
use super::scope::{Scope, callee, for_each_binding, inputs_of, is_at_pre};
use super::space::Binder;
use crate::mcdc::Letter;
use crate::model::{State, Value};
use crate::ocl::{Builtin, CompareOp, Evaluator, Expr, ExprKind, LogicOp, LoopOp, VarId};

/// An undefined value is further off than any defined one.
const UNDEFINED: f64 = 1.0;
/// The distance of a wrong value when nothing says how close it is.
const NO_GRADIENT: f64 = 0.8;
/// The distance where an element is needed and there is none: worse than most elements that give the wrong value.
const NO_ELEMENT: f64 = 8.0;
/// Keeps the distance of a wrong value above zero.
const SMALLEST: f64 = 1e-12;
/// After this many subexpressions the rest get no gradient, which bounds the cost of one distance.
const FUEL: u32 = 800;
/// Called bodies are followed only this deep.
const CALL_DEPTH: u32 = 4;

/// What looking at one subexpression costs beyond its evaluation.
pub(super) const STEPS_PER_VISIT: u64 = 8;

pub(crate) fn normalized(gap: f64) -> f64 {
    if gap.is_finite() { gap / (gap + 1.0) } else { 1.0 }
}

/// Zero exactly when the evaluator gives the wanted letter.
pub(crate) fn distance<'s>(
    space: &Space<'_, 's>,
    evaluator: &mut Evaluator<'s>,
    state: State<'_>,
    expr: &'s Expr,
    scope: &mut Scope,
    wanted: Letter,
) -> f64 {
    let mut branch = BranchDistance { space, evaluator, state, fuel: FUEL, depth: 0 };
    match (wanted.as_bool(), &expr.kind) {
        (Some(wanted), ExprKind::Compare { .. }) => branch.distance(expr, scope, wanted),
        _ if Letter::of(&branch.value(expr, scope)) == wanted => 0.0,
        (Some(wanted), _) => branch.distance(expr, scope, wanted).max(SMALLEST),
        (None, _) => NO_GRADIENT,
    }
}

struct BranchDistance<'g, 's> {
    space: &'g Space<'g, 's>,
    evaluator: &'g mut Evaluator<'s>,
    state: State<'g>,
    fuel: u32,
    depth: u32,
}

impl<'s> BranchDistance<'_, 's> {
    fn value(&mut self, expr: &Expr, scope: &mut Scope) -> Value {
        self.evaluator.eval(self.state, expr, &mut scope.frame)
    }

    fn distance(&mut self, expr: &'s Expr, scope: &mut Scope, wanted: bool) -> f64 {
        self.fuel = self.fuel.saturating_sub(1);
        self.evaluator.steps += STEPS_PER_VISIT;
        let graded = match &expr.kind {
            _ if self.fuel == 0 => None,
            ExprKind::Not(operand) => Some(self.distance(operand, scope, !wanted)),
            ExprKind::Logic { op, left, right } => Some(self.logic(*op, left, right, scope, wanted)),
            ExprKind::Compare { op, left, right } => {
                Some(self.comparison(expr, if wanted { *op } else { op.negated() }, [left, right], scope, wanted))
            }
            ExprKind::Let { var, value, body } => {
                scope.frame[var.index()] = self.value(value, scope);
                Some(self.distance(body, scope, wanted))
            }
            ExprKind::If { test, then, otherwise, .. } => {
                let by_then = self.distance(test, scope, true) + self.distance(then, scope, wanted);
                Some(by_then.min(self.distance(test, scope, false) + self.distance(otherwise, scope, wanted)))
            }
            ExprKind::Var(var) => match self.space.binder(scope.body, *var) {
                Binder::Let(value) => Some(self.distance(value, scope, wanted)),
                _ => None,
            },
            ExprKind::Call { .. } | ExprKind::Property { .. } => self.called(expr, scope, wanted),
            ExprKind::Loop { op, source, vars, body, .. } => self.iteration(*op, source, vars, body, scope, wanted),
            ExprKind::Builtin { op, args } => self.builtin(*op, args, scope, wanted),
            _ => None,
        };
        graded.unwrap_or_else(|| self.ungraded(expr, scope, wanted))
    }

    fn ungraded(&mut self, expr: &Expr, scope: &mut Scope, wanted: bool) -> f64 {
        self.value(expr, scope).as_bool().map_or(UNDEFINED, |value| if value == wanted { 0.0 } else { NO_GRADIENT })
    }

    fn logic(&mut self, op: LogicOp, left: &'s Expr, right: &'s Expr, scope: &mut Scope, wanted: bool) -> f64 {
        if op == LogicOp::Xor {
            let mut with_left =
                |value: bool| self.distance(left, scope, value) + self.distance(right, scope, value != wanted);
            return with_left(true).min(with_left(false));
        }
        let first = self.distance(left, scope, wanted != (op == LogicOp::Implies));
        match (op == LogicOp::And) == wanted {
            true => first + self.distance(right, scope, wanted),
            false if first == 0.0 => 0.0,
            false => first.min(self.distance(right, scope, wanted)),
        }
    }

    /// `op` is already negated if the comparison is wanted false. Exact: zero only if it has the wanted value.
    fn comparison(
        &mut self,
        whole: &Expr,
        op: CompareOp,
        sides: [&'s Expr; 2],
        scope: &mut Scope,
        wanted: bool,
    ) -> f64 {
        let [left, right] = sides.map(|side| self.value(side, scope));
        if let (Some(a), Some(b), Some(order)) = (left.to_f64(), right.to_f64(), left.compare(&right)) {
            if op.holds(order) {
                return 0.0;
            }
            let slack = if op == CompareOp::Eq { SMALLEST } else { 1.0 };
            let gradient =
                self.size_gradient(sides[0], a < b, scope).or_else(|| self.size_gradient(sides[1], b < a, scope));
            return normalized((a - b).abs() + slack + gradient.unwrap_or(0.0));
        }
        match (self.ungraded(whole, scope, wanted), op, &right) {
            (0.0, ..) => 0.0,
            (_, CompareOp::Eq | CompareOp::Ne, Value::Bool(literal))
                if matches!(sides[1].kind, ExprKind::Literal(_)) =>
            {
                self.distance(sides[0], scope, *literal == (op == CompareOp::Eq)).max(SMALLEST)
            }
            (NO_GRADIENT, CompareOp::Eq, _) => NO_GRADIENT * dissimilarity(&left, &right).max(SMALLEST),
            (distance, ..) => distance,
        }
    }

    /// For the size of a `select`: how far the nearest element is from being selected (if `grow`) or dropped. It is
    /// below 1, so it only ranks drafts with the same size.
    fn size_gradient(&mut self, size: &'s Expr, grow: bool, scope: &mut Scope) -> Option<f64> {
        let ExprKind::Builtin { op: Builtin::Size, args } = &size.kind else { return None };
        self.selection_gradient(&args[0], grow, scope)
    }

    fn selection_gradient(&mut self, selection: &'s Expr, grow: bool, scope: &mut Scope) -> Option<f64> {
        let ExprKind::Loop { op: op @ (LoopOp::Select | LoopOp::Reject), source, vars, body, .. } = &selection.kind
        else {
            return None;
        };
        let items = self.value(source, scope);
        let distances = self.distances(items.items(), vars, body, scope, grow == (*op == LoopOp::Select));
        Some(normalized(distances.into_iter().filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min)) * 0.99)
    }

    fn distances(
        &mut self,
        items: &[Value],
        vars: &[VarId],
        body: &'s Expr,
        scope: &mut Scope,
        wanted: bool,
    ) -> Vec<f64> {
        let mut distances = Vec::with_capacity(items.len());
        for_each_binding(items, vars.len(), |positions| {
            for (var, &at) in vars.iter().zip(positions) {
                scope.frame[var.index()] = items[at].clone();
            }
            distances.push(self.distance(body, scope, wanted));
            self.fuel > 0
        });
        distances
    }

    fn iteration(
        &mut self,
        op: LoopOp,
        source: &'s Expr,
        vars: &[VarId],
        body: &'s Expr,
        scope: &mut Scope,
        wanted: bool,
    ) -> Option<f64> {
        let Value::Collection(collection) = self.value(source, scope) else { return None };
        let items = &collection.items;
        match op {
            LoopOp::ForAll | LoopOp::Exists => {
                let distances = self.distances(items, vars, body, scope, wanted).into_iter();
                let of_all = (op == LoopOp::ForAll) == wanted;
                Some(normalized(if of_all { distances.sum() } else { distances.fold(NO_ELEMENT, f64::min) }))
            }
            LoopOp::One if wanted => {
                let distances = self.distances(items, vars, body, scope, true);
                match distances.iter().filter(|&&distance| distance == 0.0).count() {
                    0 => Some(normalized(distances.into_iter().fold(NO_ELEMENT, f64::min))),
                    1 => None,
                    matches => Some(normalized(matches as f64 - 1.0)),
                }
            }
            LoopOp::IsUnique if wanted => {
                let mut seen = rustc_hash::FxHashSet::default();
                let mut repeats = 0_usize;
                for item in items.iter() {
                    scope.frame[vars[0].index()] = item.clone();
                    if !seen.insert(self.value(body, scope)) {
                        repeats += 1;
                    }
                }
                if repeats > 0 { Some(normalized(repeats as f64)) } else { None }
            }
            _ => None,
        }
    }

    fn builtin(&mut self, op: Builtin, args: &'s [Expr], scope: &mut Scope, wanted: bool) -> Option<f64> {
        if !matches!(
            op,
            Builtin::IsEmpty
                | Builtin::NotEmpty
                | Builtin::Includes
                | Builtin::Excludes
                | Builtin::IncludesAll
                | Builtin::ExcludesAll
        ) {
            return None;
        }
        let Value::Collection(source) = self.value(&args[0], scope) else { return None };
        if let Builtin::IsEmpty | Builtin::NotEmpty = op {
            let grow = (op == Builtin::NotEmpty) == wanted;
            let gap = if grow { usize::from(source.items.is_empty()) } else { source.items.len() };
            if gap == 0 {
                return None;
            }
            return Some(normalized(gap as f64 + self.selection_gradient(&args[0], grow, scope).unwrap_or(0.0)));
        }
        let argument = self.value(&args[1], scope);
        let sought = if matches!(op, Builtin::Includes | Builtin::Excludes) {
            std::slice::from_ref(&argument)
        } else {
            argument.items()
        };
        let nearest = |item: &Value| source.items.iter().map(|other| dissimilarity(item, other)).fold(1.0, f64::min);
        let gap: f64 = match (op, wanted) {
            (Builtin::Includes | Builtin::IncludesAll, true) | (Builtin::Excludes, false) => {
                sought.iter().map(nearest).sum()
            }
            (Builtin::Excludes | Builtin::ExcludesAll, true) | (Builtin::Includes, false) => {
                source.items.iter().filter(|item| sought.contains(item)).count() as f64
            }
            _ => 0.0,
        };
        if gap > 0.0 { Some(normalized(gap)) } else { None }
    }

    fn called(&mut self, site: &'s Expr, scope: &mut Scope, wanted: bool) -> Option<f64> {
        let spec = self.space.spec;
        if self.depth >= CALL_DEPTH || is_at_pre(site) || crate::mcdc::callees(spec, site).is_empty() {
            return None;
        }
        let inputs: Vec<Value> = inputs_of(site).iter().map(|input| self.value(input, scope)).collect();
        let body = callee(spec, site, self.state.now, inputs.first()?)?;
        self.depth += 1;
        let distance = self.distance(&spec[body].expr, &mut Scope::new(spec, body, inputs), wanted);
        self.depth -= 1;
        Some(distance)
    }
}

/// 0 for equal values, and up to 1 for unlike ones.
fn dissimilarity(a: &Value, b: &Value) -> f64 {
    match (a, b) {
        _ if a == b => 0.0,
        (Value::String(a), Value::String(b)) => {
            let codes: u32 =
                a.chars().zip(b.chars()).map(|(a, b)| u32::from(a).abs_diff(b.into()).min(1 << 10)).take(1 << 16).sum();
            normalized(a.chars().count().abs_diff(b.chars().count()) as f64 + normalized(codes.into()))
        }
        (Value::Collection(a), Value::Collection(b)) => {
            let missing = |from: &[Value], of: &[Value]| of.iter().take(64).filter(|item| !from.contains(item)).count();
            normalized(
                (1 + a.items.len().abs_diff(b.items.len()) + missing(&a.items, &b.items) + missing(&b.items, &a.items))
                    as f64,
            )
        }
        _ => a.to_f64().zip(b.to_f64()).map_or(1.0, |(a, b)| normalized((a - b).abs())),
    }
}
