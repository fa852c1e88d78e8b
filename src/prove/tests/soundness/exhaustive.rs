//! Each form of the grammar, and some random invariants, on every object model of a small class model.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::{Comparison, DEFAULT_SEEDS, effort, seed_count};
use crate::model::{ObjectId, ObjectModel};
use crate::ocl::Spec;
use crate::read::Notation;
use crate::testing::enumeration::{Bounds, all_object_models};
use crate::testing::grammar::Grammar;
use crate::testing::random_diagram::{CONSTRUCTS, variants};
use crate::testing::{self, class_diagram, random_ocl};

#[derive(Clone, Copy)]
pub(super) struct SmallModel<'t> {
    notation: Notation,
    model: &'t str,
    forms: &'t str,
    bounds: Bounds,
    /// The forms of the model are all probed, and those of the library whose first operand has one of these letters.
    probed: &'t str,
    /// The letters of the further leaves that a probed form is compared with.
    beside: &'t str,
    random_invariants: usize,
}

const NUMBERS: SmallModel = SmallModel {
    notation: Notation::Ecore,
    model: "class Node { m: EIntegerObject; k: EIntegerObject; r: EDoubleObject }",
    forms: "
        B self.k > 0
        I self.m ¦ self.k ¦ 2
        R self.r ¦ 0.5",
    bounds: Bounds { objects: 1, items: 0, integers: &[-3, -1, 0, 1, 2] },
    probed: "BIR",
    beside: "",
    random_invariants: 8,
};

const STRINGS: SmallModel = SmallModel {
    model: "class Node { s: EString; t: EString; m: EIntegerObject }",
    forms: "
        B self.m > 0
        I self.m ¦ 1
        R 0.5
        S self.s ¦ self.t ¦ 'a'
        S $I.toString()",
    bounds: Bounds { objects: 1, items: 0, integers: &[0, 1, 2] },
    probed: "S",
    ..NUMBERS
};

const INTEGER_COLLECTIONS: SmallModel = SmallModel {
    model: "class Node { ints: EInt[*] nonunique; keys: EInt[0..2]; m: EIntegerObject }",
    forms: "
        B self.m > 0
        I self.m ¦ 1 ¦ 2
        N self.ints ¦ self.keys ¦ self.ints->asBag() ¦ self.keys->asSet()
        N Sequence{$I..$I} ¦ Set{$I, $I}",
    bounds: Bounds { objects: 1, items: 3, integers: &[-1, 1, 2] },
    probed: "N",
    beside: "I",
    ..NUMBERS
};

const OBJECT_COLLECTIONS: SmallModel = SmallModel {
    model: "class Node { contains kids: Node[*] opposite parent; route: Node[*] nonunique }",
    forms: "
        B self.parent = null
        I 1 ¦ 2 ¦ self.kids->size()
        O self ¦ self.parent
        C self.kids ¦ self.route ¦ $C.kids ¦ $C->closure(kids) ¦ $C->closure(parent) ¦ $O->closure(route)",
    bounds: Bounds { objects: 2, items: 2, integers: &[] },
    probed: "C",
    beside: "O",
    ..NUMBERS
};

const OBJECTS: SmallModel = SmallModel {
    model: "class Node { contains kids: Node[*] unordered opposite parent } class Leaf extends Node { next: Node[1] }",
    forms: "
        B self.parent = null ¦ $O.oclIsKindOf(Leaf) ¦ $O.oclIsTypeOf(Node) ¦ $O.oclType() = Leaf
        I 1
        S 'Leaf'
        O self ¦ self.parent ¦ self.oclAsType(Leaf).next ¦ $O?.parent
        C self.kids ¦ Node.allInstances() ¦ $O.Leaf[next] ¦ $O->closure(parent)
        C $C->selectByKind(Leaf) ¦ $C->selectByType(Node)",
    bounds: Bounds { objects: 3, items: 3, integers: &[] },
    probed: "O",
    beside: "O",
    random_invariants: 4,
    ..NUMBERS
};

const USE_DIALECT: SmallModel = SmallModel {
    notation: Notation::Use,
    model: "
        class Node
            attribute next Node 0..1
            attribute route Node 0..* ordered nonunique",
    forms: "
        B self.route.isDefined ¦ $O.route.isUndefined() ¦ $O.isDefined ¦ $O = oclUndefined(Node)
        B $C = oclEmpty(Sequence(Node)) ¦ $C->notEmpty ¦ ($B or $B xor $B)
        I 1 ¦ ($C->size div 2)
        O self ¦ self.next
        C self.route ¦ $O->closure(next) ¦ $C->closure(route) ¦ $C->union($C)",
    probed: "",
    ..OBJECT_COLLECTIONS
};

