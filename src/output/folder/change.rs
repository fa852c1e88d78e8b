//! Changes the output folder in three steps: plan, stage every new byte, and then only rename and remove.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempDir;

use super::manifest::{Manifest, Stamp, digest};
use super::{Edits, Folder, INCOMPLETE, MANIFEST, OutputFile};
use crate::output::file::{cannot_write, overwrites_input};
use crate::source::Diagnostic;

const STAGING_PREFIX: &str = ".ocl-mcdc-staging-";
const INTERIM_MANIFEST: &str = ".interim";
const INCOMPLETE_TEXT: &str = "ocl-mcdc was stopped while it changed this folder. Run it again.\n";

/// How many files a run put in place, left as they were, and removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Changes {
    pub written: usize,
    pub unchanged: usize,
    pub removed: usize,
}

pub(crate) struct PendingChanges<'a> {
    folder: &'a Folder,
    manifest: Manifest,
    to_write: Vec<&'a OutputFile>,
    to_remove: Vec<&'a str>,
    /// Edited files whose names are needed, and where each goes.
    to_set_aside: Vec<(&'a str, String)>,
    unchanged: usize,
}

/// A plan whose files are all on the disk. Dropping it leaves the folder as it was.
pub(crate) struct Staged<'a> {
    plan: PendingChanges<'a>,
    staging: TempDir,
}

impl Folder {
    /// `inputs` are canonical paths, which are neither replaced nor removed. Only an update saves fresh edits.
    pub(crate) fn plan<'a>(
        &'a self,
        files: &'a [OutputFile],
        stamp: Stamp,
        inputs: &BTreeSet<PathBuf>,
        is_update: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<PendingChanges<'a>, Diagnostic> {
        let digests = files.par_iter().map(|file| (file.path.clone(), digest(&file.bytes)));
        let mut manifest = Manifest { stamp, files: digests.collect(), edited: BTreeSet::new() };
        let mut edits = if is_update || !self.manifest.edited.is_empty() { self.edits() } else { Edits::new() };
        edits.retain(|path, _| is_update || self.manifest.edited.contains(path));
        let carried = manifest.carry(&edits);
        let is_input = |path: &str| self.path.join(path).canonicalize().is_ok_and(|path| inputs.contains(&path));
        let wanted: BTreeSet<&str> = files.iter().map(|file| file.path.as_str()).collect();
        let mut to_remove = Vec::new();
        for path in self.manifest.paths().into_iter().filter(|path| !wanted.contains(path) && *path != INCOMPLETE) {
            match fs::read(self.path.join(path)) {
                Ok(bytes) if self.manifest.holds_edits(path, &bytes) && !carried.contains(path) => {
                    diagnostics.push(left_alone(path))
                }
                Ok(bytes) if is_input(path) => {
                    manifest.files.insert((path.to_owned(), digest(&bytes)));
                }
                Ok(_) => to_remove.push(path),
                Err(_) => {}
            }
        }
        // On a file system that ignores case, a file renamed only in case would seem to be another's file in the way.
        let leaving: BTreeMap<String, &str> = to_remove.iter().map(|path| (path.to_lowercase(), *path)).collect();
        let needs_writing = |file: &OutputFile| {
            let Some(old) = self.present(&file.path)? else { return Ok(true) };
            if leaving.get(&file.path.to_lowercase()).is_some_and(|path| self.manifest.vouches_for(path, &old)) {
                Ok(true)
            } else if old == file.bytes || manifest.vouches_for(&file.path, &old) {
                Ok(false)
            } else if is_input(&file.path) {
                Err(overwrites_input(&self.path.join(&file.path)))
            } else if self.lists(&file.path) {
                Ok(true)
            } else {
                Err(in_the_way(&self.path.join(&file.path)))
            }
        };
        let verdicts: Vec<Result<bool, Diagnostic>> = files.par_iter().map(needs_writing).collect();
        let mut to_write = Vec::new();
        for (file, verdict) in files.iter().zip(verdicts) {
            if verdict? {
                to_write.push(file);
            }
        }
        if !self.lists(INCOMPLETE) && self.present(INCOMPLETE)?.is_some_and(|text| text != INCOMPLETE_TEXT.as_bytes()) {
            return Err(in_the_way(&self.path.join(INCOMPLETE)));
        }
        let replaced = to_write.iter().map(|file| file.path.as_str());
        let at_risk = replaced.filter(|path| edits.contains_key(*path) && !carried.contains(path));
        let to_set_aside = Vec::from_iter(at_risk.map(|path| (path, self.free_name_beside(path))));
        diagnostics.extend(to_set_aside.iter().map(|(path, aside)| set_aside(path, aside)));
        Ok(PendingChanges {
            folder: self,
            manifest,
            unchanged: files.len() - to_write.len(),
            to_write,
            to_remove,
            to_set_aside,
        })
    }

    fn free_name_beside(&self, path: &str) -> String {
        let mut name = format!("{path}.edited");
        let mut number = 1;
        while self.path.join(&name).symlink_metadata().is_ok() {
            number += 1;
            name = format!("{path}.edited{number}");
        }
        name
    }

    /// The bytes of the plain file at the path, if there is anything.
    fn present(&self, path: &str) -> Result<Option<Vec<u8>>, Diagnostic> {
        let path = self.path.join(path);
        match path.symlink_metadata() {
            Ok(found) if found.is_file() => fs::read(&path).map(Some).map_err(|error| cannot_write(&path, &error)),
            Ok(_) => Err(in_the_way(&path)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(cannot_write(&path, &error)),
        }
    }

    /// Removes what a killed run had staged. This run holds the lock, so no other run can still need it.
    fn sweep(&self) -> io::Result<()> {
        let entries = fs::read_dir(&self.path)?.flatten();
        let mut left = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(STAGING_PREFIX));
        left.try_for_each(|entry| fs::remove_dir_all(entry.path()))
    }
}

