//! The text of every input file.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::decode::{Unusable, decode, impostor};
use super::{Diagnostic, FileId, normalize};

/// The largest input file, in bytes.
pub(crate) const MAX_FILE_SIZE: u64 = 256 << 20;

#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    pub path: PathBuf,
    /// Without a byte order mark; line ends are as in the file.
    pub text: Arc<str>,
    /// The file as it was read, byte order mark included.
    pub bytes: Arc<[u8]>,
    pub encoding: &'static Encoding,
    /// The file is not UTF-8 and does not say what it is.
    pub encoding_is_guess: bool,
}

impl SourceFile {
    /// A note for the user, if the encoding had to be guessed.
    pub fn guess(&self) -> Option<Diagnostic> {
        if !self.encoding_is_guess {
            return None;
        }
        let message = format!("`{}` is not UTF-8, and is read as Windows-1252", self.path.display());
        Some(Diagnostic::note("source::encoding", message))
    }
}

/// In lower-case hexadecimal.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceFile>,
    /// The files that were read from disk, by canonical path.
    on_disk: FxHashMap<PathBuf, FileId>,
    /// The inputs that a caller of the library gave as strings, by normalised name.
    in_memory: FxHashMap<PathBuf, FileId>,
}

impl Sources {
    /// Reads and decodes a file. A file has one id, by whichever path it is named.
    /// An input in memory hides the file of the same name.
    pub fn read(&mut self, path: &Path) -> Result<FileId, Diagnostic> {
        if let Some(&known) = self.in_memory.get(&normalize(path)) {
            return Ok(known);
        }
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(&known) = self.on_disk.get(&identity) {
            return Ok(known);
        }
        let id = self.add_bytes(path, &read_bytes(path)?)?;
        self.on_disk.insert(identity, id);
        Ok(id)
    }

    /// Decodes the content of a file that need not exist.
    pub fn add_bytes(&mut self, path: impl Into<PathBuf>, bytes: &[u8]) -> Result<FileId, Diagnostic> {
        let path = path.into();
        let decoded = decode(bytes).map_err(|fault| refusal(&path, fault))?;
        let is_unchanged = matches!(&decoded.text, Cow::Borrowed(text) if text.len() == bytes.len());
        let text: Arc<str> = decoded.text.into();
        let bytes = if is_unchanged { text.clone().into() } else { bytes.into() };
        let id = self.push(SourceFile {
            path,
            text,
            bytes,
            encoding: decoded.encoding,
            encoding_is_guess: decoded.is_guess,
        });
        self.require_usable(id)
    }

    /// Adds an input that exists only as a string. It is already decoded, so an encoding that it declares is ignored.
    pub fn add_in_memory(&mut self, name: &Path, text: &str) -> Result<FileId, Diagnostic> {
        let (name, text) = (normalize(name), text.strip_prefix('\u{FEFF}').unwrap_or(text));
        if name.file_name().is_none() {
            let error = Diagnostic::error("source::bad_name", "a text has no file name");
            return Err(error.help("give it a name such as `model.ecore` or `rules.ocl`"));
        }
        if text.len() as u64 > MAX_FILE_SIZE {
            return Err(too_large(&name));
        }
        if let Some(&known) = self.in_memory.get(&name) {
            if *self.file(known).text == *text {
                return Ok(known);
            }
            let message = format!("two different texts are called `{}`", name.display());
            return Err(Diagnostic::error("source::bad_name", message).help("give each text a name of its own"));
        }
        let id = self.add_text(&name, text);
        self.in_memory.insert(name, id);
        self.require_usable(id)
    }

    /// Refuses a file that is empty, binary, or otherwise clearly not the input that was meant.
    fn require_usable(&self, id: FileId) -> Result<FileId, Diagnostic> {
        let file = self.file(id);
        match impostor(&file.text) {
            Some(mut fault) => {
                let span = fault.range.take().map(|range| id.span(range));
                Err(refusal(&file.path, fault).at(span))
            }
            None => Ok(id),
        }
    }

    /// Adds text that is already decoded, such as an expression from the command line.
    pub fn add_text(&mut self, path: impl Into<PathBuf>, text: &str) -> FileId {
        let text: Arc<str> = text.into();
        let bytes = text.clone().into();
        self.push(SourceFile { path: path.into(), text, bytes, encoding: UTF_8, encoding_is_guess: false })
    }

    fn push(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter()
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// The inputs that were given as strings, in the order in which they were added.
    pub fn in_memory(&self) -> Vec<FileId> {
        let mut files: Vec<FileId> = self.in_memory.values().copied().collect();
        files.sort();
        files
    }

    /// The files that were read from disk or given as strings, in the order of reading.
    pub fn inputs(&self) -> Vec<FileId> {
        let mut inputs: Vec<FileId> = self.on_disk.values().chain(self.in_memory.values()).copied().collect();
        inputs.sort();
        inputs
    }
}

fn refusal(path: &Path, fault: Unusable) -> Diagnostic {
    Diagnostic::error(fault.code, format!("`{}` {}", path.display(), fault.what)).help(fault.help)
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let name = path.display();
    let unreadable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => missing(path),
        kind => Diagnostic::error("source::unreadable", format!("cannot read `{name}`: {kind}")),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(Diagnostic::error("source::unreadable", format!("`{name}` is a folder, not a file")));
    }
    if metadata.len() > MAX_FILE_SIZE {
        return Err(too_large(path));
    }
    // A pipe has no length, so the limit is checked again on what arrives.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    if bytes.len() as u64 > MAX_FILE_SIZE { Err(too_large(path)) } else { Ok(bytes) }
}

fn too_large(path: &Path) -> Diagnostic {
    let message = format!("`{}` is larger than the limit of {} MiB", path.display(), MAX_FILE_SIZE >> 20);
    Diagnostic::error("source::too_large", message)
}

fn missing(path: &Path) -> Diagnostic {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let neighbours: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    Diagnostic::error("source::not_found", format!("`{}` does not exist", path.display()))
        .suggest(&path.file_name().unwrap_or_default().to_string_lossy(), neighbours.iter().map(String::as_str))
}
