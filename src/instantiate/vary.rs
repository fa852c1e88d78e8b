//! Gives a valid window varied values and optional links, and keeps keys apart from those outside it.

use rand::RngExt;

use super::Builder;
use super::place::{Link, new_objects, pick_link};
use crate::model::{ClassModel, Decimal, FeatureId, ObjectId, Type, Value};
use crate::search::{Draft, Preference, ValidEditor};

/// How many changes are tried on a slot that a rule reads, and on one that holds a key which is taken.
const TRIES: usize = 3;
const KEY_TRIES: usize = 60;
/// Dates lie in the thirty years from 2000 on.
const FIRST_DAY: i64 = 10_957;
const DAYS: usize = 10_957;
const DAY: i64 = 86_400_000;

// How often each random choice is taken.
const RANDOMIZE_ATTRIBUTE_PERCENT: u32 = 50;
const FILL_OPTIONAL_PERCENT: u32 = 85;
const ONLY_DIGITS_PERCENT: u32 = 50;

/// For each feature, how often a change was tried and how often it was kept.
pub(super) struct ChangeStats(Vec<(u32, u32)>);

impl ChangeStats {
    pub fn new(model: &ClassModel) -> Self {
        Self(vec![(0, 0); model.features.len()])
    }

    /// A feature that the rules fix is tried ever more seldom.
    fn is_worth_trying(&self, draft: &mut Draft<'_, '_>, feature: FeatureId) -> bool {
        let (tried, kept) = self.0[feature.index()];
        draft.below(tried as usize + 1) < 16 * (kept as usize + 1)
    }

    fn record(&mut self, feature: FeatureId, is_kept: bool) -> bool {
        let (tried, kept) = &mut self.0[feature.index()];
        (*tried, *kept) = (*tried + 1, *kept + u32::from(is_kept));
        is_kept
    }
}

/// The attributes and plain references of the objects from `first` on.
fn slots(draft: &Draft<'_, '_>, first: usize) -> Vec<(ObjectId, FeatureId)> {
    let model = draft.model;
    let of_object =
        |object| model.settable_features(draft.class_of(object)).iter().map(move |&feature| (object, feature));
    let all = draft.objects().ids().filter(|object| object.index() >= first).flat_map(of_object);
    all.filter(|&(_, feature)| {
        !model[feature].containment && !model.is_container_end(feature) && !model[feature].is_def
    })
    .collect()
}

impl<'a, 's> Builder<'a, 's> {
    fn slots_to_vary(&self, draft: &Draft<'_, '_>, first: usize) -> Vec<(ObjectId, FeatureId)> {
        let mut slots = slots(draft, first);
        slots.retain(|&(_, feature)| !self.learned.unvaried.contains(&feature));
        slots
    }

    pub(super) fn vary(&mut self, editor: &mut ValidEditor<'a, 's>) {
        let draft = editor.draft();
        let is_free = |&(_, feature): &(ObjectId, FeatureId)| {
            !self.layout.is_read[feature.index()]
                && !self.learned.is_key(feature)
                && draft.model[feature].keys.is_empty()
        };
        let (free, mut bound): (Vec<_>, Vec<_>) =
            self.slots_to_vary(draft, draft.edit_limits.frozen_below).into_iter().partition(is_free);
        // No rule reads the free slots, so they are all changed in one edit.
        let is_kept = editor.try_edit(|draft| {
            for &(object, feature) in &free {
                self.change(draft, object, feature, 0);
            }
        });
        if !is_kept {
            bound.extend(free);
        }
        for (object, feature) in bound {
            let tries = if self.space.model[feature].target().is_some() { 1 } else { TRIES };
            for attempt in 0..tries {
                if !self.change_stats.is_worth_trying(editor.draft(), feature) {
                    break;
                }
                let is_kept = editor.try_edit(|draft| self.change(draft, object, feature, attempt));
                if self.change_stats.record(feature, is_kept) {
                    break;
                }
            }
        }
    }

    /// Values that the rules tie to each other cannot be varied one by one, so the search starts from random ones.
    pub(super) fn randomize_values(&self, draft: &mut Draft<'_, '_>, first: usize) {
        for (object, feature) in self.slots_to_vary(draft, first) {
            if draft.model[feature].target().is_none()
                && self.layout.is_read[feature.index()]
                && draft.chance(RANDOMIZE_ATTRIBUTE_PERCENT)
            {
                self.change(draft, object, feature, 0);
            }
        }
    }

    /// False if some key of the window cannot be made to differ from all those of the whole.
    pub(super) fn make_keys_distinct(&self, editor: &mut ValidEditor<'a, 's>) -> bool {
        let draft = editor.draft();
        let keys = self.learned.key_slots(draft.model, draft.objects(), &new_objects(draft));
        keys.into_iter().all(|(object, feature)| self.make_key_distinct(editor, object, feature))
    }

    fn make_key_distinct(&self, editor: &mut ValidEditor<'a, 's>, object: ObjectId, feature: FeatureId) -> bool {
        let is_free = |draft: &Draft<'_, '_>| !self.learned.is_taken(draft.model, feature, draft.get(object, feature));
        if is_free(editor.draft()) {
            return true;
        }
        for attempt in 0..KEY_TRIES {
            if editor.try_edit(|draft| self.change(draft, object, feature, attempt)) && is_free(editor.draft()) {
                return true;
            }
        }
        false
    }

