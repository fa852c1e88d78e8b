//! `plan`, `experiment` and the paper's strategies.

use serde_json::Value;

use crate::sandbox::Sandbox;

const MODEL: &str = r##"<ecore:EPackage xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xmlns:ecore="http://www.eclipse.org/emf/2002/Ecore" name="tanks" nsURI="urn:tanks" nsPrefix="t">
  <eClassifiers xsi:type="ecore:EClass" name="Tank">
    <eOperations name="fill">
      <eParameters name="litres" eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>
    </eOperations>
    <eStructuralFeatures xsi:type="ecore:EAttribute" name="level"
        eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>
    <eStructuralFeatures xsi:type="ecore:EAttribute" name="heat"
        eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>
  </eClassifiers>
</ecore:EPackage>"##;

const RULES: &str = "import 'tanks.ecore'
package tanks
context Tank
def: isHot : Boolean = heat > 90
inv redundant: level > 10 and level > 50
inv safe: level = 777 implies not isHot
context Tank::fill(litres : Integer)
pre fits: level + litres <= 500
endpackage";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("tanks.ecore", MODEL).write("rules.ocl", RULES);
    sandbox
}

#[test]
fn plan_prints_ranges_by_the_scaling_factor() {
    let sandbox = sandbox();
    sandbox.run(&["plan", "rules.ocl"]).exits(0).says("p, q share Tank::level").says("[0, 100]");
    sandbox.run(&["plan", "rules.ocl", "--scaling-factor", "3"]).exits(0).says("[0, 300]");
    sandbox.run(&["plan", "rules.ocl", "--scaling-factor", "0"]).exits(2).says("above 0");
}

#[test]
fn the_plan_document_stands_without_the_original_rules() {
    let sandbox = sandbox();
    sandbox.run(&["plan", "rules.ocl", "-o", "rules.ocl"]).exits(2).says("is an input");
    sandbox.run(&["plan", "rules.ocl", "-o", "out/vectors.ocl"]).exits(0);
    std::fs::remove_file(sandbox.path("rules.ocl")).unwrap();
    assert!(sandbox.read("out/vectors.ocl").contains("pre fits_F: self.level + litres > 500"));
    sandbox.run(&["plan", "out/vectors.ocl"]).exits(0).says("planned 8 constraints");
}

#[test]
fn the_papers_strategies_suspect_a_conflict_and_prove_nothing() {
    for (strategy, cause) in
        [("avmo", "conflict"), ("avmc", "conflict"), ("avmr", "conflict"), ("avmrc", "conflict"), ("rs", "budget")]
    {
        let sandbox = sandbox();
        sandbox
            .run(&[
                "generate",
                "rules.ocl",
                "-o",
                "out",
                "--strategy",
                strategy,
                "--only",
                "*redundant",
                "--budget",
                "6000",
            ])
            .exits(0);
        let decision = &sandbox.json("out/report.json")["constraints"][0]["decisions"][0];
        let vectors: Vec<&Value> = decision["tests"].as_array().unwrap().iter().map(|test| &test["vector"]).collect();
        assert_eq!(vectors, ["TT", "TF"], "{strategy}");
        let [first, second] = [0, 1].map(|at| &decision["conditions"][at]);
        assert_eq!([&first["status"], &first["cause"], &second["status"]], ["unknown", cause, "covered"], "{strategy}");
        assert!(first["message"].as_str().unwrap().contains("`level > 10`, `level > 50` share `Tank::level`"));
    }
}

#[test]
fn the_experiment_is_the_same_on_any_number_of_threads_but_for_its_times() {
    let sandbox = sandbox();
    let runs = ["1", "3"].map(|jobs| {
        let run =
            sandbox.run(&["experiment", "rules.ocl", "--runs", "6", "--budget", "300", "-o", "out", "--jobs", jobs]);
        run.exits(0).says("Constraints: 2, with 4 conditions and 6 vectors (1 proved impossible)").says("avmo vs rs");
        sandbox.read("out/runs.csv").lines().map(|line| line.rsplit_once(',').unwrap().0.to_owned()).collect::<Vec<_>>()
    });
    assert_eq!(runs[0], runs[1]);
    assert_eq!(runs[0].len(), 1 + 2 * 6 * 6);
    assert_eq!(sandbox.files("out"), ["comparisons.csv", "experiment.html", "runs.csv"]);
    // Random search misses `level = 777` in all six runs, and the AVM in none: p is 2 / C(12, 6).
    assert!(sandbox.read("out/comparisons.csv").contains("Tank::safe,avmo,rs,2.164502e-3,1.690000e2,"));
}

#[test]
fn an_experiment_needs_a_compound_constraint() {
    sandbox().run(&["experiment", "rules.ocl", "--only", "*fits"]).exits(2).says("two or more conditions");
}
