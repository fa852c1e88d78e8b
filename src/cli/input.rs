//! The arguments that name a model, and the loading that every subcommand starts with.

use std::path::PathBuf;

use super::{Abort, Console};
use crate::job::Input;
use crate::read::Request;
use crate::source::Sources;

#[derive(clap::Args)]
pub(super) struct ModelArgs {
    /// A .ecore, .uml, .xmi, .use or .ocl file, or a project folder
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// A Complete OCL document with more constraints; repeatable
    #[arg(long, value_name = "FILE")]
    ocl: Vec<PathBuf>,
    /// Take only the constraints whose `Context::name` matches this glob; repeatable
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
}

impl ModelArgs {
    /// Reads the model and its OCL, and prints the diagnostics.
    pub fn load(&self, console: &Console) -> Result<Input, Abort> {
        let request = Request { model: self.model.clone(), documents: self.ocl.clone(), ..Request::default() };
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let input = Input::load(&request, &self.only, &mut sources, &mut diagnostics);
        console.diagnostics(input.as_ref().map_or(&sources, |input| &input.sources), &diagnostics);
        input.ok_or(Abort::Reported)
    }
}
