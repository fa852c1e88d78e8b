//! `ocl-mcdc generate`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use super::measuring::{MeasuringArgs, number};
use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::config::{Format, Options, ScalingFactor};
use crate::generate::Strategy;
use crate::input::Input;
use crate::output::folder::Changes;
use crate::report::counted;
use crate::source::Diagnostic;
use crate::suite::{Job, Log, Suite, embedded_tests};

/// How many reasons `--check` lists.
const MAX_REASONS: usize = 8;

const EXAMPLES: &str = "\
Examples:
  ocl-mcdc generate model.ecore -o tests
  ocl-mcdc generate model.uml --ocl rules.ocl --only 'Order::*' -o tests
  ocl-mcdc generate model.ecore -o tests --instance examples    add only what the examples lack
  ocl-mcdc generate model.ecore -o tests --update               keep the tests that still serve
  ocl-mcdc generate model.uml --embed                           put the tests into the model
  ocl-mcdc generate --check --fail-under 100                    gate a build, with ocl-mcdc.toml";

/// Generate MC/DC tests for the constraints of a model, with a report
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The folder for the tests and reports
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The format of the tests [default: that of the model]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Keep each test in the output folder that still serves
    #[arg(long)]
    update: bool,
    /// Generate all tests anew, although ocl-mcdc.toml sets `update`
    #[arg(long, conflicts_with = "update")]
    no_update: bool,
    /// Write nothing, and exit with 1 if the output folder is out of date
    #[arg(long)]
    check: bool,
    /// Also put the tests into the UML model's own file, in place of earlier ones; `-o` may then be left out
    #[arg(long)]
    embed: bool,
    /// Leave the model as it is, although ocl-mcdc.toml sets `embed`
    #[arg(long, conflicts_with = "embed")]
    no_embed: bool,
    /// Only take embedded tests out of the model, which restores its bytes
    #[arg(long, conflicts_with_all = ["embed", "check", "update"])]
    remove_embedded: bool,
    #[command(flatten)]
    measuring: MeasuringArgs,
    /// The seed of all random choices [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How vectors are chosen and solved [default: auto]
    #[arg(long, value_enum)]
    strategy: Option<Strategy>,
    /// The evaluations to spend on each vector at most [default: the strategy's]
    #[arg(long, value_name = "EVALUATIONS")]
    budget: Option<NonZeroU64>,
    /// The scaling factor of range reduction, for `avmr` and `avmrc`
    #[arg(long, value_name = "FACTOR", value_parser = number::<ScalingFactor>)]
    scaling_factor: Option<ScalingFactor>,
}

impl Args {
    fn options(&self, input: &Input) -> Options {
        let rest = self.measuring.options(input);
        Options {
            format: self.format.or(rest.format),
            update: self.update || (rest.update && !self.no_update),
            seed: self.seed.unwrap_or(rest.seed),
            strategy: self.strategy.unwrap_or(rest.strategy),
            budget: self.budget.map(u64::from).or(rest.budget),
            scaling_factor: self.scaling_factor.map(|factor| factor.0).or(rest.scaling_factor),
            ..rest
        }
    }
}

/// What a run made or found, before it is printed.
struct Generated {
    suite: Suite,
    /// The last line of the summary, about the output folder.
    folder_status: Option<String>,
    /// The errors of `--check`.
    gate_errors: Vec<Diagnostic>,
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let input = args.model.load(console)?;
    let (options, model) = (args.options(&input), input.loaded.model_file.display());
    if args.remove_embedded {
        let had_tests = console.located(input.remove_embedded(), &input.sources)?;
        let holds = if had_tests { "no longer holds" } else { "holds no" };
        console.status(format_args!("`{model}` {holds} embedded tests"));
        return Ok(CommandStatus::Passed);
    }
    let folder = args.output.clone().or_else(|| input.config.output());
    let embeds = args.embed || (input.config.embed && !args.no_embed);
    if embeds {
        console.located(input.embedding_host(), &input.sources)?;
    } else if folder.is_none() {
        let error = Diagnostic::error("cli::no_output", "no output folder is given");
        return Err(error.help("add `-o DIR`, or `output` to ocl-mcdc.toml").into());
    }
    let Generated { suite, folder_status, mut gate_errors } =
        args.measuring.run(&input, &options, console, |job, log| match &folder {
            Some(folder) if args.check => check_folder(job, folder, log),
            Some(folder) => write_folder(job, folder, log),
            None => Ok(Generated { suite: job.without_folder(log)?, folder_status: None, gate_errors: Vec::new() }),
        })?;
    args.measuring.conclude(&input, &suite.report, folder_status, console);
    if embeds {
        let tests = embedded_tests(input.spec(), &suite);
        if !args.check {
            let has_changed = console.located(input.embed(&tests), &input.sources)?;
            let place = if has_changed { "embedded in" } else { "already in" };
            console.status(format_args!("{} {place} `{model}`", counted(suite.report.summary.tests, "test")));
        } else if console.located(input.has_embedded(&tests), &input.sources)? {
            console.status(format_args!("the tests in `{model}` are up to date"));
        } else {
            let error = Diagnostic::error("gate::out_of_date", format!("the tests in `{model}` are out of date"));
            gate_errors.push(error.help("run the same command without --check"));
        }
    }
    console.diagnostics(&input.sources, &gate_errors);
    Ok(CommandStatus::Passed)
}

fn write_folder(job: Job<'_>, folder: &Path, log: &mut Log) -> Result<Generated, Diagnostic> {
    let (suite, Changes { written, unchanged, removed }) = job.generate(folder, log)?;
    let (own, supplied) = suite.count_tests();
    let mut status = format!("{} in `{}`", counted(own, "test"), folder.display());
    if supplied > 0 {
        status += &format!(", and {supplied} among your instances");
    }
    status += &format!(": {} written", counted(written, "file"));
    for (count, what) in [(unchanged, "unchanged"), (removed, "removed")] {
        if count > 0 {
            status += &format!(", {count} {what}");
        }
    }
    Ok(Generated { suite, folder_status: Some(status), gate_errors: Vec::new() })
}

fn check_folder(job: Job<'_>, folder: &Path, log: &mut Log) -> Result<Generated, Diagnostic> {
    let (suite, mut reasons) = job.check(folder, log)?;
    if reasons.is_empty() {
        let status = format!("`{}` is up to date", folder.display());
        return Ok(Generated { suite, folder_status: Some(status), gate_errors: Vec::new() });
    }
    if reasons.len() > MAX_REASONS {
        let more = reasons.split_off(MAX_REASONS - 1).len();
        reasons.push(format!("and {more} more"));
    }
    let message = format!("`{}` is out of date:\n{}", folder.display(), reasons.join("\n"));
    let help = "run the same command with --update in place of --check";
    let error = Diagnostic::error("gate::out_of_date", message).help(help);
    Ok(Generated { suite, folder_status: None, gate_errors: vec![error] })
}
