//! Repair moves: a demand on an expression is passed down to the slots that it reads, and those are edited.
//!
//! Each choice on the way is random, so that repeating a move explores the alternatives. A repair may be wrong: the
//! local search evaluates the result and undoes what did not help.

mod boolean;
mod calls;
mod collection;
mod containment;
mod demand;
mod iteration;
mod number;
mod pattern;
mod slot;
mod string;
#[cfg(test)]
mod tests;
mod undefined;

pub(super) use demand::{ClassTest, Demand};

use rand::RngExt;

use super::distance::STEPS_PER_VISIT;
use super::{Draft, Scope, Side};
use crate::model::{FeatureId, ObjectId, Type, Value};
use crate::ocl::{Builtin, CompareOp, Evaluator, Expr, ExprKind, TypeOp, VarId};

/// How many subexpressions one move may visit.
const FUEL: u32 = 600;
/// A move also ends after this many steps of evaluation, and more for each object that it may have to look at,
/// or when it has created this many objects. Only a large size that is asked for raises the two.
const MAX_STEPS: u64 = 12_000;
const STEPS_PER_OBJECT: u64 = 600;
const MAX_CREATIONS: usize = 32;

// How often each random choice is taken.
const CONSISTENT_CHOICES_PERCENT: u32 = 60;
const RECLASSIFY_IN_PLACE_PERCENT: u32 = 65;
const UNDEFINED_TEST_PERCENT: u32 = 30;
const KEEP_BRANCH_PERCENT: u32 = 60;
const EXCLUDE_BY_NULL_PERCENT: u32 = 60;
const RECLASSIFY_DESPITE_LINKS_PERCENT: u32 = 40;

/// One level of the call stack: a body that the repair is inside, with its variables.
#[derive(Clone)]
pub(super) struct CallLevel<'s> {
    pub scope: Scope,
    /// The call, in the caller's body, that led here.
    pub site: Option<&'s Expr>,
    pub side: Side,
    /// Whether its parameters are the scenario's arguments.
    pub takes_arguments: bool,
    /// In the invariant of a data type: the attribute whose value `self` is.
    pub holder: Option<(ObjectId, FeatureId)>,
}

pub(super) struct Repair<'r, 'a, 's> {
    pub draft: &'r mut Draft<'a, 's>,
    evaluator: &'r mut Evaluator<'s>,
    level: CallLevel<'s>,
    callers: Vec<CallLevel<'s>>,
    fuel: u32,
    /// The move ends when the evaluator's steps or the number of objects pass these.
    last_step: u64,
    last_object: usize,
    /// If set, it decides the two-way choices, so that all elements of a collection are repaired in the same way.
    choice_seed: Option<u64>,
    /// Set while there is another way to try, which may need fewer new objects.
    avoid_new_objects: bool,
    /// How often `avoid_new_objects` has kept a collection from growing.
    refused_growths: u32,
}

impl<'r, 'a, 's> Repair<'r, 'a, 's> {
    /// Starts in `level`, which the last of the `callers` called.
    pub fn new(
        draft: &'r mut Draft<'a, 's>,
        evaluator: &'r mut Evaluator<'s>,
        level: CallLevel<'s>,
        callers: Vec<CallLevel<'s>>,
    ) -> Self {
        let choice_seed = if draft.chance(CONSISTENT_CHOICES_PERCENT) { Some(draft.rng.random()) } else { None };
        draft.side = level.side;
        let objects = draft.objects().id_limit();
        Self {
            last_step: evaluator.steps + MAX_STEPS + STEPS_PER_OBJECT * objects as u64,
            last_object: objects + MAX_CREATIONS,
            draft,
            evaluator,
            level,
            callers,
            fuel: FUEL,
            choice_seed,
            avoid_new_objects: false,
            refused_growths: 0,
        }
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        self.evaluator.eval(self.draft.state_of(self.level.side), expr, &mut self.level.scope.frame)
    }

    fn bind(&mut self, var: VarId, value: Value) {
        self.level.scope.frame[var.index()] = value;
    }

