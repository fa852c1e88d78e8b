//! `ocl-mcdc experiment`.

use std::path::PathBuf;
use std::sync::OnceLock;

use indicatif::ProgressBar;

use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::generate::Strategy;
use crate::paper::experiment::{self, Design};
use crate::paper::{search, within_limit};
use crate::progress::Watcher;
use crate::report;

/// Compare the strategies on each constraint of two or more conditions, as the paper does
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ocl-mcdc experiment model.ecore --runs 30 -o results")]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The folder for runs.csv, comparisons.csv and experiment.html
    #[arg(long, short, value_name = "DIR", default_value = "mcdc-experiment")]
    output: PathBuf,
    /// Runs of each strategy on each constraint
    #[arg(long, value_name = "N", default_value_t = experiment::RUNS, value_parser = clap::value_parser!(u32).range(1..=i64::from(experiment::MAX_RUNS)))]
    runs: u32,
    /// Fitness evaluations for each vector
    #[arg(long, value_name = "EVALUATIONS", default_value_t = search::BUDGET, value_parser = clap::value_parser!(u64).range(1..))]
    budget: u64,
    /// The strategies to compare; repeatable
    #[arg(long, value_enum, value_delimiter = ',', default_value = "auto,avmrc,avmc,avmr,avmo,rs")]
    strategy: Vec<Strategy>,
    #[command(flatten)]
    draws: super::plan::RangeArgs,
}

struct RunBar<'a> {
    console: &'a Console,
    bar: OnceLock<ProgressBar>,
}

impl Watcher for RunBar<'_> {
    fn started(&self, runs: usize) {
        self.bar.get_or_init(|| self.console.progress(runs, "runs"));
    }

    fn decided(&self) {
        if let Some(bar) = self.bar.get() {
            bar.inc(1);
        }
    }
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let input = args.model.load(console)?;
    let (selected, too_large) = within_limit(&input);
    console.diagnostics(&input.sources, &too_large);
    let (seed, scaling_factor) = args.draws.resolve(&input);
    let design = Design { strategies: args.strategy, runs: args.runs, budget: args.budget, seed, scaling_factor };
    let bar = RunBar { console, bar: OnceLock::new() };
    let results = experiment::run(input.spec(), &selected, design, &bar)?;
    drop(bar);
    console.print(report::printable(&results.text()));
    for (name, content) in results.files() {
        crate::output::write_file(&args.output.join(name), content.as_bytes(), &input.sources)?;
    }
    console.status(format_args!("\nwrote the runs, the comparisons and the box plots to {}", args.output.display()));
    Ok(CommandStatus::Passed)
}
