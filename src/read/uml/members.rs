//! The attributes, operations and associations of a model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::values::{constant, typed_in};
use super::xmi::{Key, Uml};
use crate::model::{
    Aggregation, Association, AssociationEnd, ClassId, Feature, FeatureId, Multiplicity, Operation, PackageId,
    Refinement, Type, Value,
};
use crate::read::lowering::add_association;
use crate::read::xml::Element;

impl<'d> Reader<'d> {
    pub(super) fn add_members(&mut self) {
        let claims = self.ends_by_association();
        let associations: Vec<_> = (self.associations.iter())
            .filter_map(|&(element, package)| Some((element, package, self.ends(element, &claims)?)))
            .collect();
        let ends = associations.iter().flat_map(|(_, _, ends)| ends);
        let ends: FxHashSet<Key> = ends.map(|(end, _)| end.key()).collect();
        for (element, class) in self.class_elements.clone() {
            for attribute in element.children_named("ownedAttribute").filter(|found| !ends.contains(&found.key())) {
                self.add_attribute(attribute, class);
            }
            for operation in element.children_named("ownedOperation") {
                self.add_operation(operation, class);
            }
        }
        for (element, package, ends) in associations {
            self.add_association(element, package, &ends);
        }
        for (element, _) in self.associations.clone() {
            self.add_ends_to_values(element);
        }
    }

    /// An association from a class to an enumeration or a data type is an attribute of the class.
    /// Between two data types, each navigable end is an attribute of the other type.
    fn add_ends_to_values(&mut self, association: Element<'d>) {
        let [one, other] = self.files.targets(association, "memberEnd")[..] else { return };
        let class_at = |reader: &Self, end| {
            reader.class(reader.files.target(end, "type")?).filter(|&class| !reader.model.is_data_type(class))
        };
        for (near, far) in [(one, other), (other, one)] {
            let is_value = far.name() == "ownedEnd"
                && association.kind() == "Association"
                && self.class(association).is_none()
                && class_at(self, far).is_none();
            let is_navigable =
                self.files.targets(association, "navigableOwnedEnd").iter().any(|end| end.key() == far.key());
            let holding_value = self.files.target(near, "type").and_then(|ty| self.class(ty)).filter(|_| is_navigable);
            if let Some(owner) = class_at(self, near).or(holding_value).filter(|_| is_value) {
                self.add_attribute(far, owner);
            }
        }
    }

