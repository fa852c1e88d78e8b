//! Runs the local search with restarts: where each round starts, when to stop, and what is handed back.

use std::sync::OnceLock;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::incremental_fitness::{Check, Violations};
use super::local_search::{LocalSearch, StopCriteria};
use super::polish::Polisher;
use super::size_limit::{MAX_OBJECTS, SizeLimit};
use super::{Budget, Draft, Goal, Space, seeded};
use crate::mcdc::{Hints, Rule};
use crate::model::{ClassId, Scenario, Value};
use crate::ocl::{ConstraintKind, Incidents};

/// The evaluations spent on finding a clean object of a class, which all its tests then start from.
const BASE_BUDGET: u64 = 2500;
/// In a large model the classes share this many evaluations, but each gets at least `LEAST_BASE_BUDGET`.
const ALL_BASES_BUDGET: u64 = 200_000;
const LEAST_BASE_BUDGET: u64 = 800;
/// How many of a context's subclasses are tried for one that has a clean object.
const BASE_CANDIDATES: usize = 3;
/// How many of a task's seeds are graded to find the nearest one.
const SEEDS_COMPARED: usize = 24;
/// How often, and with how many evaluations, a goal is met again with the sets reversed.
const REVERSALS: usize = 4;
const REVERSAL_BUDGET: u64 = 100;

/// A small object model around an object of one class, which breaks as few rules as the search could manage.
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

pub(crate) struct SearchTask<'t, 's> {
    pub goal: Goal<'t, 's>,
    pub hints: &'t Hints,
    pub constants: &'t [Value],
    /// A scenario for the same constraint, from which the result should differ little.
    pub parent: Option<&'t Scenario>,
    /// Other scenarios for the same constraint, which may be nearer to the goal than a fresh one.
    pub seeds: &'t [&'t Scenario],
    pub budget: Budget,
    /// Rules that earlier searches failed to keep. Little of the budget is spent on them.
    pub unsatisfied_rules: &'t [Rule],
}

pub(crate) enum SearchResult {
    Found(Scenario),
    Missed(Miss),
}

/// What the best draft of a failed search lacked.
#[derive(Default)]
pub(crate) struct Miss {
    /// The parts of the goal that it missed, by position.
    pub parts: Vec<usize>,
    pub obstacles: Obstacles,
}

/// What a search ran into on the checks that it could not meet.
#[derive(Clone, Copy, Default)]
pub(crate) struct Obstacles {
    pub incidents: Incidents,
    pub size_limit: Option<SizeLimit>,
}

impl Obstacles {
    pub fn merge(&mut self, other: Self) {
        self.incidents.merge(other.incidents);
        self.size_limit = self.size_limit.or(other.size_limit);
    }
}

impl<'a, 's> Searcher<'a, 's> {
    pub fn new(space: &'a Space<'a, 's>, seed: u64, keeps_rules: bool) -> Self {
        Self { space, seed, keeps_rules, bases: space.model.class_ids().map(|_| OnceLock::new()).collect() }
    }

    /// Depends on the class and the seed alone, so it does not matter which thread asks first.
    fn base(&self, class: ClassId) -> &Base {
        self.bases[class.index()].get_or_init(|| {
            let mut rng = seeded(self.seed, &self.space.model[class].name);
            let mut best: Option<(Violations, LocalSearch<'_, 's>)> = None;
            let budget = (ALL_BASES_BUDGET / self.bases.len() as u64).clamp(LEAST_BASE_BUDGET, BASE_BUDGET);
            let mut left = BASE_BUDGET;
            // Until the object is valid the whole `BASE_BUDGET` may be spent. Keeping the rules gets only `budget`.
            let is_enough =
                |best: Violations, left: u64| best.hard == 0 && (best.rules == 0 || BASE_BUDGET - left >= budget);
            while left > 0 && !best.as_ref().is_some_and(|(violations, _)| is_enough(*violations, left)) {
                let draft = Draft::fresh(self.space, class, class, &[], ChaCha8Rng::from_rng(&mut rng));
                let mut search = LocalSearch::new(draft, None, self.keeps_rules);
                let violations = search.run(StopCriteria {
                    evaluations: left.min(budget),
                    patience: budget / 6,
                    unsatisfied_rules: &[],
                });
                left = left.saturating_sub(search.spent());
                if best.as_ref().is_none_or(|(known, _)| violations < *known) {
                    best = Some((violations, search));
                }
            }
            let Some((violations, mut search)) = best else { return Base::default() };
            Polisher::new(&mut search, None).polish();
            let violated = search.fitness.violated();
            Base {
                scenario: search.into_scenario().in_document_order(self.space.model),
                is_valid: violations.hard == 0,
                violated,
            }
        })
    }

