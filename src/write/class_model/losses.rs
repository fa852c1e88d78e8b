//! What a conversion leaves out or says in another way.

use crate::source::{Diagnostic, Severity};

/// One entry for each kind of loss, with the names of the elements that it affects.
#[derive(Default)]
pub(crate) struct Losses(Vec<(Severity, String, Vec<String>)>);

impl Losses {
    /// The target says less than the source did.
    pub fn lose(&mut self, what: impl Into<String>, name: impl Into<String>) {
        self.add(Severity::Warning, what.into(), name.into());
    }

    /// The target says the same in another way.
    pub fn rewrite(&mut self, what: impl Into<String>, name: impl Into<String>) {
        self.add(Severity::Note, what.into(), name.into());
    }

    fn add(&mut self, severity: Severity, what: String, name: String) {
        match self.0.iter_mut().find(|(_, known, _)| *known == what) {
            Some((_, _, names)) if names.last() == Some(&name) => {}
            Some((_, _, names)) => names.push(name),
            None => self.0.push((severity, what, vec![name])),
        }
    }

    pub fn any_lost(&self) -> bool {
        self.0.iter().any(|(severity, ..)| *severity == Severity::Warning)
    }

    /// Notes first, then warnings.
    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|(severity, ..)| *severity);
        let diagnostic = |(severity, what, names): (Severity, String, Vec<String>)| {
            let message = format!("{what}: `{}`", names.join("`, `"));
            match severity {
                Severity::Note => Diagnostic::note("convert::rewritten", message),
                _ => Diagnostic::warning("convert::left_out", message),
            }
        };
        self.0.into_iter().map(diagnostic).collect()
    }
}
