//! Sibling modules do not import each other, directly or round a longer circle.
//!
//! A folder counts as one module, with all that its files import. A child may use what its parent declares. A name
//! that a module only passes on with `use` counts as an import from the module that declares it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The segments of a path, such as `["read", "xml"]`.
type Segments = Vec<String>;

/// The paths that one file names, as they are written.
#[derive(Default)]
struct Imports {
    paths: Vec<Segments>,
    /// The names that the file's `use` items bind, outside its functions.
    bound: BTreeMap<String, Segments>,
    /// The names of the file's own items.
    declared: BTreeSet<String>,
}

/// Each module by its path from the crate root.
type Modules = BTreeMap<Segments, Imports>;

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length of the comment, string or character literal that starts the text.
fn comment_or_literal(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    if let Some(rest) = text.strip_prefix('r')
        && let Some(content) = rest.trim_start_matches('#').strip_prefix('"')
    {
        let end = format!("\"{}", &rest[..rest.len() - content.len() - 1]);
        return Some(text.len() - content.len() + content.find(&end)? + end.len());
    }
    let mut chars = text.char_indices();
    let (_, quote) = chars.next()?;
    let is_character = quote == '\'' && (text.starts_with("'\\") || text.chars().nth(2) == Some('\''));
    if quote != '"' && !is_character {
        return None;
    }
    while let Some((at, c)) = chars.next() {
        if c == '\\' {
            chars.next();
        } else if c == quote {
            return Some(at + 1);
        }
    }
    None
}

/// The words and punctuation of Rust code.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        if let Some(length) = comment_or_literal(text) {
            text = &text[length..];
            continue;
        }
        let length = match first {
            _ if is_word(first) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
            _ if text.starts_with("::") => 2,
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() {
            tokens.push(&text[..length]);
        }
        text = &text[length..];
    }
    tokens
}

/// What follows the item or field that starts the tokens.
fn after_item<'a>(tokens: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "}" if depth == 0 => return &tokens[at..],
            "}" if depth == 1 => return &tokens[at + 1..],
            ";" if depth == 0 => return &tokens[at + 1..],
            "{" | "(" | "[" => depth += 1,
            "}" | ")" | "]" => depth -= 1,
            _ => {}
        }
    }
    &[]
}

/// Reads a path or a tree such as `a::{b, c as d}` into the name and the full path of each leaf.
fn read_tree(tokens: &mut &[&str], mut path: Segments, leaves: &mut Vec<(String, Segments)>) {
    while let [segment, "::", rest @ ..] = *tokens {
        path.push(segment.to_string());
        *tokens = rest;
    }
    let Some(&last) = tokens.split_off_first() else { return };
    if last == "{" {
        while tokens[0] != "}" {
            read_tree(tokens, path.clone(), leaves);
            *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
        }
        *tokens = &tokens[1..];
        return;
    }
    if last != "self" {
        path.push(last.to_owned());
    }
    let mut name = path.last().cloned().unwrap_or_default();
    if let ["as", alias, rest @ ..] = *tokens {
        name = alias.to_string();
        *tokens = rest;
    }
    leaves.push((name, path));
}

fn imports(text: &str) -> Imports {
    let tokens = tokens(text);
    let mut rest = &tokens[..];
    let mut imports = Imports::default();
    let mut depth = 0;
    loop {
        let mut leaves = Vec::new();
        match rest {
            [] => return imports,
            ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] => rest = after_item(item),
            ["pub", "(", "in", _, after @ ..] => rest = after,
            ["use", tree @ ..] => {
                rest = tree;
                read_tree(&mut rest, Vec::new(), &mut leaves);
                if depth == 0 {
                    imports.bound.extend(leaves.clone());
                }
            }
            ["struct" | "enum" | "trait" | "type" | "fn" | "const", name, ..] if depth == 0 => {
                imports.declared.insert(name.to_string());
                rest = &rest[1..];
            }
            [word, "::", ..] if word.starts_with(is_word) => read_tree(&mut rest, Vec::new(), &mut leaves),
            [token, after @ ..] => {
                depth += i32::from(*token == "{") - i32::from(*token == "}");
                rest = after;
            }
        }
        imports.paths.extend(leaves.into_iter().map(|(_, path)| path));
    }
}

/// The module that declares what `path` names in the module `from`; `None` for a path into another crate.
fn declaring_module(modules: &Modules, from: &Segments, path: &[String]) -> Option<Segments> {
    let mut module = from.clone();
    for (at, segment) in path.iter().enumerate() {
        let child = [module.as_slice(), std::slice::from_ref(segment)].concat();
        let passed_on = modules.get(&module).and_then(|imports| imports.bound.get(segment));
        match (segment.as_str(), passed_on) {
            ("crate", _) => module.clear(),
            ("self", _) => {}
            ("super", _) => module.truncate(module.len().saturating_sub(1)),
            _ if modules.contains_key(&child) && (at + 1 < path.len() || passed_on.is_none()) => module = child,
            (_, Some(origin)) if origin[0] != *segment => {
                return declaring_module(modules, &module, &[origin, &path[at + 1..]].concat());
            }
            _ if modules.contains_key(&child) => module = child,
            _ if at == 0 => return None,
            _ => return Some(glob_origin(modules, &module, segment).unwrap_or(module)),
        }
    }
    Some(module)
}

