//! The second pass: superclasses, features and operations, with their types.

use super::declare::{java_class_of, origin};
use super::files::Target;
use super::types::{ECORE_URI, Library, OPAQUE_TYPES};
use super::{Declared, Lowering, duplicates, flag, name_of, property};
use crate::model::{ClassId, DataTypeId, Domain, Feature, FeatureId, Multiplicity, Operation, Parameter, Shape, Type};
use crate::read::fragment::references;
use crate::read::literal;
use crate::read::xml::Element;
use crate::source::{Diagnostic, MAX_OF_A_KIND, Span};

/// How many type parameters may stand between a typed element and its type.
const MAX_BOUND_CHAIN: usize = 32;

impl<'f> Lowering<'f> {
    pub(super) fn define_all(&mut self) {
        for (element, declared) in self.elements.clone() {
            if let Declared::Class(class) = declared {
                self.define_class(element, class);
            }
        }
        for (element, declared) in self.elements.clone() {
            if let Declared::Feature(feature) = declared {
                self.model.features[feature.index()].opposite = self.features_at(element, "eOpposite").first().copied();
                self.model.features[feature.index()].keys = self.keys(element, feature);
            }
        }
    }

    fn define_class(&mut self, element: Element<'f>, class: ClassId) {
        let generic = element.children_named("eGenericSuperTypes").flat_map(|child| references(child, "eClassifier"));
        for (reference, span) in references(element, "eSuperTypes").into_iter().chain(generic) {
            let target = self.files.target(element, &reference);
            match self.declared_at(&target) {
                Some(Declared::Class(parent)) if self.model[class].supers.contains(&parent) => {}
                Some(Declared::Class(parent)) => self.model.classes[class.index()].supers.push(parent),
                _ => self.report_unresolved(&target, &reference, "class", span),
            }
        }
        for child in element.children() {
            match child.name() {
                "eStructuralFeatures" | "eAttributes" | "eReferences" => self.define_feature(child, class),
                "eOperations" => self.define_operation(child, class),
                _ => {}
            }
        }
        for operation in duplicates::operations(element) {
            self.define_operation(operation, class);
        }
    }

    fn define_feature(&mut self, element: Element<'f>, owner: ClassId) {
        let is_reference =
            element.declared_type().map_or(element.name() == "eReferences", |(_, kind)| kind == "EReference");
        let mut feature = Feature {
            name: name_of(element),
            owner,
            read_only: !flag(element, "changeable", true),
            derived: flag(element, "derived", false),
            transient: flag(element, "transient", false),
            unsettable: flag(element, "unsettable", false),
            is_stored_by_eclipse: true,
            is_id: flag(element, "iD", false),
            way_back: super::annotations::way_back(element),
            origin: origin(element, &self.model[owner].origin.fragment),
            ..Feature::default()
        };
        let shape = self.shape(element, is_reference);
        if shape.as_ref().is_none_or(|shape| shape.ty.as_class().is_some() && !is_reference) {
            let fault = if shape.is_some() { "is an attribute whose type is a class" } else { "has no type" };
            let message = format!("`{}::{}` {fault}, so no file can set it", self.model[owner].name, feature.name);
            self.diagnostics.push(Diagnostic::warning("ecore::bad_type", message).at(feature.origin.span));
        }
        feature.shape = shape.unwrap_or_else(|| Shape { multiplicity: multiplicity(element), ..unknown_shape() });
        if feature.target().is_some() != is_reference {
            feature.shape.domain = Domain::Unwritable;
        }
        feature.containment = feature.target().is_some() && flag(element, "containment", false);
        self.read_default(element, &mut feature);
        self.record(element, Declared::Feature(self.model.features.len().into()));
        self.model.features.push(feature);
    }

    fn read_default(&mut self, element: Element<'_>, feature: &mut Feature) {
        let Some(text) = property(element, "defaultValueLiteral") else { return };
        if feature.is_many() || feature.target().is_some() || feature.shape.domain == Domain::Unwritable {
            return;
        }
        match literal::parse(&self.model, &feature.shape, &text) {
            Ok(value) => feature.default = Some(value),
            Err(expected) => {
                // EMF then has no default at all, not even zero, so every value must be written out.
                feature.unsettable = true;
                let span = element.attribute("defaultValueLiteral").map(|attribute| attribute.span());
                let message = format!("the default `{text}` of `{}` is ignored", feature.name);
                let warning = Diagnostic::warning("ecore::bad_default", message).at(span);
                if !text.is_empty() {
                    self.diagnostics.push(warning.label(format!("expected {expected}")));
                }
            }
        }
    }

    fn define_operation(&mut self, element: Element<'f>, owner: ClassId) {
        // Arguments and results are never written to an XMI file, so they may take any value of their type.
        let passed = |shape: Shape| match shape.domain {
            Domain::Unwritable => Shape { domain: Domain::Unbounded, ..shape },
            _ => shape,
        };
        let parameters = element.children_named("eParameters").map(|parameter| Parameter {
            name: name_of(parameter),
            shape: passed(self.shape(parameter, false).unwrap_or_default()),
        });
        let operation = Operation {
            name: name_of(element),
            owner,
            parameters: parameters.collect(),
            result: self.shape(element, false).map(passed),
            ..Operation::default()
        };
        self.record(element, Declared::Operation(self.model.operations.len().into()));
        self.model.operations.push(operation);
    }

