//! A report says what the verifier finds in the bytes of the tests, whatever was claimed.

use super::load;
use crate::generate::{DecisionResult, Generator, Settings, generate};
use crate::input::Input;
use crate::mcdc::{Decisions, Rules};
use crate::model::ObjectModel;
use crate::output::format::{Codec, Encoded};
use crate::report::{DecisionReport, Status};
use crate::suite::assemble::Assembler;
use crate::suite::provenance::Provenance;
use crate::suite::test_files::TestWriter;
use crate::testing;
use crate::verify::Claim;
use crate::verify::tests::{REDUNDANT, proof_for};
use crate::write::xmi;

/// Writes XMI with one text replaced by another, as a faulty writer might.
struct FaultyWriter<'a>(&'a Input, [&'a str; 2]);

impl Codec for FaultyWriter<'_> {
    fn extension(&self) -> &'static str {
        "xmi"
    }

    fn encode(&self, objects: &ObjectModel, _title: &str) -> Result<Encoded, String> {
        let (model, [right, wrong]) = (&self.0.spec().model, self.1);
        let text = String::from_utf8(xmi::to_bytes(model, objects, &|_| None)?).unwrap();
        Ok(Encoded { bytes: text.replace(right, wrong).into_bytes(), fragments: xmi::fragments(model, objects) })
    }
}

fn report_with(replaced: [&str; 2], tamper: impl FnOnce(&mut DecisionResult)) -> DecisionReport {
    let model = testing::ecore_xml("class Room { a: EInt; b: EInt; c: EInt[1..1] }");
    let ocl = "import 'm.ecore' context Room inv both: a > 6 and b > 0  inv low: a < 50";
    let folder = testing::folder(&[("m.ecore", &model), ("m.ocl", ocl)]);
    let input = load(&folder.path().join("m.ocl"), &mut Default::default(), &mut Vec::new()).unwrap();
    let (settings, rules) = (Settings::default(), Rules::new(input.spec()));
    let decisions = Decisions::find(input.spec(), &input.selected[..1], false);
    let generator = Generator::new(&decisions, &rules, &settings.preferences);
    let mut result = generate(&generator.context(&settings, &()), Vec::new()).remove(0);
    tamper(&mut result);

    let (codec, verifier) = (FaultyWriter(&input, replaced), settings.verifier(&decisions, &rules));
    let edits = &Default::default();
    let writer = TestWriter { input: &input, verifier, codec: Some(&codec), folder: folder.path(), given: &[], edits };
    let assembler = Assembler { writer, provenance: &Provenance::new(&input) };
    assembler.constraint(input.selected[0], "out", &[(Default::default(), result)]).report.decisions.remove(0)
}

#[test]
fn a_file_that_gives_another_vector_covers_nothing() {
    let decision = report_with([r#"a="7""#, r#"a="2""#], |_| ());
    assert_eq!(Vec::from_iter(decision.tests.iter().map(|test| &test.vector)), ["FT"]);
    for condition in &decision.conditions {
        assert_eq!((condition.status, condition.cause.as_deref()), (Status::Unknown, Some("not-reproduced")));
    }
}

#[test]
fn a_violation_that_only_the_file_has_is_listed() {
    let decision = report_with([r#"a="7""#, r#"a="70""#], |_| ());
    let listed = Vec::from_iter(decision.tests.iter().map(|test| test.violates.join(" ")));
    assert_eq!(listed, ["Room::low", "Room::low", ""]);
}

#[test]
fn a_proof_beside_a_pair_leaves_the_condition_unknown_and_keeps_the_tests() {
    let forge = |result: &mut DecisionResult| result.claims[0] = Claim::Proof(proof_for(REDUNDANT, Default::default()));
    let decision = report_with(["?>"; 2], forge);
    let condition = &decision.conditions[0];
    assert_eq!((condition.status, condition.cause.as_deref()), (Status::Unknown, Some("internal-error")));
    assert_eq!((&condition.pair, &condition.proof, decision.tests.len()), (&None, &None, 3));
    assert_eq!(decision.conditions[1].status, Status::Covered);
}
