//! Finds or creates objects for links, and restores the multiplicities after an edit.

use std::collections::VecDeque;

use super::Draft;
use super::draft::Mark;
use crate::model::{ClassId, FeatureId, ObjectId, Place};

/// Which classes will do.
pub(crate) type ClassFilter<'f> = &'f dyn Fn(ClassId) -> bool;

/// After this many new objects, restoring the multiplicities reuses objects wherever it can, so that it ends.
const EAGER_CREATIONS: usize = 12;

/// It gives up after this many objects more than the touched ones are expected to need, because some multiplicities
/// have no finite solution.
const SPARE_CREATIONS: u64 = 120;

// How often each random choice is taken.
const EXISTING_OBJECT_PERCENT: u32 = 55;
const AVOID_SELF_LINK_PERCENT: u32 = 70;
const REMOVE_WITHOUT_CONTAINER_PERCENT: u32 = 60;
const REMOVE_WITHOUT_LINK_PERCENT: u32 = 20;
const REUSE_AS_PART_PERCENT: u32 = 15;
const REUSE_IN_CYCLE_PERCENT: u32 = 90;
const REUSE_PERCENT: u32 = 75;

impl Draft<'_, '_> {
    /// A class of this kind that can have objects; cheap ones are likelier.
    pub fn some_class(&mut self, kind: ClassId, filter: ClassFilter<'_>) -> Option<ClassId> {
        let candidates: Vec<ClassId> = self
            .space
            .graph
            .creatable(kind)
            .iter()
            .copied()
            .filter(|&class| filter(class) && !self.edit_limits.forbids(class))
            .collect();
        let reach = match self.below(10) {
            0..4 => 1,
            4..7 => 4.min(candidates.len()),
            _ => candidates.len(),
        };
        let (first, second) = (*candidates.get(self.below(reach))?, candidates[self.below(reach)]);
        // Of two candidates, the one with fewer structural rules is easier to make valid.
        Some(if self.space.structural_rules(second) < self.space.structural_rules(first) { second } else { first })
    }

    pub fn create_kind(&mut self, kind: ClassId, filter: ClassFilter<'_>) -> Option<ObjectId> {
        let class = self.some_class(kind, filter)?;
        self.create(class)
    }

    pub fn existing(&self, kind: ClassId, filter: ClassFilter<'_>) -> Vec<ObjectId> {
        self.objects().instances(self.model, kind).filter(|&object| filter(self.class_of(object))).collect()
    }

    /// An object of this kind, old or new.
    pub fn some_object(&mut self, kind: ClassId, filter: ClassFilter<'_>) -> Option<ObjectId> {
        let existing = self.existing(kind, filter);
        if self.chance(EXISTING_OBJECT_PERCENT) && !existing.is_empty() {
            self.pick(&existing)
        } else {
            self.create_kind(kind, filter)
        }
    }

    /// Whether the link can be added without taking anything from another object.
    pub fn has_room(&self, source: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let (model, objects) = (self.model, self.objects());
        let far_end_is_open = |back: FeatureId| {
            model.conforms(self.class_of(target), model[back].owner)
                && model[back]
                    .shape
                    .multiplicity
                    .upper
                    .is_none_or(|upper| self.get(target, back).items().len() < upper as usize)
        };
        let nests = |inner, outer| objects.container(inner).is_none() && !objects.is_within(outer, inner);
        self.can_link(source, feature, target)
            && model[feature].opposite.is_none_or(far_end_is_open)
            && !objects.is_linked(model, source, feature, target)
            && (!model[feature].containment
                || (nests(target, source) && !self.needs_other_container(self.class_of(target), feature)))
            && (!model.is_container_end(feature) || !objects.is_within(target, source))
    }

    fn needs_other_container(&self, class: ClassId, via: FeatureId) -> bool {
        self.space
            .graph
            .required(class)
            .any(|end| self.model.is_container_end(end) && self.model[end].opposite != Some(via))
    }

    /// Adds one link: with a chance of `reuse` percent to an object that has room for it, else to a new one.
    pub fn add_link(
        &mut self,
        source: ObjectId,
        feature: FeatureId,
        reuse: u32,
        filter: ClassFilter<'_>,
    ) -> Option<ObjectId> {
        let kind = self.model[feature].target()?;
        if self.chance(reuse) {
            let mut open = self.existing(kind, filter);
            open.retain(|&target| self.has_room(source, feature, target));
            // A link to itself is legal, but seldom what the rules want.
            if self.chance(AVOID_SELF_LINK_PERCENT) && reuse < 100 {
                open.retain(|&target| target != source);
            }
            if let Some(target) = self.pick(&open) {
                return self.link(source, feature, target).then_some(target);
            }
        }
        let space = self.space;
        let model = self.model;
        let stays = |class| {
            !model[feature].containment
                || !space
                    .graph
                    .required(class)
                    .any(|end| model.is_container_end(end) && model[end].opposite != Some(feature))
        };
        let carries = |class| {
            model[feature].opposite.is_none_or(|back| {
                model.conforms(class, model[back].owner)
                    && (!model[back].containment || !model.is_implemented_elsewhere(class, back))
            })
        };
        let class = self.some_class(kind, &|class| filter(class) && stays(class) && carries(class))?;
        let target = self.create(class)?;
        if !self.link(source, feature, target) {
            self.remove(target);
            return None;
        }
        Some(target)
    }

