//! What is said of a condition that has no verdict, or whose verdict rests on a premise.

use crate::mcdc::Cause;
use crate::model::{About, ClassModel, Premise, PremiseKind};

/// How many operations and features one message names.
const MAX_NAMES: usize = 3;

/// A condition that is neither covered nor proved infeasible.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct OpenCondition {
    pub cause: Cause,
    /// Says what is in the way, and what the user can do about it.
    pub message: String,
    /// The premises that are in the way, sorted.
    pub premises: Vec<Premise>,
}

impl OpenCondition {
    pub fn new(cause: Cause, message: impl Into<String>) -> Self {
        Self { cause, message: message.into(), premises: Vec::new() }
    }

    /// It has no pair as long as the premises hold. They are sorted, and the first gives the cause.
    pub fn resting_on(model: &ClassModel, premises: &[Premise]) -> Self {
        let first = premises.first().copied();
        let assumed = |text: &str| format!("it has no pair as long as it is assumed that {text}");
        let (cause, message) = match first.map(|premise| premise.kind) {
            Some(kind @ PremiseKind::NoBody) => {
                let names = names(model, premises, kind);
                let advice = "give it a body in an `.ocl` file";
                (
                    Cause::NoBody,
                    format!("it depends on {names}, which the model leaves to be implemented elsewhere: {advice}"),
                )
            }
            Some(kind @ PremiseKind::BrokenBody) => {
                let names = names(model, premises, kind);
                (Cause::BrokenBody, format!("it depends on {names}, whose OCL has an error: correct that first"))
            }
            Some(PremiseKind::KnownCallers) => {
                let advice = "its callers allow no pair, but OCL that has an error may call it too: correct that first";
                (Cause::BrokenBody, advice.to_owned())
            }
            Some(PremiseKind::SelfInBothStates) => {
                let reason =
                    "it needs an operation that creates or destroys `self`, and tests keep `self` in both states";
                (Cause::SelfLifetime, reason.to_owned())
            }
            Some(kind @ PremiseKind::StaticCallOnObject) => {
                let names = names(model, premises, kind);
                (
                    Cause::Assumption,
                    assumed(&format!("{names} is called only while its class has an object: justify the condition")),
                )
            }
            Some(PremiseKind::KnownContainers) => (Cause::PartialMetamodel, assumed(reading(model, first))),
            _ => (Cause::Assumption, assumed(reading(model, first))),
        };
        Self { cause, message, premises: premises.to_vec() }
    }
}

/// What to say of a pair whose evaluation met these premises, which are sorted.
pub(crate) fn caveat(model: &ClassModel, premises: &[Premise]) -> Option<String> {
    let mut clauses = Vec::new();
    for &premise in premises {
        let without = |why: &str| {
            format!("without {}, {why}, so real values may give other vectors", names(model, premises, premise.kind))
        };
        let clause = match (premise.kind, model.assumption_text(premise)) {
            (PremiseKind::NoBody, _) => without("which the model leaves to be implemented elsewhere"),
            (PremiseKind::BrokenBody, _) => without("whose OCL has an error"),
            (_, Some(text)) => format!("on the assumption that {text}"),
            (kind, None) => format!("on the premise `{}`", kind.name()),
        };
        if !clauses.contains(&clause) {
            clauses.push(clause);
        }
    }
    if clauses.is_empty() { None } else { Some(format!("its pair was evaluated {}", clauses.join("; and "))) }
}

fn reading(model: &ClassModel, premise: Option<Premise>) -> &str {
    premise.and_then(|premise| model.assumption_text(premise)).unwrap_or("the model means what it was read to mean")
}

/// The operations and features that the premises of this kind are about.
fn names(model: &ClassModel, premises: &[Premise], kind: PremiseKind) -> String {
    let mut names = Vec::new();
    for premise in premises.iter().filter(|premise| premise.kind == kind) {
        let name = match premise.about {
            About::Feature(feature) => format!("`{}`", model.feature_title(feature)),
            About::Operation(id) => format!("`{}::{}`", model[model[id].owner].name, model[id].name),
            About::Assumption(_) | About::Model => continue,
        };
        if names.len() < MAX_NAMES && !names.contains(&name) {
            names.push(name);
        }
    }
    if names.is_empty() { "an operation or a feature".to_owned() } else { names.join(", ") }
}
