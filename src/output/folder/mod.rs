//! The output folder. It holds the old output or the new one, or else says that it is incomplete.

mod change;
mod manifest;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::output::file::{cannot_write, from_later_release};
use crate::read::OUTPUT_MANIFEST as MANIFEST;
use crate::source::Diagnostic;
pub(crate) use change::Changes;
pub(crate) use change::PendingChanges;
use manifest::Manifest;
pub(crate) use manifest::Stamp;

const INCOMPLETE: &str = "INCOMPLETE.txt";

/// A file that a run has made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutputFile {
    /// Its path from the output folder, with `/` between its parts.
    pub path: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl OutputFile {
    /// Its content as text. Every generated file is in UTF-8.
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.bytes)
    }

    /// A file that stands alone, and so is named without its folder.
    pub(crate) fn at(path: &Path, bytes: Vec<u8>) -> Self {
        Self { path: path.file_name().unwrap_or_default().to_string_lossy().into_owned(), bytes }
    }
}

/// By the path from the output folder.
pub(crate) type Edits = BTreeMap<String, Vec<u8>>;

pub(crate) struct Folder {
    path: PathBuf,
    manifest: Manifest,
    /// This run created it.
    is_new: bool,
    /// The operating system releases the lock even if the process is killed.
    _lock: Option<File>,
}

impl Folder {
    /// Creates the folder and takes it for this run alone, after any other run has let go of it.
    pub fn lock(path: &Path, waiting: impl Fn()) -> Result<Self, Diagnostic> {
        if path.symlink_metadata().is_ok() && !path.is_dir() {
            let message = format!("`{}` is a file, but the output is a folder", path.display());
            return Err(Diagnostic::error("output::not_a_folder", message).help("choose another output path"));
        }
        loop {
            let is_new = !path.exists();
            fs::create_dir_all(path).map_err(|error| cannot_write(path, &error))?;
            let mut folder = Self::open(path, &waiting)?;
            // The run that was waited for may have failed, and taken its empty folder away.
            if path.exists() {
                folder.is_new = is_new;
                return Ok(folder);
            }
        }
    }

    /// Like [`Folder::lock`], but a folder that does not exist counts as empty.
    pub fn open(path: &Path, waiting: impl Fn()) -> Result<Self, Diagnostic> {
        // Some network file systems have no locks; that must not stop the run.
        let lock = lock_file(path).ok().filter(|file| match file.try_lock() {
            Err(TryLockError::WouldBlock) => {
                waiting();
                file.lock().is_ok()
            }
            other => other.is_ok(),
        });
        let manifest = Manifest::parse(&fs::read_to_string(path.join(MANIFEST)).unwrap_or_default());
        let manifest = manifest.ok_or_else(|| from_later_release(path))?;
        Ok(Self { path: path.to_owned(), manifest, is_new: false, _lock: lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn stamp(&self) -> &Stamp {
        &self.manifest.stamp
    }

    pub fn is_empty(&self) -> bool {
        self.manifest.files.is_empty()
    }

    /// Whether a run wrote the file at this path, even if it has been edited since.
    pub fn lists(&self, path: &str) -> bool {
        self.manifest.files.range((path.to_owned(), String::new())..).next().is_some_and(|(next, _)| next == path)
    }

    /// The bytes of each file of a test that the user has edited. Reports lie at the top, and tests below.
    pub fn edits(&self) -> Edits {
        let edit = |path: &str| {
            let bytes = fs::read(self.path.join(path)).ok()?;
            if self.manifest.holds_edits(path, &bytes) { Some((path.to_owned(), bytes)) } else { None }
        };
        let is_test = |path: &&str| path.contains('/') && !path.ends_with(".smt2");
        self.manifest.paths().into_par_iter().filter(is_test).filter_map(edit).collect()
    }

    /// Each way in which the folder is no longer as a finished run left it.
    pub fn damage(&self) -> Vec<String> {
        let fault = |path: &str| match fs::read(self.path.join(path)) {
            Ok(bytes) if self.manifest.vouches_for(path, &bytes) => None,
            Ok(_) => Some(format!("`{path}` was edited")),
            Err(_) => Some(format!("`{path}` is missing")),
        };
        if self.is_empty() {
            vec!["it holds no output".to_owned()]
        } else if self.lists(INCOMPLETE) {
            vec!["the last run did not finish".to_owned()]
        } else {
            self.manifest.paths().into_par_iter().filter_map(fault).collect()
        }
    }
}

impl Drop for Folder {
    /// A run that wrote nothing leaves no empty folder.
    fn drop(&mut self) {
        if self.is_new {
            _ = fs::remove_dir(&self.path);
        }
    }
}

#[cfg(unix)]
fn lock_file(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

/// A folder itself cannot be locked here.
#[cfg(not(unix))]
fn lock_file(folder: &Path) -> io::Result<File> {
    File::options().create(true).truncate(false).write(true).open(folder.join(".ocl-mcdc-lock"))
}
