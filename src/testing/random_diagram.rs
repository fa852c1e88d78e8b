//! Class diagrams for UML and USE, with what these have and Ecore lacks.
//!
//! They are written as [`class_diagram`](super::class_diagram) reads them, and `{a/b}` is a choice.

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::grammar::Grammar;
use super::random_model::FORMS;
use crate::read::Notation;

/// Has the names of [`MODEL`](super::random_model::MODEL).
const BASE: &str = "
    enum Color red green blue
    class Ghost abstract
    class Node {abstract/}
        attribute n Integer 1..1
        attribute m Integer 0..1
        attribute r Real {1..1/0..1}
        attribute b Boolean 0..1
        attribute flag Boolean 1..1
        attribute s String 0..1
        attribute name String 1..1
        attribute code String 0..1
        attribute color Color {1..1/0..1}
        attribute ints Integer 0..3 {ordered/} nonunique
        attribute reals Real 0..* ordered nonunique
        attribute K Integer 1..1 constant=2
        attribute spare Leaf 0..1 composite
        attribute next Node 0..1
        attribute ghost Ghost 0..1
        attribute route Node 0..* ordered nonunique
        attribute twice Integer 1..1 := n * 2
        attribute big Node 0..2 := kids->select(k | k.n > 0 and k.flag)->asSet()
        operation weight Integer := n
        operation above Boolean other=Node := other <> null and n > other.n
        operation fixed Boolean := self = null or self.flag
        operation depth Integer := if parent = null then 0 else parent.depth() + 1 endif
        operation outside Integer
        operation step Integer by=Integer other=Node
    class Leaf extends=Node
        operation weight Integer := if flag or n > 1 then 1 else n endif
    class Branch extends=Node
        attribute size Integer 1..1
    class Trunk extends=Branch
        attribute boss Node 1..1
    association Tree
        end Node 0..1 parent
        end Node {0..*/0..2} kids composite {ordered/}
    association Friends
        end Node 0..* palOf
        end Node 0..* pals";

/// What only the dialect of USE can say of [`BASE`].
const USE_FORMS: &str = "
    B $O.isDefined ¦ $I.isUndefined ¦ $O.ints.isDefined ¦ $O.route.isUndefined() ¦ $O = oclUndefined(Node)
    B $C->notEmpty ¦ $C = oclEmpty(Set(Node)) ¦ Leaf->exists(%O | $B) ¦ $O.color = #red ¦ ($B or $B xor $B)
    I ($I div 2) ¦ $C->size
    S ($S + $I)";

/// A construct that is added to a diagram with a class `Node`.
pub(crate) struct Construct {
    pub diagram: &'static str,
    /// The forms of a [`Grammar`] that read it.
    pub forms: &'static str,
    /// How many objects it takes to try its rules.
    pub objects: usize,
}

