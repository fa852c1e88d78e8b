//! Associations as UML and USE declare them, beside the features that stand for them.
//!
//! Evaluator, search and prover see only the features. This table is for name look-up and for writers.

use super::{ClassId, ClassModel, FeatureId, Multiplicity, OperationId, Origin, PackageId, Parameter};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Aggregation {
    #[default]
    None,
    Shared,
    Composite,
}

/// A plain binary association is a pair of opposite features. Any other is *reified*: its links are objects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Association {
    /// Empty if it has none.
    pub name: String,
    pub package: PackageId,
    /// At least two.
    pub ends: Vec<AssociationEnd>,
    /// The class of its links, if it is reified. A reader sets it for an association class only.
    pub link_class: Option<ClassId>,
    /// The model declares `link_class`: it is an association class.
    pub is_class: bool,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct AssociationEnd {
    /// The role as declared: empty if it has none.
    pub name: String,
    /// The class of the objects at this end.
    pub class: ClassId,
    /// How many objects are at this end, for given objects at the other ends and given qualifiers.
    pub multiplicity: Multiplicity,
    /// As in UML, it marks the end of the parts, not that of the whole.
    pub aggregation: Aggregation,
    /// As in UML, the keys that select among the objects at *this* end.
    pub qualifiers: Vec<Parameter>,
    /// It is an attribute of the class at the other end, not a property of the association.
    pub owned_by_class: bool,
    pub origin: Origin,
    pub lowered: LoweredEnd,
}

/// What stands for an end in the class model.
#[derive(Clone, Debug, Default)]
pub(crate) struct LoweredEnd {
    /// The features that lead to this end, one for each class at another end. They are derived if it is reified.
    pub navigations: Vec<FeatureId>,
    /// From a link to its object at this end.
    pub participant: Option<FeatureId>,
    /// From an object at this end to its links: the opposite of `participant`.
    pub links: Option<FeatureId>,
    /// The attributes of a link that hold the qualifiers.
    pub keys: Vec<FeatureId>,
    /// Takes the qualifiers, and gives what `end[qualifiers]` does.
    pub selector: Option<OperationId>,
}

/// How a feature depends on others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Refinement {
    pub feature: FeatureId,
    pub subsets: Vec<FeatureId>,
    pub redefines: Vec<FeatureId>,
    /// Its value is the union of all that subsets it.
    pub is_union: bool,
    /// Set by lowering: the feature is derived from this stored one, which it or its opposite redefines.
    pub stored_in: Option<FeatureId>,
}

/// The OCL that lowering added, which a notation with associations and refinements need not state.
#[derive(Clone, Debug, Default)]
pub(crate) struct LoweredOcl {
    pub of_links: Vec<String>,
    pub of_refinements: Vec<String>,
}

impl LoweredEnd {
    /// Every feature that exists for the sake of this end.
    pub fn features(&self) -> impl Iterator<Item = FeatureId> + '_ {
        self.navigations.iter().chain(&self.participant).chain(&self.links).chain(&self.keys).copied()
    }
}

impl ClassModel {
    pub fn association_ends(&self) -> impl Iterator<Item = (&Association, &AssociationEnd)> {
        self.associations.iter().flat_map(|association| association.ends.iter().map(move |end| (association, end)))
    }

    /// The end for whose sake the feature exists. `None` for a feature that is declared as such.
    pub fn end_of(&self, feature: FeatureId) -> Option<(&Association, &AssociationEnd)> {
        self.association_ends().find(|(_, end)| end.lowered.features().any(|lowered| lowered == feature))
    }

    /// Takes away the lower bound of a feature, and of the end to which it leads.
    pub fn make_optional(&mut self, feature: FeatureId) {
        self.features[feature.index()].shape.multiplicity.lower = 0;
        let ends = self.associations.iter_mut().flat_map(|association| &mut association.ends);
        ends.filter(|end| end.lowered.navigations.contains(&feature)).for_each(|end| end.multiplicity.lower = 0);
    }

    /// The association whose links are objects of exactly this class.
    pub fn reified_by(&self, class: ClassId) -> Option<&Association> {
        self.associations.iter().find(|association| association.link_class == Some(class))
    }

    /// The feature that stores the value of one that redefines it; any other feature itself.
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

    /// Whether a feature of a data type tells its values apart. The way back to the holder of a value does not.
    pub fn is_part_of_value(&self, class: ClassId, feature: FeatureId) -> bool {
        self.is_settable(class, feature)
            && !self[feature].derived
            && self.end_of(feature).is_none_or(|(_, end)| end.owned_by_class)
    }

    /// The association whose links are objects of this class, or of the nearest that it inherits from.
    pub fn association_of_links(&self, class: ClassId) -> Option<&Association> {
        self.lineage(class).iter().find_map(|&ancestor| self.reified_by(ancestor))
    }

    /// The links of USE's `job[role]`, where the role is that of the object from which it starts.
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

/// What OCL calls an end that has no name.
pub(crate) fn default_role(class_name: &str) -> String {
    let mut letters = class_name.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}
