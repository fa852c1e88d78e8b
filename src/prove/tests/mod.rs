mod examples;
mod soundness;

use std::io::{Seek, Write};
use std::process::Command;

use super::{ModelFacts, Prover};
use crate::mcdc::{Decisions, Rules};
use crate::ocl::Spec;
use crate::testing::random_model::MODEL;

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

fn with_facts<T>(spec: &Spec, work: impl FnOnce(&ModelFacts<'_, '_>) -> T) -> T {
    let decisions = Decisions::find(spec, &spec.constraint_ids().collect::<Vec<_>>(), true);
    work(&ModelFacts::new(&decisions, &Rules::new(spec)))
}

/// The prover of the first decision with this text.
fn prover_of<'a, 's>(facts: &'a ModelFacts<'a, 's>, text: &str) -> Prover<'a, 's> {
    let decisions = facts.decisions;
    let id = decisions.ids().find(|&id| decisions.spec[decisions[id].body].text(decisions[id].expr) == text);
    Prover::new(facts, id.unwrap_or_else(|| panic!("no decision is `{text}`")))
}
