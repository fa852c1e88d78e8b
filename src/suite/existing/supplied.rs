//! The user's own object models.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Best, Candidate, Existing, Origin};
use crate::mcdc::needs_call;
use crate::read::{Instance, instance_files, read_instance};
use crate::source::{Diagnostic, absolute, relative};
use crate::suite::Log;
use crate::suite::earlier_report::EarlierReport;
use crate::verify::{CoverageMeter, NamedStates, Stored, SubjectObservation, invalidities};

/// A generated test lies two folders below its report.
const DEPTH_OF_TESTS: usize = 3;

impl Existing<'_> {
    /// A file that is not a valid object model is reported, and shows nothing.
    pub(crate) fn add_supplied(&mut self, paths: &[PathBuf], generates: bool, log: &mut Log) -> Result<(), Diagnostic> {
        let mut instances = Vec::new();
        for (path, identity) in self.files(paths, generates)? {
            let read = read_instance(&self.input.loaded, &path, &mut log.sources, &mut log.diagnostics);
            instances.extend(read.into_iter().flatten().map(|instance| (identity.clone(), instance)));
        }
        let store = |(path, instance): (PathBuf, Instance)| {
            let name = Some(instance.name.clone()).filter(|name| !name.is_empty());
            let stored = Stored::new(NamedStates::of(&instance), relative(&path, self.folder), name, None);
            if let Err(rejection) = self.verifier.ensure_valid(&stored) {
                let mut errors = invalidities(self.verifier.rules, &instance);
                if errors.is_empty() {
                    let message =
                        format!("`{}` is not measured: with its sets in reverse order, {rejection}", path.display());
                    errors.push(Diagnostic::error("instance::violation", message));
                }
                return Err(errors);
            }
            Ok((Arc::new(stored), instance.statement, path))
        };
        let (mut object_models, mut valid) = (Vec::new(), BTreeSet::new());
        for judged in instances.into_par_iter().map(store).collect::<Vec<_>>() {
            match judged {
                Ok((stored, statement, path)) => {
                    object_models.push((stored, statement));
                    valid.insert(path);
                }
                Err(errors) => log.diagnostics.extend(errors),
            }
        }
        let meter = CoverageMeter::new(self.verifier.decisions, self.verifier.decisions.ids());
        let found: Vec<Best> =
            object_models.par_iter().map(|(stored, _)| self.on_every_object(stored, &meter)).collect();
        self.best.extend(found.into_iter().flat_map(|best| best.0.into_values()));
        self.best.extend(self.embedded_calls(&object_models, &meter));
        self.best.extend(self.recorded_calls(&valid, &meter)?);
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

    fn on_every_object(&self, stored: &Arc<Stored>, meter: &CoverageMeter<'_, '_>) -> Best {
        let mut best = Best::default();
        for SubjectObservation { constraint, subject, observation } in
            meter.on_every_object(&stored.named().states.objects)
        {
            best.extend(self.candidate(stored, constraint, (subject, &[]), observation, Origin::User));
        }
        best
    }

    /// Files that `generate` wrote have their arguments and their state before in the report above them.
    fn recorded_calls(
        &self,
        files: &BTreeSet<PathBuf>,
        meter: &CoverageMeter<'_, '_>,
    ) -> Result<Vec<Candidate>, Diagnostic> {
        let homes: BTreeSet<&Path> = files.iter().filter_map(|file| file.ancestors().nth(DEPTH_OF_TESTS)).collect();
        let mut found = Vec::new();
        for home in homes {
            let Some(earlier_report) = EarlierReport::read(home)? else { continue };
            let calls = Vec::from_iter(earlier_report.tests()).into_par_iter().filter_map(|(title, test)| {
                self.by_title.get(&title).filter(|&&constraint| needs_call(&self.input.spec()[constraint]))?;
                let is_supplied = test.before.iter().chain([&test.file]).all(|file| files.contains(&home.join(file)));
                is_supplied.then(|| self.replay(home, &title, test, meter, Origin::User))
            });
            found.par_extend(calls.flatten_iter());
        }
        Ok(found)
    }
}
