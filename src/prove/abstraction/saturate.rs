//! Instantiates, round by round and within a budget, the axioms that speak of several terms at once.

use petgraph::unionfind::UnionFind;

use super::{Abstraction, Op, Reason, Sort, Term};
use crate::model::validity::id_attribute;
use crate::model::{FeatureId, Type};
use crate::ocl::Builtin;
use crate::prove::logic::{Prop, Solution};

/// Each round builds on the terms that the one before has made.
const ROUNDS: usize = 5;
/// How far each kind of step may grow the terms and formulas in one refinement.
const REFINEMENT_BUDGET: usize = 1_500;
/// A refinement counts as at least this much growth, as the solver then starts again.
const LEAST_REFINEMENT: usize = 500;

/// An instance that has been made.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Instance(Term, smallvec::SmallVec<[Term; 2]>),
    Sought(Term),
    Two(Term),
    Inclusion(usize, Term),
    LeftOut(Term, Term),
    Pair(Term, Term, Term),
    Distinct(Term, Term, Term),
    Mirror(Term, Term),
    Containment(Term, Term),
    Congruence(Term, Term),
    Id(Term, Term),
    Lengths(Term, Term),
}

impl Abstraction<'_, '_> {
    pub(super) fn saturate(&mut self, budget: usize) {
        self.allow(budget);
        for _ in 0..ROUNDS {
            let before = (self.axioms.len(), self.members.entries.len());
            self.round(None);
            if before == (self.axioms.len(), self.members.entries.len()) {
                break;
            }
        }
    }

    /// Makes the instances that speak of what the solution relies on. False if that adds no axiom.
    pub fn refine(&mut self, solution: &Solution) -> bool {
        if self.effort.refinement == 0 {
            return false;
        }
        let (size, axioms) = (self.extent(), self.axioms.len());
        self.focus = Some(solution.completed(&self.logic));
        self.round(Some(REFINEMENT_BUDGET));
        self.focus = None;
        self.effort.refinement = self.effort.refinement.saturating_sub((self.extent() - size).max(LEAST_REFINEMENT));
        self.axioms.len() > axioms
    }

    /// With a `share`, each kind of step may grow that far, so that none can starve the later ones.
    fn round(&mut self, share: Option<usize>) {
        let renew = |this: &mut Self| {
            if let Some(share) = share {
                this.allow(share);
            }
        };
        for step in [Self::spread_elements, Self::instantiate_universals, Self::follow_references] {
            renew(self);
            step(self);
        }
        let groups = self.groups();
        for step in [Self::relate_elements, Self::apply_congruence, Self::relate_strings] {
            renew(self);
            step(self, &groups);
        }
    }

    /// Whether it can hold, and during a refinement whether the solution needs it to.
    fn counts(&self, prop: Prop) -> bool {
        prop == Prop::TRUE
            || (prop != Prop::FALSE && self.focus.as_ref().is_none_or(|focus| focus.truth(prop) == Some(true)))
    }

    /// Whether the solution under refinement, if any, says something of the term.
    fn matters(&self, term: Term) -> bool {
        let (Some(focus), Some(views)) = (&self.focus, self.views(term)) else { return true };
        let props = views.status.into_iter().flat_map(|it| [it.invalid, it.null, it.defined, it.is_true, it.is_false]);
        let mut open = props.filter(|&prop| prop != Prop::TRUE && prop != Prop::FALSE).peekable();
        open.peek().is_none() || open.any(|prop| focus.truth(prop).is_some())
    }

    /// Whether the step is still to be taken, and there is room for it.
    pub(super) fn take(&mut self, step: Step) -> bool {
        self.may_grow() && self.taken.insert(step)
    }

    /// The terms that are not reduced and have been asked about as elements of the collection.
    pub(super) fn elements(&mut self, collection: Term) -> Vec<(Term, Prop)> {
        let mut elements = self.members.partners(collection);
        elements.retain(|&(element, is_member)| self.counts(is_member) && self.cases(element).is_empty());
        elements
    }

    fn instantiate_universals(&mut self) {
        for position in 0..self.universals.len() {
            let (term, source) = self.universals[position];
            if !self.matters(term) {
                continue;
            }
            let mut elements = self.elements(source);
            let Op::Loop(op, _) = self.terms[term].op else {
                for (element, is_member) in elements {
                    if self.take(Step::Instance(term, [element].as_slice().into())) {
                        self.instantiate_query(term, element, is_member);
                    }
                }
                continue;
            };
            elements.retain(|&(element, _)| self.fits(term, element));
            let arity = self.arity(term);
            for digits in 0..elements.len().saturating_pow(arity as u32) {
                let pick = |place| elements[digits / elements.len().saturating_pow(place) % elements.len()];
                let (tuple, are_members): (smallvec::SmallVec<[Term; 2]>, Vec<Prop>) =
                    (0..arity as u32).map(pick).unzip();
                if !self.may_grow() {
                    return;
                }
                if self.take(Step::Instance(term, tuple.clone())) {
                    let are_members = self.logic.and(are_members);
                    self.instantiate_loop(term, op, &tuple, are_members);
                }
            }
        }
        self.include_parts();
    }

