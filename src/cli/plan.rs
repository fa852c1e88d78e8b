//! `ocl-mcdc plan`.

use std::path::PathBuf;

use super::measuring::number;
use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::config::ScalingFactor;
use crate::mcdc::Decisions;
use crate::paper::{search, within_limit};
use crate::report;

/// Print each constraint's pair table, minimal set of vectors, reformulated constraints and reduced ranges
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ocl-mcdc plan model.ecore --only 'GCS::C1'\n  ocl-mcdc plan model.ecore -o vectors.ocl"
)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// Write the reformulated constraints to this Complete OCL document instead
    #[arg(long, short, value_name = "FILE.ocl")]
    output: Option<PathBuf>,
    #[command(flatten)]
    draws: RangeArgs,
}

#[derive(clap::Args)]
pub(super) struct RangeArgs {
    /// The seed of every random choice [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The scaling factor of range reduction [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = number::<ScalingFactor>)]
    scaling_factor: Option<ScalingFactor>,
}

impl RangeArgs {
    /// The seed and the scaling factor: from the flags, or else from the project's settings.
    pub fn resolve(&self, input: &crate::input::Input) -> (u64, f64) {
        let options = input.config.options();
        let scaling_factor = self.scaling_factor.map(|factor| factor.0).or(options.scaling_factor);
        (self.seed.unwrap_or(options.seed), scaling_factor.unwrap_or(search::SCALING_FACTOR))
    }
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let input = args.model.load(console)?;
    let (selected, too_large) = within_limit(&input);
    console.diagnostics(&input.sources, &too_large);
    let roots = Decisions::find(input.spec(), &selected, false);
    let constraints = report::counted(roots.ids().count(), "constraint");
    if let Some(path) = args.output {
        crate::output::write_file(
            &path,
            crate::paper::plan_document(&input, &roots, &path).as_bytes(),
            &input.sources,
        )?;
        console.status(format_args!("wrote the vectors of {constraints} to {}", path.display()));
        return Ok(CommandStatus::Passed);
    }
    let (seed, scaling_factor) = args.draws.resolve(&input);
    for id in roots.ids() {
        let text = crate::paper::plan_text(input.spec(), &roots[id], seed, scaling_factor);
        console.print(report::printable(&text) + "\n");
    }
    console.status(format_args!("planned {constraints}"));
    Ok(CommandStatus::Passed)
}
