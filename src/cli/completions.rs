//! `ocl-mcdc completions`.

use clap::CommandFactory;

use super::{Cli, CommandResult, CommandStatus, Console};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ocl-mcdc completions bash > ~/.local/share/bash-completion/completions/ocl-mcdc")]
pub(super) struct Args {
    /// The shell that is to read the script
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args, console: &Console) -> CommandResult {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "ocl-mcdc", &mut script);
    console.print(String::from_utf8_lossy(&script).trim_end());
    Ok(CommandStatus::Passed)
}
