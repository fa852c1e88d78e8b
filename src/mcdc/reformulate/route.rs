//! Wraps a statement about a decision in the way that leads there, from the inside out.

use rustc_hash::FxHashSet;

use super::build::*;
use super::defined::Defined;
use crate::mcdc::{CallSite, callees};
use crate::model::{ClassId, CollectionKind, Type, Value};
use crate::ocl::{
    Body, BodyId, Builtin, CollectionPart, CompareOp, Expr, ExprKind, Implementation, LogicOp, LoopOp, Spec, TypeOp,
    VarId, Variable,
};

/// A statement in the scope of one body, which may hold others inlined.
pub(super) struct Route<'s> {
    spec: &'s Spec,
    body: BodyId,
    /// The body's own, then those that were added.
    variables: Vec<Variable>,
    statement: Expr,
}

impl<'s> Route<'s> {
    pub fn new(spec: &'s Spec, body: BodyId, statement: Expr) -> Self {
        Self { spec, body, variables: spec[body].variables.clone(), statement }
    }

    /// From a statement at `place` to one at the top of the body, true if evaluation gets to where the first is.
    pub fn climb(mut self, place: &Expr, ancestors: &[&Expr]) -> Self {
        let mut child = place;
        for &parent in ancestors.iter().rev() {
            let inner = std::mem::replace(&mut self.statement, truth(true));
            self.statement = self.step_out(parent, child, inner);
            child = parent;
        }
        self
    }

    fn step_out(&mut self, parent: &Expr, child: &Expr, inner: Expr) -> Expr {
        let known = Defined { spec: self.spec, variables: &[VarId::SELF] };
        match &parent.kind {
            ExprKind::Logic { op, left, right } if right.id == child.id => {
                let Some(settling) = op.short_circuits_on() else { return inner };
                let goes_on = if settling { known.negate(left) } else { (**left).clone() };
                let or_undefined = || logic(LogicOp::Or, is_undefined((**left).clone()), goes_on.clone());
                and(if known.always(left) { goes_on.clone() } else { or_undefined() }, inner)
            }
            ExprKind::If { test, then, .. } if then.id == child.id => and((**test).clone(), inner),
            ExprKind::If { test, otherwise, .. } if otherwise.id == child.id => and(known.negate(test), inner),
            ExprKind::Let { var, value, body } if body.id == child.id => bind_if_used(*var, (**value).clone(), inner),
            ExprKind::Loop { op: LoopOp::Closure, source, vars, body, .. } if body.id == child.id => {
                let visited = exists(parent, vars, inner.clone());
                // A later step may make the whole closure invalid.
                logic(LogicOp::Or, exists(source, vars, inner), visited)
            }
            ExprKind::Iterate { source, vars, accumulator, init, body }
                if body.id == child.id && uses(&inner, *accumulator) =>
            {
                self.iterate_until(source, vars, (*accumulator, init, body), inner)
            }
            ExprKind::Loop { source, vars, body, .. } | ExprKind::Iterate { source, vars, body, .. }
                if body.id == child.id =>
            {
                exists(source, vars, inner)
            }
            _ => inner,
        }
    }

    /// Runs an `iterate` with its accumulator boxed in a sequence, which is emptied for good once `inner` is true.
    fn iterate_until(&mut self, source: &Expr, vars: &[VarId], fold: (VarId, &Expr, &Expr), inner: Expr) -> Expr {
        let (accumulator, init, step) = fold;
        let content = self.variables[accumulator.index()].ty.clone();
        let box_type = Type::collection(CollectionKind::Sequence, content.clone());
        let boxed = |item: Option<&Expr>| {
            let parts = item.into_iter().map(|item| CollectionPart { first: item.clone(), last: None }).collect();
            node(ExprKind::Collection { kind: CollectionKind::Sequence, parts }, box_type.clone())
        };
        let (pending, found) = (self.declare("pending", box_type.clone()), self.declare("found", Type::Boolean));
        let is_found = and(not(is_undefined(self.read(found))), self.read(found));
        let next = bind(found, inner, choose(is_found, boxed(None), boxed(Some(step))));
        let next = bind(accumulator, apply(Builtin::First, self.read(pending), content), next);
        let body = choose(apply(Builtin::IsEmpty, self.read(pending), Type::Boolean), self.read(pending), next);
        let (source, init, body) = (Box::new(source.clone()), Box::new(boxed(Some(init))), Box::new(body));
        let all =
            node(ExprKind::Iterate { source, vars: vars.into(), accumulator: pending, init, body }, box_type.clone());
        apply(Builtin::IsEmpty, all, Type::Boolean)
    }

    /// From a statement at the top of a called body to one at the top of its caller.
    pub fn return_to(mut self, site: &CallSite<'_>) -> Self {
        let (spec, callee) = (self.spec, self.body);
        let at_pre =
            matches!(site.expr.kind, ExprKind::Call { at_pre: true, .. } | ExprKind::Property { at_pre: true, .. });
        let offset = spec[site.caller].variables.len();
        relocate(&mut self.statement, offset, at_pre);
        self.variables.splice(..0, spec[site.caller].variables.iter().cloned());
        self.body = site.caller;
        let operands = site.expr.children();
        for (index, &argument) in operands.iter().enumerate().skip(1).rev() {
            self.statement = bind_if_used((offset + index).into(), argument.clone(), self.statement);
        }
        if let Some(receiver) = operands[0].ty.as_class() {
            let this = self.variables[offset].ty.clone();
            let is_narrower = this.as_class().is_some_and(|owner| !spec.model.conforms(receiver, owner));
            let source = operands[0].clone();
            let value = if is_narrower { type_op(TypeOp::AsType, source, this) } else { source };
            self.statement = bind_if_used(offset.into(), value, self.statement);
            if let Some(guard) = dispatch_guard(spec, site.expr, receiver, callee) {
                self.statement = and(guard, self.statement);
            }
        }
        self.climb(site.expr, &site.ancestors)
    }

