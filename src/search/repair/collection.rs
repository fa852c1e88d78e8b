//! Demands on collections: their size, their members, and the operations that build them.

use rustc_hash::FxHashSet;

use super::{ClassTest, Demand, Repair};
use crate::model::{Decimal, Value};
use crate::ocl::{Builtin, CollectionPart, CompareOp, Expr, ExprKind, LoopOp, TypeOp};
use crate::search::size_limit::{MAX_OBJECTS, SizeLimit};

/// A collection grows by more elements than this only if no other way meets the demand.
const SMALL_GROWTH: usize = 8;

// How often each random choice is taken.
const DROP_LAST_ELEMENT_PERCENT: u32 = 50;
const EXISTING_ELEMENT_PERCENT: u32 = 60;
const NULL_BY_NO_ELEMENT_PERCENT: u32 = 70;
const CHANGE_PICKED_ELEMENT_PERCENT: u32 = 85;

/// An item of `after` that `before` did not have there.
pub(super) fn new_item(before: &Value, after: &Value) -> Option<Value> {
    let (before, after) = (before.items(), after.items());
    let changed = after.iter().zip(before).position(|(new, old)| new != old).unwrap_or(before.len().min(after.len()));
    let unseen = after[changed..].iter().find(|item| !before.contains(item));
    unseen.or_else(|| after.get(changed).filter(|_| after.len() >= before.len())).cloned()
}

impl<'s> Repair<'_, '_, 's> {
    /// Breaks a demand on a whole collection into demands on its members; `None` if it is no such demand.
    pub(super) fn whole_collection(&mut self, expr: &'s Expr, demand: &Demand, current: &Value) -> Option<bool> {
        if !expr.ty.is_collection() || !matches!(demand, Demand::Size(_) | Demand::Compare(_, Value::Collection(_))) {
            return None;
        }
        if current.is_undefined() && !self.satisfy(expr, &Demand::Defined) {
            return Some(false);
        }
        let current = self.value(expr);
        Some(match demand {
            Demand::Size(size) => self.resize(expr, *size),
            Demand::Compare(CompareOp::Eq, wanted) => {
                let extra =
                    current.items().iter().filter(|item| !wanted.items().contains(item)).cloned().map(Demand::Exclude);
                let missing = wanted.items().iter().cloned().map(Demand::Include);
                let mut done = true;
                for step in extra.chain(missing) {
                    self.refuel(4);
                    done &= self.satisfy(expr, &step);
                }
                // Including and excluding cannot fix the order or the repeats. Only a slot can be set as a whole.
                let is_slot = matches!(expr.kind, ExprKind::Property { .. } | ExprKind::Var(_));
                let now = self.value(expr);
                (is_slot && now != *wanted && self.by_kind(expr, demand, now)) || done
            }
            _ => self.either(expr, |this, way| match this.draft.pick(current.items()) {
                Some(item) if way == 0 => this.satisfy(expr, &Demand::Exclude(item)),
                _ => this.satisfy(expr, &Demand::Grow(ClassTest::default())),
            }),
        })
    }

    fn resize(&mut self, expr: &'s Expr, size: usize) -> bool {
        let mut current = self.value(expr);
        let (start, mut failures) = (current.items().len(), 0);
        if size > MAX_OBJECTS {
            self.draft.size_limit = Some(SizeLimit::Items);
        }
        if self.avoid_new_objects && size > start + SMALL_GROWTH {
            self.refused_growths += 1;
            return false;
        }
        while current.items().len() != size && failures < 3 && size <= self.draft.max_objects && !self.is_spent() {
            let items = current.items();
            let step = match items.len().checked_sub(size) {
                None => Demand::Grow(ClassTest::default()),
                Some(_) if self.draft.chance(DROP_LAST_ELEMENT_PERCENT) => {
                    Demand::Exclude(items[items.len() - 1].clone())
                }
                Some(_) => Demand::Exclude(items[self.draft.below(items.len())].clone()),
            };
            self.satisfy(expr, &step);
            let next = self.value(expr);
            if next.items().len().abs_diff(size) < items.len().abs_diff(size) {
                self.refuel(16);
                if size > start + SMALL_GROWTH {
                    self.last_step += super::STEPS_PER_OBJECT + 20 * items.len() as u64;
                    self.last_object += 2;
                }
            } else {
                failures += 1;
            }
            current = next;
        }
        current.items().len() != start
    }

    /// Adds an element, and gives it.
    pub(in crate::search) fn grow(&mut self, expr: &'s Expr, test: ClassTest) -> Option<Value> {
        let before = self.defined(expr);
        self.satisfy(expr, &Demand::Grow(test));
        new_item(&before, &self.value(expr))
    }

