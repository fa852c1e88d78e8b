//! How a run tells its caller of its progress, and learns that it should stop.

use std::path::Path;

/// Hears how far a job has come.
pub(crate) trait Watcher: Sync {
    /// Another run holds the output folder.
    fn waiting(&self, _folder: &Path) {}
    fn started(&self, _decisions: usize) {}
    fn decided(&self) {}
    /// Up to here the process may end at any moment and leave no trace in the output.
    fn writing(&self) {}
    /// Asked once more before the earlier output is touched.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Watcher for () {}
