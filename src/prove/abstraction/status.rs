//! Whether a term is invalid, null or true.

use super::{Abstraction, Op, Reason, Sort, Term, View};
use crate::model::{Type, Value};
use crate::ocl::{Builtin, CompareOp, LogicOp, TypeOp};
use crate::prove::connectives::connect;
use crate::prove::logic::{Prop, Symbol};

/// A term is invalid, null or defined, and a defined one is true or not.
#[derive(Clone, Copy, Debug)]
pub(super) struct Status {
    pub invalid: Prop,
    pub null: Prop,
    pub defined: Prop,
    pub is_true: Prop,
    /// Of a defined term that is no Boolean too.
    pub is_false: Prop,
}

impl Abstraction<'_, '_> {
    pub(super) fn status(&mut self, term: Term) -> Status {
        if let Some(known) = self.view(term).status {
            return known;
        }
        let cases = self.cases(term);
        let exact = if cases.is_empty() { self.exact_status(term) } else { Some(self.status_of_cases(&cases)) };
        let status = exact.unwrap_or_else(|| self.open_status(term, None, None));
        self.view(term).status = Some(status);
        if cases.is_empty() {
            self.introduce(term, exact.is_none());
        }
        status
    }

    pub(super) fn defined(&mut self, term: Term) -> Prop {
        self.status(term).defined
    }

    pub(super) fn all_defined(&mut self, terms: &[Term]) -> Prop {
        let defined: Vec<Prop> = terms.iter().map(|&term| self.defined(term)).collect();
        self.logic.and(defined)
    }

    pub(super) fn all_valid(&mut self, terms: &[Term]) -> Prop {
        let valid: Vec<Prop> = terms.iter().map(|&term| !self.status(term).invalid).collect();
        self.logic.and(valid)
    }

    /// Where a Boolean term is true, and where it is false.
    pub(super) fn truth(&mut self, term: Term) -> [Prop; 2] {
        let status = self.status(term);
        [status.is_true, status.is_false]
    }

    pub(super) fn symbol(&mut self, view: View) -> Prop {
        let prop = self.logic.free();
        self.meanings.insert(Symbol::Prop(prop), view);
        prop
    }

    /// A status with a new symbol for each part that is not given.
    pub(super) fn open_status(&mut self, term: Term, valid: Option<Prop>, null: Option<Prop>) -> Status {
        let valid = valid.unwrap_or_else(|| !self.symbol(View::Invalid(term)));
        let null = null.unwrap_or_else(|| self.symbol(View::Null(term)));
        let may_be_true = matches!(self.sort(term), Sort::Boolean | Sort::Unknown);
        let truth = if may_be_true { self.symbol(View::Value(term)) } else { Prop::FALSE };
        (self.view(term).nullness, self.view(term).truth) = (Some(null), Some(truth));
        if !matches!(self.terms[term].op, Op::Variable(_)) {
            self.applications.push(term);
        }
        let defined = self.logic.and([valid, !null]);
        Status { invalid: !valid, null: self.logic.and([valid, null]), ..self.verdict(defined, truth) }
    }

    /// Never null, and otherwise open.
    pub(super) fn open_value(&mut self, term: Term, valid: Prop) -> Status {
        self.open_status(term, Some(valid), Some(Prop::FALSE))
    }

    /// Never null.
    pub(super) fn verdict(&mut self, valid: Prop, holds: Prop) -> Status {
        let [is_true, is_false] = [holds, !holds].map(|value| self.logic.and([valid, value]));
        Status { invalid: !valid, null: Prop::FALSE, defined: valid, is_true, is_false }
    }

    fn status_of_cases(&mut self, cases: &[(Prop, Term)]) -> Status {
        let statuses: Vec<_> = cases.iter().map(|&(guard, case)| (guard, self.status(case))).collect();
        let mut any = |part: fn(&Status) -> Prop| {
            let ways: Vec<_> = statuses.iter().map(|(guard, status)| self.logic.and([*guard, part(status)])).collect();
            self.logic.or(ways)
        };
        let (null, defined, is_true, is_false) =
            (any(|it| it.null), any(|it| it.defined), any(|it| it.is_true), any(|it| it.is_false));
        Status { invalid: self.logic.and([!null, !defined]), null, defined, is_true, is_false }
    }

