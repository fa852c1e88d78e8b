//! Records where the class model may allow less than the UML model does, and warns of what is not read.

use super::Reader;
use super::xmi::Uml;
use crate::model::{Assumed, ClassId, DataTypeId, Domain, FeatureId, PremiseKind, Type};
use crate::ocl::Role;
use crate::read::lowering::UNIQUE_LINKS;
use crate::read::xml::Element;
use crate::source::Diagnostic;

impl<'d> Reader<'d> {
    /// The rules must have been read.
    pub(super) fn record_assumptions(&mut self) {
        for element in self.content.clone() {
            match element.name() {
                "ownedOperation" => self.assume_single_values(element),
                "generalization" => self.assume_separate_enumerations(element),
                "packageMerge" => self.leave_unmerged(element),
                "templateBinding" => self.leave_unbound(element),
                _ => {}
            }
        }
        self.assume_constant_statics();
        self.assume_numeric_bounds();
        if let Some(excerpt) = self.model.excerpt {
            let text = "an element has only the owners that the built-in excerpt of UML's metamodel knows: map the metamodel to a full copy";
            self.model.assume(PremiseKind::KnownContainers, Assumed::Containers(excerpt), text.to_owned());
        }
        for class in
            Vec::from_iter(self.model.associations.iter().filter(|own| own.is_class).flat_map(|own| own.link_class))
        {
            let text = format!(
                "two objects share at most one `{}`: make an end non-unique if they may",
                self.model[class].name
            );
            self.model.assume(PremiseKind::UniqueLinks, Assumed::Rule(class, UNIQUE_LINKS), text);
        }
    }

    fn assume_constant_statics(&mut self) {
        for (element, feature) in self.feature_elements.clone() {
            let is_derived =
                || self.embedded.iter().any(|own| matches!(own.role, Role::Derivation(_, id) if id == feature));
            let declared = &self.model[feature];
            let is_variable = declared.is_static && !declared.derived && !element.is("isReadOnly");
            if is_variable && (declared.default.is_some() || is_derived()) {
                let title = self.model.feature_title(feature);
                let text = format!("the static `{title}` keeps its default: make it read-only if it does");
                self.model.assume(PremiseKind::StaticKeepsValue, Assumed::Value(feature), text);
            }
        }
    }

    fn assume_numeric_bounds(&mut self) {
        let model = &self.model;
        let is_upper = |&feature: &FeatureId| {
            model[feature].name == "upper" && Some(model[model[feature].owner].package) == model.excerpt
        };
        if let Some(upper) = model.feature_ids().find(is_upper) {
            self.model.assume(
                PremiseKind::NumericUpper,
                Assumed::Value(upper),
                "an `upper` of `*` is -1: call `isMultivalued()` instead".to_owned(),
            );
        }
    }

    fn assume_single_values(&mut self, element: Element) {
        let is_changed = |parameter: &Element| parameter.property("direction").is_some_and(|way| way == "inout");
        if let Some((operation, parameter)) =
            self.operation(element).zip(element.children_named("ownedParameter").find(is_changed))
        {
            let text = format!("the parameter `{}` has one value before and after: split it in two", parameter.label());
            self.model.assume(PremiseKind::UnchangedInout, Assumed::Postconditions(operation), text);
        }
    }

    fn assume_separate_enumerations(&mut self, generalization: Element<'d>) {
        let both = generalization.parent().zip(self.files.target(generalization, "general"));
        let Some((special, general)) = both.filter(|(special, _)| self.enums.contains_key(&special.key())) else {
            return;
        };
        let text = format!("no value of `{}` is one of `{}`: use one enumeration", special.label(), general.label());
        for id in [special, general].iter().filter_map(|element| self.enums.get(&element.key())) {
            self.model.assume(PremiseKind::SeparateEnumerations, Assumed::Literals(*id), text.clone());
        }
    }

    fn leave_unmerged(&mut self, merge: Element<'d>) {
        let Some(package) = merge.parent().filter(|_| !self.files.file_of(merge).is_library) else { return };
        let message = format!("package merge is not read, so `{}` has only what it declares itself", package.label());
        let warning = Diagnostic::warning("uml::package_merge", message).at(merge.name_span());
        self.diagnostics.push(warning.help("apply the merge in your modelling tool, and give the result"));
        let text = format!("the merge adds nothing to `{}`: apply it first", package.label());
        for element in package.content() {
            let subject = match (self.enums.get(&element.key()), self.feature(element)) {
                (Some(&id), _) => Assumed::Literals(id),
                (_, Some(feature)) => Assumed::Value(feature),
                _ => continue,
            };
            self.model.assume(PremiseKind::EmptyMerge, subject, text.clone());
        }
    }

    fn leave_unbound(&mut self, binding: Element<'d>) {
        let Some(bound) = binding.parent().filter(|_| !self.files.file_of(binding).is_library) else { return };
        let message = format!(
            "templates are not bound, so `{}` lacks the members and the constraints of its template",
            bound.label()
        );
        let warning = Diagnostic::warning("uml::template", message).at(binding.name_span());
        self.diagnostics.push(warning.help("declare them in it, or make it inherit from the template"));
    }

    /// Classes that overlap can share objects which have no class of their own.
    pub(super) fn assume_disjoint(&mut self, classes: Vec<ClassId>) {
        let names: Vec<&str> = classes.iter().map(|&class| self.model[class].name.as_str()).collect();
        let text = format!("no object is two of `{}`: add a class that inherits from both", names.join("`, `"));
        self.model.assume(PremiseKind::DisjointClasses, Assumed::DisjointClasses(classes), text);
    }

    /// `byte` has other values in C than in Java.
    pub(super) fn assume_range(&mut self, id: DataTypeId) {
        let declared = &self.model[id];
        if let (Type::Integer, Domain::Range(lower, upper)) = (&declared.ty, declared.domain) {
            let text = format!(
                "`{}` ranges from {lower} to {upper}, as in Java: take the type from a library, or name it like `uint8`",
                declared.name
            );
            self.model.assume(PremiseKind::JavaRange, Assumed::Range(id), text);
        }
    }
}
