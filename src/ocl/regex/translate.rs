//! From Java's syntax to Rust's. Every class is spelt out as ranges and no flag is passed on,
//! so that nothing depends on where the two disagree.

use regex_syntax::hir::ClassUnicode;

use super::PatternError::{self, Malformed, Unsupported};
use super::classes::{self, LINE_ENDS, negated, range};

const MAX_NESTING: usize = 50;
const MAX_PATTERN_BYTES: usize = 100_000;

type Result<T> = std::result::Result<T, PatternError>;

/// Whether a pattern is to match all of a string or to be found in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    Part,
}

pub(super) struct Translation {
    pub text: String,
    /// It needs no backtracking, so regex-syntax can read it.
    pub is_regular: bool,
    pub group_names: Vec<(String, usize)>,
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    unicode_case: bool,
    dot_all: bool,
    multiline: bool,
}

struct Translator<'p> {
    rest: &'p str,
    extent: Extent,
    flags: Flags,
    depth: usize,
    groups: usize,
    is_regular: bool,
    group_names: Vec<(String, usize)>,
}

pub(super) fn translate(pattern: &str, extent: Extent) -> Result<Translation> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err(Unsupported);
    }
    let pattern = unquoted(pattern);
    let (flags, group_names) = Default::default();
    let mut translator =
        Translator { rest: &pattern, extent, flags, depth: 0, groups: 0, is_regular: true, group_names };
    let text = translator.alternatives()?;
    if !translator.rest.is_empty() {
        return Err(Malformed);
    }
    Ok(Translation { text, is_regular: translator.is_regular, group_names: translator.group_names })
}

fn escaped(character: char) -> String {
    format!(r"\x{{{:x}}}", u32::from(character))
}

/// Spells out what stands between `\Q` and `\E`.
fn unquoted(pattern: &str) -> String {
    let mut result = String::new();
    let mut rest = pattern;
    while let Some((before, after)) = rest.split_once('\\') {
        result.push_str(before);
        if let Some(quoting) = after.strip_prefix('Q') {
            let quoted;
            (quoted, rest) = quoting.split_once(r"\E").unwrap_or((quoting, ""));
            result.extend(quoted.chars().map(escaped));
        } else {
            let (escape, after) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
            result.extend(["\\", escape]);
            rest = after;
        }
    }
    result + rest
}

fn spell(class: &ClassUnicode) -> String {
    match class.ranges() {
        [] => r"[^\x{0}-\x{10ffff}]".to_owned(),
        [only] if only.len() == 1 => escaped(only.start()),
        ranges => {
            let ranges: String =
                ranges.iter().map(|range| escaped(range.start()) + "-" + &escaped(range.end())).collect();
            format!("[{ranges}]")
        }
    }
}

