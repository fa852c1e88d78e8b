//! Repairs through iterators.

use rustc_hash::FxHashSet;

use super::{ClassTest, Demand, Repair};
use crate::model::Value;
use crate::ocl::{Expr, ExprKind, LoopOp, VarId};
use crate::search::scope::for_each_binding;

// How often each random choice is taken.
const ALLOW_DROPPING_PERCENT: u32 = 25;
const DISTINCT_BINDING_PERCENT: u32 = 85;
const CONVERT_ELEMENT_PERCENT: u32 = 45;
const DROP_DUPLICATES_PERCENT: u32 = 15;
const CLOSURE_AT_SOURCE_PERCENT: u32 = 25;
const COLLECT_FROM_EXISTING_PERCENT: u32 = 65;
const DROP_FROM_FOLD_PERCENT: u32 = 20;
const DROP_FAILING_PERCENT: u32 = 60;
const DROP_EXTRA_MATCH_PERCENT: u32 = 30;
const DROP_SELECTED_PERCENT: u32 = 35;
const DROP_FLATTENED_PERCENT: u32 = 25;
const DROP_COLLECTED_PERCENT: u32 = 50;

/// The parts of an iterator expression.
#[derive(Clone, Copy)]
struct Iteration<'s> {
    op: LoopOp,
    source: &'s Expr,
    vars: &'s [VarId],
    body: &'s Expr,
}

fn parts(expr: &Expr) -> Option<Iteration<'_>> {
    let ExprKind::Loop { op, source, vars, body, .. } = &expr.kind else { return None };
    Some(Iteration { op: *op, source, vars, body })
}

impl<'s> Repair<'_, '_, 's> {
    pub(super) fn quantifier(&mut self, expr: &'s Expr, wanted: bool) -> bool {
        let Some(iteration) = parts(expr) else { return false };
        self.satisfy(iteration.source, &Demand::Defined);
        match (iteration.op, wanted) {
            (LoopOp::ForAll, true) | (LoopOp::Exists, false) => self.for_every(expr, wanted),
            (LoopOp::ForAll | LoopOp::Exists, _) => self.for_some(expr, &Demand::truth(wanted)),
            (LoopOp::One, true) => self.exactly_one(expr, iteration),
            (LoopOp::One, false) => self.either(expr, |this, way| {
                if way == 0 {
                    this.for_every(expr, false)
                } else {
                    this.select_another(iteration, true, ClassTest::default())
                }
            }),
            (LoopOp::IsUnique, true) => self.make_distinct(iteration),
            (LoopOp::IsUnique, false) => self.make_repeat(iteration),
            _ => false,
        }
    }

    fn body_on(&mut self, iteration: Iteration<'s>, element: &Value) -> Value {
        self.bind(iteration.vars[0], element.clone());
        self.value(iteration.body)
    }

    fn satisfy_on(&mut self, iteration: Iteration<'s>, element: &Value, demand: &Demand) -> bool {
        self.bind(iteration.vars[0], element.clone());
        self.satisfy(iteration.body, demand)
    }

    /// Either repairs the body for the bound element or takes the element out of the source.
    fn repair_or_drop(
        &mut self,
        iteration: Iteration<'s>,
        element: &Value,
        demand: &Demand,
        drop_percent: u32,
    ) -> bool {
        self.refuel(12);
        let exclude = Demand::Exclude(element.clone());
        (self.draft.chance(drop_percent) && self.satisfy(iteration.source, &exclude))
            || self.satisfy(iteration.body, demand)
            || self.satisfy(iteration.source, &exclude)
    }

    /// Gives the body the wanted value on every element.
    pub(in crate::search) fn for_every(&mut self, expr: &'s Expr, wanted: bool) -> bool {
        let Some(iteration) = parts(expr) else { return false };
        let source = self.value(iteration.source);
        let items = source.items();
        let drop_percent = if self.draft.chance(ALLOW_DROPPING_PERCENT) { DROP_FAILING_PERCENT } else { 0 };
        let mut done = true;
        for_each_binding(items, iteration.vars.len(), |positions| {
            for (var, &at) in iteration.vars.iter().zip(positions) {
                self.bind(*var, items[at].clone());
            }
            if self.value(iteration.body).as_bool() != Some(wanted) {
                let failing = &items[positions[self.draft.below(positions.len())]];
                done &= self.repair_or_drop(iteration, failing, &Demand::truth(wanted), drop_percent);
            }
            !self.is_spent()
        });
        done
    }

    /// Makes the body meet the demand on some element, old or new.
    pub(super) fn for_some(&mut self, expr: &'s Expr, demand: &Demand) -> bool {
        let Some(iteration) = parts(expr) else { return false };
        (0..2).any(|_| self.bind_some(iteration.source, iteration.vars) && self.satisfy(iteration.body, demand))
    }

