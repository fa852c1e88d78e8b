//! Which types conform to which, and what is done where they do not.

use super::{Checked, Checker, Reported};
use crate::model::{ClassId, ClassModel, CollectionKind, Type};
use crate::ocl::syntax::Node;
use crate::ocl::{Builtin, Expr, ExprKind, TypeOp};
use crate::source::Diagnostic;

pub(crate) fn conforms(model: &ClassModel, ty: &Type, to: &Type) -> bool {
    conforms_if(model, ty, to, |kind, wanted| kind == wanted || wanted == CollectionKind::Collection)
}

/// Pivot lets any kind of collection stand where another is declared.
pub(crate) fn conforms_but_for_kind(model: &ClassModel, ty: &Type, to: &Type) -> bool {
    conforms_if(model, ty, to, |_, _| true)
}

/// Whether a value that does not conform may behave otherwise than the declared type suggests.
pub(super) fn is_surprising(model: &ClassModel, ty: &Type, to: &Type) -> bool {
    !conforms_if(model, ty, to, |kind, wanted| {
        (kind.is_unique() || !wanted.is_unique()) && (kind.is_ordered() || !wanted.is_ordered())
    })
}

fn conforms_if(model: &ClassModel, ty: &Type, to: &Type, kinds: fn(CollectionKind, CollectionKind) -> bool) -> bool {
    match (ty, to) {
        (Type::Invalid | Type::Void, _) | (_, Type::Any) | (Type::Meta(_), Type::Meta(_)) => true,
        (Type::Integer | Type::UnlimitedNatural, _) => to.is_number(),
        (Type::Class(class), Type::Class(ancestor)) => {
            model.conforms(*class, *ancestor) || is_e_object(model, *ancestor)
        }
        (Type::Collection(kind, element), Type::Collection(wanted, to)) => {
            kinds(*kind, *wanted) && conforms_if(model, element, to, kinds)
        }
        (Type::Tuple(parts), Type::Tuple(wanted)) => {
            parts.len() == wanted.len()
                && parts.iter().zip(&**wanted).all(|(a, b)| a.0 == b.0 && conforms_if(model, &a.1, &b.1, kinds))
        }
        _ => ty == to,
    }
}

pub(crate) fn is_e_object(model: &ClassModel, class: ClassId) -> bool {
    model[class].name == "EObject" && model[model[class].package].name == "ecore"
}

/// The most specific type to which both conform.
pub(super) fn common_type(model: &ClassModel, a: &Type, b: &Type) -> Type {
    match (a, b) {
        (Type::Integer, Type::UnlimitedNatural) | (Type::UnlimitedNatural, Type::Integer) => Type::Integer,
        (other, Type::Invalid) => other.clone(),
        _ if conforms(model, a, b) => b.clone(),
        _ if conforms(model, b, a) => a.clone(),
        (Type::Class(a), Type::Class(b)) => {
            let shared = model.lineage(*a).iter().rev().filter(|ancestor| model.conforms(*b, **ancestor));
            shared.max_by_key(|ancestor| model.lineage(**ancestor).len()).map_or(Type::Any, |&class| Type::Class(class))
        }
        (Type::Collection(kind, a), Type::Collection(other, b)) => {
            Type::collection(if kind == other { *kind } else { CollectionKind::Collection }, common_type(model, a, b))
        }
        (Type::Tuple(a), Type::Tuple(b)) if a.iter().map(|part| &part.0).eq(b.iter().map(|part| &part.0)) => {
            Type::Tuple(a.iter().zip(&**b).map(|(a, b)| (a.0.clone(), common_type(model, &a.1, &b.1))).collect())
        }
        _ => Type::Any,
    }
}

/// What is left of a type once all its levels of collection are flattened.
pub(crate) fn innermost(ty: &Type) -> &Type {
    if ty.is_collection() { innermost(ty.element()) } else { ty }
}

pub(super) fn size(ty: &Type) -> usize {
    match ty {
        Type::Tuple(parts) => 1 + parts.iter().map(|(_, part)| size(part)).sum::<usize>(),
        Type::Collection(_, inner) | Type::Meta(inner) => 1 + size(inner),
        _ => 1,
    }
}

pub(super) fn kind_of(ty: &Type) -> CollectionKind {
    if let Type::Collection(kind, _) = ty { *kind } else { CollectionKind::Collection }
}

/// Whether some value of the one type may also be of the other.
pub(super) fn overlaps(model: &ClassModel, a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Collection(_, a), Type::Collection(_, b)) => overlaps(model, a, b),
        _ if conforms_but_for_kind(model, a, b) || conforms_but_for_kind(model, b, a) => true,
        (Type::Class(a), Type::Class(b)) => model.subclasses(*a).iter().any(|class| model.conforms(*class, *b)),
        _ => false,
    }
}

