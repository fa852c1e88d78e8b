//! A scenario under construction, and the edits that can be made to it and undone.

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::size_limit::{MAX_OBJECTS, SizeLimit};
use super::{EditLimits, Space};
use crate::model::{
    Checkpoint, ClassId, ClassModel, FeatureId, ObjectId, ObjectModel, Parameter, Place, Scenario, State, Value,
};

/// Which states of a postcondition's scenario an edit goes to. Any other scenario has only `Now`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Now,
    Before,
}

/// A generator that depends only on the run's seed and on the name of what it is for.
pub(crate) fn seeded(seed: u64, name: &str) -> ChaCha8Rng {
    let fnv = name
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    ChaCha8Rng::seed_from_u64(fnv ^ seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// A point in a draft's history, to which [`Draft::undo`] can return.
pub(crate) struct Mark {
    now: Checkpoint,
    before: Checkpoint,
    arguments: Vec<Value>,
    id_limit: usize,
}

/// A scenario that is being edited, with the generator for the random choices of those edits.
pub(crate) struct Draft<'a, 's> {
    pub space: &'a Space<'a, 's>,
    pub model: &'s ClassModel,
    pub scenario: Scenario,
    /// The subject must stay a kind of this class.
    pub context: ClassId,
    pub parameters: &'s [Parameter],
    pub rng: ChaCha8Rng,
    /// The state that edits look at.
    pub side: Side,
    /// Whether edits go to the other state too, which keeps the two alike.
    pub edits_both_states: bool,
    /// Values worth trying, such as the constants of the constraint.
    pub constants: &'a [Value],
    pub max_objects: usize,
    /// Set by an edit that was refused because the test would be too large.
    pub size_limit: Option<SizeLimit>,
    /// What may not be edited, if the draft is a window on a larger object model.
    pub edit_limits: EditLimits,
}

impl<'a, 's> Draft<'a, 's> {
    pub fn resume(
        space: &'a Space<'a, 's>,
        scenario: Scenario,
        context: ClassId,
        parameters: &'s [Parameter],
        rng: ChaCha8Rng,
    ) -> Self {
        let (side, edits_both_states, max_objects) = (Side::Now, true, MAX_OBJECTS);
        Self {
            space,
            model: space.model,
            scenario,
            context,
            parameters,
            rng,
            side,
            edits_both_states,
            constants: &[],
            max_objects,
            size_limit: None,
            edit_limits: EditLimits::default(),
        }
    }

    /// A subject of exactly `class`, with all that its multiplicities need, and plain arguments.
    pub fn fresh(
        space: &'a Space<'a, 's>,
        class: ClassId,
        context: ClassId,
        parameters: &'s [Parameter],
        rng: ChaCha8Rng,
    ) -> Self {
        let mut draft = Self::resume(space, Scenario::default(), context, parameters, rng);
        let start = draft.mark();
        draft.scenario.subject = draft.create(class).unwrap_or_default();
        draft.fill_arguments();
        draft.restore_multiplicities(&start);
        draft.commit();
        draft
    }

    pub fn objects(&self) -> &ObjectModel {
        self.state_of(self.side).now
    }

    pub fn state_of(&self, side: Side) -> State<'_> {
        match (&self.scenario.before, side) {
            (Some(before), Side::Before) => before.into(),
            _ => self.scenario.state(),
        }
    }

    pub fn sides(&self) -> &'static [Side] {
        if self.scenario.before.is_some() { &[Side::Now, Side::Before] } else { &[Side::Now] }
    }

    pub fn get(&self, object: ObjectId, feature: FeatureId) -> &Value {
        self.objects().get(self.model, object, feature)
    }

    pub fn class_of(&self, object: ObjectId) -> ClassId {
        self.objects().class_of(object)
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.rng.random_range(0..100u32) < percent
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.rng.random_range(0..limit.clamp(1, u32::MAX as usize) as u32) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        choices.choose(&mut self.rng).cloned()
    }

    pub fn mark(&mut self) -> Mark {
        let Scenario { objects, before, arguments, .. } = &mut self.scenario;
        Mark {
            now: objects.checkpoint(),
            before: before.as_mut().map(ObjectModel::checkpoint).unwrap_or_default(),
            arguments: arguments.clone(),
            id_limit: objects.id_limit(),
        }
    }

    pub fn undo(&mut self, mark: &Mark) {
        self.scenario.objects.undo(self.model, mark.now);
        if let Some(before) = &mut self.scenario.before {
            before.undo(self.model, mark.before);
        }
        self.scenario.arguments.clone_from(&mark.arguments);
    }

    /// Keeps the edits so far; no earlier mark may be used again.
    pub fn commit(&mut self) {
        self.scenario.objects.commit();
        if let Some(before) = &mut self.scenario.before {
            before.commit();
        }
    }

    pub fn changed_since<'d>(&'d self, mark: &'d Mark) -> impl Iterator<Item = Place> + 'd {
        let before = self.scenario.before.iter().flat_map(|before| before.changed_since(mark.before));
        self.scenario.objects.changed_since(mark.now).chain(before)
    }

    /// Objects with this index or a higher one were created since the mark.
    pub fn first_created_since(&self, mark: &Mark) -> usize {
        mark.id_limit
    }

    pub fn arguments_changed_since(&self, mark: &Mark) -> bool {
        self.scenario.arguments != mark.arguments
    }

    pub fn has_changed_since(&self, mark: &Mark) -> bool {
        self.changed_since(mark).next().is_some() || self.arguments_changed_since(mark)
    }

    /// Applies an edit to each chosen state in which all the objects live.
    fn edit(&mut self, involved: &[ObjectId], mut edit: impl FnMut(&ClassModel, &mut ObjectModel)) {
        let (model, side, edits_both_states) =
            (self.model, self.side, self.edits_both_states || self.scenario.before.is_none());
        let now = std::iter::once((Side::Now, &mut self.scenario.objects));
        for (state, objects) in now.chain(self.scenario.before.iter_mut().map(|before| (Side::Before, before))) {
            if (edits_both_states || state == side) && involved.iter().all(|&object| objects.is_alive(object)) {
                edit(model, objects);
            }
        }
    }

    pub fn can_set(&self, object: ObjectId, feature: FeatureId) -> bool {
        let class = self.class_of(object);
        self.objects().is_alive(object)
            && self.model.conforms(class, self.model[feature].owner)
            && self.model.is_settable(class, feature)
    }

    /// A new object with its required attributes. Its references wait for [`Draft::restore_multiplicities`].
    pub fn create(&mut self, class: ClassId) -> Option<ObjectId> {
        if self.scenario.objects.id_limit() >= MAX_OBJECTS {
            self.size_limit = Some(SizeLimit::Items);
        }
        if self.scenario.objects.id_limit() >= self.max_objects || self.edit_limits.forbids(class) {
            return None;
        }
        let object = self.scenario.objects.create(self.model, class);
        if let Some(before) = &mut self.scenario.before {
            before.create(self.model, class);
            if !self.edits_both_states {
                let absent_from = if self.side == Side::Now { before } else { &mut self.scenario.objects };
                absent_from.remove(self.model, object);
            }
        }
        self.fill_attributes(object, None);
        Some(object)
    }

    /// Whether the object may not be removed: it is the subject, an argument, or kept by the edit limits.
    pub fn is_pinned(&self, object: ObjectId) -> bool {
        object == self.scenario.subject
            || self.edit_limits.must_keep(object)
            || self.scenario.arguments.iter().any(|argument| argument.items().contains(&Value::Object(object)))
    }

    /// Removes an object and all that it contains, except pinned objects.
    pub fn remove(&mut self, object: ObjectId) -> bool {
        if self.is_pinned(object) || !self.objects().is_alive(object) {
            return false;
        }
        let mut to_remove = vec![object];
        while let Some(next) = to_remove.pop() {
            to_remove.extend(self.objects().contents(self.model, next).filter(|&child| !self.is_pinned(child)));
            self.remove_alone(next);
        }
        true
    }

    /// Removes an object and leaves its contents as roots.
    pub fn remove_alone(&mut self, object: ObjectId) {
        self.edit(&[object], |model, objects| objects.remove(model, object));
    }

    /// Sets an attribute, if a file can hold the value there.
    pub fn set(&mut self, object: ObjectId, feature: FeatureId, value: Value) -> bool {
        let fits = self.can_set(object, feature)
            && !self.edit_limits.is_frozen(object)
            && self.fits(&self.model[feature].shape, &value)
            && *self.get(object, feature) != value;
        let is_reordered = |old: &Value| {
            old.items().len() == value.items().len() && old.items().iter().all(|item| value.items().contains(item))
        };
        if !fits || self.model[feature].target().is_some() {
            // Links have two ends, so a reference can only be put in another order here.
            if !(fits && value.items().len() > 1 && is_reordered(self.get(object, feature))) {
                return false;
            }
            self.edit(&[object], |model, objects| {
                if is_reordered(objects.get(model, object, feature)) {
                    objects.set(model, object, feature, value.clone());
                }
            });
            return true;
        }
        self.edit(&[object], |model, objects| objects.set(model, object, feature, value.clone()));
        true
    }

    /// Whether a file can state the link, at both ends or at one from which loading fills the other.
    pub fn can_link(&self, source: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let (model, declared) = (self.model, &self.model[feature]);
        let follows = |object, end| model.is_set_from_opposite(end) && !model.is_computed(self.class_of(object), end);
        self.objects().is_alive(target)
            && self.edit_limits.admits_link(model, source, feature, target)
            && declared.target().is_some_and(|class| model.conforms(self.class_of(target), class))
            && match declared.opposite {
                None => self.can_set(source, feature),
                Some(back) if self.can_set(source, feature) => {
                    self.can_set(target, back)
                        || follows(target, back)
                        || model.is_computed(self.class_of(target), back)
                }
                Some(back) => self.can_set(target, back) && (follows(source, feature) || model[back].containment),
            }
    }

    pub fn link(&mut self, source: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let mut linked = false;
        if self.can_link(source, feature, target) {
            self.edit(&[source, target], |model, objects| linked |= objects.link(model, source, feature, target));
        }
        linked
    }

    pub fn unlink(&mut self, source: ObjectId, feature: FeatureId, target: ObjectId) {
        let is_fixed = self.edit_limits.must_keep(source) && self.edit_limits.must_keep(target);
        if !is_fixed && self.model.conforms(self.class_of(source), self.model[feature].owner) {
            self.edit(&[source, target], |model, objects| objects.unlink(model, source, feature, target));
        }
    }

    /// Whether the object may become one of this class, given its part in the scenario.
    pub fn may_become(&self, object: ObjectId, class: ClassId) -> bool {
        let holds_it = |argument: &Value| argument.items().contains(&Value::Object(object));
        let mut passed_as =
            self.scenario.arguments.iter().zip(self.parameters).filter(|(argument, _)| holds_it(argument));
        (object != self.scenario.subject || self.model.conforms(class, self.context))
            && !(self.edit_limits.is_frozen(object) || self.edit_limits.forbids(class))
            && passed_as.all(|(_, parameter)| {
                parameter.shape.ty.as_class().is_none_or(|bound| self.model.conforms(class, bound))
            })
    }

    /// Changes an object's class, in both states.
    pub fn reclassify(&mut self, object: ObjectId, class: ClassId) -> bool {
        let old = self.class_of(object);
        if old == class || !self.objects().is_alive(object) || !self.may_become(object, class) {
            return false;
        }
        let edits_both_states = std::mem::replace(&mut self.edits_both_states, true);
        for objects in std::iter::once(&mut self.scenario.objects).chain(&mut self.scenario.before) {
            objects.reclassify(self.model, object, class);
        }
        self.forget_unsettable(object, old);
        self.fill_attributes(object, Some(old));
        self.edits_both_states = edits_both_states;
        true
    }

    /// A feature that was stored in the old class may be derived in the new one, and then no file holds it.
    fn forget_unsettable(&mut self, object: ObjectId, old: ClassId) {
        let (model, class) = (self.model, self.class_of(object));
        let lost =
            |&&feature: &&FeatureId| model.conforms(class, model[feature].owner) && !model.is_settable(class, feature);
        for &feature in model.settable_features(old).iter().filter(lost) {
            self.edit(&[object], |model, objects| {
                for target in objects.targets(model, object, feature).collect::<Vec<_>>() {
                    objects.unlink(model, object, feature, target);
                }
                objects.set(model, object, feature, model.unset_value(feature));
            });
        }
    }
}
