//! Parses a `.use` file. After a mistake it goes on with the next member or declaration.

mod associations;
mod constraints;
mod machines;

use self::associations::range;
use super::cursor::{Cursor, Parsed};
use super::syntax::*;
use super::tokens::Kind;
use crate::source::Diagnostic;

/// A file with more syntax errors than this is given up: it is hardly a USE model.
const MAX_ERRORS: usize = 50;

const CLASS_KEYWORDS: [&str; 5] = ["class", "dataType", "signal", "associationclass", "associationClass"];
const ASSOCIATION_KEYWORDS: [&str; 3] = ["association", "aggregation", "composition"];
const SECTIONS: [&str; 6] = ["between", "attributes", "operations", "constraints", "statemachines", "end"];

pub(super) fn parse<'a>(text: Piece<'a>, diagnostics: &mut Vec<Diagnostic>) -> Model<'a> {
    let mut parser = Parser { cursor: Cursor::new(text), model: Model::default(), errors: Vec::new(), bounds: None };
    parser.items(|_| false, at_declaration, Parser::top_level);
    diagnostics.append(&mut parser.errors);
    parser.model
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    model: Model<'a>,
    errors: Vec<Diagnostic>,
    /// The multiplicity that an annotation gives the next attribute.
    bounds: Option<(u32, Option<u32>)>,
}

/// Most of these keywords are also legal names, so the word after them decides.
fn at_definition(cursor: &Cursor) -> bool {
    let is_keyword = cursor.at_any(&CLASS_KEYWORDS)
        || cursor.at_any(&ASSOCIATION_KEYWORDS) && cursor.ahead(2).text == "between"
        || cursor.at("enum")
        || cursor.at("abstract") && CLASS_KEYWORDS.contains(&cursor.ahead(1).text);
    is_keyword && cursor.ahead(1).kind == Kind::Word
}

fn at_declaration(cursor: &Cursor) -> bool {
    at_definition(cursor) || cursor.at_reserved_word() && cursor.at_any(&["constraints", "context"])
}

fn at_annotation(cursor: &Cursor) -> bool {
    cursor.at("@") && cursor.ahead(1).text != "pre" && cursor.ahead(2).text == "("
}

fn at_section_end(cursor: &Cursor) -> bool {
    cursor.at_any(&SECTIONS) && cursor.ahead(1).text != ":" || at_declaration(cursor) || at_trailing_kind(cursor)
}

/// An association class may end in `composition end`.
fn at_trailing_kind(cursor: &Cursor) -> bool {
    cursor.at_any(&ASSOCIATION_KEYWORDS) && cursor.ahead(1).text == "end"
}

fn ends_expression(cursor: &Cursor) -> bool {
    cursor.at(";") || at_annotation(cursor) || at_definition(cursor) || at_trailing_kind(cursor)
}

fn at_operation(cursor: &Cursor) -> bool {
    cursor.at_word_before("(") && (cursor.ahead(2).text == ")" || cursor.ahead(3).text == ":")
}

fn at_invariant(cursor: &Cursor) -> bool {
    cursor.at_any(&["inv", "existential"])
}

fn at_contract(cursor: &Cursor) -> bool {
    cursor.at_any(&["pre", "post"]) && cursor.at_reserved_word()
}

impl<'a> Parser<'a> {
    /// Parses items until `is_done`. After an error it skips to where `resumes` holds.
    fn items(
        &mut self,
        is_done: impl Fn(&Cursor) -> bool,
        resumes: impl Fn(&Cursor) -> bool,
        mut item: impl FnMut(&mut Self) -> Parsed<()>,
    ) {
        loop {
            self.skip_trivia();
            if self.cursor.at_end() || is_done(&self.cursor) || self.errors.len() >= MAX_ERRORS {
                return;
            }
            let start = self.cursor.position;
            let Err(error) = item(self) else { continue };
            self.errors.push(*error);
            while self.cursor.position == start
                || !(self.cursor.at_end() || is_done(&self.cursor) || resumes(&self.cursor))
            {
                self.cursor.advance();
            }
        }
    }

