//! Writes an `.ecore` file, with its OCL in the annotations that Eclipse OCL evaluates.

use xmltree::Element;

use super::Losses;
use super::emf_limits::{can_be_listed, is_rival_container};
use super::markup::{Build, element};
use super::outline::{Method, Outline, Rule};
use super::primitives::primitive;
use super::rewrite::is_nested;
use crate::model::*;
use crate::read::ecore::{ECORE_URI, EMOF, ORIGINAL_NAME, UML2};
use crate::translate::{Names, ecore_name};
use crate::write::xmi::spell;

const PIVOT: &str = "http://www.eclipse.org/emf/2002/Ecore/OCL/Pivot";
const GEN_MODEL: &str = "http://www.eclipse.org/emf/2002/GenModel";
const ACCESSORS: [(&str, &str); 5] = [
    ("get", "suppressedGetVisibility"),
    ("is", "suppressedGetVisibility"),
    ("set", "suppressedSetVisibility"),
    ("isSet", "suppressedIsSetVisibility"),
    ("unset", "suppressedUnsetVisibility"),
];

pub(super) fn write(outline: &Outline, losses: &mut Losses) -> Element {
    let model = outline.model();
    note_losses(model, losses);
    let writer = Writer { outline, model };
    let root = element("ecore:EPackage")
        .with("xmi:version", "2.0")
        .with("xmlns:xmi", "http://www.omg.org/XMI")
        .with("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
        .with("xmlns:ecore", ECORE_URI);
    let main = writer.packages_in(None).next();
    match main {
        Some(package) => writer.package(root, package),
        None => root.with("name", "model").with("nsURI", "http:///model.ecore").with("nsPrefix", "model"),
    }
}

fn note_losses(model: &ClassModel, losses: &mut Losses) {
    for association in &model.associations {
        let title = || association.link_class.map_or(association.name.clone(), |class| model[class].name.clone());
        if association.link_class.is_some() {
            losses.rewrite("association classes and n-ary or qualified associations become classes of links", title());
        }
        for end in association.ends.iter().filter(|end| end.aggregation != Aggregation::None) {
            for &feature in end.lowered.navigations.iter().filter(|&&feature| !model[feature].containment) {
                losses.rewrite(
                    "aggregations that are no containment become plain references",
                    model.feature_title(feature),
                );
            }
        }
    }
    for plain in model.associations.iter().filter(|known| known.link_class.is_none() && !known.name.is_empty()) {
        losses.rewrite("associations become pairs of references, without their names", &plain.name);
    }
    for refinement in &model.refinements {
        let title = model.feature_title(refinement.feature);
        losses.rewrite("subsets, unions and redefinitions become derivations and invariants", title);
    }
    for feature in model.feature_ids().filter(|&feature| is_rival_container(model, feature)) {
        losses.rewrite(
            "where a class has other containers, a required one is demanded by an invariant",
            model.feature_title(feature),
        );
    }
    for feature in model.feature_ids().filter(|&feature| is_nested(&model[feature].shape.ty)) {
        losses.lose("tuples and nested collections are declared as `EJavaObject`", model.feature_title(feature));
    }
}

fn annotation<K: AsRef<str>, V: AsRef<str>>(
    source: &str,
    details: impl IntoIterator<Item = (K, V)>,
) -> Option<Element> {
    let detail = |(key, value): (K, V)| element("details").with("key", key.as_ref()).with("value", value.as_ref());
    let annotation = element("eAnnotations").with("source", source).holding(details.into_iter().map(detail));
    (!annotation.children.is_empty()).then_some(annotation)
}

/// The other form of an invariant that EMF validates. Eclipse OCL calls it by its original name.
fn validating_operation(rule: &Rule, name: String) -> Element {
    let of_ecore = |name: &str| format!("ecore:EDataType {ECORE_URI}#//{name}");
    let parameter = |name: &str| element("eParameters").with("name", name);
    let any = [element("eTypeArguments"), element("eTypeArguments")];
    let map = element("eGenericType").with("eClassifier", of_ecore("EMap")).holding(any);
    element("eOperations")
        .with("name", name)
        .with("eType", of_ecore("EBoolean"))
        .holding(annotation(UML2, [(ORIGINAL_NAME, &rule.name)]))
        .holding(annotation(PIVOT, [("body", &rule.text)]))
        .holding([
            parameter("diagnostics").with("eType", of_ecore("EDiagnosticChain")),
            parameter("context").holding([map]),
        ])
}

fn invariants<'r>(rules: impl Iterator<Item = &'r Rule> + Clone) -> impl Iterator<Item = Element> {
    let names = rules.clone().map(|rule| rule.name.as_str()).collect::<Vec<_>>().join(" ");
    let details = rules.flat_map(|rule| {
        let message = rule.message.as_ref().map(|message| (format!("{}$message", rule.name), message));
        [(rule.name.clone(), &rule.text)].into_iter().chain(message)
    });
    let listed = annotation(ECORE_URI, (!names.is_empty()).then_some(("constraints", names)));
    listed.into_iter().chain(annotation(PIVOT, details))
}