    pub(super) fn some_element(&mut self, expr: &'s Expr, test: ClassTest) -> Option<Value> {
        let current = self.defined(expr);
        let old = self.draft.pick(current.items());
        if old.is_some() && self.draft.chance(EXISTING_ELEMENT_PERCENT) { old } else { self.grow(expr, test).or(old) }
    }

    /// A value of the same type that is not taken.
    pub(super) fn unused_like(&mut self, value: &Value, taken: &FxHashSet<Value>) -> Option<Value> {
        let nth = |nth: usize| match value {
            Value::Int(start) => start.checked_add(nth as i64).map(Value::Int),
            Value::Real(start) => Some(Value::Real(start + &Decimal::from(nth as i64))),
            Value::Date(start) => start.checked_add(nth as i64 * crate::search::values::DAY).map(Value::Date),
            Value::String(start) => Some(Value::string(format!("{start}{nth}"))),
            Value::Enum(id, _) if nth <= self.draft.model[*id].literals.len() => Some(Value::Enum(*id, nth as u32 - 1)),
            _ => None,
        };
        (1..=taken.len() + 1).map_while(nth).find(|candidate| !taken.contains(candidate))
    }

    pub(super) fn is_element_pick(&self, expr: &Expr) -> bool {
        matches!(
            expr.kind,
            ExprKind::Builtin { op: Builtin::First | Builtin::Last | Builtin::At, .. }
                | ExprKind::Loop { op: LoopOp::Any, .. }
        )
    }

    /// `first`, `last`, `at` and `any`: the demand goes to the element that they give.
    pub(super) fn picked_element(&mut self, expr: &'s Expr, demand: &Demand, current: Value) -> bool {
        let source = expr.children()[0];
        if matches!(demand, Demand::Compare(CompareOp::Eq, Value::Null))
            && self.draft.chance(NULL_BY_NO_ELEMENT_PERCENT)
        {
            return self.make_undefined(expr);
        }
        (self.draft.chance(CHANGE_PICKED_ELEMENT_PERCENT) && self.satisfy(source, &demand.on_element(current.clone())))
            || self.either(expr, |this, way| {
                this.satisfy(
                    source,
                    &if way == 0 { Demand::Exclude(current.clone()) } else { Demand::Grow(ClassTest::default()) },
                )
            })
    }

    pub(super) fn collection(&mut self, expr: &'s Expr, demand: &Demand, current: &Value) -> bool {
        match &expr.kind {
            ExprKind::Loop { .. } => self.iterated_collection(expr, demand, current),
            ExprKind::AllInstances { class, at_pre } => self.in_state(*at_pre, |this| this.extent(*class, demand)),
            ExprKind::Collection { parts, .. } => self.literal(parts, demand),
            ExprKind::TypeOp { op, source, target } => {
                let test = ClassTest { class: target.as_class(), exact: *op == TypeOp::SelectByType, negated: false };
                match demand {
                    Demand::Grow(narrower) => {
                        let test = if narrower.class.is_some() && !narrower.negated { *narrower } else { test };
                        self.grow(source, test).is_some_and(|element| {
                            self.is_met(&Demand::Class(test), &element)
                                || element
                                    .as_object()
                                    .is_some_and(|object| self.reclassify(object, source.ty.element(), test))
                        })
                    }
                    _ => self.satisfy(source, demand),
                }
            }
            ExprKind::Builtin { op, args } => self.built_collection(expr, *op, args, demand, current),
            _ => false,
        }
    }

    fn extent(&mut self, class: crate::model::ClassId, demand: &Demand) -> bool {
        let model = self.draft.model;
        match demand {
            Demand::Grow(test) => self.draft.create_kind(class, &|class| test.passes(model, class)).is_some(),
            Demand::Exclude(Value::Object(object)) => self.draft.remove(*object),
            Demand::Include(Value::Object(object)) => {
                self.reclassify(*object, &crate::model::Type::Any, ClassTest::kind_of(class))
            }
            _ => false,
        }
    }

    fn literal(&mut self, parts: &'s [CollectionPart], demand: &Demand) -> bool {
        let first = self.draft.below(parts.len());
        let mut done = false;
        for part in parts[first..].iter().chain(&parts[..first]) {
            let value = self.value(part.last.as_ref().unwrap_or(&part.first));
            done |= match (&part.last, demand) {
                (Some(last), Demand::Grow(_)) => {
                    let start = self.value(&part.first);
                    let is_empty = value.compare(&start).is_some_and(|order| order.is_lt());
                    self.satisfy(
                        last,
                        &if is_empty {
                            Demand::Compare(CompareOp::Ge, start)
                        } else {
                            Demand::Compare(CompareOp::Gt, value)
                        },
                    )
                }
                (Some(last), Demand::Include(item)) => {
                    self.satisfy(&part.first, &Demand::Compare(CompareOp::Le, item.clone()))
                        && self.satisfy(last, &Demand::Compare(CompareOp::Ge, item.clone()))
                }
                (Some(last), Demand::Exclude(item)) => {
                    self.satisfy(last, &Demand::Compare(CompareOp::Lt, item.clone()))
                }
                (None, Demand::Exclude(item) | Demand::Element(item, _)) if value != *item => false,
                (None, Demand::Grow(_)) => self.vary(&part.first),
                (None, _) => self.satisfy(&part.first, &demand.for_single()),
                _ => false,
            };
            if done && !matches!(demand, Demand::Exclude(_)) {
                break;
            }
        }
        done
    }

