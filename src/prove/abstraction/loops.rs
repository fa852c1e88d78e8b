//! The iterators. What holds of some element is said of a witness; what holds of all, of each element that is known.

use smallvec::SmallVec;

use super::{Abstraction, Op, Reason, Sort, Status, Term};
use crate::model::{CollectionKind, Type};
use crate::ocl::Builtin;
use crate::ocl::LoopOp::{self, *};
use crate::prove::logic::{Linear, Prop};

impl Abstraction<'_, '_> {
    fn source(&self, term: Term) -> Term {
        self.terms[term].operands[0]
    }

    /// The body as it is for no particular element. Only its form and type mean anything.
    fn sketch(&self, term: Term) -> Term {
        self.terms[term].operands[1]
    }

    pub(super) fn arity(&self, term: Term) -> usize {
        match self.terms[term].op {
            Op::Loop(IsUnique, _) => 2,
            Op::Loop(_, [first, end]) => (end - first) as usize,
            _ => 1,
        }
    }

    pub(super) fn loop_status(&mut self, term: Term, op: LoopOp) -> Option<Status> {
        let may_be_null = matches!(op, ForAll | Exists | Any);
        (!may_be_null).then(|| self.open_status(term, None, Some(Prop::FALSE)))
    }

    /// A new element for each variable, with whether all are in the source and the body's value on them.
    fn witnesses(&mut self, term: Term) -> (SmallVec<[Term; 2]>, Prop, Term) {
        let source = self.source(term);
        let witnesses: SmallVec<[Term; 2]> = self.closures[&term].vars.iter().map(|_| self.witness(source)).collect();
        let are_members: Vec<_> = witnesses.iter().map(|&witness| self.member(source, witness)).collect();
        let body = self.instance(term, &witnesses);
        (witnesses, self.logic.and(are_members), body)
    }

    pub(super) fn loop_axioms(&mut self, term: Term, op: LoopOp) {
        let (source, status, reason) = (self.source(term), self.status(term), Reason::Meaning(term));
        let defined = self.defined(source);
        self.state([!defined], status.invalid, reason.clone());
        if self.sort(source) != Sort::Collection || !self.closures.contains_key(&term) {
            return;
        }
        let (is_filled, [is_true, is_false]) = (self.is_filled(source), self.truth(term));
        let on_empty = match op {
            ForAll | IsUnique => is_true,
            Exists | One => is_false,
            Any => status.invalid,
            _ => !status.invalid,
        };
        self.state([defined, !is_filled], on_empty, reason.clone());
        self.universals.push((term, if op == Closure { term } else { source }));
        if !self.may_grow() {
            return;
        }
        let known = match op {
            ForAll | Exists => self.quantifier_axioms(term, op),
            One | Any => self.choice_axioms(term, op),
            IsUnique => self.uniqueness_axioms(term),
            Closure => self.closure_failure(term),
            _ => {
                let (_, is_member, body) = self.witnesses(term);
                let fails =
                    if matches!(op, Collect | CollectNested) { self.status(body).invalid } else { !self.defined(body) };
                let is_comparable = op != SortedBy || self.sort(body) != Sort::Unknown;
                vec![([Prop::TRUE], is_member), ([status.invalid], if is_comparable { fails } else { Prop::TRUE })]
            }
        };
        for ([premise], conclusion) in known {
            self.state([defined, is_filled, premise], conclusion, reason.clone());
        }
    }

    fn quantifier_axioms(&mut self, term: Term, op: LoopOp) -> Vec<([Prop; 1], Prop)> {
        let (_, are_members, body) = self.witnesses(term);
        let (whole, part, settled) = (self.status(term), self.status(body), usize::from(op == ForAll));
        let settles = ([self.truth(term)[settled]], self.truth(body)[settled]);
        vec![([Prop::TRUE], are_members), settles, ([whole.invalid], part.invalid), ([whole.null], part.null)]
    }

    /// `one` and `any` stop early, so they agree with the `select` only where that is valid.
    fn choice_axioms(&mut self, term: Term, op: LoopOp) -> Vec<([Prop; 1], Prop)> {
        let (data, source) = (self.terms[term].clone(), self.source(term));
        let Op::Loop(_, range) = data.op else { return Vec::new() };
        let all_kept = Type::collection(CollectionKind::Collection, self.terms[source].ty.element().clone());
        let ty = if self.is_unique(source) { self.terms[source].ty.clone() } else { all_kept };
        let matches = self.terms.apply(Op::Loop(Select, range), &data.operands, ty);
        self.closures.insert(matches, self.closures[&term].clone());
        let (is_complete, status) = (self.defined(matches), self.status(term));
        if op == Any {
            let is_found = self.is_filled(matches);
            let mut known = vec![([is_complete], self.logic.iff(is_found, !status.invalid))];
            let body = self.instance(term, &[term]);
            known
                .extend([self.member(source, term), self.status(body).is_true].map(|known| ([!status.invalid], known)));
            return known;
        }
        let size = self.count(matches);
        let is_single = self.logic.equal(&size, &1.into());
        let (agrees, has_two) = (self.logic.iff(is_single, status.is_true), self.size(source));
        let (has_two, is_false) = (self.at_least(&has_two, 2), self.truth(term)[1]);
        let stops_early = self.logic.and([is_false, has_two]);
        let if_incomplete = self.logic.or([status.invalid, stops_early]);
        vec![([is_complete], agrees), ([is_complete], !status.invalid), ([!is_complete], if_incomplete)]
    }

