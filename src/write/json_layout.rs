//! JSON for people to read and to diff: indented, but with small parts kept on one line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Arrays and objects that lie deeper than `indented_levels`, and arrays in arrays, take one line.
pub(crate) fn json_bytes(value: &impl Serialize, indented_levels: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut bytes, Layout { indented_levels, open: Vec::new() }))?;
    bytes.push(b'\n');
    Ok(bytes)
}

struct Layout {
    indented_levels: usize,
    open: Vec<Container>,
}

#[derive(Clone, Copy)]
struct Container {
    bracket: u8,
    inline: bool,
    empty: bool,
}

impl Layout {
    fn begin<W: Write + ?Sized>(&mut self, out: &mut W, bracket: u8) -> io::Result<()> {
        let in_line = self.open.last().is_some_and(|outer| outer.inline || [outer.bracket, bracket] == *b"[[");
        self.open.push(Container { bracket, inline: in_line || self.open.len() >= self.indented_levels, empty: true });
        out.write_all(&[bracket])
    }

    fn item<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        let Some(container) = self.open.last_mut() else { return Ok(()) };
        let is_first = std::mem::take(&mut container.empty);
        out.write_all(match (is_first, container.inline) {
            (true, _) => b"",
            (false, true) => b", ",
            (false, false) => b",",
        })?;
        if container.inline { Ok(()) } else { self.new_line(out) }
    }

    fn end<W: Write + ?Sized>(&mut self, out: &mut W, bracket: u8) -> io::Result<()> {
        if self.open.pop().is_some_and(|container| !container.inline && !container.empty) {
            self.new_line(out)?;
        }
        out.write_all(&[bracket])
    }

    fn new_line<W: Write + ?Sized>(&self, out: &mut W) -> io::Result<()> {
        out.write_all(b"\n")?;
        for _ in &self.open {
            out.write_all(b"  ")?;
        }
        Ok(())
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, b'[')
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, _: bool) -> io::Result<()> {
        self.item(out)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b']')
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, b'{')
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, _: bool) -> io::Result<()> {
        self.item(out)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b'}')
    }
}
