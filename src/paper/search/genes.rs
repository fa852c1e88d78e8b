//! A scenario seen as integer variables. Every place is a list of items, so an optional value has a size of 0 or 1.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::reach::{Holder, with_called_bodies};
use crate::model::{ClassId, Decimal, Domain, FeatureId, ObjectId, Shape, Type, Value};
use crate::ocl::{Builtin, Expr, ExprKind};
use crate::paper::search::avm::Variable;
use crate::search::values::{DAY, Purpose};
use crate::search::{Draft, Side, Space};

/// The most items of a collection, and characters of a string.
pub(super) const MAX_SIZE: i64 = 1000;
pub(super) const PRINTABLE: RangeInclusive<i64> = 32..=126;
/// Dates stay within four-digit years.
const DAYS: RangeInclusive<i64> = -140_000..=2_000_000;
/// Reals have one decimal place more than the constraint's literals, within these limits.
const DECIMALS: RangeInclusive<u32> = 2..=6;
/// A link is offered no more of the existing objects than this.
const MAX_REUSED: usize = 8;

/// What a constraint can see of a scenario. Nothing else is varied.
pub(super) struct Genome {
    features: FxHashSet<FeatureId>,
    /// The classes whose objects matter although no link need lead to them.
    pub extents: Vec<ClassId>,
    decimals: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Slot {
    Feature(ObjectId, FeatureId),
    Argument(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Gene {
    SubjectClass,
    Extent(ClassId),
    Size(Slot),
    /// A number, date, Boolean or enumeration literal.
    Scalar(Slot, usize),
    Target(Slot, usize),
    Length(Slot, usize),
    Character(Slot, usize, usize),
}

/// What may take the place of a linked object.
#[derive(Clone, Copy)]
pub(super) enum Target {
    New(ClassId),
    Existing(ObjectId),
}

impl Genome {
    pub fn of<'s>(space: &Space<'_, 's>, context: ClassId, body: &'s Expr) -> Self {
        let mut genome = Self { features: FxHashSet::default(), extents: Vec::new(), decimals: *DECIMALS.start() };
        let mut backwards = Vec::new();
        for expr in with_called_bodies(space.spec, body.descendants().collect()) {
            match &expr.kind {
                ExprKind::Property { feature, .. } => {
                    genome.features.insert(*feature);
                }
                ExprKind::Opposite { feature, .. } => backwards.push(*feature),
                ExprKind::Builtin { op: Builtin::Container, args } => {
                    backwards.extend(space.containments_for(args[0].ty.as_class().unwrap_or(context)).take(MAX_REUSED))
                }
                ExprKind::AllInstances { class, .. } => genome.extents.push(*class),
                ExprKind::Literal(Value::Real(literal)) => {
                    genome.decimals = (literal.to_parts().1 + 1).clamp(genome.decimals, *DECIMALS.end())
                }
                _ => {}
            }
        }
        genome.extents.extend(backwards.iter().map(|&feature| space.model[feature].owner));
        genome.features.extend(backwards);
        genome.extents.sort();
        genome.extents.dedup();
        genome
    }

    pub fn slots_of(&self, draft: &Draft<'_, '_>, object: ObjectId) -> Vec<Slot> {
        let settable = draft.model.settable_features(draft.class_of(object)).iter();
        settable
            .filter(|feature| self.features.contains(feature))
            .map(|&feature| Slot::Feature(object, feature))
            .collect()
    }

    /// The variables of one state: those of the arguments, and of every object that the constraint can get to.
    pub fn genes(&self, draft: &Draft<'_, '_>) -> Vec<Gene> {
        let mut genes: Vec<Gene> = self.extents.iter().map(|&class| Gene::Extent(class)).collect();
        let mut seen: FxHashSet<ObjectId> = FxHashSet::default();
        let in_extents = self.extents.iter().flat_map(|&class| draft.objects().instances(draft.model, class));
        let starts = std::iter::once(draft.scenario.subject).chain(in_extents).filter(|&object| seen.insert(object));
        let mut slots: Vec<Slot> = starts.flat_map(|object| self.slots_of(draft, object)).collect();
        if draft.side == Side::Now {
            slots.extend((0..draft.parameters.len()).map(Slot::Argument));
            genes.push(Gene::SubjectClass);
        }
        let mut next = 0;
        while let Some(&slot) = slots.get(next) {
            genes.push(Gene::Size(slot));
            for (at, item) in slot.items(draft).iter().enumerate() {
                match item {
                    Value::Object(object) => {
                        genes.push(Gene::Target(slot, at));
                        if seen.insert(*object) {
                            slots.extend(self.slots_of(draft, *object));
                        }
                    }
                    Value::String(text) if slot.shape(draft).ty == Type::String => {
                        genes.push(Gene::Length(slot, at));
                        genes.extend((0..text.chars().count()).map(|place| Gene::Character(slot, at, place)));
                    }
                    _ => genes.push(Gene::Scalar(slot, at)),
                }
            }
            next += 1;
        }
        genes
    }

    pub fn variable(&self, draft: &Draft<'_, '_>, gene: Gene) -> Variable {
        let ordered = |value: i64, bounds| Variable { value, bounds, ordered: true };
        // Zero stands for what is there now.
        let among = |others: usize| Variable { value: 0, bounds: 0..=others as i64, ordered: false };
        let text = |slot: Slot, at: usize| slot.items(draft)[at].as_str().unwrap_or_default().chars();
        match gene {
            Gene::SubjectClass => among(other_subject_classes(draft).len()),
            Gene::Extent(class) => ordered(draft.objects().instances(draft.model, class).count() as i64, 0..=MAX_SIZE),
            Gene::Size(slot) => ordered(slot.items(draft).len() as i64, sizes(slot.shape(draft))),
            Gene::Target(slot, at) => among(slot.other_targets(draft, at).len()),
            Gene::Length(slot, at) => ordered(text(slot, at).count() as i64, 0..=MAX_SIZE),
            Gene::Character(slot, at, place) => ordered(text(slot, at).nth(place).map_or(0, |c| c as i64), PRINTABLE),
            Gene::Scalar(slot, at) => {
                let shape = slot.shape(draft);
                let ordered = !matches!(shape.ty, Type::Boolean | Type::Enum(_));
                Variable { value: self.encode(&shape.ty, &slot.items(draft)[at]), bounds: codes(draft, shape), ordered }
            }
        }
    }

    /// How many steps of a variable make one unit of a number.
    pub fn steps_per_unit(&self, ty: &Type) -> f64 {
        if *ty == Type::Real { 10f64.powi(self.decimals as i32) } else { 1.0 }
    }

    fn encode(&self, ty: &Type, item: &Value) -> i64 {
        match *item {
            Value::Bool(value) => value.into(),
            Value::Enum(_, literal) => literal.into(),
            Value::Date(milliseconds) => milliseconds / DAY,
            Value::Int(value) if *ty != Type::Real => value,
            _ => (item.to_f64().unwrap_or(0.0) * self.steps_per_unit(ty)).round() as i64,
        }
    }

    pub fn decode(&self, shape: &Shape, code: i64) -> Option<Value> {
        Some(match shape.ty {
            Type::Boolean => Value::Bool(code != 0),
            Type::Enum(id) => Value::Enum(id, code as u32),
            Type::Date => Value::Date(code * DAY),
            Type::Integer | Type::UnlimitedNatural => Value::Int(code),
            Type::Real => shape.domain.snap(Value::Real(Decimal::new(code, self.decimals).normalized())),
            _ => return None,
        })
    }
}

pub(super) fn sizes(shape: &Shape) -> RangeInclusive<i64> {
    let lower = i64::from(shape.multiplicity.lower);
    match shape.multiplicity.upper {
        _ if !shape.multiplicity.is_many() => i64::from(!shape.admits_null())..=1,
        upper => lower..=upper.map_or(MAX_SIZE, i64::from).min(MAX_SIZE).max(lower),
    }
}

/// The integers that stand for the values of a scalar.
pub(super) fn codes(draft: &Draft<'_, '_>, shape: &Shape) -> RangeInclusive<i64> {
    match (&shape.ty, shape.domain) {
        (Type::Boolean, _) => 0..=1,
        (Type::Enum(id), _) => 0..=draft.model[*id].literals.len().saturating_sub(1) as i64,
        (Type::Date, _) => DAYS,
        (Type::Integer | Type::UnlimitedNatural, Domain::Range(low, high)) => low..=high,
        (Type::Integer | Type::Real, _) => i64::MIN..=i64::MAX,
        (Type::UnlimitedNatural, _) => 0..=i64::MAX,
        _ => 0..=0,
    }
}

pub(super) fn other_subject_classes(draft: &Draft<'_, '_>) -> Vec<ClassId> {
    let current = draft.class_of(draft.scenario.subject);
    draft.space.graph.creatable(draft.context).iter().copied().filter(|&class| class != current).collect()
}

impl Slot {
    pub fn holder(self) -> Holder {
        match self {
            Self::Feature(_, feature) => Holder::Feature(feature),
            Self::Argument(position) => Holder::Argument(position),
        }
    }

    pub fn shape<'s>(self, draft: &Draft<'_, 's>) -> &'s Shape {
        match self {
            Self::Feature(_, feature) => &draft.model[feature].shape,
            Self::Argument(position) => &draft.parameters[position].shape,
        }
    }

    pub fn purpose<'a, 's: 'a>(self, draft: &Draft<'a, 's>) -> Purpose<'a> {
        match self {
            Self::Feature(object, feature) => draft.purpose_of(object, feature),
            Self::Argument(position) => draft.purpose_of_argument(position),
        }
    }

    pub fn items<'d>(self, draft: &'d Draft<'_, '_>) -> &'d [Value] {
        match self {
            Self::Feature(object, feature) => draft.get(object, feature).items(),
            Self::Argument(position) => draft.scenario.arguments[position].items(),
        }
    }

