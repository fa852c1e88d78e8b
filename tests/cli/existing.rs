//! `coverage`, and `generate` with `--instance`, `--update` and `--check`.

use crate::aircraft::{aircraft, assert_fits_schema, column, decision, statuses, with_rules};
use crate::sandbox::Sandbox;

#[test]
fn coverage_of_generated_tests_gives_the_same_statuses() {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out").exits(0);
    sandbox.cli("coverage aircraft.ecore --instance out -o measured --fail-under 100").exits(0);
    let measured = sandbox.json("measured/report.json");
    assert_fits_schema("report", &measured);
    let page = sandbox.read("measured/report.html");
    assert!(column(&measured["inputs"], "sha256").iter().all(|checksum| page.contains(checksum)));
    assert_eq!(statuses(&measured), statuses(&sandbox.json("out/report.json")));
    sandbox.cli("coverage aircraft.ecore --instance out -o out").exits(2).says("holds generated tests");
}

#[test]
fn coverage_says_which_vector_is_missing() {
    let sandbox = aircraft();
    sandbox
        .cli("coverage aircraft.ecore --instance examples --only *gear*")
        .exits(0)
        .says("FTF")
        .says("add such tests");
    assert_eq!(sandbox.files(""), aircraft().files(""));
    sandbox
        .cli("coverage aircraft.ecore --instance examples --only *gear* -o out --fail-under 100")
        .exits(1)
        .says("33.3%");
    let report = sandbox.json("out/report.json");
    assert_eq!(statuses(&report), ["unknown", "unknown", "covered"]);
    let files = column(&decision(&report, "gearDownToLand", 0)["tests"], "file");
    assert_eq!(files, ["../examples/approach.xmi", "../examples/gear-forgotten.xmi"]);
    assert!(sandbox.read("out/junit.xml").contains(r#"tests="3" failures="2" errors="0""#));
}

#[test]
fn an_instance_that_is_not_valid_shows_nothing() {
    let sandbox = aircraft();
    let lines = sandbox.read("examples/gear-forgotten.xmi");
    sandbox.write(
        "examples/gear-forgotten.xmi",
        lines.lines().filter(|line| !line.contains("<engines")).collect::<Vec<_>>().join("\n"),
    );
    sandbox
        .cli("coverage aircraft.ecore --instance examples --only *gear*")
        .exits(1)
        .says("Aircraft::engines")
        .says("0 covered");
    sandbox.cli("coverage aircraft.ecore --instance nowhere").exits(2).says("does not exist");
}

#[test]
fn only_the_missing_tests_are_added() {
    let sandbox = aircraft();
    let run = sandbox.cli("generate aircraft.ecore --instance examples --only *gear* -o out --fail-under 100");
    run.exits(0).says("2 tests in `out`, and 2 among your instances");
    assert_eq!(sandbox.files("out/Aircraft"), ["gearDownToLand/FTF.xmi", "gearDownToLand/TFF.xmi"]);
    assert_eq!(sandbox.contents("examples"), aircraft().contents("examples"));
}

/// Twenty rules, of which the eighth has this limit.
fn twenty_rules(limit: i32) -> String {
    let rule = |n| {
        format!(
            "inv r{n}: temperature <> {} or (running and temperature > {})\n",
            100 + n,
            if n == 7 { limit } else { 0 }
        )
    };
    format!("context Engine\n{}", (0..20).map(rule).collect::<String>())
}

fn changed_tests(sandbox: &Sandbox, command: &str) -> Vec<String> {
    let before = sandbox.contents("out");
    sandbox.cli(command).exits(0);
    let after = sandbox.contents("out");
    let files: std::collections::BTreeSet<&String> = before.keys().chain(after.keys()).collect();
    files.into_iter().filter(|&file| file.ends_with(".xmi") && before.get(file) != after.get(file)).cloned().collect()
}

#[test]
fn an_update_changes_only_the_tests_that_no_longer_serve() {
    let sandbox = with_rules(&twenty_rules(0));
    sandbox.cli("generate rules.ocl -o out").exits(0);
    sandbox.write_rules(&twenty_rules(50));
    assert_eq!(changed_tests(&sandbox, "generate rules.ocl -o out --update --seed 9"), ["Engine/r7/TFT.xmi"]);

    sandbox.write("aircraft.ecore", sandbox.read("aircraft.ecore").replace("&lt; 500", "&lt; 800"));
    let changed = changed_tests(&sandbox, "generate rules.ocl -o out --update --fail-under 100");
    assert_eq!(changed, ["Aircraft/gearDownToLand/TFF.xmi"]);

    let settled = sandbox.contents("out");
    sandbox.cli("generate rules.ocl -o out --update").exits(0).says("0 files written");
    assert_eq!(sandbox.contents("out"), settled);
    sandbox.cli("generate rules.ocl -o out --check").exits(0);
}

#[test]
fn an_update_keeps_values_that_were_edited_in() {
    let (sandbox, test) = (aircraft(), "out/Aircraft/gearDownToLand/TTT.xmi");
    sandbox.cli("generate aircraft.ecore -o out").exits(0);
    sandbox.write(test, sandbox.read(test).replace("phase=", "range=\"1234\" phase="));
    sandbox.cli("generate aircraft.ecore -o out --update").exits(0);
    assert!(sandbox.read(test).contains("1234"));

    sandbox.write(test, sandbox.read(test).replace("1234", "5678")).write("out/report.json", "<<<<<<< HEAD");
    sandbox.cli("generate aircraft.ecore -o out --update").exits(2).says("TTT.xmi` would be lost");
    assert!(sandbox.read(test).contains("5678"));
}

#[test]
fn check_writes_nothing_and_notices_each_change() {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --check").exits(1).says("holds no output");
    assert!(!sandbox.path("out").exists());
    sandbox.cli("generate aircraft.ecore -o out").exits(0);
    sandbox.write("out/notes.txt", "mine").cli("generate aircraft.ecore -o out --check").exits(0).says("up to date");
    sandbox.cli("generate aircraft.ecore -o out --check --seed 1").exits(1).says("other inputs or settings");

    let test = "out/Aircraft/gearDownToLand/TTT.xmi";
    sandbox.write(test, sandbox.read(test).replace("landing", "cruise"));
    let edited = sandbox.contents("out");
    sandbox.cli("generate aircraft.ecore -o out --check").exits(1).says("TTT.xmi` was edited");
    assert_eq!(sandbox.contents("out"), edited);

    sandbox.cli("generate aircraft.ecore -o out").exits(0);
    sandbox.write("aircraft.ecore", sandbox.read("aircraft.ecore").replace("950", "900"));
    sandbox.cli("generate aircraft.ecore -o out --check").exits(1).says("would be written");
}

/// The statuses that `generate` gives, once `coverage` has given the same on its files.
#[track_caller]
fn agreed_statuses(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.cli(&format!("generate rules.ocl -o out {flags}")).exits(0);
    sandbox.cli("coverage rules.ocl --instance out -o measured").exits(0);
    let [generated, measured] = ["out", "measured"].map(|folder| sandbox.json(&format!("{folder}/report.json")));
    assert_eq!(statuses(&generated), statuses(&measured));
    statuses(&generated).into_iter().map(String::from).collect()
}

#[test]
fn what_the_tests_of_other_constraints_happen_to_show_is_covered() {
    let rules = "context Aircraft inv warm: engines->size() = 4 and engines->at(4).temperature = 1009
        context Engine inv odd: (temperature * temperature * temperature).mod(1000003) = 240648";
    let sandbox = with_rules(rules);
    agreed_statuses(&sandbox, "--budget 20 --invariants ignore");
    assert_eq!(decision(&sandbox.json("out/report.json"), "odd", 0)["conditions"][0]["status"], "covered");
}

#[test]
fn coverage_also_finds_that_a_body_is_lacking() {
    let sandbox =
        with_rules("context Aircraft inv worn: engines->iterate(e; sum : Integer = 0 | sum + e.wear(sum)) < 3");
    let operation = r#"<eOperations name="wear" eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt">
        <eParameters name="n" eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/></eOperations>"#;
    sandbox.add_to_engine(operation);
    assert!(agreed_statuses(&sandbox, "--seed 3").iter().any(|status| status == "unsupported"));
}

#[test]
fn a_current_folder_is_gated_on_its_own_tests_and_not_searched_again() {
    let rule = |n| format!("inv r{n}: running and (temperature * temperature + {n}).mod(37) = 3\n");
    let sandbox = with_rules(&format!("context Engine\n{}", (0..12).map(rule).collect::<String>()));
    let run = |flag| {
        let line = format!("generate rules.ocl -o out --only Engine::* --invariants ignore --budget 10 {flag}");
        let run = sandbox.cli(&line).exits(0).says("raise `--budget`");
        (run.stdout.trim_end().rsplit_once('\n').unwrap().0.to_owned(), sandbox.contents("out"))
    };
    let first = run("--no-update");
    assert_eq!(run("--check"), first);
    assert_eq!(run("--update"), first);
}

#[test]
fn tests_of_every_format_are_measured_and_kept() {
    for format in ["xmi", "uml", "soil", "json"] {
        let sandbox = Sandbox::with_testdata("uml");
        sandbox.cli(&format!("generate ferry.uml -o out --format {format}")).exits(0);
        sandbox.cli("coverage ferry.uml --instance out --fail-under 100").exits(0);
        let tests = sandbox.contents("out/Ferry");
        sandbox.cli(&format!("generate ferry.uml -o out --format {format} --update --seed 5")).exits(0);
        assert_eq!(sandbox.contents("out/Ferry"), tests);
    }
}

#[test]
fn tests_can_be_added_to_the_folder_of_the_instances() {
    let (sandbox, line) = (aircraft(), "generate aircraft.ecore --instance examples -o examples");
    sandbox.cli(line).exits(0);
    sandbox.cli(&format!("{line} --check")).exits(0);
    sandbox.write("examples/approach.xmi", sandbox.read("examples/approach.xmi") + "\n");
    sandbox.cli(&format!("{line} --check")).exits(1);
}

#[test]
fn coverage_does_not_ask_for_a_file_that_cannot_exist() {
    let run = aircraft().cli("coverage aircraft.ecore --instance examples --only *withinRange").exits(0);
    assert!(!run.says("holds no arguments").stdout.contains("help: add such tests"));
}
