//! The verifier: the only maker of a verified test, a covered condition and a proved one.
//!
//! Search, prover and the files on disk only propose. [`VerifiedTest`], [`StoredTest`], [`Covered`] and [`Proved`] have
//! private fields, so nothing outside this module can make one. It imports no search.

mod breaches;
mod coverage_meter;
mod instance;
mod named_states;
mod open_condition;
mod set_order;
mod stored;
mod test;
#[cfg(test)]
pub(crate) mod tests;
mod verdict;

#[cfg(test)]
pub(crate) use breaches::is_clean;
pub(crate) use breaches::{Breach, breaches};
pub(crate) use coverage_meter::{CoverageMeter, SubjectObservation};
pub(crate) use instance::{invalidities, validate};
pub(crate) use named_states::{Call, Fragments, NamedStates};
pub(crate) use open_condition::{OpenCondition, caveat};
pub(crate) use stored::{Stored, StoredTest};
pub(crate) use test::{Rejection, VerifiedTest, first_flaw};
pub(crate) use verdict::{Claim, Covered, Proved, Verdict};

use crate::mcdc::{Decisions, Form, Rules};

#[derive(Clone, Copy)]
pub(crate) struct Verifier<'a, 's> {
    pub decisions: &'a Decisions<'s>,
    pub rules: &'a Rules<'s>,
    /// The weakest form of pair that counts.
    pub criterion: Form,
    /// Whether every test must be clean. Only then may a proof rest on the other rules.
    pub requires_clean: bool,
}
