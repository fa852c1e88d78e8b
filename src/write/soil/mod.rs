//! Writes an object model as a SOIL script, which builds it in USE.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::model::*;
use crate::ocl::{Dialect, literal_in};
use crate::read::HIDDEN_COMMAND;
use crate::translate::Names;

pub(crate) struct Script {
    pub text: String,
    /// What each object is called once the script has run, by id.
    pub names: Vec<String>,
}

/// The class of each object and a number. Removed objects count, so that two states of a test agree.
fn object_names(model: &ClassModel, objects: &ObjectModel) -> Vec<String> {
    let mut counts = vec![0; model.classes.len()];
    let mut names = Names::default();
    let name = |object: usize| {
        let class = objects.class_of(object.into());
        counts[class.index()] += 1;
        names.claim(format!("{}{}", default_role(&model[class].name), counts[class.index()]))
    };
    (0..objects.id_limit()).map(name).collect()
}

/// `model` is in the terms of USE. The error says what a script cannot hold.
pub(crate) fn script(model: &ClassModel, objects: &ObjectModel, title: &str) -> Result<Script, String> {
    let lines = vec![format!("-- {title}")];
    let mut writer =
        Writer { model, objects, names: object_names(model, objects), lines, inserted: FxHashMap::default() };
    let is_link = |object: &ObjectId| model.association_of_links(objects.class_of(*object)).is_some();
    for object in objects.ids().filter(|object| !is_link(object)) {
        writer.lines.push(format!(
            "!create {} : {}",
            writer.names[object.index()],
            model[objects.class_of(object)].name
        ));
    }
    let ends = writer.ends();
    let links = writer.links(&ends);
    let order = writer.order(&links);
    for &position in &order {
        writer.link(&links[position])?;
    }
    for object in objects.ids() {
        writer.attributes(object)?;
    }
    writer.restore_order(&links, &order)?;
    for id in (0..objects.id_limit()).filter(|&id| !objects.is_alive(id.into())) {
        writer.names[id].clear();
    }
    Ok(Script { text: writer.lines.join("\n") + "\n", names: writer.names })
}

/// A stored reference of one object, and a target in it.
type Entry = (ObjectId, FeatureId, ObjectId);

struct Link<'a> {
    association: &'a Association,
    /// One for each end.
    participants: Vec<ObjectId>,
    object: Option<ObjectId>,
    /// What inserting the link appends.
    entries: Vec<Entry>,
}

/// A plain association, with the stored feature that leads from its first end to its second, or the other way.
struct Plain<'a> {
    association: &'a Association,
    is_reversed: bool,
}

struct Writer<'a> {
    model: &'a ClassModel,
    objects: &'a ObjectModel,
    names: Vec<String>,
    lines: Vec<String>,
    /// How many links of each class have been inserted. Running the script numbers them in that order.
    inserted: FxHashMap<ClassId, usize>,
}

