//! Checks each expression and files it in the specification.

use super::Compiler;
use super::contexts::{Purpose, Subject, Task};
use crate::model::{OperationId, Parameter, Type};
use crate::ocl::check::{Checked, Checker};
use crate::ocl::spec::words;
use crate::ocl::syntax::{Member, Node, Operator, Syntax};
use crate::ocl::{Body, BodyId, CompareOp, Constraint, ConstraintKind, Implementation, print};
use crate::source::{Diagnostic, Severity};

impl Compiler {
    pub(super) fn check_all(&mut self, tasks: Vec<Task>) {
        let (messages, tasks): (Vec<_>, Vec<_>) = tasks.into_iter().partition(|task| task.purpose == Purpose::Message);
        for task in &tasks {
            match task.purpose {
                Purpose::Constraint(kind) => self.constraint(task, kind),
                Purpose::Initial => {
                    self.value(task, true);
                }
                _ => self.implementation(task),
            }
        }
        for task in &messages {
            let name = task.clause.name.as_ref().map(|name| &name.text);
            let explained =
                |constraint: &Constraint| constraint.class == task.subject.class() && Some(&constraint.name) == name;
            if let (Some(at), Ok(node)) = (self.spec.constraints.iter().position(explained), &task.clause.body) {
                self.spec.constraints[at].message = self.message(task, &[], node);
            }
        }
    }

    fn check(
        &mut self,
        task: &Task,
        inputs: &[Parameter],
        check: impl FnOnce(&mut Checker) -> Checked,
    ) -> Result<(Body, usize), String> {
        let context = match &task.subject {
            Subject::Unresolved { error, .. } => return Err(error.clone()),
            Subject::DataType(id) => Some(self.spec.model[*id].ty.clone()),
            subject => subject.class().map(Type::Class),
        };
        let inputs = inputs.iter().map(|input| (input.name.clone(), input.shape.ocl_type()));
        let before = self.diagnostics.len();
        let checked = self.checking(&task.site, |checker| {
            checker.two_states = task.purpose == Purpose::Constraint(ConstraintKind::Postcondition);
            checker.body(context, inputs, check).map(|body| (body, checker.next_id))
        });
        checked.map_err(|_| self.first_error(before))
    }

    fn keep(&mut self, (body, next_id): (Body, usize)) -> BodyId {
        self.spec.expr_count = next_id;
        self.spec.bodies.push(body);
        (self.spec.bodies.len() - 1).into()
    }

    fn constraint(&mut self, task: &Task, kind: ConstraintKind) {
        let Task { site, subject, clause, .. } = task;
        let (operation, mut parameters) = match subject {
            Subject::Operation(_, operation, parameters) => (Some(*operation), parameters.clone()),
            Subject::Guard(_, parameters) => (None, parameters.clone()),
            _ => (None, Vec::new()),
        };
        let result = operation
            .filter(|_| kind == ConstraintKind::Postcondition)
            .and_then(|id| self.spec.model[id].result.clone());
        parameters.extend(result.map(|shape| Parameter { name: "result".to_owned(), shape }));
        let (body, message) = match &clause.body {
            Err(error) => (Err(error.message.clone()), None),
            Ok(node) => {
                let (status, message) = (tuple_part(node, "status"), tuple_part(node, "message"));
                let node = status.as_ref().unwrap_or(node);
                let body = self.check(task, &parameters, |checker| checker.constraint(&task.variables, node));
                if body.as_ref().is_ok_and(|(body, _)| self.repeats_the_model(task, kind, operation, body)) {
                    return;
                }
                let body = body.map(|checked| self.keep(checked));
                let message = message.as_ref().or(clause.message.as_ref()).filter(|_| body.is_ok());
                (body, message.and_then(|node| self.message(task, &parameters, node)))
            }
        };
        if body.is_err() {
            self.note_broken(task);
        }
        self.spec.constraints.push(Constraint {
            source_state: None,
            kind,
            class: subject.class(),
            data_type: if let Subject::DataType(id) = subject { Some(*id) } else { None },
            operation,
            parameters,
            context: self.context_name(subject),
            name: clause.name.as_ref().map(|name| name.text.clone()).unwrap_or_default(),
            text: site.snippet.slice(clause.range).to_owned(),
            span: site.snippet.span(clause.range),
            body,
            message,
        });
    }

    /// Whether a constraint of a document repeats a named one of the model file. That is common, and adds no second
    /// constraint.
    fn repeats_the_model(
        &self,
        task: &Task,
        kind: ConstraintKind,
        operation: Option<OperationId>,
        body: &Body,
    ) -> bool {
        let (Some(name), Some(class)) = (&task.clause.name, task.subject.class()) else { return false };
        let file = body.span(&body.expr).map(|span| span.file);
        self.spec.constraints.iter().any(|first| {
            (first.class, first.kind, first.operation, &first.name) == (Some(class), kind, operation, &name.text)
                && first.span.map(|span| span.file) != file
                && first.body.as_ref().is_ok_and(|first| self.says_the_same(*first, body))
        })
    }

    fn says_the_same(&self, first: BodyId, second: &Body) -> bool {
        print(&self.spec, &self.spec[first], &self.spec[first].expr) == print(&self.spec, second, &second.expr)
    }

