//! Text to tokens. Never fails: what is no token becomes one that carries its complaint.

use super::nonstandard;
use crate::ocl::Dialect;
use crate::source::{Diagnostic, Snippet, TextRange};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// A name or a keyword.
    Word,
    /// `_'name'`.
    Escaped(String),
    Number,
    String(String),
    Symbol(&'static str),
    Error(String),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub range: TextRange,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 31] = [
    "?->", "->", "?.", "::", "..", "<>", "<=", ">=", "^^", "(", ")", "{", "}", "[", "]", ".", ",", ":", ";", "|", "=",
    "<", ">", "+", "-", "*", "/", "@", "#", "^", "?",
];

/// What word processors make of symbols.
const TYPOGRAPHIC_SYMBOLS: [(&str, &str); 9] = [
    ("\u{2013}>", "->"),
    ("\u{2212}>", "->"),
    ("\u{2192}", "->"),
    ("\u{2013}", "-"),
    ("\u{2212}", "-"),
    ("\u{2264}", "<="),
    ("\u{2265}", ">="),
    ("\u{2260}", "<>"),
    ("\u{d7}", "*"),
];

/// Operators of programming languages, with what OCL has instead.
const FOREIGN_SYMBOLS: [(&str, &str); 6] =
    [("==", "="), ("!=", "<>"), ("&&", "and"), ("||", "or"), ("=>", "implies"), ("!", "not")];

/// Words that are never names.
const RESERVED: [&str; 17] = [
    "and",
    "or",
    "xor",
    "implies",
    "not",
    "if",
    "then",
    "else",
    "elseif",
    "endif",
    "let",
    "in",
    "true",
    "false",
    "null",
    "invalid",
    "endpackage",
];

/// Words that we take as names, but that Eclipse needs escaped in some place.
const RESTRICTED: &str = "self context package inv def pre post body derive init static import with \
    Set OrderedSet Bag Sequence Collection Tuple Map Lambda Boolean Integer Real String UnlimitedNatural OclAny \
    OclVoid OclInvalid and2 or2 xor2 implies2 not2";

pub(super) fn is_reserved(word: &str) -> bool {
    RESERVED.contains(&word)
}

/// Whether every engine reads this as a name without an escape.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !is_reserved(name)
        && !RESTRICTED.split(' ').any(|word| word == name)
}

/// The control characters are the quotes of Windows-1252, read as Latin-1.
fn is_typographic_quote(c: char) -> bool {
    matches!(c, '\u{2018}' | '\u{2019}' | '\u{201a}' | '\u{201c}'..='\u{201e}' | '\u{91}'..='\u{94}' | '\u{b4}' | '`')
}

fn is_unusual_space(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' | '\u{ad}'))
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// The last token is always `End`.
pub(super) fn tokenize(snippet: &Snippet, dialect: Dialect, warnings: &mut Vec<Diagnostic>) -> Vec<Token> {
    let mut lexer = Lexer { snippet, dialect, at: 0, warnings, comments_nest: true, warned_of_typography: false };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks_and_comments();
        let start = lexer.at;
        let kind = lexer.token();
        let done = kind == Kind::End;
        tokens.push(Token { kind, range: lexer.range_from(start) });
        if done {
            return tokens;
        }
    }
}