    /// Restores the bounds of the references of every object that was touched since the mark.
    /// False if it ran out of objects.
    pub fn restore_multiplicities(&mut self, since: &Mark) -> bool {
        let first_new = self.first_created_since(since);
        let touched = self.changed_since(since).filter_map(|place| match place {
            Place::Slot(object, feature) if self.model[feature].target().is_some() => Some(object),
            Place::Class(object) => Some(object),
            _ => None,
        });
        let mut touched: Vec<ObjectId> =
            touched.chain((first_new..self.objects().id_limit()).map(ObjectId::from)).collect();
        touched.sort();
        touched.dedup();
        self.restore_multiplicities_of(&touched, first_new)
    }

    /// Restores the bounds of these objects' references. One that is older than `first_new` and lost a required link
    /// may be removed instead. False if it ran out of objects.
    pub fn restore_multiplicities_of(&mut self, touched: &[ObjectId], first_new: usize) -> bool {
        let (side, edits_both_states, max_objects) = (self.side, self.edits_both_states, self.max_objects);
        let needed: u64 = touched.iter().filter_map(|&object| self.space.graph.cost(self.class_of(object))).sum();
        self.max_objects = max_objects
            .min(self.objects().id_limit() + (SPARE_CREATIONS + 2 * needed).min(max_objects as u64) as usize);
        for &state in self.sides() {
            // What is still missing in the second state is missing only there.
            (self.side, self.edits_both_states) = (state, edits_both_states && state == self.sides()[0]);
            let mut queue: VecDeque<ObjectId> = touched.iter().copied().collect();
            let start = self.objects().id_limit();
            let mut visits_left = 4 * self.max_objects;
            while visits_left > 0
                && let Some(object) = queue.pop_front()
            {
                visits_left -= 1;
                let mark = self.mark();
                let known = self.objects().id_limit();
                self.restore_bounds_of(object, object.index() < first_new, known - start > EAGER_CREATIONS);
                queue.extend((known..self.objects().id_limit()).map(ObjectId::from));
                let disturbed = self.changed_since(&mark).filter_map(|place| match place {
                    Place::Slot(other, feature)
                        if other != object && other.index() < known && !self.is_within_bounds(other, feature) =>
                    {
                        Some(other)
                    }
                    _ => None,
                });
                queue.extend(disturbed);
            }
        }
        let has_room = self.objects().id_limit() < self.max_objects;
        (self.side, self.edits_both_states, self.max_objects) = (side, edits_both_states, max_objects);
        has_room
    }

    fn is_within_bounds(&self, object: ObjectId, feature: FeatureId) -> bool {
        self.model[feature].shape.multiplicity.admits(self.get(object, feature).items().len())
    }

    fn restore_bounds_of(&mut self, object: ObjectId, may_remove: bool, must_reuse: bool) {
        let (model, class) = (self.model, self.class_of(object));
        for &feature in model.settable_features(class) {
            let Some(kind) = model[feature].target() else { continue };
            if !self.objects().is_alive(object) || self.is_within_bounds(object, feature) {
                continue;
            }
            let (bounds, count) = (model[feature].shape.multiplicity, self.get(object, feature).items().len());
            if count < bounds.lower as usize
                && may_remove
                && self.chance(if model.is_container_end(feature) {
                    REMOVE_WITHOUT_CONTAINER_PERCENT
                } else {
                    REMOVE_WITHOUT_LINK_PERCENT
                })
                && self.remove(object)
            {
                return;
            }
            let reuse = if model[feature].containment {
                REUSE_AS_PART_PERCENT
            } else if must_reuse {
                100
            } else if self.space.graph.is_cyclic(class, kind) || model.is_container_end(feature) {
                REUSE_IN_CYCLE_PERCENT
            } else {
                REUSE_PERCENT
            };
            for _ in count..bounds.lower as usize {
                if self.add_link(object, feature, reuse, &|_| true).is_none() {
                    break;
                }
            }
            // The newest link is the one that was wanted, so an older one gives way.
            for _ in bounds.upper.map_or(count, |upper| upper as usize)..count {
                let links: Vec<ObjectId> = self.objects().targets(model, object, feature).collect();
                if let Some(surplus) = self.pick(&links[..links.len().saturating_sub(1).max(links.len().min(1))]) {
                    self.unlink(object, feature, surplus);
                }
            }
        }
    }
}
