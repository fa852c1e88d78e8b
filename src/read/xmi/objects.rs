//! The first pass over a file: its objects, their nesting and their attribute values.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Classes;
use super::{Link, Part, Reader};
use crate::model::{ClassId, Domain, FeatureId, ObjectId, Origin, Value};
use crate::read::fragment::{Navigator, is_type_name};
use crate::read::literal;
use crate::read::xml::{Document, Element};
use crate::source::{Diagnostic, Span};

/// The most objects in an instance, and the most bytes in all their paths. Unit tests make do with less.
pub(super) const MAX_OBJECTS: usize = if cfg!(test) { 200_000 } else { 3_000_000 };
const MAX_PATH_BYTES: usize = if cfg!(test) { 16 << 20 } else { 512 << 20 };

/// An element that is to become an object.
struct Pending<'d> {
    element: Element<'d>,
    container: Option<(ObjectId, FeatureId)>,
    fragment: String,
}

/// What a file says about one feature of an object.
enum Entry<'d> {
    /// The value of an XML attribute, which may be a list.
    Attribute(Cow<'d, str>, Span),
    Child(Element<'d>),
}

impl Entry<'_> {
    fn span(&self) -> Span {
        match self {
            Self::Attribute(_, span) => *span,
            Self::Child(element) => element.name_span(),
        }
    }
}

fn is_nil(element: Element<'_>) -> bool {
    element.xsi("nil").is_some_and(|nil| matches!(&*nil.value(), "true" | "1"))
}

