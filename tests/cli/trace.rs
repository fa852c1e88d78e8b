//! `-v` and `OCL_MCDC_LOG`.

use crate::aircraft::with_rules;

const RULES: &str = "context Engine inv cubic: temperature * temperature * temperature = 33";
const GENERATE: &str = "generate rules.ocl --only *cubic --budget 50";

#[test]
fn the_trace_says_why_a_search_and_a_proof_failed_and_changes_no_output() {
    let sandbox = with_rules(RULES);
    let silent = sandbox.cli(&format!("{GENERATE} -o silent")).exits(0);
    assert!(!silent.stderr.contains("missed"), "{}", silent.stderr);
    sandbox
        .cli(&format!("{GENERATE} -o traced -v"))
        .exits(0)
        .says("Engine::cubic")
        .says("missed vector T")
        .says("`temperature * temperature * temperature = 33` is not [T]")
        .says("the prover cannot refute the pair");
    assert_eq!(sandbox.contents("traced"), sandbox.contents("silent"));
}

#[test]
fn a_filter_picks_the_modules_to_trace() {
    let sandbox = with_rules(RULES);
    let traced = |filter: &str| {
        let args: Vec<&str> = GENERATE.split(' ').chain(["-o", "out"]).collect();
        let output = sandbox.command(&args).env("OCL_MCDC_LOG", filter).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    let (code, text) = traced("ocl_mcdc::prove=debug");
    assert!(code == Some(0) && text.contains("cannot refute") && !text.contains("missed"), "{text}");
    let (code, text) = traced("ocl_mcdc=loud");
    assert!(code == Some(2) && text.contains("OCL_MCDC_LOG"), "{text}");
}
