//! OCL that stands beside the UML proper: in Ecore annotations, and in the extensions of tools.

use super::Reader;
use super::text::heading;
use super::xmi::Uml;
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