    /// Gives an attribute or an argument these items, if they fit.
    pub fn store(self, draft: &mut Draft<'_, '_>, mut items: Vec<Value>) {
        let shape = self.shape(draft);
        if !sizes(shape).contains(&(items.len() as i64)) {
            return;
        }
        let is_many = shape.multiplicity.is_many();
        let value =
            if is_many { Value::collection(shape.multiplicity.kind(), items) } else { items.pop().unwrap_or_default() };
        match self {
            Self::Feature(object, feature) => {
                draft.set(object, feature, value);
            }
            Self::Argument(position) if draft.fits(shape, &value) => draft.scenario.arguments[position] = value,
            Self::Argument(_) => {}
        }
    }

    pub fn other_targets(self, draft: &Draft<'_, '_>, at: usize) -> Vec<Target> {
        let items = self.items(draft);
        let (Some(kind), Some(current)) = (self.shape(draft).ty.as_class(), items[at].as_object()) else {
            return Vec::new();
        };
        let is_owned = matches!(self, Self::Feature(_, feature) if draft.model[feature].containment);
        let classes =
            draft.space.graph.creatable(kind).iter().filter(|&&class| !is_owned || class != draft.class_of(current));
        let existing = draft.objects().instances(draft.model, kind).filter(|&object| match self {
            Self::Feature(source, feature) => draft.has_room(source, feature, object),
            Self::Argument(_) => !items.contains(&Value::Object(object)),
        });
        existing.take(MAX_REUSED).map(Target::Existing).chain(classes.map(|&class| Target::New(class))).collect()
    }
}
