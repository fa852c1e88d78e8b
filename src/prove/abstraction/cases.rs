//! Reduces a term to simpler ones: the branches of an `if`, the operand of a cast, the bodies of a call.

use super::terms::Callee;
use super::{Abstraction, Cases, Op, Reason, Sort, Term, Time};
use crate::model::{About, ClassId, FeatureId, PremiseKind, Type};
use crate::ocl::{Implementation, TypeOp};
use crate::prove::logic::{Prop, Tags};

/// How often a recursion is unfolded.
const RECURSION_LIMIT: u8 = 2;

/// What gives a call its value on some of its receivers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Provider {
    Code(Implementation),
    Slot(FeatureId),
    Constant(FeatureId),
    /// Code outside the model sets the feature.
    Elsewhere(FeatureId),
}

impl Abstraction<'_, '_> {
    /// Empty if the term is not reduced.
    pub(super) fn cases(&mut self, term: Term) -> Cases {
        if let Some(known) = &self.view(term).cases {
            return known.clone();
        }
        let mut cases = self.reduce(term);
        cases.retain(|case| case.0 != Prop::FALSE);
        self.view(term).cases.insert(if cases.is_empty() { Cases::default() } else { cases.into() }).clone()
    }

    /// The cases in which the term may be defined; `None` if it is not reduced.
    pub(super) fn defined_cases(&mut self, term: Term) -> Option<Vec<(Prop, Term)>> {
        let cases = self.cases(term);
        let defined = cases.iter().filter(|case| !self.terms.is_undefined_literal(case.1));
        (!cases.is_empty()).then(|| defined.copied().collect())
    }

    /// What `view` says of the case that holds. For a view that means nothing where the term is undefined.
    pub(super) fn over_cases(&mut self, term: Term, mut view: impl FnMut(&mut Self, Term) -> Prop) -> Option<Prop> {
        let cases = self.defined_cases(term)?;
        if let [(_, only)] = cases[..] {
            return Some(view(self, only));
        }
        let mut ways = Vec::with_capacity(cases.len());
        for (guard, case) in cases {
            let holds = view(self, case);
            ways.push(self.logic.and([guard, holds]));
        }
        Some(self.logic.or(ways))
    }

    /// As [`Self::over_cases`], down to the terms that are not reduced.
    pub(super) fn over_leaves(&mut self, term: Term, view: &mut dyn FnMut(&mut Self, Term) -> Prop) -> Prop {
        self.over_new_leaves(term, view, &mut Vec::new())
    }

    fn over_new_leaves(
        &mut self,
        term: Term,
        view: &mut dyn FnMut(&mut Self, Term) -> Prop,
        known: &mut Vec<(Term, Prop)>,
    ) -> Prop {
        if let Some(&(_, holds)) = known.iter().find(|entry| entry.0 == term) {
            return holds;
        }
        let holds = self.over_cases(term, |this, case| this.over_new_leaves(case, view, known));
        let holds = holds.unwrap_or_else(|| view(self, term));
        known.push((term, holds));
        holds
    }

    /// The terms that are not reduced and whose value the term may have.
    pub(super) fn leaves(&mut self, term: Term) -> Vec<Term> {
        let (mut pending, mut seen, mut leaves) = (vec![term], vec![term], Vec::new());
        while let Some(next) = pending.pop() {
            match self.defined_cases(next) {
                None => leaves.push(next),
                Some(cases) => {
                    for (_, case) in cases {
                        if !seen.contains(&case) {
                            seen.push(case);
                            pending.push(case);
                        }
                    }
                }
            }
        }
        leaves
    }