impl<'a> Writer<'a> {
    /// The associations whose links each feature stores, those that redefine others first.
    fn ends(&self) -> FxHashMap<FeatureId, Vec<Plain<'a>>> {
        let model = self.model;
        let mut ends: FxHashMap<FeatureId, Vec<Plain>> = FxHashMap::default();
        for association in model.associations.iter().filter(|association| association.link_class.is_none()) {
            let stored = |end: usize| Some(model.storage_of(*association.ends[end].lowered.navigations.first()?));
            // Take the lesser of two opposite features, so that all associations that share them are filed under the
            // same one.
            let sides =
                [(1, false), (0, true)].into_iter().filter_map(|(end, reversed)| Some((stored(end)?, reversed)));
            let settable = sides.filter(|&(feature, _)| model.is_settable(model[feature].owner, feature));
            if let Some((feature, is_reversed)) = settable.min() {
                ends.entry(feature).or_default().push(Plain { association, is_reversed });
            }
        }
        let depth =
            |plain: &Plain| plain.association.ends.iter().map(|end| model.lineage(end.class).len()).sum::<usize>();
        for plains in ends.values_mut() {
            plains.sort_by_key(|plain| Reverse(depth(plain)));
        }
        ends
    }

    fn links(&self, ends: &FxHashMap<FeatureId, Vec<Plain<'a>>>) -> Vec<Link<'a>> {
        let (model, objects) = (self.model, self.objects);
        let mut links = Vec::new();
        for source in objects.ids() {
            let class = objects.class_of(source);
            links.extend(model.association_of_links(class).map(|association| self.link_object(association, source)));
            for (&feature, plains) in
                model.all_features(class).iter().filter_map(|feature| Some((feature, ends.get(feature)?)))
            {
                links.extend(
                    objects
                        .targets(model, source, feature)
                        .filter_map(|target| self.plain_link(plains, (source, feature, target))),
                );
            }
        }
        links
    }

    fn link_object(&self, association: &'a Association, object: ObjectId) -> Link<'a> {
        let held = |feature: Option<FeatureId>| self.objects.get(self.model, object, feature?).as_object();
        let entry = |end: &AssociationEnd| Some((held(end.lowered.participant)?, end.lowered.links?, object));
        let entries: Vec<Entry> = association.ends.iter().filter_map(entry).collect();
        Link { association, participants: entries.iter().map(|entry| entry.0).collect(), object: Some(object), entries }
    }

    fn plain_link(&self, plains: &[Plain<'a>], entry @ (source, feature, target): Entry) -> Option<Link<'a>> {
        let back = self.model[feature].opposite.map(|back| (target, back, source));
        plains.iter().find_map(|plain| {
            let participants = if plain.is_reversed { vec![target, source] } else { vec![source, target] };
            let fits = |(&object, end): (&ObjectId, &AssociationEnd)| {
                self.model.conforms(self.objects.class_of(object), end.class)
            };
            let applies = participants.iter().zip(&plain.association.ends).all(fits);
            let entries = back.into_iter().chain([entry]).collect();
            applies.then_some(Link { association: plain.association, participants, object: None, entries })
        })
    }

    /// An order in which to insert the links so that each reference ends up in its own order, as far as that is
    /// possible.
    fn order(&self, links: &[Link]) -> Vec<usize> {
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        for _ in links {
            graph.add_node(());
        }
        let numbered = || links.iter().zip((0..).map(NodeIndex::new));
        let makers: FxHashMap<ObjectId, NodeIndex> =
            numbered().filter_map(|(link, node)| Some((link.object?, node))).collect();
        let inserters: FxHashMap<Entry, NodeIndex> =
            numbered().flat_map(|(link, node)| link.entries.iter().map(move |&entry| (entry, node))).collect();
        for (link, node) in numbered() {
            let needed = link.participants.iter().filter_map(|participant| makers.get(participant));
            let earlier = link.entries.iter().filter_map(|&(source, feature, target)| {
                let before =
                    self.objects.targets(self.model, source, feature).take_while(|&other| other != target).last()?;
                inserters.get(&(source, feature, before))
            });
            for &first in needed.chain(earlier) {
                graph.add_edge(first, node, ());
            }
        }
        let mut waits: Vec<usize> =
            graph.node_indices().map(|node| graph.neighbors_directed(node, Incoming).count()).collect();
        let mut ready: BinaryHeap<_> = (0..links.len()).filter(|&link| waits[link] == 0).map(Reverse).collect();
        let (mut order, mut is_placed) = (Vec::new(), vec![false; links.len()]);
        while order.len() < links.len() {
            // The orders can contradict each other. Then any link whose objects already exist comes next.
            let exists = |object| makers.get(object).is_none_or(|maker| is_placed[maker.index()]);
            let open = || (0..links.len()).filter(|&link| !is_placed[link]);
            let forced = || open().find(|&link| links[link].participants.iter().all(exists)).or(open().next());
            let Some(next) = ready.pop().map(|Reverse(link)| link).or_else(forced) else { break };
            is_placed[next] = true;
            order.push(next);
            for follower in graph.neighbors(NodeIndex::new(next)).map(NodeIndex::index) {
                waits[follower] -= 1;
                if waits[follower] == 0 && !is_placed[follower] {
                    ready.push(Reverse(follower));
                }
            }
        }
        order
    }

    fn link(&mut self, link: &Link) -> Result<(), String> {
        let (model, association) = (self.model, link.association);
        let mut participants = Vec::new();
        for (&participant, facing) in link.participants.iter().zip(association.ends.iter().rev()) {
            let keys = link.object.iter().flat_map(|&object| facing.lowered.keys.iter().map(move |&key| (object, key)));
            let keys = keys.map(|(object, key)| self.value(object, key)).collect::<Result<Vec<_>, _>>()?;
            let name = &self.names[participant.index()];
            participants.push(if keys.is_empty() { name.clone() } else { format!("{name} {{{}}}", keys.join(", ")) });
        }
        let participants = participants.join(", ");
        if let Some((object, class)) = link.object.zip(association.link_class).filter(|_| !association.is_class) {
            let number = self.inserted.entry(class).and_modify(|number| *number += 1).or_insert(1);
            self.names[object.index()] = format!("{}{number}", model[class].name);
        }
        self.lines.push(match link.object.map(|object| (&self.names[object.index()], self.objects.class_of(object))) {
            Some((name, class)) if association.is_class => {
                format!("!create {name} : {} between ({participants})", model[class].name)
            }
            _ => format!("!insert ({participants}) into {}", association.name),
        });
        Ok(())
    }

    fn attributes(&mut self, object: ObjectId) -> Result<(), String> {
        let (model, objects) = (self.model, self.objects);
        for &feature in model.settable_features(objects.class_of(object)) {
            let is_state = model.states.iter().any(|state| state.active_when.iter().any(|(own, _)| *own == feature));
            if model.scripts.undefined_flags.iter().any(|&(_, flag)| flag == feature) {
                continue;
            }
            let is_unset = *objects.get(model, object, feature) == model.unset_value(feature);
            // In USE a collection that nothing sets is undefined, not empty.
            let starts_otherwise = model[feature].is_many() || model.scripts.initial_value(feature).is_some();
            if (!is_unset || starts_otherwise) && model.end_of(feature).is_none() {
                self.assign(if is_state { HIDDEN_COMMAND } else { "!" }, object, feature)?;
            }
        }
        Ok(())
    }

    fn restore_order(&mut self, links: &[Link], order: &[usize]) -> Result<(), String> {
        let mut entries: Vec<Entry> = order.iter().flat_map(|&link| &links[link].entries).copied().collect();
        entries.sort_by_key(|&(source, feature, _)| (source, feature));
        for slot in entries.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
            let (source, feature, _) = slot[0];
            if !self.objects.targets(self.model, source, feature).eq(slot.iter().map(|entry| entry.2)) {
                self.assign(HIDDEN_COMMAND, source, feature)?;
            }
        }
        Ok(())
    }

    fn assign(&mut self, prefix: &str, object: ObjectId, feature: FeatureId) -> Result<(), String> {
        let (name, value) = (&self.names[object.index()], self.value(object, feature)?);
        self.lines.push(format!("{prefix}set {name}.{} := {value}", self.model[feature].name));
        Ok(())
    }

    fn value(&self, object: ObjectId, feature: FeatureId) -> Result<String, String> {
        let item = |item: &Value| match item {
            Value::Object(target) => Some(self.names[target.index()].clone()),
            plain => literal_in(Dialect::Use, self.model, plain).map(|printed| printed.text),
        };
        let flag = self.model.scripts.undefined_flag(feature);
        let is_undefined = flag.is_some_and(|flag| *self.objects.get(self.model, object, flag) == Value::Bool(true));
        let text = match self.objects.get(self.model, object, feature) {
            _ if is_undefined => item(&Value::Null),
            Value::Collection(all) => {
                let items = all.items.iter().map(item).collect::<Option<Vec<_>>>();
                items.map(|items| format!("{}{{{}}}", all.kind.name(), items.join(", ")))
            }
            single => item(single),
        };
        text.ok_or_else(|| format!("SOIL cannot hold the value of `{}`", self.model.feature_title(feature)))
    }
}
