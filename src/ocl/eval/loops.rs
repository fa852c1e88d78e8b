//! The iterators, and `iterate`.

use std::cmp::Ordering;

use super::Evaluator;
use super::collections::{Seen, as_collection, into_kind, is_fraction, kind_of, order_is_free};
use super::limits::{COLLECTION_SIZE, MAX_ITEMS};
use super::truth::{Truth, valid};
use crate::model::{Collection, CollectionKind, State, Value};
use crate::ocl::{Expr, LoopOp, VarId};

pub(super) struct Loop<'e> {
    pub expr: &'e Expr,
    pub op: LoopOp,
    pub vars: &'e [VarId],
    pub body: &'e Expr,
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn run_loop(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        source: &Expr,
        frame: &mut [Value],
    ) -> Option<Value> {
        if self.cache().is_some() {
            return self.run_loop_with_shortcuts(state, it, source, frame);
        }
        let source = self.operand(state, source, frame);
        self.loop_over(state, it, as_collection(&source)?, frame)
    }

    pub(super) fn loop_over(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        source: &Collection,
        frame: &mut [Value],
    ) -> Option<Value> {
        match it.op {
            LoopOp::ForAll | LoopOp::Exists => {
                let truth = self
                    .quantify(it, it.vars, &source.items, frame, &mut |this, frame| this.truth(state, it.body, frame));
                Some(truth.into())
            }
            LoopOp::One => self.one(state, it, source, frame),
            LoopOp::Any => self.any(state, it, source, frame),
            LoopOp::Select | LoopOp::Reject => self.filter(state, it, source, frame),
            LoopOp::IsUnique => self.is_unique(state, it, source, frame),
            LoopOp::Collect | LoopOp::CollectNested => self.collect(state, it, source, frame),
            LoopOp::SortedBy => self.sorted_by(state, it, source, frame),
            LoopOp::Closure => self.closure(state, it, source, frame),
        }
    }

    /// Joins `inner` over every binding of `vars`. As in Eclipse, the first variable changes fastest.
    pub(super) fn quantify(
        &mut self,
        it: &Loop<'_>,
        vars: &[VarId],
        items: &[Value],
        frame: &mut [Value],
        inner: &mut impl FnMut(&mut Self, &mut [Value]) -> Truth,
    ) -> Truth {
        let Some((var, faster)) = vars.split_last() else { return inner(self, frame) };
        let as_for_all = |truth: Truth| if it.op == LoopOp::ForAll { truth } else { truth.not() };
        let mut all = Truth::True;
        for item in items {
            if self.spend(1).is_none() {
                return Truth::Invalid;
            }
            frame[var.index()] = item.clone();
            let truth =
                if faster.is_empty() { inner(self, frame) } else { self.quantify(it, faster, items, frame, inner) };
            all = all.and(as_for_all(truth));
            if all == Truth::False {
                break;
            }
        }
        as_for_all(all)
    }

    #[inline]
    fn test(&mut self, state: &State<'_>, it: &Loop<'_>, item: &Value, frame: &mut [Value]) -> Option<bool> {
        self.spend(1)?;
        frame[it.vars[0].index()] = item.clone();
        self.truth(state, it.body, frame).as_bool()
    }

    #[inline]
    fn map(&mut self, state: &State<'_>, it: &Loop<'_>, item: &Value, frame: &mut [Value]) -> Option<Value> {
        self.spend(1)?;
        frame[it.vars[0].index()] = item.clone();
        valid(self.value(state, it.body, frame))
    }

    /// Runs `could_differ`, which checks whether the items after the deciding one could have changed a loop's value:
    /// Eclipse skips those items. The hits, incidents and limits of this check are discarded.
    fn look_ahead(&mut self, could_differ: impl FnOnce(&mut Self) -> bool) -> bool {
        let (incidents, last_step, hits) = (self.incidents, self.last_step, self.hits.len());
        let differs = could_differ(self) || self.is_cut_short();
        (self.incidents, self.last_step) = (incidents, last_step);
        self.hits.truncate(hits);
        differs
    }

    fn note_early_exit(&mut self, source: &Collection, hid_invalid: bool, order_matters: bool) {
        self.incidents.quirk |= hid_invalid;
        self.incidents.unordered |= (hid_invalid || order_matters) && !source.kind.is_ordered();
    }

    fn any(&mut self, state: &State<'_>, it: &Loop<'_>, source: &Collection, frame: &mut [Value]) -> Option<Value> {
        let mut rest = source.items.iter();
        let found = loop {
            let item = rest.next()?;
            match self.test(state, it, item, frame) {
                Some(false) => {}
                verdict => break verdict.map(|_| item),
            }
        };
        let mut has_rival = false;
        let has_undefined = self.look_ahead(|this| {
            rest.fold(false, |has_undefined, item| {
                let verdict = this.test(state, it, item, frame);
                has_rival |= verdict == Some(true) && found != Some(item);
                has_undefined || verdict.is_none()
            })
        });
        self.note_early_exit(source, has_undefined && found.is_some(), has_rival);
        found.cloned()
    }

    fn one(&mut self, state: &State<'_>, it: &Loop<'_>, source: &Collection, frame: &mut [Value]) -> Option<Value> {
        let mut rest = source.items.iter();
        let mut matches = 0;
        while let Some(item) = rest.next() {
            let Some(holds) = self.test(state, it, item, frame) else {
                let could_be_false = self.look_ahead(|this| {
                    matches + rest.filter(|item| this.test(state, it, item, frame) == Some(true)).count() > 1
                });
                self.note_early_exit(source, false, could_be_false);
                return None;
            };
            matches += usize::from(holds);
            if matches > 1 {
                let hid_invalid = self.look_ahead(|this| rest.any(|item| this.test(state, it, item, frame).is_none()));
                self.note_early_exit(source, hid_invalid, false);
                break;
            }
        }
        Some(Value::Bool(matches == 1))
    }

    fn is_unique(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        source: &Collection,
        frame: &mut [Value],
    ) -> Option<Value> {
        let mut keys = Seen::default();
        let mut rest = source.items.iter();
        while let Some(item) = rest.next() {
            let Some(key) = self.map(state, it, item, frame) else {
                let could_be_false = self.look_ahead(|this| {
                    rest.filter_map(|item| this.map(state, it, item, frame)).any(|key| !keys.insert(key))
                });
                self.note_early_exit(source, false, could_be_false);
                return None;
            };
            self.spend_on(&key)?;
            let is_fraction = is_fraction(&key);
            if !keys.insert(key) {
                self.incidents.quirk |= is_fraction;
                let hid_invalid = self.look_ahead(|this| rest.any(|item| this.map(state, it, item, frame).is_none()));
                self.note_early_exit(source, hid_invalid, false);
                return Some(Value::Bool(false));
            }
        }
        Some(Value::Bool(true))
    }

    /// Eclipse gives a loop's result the kind of its static type, whatever the source turned out to be,
    /// and takes the abstract `Collection` for a Bag.
    fn result_kind(&mut self, it: &Loop<'_>, source: &Collection, otherwise: CollectionKind) -> CollectionKind {
        let is_abstract = it.expr.ty.is_collection() && it.op != LoopOp::Closure;
        let kind = kind_of(&it.expr.ty).unwrap_or(if is_abstract { CollectionKind::Bag } else { otherwise });
        if kind.is_ordered() {
            self.note_order(source);
        }
        kind
    }

    fn filter(&mut self, state: &State<'_>, it: &Loop<'_>, source: &Collection, frame: &mut [Value]) -> Option<Value> {
        let mut kept = Vec::new();
        for item in &source.items {
            if self.test(state, it, item, frame)? == (it.op == LoopOp::Select) {
                kept.push(item.clone());
            }
        }
        let kind = self.result_kind(it, source, source.kind);
        Some(Value::collection(kind, if source.kind.is_unique() { kept } else { into_kind(kind, kept) }))
    }

    fn collect(&mut self, state: &State<'_>, it: &Loop<'_>, source: &Collection, frame: &mut [Value]) -> Option<Value> {
        let kind = self.result_kind(it, source, CollectionKind::of(source.kind.is_ordered(), false));
        let mut items = Vec::with_capacity(source.items.len());
        for item in &source.items {
            match self.map(state, it, item, frame)? {
                Value::Collection(inner) if it.op == LoopOp::Collect => {
                    let start = items.len();
                    self.flatten_into(&mut items, &inner, kind)?;
                    if items[start..].contains(&Value::Null) {
                        // Eclipse keeps a null that the body gives, but not one inside a collection.
                        self.incidents.quirk = true;
                        let defined: Vec<_> = items.drain(start..).filter(|item| !item.is_undefined()).collect();
                        items.extend(defined);
                    }
                }
                value => items.push(value),
            }
        }
        self.new_collection(kind, into_kind(kind, items))
    }

    fn sorted_by(
        &mut self,
        state: &State<'_>,
        it: &Loop<'_>,
        source: &Collection,
        frame: &mut [Value],
    ) -> Option<Value> {
        let order = |left: &Value, right: &Value| match (left, right) {
            (Value::Bool(left), Value::Bool(right)) => Some(left.cmp(right)),
            _ => left.compare(right),
        };
        let mut keyed: Vec<(Value, &Value)> = Vec::with_capacity(source.items.len());
        for item in &source.items {
            let key = self.map(state, it, item, frame)?;
            order(&key, keyed.first().map_or(&key, |(first, _)| first))?;
            self.spend_on(&key)?;
            keyed.push((key, item));
        }
        self.spend(keyed.len() * keyed.len().checked_ilog2().unwrap_or(0) as usize)?;
        keyed.sort_by(|(left, _), (right, _)| order(left, right).unwrap_or(Ordering::Equal));
        // Eclipse breaks ties by hash code, even in a Sequence.
        self.incidents.unordered |= keyed.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
        let kind = kind_of(&it.expr.ty).unwrap_or(CollectionKind::of(true, source.kind.is_unique()));
        let items = keyed.into_iter().map(|(_, item)| item.clone()).collect();
        Some(Value::collection(kind, if source.kind.is_unique() { items } else { into_kind(kind, items) }))
    }

    /// Depth first, and with the source's own items.
    fn closure(&mut self, state: &State<'_>, it: &Loop<'_>, source: &Collection, frame: &mut [Value]) -> Option<Value> {
        let kind = self.result_kind(it, source, CollectionKind::of(source.kind.is_ordered(), true));
        let mut seen = Seen::default();
        let mut reached = Vec::new();
        let (mut has_free_order, mut has_met_null) = (order_is_free(source), false);
        let mut levels = vec![(Value::collection(source.kind, source.items.clone()), 0)];
        while let Some((level, position)) = levels.last_mut() {
            self.spend(1)?;
            let Some(item) = level.items().get(*position) else {
                levels.pop();
                continue;
            };
            *position += 1;
            self.spend_on(item)?;
            if !seen.insert(item.clone()) {
                continue;
            }
            reached.push(item.clone());
            self.require(reached.len() <= MAX_ITEMS, COLLECTION_SIZE)?;
            let next = self.map(state, it, item, frame)?;
            if matches!(next, Value::Null) {
                // Eclipse ends a whole level at a null, and so drops the items after this one.
                self.incidents.quirk |= *position < level.items().len();
                has_met_null = true;
                levels.pop();
            } else {
                has_free_order |= as_collection(&next).is_some_and(|children| order_is_free(children));
                levels.push((next, 0));
            }
        }
        self.incidents.unordered |= has_free_order && (has_met_null || kind.is_ordered());
        self.new_collection(kind, reached)
    }

    #[inline(never)]
    pub(super) fn iterate(
        &mut self,
        state: &State<'_>,
        source: &Expr,
        vars: &[VarId],
        (accumulator, init): (VarId, &Expr),
        body: &Expr,
        frame: &mut [Value],
    ) -> Option<Value> {
        let source = self.operand(state, source, frame);
        let source = as_collection(&source)?;
        self.note_order(source);
        let mut value = valid(self.value(state, init, frame))?;
        let count = source.items.len();
        let rounds = count.saturating_pow(vars.len() as u32);
        for round in 0..rounds {
            self.spend(1)?;
            let mut digits = round;
            for var in vars {
                frame[var.index()] = source.items[digits % count].clone();
                digits /= count;
            }
            frame[accumulator.index()] = value;
            value = self.value(state, body, frame);
            if matches!(value, Value::Invalid) {
                self.incidents.quirk |= round + 1 < rounds;
                return None;
            }
        }
        Some(value)
    }
}
