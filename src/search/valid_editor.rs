//! A draft that keeps every rule from one edit to the next.

use super::Draft;
use super::incremental_fitness::IncrementalFitness;
use super::local_search::{LocalSearch, StopCriteria};
use crate::mcdc::Rule;
use crate::model::Scenario;

pub(crate) struct ValidEditor<'a, 's> {
    search: LocalSearch<'a, 's>,
}

/// A copy of an editor's state. Unlike a mark, it stays usable after edits were committed.
#[derive(Clone)]
pub(crate) struct Snapshot<'a, 's> {
    scenario: Scenario,
    fitness: IncrementalFitness<'a, 's>,
}

impl<'a, 's> ValidEditor<'a, 's> {
    /// The draft must break no rule.
    pub fn new(draft: Draft<'a, 's>) -> Self {
        Self { search: LocalSearch::new(draft, None, true) }
    }

    /// For reading and for its generator. Edits go through the other methods.
    pub fn draft(&mut self) -> &mut Draft<'a, 's> {
        &mut self.search.draft
    }

    /// The evaluations so far, weighted by their cost.
    pub fn spent(&self) -> u64 {
        self.search.spent()
    }

    pub fn snapshot(&self) -> Snapshot<'a, 's> {
        Snapshot { scenario: self.search.draft.scenario.clone(), fitness: self.search.fitness.clone() }
    }

    pub fn restore(&mut self, snapshot: Snapshot<'a, 's>) {
        (self.search.draft.scenario, self.search.fitness) = (snapshot.scenario, snapshot.fitness);
    }

    /// Keeps an edit only if it changes something and makes no check worse.
    pub fn try_edit(&mut self, edit: impl FnOnce(&mut Draft<'a, 's>)) -> bool {
        let savepoint = self.search.save();
        let keep =
            self.search.edit(false, |draft, _| edit(draft)) && !self.search.fitness.has_worsened(savepoint.revision);
        if !keep {
            self.search.restore(&savepoint);
        }
        self.search.commit();
        keep
    }

    /// Makes an edit and repairs what it breaks. On failure the draft stays broken, and the error lists the broken
    /// rules. The list is empty if only a multiplicity is broken.
    pub fn edit_and_repair(&mut self, patience: u64, edit: impl FnOnce(&mut Draft<'a, 's>)) -> Result<(), Vec<Rule>> {
        const PATIENCES_PER_RUN: u64 = 12;
        let savepoint = self.search.save();
        self.search.edit(true, |draft, _| edit(draft));
        if self.search.fitness.has_worsened(savepoint.revision) {
            self.search.run(StopCriteria {
                evaluations: PATIENCES_PER_RUN * patience,
                patience,
                unsatisfied_rules: &[],
            });
        }
        self.search.commit();
        if self.search.fitness.unmet().next().is_none() { Ok(()) } else { Err(self.search.fitness.violated()) }
    }
}