    /// The statement as a body with the same inputs, in which each added variable has a name of its own.
    pub fn finish(mut self) -> Body {
        let original = &self.spec[self.body];
        let mut taken: FxHashSet<String> = original.variables.iter().map(|variable| variable.name.clone()).collect();
        for variable in &mut self.variables[original.variables.len()..] {
            let mut suffix = 1;
            while !taken.insert(format!("{}_{suffix}", variable.name)) {
                suffix += 1;
            }
            variable.name = format!("{}_{suffix}", variable.name);
        }
        Body {
            expr: self.statement,
            variables: self.variables,
            inputs: original.inputs,
            snippet: original.snippet.clone(),
        }
    }

    fn declare(&mut self, name: &str, ty: Type) -> VarId {
        self.variables.push(Variable { name: name.into(), ty, implicit: false });
        (self.variables.len() - 1).into()
    }

    fn read(&self, var: VarId) -> Expr {
        node(ExprKind::Var(var), self.variables[var.index()].ty.clone())
    }
}

fn exists(source: &Expr, vars: &[VarId], body: Expr) -> Expr {
    let (source, body) = (Box::new(source.clone()), Box::new(body));
    boolean(ExprKind::Loop { op: LoopOp::Exists, source, vars: vars.into(), body, implicit: false })
}

fn type_op(op: TypeOp, source: Expr, target: Type) -> Expr {
    let ty = if op == TypeOp::AsType { target.clone() } else { Type::Boolean };
    node(ExprKind::TypeOp { op, source: Box::new(source), target }, ty)
}

/// What must hold of the call's source for control to pass to this body.
fn dispatch_guard(spec: &Spec, call: &Expr, receiver: ClassId, callee: BodyId) -> Option<Expr> {
    let source = call.children()[0];
    let tests = class_tests(spec, call, receiver, callee);
    if (Defined { spec, variables: &[VarId::SELF] }).always(source) {
        return tests.into_iter().reduce(and);
    }
    // As in Eclipse, a call on null runs the body of the source's declared class.
    let takes_null = matches!(call.kind, ExprKind::Call { .. })
        && spec.dispatch(callees(spec, call), receiver) == Implementation::Body(callee);
    if !takes_null {
        return Some(tests.into_iter().fold(not(is_undefined(source.clone())), and));
    }
    let is_null = compare(CompareOp::Eq, source.clone(), node(ExprKind::Literal(Value::Null), Type::Void));
    let is_valid = || not(apply(Builtin::IsInvalid, source.clone(), Type::Boolean));
    Some(tests.into_iter().reduce(and).map_or_else(is_valid, |tests| logic(LogicOp::Or, is_null, tests)))
}

/// Tells the objects that are dispatched to this body from the others of the source's declared class.
fn class_tests(spec: &Spec, call: &Expr, receiver: ClassId, callee: BodyId) -> Vec<Expr> {
    let (model, source, candidates) = (&spec.model, call.children()[0], callees(spec, call));
    let is = |op, class| type_op(op, source.clone(), Type::Class(class));
    let mut tests = Vec::new();
    let concrete = model.subclasses(receiver).iter().copied().filter(|&class| !model[class].is_abstract);
    let (wanted, mut others): (Vec<ClassId>, Vec<ClassId>) =
        concrete.partition(|&class| spec.dispatch(candidates, class) == Implementation::Body(callee));
    for &(owner, implementation) in candidates {
        let before = others.len();
        let is_callee = implementation == Implementation::Body(callee);
        if wanted.iter().all(|&class| model.conforms(class, owner) == is_callee) {
            others.retain(|&class| model.conforms(class, owner) == is_callee);
        }
        if others.len() < before {
            let test = is(TypeOp::IsKindOf, owner);
            tests.push(if is_callee { test } else { not(test) });
        }
    }
    // Multiple inheritance can leave classes that no declaring class tells apart.
    tests.extend(others.into_iter().map(|class| not(is(TypeOp::IsTypeOf, class))));
    tests
}

/// Moves every variable up by `offset`, and with `before` makes every read one of the state before the operation.
fn relocate(expr: &mut Expr, offset: usize, before: bool) {
    let shift = |var: &mut VarId| *var = (var.index() + offset).into();
    match &mut expr.kind {
        ExprKind::Var(var) | ExprKind::Let { var, .. } => shift(var),
        ExprKind::Loop { vars, .. } => {
            for var in vars {
                shift(var);
            }
        }
        ExprKind::Iterate { vars, accumulator, .. } => {
            for var in vars.iter_mut().chain([accumulator]) {
                shift(var);
            }
        }
        ExprKind::Property { at_pre, .. }
        | ExprKind::Opposite { at_pre, .. }
        | ExprKind::AllInstances { at_pre, .. }
        | ExprKind::Call { at_pre, .. } => *at_pre |= before,
        _ => {}
    }
    for child in expr.children_mut() {
        relocate(child, offset, before);
    }
}
