//! The Boolean structure of a decision, over three values.

use std::fmt;
use std::ops::{Deref, DerefMut, Not, Range};

use crate::model::Value;
use crate::ocl::LogicOp;

/// What a condition gave: true, false, or null or invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Letter {
    T,
    F,
    U,
}

impl Letter {
    pub const ALL: [Letter; 3] = [Self::T, Self::F, Self::U];

    pub fn of(value: &Value) -> Self {
        value.as_bool().map_or(Self::U, Self::from)
    }

    pub fn as_bool(self) -> Option<bool> {
        (self != Self::U).then_some(self == Self::T)
    }

    pub fn apply(self, op: LogicOp, right: Letter) -> Letter {
        match (op, self, right) {
            (LogicOp::Implies, ..) => (!self).apply(LogicOp::Or, right),
            (LogicOp::And, Self::F, _) | (LogicOp::And, _, Self::F) => Self::F,
            (LogicOp::Or, Self::T, _) | (LogicOp::Or, _, Self::T) => Self::T,
            (_, Self::U, _) | (_, _, Self::U) => Self::U,
            (LogicOp::Xor, ..) => (self != right).into(),
            _ => self,
        }
    }
}

impl From<bool> for Letter {
    fn from(value: bool) -> Self {
        if value { Self::T } else { Self::F }
    }
}

impl Not for Letter {
    type Output = Letter;

    fn not(self) -> Letter {
        self.as_bool().map_or(Self::U, |value| (!value).into())
    }
}

/// One letter for each condition of a decision.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Vector(pub Vec<Letter>);

impl Vector {
    /// Each letter with the number of its condition.
    pub fn numbered(&self) -> Vec<(usize, Letter)> {
        self.iter().copied().enumerate().collect()
    }

    #[cfg(test)]
    pub fn parse(text: &str) -> Option<Self> {
        text.chars().map(|letter| "TFU".find(letter).map(|at| Letter::ALL[at])).collect::<Option<_>>().map(Self)
    }
}

impl Deref for Vector {
    type Target = [Letter];

    fn deref(&self) -> &[Letter] {
        &self.0
    }
}

impl DerefMut for Vector {
    fn deref_mut(&mut self) -> &mut [Letter] {
        &mut self.0
    }
}

impl fmt::Display for Vector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|letter| write!(f, "{letter:?}"))
    }
}

/// Conditions are numbered left to right from 0, and each occurs once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Constant(bool),
    Condition(usize),
    Not(Box<Formula>),
    Binary(LogicOp, Box<Formula>, Box<Formula>),
}

impl Formula {
    pub fn value(&self, vector: &[Letter]) -> Letter {
        match self {
            Self::Constant(value) => (*value).into(),
            Self::Condition(index) => vector[*index],
            Self::Not(operand) => !operand.value(vector),
            Self::Binary(op, left, right) => left.value(vector).apply(*op, right.value(vector)),
        }
    }

    /// The numbers of the conditions in this part of the formula.
    pub fn conditions(&self) -> Range<usize> {
        match self {
            Self::Constant(_) => 0..0,
            Self::Condition(index) => *index..index + 1,
            Self::Not(operand) => operand.conditions(),
            Self::Binary(_, left, right) => match (left.conditions(), right.conditions()) {
                (only, none) | (none, only) if none.is_empty() => only,
                (left, right) => left.start..right.end,
            },
        }
    }

    /// Called on the right operand of an operator, it says which operand holds the condition: `[left, right]`.
    /// It looks only at the right one, which is the short one in a long chain.
    pub fn split(&self, condition: Option<usize>) -> [Option<usize>; 2] {
        let is_here = |&condition: &usize| self.first_condition().is_some_and(|first| first <= condition);
        [condition.filter(|condition| !is_here(condition)), condition.filter(is_here)]
    }

    fn first_condition(&self) -> Option<usize> {
        match self {
            Self::Constant(_) => None,
            Self::Condition(index) => Some(*index),
            Self::Not(operand) => operand.first_condition(),
            Self::Binary(_, left, right) => left.first_condition().or_else(|| right.first_condition()),
        }
    }
}
