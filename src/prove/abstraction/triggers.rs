//! Chooses the terms to ask each collection about. Any choice is sound; a good one finds more proofs.

use super::saturate::Step;
use super::{Abstraction, Op, Reason, Sort, Term};
use crate::model::ClassId;
use crate::ocl::{Builtin, CompareOp};
use crate::prove::logic::Ratio;

impl Abstraction<'_, '_> {
    pub(super) fn spread_elements(&mut self) {
        let viewed: Vec<Term> =
            self.terms.ids().filter(|&term| self.views(term).is_some_and(|it| it.status.is_some())).collect();
        for &term in &viewed {
            for element in self.named_elements(term, &viewed) {
                self.ask_about(term, element);
            }
        }
        for position in 0..self.universals.len() {
            let (term, source) = self.universals[position];
            if let Op::Builtin(Builtin::OclAsSet, _) = self.terms[source].op {
                self.ask_about(source, self.terms[source].operands[0]);
            }
            if self.focus.is_some() {
                self.name_two_elements(source);
            }
            if self.take(Step::Sought(term)) {
                for element in self.sought(term) {
                    self.ask_about(source, element);
                }
                self.name_required_ends(source);
            }
        }
        for position in 0..self.links.entries.len() {
            let (a, b) = self.links.entries[position].0;
            for (from, to) in [(a, b), (b, a)] {
                for (element, _) in self.elements(from) {
                    self.ask_about(to, element);
                }
                if self.counted.contains(&from) {
                    self.counted.insert(to);
                }
            }
        }
    }

    /// A set of two or more has two elements that differ.
    fn name_two_elements(&mut self, collection: Term) {
        let Some(size) = self.views(collection).and_then(|views| views.size.clone()) else { return };
        let two = Ratio::from(2);
        let has_two = self.focus.as_ref().and_then(|focus| focus.number(&size)).is_some_and(|size| size >= two);
        if has_two && self.is_unique(collection) && self.take(Step::Two(collection)) {
            let [a, b] = [(); 2].map(|()| self.witness(collection));
            let premises = [self.defined(collection), self.at_least(&size, 2)];
            for known in [self.member(collection, a), self.member(collection, b), !self.equal(a, b)] {
                self.state(premises, known, Reason::Meaning(collection));
            }
        }
    }

    pub(super) fn ask_about(&mut self, collection: Term, element: Term) {
        if self.may_grow() && self.sort(collection) == Sort::Collection {
            self.member(collection, element);
        }
    }

    /// The terms that the collection's own form puts in it.
    fn named_elements(&self, collection: Term, viewed: &[Term]) -> Vec<Term> {
        let operands = &self.terms[collection].operands;
        match self.terms[collection].op {
            Op::AllInstances(class, _) => {
                viewed.iter().copied().filter(|&term| self.may_be_object_of(term, class)).collect()
            }
            Op::Collection(_) => operands.iter().copied().filter(|&part| self.terms[part].op != Op::Range).collect(),
            Op::Builtin(Builtin::OclAsSet, _) if self.links.entries.iter().any(|link| link.0.0 == collection) => {
                vec![operands[0]]
            }
            Op::Builtin(Builtin::Including | Builtin::Append | Builtin::Prepend, _) => vec![operands[1]],
            _ => Vec::new(),
        }
    }

    fn may_be_object_of(&self, term: Term, class: ClassId) -> bool {
        let overlaps = |own| self.facts.kinds(own).overlaps(self.facts.kinds(class));
        matches!(self.terms[term].op, Op::Variable(_) | Op::Stored(..))
            && self.terms[term].ty.as_class().is_some_and(overlaps)
    }

    /// The paths from outside a loop with which its predicate compares the variable.
    fn sought(&self, term: Term) -> Vec<Term> {
        let is_variable = |term: Term| matches!(self.terms[term].op, Op::Bound(0, _));
        let is_outer_path = |term: Term| {
            let step = |&it: &Term| matches!(self.terms[it].op, Op::Stored(..)).then(|| self.terms[it].operands[0]);
            std::iter::successors(Some(term), step).any(|it| matches!(self.terms[it].op, Op::Variable(_)))
        };
        let mut pending = Vec::from_iter(self.closures.contains_key(&term).then(|| self.terms[term].operands[1]));
        let (mut sought, mut next) = (Vec::new(), 0);
        while let Some(&part) = pending.get(next).filter(|_| next < PREDICATE_PARTS) {
            match (&self.terms[part].op, &self.terms[part].operands[..]) {
                (Op::Not | Op::Logic(_), operands) => pending.extend(operands),
                (Op::Compare(CompareOp::Eq | CompareOp::Ne), &[a, b]) => {
                    sought.extend(
                        [(a, b), (b, a)]
                            .into_iter()
                            .filter(|&(a, b)| is_variable(a) && is_outer_path(b))
                            .map(|it| it.1),
                    );
                }
                _ => {}
            }
            next += 1;
        }
        sought
    }

    /// If a loop runs over a reference whose opposite is required, then `self` is in that reference of some object.
    fn name_required_ends(&mut self, source: Term) {
        let Op::Stored(feature, time) = self.terms[source].op else { return };
        let Some(end) = self.model[feature].opposite.filter(|&end| self.model[end].shape.multiplicity.lower > 0) else {
            return;
        };
        for position in 0..self.contexts.len() {
            let subject = self.contexts[position].start.1[0];
            if !self.model[end].is_many() && self.conforms(subject, self.model[end].owner) {
                let holder = self.property(subject, end, time);
                self.status(holder);
            }
        }
    }
}

/// How much of a predicate is looked through.
const PREDICATE_PARTS: usize = 64;
