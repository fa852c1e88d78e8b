//! Writes a `.uml` file of Eclipse UML2 5.0.0.

use rustc_hash::FxHashMap;
use xmltree::Element;

use super::Losses;
use super::markup::{Build, element};
use super::outline::{Method, Outline, Rule};
use super::primitives::primitive;
use super::rewrite::is_nested;
use crate::model::*;

const LIBRARIES: &str = "pathmap://UML_LIBRARIES";

pub(super) fn write(outline: &Outline, losses: &mut Losses) -> Element {
    let model = outline.model();
    note_losses(model, losses);
    let writer =
        Writer { outline, model, refinements: model.refinements.iter().map(|known| (known.feature, known)).collect() };
    let root = element("uml:Model")
        .with("xmi:version", "20131001")
        .with("xmlns:xmi", "http://www.omg.org/spec/XMI/20131001")
        .with("xmlns:uml", "http://www.eclipse.org/uml2/5.0.0/UML");
    let main = writer.packages_in(None).next();
    main.into_iter().fold(root, |root, package| writer.package(root, package))
}

fn note_losses(model: &ClassModel, losses: &mut Losses) {
    for id in model.feature_ids() {
        let facts = [
            (!model[id].keys.is_empty(), "the keys of references are left out"),
            (is_nested(&model[id].shape.ty), "tuples and nested collections are left without a type"),
            (model[id].transient && !model[id].derived, "transient features become ordinary ones"),
        ];
        for (holds, what) in facts {
            if holds {
                losses.lose(what, model.feature_title(id));
            }
        }
    }
    for enumeration in
        model.enums.iter().filter(|own| own.literals.iter().any(|literal| literal.literal != literal.name))
    {
        losses.lose("the spellings of literals in XMI are left out", &enumeration.name);
    }
}

fn part(tag: &str, kind: &str, id: &str) -> Element {
    element(tag).with("xmi:type", format!("uml:{kind}")).with("xmi:id", id)
}

fn named(tag: &str, kind: &str, id: &str, name: &str) -> Element {
    part(tag, kind, id).with_if(!name.is_empty(), "name", name)
}

fn ocl(tag: &str, id: &str, text: &str) -> Element {
    opaque(tag, id, "OCL", text)
}

fn opaque(tag: &str, id: &str, language: &str, text: &str) -> Element {
    part(tag, "OpaqueExpression", id)
        .holding([element("language").with_text(language), element("body").with_text(text)])
}

fn constraint(id: &str, name: &str, text: &str) -> Element {
    named("ownedRule", "Constraint", id, name).holding([ocl("specification", &format!("{id}-ocl"), text)])
}

/// The rules, each with an id that starts with the stem.
fn constraints<'r>(stem: &str, rules: impl IntoIterator<Item = &'r Rule>) -> Vec<(String, Element)> {
    let with_id = |(position, rule): (usize, &Rule)| {
        let id = format!("{stem}{position}");
        let written = constraint(&id, &rule.name, &rule.text);
        (id, written)
    };
    rules.into_iter().enumerate().map(with_id).collect()
}

fn class_id(class: ClassId) -> String {
    format!("class{}", class.index())
}

fn feature_id(feature: FeatureId) -> String {
    format!("property{}", feature.index())
}

fn id_list(ids: impl Iterator<Item = String>) -> Option<String> {
    ids.reduce(|all, id| format!("{all} {id}"))
}

/// An association, with the id of the element that declares it.
#[derive(Clone, Copy)]
struct Placed<'a> {
    association: &'a Association,
    position: usize,
}

impl Placed<'_> {
    fn id(self) -> String {
        let class = self.association.link_class.filter(|_| self.association.is_class);
        class.map_or_else(|| format!("association{}", self.position), class_id)
    }

    fn end_id(self, end: usize) -> String {
        let navigation = self.association.ends[end].lowered.navigations.first();
        navigation.map_or_else(|| format!("association{}-end{end}", self.position), |&feature| feature_id(feature))
    }

    /// Eclipse OCL navigates an instance only along the ends that its class owns.
    fn class_owns(self, end: usize) -> bool {
        self.association.ends.len() == 2 && !self.association.ends[end].lowered.navigations.is_empty()
    }
}

struct Writer<'a> {
    outline: &'a Outline<'a>,
    model: &'a ClassModel,
    refinements: FxHashMap<FeatureId, &'a Refinement>,
}