    /// Binds the variables to elements of the source, mostly to different ones.
    pub(in crate::search) fn bind_some(&mut self, source: &'s Expr, vars: &[VarId]) -> bool {
        let mut taken: Vec<Value> = Vec::new();
        for _ in vars {
            let mut element = self.some_element(source, ClassTest::default());
            if element.as_ref().is_some_and(|element| taken.contains(element))
                && self.draft.chance(DISTINCT_BINDING_PERCENT)
            {
                let others: Vec<Value> =
                    self.value(source).items().iter().filter(|item| !taken.contains(item)).cloned().collect();
                element = self.draft.pick(&others).or_else(|| self.grow(source, ClassTest::default())).or(element);
            }
            let Some(element) = element else { return false };
            taken.push(element);
        }
        for (var, element) in vars.iter().zip(taken) {
            self.bind(*var, element);
        }
        true
    }

    fn exactly_one(&mut self, expr: &'s Expr, iteration: Iteration<'s>) -> bool {
        let mut kept = self.matching(iteration, true);
        if kept.is_empty() && self.for_some(expr, &Demand::truth(true)) {
            kept = self.matching(iteration, true);
        }
        let Some(keeper) = self.draft.pick(&kept) else { return false };
        let source = self.value(iteration.source);
        let keeper_position = source.items().iter().position(|item| *item == keeper);
        let mut done = true;
        for (position, element) in source.items().iter().enumerate() {
            if Some(position) != keeper_position && self.body_on(iteration, element) != Value::Bool(false) {
                done &= self.repair_or_drop(iteration, element, &Demand::truth(false), DROP_EXTRA_MATCH_PERCENT);
            }
        }
        done
    }

    fn matching(&mut self, iteration: Iteration<'s>, wanted: bool) -> Vec<Value> {
        let source = self.value(iteration.source);
        source
            .items()
            .iter()
            .filter(|element| self.body_on(iteration, element).as_bool() == Some(wanted))
            .cloned()
            .collect()
    }

    /// Makes the predicate give `wanted` on one more element.
    fn select_another(&mut self, iteration: Iteration<'s>, wanted: bool, test: ClassTest) -> bool {
        let others = self.matching(iteration, !wanted);
        let demand = Demand::truth(wanted);
        if let Some(element) = self.draft.pick(&others)
            && self.draft.chance(CONVERT_ELEMENT_PERCENT)
            && self.satisfy_on(iteration, &element, &demand)
        {
            return true;
        }
        self.grow(iteration.source, test).is_some_and(|element| self.satisfy_on(iteration, &element, &demand))
            || self.draft.pick(&others).is_some_and(|element| self.satisfy_on(iteration, &element, &demand))
    }

    fn make_distinct(&mut self, iteration: Iteration<'s>) -> bool {
        let source = self.value(iteration.source);
        let values: Vec<Value> = source.items().iter().map(|element| self.body_on(iteration, element)).collect();
        let mut taken: FxHashSet<Value> = values.iter().cloned().collect();
        let mut seen = FxHashSet::default();
        let drop_percent = if self.draft.chance(DROP_DUPLICATES_PERCENT) { 100 } else { 0 };
        let mut done = true;
        for (element, value) in source.items().iter().zip(values) {
            if !matches!(value, Value::Invalid) && seen.insert(value.clone()) {
                continue;
            }
            self.bind(iteration.vars[0], element.clone());
            let demand = match self.unused_like(&value, &taken) {
                _ if matches!(value, Value::Invalid) => Demand::Defined,
                Some(unused) => Demand::is(unused),
                None => Demand::is_not(value),
            };
            done &= self.repair_or_drop(iteration, element, &demand, drop_percent);
            taken.insert(self.value(iteration.body));
        }
        done
    }

    fn make_repeat(&mut self, iteration: Iteration<'s>) -> bool {
        if self.value(iteration.source).items().len() < 2 {
            self.satisfy(iteration.source, &Demand::Size(2));
        }
        let source = self.value(iteration.source);
        let (items, first) = (source.items(), self.draft.below(source.items().len()));
        if items.len() < 2 {
            return false;
        }
        let second = (first + 1 + self.draft.below(items.len() - 1)) % items.len();
        self.satisfy_on(iteration, &items[first], &Demand::Defined);
        let value = self.body_on(iteration, &items[first]);
        self.satisfy_on(iteration, &items[second], &Demand::is(value))
    }

