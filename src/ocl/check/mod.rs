//! Syntax trees to typed expressions: resolves names and spells out what OCL leaves implicit.

mod calls;
mod forms;
mod loops;
mod members;
mod navigation;
mod operators;
mod states;
#[cfg(test)]
mod tests;
mod type_names;
mod typing;
mod undefined;

use std::sync::Arc;

pub(super) use typing::{conforms, innermost};
pub(crate) use typing::{conforms_but_for_kind, is_e_object};

use super::syntax::{Node, Syntax, nonstandard};
use super::{Body, Builtin, Dialect, Expr, ExprKind, VarId, Variable, print_type};
use crate::model::{ClassModel, PackageId, Type, Value};
use crate::source::{Diagnostic, Snippet, TextRange};

/// The most collections and tuple parts in one type. Without a limit, each `let` could square their number.
const MAX_TYPE_SIZE: usize = 2_000;

/// An error that is already among the checker's diagnostics.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reported;

pub(super) type Checked<T = Expr> = Result<T, Reported>;

/// Where a piece of OCL stands.
#[derive(Clone)]
pub(super) struct Site {
    pub snippet: Arc<Snippet>,
    pub dialect: Dialect,
    /// Where the search for a type starts.
    pub package: Option<PackageId>,
    /// The names that the document's imports give to packages.
    pub aliases: Arc<[String]>,
}

/// A variable in scope. One with no name is only the source of unqualified names.
struct Binding {
    name: Option<String>,
    /// `None` if its declaration has an error, so that its uses raise no more.
    var: Option<VarId>,
    is_source: bool,
}

