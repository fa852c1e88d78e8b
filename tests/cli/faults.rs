//! Nothing is lost when writing goes wrong.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use crate::aircraft::aircraft;
use crate::sandbox::Sandbox;

/// With earlier output that the next run will have to change.
fn used() -> Sandbox {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --only *gear*").exits(0);
    sandbox
}

const GENERATE: &str = "generate aircraft.ecore -o out";

/// Runs in a shell in which no file may grow beyond a few kilobytes.
fn on_a_small_disk(sandbox: &Sandbox, prelude: &str, arguments: &str) -> std::process::Output {
    let script = format!("{prelude} ulimit -c 0; ulimit -f 8; exec \"$0\" {arguments}");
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
    let output = on_a_small_disk(&sandbox, "trap '' XFSZ;", GENERATE);
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert_eq!(sandbox.contents("out"), earlier);
}

#[test]
fn a_kill_while_writing_leaves_the_earlier_output_and_the_next_run_tidies_up() {
    let (sandbox, fresh) = (used(), aircraft());
    assert_eq!(on_a_small_disk(&sandbox, "", GENERATE).status.code(), None, "a signal ends it");
    sandbox.cli("generate aircraft.ecore -o out --only *gear* --check").exits(0);
    for each in [&sandbox, &fresh] {
        each.cli("generate aircraft.ecore -o out").exits(0);
    }
    assert_eq!(sandbox.contents("out"), fresh.contents("out"));
}

#[test]
fn a_full_disk_or_a_kill_while_embedding_leaves_the_model_whole() {
    let sandbox = Sandbox::with_testdata("uml");
    let model = sandbox.read("ferry.uml");
    for (prelude, code) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        let output = on_a_small_disk(&sandbox, prelude, "generate ferry.uml --embed --only Ferry::afloat");
        assert_eq!(output.status.code(), code, "{output:?}");
        assert_eq!(sandbox.read("ferry.uml"), model);
    }
}

#[test]
fn a_read_only_folder_is_named_and_keeps_the_earlier_output() {
    const NOBODY: u32 = 65534;
    let sandbox = used();
    let earlier = sandbox.contents("out");
    let protect = |folder, mode| fs::set_permissions(sandbox.path(folder), Permissions::from_mode(mode)).unwrap();
    protect("out", 0o555);
    let mut command = Command::new(env!("CARGO_BIN_EXE_ocl-mcdc"));
    // Permissions do not bind the superuser, and another user may not get to the build folder.
    if tempfile::tempfile_in(sandbox.path("out")).is_ok() {
        assert!(Command::new("cp").arg(command.get_program()).arg(sandbox.path("copy")).status().unwrap().success());
        protect("", 0o755);
        command = Command::new(sandbox.path("copy"));
        command.uid(NOBODY);
    }
    let output = command.args(GENERATE.split(' ')).current_dir(sandbox.path("")).output().unwrap();
    protect("out", 0o755);
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write `out"), "{output:?}");
    assert_eq!(sandbox.contents("out"), earlier);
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
    let (earlier, lock) = (sandbox.contents("out"), fs::File::open(sandbox.path("out")).unwrap());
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
