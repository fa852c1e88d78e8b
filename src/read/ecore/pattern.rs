//! XML Schema's regular expressions, as EMF's validator reads them, in Java's spelling.

/// Subtractions inside each other take a level of recursion each.
const MAX_SUBTRACTIONS: usize = 100;

/// `None` for a pattern that names a Unicode block, or is cut short.
pub(super) fn in_java(pattern: &str) -> Option<String> {
    if pattern.matches("-[").count() > MAX_SUBTRACTIONS {
        return None;
    }
    let (mut java, mut in_class) = (String::new(), false);
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        let rest = letters.as_str();
        match letter {
            '\\' if rest.starts_with("p{Is") || rest.starts_with("P{Is") => return None,
            '\\' => java += &escape(letters.next()?),
            '-' if in_class && rest.starts_with('[') => {
                // Java has no subtraction, but `[a-z&&[^[aeiou]]]` means the same.
                let (taken, after) = split_class(rest)?;
                let start = java.rfind(OPEN)?;
                let kept = java.split_off(start + OPEN.len_utf8());
                java += &format!("[{kept}]&&[^{}]", in_java(taken)?);
                letters = after.chars();
            }
            '[' if !in_class => {
                java.push(OPEN);
                in_class = true;
            }
            ']' if in_class => {
                java.push(']');
                in_class = false;
            }
            '^' if java.ends_with(OPEN) => java.push('^'),
            '^' | '$' | '&' | '[' => java.extend(['\\', letter]),
            _ => java.push(letter),
        }
    }
    Some(java.replace(OPEN, "["))
}

/// Stands for the bracket that opens a class while the pattern is built. XML cannot hold it.
const OPEN: char = '\u{1}';

fn escape(letter: char) -> String {
    let members = match letter.to_ascii_lowercase() {
        'i' => r"\p{L}_:",
        'c' => r"\p{L}\p{Nd}_:.\-",
        'w' => r"\p{L}\p{Nd}",
        'd' => r"\p{Nd}",
        's' => r" \t\n\r",
        _ => return format!("\\{letter}"),
    };
    format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" })
}

/// The class with which the text starts, and the rest.
fn split_class(text: &str) -> Option<(&str, &str)> {
    let (mut depth, mut is_escaped) = (0, false);
    let end = text.find(|letter| {
        match letter {
            _ if is_escaped => {}
            '[' => depth += 1,
            ']' => depth -= 1,
            _ => {}
        }
        is_escaped = !is_escaped && letter == '\\';
        depth == 0
    })?;
    Some(text.split_at(end + 1))
}