/// Checks one body.
pub(super) struct Checker<'a> {
    model: &'a ClassModel,
    site: &'a Site,
    variables: Vec<Variable>,
    scope: Vec<Binding>,
    /// Variables that were declared with a type that does not cover what they hold, and that type.
    narrowed: Vec<(VarId, Type)>,
    /// While set, nodes get no text, so that no decision is found in them.
    composing: bool,
    /// How often a loop's body was checked again.
    rechecks: usize,
    /// Whether there is a state before, for `@pre` to refer to.
    pub two_states: bool,
    pub next_id: usize,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    pub fn new(model: &'a ClassModel, site: &'a Site, next_id: usize) -> Self {
        let (variables, scope, narrowed, diagnostics) = Default::default();
        Self {
            model,
            site,
            variables,
            scope,
            narrowed,
            composing: false,
            rechecks: 0,
            two_states: false,
            next_id,
            diagnostics,
        }
    }

    /// Declares `self` and the other inputs, and checks the expression with them in scope.
    pub fn body(
        &mut self,
        context: Option<Type>,
        inputs: impl IntoIterator<Item = (String, Type)>,
        check: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked<Body> {
        let is_source = context.is_some();
        self.variables = vec![Variable { name: "self".to_owned(), ty: context.unwrap_or(Type::Void), implicit: false }];
        self.scope = vec![Binding { name: Some("self".to_owned()), var: Some(VarId::SELF), is_source }];
        self.narrowed.clear();
        for (name, ty) in inputs {
            self.bind(&name, ty);
        }
        let inputs = self.variables.len();
        let expr = check(self)?;
        let mut variables = std::mem::take(&mut self.variables);
        name_implicit_variables(&mut variables);
        Ok(Body { expr, variables, inputs, snippet: self.site.snippet.clone() })
    }

    pub fn expr(&mut self, node: &Node) -> Checked {
        let expr = self.expr_of_any_size(node)?;
        if typing::size(&expr.ty) > MAX_TYPE_SIZE {
            let error =
                Diagnostic::error("ocl::limit", format!("the type of this has more than {MAX_TYPE_SIZE} parts"));
            return Err(self.report(error, node.range));
        }
        Ok(expr)
    }

    fn expr_of_any_size(&mut self, node: &Node) -> Checked {
        let range = node.range;
        match &*node.syntax {
            Syntax::Literal(value) => Ok(self.literal(value.clone(), range)),
            Syntax::EnumLiteral(name) => self.unqualified_literal(name, None, range),
            Syntax::Type(ty) => self.resolve_type(ty).map(|ty| self.literal(Value::Type(Arc::new(ty)), range)),
            Syntax::Member(member) => self.member(member, range),
            Syntax::Not(operand) => self.not(operand, range),
            Syntax::Negate(operand) => self.negate(operand, range),
            Syntax::Binary(operator, left, right) => self.binary(*operator, left, right, range),
            Syntax::If(test, then, otherwise) => self.conditional(test, then, otherwise, range),
            Syntax::Let(declared, body) => self.let_in(declared, body, range),
            Syntax::Collection(kind, element, parts) => self.collection(*kind, element.as_ref(), parts, range),
            Syntax::Tuple(parts) => self.tuple(parts, range),
            Syntax::Constructor(path, text) => self.constructor(path, text.as_ref(), range),
        }
    }

    /// Checks all the nodes, also after one has failed.
    fn exprs(&mut self, nodes: &[Node]) -> Checked<Vec<Expr>> {
        nodes.iter().map(|node| self.expr(node)).collect::<Vec<_>>().into_iter().collect()
    }

    fn node(&mut self, kind: ExprKind, ty: Type, range: TextRange) -> Expr {
        let kind = self.reading_undefined_flag(kind);
        self.next_id += 1;
        let range = if self.composing { TextRange::default() } else { range };
        Expr { id: (self.next_id - 1).into(), kind, ty, range }
    }

    fn literal(&mut self, value: Value, range: TextRange) -> Expr {
        let ty = value.literal_type().unwrap_or(Type::Any);
        self.node(ExprKind::Literal(value), ty, range)
    }

    /// An operation that the user did not write, which shares the text of its operand.
    fn convert(&mut self, op: Builtin, operand: Expr, ty: Type) -> Expr {
        let range = operand.range;
        self.node(ExprKind::Builtin { op, args: vec![operand] }, ty, range)
    }

    fn read(&mut self, var: VarId, range: TextRange) -> Expr {
        self.node(ExprKind::Var(var), self.variables[var.index()].ty.clone(), range)
    }

    /// A variable that no name refers to.
    fn hidden_variable(&mut self, ty: Type) -> VarId {
        self.variables.push(Variable { name: String::new(), ty, implicit: true });
        (self.variables.len() - 1).into()
    }

    fn bind(&mut self, name: &str, ty: Type) -> VarId {
        let var = self.variables.len().into();
        // Another `self` takes over as the implicit source, and is printed under a name of its own.
        let is_source = name == "self";
        self.variables.push(Variable { name: name.to_owned(), ty, implicit: is_source || name.is_empty() });
        self.scope.push(Binding { name: Some(name.to_owned()), var: Some(var), is_source });
        var
    }

    /// Drops the variables that `check` brings into scope.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let checked = check(self);
        self.scope.truncate(outer);
        checked
    }

    pub fn report(&mut self, diagnostic: Diagnostic, range: TextRange) -> Reported {
        self.diagnostics.push(diagnostic.at(self.site.snippet.span(range)));
        Reported
    }

    /// Notes text that has a clear meaning, although Eclipse Pivot rejects it.
    fn tolerate(&mut self, message: impl Into<String>, help: impl Into<String>, range: TextRange) {
        if self.site.dialect == Dialect::Eclipse {
            self.report(nonstandard(message).help(help), range);
        }
    }

    /// Notes text that Eclipse Pivot evaluates, although it is likely a mistake.
    pub fn doubt(&mut self, message: impl Into<String>, help: impl Into<String>, range: TextRange) {
        self.report(Diagnostic::warning("ocl::doubtful", message).help(help), range);
    }

    fn unsupported(&mut self, construct: &str, range: TextRange) -> Reported {
        self.report(Diagnostic::error("ocl::unsupported", format!("{construct} is not supported")), range)
    }

    fn show(&self, ty: &Type) -> String {
        print_type(self.model, ty)
    }
}

fn name_implicit_variables(variables: &mut [Variable]) {
    let taken: rustc_hash::FxHashSet<String> = variables.iter().map(|variable| variable.name.clone()).collect();
    let free = (1..).map(|number| format!("it{number}")).filter(|name| !taken.contains(name));
    for (variable, name) in variables.iter_mut().filter(|variable| variable.implicit).zip(free) {
        variable.name = name;
    }
}
