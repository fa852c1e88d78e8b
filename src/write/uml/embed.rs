//! Splices the package of tests into the bytes of a model, and takes it out again.

use std::ops::Range;
use std::path::Path;

use super::instances::InstanceWriter;
use super::markup::{Markup, add, set};
use crate::model::{ClassModel, ObjectId, ObjectModel, Scenario, Value};
use crate::ocl::print_value;
use crate::read::uml::embedded::{
    PACKAGE_ID, ensure_nothing_dangles, ensure_unedited, extent, find_package, line_start, splice, without_package,
};
use crate::read::uml::uml_roots;
use crate::read::xml::{Document, Element};
use crate::source::{Diagnostic, FileId, Sources};
use crate::write::value_to_json;
use crate::write::xml::document_bytes;

const NOTICE: &str = "Written by `ocl-mcdc generate --embed`, whose next run replaces this package. Add nothing to it.";

pub(crate) struct EmbeddedTest<'a> {
    /// Unique, and made of letters and digits.
    pub id: String,
    /// The name of its package.
    pub name: String,
    /// Its constraint and the verdict that it expects. `self` and the variables are added.
    pub statement: String,
    /// The last line of the statement, from which a call can be made again.
    pub call: Option<String>,
    pub scenario: &'a Scenario,
    pub variables: &'a [(String, Value)],
}

/// The bytes of the model's file with these tests in place of any earlier ones.
pub(crate) fn embed(
    model: &ClassModel,
    sources: &Sources,
    host: FileId,
    tests: &[EmbeddedTest],
) -> Result<Vec<u8>, Diagnostic> {
    let (source, document) = (sources.file(host), Document::parse(sources, host)?);
    let refuse = |reason: &str| {
        Diagnostic::error("embed::impossible", format!("cannot embed in `{}`: {reason}", source.path.display()))
    };
    let is_package = |root: &Element| ["Model", "Package", "Profile"].contains(&root.name());
    let root = uml_roots(&document).into_iter().find(is_package).ok_or_else(|| refuse("its root is no package"))?;
    let old = find_package(&document);
    old.map(|package| ensure_unedited(package, source)).transpose()?;
    let range = match old {
        Some(package) => extent(package, &source.text),
        None => end_of(root, &source.text).ok_or_else(|| refuse("its root package is empty"))?,
    };
    let markup = markup_of(root, sources).ok_or_else(|| refuse("its elements have no `xmi:id`"))?;
    let bytes = document_bytes(package(&markup, model, tests)).map_err(|reason| refuse(&reason))?;
    let has_own_lines = line_start(&source.text, range.start) == Some(range.start);
    let layout = has_own_lines.then(|| (indentation(root, &source.text), line_end(&source.text[..range.start])));
    let content = lay_out(&String::from_utf8_lossy(&bytes), layout);
    old.map(|package| ensure_nothing_dangles(package, &content)).transpose()?;
    Ok(splice(source, range, &content))
}

/// Refuses a file whose package of tests holds something of the user's.
pub(crate) fn ensure_replaceable(sources: &Sources, host: FileId) -> Result<(), Diagnostic> {
    let document = Document::parse(sources, host)?;
    find_package(&document).map_or(Ok(()), |package| ensure_unedited(package, sources.file(host)))
}

/// The bytes of the file as they were before any tests were embedded; `None` if it has none.
pub(crate) fn remove_embedded(sources: &Sources, host: FileId) -> Result<Option<Vec<u8>>, Diagnostic> {
    let (source, document) = (sources.file(host), Document::parse(sources, host)?);
    if let Some(package) = find_package(&document) {
        ensure_unedited(package, source)?;
        ensure_nothing_dangles(package, "")?;
    }
    Ok(without_package(&document, source))
}

/// Where a new member goes: before the line of the end tag, if the tag starts one.
fn end_of(root: Element, text: &str) -> Option<Range<usize>> {
    let tag = root.content_span()?.end as usize;
    let at = line_start(text, tag).unwrap_or(tag);
    Some(at..at)
}

