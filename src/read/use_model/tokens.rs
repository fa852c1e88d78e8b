//! The tokens of USE's models and scripts.

/// Longest first, so that `:=` is not read as `:`.
const COMPOUND_SYMBOLS: [&str; 7] = ["->", "::", ":=", "..", "<=", ">=", "<>"];

/// Each opening quote, with the quotes that may close it.
const QUOTES: [(char, &[char]); 5] =
    [('\'', &['\'']), ('"', &['"']), ('‘', &['’', '\'']), ('’', &['’', '\'']), ('“', &['”', '"'])];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    Quoted,
    Symbol,
    Comment,
    /// A block comment that never ends.
    OpenComment,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The offset in the file.
    pub start: u32,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn end(&self) -> u32 {
        self.start + self.text.len() as u32
    }
}

/// All tokens of a text that stands at `offset` in its file, comments included. The last is [`Kind::End`].
pub(super) fn tokenize(text: &str, offset: u32) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = text;
    let mut starts_line = true;
    loop {
        let trimmed = rest.trim_start_matches(is_blank);
        starts_line |= rest[..rest.len() - trimmed.len()].contains(['\n', '\r']);
        let (kind, length) = measure(trimmed);
        let start = offset + (text.len() - trimmed.len()) as u32;
        tokens.push(Token { kind, text: &trimmed[..length], start, starts_line });
        if kind == Kind::End {
            return tokens;
        }
        starts_line &= kind == Kind::Comment;
        rest = &trimmed[length..];
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}' | '\u{1a}')
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

fn measure(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    let run = |belongs: fn(char) -> bool| text.find(|character| !belongs(character)).unwrap_or(text.len());
    if text.starts_with("--") || text.starts_with("//") {
        (Kind::Comment, run(|character| !matches!(character, '\n' | '\r')))
    } else if let Some(comment) = text.strip_prefix("/*") {
        comment.find("*/").map_or((Kind::OpenComment, text.len()), |length| (Kind::Comment, length + 4))
    } else if let Some(length) = text.strip_prefix('_').and_then(quoted_length) {
        (Kind::Word, length + 1)
    } else if first.is_ascii_digit() {
        (Kind::Number, run(is_word_part))
    } else if is_word_part(first) {
        (Kind::Word, run(is_word_part))
    } else if let Some(length) = quoted_length(text) {
        (Kind::Quoted, length)
    } else {
        let compound = COMPOUND_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
        (Kind::Symbol, compound.map_or(first.len_utf8(), |symbol| symbol.len()))
    }
}

/// A quote that is not closed on its line ends there, so that one slip does not swallow the file.
fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, first) = characters.next()?;
    let (_, closers) = QUOTES.iter().find(|(opener, _)| *opener == first)?;
    while let Some((position, character)) = characters.next() {
        match character {
            '\\' => {
                characters.next();
            }
            '\n' | '\r' => return Some(position),
            _ if closers.contains(&character) => return Some(position + character.len_utf8()),
            _ => {}
        }
    }
    Some(text.len())
}
