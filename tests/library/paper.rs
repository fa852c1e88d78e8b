//! The plan and the experiment.

use ocl_mcdc::{ExperimentOptions, Options, Strategy};

use crate::models::{aircraft, error_code, people_with};

#[test]
fn a_repeated_strategy_runs_once() {
    let mut options = ExperimentOptions::default();
    options.strategies = vec![Strategy::Rs, Strategy::Rs];
    (options.runs, options.budget) = (2, 20);
    let experiment = people_with("context Person inv mayDrive: age >= 18 and licensed").experiment(&options).unwrap();
    assert_eq!((experiment.files[0].path.as_str(), experiment.files[0].text().lines().count()), ("runs.csv", 3));
    assert!(experiment.files[2].text().contains("<dt>rs</dt><dd>Random search</dd>"));
}

#[test]
fn an_impossible_design_is_an_error() {
    let model = aircraft();
    let changes: [fn(&mut ExperimentOptions); 4] =
        [|it| it.strategies.clear(), |it| it.runs = 0, |it| it.budget = 0, |it| it.scaling_factor = f64::NAN];
    for change in changes {
        let mut options = ExperimentOptions::default();
        change(&mut options);
        assert_eq!(error_code(model.experiment(&options)), "config::invalid", "{options:?}");
    }
    let mut options = Options::default();
    options.scaling_factor = Some(0.0);
    assert_eq!(error_code(model.plan(&options)), "config::invalid");

    let simple = people_with("context Person inv adult: age >= 18");
    assert_eq!(error_code(simple.experiment(&ExperimentOptions::default())), "experiment::no_subject");
}
