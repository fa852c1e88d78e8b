//! `ocl-mcdc convert`.

use std::path::PathBuf;

use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::output::{Destination, convert};

const EXAMPLES: &str = "\
Examples:
  ocl-mcdc convert model.uml -o model.ecore
  ocl-mcdc convert model.ecore --ocl rules.ocl -o model.use";

/// Write a class model and its constraints as Ecore, UML or USE
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The file to write; its extension (.ecore, .uml or .use) picks the notation
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let target = convert::notation_for(&args.output)?;
    let input = args.model.load(console)?;
    let result = convert::convert(&input, target, &args.output, Destination::Disk)?;
    console.diagnostics(&input.sources, &result.losses);
    console.diagnostics(&result.read_back_sources, &result.read_back);
    console.status(format_args!("wrote {}", args.output.display()));
    Ok(CommandStatus::Passed)
}
