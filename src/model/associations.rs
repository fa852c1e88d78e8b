//! Associations as UML and USE declare them, beside the features that stand for them.
//!
//! Evaluator, search and prover see only the features. This table is for name look-up and for writers.

use super::{ClassId, FeatureId, Multiplicity, OperationId, Origin, PackageId, Parameter};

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
    /// As in UML, it is set on the end of the parts, not on the end of the whole.
    pub aggregation: Aggregation,
    /// As in UML, the keys that select among the objects at *this* end.
    pub qualifiers: Vec<Parameter>,
    /// It is an attribute of the class at the other end, not a property of the association.
    pub owned_by_class: bool,
    pub origin: Origin,
    pub lowered: LoweredEnd,
}

/// The features and the operation to which an association end is lowered.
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
    /// Every feature that lowering made for this end.
    pub fn features(&self) -> impl Iterator<Item = FeatureId> + '_ {
        self.navigations.iter().chain(&self.participant).chain(&self.links).chain(&self.keys).copied()
    }
}

/// What OCL calls an end that has no name.
pub(crate) fn default_role(class_name: &str) -> String {
    let mut letters = class_name.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}
