//! OCL's `=`.

use super::{Abstraction, Op, Reason, Sort, Term, View};
use crate::model::{Type, Value};
use crate::ocl::Builtin;
use crate::prove::logic::{Individual, Prop, Symbol};

const FEW_CLASSES: usize = 16;

impl Abstraction<'_, '_> {
    /// Both are valid, and `=` holds.
    pub(super) fn equal(&mut self, a: Term, b: Term) -> Prop {
        let nulls = [self.status(a).null, self.status(b).null];
        let defined = self.all_defined(&[a, b]);
        let alike = if defined == Prop::FALSE { Prop::FALSE } else { self.alike(a, b) };
        let ways = [self.logic.and(nulls), self.logic.and([defined, alike])];
        self.logic.or(ways)
    }

    /// Both are invalid, or `=` holds.
    pub(super) fn identical(&mut self, a: Term, b: Term) -> Prop {
        let invalid = [self.status(a).invalid, self.status(b).invalid];
        let ways = [self.logic.and(invalid), self.equal(a, b)];
        self.logic.or(ways)
    }

    /// `=` for terms that are defined.
    pub(super) fn alike(&mut self, a: Term, b: Term) -> Prop {
        let (a, b) = (a.min(b), a.max(b));
        match (self.sort(a), self.sort(b)) {
            _ if a == b => return Prop::TRUE,
            (Sort::Boolean, Sort::Boolean) => {
                let (a, b) = (self.status(a).is_true, self.status(b).is_true);
                return self.logic.iff(a, b);
            }
            (Sort::Number, Sort::Number) | (Sort::Date, Sort::Date) => {
                let both = [self.at_most(a, b), self.at_most(b, a)];
                return self.logic.and(both);
            }
            (Sort::Unknown, _) | (_, Sort::Unknown) => {}
            (first, second) if first != second => return Prop::FALSE,
            _ => {}
        }
        if let Some(known) = self.alike.get((a, b)) {
            return known;
        }
        let reduced = self.over_cases(a, |this, case| this.alike(case, b));
        let reduced = reduced.or_else(|| self.over_cases(b, |this, case| this.alike(a, case)));
        if let Some(alike) = reduced.or_else(|| self.types_alike(a, b)).or_else(|| self.types_alike(b, a)) {
            return self.alike.insert((a, b), alike);
        }
        let individuals = (self.individual(a), self.individual(b));
        let same = self.logic.same(individuals.0, individuals.1);
        self.alike.insert((a, b), same);
        self.compared.push((a, b));
        if (self.sort(a), self.sort(b)) == (Sort::Collection, Sort::Collection) {
            self.equal_collections(a, b, same);
        }
        same
    }

    /// `x.oclType()` against a class, or against the type of an object that can be of few classes.
    fn types_alike(&mut self, a: Term, b: Term) -> Option<Prop> {
        let object_of = |term: Term| {
            matches!(self.terms[term].op, Op::Builtin(Builtin::OclType, _)).then(|| self.terms[term].operands[0])
        };
        let (object, other) = (object_of(a)?, object_of(b));
        let (classes, mut ways) = match (other, self.terms.value(b)) {
            (_, Some(Value::Type(ty))) => (vec![ty.as_class()?], Vec::new()),
            (Some(other), _) => {
                let classes = self.facts.creatable(self.facts.class_in(&self.terms[other].ty)?);
                let nulls = [self.status(object).null, self.status(other).null];
                (Some(classes).filter(|it| it.len() <= FEW_CLASSES)?.to_vec(), vec![self.logic.and(nulls)])
            }
            _ => return None,
        };
        for class in classes {
            let is_of_class = |it| [self.defined(it), self.has_class(it, std::iter::once(class.index()).collect())];
            let all: Vec<_> = std::iter::once(object).chain(other).flat_map(is_of_class).collect();
            ways.push(self.logic.and(all));
        }
        Some(self.logic.or(ways))
    }

    fn equal_collections(&mut self, a: Term, b: Term, same: Prop) {
        let (defined, sizes) = (self.all_defined(&[a, b]), (self.size(a), self.size(b)));
        let same_size = self.logic.equal(&sizes.0, &sizes.1);
        self.state([defined, same], same_size, Reason::Meaning(b));
        self.links.insert((a, b), ());
        if let (Some(first), Some(second)) = (self.kind(a), self.kind(b)) {
            let empty = [!self.is_filled(a), !self.is_filled(b)];
            let is_filtered =
                self.subsets.contains(&(b, a)) && !matches!(self.terms[b].op, Op::Builtin(Builtin::Intersection, _));
            let premises = match first == second {
                true if is_filtered => [same_size; 2],
                true => empty,
                false => [Prop::TRUE; 2],
            };
            self.state(premises.into_iter().chain([defined]), same.being(first == second), Reason::Meaning(b));
        }
    }

    /// Stands for all the values that are equal to that of a term which is not reduced.
    pub(super) fn individual(&mut self, term: Term) -> Individual {
        if let Some(known) = self.view(term).individual {
            return known;
        }
        let constant = self.terms.value(term).cloned().map(|value| *self.constants.entry(value).or_insert(term));
        let individual = match constant {
            Some(first) if first != term => self.individual(first),
            _ => self.logic.individual(constant.is_some()),
        };
        self.meanings.entry(Symbol::Individual(individual)).or_insert(View::Value(term));
        self.view(term).individual = Some(individual);
        if constant.is_none() {
            self.type_axiom(term, individual);
        }
        individual
    }

    fn type_axiom(&mut self, term: Term, individual: Individual) {
        let ty = self.terms[term].ty.clone();
        let (fits, reason) = match (&ty, self.facts.class_in(&ty)) {
            (_, Some(class)) => {
                (self.logic.tagged(individual, self.facts.kinds(class).clone()), Reason::Class(term, class))
            }
            (&Type::Enum(id), _) => {
                let count = self.model[id].literals.len();
                let is_literal = |position: usize| {
                    let literal = self.terms.literal(&Value::Enum(id, position as u32), &ty);
                    let literal = self.individual(literal);
                    self.logic.same(individual, literal)
                };
                let options: Vec<_> = (0..count).map(is_literal).collect();
                (self.logic.or(options), Reason::Literals(id))
            }
            _ => return,
        };
        let defined = self.defined(term);
        self.state([defined], fits, reason);
    }
}
