//! Class models that differ in structure, but all have the names that [`FORMS`] uses.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

/// Has inheritance, opposites, containment, nulls, constants, overriding, recursion and code that is elsewhere.
pub(crate) const MODEL: &str = r#"
    enum Color { red, green, blue }
    abstract class Ghost { }
    abstract class Node {
        n: EInt; m: EIntegerObject; r: EDouble; b: EBooleanObject; flag: EBoolean;
        s: EString; name: EString[1]; id code: EString; color: Color;
        ints: EInt[0..3] nonunique; reals: EDouble[*];
        const K: EInt = 2;
        contains kids: Node[*] opposite parent;
        contains spare: Leaf;
        next: Node; ghost: Ghost;
        pals: Node[*] unordered opposite palOf; palOf: Node[*] unordered opposite pals;
        route: Node[*] nonunique;
        derived twice: EInt := "n * 2";
        derived big: Node[0..2] := "kids->select(k | k.n > 0 and k.flag)";
        op weight(): EInt := "n";
        op above(other: Node): EBoolean := "other <> null and n > other.n";
        op fixed(): EBoolean := "self = null or self.flag";
        op depth(): EInt := "if parent = null then 0 else parent.depth() + 1 endif";
        op outside(): EInt;
        op step(by: EInt, other: Node): EInt
    }
    class Leaf extends Node { op weight(): EInt := "if flag or n > 1 then 1 else n endif" }
    class Branch extends Node { size: EInt }
    class Trunk extends Branch { boss: Node[1] }"#;

/// The forms of a [`Grammar`](super::grammar::Grammar) that read [`MODEL`], in any notation.
pub(crate) const FORMS: &str = "
    B self.flag@ ¦ self.b ¦ $O.flag@ ¦ $O.b ¦ $O.color = Color::red ¦ $O.color <> $O.color ¦ $O.ghost = null
    B $O.oclIsKindOf(Branch) ¦ $O.oclIsTypeOf(Branch) ¦ $O.oclIsKindOf(Leaf) ¦ $O.oclType() = Leaf
    B $O.above($O) ¦ $O.fixed() ¦ $O.reals->exists(%R | $R > $R) ¦ $O.reals->includes($R)
    I 0 ¦ 1 ¦ 2 ¦ self.n@ ¦ self.m ¦ self.K ¦ $O.n@ ¦ $O.m ¦ $O.K ¦ $O.twice@ ¦ $O?.n ¦ $O.oclAsType(Branch).size
    I $O.weight@() ¦ $O.depth() ¦ $O.outside()
    R 0.5 ¦ self.r ¦ $O.r ¦ $O.reals->sum()
    S 'a' ¦ '' ¦ 'ab' ¦ self.s ¦ self.name ¦ $O.s ¦ $O.name ¦ $O.code
    O self ¦ self.next@ ¦ self.parent ¦ $O.next@ ¦ $O.parent@ ¦ $O.spare ¦ $O?.next
    O $O.oclAsType(Branch) ¦ $O.oclAsType(Trunk).boss
    C self.kids@ ¦ self.pals ¦ self.route ¦ Node.allInstances@() ¦ Leaf.allInstances()
    C $O.kids@ ¦ $O.pals ¦ $O.palOf ¦ $O.route ¦ $O.big ¦ $C.kids ¦ $C.next
    C $C->closure(kids) ¦ $C->closure(parent) ¦ $O->closure(next) ¦ $O->closure(parent)
    C $C->selectByKind(Branch) ¦ $C->selectByType(Branch)
    N self.ints ¦ $O.ints ¦ $C.n ¦ $C.m";

/// The way back along a reference, as Eclipse spells it. `route` has no opposite in any relative of [`MODEL`].
pub(crate) const ECORE_FORMS: &str = "C $O.Node[route]->asSet()";

/// Parts of [`MODEL`], each with what may stand in its place.
const VARIATIONS: &[(&str, &[&str])] = &[
    ("red, green, blue", &["red", "green, red"]),
    ("abstract class Ghost", &["class Ghost"]),
    ("abstract class Node", &["class Node"]),
    (" n: EInt;", &[" n: EByte;", " n: EBigInteger;", " n: EInt = 5;", " const n: EInt = 1;"]),
    ("m: EIntegerObject", &["m: EIntegerObject[1]", "m: ELong", "m: EIntegerObject = 2"]),
    ("r: EDouble;", &["r: EFloatObject;", "r: EBigDecimal;"]),
    ("b: EBooleanObject", &["b: EBoolean = true"]),
    (" s: EString;", &[" s: EString[1];", r#" s: EString = "a";"#]),
    ("id code", &["code"]),
    ("[0..3] nonunique", &["[1..2]", "[*] unordered", "[2..3] nonunique"]),
    ("const K", &["K"]),
    ("kids: Node[*]", &["kids: Node[0..2]", "kids: Node[*] unordered"]),
    ("contains kids", &["kids"]),
    ("contains spare", &["spare"]),
    ("next: Node;", &["next: Node[1];", "next: Node opposite previous;", "contains next: Node;"]),
    ("pals: Node[*]", &["pals: Node[0..2]", "pals: Node[1..*]"]),
    ("route: Node[*] nonunique", &["route: Node[0..2]", "contains route: Node[*]"]),
    ("big: Node[0..2]", &["big: Node[*]"]),
    ("outside(): EInt", &[r#"outside(): EInt := "kids->size()""#]),
    ("class Branch", &["abstract class Branch"]),
    ("Trunk extends Branch", &["Trunk extends Leaf, Branch"]),
    ("boss: Node[1]", &["boss: Node", "contains boss: Leaf[1]"]),
];

/// What a further subclass may declare; `#` is its number.
const MEMBERS: &[&str] =
    &["", "own#: Leaf[1]", "contains parts#: Leaf[1..2]", r##"op weight(): EInt := "#""##, r#"inv low := "n < 2""#];

/// The outline of a relative of [`MODEL`].
pub(crate) fn outline(rng: &mut ChaCha8Rng) -> String {
    let mut outline = MODEL.to_owned();
    for (part, others) in VARIATIONS {
        assert!(outline.contains(part), "the model has no `{part}`");
        if rng.random_bool(0.35) {
            outline = outline.replacen(part, others.choose(rng).unwrap(), 1);
        }
    }
    for number in 0..rng.random_range(0..3) {
        let parent = ["Node", "Leaf", "Branch", "Trunk"].choose(rng).unwrap();
        let member = MEMBERS.choose(rng).unwrap().replace('#', &number.to_string());
        outline += &format!(" class Extra{number} extends {parent} {{ {member} }}");
    }
    outline
}
