//! Small valid object models, drawn at random.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use crate::model::{ClassModel, Decimal, FeatureId, ObjectId, ObjectModel, Shape, Type, Value, validity};
use crate::ocl::{ConstraintKind, Evaluator, Spec};

pub(super) fn random_value(model: &ClassModel, objects: &ObjectModel, shape: &Shape, rng: &mut ChaCha8Rng) -> Value {
    match shape.ty {
        _ if shape.admits_null() && rng.random_bool(0.3) => Value::Null,
        Type::Integer => Value::Int(rng.random_range(-2..=3)),
        Type::Real => Value::Real(Decimal::new(5 * rng.random_range(-3..=4), 1)),
        Type::Boolean => Value::Bool(rng.random()),
        Type::Enum(id) => Value::Enum(id, rng.random_range(0..model[id].literals.len() as u32)),
        Type::Class(class) => {
            objects.instances(model, class).collect::<Vec<_>>().choose(rng).map_or(Value::Null, |&it| Value::Object(it))
        }
        _ => Value::string(*["", "a", "b", "ab", "A", "1"].choose(rng).unwrap()),
    }
}

fn fill(model: &ClassModel, objects: &mut ObjectModel, object: ObjectId, feature: FeatureId, rng: &mut ChaCha8Rng) {
    let declared = &model[feature];
    let count = if declared.is_many() { rng.random_range(0..=3) } else { 1 };
    let mut values: Vec<_> = (0..count).map(|_| random_value(model, objects, &declared.shape, rng)).collect();
    if declared.target().is_some() {
        values.iter().filter_map(Value::as_object).for_each(|target| _ = objects.link(model, object, feature, target));
    } else if declared.is_many() {
        objects.set(model, object, feature, Value::collection(declared.shape.multiplicity.kind(), values));
    } else {
        objects.set(model, object, feature, values.remove(0));
    }
}

/// Adds objects, and gives this share of all the slots new values.
fn grow(model: &ClassModel, objects: &mut ObjectModel, count: usize, share: f64, rng: &mut ChaCha8Rng) {
    let (concrete, old): (Vec<_>, _) =
        (model.class_ids().filter(|&it| !model[it].is_abstract).collect(), objects.id_limit());
    (0..count).for_each(|_| _ = objects.create(model, *concrete.choose(rng).unwrap()));
    for object in objects.ids().collect::<Vec<_>>() {
        for &feature in model.settable_features(objects.class_of(object)) {
            if (object.index() >= old && model[feature].shape.multiplicity.lower > 0) || rng.random_bool(share) {
                fill(model, objects, object, feature, rng);
            }
        }
    }
}

/// A state, and one after it in which the first object is still there but others may have come or gone.
pub(crate) fn random_states(model: &ClassModel, rng: &mut ChaCha8Rng) -> [ObjectModel; 2] {
    loop {
        let mut before = ObjectModel::default();
        grow(model, &mut before, rng.random_range(1..=4), 0.8, rng);
        let mut after = before.clone();
        if after.id_limit() > 1 && rng.random() {
            after.remove(model, ObjectId(1));
        }
        grow(model, &mut after, rng.random_range(0..=1), 0.3, rng);
        for new in (before.id_limit()..after.id_limit()).map(ObjectId::from) {
            before.create(model, after.class_of(new));
            before.remove(model, new);
        }
        if [&before, &after].iter().all(|state| validity::faults(model, state).is_empty()) {
            return [before, after];
        }
    }
}

/// As [`random_states`], for a notation that also has structural rules.
pub(crate) fn random_valid_states(spec: &Spec, rng: &mut ChaCha8Rng) -> [ObjectModel; 2] {
    loop {
        let states = random_states(&spec.model, rng);
        if states.iter().all(|state| keeps_structural_rules(spec, state)) {
            return states;
        }
    }
}

/// Whether the rules hold that stand for `subsets`, association classes and the like.
pub(super) fn keeps_structural_rules(spec: &Spec, objects: &ObjectModel) -> bool {
    let mut evaluator = Evaluator::new(spec);
    for rule in &spec.constraints {
        let (ConstraintKind::Structural, Some(class), Ok(body)) = (rule.kind, rule.class, &rule.body) else { continue };
        for object in objects.instances(&spec.model, class) {
            let mut frame = spec[*body].frame([Value::Object(object)]);
            if evaluator.eval(objects.into(), &spec[*body].expr, &mut frame) != Value::Bool(true) {
                return false;
            }
        }
    }
    true
}
