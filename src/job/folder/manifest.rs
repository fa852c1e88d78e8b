//! The list of the files that a run wrote, by which a later run tells them from the user's.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Component, Path};

use crate::source::sha256;

const HEADING: &str = "# The files that ocl-mcdc wrote here. It replaces and removes no others.";

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Manifest {
    pub stamp: Stamp,
    /// Paths and digests. While a folder is being changed, a path has both its old and its new digest.
    pub files: BTreeSet<(String, String)>,
}

/// What a folder was made from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::job) struct Stamp {
    pub command: String,
    /// A digest of the inputs, the settings and the version.
    pub fingerprint: String,
}

impl Manifest {
    /// Lines that it cannot trust are skipped, such as those of a merge conflict or with a path that leaves the folder.
    pub fn parse(text: &str) -> Self {
        let mut manifest = Self::default();
        for (first, rest) in text.lines().filter_map(|line| line.split_once(' ')) {
            let stays_inside = Path::new(rest).components().all(|part| matches!(part, Component::Normal(_)));
            if let Some(command) = first.strip_suffix(':') {
                manifest.stamp = Stamp { command: command.to_owned(), fingerprint: rest.to_owned() };
            } else if first.len() == 64 && stays_inside && !rest.is_empty() {
                manifest.files.insert((rest.to_owned(), first.to_owned()));
            }
        }
        manifest
    }

    pub fn paths(&self) -> BTreeSet<&str> {
        self.files.iter().map(|(path, _)| path.as_str()).collect()
    }

    /// Whether these are the bytes that were written there.
    pub fn vouches_for(&self, path: &str, bytes: &[u8]) -> bool {
        self.files.contains(&(path.to_owned(), digest(bytes)))
    }
}

impl fmt::Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADING}\n{}: {}", self.stamp.command, self.stamp.fingerprint)?;
        self.files.iter().try_for_each(|(path, digest)| writeln!(f, "{digest} {path}"))
    }
}

/// Blind to carriage returns, which Git may add or remove at checkout.
pub(super) fn digest(bytes: &[u8]) -> String {
    if bytes.contains(&b'\r') {
        sha256(&bytes.iter().copied().filter(|&byte| byte != b'\r').collect::<Vec<u8>>())
    } else {
        sha256(bytes)
    }
}
