//! Writes a `.use` file.

use super::Losses;
use super::outline::{Method, Outline, Rule};
use crate::model::*;
use crate::translate::{ecore_name, use_name};

const INDENT: &str = "  ";

pub(super) fn write(outline: &Outline, losses: &mut Losses) -> String {
    let model = outline.model();
    note_losses(outline, losses);
    let writer = Writer { outline, model };
    let main = model.packages.iter().find(|package| package.parent.is_none());
    let namespace =
        main.filter(|main| !main.ns_uri.is_empty()).map(|main| annotation("Namespace", &[("uri", &main.ns_uri)]));
    let name = use_name(main.map_or("model", |main| &main.name));
    let mut parts = vec![format!("{}model {name}\n", namespace.map(|line| line + "\n").unwrap_or_default())];
    parts.extend(model.enums.iter().map(|declared| writer.package(declared.package) + &enumeration(declared)));
    parts.extend(outline.classes().map(|class| writer.package(model[class].package) + &writer.class(class)));
    let plain = model.associations.iter().filter(|association| !association.is_class);
    parts
        .extend(plain.map(|association| {
            format!("{} {} {}end\n", kind(association), association.name, writer.ends(association))
        }));
    parts.join("\n")
}

fn note_losses(outline: &Outline, losses: &mut Losses) {
    let model = outline.model();
    for package in model.packages.iter().filter(|package| package.parent.is_some() && package.file.is_some()) {
        losses.lose("packages are kept in annotations, which USE ignores", &package.name);
    }
    for (_, rule) in &outline.data_type_invariants {
        losses.lose("invariants of data types are left out", &rule.name);
    }
    for enumeration in &model.enums {
        if enumeration.literals.iter().any(|literal| use_name(&literal.literal) != literal.name) {
            losses.lose("the spellings of literals in XMI are left out", &enumeration.name);
        }
    }
    for id in model.feature_ids().filter(|&id| !model.is_computed(model[id].owner, id)) {
        let (feature, title) = (&model[id], model.feature_title(id));
        let facts = [
            (
                matches!(feature.shape.domain, Domain::Range(..) | Domain::Double | Domain::Float),
                "the bit widths of numbers are left out",
            ),
            (feature.shape.ty == Type::Date, "dates become integers, in milliseconds"),
            (
                !outline.is_end(id) && bounds(feature).is_some(),
                "the multiplicities of attributes are kept in annotations, which USE does not check",
            ),
            (feature.is_id || !feature.keys.is_empty(), "IDs and keys are left out"),
            (feature.read_only && feature.default.is_none(), "read-only features without a value become ordinary ones"),
            (feature.derived && !feature.read_only, "derived features without a derivation become ordinary ones"),
        ];
        for (holds, what) in facts {
            if holds {
                losses.lose(what, &title);
            }
        }
    }
}

fn annotation(name: &str, values: &[(&str, &str)]) -> String {
    let values: Vec<String> =
        values.iter().map(|(key, value)| format!("{key}=\"{}\"", value.replace(['"', '\\'], "_"))).collect();
    format!("@{name}({})", values.join(", "))
}

fn enumeration(declared: &Enumeration) -> String {
    let literals: Vec<&str> = declared.literals.iter().map(|literal| literal.name.as_str()).collect();
    // USE demands a literal.
    format!(
        "enum {} {{{}}}\n",
        declared.name,
        if literals.is_empty() { "none".to_owned() } else { literals.join(", ") }
    )
}

fn multiplicity(Multiplicity { lower, upper, .. }: Multiplicity) -> String {
    match upper {
        None if lower == 0 => "*".to_owned(),
        None => format!("{lower}..*"),
        Some(upper) if upper == lower => lower.to_string(),
        Some(upper) => format!("{lower}..{upper}"),
    }
}

/// The multiplicity of an attribute, where its type does not say all.
fn bounds(feature: &Feature) -> Option<String> {
    let mut declared = feature.shape.multiplicity;
    declared.lower = declared.lower.max((feature.shape.never_null && !feature.is_many()).into());
    (declared.lower > 0 || declared.upper.is_some_and(|upper| upper > 1)).then(|| multiplicity(declared))
}

fn kind(association: &Association) -> &'static str {
    let is = |aggregation| association.ends.iter().any(|end| end.aggregation == aggregation);
    match association.ends.len() {
        2 if is(Aggregation::Composite) => "composition",
        2 if is(Aggregation::Shared) => "aggregation",
        _ => "association",
    }
}

/// The text after a `:` or `=`, on a line of its own unless it is short.
fn expression(text: &str, depth: usize) -> String {
    if text.len() <= 60 && !text.contains('\n') {
        return format!(" {text}");
    }
    text.lines().map(|line| format!("\n{}{}", INDENT.repeat(depth + 1), line.trim_end())).collect()
}

fn rule(keyword: &str, rule: &Rule, depth: usize) -> String {
    format!("{}{keyword} {}:{}\n", INDENT.repeat(depth), rule.name, expression(&rule.text, depth))
}

fn section(title: &str, entries: impl Iterator<Item = String>) -> String {
    let entries: String = entries.collect();
    if entries.is_empty() { entries } else { format!("{title}\n{entries}") }
}

struct Writer<'a> {
    outline: &'a Outline<'a>,
    model: &'a ClassModel,
}

