//! Builds one large object model in which every rule holds. Knows neither files nor reports.
//!
//! The search only ever sees a small *window*: a *base*, which has an object of each class, and the new objects of one
//! *round*, which are linked to the base. Each round is then copied to the whole model, so its cost does not grow with
//! that model. A rule that spans rounds can break without any window showing it. So the whole is checked each time it
//! has doubled, and a failed check takes back the last rounds and limits the next ones.

mod grow;
mod layout;
mod learned_limits;
mod merge;
mod place;
#[cfg(test)]
mod tests;
mod vary;

use std::rc::Rc;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rustc_hash::FxHashMap;

use crate::mcdc::{Rule, Rules};
use crate::model::{ClassId, FeatureId, ObjectId, ObjectModel, Scenario};
use crate::ocl::Spec;
use crate::progress::Watcher;
use crate::search::{Draft, Preference, Space, ValidEditor, seeded};
use grow::{ClassStats, TOTAL_WASTE_LIMIT};
use layout::Layout;
use learned_limits::LearnedLimits;
pub(crate) use place::count_components;

/// The most objects that can be asked for; a file of many more could not be read again.
pub(crate) const MAX_INSTANCE_OBJECTS: usize = 1_000_000;
/// The new objects of one round.
const ROUND_OBJECTS: usize = 48;
/// Where nothing can be added to a frozen base, as when a root counts its parts, the base itself grows to this size.
const LARGE_BASE_OBJECTS: usize = 1500;
/// Building ends after so many rounds in a row that add nothing, or so many failed checks of the whole.
const MAX_IDLE_ROUNDS: usize = 5;
const MAX_FAILED_CHECKS: usize = 60;
/// After so many bases in a row that no round could extend, a new base is started without trying a round first.
const MAX_UNEXTENDED_BASES: usize = 3;

pub(crate) struct InstanceRequest<'r> {
    pub objects: usize,
    /// How many objects a class is to have, those of its subclasses included.
    pub counts: &'r [(ClassId, usize)],
    pub seed: u64,
    pub preferences: &'r FxHashMap<FeatureId, Preference>,
}

/// Why a class got no more objects.
pub(crate) struct Obstacle {
    pub class: ClassId,
    /// The rules that the search could not keep. If there are none, it failed on the multiplicities.
    pub rules: Vec<Rule>,
}

pub(crate) struct Built {
    /// Valid, and in document order, but not to be used unless it `is_complete`.
    pub objects: ObjectModel,
    /// It has about the size and exactly the counts that were asked for.
    pub is_complete: bool,
    /// If it is complete, only for the classes that have no object.
    pub obstacles: Vec<Obstacle>,
}

/// The frozen objects that each round starts from.
struct Base {
    objects: ObjectModel,
    /// By their ids in the window, their ids in the whole.
    ids: Vec<ObjectId>,
}

/// The large model so far, with all else that a failed check takes back.
#[derive(Clone)]
struct WholeModel {
    objects: ObjectModel,
    /// By exact class.
    counts: Vec<usize>,
    base: Option<Rc<Base>>,
}

struct Builder<'a, 's> {
    request: &'a InstanceRequest<'a>,
    space: &'a Space<'a, 's>,
    layout: &'a Layout,
    whole: WholeModel,
    learned: LearnedLimits,
    /// By class.
    class_stats: Vec<ClassStats>,
    change_stats: vary::ChangeStats,
    rng: ChaCha8Rng,
    /// How many serial numbers the made-up names and IDs have taken so far.
    serials_used: usize,
    unextended_bases: usize,
    /// The evaluations that went into fragments which failed.
    wasted: u64,
    /// A fragment was refused only because it would have gone too far beyond the size asked for.
    has_refused_overshoot: bool,
}

/// If the watcher cancels, the result is what was built and checked until then.
pub(crate) fn instantiate(spec: &Spec, request: &InstanceRequest<'_>, watcher: &dyn Watcher) -> Built {
    let rules = Rules::new(spec);
    let space = Space::new(spec, &rules, request.preferences);
    let layout = Layout::new(&space);
    let classes = spec.model.classes.len();
    let mut builder = Builder {
        request,
        space: &space,
        layout: &layout,
        whole: WholeModel { objects: ObjectModel::default(), counts: vec![0; classes], base: None },
        learned: LearnedLimits::new(&spec.model),
        class_stats: vec![ClassStats::default(); classes],
        change_stats: vary::ChangeStats::new(&spec.model),
        rng: seeded(request.seed, "instantiate"),
        serials_used: 0,
        unextended_bases: 0,
        wasted: 0,
        has_refused_overshoot: false,
    };
    builder.build(watcher);
    builder.finish()
}

impl<'a, 's> Builder<'a, 's> {
    fn size(&self) -> usize {
        self.whole.objects.id_limit()
    }

    fn is_done(&self) -> bool {
        self.size() >= self.request.objects && self.missing(&self.whole.counts).next().is_none()
    }

