//! Steps through tokens, and finds where a piece of OCL ends without parsing it.

use super::syntax::{Declaration, Piece, Signature, TypeName};
use super::tokens::{Kind, Token, tokenize};
use crate::source::{Diagnostic, FileId, Span};

/// How deep types and statements may nest.
pub(super) const MAX_NESTING: usize = 100;

/// Words that no expression holds, except after a dot.
const RESERVED: [&str; 13] = [
    "attributes",
    "begin",
    "between",
    "constraints",
    "context",
    "end",
    "enum",
    "existential",
    "inv",
    "operations",
    "post",
    "pre",
    "statemachines",
];
const INFIX: [&str; 19] =
    [".", "->", "::", "=", "<>", "<", "<=", ">", ">=", "+", "-", "*", "/", "div", "mod", "and", "or", "xor", "implies"];
const LITERAL_KINDS: [&str; 5] = ["Set", "Bag", "Sequence", "OrderedSet", "Tuple"];

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Cursor<'a> {
    text: &'a str,
    offset: u32,
    file: FileId,
    tokens: Vec<Token<'a>>,
    pub position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(piece: Piece<'a>) -> Self {
        let mut tokens = tokenize(piece.text, piece.span.start);
        tokens.retain(|token| token.kind != Kind::Comment);
        Self { text: piece.text, offset: piece.span.start, file: piece.span.file, tokens, position: 0 }
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn next(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn previous(&self) -> &'a str {
        self.position.checked_sub(1).map_or("", |position| self.tokens[position].text)
    }

    pub fn at_end(&self) -> bool {
        self.next().kind == Kind::End
    }

    pub fn at(&self, text: &str) -> bool {
        self.next().text == text
    }

    pub fn at_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.next().text)
    }

    /// Whether a word comes next, and then this text.
    pub fn at_word_before(&self, text: &str) -> bool {
        self.next().kind == Kind::Word && self.ahead(1).text == text
    }

    pub fn at_reserved_word(&self) -> bool {
        self.at_any(&RESERVED) && !matches!(self.previous(), "." | "->" | "::" | "#" | "@")
    }

    pub fn advance(&mut self) -> Piece<'a> {
        let start = self.position;
        self.position += usize::from(!self.at_end());
        self.since(start)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    pub fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.at_any(texts);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let token = self.next();
        let found = match token.kind {
            Kind::End => "the end of the text".to_owned(),
            Kind::OpenComment => "a comment that is never closed".to_owned(),
            _ => format!("`{}`", token.text.chars().take(40).collect::<String>().escape_debug()),
        };
        let end = if token.kind == Kind::OpenComment { token.start + 2 } else { token.end() };
        let span = Span { file: self.file, start: token.start, end };
        let error = Diagnostic::error("use::syntax", format!("expected {what}, found {found}")).at(span);
        Box::new(if token.kind == Kind::End { error.help("the file may be cut short") } else { error })
    }

    pub fn name(&mut self, what: &str) -> Parsed<Piece<'a>> {
        if self.next().kind == Kind::Word { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// The name of a class or type. The model that it may be qualified with is dropped.
    pub fn classifier_name(&mut self, what: &str) -> Parsed<Piece<'a>> {
        if self.at_word_before("#") {
            self.position += 2;
        }
        self.name(what)
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items in parentheses.
    pub fn arguments<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let items = if self.at(")") { Vec::new() } else { self.list(item)? };
        self.expect(")")?;
        Ok(items)
    }

    /// `name : Type`.
    pub fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        self.nested_declaration(0)
    }

    pub fn type_name(&mut self) -> Parsed<TypeName<'a>> {
        self.nested_type(0)
    }

    pub fn signature(&mut self) -> Parsed<Signature<'a>> {
        let start = self.position;
        let name = self.name("the name of an operation")?;
        let parameters = self.arguments(Cursor::declaration)?;
        if self.at("(") {
            // The parameters that the constructor of a data type hands to its supertype.
            self.arguments(|cursor| cursor.name("a parameter"))?;
        }
        let result = if self.eat(":") { Some(self.type_name()?) } else { None };
        Ok(Signature { whole: self.since(start), name, parameters, result })
    }

    fn nested_declaration(&mut self, depth: usize) -> Parsed<Declaration<'a>> {
        let name = self.name("a name")?;
        self.expect(":")?;
        Ok(Declaration { name, ty: self.nested_type(depth)? })
    }

    fn nested_type(&mut self, depth: usize) -> Parsed<TypeName<'a>> {
        if depth > MAX_NESTING {
            return Err(self.too_deep("types"));
        }
        if self.at_reserved_word() {
            return Err(self.expected("a type"));
        }
        let name = self.classifier_name("a type")?;
        if name.text == "Tuple" && self.at("(") {
            return self.arguments(|cursor| cursor.nested_declaration(depth + 1)).map(TypeName::Tuple);
        }
        let Some(kind) = TypeName::collection_kind(name.text).filter(|_| self.eat("(")) else {
            return Ok(TypeName::Named(name));
        };
        let element = self.nested_type(depth + 1)?;
        self.expect(")")?;
        Ok(TypeName::Collection(kind, Box::new(element)))
    }

    pub fn too_deep(&self, what: &str) -> Box<Diagnostic> {
        let message = format!("{what} are nested more than {MAX_NESTING} deep");
        Box::new(Diagnostic::error("use::too_deep", message).at(self.since(self.position).span))
    }

    /// The text of the tokens from position `start` up to here.
    pub fn since(&self, start: usize) -> Piece<'a> {
        let first = self.tokens[start].start;
        let end = if self.position > start { self.tokens[self.position - 1].end() } else { first };
        let text = &self.text[(first - self.offset) as usize..(end - self.offset) as usize];
        Piece { text, span: Span { file: self.file, start: first, end } }
    }

    /// The longest run of tokens that has the outline of one expression.
    pub fn expression(&mut self) -> Parsed<Piece<'a>> {
        let start = self.position;
        self.skip_expression();
        if self.position == start { Err(self.expected("an expression")) } else { Ok(self.since(start)) }
    }

    /// An expression with whatever stands between it and what may follow it. A stray word is thus
    /// an error in the constraint, and does not cut it short.
    pub fn expression_until(&mut self, may_follow: impl Fn(&Self) -> bool) -> Piece<'a> {
        let start = self.position;
        self.skip_expression();
        while !(self.at_end() || self.at_reserved_word() || may_follow(self)) {
            let before = self.position;
            self.skip_expression();
            self.position = self.position.max(before + 1);
        }
        self.since(start)
    }

    fn skip_expression(&mut self) {
        let mut depth = 0_usize;
        let mut after_operand = false;
        while !(self.at_end() || self.at_reserved_word()) {
            let is_member = matches!(self.previous(), "." | "->" | "::" | "#" | "@");
            let token = self.next();
            let keyword = if is_member && token.kind == Kind::Word { "" } else { token.text };
            if depth == 0 && !self.continues_expression(keyword, after_operand) {
                return;
            }
            match keyword {
                "(" | "[" | "{" | "if" | "let" => depth += 1,
                ")" | "]" | "}" | "endif" | "in" => depth = depth.saturating_sub(1),
                _ => {}
            }
            let is_prefix = matches!(keyword, "not" | "#" | "@" | "in");
            after_operand = !(is_prefix || INFIX.contains(&keyword) && (after_operand || keyword != "*"));
            self.position += 1;
        }
    }

    fn continues_expression(&self, keyword: &str, after_operand: bool) -> bool {
        match keyword {
            ")" | "]" | "}" | "," | ";" | ":=" | "then" | "else" | "endif" | "in" => false,
            _ if !after_operand => true,
            "(" | "[" => true,
            "{" => LITERAL_KINDS.contains(&self.previous()),
            "@" => self.ahead(1).text == "pre",
            _ => INFIX.contains(&keyword),
        }
    }
}
