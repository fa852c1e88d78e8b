//! Finds the models and OCL documents of a project folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::uri::{has_extension, normalize};
use crate::source::Diagnostic;

/// Where build tools put copies of the sources.
const BUILD_FOLDERS: [&str; 8] = ["bin", "build", "dist", "node_modules", "out", "src-gen", "target", "xtend-gen"];

/// The files below `root` that may be a model or a document, in a fixed order.
pub(super) fn inputs(root: &Path, diagnostics: &mut Vec<Diagnostic>) -> Vec<PathBuf> {
    let walk = WalkDir::new(root).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_skipped(entry)) {
        match entry {
            Ok(entry) if is_input(entry.path()) => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => {
                let message = format!("cannot search `{}`", error.path().unwrap_or(root).display());
                diagnostics.push(Diagnostic::warning("source::unreadable", message));
            }
        }
    }
    files.iter().map(|file| Some(normalize(file)).filter(|normal| normal.is_file()).unwrap_or(file.clone())).collect()
}

fn is_input(path: &Path) -> bool {
    (is_model_name(path) || has_extension(path, "ocl") || has_extension(path, "xmi")) && path.is_file()
}

/// A profile is read through the models that apply it.
pub(super) fn is_model_name(path: &Path) -> bool {
    let is_profile = path.file_stem().is_some_and(|stem| has_extension(Path::new(stem), "profile"));
    ["ecore", "uml", "use"].iter().any(|extension| has_extension(path, extension)) && !is_profile
}

fn is_skipped(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    name.starts_with('.')
        || (entry.file_type().is_dir() && (BUILD_FOLDERS.contains(&&*name) || is_output_folder(entry.path())))
}

/// Whether `generate` wrote it: it may hold a converted model, and tests that look like models.
fn is_output_folder(folder: &Path) -> bool {
    let is_ours = |report: String| report.contains("\"summary\"") && report.contains("\"infeasible\"");
    std::fs::read_to_string(folder.join("report.json")).is_ok_and(is_ours)
}
