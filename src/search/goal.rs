//! What a search is for: values for parts of a decision, at some point where evaluation arrives at it.

use super::repair::CallLevel;
use super::{Draft, Route, Scope, Side, distance, normalized};
use crate::mcdc::{Decision, Letter};
use crate::ocl::{Evaluator, Expr, ExprId, ExprKind, Hit};

/// Only so many arrivals at a nested decision are graded.
const MAX_ARRIVALS: usize = 24;

const BEST_ARRIVAL_PERCENT: u32 = 70;

/// A subexpression of the decision, and the letters that will do for it, the preferred one first.
#[derive(Clone)]
pub(crate) struct GoalPart<'s> {
    pub expr: &'s Expr,
    pub letters: smallvec::SmallVec<[Letter; 2]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Goal<'g, 's> {
    pub decision: &'g Decision<'s>,
    pub route: &'g Route<'s>,
    pub parts: &'g [GoalPart<'s>],
}

/// One time that evaluation reached an expression: the variables there, and the calls that led there.
pub(super) struct Arrival<'s> {
    pub level: CallLevel<'s>,
    pub callers: Vec<CallLevel<'s>>,
}

impl<'s> GoalPart<'s> {
    pub(super) fn distance(
        &self,
        draft: &Draft<'_, 's>,
        evaluator: &mut Evaluator<'s>,
        side: Side,
        scope: &mut Scope,
    ) -> f64 {
        let to = |&letter: &Letter| distance(draft.space, evaluator, draft.state_of(side), self.expr, scope, letter);
        self.letters.iter().map(to).fold(f64::INFINITY, f64::min)
    }
}

/// Adds 1 to every distance above zero, so that meeting a part always gains more than getting closer to it.
pub(super) fn penalty(distance: f64) -> f64 {
    if distance > 0.0 { 1.0 + normalized(distance) } else { 0.0 }
}