    fn cleanest_base(&self, context: ClassId) -> Option<&Base> {
        let candidates =
            || self.space.graph.creatable(context).iter().take(BASE_CANDIDATES).map(|&class| self.base(class));
        let flaws = |base: &&Base| (!base.is_valid, base.violated.len());
        candidates().find(|base| flaws(base) == (false, 0)).or_else(|| candidates().min_by_key(flaws))
    }

    /// Fails unless a valid object of this kind was found, as no search for a test is worth starting without one.
    pub fn populate(&self, context: ClassId) -> Result<(), Obstacles> {
        if self.cleanest_base(context).is_some_and(|base| base.is_valid) {
            return Ok(());
        }
        let (model, graph) = (self.space.model, &self.space.graph);
        let is_too_large = |&class: &ClassId| {
            let bounds = model.settable_features(class).iter().map(|&it| model[it].shape.multiplicity.lower);
            bounds.map(u64::from).chain(graph.cost(class)).any(|count| count > MAX_OBJECTS as u64)
        };
        let mut obstacles = Obstacles::default();
        let classes = graph.creatable(context);
        if !classes.is_empty() && classes.iter().all(is_too_large) {
            obstacles.size_limit = Some(SizeLimit::Context);
        }
        Err(obstacles)
    }

    /// The rules that no search has met around an object of this kind.
    pub fn unsatisfied_rules(&self, context: ClassId) -> &[Rule] {
        self.cleanest_base(context).map_or(&[], |base| &base.violated)
    }

