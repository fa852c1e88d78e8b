//! File names that are safe on every system, whatever a model calls its classes and constraints.

use rustc_hash::FxHashSet;

use crate::source::sha256;

/// Three parts of this length and an extension stay well inside the 260 characters that Windows allows a path.
const MAX_LENGTH: usize = 64;
const HASH_LENGTH: usize = 8;

/// Gives out names within one folder. No two differ by case alone.
#[derive(Default)]
pub(crate) struct Namer {
    taken: FxHashSet<String>,
}

impl Namer {
    /// A second text with the same name gets its hash appended, which does not shift as others come and go.
    pub fn name(&mut self, text: &str) -> String {
        let plain = safe_name(text);
        let hashed = (0..).map(|attempt| with_hash(&plain, &format!("{text}{attempt}")));
        let mut candidates = std::iter::once(plain.clone()).chain(hashed);
        candidates.find(|name| self.taken.insert(name.to_ascii_lowercase())).unwrap_or(plain)
    }
}

/// ASCII letters, digits, `_` and `-` only: file systems disagree on how other letters are composed and folded.
/// With no dot, it is never `..` and never the name of a report.
pub(crate) fn safe_name(text: &str) -> String {
    let is_kept = |at: usize, c: char| c.is_ascii_alphanumeric() || (c == '-' && at > 0);
    let name: String = text.char_indices().map(|(at, c)| if is_kept(at, c) { c } else { '_' }).collect();
    if name.len() > MAX_LENGTH || !name.contains(|c: char| c.is_ascii_alphanumeric()) {
        with_hash(&name, text)
    } else if is_windows_device(&name) {
        name + "_"
    } else {
        name
    }
}

fn with_hash(name: &str, text: &str) -> String {
    let kept = &name[..name.len().min(MAX_LENGTH - HASH_LENGTH - 1)];
    format!("{}-{}", if kept.is_empty() { "_" } else { kept }, &sha256(text.as_bytes())[..HASH_LENGTH])
}

fn is_windows_device(name: &str) -> bool {
    matches!(
        name.to_ascii_uppercase().as_bytes(),
        b"CON" | b"PRN" | b"AUX" | b"NUL" | [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
    )
}
