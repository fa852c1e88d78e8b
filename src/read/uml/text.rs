//! Finds the OCL in a value specification.

use super::xmi::Uml;
use crate::read::xml::Element;
use crate::source::{Snippet, TextRange};

const KEYWORDS: &str = "and or xor not implies if then else endif let in true false null invalid self div mod \
    context inv pre post body derive init def package endpackage";

pub(super) struct Text {
    pub snippet: Snippet,
    /// The model says that it is OCL.
    pub is_labelled: bool,
}

/// Why a specification gives no OCL.
#[derive(PartialEq, Eq)]
pub(super) enum NoOcl {
    Empty,
    Prose,
    Language(String),
}

pub(super) fn ocl_of(specification: Element) -> Result<Text, NoOcl> {
    let bodies = specification.snippets(match specification.kind() {
        "LiteralString" => "value",
        "Expression" | "StringExpression" if specification.child("operand").is_some() => {
            return Err(NoOcl::Language("a tree of operands".to_owned()));
        }
        "Expression" | "StringExpression" => "symbol",
        _ => "body",
    });
    let languages = specification.snippets("language");
    let language = |position: usize| languages.get(position).map_or("", |language| language.text.trim());
    let mut texts: Vec<(&str, Snippet)> = (bodies.into_iter().enumerate())
        .filter(|(_, body)| !body.text.trim().is_empty())
        .map(|(position, body)| (language(position), without_delimiters(body)))
        .collect();
    let names_ocl = |language: &str| {
        ["ocl", "object constraint language"].iter().any(|name| language.to_lowercase().starts_with(name))
    };
    texts.sort_by_key(|(language, _)| (!names_ocl(language), !language.is_empty()));
    match texts.into_iter().next() {
        None => Err(NoOcl::Empty),
        Some((language, snippet)) if names_ocl(language) => Ok(Text { snippet, is_labelled: true }),
        Some(("", snippet)) if is_prose(&snippet.text) => Err(NoOcl::Prose),
        Some(("", snippet)) => Ok(Text { snippet, is_labelled: false }),
        Some((language, _)) => Err(NoOcl::Language(language.to_owned())),
    }
}

pub(crate) fn is_in_other_language(specification: Element) -> bool {
    ocl_of(specification).is_err_and(|reason| reason != NoOcl::Empty)
}

/// Diagrams show a constraint in braces and a guard in brackets, and people type those too. No OCL starts with either.
pub(super) fn without_delimiters(snippet: Snippet) -> Snippet {
    let text = snippet.text.trim();
    if ![('{', '}'), ('[', ']')].iter().any(|&(open, close)| text.starts_with(open) && text.ends_with(close)) {
        return snippet;
    }
    let start = (snippet.text.len() - snippet.text.trim_start().len()) as u32;
    snippet.enclosed("", TextRange { start: start + 1, end: start + text.len() as u32 - 1 }, "")
}

pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split_whitespace().any(|keyword| keyword == word)
}

/// Whether the text is natural language and not OCL: it has two names in a row and no sign of an operator. Even faulty
/// OCL nearly always has an operator.
pub(super) fn is_prose(text: &str) -> bool {
    let is_name = |word: &str| word.chars().all(char::is_alphanumeric) && !is_keyword(word);
    let words: Vec<&str> = text.split_whitespace().map(|word| word.trim_end_matches(['.', ','])).collect();
    let has_operator = text.contains(['=', '<', '>']) || text.contains("()") || text.contains("--");
    !has_operator && !text.contains("self.") && words.windows(2).any(|pair| pair.iter().all(|word| is_name(word)))
}

/// The keyword of a heading such as `pre:` or `inv positive:`, and where the expression starts.
pub(super) fn heading(text: &str) -> Option<(&str, usize)> {
    let (head, rest) = text.split_once(':')?;
    let words: Vec<&str> = head.split_whitespace().collect();
    let keyword = *words.first()?;
    let is_heading = ["inv", "pre", "post", "body", "derive", "init", "def"].contains(&keyword);
    (is_heading && words.len() <= 2 && !rest.starts_with(':')).then_some((keyword, head.len() + 1))
}

/// The names and keywords of a text, each with what stands before and after it.
pub(super) fn words(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| word.starts_with(|first: char| !first.is_ascii_digit())).map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        (text[..start].trim_end(), word, text[start + word.len()..].trim_start())
    })
}

pub(super) fn mentions(text: &str, name: &str) -> bool {
    words(text).any(|(_, word, _)| word == name)
}