    fn include_parts(&mut self) {
        for position in 0..self.inclusions.len() {
            let (part, whole, premise) = self.inclusions[position];
            for (element, _) in self.elements(whole) {
                self.ask_about(part, element);
            }
            for (element, is_member) in self.elements(part) {
                if self.take(Step::Inclusion(position, element)) {
                    if self.members.get((whole, element)).is_none() {
                        self.explained.insert((whole, element));
                    }
                    let (defined, is_included) = (self.all_defined(&[whole, element]), self.member(whole, element));
                    self.state([premise, is_member, defined], is_included, Reason::Meaning(whole));
                }
            }
        }
        for position in 0..self.subsets.len() {
            let (subset, source) = self.subsets[position];
            for (element, is_member) in self.elements(source) {
                if self.counted.contains(&subset) && self.take(Step::LeftOut(subset, element)) {
                    let (defined, is_kept, sizes) =
                        (self.defined(subset), self.member(subset, element), (self.size(source), self.size(subset)));
                    let is_smaller = !self.logic.at_most(&sizes.0, &sizes.1);
                    self.state([defined, is_member, !is_kept], is_smaller, Reason::Meaning(subset));
                }
            }
        }
    }

    /// Opposites and containment, where the decision can tell.
    fn follow_references(&mut self) {
        let sees_nesting = self.compares_objects
            || self.compared.iter().any(|&(a, _)| self.sort(a) == Sort::Object)
            || self.applications.iter().any(|&term| matches!(self.terms[term].op, Op::Builtin(Builtin::Container, _)));
        for position in 0..self.applications.len() {
            let reference = self.applications[position];
            let op = self.terms[reference].op.clone();
            let is_mirrored = self.way_back(&op).is_some_and(|(back, _)| {
                let is_related =
                    |&other: &Term| other != reference && (self.terms[other].op == back || self.terms[other].op == op);
                back == op || self.applications.iter().any(is_related)
            });
            let is_nested =
                self.containment_step(&op).is_some() && (sees_nesting || self.has_two_container_ends(reference));
            if !is_mirrored && !is_nested {
                continue;
            }
            let held = match self.sort(reference) {
                Sort::Collection => self.elements(reference),
                _ => {
                    let link = self.defined(reference);
                    Vec::from_iter((self.focus.is_none() || self.counts(link)).then_some((reference, link)))
                }
            };
            for (object, link) in held {
                if is_mirrored && self.take(Step::Mirror(reference, object)) {
                    let (known, source) = (self.terms.count(), self.terms[reference].operands[0]);
                    if let Some(back) = self.mirror(reference, object, link).filter(|back| back.index() >= known) {
                        self.taken.extend([
                            Step::Mirror(back, source),
                            Step::Mirror(back, back),
                            Step::Containment(back, back),
                        ]);
                    }
                }
                if is_nested && self.take(Step::Containment(reference, object)) {
                    let known = self.applications.len();
                    self.contain(reference, object, link);
                    self.taken.extend(self.applications[known..].iter().map(|&new| Step::Containment(new, new)));
                }
            }
        }
    }

    fn has_two_container_ends(&self, reference: Term) -> bool {
        let goes_up = |term: Term| self.containment_step(&self.terms[term].op).is_some_and(|step| !step.1);
        let is_rival = |&other: &Term| {
            other != reference && goes_up(other) && self.terms[other].operands == self.terms[reference].operands
        };
        goes_up(reference) && self.applications.iter().any(is_rival)
    }

    /// For each term, one that stands for all to which comparisons may make it equal.
    fn groups(&self) -> Vec<u32> {
        let mut groups = UnionFind::<u32>::new(self.terms.count());
        for (a, b) in &self.compared {
            groups.union(a.0, b.0);
        }
        groups.into_labeling()
    }

    fn may_be_equal(&mut self, groups: &[u32], a: Term, b: Term) -> bool {
        let group = |term: &Term| groups.get(term.index()).copied().unwrap_or(term.0);
        let (first, second) = (self.leaves(a), self.leaves(b));
        first.iter().any(|a| second.iter().any(|b| group(a) == group(b)))
    }

