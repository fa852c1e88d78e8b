//! Progress and cancellation.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, channel};

use ocl_mcdc::{ExperimentOptions, InstantiateOptions, Monitor, Options, Progress};

use crate::models::aircraft;

/// A monitor that records each step, and cancels once `limit` are done.
fn recorder(limit: usize) -> (Option<Monitor>, Receiver<Progress>) {
    let (sender, steps) = channel();
    let monitor = Monitor::with_callback(move |progress| {
        sender.send(progress).unwrap();
        if progress.done < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    (Some(monitor), steps)
}

#[test]
fn each_decision_is_reported_in_order_and_the_result_is_the_same() {
    let (model, mut options) = (aircraft(), Options::default());
    let unmonitored = model.generate_in_memory(&options).unwrap();
    let (monitor, steps) = recorder(usize::MAX);
    options.monitor = monitor;
    assert_eq!(model.generate_in_memory(&options).unwrap(), unmonitored);

    let total: usize = unmonitored.report.constraints.iter().map(|it| it.decisions.len()).sum();
    let steps = Vec::from_iter(steps.try_iter().map(|step| (step.done, step.total)));
    assert_eq!(steps, Vec::from_iter((0..=total).map(|done| (done, total))));
}

#[test]
fn a_run_that_is_cancelled_on_the_way_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (mut options, (monitor, _steps)) = (Options::default(), recorder(1));
    options.monitor = monitor;
    assert!(aircraft().generate(folder.path().join("tests"), &options).unwrap_err().is_cancelled());
    assert!(!folder.path().join("tests").exists());
}

#[test]
fn a_clone_cancels_from_another_thread() {
    let monitor = Monitor::new();
    let mut options = Options::default();
    options.monitor = Some(monitor.clone());
    assert_eq!(options.monitor.as_ref(), Some(&monitor));
    assert_ne!(monitor, Monitor::new());

    std::thread::spawn(move || monitor.cancel()).join().unwrap();
    assert!(aircraft().measure(None, &options).unwrap_err().is_cancelled());
}

#[test]
fn instantiating_stops_at_the_step_that_cancels_it() {
    let folder = tempfile::tempdir().unwrap();
    let (mut options, (monitor, steps)) = (InstantiateOptions::default(), recorder(30));
    options.objects = 1_000_000;
    options.monitor = monitor;
    assert!(aircraft().instantiate(folder.path().join("fleet.xmi"), &options).unwrap_err().is_cancelled());
    assert!(!folder.path().join("fleet.xmi").exists());

    let late = Vec::from_iter(steps.try_iter().filter(|step| step.done >= 30).map(|step| step.total));
    assert_eq!(late, [1_000_000]);
}

#[test]
fn a_cancelled_experiment_starts_no_more_runs() {
    let (mut options, (monitor, steps)) = (ExperimentOptions::default(), recorder(3));
    options.jobs = std::num::NonZeroUsize::new(1);
    options.monitor = monitor;
    assert!(aircraft().experiment(&options).unwrap_err().is_cancelled());
    assert_eq!(Vec::from_iter(steps.try_iter().map(|step| step.done)), [0, 1, 2, 3]);
}
