//! `if`, `let`, and the literals that have parts.

use std::sync::Arc;

use super::typing::{common_type, conforms, is_surprising};
use super::{Binding, Checked, Checker};
use crate::model::{CollectionKind, Decimal, EnumId, Type, Value};
use crate::ocl::syntax::{Declaration, Name, Node, Path, Syntax, TypeSyntax};
use crate::ocl::{CollectionPart, Expr, ExprKind, LoopOp, VarId, parse_date};
use crate::source::{Diagnostic, TextRange};

impl Checker<'_> {
    pub(super) fn conditional(&mut self, test: &Node, then: &Node, otherwise: &Node, range: TextRange) -> Checked {
        let (test, then, otherwise) = (self.condition(test), self.expr(then), self.expr(otherwise));
        Ok(self.branch([test?, then?, otherwise?], false, range))
    }

    pub(super) fn branch(&mut self, parts: [Expr; 3], implicit: bool, range: TextRange) -> Expr {
        let [test, then, otherwise] = parts.map(Box::new);
        let ty = common_type(self.model, &then.ty, &otherwise.ty);
        self.node(ExprKind::If { test, then, otherwise, implicit }, ty, range)
    }

    pub(super) fn let_in(&mut self, declared: &Declaration, body: &Node, range: TextRange) -> Checked {
        self.scoped(|checker| {
            let bound = checker.initialised(declared);
            let body = checker.expr(body);
            let (var, value) = bound?;
            Ok(checker.bind_in(var, value, body?, range))
        })
    }

    pub(super) fn bind_in(&mut self, var: VarId, value: Expr, body: Expr, range: TextRange) -> Expr {
        let ty = body.ty.clone();
        self.node(ExprKind::Let { var, value: Box::new(value), body: Box::new(body) }, ty, range)
    }

    /// Checks a variable's value and brings the variable into scope, even if either has an error.
    pub(super) fn initialised(&mut self, declared: &Declaration) -> Checked<(VarId, Expr)> {
        let ty = declared.ty.as_ref().map(|ty| self.resolve_type(ty)).transpose();
        let like = ty.as_ref().ok().and_then(Option::as_ref);
        let value = declared.value.as_ref().map_or(Err(super::Reported), |value| self.expr_like(value, like));
        match (ty, value) {
            (Ok(ty), Ok(value)) => return Ok((self.declare(&declared.name, ty, &value.ty, value.range), value)),
            (Ok(Some(ty)), _) => {
                self.bind(&declared.name.text, ty);
            }
            _ => self.scope.push(Binding { name: Some(declared.name.text.clone()), var: None, is_source: false }),
        }
        Err(super::Reported)
    }

    /// Declares a variable. Pivot does not check its value against the declared type, so a variable whose value does
    /// not conform keeps the value's type. It is cast only where a use needs the declared type.
    pub(super) fn declare(&mut self, name: &Name, declared: Option<Type>, held: &Type, range: TextRange) -> VarId {
        let ty = match declared {
            Some(Type::UnlimitedNatural) if *held == Type::Integer => Type::Integer,
            Some(declared) if conforms(self.model, held, &declared) => declared,
            Some(declared) => {
                if is_surprising(self.model, held, &declared) {
                    let message = format!(
                        "`{}` is declared as `{}`, but holds `{}`",
                        name.text,
                        self.show(&declared),
                        self.show(held)
                    );
                    self.doubt(message, "the declaration neither converts nor filters the value", range);
                }
                self.narrowed.push((self.variables.len().into(), declared));
                held.clone()
            }
            None => held.clone(),
        };
        self.bind(&name.text, ty)
    }

    /// `context a, b : C`: the first variable is `self`, and each other one ranges over all the instances.
    pub fn constraint(&mut self, names: &[Name], node: &Node) -> Checked {
        self.with_self_named(names.first(), node.range, |checker| {
            let ty = checker.variables[VarId::SELF.index()].ty.clone();
            let others: Vec<VarId> = names.iter().skip(1).map(|name| checker.bind(&name.text, ty.clone())).collect();
            let body = checker.boolean(node)?;
            if others.is_empty() {
                return Ok(body);
            }
            let source = Box::new(checker.all_instances(&ty, false, TextRange::default())?);
            let kind =
                ExprKind::Loop { op: LoopOp::ForAll, source, vars: others.into(), body: body.into(), implicit: false };
            Ok(checker.node(kind, Type::Boolean, node.range))
        })
    }

    /// Checks a whole body in which `self` may have a second name.
    pub fn with_self_named(
        &mut self,
        name: Option<&Name>,
        range: TextRange,
        check: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        let Some(name) = name.filter(|name| name.text != "self") else { return check(self) };
        let var = self.bind(&name.text, self.variables[VarId::SELF.index()].ty.clone());
        let body = check(self)?;
        let value = self.read(VarId::SELF, TextRange::default());
        Ok(self.bind_in(var, value, body, range))
    }

    pub(super) fn collection(
        &mut self,
        kind: CollectionKind,
        declared: Option<&TypeSyntax>,
        parts: &[(Node, Option<Node>)],
        range: TextRange,
    ) -> Checked {
        let parts: Vec<_> = parts.iter().map(|(first, last)| self.collection_part(first, last.as_ref())).collect();
        let parts = parts.into_iter().collect::<Checked<Vec<_>>>()?;
        let declared = declared.map_or(Ok(Type::Void), |ty| self.resolve_type(ty))?;
        let element = parts.iter().fold(declared, |element, part| {
            common_type(self.model, &element, if part.last.is_some() { &Type::Integer } else { &part.first.ty })
        });
        let kind = if kind == CollectionKind::Collection { CollectionKind::Bag } else { kind };
        Ok(self.node(ExprKind::Collection { kind, parts }, Type::collection(kind, element), range))
    }

    fn collection_part(&mut self, first: &Node, last: Option<&Node>) -> Checked<CollectionPart> {
        let Some(last) = last else { return Ok(CollectionPart { first: self.expr(first)?, last: None }) };
        let [first, last] =
            [first, last].map(|bound| self.expr(bound).and_then(|expr| self.force(expr, &Type::Integer)));
        Ok(CollectionPart { first: first?, last: Some(last?) })
    }

    pub(super) fn tuple(&mut self, parts: &[(Name, Option<TypeSyntax>, Node)], range: TextRange) -> Checked {
        let checked: Vec<_> =
            parts.iter().map(|(name, ty, value)| Ok((name, self.tuple_part(ty.as_ref(), value)?))).collect();
        let mut checked = checked.into_iter().collect::<Checked<Vec<_>>>()?;
        checked.sort_by(|a, b| a.0.text.cmp(&b.0.text));
        if let Some(pair) = checked.windows(2).find(|pair| pair[0].0.text == pair[1].0.text) {
            let error = Diagnostic::error("ocl::duplicate", format!("the tuple has two parts `{}`", pair[1].0.text));
            return Err(self.report(error, pair[1].0.range));
        }
        let ty = Type::Tuple(checked.iter().map(|(name, (_, ty))| (name.text.clone(), ty.clone())).collect());
        let parts = checked.into_iter().map(|(name, (value, _))| (Arc::from(name.text.as_str()), value)).collect();
        Ok(self.node(ExprKind::Tuple(parts), ty, range))
    }

    fn tuple_part(&mut self, declared: Option<&TypeSyntax>, value: &Node) -> Checked<(Expr, Type)> {
        let (declared, value) = (declared.map(|ty| self.resolve_type(ty)).transpose(), self.expr(value)?);
        let ty = declared?.unwrap_or_else(|| value.ty.clone());
        Ok((self.coerce(value, &ty)?, ty))
    }

    pub(super) fn constructor(&mut self, path: &Path, text: Option<&Node>, range: TextRange) -> Checked {
        let ty = self.named_type(path)?;
        let (Some(Syntax::Literal(Value::String(text))), None) = (text.map(|node| &*node.syntax), ty.as_class()) else {
            return Err(self.unsupported(&format!("creating an object with `{}{{..}}`", path.name.text), range));
        };
        let Some(value) = parse_value(&ty, text) else {
            let error =
                Diagnostic::error("ocl::type_mismatch", format!("`{text}` is no value of `{}`", path.name.text));
            return Err(self.report(error, range));
        };
        Ok(self.node(ExprKind::Literal(value), ty, range))
    }

    /// A literal without its enumeration, which is the expected one or else the only one that has it.
    pub(super) fn unqualified_literal(&mut self, name: &Name, like: Option<EnumId>, range: TextRange) -> Checked {
        let mut found = self.literals_named(name);
        if found.iter().any(|(id, _)| Some(*id) == like) {
            found.retain(|(id, _)| Some(*id) == like);
        }
        let Some(&(id, index)) = found.first() else { return Err(self.unknown_name(name, false)) };
        let help = format!("write `{}::{}`", self.model[id].name, name.text);
        if found.len() > 1 {
            let error =
                Diagnostic::error("ocl::ambiguous", format!("several enumerations have a literal `{}`", name.text));
            return Err(self.report(error.help(help), range));
        }
        self.tolerate("a literal needs the name of its enumeration", help, range);
        Ok(self.literal(Value::Enum(id, index), range))
    }

    pub(super) fn literals_named(&self, name: &Name) -> Vec<(EnumId, u32)> {
        (0..self.model.enums.len())
            .map(EnumId::from)
            .filter_map(|id| Some((id, self.literal_index(id, name)?)))
            .collect()
    }

    pub(super) fn literal_index(&self, id: EnumId, name: &Name) -> Option<u32> {
        name.find(|name| self.model[id].literals.iter().position(|literal| literal.name == name)).map(|at| at as u32)
    }
}

fn parse_value(ty: &Type, text: &str) -> Option<Value> {
    match ty {
        Type::Boolean => text.parse().ok().map(Value::Bool),
        Type::Integer => text.parse().ok().map(Value::Int),
        Type::Real => Decimal::parse(text).map(Value::Real),
        Type::Date => parse_date(text).map(Value::Date),
        Type::String | Type::Opaque(_) => Some(Value::string(text)),
        _ => None,
    }
}
