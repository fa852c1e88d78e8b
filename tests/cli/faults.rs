//! Nothing is lost when writing goes wrong.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::aircraft::aircraft;
use crate::sandbox::Sandbox;

/// With earlier output that the next run will have to change.
fn used() -> Sandbox {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --only *gear*").exits(0);
    sandbox
}

/// Generates in a shell in which no file may grow beyond a few kilobytes.
fn on_a_small_disk(sandbox: &Sandbox, prelude: &str) -> std::process::Output {
    let script = format!("{prelude} ulimit -c 0; ulimit -f 8; exec \"$0\" generate aircraft.ecore -o out");
    Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_ocl-mcdc")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap()
}

#[test]
fn a_full_disk_leaves_the_earlier_output() {
    let sandbox = used();
    let earlier = sandbox.contents("out");
    let output = on_a_small_disk(&sandbox, "trap '' XFSZ;");
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert_eq!(sandbox.contents("out"), earlier);
}

#[test]
fn a_kill_while_writing_leaves_the_earlier_output_and_the_next_run_tidies_up() {
    let (sandbox, fresh) = (used(), aircraft());
    assert_eq!(on_a_small_disk(&sandbox, "").status.code(), None, "a signal ends it");
    sandbox.cli("generate aircraft.ecore -o out --only *gear* --check").exits(0);
    for each in [&sandbox, &fresh] {
        each.cli("generate aircraft.ecore -o out").exits(0);
    }
    assert_eq!(sandbox.contents("out"), fresh.contents("out"));
}

/// Starts a run, and returns once it says that it waits for the folder.
fn waiting_run(sandbox: &Sandbox) -> Child {
    let mut child =
        sandbox.command(&["generate", "aircraft.ecore", "-o", "out"]).stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.starts_with("waiting for another run"), "{line}");
    child
}

#[test]
fn a_second_run_waits_for_the_first() {
    let sandbox = used();
    let (earlier, lock) = (sandbox.contents("out"), std::fs::File::open(sandbox.path("out")).unwrap());
    lock.lock().unwrap();
    let mut child = waiting_run(&sandbox);
    assert_eq!(sandbox.contents("out"), earlier);
    lock.unlock().unwrap();
    assert!(child.wait().unwrap().success());
    sandbox.cli("generate aircraft.ecore -o out --check").exits(0);
}

#[test]
fn a_file_that_we_did_not_write_is_not_replaced() {
    let sandbox = aircraft();
    sandbox.write("out/report.html", "mine").cli("generate aircraft.ecore -o out").exits(2).says("did not write it");
    assert_eq!((sandbox.files("out"), sandbox.read("out/report.html")), (vec!["report.html".into()], "mine".into()));
    sandbox.cli("generate aircraft.ecore -o aircraft.ecore").exits(2).says("is a file");
}