impl Writer<'_> {
    fn packages_in(&self, parent: Option<PackageId>) -> impl Iterator<Item = PackageId> {
        let model = self.model;
        let holds_classes = |package: PackageId| model.classes.iter().any(|class| class.package == package);
        let all =
            (0..model.packages.len()).map(PackageId::from).filter(move |&package| model[package].parent == parent);
        all.filter(move |&package| !model.is_registered(package) || holds_classes(package))
    }

    fn associations(&self) -> impl Iterator<Item = Placed<'_>> {
        self.model.associations.iter().enumerate().map(|(position, association)| Placed { association, position })
    }

    fn package(&self, start: Element, id: PackageId) -> Element {
        let model = self.model;
        let enums = model.enums.iter().enumerate().filter(|(_, own)| own.package == id);
        let data_types = (0..model.data_types.len()).map(DataTypeId::from);
        let data_types = data_types.filter(|&own| model[own].package == id && !model.is_registered(id));
        let plain =
            self.associations().filter(|placed| placed.association.package == id && !placed.association.is_class);
        let inner = |package| self.package(element("packagedElement").with("xmi:type", "uml:Package"), package);
        start
            .with("xmi:id", format!("package{}", id.index()))
            .with("name", &model[id].name)
            .with_if(!model[id].ns_uri.is_empty(), "URI", &model[id].ns_uri)
            .holding(self.outline.classes().filter(|&class| model[class].package == id).map(|class| self.class(class)))
            .holding(enums.map(|(position, declared)| enumeration(position, declared)))
            .holding(data_types.map(|data_type| self.data_type(data_type)))
            .holding(plain.map(|placed| {
                self.with_ends(named("packagedElement", "Association", &placed.id(), &placed.association.name), placed)
            }))
            .holding(self.packages_in(Some(id)).map(inner))
    }

    fn data_type(&self, id: DataTypeId) -> Element {
        let (declared, own_id) = (&self.model[id], format!("type{}", id.index()));
        let rules = self.outline.data_type_invariants.iter().filter(|(own, _)| *own == id).map(|(_, rule)| rule);
        let general =
            library_type("general", &declared.ty, declared.domain, false).filter(|_| declared.ty != Type::Opaque(id));
        named("packagedElement", "PrimitiveType", &own_id, &declared.name)
            .holding(constraints(&format!("{own_id}-rule"), rules).into_iter().map(|(_, rule)| rule))
            .holding(general.map(|general| {
                part("generalization", "Generalization", &format!("{own_id}-general")).holding([general])
            }))
    }

    fn class(&self, class: ClassId) -> Element {
        let (model, members, id) = (self.model, &self.outline.members[class.index()], class_id(class));
        let own = self.associations().find(|placed| placed.association.link_class == Some(class));
        let generalization = |(position, &parent): (usize, &ClassId)| {
            part("generalization", "Generalization", &format!("{id}-general{position}"))
                .with("general", class_id(parent))
        };
        let attributes = members.features.iter().filter(|&&feature| !self.outline.is_end(feature));
        let ends = self.associations().flat_map(|placed| {
            let is_here = move |&end: &usize| placed.class_owns(end) && placed.association.ends[1 - end].class == class;
            (0..2).filter(is_here).map(move |end| self.end("ownedAttribute", placed, end))
        });
        let operations = members.methods.iter().enumerate();
        let written =
            named("packagedElement", if own.is_some() { "AssociationClass" } else { "Class" }, &id, &model[class].name)
                .with_if(model[class].is_abstract, "isAbstract", "true")
                .holding(constraints(&format!("{id}-rule"), &members.invariants).into_iter().map(|(_, rule)| rule))
                .holding(model[class].supers.iter().enumerate().map(generalization))
                .holding(attributes.map(|&feature| self.attribute(feature)))
                .holding(ends)
                .holding(
                    operations.map(|(position, method)| self.operation(&format!("{id}-operation{position}"), method)),
                );
        own.into_iter().fold(written, |written, placed| self.with_ends(written, placed))
    }

    fn with_ends(&self, start: Element, placed: Placed) -> Element {
        let ends = 0..placed.association.ends.len();
        let owned = ends.clone().filter(|&end| !placed.class_owns(end));
        let navigable = owned.clone().filter(|&end| !placed.association.ends[end].lowered.navigations.is_empty());
        start
            .with_some("memberEnd", id_list(ends.map(|end| placed.end_id(end))))
            .with_some("navigableOwnedEnd", id_list(navigable.map(|end| placed.end_id(end))))
            .holding(owned.map(|end| self.end("ownedEnd", placed, end)))
    }

    fn end(&self, tag: &str, placed: Placed, position: usize) -> Element {
        let (end, id) = (&placed.association.ends[position], placed.end_id(position));
        let navigation = end.lowered.navigations.first().copied();
        let name = navigation.map_or(&end.name, |feature| &self.model[feature].name);
        let shape = Shape { ty: Type::Class(end.class), multiplicity: end.multiplicity, ..Shape::default() };
        let aggregation = match end.aggregation {
            Aggregation::None => None,
            Aggregation::Shared => Some("shared"),
            Aggregation::Composite => Some("composite"),
        };
        let qualifier = |(position, qualifier): (usize, &Parameter)| {
            let id = format!("{id}-key{position}");
            self.typed(named("qualifier", "Property", &id, &qualifier.name), &id, &qualifier.shape)
        };
        let written = self
            .typed(named(tag, "Property", &id, name), &id, &shape)
            .with_some("aggregation", aggregation.filter(|_| placed.association.ends.len() == 2))
            .with("association", placed.id());
        navigation
            .into_iter()
            .fold(written, |written, feature| self.with_value(written, feature))
            .holding(end.qualifiers.iter().enumerate().map(qualifier))
    }

    fn attribute(&self, feature: FeatureId) -> Element {
        let (declared, id) = (&self.model[feature], feature_id(feature));
        let written = self
            .typed(named("ownedAttribute", "Property", &id, &declared.name), &id, &declared.shape)
            .with_if(declared.is_static, "isStatic", "true")
            .with_if(declared.is_id, "isID", "true")
            .with_if(declared.containment, "aggregation", "composite");
        self.with_value(written, feature)
    }

    /// Adds what says where the value of a property comes from.
    fn with_value(&self, start: Element, feature: FeatureId) -> Element {
        let (declared, id) = (&self.model[feature], format!("{}-default", feature_id(feature)));
        let derivation = self.outline.derivations[feature.index()].as_ref();
        let refinement = self.refinements.get(&feature);
        let is_union = refinement.is_some_and(|refinement| refinement.is_union);
        let ids = |features: &[FeatureId]| id_list(features.iter().map(|&feature| feature_id(feature)));
        // A property that is only read-only would be set by each test, and with a default it would be a constant.
        let is_elsewhere = declared.read_only && self.model.is_implemented_elsewhere(declared.owner, feature);
        let is_derived =
            derivation.is_some() || is_union || is_elsewhere || declared.derived && declared.computed_in.is_empty();
        let default = match derivation {
            // A reader would take the operation for the derivation.
            None if is_derived && !is_union && self.has_namesake(feature) => {
                Some(opaque("defaultValue", &id, "English", "Derived outside the model."))
            }
            None if is_elsewhere => None,
            Some(derivation) => Some(ocl("defaultValue", &id, &derivation.text)),
            None => self.default_value(&id, &self.model.unset_value(feature)),
        };
        start
            .with_if(declared.read_only || is_union, "isReadOnly", "true")
            .with_if(is_derived, "isDerived", "true")
            .with_if(is_union, "isDerivedUnion", "true")
            .with_some("redefinedProperty", refinement.and_then(|refinement| ids(&refinement.redefines)))
            .with_some("subsettedProperty", refinement.and_then(|refinement| ids(&refinement.subsets)))
            .holding(default)
    }

    fn has_namesake(&self, feature: FeatureId) -> bool {
        let Feature { owner, name, .. } = &self.model[feature];
        let mut operations = self.model.all_operations(*owner).iter().map(|&operation| &self.model[operation]);
        operations.any(|operation| operation.name == *name && operation.parameters.is_empty())
    }

    fn default_value(&self, id: &str, value: &Value) -> Option<Element> {
        let literal = |kind: &str, text: String| part("defaultValue", kind, id).with("value", text);
        Some(match value {
            _ if value.items().is_empty() => return None,
            Value::Bool(value) => literal("LiteralBoolean", value.to_string()),
            Value::Int(value) if i32::try_from(*value).is_ok() => literal("LiteralInteger", value.to_string()),
            Value::Real(value) => literal("LiteralReal", value.to_string()),
            Value::String(text) => literal("LiteralString", text.to_string()),
            Value::Enum(enumeration, position) => part("defaultValue", "InstanceValue", id)
                .with("instance", format!("enum{}-{position}", enumeration.index())),
            other => ocl("defaultValue", id, &self.outline.ocl.literal(other)),
        })
    }

    fn typed(&self, start: Element, id: &str, shape: &Shape) -> Element {
        let Multiplicity { lower, upper, ordered, unique } = shape.multiplicity;
        let is_many = shape.multiplicity.is_many();
        let lower = lower.max((shape.never_null && !is_many).into());
        let own_type = match (&shape.ty, shape.data_type) {
            (Type::Class(class), _) => Some(class_id(*class)),
            (Type::Enum(enumeration), _) => Some(format!("enum{}", enumeration.index())),
            (&Type::Opaque(own), _) | (_, Some(own)) if !self.model.is_registered(self.model[own].package) => {
                Some(format!("type{}", own.index()))
            }
            _ => None,
        };
        let library = library_type("type", &shape.ty, shape.domain, shape.never_null).filter(|_| own_type.is_none());
        let lower = (lower != 1)
            .then(|| part("lowerValue", "LiteralInteger", &format!("{id}-lower")).with("value", lower.to_string()));
        let upper = (upper != Some(1)).then(|| {
            let bound = upper.map_or("*".to_owned(), |upper| upper.to_string());
            part("upperValue", "LiteralUnlimitedNatural", &format!("{id}-upper")).with("value", bound)
        });
        start
            .with_some("type", own_type)
            .with_if(ordered && is_many, "isOrdered", "true")
            .with_if(!unique && is_many, "isUnique", "false")
            .holding(library.into_iter().chain(lower).chain(upper))
    }

    fn operation(&self, id: &str, method: &Method) -> Element {
        let signature = &method.signature;
        let pre = constraints(&format!("{id}-pre"), &method.preconditions);
        let post = constraints(&format!("{id}-post"), &method.postconditions);
        let ids = |rules: &[(String, Element)]| id_list(rules.iter().map(|(id, _)| id.clone()));
        let body_id = format!("{id}-body");
        let parameter = |suffix: String, name: &str, shape: &Shape| {
            let id = format!("{id}-{suffix}");
            self.typed(named("ownedParameter", "Parameter", &id, name), &id, shape)
        };
        let inputs = signature.parameters.iter().enumerate();
        named("ownedOperation", "Operation", id, &signature.name)
            .with_if(signature.is_static, "isStatic", "true")
            .with_if(method.body.is_some(), "isQuery", "true")
            .with_if(method.body.is_some(), "bodyCondition", &body_id)
            .with_some("postcondition", ids(&post))
            .with_some("precondition", ids(&pre))
            .holding(method.body.as_ref().map(|body| constraint(&body_id, "", &format!("result = ({body})"))))
            .holding(pre.into_iter().chain(post).map(|(_, rule)| rule))
            .holding(inputs.map(|(position, input)| parameter(format!("in{position}"), &input.name, &input.shape)))
            .holding(
                signature
                    .result
                    .as_ref()
                    .map(|result| parameter("result".into(), "", result).with("direction", "return")),
            )
    }
}

