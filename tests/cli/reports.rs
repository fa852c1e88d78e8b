//! The page, JUnit and CSV, and text from a model in each.

use std::io::Write;
use std::process::Command;

use crate::aircraft::{aircraft, with_rules};
use crate::sandbox::Sandbox;

const HOSTILE: &str = r#"context Waypoint
    inv _'../../<script>alert(1)</script>': name = '<img src=x onerror="alert(1)">]]>&amp;'
    inv _'=cmd|calc': -name.size() < -2
    inv CON: name = 'a'
    inv con: name = 'b'"#;

fn hostile() -> Sandbox {
    let sandbox = with_rules(HOSTILE);
    sandbox.cli("generate rules.ocl -o out --only Waypoint::* --fail-under 100").exits(0);
    sandbox
}

#[test]
fn hostile_names_stay_text() {
    let sandbox = hostile();
    let tests: Vec<String> = sandbox.files("").into_iter().filter(|file| file.ends_with("/T.xmi")).collect();
    let folded: std::collections::BTreeSet<String> = tests.iter().map(|file| file.to_lowercase()).collect();
    assert_eq!(folded.len(), 4, "{tests:?}");
    assert!(folded.iter().all(|file| file.starts_with("out/waypoint/") && !file.contains("/con/")), "{tests:?}");

    let page = sandbox.read("out/report.html");
    assert!(page.contains("&lt;img src=x") && !page.contains("<img") && page.matches("<script").count() == 1);
    let junit = xmltree::Element::parse(sandbox.read("out/junit.xml").as_bytes()).unwrap();
    assert_eq!(junit.get_child("testsuite").unwrap().attributes["name"], "Waypoint::../../<script>alert(1)</script>");
    let trace = sandbox.read("out/trace.csv");
    assert_eq!(trace.lines().count(), 5);
    assert!(trace.contains(",'-name.size() < -2,covered,unique-cause,"), "{trace}");
}

#[test]
fn the_page_collapses_similar_objects_and_marks_the_difference() {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out").exits(0);
    let page = sandbox.read("out/report.html");
    for text in ["▸ 41 × Waypoint", "▸ gearDown = true", ">phase = landing<", "e : Engine"] {
        assert!(page.contains(text), "no {text}");
    }
    let checksum = sandbox.json("out/report.json")["inputs"][0]["sha256"].as_str().unwrap().to_owned();
    assert!(page.contains(&checksum) && !page.contains("src=") && !page.contains("href=\"http"));
}

/// Uses the filter as a reader would, and leaves what was visible after each step in the title.
const DRIVER: &str = r#"<script>
    const seen = [];
    function enter(id, value, event) {
      document.getElementById(id).value = value;
      document.getElementById(id).dispatchEvent(new Event(event));
      const visible = [...document.querySelectorAll(".constraint")].filter((each) => each.offsetHeight > 0);
      seen.push(visible.map((each) => each.querySelector("h2").textContent.split("::")[1]).join());
    }
    enter("name", "GEAR", "input");
    enter("status", "infeasible", "change");
    enter("name", "", "input");
    seen.push(document.getElementById("shown").textContent);
    enter("status", "", "change");
    document.getElementById("fold").click();
    seen.push(document.querySelectorAll("details[open]").length);
    dispatchEvent(new Event("beforeprint"));
    seen.push(document.querySelectorAll("details:not([open])").length);
    document.title = seen.join("|");
</script>"#;

#[test]
fn a_browser_filters_by_name_and_status() {
    let runs =
        |browser: &&str| Command::new(browser).arg("--version").output().is_ok_and(|output| output.status.success());
    let Some(browser) = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(runs) else {
        // Not `eprintln!`, which the test harness would swallow.
        return std::io::stderr().write_all(b"skipped the browser test: Chromium is not installed\n").unwrap();
    };
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --only Aircraft::*").exits(0);
    sandbox.write("driven.html", sandbox.read("out/report.html").replace("</body>", &format!("{DRIVER}</body>")));
    let output = Command::new(browser)
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"])
        .arg("--host-resolver-rules=MAP * ~NOTFOUND")
        .arg(format!("--user-data-dir={}", sandbox.path("profile").display()))
        .arg(sandbox.path("driven.html"))
        .output()
        .unwrap();
    let page = String::from_utf8_lossy(&output.stdout);
    let title = page.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).map(|(title, _)| title);
    let expected = "gearDownToLand||flapSpeed|Filtered: 1 of 4 constraints are shown.\
        |flapSpeed,gearDownToLand,enginesHealthy,withinRange|0|0";
    assert_eq!(title, Some(expected), "{}", String::from_utf8_lossy(&output.stderr));
}
