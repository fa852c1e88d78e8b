//! Premises: what is taken for granted where the model does not say.
//!
//! A premise is recorded once, where it is made. The prover collects those that a refutation needs, and the evaluator
//! those that a value rests on. Tests keep to a premise, but no proof may rest on one.

use super::{ClassId, DataTypeId, EnumId, FeatureId, OperationId, PackageId};

macro_rules! premise_kinds {
    ($($(#[$doc:meta])* $kind:ident = $name:literal,)*) => {
        /// Where several take part in one proof, the first in this order gives the cause.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum PremiseKind { $($(#[$doc])* $kind,)* }

        impl PremiseKind {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            /// The name that reports and the manual use.
            pub fn name(self) -> &'static str {
                match self { $(Self::$kind => $name,)* }
            }
        }
    };
}

premise_kinds! {
    /// What is implemented outside the model is unset.
    NoBody = "no-body",
    /// A body that has an error gives invalid.
    BrokenBody = "broken-body",
    /// OCL that has an error calls nothing.
    KnownCallers = "known-callers",
    /// An operation neither creates nor destroys `self`.
    SelfInBothStates = "self-in-both-states",
    /// A static operation is called only while its class has an object.
    StaticCallOnObject = "static-call-on-object",
    JavaRange = "java-range",
    DefinedCollections = "defined-collections",
    KnownContainers = "known-containers",
    StaticKeepsValue = "static-keeps-value",
    InitialValueStays = "initial-value-stays",
    StereotypeValue = "stereotype-value",
    KnownStereotypes = "known-stereotypes",
    NumericUpper = "numeric-upper",
    RuleIsBody = "rule-is-body",
    SeparateRedefinition = "separate-redefinition",
    UnchangedInout = "unchanged-inout",
    SeparateEnumerations = "separate-enumerations",
    DisjointClasses = "disjoint-classes",
    UniqueLinks = "unique-links",
    ExclusiveStates = "exclusive-states",
    EmptyMerge = "empty-merge",
}

impl PremiseKind {
    /// Whether it stands in for a body that the model lacks, or that has an error.
    pub fn is_missing_body(self) -> bool {
        matches!(self, Self::NoBody | Self::BrokenBody)
    }

    /// Whether it decides the value of an expression. The others only narrow which tests are made.
    pub fn decides_values(self) -> bool {
        self.is_missing_body()
            || matches!(
                self,
                Self::StaticKeepsValue
                    | Self::InitialValueStays
                    | Self::StereotypeValue
                    | Self::KnownStereotypes
                    | Self::NumericUpper
                    | Self::RuleIsBody
                    | Self::SeparateRedefinition
            )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Premise {
    pub kind: PremiseKind,
    pub about: About,
}

/// What a premise is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum About {
    Feature(FeatureId),
    Operation(OperationId),
    /// The reader's assumption at this position in the class model.
    Assumption(u32),
    /// No one element.
    Model,
}

impl PremiseKind {
    pub fn about(self, about: About) -> Premise {
        Premise { kind: self, about }
    }
}

/// The premises of one evaluation. It is copied often, so it knows every kind but only a few elements:
/// the first ones in the order of the kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PremiseSet {
    kinds: u64,
    first: [Option<Premise>; 3],
}

impl PremiseSet {
    pub fn insert(&mut self, premise: Premise) {
        self.kinds |= 1 << premise.kind as u8;
        // The slots stay sorted: each keeps the lesser premise, and passes the other one on.
        let mut next = premise;
        for slot in &mut self.first {
            match slot {
                Some(known) if *known == next => return,
                Some(known) if *known < next => {}
                Some(known) => std::mem::swap(known, &mut next),
                None => {
                    *slot = Some(next);
                    return;
                }
            }
        }
    }

    #[inline]
    pub fn merge(&mut self, other: &Self) {
        if other.kinds != 0 {
            self.kinds |= other.kinds;
            for &premise in other.first.iter().flatten() {
                self.insert(premise);
            }
        }
    }

    pub fn contains(&self, kind: PremiseKind) -> bool {
        self.kinds & (1 << kind as u8) != 0
    }

    /// Sorted, and with at least one premise of each kind.
    pub fn to_vec(self) -> Vec<Premise> {
        let mut premises: Vec<Premise> = self.first.into_iter().flatten().collect();
        for &kind in PremiseKind::ALL {
            if self.contains(kind) && !premises.iter().any(|premise| premise.kind == kind) {
                premises.push(kind.about(About::Model));
            }
        }
        premises.sort();
        premises
    }
}

/// The part of the model that may allow more than it was read to allow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assumed {
    Value(FeatureId),
    Result(OperationId),
    Postconditions(OperationId),
    Literals(EnumId),
    Range(DataTypeId),
    /// That at most one of the states, which are these literals, is active.
    ExclusiveStates(EnumId),
    /// That no object is of two of these classes.
    DisjointClasses(Vec<ClassId>),
    /// The structural rule of this class and name.
    Rule(ClassId, &'static str),
    /// That only the known references can contain an object of this package.
    Containers(PackageId),
    /// That a collection which is passed or returned is never undefined.
    CollectionParameters,
}

/// A premise that a reader makes.
#[derive(Clone, Debug)]
pub(crate) struct Assumption {
    pub(super) kind: PremiseKind,
    pub(super) subject: Assumed,
    /// Follows "it is assumed that", and ends in what the user can do.
    pub(super) text: String,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_set_forgets_elements_but_no_kind() {
        let on = |kind: PremiseKind, feature| kind.about(About::Feature(FeatureId(feature)));
        let (mut set, mut merged) = (PremiseSet::default(), PremiseSet::default());
        for feature in [0, 0, 1, 2, 3] {
            set.insert(on(PremiseKind::BrokenBody, feature));
        }
        set.insert(on(PremiseKind::NumericUpper, 4));
        set.insert(on(PremiseKind::NoBody, 5));
        merged.merge(&set);
        let named = [on(PremiseKind::NoBody, 5), on(PremiseKind::BrokenBody, 0), on(PremiseKind::BrokenBody, 1)];
        assert_eq!(merged.to_vec(), [&named[..], &[PremiseKind::NumericUpper.about(About::Model)]].concat());
    }

    #[test]
    fn the_manual_lists_every_premise() {
        let manual = include_str!("../../docs/premises.md");
        for kind in PremiseKind::ALL {
            assert!(manual.contains(&format!("| `{}` |", kind.name())), "{kind:?}");
        }
    }
}
