//! The list of the files that a run wrote, by which a later run tells them from the user's.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Component, Path};

use super::Edits;
use crate::source::sha256;

const HEADING: &str = "# The files that ocl-mcdc wrote here. It replaces and removes no others.";
/// It rises only if this release would misread the folder. A line with a new key needs no new version.
const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Manifest {
    pub stamp: Stamp,
    /// Paths and digests. While a folder is being changed, a path has both its old and its new digest.
    pub files: BTreeSet<(String, String)>,
    /// The paths of tests that were kept with the user's edits.
    pub edited: BTreeSet<String>,
}

/// What a folder was made from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Stamp {
    pub command: String,
    /// A digest of the inputs, the settings and the version.
    pub fingerprint: String,
}

impl Manifest {
    /// Lines that it cannot trust are skipped, such as those of a merge conflict or with a path that leaves the folder.
    /// `None` if it is of a later version.
    pub fn parse(text: &str) -> Option<Self> {
        let mut manifest = Self::default();
        for (first, rest) in text.lines().filter_map(|line| line.split_once(' ')) {
            let stays_inside = Path::new(rest).components().all(|part| matches!(part, Component::Normal(_)));
            match first {
                "version" if rest.parse().is_ok_and(|version: u32| version > VERSION) => return None,
                "command" => rest.clone_into(&mut manifest.stamp.command),
                "fingerprint" => rest.clone_into(&mut manifest.stamp.fingerprint),
                "edited" => {
                    manifest.edited.insert(rest.to_owned());
                }
                _ if first.len() == 64 && stays_inside && !rest.is_empty() => {
                    manifest.files.insert((rest.to_owned(), first.to_owned()));
                }
                _ => {}
            }
        }
        Some(manifest)
    }

    pub fn paths(&self) -> BTreeSet<&str> {
        self.files.iter().map(|(path, _)| path.as_str()).collect()
    }

    /// Marks each file that has the bytes of an edited one. Returns the old paths of the edits that so live on.
    pub fn carry<'e>(&mut self, edits: &'e Edits) -> BTreeSet<&'e str> {
        let mut carried = BTreeSet::new();
        for (old_path, bytes) in edits {
            let wanted = digest(bytes);
            for (path, _) in self.files.iter().filter(|(_, digest)| *digest == wanted) {
                self.edited.insert(path.clone());
                carried.insert(old_path.as_str());
            }
        }
        carried
    }

    /// Whether these are the bytes that were written there.
    pub fn vouches_for(&self, path: &str, bytes: &[u8]) -> bool {
        self.files.contains(&(path.to_owned(), digest(bytes)))
    }

    /// Whether the bytes at the path hold work of the user's, however many updates ago it was done.
    pub fn holds_edits(&self, path: &str, bytes: &[u8]) -> bool {
        self.edited.contains(path) || !self.vouches_for(path, bytes)
    }
}

impl fmt::Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stamp { command, fingerprint } = &self.stamp;
        writeln!(f, "{HEADING}\nversion {VERSION}\ncommand {command}\nfingerprint {fingerprint}")?;
        for path in &self.edited {
            writeln!(f, "edited {path}")?;
        }
        for (path, digest) in &self.files {
            writeln!(f, "{digest} {path}")?;
        }
        Ok(())
    }
}

/// The digest ignores carriage returns, which Git may add or remove at checkout.
pub(super) fn digest(bytes: &[u8]) -> String {
    if bytes.contains(&b'\r') {
        sha256(&bytes.iter().copied().filter(|&byte| byte != b'\r').collect::<Vec<u8>>())
    } else {
        sha256(bytes)
    }
}
