//! The first step, for one decision: plan a pair, ask the prover, search, learn from the answer, and plan again.

use rand::rngs::ChaCha8Rng;
use tracing::{debug, trace};

use super::context::{Context, SearchSetup};
use super::findings::{Finding, Findings, Test};
use super::goals;
use super::settings::InvariantPolicy;
use super::test_pool::{Member, Rank, TestPool};
use crate::mcdc::{Decision, DecisionId, Form, Hints, Letter, Obligation, Rule, Vector};
use crate::model::{Scenario, Value};
use crate::ocl::{ConstraintId, Incidents};
use crate::prove::{Hypotheses, PairPlanner, PlanBasis, Planned, Prover};
use crate::search::{Budget, Goal, Obstacles, Route, SearchResult, SearchTask, routes, seeded};

/// How many planned vectors may be missed, or turn out unclean, before a condition settles for less.
const MAX_MISSES: usize = 3;
const MAX_UNCLEAN: usize = 3;
/// How many of the tests at hand are tried as one half of a pair.
const MAX_ANCHORS: usize = 12;

/// A scenario that was found for something else, and a constraint that can be evaluated on it.
pub(super) struct Seed {
    pub constraint: ConstraintId,
    pub scenario: Scenario,
}

/// What has gone wrong for one condition.
#[derive(Clone, Copy, Default)]
struct Failures {
    misses: usize,
    unclean: usize,
    obstacles: Obstacles,
}

/// How the search for one obligation ended.
enum Attempt {
    /// With the position of the test in the pool.
    Met(usize),
    Missed,
    /// The search met its goal, but the verifier refused the result.
    Refused,
}

pub(super) struct DecisionSolver<'a, 's> {
    context: &'a Context<'a, 's>,
    setup: &'a SearchSetup<'a, 's>,
    id: DecisionId,
    decision: &'a Decision<'s>,
    routes: Vec<Route<'s>>,
    planner: PairPlanner<'a, 's>,
    pool: TestPool<'a>,
    constants: Vec<Value>,
    seeds: &'a [Seed],
    /// The rules that two tests of this decision have broken, on which further searches spend little.
    unsatisfied_rules: Vec<Rule>,
    /// By condition.
    failures: Vec<Failures>,
    /// The route that last led to a test.
    route: usize,
    rng: ChaCha8Rng,
    evaluations: u64,
    /// The evaluations of the searches that failed.
    wasted: u64,
}

impl<'a, 's> DecisionSolver<'a, 's> {
    pub fn new(context: &'a Context<'a, 's>, id: DecisionId, given: Vec<Test>) -> Self {
        Self::with_setup(context, &context.search, id, given)
    }

    pub fn with_setup(
        context: &'a Context<'a, 's>,
        setup: &'a SearchSetup<'a, 's>,
        id: DecisionId,
        given: Vec<Test>,
    ) -> Self {
        let (decision, spec) = (&context.decisions[id], context.decisions.spec);
        let (routes, obstacles) = usable_routes(context, setup, id);
        // The seed comes from the checked expression, so that blanks, comments and line ends change no test.
        let meaning = crate::ocl::print(spec, &spec[decision.body], decision.expr);
        Self {
            context,
            setup,
            id,
            decision,
            routes,
            planner: PairPlanner::new(Prover::new(context.facts, id)),
            pool: TestPool::new(&decision.formula, &setup.settings, given),
            constants: goals::constants(spec, decision),
            seeds: &[],
            unsatisfied_rules: Vec::new(),
            failures: vec![Failures { obstacles, ..Failures::default() }; decision.conditions.len()],
            route: 0,
            rng: seeded(setup.settings.seed, &format!("{} {meaning}", spec[decision.constraint].title())),
            evaluations: 0,
            wasted: 0,
        }
    }

    /// Lets searches start from scenarios that were found for other decisions. Each round makes other random choices.
    pub fn starting_from(mut self, seeds: &'a [Seed], round: u64) -> Self {
        self.rng.set_stream(round);
        Self { seeds, ..self }
    }

    /// Searches for the pairs that the given tests lack, and tries a quick proof where it finds none.
    pub fn solve(mut self) -> Findings {
        let has_route = !self.routes.is_empty();
        if has_route {
            self.search_all();
        }
        let mut conditions: Vec<Finding> = (0..self.decision.conditions.len()).map(|at| self.try_proof(at)).collect();
        let tests = self.pool.minimize_into(&mut conditions);
        Findings { id: self.id, tests, conditions, has_route, evaluations: self.evaluations }
    }

