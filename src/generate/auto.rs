//! Our own strategy for one decision: plan a pair, ask the prover, search, learn from the answer, and plan again.

use rand::rngs::ChaCha8Rng;

use super::knowledge::{Knowledge, Plan, Trust};
use super::pool::{Member, Pool, Rank};
use super::revisit::Seed;
use super::{DecisionResult, InvariantPolicy, Run, Status, Test, aims, cause};
use crate::mcdc::{Decision, DecisionId, Form, Hints, Letter, Rule, Vector};
use crate::model::{Scenario, Value};
use crate::ocl::Incidents;
use crate::prove::{Premises, Prover};
use crate::search::{Goal, GoalPart, Route, SearchResult, SearchTask, routes, seeded};

/// The evaluations for one vector, unless the user says otherwise.
pub(super) const DEFAULT_BUDGET: u64 = 3000;
/// A planned vector is one of many that would do, so it gets this fraction of the budget.
const PLANNED_SHARE: u64 = 8;
/// How many planned vectors may be missed, or turn out unclean, before a condition settles for less.
const MAX_MISSES: usize = 3;
const MAX_UNCLEAN: usize = 3;
/// Once a decision has wasted this many budgets, each further search gets less.
const WASTE_BUDGETS: u64 = 4;
/// Where even the plainest object of the context breaks a rule, keeping the others gets this fraction of its budget.
const HOPELESS_SHARE: u64 = 6;
const MAX_ANCHORS: usize = 12;

/// What has gone wrong for one condition.
#[derive(Clone, Copy, Default)]
struct Setbacks {
    misses: usize,
    unclean: usize,
    incidents: Incidents,
}

pub(super) struct Campaign<'a, 's> {
    run: &'a Run<'a, 's>,
    id: DecisionId,
    decision: &'a Decision<'s>,
    routes: Vec<Route<'s>>,
    knowledge: Knowledge<'a, 's>,
    pool: Pool<'a>,
    constants: Vec<Value>,
    seeds: &'a [Seed],
    stubborn: Vec<Rule>,
    setbacks: Vec<Setbacks>,
    /// The route that last led to a test.
    route: usize,
    rng: ChaCha8Rng,
    evaluations: u64,
    wasted: u64,
}

impl<'a, 's> Campaign<'a, 's> {
    pub fn new(run: &'a Run<'a, 's>, id: DecisionId, given: Vec<Test>) -> Self {
        let (decision, spec) = (&run.decisions[id], run.decisions.spec);
        let mut pool = Pool::new(&decision.formula, run.settings);
        given.into_iter().for_each(|test| _ = pool.add(Member { test, draft: None }));
        let mut routes = if run.settings.measure_only { Vec::new() } else { routes(run.decisions, id) };
        routes.retain(|route| spec[route.constraint].class.is_some_and(|context| run.searcher.can_populate(context)));
        // Not the text as written, or blanks, comments and line ends would change the tests.
        let meaning = crate::ocl::print(spec, &spec[decision.body], decision.expr);
        Self {
            run,
            id,
            decision,
            routes,
            knowledge: Knowledge::new(&decision.formula, Prover::new(run.facts, id)),
            pool,
            constants: aims::constants(spec, decision),
            seeds: &[],
            stubborn: Vec::new(),
            setbacks: vec![Setbacks::default(); decision.conditions.len()],
            route: 0,
            rng: seeded(run.settings.seed, &format!("{} {meaning}", spec[decision.constraint].title())),
            evaluations: 0,
            wasted: 0,
        }
    }

    /// Lets searches start from scenarios that were found for other decisions, and take another course than before.
    pub fn seeded(mut self, seeds: &'a [Seed], pass: u64) -> Self {
        self.rng.set_stream(pass);
        Self { seeds, ..self }
    }

    pub fn finish(mut self) -> DecisionResult {
        let conditions = 0..self.decision.conditions.len();

        if !self.routes.is_empty() {
            self.search_all();
        }
        let open: Vec<Option<Status>> = conditions
            .map(|condition| self.pool.best_pair(condition).is_none().then(|| self.verdict(condition)))
            .collect();
        let (tests, pairs) = self.pool.finish();
        let covered =
            pairs.into_iter().map(|pair| pair.map(|pair| Status::Covered { form: pair.rank.form, pair: pair.members }));
        DecisionResult {
            tests,
            statuses: covered.zip(open).filter_map(|(covered, open)| covered.or(open)).collect(),
            evaluations: self.evaluations,
        }
    }

