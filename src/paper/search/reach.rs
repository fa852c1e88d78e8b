//! What the conditions of a root decision read, and which of them depend on each other.

use rustc_hash::FxHashSet;

use crate::mcdc::{Decision, callees};
use crate::model::FeatureId;
use crate::ocl::{Builtin, Expr, ExprKind, Implementation, Spec, VarId};

/// An attribute or an argument. An attribute is one holder, by whichever path it is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Holder {
    Feature(FeatureId),
    /// A position among the constraint's parameters.
    Argument(usize),
}

/// A root decision with the variables of its body.
#[derive(Clone, Copy)]
pub(super) struct RootDecision<'a, 's> {
    pub spec: &'s Spec,
    pub decision: &'a Decision<'s>,
}

impl<'s> RootDecision<'_, 's> {
    pub fn name(self, holder: Holder) -> String {
        match holder {
            Holder::Feature(feature) => self.spec.model.feature_title(feature),
            Holder::Argument(position) => self.spec[self.decision.constraint].parameters[position].name.clone(),
        }
    }

    /// The attribute or argument that an expression of the decision's body reads, unless that is a constant.
    pub fn holder(self, expr: &Expr) -> Option<Holder> {
        match expr.kind {
            ExprKind::Var(var) if (1..self.spec[self.decision.body].inputs).contains(&var.index()) => {
                Some(Holder::Argument(var.index() - 1))
            }
            _ => settable_feature(self.spec, expr).map(Holder::Feature),
        }
    }

    pub fn let_value(self, var: VarId) -> Option<&'s Expr> {
        self.spec[self.decision.body].expr.descendants().find_map(|expr| match &expr.kind {
            ExprKind::Let { var: declared, value, .. } if *declared == var => Some(&**value),
            _ => None,
        })
    }

    /// The parts of a condition, and of the `let` values that it uses.
    pub fn parts(self, condition: &'s Expr) -> Vec<&'s Expr> {
        let mut seen = FxHashSet::default();
        expanded(condition.descendants().collect(), |expr| match expr.kind {
            ExprKind::Var(var) if seen.insert(var) => self.let_value(var).into_iter().collect(),
            _ => Vec::new(),
        })
    }

    /// The primitive attributes and arguments that a condition reads. The size of a collection counts as one.
    fn attributes(self, condition: &'s Expr) -> FxHashSet<Holder> {
        let own = self.parts(condition);
        let own_count = own.len();
        let read = with_called_bodies(self.spec, own).into_iter().enumerate().filter_map(|(position, expr)| {
            let read = match &expr.kind {
                ExprKind::Builtin { op: Builtin::Size | Builtin::IsEmpty | Builtin::NotEmpty, args } => &args[0],
                _ if expr.ty.element().as_class().is_some() => return None,
                _ => expr,
            };
            if position < own_count {
                self.holder(read)
            } else {
                settable_feature(self.spec, read).map(Holder::Feature)
            }
        });
        read.collect()
    }
}

fn settable_feature(spec: &Spec, expr: &Expr) -> Option<FeatureId> {
    let ExprKind::Property { feature, .. } = expr.kind else { return None };
    spec.model.is_settable(spec.model[feature].owner, feature).then_some(feature)
}

/// The expressions, followed by all the parts of the operations and derivations that they lead to.
pub(crate) fn with_called_bodies<'s>(spec: &'s Spec, exprs: Vec<&'s Expr>) -> Vec<&'s Expr> {
    let mut seen = FxHashSet::default();
    expanded(exprs, |expr| {
        let bodies = callees(spec, expr).iter().filter_map(|&(_, implementation)| match implementation {
            Implementation::Body(body) if seen.insert(body) => Some(&spec[body].expr),
            _ => None,
        });
        bodies.collect()
    })
}

fn expanded<'s>(mut exprs: Vec<&'s Expr>, mut leads_to: impl FnMut(&Expr) -> Vec<&'s Expr>) -> Vec<&'s Expr> {
    let mut next = 0;
    while let Some(&expr) = exprs.get(next) {
        exprs.extend(leads_to(expr).into_iter().flat_map(Expr::descendants));
        next += 1;
    }
    exprs
}

/// Conditions that share a primitive attribute, and so may conflict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dependency {
    pub attribute: String,
    /// Two or more, ascending.
    pub conditions: Vec<usize>,
}

/// The dependent clauses of a root decision (section 4.1.3 of the paper).
pub(crate) fn dependencies<'s>(spec: &'s Spec, decision: &Decision<'s>) -> Vec<Dependency> {
    let root = RootDecision { spec, decision };
    let mut uses: Vec<(Holder, usize)> = Vec::new();
    for (index, condition) in decision.conditions.iter().enumerate() {
        uses.extend(root.attributes(condition).into_iter().map(|holder| (holder, index)));
    }
    uses.sort();
    let shared = uses.chunk_by(|a, b| a.0 == b.0).filter(|users| users.len() > 1);
    shared
        .map(|users| Dependency {
            attribute: root.name(users[0].0),
            conditions: users.iter().map(|user| user.1).collect(),
        })
        .collect()
}
