//! An object model that keeps opposites and containment in step, and can undo its edits.

use std::sync::Arc;

use super::{ClassId, ClassModel, FeatureId, ObjectId, Value};

/// Something that an evaluation can read and an edit can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Place {
    Slot(ObjectId, FeatureId),
    Container(ObjectId),
    /// Who refers to the object by this one-way reference.
    Referrers(ObjectId, FeatureId),
    /// The object's class. Only edits record this place, and any evaluation may depend on it.
    Class(ObjectId),
    /// When read: the instances of a class and its subclasses. When changed: an object of exactly this class was added
    /// or removed.
    Extent(ClassId),
}

#[derive(Clone, Debug)]
struct Object {
    class: ClassId,
    alive: bool,
    slots: Vec<Value>,
    container: Option<(ObjectId, FeatureId)>,
    /// The far ends of references that have no opposite and are no containment, sorted.
    referrers: Vec<(FeatureId, ObjectId)>,
}

#[derive(Clone, Debug)]
enum Change {
    Created(ObjectId),
    Removed(ObjectId),
    Revived(ObjectId),
    Reclassified(ObjectId, ClassId, Vec<Value>),
    Slot(ObjectId, FeatureId, Value),
    Container(ObjectId, Option<(ObjectId, FeatureId)>),
    ReferrerAdded(ObjectId, FeatureId, ObjectId),
    ReferrerRemoved(ObjectId, FeatureId, ObjectId),
}

/// A point in the journal to which edits can be undone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checkpoint(usize);

/// A slot always holds what OCL sees, so an unset one holds the feature's unset value.
/// A removed object keeps its id; [`ObjectModel::renumbered`] closes the gaps.
#[derive(Clone, Debug, Default)]
pub(crate) struct ObjectModel {
    objects: Vec<Object>,
    journal: Option<Vec<Change>>,
}

