//! OCL that stands beside the UML proper: in Ecore annotations, in comments, and in the extensions of tools.

use super::Reader;
use super::text::{heading, is_prose, without_delimiters, words};
use super::xmi::Uml;
use crate::model::ClassId;
use crate::ocl::Role;
use crate::read::xml::Element;

impl<'d> Reader<'d> {
    /// Models that began as Ecore keep their OCL as Ecore does.
    pub(super) fn read_annotations(&mut self, element: Element<'d>) {
        let is_ocl = |source: &str| source.split('/').any(|segment| segment == "OCL") && !source.contains("/Import");
        let annotations = element
            .children_named("eAnnotations")
            .filter(|found| found.get("source").is_some_and(|source| is_ocl(&source)));
        for detail in annotations.flat_map(|annotation| annotation.children_named("details")) {
            let (key, Some(value)) = (detail.get("key").unwrap_or_default(), detail.attribute("value")) else {
                continue;
            };
            if let Some((role, name)) = self.annotated_role(element, &key) {
                self.push(element, role, name, value.snippet());
            }
        }
    }

    fn annotated_role(&self, element: Element, key: &str) -> Option<(Role, Option<String>)> {
        if let Some(class) = self.class(element) {
            let (role, name) =
                key.strip_suffix("$message").map_or((Role::Invariant(class), key), |name| (Role::Message(class), name));
            return Some((role, Some(name.to_owned())));
        }
        if let Some(feature) = self.feature(element) {
            return key.starts_with("deriv").then_some((Role::Derivation(self.model[feature].owner, feature), None));
        }
        let operation = self.operation(element)?;
        let name = key.split_once('_').map(|(_, name)| name.to_owned());
        match key {
            _ if key.starts_with("pre") => Some((Role::Precondition(operation), name)),
            _ if key.starts_with("post") => Some((Role::Postcondition(operation), name)),
            _ if key.starts_with("body") => Some((Role::Body(operation), None)),
            _ if key.starts_with("inv") => Some((Role::Invariant(self.model[operation].owner), Some(element.label()))),
            _ => None,
        }
    }

    /// A note on a diagram counts if it starts as a constraint does in an OCL document, and repeats no rule.
    pub(super) fn read_comments(&mut self) {
        for comment in self.content.clone().into_iter().filter(|element| element.name() == "ownedComment") {
            let Some(text) = comment.snippets("body").pop().map(without_delimiters) else { continue };
            let subjects = self.files.targets(comment, "annotatedElement").into_iter().chain(comment.parent());
            let class = subjects.filter_map(|subject| self.class(subject)).next();
            let Some((role, expression)) = commented_rule(&text.text, class) else { continue };
            let same = |known: &str| known.split_whitespace().eq(expression.split_whitespace());
            if !self.embedded.iter().any(|known| same(&known.text.text) || known.text.text.trim() == text.text.trim()) {
                self.push(comment, role, None, text);
            }
        }
    }

    /// Enterprise Architect lists the constraints of a class in its `xmi:Extension`.
    pub(super) fn read_tool_extensions(&mut self) {
        let file = &self.files.all[0];
        let extensions = file.document.root().children().filter(|child| child.is_xmi() && child.name() == "Extension");
        for constraint in extensions.flat_map(Element::descendants).filter(|found| found.name() == "constraint") {
            let subject = constraint
                .parent()
                .and_then(Element::parent)
                .and_then(|holder| file.find(&holder.xmi("idref")?.value()));
            let Some(class) = subject.and_then(|subject| self.class(subject)) else { continue };
            let written = |name| constraint.attribute(name).filter(|text| !text.value().trim().is_empty());
            let notes = written("description").or_else(|| written("notes"));
            let Some(text) = notes.or_else(|| written("name")).map(|text| text.snippet()) else { continue };
            let is_known = self.embedded.iter().any(|known| known.text.text.trim() == text.text.trim());
            if !is_known && (constraint.get("type").is_some_and(|kind| kind == "OCL") || heading(&text.text).is_some())
            {
                self.push(constraint, Role::Invariant(class), notes.map(|_| constraint.label()), text);
            }
        }
    }
}

/// The role of a text that starts with `context` and has a clause, or that starts with `inv`; and its first expression.
fn commented_rule(text: &str, class: Option<ClassId>) -> Option<(Role, &str)> {
    let mut clauses = words(text).filter(|(_, word, _)| ["inv", "pre", "post"].contains(word));
    let (before, keyword, _) = clauses.next()?;
    let clause = text[before.len()..].trim_start();
    let expression = &clause[heading(clause)?.1..];
    let role = match before.split_whitespace().next() {
        Some("context") => Role::Unplaced,
        None if keyword == "inv" => Role::Invariant(class?),
        _ => return None,
    };
    (!is_prose(expression)).then_some((role, expression))
}
