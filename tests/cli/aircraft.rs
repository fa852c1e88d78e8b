//! The example model, and ways to look at what `generate` makes of it.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use crate::sandbox::{Run, Sandbox};

pub fn aircraft() -> Sandbox {
    Sandbox::with_testdata("aircraft")
}

/// The example, with more constraints in `rules.ocl`.
pub fn with_rules(rules: &str) -> Sandbox {
    let sandbox = aircraft();
    sandbox.write_rules(rules);
    sandbox
}

impl Sandbox {
    pub fn write_rules(&self, rules: &str) {
        self.write("rules.ocl", format!("import 'aircraft.ecore'\npackage aircraft\n{rules}\nendpackage\n"));
    }

    /// Gives the class `Engine` a further feature or operation.
    pub fn add_to_engine(&self, member: &str) {
        let start = r#"name="Engine">"#;
        self.write("aircraft.ecore", self.read("aircraft.ecore").replace(start, &format!("{start}{member}")));
    }

    /// Runs a command line whose arguments have no blanks.
    pub fn cli(&self, line: &str) -> Run {
        self.run(&line.split(' ').collect::<Vec<_>>())
    }

    /// The text of each file below a folder.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, String> {
        self.files(folder).into_iter().map(|file| (file.clone(), self.read(&format!("{folder}/{file}")))).collect()
    }
}

pub fn items(list: &Json) -> &[Json] {
    list.as_array().unwrap_or_else(|| panic!("no list: {list}"))
}

#[track_caller]
pub fn decision<'a>(report: &'a Json, name: &str, place: usize) -> &'a Json {
    &items(&report["constraints"]).iter().find(|constraint| constraint["name"] == name).unwrap()["decisions"][place]
}

/// One text field of each item.
pub fn column<'a>(list: &'a Json, field: &str) -> Vec<&'a str> {
    items(list).iter().map(|item| item[field].as_str().unwrap()).collect()
}

pub fn statuses(report: &Json) -> Vec<&str> {
    let decisions = items(&report["constraints"]).iter().flat_map(|constraint| items(&constraint["decisions"]));
    decisions.flat_map(|decision| column(&decision["conditions"], "status")).collect()
}

#[track_caller]
pub fn assert_fits_schema(name: &str, value: &Json) {
    let text = std::fs::read(format!("{}/schemas/{name}.schema.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
    jsonschema::validate(&serde_json::from_slice(&text).unwrap(), value).unwrap();
}
