//! A `.use` file as written: names are not resolved, and OCL is still text.

use crate::model::CollectionKind;
use crate::source::{FileId, Snippet, Span};

/// A name or an expression, where it stands in its file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Piece<'a> {
    pub fn whole(text: &'a str, file: FileId) -> Self {
        Self { text, span: Span { file, start: 0, end: text.len() as u32 } }
    }

    pub fn snippet(&self) -> Snippet {
        Snippet::verbatim(self.text, self.span.file, self.span.start)
    }

    /// This piece with `before` and `after` around it. The file holds neither, so they map to the piece's start and
    /// end.
    pub fn wrapped(&self, before: &str, after: &str) -> Snippet {
        let start = self.span.start;
        let mut anchors: Vec<_> = (0..=before.len() as u32).map(|offset| (offset, start)).collect();
        let end = (before.len() + self.text.len()) as u32;
        anchors.extend((end..=end + after.len() as u32).map(|offset| (offset, self.span.end)));
        Snippet::new(format!("{before}{}{after}", self.text), self.span.file, anchors)
    }
}

#[derive(Clone, Debug)]
pub(super) enum TypeName<'a> {
    Named(Piece<'a>),
    Collection(CollectionKind, Box<TypeName<'a>>),
    Tuple(Vec<Declaration<'a>>),
}

impl TypeName<'_> {
    pub fn collection_kind(name: &str) -> Option<CollectionKind> {
        use CollectionKind::*;
        [Set, OrderedSet, Bag, Sequence, Collection].into_iter().find(|kind| kind.name() == name)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Declaration<'a> {
    pub name: Piece<'a>,
    pub ty: TypeName<'a>,
}

#[derive(Debug, Default)]
pub(super) struct Model<'a> {
    pub name: Option<Piece<'a>>,
    /// From `@Namespace(uri="...")`.
    pub namespace: Option<&'a str>,
    /// From `@Package(path="a::b", uri="...")`: the name of the type after it, the path and the URI.
    pub packages: Vec<[&'a str; 3]>,
    /// File names, in their quotes.
    pub imports: Vec<Piece<'a>>,
    pub enums: Vec<Enumeration<'a>>,
    pub classes: Vec<Class<'a>>,
    pub associations: Vec<Association<'a>>,
    /// In the order of the file, wherever they stand.
    pub constraints: Vec<Constraint<'a>>,
    /// The annotations that this reader does not interpret.
    pub annotations: Vec<Piece<'a>>,
}

#[derive(Debug)]
pub(super) struct Enumeration<'a> {
    pub name: Piece<'a>,
    pub literals: Vec<Piece<'a>>,
}

/// Also a data type, a signal, or the class side of an association class.
#[derive(Debug)]
pub(super) struct Class<'a> {
    pub name: Piece<'a>,
    pub is_abstract: bool,
    pub is_data_type: bool,
    pub supers: Vec<Piece<'a>>,
    pub attributes: Vec<Attribute<'a>>,
    pub operations: Vec<Operation<'a>>,
    pub machines: Vec<Machine<'a>>,
}

#[derive(Debug)]
pub(super) struct Attribute<'a> {
    pub declared: Declaration<'a>,
    pub derivation: Option<Piece<'a>>,
    pub initial: Option<Piece<'a>>,
    /// From `@Multiplicity(value="...")`.
    pub bounds: Option<(u32, Option<u32>)>,
}

#[derive(Clone, Debug)]
pub(super) struct Signature<'a> {
    pub whole: Piece<'a>,
    pub name: Piece<'a>,
    pub parameters: Vec<Declaration<'a>>,
    pub result: Option<TypeName<'a>>,
}

#[derive(Debug)]
pub(super) struct Operation<'a> {
    pub signature: Signature<'a>,
    pub body: Option<Piece<'a>>,
    /// An imperative body, from `begin` to `end`.
    pub statements: Option<Piece<'a>>,
}

#[derive(Debug)]
pub(super) struct Association<'a> {
    pub name: Piece<'a>,
    /// The first end is the whole, and the others are its parts.
    pub is_composition: bool,
    pub is_aggregation: bool,
    pub has_class: bool,
    pub ends: Vec<End<'a>>,
}

#[derive(Debug)]
pub(super) struct End<'a> {
    pub class: Piece<'a>,
    /// Lower and upper bounds; `None` is `*`.
    pub ranges: Vec<(u32, Option<u32>)>,
    pub role: Option<Piece<'a>>,
    pub ordered: bool,
    pub union: bool,
    pub subsets: Vec<Piece<'a>>,
    pub redefines: Vec<Piece<'a>>,
    pub derivation: Option<Piece<'a>>,
    /// The qualifiers with which objects at this end pick those at the other.
    pub qualifiers: Vec<Declaration<'a>>,
}

#[derive(Debug)]
pub(super) struct Constraint<'a> {
    pub class: Piece<'a>,
    pub name: Option<Piece<'a>>,
    pub kind: ConstraintKind<'a>,
    pub body: Piece<'a>,
}

#[derive(Debug)]
pub(super) enum ConstraintKind<'a> {
    Invariant { variables: Vec<Piece<'a>>, existential: bool },
    Contract { operation: Signature<'a>, is_post: bool },
}

/// A protocol state machine.
#[derive(Debug)]
pub(super) struct Machine<'a> {
    pub name: Piece<'a>,
    pub states: Vec<State<'a>>,
    pub transitions: Vec<Transition<'a>>,
}

#[derive(Debug)]
pub(super) struct State<'a> {
    pub name: Piece<'a>,
    pub is_initial: bool,
    pub invariant: Option<Piece<'a>>,
}

#[derive(Debug)]
pub(super) struct Transition<'a> {
    pub source: Piece<'a>,
    pub target: Piece<'a>,
    pub guard: Option<Piece<'a>>,
    pub operation: Option<Piece<'a>>,
    pub postcondition: Option<Piece<'a>>,
}
