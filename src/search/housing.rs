//! A move for rules like "each element but a package has an owner". A repair would give the object any owner, and that
//! one another, without end; this takes the cheapest way up to a class that may stand alone.

use super::{Draft, Space};
use crate::mcdc::{Rule, reached_from};
use crate::model::{ClassId, FeatureId, ObjectId, ObjectModel};
use crate::ocl::{Builtin, ConstraintId, Evaluator, Expr, ExprKind};

/// How often a holder is one that is already there, in percent.
const REUSE: u32 = 60;
const MAX_STOREYS: usize = 8;
const STEP_LIMIT: u64 = 20_000;
const OUT_OF_REACH: u64 = u64::MAX / 4;

/// The containers that one rule asks for. Empty if it asks for none.
#[derive(Default)]
pub(super) struct Heights {
    /// By class: what the containers cost that its objects need.
    costs: Vec<u64>,
    /// The containments in which an object keeps the rule.
    ways: Vec<FeatureId>,
}

impl Heights {
    pub fn new(space: &Space<'_, '_>, constraint: ConstraintId) -> Self {
        let (spec, model) = (space.spec, space.model);
        let looks_up = |expr: &Expr| match expr.kind {
            ExprKind::Property { feature, .. } => model.is_container_end(feature),
            ExprKind::Opposite { feature, .. } => model[feature].containment,
            _ => matches!(expr.kind, ExprKind::Builtin { op: Builtin::Container, .. }),
        };
        if !spec[constraint].body.as_ref().is_ok_and(|&body| reached_from(spec, &spec[body].expr).any(looks_up)) {
            return Self::default();
        }
        let mut evaluator = Evaluator::new(spec);
        evaluator.step_limit = STEP_LIMIT;
        let mut holds = |class: ClassId, holder: Option<(ClassId, FeatureId)>| {
            let mut objects = ObjectModel::default();
            let object = objects.create(model, class);
            if let Some((holder, way)) = holder {
                let holder = objects.create(model, holder);
                objects.link(model, holder, way, object);
            }
            Rule::Constraint(constraint).holds(&mut evaluator, (&objects).into(), object, &[])
        };
        let costs: Vec<u64> =
            model.class_ids().map(|class| if holds(class, None) { 0 } else { OUT_OF_REACH }).collect();
        let sample = |way: FeatureId| {
            let held = space.graph.creatable(model[way].target()?).iter().find(|class| costs[class.index()] > 0)?;
            let holder =
                space.graph.creatable(model[way].owner).iter().find(|&&class| model.is_settable(class, way))?;
            Some((*held, *holder))
        };
        let helps = |&way: &FeatureId| {
            model[way].containment && sample(way).is_some_and(|(held, holder)| holds(held, Some((holder, way))))
        };
        let ways = model.feature_ids().filter(helps).collect();
        let mut heights = Self { costs, ways };
        (0..MAX_STOREYS).for_each(|_| heights.add_storey(space));
        heights
    }

    fn add_storey(&mut self, space: &Space<'_, '_>) {
        for &way in &self.ways {
            let (Some((cost, _)), Some(kind)) = (self.holders(space, way).min(), space.model[way].target()) else {
                continue;
            };
            for class in space.graph.creatable(kind) {
                self.costs[class.index()] = self.costs[class.index()].min(cost);
            }
        }
    }

    fn needs_holder(&self, class: ClassId) -> bool {
        self.costs.get(class.index()).is_some_and(|height| (1..OUT_OF_REACH).contains(height))
    }

    /// The classes that can hold an object in this way, each with what it and its own containers cost.
    fn holders(&self, space: &Space<'_, '_>, way: FeatureId) -> impl Iterator<Item = (u64, ClassId)> {
        let classes = space.graph.creatable(space.model[way].owner).iter();
        classes.filter(move |&&class| space.model.is_settable(class, way)).map(|&class| {
            let burden = space.graph.cost(class).unwrap_or(1) * 8 + space.rules.of_class(class).len() as u64;
            (self.costs[class.index()] + burden, class)
        })
    }
}

impl Draft<'_, '_> {
    /// False if a container is not what the rule lacks.
    pub(super) fn house(&mut self, object: ObjectId, constraint: ConstraintId) -> bool {
        let heights = self.space.heights(constraint);
        let is_due = |draft: &Self, object| {
            draft.objects().container(object).is_none() && heights.needs_holder(draft.class_of(object))
        };
        let mut top = object;
        for _ in 0..MAX_STOREYS {
            let Some(holder) = is_due(self, top).then(|| self.give_holder(top, heights)).flatten() else { break };
            top = holder;
        }
        top != object
    }

    fn give_holder(&mut self, object: ObjectId, heights: &Heights) -> Option<ObjectId> {
        let (space, class) = (self.space, self.class_of(object));
        let ways = || space.containments_for(class).filter(|way| heights.ways.binary_search(way).is_ok());
        let present: Vec<(FeatureId, ObjectId)> = ways()
            .flat_map(|way| {
                self.existing(space.model[way].owner, &|_| true).into_iter().map(move |holder| (way, holder))
            })
            .filter(|&(way, holder)| {
                let fits = space.model[way].shape.multiplicity.admits(self.get(holder, way).items().len() + 1);
                fits && heights.costs[self.class_of(holder).index()] < OUT_OF_REACH
                    && self.has_room(holder, way, object)
            })
            .collect();
        let mut fresh: Vec<((u64, ClassId), FeatureId)> =
            ways().filter_map(|way| Some((heights.holders(space, way).min()?, way))).collect();
        fresh.sort();
        let (way, holder) = match self.pick(&present).filter(|_| self.chance(REUSE)) {
            Some(old) => old,
            None => {
                let choices = if self.chance(70) { 1 } else { fresh.len().min(4) };
                let &((_, class), way) = fresh.get(self.below(choices))?;
                (way, self.create(class)?)
            }
        };
        self.link(holder, way, object).then_some(holder)
    }
}
