//! A draft that keeps every rule from one edit to the next.

use super::Draft;
use super::solver::{Limits, Solver};
use super::tracker::Tracker;
use crate::mcdc::Rule;
use crate::model::Scenario;

pub(crate) struct Workshop<'a, 's> {
    solver: Solver<'a, 's>,
}

/// A state to which a workshop can go back, whatever was kept since.
#[derive(Clone)]
pub(crate) struct Snapshot<'a, 's> {
    scenario: Scenario,
    tracker: Tracker<'a, 's>,
}

impl<'a, 's> Workshop<'a, 's> {
    /// The draft must break no rule.
    pub fn new(draft: Draft<'a, 's>) -> Self {
        Self { solver: Solver::new(draft, None, true) }
    }

    /// For reading and for its generator. Edits go through the other methods.
    pub fn draft(&mut self) -> &mut Draft<'a, 's> {
        &mut self.solver.draft
    }

    /// The evaluations so far, weighted by their cost.
    pub fn spent(&self) -> u64 {
        self.solver.spent()
    }

    pub fn snapshot(&self) -> Snapshot<'a, 's> {
        Snapshot { scenario: self.solver.draft.scenario.clone(), tracker: self.solver.tracker.clone() }
    }

    pub fn go_back(&mut self, snapshot: Snapshot<'a, 's>) {
        (self.solver.draft.scenario, self.solver.tracker) = (snapshot.scenario, snapshot.tracker);
    }

    /// Keeps an edit only if it changes something and no check is the worse for it.
    pub fn tweak(&mut self, edit: impl FnOnce(&mut Draft<'a, 's>)) -> bool {
        let savepoint = self.solver.save();
        let keep =
            self.solver.edit(false, |draft, _| edit(draft)) && !self.solver.tracker.has_worsened(savepoint.revision);
        if !keep {
            self.solver.restore(&savepoint);
        }
        self.solver.commit();
        keep
    }

    /// Makes an edit and mends what it breaks. On failure the draft stays broken, and these rules resisted;
    /// none did if it was a multiplicity.
    pub fn force(&mut self, patience: u64, edit: impl FnOnce(&mut Draft<'a, 's>)) -> Result<(), Vec<Rule>> {
        const PATIENCES_PER_RUN: u64 = 12;
        let savepoint = self.solver.save();
        self.solver.edit(true, |draft, _| edit(draft));
        if self.solver.tracker.has_worsened(savepoint.revision) {
            self.solver.run(Limits { evaluations: PATIENCES_PER_RUN * patience, patience, stubborn: &[] });
        }
        self.solver.commit();
        if self.solver.tracker.unmet().next().is_none() { Ok(()) } else { Err(self.solver.tracker.violated()) }
    }
}
