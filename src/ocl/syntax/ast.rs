//! OCL as it was written, before any name is resolved.

use crate::model::{CollectionKind, Value};
use crate::ocl::{Builtin, CompareOp, LogicOp};
use crate::source::{Diagnostic, TextRange};

#[derive(Clone, Debug, Default)]
pub(crate) struct Name {
    pub text: String,
    pub range: TextRange,
}

impl Name {
    /// Whether it was written `_'so'`.
    pub fn is_escaped(&self) -> bool {
        (self.range.end - self.range.start) as usize > self.text.len()
    }

    /// Looks the name up as written, and then without the underscore that escapes a keyword in classic OCL.
    pub fn find<T>(&self, lookup: impl Fn(&str) -> Option<T>) -> Option<T> {
        lookup(&self.text).or_else(|| lookup(self.text.strip_prefix('_')?))
    }
}

/// `a::b::name`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub qualifiers: Vec<Name>,
    pub name: Name,
}

impl Path {
    pub fn range(&self) -> TextRange {
        super::join(self.qualifiers.first().unwrap_or(&self.name).range, self.name.range)
    }

    /// The path without its last name.
    pub fn parent(&self) -> Option<Path> {
        let (name, qualifiers) = self.qualifiers.split_last()?;
        Some(Path { qualifiers: qualifiers.to_vec(), name: name.clone() })
    }

    pub fn is(&self, name: &str) -> bool {
        self.qualifiers.is_empty() && self.name.text == name
    }
}

#[derive(Clone, Debug)]
pub(crate) enum TypeSyntax {
    Named(Path),
    /// With no element type it holds anything.
    Collection(CollectionKind, Option<Box<TypeSyntax>>),
    Tuple(Vec<(Name, TypeSyntax)>),
}

/// `name : Type = value`, of which the last two may be missing.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    pub ty: Option<TypeSyntax>,
    pub value: Option<Node>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub syntax: Box<Syntax>,
    /// Without parentheses around the whole.
    pub range: TextRange,
    pub height: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Syntax {
    Literal(Value),
    /// `#literal`.
    EnumLiteral(Name),
    /// A collection or tuple type. A named type looks like a [`Member`].
    Type(TypeSyntax),
    Member(Member),
    Not(Node),
    Negate(Node),
    Binary(Operator, Node, Node),
    If(Node, Node, Node),
    Let(Declaration, Node),
    Collection(CollectionKind, Option<TypeSyntax>, Vec<(Node, Option<Node>)>),
    Tuple(Vec<(Name, Option<TypeSyntax>, Node)>),
    /// `Type{'text'}`, or with no text `Type{part = ..}`.
    Constructor(Path, Option<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Logic(LogicOp),
    Compare(CompareOp),
    Arithmetic(Builtin),
}

/// A name with all that may surround it: `source?->path[qualifiers]@pre(arguments)`.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub source: Option<Node>,
    pub arrow: bool,
    pub safe: bool,
    pub path: Path,
    pub qualifiers: Vec<Node>,
    pub at_pre: bool,
    pub arguments: Option<Arguments>,
}

/// `(variables; accumulator | values)`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Arguments {
    pub variables: Vec<Declaration>,
    pub accumulator: Option<Declaration>,
    pub values: Vec<Node>,
}

impl Member {
    pub fn name(&self) -> &str {
        &self.path.name.text
    }

    pub fn values(&self) -> &[Node] {
        self.arguments.as_ref().map_or(&[], |arguments| &arguments.values)
    }
}

impl Node {
    /// The path, if the node is nothing else.
    pub fn as_path(&self) -> Option<&Path> {
        match &*self.syntax {
            Syntax::Member(Member { source: None, arguments: None, path, qualifiers, .. }) if qualifiers.is_empty() => {
                Some(path)
            }
            _ => None,
        }
    }
}

impl Syntax {
    /// The height of the tallest subtree.
    pub fn height_below(&self) -> usize {
        let nodes: Vec<&Node> = match self {
            Self::Literal(_) | Self::EnumLiteral(_) | Self::Type(_) => Vec::new(),
            Self::Member(member) => {
                let accumulator = member.arguments.as_ref().and_then(|arguments| arguments.accumulator.as_ref());
                let start = accumulator.and_then(|declared| declared.value.as_ref());
                member.source.iter().chain(&member.qualifiers).chain(member.values()).chain(start).collect()
            }
            Self::Not(operand) | Self::Negate(operand) => vec![operand],
            Self::Binary(_, left, right) => vec![left, right],
            Self::If(test, then, otherwise) => vec![test, then, otherwise],
            Self::Let(declared, body) => declared.value.iter().chain([body]).collect(),
            Self::Collection(.., parts) => parts.iter().flat_map(|(first, last)| last.iter().chain([first])).collect(),
            Self::Tuple(parts) => parts.iter().map(|(.., value)| value).collect(),
            Self::Constructor(_, text) => text.iter().collect(),
        };
        nodes.iter().map(|node| node.height).max().unwrap_or(0)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    pub imports: Vec<Import>,
    pub sections: Vec<Section>,
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub alias: Option<Name>,
    pub uri: String,
    pub range: TextRange,
}

/// A `context` line and the clauses under it.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub package: Option<Path>,
    pub heading: Heading,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub(crate) enum Heading {
    /// There is no `context` line.
    Absent,
    /// The line has a syntax error; the name is its first.
    Broken(String, Diagnostic),
    /// `context a, b : Path(parameters) : Type`, where all but the path may be missing.
    Context { variables: Vec<Name>, path: Path, signature: Signature },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    /// `None` where there are no parentheses.
    pub parameters: Option<Vec<Declaration>>,
    pub ty: Option<TypeSyntax>,
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub kind: ClauseKind,
    pub name: Option<Name>,
    pub message: Option<Node>,
    pub body: Result<Node, Diagnostic>,
    /// The text of the expression.
    pub range: TextRange,
}

#[derive(Clone, Debug)]
pub(crate) enum ClauseKind {
    /// An expression with no keyword before it.
    Bare,
    Invariant,
    Precondition,
    Postcondition,
    Body,
    Derive,
    Init,
    /// The name is missing where a syntax error came before it.
    Def {
        name: Option<Name>,
        signature: Signature,
        is_static: bool,
    },
}
