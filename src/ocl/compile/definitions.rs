//! Adds to the model the operations and properties that OCL declares.

use super::Compiler;
use super::contexts::{Group, Purpose, Subject, Task};
use crate::model::{
    ClassId, CollectionKind, Feature, Multiplicity, Operation, OperationId, Origin, Parameter, Shape, Type,
};
use crate::ocl::check::{Checked, Site, conforms, innermost};
use crate::ocl::syntax::{Clause, ClauseKind, Declaration, Name, Signature};
use crate::source::{Diagnostic, Severity};

/// A signature with its types resolved.
struct Declared {
    parameters: Option<Vec<Parameter>>,
    result: Option<Shape>,
}

impl Compiler {
    /// Takes the `def`s out of the groups and declares them.
    pub(super) fn define(&mut self, groups: &mut [Group]) -> Vec<Task> {
        let mut tasks = Vec::new();
        for group in groups {
            let is_def = |clause: &mut Clause| matches!(clause.kind, ClauseKind::Def { .. });
            let definitions: Vec<Clause> = group.clauses.extract_if(.., is_def).collect();
            tasks.extend(definitions.into_iter().filter_map(|clause| self.definition(group, clause)));
        }
        tasks
    }

    fn definition(&mut self, group: &Group, clause: Clause) -> Option<Task> {
        let ClauseKind::Def { name: Some(name), signature, is_static } = &clause.kind else { return None };
        let site = group.site.clone();
        if let Subject::DataType(_) = group.subject {
            let error = Diagnostic::error("ocl::unsupported", "a `def` on a data type is not supported");
            self.diagnostics.push(error.at(site.snippet.span(name.range)));
        }
        let (class, declared) = (group.subject.class()?, self.declared(&site, signature).ok()?);
        let known = self.existing(class, name, &declared).filter(|subject| self.is_own(subject, class));
        let purpose = if known.is_none() && signature.ty.is_none() { Purpose::UntypedValue } else { Purpose::Value };
        let declared = Declared { result: Some(declared.result.unwrap_or_default()), ..declared };
        let subject = known.unwrap_or_else(|| self.add(&site, class, name, declared, *is_static));
        Some(Task { site, subject, purpose, variables: group.variables.clone(), clause })
    }

    fn is_own(&self, subject: &Subject, class: ClassId) -> bool {
        match subject {
            Subject::Operation(_, id, _) => self.spec.model[*id].owner == class,
            Subject::Feature(_, id) => self.spec.model[*id].owner == class,
            _ => false,
        }
    }

    fn declared(&mut self, site: &Site, signature: &Signature) -> Checked<Declared> {
        self.checking(site, |checker| {
            let mut parameter = |declared: &Declaration| {
                let ty = declared.ty.as_ref().map_or(Ok(Type::Any), |ty| checker.resolve_type(ty))?;
                Ok(Parameter { name: declared.name.text.clone(), shape: shape_of(ty) })
            };
            let parameters = signature.parameters.as_ref().map(|list| list.iter().map(&mut parameter).collect());
            let result = signature.ty.as_ref().map(|ty| checker.resolve_type(ty).map(shape_of));
            Ok(Declared { parameters: parameters.transpose()?, result: result.transpose()? })
        })
    }

    /// The nearest member that the signature describes. The model's tables do not know the `def`s yet.
    fn existing(&self, class: ClassId, name: &Name, declared: &Declared) -> Option<Subject> {
        let model = &self.spec.model;
        let depth = |owner: ClassId| model.lineage(class).iter().position(|&ancestor| ancestor == owner);
        let Some(written) = &declared.parameters else {
            let named = |name: &str| {
                let inherited = model.feature_ids().filter(|&id| model[id].name == name);
                inherited.filter_map(|id| Some((depth(model[id].owner)?, id))).min()
            };
            return name.find(named).map(|(_, feature)| Subject::Feature(class, feature));
        };
        let same = |(own, written): (&Parameter, &Parameter)| innermost(&own.shape.ty) == innermost(&written.shape.ty);
        let fits = |id: &OperationId| {
            model[*id].parameters.len() == written.len() && model[*id].parameters.iter().zip(written).all(same)
        };
        let operations = self.operations_named(class, name).into_iter().filter(fits);
        operations.min_by_key(|&id| depth(model[id].owner)).map(|id| self.operation_subject(class, id, written))
    }

