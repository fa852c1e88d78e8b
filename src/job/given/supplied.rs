//! The user's own object models.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Best, Candidate, Existing, Origin};
use crate::job::Log;
use crate::job::confirm::Stored;
use crate::job::provenance::{absolute, relative};
use crate::job::record::Record;
use crate::job::validate::evaluator_for;
use crate::job::world::World;
use crate::mcdc::{self, DecisionId, Rule};
use crate::model::{ObjectId, Value};
use crate::ocl::{ConstraintId, ConstraintKind};
use crate::read::{Instance, instance_files, read_instance};
use crate::source::Diagnostic;

/// A generated test lies two folders below its report.
const DEPTH_OF_TESTS: usize = 3;

impl Existing<'_> {
    /// A file that is not a valid object model is reported, and shows nothing.
    pub(in crate::job) fn add_supplied(
        &mut self,
        paths: &[PathBuf],
        generates: bool,
        log: &mut Log,
    ) -> Result<(), Diagnostic> {
        let mut instances = Vec::new();
        for (path, identity) in self.files(paths, generates)? {
            let read = read_instance(&self.input.loaded, &path, &mut log.sources, &mut log.diagnostics);
            instances.extend(read.into_iter().flatten().map(|instance| (identity.clone(), instance)));
        }
        let store = |(path, instance): (PathBuf, Instance)| {
            let name = Some(instance.name.clone()).filter(|name| !name.is_empty());
            let world = World::of_valid(self.input.spec(), self.rules, instance)?;
            Ok((Arc::new(Stored { world, file: relative(&path, self.folder), instance: name, before: None }), path))
        };
        let judged: Vec<Result<_, Vec<Diagnostic>>> = instances.into_par_iter().map(store).collect();
        let (worlds, valid): (Vec<Arc<Stored>>, BTreeSet<PathBuf>) = judged
            .into_iter()
            .filter_map(|result| result.map_err(|errors| log.diagnostics.extend(errors)).ok())
            .unzip();
        let reach = self.reach();
        let found: Vec<Best> = worlds.par_iter().map(|stored| self.on_every_object(stored, &reach)).collect();
        self.best.extend(found.into_iter().flat_map(|best| best.0.into_values()));
        self.best.extend(self.recorded_calls(&valid, &reach));
        Ok(())
    }

    /// Each file once, as named and absolute. What lies in the output folder counts only if it was named there.
    fn files(&self, paths: &[PathBuf], generates: bool) -> Result<Vec<(PathBuf, PathBuf)>, Diagnostic> {
        let (mut files, mut seen) = (Vec::new(), BTreeSet::new());
        for path in paths {
            if !path.exists() {
                return Err(Diagnostic::error("source::not_found", format!("`{}` does not exist", path.display())));
            }
            let takes_output = !generates || absolute(path).starts_with(self.folder);
            for file in instance_files(&self.input.loaded, std::slice::from_ref(path))? {
                let identity = absolute(&file);
                if (takes_output || !identity.starts_with(self.folder)) && seen.insert(identity.clone()) {
                    files.push((file, identity));
                }
            }
        }
        Ok(files)
    }

    /// For each constraint, the decisions to which its evaluation might come.
    fn reach(&self) -> Vec<Vec<DecisionId>> {
        let mut reach = vec![Vec::new(); self.input.spec().constraints.len()];
        for id in self.decisions.ids() {
            let mut bodies = vec![self.decisions[id].body];
            let mut seen = BTreeSet::from_iter(bodies.clone());
            while let Some(body) = bodies.pop() {
                self.decisions.owner(body).into_iter().for_each(|owner| reach[owner.index()].push(id));
                bodies.extend(
                    self.decisions
                        .call_sites(body)
                        .iter()
                        .map(|site| site.caller)
                        .filter(|&caller| seen.insert(caller)),
                );
            }
        }
        reach
    }

    /// Evaluates each constraint that needs nothing but `self` on each object of its class.
    fn on_every_object(&self, stored: &Arc<Stored>, reach: &[Vec<DecisionId>]) -> Best {
        let (spec, objects) = (self.input.spec(), &stored.world.states.objects);
        let mut evaluator = evaluator_for(spec, objects);
        let mut broken: FxHashMap<Rule, Vec<ObjectId>> = FxHashMap::default();
        for breach in self.rules.breaches(&mut evaluator, objects) {
            broken.entry(breach.rule).or_default().push(breach.object);
        }
        let mut best = Best::default();
        for constraint in spec.constraint_ids().filter(|&id| !reach[id.index()].is_empty() && !self.needs_call(id)) {
            for subject in spec[constraint].class.iter().flat_map(|&class| objects.instances(&spec.model, class)) {
                let is_excused = broken.get(&Rule::Constraint(constraint)).is_some_and(|on| *on == [subject]);
                let preconditions = self.rules.preconditions(constraint).map(Rule::Constraint);
                let unmet =
                    preconditions.filter(|rule| !rule.holds(&mut evaluator, objects.into(), subject, &[])).count();
                let (wanted, inputs) = (&reach[constraint.index()], [Value::Object(subject)]);
                for observation in mcdc::observe(self.decisions, wanted, constraint, objects.into(), inputs) {
                    let is_excused = is_excused && self.decisions[observation.decision].constraint == constraint;
                    let violations = broken.len() + unmet - usize::from(is_excused);
                    let (stored, arguments) = (stored.clone(), Vec::new());
                    best.offer(Candidate {
                        stored,
                        constraint,
                        subject,
                        arguments,
                        observation,
                        violations,
                        origin: Origin::User,
                    });
                }
            }
        }
        best
    }

    fn needs_call(&self, constraint: ConstraintId) -> bool {
        let constraint = &self.input.spec()[constraint];
        constraint.kind == ConstraintKind::Postcondition || !constraint.parameters.is_empty()
    }

    /// Files that `generate` wrote have their arguments and their state before in the report above them.
    fn recorded_calls(&self, files: &BTreeSet<PathBuf>, reach: &[Vec<DecisionId>]) -> Vec<Candidate> {
        let homes: BTreeSet<&Path> = files.iter().filter_map(|file| file.ancestors().nth(DEPTH_OF_TESTS)).collect();
        let mut found = Vec::new();
        for (home, record) in homes.into_iter().filter_map(|home| Some((home, Record::read(home)?))) {
            let calls = Vec::from_iter(record.tests()).into_par_iter().filter_map(|(title, test)| {
                let constraint = self.by_title.get(&title).filter(|&&constraint| self.needs_call(constraint))?;
                let is_supplied = test.before.iter().chain([&test.file]).all(|file| files.contains(&home.join(file)));
                is_supplied.then(|| self.replay(home, &title, test, &reach[constraint.index()], Origin::User))
            });
            found.par_extend(calls.flatten_iter());
        }
        found
    }
}
