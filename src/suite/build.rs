//! The whole result of a run, in memory: nothing here writes a file.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::config::DecisionScope;
use crate::config::Format;
use crate::config::ReportFormat;
use crate::generate::{self, DecisionResult, Settings, Strategy, Test};
use crate::mcdc::{DecisionId, Decisions, Rules};
use crate::ocl::{ConstraintId, Spec};
use crate::output::folder::{Folder, OutputFile};
use crate::output::names::Namer;
use crate::report::{self, ConstraintReport, Exhibits, Report, Status, Summary};
use crate::source::Diagnostic;
use crate::source::TOOL;
use crate::source::absolute;
use crate::suite::Job;
use crate::suite::Log;
use crate::suite::assemble::{Assembler, Part};
use crate::suite::earlier_report::Record;
use crate::suite::existing::Existing;
use crate::suite::provenance;
use crate::suite::provenance::Provenance;
use crate::suite::test_files::Confirmer;

/// `report.json` indents down to the fields of a test.
const INDENTED_LEVELS: usize = 7;

pub(crate) struct Suite {
    pub report: Report,
    /// The tests and proofs, without the reports.
    pub files: Vec<OutputFile>,
    pub exhibits: Exhibits,
}

impl Job<'_> {
    /// With no `format` the existing tests are only measured.
    pub(super) fn suite(
        &self,
        output: &Path,
        format: Option<Format>,
        earlier: Option<(&Folder, &Record)>,
        log: &mut Log,
    ) -> Result<Suite, Diagnostic> {
        let Job { input, options, .. } = *self;
        let (spec, folder) = (input.spec(), &absolute(output));
        let codec = format.map(|format| format.codec(input, &output.join("context/constraint"))).transpose()?;
        let mut settings = self.settings(format.is_none())?;
        let nested = options.decisions == DecisionScope::All;
        let decisions = Decisions::find(spec, &input.selected, nested);
        let rules = Rules::new(spec);

        let mut existing = Existing::new(input, &decisions, &rules, folder);
        if !options.instances.is_empty() {
            existing.add_supplied(&options.instances, format.is_some(), log)?;
        }
        if let Some((folder, record)) = earlier {
            existing.add_kept(folder, record);
        }
        let (tests, given) = existing.into_tests();

        let provenance = Provenance::new(input);
        let mut report = Report {
            version: report::REPORT_VERSION,
            tool: TOOL.to_owned(),
            settings: provenance::settings(input, options, format),
            inputs: provenance.inputs(&log.sources, &input.loaded.model_file),
            summary: Summary::default(),
            constraints: Vec::new(),
        };
        // A second search might have better luck, and a gate would then pass on tests that the folder does not hold.
        let current = earlier.filter(|(folder, _)| self.staleness(folder, &report).is_empty());
        settings.measure_only |= current.is_some() && options.strategy == Strategy::Auto;

        let results = self.decide(&decisions, &rules, &settings, tests);
        let (decisions, rules, codec) = (&decisions, &rules, codec.as_deref());
        let edits = earlier.map(|(folder, _)| folder.edits()).unwrap_or_default();
        let confirmer = Confirmer { input, options, decisions, rules, codec, folder, given: &given, edits: &edits };
        let assembler = Assembler { confirmer, provenance: &provenance };
        let folders = constraint_folders(spec);
        let assemble = |id: &ConstraintId| {
            assembler.constraint(*id, &folders[id.index()], results.get(id).map_or(&[], Vec::as_slice))
        };
        let parts: Vec<Part> = input.selected.par_iter().map(assemble).collect();

        let (mut constraints, mut exhibits) = (Vec::new(), Exhibits::default());
        let mut files = codec.map(|codec| codec.shared_files(&mut log.diagnostics)).unwrap_or_default();
        for (&id, part) in input.selected.iter().zip(parts) {
            log.diagnostics.extend(caveat_warning(&part.report).map(|warning| warning.at(spec[id].span)));
            constraints.push(part.report);
            files.extend(part.files);
            exhibits.extend(part.exhibits);
        }
        current.inspect(|(_, record)| record.restore_causes(&mut constraints));
        log.diagnostics.extend(input.config.justify(spec, &mut constraints, nested));
        (report.summary, report.constraints) = (Summary::of(&constraints), constraints);
        Ok(Suite { report, files, exhibits })
    }

    /// The results, by the constraint that lists each decision.
    fn decide(
        &self,
        decisions: &Decisions<'_>,
        rules: &Rules<'_>,
        settings: &Settings,
        given: Vec<Test>,
    ) -> FxHashMap<ConstraintId, Vec<(DecisionId, DecisionResult)>> {
        self.watcher.started(decisions.ids().count());
        let done = || self.watcher.decided();
        let mut results: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, result) in decisions.ids().zip(generate::generate(decisions, rules, settings, given, &done)) {
            results.entry(decisions[id].constraint).or_default().push((id, result));
        }
        results
    }

    fn settings(&self, measure_only: bool) -> Result<Settings, Diagnostic> {
        let options = self.options;
        Ok(Settings {
            seed: options.seed,
            criterion: options.criterion,
            invariants: options.invariants,
            strategy: options.strategy,
            budget: options.budget,
            scaling_factor: options.scaling_factor,
            preferences: self.input.config.preferences(&self.input.spec().model)?,
            measure_only,
        })
    }
}