    fn change(&self, draft: &mut Draft<'_, '_>, object: ObjectId, feature: FeatureId, attempt: usize) {
        let shape = &draft.model[feature].shape;
        let bounds = shape.multiplicity;
        let extra = if bounds.is_many() {
            draft.pick(&[0, 0, 1, 1, 2, 3, 5]).unwrap_or(0)
        } else {
            usize::from(draft.chance(FILL_OPTIONAL_PERCENT))
        };
        if draft.model[feature].target().is_some() {
            for _ in 0..extra {
                add_link(draft, object, feature);
            }
            return;
        }
        let value = if bounds.is_many() {
            let count = (bounds.lower as usize + extra).min(bounds.upper.map_or(usize::MAX, |upper| upper as usize));
            let mut items: Vec<Value> =
                (0..count).filter_map(|nth| self.item(draft, object, feature, attempt, nth)).collect();
            let mut seen = rustc_hash::FxHashSet::default();
            items.retain(|item| !bounds.unique || seen.insert(item.clone()));
            if !bounds.admits(items.len()) {
                return;
            }
            Some(Value::collection(bounds.kind(), items))
        } else if extra == 0 && shape.admits_null() && attempt == 0 && !self.learned.is_key(feature) {
            Some(draft.model.unset_value(feature))
        } else {
            self.item(draft, object, feature, attempt, 0)
        };
        if let Some(value) = value {
            draft.set(object, feature, value);
        }
    }

    /// Later attempts stay closer to the present value, which is known to keep the rules.
    fn item(
        &self,
        draft: &mut Draft<'_, '_>,
        object: ObjectId,
        feature: FeatureId,
        attempt: usize,
        nth: usize,
    ) -> Option<Value> {
        let purpose = draft.purpose_of(object, feature);
        let current = draft.get(object, feature).items().get(nth).cloned().unwrap_or_default();
        let value = match (&purpose.shape.ty, purpose.preference) {
            (_, Some(Preference::OneOf(values))) => draft.pick(values)?,
            (ty, Some(Preference::Range(low, high))) => between(draft, ty, low.to_f64()?, high.to_f64()?),
            (Type::Boolean, _) => Value::Bool(draft.chance(50)),
            (Type::Date, _) if attempt.is_multiple_of(2) => Value::Date(DAY * (FIRST_DAY + draft.below(DAYS) as i64)),
            (ty, _) if ty.is_number() => {
                let (low, high) = self.number_range(draft, feature, current.to_f64(), attempt);
                between(draft, ty, low, high)
            }
            (Type::String, _) if attempt > 0 && !current.is_undefined() => {
                Value::string(scrambled(draft, current.as_str()?))
            }
            (Type::String, _) => {
                let text = draft.plain_item(purpose, 0)?;
                if nth == 0 { text } else { Value::string(format!("{}_{nth}", text.as_str()?)) }
            }
            _ => draft.random_item(purpose, &current)?,
        };
        Some(purpose.shape.domain.snap(value))
    }

    fn number_range(
        &self,
        draft: &mut Draft<'_, '_>,
        feature: FeatureId,
        current: Option<f64>,
        attempt: usize,
    ) -> (f64, f64) {
        let numbers = &self.layout.numbers[feature.index()];
        let [first, second] = [(); 2].map(|()| draft.pick(numbers).and_then(|number| number.to_f64()));
        let key_room = if self.learned.is_key(feature) { 4.0 * self.serials_used as f64 } else { 0.0 };
        let reach = draft.pick(&[10.0, 100.0, 100.0, 1000.0, 10_000.0]).unwrap_or_default() + key_room;
        match (attempt % 3, current, first, second) {
            (0, _, Some(first), Some(second)) if first != second => (first.min(second), first.max(second)),
            (1, Some(current), Some(other), _) if current != other => (current.min(other), current.max(other)),
            (1, Some(current), ..) => (current, current + reach),
            (2, Some(current), ..) => {
                (current - (current.abs() / 4.0).max(2.0), current + (current.abs() / 4.0).max(2.0))
            }
            _ => (0.0, reach),
        }
    }
}

fn add_link(draft: &mut Draft<'_, '_>, source: ObjectId, feature: FeatureId) {
    let links = draft.objects().ids().filter(|&target| target != source).map(|target| Link { source, feature, target });
    let links = links.filter(|link| link.fits(draft)).collect();
    if let Some(link) = pick_link(draft, links) {
        link.make(draft);
    }
}

/// A random number in the range. A real gets two decimal places.
fn between(draft: &mut Draft<'_, '_>, ty: &Type, low: f64, high: f64) -> Value {
    let scale = if *ty == Type::Real { 100.0 } else { 1.0 };
    let (low, high) = ((low * scale).ceil() as i64, (high * scale).floor() as i64);
    let drawn = draft.rng.random_range(low..=high.max(low));
    match ty {
        Type::Real => Value::Real(Decimal::new(drawn, 2).normalized()),
        Type::Date => Value::Date(drawn),
        _ => Value::Int(drawn),
    }
}

/// Changes some letters and digits to others of their kind, which most patterns and lengths allow.
fn scrambled(draft: &mut Draft<'_, '_>, text: &str) -> String {
    let share = draft.pick(&[25, 100]).unwrap_or_default();
    let only_digits = text.contains(|character: char| character.is_ascii_digit()) && draft.chance(ONLY_DIGITS_PERCENT);
    let scramble = |character: char| {
        let (first, count) = match character {
            '0'..='9' => (b'0', 10),
            'a'..='z' if !only_digits => (b'a', 26),
            'A'..='Z' if !only_digits => (b'A', 26),
            _ => return character,
        };
        if draft.chance(share) { char::from(first + draft.below(count) as u8) } else { character }
    };
    text.chars().map(scramble).collect()
}
