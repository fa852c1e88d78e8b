//! OCL: syntax, types, printing and evaluation. Reads no model file, and knows nothing of MC/DC.

mod builtin;
mod check;
mod compile;
mod date;
mod dialect;
mod eval;
mod expr;
#[cfg(test)]
mod fixtures;
mod library;
mod lookup;
mod precedence;
mod print;
pub(crate) mod regex;
mod spec;
mod syntax;

pub(crate) use builtin::Builtin;
pub(crate) use check::{conforms_but_for_kind, is_e_object};
pub(crate) use compile::{Embedded, Role, compile, compile_query, imports};
pub(crate) use date::parse_date;
pub(crate) use dialect::Dialect;
pub(crate) use eval::{Evaluator, Frame, Hit, Incidents};
pub(crate) use expr::*;
pub(crate) use lookup::enclosing_packages;
pub(crate) use precedence::Precedence;
pub(crate) use print::*;
pub(crate) use spec::*;