fn markup_of<'a>(root: Element, sources: &'a Sources) -> Option<Markup<'a>> {
    let host = root.document().file;
    let prefix = |name: &str| Some(name.split_once(':')?.0.to_owned());
    let xmi_attribute = std::iter::once(root).chain(root.children()).find_map(|element| element.xmi("id"));
    let is_before_2_4 =
        ["/2.0", "/2.1", "/2.2", "/2.3", "/3.0", "/2009"].iter().any(|version| root.namespace().contains(version));
    Some(Markup {
        sources,
        folder: sources.file(host).path.parent().unwrap_or(Path::new("")),
        host: Some(host),
        xmi_prefix: xmi_attribute.and_then(|attribute| prefix(attribute.qualified_name())).or_else(|| {
            let version = root.document().root().xmi("version")?;
            prefix(version.qualified_name())
        })?,
        uml_prefix: prefix(root.qualified_name())?,
        has_real_literals: !is_before_2_4,
    })
}

fn package(markup: &Markup, model: &ClassModel, tests: &[EmbeddedTest]) -> xmltree::Element {
    let mut package = markup.element("packagedElement", "Package", PACKAGE_ID);
    set(&mut package, "name", "MCDC tests");
    add(&mut package, markup.comment(&format!("{PACKAGE_ID}.notice"), NOTICE, None));
    for test in tests {
        add(&mut package, test_package(markup, model, test));
    }
    package
}

/// The two states of a postcondition each get a package of their own.
fn test_package(markup: &Markup, model: &ClassModel, test: &EmbeddedTest) -> xmltree::Element {
    let Scenario { objects, before, subject, .. } = test.scenario;
    let id = format!("{PACKAGE_ID}.{}", test.id);
    let writer = |objects, prefix| InstanceWriter { markup, model, objects, prefix };
    let now = writer(objects, if before.is_some() { format!("{id}.after.") } else { format!("{id}.") });
    let name = |object| super::object_name(model, objects, object);
    let mut statement = format!("{}\nself: {}", test.statement, name(*subject));
    statement.extend(
        test.variables.iter().map(|(variable, value)| format!("\n{variable} = {}", shown(model, value, &name))),
    );
    statement.extend(test.call.iter().map(|call| format!("\n{call}")));
    let mut package = markup.package(&id, &test.name);
    add(&mut package, markup.comment(&format!("{id}.statement"), &statement, Some(&now.id(*subject))));
    let Some(before): &Option<ObjectModel> = before else {
        now.add_to(&mut package);
        return package;
    };
    for (name, state) in [("before", writer(before, format!("{id}.before."))), ("after", now)] {
        let mut inner = markup.package(&format!("{id}.{name}"), name);
        state.add_to(&mut inner);
        add(&mut package, inner);
    }
    package
}

/// As OCL writes it, with objects by their names.
fn shown(model: &ClassModel, value: &Value, name: &dyn Fn(ObjectId) -> String) -> String {
    match value {
        Value::Object(object) => name(*object),
        Value::Collection(collection) => {
            let items: Vec<String> = collection.items.iter().map(|item| shown(model, item, name)).collect();
            format!("{}{{{}}}", collection.kind.name(), items.join(", "))
        }
        other => print_value(model, other)
            .map_or_else(|| value_to_json(model, other, name).to_string(), |printed| printed.text),
    }
}

/// The indentation of the root's members.
fn indentation<'t>(root: Element, text: &'t str) -> &'t str {
    let start = root.children().next().map(|member| member.span().start as usize);
    start.and_then(|start| Some(&text[line_start(text, start)?..start])).unwrap_or("  ")
}

/// The line end with which the text ends.
fn line_end(text: &str) -> &'static str {
    ["\r\n", "\r"].into_iter().find(|line_end| text.ends_with(line_end)).unwrap_or("\n")
}

/// Prepares an XML document for embedding in another file. It is escaped to ASCII, which every encoding can hold.
/// `layout` gives the indentation and the line end; without it all goes on one line.
fn lay_out(document: &str, layout: Option<(&str, &str)>) -> String {
    let lines = document.lines().skip(1).map(|line| match layout {
        Some((indentation, line_end)) => format!("{indentation}{line}{line_end}"),
        None => line.trim_start().to_owned(),
    });
    let mut ascii = String::new();
    for letter in lines.collect::<String>().chars() {
        if letter.is_ascii() { ascii.push(letter) } else { ascii += &format!("&#x{:X};", u32::from(letter)) }
    }
    ascii
}