    /// Searches once for a pair, without the planner. Gives what the evaluations met with if that fails.
    pub fn attempt(mut self, condition: usize) -> Incidents {
        if !self.routes.is_empty() {
            self.improvise(condition);
        }
        self.setbacks[condition].incidents
    }

    /// Those of the conditions for which it finds no pair.
    pub fn uncovered(mut self, mut conditions: Vec<usize>) -> Vec<usize> {
        conditions.retain(|&condition| {
            if !self.routes.is_empty() {
                self.cover(condition);
            }
            self.pool.best_pair(condition).is_none()
        });
        conditions
    }

    fn search_all(&mut self) {
        let all = 0..self.decision.conditions.len();
        // What the given tests cover is left as it is.
        let mut open: Vec<usize> = all.clone().filter(|&condition| self.pool.best_pair(condition).is_none()).collect();
        // A condition that a test already shows needs only one more, which gives n + 1 tests for n conditions.
        while !open.is_empty() {
            let next = open.iter().position(|&condition| !self.pool.showing(condition).is_empty()).unwrap_or(0);
            self.cover(open.remove(next));
        }
        for condition in all {
            if self.pool.best_pair(condition).is_none() {
                [Letter::T, Letter::F].into_iter().for_each(|letter| self.exhibit(condition, letter));
            }
        }
    }

    fn policy(&self) -> InvariantPolicy {
        self.run.settings.invariants
    }

    fn requires_clean(&self) -> bool {
        self.policy() == InvariantPolicy::Require
    }

    /// The kinds of pair that are worth having, the best first.
    fn ranks(&self) -> Vec<Rank> {
        let cleanness = if self.policy() == InvariantPolicy::Prefer { &[true, false][..] } else { &[true] };
        let forms = if self.decision.conditions.len() == 1 { &[Form::UniqueCause][..] } else { &Form::STRONGEST_FIRST };
        let ranks = cleanness.iter().flat_map(|&clean| forms.iter().map(move |&form| Rank { clean, form }));
        ranks.filter(|rank| rank.form >= self.run.settings.criterion).collect()
    }

    fn reaches(&self, condition: usize, rank: Rank) -> bool {
        self.pool.best_pair(condition).is_some_and(|pair| pair.rank >= rank)
    }

    fn cover(&mut self, condition: usize) {
        self.follow_plans(condition);
        let unexcluded = Trust::proving(self.requires_clean(), true);
        if self.pool.best_pair(condition).is_none()
            && self.knowledge.pair(condition, self.run.settings.criterion, unexcluded, None).found().is_some()
        {
            self.improvise(condition);
            // The tests that turned up may anchor a stronger pair.
            if !self.pool.showing(condition).is_empty() {
                self.setbacks[condition].misses = MAX_MISSES - 1;
                self.follow_plans(condition);
            }
        }
    }

    fn follow_plans(&mut self, condition: usize) {
        for rank in self.ranks() {
            while !self.reaches(condition, rank) {
                let setbacks = self.setbacks[condition];
                let gives_up_clean =
                    rank.clean && self.policy() == InvariantPolicy::Prefer && setbacks.unclean >= MAX_UNCLEAN;
                if setbacks.misses >= MAX_MISSES || gives_up_clean || !self.try_plan(condition, rank) {
                    break;
                }
            }
        }
    }

    /// Plans one pair and searches for the tests that it lacks. False if there is no plan left.
    fn try_plan(&mut self, condition: usize, rank: Rank) -> bool {
        let trust = Trust::searching(rank.clean && self.policy() != InvariantPolicy::Ignore);
        let anchors: Vec<usize> = self
            .pool
            .showing(condition)
            .iter()
            .copied()
            .filter(|&member| !rank.clean || self.pool.is_clean(member))
            .take(MAX_ANCHORS)
            .collect();
        let plan = anchors
            .iter()
            .map(|&member| Some(self.pool.members[member].vector()))
            .chain([None])
            .find_map(|anchor| self.knowledge.pair(condition, rank.form, trust, anchor).found());
        let Some(pair) = plan else {
            return false;
        };
        for side in 0..2 {
            let partner = self.pool.find(&pair[1 - side]);
            let Some(member) = self.pool.find(&pair[side]).or_else(|| self.realize(condition, &pair[side], partner))
            else {
                self.setbacks[condition].misses += 1;
                break;
            };
            if rank.clean && !self.pool.is_clean(member) {
                self.note_unclean(condition, member);
                break;
            }
        }
        true
    }