    fn skip_trivia(&mut self) {
        loop {
            if at_annotation(&self.cursor) {
                self.annotation();
            } else if !self.cursor.eat(";") {
                return;
            }
        }
    }

    fn annotation(&mut self) {
        let start = self.cursor.position;
        let (name, key, value) = (self.cursor.ahead(1).text, self.cursor.ahead(3).text, self.cursor.ahead(5));
        let second = self.cursor.ahead(9).text.trim_matches('"');
        while !(self.cursor.at_end() || self.cursor.advance().text == ")") {}
        let (whole, value) = (self.cursor.since(start), value.text.trim_matches('"'));
        match (name, key) {
            ("Namespace", "uri") => self.model.namespace = Some(value),
            ("Package", "path") => {
                let type_name = self.cursor.ahead(1 + usize::from(self.cursor.at("abstract"))).text;
                self.model.packages.push([type_name, value, second]);
            }
            ("Multiplicity", "value") => self.bounds = range(&mut Cursor::new(Piece { text: value, ..whole })).ok(),
            _ => self.model.annotations.push(whole),
        }
    }

    fn top_level(&mut self) -> Parsed<()> {
        let is_abstract = self.cursor.eat("abstract");
        match self.cursor.next().text {
            keyword if CLASS_KEYWORDS.contains(&keyword) => self.class(is_abstract),
            _ if is_abstract => Err(self.cursor.expected("`class`")),
            keyword if ASSOCIATION_KEYWORDS.contains(&keyword) => self.association(),
            "model" if self.model.name.is_none() => {
                self.cursor.advance();
                self.model.name = Some(self.cursor.name("the name of the model")?);
                Ok(())
            }
            "import" => self.import(),
            "enum" => self.enumeration(),
            "constraints" => self.cursor.expect("constraints"),
            "context" => self.context(),
            _ => Err(self.cursor.expected("`class`, `association`, `enum`, `constraints` or `context`")),
        }
    }

    fn import(&mut self) -> Parsed<()> {
        while !(self.cursor.at_end() || self.cursor.at_any(&["from", "model"])) {
            self.cursor.advance();
        }
        self.cursor.expect("from")?;
        if self.cursor.next().kind != Kind::Quoted {
            return Err(self.cursor.expected("a file name in quotes"));
        }
        self.model.imports.push(self.cursor.advance());
        Ok(())
    }

    fn enumeration(&mut self) -> Parsed<()> {
        self.cursor.advance();
        let name = self.cursor.name("the name of the enumeration")?;
        self.cursor.expect("{")?;
        let literals = self.cursor.list(|cursor| cursor.name("a literal"))?;
        self.model.enums.push(Enumeration { name, literals });
        self.cursor.expect("}")
    }

    fn class(&mut self, is_abstract: bool) -> Parsed<()> {
        let keyword = self.cursor.advance().text;
        let name = self.cursor.name("the name of the class")?;
        let supers = match self.cursor.eat("<") {
            true => self.cursor.list(|cursor| cursor.classifier_name("a superclass"))?,
            false => Vec::new(),
        };
        let (attributes, operations, machines) = Default::default();
        let is_data_type = keyword == "dataType";
        let mut class = Class { name, is_abstract, is_data_type, supers, attributes, operations, machines };
        let mut ends = Vec::new();
        let is_done = |cursor: &Cursor| {
            cursor.at("end") || at_trailing_kind(cursor) || at_declaration(cursor) && !cursor.at("constraints")
        };
        self.items(is_done, at_section_end, |parser| parser.section(&mut class, &mut ends));
        self.model.classes.push(class);
        let kind = if at_trailing_kind(&self.cursor) { self.cursor.advance().text } else { keyword };
        if !ends.is_empty() {
            self.add_association(name, kind, true, ends);
        }
        self.cursor.expect("end")
    }

