//! The second pass: references, with EMF's rules for the two ends of a link.

use rustc_hash::FxHashSet;

use super::{Link, Part, Reader};
use crate::model::{ClassModel, FeatureId, ObjectId, ObjectModel, Value};
use crate::read::fragment::{Keys, split_reference};
use crate::read::literal;
use crate::read::uri::percent_decode;
use crate::read::xml::Element;
use crate::source::{Diagnostic, Span};

/// Compares keys by value, as a file leaves out a key that has its default and a fragment does not.
struct StoredKeys<'a> {
    model: &'a ClassModel,
    objects: &'a ObjectModel,
    part: &'a Part,
}

impl StoredKeys<'_> {
    fn slot(&self, element: Element<'_>, key: &str) -> Option<(ObjectId, FeatureId)> {
        let object = self.part.objects[element.index()]?;
        Some((object, self.model.feature_named(self.objects.class_of(object), key)?))
    }
}

impl Keys for StoredKeys<'_> {
    fn held(&self, element: Element<'_>, key: &str) -> Vec<Value> {
        let value = self.slot(element, key).map(|(object, feature)| self.objects.get(self.model, object, feature));
        value.map(|value| value.items().to_vec()).unwrap_or_default()
    }

    fn spelt(&self, element: Element<'_>, key: &str, text: &str) -> Option<Value> {
        literal::parse(self.model, &self.model[self.slot(element, key)?.1].shape, text).ok()
    }
}

impl Reader<'_> {
    pub(super) fn link_all(&mut self) {
        let links = std::mem::take(&mut self.partial.links);
        let resolved: Vec<(&Link, ObjectId)> =
            links.iter().filter_map(|link| Some((link, self.resolve(link)?))).collect();
        let (skipped, kept): (Vec<_>, Vec<_>) = resolved.into_iter().partition(|&(link, to)| self.is_skipped(link, to));
        for &(link, target) in &kept {
            self.link(link.source, link.feature, target, link.span);
        }
        for list in kept.chunk_by(|(left, _), (right, _)| (left.source, left.feature) == (right.source, right.feature))
        {
            self.restore_order(list);
        }
        for (link, target) in skipped {
            if !self.partial.objects.is_linked(self.model, link.source, link.feature, target) {
                let title = self.model.feature_title(link.feature);
                let message = format!("EMF loses this link by `{title}`, as its opposite end does not give it");
                self.report(Diagnostic::warning("xmi::lost_link", message).at(link.span).help("write both ends"));
            }
        }
    }

    /// Whether EMF ignores this link when loading. It ignores a single-valued end and relies on the opposite end,
    /// unless the opposite is transient, or is single-valued too and has been read already.
    fn is_skipped(&self, link: &Link, target: ObjectId) -> bool {
        let declared = &self.model[link.feature];
        let Some(back) = declared.opposite.map(|back| &self.model[back]) else { return false };
        let position = |object: ObjectId| self.partial.origins[object.index()].span;
        let is_left = back.is_many() || position(target) >= position(link.source);
        !link.is_proxy && !declared.is_many() && !back.transient && is_left
    }

    fn resolve(&mut self, link: &Link) -> Option<ObjectId> {
        let (uri, fragment) = split_reference(&link.reference);
        let parts = &self.partial.parts;
        let part = if uri.is_empty() { &parts[link.part] } else { &parts[(*parts[link.part].others.get(uri)?)?] };
        let keys = StoredKeys { model: self.model, objects: &self.partial.objects, part };
        let find = |fragment: &str| match part.navigator.find_by(fragment, &keys) {
            Some(element) => part.objects[element.index()].filter(|&object| self.indices_fit(fragment, object)),
            None => part.ids.get(fragment).copied(),
        };
        let found = find(fragment).or_else(|| find(&percent_decode(fragment)));
        // An object that could not be read has its own error.
        let has_failed = self.counts[1] > 0 && part.navigator.find_by(fragment, &keys).is_some();
        if found.is_none() && !has_failed {
            let message = format!("`{}` leads to no object", link.reference);
            self.report(Diagnostic::error("xmi::unresolved", message).at(link.span));
        }
        found
    }

    /// A step into a many-valued feature has an index or keys, and one into a single-valued feature has neither.
    fn indices_fit(&self, path: &str, object: ObjectId) -> bool {
        let objects = &self.partial.objects;
        let containers = std::iter::successors(objects.container(object), |&(parent, _)| objects.container(parent));
        path.rsplit('/').zip(containers).all(|(step, (_, feature))| {
            let declared = &self.model[feature];
            step.strip_prefix('@').is_none_or(|step| (step != declared.name) == declared.is_many())
        })
    }

    pub(super) fn link(&mut self, source: ObjectId, feature: FeatureId, target: ObjectId, span: Span) {
        let (model, objects) = (self.model, &mut self.partial.objects);
        if objects.link(model, source, feature, target) {
            return;
        }
        let (class, title) = (objects.class_of(target), || model.feature_title(feature));
        let fits =
            |class, feature: FeatureId| model[feature].target().is_none_or(|wanted| model.conforms(class, wanted));
        let back_fits = |back| fits(objects.class_of(source), back) && model.conforms(class, model[back].owner);
        let error = if !fits(class, feature) || !model[feature].opposite.is_none_or(back_fits) {
            Diagnostic::error("xmi::wrong_class", format!("`{}` cannot hold a `{}`", title(), model[class].name))
        } else if !objects.is_linked(model, source, feature, target) {
            Diagnostic::error("xmi::containment_cycle", format!("by `{}` an object would contain itself", title()))
        } else {
            return;
        };
        self.report(error.at(span));
    }

    /// Links that came through the opposite end may have come in another order than this end lists them in.
    fn restore_order(&mut self, list: &[(&Link, ObjectId)]) {
        let (model, objects) = (self.model, &mut self.partial.objects);
        let Link { source, feature, .. } = *list[0].0;
        let declared = &model[feature];
        if declared.opposite.is_none() || !declared.is_many() || declared.containment {
            return;
        }
        let held: Vec<ObjectId> = objects.targets(model, source, feature).collect();
        let mut unplaced: FxHashSet<ObjectId> = held.iter().copied().collect();
        let order = list.iter().map(|&(_, target)| target).chain(held).filter(|target| unplaced.remove(target));
        let ordered = Value::collection(declared.shape.multiplicity.kind(), order.map(Value::Object).collect());
        objects.set(model, source, feature, ordered);
    }
}