    fn ends_by_association(&self) -> FxHashMap<Key, Vec<Element<'d>>> {
        let mut claims: FxHashMap<Key, Vec<Element>> = FxHashMap::default();
        for attribute in self.class_elements.iter().flat_map(|(element, _)| element.children_named("ownedAttribute")) {
            if let Some(association) = self.files.target(attribute, "association") {
                claims.entry(association.key()).or_default().push(attribute);
            }
        }
        claims
    }

    /// The ends with their classes; `None` unless it joins two or more classes.
    fn ends(
        &self,
        association: Element<'d>,
        claims: &FxHashMap<Key, Vec<Element<'d>>>,
    ) -> Option<Vec<(Element<'d>, ClassId)>> {
        let mut ends = self.files.targets(association, "memberEnd");
        ends.extend(claims.get(&association.key()).into_iter().flatten());
        ends.extend(association.children_named("ownedEnd"));
        let mut seen = FxHashSet::default();
        ends.retain(|end| seen.insert(end.key()));
        let typed = ends.iter().enumerate().map(|(position, &end)| {
            let owner_of_other =
                || ends.get(1 - position.min(1)).filter(|other| other.name() == "ownedAttribute")?.parent();
            let declared =
                if end.pointers("type").is_empty() { owner_of_other() } else { self.files.target(end, "type") };
            Some((end, self.class(declared?)?))
        });
        let leads_to_values = |ends: &[(Element, ClassId)]| {
            ends.len() == 2
                && self.class(association).is_none()
                && ends.iter().any(|end| self.model.is_data_type(end.1))
        };
        typed.collect::<Option<Vec<_>>>().filter(|ends| ends.len() >= 2 && !leads_to_values(ends))
    }

    pub(super) fn add_attribute(&mut self, element: Element<'d>, owner: ClassId) -> FeatureId {
        let mut shape = self.shape(element);
        // Its bounds are those for one value of the qualifier.
        if element.child("qualifier").is_some() {
            shape.multiplicity = Multiplicity { lower: 0, upper: None, ..shape.multiplicity };
        }
        let name = match (element.label(), shape.ty.as_class()) {
            (name, _) if !name.is_empty() => name,
            (_, Some(class)) => crate::model::default_role(&self.model[class].name),
            (_, None) => {
                crate::model::default_role(&self.files.target(element, "type").map_or("unnamed".into(), Uml::label))
            }
        };
        let is_object = shape.ty.as_class().is_some_and(|class| !self.model.is_data_type(class));
        let containment = is_object && aggregation(element) == Aggregation::Composite;
        self.model.features.push(Feature {
            name,
            owner,
            shape,
            containment,
            origin: element.origin(),
            ..Feature::default()
        });
        let feature = (self.model.features.len() - 1).into();
        self.qualify(element, feature);
        feature
    }

    /// Copies to the feature the properties that attributes and association ends have in common.
    fn qualify(&mut self, element: Element<'d>, id: FeatureId) {
        let default = self.default_value(id, element);
        let feature = &mut self.model.features[id.index()];
        feature.derived |= element.is("isDerived") || element.is("isDerivedUnion");
        feature.is_static = element.is("isStatic");
        // In UML a read-only property is still set once, when its object is made.
        feature.read_only = element.is("isReadOnly") && (feature.derived || default.is_some());
        let is_expression = |value: Element| value.property("body").is_some_and(|body| !body.trim().is_empty());
        feature.has_initializer =
            default.is_none() && !feature.derived && element.child("defaultValue").is_some_and(is_expression);
        feature.default = default;
        self.features.entry(element.key()).or_insert(id);
        self.feature_elements.push((element, id));
    }

    fn default_value(&self, feature: FeatureId, property: Element<'d>) -> Option<Value> {
        let (shape, specification) = (&self.model[feature].shape, property.child("defaultValue"));
        let stated = || match specification {
            Some(specification) => constant(&self.model, shape, specification),
            // Before UML 2.5 a property also gave its default as text.
            None => typed_in(&self.model, shape, &property.property("default")?),
        };
        let value = match (&shape.ty, specification.and_then(|found| self.files.target(found, "instance"))) {
            (&Type::Enum(id), Some(instance)) => {
                let position = self.model[id].literals.iter().position(|literal| literal.name == instance.label())?;
                Value::Enum(id, position as u32)
            }
            _ => shape.domain.snap(stated().filter(|value| !value.is_undefined())?),
        };
        Some(if shape.multiplicity.is_many() {
            Value::collection(shape.multiplicity.kind(), vec![value])
        } else {
            value
        })
    }

    fn add_operation(&mut self, element: Element<'d>, owner: ClassId) {
        let returns = element.children_named("ownedParameter").find(|&parameter| is_result(parameter));
        let is_void = |parameter: &Element<'d>| match self.files.target(*parameter, "type") {
            Some(declared) => declared.label() == "void",
            None => parameter.get("type").is_some_and(|id| id.ends_with("_void")),
        };
        let result = returns.filter(|parameter| !is_void(parameter)).map(|parameter| self.shape(parameter));
        let operation = Operation {
            name: element.label(),
            owner,
            parameters: self.parameters(element),
            result,
            is_static: element.is("isStatic"),
            is_def: false,
        };
        self.operations.insert(element.key(), self.model.operations.len().into());
        self.model.operations.push(operation);
    }

    /// The parameters of an operation or a behaviour.
    pub(super) fn parameters(&mut self, element: Element<'d>) -> Vec<crate::model::Parameter> {
        let declared = element.children_named("ownedParameter").filter(|&parameter| !is_result(parameter));
        declared.map(|parameter| self.parameter(parameter)).collect()
    }

    fn add_association(&mut self, element: Element<'d>, package: PackageId, ends: &[(Element<'d>, ClassId)]) {
        let mut association = Association {
            name: element.label(),
            package,
            link_class: self.class(element),
            origin: element.origin(),
            ..Association::default()
        };
        for &(end, class) in ends {
            let is_part = element.kind() != "Extension" && !self.model.is_data_type(class);
            association.ends.push(AssociationEnd {
                name: end.label(),
                class,
                multiplicity: self.multiplicity(end),
                aggregation: if is_part { aggregation(end) } else { Aggregation::None },
                qualifiers: end.children_named("qualifier").map(|qualifier| self.parameter(qualifier)).collect(),
                owned_by_class: end.name() == "ownedAttribute",
                origin: end.origin(),
                ..AssociationEnd::default()
            });
        }
        let lowered: Vec<_> =
            add_association(&mut self.model, association).ends.iter().map(|end| end.lowered.clone()).collect();
        for (&(end, _), lowered) in ends.iter().zip(lowered) {
            for &navigation in &lowered.navigations {
                self.qualify(end, navigation);
            }
            for (qualifier, key) in end.children_named("qualifier").zip(lowered.keys) {
                self.model.features[key.index()].origin = qualifier.origin();
            }
        }
    }

    /// The model must be indexed.
    pub(super) fn add_refinements(&mut self) {
        for &(element, feature) in &self.feature_elements {
            let features = |property| -> Vec<FeatureId> {
                self.files.targets(element, property).iter().filter_map(|other| self.feature(*other)).collect()
            };
            let (subsets, mut redefines) = (features("subsettedProperty"), features("redefinedProperty"));
            if redefines.is_empty() && subsets.is_empty() && element.name() == "ownedAttribute" {
                redefines = self.repeated(feature);
            }
            let is_union = element.is("isDerivedUnion");
            if is_union || !subsets.is_empty() || !redefines.is_empty() {
                self.model.refinements.push(Refinement { feature, subsets, redefines, is_union, stored_in: None });
            }
        }
    }

    /// The inherited attributes that this feature declares again, as a class does those of its interfaces, or a
    /// stereotype its base.
    fn repeated(&self, feature: FeatureId) -> Vec<FeatureId> {
        let own = &self.model[feature];
        let is_repeated = |other: &Feature| {
            other.name == own.name
                && other.owner != own.owner
                && other.shape.ty == own.shape.ty
                && (other.opposite.is_none() && own.opposite.is_none() || own.name.starts_with("base_"))
        };
        self.model.all_features(own.owner).iter().copied().filter(|&other| is_repeated(&self.model[other])).collect()
    }
}

fn is_result(parameter: Element) -> bool {
    let says_so = |operation: Element| operation.is("isQuery") || !operation.pointers("bodyCondition").is_empty();
    // An abstract operation may not say that it is a query, so operations of the same name are consulted too.
    let is_query = || {
        parameter.parent().is_some_and(|own| {
            let mut others = own.document().elements().filter(|other| other.name() == "ownedOperation");
            says_so(own) || others.any(|other| says_so(other) && other.label() == own.label())
        })
    };
    match parameter.property("direction") {
        Some(direction) => direction == "return",
        // Some exports drop the direction, so the result is recognized by its name.
        None => ["", "result", "return"].contains(&parameter.label().as_str()) && is_query(),
    }
}

fn aggregation(element: Element) -> Aggregation {
    match element.property("aggregation").as_deref() {
        Some("composite") => Aggregation::Composite,
        Some("shared") => Aggregation::Shared,
        None if element.is("isComposite") => Aggregation::Composite,
        _ => Aggregation::None,
    }
}