    fn section(&mut self, class: &mut Class<'a>, ends: &mut Vec<End<'a>>) -> Parsed<()> {
        if !self.cursor.at_any(&SECTIONS) {
            return Err(self.cursor.expected("`attributes`, `operations`, `constraints` or `end`"));
        }
        match self.cursor.advance().text {
            "between" => *ends = self.ends(),
            "attributes" => self.items(
                at_section_end,
                |cursor| cursor.next().starts_line && cursor.at_word_before(":"),
                |parser| parser.attribute().map(|attribute| class.attributes.push(attribute)),
            ),
            "operations" => self.items(
                at_section_end,
                |cursor| cursor.next().starts_line && at_operation(cursor),
                |parser| parser.operation(class),
            ),
            "constraints" => self.items(at_section_end, at_invariant, |parser| parser.invariant(class.name, &[])),
            _ => self.items(
                at_section_end,
                |cursor| cursor.at("psm"),
                |parser| parser.machine().map(|machine| class.machines.push(machine)),
            ),
        }
        Ok(())
    }

    fn attribute(&mut self) -> Parsed<Attribute<'a>> {
        let bounds = self.bounds.take();
        let mut attribute = Attribute { declared: self.cursor.declaration()?, derivation: None, initial: None, bounds };
        while self.at_attribute_value() {
            let is_initial = self.cursor.advance().text == "init";
            self.cursor.advance();
            let value = self.cursor.expression_until(|cursor| {
                ends_expression(cursor) || cursor.at_word_before(":") || cursor.at_any(&["init", "derive", "derived"])
            });
            *(if is_initial { &mut attribute.initial } else { &mut attribute.derivation }) = Some(value);
        }
        Ok(attribute)
    }

    /// `init : Integer` on a line of its own declares an attribute called `init`.
    fn at_attribute_value(&self) -> bool {
        let cursor = &self.cursor;
        let names_type = ["Integer", "Real", "Boolean", "String"].contains(&cursor.ahead(2).text);
        cursor.at_any(&["init", "derive", "derived"])
            && (cursor.ahead(1).text == "=" || cursor.ahead(1).text == ":" && !names_type)
    }

    fn operation(&mut self, class: &mut Class<'a>) -> Parsed<()> {
        let signature = self.cursor.signature()?;
        let mut operation = Operation { signature: signature.clone(), body: None, statements: None };
        if self.cursor.eat("=") && !self.cursor.at("begin") {
            operation.body = Some(self.operation_expression());
        } else if self.cursor.at("begin") {
            operation.statements = Some(self.skip_block()?);
        }
        class.operations.push(operation);
        loop {
            self.skip_trivia();
            if !at_contract(&self.cursor) {
                return Ok(());
            }
            self.contract(class.name, &signature)?;
        }
    }

    fn operation_expression(&mut self) -> Piece<'a> {
        self.cursor.expression_until(|cursor| ends_expression(cursor) || at_operation(cursor))
    }

    /// OCL's `if` closes with `endif`, and every statement that opens a block with `end`.
    fn skip_block(&mut self) -> Parsed<Piece<'a>> {
        let start = self.cursor.position;
        self.cursor.advance();
        let mut depth = 1;
        while depth > 0 {
            if self.cursor.at_end()
                || self.cursor.at_reserved_word() && !self.cursor.at_any(&["begin", "end", "between"])
            {
                return Err(self.cursor.expected("the `end` of the operation"));
            }
            match self.cursor.advance().text {
                "." | "->" | "::" | "#" => {
                    self.cursor.advance();
                }
                "begin" | "if" | "for" | "while" => depth += 1,
                "end" | "endif" => depth -= 1,
                _ => {}
            }
        }
        Ok(self.cursor.since(start))
    }
}
