//! One search from start to finish: where it starts, when it starts over, and what it hands back.

use std::sync::OnceLock;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::polish::Polisher;
use super::solver::{Limits, Solver};
use super::tracker::{Check, Standing};
use super::{Draft, Goal, Space, seeded};
use crate::mcdc::{Hints, Rule};
use crate::model::{ClassId, Scenario, Value};
use crate::ocl::{ConstraintKind, Incidents};

/// The evaluations spent on finding a clean object of a class, which all its tests then start from.
const BASE_BUDGET: u64 = 2500;
/// In a large model the classes share this many, down to the least for each.
const ALL_BASES_BUDGET: u64 = 200_000;
const LEAST_BASE_BUDGET: u64 = 800;
/// How many of a context's subclasses are tried for one that has a clean object.
const BASE_CANDIDATES: usize = 3;
const SEEDS_COMPARED: usize = 24;
const REVERSALS: usize = 4;
const REVERSAL_BUDGET: u64 = 100;

/// A small object model around an object of one class, as clean as could be had.
#[derive(Default)]
struct Base {
    scenario: Scenario,
    is_valid: bool,
    violated: Vec<Rule>,
}

/// Shared by all the searches of a run.
pub(crate) struct Searcher<'a, 's> {
    pub space: &'a Space<'a, 's>,
    seed: u64,
    keeps_rules: bool,
    bases: Vec<OnceLock<Base>>,
}

pub(crate) struct Task<'t, 's> {
    pub goal: Goal<'t, 's>,
    pub hints: &'t Hints,
    pub constants: &'t [Value],
    /// A scenario for the same constraint, from which the result should differ little.
    pub parent: Option<&'t Scenario>,
    /// Other scenarios for the same constraint, which may be nearer to the goal than a fresh one.
    pub seeds: &'t [&'t Scenario],
    /// The evaluations for reaching the goal, and those for keeping the rules as well.
    pub budget: u64,
    pub clean_budget: u64,
    /// Rules that have resisted on this decision.
    pub stubborn: &'t [Rule],
}

pub(crate) enum Outcome {
    Found(Scenario),
    /// The parts that the best draft missed, by position, and what their evaluation met with.
    Missed {
        parts: Vec<usize>,
        incidents: Incidents,
    },
}

impl<'a, 's> Searcher<'a, 's> {
    pub fn new(space: &'a Space<'a, 's>, seed: u64, keeps_rules: bool) -> Self {
        Self { space, seed, keeps_rules, bases: space.model.class_ids().map(|_| OnceLock::new()).collect() }
    }

    /// Depends on the class and the seed alone, so it does not matter which thread asks first.
    fn base(&self, class: ClassId) -> &Base {
        self.bases[class.index()].get_or_init(|| {
            let mut rng = seeded(self.seed, &self.space.model[class].name);
            let mut best: Option<(Standing, Solver<'_, 's>)> = None;
            let budget = (ALL_BASES_BUDGET / self.bases.len() as u64).clamp(LEAST_BASE_BUDGET, BASE_BUDGET);
            let mut left = BASE_BUDGET;
            // A valid object is worth the whole budget in any model.
            let is_enough =
                |best: Standing, left: u64| best.hard == 0 && (best.rules == 0 || BASE_BUDGET - left >= budget);
            while left > 0 && !best.as_ref().is_some_and(|(standing, _)| is_enough(*standing, left)) {
                let draft = Draft::fresh(self.space, class, class, &[], ChaCha8Rng::from_rng(&mut rng));
                let mut solver = Solver::new(draft, None, self.keeps_rules);
                let standing =
                    solver.run(Limits { evaluations: left.min(budget), patience: budget / 6, stubborn: &[] });
                left = left.saturating_sub(solver.spent());
                best = best.filter(|(known, _)| *known <= standing).or(Some((standing, solver)));
            }
            best.map_or_else(Base::default, |(standing, mut solver)| {
                Polisher::new(&mut solver, None).polish();
                let violated = solver.tracker.violated();

                Base {
                    scenario: solver.into_scenario().in_document_order(self.space.model),
                    is_valid: standing.hard == 0,
                    violated,
                }
            })
        })
    }

    fn cleanest_base(&self, context: ClassId) -> Option<&Base> {
        let candidates =
            || self.space.graph.creatable(context).iter().take(BASE_CANDIDATES).map(|&class| self.base(class));
        let flaws = |base: &&Base| (!base.is_valid, base.violated.len());
        candidates().find(|base| flaws(base) == (false, 0)).or_else(|| candidates().min_by_key(flaws))
    }

    /// Whether a valid object of this kind was found. If not, no search for a test is worth starting.
    pub fn can_populate(&self, context: ClassId) -> bool {
        self.cleanest_base(context).is_some_and(|base| base.is_valid)
    }

    /// The rules that no search has met around an object of this kind.
    pub fn stubborn_rules(&self, context: ClassId) -> &[Rule] {
        self.cleanest_base(context).map_or(&[], |base| &base.violated)
    }

