//! Typed expressions to text that needs nothing around it: every source is explicit, and every variable named.

mod expression;
mod literals;
mod members;
#[cfg(test)]
mod tests;

pub(crate) use literals::{literal_in, print_name, print_type, print_value, type_in};
pub(crate) use members::missing_in_use;

use super::{Body, Dialect, Expr, Precedence, Spec, VarId};
use crate::model::ClassModel;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Printed {
    pub text: String,
    pub precedence: Precedence,
}

impl Printed {
    pub fn primary(text: impl Into<String>) -> Self {
        Self { text: text.into(), precedence: Precedence::Primary }
    }

    /// The text, in parentheses if it binds less tightly than this.
    pub fn at_least(self, precedence: Precedence) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text }
    }

    /// The text, in parentheses unless it binds more tightly than this, as a right operand must.
    pub fn above(self, precedence: Precedence) -> String {
        if self.precedence <= precedence { format!("({})", self.text) } else { self.text }
    }
}

/// Gives the text that stands for a subexpression, or `None` to have it printed as it is.
pub(crate) type Replace<'a> = &'a dyn Fn(&Expr) -> Option<Printed>;

#[derive(Clone, Copy, Default)]
pub(crate) struct PrintOptions<'a> {
    pub dialect: Dialect,
    /// Gives the text of each variable, `self` included, in place of its name in the body. It is not escaped.
    pub name: Option<&'a dyn Fn(VarId) -> String>,
    pub replace: Option<Replace<'a>>,
}

/// OCL that Eclipse Pivot reads too.
pub(crate) fn print(spec: &Spec, body: &Body, expr: &Expr) -> String {
    print_with(&spec.model, body, expr, PrintOptions::default()).text
}

/// All names come from the model and from the body's variables.
pub(crate) fn print_with(model: &ClassModel, body: &Body, expr: &Expr, options: PrintOptions<'_>) -> Printed {
    Printer { model, body, options }.print(expr)
}

struct Printer<'a> {
    model: &'a ClassModel,
    body: &'a Body,
    options: PrintOptions<'a>,
}
