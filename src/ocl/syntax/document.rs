//! The grammar of Complete OCL. After a syntax error it takes up again at the next heading.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Clause, ClauseKind, Declaration, Document, Heading, Import, Name, Node, Section, Signature, TypeSyntax};
use crate::ocl::Dialect;
use crate::source::{Diagnostic, Snippet};

const CLAUSE_KEYWORDS: [&str; 9] = ["inv", "pre", "post", "body", "derive", "der", "init", "def", "invariant"];

/// The error of a clause or a heading stays in it; `diagnostics` gets all others, and the warnings.
pub(crate) fn parse_document(snippet: &Snippet, diagnostics: &mut Vec<Diagnostic>) -> Document {
    let mut parser = Parser::new(snippet, Dialect::Eclipse, diagnostics);
    let document = parser.document(Document::default());
    // A truncated constraint may still parse, with another meaning, so the user is warned.
    if let Some(open) = parser.package.take() {
        let warning =
            Diagnostic::warning("source::cut_short", "the file may be cut short: it ends before `endpackage`");
        parser.warn(warning.label("never closed"), open.range());
    }
    document
}

/// Like a document, but it may start with an expression. Where that is a `value`, `result =` before it is dropped.
pub(crate) fn parse_embedded(
    snippet: &Snippet,
    dialect: Dialect,
    value: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Document {
    let mut parser = Parser::new(snippet, dialect, diagnostics);
    let mut document = Document::default();
    if !parser.at_heading() {
        let clauses = vec![parser.clause_body(ClauseKind::Bare, |parser, clause| parser.label(clause, value))];
        document.sections.push(Section { package: None, heading: Heading::Absent, clauses });
    }
    parser.document(document)
}

pub(crate) fn parse_query(snippet: &Snippet, dialect: Dialect, diagnostics: &mut Vec<Diagnostic>) -> Option<Node> {
    let mut parser = Parser::new(snippet, dialect, diagnostics);
    let parsed = parser.expression();
    let parsed = parsed.and_then(|node| if parser.at_end() { Ok(node) } else { Err(parser.expected("an operator")) });
    parsed.map_err(|error| diagnostics.push(*error)).ok()
}

impl Parser<'_> {
    /// Most keywords of headings may also be names, so what follows them decides.
    pub fn at_heading(&self) -> bool {
        let opens_clause = |ahead| CLAUSE_KEYWORDS.contains(&self.text(ahead)) && self.text(ahead + 1) == ":";
        match self.text(0) {
            "endpackage" => true,
            "context" | "package" => {
                let is_keyword = CLAUSE_KEYWORDS.contains(&self.text(1)) || self.text(1) == "context";
                self.is_name(1) && !(is_keyword && (self.is_name(2) || self.text(2) == ":"))
            }
            "import" | "include" | "library" => {
                matches!(self.peek(1).kind, Kind::String(_))
                    || (self.is_name(1) && !opens_clause(1) && self.position == 0)
            }
            "static" => self.text(1) == "def",
            keyword if CLAUSE_KEYWORDS.contains(&keyword) => {
                let labelled = matches!(self.peek(1).kind, Kind::Word | Kind::Escaped(_) | Kind::String(_));
                let with_message = self.is_name(1) && self.text(2) == "(";
                self.text(1) == ":" || (labelled && !opens_clause(1) && (self.text(2) == ":" || with_message))
            }
            _ => false,
        }
    }

    fn skip_to_heading(&mut self) {
        let before_name = |text| matches!(text, "." | "?." | "->" | "::" | "@" | "let" | "," | "{");
        while !self.at_end() && (!self.at_heading() || before_name(self.previous_text())) {
            self.advance();
        }
    }

    fn document(&mut self, mut document: Document) -> Document {
        while !self.at_end() {
            let start = self.position;
            if let Err(error) = self.statement(&mut document) {
                self.diagnostics.push(*error);
                self.position = self.position.max(start + 1);
                self.skip_to_heading();
            }
        }
        document
    }

    fn statement(&mut self, document: &mut Document) -> Parsed<()> {
        let package = self.package.clone();
        let section = |heading| Section { package, heading, clauses: Vec::new() };
        if self.eat("import") || self.eat("include") || self.eat("library") {
            document.imports.extend(self.import()?);
        } else if self.eat("context") {
            document.sections.push(section(self.heading()));
        } else if self.eat("package") {
            self.package = Some(self.path()?);
            document.sections.push(Section { package: self.package.clone(), ..section(Heading::Absent) });
        } else if self.eat("endpackage") {
            self.package = None;
        } else {
            let clause = self.clause()?;
            match document.sections.last_mut() {
                Some(last) => last.clauses.push(clause),
                None => document.sections.push(Section { clauses: vec![clause], ..section(Heading::Absent) }),
            }
        }
        Ok(())
    }

    /// `alias : 'uri'::path::*`. Importing a name with no URI adds nothing, as all names are in sight.
    fn import(&mut self) -> Parsed<Option<Import>> {
        let mut alias = None;
        if self.text(1) == ":" {
            alias = Some(self.name()?);
            self.advance();
        }
        let import = match &self.peek(0).kind {
            Kind::String(uri) => {
                Some(Import { alias, uri: self.windows_path().unwrap_or_else(|| uri.clone()), range: self.here() })
            }
            _ if self.is_name(0) => None,
            _ => return Err(self.expected("a URI in single quotes")),
        };
        self.advance();
        while self.eat("::") {
            self.advance();
        }
        self.eat(";");
        Ok(import)
    }

    /// The string that is next, if it has single backslashes, as in `'rules\new.ocl'`: no URI holds a line break.
    fn windows_path(&self) -> Option<String> {
        let written = self.snippet.slice(self.here()).strip_prefix('\'')?.strip_suffix('\'')?;
        let has_escapes = written.contains("\\\\") || written.contains("\\'") || written.contains("\\u0");
        (written.contains('\\') && !has_escapes).then(|| written.to_owned())
    }

    fn heading(&mut self) -> Heading {
        let (first, position) = (self.text(0).to_owned(), self.position);
        self.context().unwrap_or_else(|error| {
            self.position = position;
            self.skip_to_heading();
            Heading::Broken(first, *error)
        })
    }

    fn context(&mut self) -> Parsed<Heading> {
        let mut variables = Vec::new();
        if matches!(self.text(1), ":" | ",") {
            variables = self.list(Self::name)?;
            self.expect(":")?;
        }
        let (path, signature) = (self.path()?, self.signature()?);
        if !self.at_end() && !self.at_heading() && !CLAUSE_KEYWORDS.contains(&self.text(0)) {
            return Err(self.expected("`inv`, `def`, `pre`, `post`, `body`, `derive` or `init`"));
        }
        Ok(Heading::Context { variables, path, signature })
    }

    fn signature(&mut self) -> Parsed<Signature> {
        let parameters = if self.eat("(") { Some(self.list_until(")", Self::parameter)?) } else { None };
        let typed = self.eat(":") && !self.at_heading() && !self.at("=");
        Ok(Signature { parameters, ty: if typed { Some(self.bounded_type()?) } else { None } })
    }

    /// A parameter that is only a type gets an empty name.
    fn parameter(&mut self) -> Parsed<Declaration> {
        if matches!(self.text(0), "in" | "out" | "inout") && self.is_name(1) {
            self.advance();
        }
        if self.text(1) == ":" {
            return self.typed_name();
        }
        let name = Name { text: String::new(), range: self.here() };
        let ty: TypeSyntax = self.bounded_type()?;
        Ok(Declaration { name, ty: Some(ty), value: None })
    }

    fn clause(&mut self) -> Parsed<Clause> {
        let is_static = self.text(1) == "def" && self.eat("static");
        let kind = match self.text(0) {
            "inv" | "invariant" => ClauseKind::Invariant,
            "pre" => ClauseKind::Precondition,
            "post" => ClauseKind::Postcondition,
            "body" => ClauseKind::Body,
            "derive" | "der" => ClauseKind::Derive,
            "init" => ClauseKind::Init,
            "def" => ClauseKind::Def { name: None, signature: Signature::default(), is_static },
            _ => return Err(self.expected("`context`, `package` or `import`")),
        };
        self.advance();
        Ok(self.clause_body(kind, Self::clause_head))
    }

    /// `name(message):`, and for a `def` all up to its `=`.
    fn clause_head(&mut self, clause: &mut Clause) -> Parsed<()> {
        if let Kind::String(text) = &self.peek(0).kind {
            clause.name = Some(Name { text: text.clone(), range: self.here() });
            self.advance();
        } else if !self.at(":") {
            clause.name = Some(self.any_word()?);
        }
        if self.eat("(") {
            clause.message = self.list_until(")", Self::expression)?.pop();
        }
        self.expect(":")?;
        match &mut clause.kind {
            ClauseKind::Def { name, signature, .. } => {
                if matches!(self.text(0), "let" | "attr" | "oper") && self.is_name(1) {
                    self.advance();
                }
                let path = self.path()?;
                (*signature, *name) = (self.signature()?, Some(path.name));
                self.expect("=")?;
            }
            ClauseKind::Body => self.skip_result(),
            _ => {}
        }
        Ok(())
    }

    /// `name:` before an embedded expression.
    fn label(&mut self, clause: &mut Clause, value: bool) -> Parsed<()> {
        if self.is_name(0) && self.text(1) == ":" {
            clause.name = Some(self.name()?);
            self.advance();
        }
        if value {
            self.skip_result();
        }
        Ok(())
    }

    /// Skips a leading `result =`, as Pivot does, so that `result = a and b` has the value `a and b`.
    fn skip_result(&mut self) {
        if self.at("result") && self.text(1) == "=" {
            self.position += 2;
        }
    }

    fn clause_body(&mut self, kind: ClauseKind, head: impl FnOnce(&mut Self, &mut Clause) -> Parsed<()>) -> Clause {
        let missing = Err(*self.expected("an expression"));
        let mut clause = Clause { kind, name: None, message: None, body: missing, range: self.here() };
        let head = head(self, &mut clause);
        let (start, first_token) = (self.here(), self.position);
        let body = head.and_then(|()| self.expression());
        clause.range = self.since(start);
        clause.body = body.and_then(|node| self.end_of_clause().map(|()| node)).map_err(|error| *error);
        if clause.body.is_err() {
            self.position = first_token;
            self.skip_to_heading();
            clause.range = self.since(start);
        }
        clause
    }

    fn end_of_clause(&mut self) -> Parsed<()> {
        self.eat(";");
        // A keyword ends this clause even if the heading that it starts is broken. The next clause reports that.
        let keyword = CLAUSE_KEYWORDS.contains(&self.text(0)) || self.at("context");
        if self.at_end() || keyword || self.at_heading() { Ok(()) } else { Err(self.expected("an operator")) }
    }
}
