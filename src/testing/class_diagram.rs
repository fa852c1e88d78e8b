//! Writes one class diagram as a UML file or as a USE file, for the reader of that notation.
//!
//! ```text
//! enum Color red green
//! class Leaf abstract extends=Node
//!     attribute ints Integer 0..3 ordered nonunique
//!     attribute twice Integer 1..1 := n * 2
//!     operation above Boolean other=Node := n > other.n
//!     states Off On
//! association Job class
//!     end Node 0..1 boss subsets=leader
//!     end Node 0..* staff composite ordered union redefines=kids qualifier=key
//!     attribute paid Boolean 1..1
//! ```
//!
//! A qualifier is an integer that selects among the objects at its end. An attribute may also be `constant=2` or
//! `composite`. Roles must differ throughout a diagram.

use crate::ocl::Spec;
use crate::read::{self, Notation, Request};
use crate::source::{Severity, Sources};

struct Line<'t> {
    words: Vec<&'t str>,
    ocl: Option<&'t str>,
}

impl<'t> Line<'t> {
    fn has(&self, flag: &str) -> bool {
        self.words[1..].contains(&flag)
    }

    fn options(&self) -> impl Iterator<Item = (&'t str, &'t str)> {
        self.words.iter().filter_map(|word| word.split_once('='))
    }

    fn option(&self, key: &str) -> Option<&'t str> {
        self.options().find(|option| option.0 == key).map(|option| option.1)
    }
}

/// An enumeration, a class or an association.
struct Element<'t> {
    head: Line<'t>,
    members: Vec<Line<'t>>,
}

impl<'t> Element<'t> {
    fn all(&self, keyword: &str) -> Vec<&Line<'t>> {
        self.members.iter().filter(|line| line.words[0] == keyword).collect()
    }
}

fn parse(diagram: &str) -> Vec<Element<'_>> {
    let mut elements: Vec<Element> = Vec::new();
    for text in diagram.lines().filter(|text| !text.trim().is_empty()) {
        let (words, ocl) = text.split_once(" := ").map_or((text, None), |(words, ocl)| (words, Some(ocl)));
        let line = Line { words: words.split_whitespace().collect(), ocl };
        if ["enum", "class", "association"].contains(&line.words[0]) {
            elements.push(Element { head: line, members: Vec::new() });
        } else {
            elements.last_mut().unwrap().members.push(line);
        }
    }
    elements
}

/// Loads a model and its constraints from files, as a user does. For Ecore the model is an outline. Fails on any error.
pub(crate) fn read(notation: Notation, model: &str, ocl: &str) -> Spec {
    let (name, text) = match notation {
        Notation::Ecore => ("m.ecore", super::ecore_xml(model)),
        Notation::Uml => ("m.uml", uml_file(&parse(model))),
        Notation::Use => ("m.use", format!("{}constraints\n{ocl}\n", use_file(&parse(model)))),
    };
    let folder = super::folder(&[(name, &text), ("rules.ocl", ocl)]);
    let mut request = Request { model: folder.path().join(name), ..Request::default() };
    if notation != Notation::Use && !ocl.is_empty() {
        request.documents.push(folder.path().join("rules.ocl"));
    }
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let loaded = read::load(&request, &mut sources, &mut diagnostics);
    if let Some(error) = diagnostics.iter().find(|found| found.severity == Severity::Error) {
        let place = error.span.map(|_| super::underlined(&sources, error));
        panic!("{notation:?}: {} at {place:?}\n{model}\n{ocl}", error.message);
    }
    let loaded = loaded.unwrap();
    assert_eq!(loaded.notation, notation);
    loaded.spec
}

