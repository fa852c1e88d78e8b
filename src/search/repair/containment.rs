//! A move for rules like "each element but a package has an owner". A plain repair would give the object any owner, and
//! that one another, without end. This move builds the cheapest chain of containers up to a class that needs none.

use crate::model::{ClassId, FeatureId, ObjectId};
use crate::ocl::ConstraintId;
use crate::search::Draft;
use crate::search::container_costs::{ContainerCosts, MAX_CONTAINER_DEPTH};

/// How often a container is one that is already there, in percent.
const REUSE_PERCENT: u32 = 60;

const CHEAPEST_CONTAINER_PERCENT: u32 = 70;

impl Draft<'_, '_> {
    /// Gives the object the containers that the rule asks for. False if it added none.
    pub(in crate::search) fn add_containers(&mut self, object: ObjectId, constraint: ConstraintId) -> bool {
        let container_costs = self.space.container_costs(constraint);
        let is_due = |draft: &Self, object| {
            draft.objects().container(object).is_none() && container_costs.needs_container(draft.class_of(object))
        };
        let mut top = object;
        for _ in 0..MAX_CONTAINER_DEPTH {
            if !is_due(self, top) {
                break;
            }
            let Some(holder) = self.add_container(top, container_costs) else { break };
            top = holder;
        }
        top != object
    }

    fn add_container(&mut self, object: ObjectId, container_costs: &ContainerCosts) -> Option<ObjectId> {
        let (space, class) = (self.space, self.class_of(object));
        let ways = || space.containments_for(class).filter(|&way| container_costs.helps(way));
        let present: Vec<(FeatureId, ObjectId)> = ways()
            .flat_map(|way| {
                self.existing(space.model[way].owner, &|_| true).into_iter().map(move |holder| (way, holder))
            })
            .filter(|&(way, holder)| {
                let fits = space.model[way].shape.multiplicity.admits(self.get(holder, way).items().len() + 1);
                fits && container_costs.can_keep_rule(self.class_of(holder)) && self.has_room(holder, way, object)
            })
            .collect();
        let cheapest = |way| container_costs.cheapest_container(space.model, &space.graph, space.rules, way);
        let mut fresh: Vec<((u64, ClassId), FeatureId)> =
            ways().filter_map(|way| Some((cheapest(way)?, way))).collect();
        fresh.sort();
        let (way, holder) = match self.pick(&present) {
            Some(old) if self.chance(REUSE_PERCENT) => old,
            _ => {
                let choices = if self.chance(CHEAPEST_CONTAINER_PERCENT) { 1 } else { fresh.len().min(4) };
                let &((_, class), way) = fresh.get(self.below(choices))?;
                (way, self.create(class)?)
            }
        };
        self.link(holder, way, object).then_some(holder)
    }
}