pub(crate) const CONSTRUCTS: &[Construct] = &[
    Construct {
        diagram: "
            association Lead
                end Node {0..1/1..1} leader
                end Node {0..2/0..*} followers ordered",
        forms: "
            O self.leader ¦ $O.leader
            C self.followers ¦ $O.followers ¦ $C.leader ¦ $O->closure(leader)",
        objects: 3,
    },
    Construct {
        diagram: "
            association Mail
                end Node {0..*/1..2} senders
                end Node 0..* receivers ordered
            association Couple
                end Node 0..1 left
                end Node 0..1 right",
        forms: "
            O self.left ¦ $O.right
            C self.senders ¦ $O.receivers ¦ $C.receivers",
        objects: 2,
    },
    Construct {
        diagram: "
            class Piece extends=Node
            association Owns
                end Node {0..1/1..1} maker
                end Piece 0..* pieces composite
            association Holds
                end Node 0..1 holder
                end Node 0..1 held composite",
        forms: "
            O self.held ¦ $O.holder ¦ $O.oclAsType(Piece).maker ¦ $O.oclContainer().oclAsType(Node)
            C self.pieces ¦ $O.pieces ¦ $O->closure(held)",
        objects: 3,
    },
    Construct {
        diagram: "
            class Firm
            association Job class
                end Firm {0..1/0..*} employer
                end Node {0..*/1..2} staff
                attribute paid Boolean 1..1",
        forms: "
            B $O.job->exists(paid) ¦ $O.job->isUnique(employer)
            I $O.job->size() ¦ $O.employer->size()
            C self.employer->collect(staff) ¦ $O.job->collect(staff) ¦ Job.allInstances().staff",
        objects: 5,
    },
    Construct {
        diagram: "
            association Index
                end Node 0..1 keeper
                end Node 0..1 entry qualifier=key",
        forms: "
            O self.entry[1] ¦ $O.entry[$I] ¦ $O.keeper
            C self.entry ¦ $O.entry",
        objects: 4,
    },
    Construct {
        diagram: "
            class Good
            association Deal
                end Node 0..* sellers
                end Good {0..*/0..1/1..1} goods
                end Good 0..* prices",
        forms: "
            I $O.goods->size() ¦ $O.deal->size()
            B $O.goods = $O.prices
            C self.goods.sellers ¦ $O.prices.sellers",
        objects: 5,
    },
    Construct {
        diagram: "
            association Members
                end Node 0..* groups union
                end Node 0..* members union
            association Crew
                end Node 0..* crews subsets=groups
                end Node 0..* hands subsets=members
            association Chief
                end Node 0..* led subsets=crews
                end Node {0..1/1..1} chief subsets=hands",
        forms: "
            O self.chief ¦ $O.chief
            C self.hands ¦ self.members ¦ $O.hands ¦ $O.groups ¦ $O.led",
        objects: 2,
    },
    Construct {
        diagram: "
            class Tutor extends=Node
            association Cares
                end Node 0..1 carer
                end Node 0..* wards
            association Teaches
                end Tutor 0..1 teacher redefines=carer
                end Tutor {0..1/1..1} pupil redefines=wards",
        forms: "
            B $O.oclIsKindOf(Tutor)
            O self.carer ¦ $O.oclAsType(Tutor).pupil ¦ $O.oclAsType(Tutor).teacher
            C self.wards ¦ $O.wards",
        objects: 3,
    },
    Construct {
        diagram: "
            association Follows
                end Node 0..1 follower
                end Node 0..1 followed
            association Admires
                end Node 0..* fans
                end Node 0..1 idol := if followed = null then self else followed endif",
        forms: "
            O self.followed ¦ $O.idol
            C self.fans ¦ $O.fans",
        objects: 3,
    },
    Construct {
        diagram: "
            class Lamp extends=Node
                states Off On",
        forms: "
            B $O.oclAsType(Lamp).oclIsInState(On) ¦ $O.oclAsType(Lamp).oclIsInState(Off)
            B $C->selectByKind(Lamp)->forAll(oclIsInState(On))
            C Node.allInstances()->excluding(self)",
        objects: 3,
    },
];

/// The diagram with its choices made in every way.
pub(crate) fn variants(diagram: &str) -> Vec<String> {
    let Some((before, rest)) = diagram.split_once('{') else { return vec![diagram.to_owned()] };
    let (choices, after) = rest.split_once('}').unwrap();
    let mut all = Vec::new();
    for ending in variants(after) {
        all.extend(choices.split('/').map(|choice| format!("{before}{choice}{ending}")));
    }
    all
}

/// A diagram with two of the constructs, and the grammar of its constraints. With more, few object models are valid.
pub(crate) fn diagram(notation: Notation, rng: &mut ChaCha8Rng) -> (String, Grammar) {
    let mut diagram = variants(BASE).choose(rng).unwrap().clone();
    let mut tables = vec![FORMS];
    if notation == Notation::Use {
        tables.push(USE_FORMS);
    }
    for construct in CONSTRUCTS.sample(rng, 2) {
        diagram += variants(construct.diagram).choose(rng).unwrap();
        // A construct has few forms, which would seldom be drawn.
        tables.extend([construct.forms; 2]);
    }
    (diagram, Grammar::new(&tables))
}
