//! Declares the packages and the types of a model, and joins them by inheritance.

use std::path::Path;

use super::embedded::is_package_of_tests;
use super::files::File;
use super::xmi::{Pointer, Uml, uml_roots};
use super::{Reader, primitives};
use crate::model::{Class, ClassId, DataType, Domain, EnumLiteral, Enumeration, Package, PackageId, Type};
use crate::read::xml::Element;
use crate::source::Diagnostic;

/// The properties by which a package or a classifier owns others.
const MEMBERS: &[&str] = &[
    "packagedElement",
    "ownedMember",
    "ownedType",
    "nestedPackage",
    "ownedStereotype",
    "nestedClassifier",
    "ownedBehavior",
];
const CLASSES: &[&str] = &[
    "Class",
    "Interface",
    "AssociationClass",
    "Stereotype",
    "Component",
    "Signal",
    "Actor",
    "Node",
    "Device",
    "ExecutionEnvironment",
    "Artifact",
];

impl<'d> Reader<'d> {
    pub(super) fn declare_file(&mut self, file: &'d File) {
        let path = &self.sources.file(file.document.file).path;
        let mut pending: Vec<_> = uml_roots(&file.document).into_iter().rev().map(|root| (root, None)).collect();
        while let Some((element, outer)) = pending.pop() {
            let is_foreign = is_package_of_tests(element) || (file.is_library && element.kind() == "Stereotype");
            if !self.visited.insert(element.key()) || is_foreign {
                continue;
            }
            let package = match (element.kind(), outer) {
                ("Model" | "Package" | "Profile", _) => self.add_package(element, outer),
                (_, Some(package)) => package,
                (_, None) => self.add_file_package(path),
            };
            if path == Path::new(super::metamodel::URI) {
                self.model.excerpt = Some(package);
            }
            self.declare(element, package);
            let first_member = pending.len();
            let members = MEMBERS.iter().flat_map(|property| self.files.targets(element, property));
            pending.extend(members.map(|member| (member, Some(package))));
            pending[first_member..].reverse();
        }
    }

    fn add_package(&mut self, element: Element, parent: Option<PackageId>) -> PackageId {
        let file = Some(self.sources.file(element.document().file).path.clone());
        let ns_uri = element.property("URI").unwrap_or_default().into_owned();
        let package =
            Package { name: element.label(), parent, ns_uri, file, origin: element.origin(), ..Package::default() };
        self.model.packages.push(package);
        (self.model.packages.len() - 1).into()
    }

    /// Adds a package named after the file, for a classifier that is the file's root and so has none.
    fn add_file_package(&mut self, path: &Path) -> PackageId {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.model.packages.push(Package { name, file: Some(path.to_owned()), ..Package::default() });
        (self.model.packages.len() - 1).into()
    }

    fn declare(&mut self, element: Element<'d>, package: PackageId) {
        let is_bare =
            |element: Element| ["ownedAttribute", "ownedOperation"].iter().all(|tag| element.child(tag).is_none());
        match element.kind() {
            "Enumeration" => self.add_enumeration(element, package),
            "PrimitiveType"
                if is_bare(element)
                    || primitives::by_name(&element.label()).is_some_and(|(ty, _)| ty != Type::Date) =>
            {
                self.add_data_type(element, package);
            }
            "DataType" if self.lineage(element).into_iter().all(is_bare) && !self.is_generalized(element) => {
                self.add_data_type(element, package);
            }
            "Class" if is_bare(element) && stands_for_primitive(element) => {
                self.add_data_type(element, package);
            }
            "Association" | "Extension" | "CommunicationPath" => {
                self.associations.push((element, package));
                // A rule of an association is about each of its links, so these must be objects.
                if self.owns_ocl(element) {
                    self.add_class(element, package);
                }
            }
            "StateMachine" | "ProtocolStateMachine" => self.machines.push((element, package)),
            kind if ["DataType", "PrimitiveType"].contains(&kind) || CLASSES.contains(&kind) => {
                self.add_class(element, package);
                if kind == "AssociationClass" {
                    self.associations.push((element, package));
                }
            }
            _ => {}
        }
    }

    /// An abstract data type with no members of its own stands for its structured subtypes.
    fn is_generalized(&self, element: Element) -> bool {
        element.is("isAbstract") && primitives::by_name(&element.label()).is_none()
    }

    pub(super) fn add_class(&mut self, element: Element<'d>, package: PackageId) -> ClassId {
        let class = ClassId::from(self.model.classes.len());
        let name = Some(element.label()).filter(|name| !name.is_empty());
        self.model.classes.push(Class {
            name: name.unwrap_or_else(|| format!("{}{}", element.kind(), class.index() + 1)),
            package,
            is_abstract: element.is("isAbstract") || element.kind() == "Interface",
            supers: Vec::new(),
            origin: element.origin(),
        });
        if element.kind() != "Class" {
            self.model.metaclasses.insert(class, element.kind().to_owned());
        }
        self.classes.insert(element.key(), class);
        self.class_elements.push((element, class));
        class
    }

