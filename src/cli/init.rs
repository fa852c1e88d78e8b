//! `ocl-mcdc init`.

use std::path::{Path, PathBuf};

use super::{CommandResult, CommandStatus, Console};
use crate::config::{DEFAULT_OUTPUT, FILE_NAME, template};
use crate::output::write_file;
use crate::source::{Diagnostic, Sources};

/// Write a starting ocl-mcdc.toml in the working folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ocl-mcdc init model.ecore --ocl rules.ocl && ocl-mcdc generate")]
pub(super) struct Args {
    /// A .ecore, .uml, .xmi, .use or .ocl file, or a project folder
    #[arg(value_name = "MODEL", default_value = ".")]
    model: PathBuf,
    /// A Complete OCL document with more constraints; repeatable
    #[arg(long, value_name = "FILE")]
    ocl: Vec<PathBuf>,
    /// The folder for the tests and reports
    #[arg(long, short, value_name = "DIR", default_value = DEFAULT_OUTPUT)]
    output: PathBuf,
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let path = Path::new(FILE_NAME);
    if path.symlink_metadata().is_ok() {
        let error = Diagnostic::error("output::in_the_way", format!("`{FILE_NAME}` already exists"));
        return Err(error.help("edit it, or remove it first").into());
    }
    if let Some(missing) = args.ocl.iter().chain([&args.model]).find(|path| !path.exists()) {
        return Err(Diagnostic::error("source::not_found", format!("`{}` does not exist", missing.display())).into());
    }
    let spelt = |path: &PathBuf| path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let text = template(&spelt(&args.model), &args.ocl.iter().map(spelt).collect::<Vec<_>>(), &spelt(&args.output));
    write_file(path, text.as_bytes(), &Sources::default())?;
    console.status(format_args!("wrote `{FILE_NAME}`; now run `ocl-mcdc generate`"));
    Ok(CommandStatus::Passed)
}
