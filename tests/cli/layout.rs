//! The rules of `ARCHITECTURE.md`, checked on the sources.

use std::collections::BTreeSet;
use std::path::Path;

/// Each module, with those that it may use.
const LAYERS: [(&str, &str); 24] = [
    ("source", ""),
    ("progress", "source"),
    ("threads", "source"),
    ("model", "source"),
    ("ocl", "source model"),
    ("translate", "model"),
    ("read", "source model ocl translate"),
    ("mcdc", "source model ocl"),
    ("write", "source model ocl translate read"),
    ("report", "source model ocl mcdc"),
    ("search", "source model ocl mcdc"),
    ("prove", "source model ocl mcdc"),
    ("verify", "source model ocl read mcdc write prove"),
    ("generate", "source progress model ocl mcdc search prove verify"),
    ("instantiate", "source progress model ocl mcdc search prove verify"),
    ("config", "source progress model ocl read mcdc report generate"),
    ("input", "source model ocl read config"),
    ("paper", "source progress model ocl read mcdc write report search prove verify generate config input"),
    ("output", "source progress model ocl translate read mcdc write verify instantiate config input"),
    ("suite", "source progress model ocl read mcdc write report prove verify generate config input paper output"),
    ("check", "source model ocl read mcdc prove verify input"),
    ("query", "source model ocl read write"),
    (
        "api",
        "source progress threads model ocl read mcdc write report verify generate config input paper output suite check query",
    ),
    (
        "cli",
        "source progress threads model ocl read mcdc write report generate instantiate config input paper output suite check query",
    ),
];

/// The module, path and text of each file, without what only tests compile.
fn sources() -> Vec<(String, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
    let source = |path: std::path::PathBuf| {
        let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        let parts: Vec<&str> = name.strip_suffix(".rs")?.split('/').collect();
        let is_test = |part: &&str| ["tests", "testing", "fixtures"].contains(part);
        (!parts.iter().any(is_test) && !["lib", "main"].contains(&parts[0])).then_some(())?;
        let text = std::fs::read_to_string(&path).unwrap();
        let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        Some((parts[0].to_owned(), name, text))
    };
    files.filter_map(source).collect()
}

/// The modules that a text names after `crate::`, alone or in braces.
fn used_modules(text: &str) -> BTreeSet<&str> {
    let paths = text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(';').next().unwrap().split(',').map(str::trim).collect(),
        None => vec![rest],
    });
    let names = paths.filter_map(|path| path.split(|c: char| !c.is_alphanumeric() && c != '_').next());
    names.filter(|name| LAYERS.iter().any(|(module, _)| module == name)).collect()
}

#[test]
fn imports_run_one_way() {
    assert_eq!(used_modules("use crate::{suite, report::Report}; crate::ocl::f()"), ["ocl", "report", "suite"].into());
    for (at, (module, allowed)) in LAYERS.iter().enumerate() {
        let is_above = |name| LAYERS[..at].iter().any(|&(above, _)| above == name);
        assert!(allowed.split_whitespace().all(is_above), "`{module}` may use a module below it");
    }
    for (module, path, text) in sources() {
        let (_, allowed) =
            LAYERS.iter().find(|(name, _)| *name == module).unwrap_or_else(|| panic!("{path}: no layer"));
        for used in used_modules(&text) {
            assert!(used == module || allowed.split(' ').any(|name| name == used), "{path} uses `{used}`");
        }
    }
}

#[test]
fn only_the_command_line_prints_or_exits() {
    for (_, path, text) in sources().iter().filter(|(module, ..)| module != "cli") {
        for call in ["println!", "print!", "dbg!", "stdout()", "stderr()", "process::exit", "ExitCode"] {
            assert!(!text.contains(call), "{path} has `{call}`");
        }
    }
}

/// The types keep anything else from making a verdict. This keeps a report from stating one that was not made.
#[test]
fn only_a_verdict_sets_the_status_covered_or_infeasible() {
    let mut places = Vec::new();
    for (_, path, text) in sources() {
        for start in ["status = ", "status: "] {
            for status in ["Status::Covered", "Status::Infeasible"] {
                places.extend(text.matches(&format!("{start}{status}")).map(|_| path.clone()));
            }
        }
    }
    assert_eq!(places, ["suite/assemble.rs"; 2]);
}
