//! What the evaluator remembers of an unchanging object model, so that no usual invariant takes quadratic time.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::collections::as_collection;
use super::loops::Loop;
use super::shortcuts::{KeyTest, Shortcut, find_shortcuts};
use super::truth::{Truth, valid};
use super::{Evaluator, Incidents};
use crate::model::{ClassId, Collection, FeatureId, ObjectId, State, Value};
use crate::ocl::{Builtin, Expr, ExprKind, Spec};

/// A smaller collection is quicker to scan than to index.
const WORTH_INDEXING: usize = 32;
/// A derived value is cached only if computing it took about this many steps or more.
const WORTH_KEEPING: u64 = 64;
/// The most items in all cached derived values together.
const MAX_KEPT_ITEMS: usize = 10_000_000;

#[derive(Clone)]
struct CachedValue {
    value: Value,
    incidents: Incidents,
}

/// The positions of a collection's items, by key.
#[derive(Default)]
struct Index {
    positions: FxHashMap<Value, SmallVec<[u32; 2]>>,
    incidents: Incidents,
}

/// The shortcuts of one expression, and what they hold.
struct Entry<'s> {
    expr: &'s Expr,
    is_constant: bool,
    depends_on_source_alone: bool,
    key_test: Option<KeyTest<'s>>,
    constant: Option<CachedValue>,
    /// The last large source. Holding it keeps its address from being used again.
    source: Option<Arc<Collection>>,
    for_source: Option<CachedValue>,
    index: Option<Index>,
}

impl Entry<'_> {
    /// Records the source, and says whether it is the same as the last one.
    fn meet(&mut self, source: &Arc<Collection>) -> bool {
        let is_known = self.source.as_ref().is_some_and(|known| Arc::ptr_eq(known, source));
        if !is_known {
            (self.source, self.for_source, self.index) = (Some(source.clone()), None, None);
        }
        is_known
    }
}

pub(super) struct Cache<'s> {
    pub extents: FxHashMap<ClassId, Value>,
    /// By expression id.
    entries: Vec<Option<Box<Entry<'s>>>>,
    derived: FxHashMap<(Option<ObjectId>, FeatureId), CachedValue>,
    kept_items: usize,
}

impl<'s> Cache<'s> {
    pub fn new(spec: &'s Spec) -> Self {
        let mut entries: Vec<Option<Box<Entry<'s>>>> = std::iter::repeat_with(|| None).take(spec.expr_count).collect();
        for body in &spec.bodies {
            find_shortcuts(&body.expr, &mut |expr, shortcut| {
                let entry = entries[expr.id.index()].get_or_insert_with(|| {
                    let (constant, source, for_source, index, key_test) = Default::default();
                    let (is_constant, depends_on_source_alone) = (false, false);
                    Box::new(Entry {
                        expr,
                        is_constant,
                        depends_on_source_alone,
                        key_test,
                        constant,
                        source,
                        for_source,
                        index,
                    })
                });
                match shortcut {
                    Shortcut::Constant => entry.is_constant = true,
                    Shortcut::BySource => entry.depends_on_source_alone = true,
                    Shortcut::ByKey(test) => entry.key_test = Some(test),
                    Shortcut::ByItem => {}
                }
            });
        }
        Self { extents: FxHashMap::default(), entries, derived: FxHashMap::default(), kept_items: 0 }
    }
}

