//! Finds the file that a URI stands for. Nothing is ever fetched.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::xml::Document;
use crate::source::{SourceFile, Sources, normalize};

/// The file part of a reference, empty within one file, and its fragment.
pub(crate) fn split_fragment(reference: &str) -> (&str, Option<&str>) {
    reference.split_once('#').map_or((reference, None), |(uri, fragment)| (uri, Some(fragment)))
}

/// Resolves `%20` and the like. A `%` that starts no escape stays.
pub(crate) fn percent_decode(text: &str) -> Cow<'_, str> {
    let mut parts = text.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    if bytes.len() == text.len() {
        return text.into();
    }
    for part in parts {
        match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8(bytes).map_or(text.into(), Cow::Owned)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Resolver {
    /// A URI prefix, and the file or folder that stands for it.
    mappings: Vec<(String, PathBuf)>,
    /// The models and documents of the project folder, if one was named.
    project_files: Vec<PathBuf>,
    /// The inputs that were given as strings.
    in_memory: Vec<SourceFile>,
}

impl Resolver {
    pub fn new(mappings: &[(String, PathBuf)], project_files: &[PathBuf]) -> Self {
        Self { mappings: mappings.to_vec(), project_files: project_files.to_vec(), in_memory: Vec::new() }
    }

    /// Lets URIs also lead to the inputs that `sources` holds in memory.
    pub fn with_texts_of(self, sources: &Sources) -> Self {
        let in_memory = sources.in_memory().into_iter().map(|file| sources.file(file).clone()).collect();
        Self { in_memory, ..self }
    }

    /// The existing file that `uri`, written in the file `base`, stands for. A fragment is ignored.
    pub fn locate(&self, uri: &str, base: &Path) -> Option<PathBuf> {
        let uri = split_fragment(uri).0.trim();
        let folder = base.parent().unwrap_or(Path::new(""));
        let path = percent_decode(uri).replace('\\', "/");
        if let Some(found) = self.mapped(uri).or_else(|| self.find_in_memory(uri, &path, folder)) {
            return Some(found);
        }
        // A string lies in no folder, so what it refers to must not depend on the working folder's files.
        if self.in_memory.iter().any(|text| text.path == base) {
            return None;
        }
        let found = match scheme_of(&path) {
            None if !path.starts_with('/') => existing(&folder.join(&path))
                .or_else(|| existing(&folder.join(uri)))
                .or_else(|| self.in_workspace(&path, folder)),
            None => existing(Path::new(&path)).or_else(|| self.in_workspace(&path, folder)),
            Some(("file", rest)) => {
                let local = rest.trim_start_matches("//localhost");
                existing(&folder.join(local)).or_else(|| self.in_workspace(local, folder))
            }
            Some(("platform", rest)) => self.in_workspace(rest.trim_start_matches('/').split_once('/')?.1, folder),
            Some((scheme, rest)) if scheme == "pathmap" || scheme.len() == 1 => self.in_workspace(rest, folder),
            Some(_) => None,
        };
        found.or_else(|| self.declaring(uri, folder))
    }

    /// The text at that relative path, or else the one that declares the URI, or else the only one of that file name.
    fn find_in_memory(&self, uri: &str, path: &str, folder: &Path) -> Option<PathBuf> {
        let exact = normalize(&folder.join(path));
        let is_declaring = |text: &&SourceFile| has_extension(&text.path, "ecore") && declares_namespace(text, uri);
        let found = self.in_memory.iter().find(|text| text.path == exact);
        if let Some(text) = found.or_else(|| self.in_memory.iter().find(is_declaring)) {
            return Some(text.path.clone());
        }
        let name = Path::new(path).file_name()?;
        match Vec::from_iter(self.in_memory.iter().filter(|text| text.path.ends_with(name)))[..] {
            [only] => Some(only.path.clone()),
            _ => None,
        }
    }

    fn mapped(&self, uri: &str) -> Option<PathBuf> {
        let matching = self.mappings.iter().filter_map(|(prefix, target)| Some((uri.strip_prefix(prefix)?, target)));
        let candidates = matching.filter_map(|(rest, target)| {
            let rest = percent_decode(rest.trim_start_matches('/'));
            Some((rest.len(), existing(&if rest.is_empty() { target.clone() } else { target.join(&*rest) })?))
        });
        candidates.min_by_key(|(unmatched, _)| *unmatched).map(|(_, path)| path)
    }

    /// Finds `PROJECT/path` as Eclipse would. Failing that, the file has moved, or the path is one of another
    /// machine: the longest tail of the path that exists nearby wins.
    fn in_workspace(&self, path: &str, folder: &Path) -> Option<PathBuf> {
        let segments: Vec<&str> = path.split('/').filter(|segment| !["", ".", ".."].contains(segment)).collect();
        let (project, inside) = segments.split_first()?;
        let mut folders = enclosing(folder);
        folders.extend(self.project_files.iter().flat_map(|file| file.ancestors().skip(1)).map(Path::to_owned));
        let mut seen = rustc_hash::FxHashSet::default();
        folders.retain(|folder| seen.insert(folder.clone()));

        let in_project = |root: &Path| {
            existing(&root.join(inside.join("/"))).filter(|_| project_name(root).is_some_and(|name| name == *project))
        };
        let tail = |start: usize| folders.iter().find_map(|folder| existing(&folder.join(segments[start..].join("/"))));
        let beside_own_project = || {
            let own = folders.iter().find(|folder| project_name(folder).is_some())?;
            entries(&normalize(&own.join(".."))).iter().find_map(|sibling| in_project(sibling))
        };
        let name = segments.last()?;
        (folders.iter().find_map(|folder| in_project(folder)))
            .or_else(beside_own_project)
            .or_else(|| (0..inside.len()).find_map(tail))
            .or_else(|| {
                let is_named = |file: &PathBuf| file.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name));
                let mut namesakes = self.project_files.iter().filter(|file| is_named(file));
                let only_namesake = namesakes.next().filter(|_| namesakes.next().is_none()).cloned();
                entries(folder).into_iter().find(|file| is_named(file) && file.is_file()).or(only_namesake)
            })
    }

    /// The Ecore file, beside `folder`'s files or in the project, with a package whose `nsURI` this is.
    fn declaring(&self, namespace: &str, folder: &Path) -> Option<PathBuf> {
        let declares = |path: &PathBuf| {
            let mut scratch = Sources::default();
            scratch.read(path).is_ok_and(|file| declares_namespace(scratch.file(file), namespace))
        };
        let candidates = entries(folder).into_iter().chain(self.project_files.iter().cloned());
        candidates.filter(|path| !namespace.is_empty() && has_extension(path, "ecore") && path.is_file()).find(declares)
    }
}

