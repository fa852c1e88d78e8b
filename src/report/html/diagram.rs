//! Draws a tree of objects as SVG, and marks all that differs from the other test of its pair.

use maud::{Markup, html};

use super::object_tree::{ObjectBox, ObjectTree, Relevance, Row, short};
use crate::model::ClassModel;
use crate::report::counted;

/// In pixels, for the monospaced 12 px font that the style sheet sets.
const LINE: usize = 17;
const TITLE: usize = 22;
const CAPTION: usize = 16;
const PADDING: usize = 8;
const COLUMN_GAP: usize = 28;
const INDENT: usize = 22;
/// A tree that is wider in columns is drawn as an indented outline.
const MAX_WIDTH: usize = 600;
/// The most rows in a box, except that rows which differ from the other test are always shown.
const MAX_ROWS: usize = 7;

struct Placed<'a> {
    shape: &'a ObjectBox,
    /// The title, and whether it differs from the other test.
    title: (String, bool),
    lines: Vec<(String, bool)>,
    caption: String,
    depth: usize,
    x: usize,
    y: usize,
    width: usize,
}

impl Placed<'_> {
    fn height(&self) -> usize {
        TITLE + LINE * self.lines.len() + if self.lines.is_empty() { 0 } else { 4 }
    }
}

pub(super) fn diagram(model: &ClassModel, tree: &ObjectTree, other: Option<&ObjectTree>) -> Markup {
    let mut boxes: Vec<Placed<'_>> = Vec::new();
    for shape in &tree.boxes {
        let depth = shape.parent.map_or(0, |(parent, _)| boxes[parent].depth + 1);
        boxes.push(fill(model, shape, other, depth));
    }
    let is_outline = arrange(&mut boxes);
    let width = boxes.iter().map(|placed| placed.x + placed.width).max().unwrap_or(0) + 3;
    let height = boxes.iter().map(|placed| placed.y + placed.height()).max().unwrap_or(0) + 2;
    html! {
        svg width=(width) viewBox={"-1 0 " (width) " " (height)} role="img" aria-label="object diagram" {
            @for placed in &boxes {
                @if let Some((parent, feature)) = placed.shape.parent {
                    path.link[!model[feature].containment] d=(line(&boxes[parent], placed, is_outline)) {}
                }
            }
            @for placed in &boxes { (draw(placed)) }
        }
        @if tree.omitted > 0 { p.faint { "and " (counted(tree.omitted, "more object")) } }
    }
}

fn fill<'a>(model: &ClassModel, shape: &'a ObjectBox, other: Option<&ObjectTree>, depth: usize) -> Placed<'a> {
    let twin = other.and_then(|other| other.boxes.iter().find(|twin| twin.key == shape.key));
    let is_new = other.is_some() && twin.is_none_or(|twin| (twin.class, twin.count) != (shape.class, shape.count));
    let differs = |row: &Row| {
        let counterpart = twin.and_then(|twin| twin.rows.iter().find(|other| other.feature == row.feature));
        // Where both draw the links, the boxes at their ends show the difference.
        let both_drawn = |other: &Row| other.relevance == Relevance::Drawn && row.relevance == Relevance::Drawn;
        counterpart.is_some_and(|other| other.value != row.value && !both_drawn(other))
    };
    let rows = shape.rows.iter().map(|row| (row, differs(row)));
    let mut rows: Vec<_> = rows.filter(|&(row, differs)| differs || row.relevance >= Relevance::Set).collect();
    rows.sort_by_key(|&(row, differs)| std::cmp::Reverse((differs, row.relevance)));
    let left_out = rows.split_off(rows.iter().filter(|(_, differs)| *differs).count().max(MAX_ROWS).min(rows.len()));
    rows.sort_by_key(|(row, _)| row.feature);
    let text = |&(row, differs): &(&Row, bool)| {
        let sign = if model[row.feature].target().is_some() { "→" } else { "=" };
        marked(format!("{} {sign} {}", short(&model[row.feature].name), row.value), differs)
    };
    let mut lines: Vec<(String, bool)> = rows.iter().map(text).collect();
    if !left_out.is_empty() {
        lines.push((format!("and {} more", left_out.len()), false));
    }
    let title = marked(shape.title.clone(), is_new);
    let caption = shape.parent.map(|(_, feature)| short(&model[feature].name)).unwrap_or_default();
    let texts = lines.iter().chain([&title]).map(|(text, _)| text).chain([&caption]);
    let width = texts.map(|text| text_width(text)).max().unwrap_or(0) + 2 * PADDING;
    Placed { shape, title, lines, caption, depth, x: 0, y: 0, width }
}

fn marked(text: String, differs: bool) -> (String, bool) {
    (if differs { format!("▸ {text}") } else { text }, differs)
}

fn text_width(text: &str) -> usize {
    let is_wide = |c: char| c >= '\u{2E80}';
    (text.chars().map(|c| 1 + usize::from(is_wide(c))).sum::<usize>() * 73).div_ceil(10)
}

/// Gives each box its place. True if the tree had to be drawn as an outline.
fn arrange(boxes: &mut [Placed<'_>]) -> bool {
    let mut columns = vec![0; boxes.iter().map(|placed| placed.depth + 1).max().unwrap_or(0)];
    for placed in &*boxes {
        columns[placed.depth] = columns[placed.depth].max(placed.width + COLUMN_GAP);
    }
    let is_outline = columns.iter().sum::<usize>() > MAX_WIDTH + COLUMN_GAP;
    for placed in &mut *boxes {
        placed.x = if is_outline { placed.depth * INDENT } else { columns[..placed.depth].iter().sum() };
    }
    stack(boxes, None, 0, is_outline);
    is_outline
}

/// Stacks the children of a box, each with all below it, from `top` down. Gives the bottom.
fn stack(boxes: &mut [Placed<'_>], parent: Option<usize>, mut top: usize, is_outline: bool) -> usize {
    for at in 0..boxes.len() {
        if boxes[at].shape.parent.map(|(parent, _)| parent) == parent {
            boxes[at].y = top + CAPTION;
            let bottom = boxes[at].y + boxes[at].height() + 4;
            top = stack(boxes, Some(at), if is_outline { bottom } else { top }, is_outline).max(bottom);
        }
    }
    top
}

fn line(from: &Placed<'_>, to: &Placed<'_>, is_outline: bool) -> String {
    let (x, y) = (to.x, to.y + TITLE / 2);
    if is_outline {
        format!("M{} {}V{y}H{x}", from.x + INDENT / 2, from.y + from.height())
    } else {
        format!("M{} {}H{}V{y}H{x}", from.x + from.width, from.y + TITLE / 2, x - COLUMN_GAP / 2)
    }
}

fn draw(placed: &Placed<'_>) -> Markup {
    let width = placed.width;
    html! {
        g class=[placed.shape.is_subject.then_some("subject")] transform={"translate(" (placed.x) " " (placed.y) ")"} {
            @if !placed.caption.is_empty() { text.role x="2" y="-4" { (placed.caption) } }
            rect.body width=(width) height=(placed.height()) {}
            rect.head.differs[placed.title.1] width=(width) height=(TITLE) {}
            text.name x=(PADDING) y="15" { (placed.title.0) }
            @for (at, (text, differs)) in placed.lines.iter().enumerate() {
                @let top = TITLE + 2 + at * LINE;
                @if *differs { rect.differs x="2" y=(top) width=(width - 4) height=(LINE) {} }
                text class=[differs.then_some("name")] x=(PADDING) y=(top + 13) { (text) }
            }
        }
    }
}
