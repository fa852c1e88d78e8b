//! Standard output and standard error, as the global flags want them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::Abort;
use crate::config::Denied;
use crate::report::{self, Message};
use crate::source::{Diagnostic, Severity, Sources};

/// How many warnings or notes of one kind a person is shown, so that they do not bury the errors.
const SHOWN_OF_A_KIND: usize = 3;

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(super) struct ConsoleArgs {
    /// How to print diagnostics; `json` and `sarif` go to standard output
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    /// Print no progress, summary or warnings
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Say why searches and proofs fail; twice also shows each plan and conflict
    #[arg(long, short, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Exit with 1 if there is a warning
    #[arg(long, global = true, value_enum, value_name = "WHAT")]
    deny: Option<Denied>,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum MessageFormat {
    #[default]
    Human,
    Json,
    Sarif,
}

pub(super) struct Console {
    args: ConsoleArgs,
    is_exhaustive: bool,
    is_tracing: AtomicBool,
    denies_warnings: AtomicBool,
    saw_warning: AtomicBool,
    saw_error: AtomicBool,
    /// SARIF is one document, so its messages wait for the end.
    held: Mutex<Vec<Message>>,
    print_error: OnceLock<io::Error>,
}

impl Console {
    /// An exhaustive console also prints warnings that repeat.
    pub fn new(args: ConsoleArgs, is_exhaustive: bool) -> Self {
        Self {
            is_exhaustive,
            is_tracing: false.into(),
            denies_warnings: args.deny.is_some().into(),
            args,
            saw_warning: false.into(),
            saw_error: false.into(),
            held: Mutex::default(),
            print_error: OnceLock::new(),
        }
    }

    pub fn deny_warnings(&self) {
        self.denies_warnings.store(true, Ordering::Relaxed);
    }

    /// Prints what the command was asked for, and a newline, on standard output.
    pub fn print(&self, text: impl Display) {
        if let Err(error) = io::stdout().lock().write_all(format!("{text}\n").as_bytes())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.print_error.get_or_init(|| error);
        }
    }

    pub fn start_tracing(&self) -> Result<(), Diagnostic> {
        self.is_tracing.store(super::trace::start(self.args.verbose)?, Ordering::Relaxed);
        Ok(())
    }

    /// Tells a person what was done. Silent under `--quiet`, and kept off standard output when a machine reads that.
    pub fn status(&self, text: impl Display) {
        match self.args.message_format {
            _ if self.args.quiet => {}
            MessageFormat::Human => self.print(text),
            MessageFormat::Json | MessageFormat::Sarif => print_aside(text),
        }
    }

    /// Prints diagnostics. An error among them makes the exit code 1 at least.
    pub fn diagnostics(&self, sources: &Sources, diagnostics: &[Diagnostic]) {
        let shows_warnings = !self.args.quiet || self.denies_warnings.load(Ordering::Relaxed);
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for diagnostic in diagnostics {
            match diagnostic.severity {
                Severity::Error => self.saw_error.store(true, Ordering::Relaxed),
                Severity::Warning => self.saw_warning.store(true, Ordering::Relaxed),
                Severity::Note => {}
            }
            match self.args.message_format {
                MessageFormat::Human => {
                    let mut is_shown = diagnostic.severity == Severity::Error || shows_warnings;
                    if is_shown && diagnostic.severity != Severity::Error && !self.is_exhaustive {
                        let count = counts.entry(diagnostic.code).or_default();
                        *count += 1;
                        is_shown = *count <= SHOWN_OF_A_KIND;
                    }
                    if is_shown {
                        print_aside(report::render_diagnostic(diagnostic, sources, wants_colour(&io::stderr())));
                    }
                }
                MessageFormat::Json => self.print(serde_json::json!(Message::new(diagnostic, sources))),
                MessageFormat::Sarif => {
                    self.held.lock().unwrap_or_else(PoisonError::into_inner).push(Message::new(diagnostic, sources));
                }
            }
        }
        for (code, count) in counts.into_iter().filter(|&(_, count)| count > SHOWN_OF_A_KIND) {
            let more = count - SHOWN_OF_A_KIND;
            print_aside(format_args!("{more} more of the kind `{code}`: `--message-format json` lists all\n"));
        }
    }

    /// Prints the error of a result with its place in the sources, which `?` alone would not show.
    pub fn located<T>(&self, result: Result<T, Diagnostic>, sources: &Sources) -> Result<T, Abort> {
        match result {
            Ok(value) => Ok(value),
            Err(error) => {
                self.diagnostics(sources, &[error]);
                Err(Abort::Reported)
            }
        }
    }

    /// A bar on standard error that clears itself when dropped. Hidden when piped, traced or under `--quiet`.
    pub fn progress(&self, length: usize, unit: &'static str) -> ProgressBar {
        if self.args.quiet || self.is_tracing.load(Ordering::Relaxed) || !io::stderr().is_terminal() {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {prefix} {elapsed} {wide_msg}")
            .map_or_else(|_| ProgressStyle::default_bar(), |style| style.progress_chars("=> "));
        let bar = ProgressBar::new(length as u64).with_style(style).with_prefix(unit);
        bar.enable_steady_tick(Duration::from_millis(200));
        bar.with_finish(ProgressFinish::AndClear)
    }

    /// Whether an error, or a warning that is denied, was among the diagnostics.
    pub fn saw_failure(&self) -> bool {
        self.saw_error.load(Ordering::Relaxed) || self.saw_denied_warning()
    }

    fn saw_denied_warning(&self) -> bool {
        self.denies_warnings.load(Ordering::Relaxed) && self.saw_warning.load(Ordering::Relaxed)
    }

    /// Prints what was held back. False if standard output could not be written.
    pub fn finish(&self) -> bool {
        if self.args.message_format == MessageFormat::Sarif {
            self.print(format_args!("{:#}", report::sarif(&self.held.lock().unwrap_or_else(PoisonError::into_inner))));
        }
        if self.saw_denied_warning() {
            print_aside("error: there are warnings, and warnings are denied");
        }
        let Some(error) = self.print_error.get() else { return true };
        print_aside(format_args!("error: cannot print: {error}"));
        false
    }
}

fn print_aside(text: impl Display) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = io::stderr().lock().write_all(format!("{text}\n").as_bytes());
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || (stream.is_terminal() && !is_dumb))
}
