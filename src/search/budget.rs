//! How many fitness evaluations a search may spend. Every share of the user's `--budget` is taken here.

/// A planned vector is one of many that would do, so it gets this fraction.
const PLANNED_SHARE: u64 = 8;
/// A wide vector needs at least a few moves for each of its letters.
const PER_CONDITION: u64 = 4;
/// The fraction for keeping the other rules.
const RULES_SHARE: u64 = 3;
/// The same, where the prover has shown that no test of the vector keeps them all.
const UNCLEAN_RULES_SHARE: u64 = 30;
/// Where even the plainest object of the context breaks a rule, keeping the others gets this fraction again.
const UNCLEAN_CONTEXT_SHARE: u64 = 6;
/// Each time that a decision has wasted this many whole budgets, its further searches get less.
const WASTED_BUDGETS: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Budget {
    /// For meeting the obligation.
    pub goal: u64,
    /// For then keeping the other rules as well.
    pub rules: u64,
}

impl Budget {
    /// For one vector, unless the user says otherwise.
    pub const DEFAULT: Self = Self::of(3000);
    /// For finding out whether a failing search meets a missing body.
    pub const MISSING_BODY_PROBE: Self = Self::of(300);
    /// For ruling out that a condition is easy to cover, before a costly proof is tried.
    pub const BEFORE_DEEP_PROOF: Self = Self::of(600);

    pub const fn of(evaluations: u64) -> Self {
        Self { goal: evaluations, rules: evaluations }
    }

    /// What is left for each search of a decision whose failed searches have spent this much.
    pub fn after_wasting(self, wasted: u64) -> Self {
        Self::of(self.goal / (1 + wasted / WASTED_BUDGETS.saturating_mul(self.goal).max(1)))
    }

    pub fn for_planned_vector(self, conditions: usize, may_be_clean: bool) -> Self {
        Self {
            goal: self.goal.div_ceil(PLANNED_SHARE) + PER_CONDITION * conditions as u64,
            rules: self.rules / if may_be_clean { RULES_SHARE } else { UNCLEAN_RULES_SHARE },
        }
    }

    /// What has no body will not get one from more searching.
    pub fn for_unplanned_vector(self, met_missing_body: bool) -> Self {
        Self { goal: self.goal / if met_missing_body { PLANNED_SHARE } else { 1 }, rules: self.rules / RULES_SHARE }
    }

    /// Of several routes to a decision, the first gets one half and the others share the other half.
    pub fn for_route(self, is_first: bool, routes: usize) -> Self {
        let share = if is_first { routes.min(2) } else { 2 * (routes - 1) };
        Self { goal: (self.goal / share as u64).max(1), ..self }
    }

    pub fn for_unclean_context(self) -> Self {
        Self { rules: self.rules / UNCLEAN_CONTEXT_SHARE, ..self }
    }
}