    /// The first rounds start from the parent, and from a seed or the base; later ones also from nothing.
    fn start<'t>(
        &'t self,
        task: &Task<'t, 's>,
        round: usize,
        rng: &mut ChaCha8Rng,
    ) -> Option<(Draft<'t, 's>, Option<&'t Scenario>)> {
        let constraint = &self.space.spec[task.goal.route.constraint];
        let (context, parameters, rng) = (constraint.class?, &constraint.parameters[..], ChaCha8Rng::from_rng(rng));
        if let Some(parent) = task.parent.filter(|_| round.is_multiple_of(3)) {
            return Some((Draft::resume(self.space, parent.clone(), context, parameters, rng), Some(parent)));
        }
        if round % 3 < 2 && !task.seeds.is_empty() {
            let mut rng = rng;
            let sample: Vec<&&Scenario> = task.seeds.sample(&mut rng, SEEDS_COMPARED).collect();
            let graded = sample.into_iter().map(|&seed| {
                let draft =
                    Draft::resume(self.space, seed.clone(), context, parameters, ChaCha8Rng::from_rng(&mut rng));
                Solver::new(draft, Some(task.goal), false)
            });
            return graded
                .min_by(|a, b| a.tracker.score().total_cmp(&b.tracker.score()))
                .map(|nearest| (nearest.draft, None));
        }
        let mut draft =
            Draft::resume(self.space, self.cleanest_base(context)?.scenario.clone(), context, parameters, rng);
        if round % 3 == 2 {
            let class = draft.some_class(context, &|_| true)?;
            draft = Draft::fresh(self.space, class, context, parameters, draft.rng);
        } else {
            draft.add_arguments();
        }
        if constraint.kind == ConstraintKind::Postcondition {
            draft.scenario.before = Some(draft.scenario.objects.clone());
        }
        Some((draft, None))
    }

    /// Also gives the evaluations that it spent.
    pub fn solve(&self, task: &Task<'_, 's>, rng: &mut ChaCha8Rng) -> (Outcome, u64) {
        let mut best: Option<(Standing, Solver<'_, 's>, Option<&Scenario>)> = None;
        let (mut spent, mut round) = (0, 0);
        let mut allowance = task.budget;
        while spent < allowance {
            let Some((mut draft, parent)) = self.start(task, round, rng) else { break };
            draft.constants = task.constants;
            let mut solver = Solver::new(draft, Some(task.goal), false);
            let standing = self.pursue(&mut solver, task, round, allowance - spent);
            spent += solver.spent();
            round += 1;
            if standing.hard == 0 && best.as_ref().is_none_or(|(known, ..)| known.hard > 0) {
                let is_stubborn = solver.tracker.violated().iter().all(|rule| task.stubborn.contains(rule));
                allowance = if is_stubborn { 0 } else { task.clean_budget };
            }
            best = best.filter(|(known, ..)| *known <= standing).or(Some((standing, solver, parent)));
            if standing.hard + standing.rules == 0 {
                break;
            }
        }
        let outcome = match best {
            Some((Standing { hard: 0, .. }, mut solver, parent)) => {
                Polisher::new(&mut solver, parent).polish();
                Outcome::Found(self.in_both_orders(solver, task, rng))
            }
            Some((_, solver, _)) => missed(&solver),
            None => Outcome::Missed { parts: Vec::new(), incidents: Incidents::default() },
        };
        (outcome, spent)
    }

    /// Where the goal rests on the order of a set, it is met again with the sets reversed, until it holds in both.
    fn in_both_orders(&self, solver: Solver<'_, 's>, task: &Task<'_, 's>, rng: &mut ChaCha8Rng) -> Scenario {
        let rests_on_order = solver.tracker.entries.iter().any(|entry| entry.hard && entry.incidents.unordered);
        let (context, parameters, found) = (solver.draft.context, solver.draft.parameters, solver.into_scenario());
        if !rests_on_order {
            return found;
        }
        let mut scenario = found.clone();
        for _ in 0..REVERSALS {
            let reversed = scenario.with_sets_reversed();
            let draft = Draft::resume(self.space, reversed, context, parameters, ChaCha8Rng::from_rng(rng));
            let mut solver = Solver::new(draft, Some(task.goal), self.keeps_rules);
            if solver.tracker.standing().hard == 0 {
                return scenario;
            }
            let evaluations = task.budget.min(REVERSAL_BUDGET);
            if solver.run(Limits { evaluations, patience: evaluations, stubborn: task.stubborn }).hard > 0 {
                break;
            }
            scenario = solver.into_scenario();
        }
        found
    }

    /// First the goal alone, which is cheap to evaluate, then the rules as well.
    fn pursue(&self, solver: &mut Solver<'_, 's>, task: &Task<'_, 's>, round: usize, evaluations: u64) -> Standing {
        let limits = |evaluations, patience| Limits { evaluations, patience, stubborn: task.stubborn };
        let patience = (task.budget / 4).max(20);
        // A direct repair changes less than the hints do, so it gets a short turn first.
        let glance = if round == 0 { (4 + 2 * task.goal.parts.len() as u64).min(evaluations) } else { 0 };
        let mut standing = solver.run(limits(glance, glance));
        if standing.hard > 0 {
            if round < 2 || round % 2 == 1 {
                solver.follow(task.hints);
            }
            standing = solver.run(limits(evaluations, patience));
        }
        if standing.hard > 0 || !self.keeps_rules {
            return standing;
        }
        solver.retrack(true);
        standing = solver.run(limits(glance, glance));
        if standing.rules > 0 {
            let (kept, before) = (solver.draft.scenario.clone(), standing);
            solver.follow(task.hints);
            if solver.tracker.standing() > before {
                solver.draft.scenario = kept;
                solver.retrack(true);
            }
        }
        solver.run(limits(task.clean_budget, (task.clean_budget / 4).max(16)))
    }
}

fn missed(solver: &Solver<'_, '_>) -> Outcome {
    let mut incidents = Incidents::default();
    let mut parts = Vec::new();
    for (_, entry) in solver.tracker.unmet() {
        incidents.merge(entry.incidents);
        if let Check::Part(part) = entry.check {
            parts.push(part);
        }
    }
    Outcome::Missed { parts, incidents }
}
