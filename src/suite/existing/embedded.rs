//! The calls of embedded tests. Only a line of each test's comment knows its arguments.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;

use super::{Candidate, Existing, Origin};
use crate::mcdc::needs_call;
use crate::model::{ObjectId, Scenario};
use crate::ocl::Spec;
use crate::verify::{Call, CoverageMeter, NamedStates, Stored};
use crate::write::uml::object_name;

const CALL: &str = "call: ";

#[derive(Deserialize)]
struct Line {
    constraint: String,
    #[serde(flatten)]
    call: Call,
}

/// `None` if the objects alone make the test.
pub(crate) fn call_line(spec: &Spec, title: &str, scenario: &Scenario) -> Option<String> {
    let constraint = spec.constraint_ids().find(|&id| needs_call(&spec[id]) && spec[id].title() == title)?;
    let name = |object| object_name(&spec.model, &scenario.objects, ObjectId::from(object));
    let now: Vec<String> = (0..scenario.objects.id_limit()).map(name).collect();
    let before = if scenario.before.is_some() { now.clone() } else { Vec::new() };
    let named = NamedStates { states: scenario.clone(), now, before };
    let Call { subject, arguments, result, .. } = named.call(spec, constraint, scenario.subject, &scenario.arguments);
    Some(format!("{CALL}{}", json!({"constraint": title, "self": subject, "arguments": arguments, "result": result})))
}

/// The last part of an id is the name of the object, which is the same in both states.
fn name_in(id: &str) -> &str {
    id.rsplit('.').next().unwrap_or(id)
}

impl Existing<'_> {
    /// Each object model comes with the statement of its test. The state before an operation stands just before the other.
    pub(super) fn embedded_calls(
        &self,
        object_models: &[(Arc<Stored>, Option<String>)],
        meter: &CoverageMeter<'_, '_>,
    ) -> Vec<Candidate> {
        let tests = object_models.chunk_by(|(one, own), (other, statement)| own == statement && is_before(one, other));
        tests.filter_map(|states| self.embedded_call(states, meter)).flatten().collect()
    }

    fn embedded_call(
        &self,
        states: &[(Arc<Stored>, Option<String>)],
        meter: &CoverageMeter<'_, '_>,
    ) -> Option<Vec<Candidate>> {
        let (spec, ((now, statement), earlier)) = (self.input.spec(), states.split_last()?);
        let line: Line = serde_json::from_str(statement.as_ref()?.lines().last()?.strip_prefix(CALL)?).ok()?;
        let (constraint, mut named) = (*self.by_title.get(&line.constraint)?, now.named().clone());
        if let Some((before, _)) = earlier.first() {
            let later =
                |old: &String| Some([old.clone(), named.now.iter().find(|new| name_in(new) == name_in(old))?.clone()]);
            let same: Vec<[String; 2]> = before.named().now.iter().filter_map(later).collect();
            named = named.after(before.named().clone(), &same, &spec.model)?;
        }
        let mut by_name = named.clone();
        for id in by_name.now.iter_mut().chain(&mut by_name.before) {
            *id = name_in(id).to_owned();
        }
        let inputs = by_name.inputs(spec, constraint, &line.call)?;
        let (file, instance) = (now.file.clone(), now.instance.clone());
        let before = earlier.first().map(|_| file.clone());
        let stored = Stored::new(named, file, instance, before);
        Some(self.called(stored, constraint, inputs, meter, Origin::User))
    }
}

fn is_before(one: &Stored, other: &Stored) -> bool {
    let test =
        |stored: &Stored, state| stored.instance.as_ref().and_then(|name| Some(name.strip_suffix(state)?.to_owned()));
    test(one, "/before").is_some_and(|name| Some(name) == test(other, "/after"))
}
