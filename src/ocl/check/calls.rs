//! Applies a member to its source: operations of the model and of the library.

use std::sync::Arc;

use super::members::{Found, Meaning};
use super::navigation::UNWRITTEN;
use super::operators::NEVER_EQUAL;
use super::typing::{common_type, conforms, conforms_but_for_kind, innermost, kind_of, overlaps};
use super::{Checked, Checker, Reported};
use crate::model::{ClassModel, CollectionKind, OperationId, Type, Value};
use crate::ocl::library::{Gives, Signature, Takes};
use crate::ocl::syntax::{Member, Syntax};
use crate::ocl::{Builtin, CompareOp, Dialect, Expr, ExprKind, TypeOp};
use crate::source::{Diagnostic, TextRange};

impl Takes {
    pub(super) fn admits(self, ty: &Type) -> bool {
        match self {
            _ if matches!(ty, Type::Void | Type::Invalid) => true,
            Self::Anything => true,
            Self::Truth => *ty == Type::Boolean,
            Self::Whole => matches!(ty, Type::Integer | Type::UnlimitedNatural),
            Self::Number => ty.is_number(),
            Self::Text => *ty == Type::String,
            Self::Comparable => ty.is_number() || matches!(ty, Type::String | Type::Date),
            Self::Object => matches!(ty, Type::Class(_) | Type::Any),
            Self::Type => matches!(ty, Type::Meta(_)),
            Self::Many | Self::Ordered => ty.is_collection(),
        }
    }
}

