//! Where repairs end: in an attribute, a link or an argument.

use super::{ClassTest, Demand, Repair, Side};
use crate::model::{FeatureId, ObjectId, Type, Value};
use crate::ocl::{CompareOp, Expr, ExprKind};
use crate::search::Preference;
use crate::search::scope::is_at_pre;
use crate::search::values::Purpose;

/// How often a new link goes to an object that is already there, in percent.
const REUSE_PERCENT: u32 = 40;

// How often each random choice is taken.
const UNDEFINED_SOURCE_PERCENT: u32 = 50;
const REDIRECT_PATH_PERCENT: u32 = 8;
const UNLINK_BELOW_LOWER_BOUND_PERCENT: u32 = 50;
const DIFFER_BY_UNLINKING_PERCENT: u32 = 25;
const REMOVE_CONTAINED_PERCENT: u32 = 75;
const KEEP_SWAPPED_LINK_PERCENT: u32 = 70;
const PREFERRED_VALUE_PERCENT: u32 = 85;
const DIFFER_BY_NULL_PERCENT: u32 = 10;
const FAR_STRING_PERCENT: u32 = 50;
const PLAIN_VALUE_PERCENT: u32 = 70;

impl<'s> Repair<'_, '_, 's> {
    pub(super) fn in_state(&mut self, at_pre: bool, edit: impl FnOnce(&mut Self) -> bool) -> bool {
        let side = self.draft.side;
        self.draft.side = if at_pre { Side::Before } else { side };
        let done = edit(self);
        self.draft.side = side;
        done
    }

    pub(super) fn navigation(&mut self, expr: &'s Expr, source: &'s Expr, demand: &Demand) -> bool {
        let wants_undefined = matches!(demand, Demand::Undefined | Demand::Invalid);
        if wants_undefined && self.draft.chance(UNDEFINED_SOURCE_PERCENT) && self.satisfy(source, &Demand::Undefined) {
            return true;
        }
        // If both sides of a comparison navigate to the same object, no value can make them differ. So now and then
        // this side is led to another object.
        if !matches!(source.kind, ExprKind::Var(_))
            && matches!(demand, Demand::Compare(..))
            && self.draft.chance(REDIRECT_PATH_PERCENT)
        {
            self.vary(source);
        }
        let Some(object) = self.defined(source).as_object() else { return false };
        let done = match &expr.kind {
            ExprKind::Property { feature, .. }
                if self.draft.model.is_computed(self.draft.class_of(object), *feature) =>
            {
                self.call(expr, demand)
            }
            _ if matches!(demand, Demand::Invalid) => false,
            _ if is_at_pre(expr) && !self.draft.state_of(Side::Before).now.is_alive(object) => self.vary(source),
            _ if matches!(demand, Demand::NotInvalid)
                || (matches!(demand, Demand::Defined) && expr.ty.is_collection()) =>
            {
                true
            }
            ExprKind::Property { feature, at_pre, .. } => {
                self.in_state(*at_pre, |this| this.slot(object, *feature, demand))
            }
            ExprKind::Opposite { feature, at_pre, .. } => {
                self.in_state(*at_pre, |this| this.referrer(object, *feature, demand))
            }
            _ => false,
        };
        done || (wants_undefined && self.satisfy(source, &Demand::Undefined))
    }

    pub(in crate::search) fn slot(&mut self, object: ObjectId, feature: FeatureId, demand: &Demand) -> bool {
        let (model, class) = (self.draft.model, self.draft.class_of(object));
        if !model.conforms(class, model[feature].owner) {
            return false;
        }
        let current = self.draft.get(object, feature).clone();
        if self.is_met(demand, &current) {
            return true;
        }
        if model[feature].target().is_some() {
            return self.reference(object, feature, &current, demand);
        }
        let purpose = self.draft.purpose_of(object, feature);
        self.revised(purpose, &current, demand).is_some_and(|value| self.draft.set(object, feature, value))
    }

    pub(super) fn resize_slot(&mut self, object: ObjectId, feature: FeatureId, size: usize) {
        if size > self.draft.max_objects {
            return;
        }
        for _ in 0..self.draft.get(object, feature).items().len().abs_diff(size) {
            let surplus = self.draft.get(object, feature).items().get(size..).and_then(<[Value]>::last).cloned();
            if !self.slot(object, feature, &surplus.map_or(Demand::Grow(ClassTest::default()), Demand::Exclude)) {
                return;
            }
        }
    }

