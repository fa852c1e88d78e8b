//! What `generate` writes.

use serde_json::json;

use crate::aircraft::{aircraft, assert_fits_schema, column, decision, items, statuses, with_rules};

const CONTRACT: &str = "context Aircraft::divertTo(distance : Integer) : OclVoid
    post replanned: range = range@pre - distance and plan.oclIsNew()";

#[test]
fn the_example_is_accounted_for() {
    let sandbox = aircraft();
    let run = sandbox.cli("generate aircraft.ecore -o out --fail-under 100").exits(0);
    run.says("13 conditions: 12 covered, 1 infeasible (100% accounted for)");
    let report = sandbox.json("out/report.json");
    assert_fits_schema("report", &report);

    let gear = decision(&report, "gearDownToLand", 0);
    assert_eq!(gear["formula"], json!(["implies", ["and", 0, 1], 2]));
    assert_eq!(column(&gear["tests"], "vector"), ["TTT", "TTF", "TFF", "FTF"]);
    assert_eq!(gear["conditions"][2]["pair"], json!(["Aircraft/gearDownToLand/TTT", "Aircraft/gearDownToLand/TTF"]));
    sandbox.cli("check aircraft.ecore --instance out/Aircraft/gearDownToLand/TTT.xmi").exits(0);
    sandbox.cli("check aircraft.ecore --instance out/Aircraft/gearDownToLand/TTF.xmi").exits(1).says("gearDownToLand");

    let redundant = &decision(&report, "flapSpeed", 0)["conditions"][0];
    assert_eq!(redundant["status"], "infeasible");
    assert!(sandbox.read(&format!("out/{}", redundant["proof"].as_str().unwrap())).contains("(check-sat)"));
    assert!(decision(&report, "enginesHealthy", 1)["tests"][0]["bindings"]["e"]["object"].is_string());
    assert!(decision(&report, "withinRange", 0)["tests"][0]["arguments"]["distance"]["int"].is_string());
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_place() {
    let (first, second) = (aircraft(), aircraft());
    first.cli("generate aircraft.ecore -o out --jobs 1").exits(0);
    let [model, out] =
        ["aircraft.ecore", "out"].map(|name| second.path(name).canonicalize().unwrap_or(second.path(name)));
    second.run(&["generate", model.to_str().unwrap(), "-o", out.to_str().unwrap(), "--jobs", "3"]).exits(0);
    assert_eq!(first.contents("out"), second.contents("out"));
}

#[test]
fn a_broken_constraint_stops_no_other() {
    let sandbox = with_rules("context Engine inv typo: temprature > 0");
    sandbox.cli("generate rules.ocl -o out").exits(1).says("did you mean `temperature`?");
    let report = sandbox.json("out/report.json");
    assert_eq!((&report["summary"]["errors"], &report["summary"]["covered"]), (&json!(1), &json!(12)));
    assert!(sandbox.read("out/junit.xml").contains("<error message="));
}

#[test]
fn a_postcondition_has_a_state_before() {
    let sandbox = with_rules(CONTRACT);
    sandbox.cli("generate rules.ocl -o out --only *replanned").exits(0);
    let report = sandbox.json("out/report.json");
    assert_eq!(statuses(&report), ["covered", "covered"]);
    let test = &decision(&report, "replanned", 0)["tests"][0];
    assert_eq!((&test["vector"], &test["before"]), (&json!("TT"), &json!("Aircraft/replanned/TT.before.xmi")));
    let survivors: Vec<&str> = items(&test["correspondence"]).iter().map(|pair| pair[1].as_str().unwrap()).collect();
    assert!(survivors.contains(&test["self"].as_str().unwrap()), "{test}");
    assert!(!survivors.iter().any(|object| object.ends_with("@plan")), "the plan is new: {test}");
    sandbox.cli("coverage rules.ocl --only *replanned --instance out --fail-under 100").exits(0);
}

#[test]
fn json_tests_are_instances_too() {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --format json --report json").exits(0);
    assert_fits_schema("objects", &sandbox.json("out/Aircraft/gearDownToLand/TTF.json"));
    assert!(!sandbox.path("out/report.html").exists());
    sandbox.cli("coverage aircraft.ecore --instance out --fail-under 100").exits(0);
}

#[test]
fn a_pattern_that_selects_nothing_is_refused() {
    aircraft().cli("generate aircraft.ecore -o out --only flapSpeed").exits(2).says("did you mean `*::flapSpeed`?");
}

#[test]
fn machine_formats_have_standard_output_to_themselves() {
    let sandbox = with_rules("context Engine inv typo: temprature > 0");
    let lines = sandbox.cli("generate rules.ocl -o out --message-format json").exits(1).stdout;
    let message: serde_json::Value = serde_json::from_str(&lines).unwrap();
    assert_fits_schema("message", &message);
    assert_eq!((&message["location"]["file"], &message["location"]["line"]), (&json!("rules.ocl"), &json!(3)));
    let log = sandbox.cli("generate rules.ocl -o out --message-format sarif").exits(1).stdout;
    let log: serde_json::Value = serde_json::from_str(&log).unwrap();
    assert_eq!(log["runs"][0]["results"][0]["ruleId"], message["code"]);
}

#[test]
fn quiet_prints_nothing_and_no_color_wins() {
    let sandbox = aircraft();
    let run = sandbox.cli("generate aircraft.ecore -o out --quiet").exits(0);
    assert_eq!((&*run.stdout, &*run.stderr), ("", ""));
    let is_coloured = |no_color: &str| {
        let mut command = sandbox.command(&["generate", "missing.ecore"]);
        command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output().unwrap().stderr.contains(&0x1b)
    };
    assert_eq!((is_coloured(""), is_coloured("1")), (true, false));
}

#[test]
fn the_summary_fits_on_a_screen() {
    let rules: String = (0..60).map(|n| format!("inv r{n}: temperature > {n} and temperature > 99\n")).collect();
    let sandbox = with_rules(&format!("context Engine\n{rules}"));
    let run =
        sandbox.cli("generate rules.ocl -o out --invariants ignore --report json").exits(0).says("more like these");
    assert!(run.stdout.lines().count() <= 36, "{}", run.stdout);
}

#[test]
fn no_object_comes_or_goes_in_a_contract_unless_it_must() {
    let model = "model Bank
        class Account operations open(c : Customer) end
        class Customer attributes age : Integer end
        associationclass Holding between Customer[1..*] role holders Account[*] role accounts end
        association Care between Customer[0..1] role guardian Customer[*] role wards end
        constraints
        context Customer inv cared: age < 18 implies guardian.isDefined()
        context Account::open(c : Customer)
          post added: holders = holders@pre->including(c) and holding->exists(h | h.oclIsNew() and h.holders = c)";
    let sandbox = crate::sandbox::Sandbox::new();
    for seed in 0..8 {
        sandbox.write("bank.use", model).cli(&format!("generate bank.use -o out --format json --seed {seed}")).exits(0);
        let states = Vec::from_iter(sandbox.files("out").into_iter().filter(|file| file.ends_with(".before.json")));
        assert!(states.len() >= 3, "{states:?}");
        for before in states {
            let parties = |file: &str| {
                let objects = sandbox.json(&format!("out/{file}"))["objects"].take();
                let is_party = |id: &&str| !id.starts_with("Holding");
                Vec::from_iter(crate::aircraft::column(&objects, "id").into_iter().filter(is_party).map(String::from))
            };
            assert_eq!(parties(&before), parties(&before.replace(".before", "")), "{before}, seed {seed}");
        }
    }
}

const HOLD: &str = r#"<ecore:EPackage xmi:version="2.0" xmlns:xmi="http://www.omg.org/XMI"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:ecore="http://www.eclipse.org/emf/2002/Ecore"
    name="hold" nsURI="urn:hold" nsPrefix="hold">
  <eClassifiers xsi:type="ecore:EClass" name="Hold">
    <eStructuralFeatures xsi:type="ecore:EAttribute" name="cargo"
        eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>
    <eStructuralFeatures xsi:type="ecore:EAttribute" name="load" derived="true" volatile="true" transient="true"
        changeable="false" eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>
  </eClassifiers>
</ecore:EPackage>"#;

#[test]
fn a_pair_that_rests_on_something_implemented_elsewhere_says_so() {
    let sandbox = aircraft();
    let write_rules = |more: &str| {
        let rules = "context Hold inv heavy: load + cargo > 3 inv used: cargo > 0";
        sandbox.write("hold.ocl", format!("import 'hold.ecore'\npackage hold\n{rules}\n{more}\nendpackage\n"));
    };
    sandbox.write("hold.ecore", HOLD);
    write_rules("");
    sandbox.cli("generate hold.ocl -o out").exits(0).says("coverage::no_body");
    let report = sandbox.json("out/report.json");
    let heavy = &decision(&report, "heavy", 0)["conditions"][0];
    assert_eq!(heavy["status"], "covered");
    assert!(heavy["message"].as_str().unwrap().contains("without `Hold::load`"), "{heavy}");
    assert_eq!(heavy["premises"], serde_json::json!(["no-body"]));
    assert!(decision(&report, "used", 0)["conditions"][0]["message"].is_null());
    for file in ["report.html", "junit.xml", "trace.csv"] {
        assert!(sandbox.read(&format!("out/{file}")).contains("may give other vectors"), "{file}");
    }
    sandbox.cli("coverage hold.ocl --instance out/Hold --deny warnings").exits(1).says("coverage::no_body");

    write_rules("context Hold::load : Integer derive: cargo * 2");
    let run = sandbox.cli("generate hold.ocl -o derived").exits(0);
    assert!(!run.stderr.contains("coverage::no_body"), "{}", run.stderr);
    assert!(decision(&sandbox.json("derived/report.json"), "heavy", 0)["conditions"][0]["message"].is_null());
}
