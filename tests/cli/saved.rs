//! Each kind of text file, as people save it, reads like the clean one or is named for what it is.

use crate::sandbox::Sandbox;

/// A folder of `testdata`, a file in it, and a command in which `{}` stands for the file.
const INPUTS: [(&str, &str, &str); 5] = [
    ("uml", "ferry.uml", "plan {}"),
    ("use", "observatory.use", "plan {}"),
    ("use", "night.soil", "eval observatory.use --instance {} Telescope.allInstances()->size()"),
    ("release-0.1", "valve.ocl", "plan valve.ecore --ocl {}"),
    ("release-0.1", "ocl-mcdc.toml", "plan --config {}"),
];

#[test]
fn marks_line_ends_and_upper_case_change_nothing() {
    for (folder, file, command) in INPUTS {
        let sandbox = Sandbox::with_testdata(folder);
        let clean = sandbox.cli(&command.replace("{}", file));
        assert!(!clean.stdout.is_empty(), "{clean:?}");
        let (name, text) =
            (format!("É{}", file.to_uppercase()), format!("\u{FEFF}{}", sandbox.read(file).replace('\n', "\r\n")));
        for bytes in [text.encode_utf16().flat_map(u16::to_be_bytes).collect(), text.into_bytes()] {
            let run = sandbox.write(&name, bytes).cli(&command.replace("{}", &name));
            assert_eq!((run.code, &run.stdout), (clean.code, &clean.stdout), "{name}: {}", run.stderr);
        }
    }
}

#[test]
fn what_stands_in_for_a_file_is_named() {
    let cases = [
        ("", "is empty"),
        ("<<<<<<< HEAD\n=======\n>>>>>>> theirs\n", "Git conflict marker"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("<!DOCTYPE html><html></html>", "saved web page"),
    ];
    for (folder, file, command) in INPUTS {
        let sandbox = Sandbox::with_testdata(folder);
        for (content, words) in cases {
            sandbox.write(file, content).cli(&command.replace("{}", file)).exits(2).says(words);
        }
    }
}

#[test]
fn a_text_that_is_cut_short_is_named() {
    for (folder, file, command) in &INPUTS[..4] {
        let sandbox = Sandbox::with_testdata(folder);
        let text = sandbox.read(file);
        let cut = ["<ownedAttribute", "attributes", "!insert (", "pressure > 8"]
            .into_iter()
            .find_map(|words| Some(text.find(words)? + words.len()));
        sandbox.write(file, &text[..cut.unwrap()]).cli(&command.replace("{}", file)).says("cut short");
    }
}

#[test]
fn settings_from_windows_are_read_or_explained() {
    let sandbox = Sandbox::with_testdata("release-0.1");
    let check = |settings: &[u8]| sandbox.write("ocl-mcdc.toml", settings).cli("check");
    check(br"model = 'embedded\valve.uml'").exits(0);
    check(br#"model = "embedded\valve.uml""#).exits(2).says("in single quotes");
    // In Shift-JIS, the second byte of this letter is a backslash.
    check(b"model = \"\x95\x5C.ecore\"").exits(2).says("not UTF-8");
    check(b"seed = 1\rjobs = 1\r").exits(2).says("CR alone");
}

#[test]
fn the_layout_of_a_constraint_does_not_change_its_tests() {
    let tests = |rule: &str| {
        let sandbox = crate::aircraft::with_rules(&format!("context Aircraft inv odd: {rule}"));
        sandbox.cli("generate rules.ocl --only *odd -o out").exits(0);
        sandbox.contents("out/Aircraft")
    };
    let rule = "(altitude * range).mod(37) = 3\n and (airspeed * airspeed).mod(11) = 5";
    for saved in [rule.replace('\n', "\r\n"), rule.replace(' ', "\u{A0}"), rule.replace('\n', " -- why\n")] {
        assert_eq!(tests(&saved), tests(rule), "{saved}");
    }
}
