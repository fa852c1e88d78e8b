//! An object model cut down to what a reader can take in: a tree of boxes, with similar objects in one box.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{ClassId, ClassModel, FeatureId, ObjectId, ObjectModel, Value};
use crate::report::shortened;

const MAX_BOXES: usize = 24;
/// The most siblings of one class that get a box each. More siblings are grouped by their values if that gives at most
/// this many boxes, and otherwise share one box.
const MAX_SIBLINGS: usize = 3;
const MAX_LISTED_VALUES: usize = 4;
const MAX_TEXT: usize = 36;

pub(super) struct ObjectTree {
    /// Parents come before their children.
    pub boxes: Vec<ObjectBox>,
    /// The objects for which there was no room.
    pub omitted: usize,
}

pub(super) struct ObjectBox {
    /// Its path from a root, which identifies the corresponding box in the other test of a pair.
    pub key: String,
    pub parent: Option<(usize, FeatureId)>,
    pub class: ClassId,
    pub count: usize,
    pub title: String,
    pub is_subject: bool,
    pub rows: Vec<Row>,
}

pub(super) struct Row {
    pub feature: FeatureId,
    pub value: String,
    pub relevance: Relevance,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Relevance {
    /// A line in the diagram already shows this value.
    Drawn,
    /// It has its unset value, and the decision does not read it.
    Unset,
    Set,
    /// The decision can read it.
    Read,
}

/// The objects that have a name in a test: `self` first.
pub(super) type Roles<'a> = &'a [(String, ObjectId)];

pub(super) struct TreeBuilder<'a> {
    model: &'a ClassModel,
    objects: &'a ObjectModel,
    roles: Roles<'a>,
    reads: &'a FxHashSet<FeatureId>,
    parents: Vec<Option<(ObjectId, FeatureId)>>,
    /// For an object that is not the only one of its class: its number among them.
    numbers: Vec<Option<usize>>,
}

impl<'a> TreeBuilder<'a> {
    pub fn new(
        model: &'a ClassModel,
        objects: &'a ObjectModel,
        roles: Roles<'a>,
        reads: &'a FxHashSet<FeatureId>,
    ) -> Self {
        let mut numbers = vec![None; objects.id_limit()];
        let by_class = grouped(&objects.ids().collect::<Vec<_>>(), |object| objects.class_of(object));
        for (at, object) in by_class.iter().filter(|all| all.len() > 1).flat_map(|all| all.iter().enumerate()) {
            numbers[object.index()] = Some(at + 1);
        }
        Self { model, objects, roles, reads, parents: spanning_forest(model, objects, roles), numbers }
    }

    pub fn build(&self) -> ObjectTree {
        let mut children: FxHashMap<Option<ObjectId>, Vec<ObjectId>> = FxHashMap::default();
        for object in self.objects.ids() {
            children.entry(self.parent(object)).or_default().push(object);
        }
        let mut pinned = vec![false; self.objects.id_limit()];
        for &(_, object) in self.roles {
            for at in std::iter::successors(Some(object), |&at| self.parent(at)) {
                pinned[at.index()] = true;
            }
        }
        let mut tree = ObjectTree { boxes: Vec::new(), omitted: self.objects.ids().count() };
        let mut queue = VecDeque::from([(None::<usize>, children.remove(&None).unwrap_or_default())]);
        while let Some((parent, siblings)) = queue.pop_front() {
            let mut ordinals: FxHashMap<String, usize> = FxHashMap::default();
            for members in self.groups(&siblings, &pinned, parent.is_some_and(|at| tree.boxes[at].count > 1)) {
                // Named objects and their ancestors get a higher limit, so that other boxes do not crowd them out.
                if tree.boxes.len() >= MAX_BOXES * if pinned[members[0].index()] { 2 } else { 1 } {
                    continue;
                }
                let mut new = self.object_box(&members, parent);
                let ordinal = ordinals.entry(new.key.clone()).or_default();
                *ordinal += 1;
                new.key = format!("{}/{}.{ordinal}", parent.map_or("", |at| &tree.boxes[at].key), new.key);
                let below = members.iter().filter_map(|&member| children.remove(&Some(member))).flatten();
                queue.push_back((Some(tree.boxes.len()), below.collect()));
                tree.omitted -= members.len();
                tree.boxes.push(new);
            }
        }
        tree
    }