struct Writer<'a> {
    outline: &'a Outline<'a>,
    model: &'a ClassModel,
}

impl Writer<'_> {
    fn packages_in(&self, parent: Option<PackageId>) -> impl Iterator<Item = PackageId> {
        let all = (0..self.model.packages.len()).map(PackageId::from);
        all.filter(move |&package| self.model[package].parent == parent && !self.model.is_registered(package))
    }

    fn package(&self, start: Element, id: PackageId) -> Element {
        let model = self.model;
        let delegates = ["invocationDelegates", "settingDelegates", "validationDelegates"].map(|key| (key, PIVOT));
        let data_types = (0..model.data_types.len()).map(DataTypeId::from).filter(|&own| model[own].package == id);
        start
            .with("name", &model[id].name)
            .with("nsURI", &model[id].ns_uri)
            .with("nsPrefix", &model[id].ns_prefix)
            .holding(annotation(ECORE_URI, delegates))
            .holding(model.class_ids().filter(|&class| model[class].package == id).map(|class| self.class(class)))
            .holding(model.enums.iter().filter(|own| own.package == id).map(enumeration))
            .holding(data_types.map(|data_type| self.data_type(data_type)))
            .holding(self.packages_in(Some(id)).map(|inner| self.package(element("eSubpackages"), inner)))
    }

    /// `kind` is the Ecore class of the classifier, which a reference into another file must state.
    fn reference(&self, kind: &str, package: PackageId, name: &str) -> String {
        let Package { ns_uri, origin, .. } = &self.model[package];
        match origin.fragment.as_str() {
            _ if self.model.is_registered(package) => format!("ecore:{kind} {ns_uri}#//{name}"),
            "/" => format!("#//{name}"),
            path => format!("#{path}/{name}"),
        }
    }

    fn class_reference(&self, class: ClassId) -> String {
        self.reference("EClass", self.model[class].package, &self.model[class].name)
    }

    fn feature_reference(&self, feature: FeatureId) -> String {
        let Feature { owner, name, .. } = &self.model[feature];
        // Operations come first among the members that share a name.
        match self.outline.members[owner.index()].methods.iter().filter(|own| own.signature.name == *name).count() {
            0 => format!("{}/{name}", self.class_reference(*owner)),
            earlier => format!("{}/{name}.{earlier}", self.class_reference(*owner)),
        }
    }

    fn class(&self, class: ClassId) -> Element {
        let (model, members) = (self.model, &self.outline.members[class.index()]);
        let is_implicit =
            |parent: ClassId| model.is_registered(model[parent].package) && model[parent].name == "EObject";
        let supers = model[class].supers.iter().filter(|&&parent| !is_implicit(parent));
        let supers: Vec<String> =
            supers.map(|&parent| self.class_reference(parent).replace("ecore:EClass ", "")).collect();
        let taken = members.methods.iter().map(|method| &method.signature.name);
        let mut names =
            Names::reserving(taken.chain(members.features.iter().map(|&own| &model[own].name)).map(String::as_str));
        let unlisted = members.invariants.iter().filter(|rule| !can_be_listed(&rule.name));
        classifier("EClass", &model[class].name)
            .with_if(model[class].is_abstract, "abstract", "true")
            .with_if(!supers.is_empty(), "eSuperTypes", supers.join(" "))
            .holding(invariants(members.invariants.iter().filter(|rule| can_be_listed(&rule.name))))
            .holding(unlisted.map(|rule| validating_operation(rule, names.claim(ecore_name(&rule.name)))))
            .holding(members.methods.iter().map(|method| self.operation(method)))
            .holding(members.features.iter().map(|&feature| self.feature(feature)))
    }

    fn data_type(&self, id: DataTypeId) -> Element {
        let declared = &self.model[id];
        let rules = self.outline.data_type_invariants.iter().filter(|(own, _)| *own == id).map(|(_, rule)| rule);
        classifier("EDataType", &declared.name)
            .with("instanceClassName", primitive(&declared.ty, declared.domain, self.is_never_null(id)).java_class)
            .holding(invariants(rules))
    }

    fn is_never_null(&self, data_type: DataTypeId) -> bool {
        let mut uses =
            self.model.features.iter().filter(|feature| feature.shape.data_type == Some(data_type)).peekable();
        uses.peek().is_some() && uses.all(|feature| feature.shape.never_null)
    }

    fn type_reference(&self, shape: &Shape) -> String {
        let model = self.model;
        match (&shape.ty, shape.data_type) {
            (Type::Class(class), _) => self.class_reference(*class),
            (Type::Enum(id), _) => self.reference("EEnum", model[*id].package, &model[*id].name),
            (&Type::Opaque(id), _) | (_, Some(id)) => self.reference("EDataType", model[id].package, &model[id].name),
            (ty, None) => {
                format!("ecore:EDataType {ECORE_URI}#//{}", primitive(ty, shape.domain, shape.never_null).name)
            }
        }
    }

    fn typed(&self, start: Element, shape: &Shape) -> Element {
        let Multiplicity { lower, upper, ordered, unique } = shape.multiplicity;
        start
            .with_if(!ordered && shape.multiplicity.is_many(), "ordered", "false")
            .with_if(!unique, "unique", "false")
            .with_if(lower > 0 && shape.domain != Domain::Unwritable, "lowerBound", lower.to_string())
            .with_if(upper.is_none_or(|upper| upper > 1), "upperBound", upper.map_or(-1, i64::from).to_string())
            .with("eType", self.type_reference(shape))
    }

    fn operation(&self, method: &Method) -> Element {
        let signature = &method.signature;
        let start = element("eOperations").with("name", &signature.name);
        let keyed = |kind: &str, rule: &Rule| (format!("{kind}_{}", rule.name), rule.text.clone());
        let details = (method.body.iter().map(|body| ("body".to_owned(), body.clone())))
            .chain(method.preconditions.iter().map(|rule| keyed("pre", rule)))
            .chain(method.postconditions.iter().map(|rule| keyed("post", rule)));
        let parameter =
            |parameter: &Parameter| self.typed(element("eParameters").with("name", &parameter.name), &parameter.shape);
        signature
            .result
            .iter()
            .fold(start, |start, result| self.typed(start, result))
            .holding(annotation(PIVOT, details))
            .holding(signature.parameters.iter().map(parameter))
    }

    fn feature(&self, id: FeatureId) -> Element {
        let (model, feature) = (self.model, &self.model[id]);
        let kind = if feature.target().is_some() { "ecore:EReference" } else { "ecore:EAttribute" };
        let (key, ocl) = self.value_in_ocl(id).unzip();
        let is_derived = key == Some("derivation");
        let has_no_value = model.is_computed(feature.owner, id) || feature.read_only;
        let is_transient = is_derived || feature.transient;
        let default = feature.default.clone().or_else(|| self.implied_default(id)).filter(|_| ocl.is_none());
        let default = default.filter(|value| !feature.is_many() && !value.is_undefined() && feature.target().is_none());
        let keys: Vec<String> = feature
            .keys
            .iter()
            .filter(|&&key| model[key].target().is_none())
            .map(|&key| self.feature_reference(key))
            .collect();
        let mut shape = feature.shape.clone();
        shape.multiplicity.lower *= u32::from(!is_rival_container(model, id));
        // Nothing can be added to a class of Ecore itself.
        let opposite = feature.opposite.filter(|&back| !model.is_registered(model[model[back].owner].package));
        self.typed(element("eStructuralFeatures").with("xsi:type", kind).with("name", &feature.name), &shape)
            .with_if(is_derived || has_no_value, "changeable", "false")
            .with_if(is_derived, "volatile", "true")
            .with_if(is_transient, "transient", "true")
            .with_some("defaultValueLiteral", default.and_then(|value| spell(model, &feature.shape, &value)))
            .with_if(feature.unsettable || key == Some("initial"), "unsettable", "true")
            .with_if(is_derived || feature.derived, "derived", "true")
            .with_if(feature.is_id && feature.target().is_none(), "iD", "true")
            .with_if(feature.containment && !is_derived, "containment", "true")
            .with_if(opposite.is_some_and(|back| model[back].transient != feature.transient), "resolveProxies", "false")
            .with_some("eOpposite", opposite.map(|back| self.feature_reference(back)))
            .with_if(!keys.is_empty(), "eKeys", keys.join(" "))
            .holding(annotation(PIVOT, key.zip(ocl)))
            .holding(annotation(GEN_MODEL, self.suppressed_accessors(feature)))
            .holding(annotation(
                EMOF,
                feature.way_back.iter().flat_map(|role| {
                    [
                        ("Property.oppositeRoleName", role.name.as_str()),
                        ("Property.oppositeUpper", if role.is_many { "-1" } else { "1" }),
                    ]
                }),
            ))
    }

    /// EMF refuses an operation that is called like a feature's accessor, unless it need not generate that.
    fn suppressed_accessors(&self, feature: &Feature) -> Vec<(&'static str, &'static str)> {
        let methods = || self.outline.members[feature.owner.index()].methods.iter();
        let is_declared = |prefix: &str| {
            methods().any(|own| {
                own.signature.name.strip_prefix(prefix).is_some_and(|rest| rest.eq_ignore_ascii_case(&feature.name))
            })
        };
        ACCESSORS.into_iter().filter(|(prefix, _)| is_declared(prefix)).map(|(_, key)| (key, "true")).collect()
    }

    /// The default that a never-null feature must state, because its Ecore type is boxed and would otherwise start as
    /// null.
    fn implied_default(&self, id: FeatureId) -> Option<Value> {
        let shape = &self.model[id].shape;
        let is_plain = match shape.data_type {
            Some(data_type) => self.model.is_registered(self.model[data_type].package) || self.is_never_null(data_type),
            None => true,
        };
        let is_boxed = !is_plain || primitive(&shape.ty, shape.domain, true).java_class.contains('.');
        (shape.never_null && is_boxed && !matches!(shape.ty, Type::Enum(_))).then(|| self.model.unset_value(id))
    }

    /// The key and the text of the annotation that gives the feature a value.
    fn value_in_ocl(&self, id: FeatureId) -> Option<(&'static str, String)> {
        let feature = &self.model[id];
        let is_settable = self.model.is_settable(feature.owner, id);
        match (&self.outline.derivations[id.index()], &feature.default) {
            (Some(derivation), _) if derivation.is_partial && is_settable => Some(("initial", derivation.text.clone())),
            (Some(derivation), _) => Some(("derivation", derivation.text.clone())),
            (None, Some(constant)) if feature.is_many() && !is_settable => {
                Some(("derivation", self.outline.ocl.literal(constant)))
            }
            // EMF reads an unset enumeration as its first literal, so an optional one needs null as its initial value.
            (None, None | Some(Value::Null))
                if matches!(feature.shape.ty, Type::Enum(_)) && !feature.shape.never_null && !feature.is_many() =>
            {
                Some(("initial", "null".to_owned()))
            }
            _ => None,
        }
    }
}

fn classifier(kind: &str, name: &str) -> Element {
    element("eClassifiers").with("xsi:type", format!("ecore:{kind}")).with("name", name)
}

fn enumeration(declared: &Enumeration) -> Element {
    let literal = |literal: &EnumLiteral| {
        element("eLiterals")
            .with("name", &literal.name)
            .with_if(literal.value != 0, "value", literal.value.to_string())
            .with_if(literal.literal != literal.name, "literal", &literal.literal)
    };
    classifier("EEnum", &declared.name).holding(declared.literals.iter().map(literal))
}