impl<'a> PendingChanges<'a> {
    /// What would be written or removed, in words.
    pub fn differences(&self) -> Vec<String> {
        let written = self.to_write.iter().map(|file| format!("`{}` would be written", file.path));
        written.chain(self.to_remove.iter().map(|path| format!("`{path}` would be removed"))).collect()
    }

    /// A full disk or a read-only folder shows here, before anything has changed.
    pub fn stage(self) -> Result<Staged<'a>, Diagnostic> {
        match self.write_aside() {
            Ok(staging) => Ok(Staged { plan: self, staging }),
            Err(error) => Err(cannot_write(&self.folder.path, &error).help("the earlier output is as it was")),
        }
    }

    fn write_aside(&self) -> io::Result<TempDir> {
        self.folder.sweep()?;
        let staging = tempfile::Builder::new().prefix(STAGING_PREFIX).tempdir_in(&self.folder.path)?;
        let root = staging.path();
        self.to_write.par_chunk_by(|a, b| parent(&a.path) == parent(&b.path)).try_for_each(|files| {
            fs::create_dir_all(root.join(parent(&files[0].path)))?;
            files.iter().try_for_each(|file| fs::write(root.join(&file.path), &file.bytes))
        })?;
        let mut interim = self.folder.manifest.clone();
        interim.files.extend(self.manifest.files.iter().cloned());
        interim.edited.extend(self.manifest.edited.iter().cloned());
        interim.files.insert((INCOMPLETE.to_owned(), digest(INCOMPLETE_TEXT.as_bytes())));
        fs::write(root.join(INTERIM_MANIFEST), interim.to_string())?;
        fs::write(root.join(MANIFEST), self.manifest.to_string())?;
        fs::write(root.join(INCOMPLETE), INCOMPLETE_TEXT)?;
        Ok(staging)
    }
}

impl Staged<'_> {
    pub fn commit(self) -> Result<Changes, Diagnostic> {
        let PendingChanges { folder, to_write, to_remove, unchanged, .. } = &self.plan;
        self.swap().map_err(|error| {
            cannot_write(&folder.path, &error).help("the folder is marked as incomplete; run the command again")
        })?;
        Ok(Changes { written: to_write.len(), unchanged: *unchanged, removed: to_remove.len() })
    }

    /// The reports, which lie at the top, go first and come last, so that none describes tests that are not there.
    fn swap(&self) -> io::Result<()> {
        let (from, to) = (self.staging.path(), &self.plan.folder.path);
        fs::rename(from.join(INCOMPLETE), to.join(INCOMPLETE))?;
        fs::rename(from.join(INTERIM_MANIFEST), to.join(MANIFEST))?;
        for (path, aside) in &self.plan.to_set_aside {
            fs::rename(to.join(path), to.join(aside))?;
        }
        let paths = self.plan.to_write.iter().map(|file| file.path.as_str());
        let (top, below): (Vec<&str>, Vec<&str>) = paths.partition(|path| parent(path).is_empty());
        for path in top.iter().chain(&self.plan.to_remove) {
            remove(to, path)?;
        }
        let branches: BTreeSet<&str> = below.iter().filter_map(|path| path.split('/').next()).collect();
        for name in branches.into_iter().chain(top) {
            merge(&from.join(name), &to.join(name))?;
        }
        fs::rename(from.join(MANIFEST), to.join(MANIFEST))?;
        fs::remove_file(to.join(INCOMPLETE))
    }
}

/// Moves a file, or a whole folder at once where the target has none of that name.
fn merge(from: &Path, to: &Path) -> io::Result<()> {
    if !to.is_dir() {
        return fs::rename(from, to);
    }
    let names: Vec<_> = fs::read_dir(from)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<_>>()?;
    names.iter().try_for_each(|name| merge(&from.join(name), &to.join(name)))
}

/// Removes a file if it is there, and the folders that this leaves empty.
fn remove(root: &Path, path: &str) -> io::Result<()> {
    match fs::remove_file(root.join(path)) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let mut folder = parent(path);
    while !folder.is_empty() && fs::remove_dir(root.join(folder)).is_ok() {
        folder = parent(folder);
    }
    Ok(())
}

fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

fn in_the_way(path: &Path) -> Diagnostic {
    let message = format!("`{}` is in the way, and ocl-mcdc did not write it", path.display());
    Diagnostic::error("output::in_the_way", message).help("move it, or choose another output folder")
}

fn left_alone(path: &str) -> Diagnostic {
    Diagnostic::warning("output::edited", format!("`{path}` is no longer needed, but it was edited, so it stays"))
        .help("it now counts as a file of your own")
}

fn set_aside(path: &str, aside: &str) -> Diagnostic {
    Diagnostic::warning("output::edited", format!("`{path}` was edited, but a new test needs its name"))
        .help(format!("your version goes to `{aside}`, which counts as a file of your own"))
}