    fn parent(&self, object: ObjectId) -> Option<ObjectId> {
        Some(self.parents[object.index()]?.0)
    }

    fn groups(&self, siblings: &[ObjectId], pinned: &[bool], under_group: bool) -> Vec<Vec<ObjectId>> {
        let kind = |object: ObjectId| {
            let feature = self.parents[object.index()].map(|(_, feature)| feature);
            (feature, self.objects.class_of(object), pinned[object.index()].then_some(object))
        };
        let attributes = |object: ObjectId| {
            let features = self.model.settable_features(self.objects.class_of(object)).iter();
            let attributes = features.filter(|&&feature| self.model[feature].target().is_none());
            attributes.map(|&feature| self.objects.get(self.model, object, feature)).collect::<Vec<_>>()
        };
        let split = |alike: Vec<ObjectId>| {
            if alike.len() <= MAX_SIBLINGS && !under_group {
                return alike.into_iter().map(|object| vec![object]).collect();
            }
            let kinds = grouped(&alike, attributes);
            if kinds.len() <= MAX_SIBLINGS { kinds } else { vec![alike] }
        };
        let mut groups: Vec<Vec<ObjectId>> = grouped(siblings, kind).into_iter().flat_map(split).collect();
        groups.sort_by_key(|members| members[0]);
        groups
    }

    /// The box for a group of objects. Its key is only the last step of its path; the caller prepends the rest.
    fn object_box(&self, members: &[ObjectId], parent: Option<usize>) -> ObjectBox {
        let (first, class) = (members[0], self.objects.class_of(members[0]));
        let feature = self.parents[first.index()].map(|(_, feature)| feature);
        let names = self.roles.iter().filter(|(_, object)| *object == first).map(|(name, _)| name.as_str());
        let title = match (members.len(), names.collect::<Vec<_>>().join(", ")) {
            (1, names) if names.is_empty() => self.label(first),
            (1, names) => format!("{names} : {}", self.label(first)),
            (count, _) => format!("{count} × {}", self.model[class].name),
        };
        let settable = self.model.settable_features(class).iter().map(|&feature| self.row(members, feature));
        ObjectBox {
            key: feature.map_or(&self.model[class].name, |feature| &self.model[feature].name).clone(),
            parent: parent.zip(feature),
            class,
            count: members.len(),
            title: short(&title),
            is_subject: self.roles.first().is_some_and(|(_, subject)| *subject == first),
            rows: settable.chain(self.constants(class)).collect(),
        }
    }

    /// Rows for the constants that the decision reads. No test file holds them, but a reader needs them to check a
    /// comparison.
    fn constants(&self, class: ClassId) -> impl Iterator<Item = Row> {
        let is_shown = move |&&feature: &&FeatureId| {
            self.reads.contains(&feature)
                && self.model[feature].is_constant()
                && !self.model.is_computed(class, feature)
        };
        self.model.all_features(class).iter().filter(is_shown).map(|&feature| Row {
            feature,
            value: short(&self.text(&self.model.unset_value(feature))),
            relevance: Relevance::Read,
        })
    }

    fn row(&self, members: &[ObjectId], feature: FeatureId) -> Row {
        let values: Vec<&Value> = members.iter().map(|&member| self.objects.get(self.model, member, feature)).collect();
        let is_drawn = |&member: &ObjectId| {
            let back = self.model[feature].opposite;
            self.objects.targets(self.model, member, feature).all(|target| {
                self.parents[target.index()] == Some((member, feature))
                    || back.is_some_and(|back| self.parents[member.index()] == Some((target, back)))
            })
        };
        let is_link = self.model[feature].target().is_some();
        let is_unset = |&value: &&Value| {
            if is_link { value.items().is_empty() } else { *value == self.model.unset_value(feature) }
        };
        let is_unset = values.iter().all(is_unset);
        let relevance = match self.reads.contains(&feature) {
            _ if is_link && !is_unset && members.iter().all(is_drawn) => Relevance::Drawn,
            true => Relevance::Read,
            false if is_unset => Relevance::Unset,
            false => Relevance::Set,
        };
        Row { feature, value: short(&self.range_text(&values)), relevance }
    }