impl Checker<'_> {
    /// A constraint, or an operand of a Boolean operator.
    pub(super) fn boolean(&mut self, node: &Node) -> Checked {
        let expr = self.expr(node)?;
        self.coerce(expr, &Type::Boolean)
    }

    /// An `if` test or a predicate.
    pub(super) fn condition(&mut self, node: &Node) -> Checked {
        let expr = self.expr(node)?;
        self.force(expr, &Type::Boolean)
    }

    /// Like [`Self::coerce`], but a value that can never fit is only a warning: Pivot accepts it here, and evaluates it
    /// to invalid.
    pub(super) fn force(&mut self, expr: Expr, wanted: &Type) -> Checked {
        if overlaps(self.model, &expr.ty, wanted) {
            return self.coerce(expr, wanted);
        }
        self.doubt(self.mismatch_message(&expr.ty, wanted), "this is invalid wherever it is evaluated", expr.range);
        Ok(self.cast(expr, wanted))
    }

    /// Makes the expression fit the type, with a cast where only some of its values do.
    pub fn coerce(&mut self, expr: Expr, wanted: &Type) -> Checked {
        if conforms(self.model, &expr.ty, wanted) {
            return Ok(expr);
        }
        let message = self.mismatch_message(&expr.ty, wanted);
        if conforms_but_for_kind(self.model, &expr.ty, wanted) {
            if is_surprising(self.model, &expr.ty, wanted) {
                self.doubt(
                    message,
                    format!("it stays as it is: convert it with `->as{}()`", kind_of(wanted).name()),
                    expr.range,
                );
            }
            Ok(expr)
        } else if overlaps(self.model, &expr.ty, wanted) {
            self.doubt(message, "a value of another type is invalid here; `oclAsType` would say so", expr.range);
            Ok(self.cast(expr, wanted))
        } else {
            Err(self.mismatch(&expr, wanted))
        }
    }

    /// Like [`Self::coerce`] for the value of an operation or a feature, where one value may stand for many.
    pub fn value(&mut self, node: &Node, wanted: &Type) -> Checked {
        let mut expr = self.expr(node)?;
        let single = !expr.ty.is_collection() && !conforms(self.model, &expr.ty, wanted) && expr.ty != Type::Any;
        if single && wanted.is_collection() && overlaps(self.model, &expr.ty, wanted.element()) {
            self.doubt(self.mismatch_message(&expr.ty, wanted), "it is read as a collection of one", expr.range);
            expr = self.as_collection(expr);
            expr = self.as_kind(expr, kind_of(wanted));
        }
        self.coerce(expr, wanted)
    }

    fn mismatch_message(&self, found: &Type, wanted: &Type) -> String {
        format!("expected `{}`, found `{}`", self.show(wanted), self.show(found))
    }

    pub(super) fn mismatch(&mut self, expr: &Expr, wanted: &Type) -> Reported {
        let error = Diagnostic::error("ocl::type_mismatch", self.mismatch_message(&expr.ty, wanted))
            .label(format!("this is of type `{}`", self.show(&expr.ty)));
        let error = match (&expr.ty, wanted) {
            (Type::Collection(..), Type::Boolean) => error.help("ask `->forAll(..)`, `->exists(..)` or `->notEmpty()`"),
            (Type::Collection(..), _) if !wanted.is_collection() => error.help("pick one element, as with `->any(..)`"),
            _ => error,
        };
        self.report(error, expr.range)
    }

    /// A cast that the user did not write. That of a collection keeps its kind, and casts each element.
    pub(super) fn cast(&mut self, source: Expr, target: &Type) -> Expr {
        let range = source.range;
        if source.ty.is_collection() && target.is_collection() && !target.element().is_collection() {
            let kind = kind_of(&source.ty);
            let var = self.hidden_variable(source.ty.element().clone());
            let element = self.read(var, Default::default());
            let cast = self.cast(element, target.element());
            let collected = self.implicit_collect(source, var, cast, range);
            return self.as_kind(collected, kind);
        }
        let kind = ExprKind::TypeOp { op: TypeOp::AsType, source: Box::new(source), target: target.clone() };
        self.node(kind, target.clone(), range)
    }

    /// The source of `->`: a single value becomes a set.
    pub(super) fn as_collection(&mut self, source: Expr) -> Expr {
        if source.ty.is_collection() {
            return source;
        }
        let ty = Type::collection(CollectionKind::Set, source.ty.clone());
        self.convert(Builtin::OclAsSet, source, ty)
    }

    pub(super) fn as_kind(&mut self, source: Expr, kind: CollectionKind) -> Expr {
        let op = match kind {
            _ if kind == kind_of(&source.ty) => return source,
            CollectionKind::Collection => return source,
            CollectionKind::Set => Builtin::AsSet,
            CollectionKind::OrderedSet => Builtin::AsOrderedSet,
            CollectionKind::Bag => Builtin::AsBag,
            CollectionKind::Sequence => Builtin::AsSequence,
        };
        let ty = Type::collection(kind, source.ty.element().clone());
        self.convert(op, source, ty)
    }
}