impl<'p> Translator<'p> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Result<char> {
        let next = self.rest.chars().next().ok_or(Malformed)?;
        self.rest = &self.rest[next.len_utf8()..];
        Ok(next)
    }

    fn until(&mut self, end: char) -> Result<&'p str> {
        let taken;
        (taken, self.rest) = self.rest.split_once(end).ok_or(Malformed)?;
        Ok(taken)
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        let result = if self.depth > MAX_NESTING { Err(Unsupported) } else { work(self) };
        self.depth -= 1;
        result
    }

    fn backtracking(&mut self, text: String) -> String {
        self.is_regular = false;
        text
    }

    fn alternatives(&mut self) -> Result<String> {
        let mut text = String::new();
        while !self.rest.is_empty() && !self.rest.starts_with(')') {
            if self.eat("|") {
                text.push('|');
            } else if let Some(atom) = self.atom()? {
                text += &self.repeated(atom)?;
            }
        }
        Ok(text)
    }

    fn repeated(&mut self, atom: String) -> Result<String> {
        let count = match self.rest.chars().next() {
            Some('?' | '*' | '+') => self.next()?.to_string(),
            Some('{') => self.bounds()?,
            _ => return Ok(atom),
        };
        let greedy = format!("(?:{atom}){count}");
        Ok(if self.eat("+") {
            self.backtracking(format!("(?>{greedy})"))
        } else if self.eat("?") {
            greedy + "?"
        } else {
            greedy
        })
    }

    fn bounds(&mut self) -> Result<String> {
        let bounds = &self.until('}')?[1..];
        let number = |text: &str| text.parse::<i32>().ok().filter(|_| !text.starts_with(['+', '-'])).ok_or(Malformed);
        match bounds.split_once(',') {
            None => Ok(format!("{{{}}}", number(bounds)?)),
            Some((least, "")) => Ok(format!("{{{},}}", number(least)?)),
            Some((least, most)) if number(least)? <= number(most)? => Ok(format!("{{{bounds}}}")),
            Some(_) => Err(Malformed),
        }
    }

    /// `None` for a change of flags.
    fn atom(&mut self) -> Result<Option<String>> {
        Ok(Some(match self.next()? {
            '(' => return self.nested(Self::group),
            '[' => spell(&self.nested(Self::class)?),
            '.' if self.flags.dot_all => "(?s:.)".to_owned(),
            '.' => LINE_ENDS.replacen('[', "[^", 1),
            '^' if self.flags.multiline => self.backtracking(format!(r"(?:\A|(?<={LINE_ENDS})(?!(?<=\r)\n))(?!\z)")),
            '^' => r"\A".to_owned(),
            '$' => self.line_end(self.flags.multiline),
            '\\' => self.escape()?,
            '?' | '*' | '+' => return Err(Malformed),
            // Java takes a count with nothing before it, to no clear effect.
            '{' if self.rest.starts_with(|next: char| next.is_ascii_digit()) => return Err(Unsupported),
            '{' => return Err(Malformed),
            literal => spell(&self.cased(range(literal, literal))),
        }))
    }

    fn line_end(&mut self, of_any_line: bool) -> String {
        let is_last = self.rest.is_empty() || (self.depth == 0 && self.rest.starts_with('|'));
        if self.extent == Extent::Whole && (is_last || self.rest.bytes().all(|byte| byte == b')')) && self.is_regular {
            return r"\z".to_owned();
        }
        let then = if of_any_line { "" } else { r"\z" };
        self.backtracking(format!(r"(?=\z|(?!(?<=\r)\n)(?:\r\n|{LINE_ENDS}){then})"))
    }

    fn cased(&self, mut class: ClassUnicode) -> ClassUnicode {
        if self.flags.ignore_case {
            classes::fold_case(&mut class, self.flags.unicode_case);
        }
        class
    }

    fn group(&mut self) -> Result<Option<String>> {
        let outer_flags = self.flags;
        let opening =
            if let Some(special) = ["?=", "?!", "?<=", "?<!", "?>"].into_iter().find(|prefix| self.eat(prefix)) {
                self.is_regular = false;
                special
            } else if self.eat("?<") {
                self.name_group()?;
                ""
            } else if !self.eat("?") {
                self.groups += 1;
                ""
            } else if self.set_flags()? == ':' {
                "?:"
            } else {
                return Ok(None);
            };
        let inner = self.alternatives()?;
        self.flags = outer_flags;
        if self.eat(")") { Ok(Some(format!("({opening}{inner})"))) } else { Err(Malformed) }
    }

    fn name_group(&mut self) -> Result<()> {
        let name = self.until('>')?;
        let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if !is_name || self.group_names.iter().any(|(known, _)| known == name) {
            return Err(Malformed);
        }
        self.groups += 1;
        self.group_names.push((name.to_owned(), self.groups));
        Ok(())
    }

    /// Returns the `:` or `)` that ends the flags.
    fn set_flags(&mut self) -> Result<char> {
        let mut is_on = true;
        loop {
            match self.next()? {
                end @ (':' | ')') => return Ok(end),
                '-' if is_on => is_on = false,
                'i' => self.flags.ignore_case = is_on,
                'u' => self.flags.unicode_case = is_on,
                's' => self.flags.dot_all = is_on,
                'm' => self.flags.multiline = is_on,
                'd' | 'x' | 'U' | 'c' => return Err(Unsupported),
                _ => return Err(Malformed),
            }
        }
    }

    fn escape(&mut self) -> Result<String> {
        let before = self.rest;
        Ok(match self.next()? {
            'b' if self.rest.starts_with("{g") => return Err(Unsupported),
            assertion @ ('A' | 'z' | 'b' | 'B') => format!(r"\{assertion}"),
            'Z' => self.line_end(false),
            'R' => r"(?:\r\n|[\n-\r\x{85}\x{2028}\x{2029}])".to_owned(),
            'G' | 'X' => return Err(Unsupported),
            'k' => {
                let name = if self.eat("<") { self.until('>')? } else { return Err(Malformed) };
                self.back_reference(self.group_names.iter().find(|(known, _)| known == name).ok_or(Malformed)?.1)?
            }
            digit @ '1'..='9' => {
                let mut group = digit as usize - '0' as usize;
                while let Some(longer) =
                    self.digit(10).map(|next| group * 10 + next as usize).filter(|&longer| longer <= self.groups)
                {
                    group = longer;
                    self.next()?;
                }
                self.back_reference(group)?
            }
            _ => {
                self.rest = before;
                let class = self.escaped_class()?;
                spell(&class.unwrap_or_else(|single| self.cased(range(single, single))))
            }
        })
    }

    fn back_reference(&mut self, group: usize) -> Result<String> {
        if self.flags.ignore_case || group > self.groups {
            return Err(Unsupported);
        }
        Ok(self.backtracking(format!(r"(?:\{group})")))
    }

    fn digit(&self, radix: u32) -> Option<u32> {
        self.rest.chars().next()?.to_digit(radix)
    }

    /// After a backslash: a class, or else one character.
    fn escaped_class(&mut self) -> Result<std::result::Result<ClassUnicode, char>> {
        let letter = self.next()?;
        if let Some(class) = classes::shorthand(letter) {
            return Ok(Ok(class));
        }
        if !matches!(letter, 'p' | 'P') {
            return self.escaped_character(letter).map(Err);
        }
        let name = if self.eat("{") { self.until('}')?.to_owned() } else { self.next()?.to_string() };
        let class = classes::property(&name).ok_or(Unsupported)?;
        if self.flags.ignore_case && self.cased(class.clone()) != class {
            return Err(Unsupported);
        }
        Ok(Ok(if letter == 'P' { negated(class) } else { class }))
    }

    fn escaped_character(&mut self, letter: char) -> Result<char> {
        let code = match letter {
            't' => 0x09,
            'n' => 0x0a,
            'f' => 0x0c,
            'r' => 0x0d,
            'a' => 0x07,
            'e' => 0x1b,
            'c' => u32::from(self.next()?) ^ 0x40,
            '0' => self.number(8, 1, if self.digit(4).is_some() { 3 } else { 2 })?,
            'x' if self.eat("{") => u32::from_str_radix(self.until('}')?, 16).map_err(|_| Malformed)?,
            'x' => self.number(16, 2, 2)?,
            'u' => self.number(16, 4, 4)?,
            'N' => return Err(Unsupported),
            _ if letter.is_ascii_alphanumeric() => return Err(Malformed),
            _ => letter.into(),
        };
        char::from_u32(code).ok_or(Unsupported)
    }

    fn number(&mut self, radix: u32, least_digits: usize, most_digits: usize) -> Result<u32> {
        let length = self.rest.chars().take(most_digits).take_while(|digit| digit.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(length);
        u32::from_str_radix(digits, radix).ok().filter(|_| length >= least_digits).ok_or(Malformed)
    }

    /// After the `[`.
    fn class(&mut self) -> Result<ClassUnicode> {
        let is_negated = self.eat("^");
        let mut class = self.class_members(true)?;
        while self.eat("&&") {
            if self.rest.starts_with([']', '&']) {
                return Err(Unsupported);
            }
            class.intersect(&self.class_members(false)?);
        }
        self.next()?;
        Ok(if is_negated { negated(class) } else { class })
    }

    /// Up to a `&&` or the `]`, which is an ordinary character at the very start.
    fn class_members(&mut self, mut is_at_start: bool) -> Result<ClassUnicode> {
        if is_at_start && self.rest.starts_with("&&") {
            return Err(Unsupported);
        }
        let mut members = ClassUnicode::empty();
        while std::mem::take(&mut is_at_start) || !(self.rest.starts_with(']') || self.rest.starts_with("&&")) {
            let member = if self.eat("[") { self.nested(Self::class)? } else { self.class_member()? };
            members.union(&member);
        }
        Ok(members)
    }

    fn class_member(&mut self) -> Result<ClassUnicode> {
        let first = match self.class_or_character()? {
            Ok(class) => return Ok(class),
            Err(first) => first,
        };
        let is_range = !self.rest.starts_with("-]") && !self.rest.starts_with("-[") && self.eat("-");
        let last = if is_range {
            self.class_or_character()?.err().filter(|&last| last >= first).ok_or(Malformed)?
        } else {
            first
        };
        Ok(self.cased(range(first, last)))
    }

    fn class_or_character(&mut self) -> Result<std::result::Result<ClassUnicode, char>> {
        if self.eat("\\") { self.escaped_class() } else { self.next().map(Err) }
    }
}
