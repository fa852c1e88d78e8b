//! Checks that a scenario is valid and meets an obligation.

use std::sync::Arc;

use super::Verifier;
use super::breaches::{BrokenRules, breaches};
use super::set_order::holds_in_reverse;
use crate::mcdc::{Obligation, Observation, Rule, Rules, Vector, observe};
use crate::model::{ClassModel, ObjectModel, Scenario, validity};
use crate::ocl::ConstraintId;

/// A valid scenario on which the plain evaluator has seen an obligation met.
#[derive(Clone, Debug)]
pub(crate) struct VerifiedTest {
    constraint: ConstraintId,
    scenario: Arc<Scenario>,
    observation: Observation,
    violates: Vec<Rule>,
}

impl VerifiedTest {
    /// The constraint that is evaluated on the scenario. For a nested decision it may be any that reaches it.
    pub fn constraint(&self) -> ConstraintId {
        self.constraint
    }

    pub fn scenario(&self) -> &Arc<Scenario> {
        &self.scenario
    }

    pub fn observation(&self) -> &Observation {
        &self.observation
    }

    pub fn vector(&self) -> &Vector {
        &self.observation.vector
    }

    /// The other rules that it breaks, sorted. A clean test has none.
    pub fn violates(&self) -> &[Rule] {
        &self.violates
    }
}

impl AsRef<Self> for VerifiedTest {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// Why something is no test. It displays as a clause about "a test".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("a test does not show its {0}")]
    ObligationNotMet(Obligation),
    #[error("a test shows its {0} only in one order of a set")]
    DependsOnOrder(Obligation),
    /// With the title of the feature, class or structural rule.
    #[error("a test is no valid object model, as it breaks `{0}`")]
    Invalid(String),
    #[error("a test violates `{0}`")]
    Unclean(String),
    #[error("`self` or an argument of a test does not read back")]
    BadCall,
    #[error("a test cannot be written: {0}")]
    Unwritable(String),
    #[error("a test does not read back: {0}")]
    Unreadable(String),
}

impl Verifier<'_, '_> {
    /// Evaluates the constraint on the scenario, which nothing is assumed about.
    pub fn test(
        &self,
        obligation: &Obligation,
        constraint: ConstraintId,
        scenario: Scenario,
    ) -> Result<VerifiedTest, Rejection> {
        // The obligation comes first, as it is far cheaper to check than all the rules.
        let observation = self.observation(obligation, constraint, &scenario)?;
        let broken = self.broken_rules(&scenario)?;
        self.with_violations(constraint, scenario, observation, &broken)
    }

    pub(super) fn observation(
        &self,
        obligation: &Obligation,
        constraint: ConstraintId,
        scenario: &Scenario,
    ) -> Result<Observation, Rejection> {
        let mut seen =
            observe(self.decisions, &[obligation.decision()], constraint, scenario.state(), scenario.inputs());
        seen.retain(|seen| obligation.is_met_by(self.decisions, seen));
        if seen.is_empty() {
            return Err(Rejection::ObligationNotMet(obligation.clone()));
        }
        let robust = seen.into_iter().find(|seen| holds_in_reverse(self.decisions, constraint, scenario, seen));
        robust.ok_or_else(|| Rejection::DependsOnOrder(obligation.clone()))
    }

    /// Fails unless both states are valid.
    pub(super) fn broken_rules(&self, states: &Scenario) -> Result<BrokenRules, Rejection> {
        let spec = self.decisions.spec;
        if let Some(title) = states.states().find_map(|objects| first_fault(&spec.model, objects)) {
            return Err(Rejection::Invalid(title));
        }
        let broken = BrokenRules::of(self.rules, states);
        if let Some(rule) = broken.first_structural(spec) {
            return Err(Rejection::Invalid(rule.title(spec)));
        }
        Ok(broken)
    }

    pub(super) fn with_violations(
        &self,
        constraint: ConstraintId,
        scenario: Scenario,
        observation: Observation,
        broken: &BrokenRules,
    ) -> Result<VerifiedTest, Rejection> {
        let target = self.decisions[observation.decision].constraint;
        let violates =
            broken.violated_by(self.rules, [target, constraint], &scenario, (scenario.subject, &scenario.arguments));
        if self.requires_clean
            && let Some(rule) = violates.first()
        {
            return Err(Rejection::Unclean(rule.title(self.decisions.spec)));
        }
        Ok(VerifiedTest { constraint, scenario: Arc::new(scenario), observation, violates })
    }
}

/// The title of a feature, class or rule that the object model breaks, if it is not both valid and clean.
pub(crate) fn first_flaw(rules: &Rules<'_>, objects: &ObjectModel) -> Option<String> {
    let breach = breaches(rules, objects).first().map(|breach| breach.rule.title(rules.spec));
    breach.or_else(|| first_fault(&rules.spec.model, objects))
}

fn first_fault(model: &ClassModel, objects: &ObjectModel) -> Option<String> {
    let fault = validity::faults(model, objects).into_iter().next()?;
    Some(match fault.feature {
        Some(feature) => model.feature_title(feature),
        None => model[objects.class_of(fault.object)].name.clone(),
    })
}
