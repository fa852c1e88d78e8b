//! Finds the root and nested decisions of every constraint.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use std::ops::Index;

use rustc_hash::FxHashMap;

use super::Formula;
use crate::model::{Type, Value, ids};
use crate::ocl::{BodyId, ConstraintId, ConstraintKind, Expr, ExprId, ExprKind, Implementation, Spec, VarId};

ids!(DecisionId);

#[derive(Clone, Debug)]
pub(crate) struct Decision<'s> {
    /// The constraint whose root it is, or the first selected one that reaches it.
    pub constraint: ConstraintId,
    pub root: bool,
    pub body: BodyId,
    pub expr: &'s Expr,
    /// The expressions around it, from the top of its body down to its parent.
    pub ancestors: Vec<&'s Expr>,
    pub formula: Formula,
    pub conditions: Vec<&'s Expr>,
}

impl Decision<'_> {
    /// The `let` and iterator variables that are in scope at the decision, outermost first.
    pub fn locals(&self) -> Vec<VarId> {
        let inner = self.ancestors.iter().skip(1).chain([&self.expr]);
        let mut locals = Vec::new();
        for (parent, child) in self.ancestors.iter().zip(inner) {
            match &parent.kind {
                ExprKind::Let { var, body, .. } if body.id == child.id => locals.push(*var),
                ExprKind::Loop { vars, body, .. } if body.id == child.id => locals.extend(vars),
                ExprKind::Iterate { vars, accumulator, body, .. } if body.id == child.id => {
                    locals.extend(vars.iter().chain([accumulator]))
                }
                _ => {}
            }
        }
        locals
    }
}

/// A place where one body may pass control to another: a call or a derived property.
#[derive(Clone, Debug)]
pub(crate) struct CallSite<'s> {
    pub caller: BodyId,
    pub expr: &'s Expr,
    /// The expressions around it, from the top of the caller down to its parent.
    pub ancestors: Vec<&'s Expr>,
}

/// The decisions of the selected constraints, grouped by constraint with each root first.
pub(crate) struct Decisions<'s> {
    pub spec: &'s Spec,
    list: Vec<Decision<'s>>,
    by_expr: FxHashMap<ExprId, DecisionId>,
    /// By the body that is called. Covers all that any constraint reaches, selected or not.
    call_sites: Vec<Vec<CallSite<'s>>>,
    /// For each body, the constraint whose body it is.
    owners: Vec<Option<ConstraintId>>,
    /// For each body, the conditions of its decisions.
    pub(super) condition_counts: Vec<usize>,
    /// For each body, the longest chain of calls that starts in it.
    pub(super) chains: Vec<usize>,
}

impl<'s> Index<DecisionId> for Decisions<'s> {
    type Output = Decision<'s>;

    fn index(&self, id: DecisionId) -> &Decision<'s> {
        &self.list[id.index()]
    }
}

impl<'s> Decisions<'s> {
    pub fn find(spec: &'s Spec, selected: &[ConstraintId], nested: bool) -> Self {
        let bodies = spec.bodies.len();
        let found = Self {
            spec,
            list: Vec::new(),
            by_expr: FxHashMap::default(),
            call_sites: vec![Vec::new(); bodies],
            owners: vec![None; bodies],
            condition_counts: vec![0; bodies],
            chains: Vec::new(),
        };
        let mut finder = Finder { found, visited: vec![false; bodies], pending: Vec::new(), listing: None, nested };
        for &constraint in selected {
            finder.constraint(constraint, true);
        }
        for constraint in spec.constraint_ids() {
            finder.constraint(constraint, false);
        }
        Self { chains: chains(&finder.found.call_sites), ..finder.found }
    }

    pub fn ids(&self) -> impl Iterator<Item = DecisionId> + use<> {
        (0..self.list.len()).map(DecisionId::from)
    }

