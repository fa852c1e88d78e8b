//! The arguments that name a model, and the loading that every subcommand starts with.

use std::path::{Path, PathBuf};

use super::{Abort, Console};
use crate::config::{Config, FILE_NAME};
use crate::input::Input;
use crate::read::Request;
use crate::source::{Diagnostic, Sources};

#[derive(clap::Args)]
pub(super) struct ModelArgs {
    /// A .ecore, .uml, .xmi, .use or .ocl file, or a project folder [default: the `model` of ocl-mcdc.toml]
    #[arg(value_name = "MODEL")]
    model: Option<PathBuf>,
    /// A Complete OCL document with more constraints; repeatable
    #[arg(long, value_name = "FILE")]
    ocl: Vec<PathBuf>,
    /// Take only the constraints whose `Context::name` matches this glob; repeatable
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// The file with the project's settings [default: ocl-mcdc.toml in the MODEL folder or the working folder]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl ModelArgs {
    /// Reads the settings, the model and its OCL, and prints the diagnostics.
    pub fn load(&self, console: &Console) -> Result<Input, Abort> {
        let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
        let (config, request) = match self.settings_and_request(&mut sources, console) {
            Ok(found) => found,
            Err(error) => return console.located(Err(error), &sources),
        };
        let input = Input::load(&request, &self.only, config, &mut sources, &mut diagnostics);
        console.diagnostics(input.as_ref().map_or(&sources, |input| &input.sources), &diagnostics);
        input.ok_or(Abort::Reported)
    }

    fn settings_and_request(&self, sources: &mut Sources, console: &Console) -> Result<(Config, Request), Diagnostic> {
        let config = self.read_config(sources)?;
        if config.deny.is_some() {
            console.deny_warnings();
        }
        let request = config.request(self.model.as_deref(), &self.ocl)?;
        Ok((config, request))
    }

    /// Takes the MODEL argument if it names no file. When the settings name the model, `eval` finds its EXPR there.
    pub fn take_positional(&mut self) -> Option<String> {
        self.model.take_if(|path| !path.exists())?.into_os_string().into_string().ok()
    }

    fn read_config(&self, sources: &mut Sources) -> Result<Config, Diagnostic> {
        let folders = self.model.as_deref().into_iter().chain([Path::new("")]);
        let found = || folders.map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file());
        let Some(path) = self.config.clone().or_else(found) else { return Ok(Config::default()) };
        let config = Config::read(&path, sources)?;
        Ok(match &self.model {
            Some(model) => config.for_model(model, self.config.is_some()),
            None => config,
        })
    }
}
