//! Checks a model and validates its instances, for both the command line and the library.

use crate::input::Input;
use crate::mcdc::{Decisions, Rules};
use crate::prove;
use crate::read::Instance;
use crate::source::{Diagnostic, Severity};

pub(crate) struct ModelFindings {
    /// The classes of the user's own files.
    pub classes: usize,
    /// The selected constraints.
    pub constraints: usize,
    /// The selected constraints that have an error.
    pub errors: usize,
    /// What the prover finds suspect.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn check_model(input: &Input, rules: &Rules<'_>) -> ModelFindings {
    let (spec, model) = (input.spec(), &input.spec().model);
    let decisions = Decisions::find(spec, &input.selected, true);
    ModelFindings {
        classes: model.classes.iter().filter(|class| model[class.package].file.is_some()).count(),
        constraints: input.selected.len(),
        errors: input.selected.iter().filter(|&&id| spec[id].body.is_err()).count(),
        warnings: prove::warnings(&prove::ModelFacts::new(&decisions, rules)),
    }
}

/// Whether an object model keeps the multiplicities and the selected invariants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Validity {
    /// It keeps them all.
    Valid,
    /// None is known to be broken, but one could not be evaluated, for example because an operation has no body.
    Undecided,
    /// It breaks at least one.
    Invalid,
}

pub(crate) struct InstanceFindings {
    pub objects: usize,
    pub validity: Validity,
    pub findings: Vec<Diagnostic>,
}

pub(crate) fn check_instance(input: &Input, rules: &Rules<'_>, instance: &Instance) -> InstanceFindings {
    let findings = crate::verify::validate(rules, &input.selected, instance);
    let validity = match findings.iter().map(|finding| finding.severity).max() {
        Some(Severity::Error) => Validity::Invalid,
        Some(Severity::Warning) => Validity::Undecided,
        Some(Severity::Note) | None => Validity::Valid,
    };
    InstanceFindings { objects: instance.objects.ids().count(), validity, findings }
}
