//! Lists the links of a binary association so that reading them gives both ends their order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{ClassModel, FeatureId, ObjectId, ObjectModel};

/// The links as (source, target) of `feature`, and whether their order tells that of both ends.
pub(super) fn in_order(
    model: &ClassModel,
    objects: &ObjectModel,
    feature: FeatureId,
    back: FeatureId,
) -> (Vec<(ObjectId, ObjectId)>, bool) {
    let sources: Vec<ObjectId> = objects.instances(model, model[feature].owner).collect();
    let mut listed: FxHashMap<(ObjectId, FeatureId), usize> = FxHashMap::default();
    let next = |listed: &FxHashMap<_, usize>, object, end| {
        objects.get(model, object, end).items().get(listed.get(&(object, end)).copied().unwrap_or(0))?.as_object()
    };
    let mut links = Vec::new();
    let mut pending: Vec<ObjectId> = sources.iter().rev().copied().collect();
    while let Some(source) = pending.pop() {
        let Some(target) = next(&listed, source, feature).filter(|&target| next(&listed, target, back) == Some(source))
        else {
            continue;
        };
        links.push((source, target));
        *listed.entry((source, feature)).or_default() += 1;
        *listed.entry((target, back)).or_default() += 1;
        pending.extend(next(&listed, target, back));
        pending.push(source);
    }
    let done: FxHashSet<_> = links.iter().copied().collect();
    let all =
        sources.iter().flat_map(|&source| objects.targets(model, source, feature).map(move |target| (source, target)));
    links.extend(all.filter(|link| !done.contains(link)));
    let is_exact = links.len() == done.len();
    (links, is_exact)
}
