//! Expressions with their variables replaced, shared so that equal ones are one term.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::{ClassId, CollectionKind, FeatureId, OperationId, Type, Value, ids};
use crate::ocl::{BodyId, Builtin, CompareOp, Expr, LogicOp, LoopOp, TypeOp};

ids!(
    /// Stands for one value in each evaluation. Its operands have lower numbers.
    Term
);

/// Which state of a postcondition is read. Everything else has only `Now`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Time {
    Now,
    Before,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Callee {
    Operation(OperationId),
    Feature(FeatureId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// With the scale of a real, as `1`, `1.0` and `1.00` are equal but can be told apart.
    Literal(Value, Option<u32>),
    /// An input, an iterator's element or a witness.
    Variable(u32),
    /// The variable of a loop, by the number of such variables around it.
    Bound(u32, Type),
    /// The slot of a feature; invalid on anything that has no such slot.
    Stored(FeatureId, Time),
    /// A call or derived feature. `nesting` counts the recursive bodies around it, so that no term defines itself.
    /// On null, Eclipse calls the body for the static class, `receiver`.
    Call {
        callee: Callee,
        receiver: ClassId,
        time: Time,
        nesting: u8,
    },
    /// What code outside the model gives for a call.
    Elsewhere(Box<Op>),
    Opposite(FeatureId, Time),
    AllInstances(ClassId, Time),
    Not,
    Logic(LogicOp),
    Compare(CompareOp),
    Builtin(Builtin, Time),
    Type(TypeOp, Type),
    If,
    /// The operands are the source and the body, whose variables are the `Bound` ones of this range.
    Loop(LoopOp, [u32; 2]),
    Iterate([u32; 2]),
    Collection(CollectionKind),
    /// `first..last` in a collection literal.
    Range,
    Tuple(Vec<Arc<str>>),
    Part(Arc<str>),
    /// Whether an object exists.
    Alive(Time),
    /// How many containers lie above an object, counted as none where it does not exist.
    Depth(Time),
    /// The number of the reference that contains an object.
    Holder(Time),
}

/// Where a term was first met.
#[derive(Clone, Debug)]
pub(crate) enum Source<'s> {
    Written(BodyId, &'s Expr),
    Named(String),
    Composed,
}

pub(crate) type Operands = SmallVec<[Term; 3]>;

#[derive(Clone, Debug)]
pub(crate) struct TermData<'s> {
    pub op: Op,
    pub operands: Operands,
    /// The value conforms to it, but for the kinds of collections.
    pub ty: Type,
    pub source: Source<'s>,
    /// How many bodies were unfolded to reach it.
    pub unfoldings: u8,
}

#[derive(Default)]
pub(crate) struct Terms<'s> {
    list: Vec<TermData<'s>>,
    /// The type is part of the key, as it settles the kind of some results.
    known: FxHashMap<(Op, Operands, Type), Term>,
    /// Given to new terms.
    pub unfoldings: u8,
}

impl<'s> Index<Term> for Terms<'s> {
    type Output = TermData<'s>;

    fn index(&self, term: Term) -> &TermData<'s> {
        &self.list[term.index()]
    }
}

impl<'s> Terms<'s> {
    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = Term> + use<> {
        (0..self.list.len()).map(Term::from)
    }

    pub fn written(&mut self, op: Op, operands: &[Term], ty: Type, source: Source<'s>) -> Term {
        *self.known.entry((op, operands.into(), ty)).or_insert_with_key(|(op, operands, ty)| {
            let ty = ty.clone();
            self.list.push(TermData {
                op: op.clone(),
                operands: operands.clone(),
                ty,
                source,
                unfoldings: self.unfoldings,
            });
            Term::from(self.list.len() - 1)
        })
    }

    pub fn apply(&mut self, op: Op, operands: &[Term], ty: Type) -> Term {
        self.written(op, operands, ty, Source::Composed)
    }

    pub fn variable(&mut self, name: impl Into<String>, ty: Type) -> Term {
        self.written(Op::Variable(self.list.len() as u32), &[], ty, Source::Named(name.into()))
    }

    /// `declared` is the type of a value that does not show its own.
    pub fn literal(&mut self, value: &Value, declared: &Type) -> Term {
        if let Value::Collection(collection) = value {
            let items: Vec<_> = collection.items.iter().map(|item| self.literal(item, declared.element())).collect();
            let ty = Type::collection(collection.kind, declared.element().clone());
            return self.apply(Op::Collection(collection.kind), &items, ty);
        }
        let ty = value.literal_type().unwrap_or_else(|| declared.clone());
        let scale = if let Value::Real(real) = value { Some(real.scale()) } else { None };
        self.apply(Op::Literal(value.clone(), scale), &[], ty)
    }

    pub fn invalid(&mut self) -> Term {
        self.literal(&Value::Invalid, &Type::Invalid)
    }

    pub fn value(&self, term: Term) -> Option<&Value> {
        match &self[term].op {
            Op::Literal(value, _) => Some(value),
            _ => None,
        }
    }

    pub fn is_undefined_literal(&self, term: Term) -> bool {
        self.value(term).is_some_and(Value::is_undefined)
    }
}

/// The families of values that are never equal to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Boolean,
    Number,
    Date,
    String,
    Enum,
    Object,
    Type,
    Collection,
    /// It may be of any of the others, or of none.
    Unknown,
}

impl Sort {
    pub fn of(ty: &Type) -> Self {
        match ty {
            Type::Boolean => Self::Boolean,
            Type::Integer | Type::UnlimitedNatural | Type::Real => Self::Number,
            Type::Date => Self::Date,
            Type::String => Self::String,
            Type::Enum(_) => Self::Enum,
            Type::Class(_) => Self::Object,
            Type::Meta(_) => Self::Type,
            Type::Collection(..) => Self::Collection,
            Type::Any | Type::Void | Type::Invalid | Type::Opaque(_) | Type::Tuple(_) => Self::Unknown,
        }
    }

    /// Whether equal values cannot be told apart. Numbers can by their scale, and sets by their order.
    pub fn is_exact(self) -> bool {
        !matches!(self, Self::Number | Self::Collection | Self::Unknown)
    }
}
