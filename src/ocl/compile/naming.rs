//! Gives every constraint a name that no other of its context has.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use crate::model::ClassId;
use crate::ocl::{Constraint, ConstraintKind, Spec};
use crate::source::Diagnostic;

impl Compiler {
    /// The first to claim a written name keeps it, and invariants claim first. The others are numbered.
    pub(super) fn name_constraints(&mut self) {
        self.tell_namesakes_apart();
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

    /// Where classes of one name have constraints of one name, adds as many packages as tell the classes apart.
    fn tell_namesakes_apart(&mut self) {
        let Spec { model, constraints, .. } = &mut self.spec;
        let mut classes: FxHashMap<String, FxHashSet<ClassId>> = FxHashMap::default();
        for constraint in constraints.iter().filter(|constraint| !constraint.name.is_empty()) {
            classes.entry(constraint.title()).or_default().extend(constraint.class);
        }
        let spellings = |class: ClassId| model.spellings(model[class].package, &model[class].name);
        for constraint in constraints {
            let Some((own, all)) = constraint.class.zip(classes.get(&constraint.title())) else { continue };
            let taken = Vec::from_iter(all.iter().filter(|&&other| other != own).flat_map(|&other| spellings(other)));
            if let Some(context) = spellings(own).into_iter().find(|spelling| !taken.contains(spelling)) {
                constraint.context = context;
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