    /// Searches once for a pair, without the planner. Gives what the evaluations met with if that fails.
    pub fn incidents_of_failure(mut self, condition: usize) -> Incidents {
        if !self.routes.is_empty() {
            self.search_unplanned(condition);
        }
        self.failures[condition].obstacles.incidents
    }

    /// Those of the conditions for which it finds no pair.
    pub fn uncovered(mut self, conditions: Vec<usize>) -> Vec<usize> {
        let mut uncovered = Vec::new();
        for condition in conditions {
            if !self.routes.is_empty() {
                self.cover(condition);
            }
            if !self.has_pair(condition) {
                uncovered.push(condition);
            }
        }
        uncovered
    }

    fn has_pair(&self, condition: usize) -> bool {
        self.pool.best_pair(condition).is_some()
    }

    fn search_all(&mut self) {
        let all = 0..self.decision.conditions.len();
        // What the given tests cover is left as it is.
        let mut open: Vec<usize> = all.clone().filter(|&condition| !self.has_pair(condition)).collect();
        // A condition that a test already shows needs only one more, which gives n + 1 tests for n conditions.
        while !open.is_empty() && !self.context.is_cancelled() {
            let next = open.iter().position(|&condition| !self.pool.showing(condition).is_empty()).unwrap_or(0);
            self.cover(open.remove(next));
        }
        for condition in all {
            if !self.has_pair(condition) && !self.context.is_cancelled() {
                self.cover_value(condition, Letter::T);
                self.cover_value(condition, Letter::F);
            }
        }
    }

    fn cover(&mut self, condition: usize) {
        self.follow_plans(condition);
        if self.has_pair(condition) {
            return;
        }
        let basis = PlanBasis::proved(self.hypotheses(true));
        if self.planner.pair(condition, self.setup.settings.criterion, basis, None).found().is_some() {
            self.search_unplanned(condition);
        }
    }

    /// What holds of every test that counts, with or without the premises.
    fn hypotheses(&self, premises: bool) -> Hypotheses {
        Hypotheses { clean: self.setup.settings.requires_clean(), premises }
    }

    /// The kinds of pair that are worth having, the best first.
    fn ranks(&self) -> Vec<Rank> {
        let settings = &self.setup.settings;
        let cleanness = if settings.invariants == InvariantPolicy::Prefer { &[true, false][..] } else { &[true] };
        let forms = if self.decision.conditions.len() == 1 { &[Form::UniqueCause][..] } else { &Form::STRONGEST_FIRST };
        let ranks = cleanness.iter().flat_map(|&clean| forms.iter().map(move |&form| Rank { clean, form }));
        ranks.filter(|rank| rank.form >= settings.criterion).collect()
    }

    fn follow_plans(&mut self, condition: usize) {
        let may_be_unclean = self.setup.settings.invariants == InvariantPolicy::Prefer;
        for rank in self.ranks() {
            while self.pool.best_pair(condition).is_none_or(|pair| pair.rank < rank) {
                let Failures { misses, unclean, .. } = self.failures[condition];
                if misses >= MAX_MISSES || (rank.clean && may_be_unclean && unclean >= MAX_UNCLEAN) {
                    break;
                }
                let Some(pair) = self.plan(condition, rank) else { break };
                self.search_pair(condition, &pair, rank);
            }
        }
    }

    /// A pair of this rank, if possible with one half that has a test already.
    fn plan(&mut self, condition: usize, rank: Rank) -> Option<[Vector; 2]> {
        let basis = PlanBasis::for_search(rank.clean && self.setup.settings.keeps_rules());
        let showing = self.pool.showing(condition).iter();
        for &anchor in showing.filter(|&&member| !rank.clean || self.pool.is_clean(member)).take(MAX_ANCHORS) {
            let anchor = Some(self.pool.members[anchor].vector());
            if let Planned::Found(pair) = self.planner.pair(condition, rank.form, basis, anchor) {
                return Some(pair);
            }
        }
        self.planner.pair(condition, rank.form, basis, None).found()
    }

