//! Renders a compact description of classes as Ecore XML. Ecore's own metamodel and the models of tests are written so.
//!
//! ```text
//! enum Mode { A, B = "spelling" }
//! datatype Name = "java.lang.String"
//! abstract class Base { x: EInt }
//! class P extends Base {
//!     name: EString[1] = "n";
//!     contains kids: K[0..*] unordered opposite parent keys code;
//!     const MAX: EInt = 10;
//!     derived count: EInt := "kids->size()";
//!     op f(a: EInt): EBoolean := "a > x";
//!     inv positive := "x > 0"
//! }
//! package sub { class K { id code: EString; tags: EString[*] nonunique } }
//! ```
//!
//! A feature may also be `transient` or `unsettable`. An opposite that is not declared is added, as `[0..1]`.

use std::collections::{BTreeMap, VecDeque};

use xmltree::{Element, XMLNode};

use super::ECORE_URI;

/// Panics on a mistake in the outline, which is always the program's own text.
pub(crate) fn render(package: &str, ns_uri: &str, outline: &str) -> String {
    let tokens = tokenize(outline);
    let mut renderer = Renderer { declared: declarations(&tokens), tokens, opposites: Vec::new() };
    let mut root = renderer.package("ecore:EPackage", package, ns_uri);
    assert!(renderer.tokens.is_empty(), "unexpected `{}` in an outline", renderer.tokens[0]);
    for (own, other) in renderer.opposites {
        complete_opposite(&mut root, &own, &other);
    }
    set(&mut root, "xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
    set(&mut root, "xmlns:ecore", ECORE_URI);
    let mut bytes = Vec::new();
    root.write_with_config(&mut bytes, xmltree::EmitterConfig::new().perform_indent(true)).expect("memory takes all");
    String::from_utf8_lossy(&bytes).into_owned()
}

fn tokenize(outline: &str) -> VecDeque<&str> {
    let mut tokens = VecDeque::new();
    let mut rest = outline.trim_start();
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c: char| !c.is_alphanumeric() && !"_.*-".contains(c)).unwrap_or(rest.len());
        let length = match first {
            '"' => rest[1..].find('"').map_or(rest.len(), |end| end + 2),
            _ if rest.starts_with(":=") => 2,
            _ => word.max(first.len_utf8()),
        };
        tokens.push_back(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

/// For each classifier, its fragment and whether it is a class.
fn declarations<'t>(tokens: &VecDeque<&'t str>) -> BTreeMap<&'t str, (String, bool)> {
    let mut declared = BTreeMap::new();
    let mut scopes: Vec<Option<&str>> = Vec::new();
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" => scopes.push((at >= 2 && tokens[at - 2] == "package").then(|| tokens[at - 1])),
            "}" => {
                scopes.pop();
            }
            "class" | "enum" | "datatype" if scopes.iter().all(Option::is_some) => {
                let path: Vec<&str> = scopes.iter().flatten().copied().chain([tokens[at + 1]]).collect();
                declared.insert(tokens[at + 1], (format!("#//{}", path.join("/")), token == "class"));
            }
            _ => {}
        }
    }
    declared
}

fn set(element: &mut Element, name: &str, value: &str) {
    element.attributes.insert(name.to_owned(), value.to_owned());
}

fn element(tag: &str, attributes: &[(&str, &str)]) -> Element {
    let mut element = Element::new(tag);
    for (name, value) in attributes {
        set(&mut element, name, value);
    }
    element
}

fn add(parent: &mut Element, child: Element) {
    parent.children.push(XMLNode::Element(child));
}

fn annotate(owner: &mut Element, key: &str, ocl: &str) {
    let mut annotation = element("eAnnotations", &[("source", &format!("{ECORE_URI}/OCL/Pivot"))]);
    add(&mut annotation, element("details", &[("key", key), ("value", ocl)]));
    add(owner, annotation);
}

fn complete_opposite(root: &mut Element, own: &str, other: &str) {
    let end = other.split('/').skip(2).fold(root, |parent, name| {
        let is_it =
            |node: &XMLNode| node.as_element().and_then(|e| e.attributes.get("name")).is_some_and(|n| n == name);
        let position = parent.children.iter().position(is_it).unwrap_or_else(|| {
            let class = own.rsplit_once('/').unwrap_or_default().0;
            let attributes = [("xsi:type", "ecore:EReference"), ("name", name), ("eType", class)];
            add(parent, element("eStructuralFeatures", &attributes));
            parent.children.len() - 1
        });
        parent.children[position].as_mut_element().expect("an outline has only elements")
    });
    set(end, "eOpposite", own);
}

struct Renderer<'t> {
    tokens: VecDeque<&'t str>,
    declared: BTreeMap<&'t str, (String, bool)>,
    /// The fragments of a reference and of the opposite that it names.
    opposites: Vec<(String, String)>,
}

