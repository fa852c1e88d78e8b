//! The whole result of a run, in memory: nothing here writes a file.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::assemble::{AssembledConstraint, Assembler};
use super::earlier_report::EarlierReport;
use super::existing::Existing;
use super::provenance::{self, Provenance};
use super::test_files::TestWriter;
use super::{Job, Log};
use crate::config::{DecisionScope, Format, ReportFormat};
use crate::generate::{self, DecisionResult, Generator, Settings, Strategy, Test};
use crate::mcdc::{Cause, DecisionId, Decisions, Rules};
use crate::model::PremiseKind;
use crate::ocl::{ConstraintId, Spec};
use crate::output::folder::{Folder, OutputFile};
use crate::output::names::Namer;
use crate::paper;
use crate::progress::stop_if_cancelled;
use crate::report::{self, ConstraintReport, Report, Status, Summary, TestScenarios};
use crate::source::{Diagnostic, TOOL, absolute};

/// `report.json` indents down to the fields of a test.
const INDENTED_LEVELS: usize = 7;

pub(crate) struct Suite {
    pub report: Report,
    /// The tests and proofs, without the reports.
    pub files: Vec<OutputFile>,
    pub scenarios: TestScenarios,
}

impl Job<'_> {
    /// With no `format` the existing tests are only measured.
    pub(super) fn suite(
        &self,
        output: &Path,
        format: Option<Format>,
        earlier: Option<(&Folder, &EarlierReport)>,
        log: &mut Log,
    ) -> Result<Suite, Diagnostic> {
        let Job { input, options, .. } = *self;
        let (spec, folder) = (input.spec(), &absolute(output));
        let codec = format.map(|format| format.codec(input, &output.join("context/constraint"))).transpose()?;
        let mut settings = self.settings(format.is_none())?;
        let nested = options.decisions == DecisionScope::All;
        let decisions = Decisions::find(spec, &input.selected, nested);
        let rules = Rules::new(spec);
        let verifier = settings.verifier(&decisions, &rules);

        let mut existing = Existing::new(input, verifier, folder);
        if !options.instances.is_empty() {
            existing.add_supplied(&options.instances, format.is_some(), log)?;
        }
        if let Some((folder, earlier_report)) = earlier {
            existing.add_kept(folder, earlier_report);
        }
        let (tests, given) = existing.into_tests(&mut log.diagnostics);

        let provenance = Provenance::new(input);
        let mut report = Report {
            version: report::REPORT_VERSION,
            tool: TOOL.to_owned(),
            settings: provenance::settings(input, options, format),
            inputs: provenance.inputs(&log.sources, &input.loaded.model_file),
            summary: Summary::default(),
            constraints: Vec::new(),
        };
        // A folder that is up to date is only measured. A second search might find more, and a gate would then pass on
        // tests that the folder does not hold.
        let current = earlier.filter(|(folder, _)| self.staleness(folder, &report).is_empty());
        settings.measure_only |= current.is_some() && options.strategy == Strategy::Auto;

        let results = self.decide(&decisions, &rules, &settings, tests);
        stop_if_cancelled(self.watcher)?;
        let codec = codec.as_deref();
        let edits = earlier.map(|(folder, _)| folder.edits()).unwrap_or_default();
        let writer = TestWriter { input, verifier, codec, folder, given: &given, edits: &edits };
        let assembler = Assembler { writer, provenance: &provenance };
        let folders = constraint_folders(spec);
        let assemble = |id: &ConstraintId| {
            assembler.constraint(*id, &folders[id.index()], results.get(id).map_or(&[], Vec::as_slice))
        };
        let parts: Vec<AssembledConstraint> = input.selected.par_iter().map(assemble).collect();

        let (mut constraints, mut scenarios) = (Vec::new(), TestScenarios::default());
        let mut files = codec.map(|codec| codec.shared_files(&mut log.diagnostics)).unwrap_or_default();
        for part in parts {
            constraints.push(part.report);
            files.extend(part.files);
            scenarios.extend(part.scenarios);
        }
        if let Some((_, earlier_report)) = current {
            earlier_report.restore_causes(&mut constraints);
        }
        if let Some((folder, earlier_report)) = earlier
            && self.has_same_inputs(folder, &report)
        {
            earlier_report.restore_internal_errors(&mut constraints);
        }
        for (&id, constraint) in input.selected.iter().zip(&constraints) {
            let found = internal_errors(constraint).into_iter().chain(no_body_warning(constraint));
            log.diagnostics.extend(found.map(|diagnostic| diagnostic.at(spec[id].span)));
        }
        log.diagnostics.extend(input.config.justify(spec, &mut constraints, nested));
        (report.summary, report.constraints) = (Summary::of(&constraints), constraints);
        Ok(Suite { report, files, scenarios })
    }

    /// The results, by the constraint that lists each decision.
    fn decide(
        &self,
        decisions: &Decisions<'_>,
        rules: &Rules<'_>,
        settings: &Settings,
        given: Vec<Test>,
    ) -> FxHashMap<ConstraintId, Vec<(DecisionId, DecisionResult)>> {
        let generator = Generator::new(decisions, rules, &settings.preferences);
        let context = generator.context(settings, self.watcher);
        let found = match settings.strategy.method() {
            Some(method) if !settings.measure_only => paper::generate(&context, method, given),
            _ => generate::generate(&context, given),
        };
        let mut results: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, result) in decisions.ids().zip(found) {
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
    #[cfg(feature = "cli")]
    pub fn count_tests(&self) -> (usize, usize) {
        let written: rustc_hash::FxHashSet<&str> = self.files.iter().map(|file| file.path.as_str()).collect();
        let decisions = self.report.constraints.iter().flat_map(|constraint| &constraint.decisions);
        let own = decisions.flat_map(|it| &it.tests).filter(|test| written.contains(test.file.as_str())).count();
        (own, self.report.summary.tests - own)
    }

    /// Adds the reports to the files.
    pub(super) fn render(&mut self, formats: &[ReportFormat], spec: &Spec) -> Result<(), Diagnostic> {
        let render = |format: &ReportFormat| {
            let bytes = match format {
                ReportFormat::Json => crate::write::json_bytes(&self.report, INDENTED_LEVELS),
                ReportFormat::Html => Ok(report::html(&self.report, &spec.model, &self.scenarios).into_bytes()),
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

/// An error for each proof that the verifier refused. No justification silences it.
fn internal_errors(constraint: &ConstraintReport) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (.., condition) in constraint.conditions().filter(|(.., it)| it.typed_cause() == Some(Cause::InternalError)) {
        let (text, title) = (report::one_line(&condition.ocl), constraint.title());
        let message = format!("internal error on the condition `{text}` of `{title}`: {}", condition.explanation());
        let help = "the condition is left unknown; report this as a fault of ocl-mcdc, with the model";
        errors.push(Diagnostic::error("verify::internal_error", message).help(help));
    }
    errors
}

/// One for a constraint, about the first of its covered conditions whose pair met something with no body.
fn no_body_warning(constraint: &ConstraintReport) -> Option<Diagnostic> {
    let (.., condition) = constraint.conditions().find(|(.., it)| {
        it.status == Status::Covered && it.premises.iter().any(|name| name == PremiseKind::NoBody.name())
    })?;
    let caveat = condition.explanation();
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
