//! Hands the invariants and contracts of a USE model to the OCL compiler.

use super::classes::{Builder, is_constructor};
use super::syntax::{self, Constraint, ConstraintKind, Piece, Signature};
use crate::model::{ClassId, ClassModel, OperationId};
use crate::ocl::Role;

impl Builder<'_> {
    pub fn add_constraints(&mut self, files: &[syntax::Model]) {
        let classes = self.classes_of(files);
        for constraint in files.iter().flat_map(|file| &file.constraints) {
            let name = constraint.name.map(|name| name.text.to_owned());
            match &constraint.kind {
                ConstraintKind::Invariant { variables, existential } => {
                    self.add_invariant(constraint, name, variables, *existential);
                }
                ConstraintKind::Contract { operation, is_post } => {
                    let constructs = |class: &syntax::Class| {
                        class.name.text == operation.name.text
                            && class.operations.iter().any(|known| is_constructor(class, known))
                    };
                    if classes.iter().any(|(_, class)| constructs(class)) {
                        // What a constructor demands of its parameters holds for every value of the data type.
                        self.add_invariant(constraint, name, &[], false);
                    } else {
                        self.add_contract(constraint, name, operation, *is_post);
                    }
                }
            }
        }
        for (class, declared) in classes {
            for machine in &declared.machines {
                self.add_machine(class, machine);
            }
        }
    }

    fn add_invariant(&mut self, constraint: &Constraint, name: Option<String>, variables: &[Piece], existential: bool) {
        let (class, body) = (constraint.class.text, constraint.body);
        let role = self.find_class(class).map_or(Role::Unplaced, Role::Invariant);
        let names = variables.iter().map(|variable| variable.text).collect::<Vec<_>>().join(", ");
        let text = match variables {
            [] if existential => body.wrapped(&format!("{class}.allInstances()->exists(self | "), ")"),
            [_] if existential => {
                body.wrapped(&format!("{class}.allInstances()->exists(self | let {names} = self in "), ")")
            }
            _ if existential => body.wrapped(&format!("{class}.allInstances()->exists({names} | "), ")"),
            [] if matches!(role, Role::Invariant(_)) => body.snippet(),
            [] => body.wrapped(&format!("context {class} inv: "), ""),
            _ => body.wrapped(&format!("context {names} : {class} inv: "), ""),
        };
        self.embed(role, name, text);
    }

    /// Adds a pre- or postcondition. If the class declares no operation with exactly this signature, the text gets a
    /// `context` line for the OCL compiler to resolve.
    fn add_contract(&mut self, constraint: &Constraint, name: Option<String>, signature: &Signature, is_post: bool) {
        let class = self.find_class(constraint.class.text);
        let is_same = |&operation: &OperationId| {
            let declared = &self.model[operation];
            let names = declared.parameters.iter().map(|parameter| parameter.name.as_str());
            Some(declared.owner) == class && names.eq(signature.parameters.iter().map(|parameter| parameter.name.text))
        };
        match class.and_then(|class| operations_named(&self.model, class, signature.name.text).find(is_same)) {
            Some(operation) if is_post => self.embed(Role::Postcondition(operation), name, constraint.body.snippet()),
            Some(operation) => self.embed(Role::Precondition(operation), name, constraint.body.snippet()),
            None => {
                let keyword = if is_post { "post" } else { "pre" };
                let heading = format!("context {}::{} {keyword}: ", constraint.class.text, signature.whole.text);
                self.embed(Role::Unplaced, name, constraint.body.wrapped(&heading, ""));
            }
        }
    }
}

/// Those of the class itself come first.
pub(super) fn operations_named(
    model: &ClassModel,
    class: ClassId,
    name: &str,
) -> impl Iterator<Item = OperationId> + use<> {
    let mut found = model.all_operations(class).to_vec();
    found.retain(|&operation| model[operation].name == name);
    found.sort_by_key(|&operation| model.lineage(class).iter().position(|&owner| owner == model[operation].owner));
    found.into_iter()
}
