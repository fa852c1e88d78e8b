//! The command line: one file per subcommand. The only place that prints or picks an exit code.

mod check;
mod completions;
mod console;
mod convert;
mod coverage;
mod eval;
mod experiment;
mod generate;
mod init;
mod input;
mod instantiate;
mod measuring;
mod plan;
mod trace;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::source::{Diagnostic, Sources};
use console::{Console, ConsoleArgs};
use input::ModelArgs;

const EXAMPLES: &str = "\
Examples:
  ocl-mcdc generate model.ecore -o tests
  ocl-mcdc check model.uml --ocl rules.ocl
  ocl-mcdc coverage model.ecore --instance examples --fail-under 90

Exit codes:
  0  done
  1  done, but a constraint has an error, an instance is not valid or a gate failed
  2  nothing could be done";

/// MC/DC test data for the OCL constraints of Ecore, UML and USE class models.
#[derive(Parser)]
#[command(name = "ocl-mcdc", version, after_help = EXAMPLES, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: ConsoleArgs,
    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, short, global = true, value_name = "N", help_heading = "Global options")]
    jobs: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Args),
    Coverage(coverage::Args),
    Eval(eval::Args),
    Check(check::Args),
    Plan(plan::Args),
    Experiment(experiment::Args),
    Instantiate(instantiate::Args),
    Convert(convert::Args),
    Init(init::Args),
    Completions(completions::Args),
}

impl Command {
    fn run(self, console: &Console) -> CommandResult {
        console.start_tracing()?;
        match self {
            Self::Generate(args) => generate::run(args, console),
            Self::Coverage(args) => coverage::run(args, console),
            Self::Eval(args) => eval::run(args, console),
            Self::Check(args) => check::run(args, console),
            Self::Plan(args) => plan::run(args, console),
            Self::Experiment(args) => experiment::run(args, console),
            Self::Instantiate(args) => instantiate::run(args, console),
            Self::Convert(args) => convert::run(args, console),
            Self::Init(args) => init::run(args, console),
            Self::Completions(args) => completions::run(args, console),
        }
    }
}

/// How a subcommand that did its work ended. Printing an error diagnostic turns `Passed` into `Failed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum CommandStatus {
    /// Exit code 0.
    Passed,
    /// Exit code 1.
    Failed,
}

/// Nothing could be done: exit code 2. `?` makes one from a diagnostic, which must not point into a file.
enum Abort {
    /// The reason has been printed.
    Reported,
    Because(Box<Diagnostic>),
}

impl From<Diagnostic> for Abort {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Because(Box::new(diagnostic))
    }
}

type CommandResult = Result<CommandStatus, Abort>;

/// Runs the `ocl-mcdc` command on the arguments of this process. It is there for the binary, and no part of the API.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let Cli { command, console, jobs } = Cli::parse();
    let console = Console::new(console, matches!(command, Command::Check(_) | Command::Convert(_)));
    let result = crate::threads::on_threads(jobs, || command.run(&console)).unwrap_or_else(|error| Err(error.into()));
    if let Err(Abort::Because(diagnostic)) = &result {
        console.diagnostics(&Sources::default(), std::slice::from_ref(diagnostic));
    }
    let printed = console.finish();
    ExitCode::from(match result {
        Ok(CommandStatus::Passed) if printed && !console.saw_failure() => 0,
        Ok(_) if printed => 1,
        _ => 2,
    })
}
