//! Finds a new object its place: a container, and links that join it to the rest.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::Layout;
use crate::model::{ClassId, ClassModel, FeatureId, ObjectId, ObjectModel};
use crate::search::Draft;

/// How many containers one object may bring with it.
const MAX_NEW_CONTAINERS: usize = 12;
/// How many links and neighbours are tried in order to join what lies apart.
const MAX_JOINS: usize = 8;

// How often each random choice is taken.
const LINK_NEW_OBJECTS_PERCENT: u32 = 90;
const CONTAINER_NEARER_TOP_PERCENT: u32 = 70;

pub(super) fn new_objects(draft: &Draft<'_, '_>) -> Vec<ObjectId> {
    draft.objects().ids().filter(|&object| !draft.edit_limits.is_frozen(object)).collect()
}

/// One of the choices, but seldom one with a frozen object: all rounds share those, so they would get too many links.
pub(super) fn pick_link(draft: &mut Draft<'_, '_>, mut choices: Vec<Link>) -> Option<Link> {
    let is_new = |link: &Link| !draft.edit_limits.is_frozen(link.source) && !draft.edit_limits.is_frozen(link.target);
    let new: Vec<Link> = choices.iter().copied().filter(is_new).collect();
    if !new.is_empty() && draft.chance(LINK_NEW_OBJECTS_PERCENT) {
        choices = new;
    }
    draft.pick(&choices)
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub source: ObjectId,
    pub feature: FeatureId,
    pub target: ObjectId,
}

impl Link {
    /// Whether both ends have room for it.
    pub fn fits(&self, draft: &Draft<'_, '_>) -> bool {
        let Self { source, feature, target } = *self;
        let upper = draft.model[feature].shape.multiplicity.upper;
        draft.can_set(source, feature)
            && upper.is_none_or(|upper| draft.get(source, feature).items().len() < upper as usize)
            && draft.has_room(source, feature, target)
    }

    pub fn make(self, draft: &mut Draft<'_, '_>) -> bool {
        draft.link(self.source, self.feature, self.target)
    }
}

/// Which objects are connected by links. The first `frozen` ones count as connected, as no link can be added between
/// them.
fn components(model: &ClassModel, objects: &ObjectModel, frozen: usize) -> UnionFind<usize> {
    let mut components = UnionFind::new(objects.id_limit());
    for object in objects.ids() {
        let features = model.settable_features(objects.class_of(object)).iter();
        let targets = features.flat_map(|&feature| objects.targets(model, object, feature)).map(ObjectId::index);
        for other in targets {
            components.union(object.index(), other);
        }
        if object.index() < frozen {
            components.union(object.index(), 0);
        }
    }
    components
}

pub(crate) fn count_components(model: &ClassModel, objects: &ObjectModel, frozen: usize) -> usize {
    let components = components(model, objects, frozen);
    objects.ids().map(|object| components.find(object.index())).collect::<FxHashSet<_>>().len()
}

pub(super) fn components_in(draft: &Draft<'_, '_>) -> usize {
    count_components(draft.model, draft.objects(), draft.edit_limits.frozen_below)
}

impl Layout {
    /// Puts an object into a container, which is new if no old one has room. False if it needs one and has none.
    pub fn put_in_container(&self, draft: &mut Draft<'_, '_>, mut object: ObjectId) -> bool {
        for _ in 0..MAX_NEW_CONTAINERS {
            let (model, class) = (draft.model, draft.class_of(object));
            let mut ways = self.incoming[class.index()].clone();
            ways.retain(|&way| model[way].containment);
            if self.use_existing_container(draft, object, &ways) || self.depths[class.index()] == 0 {
                return true;
            }
            let Some((way, holder)) = self.new_container(draft, class, &ways) else { return false };
            if !(Link { source: holder, feature: way, target: object }).fits(draft) || !draft.link(holder, way, object)
            {
                return false;
            }
            object = holder;
        }
        false
    }

    /// Puts the object into an existing container. Each containment is as likely as another, however many objects offer
    /// it.
    fn use_existing_container(&self, draft: &mut Draft<'_, '_>, target: ObjectId, ways: &[FeatureId]) -> bool {
        let first = draft.below(ways.len());
        ways[first..].iter().chain(&ways[..first]).any(|&feature| {
            let links = draft.objects().ids().map(|source| Link { source, feature, target });
            let links = links.filter(|link| link.fits(draft)).collect();
            pick_link(draft, links).is_some_and(|link| link.make(draft))
        })
    }

