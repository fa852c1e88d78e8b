//! All that is written to disk: the output folder, its file names and formats, embedded tests, and single files.

pub(crate) mod convert;
mod embed;
pub(crate) mod file;
pub(crate) mod folder;
pub(crate) mod format;
pub(crate) mod instantiate;
pub(crate) mod kept_bytes;
pub(crate) mod names;

pub(crate) use file::{Destination, write_file};
pub use folder::OutputFile;
