//! `ocl-mcdc eval`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::{Abort, CommandResult, CommandStatus, Console, ModelArgs};
use crate::input::Input;
use crate::ocl::Spec;
use crate::query::{self, Context, Query};
use crate::read::{Instance, read_instance};
use crate::source::{Diagnostic, Snippet};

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

pub(super) fn run(mut args: Args, console: &Console) -> CommandResult {
    if args.batch.is_none() && args.expression.is_none() {
        let missing =
            || Diagnostic::error("eval::no_expression", "nothing to evaluate").help("give an EXPR, or `--batch FILE`");
        args.expression = Some(args.model.take_positional().ok_or_else(missing)?);
    }
    let mut input = args.model.load(console)?;
    let mut instances = Vec::new();
    if let Some(path) = &args.instance {
        let mut diagnostics = Vec::new();
        let read = read_instance(&input.loaded, path, &mut input.sources, &mut diagnostics);
        console.diagnostics(&input.sources, &diagnostics);
        instances = read.ok_or(Abort::Reported)?;
    }
    match &args.batch {
        Some(path) => run_batch(&mut input, &instances, path, console),
        None => run_one(&mut input, &instances, &args, console),
    }
}

fn run_one(input: &mut Input, instances: &[Instance], args: &Args, console: &Console) -> CommandResult {
    let ocl = args.expression.as_deref().unwrap_or_default();
    // An unknown object is a mistake in the arguments, which has another exit code than one in the expression.
    let context = Context::at(instances, args.subject.as_deref())?;
    let diagnostics = match query::evaluate(&input.loaded.spec, context, ocl, &mut input.sources) {
        Ok(answer) => {
            console.print(answer.value);
            answer.caveats
        }
        Err(errors) => errors,
    };
    console.diagnostics(&input.sources, &diagnostics);
    Ok(CommandStatus::Passed)
}

fn run_batch(input: &mut Input, instances: &[Instance], path: &Path, console: &Console) -> CommandResult {
    let file = input.sources.read(path)?;
    let mut offset = 0;
    for line in input.sources.file(file).text.split_inclusive('\n') {
        let span = file.span(offset..offset + line.trim_end().len());
        offset += line.len();
        if line.trim().is_empty() {
            continue;
        }
        let (reply, problem) = match serde_json::from_str(line) {
            Ok(question) => reply(input.spec(), instances, question),
            Err(error) => {
                let message = error.to_string();
                let cause = message.split(" at line ").next().unwrap_or_default();
                let problem = Diagnostic::error("eval::bad_line", format!("this line is no question: {cause}"));
                (None, Some(problem.help(r#"write a line as {"id": "q1", "self": "/", "ocl": "1 + 1"}"#)))
            }
        };
        if let Some(reply) = reply {
            console.print(reply);
        }
        console.diagnostics(&input.sources, problem.map(|problem| problem.at(span)).as_slice());
    }
    Ok(CommandStatus::Passed)
}

/// The line to print, and an error if the value is unknown. Rejecting an expression is a valid reply, and no error.
fn reply(spec: &Spec, instances: &[Instance], question: Question) -> (Option<Json>, Option<Diagnostic>) {
    let Question { id, subject, ocl, repeat } = question;
    let unknown =
        |problem: Diagnostic| (Some(json!({"id": id, "value": "unknown", "why": problem.message})), Some(problem));
    let context = match Context::at(instances, subject.as_deref()) {
        Ok(context) => context,
        Err(problem) => return unknown(problem),
    };
    let query = match Query::compile(spec, context, Snippet::synthetic(ocl)) {
        Ok(query) => query,
        Err(errors) => {
            let why = errors.first().map(|error| &error.message);
            return (Some(json!({"id": id, "value": "rejected", "why": why})), None);
        }
    };
    let mut reply = match query.answer() {
        Ok(answer) => json!({"id": id, "value": answer.value}),
        Err(problem) => return unknown(problem),
    };
    if repeat > 0 {
        reply["perSecond"] = query.evaluations_per_second(repeat).into();
    }
    (Some(reply), None)
}
