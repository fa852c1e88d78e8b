//! An object model as read from a file.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::model::{ObjectId, ObjectModel, Origin};
use crate::source::{FileId, Span};

/// One object model. A file may hold several.
#[derive(Debug)]
pub(crate) struct Instance {
    /// Empty if the file holds no other.
    pub name: String,
    pub file: FileId,
    /// What an embedded test says of itself.
    pub statement: Option<String>,
    /// Numbered in document order.
    pub objects: ObjectModel,
    /// By object id.
    pub origins: Vec<Origin>,
    /// Other fragments that find an object, such as its `xmi:id`.
    pub aliases: Vec<(String, ObjectId)>,
    by_fragment: OnceLock<FxHashMap<String, ObjectId>>,
}

impl Instance {
    pub fn new(name: impl Into<String>, file: FileId, objects: ObjectModel, origins: Vec<Origin>) -> Self {
        Self {
            name: name.into(),
            file,
            statement: None,
            objects,
            origins,
            aliases: Vec::new(),
            by_fragment: OnceLock::new(),
        }
    }

    pub fn fragment(&self, object: ObjectId) -> &str {
        &self.origins[object.index()].fragment
    }

    /// Where an object is declared, or else the start of its file.
    pub fn span(&self, object: ObjectId) -> Span {
        self.origins[object.index()].span.unwrap_or(self.file.span(0..0))
    }

    /// The object that a URI fragment names, with or without its `#`.
    pub fn find(&self, fragment: &str) -> Option<ObjectId> {
        let known = self.by_fragment.get_or_init(|| {
            let own = self.objects.ids().map(|object| (self.fragment(object).to_owned(), object));
            self.aliases.iter().rev().cloned().chain(own).collect()
        });
        let fragment = fragment.strip_prefix('#').unwrap_or(fragment);
        // The first root is both `/` and `/0`.
        let respelled = || {
            let path = fragment.strip_prefix('/')?;
            let (root, below) = path.split_at(path.find('/').unwrap_or(path.len()));
            let other = [("", "0"), ("0", "")].into_iter().find(|&(own, _)| own == root)?.1;
            known.get(&format!("/{other}{below}"))
        };
        known.get(fragment).or_else(respelled).copied()
    }
}
