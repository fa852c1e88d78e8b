//! What a report was made from. Nothing here depends on where the project lies.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::config::Format;
use crate::config::Options;
use crate::config::options::spelling;
use crate::input::Input;
use crate::read::uml::embedded::model_bytes;
use crate::report::{InputFile, Lines, Location, ReportSettings, SearchSettings};
use crate::source::{FileId, Sources, Span, absolute, relative, sha256};

/// Names the input files from the folder of the class model.
pub(super) struct Provenance<'a> {
    base: PathBuf,
    lines: FxHashMap<FileId, (String, Lines<'a>)>,
}

impl<'a> Provenance<'a> {
    pub fn new(input: &'a Input) -> Self {
        let model_file = absolute(&input.loaded.model_file);
        let base = model_file.parent().unwrap_or(&model_file).to_owned();
        let lines = input.sources.inputs().into_iter().map(|id| {
            let file = input.sources.file(id);
            (id, (relative(&absolute(&file.path), &base), Lines::new(&file.text)))
        });
        Self { lines: lines.collect(), base }
    }

    pub fn locate(&self, span: Option<Span>) -> Option<Location> {
        let (name, lines) = self.lines.get(&span?.file)?;
        Some(lines.locate(name.clone(), span?))
    }

    pub fn inputs(&self, sources: &Sources, model_file: &Path) -> Vec<InputFile> {
        let name = |path: &Path| relative(&absolute(path), &self.base);
        // Embedded tests are output.
        let input = |id| InputFile { name: name(&sources.file(id).path), sha256: sha256(&model_bytes(sources, id)) };
        let mut inputs: Vec<InputFile> = sources.inputs().into_iter().map(input).collect();
        let model = name(model_file);
        inputs.sort_by_key(|input| input.name != model);
        inputs
    }
}

/// `format` is `None` if nothing is generated.
pub(super) fn settings(input: &Input, options: &Options, format: Option<Format>) -> ReportSettings {
    ReportSettings {
        command: if format.is_some() { "generate" } else { "coverage" }.to_owned(),
        only: input.only.clone(),
        criterion: options.criterion,
        decisions: spelling(&options.decisions),
        invariants: spelling(&options.invariants),
        search: format.map(|format| SearchSettings {
            strategy: spelling(&options.strategy),
            seed: options.seed,
            budget: options.budget,
            scaling_factor: options.scaling_factor,
            format: spelling(&format),
        }),
    }
}