    fn note_unclean(&mut self, condition: usize, member: usize) {
        let test = &self.pool.members[member].test;
        let everywhere = self.run.decisions.spec[test.constraint]
            .class
            .map_or(&[][..], |context| self.run.searcher.unsatisfied_rules(context));
        let is_hopeless = test.violates.iter().any(|rule| everywhere.contains(rule));
        self.setbacks[condition].unclean += if is_hopeless { MAX_UNCLEAN } else { 1 };
        self.knowledge.guess(&test.observation.vector.iter().copied().enumerate().collect::<Vec<_>>(), true);
    }

    fn budget(&self) -> u64 {
        let full = self.run.settings.budget.unwrap_or(DEFAULT_BUDGET);
        full / (1 + self.wasted / (WASTE_BUDGETS * full).max(1))
    }

    /// Searches for exactly this vector. If that fails, the planner is told to avoid the likely reason.
    fn realize(&mut self, condition: usize, vector: &Vector, partner: Option<usize>) -> Option<usize> {
        let clean = self.policy() != InvariantPolicy::Ignore;
        let clean_hints = self.knowledge.hints(vector, Premises { clean, as_evaluated: true }).cloned();
        let may_be_clean = clean_hints.is_some();
        let hints = clean_hints
            .or_else(|| self.knowledge.hints(vector, Premises { clean: false, as_evaluated: true }).cloned())
            .unwrap_or_default();
        let letters: Vec<(usize, Letter)> = vector.iter().copied().enumerate().collect();
        let budget = self.budget().div_ceil(PLANNED_SHARE) + 4 * letters.len() as u64;
        let clean_budget = if may_be_clean { self.budget() / 3 } else { self.budget() / 30 };
        let missed = match self.search(
            condition,
            &aims::exact(self.decision, &letters),
            &hints,
            partner,
            [budget, clean_budget],
        ) {
            Ok(scenario) => match self.admit(scenario, &|seen| seen == vector) {
                Some(member) => return Some(member),
                None => Vec::new(),
            },
            Err(missed) => missed,
        };
        let is_seen = |letters: &[(usize, Letter)]| {
            self.pool.members.iter().any(|member| letters.iter().all(|&(at, letter)| member.vector()[at] == letter))
        };
        let entangled = aims::entangled(self.run.decisions.spec, self.decision, vector, &missed);
        self.knowledge.guess(if is_seen(&entangled) { &letters } else { &entangled }, false);
        None
    }

    /// Lets the search choose the other letters, which finds pairs where the planner's vectors are out of reach.
    fn improvise(&mut self, condition: usize) {
        let formula = &self.decision.formula;
        let known = |this: &Self, letter| {
            this.pool
                .showing(condition)
                .iter()
                .copied()
                .find(|&member| this.pool.members[member].vector()[condition] == letter)
        };
        let first = if known(self, Letter::F).is_some() { Letter::F } else { Letter::T };
        let mut partner = known(self, first);
        for letter in [first, !first].into_iter().skip(usize::from(partner.is_some())) {
            let beside = partner.map(|member| self.pool.members[member].vector().clone());
            let parts = aims::showing(self.decision, condition, letter, beside.as_ref());
            // What has no body will not get one from more searching.
            let Incidents { no_body, broken_body, .. } = self.setbacks[condition].incidents;
            let budgets = [self.budget() / if no_body || broken_body { PLANNED_SHARE } else { 1 }, self.budget() / 3];
            let Ok(scenario) = self.search(condition, &parts, &Hints::new(), partner, budgets) else { return };
            partner = self.admit(scenario, &|seen| seen[condition] == letter && formula.shows(condition, seen));
        }
    }