    /// The one value that all have, or the least and the greatest.
    fn range_text(&self, values: &[&'a Value]) -> String {
        if values.iter().all(|value| *value == values[0]) {
            return self.text(values[0]);
        }
        let widen = |(least, greatest): (&'a Value, &'a Value), value: &'a Value| {
            let least = if value.compare(least)?.is_lt() { value } else { least };
            Some((least, if value.compare(greatest)?.is_gt() { value } else { greatest }))
        };
        match values.iter().copied().try_fold((values[0], values[0]), widen) {
            Some((least, greatest)) => format!("{} … {}", self.text(least), self.text(greatest)),
            None => "various".to_owned(),
        }
    }

    /// A value in few words, with objects by the titles of their boxes.
    pub fn text(&self, value: &Value) -> String {
        match value {
            Value::Object(object) => self.label(*object),
            Value::Enum(enumeration, literal) => self.model[*enumeration].literals[*literal as usize].name.clone(),
            Value::String(text) => format!("'{}'", text.replace('\n', "\\n").replace('\t', "\\t")),
            Value::Date(milliseconds) => {
                jiff::Timestamp::from_millisecond(*milliseconds).map_or(milliseconds.to_string(), |at| at.to_string())
            }
            Value::Collection(collection) => {
                let items = collection.items.iter().take(MAX_LISTED_VALUES).map(|item| self.text(item));
                let items = items.collect::<Vec<_>>().join(", ");
                match collection.items.len() {
                    ..=MAX_LISTED_VALUES => format!("{{{items}}}"),
                    count => format!("{count} items {{{items}, …}}"),
                }
            }
            Value::Tuple(parts) => {
                let parts: Vec<String> =
                    parts.iter().map(|(name, part)| format!("{name} = {}", self.text(part))).collect();
                format!("({})", parts.join(", "))
            }
            other => crate::ocl::print_value(self.model, other).map(|printed| printed.text).unwrap_or_default(),
        }
    }

    fn label(&self, object: ObjectId) -> String {
        let class = &self.model[self.objects.class_of(object)].name;
        self.numbers[object.index()].map_or_else(|| class.clone(), |number| format!("{class} {number}"))
    }
}

pub(super) fn short(text: &str) -> String {
    shortened(&text.replace(['\n', '\t'], " "), MAX_TEXT)
}

/// The parent of each object in the diagram: its container, or else the object and reference through which a
/// breadth-first walk from the named objects first reaches it.
fn spanning_forest(model: &ClassModel, objects: &ObjectModel, roles: Roles<'_>) -> Vec<Option<(ObjectId, FeatureId)>> {
    let mut parents: Vec<_> = (0..objects.id_limit()).map(|at| objects.container(at.into())).collect();
    let mut seen = vec![false; parents.len()];
    let top = |&(_, object): &(String, ObjectId)| {
        std::iter::successors(Some(object), |&at| Some(objects.container(at)?.0)).last()
    };
    for start in roles.iter().filter_map(top).chain(objects.roots()) {
        if seen[start.index()] {
            continue;
        }
        seen[start.index()] = true;
        let mut queue = VecDeque::from([start]);
        while let Some(object) = queue.pop_front() {
            for &feature in model.all_features(objects.class_of(object)) {
                for target in objects.targets(model, object, feature) {
                    let is_child = parents[target.index()].is_none_or(|parent| parent == (object, feature));
                    if is_child && !std::mem::replace(&mut seen[target.index()], true) {
                        parents[target.index()] = Some((object, feature));
                        queue.push_back(target);
                    }
                }
            }
        }
    }
    parents
}

/// In the order of first appearance.
fn grouped<K: std::hash::Hash + Eq>(objects: &[ObjectId], key: impl Fn(ObjectId) -> K) -> Vec<Vec<ObjectId>> {
    let mut places: FxHashMap<K, usize> = FxHashMap::default();
    let mut groups: Vec<Vec<ObjectId>> = Vec::new();
    for &object in objects {
        let place = *places.entry(key(object)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(object);
    }
    groups
}
