//! The active states of an object, as one enumeration-typed feature for each region.
//!
//! The feature of a nested region always has a value, which counts only while the enclosing state is active.
//! So every choice of values is a consistent configuration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::xmi::{Key, Uml};
use crate::model::{ClassId, EnumLiteral, Enumeration, Feature, Multiplicity, Origin, Shape, StateInfo, Type, Value};
use crate::read::xml::Element;
use crate::source::{Diagnostic, Snippet};

/// The most states of a model, those of a submachine counted for each of its uses.
const MAX_STATES: usize = 20_000;
/// The deepest nesting of states and submachines.
const MAX_STATE_DEPTH: usize = 100;

/// The names that the model has given out.
pub(super) struct Names {
    types: FxHashSet<String>,
    features: FxHashSet<String>,
}

impl<'d> Reader<'d> {
    /// Finds the class whose objects each machine describes. One that no class claims is a class itself.
    pub(super) fn place_machines(&mut self) {
        let mut claims: FxHashMap<Key, ClassId> = FxHashMap::default();
        for &(element, class) in &self.class_elements {
            let claimed =
                ["classifierBehavior", "protocol"].iter().flat_map(|property| self.files.targets(element, property));
            claims.extend(claimed.map(|machine| (machine.key(), class)));
        }
        let submachines = self.submachines();
        let mut machines = self.machines.clone();
        machines.extend(
            self.content
                .iter()
                .filter(|found| found.name() == "protocol" && found.child("region").is_some())
                .map(|&found| (found, Default::default())),
        );
        machines.sort_by_key(|(machine, _)| submachines.contains(&machine.key()));
        for (machine, package) in machines.clone() {
            let stated = self.files.target(machine, "context").and_then(|context| self.class(context));
            let known = self.context(machine).or(claims.get(&machine.key()).copied()).or(stated);
            if known.is_none() && machine.child("region").is_none() {
                continue;
            }
            let class = known.unwrap_or_else(|| self.add_class(machine, package));
            self.contexts.insert(machine.key(), class);
            for used in machine.content().into_iter().filter_map(|state| self.files.target(state, "submachine")) {
                claims.entry(used.key()).or_insert(class);
            }
        }
        machines.retain(|(machine, _)| !submachines.contains(&machine.key()));
        self.machines = machines;
    }

    fn submachines(&self) -> FxHashSet<Key> {
        let uses = self.content.iter().filter_map(|&state| Some((state, self.files.target(state, "submachine")?)));
        let from_outside = uses.filter(|(state, machine)| state.ancestors().all(|outer| outer.key() != machine.key()));
        from_outside.map(|(_, machine)| machine.key()).collect()
    }

    /// The class of `self` in the rules inside an element.
    pub(super) fn context(&self, element: Element) -> Option<ClassId> {
        element.ancestors().find_map(|outer| self.contexts.get(&outer.key()).copied().or_else(|| self.class(outer)))
    }

    pub(super) fn add_states(&mut self, documents: &[Snippet]) {
        let model = &self.model;
        let types = model.classes.iter().map(|class| &class.name).chain(model.enums.iter().map(|found| &found.name));
        let features = model.features.iter().map(|feature| feature.name.clone()).collect();
        let mut names = Names { types: types.cloned().collect(), features };
        for (machine, _) in self.machines.clone() {
            let Some(&owner) = self.contexts.get(&machine.key()) else { continue };
            let outer = StateInfo { owner, path: vec![machine.label()], active_when: Vec::new() };
            if let Err(error) = self.add_regions(machine, &outer, &mut vec![machine.key()], &mut names) {
                self.diagnostics.push(error);
            }
        }
        self.assume_states(documents, &mut names);
    }