    /// `None` if it takes axioms to say where the term is valid.
    fn exact_status(&mut self, term: Term) -> Option<Status> {
        let operands = self.terms[term].operands.clone();
        Some(match self.terms[term].op.clone() {
            Op::Literal(value, _) => Status {
                invalid: matches!(value, Value::Invalid).into(),
                null: matches!(value, Value::Null).into(),
                ..self.verdict((!value.is_undefined()).into(), (value.as_bool() == Some(true)).into())
            },
            Op::Not => {
                let operand = self.status(operands[0]);
                Status { is_true: operand.is_false, is_false: operand.is_true, ..operand }
            }
            Op::Logic(op) => self.logic_status(op, operands[0], operands[1]),
            Op::Compare(op) => self.comparison(term, op, operands[0], operands[1])?,
            Op::Builtin(op, time) => self.builtin_status(term, op, time, &operands)?,
            Op::Type(op, target) => self.type_status(term, op, operands[0], &target)?,
            Op::Stored(feature, time) => self.slot_status(term, feature, operands[0], time),
            Op::Opposite(feature, time) => self.opposite_status(term, feature, operands[0], time)?,
            Op::Loop(op, _) => self.loop_status(term, op)?,
            Op::AllInstances(..) => self.verdict(Prop::TRUE, Prop::FALSE),
            Op::Alive(_) | Op::Depth(_) | Op::Holder(_) => self.open_value(term, Prop::TRUE),
            Op::Collection(_) | Op::Tuple(_) => {
                let valid = self.all_valid(&operands);
                self.verdict(valid, Prop::FALSE)
            }
            Op::Range => {
                let valid = self.all_finite(&operands)?;
                self.verdict(valid, Prop::FALSE)
            }
            Op::Variable(_) | Op::Bound(..) | Op::Call { .. } | Op::Elsewhere(_) => return None,
            Op::If | Op::Iterate(_) | Op::Part(_) => return None,
        })
    }

    /// Gives a variable its status before anything has asked for it.
    pub(super) fn take_as_defined(&mut self, variable: Term) {
        let status = self.open_value(variable, Prop::TRUE);
        self.view(variable).status = Some(status);
        self.cases(variable);
    }

    /// States what is known of a term that is not reduced.
    fn introduce(&mut self, term: Term, is_open: bool) {
        let operands = self.terms[term].operands.clone();
        match self.terms[term].op {
            Op::Stored(feature, _) => self.slot_axioms(term, feature),
            Op::Loop(op, _) => self.loop_axioms(term, op),
            Op::Builtin(op, time) => {
                self.collection_axioms(term, op, &operands);
                self.string_axioms(term, op, &operands);
                self.container_axioms(term, op, time);
            }
            _ => {}
        }
        let needed = match self.terms[term].op {
            _ if !is_open => None,
            Op::Call { .. } => {
                let providers = self.providers(term);
                Some(self.logic.or(providers.iter().map(|provider| provider.0)))
            }
            Op::Builtin(..) | Op::Compare(_) | Op::Type(..) | Op::Opposite(..) => Some(self.all_valid(&operands)),
            Op::Loop(..) | Op::Iterate(_) | Op::Part(_) => Some(self.defined(operands[0])),
            _ => None,
        };
        if let Some(needed) = needed {
            let invalid = self.status(term).invalid;
            self.state([!needed], invalid, Reason::Meaning(term));
        }
        if self.facts.class_in(&self.terms[term].ty).is_some_and(|class| self.facts.kinds(class).is_empty()) {
            self.individual(term);
        }
    }

