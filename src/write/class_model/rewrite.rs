//! Prints checked OCL for the target notation, and spells out what the target has no word for.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use crate::model::{ClassId, ClassModel, Type, Value};
use crate::ocl::*;
use crate::read::Notation;
use crate::source::Snippet;
use crate::translate::{ecore_name, use_name};

/// How deep the bodies of static members are inlined into each other.
const MAX_INLINING: usize = 4;

pub(super) struct Rewriter<'a> {
    source: &'a Spec,
    /// The model as it is written.
    model: ClassModel,
    /// What a reader of the target knows, for trying the author's text on it.
    target: Spec,
    pub(super) notation: Notation,
}

/// A body, as it is printed in one place.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    body: &'a Body,
    /// The text of `self`.
    subject: &'a str,
    /// How many bodies it is written into.
    depth: usize,
    /// Set to a construct that the expression uses and the target notation lacks.
    missing: &'a Cell<Option<&'static str>>,
}

impl<'a> Rewriter<'a> {
    pub fn new(source: &'a Spec, mut model: ClassModel, notation: Notation) -> Self {
        // No target has state machines: the active state is an ordinary attribute there.
        model.states.clear();
        let mut target = source.clone();
        (target.model, target.has_use_dialect) = (model.clone(), false);
        target.model.scripts = Default::default();
        if notation == Notation::Ecore {
            target.model.associations.clear();
        }
        Self { source, model, target, notation }
    }

    pub fn model(&self) -> &ClassModel {
        &self.model
    }

    /// A name that the target accepts for a constraint or a variable.
    pub fn legal(&self, name: &str) -> String {
        match self.notation {
            Notation::Ecore => ecore_name(name),
            Notation::Uml => name.to_owned(),
            Notation::Use => use_name(name),
        }
    }

