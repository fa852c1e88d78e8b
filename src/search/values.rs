//! Values for attributes and arguments: the plainest that fit, and random ones.

use rand::RngExt;

use super::{Draft, Preference, Side};
use crate::model::{ClassId, Decimal, FeatureId, ObjectId, Shape, Type, Value};

/// 1 January 2000.
const PLAIN_DATE: i64 = 946_684_800_000;
pub(crate) const DAY: i64 = 86_400_000;

// How often each random choice is taken.
const NULL_VALUE_PERCENT: u32 = 20;
const REPLACE_ITEM_PERCENT: u32 = 60;
const NEAR_CONSTANT_PERCENT: u32 = 30;
const FRACTIONAL_STEP_PERCENT: u32 = 40;
const NEGATIVE_STEP_PERCENT: u32 = 35;
const STEP_FROM_BASE_PERCENT: u32 = 60;
const ZERO_VALUE_PERCENT: u32 = 15;

/// What a value is for, which gives strings their text and values their preferences.
#[derive(Clone, Copy)]
pub(crate) struct Purpose<'p> {
    pub shape: &'p Shape,
    pub name: &'p str,
    pub preference: Option<&'p Preference>,
    /// Tells the values of different objects apart.
    pub serial: usize,
    pub is_id: bool,
}

