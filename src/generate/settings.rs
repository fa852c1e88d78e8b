//! The choices that steer generation.

use rustc_hash::FxHashMap;

use crate::mcdc::{Decisions, Form, Rules};
use crate::model::FeatureId;
use crate::search::Preference;
use crate::verify::Verifier;

/// What the other invariants mean for a test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum InvariantPolicy {
    /// Keep them wherever a pair allows it.
    #[default]
    Prefer,
    /// Accept only tests that keep them; proofs may rely on them.
    Require,
    /// Make no effort to keep them.
    Ignore,
}

/// How vectors are chosen and solved.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize, schemars::JsonSchema,
)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Planning, proving and guided search together.
    #[default]
    Auto,
    /// The paper's original alternating variable method.
    Avmo,
    /// AVM with case-based reasoning.
    Avmc,
    /// AVM with range reduction.
    Avmr,
    /// AVM with range reduction and case-based reasoning.
    Avmrc,
    /// Random search.
    Rs,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub seed: u64,
    /// The weakest form that is accepted.
    pub criterion: Form,
    pub invariants: InvariantPolicy,
    pub strategy: Strategy,
    /// Fitness evaluations for each vector; `None` is the strategy's default.
    pub budget: Option<u64>,
    /// The paper's scaling factor for range reduction; `None` is its default.
    pub scaling_factor: Option<f64>,
    pub preferences: FxHashMap<FeatureId, Preference>,
    /// Prove what can be proved, but search for nothing: only the given tests count.
    pub measure_only: bool,
}

impl Settings {
    pub fn requires_clean(&self) -> bool {
        self.invariants == InvariantPolicy::Require
    }

    pub fn keeps_rules(&self) -> bool {
        self.invariants != InvariantPolicy::Ignore
    }

    pub fn verifier<'a, 's>(&self, decisions: &'a Decisions<'s>, rules: &'a Rules<'s>) -> Verifier<'a, 's> {
        Verifier { decisions, rules, criterion: self.criterion, requires_clean: self.requires_clean() }
    }
}
