//! Reads an XMI instance as EMF does. Where EMF silently loses data, so does this, with a warning.

mod classes;
mod links;
mod objects;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Instance;
use super::fragment::{Navigator, split_reference};
use super::uri::Resolver;
use super::xml::Document;
use crate::model::{ClassModel, FeatureId, ObjectId, ObjectModel, Origin};
use crate::source::{Diagnostic, Severity, Sources, Span};

/// The most errors, and the most warnings, that are reported for one instance.
const MAX_DIAGNOSTICS: usize = 100;

/// The objects of the document and of every file that it refers to; `None` if there is an error.
pub(crate) fn read(
    model: &ClassModel,
    document: Document,
    resolver: &Resolver,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Instance> {
    let file = document.file;
    let mut reader = Reader { model, diagnostics, partial: PartialInstance::default(), counts: [0; 2] };
    reader.add_part(document, "");
    reader.add_referenced_parts(resolver, sources);
    if reader.partial.is_full {
        return None;
    }
    reader.link_all();
    let PartialInstance { objects, origins, parts, .. } = reader.partial;
    let mut instance = Instance::new("", file, objects, origins);
    let main = parts.into_iter().next()?;
    instance.aliases = main.xmi_ids.into_iter().chain(main.ids).collect();
    (reader.counts[1] == 0).then_some(instance)
}

/// One file of an instance.
struct Part {
    navigator: Navigator,
    /// By element.
    objects: Vec<Option<ObjectId>>,
    xmi_ids: Vec<(String, ObjectId)>,
    /// By the value of an ID attribute.
    ids: FxHashMap<String, ObjectId>,
    /// The part that each URI in this one leads to.
    others: FxHashMap<String, Option<usize>>,
}

/// A reference as written.
struct Link {
    part: usize,
    source: ObjectId,
    feature: FeatureId,
    reference: String,
    span: Span,
    /// Written with a URI, which EMF resolves once it has read the whole file.
    is_proxy: bool,
}

#[derive(Default)]
struct PartialInstance {
    objects: ObjectModel,
    origins: Vec<Origin>,
    parts: Vec<Part>,
    links: Vec<Link>,
    /// The features whose values are dropped, and for which that has been reported.
    unreadable: FxHashSet<FeatureId>,
    /// The objects that were met, and the bytes of their paths.
    object_count: usize,
    path_bytes: usize,
    is_full: bool,
}

struct Reader<'a> {
    model: &'a ClassModel,
    diagnostics: &'a mut Vec<Diagnostic>,
    partial: PartialInstance,
    /// How many warnings and errors there were.
    counts: [usize; 2],
}

impl Reader<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        let count = &mut self.counts[usize::from(diagnostic.severity == Severity::Error)];
        *count += 1;
        if *count <= MAX_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        } else if *count == MAX_DIAGNOSTICS + 1 {
            let message = format!("only the first {MAX_DIAGNOSTICS} faults of this kind in the file are shown");
            self.diagnostics.push(Diagnostic::note("xmi::too_many_faults", message).at(diagnostic.span));
        }
    }

    fn add_referenced_parts(&mut self, resolver: &Resolver, sources: &mut Sources) {
        let mut next = 0;
        while let Some(link) = self.partial.links.get(next) {
            next += 1;
            let (part, span, uri) = (link.part, link.span, split_reference(&link.reference).0);
            if uri.is_empty() || self.partial.parts[part].others.contains_key(uri) {
                continue;
            }
            let uri = uri.to_owned();
            let found = self.open(&uri, span, resolver, sources).map_err(|error| self.report(error)).ok();
            self.partial.parts[part].others.insert(uri, found);
        }
    }

    fn open(&mut self, uri: &str, span: Span, resolver: &Resolver, sources: &mut Sources) -> Result<usize, Diagnostic> {
        if super::ecore::types::Library::at(uri).is_some() {
            let message = format!("references into `{uri}` are left unset");
            return Err(Diagnostic::warning("xmi::built_in_target", message).at(span));
        }
        let lost = || Diagnostic::error("xmi::missing_file", format!("cannot find `{uri}`")).at(span);
        let file = sources.read(&resolver.locate(uri, &sources.file(span.file).path).ok_or_else(lost)?)?;
        let known = self.partial.parts.iter().position(|part| part.navigator.document.file == file);
        if known.is_none() {
            self.add_part(Document::parse(sources, file)?, &format!("{uri}#"));
        }
        Ok(known.unwrap_or(self.partial.parts.len() - 1))
    }
}
