//! The values that make an invariant fail on one object.

use crate::model::{ClassModel, Value};
use crate::ocl::{Body, Constraint, Evaluator, Expr, ExprKind, Frame, LoopOp, VarId, print_value};
use crate::read::Instance;

const MAX_VALUES: usize = 8;
const MAX_ITEMS: usize = 5;
const MAX_TEXT: usize = 80;
/// Each visit may evaluate its subexpression anew, so all of a long chain would take quadratic time.
const MAX_EVALUATIONS: usize = 100;

#[derive(Default)]
pub(super) struct Witness {
    /// `false`, `null` or `invalid`.
    pub verdict: String,
    /// What the model itself says about the violation.
    pub message: Option<String>,
    /// Subexpressions and their values.
    pub values: Vec<(String, String)>,
}

impl Witness {
    /// `None` if the constraint holds on the subject.
    pub fn find(
        evaluator: &mut Evaluator<'_>,
        instance: &Instance,
        constraint: &Constraint,
        subject: &Value,
    ) -> Option<Self> {
        let (spec, state) = (evaluator.spec, (&instance.objects).into());
        let message = constraint.message.and_then(|message| {
            let text = evaluator.eval(state, &spec[message].expr, &mut spec[message].frame([subject.clone()]));
            text.as_str().map(|text| one_line(text, 1000))
        });
        let body = &spec[*constraint.body.as_ref().ok()?];
        let mut walk = Walk {
            evaluator,
            instance,
            body,
            frame: body.frame([subject.clone()]),
            values: Vec::new(),
            evaluations: 0,
        };
        let verdict = Some(walk.eval(&body.expr)).filter(|verdict| verdict.as_bool() != Some(true))?;
        if subject.as_object().is_none() {
            walk.note("self", subject);
        }
        walk.visit(&body.expr);
        Some(Self { verdict: show(&spec.model, instance, &verdict), message, values: walk.values })
    }
}

struct Walk<'a, 's> {
    evaluator: &'a mut Evaluator<'s>,
    instance: &'a Instance,
    body: &'s Body,
    frame: Frame,
    values: Vec<(String, String)>,
    evaluations: usize,
}

impl Walk<'_, '_> {
    fn eval(&mut self, expr: &Expr) -> Value {
        self.evaluations += 1;
        self.evaluator.eval((&self.instance.objects).into(), expr, &mut self.frame)
    }

    fn is_done(&self) -> bool {
        self.values.len() == MAX_VALUES || self.evaluations > MAX_EVALUATIONS
    }

    fn note(&mut self, text: &str, value: &Value) {
        let entry = (one_line(text, MAX_TEXT), show(&self.evaluator.spec.model, self.instance, value));
        if !text.is_empty() && self.values.len() < MAX_VALUES && self.values.iter().all(|known| known.0 != entry.0) {
            self.values.push(entry);
        }
    }

    /// Follows the way that evaluation took, and notes what it read from the objects.
    fn visit(&mut self, expr: &Expr) {
        match &expr.kind {
            _ if self.is_done() => {}
            ExprKind::Literal(_) | ExprKind::Var(_) => {}
            ExprKind::Not(_) | ExprKind::Compare { .. } | ExprKind::Collection { .. } | ExprKind::Tuple(_) => {
                for child in expr.children() {
                    self.visit(child);
                }
            }
            ExprKind::Logic { op, left, right } => {
                self.visit(left);
                if !self.is_done()
                    && op.short_circuits_on().is_none_or(|settling| self.eval(left).as_bool() != Some(settling))
                {
                    self.visit(right);
                }
            }
            ExprKind::If { test, then, otherwise, implicit: false } => {
                self.visit(test);
                if let Some(is_true) = self.eval(test).as_bool() {
                    self.visit(if is_true { then } else { otherwise });
                }
            }
            ExprKind::Let { var, value, body } if !self.body.variables[var.index()].implicit => {
                let value = self.eval(value);
                self.bind(*var, value);
                self.visit(body);
            }
            ExprKind::Loop { op: LoopOp::ForAll, source, vars, body, .. } => {
                let source_value = self.eval(source);
                let evaluations = self.evaluations;
                if self.eval(expr).as_bool() != Some(true) && self.find_culprits(source_value.items(), vars, body) {
                    // Looking for them cost no more than one evaluation of the loop.
                    self.evaluations = evaluations + 1;
                    for &var in vars {
                        self.bind(var, self.frame[var.index()].clone());
                    }
                    self.visit(body);
                } else {
                    self.visit(source);
                }
            }
            _ => self.visit_reading(expr),
        }
    }

    fn visit_reading(&mut self, expr: &Expr) {
        let value = self.eval(expr);
        // A conversion that nobody wrote has the text of its operand, but another value.
        let is_unwritten =
            matches!(&expr.kind, ExprKind::Builtin { args, .. } if args.iter().any(|arg| arg.range == expr.range));
        if !is_unwritten && (expr.id != self.body.expr.id || matches!(expr.kind, ExprKind::Property { .. })) {
            self.note(self.body.text(expr), &value);
        }
        match &expr.kind {
            ExprKind::Builtin { args, .. } | ExprKind::Call { args, .. } => {
                for arg in args {
                    self.visit(arg);
                }
            }
            ExprKind::Loop { source, implicit: false, .. } | ExprKind::TypeOp { source, .. } => self.visit(source),
            ExprKind::Property { source, .. } if matches!(value, Value::Invalid) => self.visit(source),
            _ => {}
        }
    }

    fn bind(&mut self, var: VarId, value: Value) {
        let variable = &self.body.variables[var.index()];
        self.note(if variable.implicit { "(the element)" } else { &variable.name }, &value);
        self.frame[var.index()] = value;
    }

    /// Leaves in the frame the first elements for which the predicate is not true.
    fn find_culprits(&mut self, items: &[Value], vars: &[VarId], predicate: &Expr) -> bool {
        let Some((var, others)) = vars.split_first() else { return self.eval(predicate).as_bool() != Some(true) };
        items.iter().any(|item| {
            self.frame[var.index()] = item.clone();
            self.find_culprits(items, others, predicate)
        })
    }
}

/// A value for people: an OCL literal, with objects by their fragments and long collections cut short.
pub(super) fn show(model: &ClassModel, instance: &Instance, value: &Value) -> String {
    match value {
        Value::Object(object) => format!("`{}`", instance.fragment(*object)),
        Value::Collection(collection) => {
            let shown = collection.items.iter().take(MAX_ITEMS).map(|item| show(model, instance, item));
            let rest = collection.items.len().saturating_sub(MAX_ITEMS);
            let items: Vec<String> = shown.chain((rest > 0).then(|| format!("and {rest} more"))).collect();
            format!("{}{{{}}}", collection.kind.name(), items.join(", "))
        }
        Value::Tuple(parts) => {
            let parts: Vec<String> =
                parts.iter().map(|(name, part)| format!("{name} = {}", show(model, instance, part))).collect();
            format!("Tuple{{{}}}", parts.join(", "))
        }
        Value::Date(_) => crate::write::xmi::spell(model, &Default::default(), value).unwrap_or_default(),
        _ => print_value(model, value).map_or_else(String::new, |printed| cut(printed.text, MAX_TEXT)),
    }
}

pub(super) fn one_line(text: &str, limit: usize) -> String {
    cut(text.split_whitespace().collect::<Vec<_>>().join(" "), limit)
}

fn cut(text: String, limit: usize) -> String {
    text.char_indices().nth(limit).map(|(end, _)| format!("{}…", &text[..end])).unwrap_or(text)
}
