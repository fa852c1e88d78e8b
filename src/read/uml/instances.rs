//! Reads instance specifications, slots and links as object models.

use rustc_hash::FxHashMap;

use super::embedded::find_package;
use super::files::File;
use super::index::{Declared, Index};
use super::values::constant;
use super::xmi::{Pointer, Uml, uml_roots};
use crate::model::{ClassId, ClassModel, FeatureId, ObjectId, ObjectModel, Origin, Type, Value};
use crate::read::xml::{Document, Element};
use crate::read::{Instance, Loaded};
use crate::source::{Diagnostic, FileId, Severity, Sources};

/// Whether a file holds UML, and not the XMI objects of a model whose namespace happens to be UML's.
pub(crate) fn holds_instances(document: &Document) -> bool {
    let names_ecore =
        document.root().xsi("schemaLocation").is_some_and(|location| location.value().contains("model.ecore"));
    !names_ecore && !uml_roots(document).is_empty()
}

/// The instances of a file form one object model, but each embedded test forms its own. `None` after an error.
pub(crate) fn read_instances(
    loaded: &Loaded,
    document: Document,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Instance>> {
    let (file, first_new) = (File::new(document, false), diagnostics.len());
    let instances = read_groups(loaded, &file, group_by_test(&file.document), sources, diagnostics);
    diagnostics[first_new..].iter().all(|diagnostic| diagnostic.severity != Severity::Error).then_some(instances)
}

/// The object models of the embedded tests alone, or the first complaint about them.
pub(crate) fn read_embedded(loaded: &Loaded, file: FileId, sources: &Sources) -> Result<Vec<Instance>, Diagnostic> {
    let (file, mut diagnostics) = (File::new(Document::parse(sources, file)?, false), Vec::new());
    let mut tests = group_by_test(&file.document);
    tests.retain(|(test, _)| !test.is_empty());
    let instances = read_groups(loaded, &file, tests, sources, &mut diagnostics);
    diagnostics.into_iter().next().map_or(Ok(instances), Err)
}

/// The names of the packages of an embedded test, and its instance specifications.
type Members<'d> = (Vec<String>, Vec<Element<'d>>);

fn read_groups(
    loaded: &Loaded,
    file: &File,
    groups: Vec<Members>,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Instance> {
    let model = &loaded.spec.model;
    let index = Index::new(loaded, &sources.file(file.document.file).path);
    let read = |(test, specifications): Members| {
        let mut reader = InstanceReader {
            model,
            file,
            index: &index,
            diagnostics,
            objects: ObjectModel::default(),
            origins: Vec::new(),
            by_element: FxHashMap::default(),
            orders: Vec::new(),
        };
        reader.read(&specifications);
        let packages =
            specifications.first().filter(|_| !test.is_empty()).into_iter().flat_map(|first| first.ancestors());
        let statement = packages.filter_map(|package| package.child("ownedComment")?.property("body")).next();
        let mut instance = Instance::new(test.join("/"), file.document.file, reader.objects, reader.origins);
        instance.statement = statement.map(Into::into);
        instance
    };
    groups.into_iter().map(read).collect()
}

fn group_by_test(document: &Document) -> Vec<Members<'_>> {
    let package = find_package(document).map(Element::index);
    let mut groups: Vec<Members> = vec![Default::default()];
    let content = uml_roots(document).into_iter().flat_map(Uml::content);
    for element in content.filter(|element| element.kind() == "InstanceSpecification" && element.get("href").is_none())
    {
        let is_embedded = element.ancestors().any(|outer| Some(outer.index()) == package);
        let packages = element.ancestors().take_while(|outer| is_embedded && Some(outer.index()) != package);
        let mut test: Vec<String> = packages.map(Uml::label).collect();
        test.reverse();
        match groups.iter_mut().rev().find(|(known, _)| *known == test) {
            Some((_, specifications)) => specifications.push(element),
            None => groups.push((test, vec![element])),
        }
    }
    if groups.len() > 1 && groups[0].1.is_empty() {
        groups.remove(0);
    }
    groups
}