    fn build(&mut self, watcher: &dyn Watcher) {
        let empty = self.whole.clone();
        let mut checked = empty.clone();
        let (mut base_size, mut failed_checks) = (0, 0);
        while failed_checks < MAX_FAILED_CHECKS {
            let goal = 2 * checked.objects.id_limit() + 1;
            let has_stalled = !self.grow_to(goal, base_size, watcher);
            if watcher.is_cancelled() {
                return self.restore(checked);
            }
            if !self.check_and_learn(&checked) {
                self.restore(checked.clone());
                failed_checks += 1;
                continue;
            }
            if has_stalled
                && self.is_base_alone()
                && base_size == 0
                && !self.is_done()
                && !self.has_wasted(TOTAL_WASTE_LIMIT)
            {
                (base_size, checked) = (LARGE_BASE_OBJECTS, empty.clone());
                self.restore(empty.clone());
            } else if has_stalled || self.is_done() {
                return;
            } else {
                checked = self.whole.clone();
            }
        }
    }

    fn is_base_alone(&self) -> bool {
        self.whole.base.as_ref().is_some_and(|base| base.objects.ids().count() == self.size())
    }

    fn restore(&mut self, whole: WholeModel) {
        self.whole = whole;
        self.learned.reset_keys(self.space.model, &self.whole.objects);
    }

    /// False if it stalled on the way.
    fn grow_to(&mut self, goal: usize, base_size: usize, watcher: &dyn Watcher) -> bool {
        let mut idle_rounds = 0;
        while self.size() < goal && !self.is_done() {
            let before = self.size();
            // Further bases are not connected to the first, so they come last unless the model calls for them.
            let is_last_resort = idle_rounds > 0 && (base_size > 0 || !self.is_base_alone());
            let prefers_new_base = self.layout.repeats_root || self.unextended_bases > MAX_UNEXTENDED_BASES;
            let starts_anew = idle_rounds % 2 == 0 && (prefers_new_base || is_last_resort);
            match self.whole.base.clone() {
                Some(base) if !starts_anew => self.round_on(&base),
                _ => self.new_base(base_size),
            }
            watcher.built(self.size());
            idle_rounds = if self.size() > before { 0 } else { idle_rounds + 1 };
            if idle_rounds == MAX_IDLE_ROUNDS || watcher.is_cancelled() {
                return false;
            }
        }
        true
    }

    fn editor(&mut self, objects: ObjectModel) -> ValidEditor<'a, 's> {
        let frozen = objects.id_limit();
        let scenario = Scenario { objects, ..Scenario::default() };
        let mut draft =
            Draft::resume(self.space, scenario, ClassId::default(), &[], ChaCha8Rng::from_rng(&mut self.rng));
        draft.constants = &self.layout.constants;
        (draft.edit_limits.frozen_below, draft.edit_limits.kept_below) = (frozen, frozen);
        draft.edit_limits.closed_references = self.learned.closed_references.clone();
        draft.edit_limits.serial_offset = self.serials_used.saturating_sub(frozen);
        ValidEditor::new(draft)
    }

    fn new_base(&mut self, least_size: usize) {
        let mut editor = self.editor(ObjectModel::default());
        self.add_each_class(&mut editor);
        let extra = if self.layout.repeats_root { editor.draft().below(2 * ROUND_OBJECTS) } else { 0 };
        self.add_fragments(&mut editor, least_size.max(extra));
        if let Some(ids) = self.merge_window(&mut editor, &[]) {
            self.unextended_bases += 1;
            self.whole.base =
                Some(Rc::new(Base { objects: std::mem::take(&mut editor.draft().scenario.objects), ids }));
        }
    }

    fn round_on(&mut self, base: &Base) {
        let mut editor = self.editor(base.objects.clone());
        let size = ROUND_OBJECTS / 2 + editor.draft().below(ROUND_OBJECTS);
        self.add_fragments(&mut editor, size);
        if self.merge_window(&mut editor, &base.ids).is_some() {
            self.unextended_bases = 0;
        }
    }

    /// Varies the window's new objects and copies them to the whole. Gives the ids there of all its objects.
    fn merge_window(&mut self, editor: &mut ValidEditor<'a, 's>, base_ids: &[ObjectId]) -> Option<Vec<ObjectId>> {
        if place::new_objects(editor.draft()).is_empty() {
            return None;
        }
        self.vary(editor);
        if !self.make_keys_distinct(editor) {
            return None;
        }
        let draft = editor.draft();
        self.serials_used = draft.edit_limits.serial_offset + draft.objects().id_limit();
        self.whole.counts = self.counts_with(draft);
        self.learned.take_keys(draft.model, draft.objects(), &place::new_objects(draft));
        Some(merge::copy_new_objects(draft.model, draft.objects(), base_ids, &mut self.whole.objects))
    }

    fn finish(self) -> Built {
        let (size, wanted) = (self.size(), self.request.objects);
        let is_large_enough = size > 0 && (size >= wanted - wanted / 10 || self.has_refused_overshoot);
        let is_complete = is_large_enough && self.missing(&self.whole.counts).next().is_none();
        let obstacles = self.obstacles(is_complete);
        let scenario = Scenario { objects: self.whole.objects, ..Scenario::default() };
        let objects = if size > 0 { scenario.in_document_order(self.space.model).objects } else { scenario.objects };
        Built { objects, is_complete, obstacles }
    }
}
