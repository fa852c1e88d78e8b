//! Generating into a folder or into memory, checking a folder, and measuring.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Job, Log};
use crate::config::{DEFAULT_OUTPUT, Format, ReportFormat};
use crate::output::folder::{Changes, Folder, PendingChanges, Stamp};
use crate::progress::stop_if_cancelled;
use crate::report::{InputFile, Report};
use crate::source::{Diagnostic, absolute, normalize, relative, sha256};
use crate::suite::build::Suite;
use crate::suite::earlier_report::EarlierReport;

impl Job<'_> {
    pub fn generate(&self, path: &Path, log: &mut Log) -> Result<(Suite, Changes), Diagnostic> {
        let folder = Folder::lock(path, || self.watcher.waiting(path))?;
        let earlier = if self.options.update { EarlierReport::read(path)? } else { None };
        if self.options.update && earlier.is_none() && !folder.is_empty() {
            let message = format!("`{}` has no readable report.json, so no test can be kept", path.display());
            if let Some(test) = folder.edits().keys().next() {
                let help = "restore report.json (after a merge, either side will do), or give --no-update";
                let message = format!("{message}, and the edits to `{test}` would be lost");
                return Err(Diagnostic::error("output::no_report", message).help(help));
            }
            log.diagnostics.push(Diagnostic::warning("output::no_report", message));
        }
        let mut suite = self.generated(&folder, earlier.as_ref(), log)?;
        let is_same = earlier.is_some_and(|earlier| earlier.summary == suite.report.summary);
        let changes = if is_same && self.staleness(&folder, &suite.report).is_empty() {
            Changes { unchanged: suite.files.len() + self.reports().len(), ..Changes::default() }
        } else {
            self.write(&folder, &mut suite, log)?
        };
        Ok((suite, changes))
    }

    /// The reasons why the folder is out of date. Tests that `--update` kept pass, even if a fresh run finds others.
    pub fn check(&self, path: &Path, log: &mut Log) -> Result<(Suite, Vec<String>), Diagnostic> {
        let folder = Folder::open(path, || self.watcher.waiting(path))?;
        let mut suite = self.generated(&folder, EarlierReport::read(path)?.as_ref(), log)?;
        let mut reasons = self.staleness(&folder, &suite.report);
        if !reasons.is_empty() && !folder.is_empty() {
            reasons.extend(self.plan(&folder, &mut suite, log)?.differences());
        }
        Ok((suite, reasons))
    }

    /// Measures the instances of the options. Writes the reports and proofs if there is a folder for them.
    pub fn measure(&self, path: Option<&Path>, log: &mut Log) -> Result<Suite, Diagnostic> {
        let Some(path) = path else { return self.suite(Path::new("."), None, None, log) };
        let folder = Folder::lock(path, || self.watcher.waiting(path))?;
        if folder.stamp().command == "generate" {
            let message = format!("`{}` holds generated tests, whose report would be lost", path.display());
            return Err(Diagnostic::error("output::in_use", message).help("choose another output folder"));
        }
        let mut suite = self.suite(path, None, None, log)?;
        self.write(&folder, &mut suite, log)?;
        Ok(suite)
    }

    /// The files that `generate` would write to a new folder beside the model. Nothing is written.
    pub fn generate_in_memory(&self, log: &mut Log) -> Result<Suite, Diagnostic> {
        let folder = self.input.loaded.model_file.with_file_name(DEFAULT_OUTPUT);
        let mut suite = self.suite(&folder, Some(self.format()), None, log)?;
        stop_if_cancelled(self.watcher)?;
        suite.render(&self.reports(), self.input.spec())?;
        Ok(suite)
    }

    /// The tests in UML, for a run that only embeds them in the model.
    pub fn without_folder(&self, log: &mut Log) -> Result<Suite, Diagnostic> {
        self.suite(&absolute(Path::new(".")), Some(Format::Uml), None, log)
    }

    fn generated(&self, folder: &Folder, earlier: Option<&EarlierReport>, log: &mut Log) -> Result<Suite, Diagnostic> {
        self.suite(folder.path(), Some(self.format()), earlier.map(|earlier| (folder, earlier)), log)
    }

    fn format(&self) -> Format {
        self.options.format.unwrap_or_else(|| Format::of(self.input.loaded.notation))
    }

    /// The reports to write, without repeats. An update always writes `report.json`, as the next update reads it.
    fn reports(&self) -> Vec<ReportFormat> {
        let is_wanted = |format: &ReportFormat| {
            self.options.reports.contains(format) || (self.options.update && *format == ReportFormat::Json)
        };
        ReportFormat::ALL.into_iter().filter(is_wanted).collect()
    }

    fn stamp(&self, folder: &Folder, report: &Report) -> Stamp {
        let (model_file, output) = (absolute(&self.input.loaded.model_file), absolute(folder.path()));
        // Our own output may be among the instances. It is left out, or each run would make the folder out of date.
        let is_foreign = |input: &&InputFile| {
            !folder.lists(&relative(&normalize(&model_file.with_file_name("").join(&input.name)), &output))
        };
        let inputs = Vec::from_iter(report.inputs.iter().filter(is_foreign));
        let sources =
            serde_json::json!([report.tool, report.settings, inputs, self.reports(), relative(&model_file, &output)]);
        Stamp { command: report.settings.command.clone(), fingerprint: sha256(sources.to_string().as_bytes()) }
    }

    pub(super) fn has_same_inputs(&self, folder: &Folder, report: &Report) -> bool {
        *folder.stamp() == self.stamp(folder, report)
    }

    pub(super) fn staleness(&self, folder: &Folder, report: &Report) -> Vec<String> {
        let is_outdated = !folder.is_empty() && !self.has_same_inputs(folder, report);
        let mut reasons = Vec::new();
        if is_outdated {
            reasons.push("it was made from other inputs or settings, or by another version".to_owned());
        }
        reasons.extend(folder.damage());
        reasons
    }

    fn plan<'f>(
        &self,
        folder: &'f Folder,
        suite: &'f mut Suite,
        log: &mut Log,
    ) -> Result<PendingChanges<'f>, Diagnostic> {
        suite.render(&self.reports(), self.input.spec())?;
        let inputs: BTreeSet<_> = log.sources.files().filter_map(|file| file.path.canonicalize().ok()).collect();
        folder.plan(&suite.files, self.stamp(folder, &suite.report), &inputs, self.options.update, &mut log.diagnostics)
    }

    fn write(&self, folder: &Folder, suite: &mut Suite, log: &mut Log) -> Result<Changes, Diagnostic> {
        let plan = self.plan(folder, suite, log)?;
        self.watcher.writing();
        let staged = plan.stage()?;
        stop_if_cancelled(self.watcher)?;
        staged.commit()
    }
}
