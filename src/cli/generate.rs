//! `ocl-mcdc generate`.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use super::measuring::{MeasuringArgs, number};
use super::{Abort, Console, ModelArgs, Outcome, Verdict};
use crate::config::Format;
use crate::config::Options;
use crate::config::ScalingFactor;
use crate::generate::Strategy;
use crate::input::Input;
use crate::output::Changes;
use crate::report::counted;
use crate::source::Diagnostic;
use crate::suite::embedded_tests;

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

pub(super) fn run(args: Args, console: &Console) -> Outcome {
    let input = args.model.load(console)?;
    let (options, measuring, model) = (args.options(&input), &args.measuring, input.loaded.model_file.display());
    if args.remove_embedded {
        let outcome = if located(input.remove_embedded(), &input, console)? { "no longer holds" } else { "holds no" };
        console.status(format_args!("`{model}` {outcome} embedded tests"));
        return Ok(Verdict::Passed);
    }
    let folder = args.output.clone().or_else(|| input.config.output());
    let embeds = args.embed || (input.config.embed && !args.no_embed);
    if embeds {
        located(input.embedding_host(), &input, console)?;
    } else if folder.is_none() {
        let error = Diagnostic::error("cli::no_output", "no output folder is given");
        return Err(error.help("add `-o DIR`, or `output` to ocl-mcdc.toml").into());
    }
    let (suite, verdict, mut faults) = measuring.run(&input, &options, console, |job, log| match &folder {
        Some(folder) if args.check => job.check(folder, log).map(|(suite, reasons)| {
            let verdict = reasons.is_empty().then(|| format!("`{}` is up to date", folder.display()));
            (suite, verdict, Vec::from_iter(out_of_date(folder, reasons)))
        }),
        Some(folder) => job.generate(folder, log).map(|(suite, changes)| {
            let (own, supplied) = suite.count_tests();
            let others = if supplied > 0 { format!(", and {supplied} among your instances") } else { String::new() };
            let tests = format!("{} in `{}`{others}", counted(own, "test"), folder.display());
            (suite, Some(format!("{tests}: {}", changed(changes))), Vec::new())
        }),
        None => Ok((job.without_folder(log)?, None, Vec::new())),
    })?;
    measuring.conclude(&input, &suite.report, verdict, console);
    if embeds && args.check {
        if located(input.has_embedded(&embedded_tests(input.spec(), &suite)), &input, console)? {
            console.status(format_args!("the tests in `{model}` are up to date"));
        } else {
            let error = Diagnostic::error("gate::out_of_date", format!("the tests in `{model}` are out of date"));
            faults.push(error.help("run the same command without --check"));
        }
    } else if embeds {
        let outcome = if located(input.embed(&embedded_tests(input.spec(), &suite)), &input, console)? {
            "embedded in"
        } else {
            "already in"
        };
        console.status(format_args!("{} {outcome} `{model}`", counted(suite.report.summary.tests, "test")));
    }
    console.diagnostics(&input.sources, &faults);
    Ok(Verdict::Passed)
}

/// Shows an error with its place in the model.
fn located<T>(result: Result<T, Diagnostic>, input: &Input, console: &Console) -> Result<T, Abort> {
    result.map_err(|error| {
        console.diagnostics(&input.sources, &[error]);
        Abort::Reported
    })
}

fn changed(Changes { written, unchanged, removed }: Changes) -> String {
    let others = [(unchanged, "unchanged"), (removed, "removed")].into_iter().filter(|&(count, _)| count > 0);
    others
        .fold(format!("{} written", counted(written, "file")), |text, (count, what)| format!("{text}, {count} {what}"))
}

fn out_of_date(folder: &Path, mut reasons: Vec<String>) -> Option<Diagnostic> {
    if reasons.len() > MAX_REASONS {
        let more = reasons.split_off(MAX_REASONS - 1).len();
        reasons.push(format!("and {more} more"));
    }
    let message = format!("`{}` is out of date:\n{}", folder.display(), reasons.join("\n"));
    let help = "run the same command with --update in place of --check";
    (!reasons.is_empty()).then(|| Diagnostic::error("gate::out_of_date", message).help(help))
}
