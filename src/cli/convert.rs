//! `ocl-mcdc convert`.

use std::path::PathBuf;

use super::{Console, ModelArgs, Outcome, Verdict};
use crate::output::convert;
use crate::source::Sources;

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

pub(super) fn run(args: Args, console: &Console) -> Outcome {
    let target = convert::notation_for(&args.output)?;
    let input = args.model.load(console)?;
    console.diagnostics(&input.sources, &convert::convert(&input, target, &args.output)?);
    let mut written = Sources::default();
    let faults = convert::read_back(&args.output, &mut written);
    console.diagnostics(&written, &faults);
    console.status(format_args!("wrote {}", args.output.display()));
    Ok(Verdict::Passed)
}
