//! Invariants and contracts, inside a class or under a `context`.

use super::{Parser, at_contract, at_declaration, at_invariant, ends_expression};
use crate::read::use_model::cursor::Parsed;
use crate::read::use_model::syntax::*;
use crate::read::use_model::tokens::Kind;

impl<'a> Parser<'a> {
    /// What stands between `inv`, `pre` or `post` and the expression.
    fn constraint_name(&mut self) -> Parsed<Option<Piece<'a>>> {
        let name = if self.cursor.next().kind == Kind::Word { Some(self.cursor.advance()) } else { None };
        self.cursor.expect(":")?;
        Ok(name)
    }

    pub(super) fn invariant(&mut self, class: Piece<'a>, variables: &[Piece<'a>]) -> Parsed<()> {
        let existential = self.cursor.eat("existential");
        self.cursor.expect("inv")?;
        let name = self.constraint_name()?;
        let body = self.cursor.expression_until(ends_expression);
        let kind = ConstraintKind::Invariant { variables: variables.to_vec(), existential };
        self.model.constraints.push(Constraint { class, name, kind, body });
        Ok(())
    }

    pub(super) fn contract(&mut self, class: Piece<'a>, operation: &Signature<'a>) -> Parsed<()> {
        if !at_contract(&self.cursor) {
            return Err(self.cursor.expected("`pre` or `post`"));
        }
        let is_post = self.cursor.advance().text == "post";
        let name = self.constraint_name()?;
        let body = self.operation_expression();
        let kind = ConstraintKind::Contract { operation: operation.clone(), is_post };
        self.model.constraints.push(Constraint { class, name, kind, body });
        Ok(())
    }

    pub(super) fn context(&mut self) -> Parsed<()> {
        self.cursor.advance();
        let mut variables = Vec::new();
        if self.cursor.at_word_before(",") || self.cursor.at_word_before(":") {
            variables = self.cursor.list(|cursor| cursor.name("a variable"))?;
            self.cursor.expect(":")?;
        }
        let class = self.cursor.classifier_name("a class")?;
        if self.cursor.eat("::") {
            let signature = self.cursor.signature()?;
            self.items(at_declaration, at_contract, |parser| parser.contract(class, &signature));
        } else {
            self.items(at_declaration, at_invariant, |parser| parser.invariant(class, &variables));
        }
        Ok(())
    }
}