    fn is_met(&self, demand: &Demand, value: &Value) -> bool {
        demand.is_met(self.draft.model, self.draft.objects(), value)
    }

    fn is_spent(&self) -> bool {
        self.fuel == 0 || self.evaluator.steps > self.last_step || self.draft.objects().id_limit() > self.last_object
    }

    /// Gives back fuel for each element of a collection, so that the limit bounds the expression and not the data.
    fn refuel(&mut self, visits: u32) {
        self.fuel = self.fuel.saturating_add(visits).min(FUEL);
    }

    fn flip_coin(&mut self, at: &Expr) -> bool {
        match self.choice_seed {
            Some(choice_seed) => {
                (choice_seed ^ u64::from(at.id.0))
                    .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                    .rotate_left(23)
                    .wrapping_mul(choice_seed | 1)
                    >> 63
                    == 1
            }
            None => self.draft.chance(50),
        }
    }

    /// Tries one of two ways, and the other if that does nothing. Both are tried without many new objects first, and
    /// again with them if that was what stood in the way.
    fn either(&mut self, at: &Expr, mut way: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let first = usize::from(self.flip_coin(at));
        let avoid_new_objects = std::mem::replace(&mut self.avoid_new_objects, true);
        let refused_growths = self.refused_growths;
        let done = way(self, first) || way(self, 1 - first);
        self.avoid_new_objects = avoid_new_objects;
        done || (!avoid_new_objects
            && self.refused_growths > refused_growths
            && (way(self, first) || way(self, 1 - first)))
    }

    pub fn want(&mut self, expr: &'s Expr, wanted: bool) -> bool {
        self.satisfy(expr, &Demand::truth(wanted))
    }

    /// The value of an expression, after an attempt to make it defined.
    fn defined(&mut self, expr: &'s Expr) -> Value {
        match self.value(expr) {
            Value::Null | Value::Invalid if self.satisfy(expr, &Demand::Defined) => self.value(expr),
            value => value,
        }
    }

    /// Edits towards the demand. False if it is not met and nothing could be done about it.
    pub fn satisfy(&mut self, expr: &'s Expr, demand: &Demand) -> bool {
        if self.is_spent() {
            return false;
        }
        self.fuel -= 1;
        self.evaluator.steps += 2 * STEPS_PER_VISIT;
        self.evaluator.incidents.limit = None;
        let current = self.value(expr);
        // An evaluation that hit a limit is likely an endless recursion. Only a mutation can break that cycle, so
        // little fuel is spent here.
        if self.evaluator.incidents.limit.is_some() && self.callers.len() > 1 {
            self.fuel /= 4;
        }
        if self.is_met(demand, &current) {
            return true;
        }
        if let (Demand::Class(test), Value::Object(object)) = (demand, &current)
            && (matches!(expr.kind, ExprKind::Var(_)) || self.draft.chance(RECLASSIFY_IN_PLACE_PERCENT))
            && self.reclassify(*object, &expr.ty, *test)
        {
            return true;
        }
        self.whole_collection(expr, demand, &current).unwrap_or_else(|| self.by_kind(expr, demand, current))
    }

