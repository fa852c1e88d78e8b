//! The cursor over the tokens that the rules of the grammar share.

use super::lexer::{Kind, Token, is_reserved, tokenize};
use super::{MAX_HEIGHT, MAX_NESTING, Name, Node, Path, Syntax, join, nonstandard};
use crate::ocl::Dialect;
use crate::source::{Diagnostic, Snippet, TextRange};

/// The error is boxed to keep the frames of the recursive rules small.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    pub snippet: &'a Snippet,
    pub dialect: Dialect,
    pub position: usize,
    /// The `package` of a document that is open.
    pub package: Option<Path>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    tokens: Vec<Token>,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub fn new(snippet: &'a Snippet, dialect: Dialect, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let tokens = tokenize(snippet, dialect, diagnostics);
        Self { snippet, dialect, position: 0, package: None, diagnostics, tokens, nesting: 0 }
    }

    pub fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    /// The word or symbol so many tokens ahead; empty for any other token.
    pub fn text(&self, ahead: usize) -> &'a str {
        self.spelling(self.peek(ahead))
    }

    pub fn previous_text(&self) -> &'a str {
        self.position.checked_sub(1).map_or("", |previous| self.spelling(&self.tokens[previous]))
    }

    fn spelling(&self, token: &Token) -> &'a str {
        match token.kind {
            Kind::Word => self.snippet.slice(token.range),
            Kind::Symbol(symbol) => symbol,
            _ => "",
        }
    }

    pub fn here(&self) -> TextRange {
        self.peek(0).range
    }

    /// From an earlier token to the last one that was consumed.
    pub fn since(&self, start: TextRange) -> TextRange {
        join(start, self.tokens[self.position.saturating_sub(1)].range)
    }

    pub fn at(&self, text: &str) -> bool {
        self.text(0) == text
    }

    pub fn at_end(&self) -> bool {
        self.peek(0).kind == Kind::End
    }

    pub fn is_name(&self, ahead: usize) -> bool {
        match self.peek(ahead).kind {
            Kind::Word => !is_reserved(self.text(ahead)),
            Kind::Escaped(_) => true,
            _ => false,
        }
    }

    pub fn advance(&mut self) {
        self.position += usize::from(!self.at_end());
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let Token { kind, range } = self.peek(0);
        let (message, range) = match kind {
            Kind::Error(message) => return self.located(Diagnostic::error("ocl::syntax", message), *range),
            _ if self.at_end() || self.at_heading() => {
                let last = self.tokens[self.position.saturating_sub(1)].range;
                let error = Diagnostic::error("ocl::syntax", format!("expected {what}, but the expression ends"));
                return self.located(error.label(format!("{what} must follow")), last);
            }
            Kind::String(_) => (format!("expected {what}, found a string"), *range),
            _ => (format!("expected {what}, found `{}`", self.snippet.slice(*range)), *range),
        };
        self.located(Diagnostic::error("ocl::syntax", message).label(format!("expected {what}")), range)
    }

    pub fn located(&self, diagnostic: Diagnostic, range: TextRange) -> Box<Diagnostic> {
        Box::new(diagnostic.at(self.snippet.span(range)))
    }

    pub fn warn(&mut self, warning: Diagnostic, range: TextRange) {
        self.diagnostics.push(warning.at(self.snippet.span(range)));
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if self.is_name(0) { self.any_word() } else { Err(self.expected("a name")) }
    }

    /// A name where nothing else can stand, so that a reserved word or a string is one too.
    pub fn forced_name(&mut self) -> Parsed<Name> {
        if let Kind::String(text) = &self.peek(0).kind {
            let name = Name { text: text.clone(), range: self.here() };
            self.warn(nonstandard("a name is not written in quotes").help("escape it as `_'name'`"), name.range);
            self.advance();
            return Ok(name);
        }
        if self.peek(0).kind == Kind::Word && !self.is_name(0) {
            let word = self.text(0);
            self.warn(nonstandard(format!("`{word}` is a keyword")).help(format!("write `_'{word}'`")), self.here());
        }
        self.any_word()
    }

    pub fn any_word(&mut self) -> Parsed<Name> {
        let text = match &self.peek(0).kind {
            Kind::Word => self.text(0).to_owned(),
            Kind::Escaped(text) => text.clone(),
            _ => return Err(self.expected("a name")),
        };
        let range = self.here();
        self.advance();
        Ok(Name { text, range })
    }

    pub fn path(&mut self) -> Parsed<Path> {
        let first = self.name()?;
        self.path_from(first)
    }

    pub fn path_from(&mut self, first: Name) -> Parsed<Path> {
        let mut path = Path { qualifiers: Vec::new(), name: first };
        while self.eat("::") {
            let next = self.forced_name()?;
            path.qualifiers.push(std::mem::replace(&mut path.name, next));
        }
        Ok(path)
    }

    /// One item or more, separated by commas.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, and the symbol that closes them.
    pub fn list_until<T>(&mut self, close: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = if self.at(close) { Vec::new() } else { self.list(item)? };
        self.expect(close)?;
        Ok(items)
    }

    /// Runs a rule that can lead back to itself.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.past_limit(format!("this OCL is nested more than {MAX_NESTING} levels deep")));
        }
        self.nesting += 1;
        let parsed = rule(self);
        self.nesting -= 1;
        parsed
    }

    /// A node that reaches from `start` to the last token consumed.
    pub fn node(&self, start: TextRange, syntax: Syntax) -> Parsed<Node> {
        let height = syntax.height_below() + 1;
        if height > MAX_HEIGHT {
            return Err(self.past_limit(format!("this OCL chains more than {MAX_HEIGHT} operations")));
        }
        Ok(Node { syntax: Box::new(syntax), range: self.since(start), height })
    }

    fn past_limit(&self, message: String) -> Box<Diagnostic> {
        let error = Diagnostic::error("ocl::limit", message).label("the limit is reached here");
        self.located(error.help("split it into several constraints or `def`s"), self.here())
    }
}
