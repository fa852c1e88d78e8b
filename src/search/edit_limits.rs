//! What a draft may not do when it is a window on a larger object model. A test's draft has no limits.

use crate::model::{ClassId, ClassModel, FeatureId, ObjectId};

#[derive(Clone, Debug, Default)]
pub(crate) struct EditLimits {
    /// The objects below this index are frozen: they keep their values and links. They may have links that the window
    /// does not show, so they gain new ones only at unbounded ends.
    pub frozen_below: usize,
    /// The objects below this index, which include the frozen ones, cannot be removed. Nor can the links between them.
    pub kept_below: usize,
    /// References at which frozen objects gain no link at all.
    pub closed_references: Vec<FeatureId>,
    /// By class: whether it may get no more objects.
    pub forbidden_classes: Vec<bool>,
    /// Keeps made-up names and IDs apart from those outside the window.
    pub serial_offset: usize,
}

impl EditLimits {
    #[inline]
    pub fn is_frozen(&self, object: ObjectId) -> bool {
        object.index() < self.frozen_below
    }

    #[inline]
    pub fn must_keep(&self, object: ObjectId) -> bool {
        object.index() < self.kept_below
    }

    #[inline]
    pub fn forbids(&self, class: ClassId) -> bool {
        self.forbidden_classes.get(class.index()) == Some(&true)
    }

    pub fn admits_link(&self, model: &ClassModel, source: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let is_open =
            |end: FeatureId| model[end].shape.multiplicity.upper.is_none() && !self.closed_references.contains(&end);
        match (self.is_frozen(source), self.is_frozen(target)) {
            (false, false) => true,
            (true, true) => false,
            (true, false) => is_open(feature),
            (false, true) => {
                !model[feature].containment
                    && !self.closed_references.contains(&feature)
                    && model[feature].opposite.is_none_or(is_open)
            }
        }
    }
}
