//! The threads on which all work runs.

use std::num::NonZeroUsize;

use crate::source::Diagnostic;

/// Enough for the deepest expression and recursion that the limits allow. Only the pages in use take memory.
const STACK_BYTES: usize = 256 << 20;

/// More threads than this only cost address space.
const MAX_THREADS: usize = 256;

/// Runs `work`, and whatever it hands to rayon, on threads with large stacks.
pub(crate) fn on_threads<T: Send>(
    jobs: Option<NonZeroUsize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Diagnostic> {
    let start = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    let pool = start(jobs.map_or(0, |jobs| jobs.get().min(MAX_THREADS)))
        .or_else(|_| start(1))
        .map_err(|error| Diagnostic::error("job::threads", format!("cannot start a thread: {error}")))?;
    Ok(pool.install(work))
}
