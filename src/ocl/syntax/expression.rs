//! The grammar of expressions, with the precedence of Eclipse Pivot or of USE.

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::types::collection_kind;
use super::{Arguments, Declaration, Member, Name, Node, Operator, Path, Syntax, TypeSyntax, nonstandard};
use crate::model::{CollectionKind, Decimal, Value};
use crate::ocl::{Builtin, CompareOp, Dialect, LogicOp, Precedence};
use crate::source::{Diagnostic, TextRange};

/// The characters of a number literal.
const MAX_NUMBER_LENGTH: usize = 10_000;

impl Operator {
    const ALL: [Self; 16] = [
        Self::Logic(LogicOp::And),
        Self::Logic(LogicOp::Or),
        Self::Logic(LogicOp::Xor),
        Self::Logic(LogicOp::Implies),
        Self::Compare(CompareOp::Eq),
        Self::Compare(CompareOp::Ne),
        Self::Compare(CompareOp::Lt),
        Self::Compare(CompareOp::Le),
        Self::Compare(CompareOp::Gt),
        Self::Compare(CompareOp::Ge),
        Self::Arithmetic(Builtin::Add),
        Self::Arithmetic(Builtin::Subtract),
        Self::Arithmetic(Builtin::Multiply),
        Self::Arithmetic(Builtin::Divide),
        Self::Arithmetic(Builtin::Div),
        Self::Arithmetic(Builtin::Mod),
    ];

