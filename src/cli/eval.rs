//! `ocl-mcdc eval`.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{Abort, Console, ModelArgs, Outcome, Verdict};
use crate::input::Input;
use crate::model::{ObjectId, ObjectModel, Type, Value};
use crate::ocl::{Evaluator, Incidents, Spec, compile_query};
use crate::read::{Instance, read_instance};
use crate::source::{Diagnostic, Snippet};
use crate::write::value_to_json;

const EXAMPLES: &str = "\
Examples:
  ocl-mcdc eval model.ecore --instance data.xmi --self //@orders.0 'items.price->sum()'
  ocl-mcdc eval model.ecore --instance data.xmi --batch questions.jsonl";

/// Evaluate OCL expressions on an object model, and print their values as JSON
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// An OCL expression of any type
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,
    /// The object model [default: one without objects]
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
    /// The object that is `self`, as a URI fragment [default: the first in the file]
    #[arg(long = "self", value_name = "FRAGMENT", requires = "instance")]
    subject: Option<String>,
    /// Read lines of {"id", "self", "ocl"} and answer each with a line of {"id", "value"}
    #[arg(long, value_name = "FILE", conflicts_with_all = ["expression", "subject"])]
    batch: Option<PathBuf>,
}

/// A line of a batch.
#[derive(Deserialize)]
struct Question {
    #[serde(default)]
    id: Json,
    #[serde(rename = "self")]
    subject: Option<String>,
    ocl: String,
    /// Asks for this many more evaluations, to time them.
    #[serde(default)]
    repeat: u64,
}

struct Answer {
    value: Json,
    incidents: Incidents,
    per_second: Option<u64>,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
struct Context<'a> {
    world: Option<&'a Instance>,
    subject: Option<ObjectId>,
}

pub(super) fn run(mut args: Args, console: &Console) -> Outcome {
    if args.batch.is_none() && args.expression.is_none() {
        let missing =
            || Diagnostic::error("eval::no_expression", "nothing to evaluate").help("give an EXPR, or `--batch FILE`");
        args.expression = Some(args.model.take_positional().ok_or_else(missing)?);
    }
    let mut input = args.model.load(console)?;
    let mut worlds = Vec::new();
    if let Some(path) = &args.instance {
        let mut diagnostics = Vec::new();
        let read = read_instance(&input.loaded, path, &mut input.sources, &mut diagnostics);
        console.diagnostics(&input.sources, &diagnostics);
        worlds = read.ok_or(Abort::Reported)?;
    }
    match &args.batch {
        Some(path) => run_batch(&mut input, &worlds, path, console),
        None => run_one(&mut input, &worlds, &args, console),
    }
}

fn run_one(input: &mut Input, worlds: &[Instance], args: &Args, console: &Console) -> Outcome {
    let mut context = Context::at(worlds, args.subject.as_deref())?;
    context.subject = context.subject.or_else(|| context.world?.objects.ids().next());
    let ocl = args.expression.as_deref().unwrap_or_default();
    let file = input.sources.add_text("<expression>", ocl);
    let diagnostics = match context.answer(input.spec(), Snippet::verbatim(ocl, file, 0), 0) {
        Err(errors) => errors,
        Ok(Answer { incidents: Incidents { limit: Some(limit), .. }, .. }) => vec![past_limit(limit)],
        Ok(answer) => {
            console.print(answer.value);
            caveats(answer.incidents)
        }
    };
    console.diagnostics(&input.sources, &diagnostics);
    Ok(Verdict::Passed)
}

fn run_batch(input: &mut Input, worlds: &[Instance], path: &Path, console: &Console) -> Outcome {
    let file = input.sources.read(path)?;
    let mut offset = 0;
    for line in input.sources.file(file).text.split_inclusive('\n') {
        let span = file.span(offset..offset + line.trim_end().len());
        offset += line.len();
        if line.trim().is_empty() {
            continue;
        }
        let (reply, problem) = match serde_json::from_str(line) {
            Ok(question) => reply(input.spec(), worlds, question),
            Err(error) => {
                let message = error.to_string();
                let cause = message.split(" at line ").next().unwrap_or_default();
                let problem = Diagnostic::error("eval::bad_line", format!("this line is no question: {cause}"));
                (None, Some(problem.help(r#"write a line as {"id": "q1", "self": "/", "ocl": "1 + 1"}"#)))
            }
        };
        reply.inspect(|reply| console.print(reply));
        console.diagnostics(&input.sources, problem.map(|problem| problem.at(span)).as_slice());
    }
    Ok(Verdict::Passed)
}

/// A rejected expression is an answer like any other. A question without an answer is also a problem.
fn reply(spec: &Spec, worlds: &[Instance], question: Question) -> (Option<Json>, Option<Diagnostic>) {
    let Question { id, subject, ocl, repeat } = question;
    let unknown =
        |problem: Diagnostic| (Some(json!({"id": id, "value": "unknown", "why": problem.message})), Some(problem));
    let context = match Context::at(worlds, subject.as_deref()) {
        Ok(context) => context,
        Err(problem) => return unknown(problem),
    };
    let reply = match context.answer(spec, Snippet::synthetic(ocl), repeat) {
        Err(errors) => json!({"id": id, "value": "rejected", "why": errors.first().map(|error| &error.message)}),
        Ok(Answer { incidents: Incidents { limit: Some(limit), .. }, .. }) => return unknown(past_limit(limit)),
        Ok(Answer { value, per_second: Some(rate), .. }) => json!({"id": id, "value": value, "perSecond": rate}),
        Ok(Answer { value, .. }) => json!({"id": id, "value": value}),
    };
    (Some(reply), None)
}

impl<'a> Context<'a> {
    /// In the first world that has the object.
    fn at(worlds: &'a [Instance], fragment: Option<&str>) -> Result<Self, Diagnostic> {
        let Some(fragment) = fragment else { return Ok(Self { world: worlds.first(), subject: None }) };
        let found =
            worlds.iter().find_map(|world| Some(Self { world: Some(world), subject: Some(world.find(fragment)?) }));
        found.ok_or_else(|| {
            let known = worlds.iter().flat_map(|world| world.objects.ids().map(|object| world.fragment(object)));
            Diagnostic::error("eval::unknown_object", format!("the instance has no object at `{fragment}`"))
                .suggest(fragment, known)
        })
    }

    fn answer(self, spec: &Spec, text: Snippet, repeat: u64) -> Result<Answer, Vec<Diagnostic>> {
        let no_objects = ObjectModel::default();
        let objects = self.world.map_or(&no_objects, |world| &world.objects);
        let body = compile_query(spec, self.subject.map(|subject| Type::Class(objects.class_of(subject))), &[], text)?;
        let mut frame = body.frame(self.subject.map(Value::Object));
        let mut evaluator = Evaluator::new(spec);
        let value = evaluator.eval(objects.into(), &body.expr, &mut frame);
        let per_second = (repeat > 0 && evaluator.incidents.limit.is_none()).then(|| {
            let start = Instant::now();
            for _ in 0..repeat {
                black_box(evaluator.eval(objects.into(), black_box(&body.expr), &mut frame));
            }
            (repeat as f64 / start.elapsed().as_secs_f64()) as u64
        });
        let fragment = |object| self.world.map_or("", |world| world.fragment(object)).to_owned();
        Ok(Answer { value: value_to_json(&spec.model, &value, &fragment), incidents: evaluator.incidents, per_second })
    }
}

fn past_limit(limit: &str) -> Diagnostic {
    Diagnostic::error("eval::limit", format!("evaluation went past the limit on {limit}, so the value is not known"))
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
