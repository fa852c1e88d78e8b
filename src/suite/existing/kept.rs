//! The tests of an earlier run that still serve.

use rayon::prelude::*;

use super::{Candidate, Existing, Origin};
use crate::mcdc::DecisionId;
use crate::output::folder::Folder;
use crate::suite::earlier_report::{EarlierReport, RecordedConstraint, RecordedTest};
use crate::verify::CoverageMeter;

impl Existing<'_> {
    pub(crate) fn add_kept(&mut self, folder: &Folder, earlier_report: &EarlierReport) {
        let found: Vec<Candidate> =
            earlier_report.constraints.par_iter().flat_map_iter(|old| self.still_serving(folder, old)).collect();
        self.best.extend(found);
    }

    /// A test serves only the constraint that it was made for, so that an edit to one leaves the files of all others.
    fn still_serving(&self, folder: &Folder, old: &RecordedConstraint) -> Vec<Candidate> {
        let constraint = self.by_title.get(&old.title()).copied();
        let own: Vec<DecisionId> = self
            .verifier
            .decisions
            .ids()
            .filter(|&id| Some(self.verifier.decisions[id].constraint) == constraint)
            .collect();
        let is_ours = |test: &&RecordedTest| folder.lists(&test.file) && !own.is_empty();
        let meter = CoverageMeter::new(self.verifier.decisions, own.iter().copied());
        let (mut found, mut settled) = (Vec::new(), Vec::new());
        for (place, decision) in old.decisions.iter().enumerate() {
            let same = own.get(place).copied();
            let mut all_hold = true;
            for test in decision.tests.iter().filter(is_ours) {
                let mut candidates =
                    self.replay(self.folder, &old.evaluated_by(test), test, &meter, Origin::Repurposed);
                let is_as_recorded = |candidate: &&mut Candidate| {
                    Some(candidate.observation.decision) == same
                        && candidate.observation.vector.to_string() == test.vector
                };
                match candidates.iter_mut().find(is_as_recorded) {
                    Some(candidate) => candidate.origin = Origin::Kept,
                    None => all_hold = false,
                }
                found.extend(candidates);
            }
            let text = |id: DecisionId| {
                self.verifier.decisions.spec[self.verifier.decisions[id].body].text(self.verifier.decisions[id].expr)
            };
            settled.extend(same.filter(|&id| all_hold && text(id) == decision.ocl));
        }
        // A decision whose tests all still hold keeps exactly those, so that an update changes no file without need.
        found
            .retain(|candidate| candidate.origin == Origin::Kept || !settled.contains(&candidate.observation.decision));
        found
    }
}
