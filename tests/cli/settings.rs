//! `ocl-mcdc.toml` and `init`.

use crate::aircraft::{aircraft, assert_fits_schema, decision, statuses, with_rules};
use crate::sandbox::Sandbox;

const HEAD: &str = "model = 'aircraft.ecore'\noutput = 'out'\n";

fn configured(rest: &str) -> Sandbox {
    let sandbox = aircraft();
    sandbox.write("ocl-mcdc.toml", format!("{HEAD}{rest}"));
    sandbox
}

#[test]
fn after_init_a_bare_generate_is_enough() {
    let sandbox = with_rules("context Engine inv warm: temperature >= 0");
    sandbox.cli("generate").exits(2).says("no model is given");
    sandbox.cli("init aircraft.ecore --ocl rules.ocl").exits(0);
    sandbox.cli("generate").exits(0).says("Engine::warm");
    assert!(sandbox.path("mcdc-tests/report.html").exists());
    sandbox.cli("init").exits(2).says("already exists");

    let text = sandbox.read("ocl-mcdc.toml");
    let examples =
        text.lines().map(|line| line.strip_prefix("# ").filter(|rest| rest.contains(['=', '['])).unwrap_or(line));
    assert_fits_schema("config", &toml::from_str(&examples.collect::<Vec<_>>().join("\n")).unwrap());
}

#[test]
fn flags_win_and_paths_start_at_the_file() {
    let sandbox = aircraft();
    sandbox.write(
        "ci/ocl-mcdc.toml",
        "model = '../aircraft.ecore'\noutput = 'out'\nseed = 7\nonly = ['*flap*']\njobs = 1",
    );
    sandbox.cli("generate --config ci/ocl-mcdc.toml --only *gear*").exits(0);
    let report = sandbox.json("ci/out/report.json");
    assert_eq!(
        (&report["settings"]["search"]["seed"], &report["constraints"][0]["name"]),
        (&7.into(), &"gearDownToLand".into())
    );
}

#[test]
fn mistakes_are_located() {
    for (line, message) in [
        ("fail-undr = 90", "did you mean `fail-under`?"),
        ("criterion = 'maskng'", "did you mean `masking`?"),
        ("fail-under = 101", "from 0 to 100"),
        ("seed = 'x'", "invalid type"),
        ("seed = = 1", "config::invalid"),
        ("seed =\u{A0}1", "non-breaking space"),
        ("criterion = “masking”", "non-breaking space"),
        ("fail-under = '100%'", "expected a number"),
        ("deny = ['warnings']", "expected one value"),
        ("ocl = ['gone.ocl']", "`gone.ocl` does not exist"),
        ("prefer = { 'Engine::temprature' = [1] }", "did you mean `Engine::temperature`?"),
        ("prefer = { 'Engine::temperature' = [1.5] }", "cannot hold `1.5`"),
        ("prefer = { 'Engine::temperature' = { min = 2, max = 1 } }", "`min` is above `max`"),
        ("prefer = { 'Engine::temperature' = 3 }", "expected a list of values"),
        ("justification = [{ constraint = 'a', condition = 'b', reason = ' ' }]", "needs a reason"),
    ] {
        let sandbox = configured(line);
        sandbox.cli("generate").exits(2).says(message).says("ocl-mcdc.toml:3:");
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn preferred_values_are_used_where_they_serve() {
    let sandbox = configured("[prefer]\n'Aircraft::range' = { min = 700, max = 700 }\n'Aircraft::phase' = ['cruise']");
    sandbox.cli("generate --fail-under 100").exits(0);
    let test = sandbox.read("out/Aircraft/gearDownToLand/FTF.xmi");
    assert!(test.contains("range=\"700\"") && test.contains("phase=\"cruise\""), "{test}");
}

fn justified(constraint: &str, condition: &str) -> Sandbox {
    configured(&format!(
        "[[justification]]\nconstraint = '{constraint}'\ncondition = '{condition}'\nreason = 'By inspection.'"
    ))
}

#[test]
fn a_justified_condition_counts_for_the_gate() {
    let sandbox = justified("Aircraft::gearDownToLand", "altitude<500");
    sandbox.cli("coverage --instance examples --only *gear* -o measured --fail-under 66 --deny warnings").exits(0);
    let report = sandbox.json("measured/report.json");
    assert_eq!(statuses(&report), ["unknown", "justified", "covered"]);
    assert_eq!(decision(&report, "gearDownToLand", 0)["conditions"][1]["reason"], "By inspection.");
    assert!(sandbox.read("measured/report.html").contains("By inspection."));
}

#[test]
fn a_justification_without_effect_is_reported() {
    for (constraint, condition, message) in [
        ("Aircraft::gearDownToLand", "altitude < 600", "has changed or gone"),
        ("Aircraft::gearDown", "gearDown", "there is no constraint"),
        ("Aircraft::gearDownToLand", "gearDown", "already covered"),
    ] {
        let sandbox = justified(constraint, condition);
        sandbox.cli("generate --only *gear*").exits(0).says(message);
        sandbox.cli("generate --only *gear* --deny warnings").exits(1);
        assert_eq!(sandbox.json("out/report.json")["summary"]["justified"], 0);
    }
}

#[test]
fn a_flag_turns_off_what_the_file_turns_on() {
    let (sandbox, test) = (configured("update = true\nonly = ['*gear*']"), "out/Aircraft/gearDownToLand/TTT.xmi");
    sandbox.cli("generate").exits(0);
    sandbox.write(test, sandbox.read(test).replace("phase=", "range=\"1234\" phase="));
    sandbox.cli("generate --no-update").exits(0);
    assert!(!sandbox.read(test).contains("1234"));

    let sandbox = Sandbox::with_testdata("uml");
    let model = sandbox.read("ferry.uml");
    sandbox.write("ocl-mcdc.toml", "model = 'ferry.uml'\nonly = ['Ferry::afloat']\nembed = true");
    sandbox.cli("generate --no-embed -o out").exits(0);
    assert_eq!(sandbox.read("ferry.uml"), model);
    sandbox.cli("generate").exits(0).says("embedded in");
}

#[test]
fn a_preferred_date_needs_no_quotes() {
    let sandbox = aircraft();
    let dated = r#"<eStructuralFeatures xsi:type="ecore:EAttribute" name="built" lowerBound="1"
        eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EDate"/>"#;
    sandbox.add_to_engine(dated);
    sandbox.write("ocl-mcdc.toml", "[prefer]\n'Engine::built' = { min = 2030-05-01, max = 2030-05-31T12:00:00Z }");
    sandbox.cli("generate aircraft.ecore -o out").exits(0);
    assert!(sandbox.read("out/Aircraft/gearDownToLand/TTT.xmi").contains("built=\"2030-05-"));
}
