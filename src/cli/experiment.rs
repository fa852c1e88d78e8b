//! `ocl-mcdc experiment`.

use std::path::PathBuf;

use super::{Console, ModelArgs, Outcome, Verdict};
use crate::generate::Strategy;
use crate::paper::experiment::{self, Design};
use crate::paper::search;
use crate::report;
use crate::source::Diagnostic;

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
    #[arg(long, value_name = "N", default_value_t = experiment::RUNS, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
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

pub(super) fn run(args: Args, console: &Console) -> Outcome {
    let input = args.model.load(console)?;
    let subjects = experiment::subjects(input.spec(), &super::plan::within_limit(&input, console));
    if subjects.ids().next().is_none() {
        let error = Diagnostic::error("experiment::no_subject", "no constraint has two or more conditions");
        return Err(error
            .help("the experiment compares strategies on constraints with `and`, `or`, `xor` or `implies`")
            .into());
    }
    let mut strategies = args.strategy;
    let mut seen = rustc_hash::FxHashSet::default();
    strategies.retain(|&strategy| seen.insert(strategy));
    let progress = console.progress(subjects.ids().count() * strategies.len() * args.runs as usize, "runs");
    let (seed, scaling_factor) = args.draws.resolve(&input);
    let design = Design { strategies, runs: args.runs, budget: args.budget, seed, scaling_factor };
    let results = experiment::run(&subjects, design, &|| progress.inc(1));
    drop(progress);
    console.print(report::printable(&results.text()));
    for (name, content) in results.files() {
        crate::output::write_file(&args.output.join(name), content.as_bytes(), &input.sources)?;
    }
    console.status(format_args!("\nwrote the runs, the comparisons and the box plots to {}", args.output.display()));
    Ok(Verdict::Passed)
}