fn uml_file(elements: &[Element]) -> String {
    let mut xml = r#"<uml:Model xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
        xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmi:id="m" name="m">"#
        .to_owned();
    for Element { head, members } in elements {
        let (name, is_abstract) = (head.words[1], head.has("abstract"));
        let kind = match head.words[0] {
            "enum" => "Enumeration",
            "class" => "Class",
            _ if head.has("class") => "AssociationClass",
            _ => "Association",
        };
        xml += &format!(
            r#"<packagedElement xmi:type="uml:{kind}" xmi:id="{name}" name="{name}" isAbstract="{is_abstract}">"#
        );
        if kind == "Enumeration" {
            xml.extend(head.words[2..].iter().map(|literal| format!(r#"<ownedLiteral name="{literal}"/>"#)));
        }
        if let Some(general) = head.option("extends") {
            xml += &format!(r#"<generalization general="{general}"/>"#);
        }
        for line in members {
            let words = &line.words;
            xml += &match words[0] {
                "attribute" => uml_property("ownedAttribute", [words[1], words[2], words[3]], line),
                "end" => uml_property("ownedEnd", [words[3], words[1], words[2]], line),
                "operation" => uml_operation(name, line),
                _ => uml_states(&words[1..]),
            };
        }
        xml += "</packagedElement>\n";
    }
    xml + "</uml:Model>"
}

fn uml_type(name: &str) -> String {
    if ["Boolean", "Integer", "Real", "String"].contains(&name) {
        format!(r#"<type href="pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#{name}"/>"#)
    } else {
        format!(r#"<type xmi:idref="{name}"/>"#)
    }
}

fn uml_expression(tag: &str, ocl: &str) -> String {
    let body = quick_xml::escape::escape(ocl);
    format!(r#"<{tag} xmi:type="uml:OpaqueExpression"><language>OCL</language><body>{body}</body></{tag}>"#)
}

fn uml_property(tag: &str, [name, ty, bounds]: [&str; 3], line: &Line) -> String {
    let (lower, upper) = bounds.split_once("..").unwrap();
    let mut content = format!(r#"{}<lowerValue value="{lower}"/><upperValue value="{upper}"/>"#, uml_type(ty));
    let mut flags = format!(r#"isOrdered="{}" isUnique="{}""#, line.has("ordered"), !line.has("nonunique"));
    if line.has("composite") {
        flags += r#" aggregation="composite""#;
    }
    if line.has("union") {
        flags += r#" isDerived="true" isDerivedUnion="true" isReadOnly="true""#;
    }
    if let Some(ocl) = line.ocl {
        flags += r#" isDerived="true""#;
        content += &uml_expression("defaultValue", ocl);
    }
    for (key, value) in line.options() {
        match key {
            "subsets" => flags += &format!(r#" subsettedProperty="_{value}""#),
            "redefines" => flags += &format!(r#" redefinedProperty="_{value}""#),
            "qualifier" => content += &format!(r#"<qualifier name="{value}">{}</qualifier>"#, uml_type("Integer")),
            _ => {
                flags += r#" isReadOnly="true""#;
                content += &format!(r#"<defaultValue xmi:type="uml:LiteralInteger" value="{value}"/>"#);
            }
        }
    }
    format!(r#"<{tag} xmi:id="_{name}" name="{name}" {flags}>{content}</{tag}>"#)
}

fn uml_operation(class: &str, line: &Line) -> String {
    let name = line.words[1];
    let mut content = String::new();
    for (parameter, ty) in line.options() {
        content +=
            &format!(r#"<ownedParameter name="{parameter}">{}<lowerValue value="0"/></ownedParameter>"#, uml_type(ty));
    }
    content += &format!(r#"<ownedParameter direction="return">{}</ownedParameter>"#, uml_type(line.words[2]));
    let mut flags = String::new();
    if let Some(ocl) = line.ocl {
        flags = format!(r#"isQuery="true" bodyCondition="{class}.{name}""#);
        let body = uml_expression("specification", &format!("result = ({ocl})"));
        content += &format!(r#"<ownedRule xmi:id="{class}.{name}">{body}</ownedRule>"#);
    }
    format!(r#"<ownedOperation name="{name}" {flags}>{content}</ownedOperation>"#)
}

fn uml_states(names: &[&str]) -> String {
    let mut xml = r#"<ownedBehavior xmi:type="uml:StateMachine" xmi:id="Life" name="Life"><region>"#.to_owned();
    for name in names {
        xml += &format!(r#"<subvertex xmi:type="uml:State" xmi:id="{name}" name="{name}"/>"#);
    }
    xml + "</region></ownedBehavior>"
}

fn use_file(elements: &[Element]) -> String {
    let mut text = "model m\n".to_owned();
    for element in elements {
        let (head, ends) = (&element.head, element.all("end"));
        let name = head.words[1];
        if head.words[0] == "enum" {
            text += &format!("enum {name} {{{}}}\n", head.words[2..].join(", "));
            continue;
        }
        let keyword = match head.words[0] {
            "class" if head.has("abstract") => "abstract class",
            "association" if head.has("class") => "associationclass",
            // USE takes the first end for the whole, so the parts must be at the second.
            "association" if ends[1].has("composite") => "composition",
            plain => plain,
        };
        text += &format!("{keyword} {name}");
        if let Some(general) = head.option("extends") {
            text += &format!(" < {general}");
        }
        text += if ends.is_empty() { "\n" } else { " between\n" };
        for (position, end) in ends.iter().enumerate() {
            text += &use_end(end, ends[(position + 1) % ends.len()]);
        }
        for (section, keyword) in
            [("attributes", "attribute"), ("operations", "operation"), ("statemachines", "states")]
        {
            let lines = element.all(keyword);
            if !lines.is_empty() {
                text += &format!("{section}\n");
                text.extend(lines.into_iter().map(use_member));
            }
        }
        text += "end\n";
    }
    text
}

fn use_end(end: &Line, opposite: &Line) -> String {
    let mut text = format!("  {}[{}] role {}", end.words[1], end.words[2], end.words[3]);
    for flag in ["ordered", "union"] {
        if end.has(flag) {
            text += &format!(" {flag}");
        }
    }
    for key in ["subsets", "redefines"] {
        if let Some(role) = end.option(key) {
            text += &format!(" {key} {role}");
        }
    }
    // USE writes a qualifier at the end from which one navigates.
    if let Some(key) = opposite.option("qualifier") {
        text += &format!(" qualifier ({key} : Integer)");
    }
    if let Some(ocl) = end.ocl {
        text += &format!(" derived = {ocl}");
    }
    text + "\n"
}

/// USE has no bounds on attributes, and no constants.
fn use_member(line: &Line) -> String {
    let (name, ty) = (line.words[1], line.words[2]);
    match line.words[0] {
        "attribute" => {
            let ty = match (line.words[3].ends_with("..1"), line.has("ordered"), line.has("nonunique")) {
                (true, ..) => ty.to_owned(),
                (_, true, true) => format!("Sequence({ty})"),
                (_, true, false) => format!("OrderedSet({ty})"),
                (_, false, true) => format!("Bag({ty})"),
                (_, false, false) => format!("Set({ty})"),
            };
            let value = line.ocl.or(line.option("constant")).map(|ocl| format!(" derived = {ocl}"));
            format!("  {name} : {ty}{}\n", value.unwrap_or_default())
        }
        "operation" => {
            let parameters: Vec<_> = line.options().map(|(name, ty)| format!("{name} : {ty}")).collect();
            let body = line.ocl.map(|ocl| format!(" = {ocl}"));
            format!("  {name}({}) : {ty}{}\n", parameters.join(", "), body.unwrap_or_default())
        }
        _ => {
            let states = line.words[1..].join(" ");
            format!("  psm Life states new:initial {states} transitions new -> {name} {{ create }} end\n")
        }
    }
}
