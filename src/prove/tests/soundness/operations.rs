//! The soundness tests leave out no operation, and no construct of UML or USE.

use std::collections::BTreeSet;

use super::DEFAULT_SEEDS;
use super::exhaustive::OF_THE_LIBRARY;
use super::sampled::{NOTATIONS, random_spec};
use crate::ocl::{Builtin, CompareOp, ExprKind, LogicOp, LoopOp, Spec, TypeOp};
use crate::read::Notation;

/// Names each variant. A new one does not compile until it is listed, and then fails the tests until it is drawn.
macro_rules! variant_names {
    ($($function:ident($ty:ident) { $($variant:ident)* })*) => {
        const ALL: &[&str] = &[$($(concat!(stringify!($ty), "::", stringify!($variant)),)*)*];
        $(fn $function(value: &$ty) -> &'static str {
            match value {
                $($ty::$variant { .. } => concat!(stringify!($ty), "::", stringify!($variant)),)*
            }
        })*
    };
}

variant_names! {
    node(ExprKind) {
        Literal Var Property Opposite TuplePart AllInstances Not Logic Compare Builtin TypeOp Call Loop Iterate If Let
        Collection Tuple
    }
    logic(LogicOp) { And Or Xor Implies }
    comparison(CompareOp) { Eq Ne Lt Le Gt Ge }
    type_operation(TypeOp) { IsKindOf IsTypeOf AsType SelectByKind SelectByType }
    iterator(LoopOp) { ForAll Exists One Any Select Reject IsUnique Collect CollectNested SortedBy Closure }
    builtin(Builtin) {
        IsUndefined IsInvalid IsNew OclType TypeName ConformsTo OclAsSet Container Contents ToString CompareTo
        Add Subtract Multiply Divide Div Mod Negate Abs Floor Round Max Min
        Length Concat Substring CharAt Characters StringIndexOf StringLastIndexOf StartsWith EndsWith EqualsIgnoreCase
        Matches ReplaceAll ReplaceFirst SubstituteAll SubstituteFirst Tokenize ToUpper ToLower Trim
        ToInteger ToReal ToBoolean
        Size IsEmpty NotEmpty Includes Excludes IncludesAll ExcludesAll Count Sum Greatest Least At First Last IndexOf
        AsSet AsOrderedSet AsBag AsSequence Flatten Union Intersection Difference SymmetricDifference Product
        Including IncludingAll Excluding ExcludingAll Append AppendAll Prepend PrependAll InsertAt Slice Reverse
    }
}

/// The variants that no constraint of these has.
fn missing(specs: &[Spec]) -> Vec<&'static str> {
    let mut found = BTreeSet::new();
    for spec in specs {
        for body in spec.constraints.iter().filter_map(|constraint| constraint.body.as_ref().ok()) {
            for expr in spec[*body].expr.descendants() {
                found.insert(node(&expr.kind));
                found.insert(match &expr.kind {
                    ExprKind::Logic { op, .. } => logic(op),
                    ExprKind::Compare { op, .. } => comparison(op),
                    ExprKind::TypeOp { op, .. } => type_operation(op),
                    ExprKind::Loop { op, .. } => iterator(op),
                    ExprKind::Builtin { op, .. } => builtin(op),
                    _ => continue,
                });
            }
        }
    }
    ALL.iter().copied().filter(|name| !found.contains(name)).collect()
}

fn drawn(notation: Notation, seeds: u64) -> Vec<Spec> {
    (0..seeds).map(|seed| random_spec(notation, seed).0).collect()
}

#[test]
fn a_hundred_seeds_draw_every_operation() {
    let specs: Vec<Spec> = NOTATIONS.into_iter().flat_map(|notation| drawn(notation, 100)).collect();
    assert_eq!(missing(&specs), [""; 0]);
}

#[test]
fn every_operation_of_the_library_meets_all_small_object_models() {
    let specs: Vec<Spec> = OF_THE_LIBRARY.iter().flat_map(|small| small.specs(0)).collect();
    // A call is of an operation of the model, which the sampled models have.
    assert_eq!(missing(&specs), ["ExprKind::Call"]);
}

#[test]
fn the_readers_find_each_construct_in_the_drawn_diagrams() {
    for notation in [Notation::Uml, Notation::Use] {
        let specs = drawn(notation, DEFAULT_SEEDS);
        let associations = || specs.iter().flat_map(|spec| &spec.model.associations);
        let refinements = || specs.iter().flat_map(|spec| &spec.model.refinements);
        let features = || specs.iter().flat_map(|spec| &spec.model.features);
        for (construct, is_found) in [
            ("association class", associations().any(|it| it.is_class)),
            ("ternary association", associations().any(|it| it.ends.len() == 3)),
            ("qualifier", associations().flat_map(|it| &it.ends).any(|end| !end.qualifiers.is_empty())),
            ("composition", features().any(|it| it.containment && it.opposite.is_some())),
            ("subset", refinements().any(|it| !it.subsets.is_empty())),
            ("union", refinements().any(|it| it.is_union)),
            ("redefinition", refinements().any(|it| !it.redefines.is_empty())),
            ("state", specs.iter().any(|spec| !spec.model.states.is_empty())),
        ] {
            assert!(is_found, "no {construct} in {notation:?}");
        }
        assert!(specs.iter().all(|spec| spec.has_use_dialect == (notation == Notation::Use)));
    }
}