struct Lexer<'a> {
    snippet: &'a Snippet,
    dialect: Dialect,
    at: usize,
    warnings: &'a mut Vec<Diagnostic>,
    /// Whether block comments nest. They do in OCL 2.4 and not in Pivot, so nesting is tried first and given up if it
    /// leaves a comment open.
    comments_nest: bool,
    warned_of_typography: bool,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.snippet.text[self.at..]
    }

    fn range_from(&self, start: usize) -> TextRange {
        TextRange { start: start as u32, end: self.at as u32 }
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) {
        self.at += self.rest().find(|c| !wanted(c)).unwrap_or(self.rest().len());
    }

    fn next_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    fn warn(&mut self, start: usize, warning: Diagnostic) {
        self.warnings.push(warning.at(self.snippet.span(self.range_from(start))));
    }

    /// Pasted text has many such characters, and one warning says enough.
    fn warn_of_typography(&mut self, start: usize, meant: &str) {
        if !std::mem::replace(&mut self.warned_of_typography, true) {
            let warning = Diagnostic::warning("ocl::typography", "this OCL has typographic characters")
                .label(format!("read as {meant}"))
                .help("Eclipse does not read them: retype the text that was pasted from a document");
            self.warn(start, warning);
        }
    }

    fn skip_blanks_and_comments(&mut self) {
        loop {
            self.eat_while(|c| c.is_ascii() && c.is_whitespace());
            let start = self.at;
            if self.eat("--") {
                self.eat_while(|c| c != '\n' && c != '\r');
            } else if self.eat("//") {
                self.warn(start, nonstandard("`//` starts no comment in OCL").help("write `--`"));
                self.eat_while(|c| c != '\n' && c != '\r');
            } else if self.rest().starts_with(is_unusual_space) {
                self.eat_while(is_unusual_space);
                self.warn_of_typography(start, "a space");
            } else if let Some(length) = self.block_comment() {
                self.at += length;
            } else {
                return;
            }
        }
    }

    fn block_comment(&mut self) -> Option<usize> {
        let inside = self.rest().strip_prefix("/*")?;
        let nested = if self.comments_nest { nested_comment_length(self.rest()) } else { None };
        self.comments_nest = nested.is_some();
        nested.or_else(|| Some(inside.find("*/")? + 4))
    }

    fn token(&mut self) -> Kind {
        let start = self.at;
        let Some(first) = self.rest().chars().next() else { return Kind::End };
        if self.rest().starts_with("_'") {
            self.at += 1;
            self.quoted().map_or_else(Kind::Error, Kind::Escaped)
        } else if first.is_ascii_digit() {
            self.number()
        } else if is_word_part(first) {
            self.eat_while(is_word_part);
            Kind::Word
        } else if first == '\'' || first == '"' || is_typographic_quote(first) {
            let kind = self.quoted().map_or_else(Kind::Error, Kind::String);
            if first == '"' {
                self.warn(start, nonstandard("OCL writes strings in single quotes"));
            }
            kind
        } else if self.eat("/*") {
            self.at = self.snippet.text.len();
            Kind::Error("this comment is never closed".to_owned())
        } else {
            self.symbol()
        }
    }

    fn number(&mut self) -> Kind {
        self.eat_while(|c| c.is_ascii_digit());
        for prefixes in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
            let after = prefixes.iter().find_map(|prefix| self.rest().strip_prefix(prefix));
            if let Some(digits) = after.filter(|after| after.starts_with(|c: char| c.is_ascii_digit())) {
                self.at = self.snippet.text.len() - digits.len();
                self.eat_while(|c| c.is_ascii_digit());
            }
        }
        Kind::Number
    }

    fn symbol(&mut self) -> Kind {
        let start = self.at;
        if let Some((foreign, ours)) = FOREIGN_SYMBOLS.iter().find(|(foreign, _)| self.eat(foreign)) {
            let warning = nonstandard(format!("`{foreign}` is no operator of OCL")).help(format!("write `{ours}`"));
            self.warn(start, warning);
            return Kind::Symbol(ours);
        }
        if let Some(symbol) = SYMBOLS.iter().find(|symbol| self.eat(symbol)) {
            return Kind::Symbol(symbol);
        }
        if let Some((_, meant)) = TYPOGRAPHIC_SYMBOLS.iter().find(|(pasted, _)| self.eat(pasted)) {
            self.warn_of_typography(start, &format!("`{meant}`"));
            return Kind::Symbol(meant);
        }
        let stray = self.next_char().unwrap_or_default();
        Kind::Error(format!("the character `{}` has no meaning in OCL", stray.escape_debug()))
    }

    /// A string that is left open ends with its line, so that the next constraint can be read.
    fn quoted(&mut self) -> Result<String, String> {
        let start = self.at;
        let open = self.next_char().unwrap_or_default();
        let pasted = is_typographic_quote(open);
        let text = match self.text_until(|c| if pasted { c == '\'' || is_typographic_quote(c) } else { c == open }) {
            Some(text) if !pasted => return Ok(text),
            Some(text) => Some(text),
            None => {
                self.at = start + open.len_utf8();
                self.text_until(is_typographic_quote)
            }
        };
        if let Some(text) = text {
            self.warn_of_typography(start, "a string in single quotes");
            return Ok(text);
        }
        self.at = start;
        self.eat_while(|c| c != '\n');
        Err("this string is never closed".to_owned())
    }

    fn text_until(&mut self, closes: impl Fn(char) -> bool) -> Option<String> {
        let mut text = String::new();
        loop {
            match self.next_char()? {
                c if closes(c) => return Some(text),
                '\n' if starts_with_heading(self.rest()) => return None,
                '\\' => self.escape(&mut text),
                c => text.push(c),
            }
        }
    }

    fn escape(&mut self, text: &mut String) {
        let start = self.at - 1;
        let meant = match self.next_char() {
            Some('b') => Some('\u{8}'),
            Some('t') => Some('\t'),
            Some('n') => Some('\n'),
            Some('f') => Some('\u{c}'),
            Some('r') => Some('\r'),
            Some(c @ ('"' | '\'' | '\\')) => Some(c),
            Some('x') => self.code_unit(2).and_then(|unit| char::from_u32(unit.into())),
            Some('u') => self.unicode_escape(),
            Some(c @ '0'..='7') if self.dialect == Dialect::Use => Some(self.octal_escape(c)),
            _ => None,
        };
        if meant.is_none() {
            self.warn(start, nonstandard("unknown escape in a string").help("write `\\\\` for a backslash"));
            self.at = start + 1;
        }
        text.push(meant.unwrap_or('\\'));
    }

    fn code_unit(&mut self, digits: usize) -> Option<u16> {
        let hex = self.rest().get(..digits).filter(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()))?;
        self.at += digits;
        u16::from_str_radix(hex, 16).ok()
    }

    fn unicode_escape(&mut self) -> Option<char> {
        let first = self.code_unit(4)?;
        char::from_u32(first.into()).or_else(|| {
            if !self.eat("\\u") {
                return None;
            }
            let second = self.code_unit(4)?;
            char::decode_utf16([first, second]).next()?.ok()
        })
    }

    fn octal_escape(&mut self, first: char) -> char {
        let more: Vec<u32> = self.rest().chars().take(2).map_while(|c| c.to_digit(8)).collect();
        self.at += more.len();
        let code = more.iter().fold(first as u32 - '0' as u32, |code, digit| code * 8 + digit);
        char::from_u32(code).unwrap_or_default()
    }
}

fn nested_comment_length(text: &str) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 0, 0);
    loop {
        match bytes.get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" if depth == 1 => return Some(at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}

/// Whether a line starts as `inv name:` or `context Name` do, which no line of a string is likely to.
fn starts_with_heading(text: &str) -> bool {
    let line = text.split('\n').next().unwrap_or_default().trim();
    let (keyword, rest) = line.split_at(line.find(|c| !is_word_part(c)).unwrap_or(line.len()));
    match keyword {
        "inv" | "pre" | "post" | "def" => rest.trim_start().trim_start_matches(is_word_part).trim().starts_with(':'),
        "context" => rest.trim_start().starts_with(char::is_uppercase) || rest.contains("::"),
        _ => keyword == "endpackage",
    }
}
