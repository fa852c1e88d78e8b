//! Nothing is lost when writing goes wrong.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::aircraft::{aircraft, with_rules};
use crate::sandbox::Sandbox;

/// With earlier output that the next run will have to change.
fn used() -> Sandbox {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --only *gear*").exits(0);
    sandbox
}

const STAGING: &str = ".ocl-mcdc-staging-";
const MARK: &str = "INCOMPLETE.txt";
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

/// Many files, so that writing them takes long enough to be caught at it.
fn with_many_tests() -> Sandbox {
    let rules: String = (0..60).map(|n| format!("inv r{n}: temperature <> {n}\n")).collect();
    with_rules(&format!("context Engine\n{rules}"))
}

const MANY: &str = "generate rules.ocl -o out --invariants ignore --only Engine::*";

fn spawn(sandbox: &Sandbox, line: &str) -> Child {
    let mut command = sandbox.command(&Vec::from_iter(line.split(' ')));
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

/// Replaces earlier output, and sends the signal once the folder has an entry of such a name, or the run has ended.
fn signalled(sandbox: &Sandbox, name: &str, entry: &str) -> ExitStatus {
    // The shell waits with the signal at hand, as starting a process would take longer than the writing does.
    let script = format!("read pid; kill -{name} $pid");
    let mut sender = Command::new("sh").args(["-c", &script]).stdin(Stdio::piped()).spawn().unwrap();
    let (mut child, manifest) = (spawn(sandbox, MANY), sandbox.read("out/.ocl-mcdc-files"));
    let is_there = || {
        let mut entries = fs::read_dir(sandbox.path("out")).unwrap().flatten();
        entries.any(|found| found.file_name().to_string_lossy().starts_with(entry))
    };
    let deadline = Instant::now() + Duration::from_secs(120);
    while !is_there() && sandbox.read("out/.ocl-mcdc-files") == manifest {
        assert!(Instant::now() < deadline, "the run never came to write");
    }
    writeln!(sender.stdin.take().unwrap(), "{}", child.id()).unwrap();
    sender.wait().unwrap();
    child.wait().unwrap()
}

#[test]
fn a_signal_at_any_step_of_writing_leaves_the_old_output_or_the_new_or_a_mark() {
    let fresh = with_many_tests();
    fresh.cli(MANY).exits(0);
    let new = fresh.contents("out");
    for (name, entry) in [("INT", STAGING), ("TERM", STAGING), ("KILL", STAGING), ("INT", MARK), ("KILL", MARK)] {
        let sandbox = with_many_tests();
        sandbox.cli("generate rules.ocl -o out --only *gear*").exits(0);
        let old = sandbox.contents("out");
        let status = signalled(&sandbox, name, entry);
        let mut left = sandbox.contents("out");
        if name == "KILL" {
            left.retain(|file, _| !file.starts_with(STAGING));
            assert!(left == old || left == new || left.contains_key(MARK), "{entry}: {:?}", left.keys());
        } else {
            assert_eq!(&left, if status.success() { &new } else { &old }, "{name} at {entry}: {status}");
        }
        sandbox.cli(MANY).exits(0);
        assert_eq!(sandbox.contents("out"), new);
    }
}

#[test]
fn a_signal_before_writing_ends_the_run_at_once() {
    let sandbox = used();
    let (earlier, lock) = (sandbox.contents("out"), fs::File::open(sandbox.path("out")).unwrap());
    lock.lock().unwrap();
    let mut child = waiting_run(&sandbox);
    signal(&child, "TERM");
    assert_eq!(child.wait().unwrap().code(), None);
    assert_eq!(sandbox.contents("out"), earlier);
}

#[test]
fn runs_that_start_together_do_not_mix() {
    let sandbox = with_many_tests();
    let lines = ["Engine::r1*", "Engine::r2*", "Engine::r?"].map(|only| MANY.replace("Engine::*", only));
    for mut child in lines.each_ref().map(|line| spawn(&sandbox, line)) {
        assert!(child.wait().unwrap().success());
    }
    let left = sandbox.contents("out");
    let alone = |line: &String| {
        let sandbox = with_many_tests();
        sandbox.cli(line).exits(0);
        sandbox.contents("out")
    };
    assert!(lines.iter().any(|line| alone(line) == left));
}

#[test]
fn a_file_that_we_did_not_write_is_not_replaced() {
    let sandbox = aircraft();
    sandbox.write("out/report.html", "mine").cli("generate aircraft.ecore -o out").exits(2).says("did not write it");
    assert_eq!((sandbox.files("out"), sandbox.read("out/report.html")), (vec!["report.html".into()], "mine".into()));
    sandbox.cli("generate aircraft.ecore -o aircraft.ecore").exits(2).says("is a file");
}