    fn built_collection(
        &mut self,
        whole: &'s Expr,
        op: Builtin,
        args: &'s [Expr],
        demand: &Demand,
        current: &Value,
    ) -> bool {
        let (source, Some(other)) = (&args[0], args.last()) else { return false };
        let any = ClassTest::default();
        match (op, demand) {
            (Builtin::Contents, _) => self.contents(source, demand),
            (Builtin::Characters | Builtin::Tokenize, _) => self.vary(source),
            (Builtin::AsSet | Builtin::AsOrderedSet, Demand::Grow(test)) => {
                self.grow(source, *test).is_some_and(|element| {
                    let taken: FxHashSet<Value> = current.items().iter().cloned().collect();
                    let distinct =
                        self.unused_like(&element, &taken).map_or_else(|| Demand::is_not(element.clone()), Demand::is);
                    !taken.contains(&element) || self.satisfy(source, &distinct.on_element(element))
                })
            }
            (Builtin::Flatten, _) if source.ty.element().is_collection() => {
                self.some_element(source, any).is_some_and(|inner| self.satisfy(source, &demand.on_element(inner)))
            }
            (Builtin::Union | Builtin::IncludingAll | Builtin::AppendAll | Builtin::PrependAll, _) => {
                self.union_of(whole, [source, other], demand, demand)
            }
            (Builtin::Including | Builtin::Append | Builtin::Prepend | Builtin::InsertAt, Demand::Grow(_)) => {
                self.satisfy(source, demand)
            }
            (Builtin::Including | Builtin::Append | Builtin::Prepend | Builtin::InsertAt, _) => {
                self.union_of(whole, [source, other], demand, &demand.for_single())
            }
            (Builtin::Intersection, Demand::Grow(test)) => self.either(whole, |this, way| {
                let shared = this.some_element(&args[way], *test).filter(|item| !current.items().contains(item));
                shared
                    .or_else(|| this.grow(&args[way], *test))
                    .is_some_and(|item| this.satisfy(&args[1 - way], &Demand::Include(item)))
            }),
            (Builtin::Intersection, Demand::Include(_)) => self.satisfy(source, demand) && self.satisfy(other, demand),
            (Builtin::Intersection | Builtin::SymmetricDifference | Builtin::Product, _) => {
                self.either(whole, |this, way| {
                    let before = this.value(&args[way]);
                    !this.is_met(demand, &before) && this.satisfy(&args[way], demand)
                })
            }
            (Builtin::Difference | Builtin::ExcludingAll, Demand::Include(item)) => {
                self.satisfy(source, demand) && self.satisfy(other, &Demand::Exclude(item.clone()))
            }
            (Builtin::Difference | Builtin::ExcludingAll, Demand::Exclude(item)) => self.either(whole, |this, way| {
                if way == 0 {
                    this.satisfy(source, demand)
                } else {
                    this.satisfy(other, &Demand::Include(item.clone()))
                }
            }),
            _ => self.satisfy(source, demand),
        }
    }

    /// The result holds what either operand holds.
    fn union_of(&mut self, whole: &'s Expr, operands: [&'s Expr; 2], first: &Demand, second: &Demand) -> bool {
        let demands = [first, second];
        match first {
            Demand::Exclude(_) => self.satisfy(operands[0], first) & self.satisfy(operands[1], second),
            Demand::Element(item, _) => self.either(whole, |this, way| {
                this.value(operands[way]).items().contains(item) && this.satisfy(operands[way], demands[way])
            }),
            _ => {
                // A chain of unions nests to the left, so a fair coin would seldom reach its first operands.
                let links = std::iter::successors(Some(operands[0]), |link| match &link.kind {
                    ExprKind::Builtin { op: Builtin::Union, args } => args.first(),
                    _ => None,
                });
                let way = usize::from(self.draft.below(links.count() + 1) == 0);
                self.satisfy(operands[way], demands[way]) || self.satisfy(operands[1 - way], demands[1 - way])
            }
        }
    }
}