/// Whether the file has a package whose `nsURI` is `namespace`.
fn declares_namespace(source: &SourceFile, namespace: &str) -> bool {
    // Searching the text saves parsing most files. It stops at `&`, which XML writes as an escape.
    let unescaped_part = namespace.split('&').next().unwrap_or_default();
    if namespace.is_empty() || !source.text.contains(unescaped_part) {
        return false;
    }
    let mut scratch = Sources::default();
    let file = scratch.add_text(&source.path, &source.text);
    Document::parse(&scratch, file).is_ok_and(|document| {
        document.elements().any(|element| element.get("nsURI").is_some_and(|own| own == namespace))
    })
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// A Windows drive letter counts as a scheme.
fn scheme_of(uri: &str) -> Option<(&str, &str)> {
    uri.split_once(':').filter(|(scheme, _)| !scheme.contains('/'))
}

fn existing(path: &Path) -> Option<PathBuf> {
    [normalize(path), path.to_owned()].into_iter().find(|path| path.is_file())
}

/// The folder and all above it, spelled relative to the working directory if the folder is.
fn enclosing(folder: &Path) -> Vec<PathBuf> {
    let depth = std::path::absolute(folder.join(".")).map_or(1, |absolute| normalize(&absolute).components().count());
    std::iter::successors(Some(normalize(folder)), |inner| Some(normalize(&inner.join("..")))).take(depth).collect()
}

/// What a folder holds, sorted.
pub(super) fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = folder.join(".").read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| folder.join(entry.file_name())).collect();
    paths.sort();
    paths
}

/// The name that Eclipse's `.project` file gives a folder.
fn project_name(folder: &Path) -> Option<String> {
    let mut scratch = Sources::default();
    let file = scratch.read(&existing(&folder.join(".project"))?).ok()?;
    Some(Document::parse(&scratch, file).ok()?.root().child("name")?.text().trim().to_owned())
}
