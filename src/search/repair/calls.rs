//! Passes a demand into the body that a call runs, and from a variable back to what gave it its value.

use super::{CallLevel, ClassTest, Demand, Repair, collection};
use crate::model::Value;
use crate::ocl::{Expr, VarId};
use crate::search::scope::{callee, inputs_of, is_at_pre};
use crate::search::space::Binder;
use crate::search::{Scope, Side};

/// How deep one move may go into calls.
const MAX_LEVELS: usize = 8;

// How often each random choice is taken.
const UNDEFINED_RECEIVER_PERCENT: u32 = 50;
const REDISPATCH_FIRST_PERCENT: u32 = 25;

impl<'s> Repair<'_, '_, 's> {
    pub(super) fn variable(&mut self, var: VarId, demand: &Demand, current: Value) -> bool {
        match self.draft.space.binder(self.level.scope.body, var) {
            Binder::Let(value) => {
                let done = self.satisfy(value, demand);
                let value = self.value(value);
                self.bind(var, value);
                done
            }
            Binder::ElementOf(source) => {
                let before = self.value(source);
                let done = self.satisfy(source, &demand.on_element(current));
                if let Some(replacement) = collection::new_item(&before, &self.value(source)) {
                    self.bind(var, replacement);
                }
                done
            }
            Binder::Given => self.input(var, demand, current),
        }
    }

    fn input(&mut self, var: VarId, demand: &Demand, current: Value) -> bool {
        if let Some((object, feature)) = self.level.holder
            && var == VarId::SELF
        {
            let before = self.draft.get(object, feature).clone();
            let is_many = self.draft.model[feature].is_many();
            let done =
                self.slot(object, feature, &if is_many { demand.on_element(current.clone()) } else { demand.clone() });
            self.bind(var, collection::new_item(&before, self.draft.get(object, feature)).unwrap_or(current));
            return done;
        }
        if self.level.takes_arguments {
            let position = var.index().checked_sub(1).filter(|&position| position < self.draft.parameters.len());
            let Some(position) = position else { return false };
            let done = self.argument(position, demand);
            self.bind(var, self.draft.scenario.arguments[position].clone());
            return done;
        }
        let Some(given) = self.level.site.and_then(|site| inputs_of(site).get(var.index())) else { return false };
        let Some(caller) = self.callers.pop() else { return false };
        let callee = self.switch_level(caller);
        let done = self.satisfy(given, demand);
        let value = self.value(given);
        let caller = self.switch_level(callee);
        self.callers.push(caller);
        // A body never runs on an undefined receiver, so `self` keeps its old value in that case.
        if var != VarId::SELF || !value.is_undefined() {
            self.bind(var, value);
        }
        done
    }

    fn switch_level(&mut self, level: CallLevel<'s>) -> CallLevel<'s> {
        self.draft.side = level.side;
        std::mem::replace(&mut self.level, level)
    }

    pub(super) fn call(&mut self, site: &'s Expr, demand: &Demand) -> bool {
        let Some(source) = inputs_of(site).first() else { return false };
        if matches!(demand, Demand::Undefined | Demand::Invalid)
            && self.draft.chance(UNDEFINED_RECEIVER_PERCENT)
            && self.satisfy(source, &Demand::Undefined)
        {
            return true;
        }
        self.defined(source);
        let is_overridden = crate::mcdc::callees(self.draft.space.spec, site).len() > 1;
        if is_overridden && self.draft.chance(REDISPATCH_FIRST_PERCENT) && self.redispatch(site, None) {
            self.inside(site, demand);
            return true;
        }
        self.inside(site, demand) || (is_overridden && self.redispatch(site, None))
    }

    /// Gives the receiver a class for which the call runs `wanted`, or else any of its bodies.
    pub fn redispatch(&mut self, site: &'s Expr, wanted: Option<crate::ocl::BodyId>) -> bool {
        let (spec, Some(source)) = (self.draft.space.spec, inputs_of(site).first()) else { return false };
        let Some(kind) = source.ty.as_class() else { return false };
        let candidates = crate::mcdc::callees(spec, site);
        let Some(aim) =
            wanted.map(crate::ocl::Implementation::Body).or_else(|| self.draft.pick(candidates).map(|(_, body)| body))
        else {
            return false;
        };
        let class = self.draft.some_class(kind, &|class| spec.dispatch(candidates, class) == aim);
        class.is_some_and(|class| {
            self.satisfy(source, &Demand::Class(ClassTest { exact: true, ..ClassTest::kind_of(class) }))
        })
    }

    /// Passes the demand to the body that a call or a derived property runs.
    fn inside(&mut self, site: &'s Expr, demand: &Demand) -> bool {
        let spec = self.draft.space.spec;
        for input in inputs_of(site).iter().skip(1) {
            self.satisfy(input, &Demand::NotInvalid);
        }
        let inputs: Vec<Value> = inputs_of(site).iter().map(|input| self.value(input)).collect();
        let body = inputs.first().and_then(|receiver| callee(spec, site, self.draft.objects(), receiver));
        let Some(body) = body else { return false };
        if self.callers.len() >= MAX_LEVELS {
            return false;
        }
        let side = if is_at_pre(site) { Side::Before } else { self.level.side };
        let caller = self.switch_level(CallLevel {
            scope: Scope::new(spec, body, inputs),
            site: Some(site),
            side,
            takes_arguments: false,
            holder: None,
        });
        self.callers.push(caller);
        let result = &spec[body].expr;
        let done = self.satisfy(
            result,
            &if site.ty.is_collection() && !result.ty.is_collection() { demand.for_single() } else { demand.clone() },
        );
        if let Some(caller) = self.callers.pop() {
            self.switch_level(caller);
        }
        done
    }
}