struct InstanceReader<'a> {
    model: &'a ClassModel,
    file: &'a File,
    index: &'a Index<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
    objects: ObjectModel,
    origins: Vec<Origin>,
    by_element: FxHashMap<usize, ObjectId>,
    /// The order in which each slot lists its objects. It is restored at the end, since links made from the opposite
    /// end can change it.
    orders: Vec<(ObjectId, FeatureId, Vec<ObjectId>)>,
}

impl InstanceReader<'_> {
    fn read(&mut self, specifications: &[Element]) {
        let (mut objects, mut links) = (Vec::new(), Vec::new());
        for &element in specifications {
            match self.classifier(element) {
                Some(Declared::Class(class)) => objects.push((element, self.create(element, class))),
                Some(Declared::Association) => links.push(element),
                _ => {}
            }
        }
        for link in links {
            self.read_link(link);
        }
        for &(element, object) in &objects {
            for slot in element.children_named("slot") {
                self.read_slot(object, slot);
            }
            self.read_states(object, element);
        }
        for (object, feature, order) in std::mem::take(&mut self.orders) {
            self.reorder(object, feature, &order);
        }
        while self.merge_equal_values() {}
    }

    /// Leaves one object for each value of a data type. Says whether it found two for any.
    fn merge_equal_values(&mut self) -> bool {
        let (model, objects) = (self.model, &mut self.objects);
        let (mut first_of, mut duplicates) = (FxHashMap::default(), Vec::new());
        for object in objects.ids().filter(|&object| model.is_data_type(objects.class_of(object))) {
            let class = objects.class_of(object);
            let parts = model.all_features(class).iter().filter(|&&part| model.is_part_of_value(class, part));
            let content: Vec<Value> = parts.map(|&part| objects.get(model, object, part).clone()).collect();
            let first = if content.is_empty() { object } else { *first_of.entry((class, content)).or_insert(object) };
            if first != object {
                duplicates.push((object, first));
            }
        }
        for &(duplicate, first) in &duplicates {
            for (feature, holder) in objects.referrers(duplicate).to_vec() {
                let held: Vec<ObjectId> = objects.targets(model, holder, feature).collect();
                for &value in &held {
                    objects.unlink(model, holder, feature, value);
                }
                for &value in &held {
                    objects.link(model, holder, feature, if value == duplicate { first } else { value });
                }
            }
            objects.remove(model, duplicate);
        }
        !duplicates.is_empty()
    }

    fn fault(&mut self, code: &'static str, message: String, element: Element) {
        self.diagnostics.push(Diagnostic::error(code, message).at(element.origin().span));
    }

    /// The classifier of an instance. If it names several, this is the one that specializes the others.
    fn classifier(&mut self, element: Element) -> Option<Declared> {
        let pointers = element.pointers("classifier");
        let found: Vec<Declared> =
            pointers.iter().filter_map(|pointer| self.index.find(pointer).first().copied()).collect();
        let covers = |one: &Declared, other: &Declared| match (*one, *other) {
            (Declared::Class(one), Declared::Class(other)) => self.model.conforms(one, other),
            pair => matches!(pair, (Declared::Association, Declared::Association)),
        };
        let chosen = found.iter().copied().find(|one| found.iter().all(|other| covers(one, other)));
        let name = element.label();
        if pointers.is_empty() {
            let message = format!("`{name}` has no classifier, and is left out");
            self.diagnostics.push(Diagnostic::warning("instance::no_class", message).at(element.origin().span));
        } else if chosen.is_none() {
            let problem =
                if found.len() > 1 { "has several unrelated classifiers" } else { "is of no class of the model" };
            self.fault("instance::unknown_class", format!("`{name}` {problem}"), element);
        }
        chosen
    }

    fn create(&mut self, element: Element, class: ClassId) -> ObjectId {
        let object = self.objects.create(self.model, class);
        self.origins.push(element.origin());
        self.by_element.insert(element.index(), object);
        object
    }

    /// The features that a slot may stand for, each replaced by the one that stores its value.
    fn features(&self, slot: Element) -> Vec<FeatureId> {
        let found =
            slot.pointers("definingFeature").first().map(|pointer| self.index.find(pointer)).unwrap_or_default();
        let stored = |declared| match declared {
            Declared::Feature(feature) => Some(self.model.storage_of(feature)),
            _ => None,
        };
        found.into_iter().filter_map(stored).collect()
    }

    fn read_link(&mut self, link: Element) {
        let mut ends = Vec::new();
        for slot in link.children_named("slot") {
            let feature = self.features(slot).first().copied();
            let value = slot.child("value").zip(feature).and_then(|(value, feature)| self.value(feature, value));
            ends.extend(feature.zip(value.as_ref().and_then(Value::as_object)));
        }
        match ends[..] {
            [(one, target), (other, source)] => {
                let is_stored = |end: FeatureId| {
                    self.model[end].opposite.is_some() || self.model.is_settable(self.model[end].owner, end)
                };
                // A derived association has no links of its own.
                if is_stored(one) {
                    self.link(source, one, target, link);
                } else if is_stored(other) {
                    self.link(target, other, source, link);
                }
            }
            _ => self.fault("instance::bad_link", "a link must have one object at each of its two ends".into(), link),
        }
    }

    fn link(&mut self, source: ObjectId, feature: FeatureId, target: ObjectId, element: Element) {
        let (model, objects) = (self.model, &self.objects);
        let declared = &model[feature];
        let has = |object, class| model.conforms(objects.class_of(object), class);
        let title = model.feature_title(feature);
        if !has(source, declared.owner) || declared.target().is_some_and(|class| !has(target, class)) {
            return self.fault(
                "instance::wrong_type",
                format!("`{title}` joins an object of the wrong class"),
                element,
            );
        }
        if objects.is_linked(model, source, feature, target)
            && (declared.shape.multiplicity.unique || declared.opposite.is_some())
        {
            return;
        }
        let is_taken = |object, end: FeatureId| matches!(objects.get(model, object, end), Value::Object(_));
        let has_other_whole = |part, end: FeatureId| model[end].containment && objects.container(part).is_some();
        let problem = if is_taken(source, feature) || declared.opposite.is_some_and(|back| is_taken(target, back)) {
            "gives a second value to an end that has at most one"
        } else if has_other_whole(target, feature)
            || declared.opposite.is_some_and(|back| has_other_whole(source, back))
        {
            "gives a part a second whole"
        } else if !self.objects.link(model, source, feature, target) {
            "makes an object a part of itself"
        } else {
            return;
        };
        self.fault("instance::bad_link", format!("`{title}` {problem}"), element);
    }

    fn read_slot(&mut self, object: ObjectId, slot: Element) {
        let (model, class) = (self.model, self.objects.class_of(object));
        let Some(feature) =
            self.features(slot).into_iter().find(|&feature| model.conforms(class, model[feature].owner))
        else {
            return self.fault(
                "instance::unknown_feature",
                format!("this slot is for no feature of `{}`", model[class].name),
                slot,
            );
        };
        let values: Vec<Value> = slot.children_named("value").filter_map(|value| self.value(feature, value)).collect();
        let values: Vec<Value> = values.into_iter().filter(|value| !value.is_undefined()).collect();
        let targets: Vec<ObjectId> = values.iter().filter_map(Value::as_object).collect();
        if model[feature].target().is_some() {
            if model.is_settable(class, feature) {
                for &target in &targets {
                    self.link(object, feature, target, slot);
                }
            }
            if targets.len() > 1 {
                self.orders.push((object, feature, targets));
            }
        } else if !model.is_computed(class, feature) {
            self.set(object, feature, values, slot);
        }
    }

    fn set(&mut self, object: ObjectId, feature: FeatureId, mut values: Vec<Value>, slot: Element) {
        let (model, title) = (self.model, self.model.feature_title(feature));
        let multiplicity = model[feature].shape.multiplicity;
        let count = values.len();
        if multiplicity.unique && multiplicity.is_many() {
            let mut seen = rustc_hash::FxHashSet::default();
            values.retain(|value| seen.insert(value.clone()));
        }
        if values.len() < count {
            self.fault("instance::repeated_value", format!("`{title}` is unique, but has a value twice"), slot);
        } else if count > 1 && !multiplicity.is_many() {
            self.fault("instance::too_many_values", format!("`{title}` has at most one value, not {count}"), slot);
        }
        let value = match multiplicity.is_many() {
            true => Value::collection(multiplicity.kind(), values),
            false => values.into_iter().next().unwrap_or_default(),
        };
        if model.is_settable(self.objects.class_of(object), feature) {
            self.objects.set(model, object, feature, value);
        } else if value != *self.objects.get(model, object, feature) {
            let message = format!("`{title}` is static, constant or of an unknown type, so this value is left out");
            self.diagnostics.push(Diagnostic::warning("instance::read_only", message).at(slot.name_span()));
        }
    }

    fn value(&mut self, feature: FeatureId, element: Element) -> Option<Value> {
        let shape = &self.model[feature].shape;
        let found = match element.pointers("instance").first() {
            Some(pointer) => self.instance(pointer, &shape.ty),
            None => constant(self.model, shape, element)
                .map(|value| if shape.ty == Type::Real { shape.domain.snap(value) } else { value }),
        };
        if found.is_none() && shape.domain != crate::model::Domain::Unwritable {
            let message = format!("this is no value that `{}` can have", self.model.feature_title(feature));
            self.fault("instance::bad_value", message, element);
        }
        found
    }

    fn instance(&self, pointer: &Pointer, ty: &Type) -> Option<Value> {
        if let Type::Enum(wanted) = ty {
            return self.index.find(pointer).into_iter().find_map(|declared| match declared {
                Declared::Literal(id, position) if id == *wanted => Some(Value::Enum(id, position)),
                _ => None,
            });
        }
        let Pointer::To(reference, _) = pointer else { return None };
        let element = self.file.find(reference.rsplit('#').next()?)?;
        self.by_element.get(&element.index()).filter(|_| ty.as_class().is_some()).map(|&object| Value::Object(object))
    }

    /// UML has no slot for an active state, so a comment says it: a line `feature = State` for each region.
    fn read_states(&mut self, object: ObjectId, element: Element) {
        let model = self.model;
        for comment in element.children_named("ownedComment") {
            let body = comment.property("body").unwrap_or_default();
            for (name, state) in body.lines().filter_map(|line| line.split_once('=')) {
                let feature = model.feature_named(self.objects.class_of(object), name.trim());
                let Some(feature) = feature.filter(|&feature| model.holds_state(feature)) else { continue };
                match crate::read::literal::parse(model, &model[feature].shape, state.trim()) {
                    Ok(value) => self.objects.set(model, object, feature, value),
                    Err(expected) => {
                        self.fault("instance::bad_value", format!("`{}` must be {expected}", name.trim()), comment)
                    }
                }
            }
        }
    }

    /// The order of a reified end is that of the links that lead to it.
    fn reorder(&mut self, object: ObjectId, feature: FeatureId, order: &[ObjectId]) {
        let model = self.model;
        let (stored, participant) =
            model.way_through_links(feature).map_or((feature, None), |(links, end)| (links, Some(end)));
        if !model.is_settable(self.objects.class_of(object), stored) || !model[stored].shape.multiplicity.unique {
            return;
        }
        let Value::Collection(current) = self.objects.get(model, object, stored) else { return };
        let ranks: FxHashMap<ObjectId, usize> = order.iter().copied().zip(0..).collect();
        let mut items = current.items.clone();
        items.sort_by_key(|item| {
            let reached = item
                .as_object()
                .and_then(|held| participant.map_or(Some(held), |end| self.objects.get(model, held, end).as_object()));
            reached.and_then(|reached| ranks.get(&reached)).copied().unwrap_or(usize::MAX)
        });
        self.objects.set(model, object, stored, Value::collection(current.kind, items));
    }
}
