//! Names with and without a source: implicit sources, implicit `collect`, implicit sets and safe navigation.

use std::sync::Arc;

use super::members::{Found, Meaning};
use super::typing::{innermost, kind_of};
use super::{Checked, Checker, Reported};
use crate::model::{CollectionKind, FeatureId, Type, Value};
use crate::ocl::syntax::{Member, Node, Path, Syntax, join};
use crate::ocl::{Builtin, CollectionPart, CompareOp, Dialect, Expr, ExprKind, LoopOp, VarId};
use crate::source::{Diagnostic, TextRange};

/// The range of a node that has no text.
pub(super) const UNWRITTEN: TextRange = TextRange { start: 0, end: 0 };

impl Checker<'_> {
    pub(super) fn member(&mut self, member: &Member, range: TextRange) -> Checked {
        let Some(source) = &member.source else { return self.unqualified(member, range) };
        if let Some(owner) = source.as_path().filter(|owner| self.is_static_access(owner, member)) {
            let owner = self.named_type(owner)?;
            return self.static_member(&owner, member, range);
        }
        let mut source = match self.bare_opposite(source, member) {
            Some(opposite) => opposite?,
            None => self.expr(source)?,
        };
        if let (ExprKind::Literal(Value::Type(ty)), true, Dialect::Use) =
            (&source.kind, member.arrow, self.site.dialect)
        {
            // USE lets a class stand for its instances.
            self.next_id -= 1;
            source = self.all_instances(&ty.clone(), false, source.range)?;
        }
        self.navigate(source, member, range)
    }

    /// Reads a bare class name as navigation against a reference from that class. Pivot takes the name for the class
    /// itself, so this applies only where `member` means nothing on the class.
    fn bare_opposite(&mut self, node: &Node, member: &Member) -> Option<Checked> {
        let Syntax::Member(bare) = &*node.syntax else { return None };
        let class = self.find_type(node.as_path().filter(|path| !self.names_a_value(path))?)?;
        if !member.arrow && self.find(&Type::Meta(Arc::new(class)), member).is_some() {
            return None;
        }
        let opposite = |checker: &Self, _, ty: &Type| checker.find_exactly(ty, bare).filter(Found::is_opposite);
        let checked = self.on_implicit_source(bare, node.range, opposite)?;
        let message = format!("Eclipse takes `{}` for the class, not for the objects that refer here", bare.name());
        self.doubt(message, format!("write its source, as in `self.{}`", bare.name()), node.range);
        Some(checked)
    }

    /// The innermost variable of that name. It has no id if its declaration has an error.
    pub(super) fn variable(&self, path: &Path) -> Option<Option<VarId>> {
        let named = |name: &str| self.scope.iter().rev().find(|binding| binding.name.as_deref() == Some(name));
        path.name.find(named).filter(|_| path.qualifiers.is_empty()).map(|binding| binding.var)
    }

    /// The implicit iterators from the inside out, then `self`.
    pub(super) fn sources(&self) -> Vec<VarId> {
        self.scope.iter().rev().filter(|binding| binding.is_source).filter_map(|binding| binding.var).collect()
    }

    /// Whether the path is a variable, or a declared property of an implicit source.
    pub(super) fn names_a_value(&self, path: &Path) -> bool {
        let declares = |var: &VarId| match &self.variables[var.index()].ty {
            Type::Class(class) => path.name.find(|name| self.model.feature_named(*class, name)).is_some(),
            Type::Tuple(parts) => parts.iter().any(|(name, _)| *name == path.name.text),
            _ => false,
        };
        self.variable(path).is_some() || (path.qualifiers.is_empty() && self.sources().iter().any(declares))
    }

    fn unqualified(&mut self, member: &Member, range: TextRange) -> Checked {
        let (path, called) = (&member.path, member.arguments.is_some());
        if let Some(var) = self.variable(path).filter(|_| !called) {
            let var = var.ok_or(Reported)?;
            return match member.qualifiers.first() {
                Some(qualifier) => Err(self.unsupported("a qualifier on a variable", qualifier.range)),
                None => Ok(self.read(var, range)),
            };
        }
        let exactly = |checker: &Self, var, ty: &Type| {
            let found = checker.find_exactly(ty, member).or_else(|| checker.find_narrowed(ty, member, Some(var)))?;
            let is_class = found.is_opposite() && member.qualifiers.is_empty() && checker.find_type(path).is_some();
            (!is_class).then_some(found)
        };
        if let Some(checked) = self.on_implicit_source(member, range, exactly) {
            return checked;
        }
        if let Some(owner) = path.parent().filter(|owner| self.find_type(owner).is_some()) {
            let owner = self.named_type(&owner)?;
            return self.static_member(&owner, member, range);
        }
        if !called && self.find_type(path).is_some() {
            return self.named_type(path).map(|ty| self.literal(Value::Type(Arc::new(ty)), range));
        }
        let loosely = |checker: &Self, _, ty: &Type| {
            checker.find_narrowed(ty, member, None).or_else(|| checker.find_loosely(ty, member))
        };
        self.on_implicit_source(member, range, loosely).unwrap_or_else(|| self.last_resort(member, range))
    }

    fn on_implicit_source(
        &mut self,
        member: &Member,
        range: TextRange,
        find: impl Fn(&Self, VarId, &Type) -> Option<Found>,
    ) -> Option<Checked> {
        let on = |&var: &VarId| Some((var, find(self, var, &self.variables[var.index()].ty)?));
        let (var, found) = self.sources().iter().find_map(on)?;
        let source = self.read(var, UNWRITTEN);

        Some(self.apply(source, found, member, range))
    }

    fn last_resort(&mut self, member: &Member, range: TextRange) -> Checked {
        let path = &member.path;
        match (member.name(), member.values(), path.parent()) {
            (name @ ("oclUndefined" | "oclEmpty"), [ty], None) if self.site.dialect == Dialect::Use => {
                let ty = self.type_argument(ty)?;
                let empty = ExprKind::Collection { kind: kind_of(&ty), parts: Vec::new() };
                Ok(self.node(if name == "oclEmpty" { empty } else { ExprKind::Literal(Value::Null) }, ty, range))
            }
            ("allInstances", [], None) if member.arguments.is_some() => {
                let ty = self.variables[VarId::SELF.index()].ty.clone();
                self.static_member(&ty, member, range)
            }
            (_, _, Some(owner)) if self.package(&owner).is_none() => self.named_type(&owner).and(Err(Reported)),
            (_, _, Some(_)) => self.named_type(path).and(Err(Reported)),
            _ if member.arguments.is_none() => self.unqualified_literal(&path.name, None, range),
            _ => Err(self.unknown_name(&path.name, true)),
        }
    }

    /// Whether `owner.member` asks a type and not a value.
    fn is_static_access(&self, owner: &Path, member: &Member) -> bool {
        if self.variable(owner).is_some() || (member.name() != "allInstances" && self.names_a_value(owner)) {
            return false;
        }
        match self.find_type(owner) {
            Some(_) if member.name() == "allInstances" => true,
            Some(Type::Enum(id)) => self.literal_index(id, &member.path.name).is_some(),
            Some(ty) => self.find(&ty, member).is_some_and(|found| self.is_static(&found.meaning)),
            None => member.name() == "allInstances" && !self.names_a_value(owner),
        }
    }

    fn is_static(&self, meaning: &Meaning) -> bool {
        match meaning {
            Meaning::Feature(feature) => self.model[*feature].is_static,
            Meaning::Operations(overloads) => overloads.iter().any(|&id| self.model[id].is_static),
            _ => false,
        }
    }

    fn static_member(&mut self, owner: &Type, member: &Member, range: TextRange) -> Checked {
        let (name, shown) = (&member.path.name, self.show(owner));
        if let Type::Enum(id) = owner
            && let Some(index) = self.literal_index(*id, name)
        {
            if member.source.is_some() {
                self.tolerate("a literal follows `::`", format!("write `{shown}::{}`", name.text), range);
            }
            return Ok(self.literal(Value::Enum(*id, index), range));
        }
        if name.text == "allInstances" && member.values().is_empty() {
            if member.source.is_none() || member.arrow || member.arguments.is_none() {
                self.tolerate("unusual spelling of `allInstances`", format!("write `{shown}.allInstances()`"), range);
            }
            let at_pre = self.at_pre(member);
            return self.all_instances(owner, at_pre, range);
        }
        match (self.find(owner, member), owner) {
            (Some(found), _) if self.is_static(&found.meaning) || matches!(found.meaning, Meaning::Operations(_)) => {
                if !self.is_static(&found.meaning) {
                    self.doubt(format!("`{}` is not static", name.text), "it is called on null", member.path.range());
                }

                let source = self.node(ExprKind::Literal(Value::Null), owner.clone(), UNWRITTEN);
                self.apply(source, found, member, range)
            }
            (_, Type::Enum(id)) => {
                let error =
                    Diagnostic::error("ocl::unknown_literal", format!("`{shown}` has no literal `{}`", name.text))
                        .label(format!("not found in `{shown}`"))
                        .suggest(&name.text, self.model[*id].literals.iter().map(|literal| literal.name.as_str()));
                Err(self.report(error, name.range))
            }
            (Some(_), _) => {
                let error =
                    Diagnostic::error("ocl::not_static", format!("`{}` needs an object of `{shown}`", name.text));
                Err(self.report(error.label("not static"), member.path.range()))
            }
            (None, _) => Err(self.unknown_member(owner, member)),
        }
    }

    pub(super) fn all_instances(&mut self, ty: &Type, at_pre: bool, range: TextRange) -> Checked {
        let values: Vec<Value> = match ty {
            Type::Class(class) => {
                let ty = Type::collection(CollectionKind::Set, ty.clone());
                return Ok(self.node(ExprKind::AllInstances { class: *class, at_pre }, ty, range));
            }
            Type::Enum(id) => (0..self.model[*id].literals.len() as u32).map(|index| Value::Enum(*id, index)).collect(),
            Type::Boolean => vec![Value::Bool(false), Value::Bool(true)],
            Type::Void => vec![Value::Null],
            _ => return Err(self.unsupported(&format!("`allInstances` of `{}`", self.show(ty)), range)),
        };
        let parts =
            values.into_iter().map(|value| CollectionPart { first: self.literal(value, UNWRITTEN), last: None });
        let kind = ExprKind::Collection { kind: CollectionKind::Set, parts: parts.collect() };
        Ok(self.node(kind, Type::collection(CollectionKind::Set, ty.clone()), range))
    }

    /// If a member exists only after `->` but is written after `.`, or the other way round, it is read with the other
    /// operator.
    fn navigate(&mut self, source: Expr, member: &Member, range: TextRange) -> Checked {
        let many = if source.ty.is_collection() {
            source.ty.clone()
        } else {
            Type::collection(CollectionKind::Set, source.ty.clone())
        };
        let on_all = self.find(&many, member);
        let on_each = self.find_on_element(&source, member, on_all.is_none());
        let for_any_value = |found: &Found| match &found.meaning {
            Meaning::Library(overloads) => !overloads[0].is_for_collections(),
            Meaning::TypeOperation(op) => !op.is_for_collections(),
            other => matches!(other, Meaning::IsDefined),
        };
        let as_arrow = match (&on_all, &on_each) {
            (None, None) => return Err(self.unknown_member(&source.ty, member)),
            (Some(found), Some(_)) if for_any_value(found) && self.site.dialect == Dialect::Use => {
                source.ty.is_collection()
            }
            (Some(_), Some(_)) => member.arrow,
            (on_all, _) => on_all.is_some(),
        };
        if as_arrow != member.arrow {
            let (written, proper) = if member.arrow { ("->", ".") } else { (".", "->") };
            let message = format!("`{}` does not follow `{written}`", member.name());
            self.tolerate(message, format!("write `{proper}{}`", member.name()), member.path.range());
        }
        match if as_arrow { on_all } else { on_each } {
            Some(found) if as_arrow => {
                if for_any_value(&found) && !source.ty.is_collection() {
                    let message = format!("`->{}` asks a set that holds the value, not the value", member.name());
                    self.doubt(message, format!("write `.{}`", member.name()), member.path.range());
                }
                let source = self.as_collection(source);
                self.arrow(source, found, member, range)
            }
            Some(found) => self.dot(source, found, member, member.safe, range),
            None => Err(Reported),
        }
    }

    /// Finds a member on the source's element type. With `insist`, the last resort is a subclass that has the member,
    /// except on `self`, where a missing member is simply a mistake.
    fn find_on_element(&mut self, source: &Expr, member: &Member, insist: bool) -> Option<Found> {
        let (element, var) =
            (innermost(&source.ty), if let ExprKind::Var(var) = source.kind { Some(var) } else { None });
        let narrowed = |var| self.find_narrowed(element, member, var);
        let found = self.find(element, member).or_else(|| narrowed(var)).or_else(|| narrowed(None));
        if found.is_none() && insist && var != Some(VarId::SELF) && matches!(element, Type::Class(_) | Type::Any) {
            return self.find_in_heir(element, member);
        }
        found
    }

    /// Applies a member after `->` or `?->`. After `?->`, an operation on a null collection gives null, but a loop over
    /// it is invalid.
    fn arrow(&mut self, source: Expr, found: Found, member: &Member, range: TextRange) -> Checked {
        if !member.safe {
            return self.apply(source, found, member, range);
        }
        let needs_guard = !matches!(found.meaning, Meaning::Loop(_) | Meaning::Iterate) && self.may_be_null(&source);
        let apply = |checker: &mut Self, source| {
            let source = checker.without_null(source);
            checker.apply(source, found, member, range)
        };
        if needs_guard { self.unless_null(source, range, apply) } else { apply(self, source) }
    }

    /// Whether a collection may be null. It is false only for the common forms that never are.
    fn may_be_null(&self, collection: &Expr) -> bool {
        match &collection.kind {
            ExprKind::Property { feature, .. } => !self.model[*feature].computed_in.is_empty(),
            ExprKind::Loop { op, .. } => *op == LoopOp::Any,
            ExprKind::Builtin { op, .. } => matches!(op, Builtin::At | Builtin::First | Builtin::Last),
            ExprKind::AllInstances { .. } | ExprKind::Collection { .. } => false,
            _ => true,
        }
    }

    fn dot(&mut self, source: Expr, found: Found, member: &Member, safe: bool, range: TextRange) -> Checked {
        let own_text = join(member.path.range(), range);
        if source.ty.is_collection() {
            let source = if safe { self.without_null(source) } else { source };
            let var = self.hidden_variable(source.ty.element().clone());
            let element = self.read(var, UNWRITTEN);
            let body = self.dot(element, found, member, false, own_text)?;
            return Ok(self.implicit_collect(source, var, body, range));
        }
        if !safe {
            return self.apply(source, found, member, range);
        }
        self.unless_null(source, range, |checker, source| checker.apply(source, found, member, range))
    }

    fn unless_null(
        &mut self,
        source: Expr,
        range: TextRange,
        apply: impl FnOnce(&mut Self, Expr) -> Checked,
    ) -> Checked {
        let var = self.hidden_variable(source.ty.clone());
        let (tested, null) = (self.read(var, UNWRITTEN), self.literal(Value::Null, UNWRITTEN));
        let test = self.compare(CompareOp::Eq, tested, null, UNWRITTEN);
        let (then, present) = (self.literal(Value::Null, UNWRITTEN), self.read(var, UNWRITTEN));
        let otherwise = apply(self, present)?;
        let guarded = self.branch([test, then, otherwise], true, range);
        Ok(self.bind_in(var, source, guarded, range))
    }

    pub(super) fn without_null(&mut self, source: Expr) -> Expr {
        let (ty, range) = (source.ty.clone(), source.range);
        let args = vec![source, self.literal(Value::Null, UNWRITTEN)];
        self.node(ExprKind::Builtin { op: Builtin::Excluding, args }, ty, range)
    }

    pub(super) fn at_pre(&mut self, member: &Member) -> bool {
        if member.at_pre && !self.two_states {
            self.doubt(
                "`@pre` outside a postcondition",
                "there is only one state, so it is ignored",
                member.path.range(),
            );
        }
        member.at_pre && self.two_states
    }

    pub(super) fn feature(&mut self, source: Expr, feature: FeatureId, member: &Member, range: TextRange) -> Checked {
        let at_pre = self.at_pre(member);
        let Some(qualifier) = member.qualifiers.first() else {
            return Ok(self.read_feature(source, feature, at_pre, range));
        };
        let Some(selector) = self.model.end_of(feature).and_then(|(_, end)| end.lowered.selector) else {
            let error = Diagnostic::error("ocl::arguments", format!("`{}` has no qualifiers", member.name()));
            return Err(self.report(error, qualifier.range));
        };
        let keys = self.exprs(&member.qualifiers)?;
        self.call(&[selector], source, keys, at_pre, range)
    }

    pub(super) fn read_feature(&mut self, source: Expr, feature: FeatureId, at_pre: bool, range: TextRange) -> Expr {
        let ty = self.model[feature].shape.ocl_type();
        self.node(ExprKind::Property { source: Box::new(source), feature, at_pre }, ty, range)
    }

    /// `Trip[vehicle]` picks one of several references from the same class.
    pub(super) fn opposite(
        &mut self,
        source: Expr,
        features: &[FeatureId],
        member: &Member,
        range: TextRange,
    ) -> Checked {
        let role = member.qualifiers.first().map(Node::as_path);
        let is_meant =
            |id: &&FeatureId| role.is_none_or(|role| role.is_some_and(|role| role.name.text == self.model[**id].name));
        let [&feature] = features.iter().filter(is_meant).collect::<Vec<_>>()[..] else {
            let choices: Vec<_> =
                features.iter().map(|&id| format!("`{}[{}]`", member.name(), self.model[id].name)).collect();
            let error = Diagnostic::error(
                "ocl::ambiguous",
                format!("it is unclear which reference of `{}` is meant", member.name()),
            );
            return Err(self.report(error.help(format!("write {}", choices.join(" or "))), member.path.range()));
        };
        let owner = Type::Class(self.model[feature].owner);
        let is_single =
            self.model[feature].containment || self.model[feature].way_back.as_ref().is_some_and(|role| !role.is_many);
        let ty = if is_single { owner } else { Type::collection(CollectionKind::Bag, owner) };
        let at_pre = self.at_pre(member);
        Ok(self.node(ExprKind::Opposite { source: Box::new(source), feature, at_pre }, ty, range))
    }
}
