//! The operations on collections that take no loop body.

use std::hash::Hash;
use std::slice::from_ref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Evaluator;
use super::limits::{COLLECTION_SIZE, MAX_ITEMS};
use super::numbers::extreme;
use crate::model::{Collection, CollectionKind, Type, Value};
use crate::ocl::{Builtin, Expr};

/// Up to this many values, looking at each is quicker than hashing.
const FEW: usize = 12;

/// A set of values, or of references to values, that allocates nothing while it is small.
pub(super) struct Seen<T> {
    few: SmallVec<[T; FEW]>,
    many: FxHashSet<T>,
}

impl<T> Default for Seen<T> {
    fn default() -> Self {
        Self { few: SmallVec::new(), many: FxHashSet::default() }
    }
}

impl<T: Eq + Hash> Seen<T> {
    /// Whether the value is new.
    pub fn insert(&mut self, value: T) -> bool {
        if self.few.contains(&value) {
            return false;
        }
        if self.many.is_empty() && self.few.len() < FEW {
            self.few.push(value);
            return true;
        }
        self.many.extend(self.few.drain(..));
        self.many.insert(value)
    }
}

/// A membership test for `items`. `questions` is how often it will be called, which decides whether hashing pays.
fn membership(items: &[Value], questions: usize) -> impl Fn(&Value) -> bool {
    let hashed: Option<FxHashSet<&Value>> = (items.len().min(questions) > FEW).then(|| items.iter().collect());
    move |value| hashed.as_ref().map_or_else(|| items.contains(value), |hashed| hashed.contains(value))
}

/// Drops the repeats, if the kind has none.
pub(super) fn into_kind(kind: CollectionKind, mut items: Vec<Value>) -> Vec<Value> {
    if kind.is_unique() && items.len() > 1 {
        let mut seen = Seen::default();
        let is_first: SmallVec<[bool; 32]> = items.iter().map(|item| seen.insert(item)).collect();
        drop(seen);
        let mut is_first = is_first.into_iter();
        items.retain(|_| is_first.next() == Some(true));
    }
    items
}

#[inline]
pub(super) fn as_collection(value: &Value) -> Option<&Arc<Collection>> {
    match value {
        Value::Collection(collection) => Some(collection),
        _ => None,
    }
}

/// The kind of a collection type, unless it is the abstract one.
pub(super) fn kind_of(ty: &Type) -> Option<CollectionKind> {
    match ty {
        Type::Collection(kind, _) => Some(*kind).filter(|&kind| kind != CollectionKind::Collection),
        _ => None,
    }
}

/// Eclipse hashes a fraction by its spelling, so a set may take `0.5` and `0.50` for two numbers.
pub(super) fn is_fraction(value: &Value) -> bool {
    matches!(value, Value::Real(number) if number.normalized().scale() > 0)
}

/// Whether another engine could go through the items in another order.
pub(super) fn order_is_free(collection: &Collection) -> bool {
    !collection.kind.is_ordered() && collection.items.windows(2).any(|pair| pair[0] != pair[1])
}

fn without(items: &[Value], unwanted: &[Value]) -> Vec<Value> {
    let is_unwanted = membership(unwanted, items.len());
    items.iter().filter(|item| !is_unwanted(item)).cloned().collect()
}

/// Each item as often as it is in both.
fn common(left: &[Value], right: &[Value]) -> Vec<Value> {
    let mut unmatched: FxHashMap<&Value, usize> = FxHashMap::default();
    for item in right {
        *unmatched.entry(item).or_default() += 1;
    }
    let mut take =
        |item: &Value| unmatched.get_mut(item).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
    left.iter().filter(|item| take(item)).cloned().collect()
}

/// A position from 1 to `last`, as an index.
fn index(position: &Value, last: usize) -> Option<usize> {
    let Value::Int(position) = *position else { return None };
    usize::try_from(position).ok()?.checked_sub(1).filter(|&index| index < last)
}

