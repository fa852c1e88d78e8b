//! Generating into a folder, checking that folder, and measuring.

use std::collections::BTreeSet;
use std::path::Path;

use crate::config::Format;
use crate::config::Options;
use crate::config::ReportFormat;
use crate::input::Input;
use crate::output::folder::{Changes, Folder, Plan, Stamp};
use crate::progress::Watcher;
use crate::report::{InputFile, Report};
use crate::source::absolute;
use crate::source::normalize;
use crate::source::relative;
use crate::source::{Diagnostic, Sources, sha256};
use crate::suite::build::Suite;
use crate::suite::earlier_report::EarlierReport;

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub input: &'a Input,
    pub options: &'a Options,
    pub watcher: &'a dyn Watcher,
}

/// The diagnostics of a job, and the files that they point into: the input's, and the instances.
pub(crate) struct Log {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Log {
    pub fn new(input: &Input) -> Self {
        Self { sources: input.sources.clone(), diagnostics: Vec::new() }
    }
}

impl Job<'_> {
    pub fn generate(&self, path: &Path, log: &mut Log) -> Result<(Suite, Changes), Diagnostic> {
        let folder = Folder::lock(path, || self.watcher.waiting(path))?;
        let record = if self.options.update { EarlierReport::read(path)? } else { None };
        if self.options.update && record.is_none() && !folder.is_empty() {
            let message = format!("`{}` has no readable report.json, so no test can be kept", path.display());
            if let Some(test) = folder.edits().keys().next() {
                let help = "restore report.json (after a merge, either side will do), or give --no-update";
                let message = format!("{message}, and the edits to `{test}` would be lost");
                return Err(Diagnostic::error("output::no_report", message).help(help));
            }
            log.diagnostics.push(Diagnostic::warning("output::no_report", message));
        }
        let mut suite = self.generated(&folder, record.as_ref(), log)?;
        let is_same = record.is_some_and(|record| record.summary == suite.report.summary);
        let changes = if is_same && self.staleness(&folder, &suite.report).is_empty() {
            Changes { unchanged: suite.files.len() + self.reports().len(), ..Changes::default() }
        } else {
            self.write(&folder, &mut suite, log)?
        };
        Ok((suite, changes))
    }

    /// Why the folder is out of date, if it is. A folder that `--update` maintains counts as much as a fresh one.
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

    /// The tests, for a run that only embeds them.
    pub fn without_folder(&self, log: &mut Log) -> Result<Suite, Diagnostic> {
        self.suite(&absolute(Path::new(".")), Some(Format::Uml), None, log)
    }

    fn generated(&self, folder: &Folder, record: Option<&EarlierReport>, log: &mut Log) -> Result<Suite, Diagnostic> {
        let format = self.options.format.unwrap_or_else(|| Format::of(self.input.loaded.notation));
        self.suite(folder.path(), Some(format), record.map(|record| (folder, record)), log)
    }

    /// Each once. The next update needs `report.json`.
    fn reports(&self) -> Vec<ReportFormat> {
        let is_wanted = |format: &ReportFormat| {
            self.options.reports.contains(format) || (self.options.update && *format == ReportFormat::Json)
        };
        ReportFormat::ALL.into_iter().filter(is_wanted).collect()
    }

    fn stamp(&self, folder: &Folder, report: &Report) -> Stamp {
        let (model_file, output) = (absolute(&self.input.loaded.model_file), absolute(folder.path()));
        // Where the output folder also holds instances, each run would otherwise outdate itself.
        let is_foreign = |input: &&InputFile| {
            !folder.lists(&relative(&normalize(&model_file.with_file_name("").join(&input.name)), &output))
        };
        let inputs = Vec::from_iter(report.inputs.iter().filter(is_foreign));
        let sources =
            serde_json::json!([report.tool, report.settings, inputs, self.reports(), relative(&model_file, &output)]);
        Stamp { command: report.settings.command.clone(), fingerprint: sha256(sources.to_string().as_bytes()) }
    }

    pub(super) fn staleness(&self, folder: &Folder, report: &Report) -> Vec<String> {
        let is_outdated = !folder.is_empty() && *folder.stamp() != self.stamp(folder, report);
        let outdated =
            is_outdated.then(|| "it was made from other inputs or settings, or by another version".to_owned());
        outdated.into_iter().chain(folder.damage()).collect()
    }

    fn plan<'f>(&self, folder: &'f Folder, suite: &'f mut Suite, log: &mut Log) -> Result<Plan<'f>, Diagnostic> {
        suite.render(&self.reports(), self.input.spec())?;
        let inputs: BTreeSet<_> = log.sources.files().filter_map(|file| file.path.canonicalize().ok()).collect();
        folder.plan(&suite.files, self.stamp(folder, &suite.report), &inputs, self.options.update, &mut log.diagnostics)
    }

    fn write(&self, folder: &Folder, suite: &mut Suite, log: &mut Log) -> Result<Changes, Diagnostic> {
        let plan = self.plan(folder, suite, log)?;
        self.watcher.writing();
        let staged = plan.stage()?;
        if self.watcher.is_cancelled() {
            return Err(Diagnostic::error("job::interrupted", "interrupted").help("the earlier output is as it was"));
        }
        staged.commit()
    }
}
