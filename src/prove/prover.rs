//! Decides whether one evaluation can give a decision certain letters, and finds the axioms that forbid it.

use std::collections::BTreeSet;

use super::abstraction::Abstraction;
use super::logic::{Prop, Solver, Verdict};
use super::proof::Refutation;
use super::{Conflict, Effort, Hypotheses, ModelFacts, hints};
use crate::mcdc::{Decision, DecisionId, Form, Hints, Letter, Vector};

pub(crate) enum Answer {
    Impossible(Conflict),
    /// The abstraction has a solution, or a limit was reached, which leaves the hints empty.
    NotRefuted(Hints),
}

/// Answers many questions about one decision.
pub(crate) struct Prover<'a, 's> {
    pub(super) decision: &'a Decision<'s>,
    pub(super) abstraction: Abstraction<'a, 's>,
    /// Knows the axioms that hold in every valid test, which are the first `plain_axioms`.
    pub(super) plain: Solver,
    plain_axioms: usize,

    /// Also knows those of a clean test. It is made when first needed, unless there are none.
    clean: Option<Option<Solver>>,
    /// Knows no axiom, so that it can tell which ones a conflict needs.
    explainer: Option<Solver>,
    /// The positions of the axioms behind each conflict that a proof has used.
    explained: Vec<(Conflict, Vec<usize>)>,
}

impl<'a, 's> Prover<'a, 's> {
    pub fn new(facts: &'a ModelFacts<'a, 's>, decision: DecisionId) -> Self {
        Self::with_effort(facts, decision, Effort::QUICK)
    }

    pub fn with_effort(facts: &'a ModelFacts<'a, 's>, decision: DecisionId, effort: Effort) -> Self {
        let decision = &facts.decisions[decision];
        let abstraction = Abstraction::of_decision(facts, decision, effort);
        let (plain, plain_axioms) = (abstraction.solver(), abstraction.axioms.len());
        Self { decision, abstraction, plain, plain_axioms, clean: None, explainer: None, explained: Vec::new() }
    }

    /// Whether one evaluation can reach the decision and give these conditions these letters.
    pub fn check(&mut self, letters: &[(usize, Letter)], hypotheses: Hypotheses) -> Answer {
        let asked = self.abstraction.props_of(letters);
        let mut needed = hypotheses;
        let mut core = match self.solve_and_refine(&asked, &mut needed) {
            Verdict::Unsatisfiable(core) => core,
            Verdict::GaveUp => {
                tracing::debug!("the prover ran into its limit on {}", Vector(letters.iter().map(|it| it.1).collect()));
                return Answer::NotRefuted(Hints::new());
            }
            Verdict::Satisfiable => {
                let solver = self.clean.iter().flatten().find(|_| needed.clean).unwrap_or(&self.plain);
                return Answer::NotRefuted(hints::hints(&self.abstraction, solver.solution()));
            }
        };
        for (clean, premises) in [(false, false), (true, false), (false, true)] {
            let mut fewer = Hypotheses { clean: clean && needed.clean, premises: premises && needed.premises };
            if fewer != needed
                && (fewer.clean, fewer.premises) == (clean, premises)
                && let Verdict::Unsatisfiable(smaller) = self.solve(&asked, &mut fewer)
            {
                (core, needed) = (smaller, fewer);
            }
        }
        let fixed = self.abstraction.premises_switch(needed.premises);
        core.retain(|&prop| prop != fixed);
        let solver = self.clean.iter_mut().flatten().find(|_| needed.clean).unwrap_or(&mut self.plain);
        let mut core = solver.minimize(&self.abstraction.logic, &[fixed], core);
        let mut clashing = Vec::new();
        for (&letter, prop) in letters.iter().zip(&asked) {
            // Two conditions can have the same proposition, and then the first is enough.
            if core.contains(prop) {
                core.retain(|other| other != prop);
                clashing.push(letter);
            }
        }
        Answer::Impossible(Conflict { letters: clashing, hypotheses: needed })
    }

    fn solve_and_refine(&mut self, asked: &[Prop], hypotheses: &mut Hypotheses) -> Verdict {
        loop {
            let verdict = self.solve(asked, hypotheses);
            let has_clean = matches!(self.clean, Some(Some(_)));
            // The plain solver's axioms must stay the first ones.
            if verdict != Verdict::Satisfiable || hypotheses.clean != has_clean {
                return verdict;
            }

            let known = self.abstraction.axioms.len();
            let solver = self.clean.iter_mut().flatten().next().unwrap_or(&mut self.plain);
            if !self.abstraction.refine(solver.solution()) {
                return verdict;
            }
            for axiom in &self.abstraction.axioms[known..] {
                solver.assert(&self.abstraction.logic, axiom.prop);
            }
            if !has_clean {
                self.plain_axioms = self.abstraction.axioms.len();
            }
        }
    }

    /// Clears the hypotheses that add nothing for this decision.
    fn solve(&mut self, asked: &[Prop], hypotheses: &mut Hypotheses) -> Verdict {
        if hypotheses.clean && self.clean.is_none() {
            self.abstraction.assume_clean(Some(self.decision.constraint));
            self.clean = Some((self.abstraction.axioms.len() > self.plain_axioms).then(|| self.abstraction.solver()));
        }
        hypotheses.clean &= matches!(self.clean, Some(Some(_)));
        hypotheses.premises &= self.abstraction.has_premises;
        let assumptions = [&[self.abstraction.premises_switch(hypotheses.premises)], asked].concat();
        let solver = self.clean.iter_mut().flatten().find(|_| hypotheses.clean).unwrap_or(&mut self.plain);
        solver.solve(&self.abstraction.logic, &assumptions)
    }

    /// Why the condition has no pair of this form or a stronger one. The conflicts came from [`Prover::check`], and
    /// together with the formula they rule out every such pair.
    pub(super) fn refutation(
        &mut self,
        condition: usize,
        form: Form,
        conflicts: Vec<Conflict>,
    ) -> Refutation<'_, 'a, 's> {
        let (mut all, mut named, mut premises) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        let are_all_about_undefined = conflicts.iter().all(Conflict::is_about_undefined);
        for conflict in &conflicts {
            let used = self.axioms_behind(conflict);
            if conflict.hypotheses.premises {
                premises.extend(used.iter().filter_map(|&at| self.abstraction.axioms[at].premise));
            }
            // Why a condition is never undefined is seldom what the reader wants to know.
            if are_all_about_undefined || !conflict.is_about_undefined() {
                named.extend(&used);
            }
            all.extend(used);
        }
        let [axioms, named_axioms] =
            [all, named].map(|used| used.iter().map(|&at: &usize| &self.abstraction.axioms[at]).collect());
        let (abstraction, decision) = (&self.abstraction, self.decision);
        Refutation { abstraction, decision, condition, form, conflicts, axioms, named_axioms, premises }
    }

    fn axioms_behind(&mut self, conflict: &Conflict) -> Vec<usize> {
        if let Some((_, known)) = self.explained.iter().find(|(other, _)| other == conflict) {
            return known.clone();
        }
        let count = if conflict.hypotheses.clean { self.abstraction.axioms.len() } else { self.plain_axioms };
        let mut letters = self.abstraction.props_of(&conflict.letters);
        if conflict.hypotheses.premises {
            letters.push(self.abstraction.premises_switch(true));
        }
        let used = self.abstraction.axioms_refuting(
            self.explainer.get_or_insert_with(|| self.abstraction.blank_solver()),
            &letters,
            count,
        );
        self.explained.push((conflict.clone(), used.clone()));
        used
    }
}
