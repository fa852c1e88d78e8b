//! The way from a call of the standard library to the code for it.

use std::borrow::Cow;
use std::sync::Arc;

use super::Evaluator;
use super::collections::as_collection;
use super::types::type_of;
use crate::model::{CollectionKind, State, Value};
use crate::ocl::{Builtin, Expr, ExprKind};

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn builtin(
        &mut self,
        state: &State<'_>,
        expr: &Expr,
        op: Builtin,
        args: &[Expr],
        frame: &mut [Value],
    ) -> Option<Value> {
        let source = args.first()?;
        match op {
            Builtin::IsUndefined => Some(Value::Bool(self.operand(state, source, frame).is_undefined())),
            Builtin::IsInvalid => Some(Value::Bool(matches!(*self.operand(state, source, frame), Value::Invalid))),
            Builtin::Size => Some(Value::Int(self.size(state, source, frame)? as i64)),
            Builtin::IsEmpty => Some(Value::Bool(self.size(state, source, frame)? == 0)),
            Builtin::NotEmpty => Some(Value::Bool(self.size(state, source, frame)? > 0)),
            _ => self.strict_builtin(state, expr, op, args, frame),
        }
    }

    /// `single->size()` builds no set.
    fn size(&mut self, state: &State<'_>, source: &Expr, frame: &mut [Value]) -> Option<usize> {
        match &source.kind {
            ExprKind::Builtin { op: Builtin::OclAsSet, args } => {
                Some(usize::from(!self.argument(state, args.first()?, frame)?.is_undefined()))
            }
            _ => Some(as_collection(&self.operand(state, source, frame))?.items.len()),
        }
    }

    #[inline]
    fn argument<'a>(&mut self, state: &State<'a>, expr: &'a Expr, frame: &mut [Value]) -> Option<Cow<'a, Value>> {
        Some(self.operand(state, expr, frame)).filter(|value| !matches!(**value, Value::Invalid))
    }

    /// An operation that is invalid as soon as an argument is.
    #[inline(never)]
    fn strict_builtin(
        &mut self,
        state: &State<'_>,
        expr: &Expr,
        op: Builtin,
        args: &[Expr],
        frame: &mut [Value],
    ) -> Option<Value> {
        let source = self.argument(state, &args[0], frame)?;
        let Some(first) = args.get(1) else { return self.apply(state, expr, op, &source, &[]) };
        let first = self.argument(state, first, frame)?;
        let Some(second) = args.get(2) else { return self.apply(state, expr, op, &source, &[&first]) };
        let second = self.argument(state, second, frame)?;
        self.apply(state, expr, op, &source, &[&first, &second])
    }

    #[inline(never)]
    fn apply(&mut self, state: &State<'_>, expr: &Expr, op: Builtin, source: &Value, args: &[&Value]) -> Option<Value> {
        if matches!(op, Builtin::At | Builtin::CharAt | Builtin::Substring | Builtin::Slice | Builtin::InsertAt) {
            // Eclipse cuts a position down to 32 bits.
            let is_cut = |position: &&Value| position.to_f64().is_some_and(|position| position.abs() > i32::MAX.into());
            self.incidents.quirk |= args.iter().take(if op == Builtin::InsertAt { 1 } else { 2 }).any(is_cut);
        }
        match (op, source) {
            (Builtin::OclAsSet, Value::Null) => {
                Some(self.empty_set.get_or_insert_with(|| Value::collection(CollectionKind::Set, Vec::new())).clone())
            }
            (Builtin::OclAsSet, _) => self.new_collection(CollectionKind::Set, vec![source.clone()]),
            (Builtin::OclType, _) => Some(Value::Type(Arc::new(type_of(state.now, source, &expr.children()[0].ty)))),
            (Builtin::TypeName, Value::Type(ty)) => Some(Value::string(self.spec.model.bare_type_name(ty))),
            (Builtin::ConformsTo, Value::Type(ty)) => match args {
                [Value::Type(wanted)] => Some(Value::Bool(crate::ocl::check::conforms(&self.spec.model, ty, wanted))),
                _ => None,
            },
            (Builtin::ToString, _) => self.text_of(state, source),
            (Builtin::IsNew, Value::Object(object)) => self.is_new(state, *object),
            (Builtin::Container, Value::Object(object)) => self.container_of(state, *object),
            (Builtin::Contents, Value::Object(object)) => self.contents_of(state, *object),
            (_, Value::String(text)) => self.string_op(op, text, args),
            (_, Value::Collection(collection)) => self.collection_op(expr, op, collection, args),
            _ => self.number_op(op, source, args.first().copied()),
        }
    }
}
