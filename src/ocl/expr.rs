//! Type-checked expressions. Names are resolved, and all that OCL leaves implicit is spelt out.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Builtin;
use crate::model::{ClassId, CollectionKind, FeatureId, OperationId, Type, Value, ids};
use crate::source::{Snippet, Span, TextRange};

ids!(
    /// Unique among all the expressions of a [`Spec`](super::Spec), and dense.
    ExprId,
    /// A variable of a [`Body`], and its place in a frame. No two variables of a body share one.
    VarId,
    BodyId
);

impl VarId {
    pub const SELF: Self = Self(0);
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub id: ExprId,
    pub kind: ExprKind,
    pub ty: Type,
    /// Its text in the body's snippet: balanced, and without parentheses around the whole.
    /// Empty for an implicit variable.
    pub range: TextRange,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Value),
    Var(VarId),
    /// A stored or derived feature of one object.
    Property {
        source: Box<Expr>,
        feature: FeatureId,
        at_pre: bool,
    },
    /// The objects whose one-way `feature` refers to the source. The node's type says whether one or many.
    Opposite {
        source: Box<Expr>,
        feature: FeatureId,
        at_pre: bool,
    },
    TuplePart {
        source: Box<Expr>,
        name: Arc<str>,
    },
    AllInstances {
        class: ClassId,
        at_pre: bool,
    },
    Not(Box<Expr>),
    Logic {
        op: LogicOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Compare {
        op: CompareOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Builtin {
        op: Builtin,
        args: Vec<Expr>,
    },
    TypeOp {
        op: TypeOp,
        source: Box<Expr>,
        target: Type,
    },
    /// An operation of the model, or a `def`. `args` starts with the source, which is null for a static call.
    Call {
        operation: OperationId,
        args: Vec<Expr>,
        at_pre: bool,
    },
    /// `implicit` marks the `collect` that a dot on a collection stands for.
    Loop {
        op: LoopOp,
        source: Box<Expr>,
        vars: SmallVec<[VarId; 2]>,
        body: Box<Expr>,
        implicit: bool,
    },
    Iterate {
        source: Box<Expr>,
        vars: SmallVec<[VarId; 2]>,
        accumulator: VarId,
        init: Box<Expr>,
        body: Box<Expr>,
    },
    /// `implicit` marks a test that the user did not write, as in `a?.b`.
    If {
        test: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
        implicit: bool,
    },
    Let {
        var: VarId,
        value: Box<Expr>,
        body: Box<Expr>,
    },
    Collection {
        kind: CollectionKind,
        parts: Vec<CollectionPart>,
    },
    /// The parts, sorted by name.
    Tuple(Vec<(Arc<str>, Expr)>),
}

/// An item, or the range `first..last`.
#[derive(Clone, Debug)]
pub(crate) struct CollectionPart {
    pub first: Expr,
    pub last: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LogicOp {
    And,
    Or,
    Xor,
    Implies,
}

impl LogicOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Implies => "implies",
        }
    }

    /// The value of the left operand that settles the result, so that the right one is not evaluated.
    pub fn short_circuits_on(self) -> Option<bool> {
        match self {
            Self::And | Self::Implies => Some(false),
            Self::Or => Some(true),
            Self::Xor => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl CompareOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "=",
            Self::Ne => "<>",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }

    /// The operator that is true where this one is false.
    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The operator that means the same with its operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            symmetric => symmetric,
        }
    }

    #[inline]
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TypeOp {
    IsKindOf,
    IsTypeOf,
    AsType,
    SelectByKind,
    SelectByType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LoopOp {
    ForAll,
    Exists,
    One,
    Any,
    Select,
    Reject,
    IsUnique,
    Collect,
    CollectNested,
    SortedBy,
    Closure,
}

impl LoopOp {
    pub fn has_predicate(self) -> bool {
        matches!(self, Self::ForAll | Self::Exists | Self::One | Self::Any | Self::Select | Self::Reject)
    }
}

impl Expr {
    /// The direct subexpressions, in the order of evaluation.
    pub fn children(&self) -> SmallVec<[&Expr; 3]> {
        use smallvec::smallvec;
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Var(_) | ExprKind::AllInstances { .. } => smallvec![],
            ExprKind::Property { source, .. }
            | ExprKind::Opposite { source, .. }
            | ExprKind::TuplePart { source, .. }
            | ExprKind::TypeOp { source, .. }
            | ExprKind::Not(source) => smallvec![&**source],
            ExprKind::Logic { left: first, right: second, .. }
            | ExprKind::Compare { left: first, right: second, .. }
            | ExprKind::Loop { source: first, body: second, .. }
            | ExprKind::Let { value: first, body: second, .. } => smallvec![&**first, &**second],
            ExprKind::Iterate { source: first, init: second, body: third, .. }
            | ExprKind::If { test: first, then: second, otherwise: third, .. } => {
                smallvec![&**first, &**second, &**third]
            }
            ExprKind::Builtin { args, .. } | ExprKind::Call { args, .. } => args.iter().collect(),
            ExprKind::Collection { parts, .. } => {
                parts.iter().flat_map(|part| std::iter::once(&part.first).chain(&part.last)).collect()
            }
            ExprKind::Tuple(parts) => parts.iter().map(|(_, part)| part).collect(),
        }
    }

    /// As [`Expr::children`], to change them.
    pub fn children_mut(&mut self) -> SmallVec<[&mut Expr; 3]> {
        use smallvec::smallvec;
        match &mut self.kind {
            ExprKind::Literal(_) | ExprKind::Var(_) | ExprKind::AllInstances { .. } => smallvec![],
            ExprKind::Property { source, .. }
            | ExprKind::Opposite { source, .. }
            | ExprKind::TuplePart { source, .. }
            | ExprKind::TypeOp { source, .. }
            | ExprKind::Not(source) => smallvec![&mut **source],
            ExprKind::Logic { left: first, right: second, .. }
            | ExprKind::Compare { left: first, right: second, .. }
            | ExprKind::Loop { source: first, body: second, .. }
            | ExprKind::Let { value: first, body: second, .. } => smallvec![&mut **first, &mut **second],
            ExprKind::Iterate { source: first, init: second, body: third, .. }
            | ExprKind::If { test: first, then: second, otherwise: third, .. } => {
                smallvec![&mut **first, &mut **second, &mut **third]
            }
            ExprKind::Builtin { args, .. } | ExprKind::Call { args, .. } => args.iter_mut().collect(),
            ExprKind::Collection { parts, .. } => {
                parts.iter_mut().flat_map(|part| std::iter::once(&mut part.first).chain(&mut part.last)).collect()
            }
            ExprKind::Tuple(parts) => parts.iter_mut().map(|(_, part)| part).collect(),
        }
    }

    /// This expression and all below it, parents first.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            stack.extend(next.children().into_iter().rev());
            Some(next)
        })
    }

    /// The feature that this node reads, forwards or backwards.
    pub fn feature_read(&self) -> Option<FeatureId> {
        match self.kind {
            ExprKind::Property { feature, .. } | ExprKind::Opposite { feature, .. } => Some(feature),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// An implicit variable has a name that nothing else in its body uses.
    pub name: String,
    pub ty: Type,
    pub implicit: bool,
}

/// An expression with its variables: `self`, then the parameters, then `result` if there is one, then the locals.
#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub expr: Expr,
    pub variables: Vec<Variable>,
    /// How many variables the caller gives, `self` included.
    pub inputs: usize,
    pub snippet: Arc<Snippet>,
}

impl Body {
    /// A subexpression as the user wrote it.
    pub fn text(&self, expr: &Expr) -> &str {
        self.snippet.slice(expr.range)
    }

    pub fn span(&self, expr: &Expr) -> Option<Span> {
        self.snippet.span(expr.range)
    }
}
