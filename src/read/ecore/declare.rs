//! The first pass: gives every package and classifier its id.

use std::path::PathBuf;

use super::types::{Library, OPAQUE_TYPES, Primitive, java_class, suggested_by_name};
use super::{Declared, Lowering, flag, is_package, name_of, property};
use crate::model::{Class, DataType, DataTypeId, Domain, EnumLiteral, Enumeration, Origin, Package, PackageId, Type};
use crate::read::xml::Element;
use crate::source::Diagnostic;

/// The place of an element whose container has this fragment.
pub(super) fn origin(element: Element<'_>, container: &str) -> Origin {
    let name = name_of(element);
    let is_plain = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let fragment = if is_plain {
        format!("{container}/{name}")
    } else {
        let siblings = element.parent().into_iter().flat_map(|parent| parent.children_named(element.name()));
        let position = siblings.take_while(|sibling| sibling.index() != element.index()).count();
        format!("{container}/@{}.{position}", element.name())
    };
    Origin { fragment, ..place(element) }
}

fn place(element: Element<'_>) -> Origin {
    let span = element.attribute("name").map_or(element.name_span(), |name| name.span());
    Origin { span: Some(span), fragment: String::new() }
}

impl<'f> Lowering<'f> {
    pub(super) fn declare_all(&mut self, named_in_ocl: &[String]) {
        for unit in &self.files.units {
            for (position, root) in unit.roots().enumerate().filter(|&(_, root)| is_package(root)) {
                let origin = Origin { fragment: unit.navigator.root_fragment(position), ..place(root) };
                self.declare_package(root, None, &unit.path, origin);
            }
        }
        for name in named_in_ocl {
            if Library::Ecore.primitive(name).is_some() || OPAQUE_TYPES.contains(&name.as_str()) {
                self.library_type(Library::Ecore, name);
            }
        }
    }

    fn declare_package(&mut self, element: Element<'f>, parent: Option<PackageId>, file: &Option<PathBuf>, at: Origin) {
        let id = PackageId::from(self.model.packages.len());
        let text = |name: &str| property(element, name).unwrap_or_default().into_owned();
        let fragment = at.fragment.clone();
        let (name, ns_uri, ns_prefix) = (text("name"), text("nsURI"), text("nsPrefix"));
        self.model.packages.push(Package { name, parent, ns_uri, ns_prefix, file: file.clone(), origin: at });
        self.record(element, Declared::Package(id));
        for child in element.children().filter(|child| child.attribute("href").is_none()) {
            match child.name() {
                "eClassifiers" => self.declare_classifier(child, id, origin(child, &fragment)),
                "eSubpackages" => self.declare_package(child, Some(id), file, origin(child, &fragment)),
                _ => {}
            }
        }
    }

    fn declare_classifier(&mut self, element: Element<'f>, package: PackageId, origin: Origin) {
        let name = name_of(element);
        let model = &mut self.model;
        let declared = match element.declared_type().map(|(_, kind)| kind) {
            Some("EClass") => {
                let is_abstract = flag(element, "abstract", false) || flag(element, "interface", false);
                model.classes.push(Class { name, package, is_abstract, supers: Vec::new(), origin });
                self.class_elements.push(element);
                Declared::Class((model.classes.len() - 1).into())
            }
            Some("EEnum") => {
                let literals = element.children_named("eLiterals").map(|child| literal(child, &origin)).collect();
                model.enums.push(Enumeration { name, package, literals });
                Declared::Enum((model.enums.len() - 1).into())
            }
            Some("EDataType") => {
                let id = DataTypeId::from(model.data_types.len());
                let Primitive { ty, domain, never_null } = data_type(element, id);
                model.data_types.push(DataType { name, package, ty, domain });
                self.data_type_elements.push(element);
                Declared::DataType(id, never_null)
            }
            _ => {
                let message = format!("`{name}` is no class, enumeration or data type");
                let help = "give it an `xsi:type` of `ecore:EClass`, `ecore:EEnum` or `ecore:EDataType`";
                return self
                    .diagnostics
                    .push(Diagnostic::error("ecore::unknown_kind", message).at(origin.span).help(help));
            }
        };
        self.record(element, declared);
    }

    /// A data type of a built-in package, which is added when it is first needed.
    pub(super) fn library_type(&mut self, library: Library, name: &str) -> DataTypeId {
        let (package_name, ns_uri) = library.package();
        let known = self.model.packages.iter().position(|package| package.ns_uri == ns_uri && package.file.is_none());
        let package = known.unwrap_or_else(|| {
            let (name, ns_prefix) = (package_name.to_owned(), package_name.to_owned());
            self.model.packages.push(Package { name, ns_uri: ns_uri.to_owned(), ns_prefix, ..Package::default() });
            self.model.packages.len() - 1
        });
        self.undeclared_type(ns_uri, package.into(), name, library.primitive(name))
    }

    /// With no `primitive`, the type is opaque and has no values.
    pub(super) fn undeclared_type(
        &mut self,
        namespace: &'static str,
        package: PackageId,
        name: &str,
        primitive: Option<Primitive>,
    ) -> DataTypeId {
        *self.library_types.entry((namespace, name.to_owned())).or_insert_with(|| {
            let id = DataTypeId::from(self.model.data_types.len());
            let (ty, domain) =
                primitive.map_or((Type::Opaque(id), Domain::Unwritable), |known| (known.ty, known.domain));
            self.model.data_types.push(DataType { name: name.to_owned(), package, ty, domain });
            id
        })
    }
}

fn literal(element: Element<'_>, enumeration: &Origin) -> EnumLiteral {
    let name = name_of(element);
    EnumLiteral {
        literal: property(element, "literal").map_or_else(|| name.clone(), String::from),
        value: property(element, "value").and_then(|value| value.parse().ok()).unwrap_or(0),
        origin: origin(element, &enumeration.fragment),
        name,
    }
}

pub(super) fn java_class_of(classifier: Element<'_>) -> Option<std::borrow::Cow<'_, str>> {
    property(classifier, "instanceClassName").or_else(|| property(classifier, "instanceTypeName"))
}

fn data_type(element: Element<'_>, id: DataTypeId) -> Primitive {
    let class = java_class_of(element).unwrap_or_default();
    match java_class(&class) {
        Some(primitive) if flag(element, "serializable", true) => primitive,
        Some(primitive) => Primitive { domain: Domain::Unwritable, ..primitive },
        None => {
            let meant = suggested_by_name(&class).or_else(|| suggested_by_name(&name_of(element)));
            Primitive { ty: meant.unwrap_or(Type::Opaque(id)), domain: Domain::Unwritable, never_null: false }
        }
    }
}
