//! Writes object models as UML: in a file of their own that refers to the model, or inside the model's file.

mod embed;
mod instances;
mod links;
mod markup;

use std::path::Path;

pub(crate) use self::embed::{EmbeddedTest, embed, ensure_replaceable, remove_embedded};
use self::instances::InstanceWriter;
pub(crate) use self::instances::object_name;
use self::markup::{Markup, set};
use super::xml::document_bytes;
use crate::model::{ClassModel, ObjectModel};
use crate::source::Sources;

/// The files that Papyrus wants beside a `.uml`, by extension. They name no other file, and hold no diagram.
pub(crate) const PAPYRUS_FILES: [(&str, &str); 2] = [
    (
        "di",
        concat!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
            "<architecture:ArchitectureDescription xmi:version=\"2.0\" xmlns:xmi=\"http://www.omg.org/XMI\" ",
            "xmlns:architecture=\"http://www.eclipse.org/papyrus/infra/core/architecture\" ",
            "contextId=\"org.eclipse.papyrus.infra.services.edit.TypeContext\"/>\n"
        ),
    ),
    (
        "notation",
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<xmi:XMI xmi:version=\"2.0\" xmlns:xmi=\"http://www.omg.org/XMI\"/>\n",
    ),
];

/// The bytes of a file in `folder`. The `xmi:id` of an object is its [`object_name`].
pub(crate) fn to_bytes(
    model: &ClassModel,
    sources: &Sources,
    objects: &ObjectModel,
    folder: &Path,
    name: &str,
) -> Result<Vec<u8>, String> {
    let markup = Markup {
        sources,
        folder,
        host: None,
        xmi_prefix: "xmi".into(),
        uml_prefix: "uml".into(),
        has_real_literals: true,
    };
    let mut root = xmltree::Element::new("uml:Model");
    set(&mut root, "xmi:version", "20131001");
    set(&mut root, "xmlns:xmi", "http://www.omg.org/spec/XMI/20131001");
    set(&mut root, "xmlns:uml", "http://www.eclipse.org/uml2/5.0.0/UML");
    set(&mut root, "xmi:id", "objects");
    set(&mut root, "name", name);
    InstanceWriter { markup: &markup, model, objects, prefix: String::new() }.add_to(&mut root);
    document_bytes(root)
}
