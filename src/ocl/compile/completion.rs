//! Settles what the model's members are, and their types, before any expression that uses them is checked.

use super::Compiler;
use super::contexts::{Purpose, Subject, Task};
use super::definitions::shape_of;
use crate::model::{Assumed, ClassId, FeatureId, PremiseKind, Shape, Type};
use crate::ocl::check::{conforms, innermost};
use crate::ocl::{ConstraintKind, Expr, ExprKind};
use crate::source::Diagnostic;

impl Compiler {
    pub(super) fn complete_model(&mut self, tasks: &mut [Task]) {
        let initial = Vec::from_iter((0..tasks.len()).filter(|&at| tasks[at].purpose == Purpose::Initial));
        self.mark_derived_features(tasks);
        self.spec.model.reindex();
        self.infer_missing_types(tasks);
        for task in initial.into_iter().map(|at| &tasks[at]).filter(|task| task.purpose == Purpose::Value) {
            self.assume_lasting_value(task);
        }
        for task in tasks.iter_mut() {
            match task.purpose {
                Purpose::Value => self.widen_to_real(task),
                Purpose::Constraint(ConstraintKind::Precondition) => self.find_stray_body(task),
                _ => {}
            }
        }
        tasks.sort_by_key(|task| task.purpose == Purpose::StrayBody);
        self.spec.model.reindex();
    }

    fn mark_derived_features(&mut self, tasks: &mut [Task]) {
        for purpose in [Purpose::UntypedValue, Purpose::Value, Purpose::Initial] {
            for task in tasks.iter_mut().filter(|task| task.purpose == purpose) {
                if let Subject::Feature(class, feature) = task.subject
                    && (purpose != Purpose::Initial || self.keeps_initial_value(class, feature))
                {
                    self.spec.model.features[feature.index()].computed_in.push(class);
                    task.purpose = if purpose == Purpose::Initial { Purpose::Value } else { purpose };
                } else if let Subject::Feature(_, feature) = task.subject {
                    self.spec.model.features[feature.index()].has_initializer = true;
                }
            }
        }
    }

    fn infer_missing_types(&mut self, tasks: &[Task]) {
        for task in tasks.iter().filter(|task| task.purpose == Purpose::Value) {
            if let Subject::Operation(_, id, _) = task.subject
                && self.spec.model[id].result.is_none()
            {
                self.spec.model.operations[id.index()].result = Some(shape_of(self.infer_type(task)));
            }
        }
        for task in tasks.iter().filter(|task| task.purpose == Purpose::UntypedValue) {
            let inferred = shape_of(self.infer_type(task));
            if let Some(shape) = self.computed_shape(task) {
                *shape = inferred;
            }
        }
    }

    /// Editors make it easy to give an operation a rule and forget to make that its body.
    fn find_stray_body(&mut self, task: &mut Task) {
        let Subject::Operation(class, id, ref parameters) = task.subject else { return };
        // With such a name in scope, `result = 1` is a condition.
        if self.spec.model.feature_named(class, "result").is_some() || parameters.iter().any(|own| own.name == "result")
        {
            return;
        }
        let Some(result) = self.spec.model[id].result.as_ref().map(Shape::ocl_type) else { return };
        let found = self.infer_type(task);
        let is_condition = found == Type::Any || conforms(&self.spec.model, &found, &Type::Boolean);
        let fits = found.is_collection() == result.is_collection()
            && conforms(&self.spec.model, innermost(&found), innermost(&result));
        if fits && !is_condition {
            task.purpose = Purpose::StrayBody;
            let warning =
                Diagnostic::warning("ocl::doubtful", "this precondition is no Boolean, but of the result's type");
            let warning = warning.help("it is taken as the operation's body, unless that has one");
            self.diagnostics.push(warning.at(task.site.snippet.span(task.clause.range)));
        }
    }

    /// The shape of what the task computes, unless some objects store it.
    fn computed_shape(&mut self, task: &Task) -> Option<&mut Shape> {
        let model = &mut self.spec.model;
        match task.subject {
            Subject::Operation(_, id, _) => model.operations[id.index()].result.as_mut(),
            Subject::Feature(class, id) if class == model[id].owner => Some(&mut model.features[id.index()].shape),
            _ => None,
        }
    }

    /// Pivot hands on a quotient as it is, also where an integer was declared.
    fn widen_to_real(&mut self, task: &Task) {
        let is_integer = self.computed_shape(task).is_some_and(|shape| shape.ty == Type::Integer);
        if is_integer
            && *self.infer_type(task).element() == Type::Real
            && let Some(shape) = self.computed_shape(task)
        {
            *shape = Shape { ty: Type::Real, multiplicity: shape.multiplicity, ..Shape::default() };
            let warning = Diagnostic::warning("ocl::doubtful", "expected `Integer`, found `Real`");
            let warning = warning.help("it is not rounded: use `div`, `floor()` or `round()`");
            self.diagnostics.push(warning.at(task.site.snippet.span(task.clause.range)));
        }
    }

    /// An `init` that stands for the value is only true of it if neither the feature nor what it reads can change.
    fn assume_lasting_value(&mut self, task: &Task) {
        let Subject::Feature(_, feature) = task.subject else { return };
        let body = self.check_quietly(task);
        let model = &mut self.spec.model;
        let may_change = |expr: &Expr| match expr.kind {
            ExprKind::Property { feature, .. } => !model[feature].is_constant(),
            _ => matches!(expr.kind, ExprKind::Opposite { .. } | ExprKind::AllInstances { .. } | ExprKind::Call { .. }),
        };
        let title = model.feature_title(feature);
        let (kind, text) = match &model[feature] {
            declared if declared.derived => return,
            declared if !declared.read_only => (
                PremiseKind::StaticKeepsValue,
                format!("the static `{title}` keeps its `init`: make it read-only if it does"),
            ),
            _ if body.is_some_and(|body| body.expr.descendants().any(may_change)) => {
                let text = format!("the read-only `{title}` is what its `init` gives now: write `derive` if it is");
                (PremiseKind::InitialValueStays, text)
            }
            _ => return,
        };
        model.assume(kind, Assumed::Value(feature), text);
    }

    fn keeps_initial_value(&self, class: ClassId, feature: FeatureId) -> bool {
        let declared = &self.spec.model[feature];
        (declared.derived || declared.read_only || declared.is_static) && !self.spec.model.is_computed(class, feature)
    }
}