    fn by_kind(&mut self, expr: &'s Expr, demand: &Demand, current: Value) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) => false,
            ExprKind::Var(var) => self.variable(*var, demand, current),
            ExprKind::Let { var, value, body } => {
                let value = self.value(value);
                self.bind(*var, value);
                self.satisfy(body, demand)
            }
            ExprKind::If { test, then, otherwise, .. } => self.branch(test, [otherwise, then], demand),
            ExprKind::Property { source, .. } | ExprKind::Opposite { source, .. } => {
                self.navigation(expr, source, demand)
            }
            ExprKind::Call { .. } => self.call(expr, demand),
            ExprKind::TuplePart { source, name } => {
                self.satisfy(source, &Demand::TuplePart(name.clone(), Box::new(demand.clone())))
            }
            ExprKind::Tuple(parts) => match demand {
                Demand::TuplePart(name, inner) => {
                    parts.iter().find(|part| part.0 == *name).is_some_and(|part| self.satisfy(&part.1, inner))
                }
                _ => self.pick_operand(expr).is_some_and(|part| self.vary(part)),
            },
            ExprKind::TypeOp { op: TypeOp::AsType, source, target } => self.cast(source, target, demand),
            ExprKind::Builtin { op: Builtin::OclAsSet, args } if !args[0].ty.is_collection() => {
                self.as_set(&args[0], demand)
            }
            ExprKind::Builtin { op: Builtin::Container, args } => self.container(&args[0], demand),
            _ if matches!(demand, Demand::Undefined | Demand::Invalid) => self.make_undefined(expr),
            _ if current.is_undefined() && (!matches!(expr.ty, Type::Boolean) || demand.as_truth().is_none()) => {
                self.make_defined(expr)
                    && (matches!(demand, Demand::Defined | Demand::NotInvalid) || self.retry(expr, demand))
            }
            _ => self.operation(expr, demand, current),
        }
    }

    /// Goes on after an undefined value was made defined. Something was edited, so this counts as progress.
    fn retry(&mut self, expr: &'s Expr, demand: &Demand) -> bool {
        let current = self.value(expr);
        if !current.is_undefined() && !self.is_met(demand, &current) {
            self.satisfy(expr, demand);
        }
        true
    }

    fn operation(&mut self, expr: &'s Expr, demand: &Demand, current: Value) -> bool {
        match (&expr.kind, demand.as_truth()) {
            (ExprKind::Iterate { .. }, _) => self.fold(expr, demand),
            _ if self.is_element_pick(expr) => self.picked_element(expr, demand, current),
            (_, Some(wanted)) => self.boolean(expr, wanted),
            _ if expr.ty.is_collection() => self.collection(expr, demand, &current),
            _ if expr.ty.is_number() => self.number(expr, demand, &current),
            _ if expr.ty == Type::String => self.string(expr, demand, &current),
            _ => self.type_value(expr, demand),
        }
    }

    /// A demand on what a chain of stored features gives, starting from a variable.
    pub fn satisfy_path(&mut self, root: VarId, steps: &[FeatureId], demand: &Demand) -> Option<()> {
        self.refuel(FUEL);
        let mut current = self.level.scope.frame.get(root.index())?.clone();
        let mut holder = None;
        for &step in steps {
            if let (Some((object, feature)), Value::Null) = (holder, &current) {
                self.slot(object, feature, &Demand::Defined);
                current = self.draft.get(object, feature).clone();
            }
            let object = current.as_object().filter(|&object| self.draft.can_set(object, step))?;
            (holder, current) = (Some((object, step)), self.draft.get(object, step).clone());
        }
        match (holder, demand, &current) {
            _ if self.is_met(demand, &current) => {}
            (_, Demand::Class(test), Value::Object(object)) => {
                self.reclassify(*object, &Type::Any, *test);
            }
            (Some((object, feature)), Demand::Size(size), Value::Collection(_)) => {
                self.resize_slot(object, feature, *size)
            }
            (Some((object, feature)), ..) => {
                self.slot(object, feature, demand);
            }
            (None, ..) => {
                self.variable(root, demand, current);
            }
        }
        Some(())
    }

    fn pick_operand(&mut self, expr: &'s Expr) -> Option<&'s Expr> {
        let mut operands = expr.children();
        if matches!(expr.kind, ExprKind::Loop { .. } | ExprKind::Iterate { .. }) {
            operands.truncate(1);
        }
        operands.retain(|operand| !matches!(operand.kind, ExprKind::Literal(_)));
        self.draft.pick(&operands)
    }

    /// Gives an expression any other value.
    fn vary(&mut self, expr: &'s Expr) -> bool {
        let current = self.value(expr);
        self.satisfy(expr, &Demand::is_not(current))
    }

    /// `branches` are for false and for true.
    fn branch(&mut self, test: &'s Expr, branches: [&'s Expr; 2], demand: &Demand) -> bool {
        if matches!(demand, Demand::Undefined | Demand::Invalid)
            && self.draft.chance(UNDEFINED_TEST_PERCENT)
            && self.satisfy(test, &Demand::Undefined)
        {
            return true;
        }
        let taken = self.value(test).as_bool();
        let first = match taken {
            Some(taken) => taken == self.draft.chance(KEEP_BRANCH_PERCENT),
            None => self.draft.chance(50),
        };
        for way in [first, !first] {
            let branch = branches[usize::from(way)];
            let is_hopeless = matches!(&branch.kind, ExprKind::Literal(value) if !self.is_met(demand, value));
            if !is_hopeless && self.want(test, way) && (self.satisfy(branch, demand) || taken != Some(way)) {
                return true;
            }
        }
        false
    }

    fn cast(&mut self, source: &'s Expr, target: &Type, demand: &Demand) -> bool {
        let Some(class) = target.as_class() else { return self.satisfy(source, demand) };
        let fits = ClassTest::kind_of(class);
        match demand {
            Demand::Undefined | Demand::Invalid => self.either(source, |this, way| {
                this.satisfy(
                    source,
                    &if way == 0 { Demand::Undefined } else { Demand::Class(ClassTest { negated: true, ..fits }) },
                )
            }),
            Demand::Compare(CompareOp::Eq, _) => {
                self.satisfy(source, demand) && self.satisfy(source, &Demand::Class(fits))
            }
            Demand::Defined | Demand::NotInvalid => self.satisfy(source, &Demand::Class(fits)),
            _ => self.satisfy(source, demand) | self.satisfy(source, &Demand::Class(fits)),
        }
    }

    fn as_set(&mut self, single: &'s Expr, demand: &Demand) -> bool {
        match demand {
            Demand::Exclude(_)
                if self.draft.chance(EXCLUDE_BY_NULL_PERCENT) && self.satisfy(single, &Demand::is(Value::Null)) =>
            {
                true
            }
            Demand::Grow(_) if !self.value(single).is_undefined() => false,
            _ => self.satisfy(single, &demand.for_single()),
        }
    }

    /// `oclType()` and the like: all that can be done is to give the source another class.
    fn type_value(&mut self, expr: &'s Expr, demand: &Demand) -> bool {
        let ExprKind::Builtin { op: Builtin::OclType, args } = &expr.kind else { return false };
        let Demand::Compare(op, Value::Type(ty)) = demand else { return false };
        self.satisfy(
            &args[0],
            &Demand::Class(ClassTest { class: ty.as_class(), exact: true, negated: *op != CompareOp::Eq }),
        )
    }

    /// Changes an object's class in place, if possible to one that its present links accept.
    fn reclassify(&mut self, object: ObjectId, declared: &Type, test: ClassTest) -> bool {
        let (model, objects) = (self.draft.model, self.draft.objects());
        let kind = match test.class {
            Some(class) if !test.negated => Some(class),
            _ => declared.as_class(),
        };
        let Some(kind) = kind else { return false };
        let own = model
            .all_features(objects.class_of(object))
            .iter()
            .filter(|&&end| objects.targets(model, object, end).next().is_some());
        let holders = objects
            .referrers(object)
            .iter()
            .map(|&(feature, _)| feature)
            .chain(objects.container(object).map(|(_, via)| via));
        let expected: Vec<_> = holders
            .chain(own.filter_map(|&end| model[end].opposite))
            .filter_map(|feature| model[feature].target())
            .collect();
        let mut allowed = self.draft.space.graph.creatable(kind).to_vec();
        allowed.retain(|&class| {
            test.passes(model, class)
                && declared.as_class().is_none_or(|bound| model.conforms(class, bound))
                && self.draft.may_become(object, class)
        });
        let keeps_links =
            |class| allowed.contains(&class) && expected.iter().all(|&bound| model.conforms(class, bound));
        if let Some(class) = self.draft.some_class(kind, &keeps_links) {
            return self.draft.reclassify(object, class);
        }
        let Some(class) = self.draft.pick(&allowed) else { return false };
        self.draft.chance(RECLASSIFY_DESPITE_LINKS_PERCENT) && self.draft.reclassify(object, class)
    }
}
