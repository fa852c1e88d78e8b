//! The size and the elements of a collection.

use super::{Abstraction, Op, Reason, Sort, Term, View};
use crate::model::{CollectionKind, Type};
use crate::ocl::{Builtin, LoopOp, TypeOp};
use crate::prove::logic::{Linear, Prop};

impl Abstraction<'_, '_> {
    /// The kind that a defined collection has when it is evaluated, which its static type does not always say.
    pub(super) fn kind(&mut self, term: Term) -> Option<CollectionKind> {
        let kinds: Option<Vec<_>> = self.leaves(term).into_iter().map(|leaf| self.own_kind(leaf)).collect();
        kinds.filter(|kinds| kinds.windows(2).all(|pair| pair[0] == pair[1]))?.pop()
    }

    fn own_kind(&mut self, term: Term) -> Option<CollectionKind> {
        use Builtin::*;
        let Type::Collection(declared, _) = self.terms[term].ty else { return None };
        match self.terms[term].op {
            Op::Stored(..) | Op::Opposite(..) | Op::AllInstances(..) | Op::Collection(_) => {}
            Op::Loop(op, _) if op != LoopOp::Any => {}
            Op::Builtin(OclAsSet | AsSet | AsOrderedSet | AsBag | AsSequence | Contents, _) => {}
            Op::Type(TypeOp::SelectByKind | TypeOp::SelectByType, _)
            | Op::Builtin(
                Including | IncludingAll | Excluding | ExcludingAll | Difference | Append | Prepend | Reverse | Flatten,
                _,
            ) => {
                return self.kind(self.terms[term].operands[0]);
            }
            Op::Builtin(Union, _) if !declared.is_ordered() => {
                let kinds = (self.kind(self.terms[term].operands[0])?, self.kind(self.terms[term].operands[1])?);
                let is_plain = kinds != (CollectionKind::Sequence, CollectionKind::Sequence);
                return is_plain.then(|| CollectionKind::of(false, kinds.0.is_unique() && kinds.1.is_unique()));
            }
            _ => return None,
        }
        Some(declared).filter(|&kind| kind != CollectionKind::Collection)
    }

    pub(super) fn is_unique(&mut self, term: Term) -> bool {
        self.kind(term).is_some_and(CollectionKind::is_unique)
    }

    pub(super) fn keeps_repeats(&mut self, term: Term) -> bool {
        self.kind(term).is_some_and(|kind| !kind.is_unique())
    }

    /// Whether a defined collection has an element.
    pub(super) fn is_filled(&mut self, term: Term) -> Prop {
        self.over_leaves(term, &mut |this, leaf| match this.terms[leaf].op {
            Op::Builtin(Builtin::OclAsSet, _) => this.defined(this.terms[leaf].operands[0]),
            _ => {
                let size = this.size(leaf);
                this.at_least(&size, 1)
            }
        })
    }

    /// The size, for a caller to which more matters than whether it is zero.
    pub(super) fn count(&mut self, term: Term) -> Linear {
        let leaves = self.leaves(term);
        self.counted.extend(leaves);
        self.size(term)
    }

    /// The size of a defined collection, or the length of a defined string.
    pub(super) fn size(&mut self, term: Term) -> Linear {
        if let Some(known) = &self.view(term).size {
            return known.clone();
        }
        let cases = self.defined_cases(term);
        let exact = match cases.as_deref() {
            Some(&[(_, only)]) => Some(self.size(only)),
            Some(_) => None,
            None => self.exact_length(term),
        };
        if let Some(exact) = exact {
            return self.view(term).size.insert(exact).clone();
        }
        let size = self.unknown(View::Size(term), true);
        self.view(term).size = Some(size.clone());
        let is_natural = self.at_least(&size, 0);
        self.state([], is_natural, Reason::Meaning(term));
        let mut known = match &cases {
            None if self.sort(term) == Sort::String => Vec::from_iter(self.length_axiom(term, &size)),
            None => self.size_axioms(term, &size).unwrap_or_default(),
            Some(_) => Vec::new(),
        };
        for (guard, case) in cases.into_iter().flatten() {
            let of_case = self.size(case);
            let is_equal = self.logic.equal(&size, &of_case);
            known.push(self.logic.implies([guard], is_equal));
        }
        let defined = self.defined(term);
        for known in known {
            self.state([defined], known, Reason::Meaning(term));
        }
        size
    }