    fn uniqueness_axioms(&mut self, term: Term) -> Vec<([Prop; 1], Prop)> {
        let source = self.source(term);
        let [(first, first_is_member, key), (second, second_is_member, other_key)] =
            [(); 2].map(|()| self.witnesses(term));
        let (size, invalid, fails) = (self.size(source), self.status(term).invalid, [self.truth(term)[1]]);
        let mut known = vec![([Prop::TRUE], first_is_member), ([invalid], self.status(key).invalid)];
        known.extend(
            [second_is_member, self.equal(key, other_key), self.at_least(&size, 2)].map(|known| (fails, known)),
        );
        if self.is_unique(source) {
            known.push((fails, !self.equal(first[0], second[0])));
        }
        known
    }

    /// A closure is invalid only if its body is, on something that it has reached.
    fn closure_failure(&mut self, term: Term) -> Vec<([Prop; 1], Prop)> {
        let (reached, invalid) = (self.witness(term), [self.status(term).invalid]);
        let body = self.instance(term, &[reached]);
        let status = self.status(reached);
        let mut known = vec![(invalid, self.status(body).invalid), (invalid, !status.invalid)];
        if self.reads_a_slot(term) {
            let is_start = self.member(self.source(term), reached);
            let is_null_start = self.logic.implies([status.null], is_start);
            known.push((invalid, is_null_start));
        }
        known
    }

    /// Whether the body reads one slot of its variable, and so gives no collection that is null or holds null.
    fn reads_a_slot(&self, term: Term) -> bool {
        let body = &self.terms[self.sketch(term)];
        matches!(body.op, Op::Stored(..)) && matches!(self.terms[body.operands[0]].op, Op::Bound(..))
    }

    /// Eclipse drops the items after one on which the body is null. Whether that cannot happen.
    fn drops_nothing(&self, term: Term) -> bool {
        let body = self.sketch(term);
        match self.sort(body) {
            Sort::Collection => self.reads_a_slot(term),
            sort => {
                sort != Sort::Unknown && matches!(self.terms[self.source(term)].op, Op::Builtin(Builtin::OclAsSet, _))
            }
        }
    }

    /// What the loop says of these elements of its source, or of itself if it is a closure.
    pub(super) fn instantiate_loop(&mut self, term: Term, op: LoopOp, elements: &[Term], are_members: Prop) {
        let (whole, reason) = (self.status(term), Reason::Meaning(term));
        let body = self.instance(term, elements);
        let part = self.status(body);
        let known = match op {
            ForAll | Exists => {
                let (settled, of_whole, of_part) = (usize::from(op == ForAll), self.truth(term), self.truth(body));
                vec![
                    (of_part[settled], of_whole[settled]),
                    (of_whole[1 - settled], of_part[1 - settled]),
                    (part.invalid, !whole.null),
                ]
            }
            Select | Reject | SortedBy => vec![(!whole.invalid, self.defined(body))],
            IsUnique => {
                let other = self.instance(term, &elements[1..]);
                let (same_key, same_element) = (self.equal(body, other), self.equal(elements[0], elements[1]));
                vec![(whole.is_true, !part.invalid), (whole.is_true, self.logic.implies([same_key], same_element))]
            }
            Collect | CollectNested => {
                vec![(!whole.invalid, !part.invalid), (!whole.invalid, self.gives(term, body, are_members))]
            }
            Closure if self.drops_nothing(term) => {
                let gives = self.gives(term, body, are_members);
                vec![(Prop::TRUE, !part.invalid), (!part.null, gives)]
            }
            Closure => vec![(Prop::TRUE, !part.invalid)],
            One | Any => Vec::new(),
        };
        for (premise, conclusion) in known {
            self.state([are_members, premise], conclusion, reason.clone());
        }
    }

    /// Whether the body of a `collect` or closure gives many elements; `None` if that is not known or they nest.
    fn gives_many(&self, term: Term) -> Option<bool> {
        match self.sort(self.sketch(term)) {
            _ if matches!(self.terms[term].op, Op::Loop(CollectNested, _)) => Some(false),
            Sort::Collection => self.is_flat(self.sketch(term)).then_some(true),
            Sort::Unknown => None,
            _ => Some(false),
        }
    }

