//! What the paper works out before it searches, for people and for other solvers.

mod document;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use document::plan_document;
pub(crate) use text::plan_text;
