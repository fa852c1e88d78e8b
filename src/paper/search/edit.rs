//! Gives a variable a value, and draws random scenarios. Objects that an edit creates get random values.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};

use super::genes::{Gene, Genome, MAX_SIZE, PRINTABLE, Slot, Target, codes, other_subject_classes, sizes};
use super::ranges::{Quantity, Reduced};
use crate::model::{FeatureId, ObjectId, Type, Value};
use crate::search::{Draft, Side};

/// Where numbers start without range reduction: the paper's example of a fixed range.
const FIXED_RANGE: RangeInclusive<f64> = -10_000.0..=10_000.0;
/// Without range reduction a collection starts with up to so many optional items, and a string with so many characters.
const SPARE_ITEMS: i64 = 3;
const SPARE_CHARACTERS: i64 = 8;
/// Once one edit has made so many objects they get no optional links, or a recursive model would grow without end.
const MAX_OBJECTS_WITH_OPTIONAL_LINKS: usize = 20;
/// How often a random link leads to an object that exists, while there are few enough objects to look through.
const REUSE_PERCENT: u32 = 30;
const REUSE_LIMIT: usize = 100;

const CHANGE_IN_POST_STATE_PERCENT: u32 = 50;

pub(super) struct Editor<'e, 'a, 's> {
    pub draft: &'e mut Draft<'a, 's>,
    pub genome: &'e Genome,
    pub ranges: &'e [Reduced],
}

impl<'a, 's: 'a> Editor<'_, 'a, 's> {
    /// Replaces the scenario by a random one.
    pub fn restart(&mut self, has_two_states: bool) {
        let Draft { space, context, parameters, .. } = *self.draft;
        let class = self.draft.pick(space.graph.creatable(context)).unwrap_or(context);
        *self.draft = Draft::fresh(space, class, context, parameters, self.draft.rng.fork());
        let start = self.draft.mark();
        for &class in &self.genome.extents {
            for _ in 0..self.draw(0..=SPARE_ITEMS) {
                self.draft.create_kind(class, &|_| true);
            }
        }
        for position in 0..parameters.len() {
            self.randomize(Slot::Argument(position), true);
        }
        self.draft.restore_multiplicities(&start);
        self.randomize_objects_from(0);
        self.draft.commit();
        if has_two_states {
            self.draft.scenario.before = Some(self.draft.scenario.objects.clone());
            self.draft.edits_both_states = false;
            for gene in self.genome.genes(self.draft) {
                if let Gene::Size(slot @ Slot::Feature(..)) = gene
                    && slot.shape(self.draft).ty.as_class().is_none()
                    && self.draft.chance(CHANGE_IN_POST_STATE_PERCENT)
                {
                    self.randomize(slot, true);
                }
            }
        }
    }

    pub fn apply(&mut self, side: Side, gene: Gene, value: i64) {
        // An argument must exist both before and after the call.
        let is_argument = matches!(gene, Gene::Size(Slot::Argument(_)) | Gene::Target(Slot::Argument(_), _));
        (self.draft.side, self.draft.edits_both_states) = (side, is_argument);
        match gene {
            Gene::Scalar(slot, at) => self.replace(slot, at, self.genome.decode(slot.shape(self.draft), value)),
            Gene::Length(slot, at) => {
                let old = slot.items(self.draft)[at].clone();
                let kept = old.as_str().unwrap_or_default().chars();
                let text: String =
                    kept.chain(std::iter::repeat_with(|| self.character())).take(value as usize).collect();
                self.replace(slot, at, Some(Value::string(text)));
            }
            Gene::Character(slot, at, place) => {
                let old = slot.items(self.draft)[at].as_str().unwrap_or_default().chars().enumerate();
                let text: String =
                    old.map(|(index, old)| if index == place { char::from(value as u8) } else { old }).collect();
                self.replace(slot, at, Some(Value::string(text)));
            }
            Gene::Size(slot) => self.restructure(|editor| editor.resize(slot, value as usize)),
            Gene::Target(slot, at) => self.restructure(|editor| editor.retarget(slot, at, value as usize - 1)),
            Gene::SubjectClass => self.restructure(|editor| {
                let class = other_subject_classes(editor.draft)[value as usize - 1];
                editor.draft.reclassify(editor.draft.scenario.subject, class);
            }),
            Gene::Extent(class) => self.restructure(|Editor { draft, .. }| {
                let existing = draft.existing(class, &|_| true);
                for &object in existing.iter().skip(value as usize) {
                    draft.remove(object);
                }
                for _ in existing.len()..value as usize {
                    draft.create_kind(class, &|_| true);
                }
            }),
        }
    }

    fn restructure(&mut self, edit: impl FnOnce(&mut Self)) {
        let mark = self.draft.mark();
        edit(self);
        self.draft.restore_multiplicities(&mark);
        self.randomize_objects_from(self.draft.first_created_since(&mark));
    }

    fn replace(&mut self, slot: Slot, at: usize, item: Option<Value>) {
        if let Some(item) = item {
            let mut items = slot.items(self.draft).to_vec();
            items[at] = item;
            slot.store(self.draft, items);
        }
    }

