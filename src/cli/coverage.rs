//! `ocl-mcdc coverage`.

use std::path::PathBuf;

use super::measuring::MeasuringArgs;
use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::source::Diagnostic;

const EXAMPLES: &str = "\
Examples:
  ocl-mcdc coverage model.ecore --instance a.xmi b.xmi
  ocl-mcdc coverage model.ecore --instance examples -o coverage --fail-under 90";

/// Measure the MC/DC that existing object models reach
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The folder for the reports; without it only the summary is printed
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    measuring: MeasuringArgs,
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let input = args.model.load(console)?;
    let (options, folder) = (args.measuring.options(&input), args.output.as_deref());
    if options.instances.is_empty() {
        let help = "add `--instance PATH`, or `instance` to ocl-mcdc.toml";
        return Err(Diagnostic::error("cli::no_instance", "there is no object model to measure").help(help).into());
    }
    let suite = args.measuring.run(&input, &options, console, |job, log| job.measure(folder, log))?;
    let summary = &suite.report.summary;
    let last_line = if let Some(folder) = folder {
        Some(format!("the reports are in `{}`", folder.display()))
    } else if summary.accounted_for() < summary.conditions {
        Some("`-o DIR` writes reports that name the missing vectors of every condition".to_owned())
    } else {
        None
    };
    args.measuring.conclude(&input, &suite.report, last_line, console);
    Ok(CommandStatus::Passed)
}
