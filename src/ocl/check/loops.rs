//! Iterators and `iterate`.

use smallvec::{SmallVec, smallvec};

use super::navigation::UNWRITTEN;
use super::typing::{common_type, conforms, innermost, kind_of};
use super::{Binding, Checked, Checker, Reported};
use crate::model::{CollectionKind, Type, Value};
use crate::ocl::library::Takes;
use crate::ocl::syntax::{Arguments, Declaration, Member, Node};
use crate::ocl::{Builtin, Dialect, Expr, ExprKind, LoopOp, VarId};
use crate::source::{Diagnostic, TextRange};

/// How often one body may be checked again with a wider variable type. Without a limit, each nested loop would multiply
/// the cost.
const MAX_RECHECKS: usize = 200;

type Variables = SmallVec<[VarId; 2]>;

impl Checker<'_> {
    pub(super) fn iteration(&mut self, op: LoopOp, source: Expr, member: &Member, range: TextRange) -> Checked {
        let (arguments, body) = self.loop_arguments(member, range)?;
        let several = arguments.variables.get(1).filter(|_| !matches!(op, LoopOp::ForAll | LoopOp::Exists));
        if let Some(extra) = several.or(arguments.accumulator.as_ref()) {
            let error = Diagnostic::error("ocl::arguments", format!("`{}` does not take this variable", member.name()));
            return Err(self.report(error, extra.name.range));
        }
        if op == LoopOp::Closure {
            return self.closure(source, &arguments.variables, body, range);
        }
        let source = if matches!(op, LoopOp::Select | LoopOp::Reject | LoopOp::SortedBy) {
            self.as_declared(source)
        } else {
            source
        };
        let (vars, body) = self.loop_body(op, source.ty.element(), &arguments.variables, body)?;
        Ok(self.loop_node(op, source, vars, body, range))
    }

    /// Converts a variable that is declared as a set, but holds repeats, to its declared kind. Pivot builds the result
    /// of selecting or sorting in that kind, and so drops the repeats.
    fn as_declared(&mut self, source: Expr) -> Expr {
        let ExprKind::Var(var) = source.kind else { return source };
        match self.narrowed.iter().find(|(narrowed, _)| *narrowed == var).map(|(_, declared)| kind_of(declared)) {
            Some(kind) if kind.is_unique() && !kind_of(&source.ty).is_unique() => self.as_kind(source, kind),
            _ => source,
        }
    }

    fn loop_arguments<'m>(&mut self, member: &'m Member, range: TextRange) -> Checked<(&'m Arguments, &'m Node)> {
        match (&member.arguments, member.values()) {
            (Some(arguments), [body]) => Ok((arguments, body)),
            (_, values) => Err(self.wrong_count(member.name(), 1, values.len(), range)),
        }
    }

    fn loop_body(
        &mut self,
        op: LoopOp,
        element: &Type,
        declared: &[Declaration],
        body: &Node,
    ) -> Checked<(Variables, Expr)> {
        self.scoped(|checker| {
            let vars = checker.iterators(element, declared)?;
            let body = if op.has_predicate() { checker.condition(body)? } else { checker.expr(body)? };
            let body = if op == LoopOp::SortedBy { checker.sort_key(body)? } else { body };
            Ok((vars, body))
        })
    }

    /// Pivot sorts false before true.
    fn sort_key(&mut self, key: Expr) -> Checked {
        match &key.ty {
            ty if *ty == Type::Any || Takes::Comparable.admits(ty) => Ok(key),
            Type::Boolean => {
                let (range, [one, zero]) = (key.range, [1, 0].map(|rank| self.literal(Value::Int(rank), UNWRITTEN)));
                Ok(self.branch([key, one, zero], true, range))
            }
            _ => self.force(key, &Type::Real),
        }
    }

    /// Brings the variables into scope. In `a, b : T` the type is that of both.
    fn iterators(&mut self, element: &Type, declared: &[Declaration]) -> Checked<Variables> {
        if declared.is_empty() {
            let var = self.hidden_variable(element.clone());
            self.scope.push(Binding { name: None, var: Some(var), is_source: true });
            return Ok(smallvec![var]);
        }
        let mut vars = Variables::new();
        for (index, variable) in declared.iter().enumerate() {
            let written = declared[index..].iter().find_map(|later| later.ty.as_ref());
            let ty = written.map(|ty| self.resolve_type(ty)).transpose()?;
            // A wider type would only hide what is known of the elements.
            let known = !matches!(element, Type::Void | Type::Invalid);
            let ty = ty.filter(|ty| !(known && conforms(self.model, element, ty)));
            vars.push(self.declare(&variable.name, ty, element, variable.name.range));
        }
        Ok(vars)
    }

    fn loop_node(&mut self, op: LoopOp, source: Expr, vars: Variables, body: Expr, range: TextRange) -> Expr {
        let ty = self.loop_type(op, &source.ty, vars[0], &body.ty);
        self.node(
            ExprKind::Loop { op, source: Box::new(source), vars, body: Box::new(body), implicit: false },
            ty,
            range,
        )
    }

    pub(super) fn implicit_collect(&mut self, source: Expr, var: VarId, body: Expr, range: TextRange) -> Expr {
        let (op, source, body) = (LoopOp::Collect, Box::new(source), Box::new(body));
        let ty = self.loop_type(op, &source.ty, var, &body.ty);
        self.node(ExprKind::Loop { op, source, vars: smallvec![var], body, implicit: true }, ty, range)
    }

    fn loop_type(&self, op: LoopOp, source: &Type, var: VarId, body: &Type) -> Type {
        let (kind, element) = (kind_of(source), source.element());
        let of_kind = |ordered: bool, unique: bool, element: &Type| match kind {
            CollectionKind::Collection if !ordered && !unique => Type::collection(kind, element.clone()),
            _ => Type::collection(CollectionKind::of(ordered, unique), element.clone()),
        };
        match op {
            LoopOp::ForAll | LoopOp::Exists | LoopOp::One | LoopOp::IsUnique => Type::Boolean,
            LoopOp::Any => element.clone(),
            LoopOp::Select | LoopOp::Reject => source.clone(),
            LoopOp::Collect => of_kind(kind.is_ordered(), false, innermost(body)),
            LoopOp::CollectNested => of_kind(kind.is_ordered(), false, body),
            LoopOp::SortedBy => of_kind(true, kind.is_unique(), element),
            LoopOp::Closure => of_kind(
                kind.is_ordered(),
                true,
                &common_type(self.model, &self.variables[var.index()].ty, innermost(body)),
            ),
        }
    }

    /// Pivot's closure holds its sources. That of USE starts one step further on.
    fn closure(&mut self, mut source: Expr, declared: &[Declaration], body: &Node, range: TextRange) -> Checked {
        if self.site.dialect == Dialect::Use {
            self.count_recheck(range)?;
            let outer = std::mem::replace(&mut self.composing, true);
            let first_step = self.loop_body(LoopOp::Collect, source.ty.element(), declared, body);
            self.composing = outer;
            let (vars, step) = first_step?;
            let reached = self.loop_node(LoopOp::Collect, source, vars, step, UNWRITTEN);
            source = self.without_null(reached);
        }
        let (vars, step) = self.closure_step(source.ty.element(), declared, body)?;
        Ok(self.loop_node(LoopOp::Closure, source, vars, step, range))
    }

    /// The variable also holds what the body gives. If that is of a wider type, the body is checked again with it.
    fn closure_step(&mut self, element: &Type, declared: &[Declaration], body: &Node) -> Checked<(Variables, Expr)> {
        self.until_stable(element.clone(), body.range, |checker, held| {
            let (vars, step) = checker.scoped(|checker| {
                let vars = checker.iterators(held, declared)?;
                checker.narrowed.push((vars[0], element.clone()));
                Ok((vars, checker.expr(body)?))
            })?;
            Ok((common_type(checker.model, held, innermost(&step.ty)), (vars, step)))
        })
    }

    /// Repeats a check with the wider type that it asks for, until it asks for the one that it was given.
    fn until_stable<T>(
        &mut self,
        mut ty: Type,
        range: TextRange,
        check: impl Fn(&mut Self, &Type) -> Checked<(Type, T)>,
    ) -> Checked<T> {
        let before = (self.next_id, self.variables.len(), self.narrowed.len(), self.diagnostics.len());
        loop {
            let (wider, checked) = check(self, &ty)?;
            if wider == ty {
                return Ok(checked);
            }
            self.count_recheck(range)?;
            (ty, self.next_id) = (wider, before.0);
            self.variables.truncate(before.1);
            self.narrowed.truncate(before.2);
            self.diagnostics.truncate(before.3);
        }
    }

    fn count_recheck(&mut self, range: TextRange) -> Checked<()> {
        self.rechecks += 1;
        if self.rechecks <= MAX_RECHECKS {
            return Ok(());
        }
        let error = Diagnostic::error("ocl::limit", "the type of this expression does not settle");
        Err(self.report(error.help("declare the type of the variable"), range))
    }

    /// `x.oclType().allInstances()`.
    pub(super) fn instances_of(&mut self, computed: Expr, range: TextRange) -> Checked {
        let Type::Meta(bound) = computed.ty.clone() else {
            return Err(self.mismatch(&computed, &Type::Meta(Type::Any.into())));
        };
        let all = self.all_instances(&bound, false, UNWRITTEN)?;
        let (wanted, var) = (self.hidden_variable(computed.ty.clone()), self.hidden_variable((*bound).clone()));
        let (object, ty) = (self.read(var, UNWRITTEN), self.read(wanted, UNWRITTEN));
        let test = self.has_type(object, ty, false, UNWRITTEN);
        let selected = self.loop_node(LoopOp::Select, all, smallvec![var], test, range);
        Ok(self.bind_in(wanted, computed, selected, range))
    }

    /// EMF's `eAllContents()`.
    pub(super) fn all_contents(&mut self, source: Expr, range: TextRange) -> Expr {
        let objects = Type::collection(CollectionKind::Set, Type::Any);
        let var = self.hidden_variable(Type::Any);
        let element = self.read(var, UNWRITTEN);
        let [children, step] = [source, element].map(|parent| self.convert(Builtin::Contents, parent, objects.clone()));
        self.loop_node(LoopOp::Closure, children, smallvec![var], step, range)
    }

    pub(super) fn iterate(&mut self, source: Expr, member: &Member, range: TextRange) -> Checked {
        let (arguments, body) = self.loop_arguments(member, range)?;
        let Some(declared) = &arguments.accumulator else {
            let error = Diagnostic::error("ocl::arguments", "`iterate` has no accumulator");
            return Err(self.report(error.help("write `iterate(x; sum : Integer = 0 | sum + x)`"), range));
        };
        let written = declared.ty.as_ref().map(|ty| self.resolve_type(ty)).transpose()?;
        let init = self.expr_like(declared.value.as_ref().ok_or(Reported)?, written.as_ref())?;
        let first = written.as_ref().map_or(init.ty.clone(), |written| common_type(self.model, written, &init.ty));
        // Pivot does not hold the accumulator to its declared type, so its type is that of all that it may hold.
        let (accumulator, vars, body) = self.until_stable(first, body.range, |checker, held| {
            checker.scoped(|checker| {
                let accumulator = checker.declare(&declared.name, written.clone(), held, declared.name.range);
                let vars = checker.iterators(source.ty.element(), &arguments.variables)?;
                let body = checker.expr(body)?;
                Ok((common_type(checker.model, held, &body.ty), (accumulator, vars, body)))
            })
        })?;
        let ty = self.variables[accumulator.index()].ty.clone();
        let (source, init, body) = (Box::new(source), Box::new(init), Box::new(body));
        Ok(self.node(ExprKind::Iterate { source, vars, accumulator, init, body }, ty, range))
    }
}
