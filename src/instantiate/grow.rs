//! Grows a window by *fragments*: an object of a chosen class, with all that the rules ask for around it.

use rand::seq::{IndexedRandom, SliceRandom};

use super::place::{components_in, new_objects};
use super::{Builder, LARGE_BASE_OBJECTS, Obstacle};
use crate::mcdc::Rule;
use crate::model::ClassId;
use crate::search::{Draft, ValidEditor};

/// The evaluations without progress after which a fragment is given up. Each failure of a class that has never
/// succeeded adds as many.
const PATIENCE: u64 = 120;
/// How often a class that has no object yet is tried before the others get their turn.
const FIRST_TRIES: u32 = 5;
/// Once this many evaluations have gone into failed fragments, a class that has only failed is not tried again.
const RETRY_WASTE_LIMIT: u64 = 60_000;
/// After this many, only the classes that mostly succeed are tried.
pub(super) const TOTAL_WASTE_LIMIT: u64 = 150_000;
/// Both limits rise by this much for each object that was made.
const WASTE_PER_OBJECT: u64 = 10;
/// How often in a row a class may fail. A large base gets more tries, because it is the last resort.
const TRIES_IN_A_ROUND: usize = 3;
const TRIES_IN_A_LARGE_BASE: usize = 16;

const RANDOM_START_PERCENT: u32 = 50;

/// How the fragments of one class have fared.
#[derive(Clone, Default)]
pub(super) struct ClassStats {
    successes: u32,
    search_failures: u32,
    no_room_failures: u32,
    unsatisfied_rules: Vec<Rule>,
}

impl ClassStats {
    pub fn add_unsatisfied_rule(&mut self, rule: Rule) {
        if !self.unsatisfied_rules.contains(&rule) {
            self.unsatisfied_rules.push(rule);
        }
    }

    /// How likely the class is to be chosen. A failed search is costly, so it lowers the weight most.
    fn weight(&self) -> u64 {
        let share = |failures: u32| 1000 * u64::from(self.successes + 1) / u64::from(self.successes + failures + 1);
        1 + share(2 * self.search_failures).pow(2) * share(self.no_room_failures / 4) / 1000
    }
}

enum Failure {
    NoRoom,
    Overshoot,
    SearchFailed(Vec<Rule>),
}

impl<'a, 's> Builder<'a, 's> {
    /// By exact class, the objects of the whole and of the window together.
    pub(super) fn counts_with(&self, draft: &Draft<'_, '_>) -> Vec<usize> {
        let mut counts = self.whole.counts.clone();
        for object in new_objects(draft) {
            counts[draft.class_of(object).index()] += 1;
        }
        counts
    }

    fn of_kind(&self, counts: &[usize], kind: ClassId) -> usize {
        self.space.model.subclasses(kind).iter().map(|class| counts[class.index()]).sum()
    }

    /// The kinds that have fewer objects than were asked for.
    pub(super) fn missing(&self, counts: &[usize]) -> impl Iterator<Item = ClassId> {
        self.request.counts.iter().filter(|&&(kind, wanted)| self.of_kind(counts, kind) < wanted).map(|&(kind, _)| kind)
    }

    fn is_asked_for(&self, counts: &[usize], class: ClassId) -> bool {
        self.missing(counts).any(|kind| self.space.model.conforms(class, kind))
    }

    pub(super) fn has_wasted(&self, evaluations: u64) -> bool {
        self.wasted > evaluations + WASTE_PER_OBJECT * self.size() as u64
    }

    fn is_hopeless(&self, class: ClassId) -> bool {
        let ClassStats { successes, search_failures, .. } = self.class_stats[class.index()];
        let tries = if self.has_wasted(RETRY_WASTE_LIMIT) { 1 } else { FIRST_TRIES };
        (successes == 0 && search_failures >= tries)
            || (self.has_wasted(TOTAL_WASTE_LIMIT) && successes <= 4 * search_failures)
    }

    /// Objects that no reference can reach may be a fiftieth of all, unless the model has no references.
    fn has_enough_unlinkable(&self, counts: &[usize]) -> bool {
        let unlinkable = self.layout.classes.iter().filter(|&&class| self.layout.is_unlinkable(class));
        self.layout.has_references
            && 50 * unlinkable.map(|class| counts[class.index()]).sum::<usize>() >= counts.iter().sum()
    }