impl<'a, 's: 'a> Draft<'a, 's> {
    pub fn purpose_of(&self, object: ObjectId, feature: FeatureId) -> Purpose<'a> {
        let declared = &self.model[feature];
        let preference = self.space.preferences.get(&feature);
        Purpose {
            shape: &declared.shape,
            name: &declared.name,
            preference,
            serial: object.index() + self.edit_limits.serial_offset,
            is_id: declared.is_id,
        }
    }

    pub fn purpose_of_argument(&self, position: usize) -> Purpose<'a> {
        let parameter = &self.parameters[position];
        Purpose { shape: &parameter.shape, name: &parameter.name, preference: None, serial: 0, is_id: false }
    }

    /// Whether a whole value is of the shape, the number of its items aside.
    pub fn fits(&self, shape: &Shape, value: &Value) -> bool {
        let item_fits = |item: &Value| match item {
            Value::Object(object) => {
                self.objects().is_alive(*object)
                    && shape
                        .ty
                        .as_class()
                        .map_or(shape.ty == Type::Any, |class| self.model.conforms(self.class_of(*object), class))
            }
            Value::String(text) if !is_writable(text) => false,
            other => !other.is_undefined() && shape.admits(self.model, other),
        };
        match value {
            Value::Collection(collection) if shape.multiplicity.is_many() => {
                let items = &collection.items;
                let repeats = || items.iter().collect::<rustc_hash::FxHashSet<_>>().len() < items.len();
                items.iter().all(item_fits) && !(shape.multiplicity.unique && repeats())
            }
            Value::Null => shape.admits_null(),
            single => !shape.multiplicity.is_many() && item_fits(single),
        }
    }

    /// The `nth` plain item: 0, 1, 2 or `name`, `name1`, `name2`. `None` for objects and where no value exists.
    pub fn plain_item(&self, purpose: Purpose<'_>, nth: usize) -> Option<Value> {
        let shape = purpose.shape;
        let rank = if purpose.is_id { purpose.serial + nth } else { nth };
        let value = match (&shape.ty, purpose.preference) {
            (_, Some(Preference::OneOf(values))) if rank < values.len() => values[rank].clone(),
            (_, Some(Preference::Range(low, _))) if rank == 0 => low.clone(),
            (Type::Boolean, _) => Value::Bool(nth % 2 == 1),
            (Type::Integer | Type::UnlimitedNatural, _) => Value::Int(rank as i64),
            (Type::Real, _) => Value::Real(Decimal::new(rank as i64, 0)),
            (Type::Date, _) => Value::Date(PLAIN_DATE + DAY * rank as i64),
            (Type::Enum(id), _) => Value::Enum(*id, (rank % self.model[*id].literals.len().max(1)) as u32),
            (Type::String | Type::Opaque(_) | Type::Any, _) => {
                Value::string(plain_text(purpose.name, purpose.serial + nth))
            }
            (Type::Collection(kind, _), _) => Value::collection(*kind, Vec::new()),
            _ => return None,
        };
        Some(shape.domain.snap(value)).filter(|value| shape.admits(self.model, value))
    }

    /// What an attribute holds when nothing asks for more.
    pub fn plain_value(&self, object: ObjectId, feature: FeatureId) -> Value {
        let purpose = self.purpose_of(object, feature);
        let unset = self.model.unset_value(feature);
        let is_preferred = purpose
            .preference
            .is_none_or(|preference| !unset.is_undefined() && unset.items().iter().all(|item| preference.admits(item)));
        let would_clash = purpose.is_id && !unset.is_undefined();
        if is_preferred && !would_clash && purpose.shape.multiplicity.admits(unset.items().len()) {
            return unset;
        }
        self.plain_of(purpose).unwrap_or(unset)
    }

    pub fn plain_of(&self, purpose: Purpose<'_>) -> Option<Value> {
        let multiplicity = purpose.shape.multiplicity;
        if !multiplicity.is_many() {
            return self.plain_item(purpose, 0);
        }
        let items = (0..(multiplicity.lower as usize).min(self.max_objects)).map(|nth| self.plain_item(purpose, nth));
        Some(Value::collection(multiplicity.kind(), items.collect::<Option<_>>()?))
    }

    /// Gives the attributes their plain values. After a change of class, those that class `former` had too keep theirs.
    pub(super) fn fill_attributes(&mut self, object: ObjectId, former: Option<ClassId>) {
        let model = self.model;
        for &feature in model.settable_features(self.class_of(object)) {
            let declared = &model[feature];
            let is_kept = || {
                former.is_some_and(|class| model.conforms(class, declared.owner) && model.is_settable(class, feature))
            };
            let is_idle =
                declared.shape.multiplicity.lower == 0 && !declared.is_id && self.space.preferences.is_empty();
            if declared.target().is_none() && !is_idle && !is_kept() {
                self.set(object, feature, self.plain_value(object, feature));
            }
        }
    }

    pub(super) fn fill_arguments(&mut self) {
        self.scenario.arguments = (0..self.parameters.len()).map(|position| self.plain_argument(position)).collect();
    }

    /// Gives a valid draft its arguments. They are new objects, or existing ones if the multiplicities cannot be
    /// restored around new ones.
    pub(super) fn add_arguments(&mut self) {
        let (mark, count) = (self.mark(), self.parameters.len());
        self.fill_arguments();
        if !self.restore_multiplicities(&mark) {
            self.undo(&mark);
            let argument = |position: usize| {
                let shape = &self.parameters[position].shape;
                let kind = shape.ty.as_class().filter(|_| !shape.multiplicity.is_many());
                let present = kind.and_then(|kind| self.existing(kind, &|_| true).pop());
                present.map_or_else(|| self.plain_argument(position), Value::Object)
            };
            self.scenario.arguments = (0..count).map(argument).collect();
            self.restore_multiplicities(&mark);
        }
        self.commit();
    }

    /// An argument is given even where it is optional, as a caller would.
    pub fn plain_argument(&mut self, position: usize) -> Value {
        let purpose = self.purpose_of_argument(position);
        let multiplicity = purpose.shape.multiplicity;
        let Some(class) = purpose.shape.ty.as_class() else { return self.plain_of(purpose).unwrap_or_default() };
        let count = if multiplicity.is_many() { multiplicity.lower } else { 1 };
        let mut objects: Vec<Value> =
            (0..count).map_while(|_| self.create_kind(class, &|_| true)).map(Value::Object).collect();
        if multiplicity.is_many() {
            Value::collection(multiplicity.kind(), objects)
        } else {
            objects.pop().unwrap_or_default()
        }
    }

    /// Whether an argument is of its parameter's shape. Only a result can be an object that the operation made.
    pub fn argument_fits(&self, position: usize) -> bool {
        let (value, parameter) = (&self.scenario.arguments[position], &self.parameters[position]);
        let is_result = position + 1 == self.parameters.len() && parameter.name == "result";
        let exists = |object| is_result || self.state_of(Side::Before).now.is_alive(object);
        let has_no_value =
            || self.plain_of(self.purpose_of_argument(position)).is_none() && parameter.shape.ty.as_class().is_none();
        (self.fits(&parameter.shape, value)
            && parameter.shape.multiplicity.admits(value.items().len())
            && value.items().iter().filter_map(Value::as_object).all(exists))
            || (*value == Value::Null && has_no_value())
    }

    /// A whole value that differs from `current` in one item.
    pub fn random_value(&mut self, purpose: Purpose<'_>, current: &Value) -> Option<Value> {
        let bounds = purpose.shape.multiplicity;
        if !bounds.is_many() {
            return if purpose.shape.admits_null() && !current.is_undefined() && self.chance(NULL_VALUE_PERCENT) {
                Some(Value::Null)
            } else {
                self.random_item(purpose, current)
            };
        }
        let mut items = current.items().to_vec();
        let position = self.below(items.len() + 1);
        let old = if position < items.len() { items.remove(position) } else { Value::Null };
        if old.is_undefined() || self.chance(REPLACE_ITEM_PERCENT) {
            items.insert(position, self.random_item(purpose, &old)?);
        }
        if bounds.admits(items.len()) { Some(Value::collection(bounds.kind(), items)) } else { None }
    }

    /// Any one item of the shape; near `current` some of the time.
    pub fn random_item(&mut self, purpose: Purpose<'_>, current: &Value) -> Option<Value> {
        let shape = purpose.shape;
        if let Some(class) = shape.ty.as_class() {
            return self.some_object(class, &|_| true).map(Value::Object);
        }
        let constant = self.pick(self.constants).filter(|constant| shape.admits(self.model, constant));
        let value = match (&shape.ty, purpose.preference, self.below(10)) {
            (_, Some(Preference::OneOf(values)), 0..7) => self.pick(values)?,
            (_, Some(Preference::Range(low, high)), 0..7) => {
                let (low, high) = (low.to_f64()?, high.to_f64()?);
                number(&shape.ty, (low + (high - low) * self.rng.random::<f64>()).round().clamp(low, high.max(low)))?
            }
            (Type::Boolean, ..) => Value::Bool(current.as_bool().map_or_else(|| self.chance(50), |value| !value)),
            (Type::Enum(id), ..) => Value::Enum(*id, self.below(self.model[*id].literals.len()) as u32),
            (_, _, 0..3) if constant.is_some() => constant?,
            (Type::UnlimitedNatural, _, 3) => Value::Unlimited,
            (Type::Integer | Type::UnlimitedNatural | Type::Real | Type::Date, ..) => {
                let base = match &constant {
                    Some(constant) if self.chance(NEAR_CONSTANT_PERCENT) => constant.to_f64(),
                    _ => current.to_f64(),
                };
                number(&shape.ty, self.random_number(&shape.ty, base))?
            }
            (Type::String, _, 3) => Value::string(self.pick(&["", "a", "A", "1", " ", "Aa", "a b"])?),
            _ => {
                let nth = self.below(100);
                self.plain_item(purpose, nth)?
            }
        };
        Some(shape.domain.snap(value))
    }

    fn random_number(&mut self, ty: &Type, base: Option<f64>) -> f64 {
        let unit = match ty {
            Type::Date => DAY as f64,
            Type::Real if self.chance(FRACTIONAL_STEP_PERCENT) => 0.1,
            _ => 1.0,
        };
        let reach = self.pick(&[1, 1, 1, 3, 10, 100, 10_000]).unwrap_or(1);
        let step = (1 + self.below(reach)) as f64 * if self.chance(NEGATIVE_STEP_PERCENT) { -unit } else { unit };
        match base {
            Some(base) if *ty == Type::Date || self.chance(STEP_FROM_BASE_PERCENT) => base + step,
            _ if *ty == Type::Date => PLAIN_DATE as f64 + step,
            _ if self.chance(ZERO_VALUE_PERCENT) => 0.0,
            _ => step,
        }
    }
}

/// The value of a numeric type that is nearest to a double, with rounding noise removed.
pub(super) fn number(ty: &Type, value: f64) -> Option<Value> {
    match ty {
        _ if !value.is_finite() => None,
        Type::Date => Some(Value::Date(value.round() as i64)),
        Type::Real if value == value.trunc() && value.abs() < 1e15 => Some(Value::Real(Decimal::new(value as i64, 0))),
        Type::Real => Decimal::parse(&format!("{value:.11e}")).map(|decimal| Value::Real(decimal.normalized())),
        _ if value.abs() < 9e18 => Some(Value::Int(value.round() as i64)),
        _ => Decimal::from_f64(value).map(|decimal| Value::floor_of(&decimal)),
    }
}

fn plain_text(name: &str, serial: usize) -> String {
    let mut text: String = name.chars().filter(char::is_ascii_alphanumeric).take(12).collect();
    if serial > 0 || text.is_empty() {
        text += &serial.to_string();
    }
    text
}

/// XML 1.0 has no way to write most control characters.
fn is_writable(text: &str) -> bool {
    text.chars().all(|c| (c >= ' ' || matches!(c, '\t' | '\n' | '\r')) && !matches!(c, '\u{fffe}' | '\u{ffff}'))
}
