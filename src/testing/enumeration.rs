//! Every valid object model within small bounds.

use super::object_models::keeps_structural_rules;
use crate::model::{ClassId, ClassModel, Decimal, FeatureId, ObjectId, ObjectModel, Type, Value, validity};
use crate::ocl::Spec;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub objects: usize,
    /// The most items that a slot is given. The opposite of a reference holds whatever follows from that.
    pub items: usize,
    pub integers: &'static [i64],
}

const REAL_TENTHS: [i64; 5] = [-15, -5, 0, 5, 20];
const STRINGS: [&str; 7] = ["", "a", "A", "ab", " ", "1", "true"];

/// Leaves out only what differs in the order of a set, or in the order of the classes after the first object's.
pub(crate) fn all_object_models(spec: &Spec, bounds: Bounds) -> Vec<ObjectModel> {
    let model = &spec.model;
    let concrete: Vec<ClassId> = model.class_ids().filter(|&class| !model[class].is_abstract).collect();
    let mut all = Vec::new();
    for &first in &concrete {
        for others in lists(&concrete, bounds.objects - 1, false, false) {
            let mut blank = ObjectModel::default();
            for class in [first].into_iter().chain(others) {
                blank.create(model, class);
            }
            all.extend(all_fillings(model, blank, bounds));
        }
    }
    all.retain(|objects| validity::faults(model, objects).is_empty() && keeps_structural_rules(spec, objects));
    all
}

/// The lists of at most `longest` items. Without an order, only those in the order of `items`.
fn lists<T: Clone>(items: &[T], longest: usize, ordered: bool, unique: bool) -> Vec<Vec<T>> {
    let mut all: Vec<Vec<usize>> = vec![Vec::new()];
    let mut done = 0;
    while done < all.len() && all[done].len() < longest {
        let start = all[done].clone();
        for next in 0..items.len() {
            let is_in_order = ordered || start.last().is_none_or(|&last| last <= next);
            if is_in_order && !(unique && start.contains(&next)) {
                all.push([&start[..], &[next]].concat());
            }
        }
        done += 1;
    }
    all.iter().map(|positions| positions.iter().map(|&at| items[at].clone()).collect()).collect()
}

/// Whether the links of the reference are made at its opposite.
fn follows_opposite(model: &ClassModel, feature: FeatureId) -> bool {
    let Some(back) = model[feature].opposite else { return false };
    assert_ne!(back, feature, "a reference that is its own opposite is not enumerated");
    model[back].containment || (!model[feature].containment && back < feature)
}

fn all_fillings(model: &ClassModel, blank: ObjectModel, bounds: Bounds) -> Vec<ObjectModel> {
    let mut slots = Vec::new();
    for object in blank.ids() {
        slots.extend(model.settable_features(blank.class_of(object)).iter().map(|&feature| (object, feature)));
    }
    slots.sort_by_key(|&(_, feature)| follows_opposite(model, feature));
    let mut filled = vec![blank];
    for (object, feature) in slots {
        let mut longer = Vec::new();
        for objects in &filled {
            for items in contents(model, objects, object, feature, bounds) {
                longer.extend(with_slot(model, objects.clone(), object, feature, items));
            }
        }
        filled = longer;
    }
    filled
}

/// All that the slot may hold. The empty list is null.
fn contents(
    model: &ClassModel,
    objects: &ObjectModel,
    object: ObjectId,
    feature: FeatureId,
    bounds: Bounds,
) -> Vec<Vec<Value>> {
    let multiplicity = model[feature].shape.multiplicity;
    if follows_opposite(model, feature) {
        let linked = objects.get(model, object, feature).items();
        let mut orders = lists(linked, linked.len(), multiplicity.ordered, true);
        orders.retain(|order| order.len() == linked.len());
        return orders;
    }
    let values: Vec<Value> = match &model[feature].shape.ty {
        Type::Boolean => vec![Value::Bool(false), Value::Bool(true)],
        Type::Integer => bounds.integers.iter().map(|&number| Value::Int(number)).collect(),
        Type::Real => REAL_TENTHS.map(|tenths| Value::Real(Decimal::new(tenths, 1))).to_vec(),
        Type::String => STRINGS.map(Value::string).to_vec(),
        Type::Enum(id) => (0..model[*id].literals.len() as u32).map(|literal| Value::Enum(*id, literal)).collect(),
        Type::Class(class) => objects.instances(model, *class).map(Value::Object).collect(),
        other => panic!("the values of {other:?} are not enumerated"),
    };
    let longest = if multiplicity.is_many() { bounds.items } else { 1 };
    let mut all = lists(&values, longest, multiplicity.ordered, multiplicity.unique);
    all.retain(|items| multiplicity.admits(items.len()));
    all
}

