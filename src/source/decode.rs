//! Turns the bytes of a file into text, and recognises files that are not what their name says.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded<'b> {
    pub text: Cow<'b, str>,
    pub encoding: &'static Encoding,
    pub is_guess: bool,
}

/// Why a file cannot be an input. `what` continues a sentence that starts with the file's name.
pub(super) struct Unusable {
    pub code: &'static str,
    pub what: String,
    pub help: &'static str,
    pub range: Option<Range<usize>>,
}

fn unusable(code: &'static str, what: impl Into<String>, help: &'static str) -> Unusable {
    Unusable { code, what: what.into(), help, range: None }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded<'_>, Unusable> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(unusable("source::encoding", "is in UTF-32", "save it as UTF-8"));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1F\x8B") {
        return Err(unusable("source::binary", "is a compressed archive", "unpack it, and name the file inside"));
    }
    let (marked, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (unmarked_utf16(bytes), bytes),
    };
    let label = declared_label(body).filter(|_| marked.is_none());
    let encoding = marked.or_else(|| legacy_encoding(label.as_deref()?)).unwrap_or(UTF_8);
    match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => Ok(Decoded { text, encoding, is_guess: false }),
        None if encoding == UTF_8 => {
            if let Some(label) = label.filter(|label| code_page(label).is_none()) {
                return Err(unusable(
                    "source::encoding",
                    format!("is in {label}, which is not supported"),
                    "save it as UTF-8",
                ));
            }
            let text = WINDOWS_1252.decode_without_bom_handling(body).0;
            Ok(Decoded { text, encoding: WINDOWS_1252, is_guess: true })
        }
        None if marked.is_some() && body.len() % 2 == 1 => {
            Err(unusable("source::cut_short", "is cut short in the middle of a character", "restore the whole file"))
        }
        None => Err(unusable("source::encoding", format!("is not valid {}", encoding.name()), "save it as UTF-8")),
    }
}

/// Every input starts with ASCII characters, of which UTF-16 makes every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding that an XML declaration names.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    Some(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned())
}

/// Finds an encoding by its WHATWG label, or by its name in Java, which Eclipse may write.
fn code_page(label: &str) -> Option<&'static Encoding> {
    const JAVA: [(&str, &str); 6] = [
        ("macroman", "macintosh"),
        ("maccyrillic", "x-mac-cyrillic"),
        ("ms874", "windows-874"),
        ("ms936", "gbk"),
        ("ms949", "euc-kr"),
        ("ms950", "big5"),
    ];
    let label = label.to_ascii_lowercase();
    let renamed = JAVA
        .iter()
        .find(|(java, _)| *java == label)
        .map_or_else(|| label.replace('_', "-"), |(_, web)| (*web).to_owned());
    [label, renamed].iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()))
}

/// `ASCII` says nothing about the other bytes, and a declaration of UTF-16 that can be read in single bytes is wrong.
fn legacy_encoding(label: &str) -> Option<&'static Encoding> {
    code_page(label).filter(|encoding| encoding.is_ascii_compatible() && !label.to_ascii_lowercase().ends_with("ascii"))
}

/// Recognises text that cannot be an input, such as an empty file, a Git LFS pointer or a saved web page.
pub(super) fn impostor(text: &str) -> Option<Unusable> {
    if text.trim_matches(|c: char| c.is_whitespace() || c == '\0').is_empty() {
        return Some(unusable("source::empty", "is empty", "check that it was saved or copied in full"));
    }
    if text.trim_end_matches('\0').contains('\0') {
        return Some(unusable("source::binary", "is a binary file, not text", "export it as XMI or as text"));
    }
    if text.ends_with('\0') {
        return Some(unusable("source::cut_short", "is cut short: it ends in zero bytes", "restore the whole file"));
    }
    if text.starts_with("version https://git-lfs.github.com/spec/") {
        return Some(unusable(
            "source::lfs_pointer",
            "is a Git LFS pointer, not the file itself",
            "run `git lfs pull`",
        ));
    }
    if is_web_page(text) {
        let help = "download the raw file instead of the page that shows it";
        return Some(unusable("source::web_page", "is a saved web page", help));
    }
    let range = Some(conflict_marker(text)?);
    Some(Unusable { range, ..unusable("source::merge_conflict", "has a Git conflict marker", "finish the merge") })
}

fn is_web_page(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some((_, close)) = [("<!--", "-->"), ("<?", "?>")].into_iter().find(|(open, _)| rest.starts_with(open)) {
        rest = rest.split_once(close).map_or("", |(_, after)| after.trim_start());
    }
    let starts_with = |start: &str| rest.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start));
    ["<!doctype html", "<html>", "<html ", "<html\n", "<html\r"].into_iter().any(starts_with)
}

fn conflict_marker(text: &str) -> Option<Range<usize>> {
    const OPENING: &str = "<<<<<<< ";
    let (start, _) = text.match_indices(OPENING).find(|&(at, _)| at == 0 || text[..at].ends_with(['\n', '\r']))?;
    text[start..].contains("\n>>>>>>>").then_some(start..start + OPENING.len() - 1)
}
