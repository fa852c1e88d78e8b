//! The tests found for one decision, and the choice of the best pairs with the fewest of them.

use super::{InvariantPolicy, Settings, Test};
use crate::mcdc::{Form, Formula, Letter, Vector, pair_form};
use crate::model::Scenario;

pub(super) struct Member {
    pub test: Test,
    /// The scenario as the search left it. Tests made from it keep its object ids, and so stay comparable.
    pub draft: Option<Scenario>,
}

impl Member {
    pub fn vector(&self) -> &Vector {
        &self.test.observation.vector
    }

    pub fn scenario(&self) -> &Scenario {
        self.draft.as_ref().unwrap_or(&self.test.scenario)
    }
}

/// How good a pair is. Cleanness counts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub clean: bool,
    pub form: Form,
}

/// A pair, by positions in the pool.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub rank: Rank,
    pub members: [usize; 2],
}

pub(super) struct Pool<'a> {
    formula: &'a Formula,
    settings: &'a Settings,
    /// No two have the same vector.
    pub members: Vec<Member>,
    /// For each condition, the members that can be half of a pair for it.
    showing: Vec<Vec<usize>>,
}

impl<'a> Pool<'a> {
    pub fn new(formula: &'a Formula, settings: &'a Settings) -> Self {
        Self { formula, settings, members: Vec::new(), showing: vec![Vec::new(); formula.conditions().end] }
    }

    pub fn is_clean(&self, member: usize) -> bool {
        self.settings.invariants == InvariantPolicy::Ignore || self.members[member].test.violates.is_empty()
    }

    pub fn find(&self, vector: &Vector) -> Option<usize> {
        self.members.iter().position(|member| member.vector() == vector)
    }

    pub fn showing(&self, condition: usize) -> &[usize] {
        &self.showing[condition]
    }

    /// Keeps the test unless its vector has one that violates no more. Gives the position of the vector's test.
    pub fn add(&mut self, member: Member) -> Option<usize> {
        if self.settings.invariants == InvariantPolicy::Require && !member.test.violates.is_empty() {
            return None;
        }
        if let Some(known) = self.find(member.vector()) {
            if member.test.violates.len() < self.members[known].test.violates.len() {
                self.members[known] = member;
            }
            return Some(known);
        }
        let position = self.members.len();
        self.formula.shown_by(member.vector()).into_iter().for_each(|condition| self.showing[condition].push(position));
        self.members.push(member);
        Some(position)
    }

    /// The best pair of an accepted form; of equal ones, that which violates least.
    pub fn best_pair(&self, condition: usize) -> Option<Pair> {
        self.best_pair_among(condition, &|_| true)
    }

    fn best_pair_among(&self, condition: usize, usable: &dyn Fn(usize) -> bool) -> Option<Pair> {
        let with = |letter| {
            self.showing[condition]
                .iter()
                .copied()
                .filter(move |&member| usable(member) && self.members[member].vector()[condition] == letter)
        };
        let pairs =
            with(Letter::T).flat_map(|a| with(Letter::F).map(move |b| [a, b])).filter_map(|members @ [a, b]| {
                let form = pair_form(self.formula, condition, self.members[a].vector(), self.members[b].vector())?;
                (form >= self.settings.criterion)
                    .then(|| Pair { rank: Rank { clean: self.is_clean(a) && self.is_clean(b), form }, members })
            });
        let violations =
            |pair: &Pair| pair.members.iter().map(|&member| self.members[member].test.violates.len()).sum::<usize>();
        pairs.min_by_key(|pair| (std::cmp::Reverse(pair.rank), violations(pair)))
    }

    pub fn takes(&self, condition: usize, letter: Letter) -> bool {
        self.members.iter().any(|member| member.vector()[condition] == letter)
    }

    /// Drops every test that no pair needs, but keeps each value of a condition that has no pair.
    /// Gives the tests, and for each condition its pair as positions among them.
    pub fn finish(self) -> (Vec<Test>, Vec<Option<Pair>>) {
        let mut pairs: Vec<Option<Pair>> = (0..self.showing.len()).map(|condition| self.best_pair(condition)).collect();
        let mut kept = vec![true; self.members.len()];
        let mut order: Vec<usize> = (0..self.members.len()).rev().collect();
        order.sort_by_key(|&member| (self.members[member].test.given.is_some(), self.is_clean(member)));
        for member in order {
            kept[member] = false;
            match self.pairs_without(member, &pairs, &kept) {
                Some(remaining) => pairs = remaining,
                None => kept[member] = true,
            }
        }
        let mut order: Vec<usize> = (0..self.members.len()).filter(|&member| kept[member]).collect();
        order.sort_by_key(|&member| self.members[member].vector());
        for pair in pairs.iter_mut().flatten() {
            pair.members =
                pair.members.map(|member| order.iter().position(|&other| other == member).unwrap_or_default());
        }
        (order.into_iter().map(|member| self.members[member].test.clone()).collect(), pairs)
    }

    /// Pairs as good as the present ones among the kept members, if the dropped one can be spared.
    fn pairs_without(&self, dropped: usize, pairs: &[Option<Pair>], kept: &[bool]) -> Option<Vec<Option<Pair>>> {
        let spare = |(condition, pair): (usize, &Option<Pair>)| match pair {
            Some(pair) if pair.members.contains(&dropped) => self
                .best_pair_among(condition, &|member| kept[member])
                .filter(|other| other.rank >= pair.rank)
                .map(Some),
            Some(_) => Some(*pair),
            None => {
                let letter = self.members[dropped].vector()[condition];
                let has_twin =
                    (0..kept.len()).any(|other| kept[other] && self.members[other].vector()[condition] == letter);
                (letter == Letter::U || has_twin).then_some(None)
            }
        };
        pairs.iter().enumerate().map(spare).collect()
    }
}