impl ObjectModel {
    /// The living objects, by ascending id.
    pub fn ids(&self) -> impl Iterator<Item = ObjectId> + '_ {
        self.objects.iter().enumerate().filter(|(_, object)| object.alive).map(|(index, _)| index.into())
    }

    /// One more than the highest id ever given out.
    pub fn id_limit(&self) -> usize {
        self.objects.len()
    }

    pub fn is_alive(&self, object: ObjectId) -> bool {
        self.objects.get(object.index()).is_some_and(|object| object.alive)
    }

    #[inline]
    pub fn class_of(&self, object: ObjectId) -> ClassId {
        self.objects[object.index()].class
    }

    pub fn instances<'a>(&'a self, model: &'a ClassModel, class: ClassId) -> impl Iterator<Item = ObjectId> + 'a {
        self.ids().filter(move |&object| model.conforms(self.class_of(object), class))
    }

    pub fn roots(&self) -> impl Iterator<Item = ObjectId> + '_ {
        self.ids().filter(|&object| self.container(object).is_none())
    }

    /// The stored value. The object's class must have the feature.
    #[inline]
    pub fn get(&self, model: &ClassModel, object: ObjectId, feature: FeatureId) -> &Value {
        self.objects[object.index()].slots.get(model.slot(feature)).unwrap_or(&Value::Null)
    }

    /// The value in the feature's slot. `None` if the object is removed, lacks the feature, or gets its value in
    /// another way.
    #[inline]
    pub fn stored(&self, model: &ClassModel, object: ObjectId, feature: FeatureId) -> Option<&Value> {
        let object = self.objects.get(object.index()).filter(|object| object.alive)?;
        object.slots.get(model.stored_slot(object.class, feature)?)
    }

    /// The objects that a reference holds.
    pub fn targets<'a>(
        &'a self,
        model: &ClassModel,
        object: ObjectId,
        feature: FeatureId,
    ) -> impl Iterator<Item = ObjectId> + use<'a> {
        self.get(model, object, feature).items().iter().filter_map(Value::as_object)
    }

    pub fn container(&self, object: ObjectId) -> Option<(ObjectId, FeatureId)> {
        self.objects[object.index()].container
    }

    /// The references to this object that have no opposite and are no containment.
    pub fn referrers(&self, object: ObjectId) -> &[(FeatureId, ObjectId)] {
        &self.objects[object.index()].referrers
    }

    /// The directly contained objects, feature by feature.
    pub fn contents<'a>(&'a self, model: &'a ClassModel, object: ObjectId) -> impl Iterator<Item = ObjectId> + 'a {
        let features = model.all_features(self.class_of(object)).iter();
        features
            .filter(|&&feature| model[feature].containment)
            .flat_map(move |&feature| self.targets(model, object, feature))
    }

    /// Whether `inner` is `outer` or lies somewhere inside it.
    pub fn is_within(&self, inner: ObjectId, outer: ObjectId) -> bool {
        std::iter::successors(Some(inner), |&object| Some(self.container(object)?.0)).any(|object| object == outer)
    }

    pub fn create(&mut self, model: &ClassModel, class: ClassId) -> ObjectId {
        let slots = model.blank_slots(class).to_vec();
        self.objects.push(Object { class, alive: true, slots, container: None, referrers: Vec::new() });
        let object = ObjectId::from(self.objects.len() - 1);
        self.record(Change::Created(object));
        object
    }

    /// Removes an object and all its links. What it contained stays, as roots.
    pub fn remove(&mut self, model: &ClassModel, object: ObjectId) {
        for &feature in model.all_features(self.class_of(object)) {
            for target in self.targets(model, object, feature).collect::<Vec<_>>() {
                self.unlink(model, object, feature, target);
            }
        }
        self.detach(model, object);
        for (feature, source) in self.referrers(object).to_vec() {
            self.unlink(model, source, feature, object);
        }
        self.objects[object.index()].alive = false;
        self.record(Change::Removed(object));
    }

    /// Brings a removed object back, without links.
    pub fn revive(&mut self, object: ObjectId) {
        self.objects[object.index()].alive = true;
        self.record(Change::Revived(object));
    }

    /// Gives an object another class. It keeps the values and links that still fit.
    pub fn reclassify(&mut self, model: &ClassModel, object: ObjectId, class: ClassId) {
        let old_class = self.class_of(object);
        let accepts = |feature: FeatureId| model[feature].target().is_none_or(|target| model.conforms(class, target));
        for &feature in model.all_features(old_class) {
            if !model.conforms(class, model[feature].owner) || !model[feature].opposite.is_none_or(accepts) {
                for target in self.targets(model, object, feature).collect::<Vec<_>>() {
                    self.unlink(model, object, feature, target);
                }
            }
        }
        let holders =
            self.referrers(object).iter().copied().chain(self.container(object).map(|(holder, via)| (via, holder)));
        for (feature, holder) in holders.filter(|&(feature, _)| !accepts(feature)).collect::<Vec<_>>() {
            self.unlink(model, holder, feature, object);
        }
        let mut slots = model.blank_slots(class).to_vec();
        for &feature in
            model.all_features(old_class).iter().filter(|&&feature| model.conforms(class, model[feature].owner))
        {
            slots[model.slot(feature)] = self.get(model, object, feature).clone();
        }
        let entry = &mut self.objects[object.index()];
        entry.class = class;
        let old_slots = std::mem::replace(&mut entry.slots, slots);
        self.record(Change::Reclassified(object, old_class, old_slots));
    }

    /// Sets an attribute, or reorders a reference. A many-valued feature takes a whole collection.
    pub fn set(&mut self, model: &ClassModel, object: ObjectId, feature: FeatureId, value: Value) {
        let old = std::mem::replace(&mut self.objects[object.index()].slots[model.slot(feature)], value);
        self.record(Change::Slot(object, feature, old));
    }

    pub fn is_linked(&self, model: &ClassModel, source: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let declared = &model[feature];
        if declared.containment {
            return self.container(target) == Some((source, feature));
        }
        match declared.opposite {
            None => self.referrers(target).binary_search(&(feature, source)).is_ok(),
            Some(back)
                if self.get(model, target, back).items().len() < self.get(model, source, feature).items().len() =>
            {
                self.targets(model, target, back).any(|object| object == source)
            }
            Some(_) => self.targets(model, source, feature).any(|object| object == target),
        }
    }

    /// Adds a link as EMF does: it replaces the value of a single-valued end and takes the target out of its
    /// old container. Does nothing, and returns false, for a repeat in a unique reference, a containment
    /// cycle, or an end of the wrong class.
    pub fn link(&mut self, model: &ClassModel, source: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let declared = &model[feature];
        if let Some(back) = declared.opposite.filter(|&back| model[back].containment && !declared.containment) {
            return model.conforms(self.class_of(target), model[back].owner) && self.link(model, target, back, source);
        }
        let fits = |object, feature: FeatureId, other| {
            model.conforms(self.class_of(object), model[feature].owner)
                && model[feature].target().is_none_or(|class| model.conforms(self.class_of(other), class))
        };
        let may_repeat = declared.is_many()
            && !declared.shape.multiplicity.unique
            && declared.opposite.is_none()
            && !declared.containment;
        if !fits(source, feature, target)
            || declared.opposite.is_some_and(|back| !fits(target, back, source))
            || (!may_repeat && self.is_linked(model, source, feature, target))
            || (declared.containment && self.is_within(source, target))
        {
            return false;
        }
        self.vacate(model, source, feature);
        if declared.containment {
            self.detach(model, target);
            self.set_container(target, Some((source, feature)));
        }
        if let Some(back) = declared.opposite {
            self.vacate(model, target, back);
            if (back, target) != (feature, source) {
                self.push(model, target, back, source);
            }
        } else if !declared.containment {
            self.add_referrer(target, feature, source);
            self.record(Change::ReferrerAdded(target, feature, source));
        }
        self.push(model, source, feature, target);
        true
    }

    /// Removes one link, at both ends.
    pub fn unlink(&mut self, model: &ClassModel, source: ObjectId, feature: FeatureId, target: ObjectId) {
        if !self.pull(model, source, feature, target) {
            return;
        }
        let declared = &model[feature];
        if declared.containment {
            self.set_container(target, None);
        }
        if let Some(back) = declared.opposite {
            self.pull(model, target, back, source);
            if model[back].containment && self.container(source) == Some((target, back)) {
                self.set_container(source, None);
            }
        } else if !declared.containment {
            self.drop_referrer(target, feature, source);
            self.record(Change::ReferrerRemoved(target, feature, source));
        }
    }

    /// Takes an object out of its container.
    pub fn detach(&mut self, model: &ClassModel, object: ObjectId) {
        if let Some((container, feature)) = self.container(object) {
            self.unlink(model, container, feature, object);
        }
    }

    fn vacate(&mut self, model: &ClassModel, object: ObjectId, feature: FeatureId) {
        if let Value::Object(old) = *self.get(model, object, feature) {
            self.unlink(model, object, feature, old);
        }
    }

    fn push(&mut self, model: &ClassModel, object: ObjectId, feature: FeatureId, target: ObjectId) {
        match self.slot_for_edit(model, object, feature) {
            Value::Collection(collection) => Arc::make_mut(collection).items.push(Value::Object(target)),
            single => *single = Value::Object(target),
        }
    }

    fn pull(&mut self, model: &ClassModel, object: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let Some(position) =
            self.get(model, object, feature).items().iter().rposition(|item| item.as_object() == Some(target))
        else {
            return false;
        };
        match self.slot_for_edit(model, object, feature) {
            Value::Collection(collection) => {
                Arc::make_mut(collection).items.remove(position);
            }
            single => *single = Value::Null,
        }
        true
    }

    fn slot_for_edit(&mut self, model: &ClassModel, object: ObjectId, feature: FeatureId) -> &mut Value {
        let slot = &mut self.objects[object.index()].slots[model.slot(feature)];
        if let Some(journal) = &mut self.journal {
            journal.push(Change::Slot(object, feature, slot.clone()));
        }
        slot
    }

    fn set_container(&mut self, object: ObjectId, container: Option<(ObjectId, FeatureId)>) {
        let old = std::mem::replace(&mut self.objects[object.index()].container, container);
        self.record(Change::Container(object, old));
    }

    fn add_referrer(&mut self, target: ObjectId, feature: FeatureId, source: ObjectId) {
        let referrers = &mut self.objects[target.index()].referrers;
        referrers.insert(referrers.partition_point(|&entry| entry <= (feature, source)), (feature, source));
    }

    fn drop_referrer(&mut self, target: ObjectId, feature: FeatureId, source: ObjectId) {
        let referrers = &mut self.objects[target.index()].referrers;
        if let Ok(position) = referrers.binary_search(&(feature, source)) {
            referrers.remove(position);
        }
    }

    fn record(&mut self, change: Change) {
        if let Some(journal) = &mut self.journal {
            journal.push(change);
        }
    }

    /// Starts the journal if there is none yet.
    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint(self.journal.get_or_insert_default().len())
    }

    /// Keeps all edits and drops the journal, and with it every checkpoint.
    pub fn commit(&mut self) {
        self.journal = None;
    }

    pub fn undo(&mut self, model: &ClassModel, checkpoint: Checkpoint) {
        let Some(mut journal) = self.journal.take() else { return };
        for change in journal.drain(checkpoint.0..).rev() {
            match change {
                Change::Created(_) => {
                    self.objects.pop();
                }
                Change::Removed(object) => self.objects[object.index()].alive = true,
                Change::Revived(object) => self.objects[object.index()].alive = false,
                Change::Reclassified(object, class, slots) => {
                    let entry = &mut self.objects[object.index()];
                    (entry.class, entry.slots) = (class, slots);
                }
                Change::Slot(object, feature, old) => self.objects[object.index()].slots[model.slot(feature)] = old,
                Change::Container(object, old) => self.objects[object.index()].container = old,
                Change::ReferrerAdded(target, feature, source) => self.drop_referrer(target, feature, source),
                Change::ReferrerRemoved(target, feature, source) => self.add_referrer(target, feature, source),
            }
        }
        self.journal = Some(journal);
    }

    /// What the edits since a checkpoint have touched, with repeats.
    pub fn changed_since(&self, checkpoint: Checkpoint) -> impl Iterator<Item = Place> + '_ {
        self.journal.as_deref().unwrap_or_default()[checkpoint.0..].iter().map(|change| match *change {
            Change::Created(object) | Change::Removed(object) | Change::Revived(object) => {
                Place::Extent(self.class_of(object))
            }
            Change::Reclassified(object, ..) => Place::Class(object),
            Change::Slot(object, feature, _) => Place::Slot(object, feature),
            Change::Container(object, _) => Place::Container(object),
            Change::ReferrerAdded(target, feature, _) | Change::ReferrerRemoved(target, feature, _) => {
                Place::Referrers(target, feature)
            }
        })
    }

    /// The objects as a file lists them: each root followed by its contents, depth first.
    pub fn document_order(&self, model: &ClassModel) -> Vec<ObjectId> {
        let mut order = Vec::new();
        for root in self.roots() {
            let mut stack = vec![root];
            while let Some(object) = stack.pop() {
                order.push(object);
                let first_child = stack.len();
                stack.extend(self.contents(model, object));
                stack[first_child..].reverse();
            }
        }
        order
    }

    /// A copy in which each collection that has no order is stored the other way round.
    pub fn with_sets_reversed(&self) -> ObjectModel {
        let mut copy = ObjectModel { objects: self.objects.clone(), journal: None };
        for slot in copy.objects.iter_mut().flat_map(|object| &mut object.slots) {
            if let Value::Collection(collection) = slot
                && !collection.kind.is_ordered()
                && collection.items.len() > 1
            {
                Arc::make_mut(collection).items.reverse();
            }
        }
        copy
    }

    /// A copy that holds the objects of `order`, each at its position there; `new_ids` is the inverse of `order`.
    pub(super) fn renumbered(&self, order: &[ObjectId], new_ids: &[ObjectId]) -> ObjectModel {
        let copy = |old: &Object| {
            let mut referrers: Vec<_> =
                old.referrers.iter().map(|&(feature, source)| (feature, new_ids[source.index()])).collect();
            referrers.sort();
            Object {
                class: old.class,
                alive: old.alive,
                slots: old.slots.iter().map(|value| renumber(value, new_ids)).collect(),
                container: old.container.map(|(container, feature)| (new_ids[container.index()], feature)),
                referrers,
            }
        };
        ObjectModel { objects: order.iter().map(|old| copy(&self.objects[old.index()])).collect(), journal: None }
    }
}

/// The value with each object replaced by its entry in `new_ids`.
pub(crate) fn renumber(value: &Value, new_ids: &[ObjectId]) -> Value {
    match value {
        Value::Object(object) => Value::Object(new_ids[object.index()]),
        Value::Collection(collection) if !collection.items.is_empty() => {
            Value::collection(collection.kind, collection.items.iter().map(|item| renumber(item, new_ids)).collect())
        }
        other => other.clone(),
    }
}
