use super::{Message, Summary, csv_cell, render_diagnostic, sarif};
use crate::source::{Diagnostic, Sources};

fn marking(text: &str, marked: &str) -> (Diagnostic, Sources) {
    let mut sources = Sources::default();
    let (file, start) = (sources.add_text("a b/m.ocl", text), text.find(marked).unwrap());
    (Diagnostic::error("ocl::oops", "it is wrong").at(file.span(start..start + marked.len())).label("here"), sources)
}

#[test]
fn a_very_long_line_is_shown_through_a_window() {
    let (diagnostic, sources) = marking(&format!("first\r\n{0}bad{0}\r\n", "é".repeat(70_000)), "bad");
    let text = render_diagnostic(&diagnostic, &sources, false);
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[3], "   ╭─[a b/m.ocl:2:70001]");
    assert_eq!(lines[4], format!(" 2 │ …{}bad{}…", "é".repeat(61), "é".repeat(40)));
    assert_eq!(lines[5], format!("   · {}─┬─", " ".repeat(62)));
}

#[test]
fn a_long_span_is_cut_and_escapes_do_not_reach_the_terminal() {
    let long = "x\u{1b}[2J\n".repeat(500);
    let (diagnostic, sources) = marking(&long, &long);
    let text = render_diagnostic(&diagnostic, &sources, false);
    assert!(text.lines().count() < 16 && !text.contains('\u{1b}') && text.contains("here"), "{text}");
}

#[test]
fn sarif_has_the_place_in_characters_and_the_path_as_a_uri() {
    let (diagnostic, sources) = marking("one\nä bad", "bad");
    let log = sarif(&[Message::new(&diagnostic, &sources)]);
    let expected = serde_json::json!({
        "artifactLocation": {"uri": "a%20b/m.ocl"},
        "region": {"startLine": 2, "startColumn": 3, "endLine": 2, "endColumn": 6},
    });
    assert_eq!(log["runs"][0]["results"][0]["locations"][0]["physicalLocation"], expected);
}

#[test]
fn a_cell_is_never_a_formula() {
    let cells = ["=1+1", " \t@SUM(A1)", "-x > 0", "a, \"b\"", "x;=1", "plain"].map(csv_cell);
    assert_eq!(cells, ["'=1+1", "'@SUM(A1)", "'-x > 0", "\"a, \"\"b\"\"\"", "\"x;=1\"", "plain"]);
}

#[test]
fn a_share_is_never_rounded_up_to_all() {
    let share = |covered, conditions| Summary { covered, conditions, ..Summary::default() }.percent_text();
    assert_eq!([share(99_999, 100_000), share(3, 3), share(29, 100)], ["99.9%", "100%", "29%"]);
}
