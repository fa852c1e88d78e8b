//! Finds the element of the class model that a file of instances refers to.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::xmi::Pointer;
use crate::model::{ClassId, EnumId, FeatureId, Origin};
use crate::read::Loaded;
use crate::read::uri::{percent_decode, split_fragment};
use crate::source::FileId;

#[derive(Clone, Copy)]
pub(super) enum Declared {
    Class(ClassId),
    /// An association whose links are no objects.
    Association,
    Feature(FeatureId),
    Literal(EnumId, u32),
}

/// Finds the model element that an instance refers to. It goes by id, and uses the file name only where ids repeat, so
/// that tests can still be read after they or the model have moved.
pub(super) struct Index<'a> {
    paths: &'a FxHashMap<FileId, PathBuf>,
    /// The file of instances.
    own_path: &'a Path,
    by_fragment: FxHashMap<&'a str, Vec<(FileId, Declared)>>,
}

impl<'a> Index<'a> {
    pub fn new(loaded: &'a Loaded, own_path: &'a Path) -> Self {
        let model = &loaded.spec.model;
        let mut by_fragment: FxHashMap<&str, Vec<_>> = FxHashMap::default();
        let mut add = |origin: &'a Origin, declared| {
            if let Some(span) = origin.span {
                by_fragment.entry(&origin.fragment).or_default().push((span.file, declared));
            }
        };
        for class in model.class_ids() {
            add(&model[class].origin, Declared::Class(class));
        }
        for feature in model.feature_ids() {
            add(&model[feature].origin, Declared::Feature(feature));
        }
        for association in model.associations.iter().filter(|association| association.link_class.is_none()) {
            add(&association.origin, Declared::Association);
        }
        for (id, enumeration) in model.enums.iter().enumerate() {
            for (position, literal) in enumeration.literals.iter().enumerate() {
                add(&literal.origin, Declared::Literal(id.into(), position as u32));
            }
        }
        Self { paths: &loaded.paths, own_path, by_fragment }
    }

    /// All that stands for the target: an end of a reified association has several features.
    pub fn find(&self, pointer: &Pointer) -> Vec<Declared> {
        let Pointer::To(reference, _) = pointer else { return Vec::new() };
        let (uri, fragment) = match split_fragment(reference) {
            (id, None) => ("", id),
            (uri, Some(fragment)) => (uri, fragment),
        };
        let found = self.by_fragment.get(fragment).or_else(|| self.by_fragment.get(&*percent_decode(fragment)));
        let found = found.map_or(&[][..], Vec::as_slice);
        let named = match uri.rsplit(['/', '\\']).next() {
            Some("") | None => self.own_path.file_name().unwrap_or_default().to_string_lossy(),
            Some(name) => percent_decode(name),
        };
        let is_named = |file: &FileId| self.paths.get(file).is_some_and(|path| path.ends_with(&*named));
        let file = found.iter().find(|(file, _)| is_named(file)).or(found.first()).map(|entry| entry.0);
        found.iter().filter(|entry| Some(entry.0) == file).map(|entry| entry.1).collect()
    }
}
