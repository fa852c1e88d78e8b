//! Associations, their ends and multiplicities.

use super::{Parser, at_section_end, ends_expression};
use crate::read::use_model::cursor::{Cursor, Parsed};
use crate::read::use_model::syntax::*;
use crate::source::Diagnostic;

impl<'a> Parser<'a> {
    pub(super) fn association(&mut self) -> Parsed<()> {
        let kind = self.cursor.advance().text;
        let name = self.cursor.name("the name of the association")?;
        self.cursor.expect("between")?;
        let ends = self.ends();
        self.add_association(name, kind, false, ends);
        self.cursor.expect("end")
    }

    pub(super) fn add_association(&mut self, name: Piece<'a>, kind: &str, has_class: bool, ends: Vec<End<'a>>) {
        let (is_composition, is_aggregation) = (kind == "composition", kind == "aggregation");
        self.model.associations.push(Association { name, is_composition, is_aggregation, has_class, ends });
    }

    pub(super) fn ends(&mut self) -> Vec<End<'a>> {
        let mut ends = Vec::new();
        self.items(
            at_section_end,
            |cursor| cursor.at_word_before("["),
            |parser| parser.end().map(|end| ends.push(end)),
        );
        ends
    }

    fn end(&mut self) -> Parsed<End<'a>> {
        let class = self.cursor.classifier_name("a class")?;
        self.cursor.expect("[")?;
        let ranges = self.cursor.list(range)?;
        self.cursor.expect("]")?;
        let (subsets, redefines, qualifiers) = Default::default();
        let (role, derivation) = (None, None);
        let mut end =
            End { class, ranges, role, ordered: false, union: false, subsets, redefines, derivation, qualifiers };
        while at_end_property(&self.cursor) {
            self.end_property(&mut end)?;
        }
        Ok(end)
    }

    fn end_property(&mut self, end: &mut End<'a>) -> Parsed<()> {
        let cursor = &mut self.cursor;
        match cursor.advance().text {
            "role" => end.role = Some(cursor.name("the name of the role")?),
            "ordered" => end.ordered = true,
            "union" => end.union = true,
            "subsets" => end.subsets.push(cursor.name("the name of a role")?),
            "redefines" => end.redefines.push(cursor.name("the name of a role")?),
            "qualifier" => end.qualifiers = cursor.arguments(Cursor::declaration)?,
            _ => {
                if cursor.at("(") {
                    cursor.arguments(Cursor::declaration)?;
                }
                cursor.expect("=")?;
                end.derivation = Some(cursor.expression_until(|cursor| {
                    ends_expression(cursor) || cursor.at_word_before("[") || at_end_property(cursor)
                }));
            }
        }
        Ok(())
    }
}

fn at_end_property(cursor: &Cursor) -> bool {
    cursor.at_any(&["role", "ordered", "union", "subsets", "redefines", "qualifier", "derived", "derive"])
        && cursor.ahead(1).text != "["
}

pub(super) fn range(cursor: &mut Cursor) -> Parsed<(u32, Option<u32>)> {
    let start = cursor.position;
    let Some(lower) = bound(cursor)? else { return Ok((0, None)) };
    let upper = if cursor.eat("..") { bound(cursor)? } else { Some(lower) };
    if upper.is_some_and(|upper| upper < lower) {
        let error = Diagnostic::error("use::multiplicity", "the upper bound is below the lower one");
        return Err(Box::new(error.at(cursor.since(start).span)));
    }
    Ok((lower, upper))
}

fn bound(cursor: &mut Cursor) -> Parsed<Option<u32>> {
    if cursor.eat("*") {
        return Ok(None);
    }
    let bound = cursor.next().text.parse().map_err(|_| cursor.expected("a whole number or `*`"))?;
    cursor.advance();
    Ok(Some(bound))
}