/// The child that declares `name`, if `module` passes its names on with `use child::*`.
fn glob_origin(modules: &Modules, module: &Segments, name: &str) -> Option<Segments> {
    let globs = modules.get(module)?.paths.iter().filter_map(|path| path.strip_suffix(&["*".to_owned()]));
    let mut children = globs.map(|path| [module, path].concat());
    children.find(|child| modules.get(child).is_some_and(|imports| imports.declared.contains(name)))
}

/// Each import between siblings that is part of a circle, as `a -> b`. The files are given by path and text.
fn circular_imports<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<String> {
    let mut modules = Modules::new();
    for (path, text) in files {
        let segments = path.trim_end_matches(".rs").split('/').filter(|segment| !["mod", "lib"].contains(segment));
        modules.insert(segments.map(str::to_owned).collect(), imports(text));
    }
    let mut edges = BTreeSet::new();
    for (from, imports) in &modules {
        for to in imports.paths.iter().filter_map(|path| declaring_module(&modules, from, path)) {
            if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                edges.insert((from[..=fork].join("/"), to[..=fork].join("/")));
            }
        }
    }
    let circular = edges.iter().filter(|(from, to)| reaches(&edges, to, from));
    circular.map(|(from, to)| format!("{from} -> {to}")).collect()
}

fn reaches(edges: &BTreeSet<(String, String)>, start: &str, goal: &str) -> bool {
    let mut seen = BTreeSet::from([start]);
    let mut pending = vec![start];
    while let Some(module) = pending.pop() {
        for (from, to) in edges {
            if from == module && seen.insert(to) {
                pending.push(to);
            }
        }
    }
    seen.contains(goal)
}

/// Collects the path and text of each Rust file, without the files that only tests compile.
fn read_sources(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        if ["tests", "testing", "fixtures"].contains(&name.trim_end_matches(".rs")) {
            continue;
        }
        if path.is_dir() {
            read_sources(&path, &format!("{prefix}{name}/"), files);
        } else if name.ends_with(".rs") {
            files.push((format!("{prefix}{name}"), std::fs::read_to_string(&path).unwrap()));
        }
    }
}

#[test]
fn siblings_do_not_import_each_other() {
    let mut files = Vec::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut files);
    assert!(files.iter().any(|(path, _)| path == "read/ecore/mod.rs"), "the sources were not found");
    let circular = circular_imports(files.iter().map(|(path, text)| (path.as_str(), text.as_str())));
    assert!(circular.is_empty(), "these imports run in a circle:\n{}", circular.join("\n"));
}

/// The circular imports of a crate where `x/a.rs` imports `x/b.rs`, which has the given text.
fn circular_imports_with(b: &str) -> Vec<String> {
    circular_imports([
        ("lib.rs", "mod x;"),
        ("x/mod.rs", "mod a; mod b; mod c; pub use a::{A, A as Alias}; pub use a::*; pub struct Parent;"),
        ("x/a.rs", "use super::b::B; pub struct A; pub fn g() {}"),
        ("x/b.rs", b),
        ("x/c/mod.rs", "mod inner; pub struct C;"),
        ("x/c/inner.rs", "use crate::x::a::A;"),
    ])
}

#[test]
fn a_planted_circle_is_found() {
    for b in [
        "use super::a::A;",
        "use super::{Parent, a::{self, A}};",
        "use crate::x::a;",
        "use super::Alias;",
        "use super::g;",
        "fn f<'a>() { let quote = '\"'; super::a::g::<u8>() }",
        "#[cfg(test)] mod tests { fn f() {} } use super::A;",
    ] {
        assert_eq!(circular_imports_with(b), ["x/a -> x/b", "x/b -> x/a"], "{b}");
    }
    assert_eq!(circular_imports_with("use super::c::C;"), ["x/a -> x/b", "x/b -> x/c", "x/c -> x/a"]);
}

#[test]
fn parents_tests_comments_and_strings_make_no_circle() {
    for b in [
        "use super::Parent;",
        "#[cfg(test)] use super::a::A;",
        "#[cfg(test)] mod tests { use crate::x::A; }",
        "/// See [`super::a::A`].",
        r##"const TEXTS: [&str; 2] = ["\" super::a::A", r#"" super::a::A"#];"##,
    ] {
        assert_eq!(circular_imports_with(b), [""; 0], "{b}");
    }
}
