//! Turns an xmltree element into the bytes of a file. xmltree's own escaping loses tabs and control characters.

use std::fmt::Write;

use xmltree::{Element, EmitterConfig, XMLNode};

use crate::read::xml::MAX_DEPTH;

/// An indented UTF-8 document: XML 1.0, or 1.1 if it holds control characters. Values are given unescaped.
pub(crate) fn document_bytes(mut root: Element) -> Result<Vec<u8>, String> {
    let mut has_controls = false;
    let mut pending = vec![(&mut root, 1)];
    while let Some((element, depth)) = pending.pop() {
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        for value in element.attributes.values_mut() {
            has_controls |= escape(value)?;
        }
        for child in &mut element.children {
            match child {
                XMLNode::Element(child) => pending.push((child, depth + 1)),
                XMLNode::Text(text) => has_controls |= escape(text)?,
                _ => {}
            }
        }
    }
    let version = if has_controls { "1.1" } else { "1.0" };
    let mut bytes = format!("<?xml version=\"{version}\" encoding=\"UTF-8\"?>\n").into_bytes();
    let mut config =
        EmitterConfig::new().perform_indent(true).write_document_declaration(false).pad_self_closing(false);
    config.perform_escaping = false;
    root.write_with_config(&mut bytes, config).map_err(|error| error.to_string())?;
    bytes.push(b'\n');
    Ok(bytes)
}

pub(super) fn too_deep() -> String {
    format!("its objects are nested deeper than the limit of {MAX_DEPTH}")
}

/// Says whether the text has a character that only XML 1.1 allows.
fn escape(text: &mut String) -> Result<bool, String> {
    let is_special =
        |c: char| c.is_control() || matches!(c, '&' | '<' | '>' | '"' | '\u{2028}' | '\u{FFFE}' | '\u{FFFF}');
    if !text.contains(is_special) {
        return Ok(false);
    }
    let has_controls = text.contains(|c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r'));
    for character in std::mem::take(text).chars() {
        match character {
            '\0' | '\u{FFFE}' | '\u{FFFF}' => return Err(format!("XML cannot hold U+{:04X}", u32::from(character))),
            '&' => text.push_str("&amp;"),
            '<' => text.push_str("&lt;"),
            '>' => text.push_str("&gt;"),
            '"' => text.push_str("&quot;"),
            _ if is_special(character) => _ = write!(text, "&#x{:X};", u32::from(character)),
            _ => text.push(character),
        }
    }
    Ok(has_controls)
}
