//! From expressions to terms.

use smallvec::SmallVec;

use super::terms::{Callee, Operands, Source};
use super::{Abstraction, Op, Sort, Term, Time};
use crate::model::{ClassId, FeatureId, Type, Value};
use crate::ocl::{BodyId, Builtin, Expr, ExprKind, TypeOp, VarId};

/// What the variables of a body stand for.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub body: BodyId,
    /// By variable. Each term conforms to its variable's type.
    pub frame: SmallVec<[Term; 8]>,
    pub time: Time,
    /// The recursive bodies around this one, itself included.
    pub nesting: u8,
    /// The loop variables that stand for no particular element at present.
    bound: u32,
}

/// The body of a loop, to be lowered again for each element.
#[derive(Clone)]
pub(super) struct Closure<'s> {
    pub vars: &'s [VarId],
    pub body: &'s Expr,
    pub scope: Scope,
}

impl Scope {
    fn time(&self, at_pre: bool) -> Time {
        if at_pre { Time::Before } else { self.time }
    }
}

impl<'s> Abstraction<'_, 's> {
    pub(super) fn scope(&mut self, body: BodyId, inputs: &[Term], time: Time, nesting: u8) -> Scope {
        let variables = &self.spec[body].variables;
        let unbound = self.terms.invalid();
        let input = |(position, variable): (usize, &crate::ocl::Variable)| match inputs.get(position) {
            Some(&input) if position < self.spec[body].inputs => self.narrowed(input, &variable.ty),
            _ => unbound,
        };
        Scope { body, frame: variables.iter().enumerate().map(input).collect(), time, nesting, bound: 0 }
    }

    /// The term as one of this class, so that the types of the expressions around it hold of their terms.
    pub(super) fn narrowed(&mut self, term: Term, ty: &Type) -> Term {
        match ty {
            Type::Class(class) if self.facts.class_in(ty).is_some() && !self.conforms(term, *class) => {
                self.terms.apply(Op::Type(TypeOp::AsType, ty.clone()), &[term], ty.clone())
            }
            _ => term,
        }
    }

    pub(super) fn conforms(&self, term: Term, class: ClassId) -> bool {
        self.facts.class_in(&self.terms[term].ty).is_some_and(|own| self.model.conforms(own, class))
            || self.terms.is_undefined_literal(term)
    }

    pub(super) fn lower(&mut self, expr: &'s Expr, scope: &mut Scope) -> Term {
        if let Some(value) = self.constant_value(expr, scope.body) {
            return self.terms.literal(&value, &expr.ty);
        }
        let op = match &expr.kind {
            ExprKind::Literal(value) => return self.terms.literal(value, &expr.ty),
            ExprKind::Var(var) => return scope.frame[var.index()],
            ExprKind::Let { var, value, body } => {
                scope.frame[var.index()] = self.lower(value, scope);
                return self.lower(body, scope);
            }
            ExprKind::Loop { .. } | ExprKind::Iterate { .. } => return self.lower_loop(expr, scope),
            ExprKind::Collection { kind, parts } => {
                let mut part = |part: &'s crate::ocl::CollectionPart| {
                    let ends: Operands =
                        std::iter::once(&part.first).chain(&part.last).map(|end| self.lower(end, scope)).collect();
                    if ends.len() == 1 { ends[0] } else { self.terms.apply(Op::Range, &ends, Type::Any) }
                };
                let parts: Operands = parts.iter().map(&mut part).collect();
                return self.terms.written(
                    Op::Collection(*kind),
                    &parts,
                    expr.ty.clone(),
                    Source::Written(scope.body, expr),
                );
            }
            ExprKind::Property { feature, at_pre, .. } => self.reading(*feature, scope.time(*at_pre), scope.nesting),
            ExprKind::Call { operation, args, at_pre } => Op::Call {
                callee: Callee::Operation(*operation),
                receiver: args[0].ty.as_class().unwrap_or(self.model[*operation].owner),
                time: scope.time(*at_pre),
                nesting: scope.nesting,
            },
            ExprKind::Opposite { feature, at_pre, .. } => Op::Opposite(*feature, scope.time(*at_pre)),
            ExprKind::AllInstances { class, at_pre } => Op::AllInstances(*class, scope.time(*at_pre)),
            ExprKind::TuplePart { name, .. } => Op::Part(name.clone()),
            ExprKind::Tuple(parts) => Op::Tuple(parts.iter().map(|(name, _)| name.clone()).collect()),
            ExprKind::Not(_) => Op::Not,
            ExprKind::Logic { op, .. } => Op::Logic(*op),
            ExprKind::Compare { op, .. } => Op::Compare(*op),
            ExprKind::Builtin { op: op @ (Builtin::Container | Builtin::Contents | Builtin::IsNew), .. } => {
                Op::Builtin(*op, scope.time)
            }
            ExprKind::Builtin { op, .. } => Op::Builtin(*op, Time::Now),
            ExprKind::TypeOp { op, target, .. } => Op::Type(*op, target.clone()),
            ExprKind::If { .. } => Op::If,
        };
        let mut operands: Operands = expr.children().into_iter().map(|child| self.lower(child, scope)).collect();
        if let ExprKind::TypeOp { source, target, .. } = &expr.kind
            && target.as_class().is_none()
        {
            // The static type decides whether a number is a natural, and whether a text is a string.
            operands.push(self.terms.literal(&Value::Type(source.ty.clone().into()), &Type::Any));
        }
        let ty = match op {
            Op::Stored(feature, _) => self.model[feature].shape.ocl_type(),
            _ => expr.ty.clone(),
        };
        self.terms.written(op, &operands, ty, Source::Written(scope.body, expr))
    }

    pub(super) fn is_plain(&self, feature: FeatureId) -> bool {
        crate::prove::instantiable::is_plain(self.model, feature)
    }

    pub(super) fn reading(&self, feature: FeatureId, time: Time, nesting: u8) -> Op {
        if self.is_plain(feature) {
            return Op::Stored(feature, time);
        }
        Op::Call { callee: Callee::Feature(feature), receiver: self.model[feature].owner, time, nesting }
    }

    /// What reading the feature gives.
    pub(super) fn property(&mut self, source: Term, feature: FeatureId, time: Time) -> Term {
        self.terms.apply(self.reading(feature, time, 0), &[source], self.model[feature].shape.ocl_type())
    }

    /// The body is lowered with numbered placeholders, so that loops are equal whatever their variables are called.
    fn lower_loop(&mut self, expr: &'s Expr, scope: &mut Scope) -> Term {
        let children = expr.children();
        let (body, outside) = (children[children.len() - 1], &children[..children.len() - 1]);
        let mut operands: Operands = outside.iter().map(|child| self.lower(child, scope)).collect();
        let (first, vars) = (scope.bound, loop_variables(expr));
        for var in &vars {
            let ty = self.spec[scope.body].variables[var.index()].ty.clone();
            scope.frame[var.index()] = self.terms.apply(Op::Bound(scope.bound, ty.clone()), &[], ty);
            scope.bound += 1;
        }
        operands.push(self.lower(body, scope));
        let range = [first, std::mem::replace(&mut scope.bound, first)];
        let op = if let ExprKind::Loop { op, .. } = expr.kind { Op::Loop(op, range) } else { Op::Iterate(range) };
        let term = self.terms.written(op, &operands, expr.ty.clone(), Source::Written(scope.body, expr));
        if let (ExprKind::Loop { vars, .. }, 0) = (&expr.kind, first) {
            self.closures.entry(term).or_insert_with(|| Closure { vars, body, scope: scope.clone() });
        }
        term
    }

    /// The body of a loop with its variables standing for these elements.
    pub(super) fn instance(&mut self, term: Term, elements: &[Term]) -> Term {
        let Closure { vars, body, mut scope } = self.closures[&term].clone();
        for (var, &element) in vars.iter().zip(elements) {
            scope.frame[var.index()] = self.narrowed(element, &self.spec[scope.body].variables[var.index()].ty);
        }
        self.terms.unfoldings = self.terms[term].unfoldings;
        self.lower(body, &mut scope)
    }

    /// Whether the term may stand for the loop's variable. The body must not tell it from the item that it equals.
    pub(super) fn fits(&self, term: Term, element: Term) -> bool {
        let Some(Closure { vars, scope, .. }) = self.closures.get(&term) else { return false };
        let (wanted, given) = (&self.spec[scope.body].variables[vars[0].index()].ty, &self.terms[element].ty);
        match (Sort::of(wanted), self.sort(element)) {
            _ if self.terms.is_undefined_literal(element) => true,
            (Sort::Number, Sort::Number) if *wanted != Type::Real => *given != Type::Real,
            (Sort::Number, Sort::Number) => self.sees_only_values(self.terms[term].operands[1]),
            (Sort::Object, Sort::Unknown) => self.facts.class_in(wanted).is_some(),
            (Sort::Enum | Sort::Type, _) => wanted == given,
            (sort, other) => other.is_exact() && (sort == other || *wanted == Type::Any),
        }
    }

    /// Whether the scale of a real makes no difference to the term.
    pub(super) fn sees_only_values(&self, term: Term) -> bool {
        let (mut pending, mut seen) = (vec![term], rustc_hash::FxHashSet::default());
        while let Some(next) = pending.pop() {
            let data = &self.terms[next];
            match data.op {
                Op::Builtin(Builtin::Divide | Builtin::ToString | Builtin::ToInteger | Builtin::OclType, _) => {
                    return false;
                }
                Op::Type(..) if !self.sort(data.operands[0]).is_exact() => return false,
                Op::Call { .. } if data.operands.len() > 1 => return false,
                _ => pending.extend(data.operands.iter().filter(|&&operand| seen.insert(operand))),
            }
        }
        true
    }
}

/// The iterators of a loop, and its accumulator last.
pub(super) fn loop_variables(expr: &Expr) -> SmallVec<[VarId; 3]> {
    match &expr.kind {
        ExprKind::Loop { vars, .. } => vars.iter().copied().collect(),
        ExprKind::Iterate { vars, accumulator, .. } => vars.iter().chain([accumulator]).copied().collect(),
        _ => SmallVec::new(),
    }
}
