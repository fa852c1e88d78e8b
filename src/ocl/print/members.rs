//! All that is written after `.` or `->`.

use super::{Precedence, Printed, Printer};
use crate::model::{ClassId, CollectionKind, FeatureId, OperationId, Type, Value};
use crate::ocl::library::{LOOPS, SIGNATURES, TYPE_OPERATIONS, spelling};
use crate::ocl::lookup::{Classifier, is_navigable_backwards, way_back};
use crate::ocl::{Builtin, Expr, ExprKind, LoopOp, VarId};

/// The name of the operation at the top of the expression, if USE has nothing like it.
pub(crate) fn missing_in_use(expr: &Expr) -> Option<&'static str> {
    use Builtin::*;
    match &expr.kind {
        ExprKind::Opposite { .. } => Some("navigation against a one-way reference"),
        ExprKind::Literal(Value::Invalid) => Some("invalid"),
        ExprKind::Literal(Value::Type(_)) | ExprKind::Builtin { op: TypeName, .. } => Some("a type as a value"),
        ExprKind::Builtin {
            op:
                op @ (IsInvalid | OclType | ConformsTo | Container | Contents | CompareTo | StringLastIndexOf | StartsWith
                | EndsWith | Matches | ReplaceAll | ReplaceFirst | SubstituteAll | SubstituteFirst | Tokenize | Trim
                | IncludingAll | ExcludingAll | AppendAll | PrependAll),
            ..
        } => Some(builtin_name(*op)),
        _ => None,
    }
}

fn builtin_name(op: Builtin) -> &'static str {
    SIGNATURES.iter().find(|signature| signature.op == op).map_or("", |signature| signature.name)
}

fn at_pre(flag: bool) -> &'static str {
    if flag { "@pre" } else { "" }
}