    /// `None` if the element names no type. Generic types are erased, as EMF does.
    fn shape(&mut self, typed: Element<'f>, is_reference: bool) -> Option<Shape> {
        let mut generic = typed.child("eGenericType");
        let mut named = references(typed, "eType").pop().map(|reference| (typed, reference));
        if generic.is_none() && named.is_none() {
            return None;
        }
        for _ in 0..MAX_BOUND_CHAIN {
            let Some(current) = generic else { break };
            named = references(current, "eClassifier").pop().map(|reference| (current, reference)).or(named);
            generic = references(current, "eTypeParameter").pop().and_then(|(parameter, _)| {
                let Target::Element(parameter) = self.files.target(current, &parameter) else { return None };
                parameter.child("eBounds")
            });
        }
        let (from, (reference, span)) = named.unwrap_or_else(|| {
            let any = if is_reference { "EObject" } else { "EJavaObject" };
            (typed, (format!("{ECORE_URI}#//{any}"), typed.name_span()))
        });
        let shape = Shape { multiplicity: multiplicity(typed), ..self.shape_of_type(from, &reference, span) };
        Some(Shape { never_null: shape.never_null && !shape.multiplicity.is_many(), ..shape })
    }

    fn shape_of_type(&mut self, from: Element<'f>, reference: &str, span: Span) -> Shape {
        let target = self.files.target(from, reference);
        match (self.declared_at(&target), &target) {
            (Some(Declared::Class(class)), _) => Shape { ty: Type::Class(class), ..Shape::default() },
            (Some(Declared::Enum(id)), _) if self.model[id].literals.is_empty() => {
                Shape { ty: Type::Enum(id), ..unknown_shape() }
            }
            (Some(Declared::Enum(id)), _) => Shape { ty: Type::Enum(id), never_null: true, ..Shape::default() },
            (Some(Declared::DataType(id, never_null)), _) => self.shape_of_data_type(id, never_null),
            (_, Target::LibraryType(library, name)) => match library.primitive(name) {
                Some(known) if *library != Library::XmlType => {
                    Shape { ty: known.ty, domain: known.domain, never_null: known.never_null, ..Shape::default() }
                }
                known => {
                    if *library == Library::Ecore && !OPAQUE_TYPES.contains(&name.as_str()) {
                        self.report_unresolved(&target, reference, "type", span);
                    }
                    let id = self.library_type(*library, name);
                    self.shape_of_data_type(id, known.is_some_and(|known| known.never_null))
                }
            },
            _ => {
                self.report_unresolved(&target, reference, "type", span);
                let name = reference.rsplit(['/', '#']).next().unwrap_or(reference);
                let id = self.undeclared_type("", Default::default(), name, None);
                self.shape_of_data_type(id, false)
            }
        }
    }

    fn shape_of_data_type(&self, id: DataTypeId, never_null: bool) -> Shape {
        let declared = &self.model[id];
        Shape { ty: declared.ty.clone(), data_type: Some(id), domain: declared.domain, never_null, ..Shape::default() }
    }

    fn declared_at(&self, target: &Target<'_>) -> Option<Declared> {
        match target {
            Target::Element(element) => self.declared(*element),
            _ => None,
        }
    }

    fn features_at(&mut self, element: Element<'f>, link: &str) -> Vec<FeatureId> {
        let mut features = Vec::new();
        for (reference, span) in references(element, link) {
            let target = self.files.target(element, &reference);
            match self.declared_at(&target) {
                Some(Declared::Feature(feature)) => features.push(feature),
                _ => self.report_unresolved(&target, &reference, "feature", span),
            }
        }
        features
    }

    fn keys(&mut self, element: Element<'f>, feature: FeatureId) -> Vec<FeatureId> {
        let Some(target) = self.model[feature].target() else { return Vec::new() };
        let is_entry = |class: Element<'_>| java_class_of(class).is_some_and(|name| name.starts_with("java.util.Map"));
        let class = self.class_elements[target.index()];
        if !is_entry(class) || !self.model[feature].containment {
            return self.features_at(element, "eKeys");
        }
        let key = class.children().filter(|child| name_of(*child) == "key").find_map(|key| match self.declared(key) {
            Some(Declared::Feature(key)) => Some(key),
            _ => None,
        });
        key.into_iter().collect()
    }

    fn report_unresolved(&mut self, target: &Target<'_>, reference: &str, kind: &str, span: Span) {
        if matches!(target, Target::MissingFile) {
            return;
        }
        let model = &self.model;
        let classifiers = model.classes.iter().map(|class| &class.name).chain(model.enums.iter().map(|e| &e.name));
        let known = classifiers.chain(model.features.iter().map(|feature| &feature.name).filter(|_| kind == "feature"));
        let known = known.take(if self.diagnostics.len() < MAX_OF_A_KIND { usize::MAX } else { 0 });
        let error = Diagnostic::warning("ecore::unresolved", format!("`{reference}` leads to no {kind}")).at(span);
        self.diagnostics
            .push(error.suggest(reference.rsplit('/').next().unwrap_or_default(), known.map(String::as_str)));
    }
}

fn unknown_shape() -> Shape {
    Shape { domain: Domain::Unwritable, ..Shape::default() }
}

/// EMF takes every upper bound but -1 and those above 1 as "single".
fn multiplicity(typed: Element<'_>) -> Multiplicity {
    let bound = |name: &str| property(typed, name).and_then(|text| text.trim().replace('*', "-1").parse::<i32>().ok());
    let upper = match bound("upperBound") {
        Some(-1) => None,
        bound => Some(bound.unwrap_or(1).max(1).unsigned_abs()),
    };
    let lower = bound("lowerBound").unwrap_or(0).max(0).unsigned_abs();
    Multiplicity {
        lower: if upper == Some(1) { lower.min(1) } else { lower },
        upper,
        ordered: flag(typed, "ordered", true),
        unique: flag(typed, "unique", true),
    }
}