    /// Checks a constraint's message. The constraint is usable without it, so its errors become warnings.
    fn message(&mut self, task: &Task, inputs: &[Parameter], node: &Node) -> Option<BodyId> {
        let before = self.diagnostics.len();
        let checked = self.check(task, inputs, |checker| {
            checker.with_self_named(task.variables.first(), node.range, |checker| checker.expr(node))
        });
        for found in &mut self.diagnostics[before..] {
            found.severity = found.severity.min(Severity::Warning);
        }
        checked.ok().filter(|(body, _)| body.expr.ty == Type::String).map(|checked| self.keep(checked))
    }

    /// Checks a body or a derivation. With `coerced`, its value must fit the declared type.
    fn value(&mut self, task: &Task, coerced: bool) -> Option<(Body, usize)> {
        let model = &self.spec.model;
        let (shape, inputs) = match &task.subject {
            Subject::Operation(_, id, parameters) => (model[*id].result.as_ref(), parameters.as_slice()),
            Subject::Feature(_, id) => (Some(&model[*id].shape), &[][..]),
            _ => return None,
        };
        let wanted = shape.filter(|_| coerced).map_or(Type::Any, |shape| shape.ocl_type());
        let node = task.clause.body.as_ref().ok()?;
        let assigned = assigned_result(node);
        let own_name = task.variables.first().filter(|name| inputs.iter().all(|input| input.name != name.text));
        let value = |checker: &mut Checker| checker.value(assigned.as_ref().unwrap_or(node), &wanted);
        self.check(task, inputs, |checker| checker.with_self_named(own_name, node.range, value)).ok()
    }

    /// Checks a body and drops its diagnostics, since it is checked again later.
    pub(super) fn check_quietly(&mut self, task: &Task) -> Option<Body> {
        let before = self.diagnostics.len();
        let checked = self.value(task, false);
        self.diagnostics.truncate(before);
        checked.map(|(body, _)| body)
    }

    pub(super) fn infer_type(&mut self, task: &Task) -> Type {
        self.check_quietly(task).map_or(Type::Any, |body| body.expr.ty)
    }

    fn note_broken(&mut self, task: &Task) {
        self.spec.broken_words.extend(words(task.site.snippet.slice(task.clause.range)).map(str::to_owned));
    }

    fn implementation(&mut self, task: &Task) {
        let checked = self.value(task, true);
        if checked.is_none() {
            self.note_broken(task);
        }
        let (class, known) = match task.subject {
            Subject::Operation(class, id, _) => (class, self.spec.operation_bodies(id)),
            Subject::Feature(class, id) => (class, self.spec.derivations(id)),
            _ => return,
        };
        if let Some(&(_, first)) = known.iter().find(|(owner, _)| *owner == class) {
            let repeats = matches!((first, &checked), (Implementation::Body(first), Some((body, _))) if self.says_the_same(first, body));
            if !repeats && task.purpose != Purpose::StrayBody {
                let warning = Diagnostic::warning("ocl::duplicate", "this operation or property is already defined");
                self.diagnostics.push(warning.label("ignored").at(task.site.snippet.span(task.clause.range)));
            }
            return;
        }
        let entry = (class, checked.map_or(Implementation::Broken, |checked| Implementation::Body(self.keep(checked))));
        match task.subject {
            Subject::Operation(_, id, _) => self.spec.operation_bodies.entry(id).or_default().push(entry),
            Subject::Feature(_, id) => self.spec.derivations.entry(id).or_default().push(entry),
            _ => {}
        }
    }
}

/// Applies a rewrite below the `let`s at the top of an expression.
fn below_lets(node: &Node, rewrite: &impl Fn(&Node) -> Option<Node>) -> Option<Node> {
    let Syntax::Let(declared, body) = &*node.syntax else { return rewrite(node) };
    Some(Node { syntax: Box::new(Syntax::Let(declared.clone(), below_lets(body, rewrite)?)), ..*node })
}

/// A part of the tuple in `Tuple{message = .., status = ..}.status`.
fn tuple_part(node: &Node, wanted: &str) -> Option<Node> {
    below_lets(node, &|node| {
        let tuple = match &*node.syntax {
            Syntax::Member(Member { source: Some(source), path, arguments: None, .. }) if path.is("status") => source,
            _ => node,
        };
        let Syntax::Tuple(parts) = &*tuple.syntax else { return None };
        parts.iter().find(|(name, ..)| name.text == wanted).map(|(.., value)| value.clone())
    })
}

/// The value of a body that is written as a condition, as in `if a then result = b else result = c endif`.
fn assigned_result(node: &Node) -> Option<Node> {
    below_lets(node, &|node| match &*node.syntax {
        Syntax::Binary(Operator::Compare(CompareOp::Eq), left, right) if left.as_path()?.is("result") => {
            Some(right.clone())
        }
        Syntax::If(test, then, otherwise) => {
            let (then, otherwise) = (assigned_result(then)?, assigned_result(otherwise)?);
            Some(Node { syntax: Box::new(Syntax::If(test.clone(), then, otherwise)), ..*node })
        }
        _ => None,
    })
    .filter(|_| !declares_result(node))
}

fn declares_result(node: &Node) -> bool {
    matches!(&*node.syntax, Syntax::Let(declared, body) if declared.name.text == "result" || declares_result(body))
}
