//! The tests found for one decision, and the choice of the best pairs with the fewest of them.

use super::findings::{Finding, Test};
use super::settings::Settings;
use crate::mcdc::{Form, Formula, Letter, Vector, pair_form};
use crate::model::Scenario;
use crate::prove::{Conflict, Proof};

pub(super) struct Member {
    pub test: Test,
    /// The scenario as the search left it. Tests made from it keep its object ids, and so stay comparable.
    pub draft: Option<Scenario>,
}

impl Member {
    pub fn vector(&self) -> &Vector {
        self.test.verified.vector()
    }

    pub fn scenario(&self) -> &Scenario {
        self.draft.as_ref().unwrap_or(self.test.verified.scenario())
    }
}

/// How good a pair is. Cleanness counts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub clean: bool,
    pub form: Form,
}

/// A pair, by positions in the pool.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub rank: Rank,
    pub members: [usize; 2],
}

pub(crate) struct TestPool<'a> {
    formula: &'a Formula,
    settings: &'a Settings,
    /// No two have the same vector.
    pub(super) members: Vec<Member>,
    /// For each condition, the members that can be half of a pair for it.
    showing: Vec<Vec<usize>>,
}

impl<'a> TestPool<'a> {
    pub fn new(formula: &'a Formula, settings: &'a Settings, given: Vec<Test>) -> Self {
        let mut pool =
            Self { formula, settings, members: Vec::new(), showing: vec![Vec::new(); formula.conditions().end] };
        for test in given {
            pool.add(test, None);
        }
        pool
    }

    /// Every test, at the positions that pairs name.
    pub fn into_tests(self) -> Vec<Test> {
        self.members.into_iter().map(|member| member.test).collect()
    }

    pub fn is_clean(&self, member: usize) -> bool {
        !self.settings.keeps_rules() || self.members[member].test.verified.violates().is_empty()
    }

    pub fn find(&self, vector: &Vector) -> Option<usize> {
        self.members.iter().position(|member| member.vector() == vector)
    }

    pub fn showing(&self, condition: usize) -> &[usize] {
        &self.showing[condition]
    }

    /// Keeps the test unless its vector has one that violates no more. Gives the position of the vector's test.
    pub fn add(&mut self, test: Test, draft: Option<Scenario>) -> usize {
        let member = Member { test, draft };
        if let Some(known) = self.find(member.vector()) {
            if member.test.verified.violates().len() < self.members[known].test.verified.violates().len() {
                self.members[known] = member;
            }
            return known;
        }
        let position = self.members.len();
        for condition in self.formula.shown_by(member.vector()) {
            self.showing[condition].push(position);
        }
        self.members.push(member);
        position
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
        let mut pairs = Vec::new();
        for a in with(Letter::T) {
            for b in with(Letter::F) {
                let form = pair_form(self.formula, condition, self.members[a].vector(), self.members[b].vector());
                if let Some(form) = form.filter(|&form| form >= self.settings.criterion) {
                    pairs.push(Pair {
                        rank: Rank { clean: self.is_clean(a) && self.is_clean(b), form },
                        members: [a, b],
                    });
                }
            }
        }
        let violations = |member: usize| self.members[member].test.verified.violates().len();
        pairs
            .into_iter()
            .min_by_key(|&Pair { rank, members: [a, b] }| (std::cmp::Reverse(rank), violations(a) + violations(b)))
    }

    /// Whether some test gives the condition this letter.
    pub fn takes(&self, condition: usize, letter: Letter) -> bool {
        self.members.iter().any(|member| member.vector()[condition] == letter)
    }

    /// Drops every test that no pair needs, but keeps each value of a condition that has no pair.
    /// Gives the tests, and sets each condition's pair as positions among them.
    pub(super) fn minimize_into(self, conditions: &mut [Finding]) -> Vec<Test> {
        let mut pairs: Vec<Option<Pair>> = (0..self.showing.len()).map(|condition| self.best_pair(condition)).collect();
        let mut kept = vec![true; self.members.len()];
        let mut order: Vec<usize> = (0..self.members.len()).rev().collect();
        order.sort_by_key(|&member| (self.members[member].test.given.is_some(), self.is_clean(member)));
        let proofs = conditions.iter().flat_map(|finding| &finding.proof).filter(|proof| !proof.is_conditional());
        let conflicts: Vec<&Conflict> = proofs.flat_map(Proof::conflicts).collect();
        // A test that contradicts a proof must reach the verifier.
        order.retain(|&member| !conflicts.iter().any(|conflict| conflict.rules_out(self.members[member].vector())));
        for member in order {
            kept[member] = false;
            match self.pairs_without(member, &pairs, &kept) {
                Some(remaining) => pairs = remaining,
                None => kept[member] = true,
            }
        }
        let mut order: Vec<usize> = (0..self.members.len()).filter(|&member| kept[member]).collect();
        order.sort_by_key(|&member| self.members[member].vector());
        let position = |member| order.iter().position(|&other| other == member).unwrap_or_default();
        for (finding, pair) in conditions.iter_mut().zip(pairs) {
            finding.pair = pair.map(|pair| pair.members.map(position));
        }
        order.into_iter().map(|member| self.members[member].test.clone()).collect()
    }

    /// Pairs as good as the present ones among the kept members, if the dropped one can be spared.
    fn pairs_without(&self, dropped: usize, pairs: &[Option<Pair>], kept: &[bool]) -> Option<Vec<Option<Pair>>> {
        let mut remaining = pairs.to_vec();
        for (condition, pair) in remaining.iter_mut().enumerate() {
            match pair {
                Some(pair) if pair.members.contains(&dropped) => {
                    let other = self.best_pair_among(condition, &|member| kept[member]);
                    *pair = other.filter(|other| other.rank >= pair.rank)?;
                }
                Some(_) => {}
                None => {
                    let letter = self.members[dropped].vector()[condition];
                    let has_it = |other: usize| kept[other] && self.members[other].vector()[condition] == letter;
                    if letter != Letter::U && !(0..kept.len()).any(has_it) {
                        return None;
                    }
                }
            }
        }
        Some(remaining)
    }
}