    fn forbidden_classes(&self, counts: &[usize]) -> Vec<bool> {
        let mut forbidden_classes: Vec<bool> = self.learned.capped_by.iter().map(|rules| !rules.is_empty()).collect();
        for &(kind, _) in self.request.counts.iter().filter(|&&(kind, wanted)| self.of_kind(counts, kind) >= wanted) {
            for class in self.space.model.subclasses(kind) {
                forbidden_classes[class.index()] = true;
            }
        }
        forbidden_classes
    }

    /// Tries to get an object of every class, outer ones first, as far as the size allows.
    pub(super) fn add_each_class(&mut self, editor: &mut ValidEditor<'a, 's>) {
        let mut classes = self.layout.classes.clone();
        classes.shuffle(&mut self.rng);
        let rank = |class: ClassId| {
            (self.layout.depths[class.index()], Some(class) != self.layout.root, self.layout.is_unlinkable(class))
        };
        classes.sort_by_key(|&class| rank(class));
        for round in 0..FIRST_TRIES {
            for &class in &classes {
                let counts = self.counts_with(editor.draft());
                let is_present = counts[class.index()] > self.whole.counts[class.index()];
                let has_room = counts.iter().sum::<usize>() < self.request.objects || self.is_asked_for(&counts, class);
                if !is_present && has_room && !self.is_hopeless(class) {
                    // In the last rounds an unconnected object is accepted, so that the class has one at all.
                    let may_stand_apart = round + 2 >= FIRST_TRIES && self.layout.depths[class.index()] == 0;
                    self.add_fragment(editor, class, may_stand_apart);
                }
            }
        }
    }

    /// Adds fragments until the window has grown by `size` objects, the whole is done, or nothing more goes in.
    pub(super) fn add_fragments(&mut self, editor: &mut ValidEditor<'a, 's>, size: usize) {
        let start = new_objects(editor.draft()).len();
        let tries = if size >= LARGE_BASE_OBJECTS { TRIES_IN_A_LARGE_BASE } else { TRIES_IN_A_ROUND };
        let mut failed = Vec::new();
        while failed.len() < 3 * tries + self.layout.classes.len() && new_objects(editor.draft()).len() < start + size {
            let counts = self.counts_with(editor.draft());
            let Some(class) = self.choose_class(&counts, &failed, tries) else { return };
            let is_top = self.layout.depths[class.index()] == 0;
            let had_no_room = failed.contains(&class) && self.is_asked_for(&counts, class);
            if self.add_fragment(editor, class, is_top && (had_no_room || self.layout.is_unlinkable(class))) {
                failed.clear();
            } else {
                failed.push(class);
            }
        }
    }

    /// The counts that were asked for come first.
    fn choose_class(&mut self, counts: &[usize], failed: &[ClassId], tries: usize) -> Option<ClassId> {
        let forbidden_classes = self.forbidden_classes(counts);
        let mut classes = self.layout.classes.clone();
        classes.retain(|&class| {
            !forbidden_classes[class.index()]
                && !self.is_hopeless(class)
                && failed.iter().filter(|&&other| other == class).count() < tries
        });
        if classes.iter().any(|&class| self.is_asked_for(counts, class)) {
            classes.retain(|&class| self.is_asked_for(counts, class));
        } else if counts.iter().sum::<usize>() >= self.request.objects {
            return None;
        } else if self.has_enough_unlinkable(counts) {
            classes.retain(|&class| !self.layout.is_unlinkable(class));
        }
        classes.choose_weighted(&mut self.rng, |class| self.class_stats[class.index()].weight()).ok().copied()
    }

    fn add_fragment(&mut self, editor: &mut ValidEditor<'a, 's>, class: ClassId, may_stand_apart: bool) -> bool {
        let (snapshot, spent) = (editor.snapshot(), editor.spent());
        let outcome = self.try_fragment(editor, class, may_stand_apart);
        let (stats, is_added) = (&mut self.class_stats[class.index()], outcome.is_ok());
        match outcome {
            Ok(()) => stats.successes += 1,
            Err(Failure::NoRoom) => stats.no_room_failures += 1,
            Err(Failure::Overshoot) => self.has_refused_overshoot = true,
            Err(Failure::SearchFailed(rules)) if rules.is_empty() => stats.search_failures += 1,
            Err(Failure::SearchFailed(rules)) => {
                (stats.search_failures, stats.unsatisfied_rules) = (stats.search_failures + 1, rules)
            }
        }
        if !is_added {
            self.wasted += editor.spent() - spent;
            editor.restore(snapshot);
        }
        is_added
    }

