//! `ocl-mcdc check`.

use std::path::{Path, PathBuf};

use super::{CommandResult, CommandStatus, Console, ModelArgs};
use crate::check::{ModelFindings, Validity, check_instance, check_model};
use crate::input::Input;
use crate::mcdc::Rules;
use crate::read;
use crate::report::{counted, printable};

/// Check a model and its OCL, and validate instances of it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  ocl-mcdc check model.ecore --ocl rules.ocl\n  ocl-mcdc check model.ecore --instance examples"
)]
pub(super) struct Args {
    #[command(flatten)]
    model: ModelArgs,
    /// An instance to validate, or a folder of them; repeatable
    #[arg(long, value_name = "FILE", num_args = 1..)]
    instance: Vec<PathBuf>,
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let input = args.model.load(console)?;
    let rules = Rules::new(input.spec());
    let check = check_model(&input, &rules);
    console.diagnostics(&input.sources, &check.warnings);
    console.status(summary(&input, &check));
    let mut all_were_read = true;
    for path in read::instance_files(&input.loaded, &args.instance)? {
        all_were_read &= check_file(&input, &rules, &path, console);
    }
    if all_were_read { Ok(CommandStatus::Passed) } else { Err(super::Abort::Reported) }
}

fn summary(input: &Input, check: &ModelFindings) -> String {
    let errors = if check.errors > 0 { format!(", {} with an error", check.errors) } else { String::new() };
    let (classes, constraints) = (counted(check.classes, "class"), counted(check.constraints, "constraint"));
    printable(&format!("{}: {classes}, {constraints}{errors}", input.loaded.model_file.display()))
}

/// Returns false if the file could not even be opened.
fn check_file(input: &Input, rules: &Rules<'_>, path: &Path, console: &Console) -> bool {
    // The sources are copied, so that the text of one instance is freed before the next is read.
    let (mut sources, mut diagnostics) = (input.sources.clone(), Vec::new());
    let instances = read::read_instance(&input.loaded, path, &mut sources, &mut diagnostics);
    console.diagnostics(&sources, &diagnostics);
    let Some(instances) = instances else {
        console.status(printable(&format!("{}: cannot be loaded", path.display())));
        return !diagnostics.iter().any(|diagnostic| diagnostic.code.starts_with("source::"));
    };
    for instance in &instances {
        let check = check_instance(input, rules, instance);
        console.diagnostics(&sources, &check.findings);
        let name = if instance.name.is_empty() { String::new() } else { format!(", {}", instance.name) };
        let validity = match check.validity {
            Validity::Valid => "valid",
            Validity::Undecided => "valid as far as it could be checked",
            Validity::Invalid => "not valid",
        };
        let objects = counted(check.objects, "object");
        console.status(printable(&format!("{}{name}: {objects}, {validity}", path.display())));
    }
    true
}