    fn add_enumeration(&mut self, element: Element<'d>, package: PackageId) {
        let id = self.model.enums.len().into();
        let mut literals = Vec::new();
        for literal in self.lineage(element).into_iter().flat_map(|general| general.children_named("ownedLiteral")) {
            let (name, value) = (literal.label(), literals.len() as i64);
            literals.push(EnumLiteral { literal: name.clone(), name, value, origin: literal.origin() });
        }
        self.model.enums.push(Enumeration { name: element.label(), package, literals });
        self.enums.insert(element.key(), id);
    }

    pub(super) fn add_data_type(&mut self, element: Element<'d>, package: PackageId) -> crate::model::DataTypeId {
        let id = self.model.data_types.len().into();
        let lineage = self.lineage(element);
        let outside =
            lineage.iter().flat_map(|&general| general_pointers(general)).filter_map(|pointer| match pointer {
                Pointer::To(text, holder) if self.files.resolve(&Pointer::To(text.clone(), holder)).is_none() => {
                    Some((super::types::name_in_reference(&text, holder), primitives::is_of_library(&text)))
                }
                _ => None,
            });
        let mut names: Vec<_> = lineage.iter().map(|general| (general.label(), false)).chain(outside).collect();
        // Prefer a library type that matches the element's own name, since its range is certain.
        if let Some(sure) = names
            .iter()
            .position(|(name, is_sure)| *is_sure && primitives::by_name(name) == primitives::by_name(&element.label()))
        {
            names.swap(0, sure);
        }
        let by_name = |(name, is_sure): (String, bool)| {
            Some((primitives::by_name(&name)?, is_sure || primitives::states_width(&name)))
        };
        let ((ty, domain), is_sure) = (self.stated_primitive(element).map(|stated| (stated, true)))
            .or_else(|| names.into_iter().find_map(by_name))
            .unwrap_or(((Type::Opaque(id), Domain::Unbounded), true));
        self.model.data_types.push(DataType { name: element.label(), package, ty, domain });
        self.data_types.insert(element.key(), id);
        if !is_sure {
            self.assume_range(id);
        }
        id
    }

    /// The classifier, then all that it inherits from.
    pub(super) fn lineage(&self, element: Element<'d>) -> Vec<Element<'d>> {
        let mut lineage = vec![element];
        let mut seen = rustc_hash::FxHashSet::from_iter([element.key()]);
        let mut next = 0;
        while let Some(&current) = lineage.get(next) {
            let generals = general_pointers(current).into_iter().filter_map(|pointer| self.files.resolve(&pointer));
            lineage.extend(generals.filter(|general| seen.insert(general.key())));
            next += 1;
        }
        lineage
    }

    pub(super) fn link_generalizations(&mut self) {
        for (element, class) in self.class_elements.clone() {
            let realizations = element.children_named("interfaceRealization");
            let contracts = realizations.flat_map(|realization| {
                Some(realization.pointers("contract"))
                    .filter(|found| !found.is_empty())
                    .unwrap_or(realization.pointers("supplier"))
            });
            for pointer in general_pointers(element).into_iter().chain(contracts) {
                match self.files.resolve(&pointer) {
                    Some(general) => self.inherit(class, general),
                    None => self.report_dangling(&pointer),
                }
            }
        }
        // Several tools draw the realization of an interface as a dependency in the package.
        for realization in self.content.clone().into_iter().filter(|element| element.name() == "packagedElement") {
            let client = self.files.target(realization, "client").and_then(|client| self.class(client));
            let interface =
                self.files.target(realization, "supplier").filter(|supplier| supplier.kind() == "Interface");
            if let (Some(class), Some(interface), true) =
                (client, interface, realization.kind().ends_with("Realization"))
            {
                self.inherit(class, interface);
            }
        }
    }

    fn inherit(&mut self, class: ClassId, general: Element) {
        if let Some(general) = self.class(general).filter(|general| !self.model[class].supers.contains(general)) {
            self.model.classes[class.index()].supers.push(general);
        }
    }

    /// Reports a reference whose target is missing. A reference into a missing file is skipped, since the file has its
    /// own warning.
    pub(super) fn report_dangling(&mut self, pointer: &Pointer) {
        if let Pointer::To(text, holder) = pointer
            && self.files.is_within_reach(text, *holder)
        {
            let message = format!("no element has the id `{text}`");
            self.diagnostics.push(Diagnostic::warning("uml::dangling_reference", message).at(holder.name_span()));
        }
    }
}

fn general_pointers(element: Element<'_>) -> Vec<Pointer<'_>> {
    element.children_named("generalization").flat_map(|generalization| generalization.pointers("general")).collect()
}

/// Some tools export `Integer` or `int` as a class. A class `Date`, `Character` or `Float` may be the user's own.
fn stands_for_primitive(element: Element) -> bool {
    let name = element.label();
    let is_standard = ["Boolean", "Integer", "Real", "String", "UnlimitedNatural"].contains(&name.as_str());
    is_standard || (name.starts_with(char::is_lowercase) && primitives::by_name(&name).is_some())
}
