//! The grammar of types and declarations.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Declaration, TypeSyntax};
use crate::model::CollectionKind;
use crate::source::Diagnostic;

pub(crate) fn collection_kind(word: &str) -> Option<CollectionKind> {
    use CollectionKind::*;
    [Set, OrderedSet, Bag, Sequence, Collection].into_iter().find(|kind| kind.name() == word)
}

impl Parser<'_> {
    /// `name`, with `: Type` if that follows.
    pub fn typed_name(&mut self) -> Parsed<Declaration> {
        Ok(Declaration { name: self.name()?, ty: self.type_annotation()?, value: None })
    }

    /// `name : Type = value`, where the type may be missing.
    pub fn initialised_name(&mut self) -> Parsed<Declaration> {
        let declared = self.typed_name()?;
        self.expect("=")?;
        Ok(Declaration { value: Some(self.expression()?), ..declared })
    }

    pub fn type_annotation(&mut self) -> Parsed<Option<TypeSyntax>> {
        if self.eat(":") { Ok(Some(self.bounded_type()?)) } else { Ok(None) }
    }

    /// A type with Pivot's multiplicity, as in `Person[*]`.
    pub fn bounded_type(&mut self) -> Parsed<TypeSyntax> {
        let ty = self.type_syntax()?;
        let many = self.multiplicity()?;
        Ok(if many { TypeSyntax::Collection(CollectionKind::Set, Some(Box::new(ty))) } else { ty })
    }

    pub fn type_syntax(&mut self) -> Parsed<TypeSyntax> {
        self.nested(|parser| match (parser.text(0), collection_kind(parser.text(0)), parser.text(1)) {
            (_, Some(kind), "(" | "<") => parser.collection_type(kind),
            ("Tuple" | "TupleType", _, "(") => parser.tuple_type(),
            (word @ ("Map" | "Lambda"), _, "(") => Err(parser.unsupported(&format!("the type `{word}`"))),
            _ if parser.is_name(0) => parser.named_type(),
            _ => Err(parser.expected("a type")),
        })
    }

    fn collection_type(&mut self, kind: CollectionKind) -> Parsed<TypeSyntax> {
        let close = if self.text(1) == "(" { ")" } else { ">" };
        self.position += 2;
        let element = if self.eat("?") { None } else { Some(self.type_syntax()?) };
        self.multiplicity()?;
        self.expect(close)?;
        Ok(TypeSyntax::Collection(kind, element.map(Box::new)))
    }

    fn tuple_type(&mut self) -> Parsed<TypeSyntax> {
        self.position += 2;
        let parts = self.list_until(")", |parser| {
            let name = parser.name()?;
            parser.expect(":")?;
            Ok((name, parser.bounded_type()?))
        })?;
        Ok(TypeSyntax::Tuple(parts))
    }

    /// The arguments of a generic type are dropped.
    fn named_type(&mut self) -> Parsed<TypeSyntax> {
        let path = self.path()?;
        if self.eat("(") {
            self.list_until(")", |parser| if parser.eat("?") { Ok(()) } else { parser.type_syntax().map(drop) })?;
        }
        Ok(TypeSyntax::Named(path))
    }

    /// Skips a multiplicity such as `[1..*|1]`, and says whether it admits many values.
    fn multiplicity(&mut self) -> Parsed<bool> {
        let mut many = false;
        if self.eat("[") {
            while self.peek(0).kind == Kind::Number || matches!(self.text(0), "*" | "+" | "?" | ".." | "|") {
                many |= !matches!(self.snippet.slice(self.here()), "0" | "1" | "?" | ".." | "|");
                self.advance();
            }
            self.expect("]")?;
        }
        Ok(many)
    }

    pub fn unsupported(&self, construct: &str) -> Box<Diagnostic> {
        self.located(Diagnostic::error("ocl::unsupported", format!("{construct} is not supported")), self.here())
    }
}
