//! The operations on strings: where they are valid, and what they say about lengths.

use super::{Abstraction, Op, Reason, Sort, Status, Term};
use crate::model::{Type, Value};
use crate::ocl::Builtin;
use crate::prove::logic::{Linear, Prop};

impl Abstraction<'_, '_> {
    pub(super) fn empty_string(&mut self) -> Term {
        self.terms.literal(&Value::string(""), &Type::String)
    }

    pub(super) fn string_status(&mut self, term: Term, op: Builtin, operands: &[Term]) -> Option<Status> {
        use Builtin::*;
        let defined = self.all_defined(operands);
        let are_strings = operands.iter().all(|&operand| self.sort(operand) == Sort::String);
        let valid = match op {
            Length => return Some(self.verdict(defined, Prop::FALSE)),
            ToInteger | ToReal | ToBoolean => return Some(self.open_status(term, Some(defined), None)),
            Substring | CharAt => {
                let finite = self.all_finite(&operands[1..])?;
                let ends =
                    [self.number(operands[1]), self.number(operands[operands.len() - 1]), self.size(operands[0])];
                let ordered = [
                    self.at_least(&ends[0], 1),
                    self.logic.at_most(&ends[0], &ends[1]),
                    self.logic.at_most(&ends[1], &ends[2]),
                ];
                self.logic.and(ordered.into_iter().chain([defined, finite]))
            }
            Matches => {
                let empty = self.empty_string();
                let on_empty = self.at_literal(term, empty)?;
                if self.terms.is_undefined_literal(on_empty) { Prop::FALSE } else { defined }
            }
            Characters | ToUpper | ToLower | Trim | Concat | CompareTo | StartsWith | EndsWith | EqualsIgnoreCase
            | StringIndexOf | StringLastIndexOf | SubstituteAll | Tokenize
                if are_strings =>
            {
                defined
            }
            _ => return None,
        };
        Some(self.open_value(term, valid))
    }

    pub(super) fn string_axioms(&mut self, term: Term, op: Builtin, operands: &[Term]) {
        use Builtin::*;
        if !matches!(op, StartsWith | EndsWith | EqualsIgnoreCase | StringIndexOf | StringLastIndexOf)
            || operands.iter().any(|&operand| self.sort(operand) != Sort::String)
        {
            return;
        }
        let (defined, holds, reason) = (self.defined(term), self.status(term).is_true, Reason::Meaning(term));
        let (whole, part) = (self.size(operands[0]), self.size(operands[1]));
        if matches!(op, StringIndexOf | StringLastIndexOf) {
            let position = self.number(term);
            let (is_natural, is_found) = (self.at_least(&position, 0), self.at_least(&position, 1));
            self.state([defined], is_natural, reason.clone());
            if let Some(end) = position.plus(&part).and_then(|end| end.minus(&1.into())) {
                let is_inside = self.logic.at_most(&end, &whole);
                self.state([defined, is_found], is_inside, reason);
            }
            return;
        }
        let (is_inside, is_whole) = (self.logic.at_most(&part, &whole), self.alike(operands[0], operands[1]));
        self.state([defined, is_whole], holds, reason.clone());
        if op != EqualsIgnoreCase {
            self.state([holds], is_inside, reason);
        }
    }

    /// Strings are ordered as if each were a real, which any countable order can be.
    pub(super) fn string_at_most(&mut self, low: Term, high: Term) -> Prop {
        let (a, b) = (self.number(low), self.number(high));
        let (same_place, alike) = (self.logic.equal(&a, &b), self.alike(low, high));
        let (defined, agree) = (self.all_defined(&[low, high]), self.logic.iff(same_place, alike));
        self.state([defined], agree, Reason::Meaning(high));
        self.logic.at_most(&a, &b)
    }

    pub(super) fn exact_length(&mut self, term: Term) -> Option<Linear> {
        let operands = self.terms[term].operands.clone();
        match &self.terms[term].op {
            Op::Literal(Value::String(text), _) => i32::try_from(text.encode_utf16().count()).ok().map(Linear::from),
            Op::Builtin(Builtin::Concat, _) => self.size(operands[0]).plus(&self.size(operands[1])),
            Op::Builtin(Builtin::CharAt, _) => Some(1.into()),
            Op::Builtin(Builtin::Substring, _) => {
                self.number(operands[2]).minus(&self.number(operands[1]))?.plus(&1.into())
            }
            Op::Builtin(Builtin::Characters, _) => Some(self.size(operands[0])),
            _ => None,
        }
    }

    /// What is known of the length of a term that has no exact one.
    pub(super) fn length_axiom(&mut self, term: Term, length: &Linear) -> Option<Prop> {
        let Op::Builtin(op, _) = self.terms[term].op else { return None };
        let source = self.terms[term].operands[0];
        if self.sort(source) != Sort::String {
            return (op == Builtin::ToString && self.sort(source) != Sort::Unknown).then(|| self.at_least(length, 1));
        }
        let before = self.size(source);
        match op {
            Builtin::Trim => Some(self.logic.at_most(length, &before)),
            Builtin::ToUpper | Builtin::ToLower => {
                let filled = [self.at_least(&before, 1), self.at_least(length, 1)];
                Some(self.logic.iff(filled[0], filled[1]))
            }
            _ => None,
        }
    }

    /// Equal strings are of one length, and there is only one empty string.
    pub(super) fn equal_lengths(&mut self, a: Term, b: Term) {
        let (defined, alike, lengths) = (self.all_defined(&[a, b]), self.alike(a, b), [self.size(a), self.size(b)]);
        let (same_length, is_filled) = (self.logic.equal(&lengths[0], &lengths[1]), self.at_least(&lengths[0], 1));
        self.state([defined, alike], same_length, Reason::Meaning(b));
        self.state([defined, same_length, !is_filled], alike, Reason::Meaning(b));
    }
}