impl Checker<'_> {
    pub(super) fn apply(&mut self, source: Expr, found: Found, member: &Member, range: TextRange) -> Checked {
        self.check_form(&found, member)?;
        let source = match &found.cast {
            Some(narrow) => self.cast(source, narrow),
            None => source,
        };
        match found.meaning {
            Meaning::Feature(feature) => self.feature(source, feature, member, range),
            Meaning::Links(feature) => {
                let at_pre = self.at_pre(member);
                Ok(self.read_feature(source, feature, at_pre, range))
            }
            Meaning::Opposites(features) => self.opposite(source, &features, member, range),
            Meaning::TuplePart(name, ty) => {
                Ok(self.node(ExprKind::TuplePart { source: Box::new(source), name: name.into() }, ty, range))
            }
            Meaning::TypeName => {
                Ok(self.node(ExprKind::Builtin { op: Builtin::TypeName, args: vec![source] }, Type::String, range))
            }
            Meaning::Operations(overloads) => {
                let (arguments, at_pre) = (self.exprs(member.values())?, self.at_pre(member));
                self.call(&overloads, source, arguments, at_pre, range)
            }
            Meaning::Library(overloads) => self.library_call(&overloads, source, member, range),
            Meaning::TypeOperation(op) => self.type_operation(op, source, member, range),
            Meaning::Loop(op) => self.iteration(op, source, member, range),
            Meaning::Iterate => self.iterate(source, member, range),
            Meaning::InState => self.in_state(source, member, range),
            Meaning::IsDefined => {
                let undefined = self.convert(Builtin::IsUndefined, source, Type::Boolean);
                let no = self.literal(Value::Bool(false), UNWRITTEN);
                Ok(self.compare(CompareOp::Eq, undefined, no, range))
            }
            Meaning::Instances => self.instances_of(source, range),
            Meaning::AllContents => Ok(self.all_contents(source, range)),
        }
    }

    fn check_form(&mut self, found: &Found, member: &Member) -> Checked<()> {
        if let Some(proper) = &found.proper {
            self.tolerate(
                format!("`{}` is not how OCL spells this", member.name()),
                format!("write `{proper}`"),
                member.path.range(),
            );
        }
        let variable = member.arguments.as_ref().and_then(|arguments| arguments.variables.first());
        match (variable, member.qualifiers.first(), &found.meaning) {
            (Some(_), None, Meaning::Loop(_) | Meaning::Iterate) => Ok(()),
            (Some(variable), ..) => {
                let error =
                    Diagnostic::error("ocl::arguments", format!("`{}` takes no iterator variable", member.name()));
                Err(self.report(error, variable.name.range))
            }
            (_, None, _) | (.., Meaning::Feature(_) | Meaning::Links(_) | Meaning::Opposites(_)) => Ok(()),
            (_, Some(qualifier), _) => {
                Err(self.unsupported("a qualifier on anything but an association end", qualifier.range))
            }
        }
    }

    pub(super) fn wrong_count(&mut self, name: &str, wanted: usize, given: usize, range: TextRange) -> Reported {
        let message = format!("`{name}` takes {wanted} argument{}, not {given}", if wanted == 1 { "" } else { "s" });
        self.report(Diagnostic::error("ocl::arguments", message), range)
    }

    /// Calls the overload that fits the arguments best, and of those the nearest.
    pub(super) fn call(
        &mut self,
        overloads: &[OperationId],
        source: Expr,
        arguments: Vec<Expr>,
        at_pre: bool,
        range: TextRange,
    ) -> Checked {
        let model = self.model;
        let callable = overloads.iter().copied().filter(|&id| model[id].parameters.len() == arguments.len());
        let Some(operation) = callable.min_by_key(|&id| misfit(model, id, &arguments)) else {
            let nearest = &model[overloads[0]];
            return Err(self.wrong_count(&nearest.name, nearest.parameters.len(), arguments.len(), range));
        };
        let mut args = vec![Ok(source)];
        for (argument, parameter) in arguments.into_iter().zip(&model[operation].parameters) {
            args.push(self.coerce(argument, &parameter.shape.ocl_type()));
        }
        let ty = model[operation].result.as_ref().map_or(Type::Void, |shape| shape.ocl_type());
        Ok(self.node(ExprKind::Call { operation, args: args.into_iter().collect::<Checked<_>>()?, at_pre }, ty, range))
    }

    fn library_call(&mut self, overloads: &[&Signature], source: Expr, member: &Member, range: TextRange) -> Checked {
        let like = source.ty.element().clone();
        let values: Vec<_> = member.values().iter().map(|value| self.expr_like(value, Some(&like))).collect();
        let values = values.into_iter().collect::<Checked<Vec<_>>>()?;
        let Some(signature) = overloads.iter().find(|signature| signature.parameters.len() == values.len()) else {
            return Err(self.wrong_count(member.name(), overloads[0].parameters.len(), values.len(), range));
        };
        if let (
            Builtin::Includes | Builtin::Excludes | Builtin::Count | Builtin::Excluding | Builtin::IndexOf,
            [item],
        ) = (signature.op, &values[..])
        {
            self.check_sought(&like, item)?;
        }
        let mut args = vec![self.library_source(signature, source, member)?];
        for (value, takes) in values.into_iter().zip(signature.parameters) {
            args.push(self.library_argument(value, *takes, &like)?);
        }
        if signature.op == Builtin::IsNew && !self.two_states {
            self.doubt("`oclIsNew` outside a postcondition", "there is only one state, so no object is new", range);
        }
        let ty = result_type(self.model, signature.gives, &args[0].ty, &args[args.len() - 1].ty);
        Ok(self.node(ExprKind::Builtin { op: signature.op, args }, ty, range))
    }

    /// Warns if a collection is searched for an item whose type it can never hold. On a map Pivot searches the keys
    /// instead, which is not supported.
    fn check_sought(&mut self, element: &Type, item: &Expr) -> Checked<()> {
        if overlaps(self.model, element, &item.ty) || matches!(element, Type::Void) {
            return Ok(());
        }
        let has = |name| element.as_class().is_some_and(|class| self.model.feature_named(class, name).is_some());
        if has("key") && has("value") && self.site.dialect == Dialect::Eclipse {
            return Err(self.unsupported("looking up a key in a `Map`", item.range));
        }
        let message = format!("`{}` is sought among `{}`", self.show(&item.ty), self.show(element));
        self.doubt(message, NEVER_EQUAL, item.range);
        Ok(())
    }

    fn library_source(&mut self, signature: &Signature, source: Expr, member: &Member) -> Checked {
        let (kind, element) = (kind_of(&source.ty), source.ty.element());
        let elements = match signature.op {
            Builtin::Sum => Takes::Number,
            Builtin::Greatest | Builtin::Least if *element != Type::Date => Takes::Number,
            _ => Takes::Anything,
        };
        if !elements.admits(element) {
            return self.force(source, &Type::collection(kind, Type::Real));
        }
        if signature.source == Takes::Ordered && !kind.is_ordered() {
            let message = format!("`{}` needs an order, which a `{}` does not have", member.name(), kind.name());
            self.tolerate(message, "put `->sortedBy(..)` or `->asSequence()` before it", member.path.range());
            return Ok(self.as_kind(source, CollectionKind::of(true, kind.is_unique())));
        }
        Ok(source)
    }

    fn library_argument(&mut self, value: Expr, takes: Takes, source: &Type) -> Checked {
        let wanted = match takes {
            Takes::Anything | Takes::Object => Type::Any,
            Takes::Truth => Type::Boolean,
            Takes::Whole if value.ty == Type::Real => return Err(self.mismatch(&value, &Type::Integer)),
            Takes::Whole => Type::Integer,
            Takes::Comparable if !source.is_number() => source.clone(),
            Takes::Number | Takes::Comparable => Type::Real,
            Takes::Type => Type::Meta(Arc::new(Type::Any)),
            Takes::Text => Type::String,
            Takes::Many | Takes::Ordered if takes.admits(&value.ty) => Type::Any,
            Takes::Many | Takes::Ordered => {
                let message = format!("expected a collection, found `{}`", self.show(&value.ty));
                self.tolerate(message, "put `->asSet()` after it", value.range);
                return Ok(self.as_collection(value));
            }
        };
        self.coerce(value, &wanted)
    }

    fn type_operation(&mut self, op: TypeOp, source: Expr, member: &Member, range: TextRange) -> Checked {
        let [argument] = member.values() else {
            return Err(self.wrong_count(member.name(), 1, member.values().len(), range));
        };
        let is_named = argument.as_path().map_or(matches!(*argument.syntax, Syntax::Type(_)), |path| {
            self.variable(path).is_none() && (self.find_type(path).is_some() || !self.names_a_value(path))
        });
        if !is_named && matches!(op, TypeOp::IsKindOf | TypeOp::IsTypeOf) {
            let computed = self.expr(argument)?;
            let computed = self.coerce(computed, &Type::Meta(Arc::new(Type::Any)))?;
            return Ok(self.has_type(source, computed, op == TypeOp::IsTypeOf, range));
        }
        let target = self.type_argument(argument)?;
        let ty = match op {
            TypeOp::IsKindOf | TypeOp::IsTypeOf => Type::Boolean,
            TypeOp::AsType => target.clone(),
            TypeOp::SelectByKind | TypeOp::SelectByType => Type::collection(kind_of(&source.ty), target.clone()),
        };
        Ok(self.node(ExprKind::TypeOp { op, source: Box::new(source), target }, ty, range))
    }

    /// `oclIsKindOf`, or `exactly` `oclIsTypeOf`, of a type that is computed.
    pub(super) fn has_type(&mut self, source: Expr, wanted: Expr, exactly: bool, range: TextRange) -> Expr {
        let ty = Type::Meta(Arc::new(source.ty.clone()));
        let actual = self.node(ExprKind::Builtin { op: Builtin::OclType, args: vec![source] }, ty, UNWRITTEN);
        if exactly {
            return self.compare(CompareOp::Eq, actual, wanted, range);
        }
        self.node(ExprKind::Builtin { op: Builtin::ConformsTo, args: vec![actual, wanted] }, Type::Boolean, range)
    }
}