impl Reader<'_> {
    /// Numbers the objects as `ObjectModel::document_order` would. Their fragments start with `prefix`.
    pub(super) fn add_part(&mut self, document: Document, prefix: &str) {
        let navigator = Navigator::new(document);
        let document = &navigator.document;
        let mut classes = Classes::new(self.model, document);
        let mut objects = vec![None; document.elements().len()];
        let (mut xmi_ids, mut ids) = (Vec::new(), FxHashMap::default());
        let roots = navigator.roots.iter().enumerate().rev().map(|(position, &root)| Pending {
            element: document.element(root),
            container: None,
            fragment: format!("{prefix}{}", navigator.root_fragment(position)),
        });
        let mut pending: Vec<Pending<'_>> =
            roots.take_while(|root| self.count_object(&root.fragment, root.element.name_span())).collect();
        while let Some(Pending { element, container, fragment }) = pending.pop().filter(|_| !self.partial.is_full) {
            let class = self.class_of(element, container.map(|(_, feature)| feature), &mut classes);
            let Ok(class) = class.map_err(|error| self.report(error)) else { continue };
            let object = self.partial.objects.create(self.model, class);
            self.partial.origins.push(Origin { span: Some(element.name_span()), fragment });
            objects[element.index()] = Some(object);
            if let Some((parent, feature)) = container {
                self.link(parent, feature, object, element.name_span());
            }
            xmi_ids.extend(element.xmi("id").map(|id| (id.value().into_owned(), object)));
            let first_child = pending.len();
            for entries in self.entries(element, class).chunk_by(|left, right| left.0 == right.0) {
                let feature = entries[0].0;
                self.read_feature(object, feature, entries, &mut pending);
                if let Some((_, entry)) = entries.last().filter(|_| self.model[feature].is_id) {
                    ids.entry(self.id(object, feature, entry)).or_insert(object);
                }
            }
            pending[first_child..].reverse();
        }
        self.partial.parts.push(Part { navigator, objects, xmi_ids, ids, others: FxHashMap::default() });
    }

    /// The text by which others refer to an object that has this ID.
    fn id(&self, object: ObjectId, feature: FeatureId, entry: &Entry<'_>) -> String {
        match (self.partial.objects.get(self.model, object, feature), entry) {
            (Value::Int(number), _) => number.to_string(),
            (_, Entry::Attribute(text, _)) => text.to_string(),
            (_, Entry::Child(child)) => child.text().into_owned(),
        }
    }

    /// Counts an object against the limits, and says whether it fits. Each object stores its path, so the paths' total
    /// length is limited too.
    fn count_object(&mut self, fragment: &str, span: Span) -> bool {
        let partial = &mut self.partial;
        partial.object_count += 1;
        partial.path_bytes += fragment.len();
        let excess = match (partial.object_count > MAX_OBJECTS, partial.path_bytes > MAX_PATH_BYTES) {
            (false, false) => return true,
            (true, _) => format!("there are more objects than the limit of {MAX_OBJECTS}"),
            _ => format!("the paths of all objects are longer than the limit of {} MiB", MAX_PATH_BYTES >> 20),
        };
        if !std::mem::replace(&mut partial.is_full, true) {
            self.report(Diagnostic::error("xmi::too_large", excess).at(span));
        }
        false
    }

    fn class_of<'d>(
        &mut self,
        element: Element<'d>,
        feature: Option<FeatureId>,
        classes: &mut Classes<'d>,
    ) -> Result<ClassId, Diagnostic> {
        let model = self.model;
        let span = element.type_attribute().map_or(element.name_span(), |attribute| attribute.span());
        let named = if feature.is_none() { classes.find(element.namespace(), element.name()).ok() } else { None };
        if let Some(class) = named.filter(|&class| !model[class].is_abstract) {
            if element.declared_type().is_some_and(|(_, name)| name != model[class].name) {
                let message = format!("EMF ignores the type of a root, so this is a `{}`", model[class].name);
                self.report(
                    Diagnostic::warning("xmi::root_type", message).at(span).help("name the element after its class"),
                );
            }
            return Ok(class);
        }
        let class = match (element.declared_type(), feature.and_then(|feature| model[feature].target())) {
            (None, Some(class)) => class,
            (declared, _) => {
                let (namespace, name) = declared.unwrap_or((element.namespace(), element.name()));
                classes.find(namespace, name).map_err(|error| error.at(span))?
            }
        };
        if model[class].is_abstract {
            let message = format!("class `{}` is abstract", model[class].name);
            let error = Diagnostic::error("xmi::abstract_class", message).at(span);
            return Err(error.help("name one of its subclasses in `xsi:type`"));
        }
        Ok(class)
    }

    /// What the element says, in the order of the class's features.
    fn entries<'d>(&mut self, element: Element<'d>, class: ClassId) -> Vec<(FeatureId, Entry<'d>)> {
        let model = self.model;
        let features = model.all_features(class);
        let attributes = element.attributes().filter(|attribute| !attribute.is_markup());
        let attributes = attributes.map(|own| (own.name(), own.name_span(), Entry::Attribute(own.value(), own.span())));
        let children = element.children().filter(|child| !child.is_xmi());
        let mut entries = Vec::new();
        for (name, span, entry) in
            attributes.chain(children.map(|own| (own.name(), own.name_span(), Entry::Child(own))))
        {
            match features.iter().position(|&feature| model[feature].name == name && !model[feature].is_def) {
                Some(position) => entries.push((position, entry)),
                None => self.report(
                    Diagnostic::error(
                        "xmi::unknown_feature",
                        format!("class `{}` has no feature `{name}`", model[class].name),
                    )
                    .at(span)
                    .suggest(name, features.iter().map(|&feature| model[feature].name.as_str())),
                ),
            }
        }
        entries.sort_by_key(|&(position, _)| position);
        entries.into_iter().map(|(position, entry)| (features[position], entry)).collect()
    }

    fn read_feature<'d>(
        &mut self,
        object: ObjectId,
        feature: FeatureId,
        mut entries: &[(FeatureId, Entry<'d>)],
        pending: &mut Vec<Pending<'d>>,
    ) {
        let declared = &self.model[feature];
        let (title, span) = (|| self.model.feature_title(feature), entries[0].1.span());
        let is_built_in = self.model[self.model[declared.owner].package].file.is_none() && declared.containment;
        if declared.read_only && !declared.is_many() && !is_built_in {
            let message = format!("`{}` is read-only, so no file may give it a value", title());
            return self.report(Diagnostic::error("xmi::read_only", message).at(span));
        }
        if declared.target().is_none() && declared.shape.domain == Domain::Unwritable {
            if self.partial.unreadable.insert(feature) {
                let message = format!("the values of `{}` are left out: only Java code can read its type", title());
                self.report(Diagnostic::warning("xmi::unreadable_type", message).at(span));
            }
            return;
        }
        if !declared.is_many() && entries.len() > 1 {
            let message = format!("`{}` holds one value, so only the last one counts", title());
            self.report(Diagnostic::warning("xmi::overwritten", message).at(span));
            entries = &entries[entries.len() - 1..];
        }
        let entries = entries.iter().map(|(_, entry)| entry);
        if declared.target().is_none() {
            return self.read_values(object, feature, entries);
        }
        for (position, entry) in entries.enumerate() {
            if let Some(element) = self.read_reference(object, feature, entry) {
                let (parent, name) = (&self.partial.origins[object.index()].fragment, &declared.name);
                let fragment = if declared.is_many() {
                    format!("{parent}/@{name}.{position}")
                } else {
                    format!("{parent}/@{name}")
                };
                if !self.count_object(&fragment, element.name_span()) {
                    return;
                }
                pending.push(Pending { element, container: Some((object, feature)), fragment });
            }
        }
    }

    /// Notes the links that an entry asks for, or gives back the object that it contains.
    fn read_reference<'d>(&mut self, source: ObjectId, feature: FeatureId, entry: &Entry<'d>) -> Option<Element<'d>> {
        let part = self.partial.parts.len();
        let link = |reference: &str, span, is_proxy| Link {
            part,
            source,
            feature,
            reference: reference.into(),
            span,
            is_proxy,
        };
        match entry {
            Entry::Attribute(list, span) => {
                let mut tokens = list.split_ascii_whitespace().peekable();
                while let Some(token) = tokens.next() {
                    if !is_type_name(token) {
                        self.partial.links.push(link(token, *span, token.find('#').is_some_and(|at| at > 0)));
                    } else if tokens.peek().is_none_or(|next| !next.contains('#')) {
                        let message = format!("EMF drops the reference to `{token}`, as it has a colon in it");
                        self.report(Diagnostic::warning("xmi::lost_link", message).at(*span).help("refer by path"));
                    }
                }
            }
            Entry::Child(child) => match child.attribute("href").or_else(|| child.xmi("idref")) {
                Some(href) => self.partial.links.push(link(&href.value(), href.span(), true)),
                None if is_nil(*child) => {}
                None if self.model[feature].containment => return Some(*child),
                None => {
                    let message =
                        format!("`{}` is no containment, so it needs an `href`", self.model.feature_title(feature));
                    self.report(Diagnostic::error("xmi::not_contained", message).at(child.name_span()));
                }
            },
        }
        None
    }

    fn read_values<'e, 'd: 'e>(
        &mut self,
        object: ObjectId,
        feature: FeatureId,
        entries: impl Iterator<Item = &'e Entry<'d>>,
    ) {
        let model = self.model;
        let shape = &model[feature].shape;
        let is_many = shape.multiplicity.is_many();
        let mut values = Vec::new();
        for entry in entries {
            match entry {
                Entry::Attribute(list, span) if is_many => {
                    values.extend(
                        list.split(' ')
                            .filter(|item| !item.is_empty())
                            .filter_map(|item| self.value(feature, item, *span)),
                    );
                }
                Entry::Attribute(text, span) => values.extend(self.value(feature, text, *span)),
                Entry::Child(child) if is_nil(*child) => {
                    if !is_many && !shape.never_null {
                        values.push(Value::Null);
                    }
                }
                Entry::Child(child) if child.children().next().is_some() => {
                    let message = format!("`{}` holds a value, not elements", model.feature_title(feature));
                    self.report(Diagnostic::error("xmi::bad_value", message).at(child.name_span()));
                }
                Entry::Child(child) => {
                    values.extend(self.value(
                        feature,
                        &child.text(),
                        child.content_span().unwrap_or(child.name_span()),
                    ));
                }
            }
        }
        if is_many && shape.multiplicity.unique {
            let (mut seen, count) = (FxHashSet::default(), values.len());
            values.retain(|value| seen.insert(value.clone()));
            if values.len() < count {
                let message = format!("`{}` is unique, so repeated values are dropped", model.feature_title(feature));
                self.report(
                    Diagnostic::warning("xmi::repeated", message).at(self.partial.origins[object.index()].span),
                );
            }
        }
        let value = if is_many { Some(Value::collection(shape.multiplicity.kind(), values)) } else { values.pop() };
        if let Some(value) = value {
            self.partial.objects.set(model, object, feature, value);
        }
    }

    fn value(&mut self, feature: FeatureId, text: &str, span: Span) -> Option<Value> {
        let parsed = literal::parse(self.model, &self.model[feature].shape, text).map_err(|expected| {
            let message = format!("this is no value of `{}`", self.model.feature_title(feature));
            self.report(Diagnostic::error("xmi::bad_value", message).at(span).label(format!("expected {expected}")));
        });
        parsed.ok()
    }
}
