mod examples;
mod random_ocl;
mod soundness;
mod worlds;

use std::io::{Seek, Write};
use std::process::Command;

use super::{Background, Prover};
use crate::mcdc::{Decisions, Rules};
use crate::ocl::Spec;

/// Z3's answer to each script, or `None` if it is not installed.
pub(super) fn z3(scripts: &[String]) -> Option<Vec<String>> {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(scripts.join("(reset)\n").as_bytes()).unwrap();
    input.rewind().unwrap();
    let Ok(output) = Command::new("z3").arg("-in").stdin(input).output() else {
        // The test harness would hide `eprintln!`.
        writeln!(std::io::stderr(), "skipped a comparison with Z3, as `z3` is not on the PATH").unwrap();
        return None;
    };
    let answers: Vec<String> = String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect();
    assert_eq!(answers.len(), scripts.len(), "{answers:?}");
    Some(answers)
}

fn with_background<T>(spec: &Spec, work: impl FnOnce(&Background<'_, '_>) -> T) -> T {
    let decisions = Decisions::find(spec, &spec.constraint_ids().collect::<Vec<_>>(), true);
    work(&Background::new(&decisions, &Rules::new(spec)))
}

/// The prover of the first decision with this text.
fn prover_of<'a, 's>(background: &'a Background<'a, 's>, text: &str) -> Prover<'a, 's> {
    let decisions = background.decisions;
    let id = decisions.ids().find(|&id| decisions.spec[decisions[id].body].text(decisions[id].expr) == text);
    Prover::new(background, id.unwrap_or_else(|| panic!("no decision is `{text}`")))
}

/// Has inheritance, opposites, containment, nulls, constants, overriding, recursion and code that is elsewhere.
const MODEL: &str = r#"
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
