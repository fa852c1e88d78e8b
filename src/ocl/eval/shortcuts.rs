//! Which expressions can be answered from memory or from an index while the object model stays the same.

use smallvec::SmallVec;

use crate::ocl::{Builtin, CompareOp, Expr, ExprKind, LogicOp, LoopOp, VarId};

type Variables = SmallVec<[VarId; 4]>;

/// A comparison `key = probe` in a loop's body, such that an item whose key differs from the probe
/// leaves the loop's value as it is.
#[derive(Clone, Copy)]
pub(crate) struct KeyTest<'e> {
    /// Depends on the loop's first variable alone.
    pub key: &'e Expr,
    /// Does not depend on that variable.
    pub probe: &'e Expr,
}

#[derive(Clone, Copy)]
pub(super) enum Shortcut<'e> {
    /// It has no free variable.
    Constant,
    /// A loop whose value depends on its source alone.
    BySource,
    ByKey(KeyTest<'e>),
    /// `includes`, `excludes` or `count`.
    ByItem,
}

impl Expr {
    /// The variables that it uses and does not bind itself.
    pub(crate) fn free_variables(&self) -> Variables {
        free_variables(self, &mut |_, _| {})
    }

    /// For a loop with a predicate, the comparison by which an index can find the items that matter.
    pub(crate) fn key_test(&self) -> Option<KeyTest<'_>> {
        let ExprKind::Loop { op, vars, body, .. } = &self.kind else { return None };
        let neutral = matches!(op, LoopOp::ForAll | LoopOp::Reject);
        op.has_predicate().then(|| settling_test(body, neutral, vars[0])).flatten()
    }
}

/// Calls `visit` on every subexpression, with its own free variables.
fn free_variables<'e>(expr: &'e Expr, visit: &mut impl FnMut(&'e Expr, &Variables)) -> Variables {
    let mut free = Variables::new();
    for child in expr.children() {
        free.extend(free_variables(child, visit));
    }
    match &expr.kind {
        ExprKind::Var(var) => free.push(*var),
        ExprKind::Let { var, .. } => free.retain(|used| used != var),
        ExprKind::Loop { vars, .. } => free.retain(|used| !vars.contains(used)),
        ExprKind::Iterate { vars, accumulator, .. } => free.retain(|used| used != accumulator && !vars.contains(used)),
        _ => {}
    }
    free.sort_unstable();
    free.dedup();
    visit(expr, &free);
    free
}

/// A comparison that gives `expr` the `wanted` value whenever its sides differ, whatever the other operands are.
fn settling_test(expr: &Expr, wanted: bool, var: VarId) -> Option<KeyTest<'_>> {
    match &expr.kind {
        ExprKind::Not(operand) => settling_test(operand, !wanted, var),
        ExprKind::Logic { op, left, right } => {
            let settled_value = *op != LogicOp::And;
            let on_left = op.short_circuits_on().filter(|_| wanted == settled_value)?;
            settling_test(right, wanted, var).or_else(|| settling_test(left, on_left, var))
        }
        ExprKind::Compare { op, left, right } if *op == if wanted { CompareOp::Ne } else { CompareOp::Eq } => {
            let tests = [KeyTest { key: left, probe: right }, KeyTest { key: right, probe: left }];
            tests
                .into_iter()
                .find(|test| test.key.free_variables()[..] == [var] && !test.probe.free_variables().contains(&var))
        }
        _ => None,
    }
}

/// Calls `found` on each subexpression that has a shortcut.
pub(super) fn find_shortcuts<'e>(root: &'e Expr, found: &mut impl FnMut(&'e Expr, Shortcut<'e>)) {
    free_variables(root, &mut |expr, free| {
        let shortcut = match &expr.kind {
            ExprKind::Literal(_) | ExprKind::AllInstances { .. } => None,
            _ if free.is_empty() => Some(Shortcut::Constant),
            ExprKind::Loop { vars, body, .. } if body.free_variables().iter().all(|var| vars.contains(var)) => {
                Some(Shortcut::BySource)
            }
            ExprKind::Builtin { op: Builtin::Includes | Builtin::Excludes | Builtin::Count, .. } => {
                Some(Shortcut::ByItem)
            }
            _ => None,
        };
        if let Some(shortcut) = shortcut {
            found(expr, shortcut);
        }
        if let Some(test) = expr.key_test() {
            found(expr, Shortcut::ByKey(test));
        }
    });
}