    /// A new variable, which axioms then tie to an element of the collection.
    pub(super) fn witness(&mut self, collection: Term) -> Term {
        self.terms.unfoldings = self.terms[collection].unfoldings;
        let ty = self.terms[collection].ty.element().clone();
        self.terms.variable(format!("an element of {}", self.spell(collection)), ty)
    }

    /// That the collection, if it is filled, has an element.
    pub(super) fn has_witness(&mut self, collection: Term, size: &Linear) -> Prop {
        if !self.may_grow() {
            return Prop::TRUE;
        }
        let witness = self.witness(collection);
        let (is_filled, is_member) = (self.at_least(size, 1), self.member(collection, witness));
        self.logic.implies([is_filled], is_member)
    }

    fn size_axioms(&mut self, term: Term, size: &Linear) -> Option<Vec<Prop>> {
        let operands = self.terms[term].operands.clone();
        match self.terms[term].op {
            Op::Collection(kind) => self.literal_size(kind, &operands, size),
            Op::Loop(op, _) => self.loop_size(term, op, size),
            Op::Type(TypeOp::SelectByKind | TypeOp::SelectByType, _) => {
                let treats_equals_alike = !self.may_hold_lookalikes(operands[0]);
                self.subset_size(term, operands[0], size, treats_equals_alike)
            }
            Op::Builtin(Builtin::OclAsSet, _) => {
                let parts =
                    [self.defined(operands[0]), self.logic.equal(size, &1.into()), self.logic.equal(size, &0.into())];
                Some(vec![self.logic.choose(parts[0], parts[1], parts[2])])
            }
            Op::Builtin(op, _) if self.sort(operands[0]) == Sort::Collection => {
                self.builtin_size(term, op, &operands, size)
            }
            _ => None,
        }
    }

    fn literal_size(&mut self, kind: CollectionKind, parts: &[Term], size: &Linear) -> Option<Vec<Prop>> {
        if let Some(&range) = parts.iter().find(|&&part| self.terms[part].op == Op::Range) {
            let ends = self.terms[range].operands.clone();
            let span = self.number(ends[1]).minus(&self.number(ends[0]))?.plus(&1.into())?;
            let ways = [self.at_least(&span, 0), self.logic.equal(size, &span), self.logic.equal(size, &0.into())];
            return (parts.len() == 1).then(|| vec![self.logic.choose(ways[0], ways[1], ways[2])]);
        }
        let count = i32::try_from(parts.len()).ok()?;
        let (is_full, is_filled) = (self.at_least(size, count), self.at_least(size, count.min(1)));
        let mut known =
            vec![self.logic.at_most(size, &count.into()), if kind.is_unique() { is_filled } else { is_full }];
        if kind.is_unique() && self.may_grow() && parts.len() <= SMALL_LITERAL {
            let pairs = parts.iter().enumerate().flat_map(|(at, &a)| parts[..at].iter().map(move |&b| (a, b)));
            let repeats: Vec<_> = pairs.map(|(a, b)| self.equal(a, b)).collect();
            let has_repeat = self.logic.or(repeats);
            known.push(self.logic.iff(is_full, !has_repeat));
        }
        Some(known)
    }

    /// Whether it may hold equal elements that a filter can tell apart, such as `1` and `1.0`.
    pub(super) fn may_hold_lookalikes(&mut self, collection: Term) -> bool {
        let element = self.terms[collection].ty.element();
        !(Sort::of(element).is_exact() || *element == Type::Integer || self.is_unique(collection))
    }

    /// For a collection whose elements are those of its source that pass a test. Unless it drops repeats too, it
    /// is smaller only if one fails.
    pub(super) fn subset_size(
        &mut self,
        term: Term,
        source: Term,
        size: &Linear,
        drops_nothing_else: bool,
    ) -> Option<Vec<Prop>> {
        let whole = self.size(source);
        let mut known = vec![self.logic.at_most(size, &whole), self.has_witness(term, size)];
        if self.may_grow() {
            let (other, is_smaller) = (self.witness(source), !self.logic.at_most(&whole, size));
            let left_out = [self.member(source, other), !self.member(term, other)];
            let left_out = self.logic.and(left_out);
            let is_emptied = [self.is_filled(source), !self.at_least(size, 1)];
            known.push(self.logic.implies(if drops_nothing_else { [is_smaller; 2] } else { is_emptied }, left_out));
        }
        self.subsets.push((term, source));
        Some(known)
    }