    fn logic_status(&mut self, op: LogicOp, left: Term, right: Term) -> Status {
        let sides = [self.truth(left), self.truth(right)];
        let [is_true, is_false] = connect(&mut self.logic, op, sides[0], sides[1]);
        let valid = self.all_valid(&[left, right]);
        let may_be_null = [self.status(left).null, self.status(right).null];
        let may_be_null = self.logic.or(may_be_null);
        Status {
            invalid: self.logic.and([!is_true, !is_false, !valid]),
            null: self.logic.and([!is_true, !is_false, valid, may_be_null]),
            defined: self.logic.or([is_true, is_false]),
            is_true,
            is_false,
        }
    }

    fn comparison(&mut self, term: Term, op: CompareOp, left: Term, right: Term) -> Option<Status> {
        if matches!(op, CompareOp::Eq | CompareOp::Ne) {
            let (valid, equal) = (self.all_valid(&[left, right]), self.equal(left, right));
            return Some(self.verdict(valid, equal.being(op == CompareOp::Eq)));
        }
        let defined = self.all_defined(&[left, right]);
        let (low, high) = if matches!(op, CompareOp::Le | CompareOp::Gt) { (left, right) } else { (right, left) };
        let at_most = match (self.sort(left), self.sort(right)) {
            _ if defined == Prop::FALSE => Prop::FALSE,
            (Sort::Number, Sort::Number) | (Sort::Date, Sort::Date) => self.at_most(low, high),
            (Sort::String, Sort::String) => self.string_at_most(low, high),
            _ => return Some(self.open_status(term, None, Some(Prop::FALSE))),
        };
        Some(self.verdict(defined, at_most.being(matches!(op, CompareOp::Le | CompareOp::Ge))))
    }

    /// Null is a kind of every type, and is of no class.
    fn type_status(&mut self, term: Term, op: TypeOp, source: Term, target: &Type) -> Option<Status> {
        let Status { invalid, null, .. } = self.status(source);
        let fits = match (op, target) {
            (TypeOp::AsType, _) => return None,
            (TypeOp::SelectByKind | TypeOp::SelectByType, _) => {
                let defined = self.defined(source);
                return (self.sort(source) == Sort::Collection).then(|| self.verdict(defined, Prop::FALSE));
            }
            (_, Type::Void | Type::Invalid) => None,
            (TypeOp::IsKindOf, _) => self.is_kind_of(source, target).map(|fits| self.logic.or([null, fits])),
            (TypeOp::IsTypeOf, _) => self.is_type_of(source, target).map(|fits| self.logic.and([!null, fits])),
        };
        Some(match fits {
            Some(fits) => self.verdict(!invalid, fits),
            None => self.open_value(term, !invalid),
        })
    }

    fn builtin_status(&mut self, term: Term, op: Builtin, time: super::Time, operands: &[Term]) -> Option<Status> {
        let source = self.status(operands[0]);
        let undefined = !self.defined(operands[0]);
        match (op, self.sort(operands[0])) {
            (Builtin::IsUndefined, _) => Some(self.verdict(Prop::TRUE, undefined)),
            (Builtin::IsInvalid, _) => Some(self.verdict(Prop::TRUE, source.invalid)),
            (Builtin::OclAsSet, _) => Some(self.verdict(!source.invalid, Prop::FALSE)),
            (Builtin::OclType | Builtin::ToString, _) => Some(self.open_value(term, !source.invalid)),
            (Builtin::TypeName, _) => Some(self.open_value(term, !undefined)),
            _ if undefined == Prop::TRUE => Some(self.verdict(Prop::FALSE, Prop::FALSE)),
            (Builtin::Container | Builtin::Contents, Sort::Object) => {
                let exists = self.exists(operands[0], time);
                Some(self.open_status(term, Some(exists), (op == Builtin::Contents).then_some(Prop::FALSE)))
            }
            (_, Sort::Number) => self.arithmetic_status(term, op, operands),
            (_, Sort::String) => self.string_status(term, op, operands),
            (_, Sort::Collection) => self.collection_status(term, op, operands),
            _ => None,
        }
    }
}