    /// Even a condition without a pair takes each value that it can.
    fn exhibit(&mut self, condition: usize, letter: Letter) {
        let cleanness = [self.policy() != InvariantPolicy::Ignore, self.requires_clean()];
        for clean in cleanness {
            let nearest = self.pool.members.first().map(|member| member.vector().clone());
            let near = nearest.unwrap_or_else(|| self.decision.formula.plainest_showing(condition));
            if !self.pool.takes(condition, letter)
                && let Some(vector) = self.knowledge.vector_with(condition, letter, Trust::searching(clean), &near)
            {
                self.realize(condition, &vector, self.pool.find(&near));
            }
        }
    }

    /// Gives the scenario and the position of its route, or the parts that were missed.
    fn search(
        &mut self,
        condition: usize,
        parts: &[GoalPart<'s>],
        hints: &Hints,
        partner: Option<usize>,
        [budget, clean_budget]: [u64; 2],
    ) -> Result<(Scenario, usize), Vec<usize>> {
        let spec = self.run.decisions.spec;
        let parent = partner.map(|member| &self.pool.members[member]);
        let parents_route =
            parent.and_then(|parent| self.routes.iter().position(|route| route.constraint == parent.test.constraint));
        let first = parents_route
            .filter(|&route| self.routes[route].constraint != self.routes[self.route].constraint)
            .unwrap_or(self.route);
        let mut missed = Vec::new();
        for route in (first..self.routes.len()).chain(0..first) {
            let constraint = self.routes[route].constraint;
            let everywhere =
                spec[constraint].class.map_or(&[][..], |context| self.run.searcher.unsatisfied_rules(context));
            let is_hopeless = everywhere.iter().any(|&rule| rule != Rule::Constraint(self.decision.constraint));
            let task = SearchTask {
                goal: Goal { decision: self.decision, route: &self.routes[route], parts },
                hints,
                constants: &self.constants,
                seeds: &self.seeds.iter().filter(|seed| seed.0 == constraint).map(|seed| &seed.1).collect::<Vec<_>>(),
                parent: parent.filter(|parent| parent.test.constraint == constraint).map(Member::scenario),
                budget: if route == first {
                    budget / self.routes.len().min(2) as u64
                } else {
                    budget / (2 * self.routes.len() as u64 - 2)
                }
                .max(1),
                clean_budget: if is_hopeless { clean_budget / HOPELESS_SHARE } else { clean_budget },
                unsatisfied_rules: &[everywhere, &self.stubborn].concat(),
            };
            let (outcome, spent) = self.run.searcher.solve(&task, &mut self.rng);
            self.evaluations += spent;
            match outcome {
                SearchResult::Found(scenario) => {
                    self.route = route;
                    return Ok((scenario, route));
                }
                SearchResult::Missed { parts, incidents } => {
                    self.wasted += spent;
                    self.setbacks[condition].incidents.merge(incidents);
                    missed = parts;
                }
            }
        }
        Err(missed)
    }

    fn admit(&mut self, (draft, route): (Scenario, usize), wanted: &dyn Fn(&Vector) -> bool) -> Option<usize> {
        let test = self.run.confirm(self.id, self.routes[route].constraint, &draft, wanted)?;
        for rule in &test.violates {
            let is_twice = || self.pool.members.iter().any(|member| member.test.violates.contains(rule));
            if !self.stubborn.contains(rule) && is_twice() {
                self.stubborn.push(*rule);
            }
        }
        self.pool.add(Member { test, draft: Some(draft) })
    }

    fn verdict(&mut self, condition: usize) -> Status {
        let (form, clean) = (self.run.settings.criterion, self.requires_clean());
        if let Some(proof) = self.knowledge.proof(condition, form, clean) {
            return cause::proved(proof);
        }
        let mut anchors = self.pool.showing(condition).iter().map(|&member| Some(self.pool.members[member].vector()));
        let mut plan_from = |anchor| self.knowledge.pair(condition, form, Trust::proving(clean, true), anchor);
        let anchored = anchors.find_map(|anchor| plan_from(anchor).found());
        let plan = anchored.map_or_else(|| plan_from(None), Plan::Found);
        let facts = cause::Facts {
            condition,
            incidents: self.setbacks[condition].incidents,
            plan,
            has_route: !self.routes.is_empty(),
        };
        cause::explain(self.run, self.decision, &self.pool, facts)
    }
}