    pub(super) fn argument(&mut self, position: usize, demand: &Demand) -> bool {
        let (purpose, current) =
            (self.draft.purpose_of_argument(position), self.draft.scenario.arguments[position].clone());
        let Some(value) = self.revised(purpose, &current, demand) else { return false };
        if !self.draft.fits(purpose.shape, &value) || !purpose.shape.multiplicity.admits(value.items().len()) {
            return false;
        }
        self.draft.scenario.arguments[position] = value;
        true
    }

    fn reference(&mut self, object: ObjectId, feature: FeatureId, current: &Value, demand: &Demand) -> bool {
        let (model, bounds) = (self.draft.model, self.draft.model[feature].shape.multiplicity);
        let count = current.items().len();
        match demand {
            Demand::Compare(CompareOp::Eq, order @ Value::Collection(_)) => {
                self.draft.set(object, feature, Value::collection(bounds.kind(), order.items().to_vec()))
            }
            Demand::Compare(CompareOp::Eq, Value::Object(target)) | Demand::Include(Value::Object(target)) => {
                self.link_to(object, feature, *target)
            }
            Demand::Compare(CompareOp::Eq, Value::Null) | Demand::Undefined => {
                bounds.lower == 0 && current.as_object().is_some_and(|old| self.remove_link(object, feature, old))
            }
            Demand::Exclude(Value::Object(old)) => {
                (count > bounds.lower as usize || self.draft.chance(UNLINK_BELOW_LOWER_BOUND_PERCENT))
                    && self.remove_link(object, feature, *old)
            }
            Demand::Grow(_) if !bounds.admits((count + 1).max(bounds.lower as usize)) => false,
            Demand::Grow(test) | Demand::Class(test) => {
                if self.draft.add_link(object, feature, REUSE_PERCENT, &|class| test.passes(model, class)).is_some() {
                    return true;
                }
                // A reference that allows repeats can also grow by linking one of its objects again.
                match current.items().iter().find_map(Value::as_object) {
                    Some(old) if !bounds.unique => self.draft.link(object, feature, old),
                    _ => false,
                }
            }
            Demand::Compare(CompareOp::Ne, Value::Object(old))
                if bounds.lower == 0 && self.draft.chance(DIFFER_BY_UNLINKING_PERCENT) =>
            {
                self.remove_link(object, feature, *old)
            }
            Demand::Compare(CompareOp::Ne, _) | Demand::Defined => {
                self.draft.add_link(object, feature, REUSE_PERCENT, &|_| true).is_some()
            }
            Demand::Element(Value::Object(old), inner) => self.replace_link(object, feature, current, *old, inner),
            _ => false,
        }
    }

    fn link_to(&mut self, object: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        let Some(kind) = self.draft.model[feature].target() else { return false };
        let fits = self.draft.model.conforms(self.draft.class_of(target), kind);
        (fits || self.reclassify(target, &Type::Any, ClassTest::kind_of(kind)))
            && self.draft.link(object, feature, target)
    }

    /// Removes a link, and mostly the target too if it was contained.
    fn remove_link(&mut self, object: ObjectId, feature: FeatureId, target: ObjectId) -> bool {
        if !self.draft.can_link(object, feature, target) {
            return false;
        }
        if !(self.draft.model[feature].containment
            && self.draft.chance(REMOVE_CONTAINED_PERCENT)
            && self.draft.remove(target))
        {
            self.draft.unlink(object, feature, target);
        }
        true
    }

    /// Puts another object in the place of one in a list.
    fn replace_link(
        &mut self,
        object: ObjectId,
        feature: FeatureId,
        current: &Value,
        old: ObjectId,
        demand: &Demand,
    ) -> bool {
        let model = self.draft.model;
        let Some(position) = current.items().iter().position(|item| item.as_object() == Some(old)) else {
            return false;
        };
        let new = match demand {
            Demand::Compare(CompareOp::Eq, Value::Object(new)) => {
                let is_linked = current.items().contains(&Value::Object(*new)) || self.link_to(object, feature, *new);
                is_linked.then_some(*new)
            }
            Demand::Class(test) => {
                self.draft.add_link(object, feature, REUSE_PERCENT, &|class| test.passes(model, class))
            }
            Demand::Compare(CompareOp::Ne, _) => self.draft.add_link(object, feature, REUSE_PERCENT, &|_| true),
            _ => None,
        };
        let Some(new) = new else { return false };
        let mut items = self.draft.get(object, feature).items().to_vec();
        if let Some(arrived) = items.iter().rposition(|item| item.as_object() == Some(new))
            && position < items.len()
        {
            items.swap(position, arrived);
            self.draft.set(object, feature, Value::collection(model[feature].shape.multiplicity.kind(), items));
        }
        (current.items().contains(&Value::Object(new)) && self.draft.chance(KEEP_SWAPPED_LINK_PERCENT))
            || self.remove_link(object, feature, old)
    }