    fn operations_named(&self, class: ClassId, name: &Name) -> Vec<OperationId> {
        let model = &self.spec.model;
        let named = |name: &str| {
            let all = (0..model.operations.len()).map(OperationId::from);
            let found: Vec<_> =
                all.filter(|&id| model[id].name == name && model.conforms(class, model[id].owner)).collect();
            (!found.is_empty()).then_some(found)
        };
        name.find(named).unwrap_or_default()
    }

    fn operation_subject(&self, class: ClassId, operation: OperationId, written: &[Parameter]) -> Subject {
        let mut parameters = self.spec.model[operation].parameters.clone();
        for (parameter, written) in parameters.iter_mut().zip(written).filter(|(_, written)| !written.name.is_empty()) {
            parameter.name.clone_from(&written.name);
        }
        Subject::Operation(class, operation, parameters)
    }

    fn add(&mut self, site: &Site, owner: ClassId, name: &Name, declared: Declared, is_static: bool) -> Subject {
        let model = &mut self.spec.model;
        let (origin, name) = (Origin { span: site.snippet.span(name.range), ..Origin::default() }, name.text.clone());
        let Some(parameters) = declared.parameters else {
            let shape = declared.result.unwrap_or_default();
            let feature =
                Feature { name, owner, shape, is_static, derived: true, is_def: true, origin, ..Feature::default() };
            model.features.push(Feature { transient: true, read_only: true, ..feature });
            return Subject::Feature(owner, (model.features.len() - 1).into());
        };
        let (subject, result) =
            (Subject::Operation(owner, model.operations.len().into(), parameters.clone()), declared.result);
        model.operations.push(Operation { name, owner, parameters, result, is_static, is_def: true });
        subject
    }

    /// The member of a `context` line. One that the model lacks is declared by the line, if that says enough.
    pub(super) fn member_subject(
        &mut self,
        site: &Site,
        class: ClassId,
        name: &Name,
        signature: &Signature,
        clauses: &[Clause],
    ) -> Subject {
        let (context, before) = (self.spec.model[class].name.clone(), self.diagnostics.len());
        let Ok(declared) = self.declared(site, signature) else {
            return Subject::Unresolved { context, error: self.first_error(before) };
        };
        if let Some(subject) =
            self.existing(class, name, &declared).or_else(|| self.similar(class, name, &declared, clauses))
        {
            return subject;
        }
        let model = &self.spec.model;
        let features = model.all_features(class).iter().map(|&id| model[id].name.as_str());
        let known = features.chain(model.all_operations(class).iter().map(|&id| model[id].name.as_str()));
        let (code, what) = match declared.parameters {
            Some(_) => ("ocl::unknown_operation", "operation"),
            None => ("ocl::unknown_property", "property"),
        };
        let message = format!("`{context}` has no such {what} `{}`", name.text);
        let complaint = Diagnostic::error(code, message).at(site.snippet.span(name.range)).suggest(&name.text, known);
        if declared.parameters.is_none() && declared.result.is_none() {
            return self.unresolved(context, complaint);
        }

        self.diagnostics
            .push(Diagnostic { severity: Severity::Warning, ..complaint.label("taken as its declaration") });
        self.add(site, class, name, declared, false)
    }

    /// The one operation of that name, if the line leaves out its parameters or gives them related types.
    fn similar(&self, class: ClassId, name: &Name, declared: &Declared, clauses: &[Clause]) -> Option<Subject> {
        let model = &self.spec.model;
        let written = declared.parameters.as_deref().unwrap_or_default();
        let related = |(own, written): (&Parameter, &Parameter)| {
            let (own, written) = (innermost(&own.shape.ty), innermost(&written.shape.ty));
            conforms(model, own, written) || conforms(model, written, own)
        };
        let has_body = clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Body));
        let fits = |id: &OperationId| match &model[*id].parameters {
            own if own.len() == written.len() => own.iter().zip(written).all(related),
            _ => written.is_empty() && !has_body,
        };
        match self.operations_named(class, name).into_iter().filter(fits).collect::<Vec<_>>()[..] {
            [only] => Some(self.operation_subject(class, only, written)),
            _ => None,
        }
    }
}

pub(super) fn shape_of(ty: Type) -> Shape {
    match &ty {
        Type::Collection(kind, element) if *kind != CollectionKind::Collection => {
            let multiplicity =
                Multiplicity { lower: 0, upper: None, ordered: kind.is_ordered(), unique: kind.is_unique() };
            Shape { ty: (**element).clone(), multiplicity, ..Shape::default() }
        }
        _ => Shape { ty, ..Shape::default() },
    }
}
