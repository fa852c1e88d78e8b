//! The wording of cores and warnings.

use crate::mcdc::Letter;

/// A longer piece of OCL is cut short in a sentence.
const QUOTE_LIMIT: usize = 160;

/// On one line, and at most `limit` characters long.
pub(super) fn abridged(text: &str, limit: usize) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(limit) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line,
    }
}

pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", abridged(text, QUOTE_LIMIT))
}

/// `a, b and c`.
pub(super) fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// Says that the conditions never have these letters at once.
pub(super) fn conflict_sentence(letters: &[(usize, Letter)], text: impl Fn(usize) -> String) -> String {
    let value = |letter| ["true", "false", "undefined"][letter as usize];
    let mut letters = letters.to_vec();
    letters.sort_by_key(|&(condition, letter)| (letter, condition));
    match letters[..] {
        [] => "no evaluation reaches this decision".to_owned(),
        [(only, letter)] => format!("{} is never {}", text(only), value(letter)),
        [(a, first), (b, second)] if text(a) == text(b) && first != second => {
            format!(
                "{} stands twice, and is never {} in one place and {} in the other",
                text(a),
                value(first),
                value(second)
            )
        }
        [ref premises @ .., (last, Letter::F)] if premises.iter().all(|premise| premise.1 == Letter::T) => {
            let verb = if premises.len() == 1 { "implies" } else { "imply" };
            let premises: Vec<_> = premises.iter().map(|premise| text(premise.0)).collect();
            format!("{} {verb} {}", listed(&premises), text(last))
        }
        [(a, first), (b, second)] if first == second => {
            format!("{} and {} are never both {}", text(a), text(b), value(first))
        }
        [ref others @ .., (last, letter)] => {
            let others: Vec<_> =
                others.iter().map(|&(at, letter)| format!("{} is {}", text(at), value(letter))).collect();
            format!("{} is never {} where {}", text(last), value(letter), listed(&others))
        }
    }
}
