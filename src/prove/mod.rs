//! Shows that no valid object model, of any size, gives a decision certain values.
//!
//! The decision is abstracted to a formula that every evaluation satisfies. What the abstraction does not know is
//! left free, and a solver that runs into a limit refutes nothing. Both may lose a proof; neither can invent one.

mod abstraction;
mod assumptions;
mod effort;
mod hints;
mod instantiable;
mod logic;
mod messages;
mod model_facts;
mod pairs;
mod proof;
#[cfg(test)]
mod tests;
mod warnings;

use std::collections::BTreeSet;

use abstraction::Abstraction;
pub(crate) use effort::Effort;
use logic::{Prop, Solver, Verdict};
pub(crate) use model_facts::ModelFacts;
pub(crate) use pairs::PairSearch;
use proof::Refutation;
pub(crate) use warnings::warnings;

use crate::mcdc::{Decision, DecisionId, Form, Hints, Letter};

/// What may be assumed beyond the class model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Premises {
    /// The test is clean.
    pub clean: bool,
    /// What has no body gives what the evaluator gives it. Good for planning, never for a proof.
    pub as_evaluated: bool,
}

/// No evaluation that reaches the decision gives all these letters at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// A small subset of the letters that were asked for; empty if the decision is never reached.
    pub letters: Vec<(usize, Letter)>,
    /// The premises that were needed.
    pub premises: Premises,
}

impl Conflict {
    fn is_about_undefined(&self) -> bool {
        self.letters.iter().any(|letter| letter.1 == Letter::U)
    }
}

pub(crate) enum Answer {
    Impossible(Conflict),
    /// The abstraction has a solution, or a limit was reached, which leaves the hints empty.
    NotRefuted(Hints),
}

#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// The clashing conditions, multiplicities and invariants, in the model's words.
    pub core: Vec<String>,
    /// The problem in SMT-LIB, on which a solver prints only `unsat`.
    pub smt: String,
    /// What a reader has assumed, if the proof may rest on that. It then proves nothing.
    pub assumption: Option<String>,
}

/// Answers many questions about one decision.
pub(crate) struct Prover<'a, 's> {
    decision: &'a Decision<'s>,
    abstraction: Abstraction<'a, 's>,
    /// Knows the axioms that hold in every valid test, which are the first `plain_axioms`.
    plain: Solver,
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
    pub fn check(&mut self, letters: &[(usize, Letter)], premises: Premises) -> Answer {
        let asked = self.abstraction.props_of(letters);
        let mut needed = premises;
        let mut core = match self.solve_and_refine(&asked, &mut needed) {
            Verdict::Unsatisfiable(core) => core,
            Verdict::GaveUp => return Answer::NotRefuted(Hints::new()),
            Verdict::Satisfiable => {
                let solver = self.clean.iter().flatten().find(|_| needed.clean).unwrap_or(&self.plain);
                return Answer::NotRefuted(hints::hints(&self.abstraction, solver.solution()));
            }
        };
        for (clean, as_evaluated) in [(false, false), (true, false), (false, true)] {
            let mut fewer =
                Premises { clean: clean && needed.clean, as_evaluated: as_evaluated && needed.as_evaluated };
            if fewer != needed
                && (fewer.clean, fewer.as_evaluated) == (clean, as_evaluated)
                && let Verdict::Unsatisfiable(smaller) = self.solve(&asked, &mut fewer)
            {
                (core, needed) = (smaller, fewer);
            }
        }
        let fixed = self.abstraction.evaluation(needed.as_evaluated);
        core.retain(|&prop| prop != fixed);
        let solver = self.clean.iter_mut().flatten().find(|_| needed.clean).unwrap_or(&mut self.plain);
        let mut core = solver.minimize(&self.abstraction.logic, &[fixed], core);
        let mut is_needed = |prop: &Prop| core.contains(prop).then(|| core.retain(|other| other != prop)).is_some();
        let letters = letters.iter().zip(&asked).filter(|(_, prop)| is_needed(prop)).map(|(&letter, _)| letter);
        Answer::Impossible(Conflict { letters: letters.collect(), premises: needed })
    }

    fn solve_and_refine(&mut self, asked: &[Prop], premises: &mut Premises) -> Verdict {
        loop {
            let verdict = self.solve(asked, premises);
            let has_clean = matches!(self.clean, Some(Some(_)));
            // The plain solver's axioms must stay the first ones.
            if verdict != Verdict::Satisfiable || premises.clean != has_clean {
                return verdict;
            }

            let known = self.abstraction.axioms.len();
            let solver = self.clean.iter_mut().flatten().next().unwrap_or(&mut self.plain);
            if !self.abstraction.refine(solver.solution()) {
                return verdict;
            }
            self.abstraction.axioms[known..]
                .iter()
                .for_each(|axiom| solver.assert(&self.abstraction.logic, axiom.prop));
            if !has_clean {
                self.plain_axioms = self.abstraction.axioms.len();
            }
        }
    }

    /// Clears the premises that add nothing for this decision.
    fn solve(&mut self, asked: &[Prop], premises: &mut Premises) -> Verdict {
        if premises.clean && self.clean.is_none() {
            self.abstraction.assume_clean(Some(self.decision.constraint));
            self.clean = Some((self.abstraction.axioms.len() > self.plain_axioms).then(|| self.abstraction.solver()));
        }
        premises.clean &= matches!(self.clean, Some(Some(_)));
        premises.as_evaluated &= self.abstraction.reads_elsewhere;
        let assumptions = [&[self.abstraction.evaluation(premises.as_evaluated)], asked].concat();
        let solver = self.clean.iter_mut().flatten().find(|_| premises.clean).unwrap_or(&mut self.plain);
        solver.solve(&self.abstraction.logic, &assumptions)
    }

    /// Writes down why the condition has no pair of this form or a stronger one. The conflicts came from
    /// [`Prover::check`], and together with the formula they rule out every such pair.
    pub fn proof(&mut self, condition: usize, form: Form, conflicts: &[Conflict]) -> Proof {
        self.refutation(condition, form, conflicts).proof()
    }

    fn refutation<'r>(&'r mut self, condition: usize, form: Form, conflicts: &'r [Conflict]) -> Refutation<'r, 'a, 's> {
        let is_minor = |it: &Conflict| it.is_about_undefined() && !conflicts.iter().all(Conflict::is_about_undefined);
        let [all, telling] = [true, false].map(|with_minor| {
            let wanted = conflicts.iter().filter(|conflict| with_minor || !is_minor(conflict));
            wanted.flat_map(|conflict| self.axioms_behind(conflict)).collect::<BTreeSet<usize>>()
        });
        let [axioms, telling] =
            [all, telling].map(|used| used.iter().map(|&at| &self.abstraction.axioms[at]).collect());
        Refutation {
            abstraction: &self.abstraction,
            decision: self.decision,
            condition,
            form,
            conflicts,
            axioms,
            telling,
        }
    }

    fn axioms_behind(&mut self, conflict: &Conflict) -> Vec<usize> {
        if let Some((_, known)) = self.explained.iter().find(|(other, _)| other == conflict) {
            return known.clone();
        }
        let count = if conflict.premises.clean { self.abstraction.axioms.len() } else { self.plain_axioms };
        let letters = self.abstraction.props_of(&conflict.letters);
        let used = self.abstraction.axioms_refuting(
            self.explainer.get_or_insert_with(|| self.abstraction.blank_solver()),
            &letters,
            count,
        );
        self.explained.push((conflict.clone(), used.clone()));
        used
    }
}