    fn reduce(&mut self, term: Term) -> Vec<(Prop, Term)> {
        let (op, operands) = (self.terms[term].op.clone(), self.terms[term].operands.clone());
        let invalid = self.terms.invalid();
        match op {
            Op::If => {
                let [is_true, is_false] = self.truth(operands[0]);
                vec![(is_true, operands[1]), (is_false, operands[2]), (self.logic.and([!is_true, !is_false]), invalid)]
            }
            Op::Type(TypeOp::AsType, target) => match self.is_kind_of(operands[0], &target) {
                Some(fits) => {
                    let passes = [!self.defined(operands[0]), fits];
                    let passes = self.logic.or(passes);
                    vec![(passes, operands[0]), (!passes, invalid)]
                }
                None => Vec::new(),
            },
            Op::Stored(..) if self.terms.is_undefined_literal(operands[0]) => vec![(Prop::TRUE, invalid)],
            Op::Stored(..) if self.may_grow() => {
                let cases = self.cases(operands[0]);
                let ty = self.terms[term].ty.clone();
                cases.iter().map(|&(guard, case)| (guard, self.terms.apply(op.clone(), &[case], ty.clone()))).collect()
            }
            Op::Call { .. } => self.dispatch(term).unwrap_or_default(),
            Op::Part(name) => self.tuple_part(operands[0], &name).unwrap_or_default(),
            Op::Builtin(..) => self.folded(term).map(|value| (Prop::TRUE, value)).into_iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Eclipse gives invalid for a part that holds null.
    fn tuple_part(&mut self, tuple: Term, name: &str) -> Option<Vec<(Prop, Term)>> {
        let Op::Tuple(names) = &self.terms[tuple].op else { return None };
        let part = self.terms[tuple].operands[names.iter().position(|other| **other == *name)?];
        let both = [self.defined(tuple), self.defined(part)];
        let is_there = self.logic.and(both);
        Some(vec![(is_there, part), (!is_there, self.terms.invalid())])
    }

    fn provider(&self, callee: Callee, class: ClassId) -> Provider {
        match callee {
            Callee::Operation(operation) => {
                Provider::Code(self.spec.dispatch(self.spec.operation_bodies(operation), class))
            }
            Callee::Feature(feature) if self.model.is_computed(class, feature) => {
                Provider::Code(self.spec.dispatch(self.spec.derivations(feature), class))
            }
            Callee::Feature(feature) if self.model.is_implemented_elsewhere(class, feature) => {
                Provider::Elsewhere(feature)
            }
            Callee::Feature(feature)
                if self.model.is_settable(class, feature) || self.model[feature].default.is_none() =>
            {
                Provider::Slot(feature)
            }
            Callee::Feature(feature) => Provider::Constant(feature),
        }
    }

    /// Each provider of a call, with where it is the one. Elsewhere the call is invalid.
    pub(super) fn providers(&mut self, call: Term) -> Vec<(Prop, Provider)> {
        let Op::Call { callee, receiver, time, .. } = self.terms[call].op else { return Vec::new() };
        let operands = self.terms[call].operands.clone();
        let (owner, takes_null, exists) = match callee {
            Callee::Operation(operation) => (self.model[operation].owner, true, self.defined(operands[0])),
            Callee::Feature(feature) => {
                (self.model[feature].owner, self.model[feature].is_static, self.exists(operands[0], time))
            }
        };
        let mut groups: Vec<(Provider, Vec<usize>)> = Vec::new();
        let static_class =
            self.facts.class_in(&self.terms[operands[0]].ty).filter(|&it| self.model.conforms(it, owner));
        for &class in self.facts.creatable(static_class.unwrap_or(owner)) {
            let provider = self.provider(callee, class);
            match groups.iter_mut().find(|group| group.0 == provider) {
                Some(group) => group.1.push(class.index()),
                None => groups.push((provider, vec![class.index()])),
            }
        }
        let is_sure = groups.len() == 1 && static_class.is_some();
        let mut providers = Vec::new();
        for (provider, classes) in groups {
            let fits = if is_sure { Prop::TRUE } else { self.has_class(operands[0], Tags::from_iter(classes)) };
            providers.push((self.logic.and([exists, fits]), provider));
        }
        if takes_null && self.model.conforms(receiver, owner) {
            let (is_null, provider) = (self.status(operands[0]).null, self.provider(callee, receiver));
            match providers.iter_mut().find(|known| known.1 == provider) {
                Some(known) => known.0 = self.logic.or([known.0, is_null]),
                None => providers.push((is_null, provider)),
            }
        }
        let valid: Vec<Prop> = operands[1..].iter().map(|&argument| !self.status(argument).invalid).collect();
        for (guard, _) in &mut providers {
            *guard = self.logic.and(valid.iter().copied().chain([*guard]));
        }
        providers.retain(|provider| provider.0 != Prop::FALSE);
        providers
    }

    fn dispatch(&mut self, call: Term) -> Option<Vec<(Prop, Term)>> {
        let Op::Call { time, nesting, .. } = self.terms[call].op else { return None };
        let providers = self.providers(call);
        let may_unfold = self.may_grow()
            && self.terms[call].unfoldings < self.effort.unfoldings
            && providers.len() <= self.effort.dispatch;
        let is_barred = |&(_, provider): &(Prop, Provider)| match provider {
            Provider::Code(Implementation::Body(body)) => {
                !may_unfold || (self.facts.is_recursive(body) && nesting >= RECURSION_LIMIT)
            }
            _ => false,
        };
        if providers.iter().any(is_barred) {
            return None;
        }
        let is_called = self.logic.or(providers.iter().map(|provider| provider.0));
        let mut cases: Vec<_> =
            providers.iter().map(|&(guard, it)| (guard, self.provided(call, it, time, nesting))).collect();
        cases.push((!is_called, self.terms.invalid()));
        Some(cases)
    }

    fn provided(&mut self, call: Term, provider: Provider, time: Time, nesting: u8) -> Term {
        let (operands, ty) = (self.terms[call].operands.clone(), self.terms[call].ty.clone());
        match provider {
            Provider::Code(Implementation::Body(body)) => {
                let nesting = if self.facts.is_recursive(body) { nesting + 1 } else { 0 };
                self.terms.unfoldings = self.terms[call].unfoldings + 1;
                let mut scope = self.scope(body, &operands, time, nesting);
                self.lower(&self.spec[body].expr, &mut scope)
            }
            Provider::Slot(feature) => self.terms.apply(Op::Stored(feature, time), &operands, ty),
            Provider::Constant(feature) => self.terms.literal(&self.model.unset_value(feature), &ty),
            Provider::Code(_) | Provider::Elsewhere(_) => self.elsewhere(call, provider, time),
        }
    }

    /// Nothing is known of what is implemented outside the model, unless it is taken as the evaluator has it.
    fn elsewhere(&mut self, call: Term, provider: Provider, time: Time) -> Term {
        let mut data = self.terms[call].clone();
        if let Op::Call { nesting, .. } = &mut data.op {
            *nesting = 0;
        }
        let kind = if let Provider::Code(code) = provider { code.premise_kind() } else { PremiseKind::NoBody };
        let about = match data.op {
            Op::Call { callee: Callee::Operation(operation), .. } => About::Operation(operation),
            _ => data.op.feature().map_or(About::Model, About::Feature),
        };
        let op = Op::Elsewhere(Box::new(data.op));
        let term = self.terms.written(op, &data.operands, data.ty.clone(), data.source);
        let evaluated = match provider {
            Provider::Elsewhere(feature) if self.model[feature].opposite.is_some() => {
                self.terms.apply(Op::Stored(feature, time), &data.operands, data.ty)
            }
            Provider::Elsewhere(feature) => self.terms.literal(&self.model.unset_value(feature), &data.ty),
            _ => self.terms.invalid(),
        };
        let is_as_evaluated = self.identical(term, evaluated);
        self.state_assuming(Some(kind.about(about)), &[], is_as_evaluated, Reason::Meaning(term));
        term
    }

    /// Whether a defined term is of this type or one below it, where the types and classes say.
    pub(super) fn is_kind_of(&mut self, term: Term, target: &Type) -> Option<Prop> {
        let (own, sort) = (&self.terms[term].ty, self.sort(term));
        match target {
            Type::Class(class) => Some(self.has_class(term, self.facts.kinds(*class).clone())),
            Type::Any => Some(Prop::TRUE),
            Type::Boolean | Type::String | Type::Enum(_) if own == target => Some(Prop::TRUE),
            Type::Integer | Type::Real if *own == Type::Integer || own == target => Some(!self.unlimited(term)),
            _ if ![sort, Sort::of(target)].contains(&Sort::Unknown) && sort != Sort::of(target) => Some(Prop::FALSE),
            _ => None,
        }
    }
}