    pub fn at(&self, expr: ExprId) -> Option<DecisionId> {
        self.by_expr.get(&expr).copied()
    }

    pub fn call_sites(&self, callee: BodyId) -> &[CallSite<'s>] {
        &self.call_sites[callee.index()]
    }

    /// The constraint whose own body this is; `None` for the body of an operation or a derivation.
    pub fn owner(&self, body: BodyId) -> Option<ConstraintId> {
        self.owners[body.index()]
    }
}

/// The implementations to which a call or a derived property may pass control.
pub(crate) fn callees<'s>(spec: &'s Spec, expr: &Expr) -> &'s [(crate::model::ClassId, Implementation)] {
    match &expr.kind {
        ExprKind::Call { operation, .. } => spec.operation_bodies(*operation),
        ExprKind::Property { feature, .. } => spec.derivations(*feature),
        _ => &[],
    }
}

/// An expression, all below it, and all in the bodies that it can call, each body once.
pub(crate) fn reached_from<'s>(spec: &'s Spec, start: &'s Expr) -> impl Iterator<Item = &'s Expr> {
    let mut queue = std::collections::VecDeque::from([start]);
    let mut entered = rustc_hash::FxHashSet::default();
    std::iter::from_fn(move || {
        let next = queue.pop_front()?;
        queue.extend(next.children());
        for (_, implementation) in callees(spec, next) {
            if let Implementation::Body(body) = *implementation
                && entered.insert(body)
            {
                queue.push_back(&spec[body].expr);
            }
        }
        Some(next)
    })
}

/// What the place of an expression says about its being a decision.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Root,
    /// Any Boolean here is a decision.
    Branch,
    /// A Boolean here is a decision if it has an operator.
    Operand,
    /// Part of the decision above.
    Inside,
}

struct Finder<'s> {
    found: Decisions<'s>,
    visited: Vec<bool>,
    pending: Vec<BodyId>,
    /// The constraint under which decisions are being listed, if they are.
    listing: Option<ConstraintId>,
    nested: bool,
}

impl<'s> Finder<'s> {
    fn constraint(&mut self, constraint: ConstraintId, listed: bool) {
        let spec = self.found.spec;
        let Ok(body) = spec[constraint].body else { return };
        if spec[constraint].kind == ConstraintKind::Structural
            || std::mem::replace(&mut self.visited[body.index()], true)
        {
            return;
        }
        self.found.owners[body.index()] = Some(constraint);
        self.listing = listed.then_some(constraint);
        self.walk(body, &spec[body].expr, Position::Root, &mut Vec::new());
        let mut next = 0;
        while let Some(&callee) = self.pending.get(next) {
            self.walk(callee, &spec[callee].expr, Position::Branch, &mut Vec::new());
            next += 1;
        }
        self.pending.clear();
    }

    fn walk(&mut self, body: BodyId, expr: &'s Expr, position: Position, ancestors: &mut Vec<&'s Expr>) {
        let has_operator = matches!(expr.kind, ExprKind::Not(_) | ExprKind::Logic { .. });
        let is_decision = match position {
            _ if matches!(expr.kind, ExprKind::Let { .. }) => false,
            Position::Root => true,
            Position::Branch => expr.ty == Type::Boolean,
            Position::Operand => has_operator,
            Position::Inside => false,
        };
        if is_decision {
            self.list(body, expr, position == Position::Root, ancestors);
        }
        self.note_calls(body, expr, ancestors);
        ancestors.push(expr);
        for (index, child) in expr.children().into_iter().enumerate() {
            let position = match (&expr.kind, index) {
                _ if has_operator => Position::Inside,
                (ExprKind::Let { .. }, 1) if position == Position::Inside => Position::Operand,
                (ExprKind::Let { .. }, 1) => position,
                (ExprKind::Let { var, .. }, _) if !self.found.spec[body].variables[var.index()].implicit => {
                    Position::Branch
                }
                (ExprKind::If { implicit: false, .. }, _) => Position::Branch,
                (ExprKind::Loop { op, .. }, 1) if op.has_predicate() => Position::Branch,
                _ => Position::Operand,
            };
            self.walk(body, child, position, ancestors);
        }
        ancestors.pop();
    }

