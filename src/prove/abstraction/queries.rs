//! The questions that the standard library asks of a collection.

use super::{Abstraction, Op, Reason, Sort, Status, Term};
use crate::ocl::Builtin::{self, *};
use crate::prove::logic::Prop;

impl Abstraction<'_, '_> {
    pub(super) fn collection_status(&mut self, term: Term, op: Builtin, operands: &[Term]) -> Option<Status> {
        let (source, last) = (operands[0], operands[operands.len() - 1]);
        let (defined, all_defined) = (self.defined(source), self.all_defined(operands));
        let usable = [defined, self.all_valid(operands)];
        let usable = self.logic.and(usable);
        let takes_two = self.sort(last) == Sort::Collection;
        self.compares_objects |= op == Intersection;
        let (valid, holds) = match op {
            IsEmpty | NotEmpty => (defined, self.is_filled(source).being(op == NotEmpty)),
            Includes | Excludes => {
                self.compares_objects |= self.sort(last) == Sort::Object;
                (usable, self.member(source, last).being(op == Includes))
            }
            Size | AsSet | AsOrderedSet | AsBag | AsSequence | Flatten | Reverse => (defined, Prop::FALSE),
            Including | Excluding | Append | Prepend | Count => (usable, Prop::FALSE),
            IndexOf => (self.member(source, last), Prop::FALSE),
            IncludesAll | ExcludesAll if takes_two => return Some(self.open_value(term, all_defined)),
            Union | Intersection | Difference | SymmetricDifference | Product | IncludingAll | ExcludingAll
            | AppendAll | PrependAll
                if takes_two =>
            {
                (all_defined, Prop::FALSE)
            }
            First | Last | At | Slice => {
                let in_range = self.is_in_range(source, &operands[1..])?;
                let valid = self.logic.and([defined, in_range]);
                return Some(self.open_status(term, Some(valid), (op == Slice).then_some(Prop::FALSE)));
            }
            Sum | Greatest | Least => return Some(self.open_status(term, None, Some(Prop::FALSE))),
            _ => return None,
        };
        Some(self.verdict(valid, holds))
    }

    /// Whether the collection is filled, and the positions lie in it in their order.
    fn is_in_range(&mut self, collection: Term, positions: &[Term]) -> Option<Prop> {
        let mut all = vec![self.all_finite(positions)?];
        let mut previous = 1.into();
        let size = if positions.is_empty() { self.size(collection) } else { self.count(collection) };
        for position in positions.iter().map(|&position| self.number(position)).chain([size]).collect::<Vec<_>>() {
            all.push(self.logic.at_most(&previous, &position));
            previous = position;
        }
        Some(self.logic.and(all))
    }

    pub(super) fn collection_axioms(&mut self, term: Term, op: Builtin, operands: &[Term]) {
        let (source, last) = (operands[0], operands[operands.len() - 1]);
        if self.sort(source) != Sort::Collection {
            return;
        }
        let (valid, reason) = (!self.status(term).invalid, Reason::Meaning(term));
        let known = match op {
            First | Last | At => vec![self.member(source, term)],
            Count | IndexOf => {
                let (number, size) = (self.number(term), self.count(source));
                let (is_member, is_found) = (self.member(source, last), self.at_least(&number, 1));
                let most = if op == Count && self.is_unique(source) { 1.into() } else { size.clone() };
                let bounds = [&size, &most].map(|bound| self.logic.at_most(&number, bound));
                vec![self.at_least(&number, 0), bounds[0], bounds[1], self.logic.iff(is_member, is_found)]
            }
            IncludesAll | ExcludesAll if self.sort(last) == Sort::Collection => {
                self.comparison_axioms(term, op, source, last)
            }
            Sum | Greatest | Least => return self.aggregate_axioms(term, op, source),
            _ => return,
        };
        for known in known {
            self.state([valid], known, reason.clone());
        }
    }

    fn comparison_axioms(&mut self, term: Term, op: Builtin, source: Term, other: Term) -> Vec<Prop> {
        let ([holds, fails], witness) = (self.truth(term), self.witness(other));
        let offends = [self.member(other, witness), self.member(source, witness).being(op == ExcludesAll)];
        let (offends, is_filled, is_member) = (self.logic.and(offends), self.is_filled(other), offends[0]);
        let mut known = vec![self.logic.implies([fails], offends), self.logic.implies([is_filled], is_member)];
        if op == IncludesAll && self.is_unique(other) {
            let sizes = (self.size(other), self.size(source));
            let fits = self.logic.at_most(&sizes.0, &sizes.1);
            known.push(self.logic.implies([holds], fits));
        }
        self.compares_objects = true;
        self.links.insert((source, other), ());
        self.universals.push((term, other));
        known
    }

    /// A sum is invalid only through an element that is null or `*`; an extreme is one of the elements.
    fn aggregate_axioms(&mut self, term: Term, op: Builtin, source: Term) {
        let (defined, valid, is_filled) = (self.defined(source), self.defined(term), self.is_filled(source));
        let reason = || Reason::Meaning(term);
        self.state([valid], defined, reason());
        if self.sort(term) != Sort::Number || Sort::of(self.terms[source].ty.element()) != Sort::Number {
            return;
        }
        let witness = self.witness(source);
        let (is_member, is_finite) = (self.member(source, witness), self.all_finite(&[witness]).unwrap_or(Prop::TRUE));
        self.state([defined, is_filled], is_member, reason());
        self.universals.push((term, source));
        if op != Sum {
            let is_element = self.member(source, term);
            let is_undefined = !self.defined(witness);
            self.state([valid], is_element, reason());
            self.state([defined, is_filled, !valid], is_undefined, reason());
            return;
        }
        self.state([defined, !valid], is_filled, reason());
        self.state([defined, !valid], !is_finite, reason());
        let (sum, item, zero) = (self.number(term), self.number(witness), 0.into());
        let (is_zero, is_negative) = (self.logic.equal(&sum, &zero), !self.at_least(&sum, 0));
        self.state([valid, !is_filled], is_zero, reason());
        let (is_positive, item_is_positive) = (!self.logic.at_most(&sum, &zero), !self.logic.at_most(&item, &zero));
        let item_is_negative = !self.at_least(&item, 0);
        self.state([valid, is_negative], item_is_negative, reason());
        self.state([valid, is_positive], item_is_positive, reason());
        self.state([valid, !is_positive, !is_negative, is_filled], !item_is_positive, reason());
    }

    /// What an `includesAll`, `excludesAll`, sum or extreme says of one element.
    pub(super) fn instantiate_query(&mut self, term: Term, element: Term, is_member: Prop) {
        let Op::Builtin(op, _) = self.terms[term].op else { return };
        let (premise, conclusion) = match op {
            IncludesAll | ExcludesAll => {
                (self.status(term).is_true, self.member(self.terms[term].operands[0], element).being(op == IncludesAll))
            }
            Sum => (self.defined(term), self.defined(element)),
            _ if self.sort(element) != Sort::Number => return,
            _ => {
                let (low, high) = if op == Greatest { (element, term) } else { (term, element) };
                let both = [self.defined(term), self.at_most(low, high)];
                (self.defined(element), self.logic.and(both))
            }
        };
        self.state([is_member, premise], conclusion, Reason::Meaning(term));
    }
}
