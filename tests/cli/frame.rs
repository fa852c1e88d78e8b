//! What all subcommands share.

use std::process::Stdio;

use crate::aircraft::with_rules;
use crate::sandbox::{Run, Sandbox};

#[test]
fn a_usage_mistake_exits_with_2() {
    Sandbox::new().run(&["completion"]).exits(2).says("completions");
}

#[test]
fn completions_name_the_flags() {
    Sandbox::new().run(&["completions", "bash"]).exits(0).says("--message-format");
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        Sandbox::new().command(&["completions", "bash"]).stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn only_check_and_machines_get_every_warning_of_a_kind() {
    let rules: String = (0..8).map(|n| format!("inv r{n}: phase <> {n}\n")).collect();
    let sandbox = with_rules(&format!("context Aircraft\n{rules}"));
    let shown = |run: &Run| format!("{}{}", run.stdout, run.stderr).matches("warning[ocl::doubtful]").count();
    assert_eq!(shown(&sandbox.cli("plan rules.ocl").exits(0).says("5 more of the kind `ocl::doubtful`")), 3);
    assert_eq!(shown(&sandbox.cli("check rules.ocl").exits(0)), 8);
    let run = sandbox.cli("generate rules.ocl -o out --only *gear* --message-format json").exits(0);
    assert_eq!(run.stdout.lines().filter(|line| line.contains("ocl::doubtful")).count(), 8);
}