    fn builtin_size(&mut self, term: Term, op: Builtin, operands: &[Term], size: &Linear) -> Option<Vec<Prop>> {
        use Builtin::*;
        let (source, last) = (operands[0], operands[operands.len() - 1]);
        let op = if op == Flatten && self.is_flat(source) { Reverse } else { op };
        let added = match op {
            AsSet | AsOrderedSet | AsBag | AsSequence | Reverse => 0.into(),
            Including | Append | Prepend | InsertAt => 1.into(),
            Union | IncludingAll | AppendAll | PrependAll if self.sort(last) == Sort::Collection => self.size(last),
            Excluding | ExcludingAll | Difference => return self.subset_size(term, source, size, true),
            Intersection => {
                if self.sort(last) != Sort::Collection {
                    return None;
                }
                let limit = self.size(last);
                return Some(
                    [self.subset_size(term, source, size, false)?, vec![self.logic.at_most(size, &limit)]].concat(),
                );
            }
            Slice => {
                let span = self.number(last).minus(&self.number(operands[1]))?.plus(&1.into())?;
                return Some(vec![self.logic.equal(size, &span)]);
            }
            _ => return None,
        };
        let before = self.size(source);
        let total = before.plus(&added)?;
        let filled = [self.at_least(&total, 1), self.at_least(size, 1)];
        let mut known = vec![self.logic.at_most(size, &total), self.logic.implies([filled[0]], filled[1])];
        if matches!(op, AsBag | AsSequence | Reverse) || self.keeps_repeats(term) {
            known.push(self.logic.at_most(&total, size));
        } else if self.is_unique(source) {
            known.push(self.logic.at_most(&before, size));
            if op == Including {
                let (was_there, is_unchanged) = (self.member(source, last), self.logic.at_most(size, &before));
                known.push(self.logic.iff(was_there, is_unchanged));
            }
        }
        if op == Union && self.is_unique(last) {
            known.push(self.logic.at_most(&added, size));
        }
        Some(known)
    }

    /// Whether no element can be a collection.
    pub(super) fn is_flat(&self, collection: Term) -> bool {
        !matches!(Sort::of(self.terms[collection].ty.element()), Sort::Collection | Sort::Unknown)
    }

    /// The collection is defined, and one of its elements is equal to the term.
    pub(super) fn member(&mut self, collection: Term, element: Term) -> Prop {
        if let Some(known) = self.members.get((collection, element)) {
            return known;
        }
        let sorts = [Sort::of(self.terms[collection].ty.element()), self.sort(element)];
        let (defined, status) = (self.defined(collection), self.status(element));
        let may_match =
            if sorts.contains(&Sort::Unknown) || sorts[0] == sorts[1] { !status.invalid } else { status.null };
        let holds = if may_match == Prop::FALSE { Prop::FALSE } else { self.membership(collection, element) };
        let is_member = self.logic.and([defined, may_match, holds]);
        self.members.insert((collection, element), is_member);
        if self.cases(collection).is_empty() && self.cases(element).is_empty() {
            let is_filled = self.is_filled(collection);
            self.state([is_member], is_filled, Reason::Meaning(collection));
            self.element_axioms(collection, element, is_member);
        }
        is_member
    }

    fn membership(&mut self, collection: Term, element: Term) -> Prop {
        let cases = self.cases(element);
        if !cases.is_empty() {
            let mut ways = Vec::new();
            for &(guard, case) in cases.iter() {
                let is_member = self.member(collection, case);
                ways.push(self.logic.and([guard, is_member]));
            }
            return self.logic.or(ways);
        }
        let reduced = self.over_cases(collection, |this, case| this.operand_has(collection, case, element));
        reduced.or_else(|| self.exact_membership(collection, element)).unwrap_or_else(|| {
            self.open_members.push((collection, element));
            self.symbol(View::Member(collection, element))
        })
    }

    pub(super) fn operand_has(&mut self, collection: Term, operand: Term, element: Term) -> Prop {
        self.links.insert((operand, collection), ());
        self.member(operand, element)
    }