    /// The draft that a round starts from, and the parent if it is a copy of that. Rounds take turns: the parent, then
    /// the nearest seed, then a fresh object. The base stands in where there is no parent or seed.
    fn start<'t>(
        &'t self,
        task: &SearchTask<'t, 's>,
        round: usize,
        rng: &mut ChaCha8Rng,
    ) -> Option<(Draft<'t, 's>, Option<&'t Scenario>)> {
        let constraint = &self.space.spec[task.goal.route.constraint];
        let (context, parameters, rng) = (constraint.class?, &constraint.parameters[..], ChaCha8Rng::from_rng(rng));
        if let Some(parent) = task.parent
            && round.is_multiple_of(3)
        {
            return Some((Draft::resume(self.space, parent.clone(), context, parameters, rng), Some(parent)));
        }
        if round % 3 < 2 && !task.seeds.is_empty() {
            let mut rng = rng;
            let sample: Vec<&&Scenario> = task.seeds.sample(&mut rng, SEEDS_COMPARED).collect();
            let graded = sample.into_iter().map(|&seed| {
                let draft =
                    Draft::resume(self.space, seed.clone(), context, parameters, ChaCha8Rng::from_rng(&mut rng));
                LocalSearch::new(draft, Some(task.goal), false)
            });
            return graded
                .min_by(|a, b| a.fitness.score().total_cmp(&b.fitness.score()))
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

    /// Searches for a scenario that meets the task's goal. Also gives the evaluations that it spent.
    pub fn solve(&self, task: &SearchTask<'_, 's>, rng: &mut ChaCha8Rng) -> (SearchResult, u64) {
        let mut best: Option<(Violations, LocalSearch<'_, 's>, Option<&Scenario>)> = None;
        let (mut spent, mut round) = (0, 0);
        let mut allowance = task.budget.goal;
        while spent < allowance {
            let Some((mut draft, parent)) = self.start(task, round, rng) else { break };
            draft.constants = task.constants;
            let mut search = LocalSearch::new(draft, Some(task.goal), false);
            let violations = self.search_round(&mut search, task, round, allowance - spent);
            spent += search.spent();
            round += 1;
            if violations.hard == 0 && best.as_ref().is_none_or(|(known, ..)| known.hard > 0) {
                // The goal is met for the first time. More rounds can only help to keep the other rules.
                let is_known_unsatisfied =
                    search.fitness.violated().iter().all(|rule| task.unsatisfied_rules.contains(rule));
                allowance = if is_known_unsatisfied { 0 } else { task.budget.rules };
            }
            if best.as_ref().is_none_or(|(known, ..)| violations < *known) {
                best = Some((violations, search, parent));
            }
            if violations.hard + violations.rules == 0 {
                break;
            }
        }
        let outcome = match best {
            Some((Violations { hard: 0, .. }, mut search, parent)) => {
                Polisher::new(&mut search, parent).polish();
                SearchResult::Found(self.in_both_orders(search, task, rng))
            }
            Some((_, search, _)) => SearchResult::Missed(miss(&search)),
            None => SearchResult::Missed(Miss::default()),
        };
        (outcome, spent)
    }

    /// Where the goal rests on the order of a set, it is met again with the sets reversed, until it holds in both.
    fn in_both_orders(&self, search: LocalSearch<'_, 's>, task: &SearchTask<'_, 's>, rng: &mut ChaCha8Rng) -> Scenario {
        let rests_on_order = search.fitness.entries.iter().any(|entry| entry.hard && entry.incidents.unordered);
        let (context, parameters, found) = (search.draft.context, search.draft.parameters, search.into_scenario());
        if !rests_on_order {
            return found;
        }
        let mut scenario = found.clone();
        for _ in 0..REVERSALS {
            let reversed = scenario.with_sets_reversed();
            let draft = Draft::resume(self.space, reversed, context, parameters, ChaCha8Rng::from_rng(rng));
            let mut search = LocalSearch::new(draft, Some(task.goal), self.keeps_rules);
            if search.fitness.violations().hard == 0 {
                return scenario;
            }
            let evaluations = task.budget.goal.min(REVERSAL_BUDGET);
            if search
                .run(StopCriteria { evaluations, patience: evaluations, unsatisfied_rules: task.unsatisfied_rules })
                .hard
                > 0
            {
                break;
            }
            scenario = search.into_scenario();
        }
        found
    }

    /// First the goal alone, which is cheap to evaluate, then the rules as well.
    fn search_round(
        &self,
        search: &mut LocalSearch<'_, 's>,
        task: &SearchTask<'_, 's>,
        round: usize,
        evaluations: u64,
    ) -> Violations {
        let criteria =
            |evaluations, patience| StopCriteria { evaluations, patience, unsatisfied_rules: task.unsatisfied_rules };
        let patience = (task.budget.goal / 4).max(20);
        // A direct repair changes less than the hints do, so it gets a short turn first.
        let quick_budget = if round == 0 { (4 + 2 * task.goal.parts.len() as u64).min(evaluations) } else { 0 };
        let mut violations = search.run(criteria(quick_budget, quick_budget));
        if violations.hard > 0 {
            if round < 2 || round % 2 == 1 {
                search.apply_hints(task.hints);
            }
            violations = search.run(criteria(evaluations, patience));
        }
        if violations.hard > 0 || !self.keeps_rules {
            return violations;
        }
        search.reset_fitness(true);
        violations = search.run(criteria(quick_budget, quick_budget));
        if violations.rules > 0 {
            let (kept, before) = (search.draft.scenario.clone(), violations);
            search.apply_hints(task.hints);
            if search.fitness.violations() > before {
                search.draft.scenario = kept;
                search.reset_fitness(true);
            }
        }
        search.run(criteria(task.budget.rules, (task.budget.rules / 4).max(16)))
    }
}

fn miss(search: &LocalSearch<'_, '_>) -> Miss {
    let mut miss = Miss::default();
    for (_, entry) in search.fitness.unmet() {
        miss.obstacles.merge(Obstacles { incidents: entry.incidents, size_limit: search.size_limit(entry.check) });
        if let Check::GoalPart(part) = entry.check {
            miss.parts.push(part);
        }
    }
    miss
}