impl Evaluator<'_> {
    /// Notes that the value depends on the order of this collection's items.
    pub(super) fn note_order(&mut self, collection: &Collection) {
        self.incidents.unordered |= order_is_free(collection);
    }

    #[inline(never)]
    pub(super) fn collection_op(
        &mut self,
        expr: &Expr,
        op: Builtin,
        source: &Arc<Collection>,
        args: &[&Value],
    ) -> Option<Value> {
        let items = &source.items[..];
        for arg in args {
            self.spend_on(arg)?;
        }
        match (op, args) {
            (Builtin::First, []) => self.item_at(source, Some(0)),
            (Builtin::Last, []) => self.item_at(source, items.len().checked_sub(1)),
            (Builtin::At, [position]) => self.item_at(source, index(position, items.len())),
            (Builtin::Includes, [item]) => Some(Value::Bool(self.occurrences(expr, source, item, 1)? > 0)),
            (Builtin::Excludes, [item]) => Some(Value::Bool(self.occurrences(expr, source, item, 1)? == 0)),
            (Builtin::Count, [item]) => Some(Value::Int(self.occurrences(expr, source, item, usize::MAX)? as i64)),
            _ => {
                self.spend(items.len())?;
                self.whole_collection_op(expr, op, source, args)
            }
        }
    }

    fn item_at(&mut self, source: &Collection, index: Option<usize>) -> Option<Value> {
        let item = source.items.get(index?)?;
        self.note_order(source);
        Some(item.clone())
    }

    /// How often the item occurs, counted at least up to `enough`.
    fn occurrences(&mut self, expr: &Expr, source: &Arc<Collection>, item: &Value, enough: usize) -> Option<usize> {
        let count = self.count_by_index(expr, source, item).or_else(|| {
            self.spend(source.items.len())?;
            Some(source.items.iter().filter(|&other| other == item).take(enough).count())
        })?;
        self.incidents.quirk |= count > 0 && source.kind != CollectionKind::Sequence && is_fraction(item);
        Some(count)
    }

    fn whole_collection_op(
        &mut self,
        expr: &Expr,
        op: Builtin,
        source: &Arc<Collection>,
        args: &[&Value],
    ) -> Option<Value> {
        let (kind, items) = (source.kind, &source.items[..]);
        match (op, args) {
            (Builtin::Sum, []) => {
                let zero = if expr.ty == Type::Real { Value::Real(0.into()) } else { Value::Int(0) };
                items.iter().try_fold(zero, |sum, item| self.number_op(Builtin::Add, &sum, Some(item)))
            }
            (Builtin::Greatest | Builtin::Least, []) => {
                self.incidents.quirk |= items.contains(&Value::Null);
                let mut defined = items.iter().filter(|item| !item.is_undefined());
                let first = defined.next()?.clone();
                defined.try_fold(first, |best, item| extreme(&best, item, op == Builtin::Greatest))
            }
            (Builtin::IndexOf, [item]) => {
                let index = items.iter().position(|other| other == *item)?;
                self.note_order(source);
                Some(Value::Int(index as i64 + 1))
            }
            (Builtin::AsSet, []) => self.as_kind(source, CollectionKind::Set),
            (Builtin::AsOrderedSet, []) => self.as_kind(source, CollectionKind::OrderedSet),
            (Builtin::AsBag, []) => self.as_kind(source, CollectionKind::Bag),
            (Builtin::AsSequence, []) => self.as_kind(source, CollectionKind::Sequence),
            (Builtin::Flatten, []) => {
                let mut flat = Vec::with_capacity(items.len());
                self.flatten_into(&mut flat, source, kind)?;
                self.new_collection(kind, into_kind(kind, flat))
            }
            (Builtin::Reverse, []) => self.new_collection(kind, items.iter().rev().cloned().collect()),
            (Builtin::Slice, [first, last]) => {
                let (first, last) = (index(first, items.len())?, index(last, items.len())?);
                self.note_order(source);
                self.new_collection(kind, items.get(first..=last).filter(|_| first <= last)?.to_vec())
            }
            (Builtin::Including, [item]) if kind.is_unique() && items.contains(item) => {
                Some(Value::Collection(source.clone()))
            }
            (Builtin::Including | Builtin::Append, [item]) => self.insert(source, items.len(), from_ref(item)),
            (Builtin::Prepend, [item]) => self.insert(source, 0, from_ref(item)),
            (Builtin::InsertAt, [position, item]) => {
                let is_moved = kind.is_unique() && items.contains(item);
                self.insert(source, index(position, items.len() + usize::from(!is_moved))?, from_ref(item))
            }
            (Builtin::Excluding, [item]) => self.new_collection(kind, without(items, from_ref(item))),
            (_, [Value::Collection(other)]) => self.on_two_collections(expr, op, source, other),
            _ => None,
        }
    }

    fn on_two_collections(
        &mut self,
        expr: &Expr,
        op: Builtin,
        source: &Arc<Collection>,
        other: &Arc<Collection>,
    ) -> Option<Value> {
        let (kind, items) = (source.kind, &source.items[..]);
        match op {
            Builtin::IncludesAll => Some(Value::Bool(other.items.iter().all(membership(items, other.items.len())))),
            Builtin::ExcludesAll => Some(Value::Bool(!other.items.iter().any(membership(items, other.items.len())))),
            Builtin::Union => self.union(expr, source, other),
            Builtin::Intersection => {
                let plain = CollectionKind::of(false, kind.is_unique() || other.kind.is_unique());
                let declared = kind_of(&expr.ty).filter(|&declared| declared == kind && kind.is_ordered());
                self.new_collection(declared.unwrap_or(plain), common(items, &other.items))
            }
            Builtin::Difference | Builtin::ExcludingAll => self.new_collection(kind, without(items, &other.items)),
            Builtin::SymmetricDifference => {
                let either = [without(items, &other.items), without(&other.items, items)].concat();
                self.incidents.unordered |= kind.is_ordered() && either.len() > 1;
                self.new_collection(kind, into_kind(kind, either))
            }
            Builtin::Product => self.product(items, &other.items),
            Builtin::IncludingAll | Builtin::AppendAll | Builtin::PrependAll => {
                if kind.is_ordered() {
                    self.note_order(other);
                }
                match op {
                    Builtin::IncludingAll => self.new_collection(kind, into_kind(kind, [items, &other.items].concat())),
                    Builtin::AppendAll => self.insert(source, items.len(), &other.items),
                    _ => self.insert(source, 0, &other.items),
                }
            }
            _ => None,
        }
    }

    fn as_kind(&mut self, source: &Arc<Collection>, kind: CollectionKind) -> Option<Value> {
        if source.kind == kind {
            return Some(Value::Collection(source.clone()));
        }
        if kind.is_ordered() {
            self.note_order(source);
        }
        let items = source.items.clone();
        self.new_collection(kind, if source.kind.is_unique() { items } else { into_kind(kind, items) })
    }

    /// An item that an OrderedSet already has moves to the new place.
    fn insert(&mut self, source: &Collection, index: usize, added: &[Value]) -> Option<Value> {
        let added = into_kind(source.kind, added.to_vec());
        let mut items = without(&source.items, if source.kind.is_unique() { &added } else { &[] });
        let index = index.min(items.len());
        items.splice(index..index, added);
        self.new_collection(source.kind, items)
    }

    /// Eclipse's union has no order. OCL keeps that of two Sequences, and so does a dialect whose static type has one.
    fn union(&mut self, expr: &Expr, left: &Arc<Collection>, right: &Arc<Collection>) -> Option<Value> {
        let kind = match (left.kind, right.kind, kind_of(&expr.ty)) {
            (_, _, Some(declared)) if declared.is_ordered() => declared,
            (CollectionKind::Sequence, CollectionKind::Sequence, _) => CollectionKind::Sequence,
            _ => CollectionKind::of(false, left.kind.is_unique() && right.kind.is_unique()),
        };
        if kind.is_ordered() {
            self.incidents.quirk = true;
            self.note_order(left);
            self.note_order(right);
        }
        // Most parts of a derived union are empty, so it pays to return the other operand without copying it.
        if let Some([whole, _]) =
            [[left, right], [right, left]].into_iter().find(|[a, b]| a.kind == kind && b.items.is_empty())
        {
            return Some(Value::Collection(whole.clone()));
        }
        self.new_collection(kind, into_kind(kind, [&left.items[..], &right.items].concat()))
    }

    fn product(&mut self, left: &[Value], right: &[Value]) -> Option<Value> {
        const STEPS_PER_PAIR: usize = 8;
        let [left, right] = [left, right].map(|items| into_kind(CollectionKind::Set, items.to_vec()));
        let count = left.len().saturating_mul(right.len());
        self.require(count <= MAX_ITEMS, COLLECTION_SIZE)?;
        self.spend(count * STEPS_PER_PAIR)?;
        let names: [Arc<str>; 2] = ["first".into(), "second".into()];
        let pair = |first: &Value, second: &Value| {
            Value::Tuple(Arc::new(names.iter().cloned().zip([first.clone(), second.clone()]).collect()))
        };
        let pairs = left.iter().flat_map(|first| right.iter().map(move |second| pair(first, second)));
        self.new_collection(CollectionKind::Set, pairs.collect())
    }

    pub(super) fn flatten_into(
        &mut self,
        flat: &mut Vec<Value>,
        nested: &Collection,
        kind: CollectionKind,
    ) -> Option<()> {
        self.require(flat.len() + nested.items.len() <= MAX_ITEMS, COLLECTION_SIZE)?;
        self.spend(nested.items.len())?;
        if kind.is_ordered() {
            self.note_order(nested);
        }
        for item in &nested.items {
            match item {
                Value::Collection(inner) => self.flatten_into(flat, inner, kind)?,
                single => flat.push(single.clone()),
            }
        }
        Some(())
    }
}
