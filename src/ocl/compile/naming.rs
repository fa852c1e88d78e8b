//! Gives every constraint a name that no other of its context has.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use crate::ocl::{Constraint, ConstraintKind};
use crate::source::Diagnostic;

impl Compiler {
    /// The first to claim a written name keeps it, and invariants claim first. The others are numbered.
    pub(super) fn name_constraints(&mut self) {
        let mut order: Vec<usize> = (0..self.spec.constraints.len()).collect();
        order.sort_by_key(|&at| self.spec.constraints[at].kind != ConstraintKind::Invariant);
        let mut taken = FxHashSet::default();
        order.retain(|&at| {
            self.spec.constraints[at].name.is_empty() || !taken.insert(self.spec.constraints[at].title())
        });
        let mut last_number: FxHashMap<String, usize> = FxHashMap::default();
        for at in order {
            let stem = self.stem(&self.spec.constraints[at]);
            let constraint = &mut self.spec.constraints[at];
            let written = std::mem::replace(&mut constraint.name, stem.clone());
            let number = last_number.entry(constraint.title()).or_insert(1);
            while !taken.insert(constraint.title()) {
                *number += 1;
                constraint.name = format!("{stem}_{number}");
            }
            if !written.is_empty() && constraint.kind == ConstraintKind::Invariant {
                let message = format!("`{}` has another invariant `{written}`", constraint.context);
                let warning = Diagnostic::warning("ocl::duplicate", message).at(constraint.span);
                self.diagnostics.push(warning.label(format!("this one is reported as `{}`", constraint.name)));
            }
        }
    }

    fn stem(&self, constraint: &Constraint) -> String {
        let name = match constraint.kind {
            _ if !constraint.name.is_empty() => &constraint.name,
            ConstraintKind::Invariant => "inv",
            ConstraintKind::Precondition => "pre",
            ConstraintKind::Postcondition => "post",
            ConstraintKind::Guard => "guard",
            ConstraintKind::Structural => "rule",
        };
        constraint.operation.map_or_else(|| name.to_owned(), |id| format!("{}_{name}", self.spec.model[id].name))
    }
}