    fn resize(&mut self, slot: Slot, size: usize) {
        let mut items = slot.items(self.draft).to_vec();
        match slot {
            Slot::Feature(source, feature) if self.draft.model[feature].target().is_some() => {
                for target in items.iter().skip(size).filter_map(Value::as_object) {
                    self.drop_link(source, feature, target);
                }
                for _ in items.len()..size {
                    let reuse = if self.draft.objects().id_limit() < REUSE_LIMIT { REUSE_PERCENT } else { 0 };
                    self.draft.add_link(source, feature, reuse, &|_| true);
                }
            }
            _ => {
                items.truncate(size);
                self.fill(slot, items, size);
            }
        }
    }

    /// Stores the items, with random ones after them up to the size.
    fn fill(&mut self, slot: Slot, mut items: Vec<Value>, size: usize) {
        let is_unique = slot.shape(self.draft).multiplicity.unique;
        for nth in items.len()..size {
            if let Some(item) = self.item(slot, nth)
                && !(is_unique && items.contains(&item))
            {
                items.push(item);
            }
        }
        slot.store(self.draft, items);
    }

    fn retarget(&mut self, slot: Slot, at: usize, choice: usize) {
        let old = slot.items(self.draft)[at].as_object();
        let new = match slot.other_targets(self.draft, at)[choice] {
            Target::New(class) => self.draft.create(class),
            Target::Existing(object) => Some(object),
        };
        match (slot, old.zip(new)) {
            (Slot::Feature(source, feature), Some((old, new))) => {
                self.drop_link(source, feature, old);
                self.draft.link(source, feature, new);
            }
            _ => self.replace(slot, at, new.map(Value::Object)),
        }
    }

    fn drop_link(&mut self, source: ObjectId, feature: FeatureId, target: ObjectId) {
        if !(self.draft.model[feature].containment && self.draft.remove(target)) {
            self.draft.unlink(source, feature, target);
        }
    }

    /// Gives random values to the objects from `first` on, and to those that this creates in turn.
    fn randomize_objects_from(&mut self, first: usize) {
        let mut next = first;
        while next < self.draft.objects().id_limit() {
            let (object, mark) = (ObjectId::from(next), self.draft.mark());
            for slot in self.genome.slots_of(self.draft, object) {
                if self.draft.objects().is_alive(object) {
                    self.randomize(slot, self.draft.objects().id_limit() - first < MAX_OBJECTS_WITH_OPTIONAL_LINKS);
                }
            }
            self.draft.restore_multiplicities(&mark);
            next += 1;
        }
    }

    fn randomize(&mut self, slot: Slot, may_link: bool) {
        let shape = slot.shape(self.draft);
        let bounds = sizes(shape);
        let unreduced = *bounds.start() as f64..=(bounds.start() + SPARE_ITEMS) as f64;
        let reduced = self.reduced(Quantity::Size(slot.holder())).filter(|_| shape.multiplicity.is_many());
        let size = self.start_value(reduced.unwrap_or(unreduced), 1.0, bounds) as usize;
        match slot {
            // Links are only added here, since removing one could break the lower bound of its other end.
            Slot::Feature(..) if shape.ty.as_class().is_some() => {
                if may_link && size > slot.items(self.draft).len() {
                    self.resize(slot, size);
                }
            }
            _ => self.fill(slot, Vec::new(), size),
        }
    }

    fn item(&mut self, slot: Slot, nth: usize) -> Option<Value> {
        let shape = slot.shape(self.draft);
        let code = match shape.ty {
            Type::Class(kind) => return self.draft.some_object(kind, &|_| true).map(Value::Object),
            Type::String => {
                let reduced = self.reduced(Quantity::Size(slot.holder())).filter(|_| !shape.multiplicity.is_many());
                let length = self.start_value(reduced.unwrap_or(0.0..=SPARE_CHARACTERS as f64), 1.0, 0..=MAX_SIZE);
                return Some(Value::string((0..length).map(|_| self.character()).collect::<String>()));
            }
            Type::Boolean | Type::Enum(_) => self.draw(codes(self.draft, shape)),
            _ => {
                let range = self.reduced(Quantity::Value(slot.holder())).unwrap_or(FIXED_RANGE);
                self.start_value(range, self.genome.steps_per_unit(&shape.ty), codes(self.draft, shape))
            }
        };
        self.genome.decode(shape, code).or_else(|| self.draft.plain_item(slot.purpose(self.draft), nth))
    }

    fn reduced(&self, quantity: Quantity) -> Option<RangeInclusive<f64>> {
        self.ranges.iter().find(|reduced| reduced.quantity == quantity).map(|reduced| reduced.range.clone())
    }

    /// A uniform draw from the part of the range that lies within the bounds.
    fn start_value(&mut self, range: RangeInclusive<f64>, steps_per_unit: f64, bounds: RangeInclusive<i64>) -> i64 {
        let within = |end: &f64| ((end * steps_per_unit).round() as i64).min(*bounds.end()).max(*bounds.start());
        self.draw(within(range.start())..=within(range.end()))
    }

    fn draw(&mut self, range: RangeInclusive<i64>) -> i64 {
        self.draft.rng.random_range(range)
    }

    fn character(&mut self) -> char {
        char::from(self.draw(PRINTABLE) as u8)
    }
}
