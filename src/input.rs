//! A model as read, with the constraints that were asked for.

use crate::config::Config;
use crate::ocl::{ConstraintId, ConstraintKind, Spec};
use crate::read::{self, Loaded, Request};
use crate::source::{Diagnostic, Sources};

pub(crate) struct Input {
    pub loaded: Loaded,
    pub sources: Sources,
    pub config: Config,
    /// The globs that selected the constraints.
    pub only: Vec<String>,
    /// The selected constraints, in the order of the sources, including those with an error.
    pub selected: Vec<ConstraintId>,
}

impl Input {
    /// Reads the model and selects its constraints. On success the sources move into the result.
    ///
    /// `only` holds globs on `Context::name`. If it is empty, the globs of the settings apply; no glob selects all.
    pub fn load(
        request: &Request,
        only: &[String],
        config: Config,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let loaded = read::load(request, sources, diagnostics)?;
        let only = if only.is_empty() { &config.only } else { only }.to_vec();
        let selected = select(&loaded.spec, &only).map_err(|error| diagnostics.push(error)).ok()?;
        Some(Self { loaded, sources: std::mem::take(sources), config, only, selected })
    }

    pub fn spec(&self) -> &Spec {
        &self.loaded.spec
    }
}

/// A pattern that matches nothing is an error, so that a typing mistake cannot make a build gate pass.
fn select(spec: &Spec, only: &[String]) -> Result<Vec<ConstraintId>, Diagnostic> {
    let targets = spec.constraint_ids().filter(|&id| spec[id].kind != ConstraintKind::Structural);
    let targets: Vec<(ConstraintId, String)> = targets.map(|id| (id, spec[id].title())).collect();
    let matches = |pattern: &str, id: ConstraintId| {
        // Names with a package are tried only if the pattern has two `::`. Otherwise `S*` would select all of `Shop`.
        let tried = if pattern.matches("::").count() > 1 { usize::MAX } else { 1 };
        spec[id].spellings(&spec.model).iter().take(tried).any(|title| glob_matches(pattern, title))
    };
    let matches_any = |pattern: &str| targets.iter().any(|&(id, _)| matches(pattern, id));
    if let Some(pattern) = only.iter().find(|pattern| !matches_any(pattern)) {
        let error = Diagnostic::error("job::nothing_selected", format!("no constraint matches `{pattern}`"))
            .help("a pattern is matched against the whole of `Context::name`; `*` stands for any text")
            .suggest(pattern, targets.iter().map(|(_, title)| title.as_str()));
        return Err(match [format!("*::{pattern}"), format!("{pattern}::*")].iter().find(|wider| matches_any(wider)) {
            Some(wider) => error.help(format!("did you mean `{wider}`?")),
            None => error,
        });
    }
    let is_wanted = |&id: &ConstraintId| only.is_empty() || only.iter().any(|pattern| matches(pattern, id));
    Ok(targets.iter().map(|&(id, _)| id).filter(is_wanted).collect())
}

/// `*` stands for any text and `?` for one character.
fn glob_matches(pattern: &str, text: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // Whether the pattern so far matches the first so many characters.
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    for symbol in pattern.chars() {
        if symbol == '*' {
            for end in 1..reached.len() {
                reached[end] |= reached[end - 1];
            }
        } else {
            for end in (1..reached.len()).rev() {
                reached[end] = reached[end - 1] && (symbol == '?' || symbol == text[end - 1]);
            }
            reached[0] = false;
        }
    }
    reached[text.len()]
}