    /// For a defined collection and a valid element.
    fn exact_membership(&mut self, term: Term, element: Term) -> Option<Prop> {
        let operands = self.terms[term].operands.clone();
        match self.terms[term].op.clone() {
            Op::AllInstances(class, time) => {
                let both = [self.exists(element, time), self.has_class(element, self.facts.kinds(class).clone())];
                Some(self.logic.and(both))
            }
            Op::Collection(_) => {
                let ways = operands.iter().map(|&part| self.part_has(part, element)).collect::<Option<Vec<_>>>()?;
                Some(self.logic.or(ways))
            }
            Op::Builtin(Builtin::OclAsSet, _) => {
                let both = [self.defined(element), self.equal(operands[0], element)];
                Some(self.logic.and(both))
            }
            Op::Type(op @ (TypeOp::SelectByKind | TypeOp::SelectByType), target @ Type::Class(_)) => {
                let fits = if op == TypeOp::SelectByKind {
                    self.is_kind_of(element, &target)
                } else {
                    self.is_type_of(element, &target)
                };
                let all = [fits?, self.defined(element), self.operand_has(term, operands[0], element)];
                Some(self.logic.and(all))
            }
            Op::Loop(op, _) => self.loop_membership(term, op, element),
            Op::Builtin(op, _) if self.sort(operands[0]) == Sort::Collection => {
                self.builtin_membership(term, op, &operands, element)
            }
            _ => None,
        }
    }

    fn part_has(&mut self, part: Term, element: Term) -> Option<Prop> {
        if self.terms[part].op != Op::Range {
            return Some(self.equal(part, element));
        }
        if !matches!(self.sort(element), Sort::Number | Sort::Unknown) {
            return Some(Prop::FALSE);
        }
        let ends = self.terms[part].operands.clone();
        if self.terms[element].ty != Type::Integer {
            return None;
        }
        let all = [self.defined(element), self.at_most(ends[0], element), self.at_most(element, ends[1])];
        Some(self.logic.and(all))
    }

    fn builtin_membership(&mut self, term: Term, op: Builtin, operands: &[Term], element: Term) -> Option<Prop> {
        use Builtin::*;
        let last = operands[operands.len() - 1];
        let in_last = match op {
            AsSet | AsOrderedSet | AsBag | AsSequence | Reverse => Prop::FALSE,
            Flatten if self.is_flat(last) => Prop::FALSE,
            Including | Append | Prepend | InsertAt | Excluding => self.equal(last, element),
            Union | IncludingAll | AppendAll | PrependAll | Intersection | ExcludingAll | Difference
            | SymmetricDifference
                if self.sort(last) == Sort::Collection =>
            {
                self.operand_has(term, last, element)
            }
            _ => return None,
        };
        let in_first = self.operand_has(term, operands[0], element);
        Some(match op {
            Excluding | ExcludingAll | Difference => self.logic.and([in_first, !in_last]),
            Intersection => self.logic.and([in_first, in_last]),
            SymmetricDifference => !self.logic.iff(in_first, in_last),
            _ => self.logic.or([in_first, in_last]),
        })
    }

    /// What a file or the class model puts in a collection is defined and of its type.
    fn element_axioms(&mut self, collection: Term, element: Term, is_member: Prop) {
        let ty = self.terms[collection].ty.element().clone();
        if let Some(class) = self.facts.class_in(&ty).filter(|&class| !self.conforms(element, class)) {
            let (defined, fits) = (self.defined(element), self.has_class(element, self.facts.kinds(class).clone()));
            self.state([is_member, defined], fits, Reason::Elements(collection, class));
        }
        match self.terms[collection].op {
            Op::Stored(_, time) | Op::Opposite(_, time) | Op::Builtin(Builtin::Contents, time) => {
                let is_object = Sort::of(&ty) == Sort::Object;
                let exists = if is_object { self.exists(element, time) } else { self.defined(element) };
                self.state([is_member], exists, Reason::Meaning(collection));
            }
            Op::Builtin(Builtin::Characters | Builtin::Tokenize, _) => {
                let defined = self.defined(element);
                self.state([is_member], defined, Reason::Meaning(collection));
            }
            Op::Loop(op, _) => self.origin_axioms(collection, op, element, is_member),
            _ => {}
        }
        if let (Op::Stored(feature, _), Sort::Number) = (self.terms[collection].op.clone(), self.sort(element)) {
            let (number, is_finite) = (self.number(element), !self.unlimited(element));
            for bound in self.within(&number, &self.model[feature].shape, &Reason::Range(feature)) {
                self.state_axiom([is_member, is_finite], bound);
            }
        }
    }
}

/// Up to this many parts, a literal set is looked at for repeats.
const SMALL_LITERAL: usize = 6;