impl Printer<'_> {
    pub(super) fn member(&self, expr: &Expr) -> Printed {
        if let ExprKind::AllInstances { class, at_pre: flag } = &expr.kind {
            return Printed::primary(format!(
                "{}.allInstances{}()",
                self.type_as_value(&Type::Class(*class)),
                at_pre(*flag)
            ));
        }
        let source = expr.children()[0];
        match &expr.kind {
            ExprKind::Property { .. } | ExprKind::Call { .. }
                if matches!(source.kind, ExprKind::Literal(Value::Null)) && source.range.end == 0 =>
            {
                Printed::primary(format!("{}::{}", self.names().ty(&source.ty), self.suffix(expr)))
            }
            ExprKind::Loop { vars, body, implicit: true, .. } if self.is_member_of(vars[0], body) => {
                self.after(source, ".", body)
            }
            ExprKind::Loop { op: LoopOp::Closure, .. } if self.is_use() => self.closure_for_use(source, expr),
            ExprKind::Builtin { op: Builtin::OclAsSet, .. } if self.is_use() => {
                Printed::primary(format!("{}->asSet()", self.print(source).at_least(Precedence::Primary)))
            }
            _ => self.after(source, if source.ty.is_collection() { "->" } else { "." }, expr),
        }
    }

    /// Whether the expression is written as the variable, a dot and a member.
    fn is_member_of(&self, var: VarId, expr: &Expr) -> bool {
        let source = match &expr.kind {
            ExprKind::Property { source, .. }
            | ExprKind::Opposite { source, .. }
            | ExprKind::TuplePart { source, .. }
            | ExprKind::TypeOp { source, .. } => source,
            ExprKind::Call { args, .. } | ExprKind::Builtin { args, .. } if self.as_binary(expr).is_none() => &args[0],
            _ => return false,
        };
        let is_replaced = || self.options.replace.is_some_and(|replace| replace(expr).is_some());
        matches!(source.kind, ExprKind::Var(read) if read == var) && !source.ty.is_collection() && !is_replaced()
    }

    /// Prints `source.member` or `source->member`. An `oclAsSet()` before `->` is left out, since `->` implies it.
    fn after(&self, source: &Expr, access: &str, member: &Expr) -> Printed {
        let source = match &source.kind {
            ExprKind::Builtin { op: Builtin::OclAsSet, args } if access == "->" && !args[0].ty.is_collection() => {
                &args[0]
            }
            _ => source,
        };
        let mut text = self.print(source).at_least(Precedence::Primary);
        text.extend([access, &self.suffix(member)]);
        Printed::primary(text)
    }

    /// Restores `a?.b`.
    pub(super) fn safe_navigation(&self, var: VarId, source: &Expr, guarded: &Expr) -> Option<Printed> {
        let ExprKind::If { implicit: true, then, otherwise, .. } = &guarded.kind else { return None };
        let is_guard = matches!(then.kind, ExprKind::Literal(Value::Null)) && self.is_member_of(var, otherwise);
        is_guard.then(|| self.after(source, if self.is_use() { "." } else { "?." }, otherwise))
    }

    /// The closure of USE leaves out its sources.
    fn closure_for_use(&self, source: &Expr, closure: &Expr) -> Printed {
        if let ExprKind::Builtin { op: Builtin::Excluding, args } = &source.kind
            && let ExprKind::Loop { op: LoopOp::Collect, source: start, .. } = &args[0].kind
            && args[0].range.end == 0
        {
            return self.after(start, "->", closure);
        }
        let start = self.print(source).at_least(Precedence::Primary);
        Printed::primary(format!("{start}->asSet()->union({start}->{}->asSet())", self.suffix(closure)))
    }

    /// What follows the source and its `.` or `->`.
    fn suffix(&self, expr: &Expr) -> String {
        match &expr.kind {
            ExprKind::Property { source, feature, at_pre: flag } => self.feature(&source.ty, *feature) + at_pre(*flag),
            ExprKind::Opposite { feature, at_pre: flag, .. } => self.opposite(*feature) + at_pre(*flag),
            ExprKind::TuplePart { name, .. } => self.names().name(name),
            ExprKind::Builtin { op: Builtin::TypeName, .. } => "name".to_owned(),
            ExprKind::Builtin { op, args } => format!("{}({})", self.builtin(*op, &args[0].ty), self.list(&args[1..])),
            ExprKind::TypeOp { op, target, .. } => {
                format!("{}({})", spelling(&TYPE_OPERATIONS, *op), self.names().ty(target))
            }
            ExprKind::Call { operation, args, at_pre: flag } => self.call(*operation, &args[1..], *flag),
            ExprKind::Loop { op, source, vars, body, .. } => {
                format!("{}({} | {})", spelling(&LOOPS, *op), self.iterators(vars, source), self.text(body))
            }
            ExprKind::Iterate { source, vars, accumulator, init, body } => {
                let (name, ty) =
                    (self.variable(*accumulator), self.names().ty(&self.body.variables[accumulator.index()].ty));
                format!(
                    "iterate({}; {name} : {ty} = {} | {})",
                    self.iterators(vars, source),
                    self.text(init),
                    self.text(body)
                )
            }
            _ => String::new(),
        }
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.text(expr)).collect::<Vec<_>>().join(", ")
    }

    fn iterators(&self, vars: &[VarId], source: &Expr) -> String {
        vars.iter().map(|&var| self.declaration(var, source.ty.element())).collect::<Vec<_>>().join(", ")
    }

    /// A feature that a subclass hides needs the name of its class.
    fn feature(&self, source: &Type, feature: FeatureId) -> String {
        let declared = &self.model[feature];
        let name = self.names().name(&declared.name);
        match source.as_class().and_then(|class| self.model.feature_named(class, &declared.name)) {
            Some(nearest) if nearest != feature && !self.is_use() => {
                format!("{}::{name}", self.names().ty(&Type::Class(declared.owner)))
            }
            _ => name,
        }
    }

    fn opposite(&self, feature: FeatureId) -> String {
        let declared = &self.model[feature];
        let related = |a: ClassId, b: ClassId| self.model.conforms(a, b) || self.model.conforms(b, a);
        let is_rival = |other: FeatureId| {
            let rival = &self.model[other];
            other != feature
                && is_navigable_backwards(rival)
                && way_back(self.model, other) == way_back(self.model, feature)
                && rival.target().zip(declared.target()).is_some_and(|(a, b)| related(a, b))
        };
        let owner = self.names().name(way_back(self.model, feature));
        match self.model.feature_ids().any(is_rival) {
            true => format!("{owner}[{}]", self.names().name(&declared.name)),
            false => owner,
        }
    }

    fn call(&self, operation: OperationId, arguments: &[Expr], flag: bool) -> String {
        let (name, arguments) = (self.names().name(&self.model[operation].name), self.list(arguments));
        match self.is_use() && self.model.association_ends().any(|(_, end)| end.lowered.selector == Some(operation)) {
            true => format!("{name}[{arguments}]{}", at_pre(flag)),
            false => format!("{name}{}({arguments})", at_pre(flag)),
        }
    }

    fn builtin(&self, op: Builtin, source: &Type) -> &'static str {
        match (op, source) {
            (Builtin::Slice, Type::Collection(CollectionKind::OrderedSet, _)) => "subOrderedSet",
            (Builtin::ToUpper, _) if self.is_use() => "toUpper",
            (Builtin::ToLower, _) if self.is_use() => "toLower",
            _ => builtin_name(op),
        }
    }

    /// A type where a variable or a property of the same name would be found first.
    pub(super) fn type_as_value(&self, ty: &Type) -> String {
        let Type::Class(class) = *ty else { return self.names().ty(ty) };
        let name = &self.model[class].name;
        let is_hidden = self.model.features.iter().any(|feature| feature.name == *name)
            || self.body.variables.iter().any(|variable| variable.name == *name);
        self.names().classifier(Classifier::Class(class), is_hidden)
    }
}