impl<'t> Renderer<'t> {
    fn next(&mut self) -> &'t str {
        self.tokens.pop_front().expect("an outline ends early").trim_matches('"')
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_front_if(|next| *next == token).is_some()
    }

    fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` before {:?} in an outline", self.tokens.front());
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> String) -> String {
        let mut items = vec![item(self)];
        while self.eat(",") {
            items.push(item(self));
        }
        items.join(" ")
    }

    fn classifier(&mut self) -> (String, bool) {
        let name = self.next();
        self.declared.get(name).cloned().unwrap_or_else(|| {
            assert!(name.starts_with('E'), "an outline does not declare `{name}`");
            let is_class = super::types::builtin(name).is_none() && !super::types::OPAQUE_TYPES.contains(&name);
            (format!("ecore:{} {ECORE_URI}#//{name}", if is_class { "EClass" } else { "EDataType" }), is_class)
        })
    }

    fn package(&mut self, tag: &str, name: &str, ns_uri: &str) -> Element {
        let mut package = element(tag, &[("name", name), ("nsURI", ns_uri), ("nsPrefix", name)]);
        while !self.tokens.is_empty() && !self.eat("}") {
            let is_abstract = self.eat("abstract");
            let (keyword, name) = (self.next(), self.next());
            let classifier = |kind: &str| element("eClassifiers", &[("xsi:type", kind), ("name", name)]);
            let member = match keyword {
                "class" => self.class(classifier("ecore:EClass"), name, is_abstract),
                "enum" => self.enumeration(classifier("ecore:EEnum")),
                "datatype" => self.data_type(classifier("ecore:EDataType")),
                "package" => {
                    self.expect("{");
                    self.package("eSubpackages", name, &format!("{ns_uri}/{name}"))
                }
                other => panic!("unexpected `{other}` in an outline"),
            };
            add(&mut package, member);
            self.eat(";");
        }
        package
    }

    fn data_type(&mut self, mut data_type: Element) -> Element {
        if self.eat("=") {
            set(&mut data_type, "instanceClassName", self.next());
        }
        data_type
    }

    fn enumeration(&mut self, mut enumeration: Element) -> Element {
        self.expect("{");
        while !self.eat("}") {
            let value = enumeration.children.len().to_string();
            let mut literal = element("eLiterals", &[("name", self.next()), ("value", &value)]);
            if self.eat("=") {
                set(&mut literal, "literal", self.next());
            }
            add(&mut enumeration, literal);
            self.eat(",");
        }
        enumeration
    }

    fn class(&mut self, mut class: Element, name: &str, is_abstract: bool) -> Element {
        if is_abstract {
            set(&mut class, "abstract", "true");
        }
        if self.eat("extends") {
            set(&mut class, "eSuperTypes", &self.list(|renderer| renderer.classifier().0));
        }
        let has_members = self.eat("{");
        while has_members && !self.eat("}") {
            if self.modifier("inv") {
                let name = self.next();
                self.expect(":=");
                annotate(&mut class, name, self.next());
            } else {
                let member = if self.modifier("op") { self.operation() } else { self.feature(name) };
                add(&mut class, member);
            }
            self.eat(";");
        }
        class
    }

    /// Takes a keyword, unless it is the name of a feature.
    fn modifier(&mut self, keyword: &str) -> bool {
        self.tokens.get(1) != Some(&":") && self.eat(keyword)
    }

    fn operation(&mut self) -> Element {
        let mut operation = element("eOperations", &[("name", self.next())]);
        self.expect("(");
        while !self.eat(")") {
            let mut parameter = element("eParameters", &[("name", self.next())]);
            self.shape(&mut parameter);
            add(&mut operation, parameter);
            self.eat(",");
        }
        if self.tokens.front() == Some(&":") {
            self.shape(&mut operation);
        }
        if self.eat(":=") {
            annotate(&mut operation, "body", self.next());
        }
        operation
    }

    fn feature(&mut self, class: &str) -> Element {
        let mut feature = element("eStructuralFeatures", &[("xsi:type", "ecore:EAttribute")]);
        while self.tokens.get(1) != Some(&":") {
            let (flags, value): (&[&str], _) = match self.next() {
                "const" => (&["changeable"], "false"),
                "contains" => (&["containment"], "true"),
                "derived" => (&["derived", "transient", "volatile"], "true"),
                "id" => (&["iD"], "true"),
                "transient" => (&["transient"], "true"),
                "unsettable" => (&["unsettable"], "true"),
                other => panic!("unexpected `{other}` in an outline"),
            };
            for flag in flags {
                set(&mut feature, flag, value);
            }
        }
        let name = self.next();
        set(&mut feature, "name", name);
        let (target, is_class) = self.shape(&mut feature);
        if is_class {
            set(&mut feature, "xsi:type", "ecore:EReference");
        }
        if self.eat("=") {
            set(&mut feature, "defaultValueLiteral", self.next());
        }
        if self.modifier("opposite") {
            let other = format!("{target}/{}", self.next());
            set(&mut feature, "eOpposite", &other);
            self.opposites.push((format!("{}/{name}", self.declared[class].0), other));
        }
        if self.modifier("keys") {
            set(&mut feature, "eKeys", &self.list(|renderer| format!("{target}/{}", renderer.next())));
        }
        if self.eat(":=") {
            annotate(&mut feature, "derivation", self.next());
        }
        feature
    }

    fn shape(&mut self, typed: &mut Element) -> (String, bool) {
        self.expect(":");
        let classifier = self.classifier();
        set(typed, "eType", &classifier.0);
        if self.eat("[") {
            let bounds = self.next();
            let (lower, upper) = bounds.split_once("..").unwrap_or((if bounds == "*" { "0" } else { bounds }, bounds));
            set(typed, "lowerBound", lower);
            set(typed, "upperBound", &upper.replace('*', "-1"));
            self.expect("]");
        }
        for (keyword, flag) in [("unordered", "ordered"), ("nonunique", "unique"), ("unordered", "ordered")] {
            if self.modifier(keyword) {
                set(typed, flag, "false");
            }
        }
        classifier
    }
}
