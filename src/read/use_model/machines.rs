//! Builds protocol state machines. The active state is an attribute, of an enumeration of the states.

use super::classes::{Builder, origin};
use super::constraints::operations_named;
use super::syntax::{Machine, Piece, Transition};
use crate::model::{ClassId, Feature, Multiplicity, Shape, StateInfo, Type, Value, default_role};
use crate::ocl::Role;
use crate::source::{Diagnostic, Snippet};

impl Builder<'_> {
    pub fn add_machine(&mut self, owner: ClassId, machine: &Machine) {
        let states: Vec<Piece> =
            machine.states.iter().filter(|state| !state.is_initial).map(|state| state.name).collect();
        if !states.is_empty() {
            self.add_states(owner, machine, &states);
        }
        for state in &machine.states {
            if let Some(invariant) = state.invariant.filter(|_| !state.is_initial) {
                let text = invariant.wrapped(&format!("{} implies (", is_in(machine, state.name)), ")");
                self.embed(Role::Invariant(owner), Some(state.name.text.to_owned()), text);
            }
        }
        for transition in &machine.transitions {
            self.add_transition(owner, machine, transition);
        }
    }

    fn add_states(&mut self, owner: ClassId, machine: &Machine, states: &[Piece]) {
        let type_name = format!("{}{}State", self.model[owner].name, machine.name.text);
        let enumeration = self.add_enumeration(type_name, states);
        let feature = self.model.features.len().into();
        let literals = self.model[enumeration].literals.clone();
        self.model.states.extend(literals.iter().zip(0..).map(|(literal, position)| StateInfo {
            owner,
            path: vec![machine.name.text.to_owned(), literal.name.clone()],
            active_when: vec![(feature, Value::Enum(enumeration, position))],
        }));
        let created = machine.states.iter().find(|state| state.is_initial).and_then(|initial| {
            let first = machine.transitions.iter().find(|transition| transition.source.text == initial.name.text)?;
            literals.iter().position(|literal| literal.name == first.target.text)
        });
        let multiplicity = Multiplicity { lower: 1, ordered: false, ..Multiplicity::default() };
        self.model.features.push(Feature {
            name: format!("{}State", default_role(machine.name.text)),
            owner,
            shape: Shape { ty: Type::Enum(enumeration), multiplicity, ..Shape::default() },
            default: Some(Value::Enum(enumeration, created.unwrap_or(0) as u32)),
            origin: origin(machine.name),
            ..Feature::default()
        });
    }

    fn add_transition(&mut self, owner: ClassId, machine: &Machine, transition: &Transition) {
        let Transition { source, target, .. } = *transition;
        let states = machine.states.iter().map(|state| state.name.text);
        for unknown in [source, target].iter().filter(|name| !states.clone().any(|state| state == name.text)) {
            let message = format!("state machine `{}` has no state `{}`", machine.name.text, unknown.text);
            let error = Diagnostic::error("use::unknown_state", message).at(unknown.span);
            self.diagnostics.push(error.suggest(unknown.text, states.clone()));
        }
        let operation = transition.operation.and_then(|name| {
            let found = operations_named(&self.model, owner, name.text).next();
            if found.is_none() {
                let message = format!("class `{}` has no operation `{}`", self.model[owner].name, name.text);
                self.diagnostics.push(Diagnostic::error("use::unknown_operation", message).at(name.span));
            }
            found
        });
        let name = format!("{}_to_{}", source.text, target.text);
        if let Some(guard) = transition.guard {
            let parameters = operation.map(|operation| self.model[operation].parameters.clone()).unwrap_or_default();
            self.embed(Role::Guard(owner, parameters), Some(name.clone()), guard.snippet());
            if machine.states.iter().any(|state| state.name.text == source.text && !state.is_initial) {
                self.embed(Role::SourceState(owner), None, Snippet::synthetic(is_in(machine, source)));
            }
        }
        if let Some(postcondition) = transition.postcondition {
            let role = operation.map_or(Role::Guard(owner, Vec::new()), Role::Postcondition);
            self.embed(role, Some(format!("{name}_post")), postcondition.snippet());
        }
    }
}

fn is_in(machine: &Machine, state: Piece) -> String {
    format!("self.oclIsInState({}::{})", machine.name.text, state.text)
}
