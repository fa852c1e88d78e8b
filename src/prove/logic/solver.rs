//! Lazy satisfiability modulo theories: a SAT solver proposes, and the theories add a clause for each clash.

use std::collections::{BTreeMap, VecDeque};

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, lbool};
use rustc_hash::FxHashMap;

use super::linear::{Inequality, Sum};
use super::{Logic, Node, Prop, Ratio, Solution, theory};

/// The Boolean models that one question may try: as many as have this many variables in all, within these bounds.
const VARIABLES_TRIED: usize = 80_000;
const ROUNDS: [usize; 2] = [24, 300];
/// How many questions that were not refuted are remembered.
const REMEMBERED: usize = 32;
/// The clauses that the SAT solver may learn for one question.
const CONFLICT_LIMIT: usize = 5_000;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// [`Solver::solution`] has the values.
    Satisfiable,
    /// With the assumptions that were needed, in the order in which they were given.
    Unsatisfiable(Vec<Prop>),
    GaveUp,
}

#[derive(Default)]
struct Learnt(usize);

impl Callbacks for Learnt {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.0 += 1;
    }

    fn stop(&self) -> bool {
        self.0 > CONFLICT_LIMIT
    }
}

/// Answers questions about the formulas of one [`Logic`], and keeps what it learns.
#[derive(Default)]
pub(crate) struct Solver {
    sat: batsat::Solver<Learnt>,
    /// By node.
    literals: Vec<Option<Lit>>,
    asserted: Vec<Prop>,
    /// The atoms on each sum, by their slack.
    ladders: FxHashMap<Sum, BTreeMap<(Ratio, bool), Lit>>,
    /// The latest assumptions that were not refuted, so that no part of them need be tried.
    unrefuted: VecDeque<Vec<Prop>>,
    clause: Vec<Lit>,
    solution: Solution,
    /// The Boolean models that one question may try beyond the usual.
    extra_rounds: usize,
    /// If limited: the variables that its Boolean models may still have in all, over every question.
    ration: Option<usize>,
}

impl Solver {
    pub fn with_extra_rounds(extra_rounds: usize) -> Self {
        Self { extra_rounds, ..Self::default() }
    }

    pub fn rationed(self, ration: Option<usize>) -> Self {
        Self { ration, ..self }
    }

    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    pub fn assert(&mut self, logic: &Logic, prop: Prop) {
        match &logic.nodes[prop.node()] {
            Node::And(parts) if !prop.is_negated() => {
                for &part in parts.iter() {
                    self.assert(logic, part);
                }
                return;
            }
            Node::And(parts) => self.forbid(logic, parts),
            _ => self.forbid(logic, &[!prop]),
        }
        self.asserted.push(prop);
    }

    fn forbid(&mut self, logic: &Logic, together: &[Prop]) {
        let clause: smallvec::SmallVec<[Lit; 8]> = together.iter().map(|&prop| !self.literal(logic, prop)).collect();
        self.add_clause(clause);
    }

    fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(literals);
        self.sat.add_clause_reuse(&mut self.clause);
    }

    fn literal(&mut self, logic: &Logic, prop: Prop) -> Lit {
        self.literals.resize(logic.size(), None);
        let literal = self.literals[prop.node()].unwrap_or_else(|| self.encode(logic, &logic.nodes[prop.node()]));
        self.literals[prop.node()] = Some(literal);
        if prop.is_negated() { !literal } else { literal }
    }

    /// Atoms first try the value that they have in the plainest solution.
    fn encode(&mut self, logic: &Logic, node: &Node) -> Lit {
        let first_try = matches!(node, Node::Holds(inequality) if inequality.admits(inequality.linear.constant));
        let literal = Lit::new(self.sat.new_var(lbool::new(first_try), !matches!(node, Node::And(_))), true);
        match node {
            Node::True => self.add_clause([literal]),
            Node::And(parts) => {
                let parts: smallvec::SmallVec<[Lit; 8]> = parts.iter().map(|&part| self.literal(logic, part)).collect();
                for &part in parts.iter() {
                    self.add_clause([!literal, part]);
                }
                self.add_clause(parts.iter().map(|&part| !part).chain([literal]));
            }
            Node::Holds(inequality) => self.add_to_ladder(inequality, literal),
            Node::Free | Node::Same(..) | Node::Tagged(..) => {}
        }
        literal
    }

    fn add_to_ladder(&mut self, inequality: &Inequality, literal: Lit) {
        let ladder = self.ladders.entry(inequality.linear.sum.clone()).or_default();
        let stronger = ladder.range(..inequality.slack()).next_back().map(|(_, &other)| [!other, literal]);
        let weaker = ladder.range(inequality.slack()..).next().map(|(_, &other)| [!literal, other]);
        ladder.insert(inequality.slack(), literal);
        for clause in stronger.into_iter().chain(weaker) {
            self.add_clause(clause);
        }
    }

    pub fn solve(&mut self, logic: &Logic, assumptions: &[Prop]) -> Verdict {
        let verdict = self.search(logic, assumptions);
        if !matches!(verdict, Verdict::Unsatisfiable(_)) {
            self.unrefuted.truncate(REMEMBERED - 1);
            self.unrefuted.push_front(assumptions.to_vec());
        }
        verdict
    }

    fn search(&mut self, logic: &Logic, assumptions: &[Prop]) -> Verdict {
        let literals: Vec<Lit> = assumptions.iter().map(|&prop| self.literal(logic, prop)).collect();
        self.sat.cb_mut().0 = 0;
        let rounds = (VARIABLES_TRIED / (1 + self.sat.num_vars() as usize)).clamp(ROUNDS[0], ROUNDS[1]);
        for _ in 0..rounds + self.extra_rounds {
            if self.ration == Some(0) {
                break;
            }
            self.ration = self.ration.map(|left| left.saturating_sub(self.sat.num_vars() as usize));
            let answer = self.sat.solve_limited(&literals);
            if answer == lbool::FALSE {
                let needed =
                    assumptions.iter().zip(&literals).filter(|(_, lit)| self.sat.unsat_core_contains_lit(!**lit));
                return Verdict::Unsatisfiable(needed.map(|(&prop, _)| prop).collect());
            }
            if answer != lbool::TRUE {
                break;
            }
            let atoms = self.justify(logic, assumptions);
            let findings = theory::check(logic, &atoms, &mut self.solution);
            if findings.clashes.is_empty() {
                return if findings.gave_up { Verdict::GaveUp } else { Verdict::Satisfiable };
            }
            for clash in &findings.clashes {
                self.forbid(logic, clash);
            }
        }
        Verdict::GaveUp
    }

    /// Theory atoms that are enough to make the model satisfy the assertions and assumptions.
    fn justify(&mut self, logic: &Logic, assumptions: &[Prop]) -> Vec<Prop> {
        let Self { sat, literals, solution, asserted, .. } = self;
        solution.truths.clear();
        solution.truths.resize(logic.size(), None);
        let is_false =
            |prop: Prop| literals[prop.node()].is_some_and(|lit| sat.value_lit(lit) == lbool::new(prop.is_negated()));
        let mut atoms = Vec::new();
        let mut pending: Vec<Prop> = asserted.iter().rev().chain(assumptions).copied().collect();
        while let Some(prop) = pending.pop() {
            if solution.truths[prop.node()].replace(!prop.is_negated()).is_some() {
                continue;
            }
            match &logic.nodes[prop.node()] {
                Node::And(parts) if !prop.is_negated() => pending.extend(parts),
                Node::And(parts) if parts.iter().any(|&part| solution.truth(part) == Some(false)) => {}
                Node::And(parts) => pending.extend(parts.iter().find(|&&part| is_false(part)).map(|&part| !part)),
                Node::True | Node::Free => {}
                Node::Holds(_) | Node::Same(..) | Node::Tagged(..) => atoms.push(prop),
            }
        }
        atoms
    }

    /// Of `needed`, which cannot hold together with `fixed`, a subset from which none can be dropped.
    /// It drops the last ones first.
    pub fn minimize(&mut self, logic: &Logic, fixed: &[Prop], mut needed: Vec<Prop>) -> Vec<Prop> {
        for candidate in needed.clone().into_iter().rev() {
            if !needed.contains(&candidate) {
                continue;
            }
            let others: Vec<Prop> =
                fixed.iter().chain(needed.iter().filter(|&&prop| prop != candidate)).copied().collect();
            let is_hopeless = self.unrefuted.iter().any(|known| others.iter().all(|prop| known.contains(prop)));
            if !is_hopeless && let Verdict::Unsatisfiable(core) = self.solve(logic, &others) {
                needed.retain(|prop| *prop != candidate && core.contains(prop));
            }
        }
        needed
    }

    /// A minimal subset of `candidates` that cannot hold together with `fixed`, if the solver finds one.
    pub fn core(&mut self, logic: &Logic, fixed: &[Prop], candidates: &[Prop]) -> Option<Vec<Prop>> {
        let Verdict::Unsatisfiable(core) = self.solve(logic, &[fixed, candidates].concat()) else { return None };
        Some(self.minimize(logic, fixed, candidates.iter().copied().filter(|prop| core.contains(prop)).collect()))
    }
}
