//! Small models in, OCL's answers out.

mod assumptions;
mod behaviour;
mod derived_ends;
mod files;
mod instances;
mod structure;

use std::path::Path;

use crate::mcdc::Rules;
use crate::model::{ObjectModel, Type, Value};
use crate::ocl::{self, ConstraintKind, Evaluator};
use crate::read::{self, Instance, Loaded, Request};
use crate::source::{Diagnostic, Snippet, Sources};
use crate::testing::assert_no_errors;

const NAMESPACES: &str =
    r#"xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML""#;

fn file(members: &[String]) -> String {
    format!(r#"<uml:Model {NAMESPACES} xmi:id="_m" name="m">{}</uml:Model>"#, members.concat())
}

/// A packaged element whose id is its name. `head` is like `Class Car isAbstract="true"`.
fn member(head: &str, content: &[String]) -> String {
    let mut parts = head.splitn(3, ' ');
    let [kind, name, rest] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    format!(
        r#"<packagedElement xmi:type="uml:{kind}" xmi:id="{name}" name="{name}" {rest}>{}</packagedElement>"#,
        content.concat()
    )
}

/// `head` is like `Car.seats Integer 0..* isOrdered="true"`. The id is its first word.
fn property(tag: &str, head: &str, content: &str) -> String {
    let mut parts = head.splitn(4, ' ');
    let [id, ty, bounds, rest] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    let name = id.split_once('.').unwrap().1.trim_start_matches(|first: char| first.is_ascii_digit());
    let (lower, upper) = bounds.split_once("..").unwrap_or(("1", "1"));
    let is_primitive = ["Boolean", "Integer", "Real", "String"].contains(&ty);
    let library = if is_primitive { "pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#" } else { "" };
    let href = if ty.contains('#') || is_primitive { "href" } else { "xmi:idref" };
    format!(
        r#"<{tag} xmi:id="{id}" name="{name}" {rest}><type {href}="{library}{ty}"/><lowerValue value="{lower}"/><upperValue value="{upper}"/>{content}</{tag}>"#
    )
}

fn attribute(head: &str) -> String {
    property("ownedAttribute", head, "")
}

fn end(head: &str) -> String {
    property("ownedEnd", head, "")
}

fn extends(general: &str) -> String {
    format!(r#"<generalization general="{general}"/>"#)
}

fn expression(tag: &str, language: &str, text: &str) -> String {
    let body = quick_xml::escape::escape(text);
    format!(r#"<{tag} xmi:type="uml:OpaqueExpression"><language>{language}</language><body>{body}</body></{tag}>"#)
}

fn rule(name: &str, text: &str) -> String {
    format!(r#"<ownedRule xmi:id="{name}" name="{name}">{}</ownedRule>"#, expression("specification", "OCL", text))
}

/// `head` is like `car Car`. A slot is like `Car.seats 4 5`, and a value that is no number names an instance.
fn object(head: &str, slots: &[&str]) -> String {
    let (name, class) = head.split_once(' ').unwrap();
    let value = |word: &str| match word.parse::<i64>() {
        Ok(number) => format!(r#"<value xmi:type="uml:LiteralInteger" value="{number}"/>"#),
        Err(_) => format!(r#"<value xmi:type="uml:InstanceValue" instance="{word}"/>"#),
    };
    let slot = |slot: &&str| {
        let mut words = slot.split(' ');
        format!(r#"<slot definingFeature="{}">{}</slot>"#, words.next().unwrap(), words.map(value).collect::<String>())
    };
    member(
        &format!(r#"InstanceSpecification {name} classifier="{class}""#),
        &slots.iter().map(slot).collect::<Vec<_>>(),
    )
}

struct Project {
    loaded: Loaded,
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
}

/// The first file is the model, and each `.ocl` file is given with it.
fn try_load(files: &[(&str, &str)]) -> Result<Project, Vec<Diagnostic>> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let documents = files.iter().filter(|(name, _)| name.ends_with(".ocl")).map(|(name, _)| folder.path().join(name));
    let request =
        Request { model: folder.path().join(files[0].0), documents: documents.collect(), ..Request::default() };
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    match read::load(&request, &mut sources, &mut diagnostics) {
        Some(loaded) => Ok(Project { loaded, sources, diagnostics }),
        None => Err(diagnostics),
    }
}

#[track_caller]
fn load_files(files: &[(&str, &str)]) -> Project {
    let project = try_load(files).unwrap();
    assert_no_errors(&project.diagnostics);
    project
}

#[track_caller]
fn load(members: &[String]) -> Project {
    load_files(&[("m.uml", &file(members))])
}

impl Project {
    /// Each target as `Kind Context::name: text`.
    fn constraints(&self) -> Vec<String> {
        let targets =
            self.loaded.spec.constraints.iter().filter(|constraint| constraint.kind != ConstraintKind::Structural);
        targets.map(|constraint| format!("{:?} {}: {}", constraint.kind, constraint.title(), constraint.text)).collect()
    }

    fn codes(&self) -> Vec<&'static str> {
        self.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
    }

    fn try_read(&self, bytes: &[u8]) -> Result<Instance, Vec<&'static str>> {
        let mut diagnostics = Vec::new();
        let worlds = read::read_instance_bytes(
            &self.loaded,
            Path::new("i.uml"),
            bytes,
            &mut self.sources.clone(),
            &mut diagnostics,
        );
        worlds.and_then(|mut worlds| worlds.pop()).ok_or_else(|| diagnostics.iter().map(|found| found.code).collect())
    }

    #[track_caller]
    fn world(&self, objects: &[String]) -> Instance {
        self.try_read(file(objects).as_bytes()).unwrap()
    }

    /// Asserts that each expression is true of the object.
    #[track_caller]
    fn holds(&self, world: &Instance, subject: &str, expressions: &[&str]) {
        let (spec, subject) = (&self.loaded.spec, world.find(subject).unwrap());
        for &text in expressions {
            let context = Some(Type::Class(world.objects.class_of(subject)));
            let body = ocl::compile_query(spec, context, &[], Snippet::synthetic(text)).unwrap();
            let value = Evaluator::new(spec).eval(
                (&world.objects).into(),
                &body.expr,
                &mut body.frame([Value::Object(subject)]),
            );
            assert_eq!(value, Value::Bool(true), "{text}");
        }
    }

    /// The titles of the rules that the objects break.
    fn broken(&self, objects: &ObjectModel) -> Vec<String> {
        let spec = &self.loaded.spec;
        let breaches = crate::verify::breaches(&Rules::new(spec), objects);
        let titles: std::collections::BTreeSet<String> =
            breaches.iter().map(|breach| breach.rule.title(spec)).collect();
        titles.into_iter().collect()
    }
}