    pub fn spelt(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|operator| operator.symbol() == text)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Logic(op) => op.symbol(),
            Self::Compare(op) => op.symbol(),
            Self::Arithmetic(Builtin::Add) => "+",
            Self::Arithmetic(Builtin::Subtract) => "-",
            Self::Arithmetic(Builtin::Multiply) => "*",
            Self::Arithmetic(Builtin::Divide) => "/",
            Self::Arithmetic(Builtin::Div) => "div",
            Self::Arithmetic(_) => "mod",
        }
    }

    /// USE binds `xor` tighter than `or`, and Pivot the other way round.
    pub fn precedence(self, dialect: Dialect) -> Precedence {
        match (self, dialect) {
            (Self::Logic(LogicOp::Implies), _) => Precedence::Implies,
            (Self::Logic(LogicOp::Xor), Dialect::Eclipse) | (Self::Logic(LogicOp::Or), Dialect::Use) => Precedence::Xor,
            (Self::Logic(LogicOp::Or | LogicOp::Xor), _) => Precedence::Or,
            (Self::Logic(LogicOp::And), _) => Precedence::And,
            (Self::Compare(CompareOp::Eq | CompareOp::Ne), _) => Precedence::Equality,
            (Self::Compare(_), _) => Precedence::Relational,
            (Self::Arithmetic(Builtin::Add | Builtin::Subtract), _) => Precedence::Additive,
            (Self::Arithmetic(_), _) => Precedence::Multiplicative,
        }
    }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Node> {
        self.nested(|parser| parser.operators_above(Precedence::Let))
    }

    /// Every binary operator associates to the left.
    fn operators_above(&mut self, floor: Precedence) -> Parsed<Node> {
        let start = self.here();
        let mut left = self.unary()?;
        while let Some(operator) = Operator::spelt(self.text(0)).filter(|op| op.precedence(self.dialect) > floor) {
            if let word @ ("div" | "mod") = self.text(0) {
                let warning = nonstandard(format!("`{word}` is no infix operator"));
                self.warn(warning.help(format!("write `a.{word}(b)`")), self.here());
            }
            self.advance();
            let right = self.operators_above(operator.precedence(self.dialect))?;
            left = self.node(start, Syntax::Binary(operator, left, right))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Node> {
        let start = self.here();
        let prefix = self.text(0);
        if !matches!(prefix, "not" | "-" | "+" | "let") {
            return self.navigations();
        }
        self.advance();
        match prefix {
            "let" => self.nested(|parser| parser.let_rest(start)),
            "not" => self.nested(Self::unary).and_then(|operand| self.node(start, Syntax::Not(operand))),
            "-" => self.nested(Self::unary).and_then(|operand| self.node(start, Syntax::Negate(operand))),
            _ => {
                self.warn(nonstandard("OCL has no prefix `+`"), start);
                self.nested(Self::unary)
            }
        }
    }

    /// In `let a = 1, b = 2 in c` the inner `let` has no text of its own, so it is given that of the whole.
    fn let_rest(&mut self, start: TextRange) -> Parsed<Node> {
        let declarations = self.list(Self::initialised_name)?;
        if self.at("let") {
            self.warn(nonstandard("`in` is missing before this `let`"), self.here());
        } else {
            self.expect("in")?;
        }
        let body = self.operators_above(Precedence::Let)?;
        declarations.into_iter().try_rfold(body, |body, declared| self.node(start, Syntax::Let(declared, body)))
    }

    fn navigations(&mut self) -> Parsed<Node> {
        let start = self.here();
        let mut source = self.primary()?;
        loop {
            let access = self.text(0);
            match access {
                "." | "->" | "?." | "?->" => self.advance(),
                "^" | "^^" => return Err(self.unsupported(&format!("the message operator `{access}`"))),
                _ => return Ok(source),
            }
            let syntax = match self.operator_call(source)? {
                Ok(operation) => operation,
                Err(source) => {
                    let first = self.forced_name()?;
                    let path = self.path_from(first)?;
                    let (arrow, safe) = (access.ends_with('>'), access.starts_with('?'));
                    Syntax::Member(Member { source: Some(source), arrow, safe, ..self.member(path)? })
                }
            };
            source = self.node(start, syntax)?;
        }
    }

    /// An operator that is called like an operation, as in `a._'+'(b)` or `a.not()`. Else the source is handed back.
    fn operator_call(&mut self, source: Node) -> Parsed<Result<Syntax, Node>> {
        let symbol = match &self.peek(0).kind {
            Kind::Escaped(name) => name.clone(),
            _ => self.text(0).to_owned(),
        };
        let operator = Operator::spelt(&symbol).filter(|_| !matches!(symbol.as_str(), "div" | "mod"));
        if self.text(1) != "(" || (operator.is_none() && symbol != "not") {
            return Ok(Err(source));
        }
        self.position += 2;
        let syntax = match operator {
            None => Syntax::Not(source),
            Some(_) if symbol == "-" && self.at(")") => Syntax::Negate(source),
            Some(operator) => Syntax::Binary(operator, source, self.expression()?),
        };
        self.expect(")").map(|()| Ok(syntax))
    }

    /// What follows a name. Dialects put `@pre` before or after the qualifiers and the arguments.
    fn member(&mut self, path: Path) -> Parsed<Member> {
        let mut at_pre = self.at_pre()?;
        let mut qualifiers = Vec::new();
        while self.eat("[") {
            qualifiers.extend(self.list_until("]", Self::expression)?);
        }
        at_pre |= self.at_pre()?;
        let arguments = if self.eat("(") { Some(self.arguments(path.is("iterate"))?) } else { None };
        at_pre |= self.at_pre()?;
        Ok(Member { source: None, arrow: false, safe: false, path, qualifiers, at_pre, arguments })
    }

    fn at_pre(&mut self) -> Parsed<bool> {
        if self.eat("@") { self.expect("pre").map(|()| true) } else { Ok(false) }
    }

    fn arguments(&mut self, iterate: bool) -> Parsed<Arguments> {
        let mut arguments = Arguments::default();
        if self.is_name(0) && self.text(1) == "with" && self.is_name(2) {
            return Err(self.unsupported("a co-iterator"));
        }
        if iterate || self.at_variables() {
            arguments.variables = self.list(Self::typed_name)?;
            if iterate && self.eat("=") {
                let value = Some(self.expression()?);
                arguments.accumulator = arguments.variables.pop().map(|declared| Declaration { value, ..declared });
            } else if self.eat(";") {
                arguments.accumulator = Some(self.initialised_name()?);
            }
            self.expect("|")?;
        }
        arguments.values = self.list_until(")", Self::expression)?;
        Ok(arguments)
    }

    fn at_variables(&self) -> bool {
        let mut ahead = 0;
        while self.is_name(ahead) && self.text(ahead + 1) == "," {
            ahead += 2;
        }
        self.is_name(ahead) && matches!(self.text(ahead + 1), "|" | ":" | ";")
    }

    fn primary(&mut self) -> Parsed<Node> {
        let start = self.here();
        if let Some(value) = self.literal()? {
            return self.node(start, Syntax::Literal(value));
        }
        let syntax = match (self.text(0), collection_kind(self.text(0)), self.text(1)) {
            ("(", ..) => {
                self.advance();
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
            ("if", ..) => return self.if_expression(),
            ("#", ..) => {
                self.advance();
                Syntax::EnumLiteral(self.any_word()?)
            }
            (_, Some(kind), "{") => {
                self.advance();
                self.collection(kind, None)?
            }
            ("Tuple", _, "{") => self.tuple()?,
            ("Map", _, "{") => return Err(self.unsupported("the type `Map`")),
            (_, Some(_), "(") | ("Tuple" | "Map", _, "(") => match self.type_syntax()? {
                TypeSyntax::Collection(kind, element) if self.at("{") => {
                    self.collection(kind, element.map(|ty| *ty))?
                }
                ty => Syntax::Type(ty),
            },
            _ if self.is_name(0) && !self.at_heading() => self.named()?,
            _ => return Err(self.expected("an expression")),
        };
        self.node(start, syntax)
    }

    fn literal(&mut self) -> Parsed<Option<Value>> {
        let value = match (&self.peek(0).kind, self.text(0)) {
            (Kind::Number, _) => self.number()?,
            (Kind::String(_), _) => return Ok(Some(self.adjacent_strings())),
            (_, "true") => Value::Bool(true),
            (_, "false") => Value::Bool(false),
            (_, "null") => Value::Null,
            (_, "Undefined") if self.dialect == Dialect::Use => Value::Null,
            (_, "invalid") => Value::Invalid,
            (_, "*") => Value::Unlimited,
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(value))
    }

    fn number(&self) -> Parsed<Value> {
        let text = Some(self.snippet.slice(self.here())).filter(|text| text.len() <= MAX_NUMBER_LENGTH);
        let value = text.and_then(|text| match text.parse() {
            Ok(integer) => Some(Value::integer(integer)),
            Err(_) => Decimal::parse(text).map(Value::Real),
        });
        value.ok_or_else(|| {
            self.located(Diagnostic::error("ocl::limit", "this number has too many digits"), self.here())
        })
    }

    fn adjacent_strings(&mut self) -> Value {
        let mut text = String::new();
        while let Kind::String(part) = &self.peek(0).kind {
            text.push_str(part);
            self.advance();
        }
        Value::string(text)
    }

    /// Each `elseif` is an `if` in the `else` branch, whose text starts at the `if` within the keyword.
    fn if_expression(&mut self) -> Parsed<Node> {
        let keyword = self.here();
        self.advance();
        let test = self.expression()?;
        self.expect("then")?;
        let then = self.expression()?;
        let otherwise = if self.at("elseif") {
            self.nested(Self::if_expression)?
        } else {
            self.expect("else")?;
            let otherwise = self.expression()?;
            self.expect("endif")?;
            otherwise
        };
        self.node(TextRange { start: keyword.end - "if".len() as u32, ..keyword }, Syntax::If(test, then, otherwise))
    }

    fn collection(&mut self, kind: CollectionKind, element: Option<TypeSyntax>) -> Parsed<Syntax> {
        self.expect("{")?;
        let parts = self.list_until("}", |parser| {
            let first = parser.expression()?;
            let last = if parser.eat("..") { Some(parser.expression()?) } else { None };
            Ok((first, last))
        })?;
        Ok(Syntax::Collection(kind, element, parts))
    }

    fn tuple(&mut self) -> Parsed<Syntax> {
        self.position += 2;
        self.list_until("}", Self::tuple_part).map(Syntax::Tuple)
    }

    /// USE also writes `name : value`.
    fn tuple_part(&mut self) -> Parsed<(Name, Option<TypeSyntax>, Node)> {
        let name = self.name()?;
        let colon = self.position;
        match self.type_annotation().and_then(|ty| self.expect("=").map(|()| ty)) {
            Ok(ty) => Ok((name, ty, self.expression()?)),
            Err(_) if self.dialect == Dialect::Use => {
                self.position = colon;
                self.expect(":")?;
                Ok((name, None, self.expression()?))
            }
            Err(error) => Err(error),
        }
    }

    fn named(&mut self) -> Parsed<Syntax> {
        let path = self.path()?;
        if !self.eat("{") {
            return self.member(path).map(Syntax::Member);
        }
        if matches!(self.peek(0).kind, Kind::String(_)) {
            let text = self.expression()?;
            return self.expect("}").map(|()| Syntax::Constructor(path, Some(text)));
        }
        self.list_until("}", Self::initialised_name)?;
        Ok(Syntax::Constructor(path, None))
    }
}
