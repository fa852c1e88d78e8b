//! Evaluates a user's OCL expression on an object model, for both the command line and the library.

use serde_json::Value as Json;

use crate::model::{ObjectId, ObjectModel, Type, Value};
use crate::ocl::{Body, Evaluator, Incidents, Spec, compile_query};
use crate::read::Instance;
use crate::source::{Diagnostic, Snippet, Sources};
use crate::write::value_to_json;

/// Where an expression is evaluated: on which object model, and with which object as `self`.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    instance: Option<&'a Instance>,
    subject: Option<ObjectId>,
}

/// An expression that has passed the type checker.
pub(crate) struct Query<'a> {
    spec: &'a Spec,
    context: Context<'a>,
    body: Body,
}

pub(crate) struct Answer {
    pub value: Json,
    /// Notes on what the value may rest on.
    pub caveats: Vec<Diagnostic>,
}

/// Evaluates one expression, which is added to `sources` so that errors can point into it.
///
/// If the context names no `self`, the first object is taken.
pub(crate) fn evaluate(
    spec: &Spec,
    mut context: Context<'_>,
    ocl: &str,
    sources: &mut Sources,
) -> Result<Answer, Vec<Diagnostic>> {
    if context.subject.is_none() {
        context.subject = context.instance.and_then(|instance| instance.objects.ids().next());
    }
    let file = sources.add_text("<expression>", ocl);
    Query::compile(spec, context, Snippet::verbatim(ocl, file, 0))?.answer().map_err(|error| vec![error])
}

impl<'a> Context<'a> {
    /// The first object model that has an object at `fragment`. With no fragment, the first one, and no `self`.
    pub fn at(instances: &'a [Instance], fragment: Option<&str>) -> Result<Self, Diagnostic> {
        let Some(fragment) = fragment else { return Ok(Self { instance: instances.first(), subject: None }) };
        for instance in instances {
            if let Some(subject) = instance.find(fragment) {
                return Ok(Self { instance: Some(instance), subject: Some(subject) });
            }
        }
        let known = instances.iter().flat_map(|it| it.objects.ids().map(|object| it.fragment(object)));
        let error = Diagnostic::error("eval::unknown_object", format!("the instance has no object at `{fragment}`"));
        Err(error.suggest(fragment, known))
    }
}

impl<'a> Query<'a> {
    pub fn compile(spec: &'a Spec, context: Context<'a>, text: Snippet) -> Result<Self, Vec<Diagnostic>> {
        let subject = context.instance.zip(context.subject);
        let self_type = subject.map(|(instance, object)| Type::Class(instance.objects.class_of(object)));
        Ok(Self { spec, context, body: compile_query(spec, self_type, &[], text)? })
    }

    /// Fails if evaluation runs into a limit.
    pub fn answer(&self) -> Result<Answer, Diagnostic> {
        let no_objects = ObjectModel::default();
        let objects = self.context.instance.map_or(&no_objects, |instance| &instance.objects);
        let mut frame = self.body.frame(self.context.subject.map(Value::Object));
        let mut evaluator = Evaluator::new(self.spec);
        let value = evaluator.eval(objects.into(), &self.body.expr, &mut frame);
        if let Some(limit) = evaluator.incidents.limit {
            let message = format!("evaluation went past the limit on {limit}, so the value is not known");
            return Err(Diagnostic::error("eval::limit", message));
        }
        let fragment = |object| self.context.instance.map_or("", |instance| instance.fragment(object)).to_owned();
        Ok(Answer { value: value_to_json(&self.spec.model, &value, &fragment), caveats: caveats(evaluator.incidents) })
    }

    /// Times `repeat` evaluations.
    #[cfg(feature = "cli")]
    pub fn evaluations_per_second(&self, repeat: u64) -> u64 {
        use std::hint::black_box;

        let no_objects = ObjectModel::default();
        let objects = self.context.instance.map_or(&no_objects, |instance| &instance.objects);
        let mut frame = self.body.frame(self.context.subject.map(Value::Object));
        let mut evaluator = Evaluator::new(self.spec);
        // The first evaluation is not timed, as it sets up the evaluator.
        evaluator.eval(objects.into(), &self.body.expr, &mut frame);
        let start = std::time::Instant::now();
        for _ in 0..repeat {
            black_box(evaluator.eval(objects.into(), black_box(&self.body.expr), &mut frame));
        }
        (repeat as f64 / start.elapsed().as_secs_f64()) as u64
    }
}

fn caveats(incidents: Incidents) -> Vec<Diagnostic> {
    let all = [
        (incidents.no_body(), "eval::no_body", "an operation or feature that is implemented outside the model"),
        (incidents.broken_body(), "eval::broken_body", "a body or derivation that has an error"),
        (incidents.quirk, "eval::quirk", "a rounded quotient, or on a point where Eclipse differs from OCL 2.4"),
        (
            incidents.unordered,
            "eval::unordered",
            "the order of a Set or Bag, which another engine may choose otherwise",
        ),
    ];
    let raised = all.into_iter().filter(|&(is_raised, ..)| is_raised);
    raised.map(|(_, code, cause)| Diagnostic::note(code, format!("the value may rest on {cause}"))).collect()
}
