//! A scenario as the objective of the AVM.

use super::edit::Editor;
use super::genes::{Gene, Genome};
use super::ranges::Reduced;
use crate::mcdc::{Decision, Vector};
use crate::model::Scenario;
use crate::ocl::{ConstraintKind, Evaluator, ExprKind};
use crate::paper::search::avm::{Objective, Variable};
use crate::search::{Draft, Scope, Side, distance};

/// The fitness of a scenario that has the vector but is no valid test.
const INVALID: f64 = 0.25;

pub(super) struct Candidate<'a, 's> {
    pub draft: Draft<'a, 's>,
    pub genome: Genome,
    /// Listed when they are first needed after a change of structure, which random search never does.
    pub genes: Vec<(Side, Gene)>,
    pub ranges: Vec<Reduced>,
    pub target: Vector,
    pub decision: &'a Decision<'s>,
    pub evaluator: Evaluator<'s>,
    pub is_test: &'a dyn Fn(&Scenario, &Vector) -> bool,
}

impl<'a, 's: 'a> Candidate<'a, 's> {
    /// The branch distance of the reformulated constraint. It is a conjunction, so its clauses' distances add up.
    pub fn fitness_of(&mut self, other: Option<&Scenario>) -> f64 {
        let (space, scenario) = (self.draft.space, other.unwrap_or(&self.draft.scenario));
        let mut scope = Scope::new(space.spec, self.decision.body, scenario.inputs());
        for around in &self.decision.ancestors {
            if let ExprKind::Let { var, value, .. } = &around.kind {
                scope.frame[var.index()] = self.evaluator.eval(scenario.state(), value, &mut scope.frame);
            }
        }
        let clauses = self.decision.conditions.iter().zip(self.target.iter());
        let total: f64 = clauses
            .map(|(condition, &letter)| {
                distance(space, &mut self.evaluator, scenario.state(), condition, &mut scope, letter)
            })
            .sum();
        if total > 0.0 || (self.is_test)(scenario, &self.target) { total } else { INVALID }
    }

    fn list_genes(&mut self) {
        for &side in self.draft.sides() {
            self.draft.side = side;
            self.genes.extend(self.genome.genes(&self.draft).into_iter().map(|gene| (side, gene)));
        }
    }

    fn editor(&mut self) -> Editor<'_, 'a, 's> {
        Editor { draft: &mut self.draft, genome: &self.genome, ranges: &self.ranges }
    }

    fn apply(&mut self, index: usize, value: i64) {
        let (side, gene) = self.genes[index];
        self.editor().apply(side, gene, value);
    }
}

impl<'a, 's: 'a> Objective for Candidate<'a, 's> {
    fn variable_count(&mut self) -> usize {
        if self.genes.is_empty() {
            self.list_genes();
        }
        self.genes.len()
    }

    fn variable(&mut self, index: usize) -> Variable {
        let (side, gene) = self.genes[index];
        self.draft.side = side;
        self.genome.variable(&self.draft, gene)
    }

    fn fitness(&mut self) -> f64 {
        self.fitness_of(None)
    }

    fn fitness_with(&mut self, index: usize, value: i64) -> f64 {
        // The generator is put back too, so that `assign` creates the very objects that were tried.
        let (mark, position) = (self.draft.mark(), self.draft.rng.get_word_pos());
        self.apply(index, value);
        let fitness = self.fitness();
        self.draft.undo(&mark);
        if self.draft.rng.get_word_pos() != position {
            self.draft.rng.set_word_pos(position);
        }
        fitness
    }

    fn assign(&mut self, index: usize, value: i64) {
        self.apply(index, value);
        self.draft.commit();
        if !matches!(self.genes[index].1, Gene::Scalar(..) | Gene::Character(..)) {
            self.genes.clear();
        }
    }

    fn randomize(&mut self) {
        let has_two_states = self.draft.space.spec[self.decision.constraint].kind == ConstraintKind::Postcondition;
        self.editor().restart(has_two_states);
        self.genes.clear();
    }
}
