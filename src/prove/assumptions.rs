//! Finds the assumption of a reader on which a refutation may rest. It errs towards finding one.

use super::ModelFacts;
use crate::mcdc::{Decision, Rule, reached_from};
use crate::model::{Assumed, Assumption, Type, Value};
use crate::ocl::{BodyId, ConstraintKind, Expr, ExprKind};

impl<'s> ModelFacts<'_, 's> {
    /// `rules` are those that the refutation uses. Ranges need no search: the abstraction proves nothing from them.
    pub(super) fn assumption_behind(&self, decision: &Decision<'_>, rules: &[Rule]) -> Option<&'s Assumption> {
        let spec = self.spec();
        if spec.model.assumptions.is_empty() {
            return None;
        }
        let callers = self.callers(decision.body);
        let reached = self.reached(callers.iter().copied().chain(rules.iter().flat_map(|&rule| self.bodies_of(rule))));
        let reads = |feature| {
            reached.iter().any(|expr| {
                matches!(expr.kind, ExprKind::Property { feature: read, .. } | ExprKind::Opposite { feature: read, .. } if read == feature)
            })
        };
        spec.model.assumptions.iter().find(|assumption| match &assumption.subject {
            &Assumed::Value(feature) => {
                reads(feature)
                    || rules.iter().any(|rule| matches!(*rule, Rule::OnValues(_, on) | Rule::DerivedFits(on) if on == feature))
            }
            Assumed::Result(called) => reached.iter().any(|expr| match expr.kind {
                // A call of a more general operation may be dispatched to this one.
                ExprKind::Call { operation, .. } => spec.model[operation].name == spec.model[*called].name,
                _ => false,
            }),
            &Assumed::Postconditions(operation) => {
                let mut owners = callers.iter().filter_map(|&body| self.decisions.owner(body)).map(|id| &spec[id]);
                owners.any(|owner| owner.kind == ConstraintKind::Postcondition && owner.operation == Some(operation))
            }
            &Assumed::Literals(id) => reached.iter().any(|expr| *expr.ty.element() == Type::Enum(id)),
            Assumed::Range(_) => false,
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
        })
    }

    /// The assumed range of a feature or a parameter that the decision can read.
    pub fn assumed_range(&self, decision: &Decision<'_>) -> Option<&'s Assumption> {
        let (spec, callers) = (self.spec(), self.callers(decision.body));
        let read = self.reached(callers.into_iter()).into_iter().filter_map(|expr| match expr.kind {
            ExprKind::Property { feature, .. } => Some(&spec.model[feature].shape),
            _ => None,
        });
        let shapes = read.chain(spec[decision.constraint].parameters.iter().map(|parameter| &parameter.shape));
        shapes.filter_map(|shape| spec.model.assumed_range(shape)).min_by_key(|assumption| &assumption.text)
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