impl<'s> Goal<'_, 's> {
    pub(super) fn entry(&self, draft: &Draft<'_, 's>) -> CallLevel<'s> {
        let scope = Scope::new(draft.space.spec, self.route.segments[0].body, draft.scenario.inputs());
        CallLevel { scope, site: None, side: Side::Now, takes_arguments: true, holder: None }
    }

    /// The variables at a root decision, which only `let`s can stand before.
    pub(super) fn root_level(&self, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) -> CallLevel<'s> {
        let mut level = self.entry(draft);
        for ancestor in &self.decision.ancestors {
            if let ExprKind::Let { var, value, .. } = &ancestor.kind {
                level.scope.frame[var.index()] = evaluator.eval(draft.scenario.state(), value, &mut level.scope.frame);
            }
        }
        level
    }

    fn hits(
        &self,
        draft: &Draft<'_, 's>,
        evaluator: &mut Evaluator<'s>,
        watched: impl Iterator<Item = ExprId>,
    ) -> Vec<Hit> {
        evaluator.watched.extend(watched);
        evaluator.watched.sort();
        let mut entry = self.entry(draft);
        evaluator.eval(draft.scenario.state(), &draft.space.spec[entry.scope.body].expr, &mut entry.scope.frame);
        evaluator.watched.clear();
        std::mem::take(&mut evaluator.hits)
    }

    fn all_hits(&self, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) -> Vec<Hit> {
        self.hits(draft, evaluator, self.route.segments.iter().flat_map(|segment| &segment.path).map(|expr| expr.id))
    }

    /// Each step of the route, with the number of its segment.
    pub(super) fn steps(&self) -> impl Iterator<Item = (usize, &'s Expr)> + '_ {
        self.route
            .segments
            .iter()
            .enumerate()
            .flat_map(|(number, segment)| segment.path.iter().map(move |&expr| (number, expr)))
    }

    /// Whether evaluation came to this step along the route.
    fn is_at(&self, hit: &Hit, (segment, expr): (usize, &Expr)) -> bool {
        let sites = self.route.segments[..segment].iter().filter_map(|segment| segment.path.last()).map(|site| site.id);
        hit.expr == expr.id && hit.calls.iter().copied().eq(sites)
    }

    fn distance_at(&self, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>, hit: &Hit) -> f64 {
        let mut scope = Scope { body: self.decision.body, frame: hit.frame.clone() };
        self.parts.iter().map(|part| penalty(part.distance(draft, evaluator, side_of(hit), &mut scope))).sum()
    }

    /// For a nested decision: the distance at the best arrival. If evaluation never gets there, the result is larger
    /// than any such distance, and grows with the steps of the route that were not reached.
    pub(super) fn nested_distance(&self, draft: &Draft<'_, 's>, evaluator: &mut Evaluator<'s>) -> f64 {
        let mut best = f64::INFINITY;
        for hit in self.hits(draft, evaluator, std::iter::once(self.decision.expr.id)).iter().take(MAX_ARRIVALS) {
            best = best.min(self.distance_at(draft, evaluator, hit));
            if best == 0.0 {
                break;
            }
        }
        if best.is_finite() {
            return best;
        }
        let hits = self.all_hits(draft, evaluator);
        let ahead = self.steps().filter(|&step| !hits.iter().any(|hit| self.is_at(hit, step))).count();
        2.0 * self.parts.len() as f64 + ahead as f64
    }

    /// An arrival at the decision: the best one, or now and then any.
    pub(super) fn arrival(
        &self,
        draft: &mut Draft<'_, 's>,
        evaluator: &mut Evaluator<'s>,
        best_only: bool,
    ) -> Option<Arrival<'s>> {
        if self.decision.root {
            return Some(Arrival { level: self.root_level(draft, evaluator), callers: Vec::new() });
        }
        let ends = self.route.segments.iter().filter_map(|segment| segment.path.last()).map(|expr| expr.id);
        let hits = self.hits(draft, evaluator, ends);
        let arrivals: Vec<usize> =
            (0..hits.len()).filter(|&at| hits[at].expr == self.decision.expr.id).take(MAX_ARRIVALS).collect();
        let chosen = if arrivals.len() > 1 && (best_only || draft.chance(BEST_ARRIVAL_PERCENT)) {
            let graded = arrivals.iter().map(|&at| (self.distance_at(draft, evaluator, &hits[at]), at));
            graded.min_by(|a, b| a.0.total_cmp(&b.0))?.1
        } else {
            draft.pick(&arrivals)?
        };
        Some(self.arrival_of(&hits, chosen, self.decision.body))
    }

    /// Of the first `limit` steps of the route, the last that evaluation gets to, and one of the arrivals there.
    pub(super) fn furthest(
        &self,
        draft: &mut Draft<'_, 's>,
        evaluator: &mut Evaluator<'s>,
        limit: usize,
    ) -> Option<(usize, Arrival<'s>)> {
        let hits = self.all_hits(draft, evaluator);
        let steps: Vec<(usize, &Expr)> = self.steps().take(limit).collect();
        let reached = steps.iter().rposition(|&step| hits.iter().any(|hit| self.is_at(hit, step)))?;
        let arrivals: Vec<usize> = (0..hits.len()).filter(|&at| self.is_at(&hits[at], steps[reached])).collect();
        let chosen = draft.pick(&arrivals)?;
        Some((reached, self.arrival_of(&hits, chosen, self.route.segments[steps[reached].0].body)))
    }

    /// A hit records only its own variables. Those of its callers are taken from the earlier hits at the route's calls,
    /// for as long as the hit's calls are on the route.
    fn arrival_of(&self, hits: &[Hit], chosen: usize, body: crate::ocl::BodyId) -> Arrival<'s> {
        let level_of = |hit: &Hit, body| CallLevel {
            scope: Scope { body, frame: hit.frame.clone() },
            site: None,
            side: side_of(hit),
            takes_arguments: hit.calls.is_empty(),
            holder: None,
        };
        let calls = &hits[chosen].calls;
        let mut levels = vec![level_of(&hits[chosen], body)];
        for (depth, &call) in calls.iter().enumerate().rev().take(8) {
            let segment =
                self.route.segments.iter().find(|segment| segment.path.last().is_some_and(|site| site.id == call));
            let caller = hits[..chosen].iter().rev().find(|hit| hit.expr == call && hit.calls.len() == depth);
            let (Some(segment), Some(caller), Some(callee)) = (segment, caller, levels.last_mut()) else { break };
            callee.site = segment.path.last().copied();
            levels.push(level_of(caller, segment.body));
        }
        let level = levels.remove(0);
        levels.reverse();
        Arrival { level, callers: levels }
    }
}

fn side_of(hit: &Hit) -> Side {
    if hit.in_before { Side::Before } else { Side::Now }
}