    fn try_fragment(
        &mut self,
        editor: &mut ValidEditor<'a, 's>,
        class: ClassId,
        may_stand_apart: bool,
    ) -> Result<(), Failure> {
        let (layout, stats) = (self.layout, &self.class_stats[class.index()]);
        let patience = PATIENCE * if stats.successes == 0 { u64::from(stats.search_failures) + 1 } else { 1 };
        let starts_plain = stats.successes == 0 && stats.search_failures.is_multiple_of(2);
        let draft = editor.draft();
        let (before, first) = (self.counts_with(draft), draft.objects().id_limit());
        let allowed = (components_in(draft) + usize::from(may_stand_apart)).max(1);
        (draft.edit_limits.forbidden_classes, draft.edit_limits.kept_below) = (self.forbidden_classes(&before), first);
        if let Some(root) = layout.sole_root.filter(|&root| !self.is_asked_for(&before, root)) {
            let is_present = draft.objects().ids().any(|object| draft.class_of(object) == root);
            draft.edit_limits.forbidden_classes[root.index()] |= is_present;
        }
        let mut is_placed = false;
        let repaired = editor.edit_and_repair(patience, |draft| {
            let mark = draft.mark();
            is_placed = create_and_place(layout, draft, class, allowed);
            if !is_placed {
                draft.undo(&mark);
            } else if !starts_plain && draft.chance(RANDOM_START_PERCENT) {
                self.randomize_values(draft, first);
            }
        });
        if !is_placed {
            return Err(Failure::NoRoom);
        }
        repaired.map_err(Failure::SearchFailed)?;
        editor
            .edit_and_repair(patience, |draft| layout.place_and_connect(draft, first, allowed))
            .map_err(Failure::SearchFailed)?;
        let draft = editor.draft();
        let lacks_container =
            layout.depths[class.index()] > 0 && draft.objects().container(draft.scenario.subject).is_none();
        if lacks_container || components_in(draft) > allowed {
            return Err(Failure::SearchFailed(Vec::new()));
        }
        if !self.make_keys_distinct(editor) {
            return Err(Failure::SearchFailed(self.learned.key_rules.clone()));
        }
        self.check_counts(&before, &self.counts_with(editor.draft()), class)
    }

    fn check_counts(&self, before: &[usize], after: &[usize], class: ClassId) -> Result<(), Failure> {
        let (old, new, wanted) = (before.iter().sum::<usize>(), after.iter().sum::<usize>(), self.request.objects);
        if new <= old || self.request.counts.iter().any(|&(kind, count)| self.of_kind(after, kind) > count) {
            Err(Failure::SearchFailed(Vec::new()))
        } else if old > 0 && new.abs_diff(wanted) > old.abs_diff(wanted) && !self.is_asked_for(before, class) {
            Err(Failure::Overshoot)
        } else {
            Ok(())
        }
    }

    /// For a complete model, the classes that were tried in vain. Otherwise all that failed.
    pub(super) fn obstacles(&self, is_complete: bool) -> Vec<Obstacle> {
        let (model, counts) = (self.space.model, &self.whole.counts);
        let obstacle = |class: ClassId| {
            let (stats, capped_by) = (&self.class_stats[class.index()], &self.learned.capped_by[class.index()]);
            let has_failed = stats.search_failures + stats.no_room_failures > 0
                || !capped_by.is_empty()
                || self.space.graph.cost(class).is_none();
            let is_unwanted = self
                .request
                .counts
                .iter()
                .any(|&(kind, count)| model.conforms(class, kind) && self.of_kind(counts, kind) == count);
            let is_relevant = !model[class].is_abstract && !is_unwanted && (!is_complete || counts[class.index()] == 0);
            let rules = if capped_by.is_empty() { &stats.unsatisfied_rules } else { capped_by };
            if has_failed && is_relevant { Some(Obstacle { class, rules: rules.clone() }) } else { None }
        };
        model.class_ids().filter_map(obstacle).collect()
    }
}

/// Creates an object and finds it a place. False if there is none. The object becomes the subject, so that the search
/// cannot remove it.
fn create_and_place(
    layout: &super::Layout,
    draft: &mut Draft<'_, '_>,
    class: ClassId,
    allowed_components: usize,
) -> bool {
    let mark = draft.mark();
    let Some(object) = draft.create(class) else { return false };
    if !layout.put_in_container(draft, object) {
        return false;
    }
    (draft.scenario.subject, draft.context) = (object, class);
    draft.restore_multiplicities(&mark);
    layout.place_and_connect(draft, object.index(), allowed_components);
    components_in(draft) <= allowed_components
}
