//! In USE an attribute of a collection type can be undefined, which is not the same as empty.
//!
//! Where the OCL asks about that, a Boolean attribute beside the collection holds the answer.

use rustc_hash::FxHashSet;

use super::classes::Builder;
use super::syntax::Piece;
use super::tokens::{Kind, Token, tokenize};
use crate::model::{Feature, Shape, Type};
use crate::ocl::Role;

const UNDEFINED: [&str; 3] = ["null", "Undefined", "oclUndefined"];
const TESTS: [&str; 3] = ["isDefined", "isUndefined", "oclIsUndefined"];

impl Builder<'_> {
    /// To be called while the model has no features but attributes.
    pub fn add_undefined_flags<'t>(&mut self, texts: impl Iterator<Item = &'t str>) {
        let tested: FxHashSet<&str> = texts.flat_map(tested_names).collect();
        for feature in self.model.feature_ids() {
            let declared = self.model[feature].clone();
            let (true, Some(span)) = (declared.is_many() && !declared.derived, declared.origin.span) else { continue };
            if !tested.contains(declared.name.as_str()) {
                continue;
            }
            let name = format!("{}IsUndefined", declared.name);
            let rule = format!("self.{name} implies self.{}->isEmpty()", declared.name);
            let text = Piece { text: "", span }.wrapped(&rule, "");
            self.embed(Role::Structural(declared.owner), Some(name.clone()), text);
            self.model.scripts.undefined_flags.push((feature, self.model.features.len().into()));
            let shape = Shape { ty: Type::Boolean, never_null: true, ..Shape::default() };
            self.model.features.push(Feature { name, owner: declared.owner, shape, ..Feature::default() });
        }
    }
}

/// The names that the text may test for being undefined. It errs towards too many, since each only costs an extra
/// attribute.
fn tested_names(text: &str) -> Vec<&str> {
    let mut tokens = tokenize(text, 0);
    tokens.retain(|token| token.kind != Kind::Comment && !matches!(token.text, "(" | ")" | "@" | "pre"));
    let mut names = Vec::new();
    for (position, window) in tokens.windows(3).enumerate() {
        let is_comparison = matches!(window[1].text, "=" | "<>");
        if is_comparison && UNDEFINED.contains(&window[2].text) || TESTS.contains(&window[2].text) {
            names.push(window[0].text);
        }
        if is_comparison
            && tokens[position.saturating_sub(2)..=position].iter().any(|own| UNDEFINED.contains(&own.text))
        {
            names.push(end_of_path(&tokens[position + 2..]));
        }
    }
    names
}

/// The `c` of `a.b.c`.
fn end_of_path<'t>(mut path: &[Token<'t>]) -> &'t str {
    while let [_, dot, rest @ ..] = path
        && dot.text == "."
    {
        path = rest;
    }
    path.first().map_or("", |name| name.text)
}
