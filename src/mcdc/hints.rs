//! Starting values for a vector, as the prover hands them to the search.

use crate::model::{ClassId, FeatureId, Value};
use crate::ocl::VarId;

/// A variable of the decision's body, and the single-valued features to follow from it. The last may be many-valued.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AccessPath {
    pub root: VarId,
    pub steps: Vec<FeatureId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    /// A primitive value, an enumeration literal or null.
    Is(Value),
    /// An object of exactly this class.
    Object(ClassId),
    Size(usize),
}

/// Values for the search to start from; they need not give the vector. Shorter paths come first.
pub(crate) type Hints = Vec<(AccessPath, Fact)>;