    /// A demand on the objects whose one-way `feature` leads to `object`.
    fn referrer(&mut self, object: ObjectId, feature: FeatureId, demand: &Demand) -> bool {
        let (model, objects) = (self.draft.model, self.draft.objects());
        let referring = objects
            .referrers(object)
            .iter()
            .copied()
            .chain(objects.container(object).map(|(holder, via)| (via, holder)));
        let present: Vec<ObjectId> = referring.filter(|&(via, _)| via == feature).map(|(_, holder)| holder).collect();
        let test = match demand {
            Demand::Compare(CompareOp::Eq, Value::Object(holder)) | Demand::Include(Value::Object(holder)) => {
                return self.link_to(*holder, feature, object);
            }
            Demand::Exclude(Value::Object(holder)) => {
                self.draft.unlink(*holder, feature, object);
                return true;
            }
            Demand::Compare(CompareOp::Eq, Value::Null) | Demand::Undefined => {
                for &holder in &present {
                    self.draft.unlink(holder, feature, object);
                }
                return true;
            }
            Demand::Grow(test) | Demand::Class(test) => *test,
            _ => ClassTest::default(),
        };
        let filter = |class| test.passes(model, class) && model.is_settable(class, feature);
        if let Some(holder) = self.draft.some_object(model[feature].owner, &filter)
            && !present.contains(&holder)
            && self.link_to(holder, feature, object)
        {
            return true;
        }
        self.draft
            .create_kind(model[feature].owner, &filter)
            .is_some_and(|holder| self.link_to(holder, feature, object))
    }

    /// A demand on `oclContainer()`.
    pub(super) fn container(&mut self, source: &'s Expr, demand: &Demand) -> bool {
        if matches!(demand, Demand::Invalid) {
            return self.satisfy(source, &Demand::Undefined);
        }
        let Some(object) = self.defined(source).as_object() else { return false };
        let model = self.draft.model;
        let mut ways: Vec<FeatureId> = self.draft.space.containments_for(self.draft.class_of(object)).collect();
        match demand {
            Demand::NotInvalid => return true,
            Demand::Compare(CompareOp::Eq, Value::Null) | Demand::Undefined => {
                ways.retain(|&way| self.draft.objects().container(object).is_some_and(|(_, via)| via == way));
            }
            Demand::Compare(CompareOp::Eq, Value::Object(holder)) => {
                ways.retain(|&way| self.draft.can_set(*holder, way))
            }
            Demand::Class(test) => ways.retain(|&way| {
                self.draft.space.graph.creatable(model[way].owner).iter().any(|&class| test.passes(model, class))
            }),
            _ => {}
        }
        self.draft.pick(&ways).is_some_and(|way| self.referrer(object, way, demand))
    }

    /// A demand on `oclContents()`.
    pub(super) fn contents(&mut self, source: &'s Expr, demand: &Demand) -> bool {
        let Some(object) = self.defined(source).as_object() else { return false };
        let model = self.draft.model;
        let mut ways = model.settable_features(self.draft.class_of(object)).to_vec();
        ways.retain(|&way| model[way].containment);
        let first = self.draft.below(ways.len());
        ways.rotate_left(first);
        ways.into_iter().any(|way| {
            let current = self.draft.get(object, way).clone();
            !self.is_met(demand, &current) && self.reference(object, way, &current, demand)
        })
    }

