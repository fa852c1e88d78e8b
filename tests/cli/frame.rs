//! What all subcommands share.

use std::process::Stdio;

use crate::sandbox::Sandbox;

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