/// Ranks an overload: first by its worst-fitting argument, and then by how general its parameters are.
fn misfit(model: &ClassModel, operation: OperationId, arguments: &[Expr]) -> (usize, isize) {
    let (mut worst, mut generality) = (0, 0);
    for (parameter, argument) in model[operation].parameters.iter().zip(arguments) {
        let wanted = parameter.shape.ocl_type();
        let tests = [conforms, conforms_but_for_kind, overlaps];
        worst = worst.max(tests.iter().take_while(|fits| !fits(model, &argument.ty, &wanted)).count());
        generality -= match innermost(&wanted) {
            Type::Class(class) => model.lineage(*class).len() as isize,
            Type::Any => 0,
            Type::Real => 1,
            _ => 2,
        };
    }
    (worst, generality)
}

fn result_type(model: &ClassModel, gives: Gives, source: &Type, last: &Type) -> Type {
    let (kind, element) = (kind_of(source), source.element());
    let both = || common_type(model, element, last.element());
    match gives {
        Gives::Boolean => Type::Boolean,
        Gives::Integer => Type::Integer,
        Gives::Real => Type::Real,
        Gives::String => Type::String,
        Gives::Strings => Type::collection(CollectionKind::Sequence, Type::String),
        Gives::AnyObject => Type::Any,
        Gives::AnyObjects => Type::collection(CollectionKind::Set, Type::Any),
        Gives::TypeOfSource => Type::Meta(Arc::new(source.clone())),
        Gives::Source => source.clone(),
        Gives::Common => common_type(model, source, last),
        Gives::Element => element.clone(),
        Gives::Total if *element == Type::Real => Type::Real,
        Gives::Total => Type::Integer,
        Gives::Kind(kind) => Type::collection(kind, element.clone()),
        Gives::WithItem => Type::collection(kind, common_type(model, element, last)),
        Gives::WithItems => Type::collection(kind, both()),
        Gives::Flattened => Type::collection(kind, innermost(source).clone()),
        Gives::Union => Type::collection(union_kind(kind, kind_of(last)), both()),
        Gives::Intersection => {
            Type::collection(CollectionKind::of(false, kind.is_unique() || kind_of(last).is_unique()), element.clone())
        }
        Gives::Product => {
            let parts = [("first".to_owned(), element.clone()), ("second".to_owned(), last.element().clone())];
            Type::collection(CollectionKind::Set, Type::Tuple(parts.into()))
        }
    }
}

fn union_kind(left: CollectionKind, right: CollectionKind) -> CollectionKind {
    match (left, right) {
        (CollectionKind::Collection, _) | (_, CollectionKind::Collection) => CollectionKind::Collection,
        (CollectionKind::Sequence, CollectionKind::Sequence) => CollectionKind::Sequence,
        _ => CollectionKind::of(false, left.is_unique() && right.is_unique()),
    }
}
