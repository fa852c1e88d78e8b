//! `ocl-mcdc instantiate`.

use std::path::PathBuf;

use indicatif::ProgressBar;

use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::instantiate::MAX_INSTANCE_OBJECTS;
use crate::output::Destination;
use crate::output::instantiate::{InstanceStatistics, InstantiateRequest, instantiate};
use crate::progress::Watcher;

const EXAMPLES: &str = "\
Examples:
  ocl-mcdc instantiate model.ecore -o large.xmi --objects 10000
  ocl-mcdc instantiate model.uml --ocl rules.ocl -o large.uml --objects 1000 --count Customer=200";

/// Write one large object model in which every multiplicity and invariant holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The file to write; its extension (.xmi, .uml, .soil or .json) picks the format
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// About how many objects it is to have
    #[arg(long, value_name = "N", required_unless_present = "count", value_parser = parse_size)]
    objects: Option<usize>,
    /// Exactly how many objects a class is to have, with its subclasses; repeatable
    #[arg(long, value_name = "CLASS=N", value_parser = parse_count)]
    count: Vec<(String, usize)>,
    /// The seed of all random choices [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

fn parse_number(text: &str, least: usize) -> Result<usize, String> {
    let number = text.parse().ok().filter(|number| (least..=MAX_INSTANCE_OBJECTS).contains(number));
    number.ok_or_else(|| format!("expected a whole number from {least} to {MAX_INSTANCE_OBJECTS}"))
}

fn parse_size(text: &str) -> Result<usize, String> {
    parse_number(text, 1)
}

fn parse_count(text: &str) -> Result<(String, usize), String> {
    let (class, count) = text.rsplit_once('=').ok_or("expected a class and a number, as in `Customer=200`")?;
    Ok((class.trim().to_owned(), parse_number(count.trim(), 0)?))
}

struct ObjectBar(ProgressBar);

impl Watcher for ObjectBar {
    fn built(&self, objects: usize) {
        self.0.set_position(objects as u64);
    }
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let input = args.model.load(console)?;
    let seed = args.seed.unwrap_or(input.config.options().seed);
    let request = InstantiateRequest {
        output: &args.output,
        destination: Destination::Disk,
        objects: args.objects.unwrap_or(0),
        counts: &args.count,
        seed,
    };
    let bar = ObjectBar(console.progress(request.expected_objects(), "objects"));
    let result = instantiate(&input, &request, &bar);
    drop(bar);
    let result = console.located(result, &input.sources)?;
    console.diagnostics(&input.sources, &result.diagnostics);
    let Some(InstanceStatistics { objects, classes, concrete_classes, components }) = result.statistics else {
        return Ok(CommandStatus::Failed);
    };
    let linked = if components == 1 { "all connected".to_owned() } else { format!("in {components} connected groups") };
    console.status(format_args!(
        "wrote {}: {objects} objects of {classes} of the {concrete_classes} concrete classes, {linked}",
        args.output.display()
    ));
    Ok(CommandStatus::Passed)
}