fn enumeration(position: usize, declared: &Enumeration) -> Element {
    let id = format!("enum{position}");
    let literal = |(position, literal): (usize, &EnumLiteral)| {
        named("ownedLiteral", "EnumerationLiteral", &format!("{id}-{position}"), &literal.name)
    };
    named("packagedElement", "Enumeration", &id, &declared.name)
        .holding(declared.literals.iter().enumerate().map(literal))
}

/// UML's own primitive type where it holds the same values, and otherwise Ecore's.
fn library_type(tag: &str, ty: &Type, domain: Domain, never_null: bool) -> Option<Element> {
    let (library, name) = match (ty, domain) {
        (Type::Boolean, _) => ("UML", "Boolean"),
        (Type::String, _) => ("UML", "String"),
        (Type::Integer, Domain::Unbounded) => ("UML", "Integer"),
        (Type::Real, Domain::Unbounded) => ("UML", "Real"),
        (Type::UnlimitedNatural, _) => ("UML", "UnlimitedNatural"),
        (Type::Integer | Type::Real | Type::Date | Type::Opaque(_), _) => {
            ("Ecore", primitive(ty, domain, never_null).name)
        }
        _ => return None,
    };
    let href = format!("{LIBRARIES}/{library}PrimitiveTypes.library.uml#{name}");
    Some(element(tag).with("xmi:type", "uml:PrimitiveType").with("href", href))
}
