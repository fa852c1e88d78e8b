//! Finds the premises that are built into the meaning of a decision's expressions.
//!
//! Such a premise shapes the terms themselves, so no one axiom of an unsat core stands for it. It counts as soon as the
//! refutation can reach an expression that has it. That may name a premise too many, but never one too few.

use super::ModelFacts;
use crate::mcdc::{Decision, Rule, reached_from};
use crate::model::{Assumed, Premise, Value};
use crate::ocl::{BodyId, ConstraintKind, Expr, ExprKind};

impl<'s> ModelFacts<'_, 's> {
    /// `rules` are those that the refutation uses.
    pub(super) fn premises_of_reading(&self, decision: &Decision<'_>, rules: &[Rule]) -> Vec<Premise> {
        let spec = self.spec();
        if !spec.has_premises() {
            return Vec::new();
        }
        let callers = self.callers(decision.body);
        let reached = self.reached(callers.iter().copied().chain(rules.iter().flat_map(|&rule| self.bodies_of(rule))));
        let mut premises: Vec<Premise> = reached.iter().flat_map(|expr| spec.premises_of(expr.id)).copied().collect();
        for (premise, subject) in spec.model.premises() {
            let takes_part = match subject {
                &Assumed::Value(feature) => {
                    rules.iter().any(|rule| matches!(*rule, Rule::OnValues(_, on) | Rule::DerivedFits(on) if on == feature))
                }
                &Assumed::Postconditions(operation) => {
                    let mut owners = callers.iter().filter_map(|&body| self.decisions.owner(body)).map(|id| &spec[id]);
                    owners.any(|owner| owner.kind == ConstraintKind::Postcondition && owner.operation == Some(operation))
                }
                &Assumed::ExclusiveStates(id) => differ(reached.iter().filter_map(|expr| match expr.kind {
                    ExprKind::Literal(Value::Enum(own, state)) if own == id => Some(state),
                    _ => None,
                })),
                Assumed::DisjointClasses(classes) => {
                    let named = reached.iter().flat_map(|expr| classes_in(expr));
                    differ(named.flat_map(|named| classes.iter().filter(move |&&class| spec.model.conforms(named, class))))
                }
                &Assumed::Rule(class, name) => rules.iter().any(|rule| {
                    matches!(*rule, Rule::Constraint(id) if spec[id].class == Some(class) && spec[id].name.starts_with(name))
                }),
                // These lie on the expressions.
                Assumed::Result(_) | Assumed::Literals(_) => false,
                // These lie on axioms, and so come with the unsat core.
                Assumed::Range(_) | Assumed::Containers(_) | Assumed::CollectionParameters => false,
            };
            if takes_part {
                premises.push(premise);
            }
        }
        premises
    }

    fn reached(&self, bodies: impl Iterator<Item = BodyId>) -> Vec<&'s Expr> {
        let spec = self.spec();
        bodies.flat_map(|body| reached_from(spec, &spec[body].expr)).collect()
    }

    fn bodies_of(&self, rule: Rule) -> Vec<BodyId> {
        let spec = self.spec();
        let (constraint, feature) = match rule {
            Rule::Constraint(constraint) => (Some(constraint), None),
            Rule::OnValues(constraint, feature) => (Some(constraint), Some(feature)),
            Rule::DerivedFits(feature) => (None, Some(feature)),
        };
        let derivations = feature.into_iter().flat_map(|feature| spec.derivations(feature));
        let derivations = derivations.filter_map(|(_, found)| found.body());
        constraint.and_then(|constraint| spec[constraint].body.clone().ok()).into_iter().chain(derivations).collect()
    }
}

/// The class of its value, and the one for which it tests.
fn classes_in(expr: &Expr) -> impl Iterator<Item = crate::model::ClassId> + use<> {
    let tested = match &expr.kind {
        ExprKind::TypeOp { target, .. } => target.as_class(),
        _ => None,
    };
    tested.into_iter().chain(expr.ty.element().as_class())
}

fn differ<T: PartialEq>(mut items: impl Iterator<Item = T>) -> bool {
    items.next().is_some_and(|first| items.any(|other| other != first))
}