    /// The author's own text if the target reads it the same way, and otherwise a rewritten one. The error names what
    /// the target lacks.
    pub fn text(&self, body: &Body) -> Result<String, &'static str> {
        let printed = self.text_on(body, "self")?;
        let written = body.text(&body.expr);
        Ok(if self.reads_as(body, written, &printed) { written.replace("\r\n", "\n") } else { printed })
    }

    /// With another expression in the place of `self`.
    pub fn text_on(&self, body: &Body, subject: &str) -> Result<String, &'static str> {
        self.part(body, &body.expr, subject)
    }

    /// One expression of the body.
    pub fn part(&self, body: &Body, expr: &Expr, subject: &str) -> Result<String, &'static str> {
        let missing = Cell::new(None);
        let printed = self.print(Scope { body, subject, depth: 0, missing: &missing }, expr);
        missing.get().map_or(Ok(printed.text), Err)
    }

    fn reads_as(&self, body: &Body, written: &str, printed: &str) -> bool {
        if self.notation == Notation::Use {
            return !written.contains('\'') && written.split_whitespace().eq(printed.split_whitespace());
        }
        if body.variables[0].ty.as_class().is_some_and(|class| self.names_a_type_out_of_sight(class, written)) {
            return false;
        }
        let parameters = &body.variables[1..body.inputs];
        let parameters: Vec<_> = parameters.iter().map(|input| (self.legal(&input.name), input.ty.clone())).collect();
        let context = Some(body.variables[0].ty.clone());
        let reread = compile_query(&self.target, context, &parameters, Snippet::synthetic(written));
        reread.is_ok_and(|reread| print(&self.target, &reread, &reread.expr) == printed)
    }

    /// Eclipse looks for a type only in the packages around the context, where `ocl-mcdc` looks in all.
    fn names_a_type_out_of_sight(&self, context: ClassId, written: &str) -> bool {
        let model = &self.model;
        let around: Vec<_> =
            std::iter::successors(Some(model[context].package), |&inner| model[inner].parent).collect();
        let classes = model.classes.iter().map(|class| (class.package, &class.name));
        let types = classes.chain(model.enums.iter().map(|enumeration| (enumeration.package, &enumeration.name)));
        let paths = written.split(|character: char| !character.is_alphanumeric() && !matches!(character, '_' | ':'));
        let heads: FxHashSet<&str> =
            paths.filter_map(|path| path.split("::").next()).flat_map(|head| head.split(':')).collect();
        types.filter(|(package, _)| !around.contains(package)).any(|(_, name)| heads.contains(name.as_str()))
    }

    pub fn literal(&self, value: &Value) -> String {
        literal_in(self.dialect(), self.model(), value).map_or_else(|| "null".to_owned(), |printed| printed.text)
    }

    pub fn type_name(&self, ty: &Type) -> String {
        type_in(self.dialect(), self.model(), ty)
    }

    fn dialect(&self) -> Dialect {
        if self.notation == Notation::Use { Dialect::Use } else { Dialect::Eclipse }
    }

    pub(super) fn print(&self, scope: Scope, expr: &Expr) -> Printed {
        self.replace(scope, expr).unwrap_or_else(|| self.print_plainly(scope, expr))
    }

    /// Rewrites only what lies below the expression.
    fn print_plainly(&self, scope: Scope, expr: &Expr) -> Printed {
        let replace = |inner: &Expr| if std::ptr::eq(inner, expr) { None } else { self.replace(scope, inner) };
        let name = |variable: VarId| self.variable(scope, variable);
        let options = PrintOptions { dialect: self.dialect(), name: Some(&name), replace: Some(&replace) };
        print_with(self.model(), scope.body, expr, options)
    }

    /// The expression, ready to stand before a dot.
    pub(super) fn operand(&self, scope: Scope, expr: &Expr) -> String {
        self.print(scope, expr).at_least(Precedence::Primary)
    }

    pub(super) fn variable(&self, scope: Scope, variable: VarId) -> String {
        let name = &scope.body.variables[variable.index()].name;
        let is_input = variable.index() < scope.body.inputs;
        let name = match scope.depth {
            _ if variable == VarId::SELF => return scope.subject.to_owned(),
            0 if name == "self" => "self_".to_owned(),
            0 if is_input || self.notation == Notation::Use => self.legal(name),
            0 => name.clone(),
            depth => format!("{}_{depth}", use_name(name)),
        };
        if self.notation == Notation::Use { name } else { print_name(&name) }
    }

    /// What the body's text calls a variable.
    pub(super) fn name_in(&self, body: &Body, variable: VarId) -> String {
        self.variable(Scope { body, subject: "self", depth: 0, missing: &Cell::default() }, variable)
    }

    fn replace(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let common = self.without_static(scope, expr).or_else(|| self.along_association(scope, expr));
        common.or_else(|| self.with_declared_kind(scope, expr)).or_else(|| match self.notation {
            Notation::Use => self.for_use(scope, expr).or_else(|| {
                missing_in_use(expr).inspect(|&what| scope.missing.set(Some(what)));
                None
            }),
            Notation::Uml | Notation::Ecore => {
                self.with_declared_type(scope, expr).or_else(|| self.call_before(scope, expr))
            }
        })
    }

    /// Rewrites the use of a static member, which only UML has. The member is read on `self` instead, or its value is
    /// inlined.
    fn without_static(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let (source, model) = (self.source, self.model());
        let is_class = |object: &Expr| match object.kind {
            ExprKind::Var(variable) => variable == VarId::SELF && scope.depth > 0,
            _ => matches!(object.kind, ExprKind::Literal(Value::Null)),
        };
        let (owner, name, implementations, arguments) = match &expr.kind {
            _ if self.notation == Notation::Uml => return None,
            ExprKind::Property { source: object, feature, .. }
                if source.model[*feature].is_static && is_class(object) =>
            {
                let declared = &source.model[*feature];
                if let Some(constant) = declared.default.as_ref().filter(|_| declared.computed_in.is_empty()) {
                    return literal_in(self.dialect(), model, constant);
                }
                (declared.owner, &model[*feature].name, source.derivations(*feature), None)
            }
            ExprKind::Call { operation, args, .. } if source.model[*operation].is_static && is_class(&args[0]) => (
                model[*operation].owner,
                &model[*operation].name,
                source.operation_bodies(*operation),
                Some(&args[1..]),
            ),
            _ => return None,
        };
        let texts = arguments.map(|arguments| arguments.iter().map(|argument| self.operand(scope, argument)));
        if scope.depth == 0 && scope.body.variables[0].ty.as_class().is_some_and(|class| model.conforms(class, owner)) {
            let list = texts.map(|texts| format!("({})", texts.collect::<Vec<_>>().join(", ")));
            return Some(Printed::primary(format!(
                "{}.{}{}",
                scope.subject,
                self.member(name),
                list.unwrap_or_default()
            )));
        }
        match source.dispatch(implementations, owner) {
            Implementation::Body(body) if scope.depth < MAX_INLINING => Some(self.inline(
                Scope { body: &source[body], subject: "null", depth: scope.depth + 1, ..scope },
                texts.into_iter().flatten(),
            )),
            _ => {
                scope.missing.set(Some("a static member that is recursive or has no body"));
                Some(Printed::primary("null"))
            }
        }
    }

    fn inline(&self, scope: Scope, arguments: impl Iterator<Item = String>) -> Printed {
        let body = scope.body;
        let binding = |(position, argument): (usize, String)| {
            let ty = self.type_name(&body.variables[position].ty);
            format!("let {} : {ty} = {argument} in ", self.variable(scope, position.into()))
        };
        let bindings: String = (1..).zip(arguments).map(binding).collect();
        Printed::primary(format!("({bindings}{})", self.print(scope, &body.expr).text))
    }

    pub(super) fn member(&self, name: &str) -> String {
        if self.notation == Notation::Use { name.to_owned() } else { print_name(name) }
    }

    /// Eclipse takes `@pre` only after the arguments of a call.
    fn call_before(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let call = match &expr.kind {
            ExprKind::AllInstances { class, at_pre: true } => {
                format!("{}.allInstances()", self.type_name(&Type::Class(*class)))
            }
            ExprKind::Call { operation, args, at_pre: true } => {
                let arguments: Vec<String> =
                    args[1..].iter().map(|argument| self.print(scope, argument).text).collect();
                let name = self.member(&self.model[*operation].name);
                format!("{}.{name}({})", self.operand(scope, &args[0]), arguments.join(", "))
            }
            _ => return None,
        };
        Some(Printed::primary(call + "@pre"))
    }

    /// A reference that may hold repeats becomes one that may not, if it is an end of an association.
    fn with_declared_kind(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let (ExprKind::Property { feature, .. }, Type::Collection(kind, _)) = (&expr.kind, &expr.ty) else {
            return None;
        };
        let is_end = || self.notation == Notation::Use && self.model.end_of(*feature).is_some();
        (!kind.is_unique() && (self.model[*feature].shape.multiplicity.unique || is_end())).then(|| {
            Printed::primary(format!(
                "{}->as{}()",
                self.print_plainly(scope, expr).at_least(Precedence::Primary),
                kind.name()
            ))
        })
    }

    /// Ecore and UML cannot declare a tuple or a collection of collections, so such a value is cast where it is read.
    fn with_declared_type(&self, scope: Scope, expr: &Expr) -> Option<Printed> {
        let is_declared = match &expr.kind {
            ExprKind::Var(variable) => scope.depth == 0 && variable.index() < scope.body.inputs,
            kind => matches!(kind, ExprKind::Call { .. } | ExprKind::Property { .. }),
        };
        if !is_declared || !is_nested(expr.ty.element()) {
            return None;
        }
        let value = self.print_plainly(scope, expr).at_least(Precedence::Primary);
        let cast = format!("oclAsType({})", self.type_name(expr.ty.element()));
        Some(Printed::primary(match &expr.ty {
            Type::Collection(kind, _) if kind.is_unique() => {
                format!("{value}->collectNested(item | item.{cast})->as{}()", kind.name())
            }
            Type::Collection(..) => format!("{value}->collectNested(item | item.{cast})"),
            _ => format!("{value}.{cast}"),
        }))
    }
}

pub(super) fn is_nested(ty: &Type) -> bool {
    matches!(ty, Type::Collection(..) | Type::Tuple(_))
}

pub(super) fn pre(at_pre: bool) -> &'static str {
    if at_pre { "@pre" } else { "" }
}
