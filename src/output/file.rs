//! Writes one file so that it is always whole.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::read::uml::model_beside;
use crate::source::TOOL;
use crate::source::{Diagnostic, Sources};

/// Whether the files that a command makes are written, or only returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Destination {
    Disk,
    Memory,
}

/// Puts the bytes in place of the file, creating its folder. Refuses a file that was read as an input.
pub(crate) fn write_file(path: &Path, bytes: &[u8], inputs: &Sources) -> Result<(), Diagnostic> {
    refuse_input(path, inputs)?;
    replace_file(path, bytes)
}

pub(crate) fn refuse_input(path: &Path, inputs: &Sources) -> Result<(), Diagnostic> {
    let is_read = |path: &Path| {
        let Ok(target) = path.canonicalize() else { return false };
        inputs.files().any(|file| file.path.canonicalize().is_ok_and(|input| input == target))
    };
    // Papyrus's files beside a model are not read, but they hold its diagrams.
    let is_input = is_read(path) || (path.exists() && is_read(&model_beside(path)));
    if is_input { Err(overwrites_input(path)) } else { Ok(()) }
}

/// Like [`write_file`], for a file that is meant to be replaced. A link is followed, and permissions are kept.
pub(crate) fn replace_file(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    replace(&target, bytes).map_err(|error| cannot_write(path, &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        // A device or a pipe, such as /dev/null, must not be replaced by a file.
        Some(old) if !old.is_file() => return fs::write(path, bytes),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // `File::create_new` gives the usual permissions, where a plain temporary file would be private.
    let mut file = tempfile::Builder::new().prefix(".ocl-mcdc-").make_in(folder, |name| fs::File::create_new(name))?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error("output::cannot_write", format!("cannot write `{}`: {error}", path.display()))
}

pub(crate) fn overwrites_input(path: &Path) -> Diagnostic {
    Diagnostic::error("output::overwrites_input", format!("`{}` is an input, and is not overwritten", path.display()))
        .help("choose another output path")
}

pub(crate) fn from_later_release(path: &Path) -> Diagnostic {
    let message = format!("`{}` was written by a later release, in a form that {TOOL} cannot read", path.display());
    Diagnostic::error("output::later_release", message).help("install that release; nothing has been changed")
}