    /// That the result holds what the body gave for one element. A null inside a collection is dropped.
    fn gives(&mut self, term: Term, body: Term, is_reached: Prop) -> Prop {
        match self.gives_many(term) {
            Some(true) if self.sort(body) == Sort::Collection => {
                self.inclusions.push((body, term, is_reached));
                let (size, defined) = (self.size(body), self.defined(body));
                let has_witness = self.has_witness(body, &size);
                self.logic.implies([defined], has_witness)
            }
            Some(false) => {
                self.explain_element(term, body);
                self.member(term, body)
            }
            _ => Prop::TRUE,
        }
    }

    /// Membership is asked of the element's cases, so those need no origin either.
    fn explain_element(&mut self, collection: Term, element: Term) {
        for term in self.leaves(element).into_iter().chain([element]) {
            self.explained.insert((collection, term));
        }
    }

    pub(super) fn loop_membership(&mut self, term: Term, op: LoopOp, element: Term) -> Option<Prop> {
        let source = self.source(term);
        if self.sort(source) != Sort::Collection {
            return None;
        }
        match op {
            SortedBy => Some(self.operand_has(term, source, element)),
            Select | Reject if self.fits(term, element) && self.may_grow() => {
                let body = self.instance(term, &[element]);
                let both = [self.truth(body)[usize::from(op == Reject)], self.operand_has(term, source, element)];
                Some(self.logic.and(both))
            }
            _ => None,
        }
    }

    /// Where an element of a loop's result came from.
    pub(super) fn origin_axioms(&mut self, term: Term, op: LoopOp, element: Term, is_member: Prop) {
        let (source, reason) = (self.source(term), Reason::Meaning(term));
        if self.sort(source) != Sort::Collection || !self.closures.contains_key(&term) || !self.may_grow() {
            return;
        }
        let origin = match op {
            Select | Reject => self.operand_has(term, source, element),
            Closure => return self.closure_axioms(term, element, is_member),
            Collect | CollectNested if !self.explained.contains(&(term, element)) => {
                let Some(gives_many) = self.gives_many(term) else { return };
                let (_, is_source, body) = self.witnesses(term);
                let mut ways = vec![self.equal(body, element)];
                if gives_many && self.sort(body) == Sort::Collection {
                    ways.push(self.member(body, element));
                }
                let is_given = self.logic.or(ways);
                self.logic.and([is_source, is_given])
            }
            _ => return,
        };
        self.state([is_member], origin, reason);
    }

    /// A closure holds its start. Along containment it only goes one way from there.
    fn closure_axioms(&mut self, term: Term, element: Term, is_member: Prop) {
        let (source, reason) = (self.source(term), Reason::Meaning(term));
        let (is_start, defined) = (self.operand_has(term, source, element), self.defined(term));
        if self.drops_nothing(term) || matches!(self.terms[source].op, Op::Builtin(Builtin::OclAsSet, _)) {
            self.state([defined, is_start], is_member, reason.clone());
        }
        if !self.reads_a_slot(term) || self.explained.contains(&(term, element)) {
            return;
        }
        let is_defined = self.defined(element);
        self.state([is_member, !is_start], is_defined, reason);
        let Some((feature, goes_down, time)) = self.containment_step(&self.terms[self.sketch(term)].op) else { return };
        let start = self.witness(source);
        self.explained.insert((term, start));
        let (from, to) = (self.depth(start, time), self.depth(element, time));
        let (above, below) = if goes_down { (from, to) } else { (to, from) };
        for known in [self.member(source, start), self.defined(start), !self.logic.at_most(&below, &above)] {
            self.state([is_member, !is_start], known, Reason::Containment(feature));
        }
    }

    pub(super) fn loop_size(&mut self, term: Term, op: LoopOp, size: &Linear) -> Option<Vec<Prop>> {
        let source = self.source(term);
        if self.sort(source) != Sort::Collection || op == Any {
            return None;
        }
        let keeps_all = self.is_unique(source) || !self.is_unique(term);
        if matches!(op, Select | Reject) {
            let is_of_reals = *self.terms[source].ty.element() == Type::Real;
            let treats_equals_alike = !self.may_hold_lookalikes(source)
                || (is_of_reals
                    && self.closures.contains_key(&term)
                    && self.sees_only_values(self.terms[term].operands[1]));
            return self.subset_size(term, source, size, keeps_all && treats_equals_alike);
        }
        let (before, filled) = (self.size(source), [self.is_filled(source), self.at_least(size, 1)]);
        Some(match (op, self.gives_many(term)) {
            (SortedBy, _) if keeps_all => vec![self.logic.equal(size, &before)],
            (SortedBy | Closure, _) => vec![self.logic.iff(filled[0], filled[1])],
            (_, Some(false)) => vec![self.logic.equal(size, &before)],
            _ => vec![self.logic.implies([filled[1]], filled[0]), self.has_witness(term, size)],
        })
    }
}
