//! Records the premises of the readers in the class model, and looks them up.

use super::{About, Assumed, Assumption, ClassModel, Premise, PremiseKind};

impl ClassModel {
    pub fn assume(&mut self, kind: PremiseKind, subject: Assumed, text: String) {
        self.assumptions.push(Assumption { kind, subject, text });
    }

    /// The premises that the readers made, each with its subject.
    pub fn premises(&self) -> impl Iterator<Item = (Premise, &Assumed)> {
        self.assumptions.iter().zip(0..).map(|(it, at)| (it.kind.about(About::Assumption(at)), &it.subject))
    }

    pub fn premise_on(&self, subject: &Assumed) -> Option<Premise> {
        self.premises().find(|(_, known)| *known == subject).map(|(premise, _)| premise)
    }

    /// For a reader's premise: what is assumed, and what the user can do about it.
    pub fn assumption_text(&self, premise: Premise) -> Option<&str> {
        let About::Assumption(at) = premise.about else { return None };
        Some(&self.assumptions[at as usize].text)
    }
}