pub(super) const OF_THE_LIBRARY: [SmallModel; 5] = [NUMBERS, STRINGS, INTEGER_COLLECTIONS, OBJECT_COLLECTIONS, OBJECTS];

impl SmallModel<'_> {
    /// Each has one invariant. A form is probed once for each leaf that can be its first operand.
    pub(super) fn specs(&self, seed: u64) -> Vec<Spec> {
        let (grammar, mut rng) = (Grammar::new(&[self.forms]), ChaCha8Rng::seed_from_u64(seed));
        let mut documents = Vec::new();
        for form in &grammar.forms {
            let Some(letter) = form.operands().next() else { continue };
            if form.is_of_model || self.probed.contains(letter) {
                for source in grammar.leaves_on_model(letter) {
                    documents.push(random_ocl::probing_invariant(&grammar, form, source, self.beside, &mut rng));
                }
            }
        }
        documents.extend((0..self.random_invariants).map(|_| random_ocl::invariant(&grammar, &mut rng)));
        documents.iter().map(|ocl| class_diagram::read(self.notation, self.model, ocl)).collect()
    }

    /// The object models whose first object can be `self`. An invariant needs no second state.
    fn states(&self, spec: &Spec) -> Vec<[ObjectModel; 2]> {
        let context = testing::class(&spec.model, "Node");
        let mut all = all_object_models(spec, self.bounds);
        all.retain(|objects| spec.model.conforms(objects.class_of(ObjectId(0)), context));
        assert!(!all.is_empty(), "no object model of {}", self.model);
        println!("{} object models", all.len());
        all.into_iter().map(|objects| [objects, ObjectModel::default()]).collect()
    }

    fn compare(&self, comparison: &mut Comparison) {
        // In USE a constraint can add a feature, which says whether a collection is undefined.
        let mut by_feature_count = BTreeMap::new();
        for seed in 0..seed_count().div_ceil(DEFAULT_SEEDS) {
            let (title, mut rng) = (format!("{:?}, seed {seed}", self.notation), ChaCha8Rng::seed_from_u64(seed));
            for (spec, number) in self.specs(seed).iter().zip(seed..) {
                let states = by_feature_count.entry(spec.model.features.len()).or_insert_with(|| self.states(spec));
                // The forms have up to four sources, and each is to meet both efforts.
                comparison.add(&title, spec, states, effort(number + number / 4), &mut rng);
            }
        }
    }

    #[track_caller]
    fn assert_sound(&self, least_vectors: usize) {
        let mut comparison = Comparison::default();
        self.compare(&mut comparison);
        comparison.assert_sound(least_vectors);
    }
}

#[test]
fn no_vector_on_numbers_is_refuted() {
    NUMBERS.assert_sound(500);
}

#[test]
fn no_vector_on_strings_is_refuted() {
    STRINGS.assert_sound(300);
}

#[test]
fn no_vector_on_collections_of_integers_is_refuted() {
    INTEGER_COLLECTIONS.assert_sound(2000);
}

#[test]
fn no_vector_on_collections_of_objects_is_refuted() {
    OBJECT_COLLECTIONS.assert_sound(500);
}

#[test]
fn no_vector_on_classes_and_containment_is_refuted() {
    OBJECTS.assert_sound(200);
}

#[test]
fn no_vector_in_the_dialect_of_use_is_refuted() {
    USE_DIALECT.assert_sound(100);
}

fn assert_constructs_are_sound(notation: Notation) {
    let mut comparison = Comparison::default();
    for construct in CONSTRUCTS {
        let forms = format!("B self.oclIsTypeOf(Node)\nI 1 ¦ 2\nO self{}", construct.forms);
        for variant in variants(construct.diagram) {
            let small = SmallModel {
                notation,
                model: &format!("class Node{variant}"),
                forms: &forms,
                bounds: Bounds { objects: construct.objects, items: 3, integers: &[1, 2] },
                probed: "",
                beside: "OC",
                random_invariants: 1,
            };
            small.compare(&mut comparison);
        }
    }
    comparison.assert_sound(500);
}

#[test]
fn no_vector_on_a_construct_of_uml_is_refuted() {
    assert_constructs_are_sound(Notation::Uml);
}

#[test]
fn no_vector_on_a_construct_of_use_is_refuted() {
    assert_constructs_are_sound(Notation::Use);
}
