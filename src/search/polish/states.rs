//! Makes the states before and after an operation differ only where they must.

use super::Polisher;
use crate::model::{FeatureId, ObjectId, Value};
use crate::search::{Draft, Side};

/// An object that exists in only one state counts as this many changed slots.
const LIFETIME_WEIGHT: usize = 4;

impl<'a, 's> Polisher<'_, 'a, 's> {
    pub(super) fn align_states(&mut self) {
        if self.search.draft.scenario.before.is_none() {
            return;
        }
        if !self.try_align(|draft| copy_state(draft, Side::Before)) {
            self.try_align(|draft| copy_state(draft, Side::Now));
        }
        let mut left = usize::MAX;
        while distance(&self.search.draft) < left {
            left = distance(&self.search.draft);
            self.align_slots();
            for object in changed_objects(&self.search.draft) {
                self.align_lifetime(object);
            }
        }
    }

    fn align_slots(&mut self) {
        for (object, feature) in self.slots(|_| true) {
            for to in [Side::Now, Side::Before] {
                if lives_in_both(&self.search.draft, object) && differs(&self.search.draft, object, feature) {
                    self.try_align(|draft| copy_slot(draft, object, feature, to));
                }
            }
        }
    }

    /// Takes a changed object away, alone or with its changed neighbours, or else puts it into both states.
    fn align_lifetime(&mut self, object: ObjectId) {
        let changed = changed_objects(&self.search.draft);
        if !changed.contains(&object) {
            return;
        }
        let mut group = neighbours(&self.search.draft, object);
        group.retain(|other| changed.contains(other));
        group.push(object);
        let remove = |to_remove: &[ObjectId], draft: &mut Draft<'a, 's>| {
            for (&side, &object) in draft.sides().iter().flat_map(|side| to_remove.iter().map(move |it| (side, it))) {
                draft.side = side;
                draft.remove(object);
            }
        };
        let side = if lives_in(&self.search.draft, object, Side::Now) { Side::Now } else { Side::Before };
        let remove_in_its_state = |draft: &mut Draft<'a, 's>| {
            (draft.side, draft.edits_both_states) = (side, false);
            for &member in &group {
                draft.remove(member);
            }
        };
        let is_removed = self.try_align(|draft| remove(&[object], draft))
            || self.try_align(|draft| remove(&group, draft))
            || self.try_align(remove_in_its_state);
        if !is_removed && !self.try_align(|draft| revive(draft, object, true)) {
            self.try_align(|draft| revive(draft, object, false));
        }
    }

    /// Keeps the edit if it brings the states closer.
    fn try_align(&mut self, edit: impl FnOnce(&mut Draft<'a, 's>)) -> bool {
        let before = distance(&self.search.draft);
        self.attempt_if(false, |draft, _| edit(draft), |search| distance(&search.draft) < before)
    }
}

fn other(side: Side) -> Side {
    if side == Side::Now { Side::Before } else { Side::Now }
}

fn lives_in(draft: &Draft<'_, '_>, object: ObjectId, side: Side) -> bool {
    draft.state_of(side).now.is_alive(object)
}

fn lives_in_both(draft: &Draft<'_, '_>, object: ObjectId) -> bool {
    draft.sides().iter().all(|&side| lives_in(draft, object, side))
}

fn value<'d>(draft: &'d Draft<'_, '_>, object: ObjectId, feature: FeatureId, side: Side) -> &'d Value {
    draft.state_of(side).now.get(draft.model, object, feature)
}

fn differs(draft: &Draft<'_, '_>, object: ObjectId, feature: FeatureId) -> bool {
    value(draft, object, feature, Side::Now) != value(draft, object, feature, Side::Before)
}

fn all_objects(draft: &Draft<'_, '_>) -> impl DoubleEndedIterator<Item = ObjectId> + use<> {
    (0..draft.scenario.objects.id_limit()).map(ObjectId::from)
}

fn change_of(draft: &Draft<'_, '_>, object: ObjectId) -> usize {
    match [Side::Now, Side::Before].map(|side| lives_in(draft, object, side)) {
        [false, false] => 0,
        [true, true] => {
            let features = draft.model.settable_features(draft.class_of(object)).iter();
            features.filter(|&&feature| differs(draft, object, feature)).count()
        }
        _ => LIFETIME_WEIGHT,
    }
}

fn distance(draft: &Draft<'_, '_>) -> usize {
    all_objects(draft).map(|object| change_of(draft, object)).sum()
}

/// The newest come first.
fn changed_objects(draft: &Draft<'_, '_>) -> Vec<ObjectId> {
    all_objects(draft).rev().filter(|&object| change_of(draft, object) > 0).collect()
}

/// What it refers to in either state.
fn neighbours(draft: &Draft<'_, '_>, object: ObjectId) -> Vec<ObjectId> {
    let in_state = |&side: &Side| {
        let objects = draft.state_of(side).now;
        let features = draft.model.all_features(objects.class_of(object)).iter();
        features.flat_map(move |&feature| objects.targets(draft.model, object, feature))
    };
    draft.sides().iter().flat_map(in_state).collect()
}

/// Gives the slot, in one state, the value that it has in the other.
fn copy_slot(draft: &mut Draft<'_, '_>, object: ObjectId, feature: FeatureId, to: Side) {
    let [wanted, present] = [other(to), to].map(|side| value(draft, object, feature, side).clone());
    (draft.side, draft.edits_both_states) = (to, false);
    let only_in = |one: &Value, other: &Value| -> Vec<ObjectId> {
        one.items().iter().filter(|item| !other.items().contains(item)).filter_map(Value::as_object).collect()
    };
    for old in only_in(&present, &wanted) {
        draft.unlink(object, feature, old);
    }
    for new in only_in(&wanted, &present) {
        draft.link(object, feature, new);
    }
    draft.set(object, feature, wanted);
}

/// Makes one state the same as the other.
fn copy_state(draft: &mut Draft<'_, '_>, to: Side) {
    let (wanted, unwanted): (Vec<_>, Vec<_>) =
        changed_objects(draft).into_iter().partition(|&object| lives_in(draft, object, other(to)));
    (draft.side, draft.edits_both_states) = (to, false);
    for object in unwanted {
        draft.remove(object);
    }
    for &object in &wanted {
        revive(draft, object, false);
    }
    for object in wanted {
        for &feature in draft.model.settable_features(draft.state_of(other(to)).now.class_of(object)) {
            if lives_in_both(draft, object) {
                copy_slot(draft, object, feature, to);
            }
        }
    }
}

/// Puts an object into the state that lacks it, as it is in the other.
fn revive(draft: &mut Draft<'_, '_>, object: ObjectId, with_links: bool) {
    let Some(&side) = draft.sides().iter().find(|&&side| !lives_in(draft, object, side)) else { return };
    let (model, class) = (draft.model, draft.state_of(other(side)).now.class_of(object));
    let objects = match (side, &mut draft.scenario.before) {
        (Side::Before, Some(before)) => before,
        _ => &mut draft.scenario.objects,
    };
    if objects.class_of(object) != class {
        return;
    }
    objects.revive(object);
    for &feature in model.settable_features(class) {
        if with_links || model[feature].target().is_none() {
            copy_slot(draft, object, feature, side);
        }
    }
}