    fn list(&mut self, body: BodyId, expr: &'s Expr, root: bool, ancestors: &[&'s Expr]) {
        let Some(constraint) = self.listing else { return };
        let mut conditions = Vec::new();
        let formula = split(expr, &mut conditions);
        // What a reader composed, such as the derivation of a UML union, is not the user's logic.
        let written = self.found.spec[body].span(expr).is_some() && !self.found.spec[body].text(expr).is_empty();
        if root || (self.nested && written && !conditions.is_empty()) {
            self.found.by_expr.insert(expr.id, self.found.list.len().into());
            self.found.condition_counts[body.index()] += conditions.len();
            let decision =
                Decision { constraint, root, body, expr, ancestors: ancestors.to_vec(), formula, conditions };
            // A root behind a `let` is met after the decisions in the `let`'s value, but is listed first.
            let first_of_constraint =
                self.found.list.iter().rposition(|other| other.constraint != constraint).map_or(0, |at| at + 1);
            self.found.list.push(decision);
            if root {
                self.found.list[first_of_constraint..].rotate_right(1);
                for (at, moved) in self.found.list.iter().enumerate().skip(first_of_constraint) {
                    self.found.by_expr.insert(moved.expr.id, at.into());
                }
            }
        }
    }

    fn note_calls(&mut self, caller: BodyId, expr: &'s Expr, ancestors: &[&'s Expr]) {
        let spec = self.found.spec;
        let candidates = callees(spec, expr);
        let receiver = expr.children().first().and_then(|source| source.ty.as_class());
        for &(owner, implementation) in candidates {
            let Implementation::Body(callee) = implementation else { continue };
            // A body that no object of the source's type is dispatched to is not reached from here.
            let dispatched =
                |class: &_| spec.model.conforms(*class, owner) && spec.dispatch(candidates, *class) == implementation;
            if receiver.is_some_and(|receiver| !spec.model.subclasses(receiver).iter().any(dispatched)) {
                continue;
            }
            self.found.call_sites[callee.index()].push(CallSite { caller, expr, ancestors: ancestors.to_vec() });
            if !std::mem::replace(&mut self.visited[callee.index()], true) {
                self.pending.push(callee);
            }
        }
    }
}

fn split<'s>(expr: &'s Expr, conditions: &mut Vec<&'s Expr>) -> Formula {
    match &expr.kind {
        ExprKind::Literal(Value::Bool(value)) => Formula::Constant(*value),
        ExprKind::Not(operand) => Formula::Not(Box::new(split(operand, conditions))),
        ExprKind::Logic { op, left, right } => {
            let left = split(left, conditions);
            Formula::Binary(*op, Box::new(left), Box::new(split(right, conditions)))
        }
        _ => {
            conditions.push(expr);
            Formula::Condition(conditions.len() - 1)
        }
    }
}

/// For each body, the longest chain of calls that starts in it.
fn chains(call_sites: &[Vec<CallSite<'_>>]) -> Vec<usize> {
    let calls =
        call_sites.iter().zip(0..).flat_map(|(sites, callee)| sites.iter().map(move |site| (site.caller.0, callee)));
    let graph: DiGraph<(), ()> = DiGraph::from_edges(calls);
    let mut chains = vec![0; call_sites.len()];
    // Callees come before their callers.
    for cycle in kosaraju_scc(&graph) {
        let callees = cycle.iter().flat_map(|&body| graph.neighbors(body));
        let longest = callees.map(|callee| chains[callee.index()] + 1).max().unwrap_or(0);
        for body in cycle {
            chains[body.index()] = longest;
        }
    }
    chains
}
