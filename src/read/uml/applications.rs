//! What the stereotypes that a model applies add to its classes, types and states.

use super::xmi::{Key, Uml, uml_roots};
use super::{Reader, primitives};
use crate::model::{Assumed, ClassId, Domain, FeatureId, PremiseKind, StateInfo, Type};
use crate::read::literal;
use crate::read::xml::Element;

impl<'d> Reader<'d> {
    /// Applications stand beside the model, each with a reference `base_Class` or the like.
    pub(super) fn find_applications(&mut self) {
        for file in self.files.all.iter().filter(|file| !file.is_library) {
            let models: Vec<Key> = uml_roots(&file.document).into_iter().map(Uml::key).collect();
            for application in file.document.xmi_roots().into_iter().filter(|root| !models.contains(&root.key())) {
                let properties =
                    application.attributes().map(|found| found.name()).chain(application.children().map(Element::name));
                for base in properties
                    .filter(|name| name.starts_with("base_"))
                    .filter_map(|name| self.files.target(application, name))
                {
                    self.applications.entry(base.key()).or_default().push(application);
                }
            }
        }
    }

    fn applied_to(&self, element: Element) -> Vec<Element<'d>> {
        self.applications.get(&element.key()).cloned().unwrap_or_default()
    }

    /// Eclipse's profiles say what a data type stands for: by a Java class, or by the name of the stereotype.
    pub(super) fn stated_primitive(&self, data_type: Element) -> Option<(Type, Domain)> {
        self.applied_to(data_type).into_iter().find_map(|application| match application.get("instanceClassName") {
            Some(class) => primitives::by_name(class.rsplit('.').next()?),
            None => primitives::by_name(application.name()),
        })
    }

    /// Where OCL uses an attribute of a class's stereotype as one of the class, it becomes one.
    /// A value that the application gives it is a constant.
    pub(super) fn adopt_tags(&mut self) {
        let stereotypes: Vec<Element> =
            self.content.iter().copied().filter(|found| found.kind() == "Stereotype").collect();
        for (element, class) in self.class_elements.clone() {
            for application in self.applied_to(element) {
                let Some(&stereotype) = stereotypes.iter().find(|found| found.label() == application.name()) else {
                    continue;
                };
                for tag in
                    self.lineage(stereotype).into_iter().flat_map(|general| general.children_named("ownedAttribute"))
                {
                    if self.words.contains(&tag.label())
                        && !self.is_taken(class, &tag.label())
                        && !tag.label().starts_with("base_")
                    {
                        let feature = self.add_attribute(tag, class);
                        self.fix_value(feature, application);
                    }
                }
            }
        }
    }

    /// Whether a related class has a feature of this name. It scans the list, since the model's tables do not know the
    /// adopted tags yet.
    fn is_taken(&self, class: ClassId, name: &str) -> bool {
        let model = &self.model;
        let is_related = |owner| model.conforms(class, owner) || model.conforms(owner, class);
        model.features.iter().any(|feature| feature.name == name && is_related(feature.owner))
    }

    fn fix_value(&mut self, id: FeatureId, application: Element) {
        let feature = &self.model[id];
        let stated = application.get(&feature.name).filter(|_| !feature.is_many() && feature.target().is_none());
        if let Some(value) = stated.and_then(|text| literal::parse(&self.model, &feature.shape, &text).ok()) {
            let feature = &mut self.model.features[id.index()];
            (feature.default, feature.read_only) = (Some(value), true);
            let title = self.model.feature_title(id);
            let text = format!("`{title}` keeps the value that its stereotype is given: declare it in the class");
            self.model.assume(PremiseKind::StereotypeValue, Assumed::Value(id), text);
        }
    }

    /// OCL may call a state by its stereotype, if no state has that name.
    pub(super) fn add_state_aliases(&mut self) {
        let mut aliases: Vec<StateInfo> = Vec::new();
        for &state in self.content.iter().filter(|found| self.states.contains_key(&found.key())) {
            for alias in self.applied_to(state).into_iter().map(Element::name).filter(|&name| self.words.contains(name))
            {
                let uses = self.states[&state.key()].iter().map(|&at| self.model.states[at].clone());
                let is_free = |info: &StateInfo| {
                    self.model
                        .states
                        .iter()
                        .all(|other| other.owner != info.owner || other.path.last().is_none_or(|name| name != alias))
                };
                aliases.extend(uses.filter(is_free).map(|mut info| {
                    if let Some(name) = info.path.last_mut() {
                        *name = alias.to_owned();
                    }
                    info
                }));
            }
        }
        self.model.states.extend(aliases);
    }
}