/// `None` if the slot cannot hold the items beside the links that there are.
fn with_slot(
    model: &ClassModel,
    mut objects: ObjectModel,
    object: ObjectId,
    feature: FeatureId,
    mut items: Vec<Value>,
) -> Option<ObjectModel> {
    let declared = &model[feature];
    if declared.target().is_none() || follows_opposite(model, feature) {
        let value = if declared.is_many() {
            Value::collection(declared.shape.multiplicity.kind(), items)
        } else {
            items.pop().unwrap_or(Value::Null)
        };
        objects.set(model, object, feature, value);
        return Some(objects);
    }
    for target in items.iter().filter_map(Value::as_object) {
        // `link` would take the target from its holder, and so repeat an object model that is made anyway.
        let is_contained = declared.containment && objects.container(target).is_some();
        let is_taken = declared.opposite.is_some_and(|back| objects.get(model, target, back).as_object().is_some());
        if is_contained || is_taken || !objects.link(model, object, feature, target) {
            return None;
        }
    }
    Some(objects)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::read::Notation;
    use crate::testing::class_diagram::read;

    /// Asserts that there are `formula(n)` object models of `n` objects, no two of them the same.
    #[track_caller]
    fn assert_counts(spec: &Spec, objects: usize, formula: impl Fn(u32) -> u32) {
        let all = all_object_models(spec, Bounds { objects, items: 3, integers: &[0, 1] });
        let mut distinct = BTreeSet::new();
        for objects in &all {
            let mut text = String::new();
            for object in objects.ids() {
                text += &format!("{:?}", objects.class_of(object));
                for &feature in spec.model.all_features(objects.class_of(object)) {
                    text += &format!("{:?}", objects.get(&spec.model, object, feature));
                }
            }
            distinct.insert(text);
        }
        let expected = (1..=objects as u32).map(formula).sum::<u32>() as usize;
        assert_eq!((all.len(), distinct.len()), (expected, expected));
    }

    fn ecore(outline: &str) -> Spec {
        crate::testing::spec(outline, "")
    }

    #[test]
    fn counts_values_and_null() {
        assert_counts(&ecore("class A { b: EBooleanObject; next: A }"), 3, |n| (3 * (n + 1)).pow(n));
        assert_counts(&ecore("class A { n: EInt; next: A[1] }"), 3, |n| (2 * n).pow(n));
    }

    #[test]
    fn counts_each_kind_of_collection() {
        for (kind, count) in
            [("nonunique", 1 + 2 + 4 + 8), ("", 1 + 2 + 2), ("unordered", 4), ("unordered nonunique", 1 + 2 + 3 + 4)]
        {
            assert_counts(&ecore(&format!("class A {{ xs: EInt[*] {kind} }}")), 2, |n| u32::pow(count, n));
        }
    }

    #[test]
    fn counts_the_classes_of_the_other_objects_as_a_bag() {
        assert_counts(&ecore("abstract class A {} class B extends A {} class C {}"), 3, |n| 2 * n);
    }

    #[test]
    fn counts_forests_as_cayley_does() {
        let spec = ecore("class A { contains kids: A[*] unordered opposite parent }");
        assert_counts(&spec, 4, |n| (n + 1).pow(n - 1));
    }

    #[test]
    fn counts_a_one_to_one_association_as_permutations() {
        let spec = ecore("class A { next: A[1] opposite previous }");
        assert_counts(&spec, 4, |n| (1..=n).product());
    }

    #[test]
    fn counts_the_orders_of_an_opposite() {
        // The n objects are put into n ordered lists, which a rising factorial counts.
        let spec = ecore("class A { boss: A[1] opposite staff; staff: A[*] opposite boss }");
        assert_counts(&spec, 3, |n| (n..2 * n).product());
    }

    #[test]
    fn counts_only_what_keeps_a_subset() {
        let diagram = "
            class A
            association Knows
                end A 0..* known
                end A 0..* knowing
            association Likes
                end A 0..* liked subsets=known
                end A 0..* liking subsets=knowing";
        for notation in [Notation::Uml, Notation::Use] {
            // Each ordered pair has no link, the general one or both.
            assert_counts(&read(notation, diagram, ""), 2, |n| 3u32.pow(n * n));
        }
    }
}