    /// Equal elements are in the same collections, equal collections have the same elements, and two elements that
    /// differ count as two.
    fn relate_elements(&mut self, groups: &[u32]) {
        for position in 0..self.open_members.len() {
            let (collection, a) = self.open_members[position];
            for earlier in 0..position {
                let (other, b) = self.open_members[earlier];
                let may_match = other == collection && (!self.sort(a).is_exact() || self.may_be_equal(groups, a, b));
                let is_in =
                    |this: &Self, element| this.members.get((collection, element)).is_some_and(|it| this.counts(it));
                if may_match
                    && (self.focus.is_none() || is_in(self, a) != is_in(self, b))
                    && self.take(Step::Pair(collection, a, b))
                {
                    let (equal, members) = (self.equal(a, b), [self.member(collection, a), self.member(collection, b)]);
                    let agree = self.logic.iff(members[0], members[1]);
                    self.state([equal], agree, Reason::Meaning(collection));
                }
            }
        }
        for position in 0..self.members.entries.len() {
            let ((collection, a), is_member) = self.members.entries[position];
            if !self.counted.contains(&collection)
                || (self.focus.is_some() && !self.counts(is_member))
                || !self.cases(collection).is_empty()
                || !self.cases(a).is_empty()
            {
                continue;
            }
            for (b, other_is_member) in self.elements(collection) {
                if b < a && self.take(Step::Distinct(collection, a, b)) {
                    let (equal, size) = (self.equal(a, b), self.size(collection));
                    let has_two = self.at_least(&size, 2);
                    self.state([is_member, other_is_member, !equal], has_two, Reason::Meaning(collection));
                }
            }
        }
        for position in 0..self.compared.len() {
            let (a, b) = self.compared[position];
            if (self.sort(a), self.sort(b)) != (Sort::Collection, Sort::Collection) {
                continue;
            }
            for (element, is_member) in self.elements(a) {
                if self.take(Step::Pair(a, b, element)) {
                    let (equal, in_other) = (self.equal(a, b), self.member(b, element));
                    let agree = self.logic.iff(is_member, in_other);
                    self.state([equal], agree, Reason::Meaning(b));
                }
            }
        }
    }

    /// One operation gives the same on the same operands.
    fn apply_congruence(&mut self, groups: &[u32]) {
        let applications: Vec<Term> = self.applications.iter().copied().filter(|&term| self.matters(term)).collect();
        for (position, &b) in applications.iter().enumerate() {
            for &a in &applications[..position] {
                let (first, second) = (&self.terms[a], &self.terms[b]);
                if first.op != second.op || first.ty != second.ty || first.operands.len() != second.operands.len() {
                    continue;
                }
                let differing: Vec<_> = first
                    .operands
                    .iter()
                    .copied()
                    .zip(second.operands.iter().copied())
                    .filter(|(a, b)| a != b)
                    .collect();
                if let Op::Stored(feature, _) = first.op
                    && self.is_id(feature)
                    && (!self.sort(a).is_exact() || self.may_be_equal(groups, a, b))
                    && self.take(Step::Id(a, b))
                {
                    self.identify(a, b, feature);
                }
                let is_loop = matches!(self.terms[a].op, Op::Loop(..) | Op::Iterate(_));
                let may_match = |&(x, y): &(Term, Term)| self.sort(x).is_exact() && self.may_be_equal(groups, x, y);
                if !is_loop && differing.iter().all(may_match) && self.take(Step::Congruence(a, b)) {
                    let premises: Vec<_> = differing.into_iter().map(|(x, y)| self.equal(x, y)).collect();
                    let identical = self.identical(a, b);
                    self.state(premises, identical, Reason::Meaning(b));
                }
            }
        }
    }

    fn is_id(&self, feature: FeatureId) -> bool {
        let (declared, is_first) =
            (&self.model[feature], |&class: &_| id_attribute(self.model, class) == Some(feature));
        declared.is_id
            && matches!(declared.shape.ocl_type(), Type::String | Type::Integer)
            && self.facts.creatable(declared.owner).iter().all(is_first)
    }

    fn relate_strings(&mut self, groups: &[u32]) {
        let has_length = |this: &Self, term: Term| {
            this.terms.value(term).is_none()
                && (this.views(term).is_some_and(|views| views.size.is_some())
                    || matches!(this.terms[term].op, Op::Builtin(..)))
        };
        for position in 0..self.compared.len() {
            let (a, b) = self.compared[position];
            let are_strings = (self.sort(a), self.sort(b)) == (Sort::String, Sort::String);
            if are_strings && (has_length(self, a) || has_length(self, b)) && self.take(Step::Lengths(a, b)) {
                self.equal_lengths(a, b);
            }
        }
        for position in 0..self.applications.len() {
            let term = self.applications[position];
            let Some((&source, arguments)) = self.terms[term].operands.split_first() else { continue };
            if !matches!(self.terms[term].op, Op::Builtin(..))
                || self.sort(source) != Sort::String
                || arguments.iter().any(|&argument| self.terms.value(argument).is_none())
            {
                continue;
            }
            let mut literals: Vec<Term> = self.constants.values().copied().collect();
            literals.sort_unstable();
            literals
                .retain(|&literal| self.sort(literal) == Sort::String && self.may_be_equal(groups, source, literal));
            if self.leaves(source).into_iter().any(|leaf| has_length(self, leaf)) {
                literals.push(self.empty_string());
            }
            for literal in literals {
                if self.take(Step::Congruence(term, literal))
                    && let Some(value) = self.at_literal(term, literal)
                {
                    let (equal, identical) = (self.equal(source, literal), self.identical(term, value));
                    self.state([equal], identical, Reason::Meaning(term));
                }
            }
        }
    }
}
