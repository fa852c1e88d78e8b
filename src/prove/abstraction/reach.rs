//! The ways on which evaluation comes to a decision.

use super::cases::Provider;
use super::lower::loop_variables;
use super::{Abstraction, Axiom, Reason, Scope, Sort, Term, Time};
use crate::mcdc::{CallSite, Decision};
use crate::model::{About, Assumed, PremiseKind, Type};
use crate::ocl::{BodyId, Builtin, ConstraintId, ConstraintKind, Expr, ExprKind, Implementation, LoopOp, VarId};
use crate::prove::logic::Prop;

/// One way to a place in a body.
#[derive(Clone)]
pub(super) struct Context {
    /// Holds for the one way that the evaluation took.
    pub selected: Prop,
    pub scope: Scope,
    /// The inputs and iterator variables of the body.
    pub roots: Vec<(VarId, Term)>,
    /// The outermost body that is known, with its inputs. Any of its callers may lie beyond.
    pub start: (BodyId, Vec<Term>),
    /// What holds on this way.
    pub conditions: Vec<Axiom>,
}

impl<'s> Abstraction<'_, 's> {
    pub(super) fn reach(&mut self, decision: &Decision<'s>) {
        let facts = self.facts;
        self.two_states = facts.callers(decision.body).into_iter().any(|body| facts.sees_two_states(body));
        let depth = (0..=self.effort.caller_depth)
            .take_while(|&depth| self.count_ways(decision.body, depth) <= self.effort.ways)
            .last();
        let depth = depth.unwrap_or(0);
        let ways = self.count_ways(decision.body, depth);
        self.effort.path = self.effort.path.min(self.effort.all_paths / ways);
        let mut contexts = self.ways_to(decision.body, depth, ways == 1);
        let (count, mut not_yet) = (contexts.len(), Prop::TRUE);
        for (position, context) in contexts.iter_mut().enumerate() {
            self.descend(context, &decision.ancestors, decision.expr);
            let chosen = if position + 1 == count { Prop::TRUE } else { self.symbol(super::View::Way(position)) };
            context.selected = self.logic.and([not_yet, chosen]);
            not_yet = self.logic.and([not_yet, !chosen]);
            for condition in std::mem::take(&mut context.conditions) {
                self.state_axiom([context.selected], condition);
            }
        }
        self.contexts = contexts;
    }

    /// The calls of a body, if they are to be followed.
    fn sites<'b>(&'b self, body: BodyId, depth: usize) -> &'b [CallSite<'s>] {
        let stops = depth == 0 || (self.facts.is_recursive(body) && !self.effort.follows_recursion);
        if stops { &[] } else { self.facts.decisions.call_sites(body) }
    }

    fn count_ways(&self, body: BodyId, depth: usize) -> usize {
        let sites = self.sites(body, depth).iter().take(self.effort.ways + 1);
        let known: usize = sites.map(|site| self.count_ways(site.caller, depth - 1)).sum();
        (known + usize::from(self.facts.has_unread_callers(body))).max(1)
    }

    fn ways_to(&mut self, body: BodyId, depth: usize, is_only_way: bool) -> Vec<Context> {
        if self.sites(body, depth).is_empty() {
            return vec![self.start(body, is_only_way)];
        }
        let mut ways = Vec::new();
        for site in self.facts.decisions.call_sites(body) {
            for mut context in self.ways_to(site.caller, depth - 1, is_only_way) {
                self.descend(&mut context, &site.ancestors, site.expr);
                self.enter(&mut context, site, body);
                ways.push(context);
            }
        }
        if self.facts.has_unread_callers(body) {
            // No test can take this way, but a proof must hold on it.
            let mut context = self.start(body, false);
            let premise = PremiseKind::KnownCallers.about(About::Model);
            context.conditions.push(self.assuming(Some(premise), Prop::FALSE, Reason::Meaning(context.start.1[0])));
            ways.push(context);
        }
        ways
    }

    /// The body on any inputs that a test or a caller can give it.
    fn start(&mut self, body: BodyId, is_only_way: bool) -> Context {
        let variables = &self.spec[body].variables[..self.spec[body].inputs];
        self.terms.unfoldings = 0;
        let inputs: Vec<Term> = variables.iter().map(|it| self.terms.variable(&it.name, it.ty.clone())).collect();
        let may_exist = inputs
            .first()
            .and_then(|&it| self.terms[it].ty.as_class())
            .is_some_and(|it| !self.facts.kinds(it).is_empty());
        if is_only_way && may_exist && self.facts.decisions.owner(body).is_some_and(|it| !self.is_static(it)) {
            // An axiom would do, but this keeps `self` out of every formula.
            self.take_as_defined(inputs[0]);
        }
        let mut conditions = vec![Axiom::plain(self.all_valid(&inputs), Reason::Meaning(inputs[0]))];
        match self.facts.decisions.owner(body) {
            Some(constraint) => self.test_inputs(constraint, &inputs, &mut conditions),
            None if self.is_called_on_objects(body) => {
                conditions.push(Axiom::plain(self.exists(inputs[0], Time::Now), Reason::Meaning(inputs[0])))
            }
            None => {}
        }
        let scope = self.scope(body, &inputs, Time::Now, self.facts.is_recursive(body).into());
        let roots = inputs.iter().enumerate().map(|(at, &input)| (at.into(), input)).collect();
        Context { selected: Prop::TRUE, scope, roots, start: (body, inputs), conditions }
    }

    /// Unlike a derivation, an operation is also called on null.
    fn is_called_on_objects(&self, body: BodyId) -> bool {
        let is_derivation = |site: &CallSite<'_>| matches!(site.expr.kind, ExprKind::Property { feature, .. } if !self.model[feature].is_static);
        self.facts.decisions.call_sites(body).iter().all(is_derivation)
    }

    fn is_static(&self, constraint: ConstraintId) -> bool {
        self.spec[constraint].operation.is_some_and(|operation| self.model[operation].is_static)
    }

    fn test_inputs(&mut self, id: ConstraintId, inputs: &[Term], conditions: &mut Vec<Axiom>) {
        let constraint = &self.spec[id];
        let times = [Time::Now, Time::Before];
        let times = &times[..1 + usize::from(constraint.kind == ConstraintKind::Postcondition)];
        let exists: Vec<Prop> = times.iter().map(|&time| self.exists(inputs[0], time)).collect();
        let reason = Reason::Meaning(inputs[0]);
        let operation = constraint.operation.map_or(About::Model, About::Operation);
        if self.is_static(id) {
            // A test has a `self` all the same, but a call needs none.
            let in_all = self.logic.and(exists);
            conditions.push(self.assuming(Some(PremiseKind::StaticCallOnObject.about(operation)), in_all, reason));
        } else if self.facts.may_create_or_destroy_self(constraint) {
            let is_new = self.terms.apply(super::Op::Builtin(Builtin::IsNew, Time::Now), &inputs[..1], Type::Boolean);
            let as_in_tests = [exists[0], exists[1], self.truth(is_new)[1]];
            let in_both = self.logic.and(as_in_tests);
            conditions.push(Axiom::plain(self.logic.or(exists), reason.clone()));
            conditions.push(self.assuming(Some(PremiseKind::SelfInBothStates.about(operation)), in_both, reason));
        } else {
            conditions.extend(exists.into_iter().map(|known| Axiom::plain(known, reason.clone())));
        }
        for (parameter, &input) in constraint.parameters.iter().zip(&inputs[1..]) {
            let reason = Reason::Parameter(input);
            conditions.push(Axiom::plain(self.fits_shape(input, &parameter.shape), reason.clone()));
            if self.sort(input) == Sort::Collection {
                let defined = self.defined(input);
                conditions.push(self.assuming(self.model.premise_on(&Assumed::CollectionParameters), defined, reason));
            } else if self.sort(input) == Sort::Number {
                let number = self.number(input);
                conditions.extend(self.within(&number, &parameter.shape, &reason));
                if parameter.shape.ty != Type::UnlimitedNatural {
                    conditions.push(Axiom::plain(!self.unlimited(input), reason));
                }
            }
        }
    }

    fn enter(&mut self, context: &mut Context, site: &CallSite<'s>, callee: BodyId) {
        let call = self.lower(site.expr, &mut context.scope);
        let providers = self.providers(call);
        let is_called = providers.iter().find(|it| it.1 == Provider::Code(Implementation::Body(callee)));
        context
            .conditions
            .push(Axiom::plain(is_called.map_or(Prop::FALSE, |it| it.0), Reason::Called(site.caller, call)));
        let data = self.terms[call].clone();
        let time = if let super::Op::Call { time, .. } = data.op { time } else { context.scope.time };
        context.scope = self.scope(callee, &data.operands, time, 0);
        context.roots = context.scope.frame[..self.spec[callee].inputs]
            .iter()
            .enumerate()
            .map(|(at, &it)| (at.into(), it))
            .collect();
    }

    /// Goes from the top of a body down to one of its expressions.
    fn descend(&mut self, context: &mut Context, ancestors: &[&'s Expr], target: &'s Expr) {
        self.allow(self.effort.path);
        for (&parent, &child) in ancestors.iter().zip(ancestors.iter().skip(1).chain([&target])) {
            let Context { scope, conditions, .. } = context;
            match &parent.kind {
                ExprKind::Logic { op, left, right } if right.id == child.id => {
                    if let Some(settling) = op.short_circuits_on() {
                        let left = self.lower(left, scope);
                        conditions.push(Axiom::plain(
                            !self.truth(left)[usize::from(!settling)],
                            Reason::Unless(left, settling),
                        ));
                    }
                }
                ExprKind::If { test, then, .. } if test.id != child.id => {
                    let (test, value) = (self.lower(test, scope), then.id == child.id);
                    conditions.push(Axiom::plain(self.truth(test)[usize::from(!value)], Reason::Where(test, value)));
                }
                ExprKind::Let { var, value, body } if body.id == child.id => {
                    scope.frame[var.index()] = self.lower(value, scope)
                }
                ExprKind::Loop { source, body, .. } | ExprKind::Iterate { source, body, .. } if body.id == child.id => {
                    self.enter_loop(context, parent, source)
                }
                _ => {}
            }
        }
    }

    fn enter_loop(&mut self, context: &mut Context, expr: &'s Expr, source: &'s Expr) {
        let source = self.lower(source, &mut context.scope);
        for var in loop_variables(expr) {
            let variable = &self.spec[context.scope.body].variables[var.index()];
            let name =
                if variable.implicit { format!("an element of {}", self.spell(source)) } else { variable.name.clone() };
            let element = self.terms.variable(name, variable.ty.clone());
            let is_from_source = match expr.kind {
                ExprKind::Iterate { accumulator, .. } => var != accumulator,
                _ => !matches!(expr.kind, ExprKind::Loop { op: LoopOp::Closure, .. }),
            };
            let known = if is_from_source && self.sort(source) == Sort::Collection {
                self.member(source, element)
            } else {
                let both = [self.defined(source), !self.status(element).invalid];
                self.logic.and(both)
            };
            context.conditions.push(Axiom::plain(known, Reason::Element(element, source)));
            context.scope.frame[var.index()] = element;
            context.roots.push((var, element));
        }
        if let ExprKind::Loop { op, vars, .. } = &expr.kind
            && vars.len() > 1
        {
            self.pass_first_round(context, expr, *op == LoopOp::ForAll);
        }
    }

    /// A quantifier starts with all its variables on one element, and goes no further if that settles it.
    fn pass_first_round(&mut self, context: &mut Context, expr: &'s Expr, is_for_all: bool) {
        let elements: Vec<Term> = loop_variables(expr).iter().map(|var| context.scope.frame[var.index()]).collect();
        let term = self.lower(expr, &mut context.scope.clone());
        if !self.closures.contains_key(&term) || self.sort(elements[0]) != Sort::Object {
            return;
        }
        let source = self.terms[term].operands[0];
        let first = self.witness(source);
        let is_first: Vec<_> = elements.iter().map(|&element| self.equal(element, first)).collect();
        let body = self.instance(term, &vec![first; elements.len()]);
        let ways = [self.logic.and(is_first), !self.truth(body)[usize::from(is_for_all)]];
        let known = [self.member(source, first), self.logic.or(ways)];
        context.conditions.extend(known.map(|known| Axiom::plain(known, Reason::FirstRound(source))));
    }
}
