//! The rules that a clean test keeps.

use crate::model::{ClassId, FeatureId, ObjectId, State, Value};
use crate::ocl::{BodyId, ConstraintId, ConstraintKind, Evaluator, Expr, ExprKind, Spec, VarId};

/// Something that should hold on each object of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Rule {
    /// An invariant, a structural rule or a precondition.
    Constraint(ConstraintId),
    /// The invariant of a data type, on each value of an attribute.
    OnValues(ConstraintId, FeatureId),
    /// A derived value fits its multiplicity.
    DerivedFits(FeatureId),
}

impl Rule {
    /// `Context::name`, as `violates` lists it.
    pub fn title(self, spec: &Spec) -> String {
        match self {
            Self::Constraint(constraint) | Self::OnValues(constraint, _) => spec[constraint].title(),
            Self::DerivedFits(feature) => spec.model.feature_title(feature),
        }
    }

    /// Whether breaking it makes a test invalid, and not merely unclean.
    pub fn is_structural(self, spec: &Spec) -> bool {
        matches!(self, Self::Constraint(constraint) if spec[constraint].kind == ConstraintKind::Structural && spec[constraint].class.is_some())
    }

    /// False, null and invalid all break a rule. `arguments` are for a precondition.
    pub fn holds(self, evaluator: &mut Evaluator<'_>, state: State<'_>, object: ObjectId, arguments: &[Value]) -> bool {
        let spec = evaluator.spec;
        let is_true = |evaluator: &mut Evaluator<'_>, constraint: ConstraintId, subject: Value| {
            spec[constraint].body.as_ref().map_or(true, |&body| {
                let mut frame = spec[body]
                    .frame(std::iter::once(subject).chain(arguments.iter().take(spec[body].inputs - 1).cloned()));
                evaluator.eval(state, &spec[body].expr, &mut frame).as_bool() == Some(true)
            })
        };
        match self {
            Self::Constraint(constraint) => {
                // A subclass may state a precondition of its own for an operation that it inherits.
                let binds = |context| spec.model.conforms(state.now.class_of(object), context);
                !spec[constraint].class.is_none_or(binds) || is_true(evaluator, constraint, Value::Object(object))
            }
            Self::OnValues(constraint, feature) => evaluator
                .property(state, object, feature)
                .items()
                .iter()
                .all(|value| is_true(evaluator, constraint, value.clone())),
            Self::DerivedFits(feature) => {
                spec.model[feature].shape.multiplicity.admits(evaluator.property(state, object, feature).items().len())
            }
        }
    }
}

/// The rules of a model, by class.
pub(crate) struct Rules<'s> {
    pub spec: &'s Spec,
    by_class: Vec<Vec<Rule>>,
    /// For each constraint, whether its body does without `self`.
    selfless: Vec<bool>,
}

impl<'s> Rules<'s> {
    pub fn new(spec: &'s Spec) -> Self {
        let model = &spec.model;
        let mut by_class = vec![Vec::new(); model.classes.len()];
        let mut add = |context: ClassId, rule| {
            for class in model.subclasses(context) {
                by_class[class.index()].push(rule);
            }
        };
        for id in spec.constraint_ids() {
            let constraint = &spec[id];
            if constraint.body.is_err()
                || !matches!(constraint.kind, ConstraintKind::Invariant | ConstraintKind::Structural)
            {
                continue;
            }
            if let Some(context) = constraint.class {
                add(context, Rule::Constraint(id));
            } else if constraint.data_type.is_some() {
                for feature in
                    model.feature_ids().filter(|&feature| model[feature].shape.data_type == constraint.data_type)
                {
                    add(model[feature].owner, Rule::OnValues(id, feature));
                }
            }
        }
        for class in model.class_ids() {
            for &feature in model.all_features(class) {
                let multiplicity = model[feature].shape.multiplicity;
                let is_bounded = multiplicity.lower > 0 || (multiplicity.is_many() && multiplicity.upper.is_some());
                let has_body =
                    || matches!(spec.dispatch(spec.derivations(feature), class), crate::ocl::Implementation::Body(_));
                if is_bounded && !model[feature].is_def && has_body() {
                    by_class[class.index()].push(Rule::DerivedFits(feature));
                }
            }
        }
        let is_self = |expr: &Expr| matches!(expr.kind, ExprKind::Var(VarId::SELF));
        let is_selfless = |body: &BodyId| !spec[*body].expr.descendants().any(is_self);
        let selfless =
            spec.constraints.iter().map(|constraint| constraint.body.as_ref().is_ok_and(is_selfless)).collect();
        Self { spec, by_class, selfless }
    }

    /// Whether the rule gives the same on every object, as one that only looks at `allInstances()` does.
    pub fn ignores_self(&self, rule: Rule) -> bool {
        matches!(rule, Rule::Constraint(constraint) if self.selfless[constraint.index()])
    }

    /// What should hold on every object of exactly this class.
    pub fn of_class(&self, class: ClassId) -> &[Rule] {
        &self.by_class[class.index()]
    }

    /// The preconditions that a test of this constraint should keep: the others of its operation, or for a guard
    /// that its source state is active.
    pub fn preconditions(&self, target: ConstraintId) -> impl Iterator<Item = ConstraintId> + use<'s> {
        let spec = self.spec;
        let candidates = spec[target].operation.map(|_| spec.constraint_ids()).into_iter().flatten();
        candidates
            .filter(move |&other| {
                other != target
                    && spec[other].kind == ConstraintKind::Precondition
                    && spec[other].operation == spec[target].operation
                    && spec[other].body.is_ok()
            })
            .chain(spec[target].source_state.filter(|&rule| spec[rule].body.is_ok()))
    }
}