impl<'s> Evaluator<'s> {
    #[inline]
    pub(super) fn cache(&mut self) -> Option<&mut Cache<'s>> {
        self.cache.as_deref_mut().filter(|_| self.is_instrumented && !self.is_watching)
    }

    /// The cache entry of an expression. One from outside the specification has none, even if its id is in range.
    fn entry(&mut self, expr: &Expr) -> Option<&mut Entry<'s>> {
        self.cache()?.entries.get_mut(expr.id.index())?.as_deref_mut().filter(|entry| std::ptr::eq(entry.expr, expr))
    }

    /// Runs `work`, and also returns the incidents of that run alone, unless a limit cut it short.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Option<Incidents>) {
        let outer = std::mem::take(&mut self.incidents);
        let result = work(self);
        let own = self.incidents;
        self.incidents.merge(outer);
        (result, (!self.is_cut_short()).then_some(own))
    }

    fn replay(&mut self, cached: CachedValue) -> Value {
        self.incidents.merge(cached.incidents);
        cached.value
    }

    pub(super) fn cached(&mut self, state: &State<'_>, expr: &Expr, frame: &mut [Value]) -> Value {
        match self.entry(expr).filter(|entry| entry.is_constant).map(|entry| entry.constant.clone()) {
            None => self.compute(state, expr, frame),
            Some(Some(cached)) => self.replay(cached),
            Some(None) => {
                let (value, incidents) = self.apart(|this| this.compute(state, expr, frame));
                if let Some(entry) = self.entry(expr) {
                    entry.constant = incidents.map(|incidents| CachedValue { value: value.clone(), incidents });
                }
                value
            }
        }
    }

    #[inline]
    pub(super) fn remembered_derivation(
        &mut self,
        key: (Option<ObjectId>, FeatureId),
        derive: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let Some(cache) = self.cache() else { return derive(self) };
        if let Some(cached) = cache.derived.get(&key).cloned() {
            return self.replay(cached);
        }
        let start = self.steps;
        let (value, incidents) = self.apart(derive);
        if self.steps - start >= WORTH_KEEPING
            && let (Some(incidents), Some(cache)) = (incidents, self.cache())
            && cache.kept_items < MAX_KEPT_ITEMS
        {
            cache.kept_items += value.items().len();
            cache.derived.insert(key, CachedValue { value: value.clone(), incidents });
        }
        value
    }

    pub(super) fn run_loop_with_shortcuts(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        source: &Expr,
        frame: &mut [Value],
    ) -> Option<Value> {
        let key_test = self.entry(it.expr).and_then(|entry| entry.key_test);
        // `all->excluding(self)` is a new collection each time, but `all` has an index.
        let (source, excluded) = match &source.kind {
            ExprKind::Builtin { op: Builtin::Excluding, args } if key_test.is_some() && it.vars.len() == 1 => {
                (self.value(state, &args[0], frame), Some(valid(self.value(state, &args[1], frame))?))
            }
            _ => (self.value(state, source, frame), None),
        };
        let source = as_collection(&source)?;
        let run = |this: &mut Self, frame: &mut [Value]| match key_test {
            Some(test) => this.loop_by_key(state, it, test, (source, excluded.as_ref()), frame),
            None => this.loop_over(state, it, source, frame),
        };
        let is_repeatable = source.items.len() >= WORTH_INDEXING && excluded.is_none();
        let Some(entry) = self.entry(it.expr).filter(|entry| is_repeatable && entry.depends_on_source_alone) else {
            return run(self, frame);
        };
        entry.meet(source);
        if let Some(cached) = entry.for_source.clone() {
            return Some(self.replay(cached));
        }
        let (value, incidents) = self.apart(|this| run(this, frame).unwrap_or(Value::Invalid));
        let entry = self.entry(it.expr)?;
        entry.meet(source);
        entry.for_source = incidents.map(|incidents| CachedValue { value: value.clone(), incidents });
        Some(value)
    }

    /// Runs the first variable only over the items whose key is the probe's, and any others over all.
    fn loop_by_key(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        test: KeyTest<'_>,
        (source, excluded): (&Arc<Collection>, Option<&Value>),
        frame: &mut [Value],
    ) -> Option<Value> {
        let (first, slower) = it.vars.split_at(1);
        let on_candidates = |this: &mut Self, frame: &mut [Value]| {
            let candidates = this.candidates(state, it, test, source, frame);
            let on_first = Loop { vars: first, ..*it };
            if candidates.is_none() && excluded.is_none() {
                return this.loop_over(state, &on_first, source, frame);
            }
            let mut items = candidates.unwrap_or_else(|| source.items.clone());
            items.retain(|item| Some(item) != excluded);
            this.loop_over(state, &on_first, &Collection { kind: source.kind, items }, frame)
        };
        if slower.is_empty() {
            return on_candidates(self, frame);
        }
        let mut inner =
            |this: &mut Self, frame: &mut [Value]| Truth::of(&on_candidates(this, frame).unwrap_or(Value::Invalid));
        Some(self.quantify(it, slower, &source.items, frame, &mut inner).into())
    }

    /// The items whose key equals the probe or is invalid, in their order; `None` if all must be looked at.
    fn candidates(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        test: KeyTest<'_>,
        source: &Arc<Collection>,
        frame: &mut [Value],
    ) -> Option<Vec<Value>> {
        self.build_index(it.expr, source, |this, item| {
            frame[it.vars[0].index()] = item.clone();
            this.value(state, test.key, frame)
        })?;
        let probe = valid(self.value(state, test.probe, frame))?;
        // Evaluating the probe may have run this loop recursively on another source, so the entry is checked again.
        let entry = self.entry(it.expr)?;
        entry.meet(source);
        let index = entry.index.as_ref()?;
        let found = [&probe, &Value::Invalid].into_iter().filter_map(|key| index.positions.get(key));
        let mut positions: SmallVec<[u32; 4]> = found.flatten().copied().collect();
        positions.sort_unstable();
        let incidents = index.incidents;
        self.incidents.merge(incidents);
        Some(positions.into_iter().map(|position| source.items[position as usize].clone()).collect())
    }

    /// Indexes a large source once it has come twice in a row, and says whether there is an index now.
    fn build_index(
        &mut self,
        expr: &Expr,
        source: &Arc<Collection>,
        mut key_of: impl FnMut(&mut Self, &Value) -> Value,
    ) -> Option<()> {
        let entry = self.entry(expr).filter(|_| source.items.len() >= WORTH_INDEXING)?;
        if !entry.meet(source) {
            return None;
        }
        if entry.index.is_some() {
            return Some(());
        }
        let mut index = Index::default();
        let (_, incidents) = self.apart(|this| {
            for (item, position) in source.items.iter().zip(0..) {
                this.spend(1)?;
                index.positions.entry(key_of(this, item)).or_default().push(position);
            }
            Some(())
        });
        index.incidents = incidents?;
        let entry = self.entry(expr)?;
        entry.meet(source);
        entry.index = Some(index);
        Some(())
    }

    #[inline]
    pub(super) fn count_by_index(&mut self, expr: &Expr, source: &Arc<Collection>, item: &Value) -> Option<usize> {
        self.build_index(expr, source, |_, item| item.clone())?;
        Some(self.entry(expr)?.index.as_ref()?.positions.get(item).map_or(0, SmallVec::len))
    }
}