    /// A new value for an attribute or an argument.
    fn revised(&mut self, purpose: Purpose<'_>, current: &Value, demand: &Demand) -> Option<Value> {
        let bounds = purpose.shape.multiplicity;
        if !bounds.is_many() {
            return self.item_for(purpose, current, demand);
        }
        let mut items = current.items().to_vec();
        match demand {
            Demand::Compare(CompareOp::Eq, wanted) => items = wanted.items().to_vec(),
            Demand::Include(item) => items.push(purpose.shape.domain.snap(item.clone())),
            Demand::Exclude(item) => {
                items.remove(items.iter().rposition(|other| other == item)?);
            }
            Demand::Element(item, inner) => {
                let places: Vec<usize> = (0..items.len()).filter(|&at| items[at] == *item).collect();
                items[self.draft.pick(&places)?] = self.item_for(purpose, item, inner)?;
            }
            Demand::Grow(test) => items.push(self.another_item(purpose, current.items(), *test)?),
            _ => return None,
        }
        while items.len() < bounds.lower as usize && items.len() < self.draft.max_objects {
            items.push(self.draft.random_item(purpose, &Value::Null)?);
        }
        if !bounds.admits(items.len()) {
            items.remove(self.draft.below(items.len().checked_sub(1)?));
        }
        Some(Value::collection(bounds.kind(), items))
    }

    fn another_item(&mut self, purpose: Purpose<'_>, present: &[Value], test: ClassTest) -> Option<Value> {
        let model = self.draft.model;
        if let Some(kind) = purpose.shape.ty.as_class() {
            let filter = |class| test.passes(model, class);
            let old = self.draft.some_object(kind, &filter).filter(|&old| !present.contains(&Value::Object(old)));
            return old.or_else(|| self.draft.create_kind(kind, &filter)).map(Value::Object);
        }
        let mut plain = (present.len()..2 * present.len() + 2).filter_map(|nth| self.draft.plain_item(purpose, nth));
        plain.find(|item| !purpose.shape.multiplicity.unique || !present.contains(item))
    }

    /// For a demand that most values meet: mostly the plain value, else one of a few random ones.
    fn plain_or_random_item(&mut self, purpose: Purpose<'_>, current: &Value, demand: &Demand) -> Option<Value> {
        if let Some(plain) = self.draft.plain_item(purpose, 0)
            && self.is_met(demand, &plain)
            && self.draft.chance(PLAIN_VALUE_PERCENT)
        {
            return Some(plain);
        }
        for _ in 0..6 {
            if let Some(value) = self.draft.random_item(purpose, current)
                && self.is_met(demand, &value)
            {
                return Some(value);
            }
        }
        None
    }

    /// One value that meets the demand: a preferred one if there is any, else one near the boundary.
    fn item_for(&mut self, purpose: Purpose<'_>, current: &Value, demand: &Demand) -> Option<Value> {
        let (model, shape) = (self.draft.model, purpose.shape);
        if let Some(Preference::OneOf(values)) = purpose.preference {
            let serving: Vec<&Value> = values.iter().filter(|value| self.is_met(demand, value)).collect();
            if let Some(value) = self.draft.pick(&serving)
                && self.draft.chance(PREFERRED_VALUE_PERCENT)
            {
                return Some(value.clone());
            }
        }
        let value = match demand {
            Demand::Undefined => Value::Null,
            Demand::Compare(CompareOp::Eq, value) => value.clone(),
            Demand::Compare(CompareOp::Ne, value)
                if !value.is_undefined() && shape.admits_null() && self.draft.chance(DIFFER_BY_NULL_PERCENT) =>
            {
                Value::Null
            }
            Demand::Compare(op, bound) if bound.to_f64().is_some() => self.number_beyond(&shape.ty, *op, bound)?,
            Demand::Compare(op @ (CompareOp::Lt | CompareOp::Le | CompareOp::Gt | CompareOp::Ge), bound) => {
                super::string::beyond(*op, bound.as_str()?, self.draft.chance(FAR_STRING_PERCENT))
            }
            Demand::Size(length) => self.resized(current.as_str().unwrap_or(purpose.name), *length)?,
            Demand::Class(test) => Value::Object(
                self.draft.some_object(shape.ty.as_class().or(test.class)?, &|class| test.passes(model, class))?,
            ),
            Demand::Compare(CompareOp::Ne, _) | Demand::Defined => {
                self.plain_or_random_item(purpose, current, demand)?
            }
            _ => return None,
        };
        Some(shape.domain.snap(match (&shape.ty, value.to_decimal()) {
            (Type::Integer | Type::UnlimitedNatural, Some(number)) => Value::floor_of(&number.round()),
            (Type::Real, Some(number)) => Value::Real(number.normalized()),
            _ => value,
        }))
    }
}
