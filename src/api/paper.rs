//! The published method: the plan of a constraint, and the experiment that compares the strategies.

use std::num::NonZeroUsize;
use std::path::Path;

use super::{Error, Model, messages, on_one_thread, on_threads};
use crate::config::{Options, ScalingFactor};
use crate::generate::Strategy;
use crate::mcdc::Decisions;
use crate::output::OutputFile;
use crate::paper::experiment::{self, Design, MAX_RUNS};
use crate::paper::{plan_document, plan_text, search, within_limit};
use crate::progress::{Monitor, MonitoredRun};
use crate::report::Message;
use crate::source::Diagnostic;

/// The result of [`Model::plan`] or [`Model::plan_document`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The plans of the selected constraints.
    pub text: String,
    /// An error for each constraint that is too large, and so left out.
    pub messages: Vec<Message>,
}

/// The design of an experiment. The defaults are those of the command line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExperimentOptions {
    /// The strategies to compare; at least one.
    pub strategies: Vec<Strategy>,
    /// Runs of each strategy on each constraint, from 1 to 1,000,000.
    pub runs: u32,
    /// Fitness evaluations for each vector; at least 1.
    pub budget: u64,
    /// The seed of all random choices.
    pub seed: u64,
    /// The scaling factor of range reduction; above 0.
    pub scaling_factor: f64,
    /// How many threads to use; `None` is one for each core. Only the measured times depend on it.
    pub jobs: Option<NonZeroUsize>,
    /// Reports the progress of the experiment, and can cancel it.
    pub monitor: Option<Monitor>,
}

impl Default for ExperimentOptions {
    fn default() -> Self {
        Self {
            strategies: vec![
                Strategy::Auto,
                Strategy::Avmrc,
                Strategy::Avmc,
                Strategy::Avmr,
                Strategy::Avmo,
                Strategy::Rs,
            ],
            runs: experiment::RUNS,
            budget: search::BUDGET,
            seed: 0,
            scaling_factor: search::SCALING_FACTOR,
            jobs: None,
            monitor: None,
        }
    }
}

/// The result of [`Model::experiment`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Experiment {
    /// The tables, for people.
    pub text: String,
    /// `runs.csv`, `comparisons.csv` and `experiment.html`.
    pub files: Vec<OutputFile>,
    /// An error for each constraint that is too large, and so left out.
    pub messages: Vec<Message>,
}

impl Model {
    /// Describes, for people, each constraint's pair table, minimal set of vectors, reformulated constraints and
    /// reduced ranges. Of the options, only the seed and the scaling factor matter.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Options};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// assert!(model.plan(&Options::default())?.text.starts_with("Aircraft::flapSpeed: "));
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn plan(&self, options: &Options) -> Result<Plan, Error> {
        let scaling_factor = options.scaling_factor.unwrap_or(search::SCALING_FACTOR);
        self.check_scaling_factor(scaling_factor)?;
        self.plan_with(|roots| {
            let plans = roots.ids().map(|id| plan_text(self.input.spec(), &roots[id], options.seed, scaling_factor));
            plans.collect::<Vec<_>>().join("\n\n")
        })
    }

    /// Gives a Complete OCL document with one constraint for each MC/DC vector, and writes nothing. Its import of the
    /// model is relative to `file`.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let document = model.plan_document("testdata/aircraft/vectors.ocl")?.text;
    /// assert!(document.contains("import 'aircraft.ecore'"));
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn plan_document(&self, file: impl AsRef<Path>) -> Result<Plan, Error> {
        let file = file.as_ref();
        self.plan_with(|roots| plan_document(&self.input, roots, file))
    }

    /// Compares the strategies on each constraint of two or more conditions, and writes nothing.
    ///
    /// ```
    /// use ocl_mcdc::{ExperimentOptions, LoadOptions, Model, Strategy};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let mut options = ExperimentOptions::default();
    /// options.strategies = vec![Strategy::Avmo, Strategy::Rs];
    /// (options.runs, options.budget) = (2, 50);
    /// let experiment = model.experiment(&options)?;
    /// assert!(experiment.files[0].text().contains("Aircraft::flapSpeed"));
    /// # Ok::<(), ocl_mcdc::Error>(())
    /// ```
    pub fn experiment(&self, options: &ExperimentOptions) -> Result<Experiment, Error> {
        let ExperimentOptions { ref strategies, runs, budget, seed, scaling_factor, jobs, ref monitor } = *options;
        self.check_scaling_factor(scaling_factor)?;
        if strategies.is_empty() || budget == 0 || !(1..=MAX_RUNS).contains(&runs) {
            let message = format!("an experiment needs a strategy, a budget above 0, and from 1 to {MAX_RUNS} runs");
            return Err(self.error(Diagnostic::error("config::invalid", message)));
        }
        let design = Design { strategies: strategies.clone(), runs, budget, seed, scaling_factor };
        let watcher = MonitoredRun::new(monitor.as_ref(), 0);
        on_threads(jobs, || {
            let (selected, mut diagnostics) = within_limit(&self.input);
            match experiment::run(self.input.spec(), &selected, design, &watcher) {
                Ok(results) => {
                    let files = results.files().map(|(name, text)| OutputFile::at(Path::new(name), text.into_bytes()));
                    let messages = messages(&diagnostics, &self.input.sources);
                    Ok(Experiment { text: results.text(), files: files.into(), messages })
                }
                Err(error) => {
                    diagnostics.push(error);
                    Err(Error::new(&diagnostics, &self.input.sources))
                }
            }
        })
    }

    fn plan_with(&self, describe: impl FnOnce(&Decisions<'_>) -> String + Send) -> Result<Plan, Error> {
        on_one_thread(|| {
            let (selected, too_large) = within_limit(&self.input);
            let text = describe(&Decisions::find(self.input.spec(), &selected, false));
            Ok(Plan { text, messages: messages(&too_large, &self.input.sources) })
        })
    }

    fn check_scaling_factor(&self, factor: f64) -> Result<(), Error> {
        if let Err(expected) = ScalingFactor::try_from(factor) {
            let message = format!("the scaling factor is {factor}: {expected}");
            return Err(self.error(Diagnostic::error("config::invalid", message)));
        }
        Ok(())
    }
}
