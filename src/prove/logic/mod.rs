//! A small quantifier-free logic and its solver: propositions over linear arithmetic, equality and finite tags.
//! Knows nothing of OCL.

mod linear;
mod omega;
mod smtlib;
mod solver;
#[cfg(test)]
mod tests;
mod theory;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::ids;
use linear::Inequality;
pub(super) use linear::{Linear, Ratio, Unknown};
pub(super) use smtlib::{Script, Symbol, Vocabulary};
pub(super) use solver::{Solver, Verdict};
pub(super) use theory::Solution;

ids!(
    /// Something of which only its identity and its tag are known.
    Individual
);

/// A conjunction of up to this many parts is merged into one around it.
const FLATTENING_LIMIT: usize = 4;

/// A node of a [`Logic`], or its negation. Equal formulas are equal propositions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Prop(u32);

impl Prop {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    fn node(self) -> usize {
        self.0 as usize / 2
    }

    fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// Itself if `wanted`, and else its negation.
    pub fn being(self, wanted: bool) -> Self {
        Self(self.0 ^ u32::from(!wanted))
    }
}

impl From<bool> for Prop {
    fn from(value: bool) -> Self {
        Self::TRUE.being(value)
    }
}

impl std::ops::Not for Prop {
    type Output = Self;

    fn not(self) -> Self {
        self.being(false)
    }
}

/// A finite set of tags.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Tags(SmallVec<[u64; 4]>);

impl FromIterator<usize> for Tags {
    fn from_iter<I: IntoIterator<Item = usize>>(tags: I) -> Self {
        let mut words = SmallVec::new();
        for tag in tags {
            words.resize(words.len().max(tag / 64 + 1), 0);
            words[tag / 64] |= 1 << (tag % 64);
        }
        Self(words)
    }
}

impl Tags {
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.0.len() * 64).filter(|&tag| self.contains(tag))
    }

    pub fn contains(&self, tag: usize) -> bool {
        self.0.get(tag / 64).is_some_and(|word| word >> (tag % 64) & 1 == 1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn overlaps(&self, other: &Tags) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    /// Keeps the tags that are in `other`, or those that are not.
    fn keep(&mut self, other: &Tags, inside: bool) {
        for (position, word) in self.0.iter_mut().enumerate() {
            let mask = other.0.get(position).copied().unwrap_or(0);
            *word &= if inside { mask } else { !mask };
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node {
    True,
    Free,
    And(SmallVec<[Prop; 4]>),
    /// Normalised, with a positive first coefficient.
    Holds(Box<Inequality>),
    Same(Individual, Individual),
    Tagged(Individual, Box<Tags>),
}

/// Makes and holds formulas.
pub(super) struct Logic {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Prop>,
    /// By [`Unknown`].
    is_integer: Vec<bool>,
    /// By [`Individual`]. Two constants are never the same.
    is_constant: Vec<bool>,
}

impl Default for Logic {
    fn default() -> Self {
        Self { nodes: vec![Node::True], known: FxHashMap::default(), is_integer: Vec::new(), is_constant: Vec::new() }
    }
}

impl Logic {
    fn push(&mut self, node: Node) -> Prop {
        self.nodes.push(node);
        Prop(2 * (self.nodes.len() as u32 - 1))
    }

    fn intern(&mut self, node: Node) -> Prop {
        if let Some(&prop) = self.known.get(&node) {
            return prop;
        }
        let prop = self.push(node.clone());
        self.known.insert(node, prop);
        prop
    }

    /// How many nodes it holds.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn free(&mut self) -> Prop {
        self.push(Node::Free)
    }

    pub fn unknown(&mut self, is_integer: bool) -> Unknown {
        self.is_integer.push(is_integer);
        (self.is_integer.len() - 1).into()
    }

    pub fn individual(&mut self, is_constant: bool) -> Individual {
        self.is_constant.push(is_constant);
        (self.is_constant.len() - 1).into()
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Prop>) -> Prop {
        let mut flat = SmallVec::<[Prop; 4]>::new();
        for part in parts.into_iter().filter(|&part| part != Prop::TRUE) {
            match &self.nodes[part.node()] {
                Node::And(inner) if !part.is_negated() && inner.len() <= FLATTENING_LIMIT => {
                    flat.extend_from_slice(inner)
                }
                _ => flat.push(part),
            }
        }
        let mut parts = flat;
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Prop::TRUE,
            [only] => only,
            [Prop::FALSE, ..] => Prop::FALSE,
            _ if parts.iter().any(|&part| self.is_denied(part, &parts)) => Prop::FALSE,
            _ => self.intern(Node::And(parts)),
        }
    }

    /// Whether sorted propositions say the opposite of this one.
    fn is_denied(&self, prop: Prop, by: &[Prop]) -> bool {
        let has = |part: &Prop| by.binary_search(part).is_ok();
        has(&!prop)
            || matches!(&self.nodes[prop.node()], Node::And(inner) if prop.is_negated() && inner.iter().all(has))
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Prop>) -> Prop {
        !self.and(parts.into_iter().map(|part| !part))
    }

    pub fn implies(&mut self, premises: impl IntoIterator<Item = Prop>, conclusion: Prop) -> Prop {
        !self.and(premises.into_iter().chain([!conclusion]))
    }

    pub fn choose(&mut self, test: Prop, then: Prop, otherwise: Prop) -> Prop {
        if then == otherwise {
            return then;
        }
        let branches = [self.and([test, then]), self.and([!test, otherwise])];
        self.or(branches)
    }

    pub fn iff(&mut self, a: Prop, b: Prop) -> Prop {
        self.choose(a.min(b), a.max(b), !a.max(b))
    }

    /// `a <= b`. If the numbers are too large for a machine word, it is a proposition of which nothing is known.
    pub fn at_most(&mut self, a: &Linear, b: &Linear) -> Prop {
        self.comparison(a, b).unwrap_or_else(|| self.free())
    }

    fn comparison(&mut self, a: &Linear, b: &Linear) -> Option<Prop> {
        let inequality = Inequality { linear: b.minus(a)?, strict: false };
        let Some(first) = inequality.linear.sum.first() else {
            return Some(inequality.admits(inequality.linear.constant).into());
        };
        let is_upright = first.1.is_positive();
        let mut upright = if is_upright { inequality } else { inequality.negated() };
        upright.normalize(&self.is_integer)?;
        Some(self.intern(Node::Holds(Box::new(upright))).being(is_upright))
    }

    pub fn equal(&mut self, a: &Linear, b: &Linear) -> Prop {
        let both = [self.at_most(a, b), self.at_most(b, a)];
        self.and(both)
    }

    pub fn same(&mut self, a: Individual, b: Individual) -> Prop {
        if a == b || (self.is_constant[a.index()] && self.is_constant[b.index()]) {
            return (a == b).into();
        }
        self.intern(Node::Same(a.min(b), a.max(b)))
    }

    pub fn tagged(&mut self, individual: Individual, tags: Tags) -> Prop {
        if tags.is_empty() { Prop::FALSE } else { self.intern(Node::Tagged(individual, Box::new(tags))) }
    }
}
