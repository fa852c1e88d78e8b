//! What a class model says of its associations, their ends and the features that stand for them.

use super::{Association, AssociationEnd, ClassId, ClassModel, FeatureId, default_role};

impl ClassModel {
    pub fn association_ends(&self) -> impl Iterator<Item = (&Association, &AssociationEnd)> {
        self.associations.iter().flat_map(|association| association.ends.iter().map(move |end| (association, end)))
    }

    /// The association end that lowering made this feature for. `None` if the model declares the feature itself.
    pub fn end_of(&self, feature: FeatureId) -> Option<(&Association, &AssociationEnd)> {
        self.association_ends().find(|(_, end)| end.lowered.features().any(|lowered| lowered == feature))
    }

    /// Takes away the lower bound of a feature, and of the end to which it leads.
    pub fn make_optional(&mut self, feature: FeatureId) {
        self.features[feature.index()].shape.multiplicity.lower = 0;
        let ends = self.associations.iter_mut().flat_map(|association| &mut association.ends);
        for end in ends.filter(|end| end.lowered.navigations.contains(&feature)) {
            end.multiplicity.lower = 0;
        }
    }

    /// The association whose links are objects of exactly this class.
    pub fn reified_by(&self, class: ClassId) -> Option<&Association> {
        self.associations.iter().find(|association| association.link_class == Some(class))
    }

    /// The feature that stores this one's value: the feature that it redefines, or else the feature itself.
    pub fn storage_of(&self, feature: FeatureId) -> FeatureId {
        let refinement = self.refinements.iter().find(|refinement| refinement.feature == feature);
        refinement.and_then(|refinement| refinement.stored_in).unwrap_or(feature)
    }

    /// For a navigation of a reified binary association: the feature that leads to the links, and their far end.
    pub fn way_through_links(&self, feature: FeatureId) -> Option<(FeatureId, FeatureId)> {
        let [one, other] = &self.end_of(feature)?.0.ends[..] else { return None };
        let sides = [(&one.lowered, &other.lowered), (&other.lowered, &one.lowered)];
        let (near, far) = sides.into_iter().find(|(_, far)| far.navigations.contains(&feature))?;
        near.links.zip(far.participant)
    }

    /// Whether the feature holds the active state of a region.
    pub fn holds_state(&self, feature: FeatureId) -> bool {
        self.states.iter().any(|state| state.active_when.last().is_some_and(|(own, _)| *own == feature))
    }

    /// Whether the class stands for a structured data type, with one object for each value.
    pub fn is_data_type(&self, class: ClassId) -> bool {
        self.metaclasses.get(&class).is_some_and(|kind| kind == "DataType" || kind == "PrimitiveType")
    }

    /// Whether the feature counts when two values of a data type are compared. A reference back to the value's holder
    /// does not.
    pub fn is_part_of_value(&self, class: ClassId, feature: FeatureId) -> bool {
        self.is_settable(class, feature)
            && !self[feature].derived
            && self.end_of(feature).is_none_or(|(_, end)| end.owned_by_class)
    }

    /// The association whose links are objects of this class, or of the nearest that it inherits from.
    pub fn association_of_links(&self, class: ClassId) -> Option<&Association> {
        self.lineage(class).iter().find_map(|&ancestor| self.reified_by(ancestor))
    }

    /// The feature that USE's `job[role]` reads. In USE, `role` names the end at which the navigation starts.
    pub fn links_from_role(&self, class: ClassId, name: &str, role: &str) -> Option<FeatureId> {
        let is_called = |links: ClassId| default_role(&self[links].name) == name;
        let mut ends = self.association_ends().filter(|(association, _)| association.link_class.is_some_and(is_called));
        ends.find(|(_, end)| end.name == role && self.conforms(class, end.class))?.1.lowered.links
    }

    /// The feature that OCL 2.4 calls by the name of a class, where earlier versions lower its first letter: an
    /// unnamed end, or the links of an association class. `role` is the one in `Job[role]`, the far end.
    pub fn feature_by_class_name(&self, class: ClassId, name: &str, role: Option<&str>) -> Option<FeatureId> {
        let is_called = |target: ClassId| default_role(&self[target].name) == default_role(name);
        let applies = |feature: &FeatureId| self.conforms(class, self[*feature].owner);
        self.association_ends().find_map(|(association, end)| {
            let unnamed = role.is_none() && end.name.is_empty() && is_called(end.class);
            let navigation = end.lowered.navigations.iter().chain(&end.lowered.participant).filter(|_| unnamed);
            let faces_role =
                role.is_none_or(|role| end.name != role && association.ends.iter().any(|e| e.name == role));
            let links = end.lowered.links.filter(|_| faces_role && association.link_class.is_some_and(is_called));
            navigation.copied().chain(links).find(applies)
        })
    }
}