impl Writer<'_> {
    /// The annotation of a type that lies below the root package.
    fn package(&self, package: PackageId) -> String {
        let model = self.model;
        let around = std::iter::successors(Some(package), |&inner| model[inner].parent)
            .filter(|&own| model[own].parent.is_some());
        let path = around.map(|own| ecore_name(&model[own].name)).reduce(|inner, outer| format!("{outer}::{inner}"));
        path.map(|path| annotation("Package", &[("path", &path), ("uri", &model[package].ns_uri)]) + "\n")
            .unwrap_or_default()
    }

    fn class(&self, class: ClassId) -> String {
        let (model, members) = (self.model, &self.outline.members[class.index()]);
        let declared = &model[class];
        let supers: Vec<&str> = declared.supers.iter().map(|&parent| model[parent].name.as_str()).collect();
        let association = model.reified_by(class);
        let attributes = members.features.iter().filter(|&&feature| !self.outline.is_end(feature));
        [
            (if declared.is_abstract { "abstract " } else { "" }).to_owned(),
            format!(
                "{} {}",
                if model.association_of_links(class).is_some() { "associationclass" } else { "class" },
                declared.name
            ),
            if supers.is_empty() { String::new() } else { format!(" < {}", supers.join(", ")) },
            association.map_or("\n".to_owned(), |association| format!(" {}", self.ends(association))),
            section("attributes", attributes.map(|&feature| self.attribute(feature))),
            section("operations", members.methods.iter().map(|method| self.operation(method))),
            section("constraints", members.invariants.iter().map(|invariant| rule("inv", invariant, 1))),
            association
                .map(kind)
                .filter(|&kind| kind != "association")
                .map(|kind| format!("{kind} "))
                .unwrap_or_default(),
            "end\n".to_owned(),
        ]
        .concat()
    }

    fn declaration(&self, name: &str, shape: &Shape) -> String {
        format!("{name} : {}", self.outline.ocl.type_name(&shape.ocl_type()))
    }

    fn parameters(&self, parameters: &[Parameter]) -> String {
        let declared =
            parameters.iter().map(|parameter| self.declaration(&use_name(&parameter.name), &parameter.shape));
        format!("({})", declared.collect::<Vec<_>>().join(", "))
    }

    fn attribute(&self, id: FeatureId) -> String {
        let feature = &self.model[id];
        let unset = Some(self.model.unset_value(id)).filter(|value| !value.items().is_empty());
        let value = match (&self.outline.derivations[id.index()], unset) {
            (Some(derivation), _) => format!(" derived ={}", expression(&derivation.text, 1)),
            (None, Some(value)) if feature.read_only && feature.default.is_some() => {
                format!(" derived = {}", self.outline.ocl.literal(&value))
            }
            (None, Some(value)) => format!(" init = {}", self.outline.ocl.literal(&value)),
            (None, None) => String::new(),
        };
        let bounds = bounds(feature).map(|bounds| annotation("Multiplicity", &[("value", &bounds)]) + " ");
        format!("{INDENT}{}{}{value};\n", bounds.unwrap_or_default(), self.declaration(&feature.name, &feature.shape))
    }

    fn operation(&self, method: &Method) -> String {
        let Operation { name, parameters, result, .. } = &method.signature;
        let result = result.as_ref().map(|result| self.declaration("", result)).unwrap_or_default();
        let body = method.body.as_ref().map(|body| format!(" ={}", expression(body, 1))).unwrap_or_default();
        let preconditions = method.preconditions.iter().map(|condition| rule("pre", condition, 2));
        let contracts = preconditions.chain(method.postconditions.iter().map(|condition| rule("post", condition, 2)));
        format!("{INDENT}{name}{}{result}{body}\n{}", self.parameters(parameters), contracts.collect::<String>())
    }

    fn ends(&self, association: &Association) -> String {
        let count = association.ends.len();
        let end = |position: usize| self.end(&association.ends[position], &association.ends[count - 1 - position]);
        section("between", (0..count).map(end))
    }

    /// USE writes the qualifiers at the end from which they select.
    fn end(&self, end: &AssociationEnd, facing: &AssociationEnd) -> String {
        let model = self.model;
        let navigation = end.lowered.navigations.first().copied();
        let role = navigation.map_or(&end.name, |feature| &model[feature].name);
        let mut words =
            vec![format!("{INDENT}{}[{}] role {role}", model[end.class].name, multiplicity(end.multiplicity))];
        if end.multiplicity.ordered && end.multiplicity.is_many() {
            words.push("ordered".to_owned());
        }
        if !facing.qualifiers.is_empty() {
            words.push(format!("qualifier {}", self.parameters(&facing.qualifiers)));
        }
        let refinements = model.refinements.iter().filter(|_| self.outline.keeps_refinements);
        for refinement in refinements.filter(|refinement| Some(refinement.feature) == navigation) {
            if refinement.is_union {
                words.push("union".to_owned());
            }
            words.extend(refinement.subsets.iter().map(|&general| format!("subsets {}", model[general].name)));
            words.extend(refinement.redefines.iter().map(|&general| format!("redefines {}", model[general].name)));
        }
        let derivation = navigation.and_then(|feature| self.outline.derivations[feature.index()].as_ref());
        words.extend(derivation.map(|derivation| format!("derived ={};", expression(&derivation.text, 1))));
        words.join(" ") + "\n"
    }
}
