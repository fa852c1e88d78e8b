//! Finds the models, OCL documents and instances in a folder.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::uri::has_extension;
use super::{Loaded, Notation};
use crate::source::Diagnostic;
use crate::source::normalize;

/// The file that lists what `generate` wrote into a folder.
pub(crate) const OUTPUT_MANIFEST: &str = ".ocl-mcdc-files";

/// Where build tools put copies of the sources.
const BUILD_FOLDERS: [&str; 8] = ["bin", "build", "dist", "node_modules", "out", "src-gen", "target", "xtend-gen"];

/// The files below `root` that may be a model or a document, in a fixed order.
pub(super) fn inputs(root: &Path, diagnostics: &mut Vec<Diagnostic>) -> Vec<PathBuf> {
    let walk = WalkDir::new(root).sort_by_file_name().into_iter();
    let (mut files, output) = (Vec::new(), own_output(root));
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_skipped(entry)) {
        match entry {
            Ok(entry) if is_input(entry.path()) && !output.contains(entry.path()) => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => diagnostics.push(Diagnostic::warning("source::unreadable", cannot_search(&error, root))),
        }
    }
    files.iter().map(|file| Some(normalize(file)).filter(|normal| normal.is_file()).unwrap_or(file.clone())).collect()
}

/// The files that `generate` wrote directly into the folder, beside the user's own.
fn own_output(root: &Path) -> FxHashSet<PathBuf> {
    let manifest = std::fs::read_to_string(root.join(OUTPUT_MANIFEST)).unwrap_or_default();
    manifest.lines().filter_map(|line| Some(root.join(line.split_once(' ')?.1))).collect()
}

fn is_input(path: &Path) -> bool {
    (is_model_name(path) || has_extension(path, "ocl") || has_extension(path, "xmi")) && path.is_file()
}

/// A profile is read through the models that apply it.
pub(super) fn is_model_name(path: &Path) -> bool {
    let is_profile = path.file_stem().is_some_and(|stem| has_extension(Path::new(stem), "profile"));
    ["ecore", "uml", "use"].iter().any(|extension| has_extension(path, extension)) && !is_profile
}

fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// An output folder may hold a converted model, and tests that look like models.
fn is_skipped(entry: &DirEntry) -> bool {
    let is_built =
        || BUILD_FOLDERS.iter().any(|name| entry.file_name() == *name) || entry.path().join(OUTPUT_MANIFEST).is_file();
    is_hidden(entry) || (entry.file_type().is_dir() && is_built())
}

/// The instance files that these paths name. A folder stands for all below it but the model's own files.
pub(crate) fn instance_files(loaded: &Loaded, paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        let walk = WalkDir::new(path).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry)) {
            let entry = entry.map_err(|error| Diagnostic::error("source::unreadable", cannot_search(&error, path)))?;
            if is_instance(loaded, entry.path()) {
                files.push(entry.into_path());
            }
        }
        if files.len() == before {
            return Err(Diagnostic::error("read::no_instance", format!("`{}` holds no instance", path.display())));
        }
    }
    Ok(files)
}

/// Eclipse's generated editors give an instance the name of its package as extension.
fn is_instance(loaded: &Loaded, path: &Path) -> bool {
    let model = &loaded.spec.model;
    let own: &[&str] = match loaded.notation {
        Notation::Ecore => &["xmi", "soil"],
        Notation::Uml => &["xmi", "uml", "soil"],
        Notation::Use => &["xmi", "soil", "cmd"],
    };
    let by_package = model.packages.iter().filter(|package| package.file.is_some()).map(|package| &*package.name);
    let mut extensions = own.iter().copied().chain(by_package.filter(|_| loaded.notation == Notation::Ecore));
    let is_model = || {
        let (path, mut files) =
            (path.canonicalize().ok(), model.packages.iter().filter_map(|package| package.file.as_ref()));
        files.any(|file| file.canonicalize().ok() == path)
    };
    let lists_objects = || std::fs::read_to_string(path).is_ok_and(|text| text.contains("\"objects\":"));
    let is_json = || has_extension(path, "json") && !path.ends_with("report.json") && lists_objects();
    path.is_file() && (extensions.any(|extension| has_extension(path, extension)) || is_json()) && !is_model()
}

fn cannot_search(error: &walkdir::Error, root: &Path) -> String {
    format!("cannot search `{}`", error.path().unwrap_or(root).display())
}
