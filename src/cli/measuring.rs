//! What `generate` and `coverage` share: their flags, their progress and their gate.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use indicatif::ProgressBar;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Abort, Console};
use crate::config::{DecisionScope, Options, Percent, ReportFormat};
use crate::generate::InvariantPolicy;
use crate::input::Input;
use crate::mcdc::Form;
use crate::progress::Watcher;
use crate::report::{self, Report};
use crate::source::Diagnostic;
use crate::suite::{Job, Log};

#[derive(clap::Args)]
pub(super) struct MeasuringArgs {
    /// Existing object models, as files or folders
    #[arg(long, value_name = "PATH", num_args = 1..)]
    instance: Vec<PathBuf>,
    /// The weakest form of pair that counts [default: masking]
    #[arg(long, value_enum, value_name = "FORM")]
    criterion: Option<Form>,
    /// Which decisions to cover [default: all]
    #[arg(long, value_enum, value_name = "WHICH")]
    decisions: Option<DecisionScope>,
    /// What the other invariants mean for a test [default: prefer]
    #[arg(long, value_enum, value_name = "POLICY")]
    invariants: Option<InvariantPolicy>,
    /// The reports to write, with commas between [default: all]
    #[arg(long, value_enum, value_name = "FORMATS", value_delimiter = ',')]
    report: Vec<ReportFormat>,
    /// Exit with 1 if a smaller share of the conditions is covered, infeasible or justified
    #[arg(long, value_name = "PERCENT", value_parser = number::<Percent>)]
    fail_under: Option<Percent>,
    #[arg(from_global)]
    jobs: Option<NonZeroUsize>,
}

pub(super) fn number<T: TryFrom<f64, Error = &'static str>>(text: &str) -> Result<T, &'static str> {
    T::try_from(text.trim_end_matches('%').parse().unwrap_or(f64::NAN))
}

impl MeasuringArgs {
    /// The settings file's options, with these flags over them.
    pub fn options(&self, input: &Input) -> Options {
        let file = input.config.options();
        Options {
            instances: if self.instance.is_empty() { file.instances } else { self.instance.clone() },
            reports: if self.report.is_empty() { file.reports } else { self.report.clone() },
            criterion: self.criterion.unwrap_or(file.criterion),
            decisions: self.decisions.unwrap_or(file.decisions),
            invariants: self.invariants.unwrap_or(file.invariants),
            jobs: self.jobs.or(file.jobs),
            ..file
        }
    }

    /// Runs a job with a progress bar, and prints its diagnostics.
    pub fn run<T: Send>(
        &self,
        input: &Input,
        options: &Options,
        console: &Console,
        work: impl FnOnce(Job<'_>, &mut Log) -> Result<T, Diagnostic> + Send,
    ) -> Result<T, Abort> {
        let (mut log, watcher) =
            (Log::new(input), Terminal { console, bar: OnceLock::new(), interrupted: Arc::default() });
        let work = || work(Job { input, options, watcher: &watcher }, &mut log);
        // The threads were started before the settings file was read, so another number there needs a new pool.
        let result = if options.jobs == self.jobs { work() } else { crate::threads::on_threads(options.jobs, work)? };
        drop(watcher);
        if let Err(error) = &result {
            log.diagnostics.push(error.clone());
        }
        console.diagnostics(&log.sources, &log.diagnostics);
        result.map_err(|_| Abort::Reported)
    }

    /// Prints the summary and a last line about the output, and applies `--fail-under`.
    pub fn conclude(&self, input: &Input, report: &Report, output: Option<String>, console: &Console) {
        console.status(report::summary_text(report));
        if let Some(line) = output {
            console.status(line);
        }
        let summary = &report.summary;
        let complaint = match self.fail_under.or(input.config.fail_under) {
            Some(Percent(least)) if summary.percent() < least => {
                let message =
                    format!("{} of the conditions are accounted for, but {least}% must be", summary.percent_text());
                Diagnostic::error("gate::fail_under", message)
            }
            // A gate that passed for want of constraints would hide that the OCL was not found.
            Some(Percent(least)) if summary.constraints == 0 && least > 0.0 => {
                Diagnostic::error("gate::fail_under", "there is no constraint to gate on").help(FIND_OCL)
            }
            _ if summary.constraints == 0 => {
                Diagnostic::warning("job::no_constraints", "the model has no constraints").help(FIND_OCL)
            }
            _ => return,
        };
        console.diagnostics(&input.sources, &[complaint]);
    }
}

const FIND_OCL: &str = "if they are in a Complete OCL document, name it with --ocl";

struct Terminal<'a> {
    console: &'a Console,
    bar: OnceLock<ProgressBar>,
    interrupted: Arc<AtomicBool>,
}

impl Watcher for Terminal<'_> {
    fn waiting(&self, folder: &Path) {
        self.console.status(format_args!("waiting for another run to finish with `{}`", folder.display()));
    }

    fn started(&self, decisions: usize) {
        self.bar.get_or_init(|| self.console.progress(decisions, "decisions"));
    }

    fn decided(&self) {
        if let Some(bar) = self.bar.get() {
            bar.inc(1);
        }
    }

    /// From here on a signal only asks to stop; a second one ends the process.
    fn writing(&self) {
        for signal in [SIGINT, SIGTERM] {
            // Failing to register is harmless: a folder that a signal leaves half written is marked as incomplete.
            let _ = signal_hook::flag::register_conditional_default(signal, self.interrupted.clone())
                .and_then(|_| signal_hook::flag::register(signal, self.interrupted.clone()));
        }
    }

    fn is_cancelled(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}
