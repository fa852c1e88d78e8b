use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::manifest::digest;
use super::{Changes, Folder, INCOMPLETE, MANIFEST, OutputFile, Stamp};
use crate::source::Diagnostic;

fn files(contents: &[(&str, &str)]) -> Vec<OutputFile> {
    contents.iter().map(|(path, text)| OutputFile { path: path.to_string(), bytes: text.as_bytes().to_vec() }).collect()
}

/// `meddle` runs between staging and committing.
fn write_with(
    path: &Path,
    contents: &[(&str, &str)],
    meddle: impl FnOnce(),
) -> Result<(Changes, Vec<Diagnostic>), Diagnostic> {
    let (folder, files, mut warnings) = (Folder::lock(path, || ())?, files(contents), Vec::new());
    let staged = folder.plan(&files, Stamp::default(), &BTreeSet::new(), false, &mut warnings)?.stage()?;
    meddle();
    Ok((staged.commit()?, warnings))
}

fn write(path: &Path, contents: &[(&str, &str)]) -> Changes {
    write_with(path, contents, || ()).unwrap().0
}

/// Everything but the manifest, with `/` after a folder and the text after a file.
fn listing(path: &Path) -> Vec<String> {
    let entries = walkdir::WalkDir::new(path).min_depth(1).sort_by_file_name().into_iter().map(Result::unwrap);
    let describe = |entry: walkdir::DirEntry| {
        let name = entry.path().strip_prefix(path).unwrap().to_string_lossy().replace('\\', "/");
        fs::read_to_string(entry.path()).map_or(format!("{name}/"), |text| format!("{name}={text}"))
    };
    entries.filter(|entry| entry.file_name() != MANIFEST).map(describe).collect()
}

#[test]
fn stale_files_go_and_the_users_stay() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("A/x/T", "1"), ("A/y/T", "2"), ("B/z/T", "3"), ("report", "old")]);
    fs::write(dir.path().join("A/y/notes"), "mine").unwrap();
    let changes = write(dir.path(), &[("A/x/T", "1"), ("A/x/F", "4"), ("report", "new")]);
    assert_eq!(changes, Changes { written: 2, unchanged: 1, removed: 2 });
    assert_eq!(listing(dir.path()), ["A/", "A/x/", "A/x/F=4", "A/x/T=1", "A/y/", "A/y/notes=mine", "report=new"]);
}

#[test]
fn a_file_of_the_users_in_the_way_stops_everything() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("report"), "mine").unwrap();
    let error = write_with(dir.path(), &[("A/x/T", "1"), ("report", "new")], || ()).unwrap_err();
    assert_eq!(error.code, "output::in_the_way");
    assert_eq!(listing(dir.path()), ["report=mine"]);
}

#[test]
fn a_stale_file_that_was_edited_stays() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("edited", "1"), ("from-windows", "a\nb\n")]);
    fs::write(dir.path().join("edited"), "work").unwrap();
    fs::write(dir.path().join("from-windows"), "a\r\nb\r\n").unwrap();
    let (_, warnings) = write_with(dir.path(), &[("other", "2")], || ()).unwrap();
    assert_eq!(warnings.iter().map(|warning| warning.code).collect::<Vec<_>>(), ["output::edited"]);
    assert_eq!(listing(dir.path()), ["edited=work", "other=2"]);
}

#[test]
fn a_manifest_cannot_reach_outside() {
    let dir = tempfile::tempdir().unwrap();
    let (out, victim) = (dir.path().join("out"), dir.path().join("victim"));
    fs::create_dir(&out).unwrap();
    fs::write(&victim, "x").unwrap();
    fs::write(out.join(MANIFEST), format!("{0} ../victim\n{0} {1}\n", digest(b"x"), victim.display())).unwrap();
    write(&out, &[("T", "1")]);
    assert!(victim.exists());
}

#[test]
fn an_input_is_neither_replaced_nor_removed() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("model", "1")]);
    let folder = Folder::open(dir.path(), || ()).unwrap();
    let inputs = BTreeSet::from([dir.path().join("model").canonicalize().unwrap()]);
    let plan =
        |files| folder.plan(files, Stamp::default(), &inputs, false, &mut Vec::new()).map(|plan| plan.differences());
    let replacing = files(&[("model", "2")]);
    assert_eq!(plan(&replacing).unwrap_err().code, "output::overwrites_input");
    assert_eq!(plan(&[]), Ok(Vec::new()));
}

#[test]
fn staging_alone_changes_nothing() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("report", "old")]);
    let (folder, new) = (Folder::open(dir.path(), || ()).unwrap(), files(&[("A/x/T", "1"), ("report", "new")]));
    drop(folder.plan(&new, Stamp::default(), &BTreeSet::new(), false, &mut Vec::new()).unwrap().stage().unwrap());
    assert_eq!(listing(dir.path()), ["report=old"]);
    assert!(folder.damage().is_empty());
}

#[test]
fn a_change_that_fails_halfway_is_marked_and_the_next_run_mends_it() {
    let dir = tempfile::tempdir().unwrap();
    write(dir.path(), &[("A/x/T", "1"), ("report", "old")]);
    let block = || fs::write(dir.path().join("B"), "in the way").unwrap();
    write_with(dir.path(), &[("A/x/T", "2"), ("A/y/T", "3"), ("B/z/T", "4"), ("report", "new")], block).unwrap_err();
    assert!(dir.path().join(INCOMPLETE).exists() && !dir.path().join("report").exists());
    assert_eq!(Folder::open(dir.path(), || ()).unwrap().damage(), ["the last run did not finish"]);
    write(dir.path(), &[("report", "newer")]);
    assert_eq!(listing(dir.path()), ["B=in the way", "report=newer"]);
}