impl Suite {
    /// How many tests lie in the output folder, and how many in the user's files.
    pub fn count_tests(&self) -> (usize, usize) {
        let written: FxHashSet<&str> = self.files.iter().map(|file| file.path.as_str()).collect();
        let decisions = self.report.constraints.iter().flat_map(|constraint| &constraint.decisions);
        let own = decisions.flat_map(|it| &it.tests).filter(|test| written.contains(test.file.as_str())).count();
        (own, self.report.summary.tests - own)
    }

    /// Adds the reports to the files.
    pub(super) fn render(&mut self, formats: &[ReportFormat], spec: &Spec) -> Result<(), Diagnostic> {
        let render = |format: &ReportFormat| {
            let bytes = match format {
                ReportFormat::Json => crate::write::json_bytes(&self.report, INDENTED_LEVELS),
                ReportFormat::Html => Ok(report::html(&self.report, &spec.model, &self.exhibits).into_bytes()),
                ReportFormat::Junit => report::junit(&self.report),
                ReportFormat::Csv => Ok(report::csv(&self.report).into_bytes()),
            };
            let path = format.file_name();
            let bytes = bytes.map_err(|error| crate::output::file::cannot_write(Path::new(path), &error))?;
            Ok(OutputFile { path: path.to_owned(), bytes })
        };
        let reports: Vec<OutputFile> = formats.par_iter().map(render).collect::<Result<_, Diagnostic>>()?;
        self.files.extend(reports);
        Ok(())
    }
}

/// One for a constraint, about the first of its covered conditions that has a caveat.
fn caveat_warning(constraint: &ConstraintReport) -> Option<Diagnostic> {
    let conditions = constraint.decisions.iter().flat_map(|decision| &decision.conditions);
    let caveat = conditions.filter(|it| it.status == Status::Covered).find_map(|it| it.message.as_ref())?;
    let message = format!("a condition of `{}` is covered, but {caveat}", constraint.title());
    let help = "give that a body in an `.ocl` file, or check the tests against the implementation";
    Some(Diagnostic::warning("coverage::no_body", message).help(help))
}

/// `Context/name` for every constraint, selected or not, so that `--only` does not change a name.
fn constraint_folders(spec: &Spec) -> Vec<String> {
    let mut top = Namer::default();
    let mut contexts: FxHashMap<&str, (String, Namer)> = FxHashMap::default();
    let folders = spec.constraints.iter().map(|constraint| {
        let context = constraint.context.as_str();
        let (folder, namer) = contexts.entry(context).or_insert_with(|| (top.name(context), Namer::default()));
        format!("{folder}/{}", namer.name(&constraint.name))
    });
    folders.collect()
}
