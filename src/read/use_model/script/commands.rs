//! Splits a script into the commands of USE's shell.

use super::super::syntax::Piece;
use super::super::tokens::{Kind, Token, tokenize};
use crate::source::Span;

const INCLUDES: [&str; 3] = ["open", "read", "readq"];
const STOPS: [&str; 3] = ["q", "quit", "exit"];
/// Commands that show something, and change no state.
const DISPLAYS: [&str; 10] = ["?", ":", "check", "info", "help", "step", "delay", "coverage", "plugins", "constraints"];
/// Commands that change the state in ways that only USE knows.
const FOREIGN: [&str; 7] = ["gen", "undo", "redo", "reopen", "net", "mv", "modelvalidator"];

pub(super) enum Command<'a> {
    Statements(Piece<'a>),
    /// The name of a file.
    Include(Piece<'a>),
    Reset,
    Foreign(Piece<'a>),
}

/// The commands up to the first that ends the script.
pub(super) fn commands(script: Piece<'_>) -> Vec<Command<'_>> {
    let mut tokens = tokenize(script.text, 0);
    tokens.retain(|token| token.kind != Kind::Comment);
    let piece = |start: u32, end: u32| Piece {
        text: &script.text[start as usize..end.max(start) as usize],
        span: Span { start, end: end.max(start), ..script.span },
    };
    let mut commands = Vec::new();
    let mut rest = &tokens[..];
    while let [first, after @ ..] = rest
        && first.kind != Kind::End
    {
        let is_one_line = starts_command(rest) && !matches!(first.text, "!" | "?");
        let goes_on = |at: usize| !(after[at].starts_line && (is_one_line || starts_command(&after[at..])));
        let length = (0..after.len() - 1).take_while(|&at| goes_on(at)).count();
        let (words, end) = (&after[..length], rest[length].end());
        let text_after = |skipped: fn(&Token) -> bool| {
            piece(words.iter().find(|word| !skipped(word)).map_or(end, |word| word.start), end)
        };
        match first.text {
            _ if !starts_command(rest) => commands.push(Command::Statements(piece(first.start, end))),
            "!" => commands.push(Command::Statements(text_after(|word| word.text == "!"))),
            "reset" => commands.push(Command::Reset),
            word if INCLUDES.contains(&word) => commands.push(Command::Include(text_after(|_| false))),
            word if FOREIGN.contains(&word) => commands.push(Command::Foreign(piece(first.start, end))),
            word if STOPS.contains(&word) => break,
            _ => {}
        }
        rest = &after[length..];
    }
    commands
}

/// A line of `\` opens a command of several lines, and a line of `.` closes it.
fn starts_command(tokens: &[Token]) -> bool {
    let [first, second, ..] = tokens else { return false };
    let is_alone = second.starts_line || second.kind == Kind::End;
    let is_variable = second.text == ":=" || second.text == "." && second.start == first.end();
    match first.text {
        "!" | "?" | "\\" | ":" => true,
        "." => is_alone,
        "reset" => !is_variable,
        word => !is_variable && [&INCLUDES[..], &STOPS, &DISPLAYS, &FOREIGN].iter().any(|words| words.contains(&word)),
    }
}