    /// A demand on the collection that an iterator gives.
    pub(super) fn iterated_collection(&mut self, expr: &'s Expr, demand: &Demand, current: &Value) -> bool {
        let Some(iteration) = parts(expr) else { return false };
        match iteration.op {
            LoopOp::Select | LoopOp::Reject => self.selection(iteration, demand),
            LoopOp::Collect | LoopOp::CollectNested => {
                let source = self.value(iteration.source);
                self.collected(iteration, source.items(), demand)
            }
            LoopOp::Closure => {
                let source = self.value(iteration.source);
                let reached: Vec<Value> = source.items().iter().chain(current.items()).cloned().collect();
                let at_source = matches!(demand, Demand::Exclude(_))
                    || reached.is_empty()
                    || self.draft.chance(CLOSURE_AT_SOURCE_PERCENT);
                let by_source = at_source && self.satisfy(iteration.source, demand);
                match demand {
                    Demand::Exclude(_) => self.collected(iteration, &reached, demand) | by_source,
                    _ => by_source || self.collected(iteration, &reached, demand),
                }
            }
            _ => self.satisfy(iteration.source, demand),
        }
    }

    fn selection(&mut self, iteration: Iteration<'s>, demand: &Demand) -> bool {
        let keeps = iteration.op == LoopOp::Select;
        match demand {
            Demand::Grow(test) => self.select_another(iteration, keeps, *test),
            Demand::Include(element) => {
                self.satisfy(iteration.source, demand) && self.satisfy_on(iteration, element, &Demand::truth(keeps))
            }
            Demand::Exclude(element) => {
                self.bind(iteration.vars[0], element.clone());
                self.repair_or_drop(iteration, element, &Demand::truth(!keeps), DROP_SELECTED_PERCENT)
            }
            _ => self.satisfy(iteration.source, demand),
        }
    }

    /// The result holds what the body gives on each of the `elements`.
    fn collected(&mut self, iteration: Iteration<'s>, elements: &[Value], demand: &Demand) -> bool {
        let flattens = iteration.body.ty.is_collection() && iteration.op != LoopOp::CollectNested;
        let inner = if flattens { demand.clone() } else { demand.for_single() };
        match demand {
            Demand::Exclude(item) | Demand::Element(item, _) => {
                let gives = |value: Value| value == *item || (flattens && value.items().contains(item));
                let givers: Vec<&Value> =
                    elements.iter().filter(|element| gives(self.body_on(iteration, element))).collect();
                if matches!(demand, Demand::Element(..)) {
                    return self.draft.pick(&givers).is_some_and(|element| self.satisfy_on(iteration, element, &inner));
                }
                let drop_percent = if flattens { DROP_FLATTENED_PERCENT } else { DROP_COLLECTED_PERCENT };
                let mut done = false;
                for element in givers {
                    self.bind(iteration.vars[0], element.clone());
                    let is_cut = iteration.op == LoopOp::Closure
                        && !flattens
                        && self.satisfy(iteration.body, &Demand::is(Value::Null));
                    done |= is_cut || self.repair_or_drop(iteration, element, &inner, drop_percent);
                }
                done
            }
            _ => {
                let mut open: Vec<&Value> = elements.iter().collect();
                if matches!(demand, Demand::Grow(_)) && !flattens {
                    open.retain(|element| {
                        iteration.op == LoopOp::Closure && self.body_on(iteration, element).is_undefined()
                    });
                }
                if let Some(element) = self.draft.pick(&open)
                    && (iteration.op == LoopOp::Closure || self.draft.chance(COLLECT_FROM_EXISTING_PERCENT))
                    && self.satisfy_on(iteration, element, &inner)
                {
                    return true;
                }
                if let Some(element) = self.grow(iteration.source, ClassTest::default()) {
                    let is_filled = matches!(demand, Demand::Grow(ClassTest { class: None, .. }))
                        && !self.body_on(iteration, &element).items().is_empty();
                    if is_filled || self.satisfy_on(iteration, &element, &inner) {
                        return true;
                    }
                }
                self.draft.pick(&open).is_some_and(|element| self.satisfy_on(iteration, element, &inner))
            }
        }
    }

    /// `iterate`: folds all elements but one, and repairs the last step, on that one.
    pub(super) fn fold(&mut self, expr: &'s Expr, demand: &Demand) -> bool {
        let ExprKind::Iterate { source, vars, accumulator, init, body } = &expr.kind else { return false };
        let current = self.value(source);
        if let Some(to_remove) = self.draft.pick(current.items())
            && self.draft.chance(DROP_FROM_FOLD_PERCENT)
        {
            return self.satisfy(source, &Demand::Exclude(to_remove));
        }
        let Some(last) = self.some_element(source, ClassTest::default()) else { return self.satisfy(init, demand) };
        let mut folded = self.value(init);
        for element in self.value(source).items().iter().filter(|element| **element != last).chain([&last]) {
            for var in vars {
                self.bind(*var, element.clone());
            }
            self.bind(*accumulator, folded.clone());
            folded = self.value(body);
        }
        self.satisfy(body, demand) || self.value(source) != current
    }
}