    /// Searches for the tests that a planned pair lacks.
    fn search_pair(&mut self, condition: usize, pair: &[Vector; 2], rank: Rank) {
        trace!("condition {condition}: planned {} with {}, {rank:?}", pair[0], pair[1]);
        for (vector, other) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
            let mut member = self.pool.find(vector);
            if member.is_none() {
                member = self.search_vector(condition, vector, self.pool.find(other));
            }
            let Some(member) = member else {
                self.failures[condition].misses += 1;
                return;
            };
            if rank.clean && !self.pool.is_clean(member) {
                return self.note_unclean(condition, member);
            }
        }
    }

    fn note_unclean(&mut self, condition: usize, member: usize) {
        let test = &self.pool.members[member].test.verified;
        let always_broken = self.always_broken_rules(test.constraint());
        let is_unavoidable = test.violates().iter().any(|rule| always_broken.contains(rule));
        self.failures[condition].unclean += if is_unavoidable { MAX_UNCLEAN } else { 1 };
        self.planner.guess(test.vector(), true);
    }

    /// The rules that even the plainest object of the constraint's context breaks.
    fn always_broken_rules(&self, constraint: ConstraintId) -> &'a [Rule] {
        self.context.decisions.spec[constraint].class.map_or(&[], |class| self.setup.searcher.unsatisfied_rules(class))
    }

    fn budget(&self) -> Budget {
        self.setup.budget().after_wasting(self.wasted)
    }

    /// Searches for exactly this vector. If that fails, the planner is told to avoid it.
    fn search_vector(&mut self, condition: usize, vector: &Vector, partner: Option<usize>) -> Option<usize> {
        let clean = self.setup.settings.keeps_rules();
        let mut hints = self.planner.hints(vector, Hypotheses { clean, premises: true }).cloned();
        let budget = self.budget().for_planned_vector(vector.len(), hints.is_some());
        if hints.is_none() {
            hints = self.planner.hints(vector, Hypotheses { clean: false, premises: true }).cloned();
        }
        let obligation = Obligation::Vector { decision: self.id, vector: vector.clone() };
        if let Attempt::Met(member) = self.search(condition, &obligation, &hints.unwrap_or_default(), partner, budget) {
            return Some(member);
        }
        self.planner.guess(vector, false);
        None
    }

    /// Lets the search choose the other letters, which finds pairs where the planner's vectors are out of reach.
    fn search_unplanned(&mut self, condition: usize) {
        let showing = |letter| {
            let mut members = self.pool.showing(condition).iter().copied();
            members.find(|&member| self.pool.members[member].vector()[condition] == letter)
        };
        let (mut partner, missing) = match (showing(Letter::F), showing(Letter::T)) {
            (Some(member), _) => (Some(member), &[Letter::T][..]),
            (None, Some(member)) => (Some(member), &[Letter::F][..]),
            (None, None) => (None, &[Letter::T, Letter::F][..]),
        };
        for &letter in missing {
            let incidents = self.failures[condition].obstacles.incidents;
            let budget = self.budget().for_unplanned_vector(incidents.no_body() || incidents.broken_body());
            let obligation = Obligation::UnmaskedValue { decision: self.id, condition, letter };
            partner = match self.search(condition, &obligation, &Hints::new(), partner, budget) {
                Attempt::Met(member) => Some(member),
                Attempt::Refused => None,
                Attempt::Missed => return,
            };
        }
    }

    /// Even a condition without a pair takes each value that it can, in a clean test if possible.
    fn cover_value(&mut self, condition: usize, letter: Letter) {
        for clean in [self.setup.settings.keeps_rules(), self.setup.settings.requires_clean()] {
            if self.pool.takes(condition, letter) {
                return;
            }
            let near = match self.pool.members.first() {
                Some(member) => member.vector().clone(),
                None => self.decision.formula.plainest_showing(condition),
            };
            if let Some(vector) = self.planner.vector_with(condition, letter, PlanBasis::for_search(clean), &near) {
                self.search_vector(condition, &vector, self.pool.find(&near));
            }
        }
    }

    /// Searches along each route in turn, starting from the partner's scenario if there is one.
    fn search(
        &mut self,
        condition: usize,
        obligation: &Obligation,
        hints: &Hints,
        partner: Option<usize>,
        budget: Budget,
    ) -> Attempt {
        let partner = partner.map(|member| &self.pool.members[member]);
        let parts = goals::parts(self.decision, obligation, partner.map(Member::vector));
        let first = self.first_route(partner);
        for route in (first..self.routes.len()).chain(0..first) {
            let constraint = self.routes[route].constraint;
            let always_broken = self.always_broken_rules(constraint);
            let mut budget = budget.for_route(route == first, self.routes.len());
            if always_broken.iter().any(|&rule| rule != Rule::Constraint(self.decision.constraint)) {
                budget = budget.for_unclean_context();
            }
            let seeds = self.seeds.iter().filter(|seed| seed.constraint == constraint);
            let task = SearchTask {
                goal: Goal { decision: self.decision, route: &self.routes[route], parts: &parts },
                hints,
                constants: &self.constants,
                seeds: &seeds.map(|seed| &seed.scenario).collect::<Vec<_>>(),
                parent: partner
                    .filter(|partner| partner.test.verified.constraint() == constraint)
                    .map(Member::scenario),
                budget,
                unsatisfied_rules: &[always_broken, &self.unsatisfied_rules].concat(),
            };
            let (result, spent) = self.setup.searcher.solve(&task, &mut self.rng);
            self.evaluations += spent;
            match result {
                SearchResult::Found(draft) => {
                    trace!("found {obligation} in {spent} evaluations");
                    self.route = route;
                    return self.add_test(obligation, constraint, draft);
                }
                SearchResult::Missed(miss) => {
                    debug!(
                        "missed {obligation} in {spent} evaluations, through `{}`: {}",
                        self.context.decisions.spec[constraint].title(),
                        goals::describe_miss(self.context.decisions.spec, self.decision, &parts, &miss)
                    );
                    self.wasted += spent;
                    self.failures[condition].obstacles.merge(miss.obstacles);
                }
            }
        }
        Attempt::Missed
    }

    /// The route that last led to a test, unless the partner is a test of another constraint.
    fn first_route(&self, partner: Option<&Member>) -> usize {
        let Some(constraint) = partner.map(|partner| partner.test.verified.constraint()) else { return self.route };
        if self.routes[self.route].constraint == constraint {
            return self.route;
        }
        self.routes.iter().position(|route| route.constraint == constraint).unwrap_or(self.route)
    }

    fn add_test(&mut self, obligation: &Obligation, constraint: ConstraintId, draft: Scenario) -> Attempt {
        let Some(test) = self.setup.test(obligation, constraint, &draft) else { return Attempt::Refused };
        for rule in test.verified.violates() {
            let breaks_it = |member: &Member| member.test.verified.violates().contains(rule);
            if !self.unsatisfied_rules.contains(rule) && self.pool.members.iter().any(breaks_it) {
                self.unsatisfied_rules.push(*rule);
            }
        }
        Attempt::Met(self.pool.add(test, Some(draft)))
    }

    /// All that is known of a condition but its pair.
    fn try_proof(&mut self, condition: usize) -> Finding {
        let form = self.setup.settings.criterion;
        let mut finding = Finding { obstacles: self.failures[condition].obstacles, ..Finding::default() };
        let pair = self.pool.best_pair(condition);
        // The prover was asked before we searched for a pair. It is asked about a given pair too, so that a false proof
        // comes to light instead of being hidden by that pair.
        let is_generated = |member: usize| self.pool.members[member].test.given.is_none();
        if pair.is_some_and(|pair| pair.members.into_iter().all(is_generated)) || self.context.is_cancelled() {
            return finding;
        }
        finding.proof = self.planner.proof(condition, form, self.hypotheses(false));
        if finding.proof.is_some() || pair.is_some() {
            return finding;
        }
        let hypotheses = self.hypotheses(true);
        let anchors = self.pool.showing(condition).iter().map(|&member| Some(self.pool.members[member].vector()));
        for anchor in anchors.chain([None]) {
            match self.planner.pair(condition, form, PlanBasis::proved(hypotheses), anchor) {
                Planned::Found(pair) => {
                    finding.missing_vectors =
                        pair.into_iter().filter(|vector| self.pool.find(vector).is_none()).collect();
                    break;
                }
                // No test of ours can give a pair. The unsat core says which premises are to blame.
                Planned::Impossible if anchor.is_none() => {
                    finding.proof = self.planner.proof(condition, form, hypotheses)
                }
                Planned::Impossible | Planned::GaveUp => {}
            }
        }
        finding
    }
}

/// The routes to the decision that start from a class with a valid object. If there is none, also what stood in the way.
fn usable_routes<'s>(
    context: &Context<'_, 's>,
    setup: &SearchSetup<'_, 's>,
    id: DecisionId,
) -> (Vec<Route<'s>>, Obstacles) {
    let (mut usable, mut obstacles) = (Vec::new(), Obstacles::default());
    if setup.settings.measure_only {
        return (usable, obstacles);
    }
    for route in routes(context.decisions, id) {
        let Some(class) = context.decisions.spec[route.constraint].class else { continue };
        match setup.searcher.populate(class) {
            Ok(()) => usable.push(route),
            Err(met) => obstacles.merge(met),
        }
    }
    if usable.is_empty() { (usable, obstacles) } else { (usable, Obstacles::default()) }
}