    /// Creates a container, mostly of a class that is nearer to a top, so that the chain of containers ends.
    fn new_container(
        &self,
        draft: &mut Draft<'_, '_>,
        class: ClassId,
        ways: &[FeatureId],
    ) -> Option<(FeatureId, ObjectId)> {
        let holders = |&way: &FeatureId| {
            draft.space.graph.creatable(draft.model[way].owner).iter().map(move |&holder| (way, holder))
        };
        let mut choices: Vec<_> =
            ways.iter().flat_map(holders).filter(|&(_, holder)| !draft.edit_limits.forbids(holder)).collect();
        let is_nearer = |&(_, holder): &(FeatureId, ClassId)| self.depths[holder.index()] < self.depths[class.index()];
        if choices.iter().any(is_nearer)
            && (draft.objects().id_limit() < MAX_NEW_CONTAINERS || draft.chance(CONTAINER_NEARER_TOP_PERCENT))
        {
            choices.retain(is_nearer);
        }
        let (way, holder) = draft.pick(&choices)?;
        Some((way, draft.create(holder)?))
    }

    /// Puts the objects from `first` on into containers, and links them until there are at most `allowed` components.
    pub fn place_and_connect(&self, draft: &mut Draft<'_, '_>, first: usize, allowed: usize) {
        for _ in 0..MAX_JOINS {
            let uncontained = draft.objects().roots().filter(|root| root.index() >= first);
            for object in uncontained.collect::<Vec<_>>() {
                let mark = draft.mark();
                if self.depths[draft.class_of(object).index()] > 0 && !self.put_in_container(draft, object) {
                    draft.undo(&mark);
                }
                draft.restore_multiplicities(&mark);
            }
            if components_in(draft) <= allowed {
                return;
            }
            let mark = draft.mark();
            self.join(draft, first);
            draft.restore_multiplicities(&mark);
        }
    }

    /// Links two components. If no link fits, a disconnected object gets a new neighbour, through which one may fit
    /// later.
    fn join(&self, draft: &mut Draft<'_, '_>, first: usize) {
        let (components, objects) =
            (components(draft.model, draft.objects(), draft.edit_limits.frozen_below), draft.objects());
        let main = objects.ids().next().map(|oldest| components.find(oldest.index()));
        let disconnected: Vec<ObjectId> = objects
            .ids()
            .filter(|object| object.index() >= first && Some(components.find(object.index())) != main)
            .collect();
        let mut links = Vec::new();
        for &isolated in &disconnected {
            let class = objects.class_of(isolated).index();
            for other in objects.ids().filter(|other| !components.equiv(other.index(), isolated.index())) {
                let outward =
                    self.outgoing[class].iter().map(|&feature| Link { source: isolated, feature, target: other });
                let inward =
                    self.incoming[class].iter().map(|&feature| Link { source: other, feature, target: isolated });
                links.extend(outward.chain(inward).filter(|link| link.fits(draft)));
            }
        }
        match (pick_link(draft, links), draft.pick(&disconnected)) {
            (Some(link), _) => {
                link.make(draft);
            }
            (None, Some(isolated)) => self.add_neighbour(draft, isolated),
            (None, None) => {}
        }
    }

    fn add_neighbour(&self, draft: &mut Draft<'_, '_>, object: ObjectId) {
        let (model, class) = (draft.model, draft.class_of(object).index());
        let outward =
            self.outgoing[class].iter().filter_map(|&feature| Some((feature, model[feature].target()?, true)));
        let inward = self.incoming[class].iter().map(|&feature| (feature, model[feature].owner, false));
        let Some((feature, kind, is_outward)) = draft.pick(&outward.chain(inward).collect::<Vec<_>>()) else { return };
        let mark = draft.mark();
        let is_linked = draft.create_kind(kind, &|_| true).is_some_and(|neighbour| {
            let (source, target) = if is_outward { (object, neighbour) } else { (neighbour, object) };
            let link = Link { source, feature, target };
            link.fits(draft) && link.make(draft)
        });
        if !is_linked {
            draft.undo(&mark);
        }
    }
}
