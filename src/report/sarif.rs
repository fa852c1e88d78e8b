//! Diagnostics as SARIF.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::message::{Message, uri_of};

/// A SARIF 2.1.0 log of one run.
pub(crate) fn sarif(messages: &[Message]) -> Json {
    let codes: BTreeSet<&str> = messages.iter().map(|message| message.code.as_str()).collect();
    let driver = json!({
        "name": "ocl-mcdc",
        "version": env!("CARGO_PKG_VERSION"),
        "rules": codes.iter().map(|code| json!({"id": code})).collect::<Vec<_>>(),
    });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": driver},
            "columnKind": "unicodeCodePoints",
            "results": messages.iter().map(sarif_result).collect::<Vec<_>>(),
        }],
    })
}

fn sarif_result(message: &Message) -> Json {
    let text = [Some(&message.message), message.help.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>();
    let locations = message.location.iter().map(|at| {
        let region =
            json!({"startLine": at.line, "startColumn": at.column, "endLine": at.end_line, "endColumn": at.end_column});
        json!({"physicalLocation": {"artifactLocation": {"uri": uri_of(&at.file)}, "region": region}})
    });
    json!({
        "ruleId": message.code,
        "level": message.severity,
        "message": {"text": text.join("; ")},
        "locations": locations.collect::<Vec<_>>(),
    })
}
