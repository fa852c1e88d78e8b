//! When a test that is kept also keeps the bytes of its file.

use std::collections::BTreeSet;

/// Running a script numbers its objects anew, and so reorders the lines that are written for them.
/// That is no reason to change a file.
pub(crate) fn has_same_lines(old: &[u8], new: &[u8]) -> bool {
    fn sorted_lines(bytes: &[u8]) -> Vec<&[u8]> {
        let mut lines = Vec::from_iter(bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end));
        lines.sort_unstable();
        lines
    }
    sorted_lines(old) == sorted_lines(new)
}

/// Whether the old file still names the model's files where they are now, so that Eclipse can open it.
pub(crate) fn finds_its_model(old: &[u8], new: &[u8]) -> bool {
    fn paths(bytes: &[u8]) -> BTreeSet<&[u8]> {
        let words = bytes.split(|byte| byte.is_ascii_whitespace() || b"\"'#".contains(byte));
        words.filter(|word| word.starts_with(b"../")).collect()
    }
    paths(new).is_subset(&paths(old))
}
