//! How a run tells its caller of its progress, and learns that it should stop.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::source::Diagnostic;

/// Is told how far a job has come, and can ask it to stop.
pub(crate) trait Watcher: Sync {
    /// Another run holds the output folder, and this one waits for it.
    fn waiting(&self, _folder: &Path) {}
    /// Work starts on this many decisions, or on this many runs of an experiment.
    fn started(&self, _decisions: usize) {}
    /// One more of them is finished.
    fn decided(&self) {}
    /// The large object model now has this many objects. The number falls when objects are taken back.
    fn built(&self, _objects: usize) {}
    /// The output folder is about to change. Until now the process could be killed without harm to it.
    fn writing(&self) {}
    /// Polled between searches, and once more before the earlier output is replaced.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Watcher for () {}

/// The error with which a cancelled run ends, or `Ok` if it is to go on.
pub(crate) fn stop_if_cancelled(watcher: &dyn Watcher) -> Result<(), Diagnostic> {
    if watcher.is_cancelled() {
        return Err(Diagnostic::error("job::interrupted", "interrupted").help("the earlier output is as it was"));
    }
    Ok(())
}

/// How far a run has come: in decisions when generating or measuring, in objects when instantiating, and in runs of a
/// strategy in an experiment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many are finished. A count of objects can fall, as objects that break a rule are taken back.
    pub done: usize,
    /// How many there are to do. It is never less than `done`.
    pub total: usize,
}

/// Reports the progress of a run, and cancels it. Put one into the options of the run.
///
/// Clones share one state, so a clone can cancel the run from another thread. Two monitors are equal if one is a clone
/// of the other. A cancelled run ends with the error `job::interrupted` and changes no file.
///
/// ```
/// use std::ops::ControlFlow;
/// use ocl_mcdc::{LoadOptions, Model, Monitor, Options};
///
/// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
/// let mut options = Options::default();
/// options.monitor = Some(Monitor::with_callback(|progress| {
///     if progress.done < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// }));
/// let error = model.generate_in_memory(&options).unwrap_err();
/// assert!(error.is_cancelled());
/// # Ok::<(), ocl_mcdc::Error>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Monitor {
    shared: Arc<Shared>,
}

type Callback = Box<dyn FnMut(Progress) -> ControlFlow<()> + Send>;

#[derive(Default)]
struct Shared {
    is_cancelled: AtomicBool,
    callback: Option<Mutex<Callback>>,
}

impl Monitor {
    /// A monitor that only serves to cancel.
    pub fn new() -> Self {
        Self::default()
    }

    /// A monitor that calls back at each step of a run. Returning `Break` cancels the run.
    ///
    /// The calls come from the run's own threads, one at a time, and the run waits for each.
    pub fn with_callback(callback: impl FnMut(Progress) -> ControlFlow<()> + Send + 'static) -> Self {
        let callback: Callback = Box::new(callback);
        Self { shared: Arc::new(Shared { is_cancelled: false.into(), callback: Some(Mutex::new(callback)) }) }
    }

    /// Asks every run that has this monitor to stop, now or later. A search that is under way is finished first.
    pub fn cancel(&self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Monitor::cancel`] was called, or the callback returned `Break`.
    pub fn is_cancelled(&self) -> bool {
        self.shared.is_cancelled.load(Ordering::Relaxed)
    }

    fn report(&self, progress: Progress) {
        let Some(callback) = &self.shared.callback else { return };
        let mut callback = callback.lock().unwrap_or_else(PoisonError::into_inner);
        if callback(progress).is_break() {
            self.cancel();
        }
    }
}

impl PartialEq for Monitor {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }
}

impl Eq for Monitor {}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("is_cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// Counts the steps of one run for a [`Monitor`], which may serve several runs.
pub(crate) struct MonitoredRun<'a> {
    monitor: Option<&'a Monitor>,
    progress: Mutex<Progress>,
}

impl<'a> MonitoredRun<'a> {
    /// `total` is 0 if the run will itself say how much there is to do.
    pub fn new(monitor: Option<&'a Monitor>, total: usize) -> Self {
        Self { monitor, progress: Mutex::new(Progress { done: 0, total }) }
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        let Some(monitor) = self.monitor else { return };
        // The lock is held during the callback, so that the steps arrive in order.
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut progress);
        monitor.report(Progress { done: progress.done, total: progress.total.max(progress.done) });
    }
}

impl Watcher for MonitoredRun<'_> {
    fn started(&self, decisions: usize) {
        self.update(|progress| *progress = Progress { done: 0, total: decisions });
    }

    fn decided(&self) {
        self.update(|progress| progress.done += 1);
    }

    fn built(&self, objects: usize) {
        self.update(|progress| progress.done = objects);
    }

    fn is_cancelled(&self) -> bool {
        self.monitor.is_some_and(Monitor::is_cancelled)
    }
}
