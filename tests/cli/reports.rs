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

/// The title of `out/report.html` after a browser has run the script in it; `None` if there is no browser.
fn driven(sandbox: &Sandbox, script: &str) -> Option<String> {
    let runs =
        |browser: &&str| Command::new(browser).arg("--version").output().is_ok_and(|output| output.status.success());
    let Some(browser) = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(runs) else {
        // Not `eprintln!`, which the test harness would swallow.
        std::io::stderr().write_all(b"skipped a browser test: Chromium is not installed\n").unwrap();
        return None;
    };
    sandbox.write("driven.html", sandbox.read("out/report.html").replace("</body>", &format!("{script}</body>")));
    let output = Command::new(browser)
        .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"])
        .args(["--host-resolver-rules=MAP * ~NOTFOUND", "--virtual-time-budget=1000"])
        .arg(format!("--user-data-dir={}", sandbox.path("profile").display()))
        .arg(sandbox.path("driven.html"))
        .output()
        .unwrap();
    let page = String::from_utf8_lossy(&output.stdout);
    let title = page.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>"));
    Some(title.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr))).0.to_owned())
}

#[test]
fn a_browser_filters_by_name_and_status() {
    let sandbox = aircraft();
    sandbox.cli("generate aircraft.ecore -o out --only Aircraft::*").exits(0);
    let Some(seen) = driven(&sandbox, DRIVER) else { return };
    let expected = "gearDownToLand||flapSpeed|Filtered: 1 of 4 constraints are shown.\
        |flapSpeed,gearDownToLand,enginesHealthy,withinRange|0|0";
    assert_eq!(seen, expected);
}

#[test]
fn a_large_page_builds_diagrams_as_they_are_unfolded_or_printed() {
    let rules: String = (0..101).map(|n| format!("inv r{n}: name = '</noscript><img src={n}>'\n")).collect();
    let sandbox = with_rules(&format!("context Waypoint\n{rules}"));
    sandbox.cli("generate rules.ocl -o out --only Waypoint::* --invariants ignore --report html").exits(0);
    let script = r#"<script>
        const count = (selector) => document.querySelectorAll(selector).length;
        const seen = [count("svg")];
        const first = document.querySelector(".constraint");
        first.addEventListener("toggle", () => {
          seen.push(count("svg"));
          dispatchEvent(new Event("beforeprint"));
          document.title = [...seen, count("svg"), count("img"), count("details:not([open])")].join();
        });
        first.open = true;
    </script>"#;
    let Some(seen) = driven(&sandbox, script) else { return };
    assert_eq!(seen, "0,2,202,0,0");
}

#[test]
fn the_page_shows_what_a_decision_reads_and_where_it_lies() {
    let sandbox = with_rules(
        "context Engine def: isHot() : Boolean = temperature > LIMIT and not fireWarning  inv cool: not isHot()",
    );
    let constant = r#"<eStructuralFeatures xsi:type="ecore:EAttribute" name="LIMIT" changeable="false"
        defaultValueLiteral="700" eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/>"#;
    sandbox.add_to_engine(constant);
    sandbox.cli("generate rules.ocl -o out --only *cool").exits(0);
    let page = sandbox.read("out/report.html");
    for text in [">LIMIT = 700<", ">fireWarning = false<", "decision 1 in Engine::isHot", "3 unique-cause"] {
        assert!(page.contains(text), "no {text}");
    }
    assert!(!page.contains("running = false"));
}