    /// `open` holds the machines that enclose the regions.
    fn add_regions(
        &mut self,
        holder: Element<'d>,
        outer: &StateInfo,
        open: &mut Vec<Key>,
        names: &mut Names,
    ) -> Result<(), Diagnostic> {
        if self.model.states.len() > MAX_STATES || outer.path.len() > MAX_STATE_DEPTH {
            let message = format!("the states exceed the limit of {MAX_STATES}, or of {MAX_STATE_DEPTH} levels");
            return Err(Diagnostic::error("uml::too_many_states", message).at(holder.origin().span));
        }
        let is_orthogonal = holder.children_named("region").count() > 1;
        for (position, region) in holder.children_named("region").enumerate() {
            // Two regions side by side may have states of one name.
            let name = Some(region.label()).filter(|name| !name.is_empty());
            let mut outer = outer.clone();
            if is_orthogonal {
                outer.path.push(name.unwrap_or_else(|| format!("Region{}", position + 1)));
            }
            let states: Vec<Element> =
                region.children_named("subvertex").filter(|vertex| vertex.kind().ends_with("State")).collect();
            if states.is_empty() {
                continue;
            }
            let labels = states.iter().map(|state| {
                (Some(state.label()).filter(|label| !label.is_empty()).unwrap_or(state.kind().into()), state.origin())
            });
            let infos = self.add_region(labels.collect(), &outer, names);
            for (state, info) in states.into_iter().zip(infos) {
                self.states.entry(state.key()).or_default().push(self.model.states.len());
                self.model.states.push(info.clone());
                self.add_regions(state, &info, open, names)?;
                self.add_submachine(state, &info, open, names)?;
            }
        }
        Ok(())
    }

    fn add_submachine(
        &mut self,
        state: Element<'d>,
        info: &StateInfo,
        open: &mut Vec<Key>,
        names: &mut Names,
    ) -> Result<(), Diagnostic> {
        let Some(machine) = self.files.target(state, "submachine") else { return Ok(()) };
        if open.contains(&machine.key()) {
            let message = format!(
                "state machine `{}` contains itself, so `{}` is read as a simple state",
                machine.label(),
                state.label()
            );
            self.diagnostics.push(Diagnostic::warning("uml::submachine_cycle", message).at(state.origin().span));
            return Ok(());
        }
        open.push(machine.key());
        self.add_regions(machine, info, open, names)?;
        open.pop();
        Ok(())
    }

    /// Adds the feature of a region with states of these names, and says when each is active.
    pub(super) fn add_region(
        &mut self,
        states: Vec<(String, Origin)>,
        outer: &StateInfo,
        names: &mut Names,
    ) -> Vec<StateInfo> {
        let (id, feature) = (self.model.enums.len().into(), self.model.features.len().into());
        let (mut literals, mut infos, mut taken) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (position, (label, origin)) in states.into_iter().enumerate() {
            let name = fresh(&identifier(&label), &mut taken);
            literals.push(EnumLiteral { literal: name.clone(), name, value: position as i64, origin });
            let mut info = outer.clone();
            info.path.push(label);
            info.active_when.push((feature, Value::Enum(id, position as u32)));
            infos.push(info);
        }
        let place = outer.path[1..].last().map(|state| format!("In{}", identifier(state))).unwrap_or_default();
        let class = &self.model[outer.owner];
        let name = fresh(&format!("{}State{place}", identifier(&class.name)), &mut names.types);
        self.model.enums.push(Enumeration { name, package: class.package, literals });
        let multiplicity = Multiplicity { lower: 1, ..Multiplicity::default() };
        let shape = Shape { ty: Type::Enum(id), multiplicity, never_null: true, ..Shape::default() };
        let name = fresh(&format!("activeState{place}"), &mut names.features);
        self.model.features.push(Feature { name, owner: outer.owner, shape, ..Feature::default() });
        infos
    }
}

pub(super) fn identifier(name: &str) -> String {
    name.chars().map(|letter| if letter.is_alphanumeric() { letter } else { '_' }).collect()
}

fn fresh(stem: &str, taken: &mut FxHashSet<String>) -> String {
    let mut candidates = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
    candidates.find(|name| taken.insert(name.clone())).unwrap_or_default()
}
