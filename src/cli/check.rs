//! `ocl-mcdc check`.

use std::path::{Path, PathBuf};

use super::{Console, ModelArgs, Outcome, Verdict};
use crate::input::Input;
use crate::mcdc::{Decisions, Rules};
use crate::prove;
use crate::read;
use crate::report::{counted, printable};
use crate::source::{Diagnostic, Severity};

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

pub(super) fn run(args: Args, console: &Console) -> Outcome {
    let input = args.model.load(console)?;
    let rules = Rules::new(input.spec());
    let decisions = Decisions::find(input.spec(), &input.selected, true);
    console.diagnostics(&input.sources, &prove::warnings(&prove::ModelFacts::new(&decisions, &rules)));
    console.status(summary(&input));
    let mut all_were_read = true;
    for path in read::instance_files(&input.loaded, &args.instance)? {
        all_were_read &= check_file(&input, &rules, &path, console);
    }
    if all_were_read { Ok(Verdict::Passed) } else { Err(super::Abort::Reported) }
}

fn summary(input: &Input) -> String {
    let spec = input.spec();
    let model = &spec.model;
    let classes = model.classes.iter().filter(|class| model[class.package].file.is_some()).count();
    let broken = input.selected.iter().filter(|&&id| spec[id].body.is_err()).count();
    let errors = if broken > 0 { format!(", {broken} with an error") } else { String::new() };
    let (classes, constraints) = (counted(classes, "class"), counted(input.selected.len(), "constraint"));
    printable(&format!("{}: {classes}, {constraints}{errors}", input.loaded.model_file.display()))
}

/// False if the file could not even be opened.
fn check_file(input: &Input, rules: &Rules<'_>, path: &Path, console: &Console) -> bool {
    // A copy, so that the text of one instance is let go of before the next is read.
    let (mut sources, mut diagnostics) = (input.sources.clone(), Vec::new());
    let instances = read::read_instance(&input.loaded, path, &mut sources, &mut diagnostics);
    console.diagnostics(&sources, &diagnostics);
    if instances.is_none() {
        console.status(printable(&format!("{}: cannot be loaded", path.display())));
    }
    for instance in instances.iter().flatten() {
        let findings = crate::verify::validate(rules, &input.selected, instance);
        console.diagnostics(&sources, &findings);
        let world = if instance.name.is_empty() { String::new() } else { format!(", {}", instance.name) };
        let objects = counted(instance.objects.ids().count(), "object");
        console.status(printable(&format!("{}{world}: {objects}, {}", path.display(), verdict(&findings))));
    }
    instances.is_some() || !diagnostics.iter().any(|diagnostic| diagnostic.code.starts_with("source::"))
}

fn verdict(findings: &[Diagnostic]) -> &'static str {
    match findings.iter().map(|finding| finding.severity).max() {
        Some(Severity::Error) => "not valid",
        Some(Severity::Warning) => "valid as far as it could be checked",
        _ => "valid",
    }
}
