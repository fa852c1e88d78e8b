//! Places every piece of OCL at the member that is to carry it, whatever the notation.

use rustc_hash::FxHashSet;

use super::Losses;
use super::emf_limits::{can_be_listed, is_rival_container};
use super::rewrite::Rewriter;
use crate::model::*;
use crate::ocl::{Body, Constraint, ConstraintKind, Implementation, Spec, print_name};
use crate::read::Notation;
use crate::translate::{Names, ecore_name};

pub(super) struct Rule {
    pub name: String,
    pub text: String,
    pub message: Option<String>,
}

/// An operation, with its OCL.
pub(super) struct Method {
    pub signature: Operation,
    /// The operation of the model that it declares or declares again.
    origin: Option<OperationId>,
    pub body: Option<String>,
    pub preconditions: Vec<Rule>,
    pub postconditions: Vec<Rule>,
}

pub(super) struct Derivation {
    pub text: String,
    /// It applies to some subclasses only. In the others the feature is stored.
    pub is_partial: bool,
}

#[derive(Default)]
pub(super) struct Members {
    pub features: Vec<FeatureId>,
    pub methods: Vec<Method>,
    pub invariants: Vec<Rule>,
    rule_names: Names,
}

pub(super) struct Outline<'a> {
    spec: &'a Spec,
    pub ocl: Rewriter<'a>,
    /// By class. What stands for an association is left out where the target has associations.
    pub members: Vec<Members>,
    /// By feature.
    pub derivations: Vec<Option<Derivation>>,
    pub data_type_invariants: Vec<(DataTypeId, Rule)>,
    /// Whether the target declares subsets, unions and redefinitions, so that their rules need not be written.
    pub keeps_refinements: bool,
    ends: FxHashSet<FeatureId>,
}

impl<'a> Outline<'a> {
    /// `model` is that of the spec, in the terms of the target.
    pub fn new(spec: &'a Spec, model: ClassModel, target: Notation, losses: &mut Losses) -> Self {
        let ends: FxHashSet<FeatureId> = match target {
            Notation::Ecore => FxHashSet::default(),
            _ => model.association_ends().flat_map(|(_, end)| end.lowered.features()).collect(),
        };
        let is_of_ends = |refinement: &Refinement| {
            let generals = refinement.subsets.iter().chain(&refinement.redefines);
            generals.chain([&refinement.feature]).all(|feature| ends.contains(feature))
        };
        let keeps_refinements =
            target == Notation::Uml || target == Notation::Use && model.refinements.iter().all(is_of_ends);
        let mut members: Vec<Members> = model.classes.iter().map(|_| Members::default()).collect();
        for feature in model.feature_ids() {
            members[model[feature].owner.index()].features.push(feature);
        }
        let (ocl, derivations, data_type_invariants) = (Rewriter::new(spec, model, target), Vec::new(), Vec::new());
        let mut outline = Self { spec, ocl, members, derivations, data_type_invariants, keeps_refinements, ends };
        outline.derivations = spec.model.feature_ids().map(|feature| outline.derivation(feature, losses)).collect();
        outline.add_operations(losses);
        for constraint in &spec.constraints {
            outline.add_constraint(constraint, losses);
        }
        if target == Notation::Ecore {
            outline.demand_rival_containers();
        }
        outline
    }

    fn demand_rival_containers(&mut self) {
        let model = self.ocl.model();
        for feature in model.feature_ids().filter(|&feature| is_rival_container(model, feature)) {
            let (declared, members) = (&model[feature], &mut self.members[model[feature].owner.index()]);
            let name = members.rule_names.claim(format!("{}_required", declared.name));
            members.invariants.push(Rule {
                name,
                text: format!("self.{} <> null", print_name(&declared.name)),
                message: None,
            });
        }
    }

    pub fn model(&self) -> &ClassModel {
        self.ocl.model()
    }

    /// Whether an association of the target stands for the feature.
    pub fn is_end(&self, feature: FeatureId) -> bool {
        self.ends.contains(&feature)
    }

    /// The classes that the target declares: with associations it needs none for the links of a plain one.
    pub fn classes(&self) -> impl Iterator<Item = ClassId> + '_ {
        self.model().class_ids().filter(|&class| !self.is_implied(class))
    }

    fn is_implied(&self, class: ClassId) -> bool {
        self.ocl.notation != Notation::Ecore && self.model().reified_by(class).is_some_and(|found| !found.is_class)
    }

    /// Whether lowering made the body, and a reader of the target would make it again.
    fn is_implied_body(&self, body: &Body) -> bool {
        let LoweredOcl { of_links, of_refinements } = &self.spec.model.lowered_ocl;
        self.ocl.notation != Notation::Ecore && of_links.contains(&body.snippet.text)
            || self.keeps_refinements && of_refinements.contains(&body.snippet.text)
    }

    fn checked(&self, text: Result<String, &str>, title: String, losses: &mut Losses) -> Option<String> {
        text.map_err(|what| {
            losses.lose(format!("OCL is left out where it needs what the target lacks ({what})"), title)
        })
        .ok()
    }

    fn body(&self, implementation: Implementation, title: String, losses: &mut Losses) -> Option<String> {
        match implementation {
            Implementation::Body(body) => self.checked(self.ocl.text(&self.spec[body]), title, losses),
            Implementation::Broken => {
                losses.lose("bodies and derivations that have an error are left out", title);
                None
            }
            Implementation::Missing => None,
        }
    }

    fn derivation(&self, feature: FeatureId, losses: &mut Losses) -> Option<Derivation> {
        let (spec, model) = (self.spec, self.model());
        let (owner, title) = (model[feature].owner, spec.model.feature_title(feature));
        let mut given = spec.derivations(feature).to_vec();
        given.retain(|&(_, found)| !matches!(found, Implementation::Body(body) if self.is_implied_body(&spec[body])));
        match given[..] {
            [] => return None,
            [(class, only)] if class == owner => {
                return self.body(only, title, losses).map(|text| Derivation { text, is_partial: false });
            }
            _ => {}
        }
        let is_partial = given.iter().all(|&(class, _)| class != owner);
        if is_partial && self.ocl.notation != Notation::Ecore && spec.model.is_settable(owner, feature) {
            losses.lose("derivations that apply to some subclasses only are left out", title);
            return None;
        }
        let text = self.by_class(feature, &given);
        self.checked(text, title, losses).map(|text| Derivation { text, is_partial })
    }

    /// One expression that chooses among the derivations of several classes.
    fn by_class(&self, feature: FeatureId, given: &[(ClassId, Implementation)]) -> Result<String, &'static str> {
        let (spec, model) = (self.spec, self.model());
        let owner = model[feature].owner;
        let mut branches: Vec<_> = given.iter().map(|&(class, found)| ("oclIsKindOf", class, found)).collect();
        branches.sort_by_key(|&(_, class, _)| std::cmp::Reverse(model.lineage(class).len()));
        // Under multiple inheritance the deepest class need not be the nearest.
        for &class in model.subclasses(owner).iter().filter(|&&class| !model[class].is_abstract) {
            let first =
                branches.iter().find(|(test, known, _)| *test == "oclIsKindOf" && model.conforms(class, *known));
            if first.is_some_and(|&(_, _, found)| found != spec.dispatch(given, class)) {
                branches.insert(0, ("oclIsTypeOf", class, spec.dispatch(given, class)));
            }
        }
        let mut text = self.ocl.literal(&spec.model.unset_value(feature));
        for (test, class, found) in branches.into_iter().rev() {
            let name = self.ocl.type_name(&Type::Class(class));
            let subject = if class == owner { "self".to_owned() } else { format!("self.oclAsType({name})") };
            let Implementation::Body(body) = found else { return Err("a derivation without an error") };
            let value = self.ocl.text_on(&spec[body], &subject)?;
            text =
                if class == owner { value } else { format!("if self.{test}({name}) then {value}\nelse {text} endif") };
        }
        Ok(text)
    }

    fn add_operations(&mut self, losses: &mut Losses) {
        let spec = self.spec;
        let selectors: Vec<_> = spec.model.association_ends().filter_map(|(_, end)| end.lowered.selector).collect();
        let mut operations: Vec<OperationId> = (0..spec.model.operations.len()).map(OperationId::from).collect();
        operations.retain(|operation| self.ocl.notation == Notation::Ecore || !selectors.contains(operation));
        // An operation that only exists to carry an invariant is dropped here, and written again with that invariant.
        operations.retain(|&operation| {
            let Operation { owner, name, parameters, .. } = &spec.model[operation];
            let is_carried =
                |rule: &Constraint| rule.class == Some(*owner) && rule.name != *name && ecore_name(&rule.name) == *name;
            !(parameters.iter().map(|own| &own.name).eq(["diagnostics", "context"])
                && spec.constraints.iter().any(is_carried))
        });
        for &operation in &operations {
            self.method(spec.model[operation].owner, operation, losses);
        }
        // A Complete OCL document can give a subclass a body of its own, for an operation that it only inherits.
        for &operation in &operations {
            for &(class, _) in spec.operation_bodies(operation) {
                let declared = &spec.model[operation];
                let overrides = |method: &Method| {
                    method.origin.is_some_and(|known| spec.model[known].name == declared.name)
                        && method.signature.parameters.len() == declared.parameters.len()
                };
                if !self.members[class.index()].methods.iter().any(overrides) {
                    self.method(class, operation, losses);
                }
            }
        }
    }

    /// The declaration of the operation in the class, which is added if there is none.
    fn method(&mut self, class: ClassId, operation: OperationId, losses: &mut Losses) -> &mut Method {
        let known = self.members[class.index()].methods.iter().position(|method| method.origin == Some(operation));
        let position = known.unwrap_or_else(|| {
            let title = format!("{}::{}", self.spec.model[class].name, self.spec.model[operation].name);
            let body = self.body(self.spec.dispatch(self.spec.operation_bodies(operation), class), title, losses);
            let signature = self.model()[operation].clone();
            self.add_method(class, signature, Some(operation), body)
        });
        &mut self.members[class.index()].methods[position]
    }

    fn add_method(
        &mut self,
        class: ClassId,
        signature: Operation,
        origin: Option<OperationId>,
        body: Option<String>,
    ) -> usize {
        let methods = &mut self.members[class.index()].methods;
        methods.push(Method { signature, origin, body, preconditions: Vec::new(), postconditions: Vec::new() });
        methods.len() - 1
    }

    fn rule(&mut self, constraint: &Constraint, losses: &mut Losses) -> Option<Rule> {
        let Ok(body) = constraint.body.as_ref().map(|&body| &self.spec[body]) else {
            losses.lose("constraints that have an error are left out", constraint.title());
            return None;
        };
        if constraint.kind == ConstraintKind::Structural && self.is_implied_body(body) {
            return None;
        }
        let text = self.checked(self.ocl.text(body), constraint.title(), losses)?;
        let message = constraint.message.and_then(|message| {
            let is_kept = self.ocl.notation == Notation::Ecore
                && constraint.kind == ConstraintKind::Invariant
                && can_be_listed(&constraint.name);
            let text = self.ocl.text(&self.spec[message]).ok().filter(|_| is_kept);
            if text.is_none() {
                losses.lose("the messages of constraints are left out", constraint.title());
            }
            text
        });
        // Ecore can keep nearly any name of a class's invariant, and a report then finds it under its own.
        let is_word = !constraint
            .name
            .contains(|letter: char| letter == '$' || letter.is_whitespace() && constraint.class.is_none());
        let keeps_name =
            is_word && self.ocl.notation == Notation::Ecore && constraint.kind == ConstraintKind::Invariant;
        let mut name = if keeps_name { constraint.name.clone() } else { self.ocl.legal(&constraint.name) };
        if let Some(class) = constraint.class {
            name = self.members[class.index()].rule_names.claim(name);
        }
        if name != constraint.name {
            losses.rewrite(super::RENAMED, format!("{} to {name}", constraint.title()));
        }
        Some(Rule { name, text, message })
    }

    fn add_constraint(&mut self, constraint: &Constraint, losses: &mut Losses) {
        if constraint.kind == ConstraintKind::Structural && constraint.class.is_none() {
            return losses.lose("the source states of guards are left out", constraint.title());
        }
        let Some(rule) = self.rule(constraint, losses) else { return };
        let Some(class) = constraint.class else {
            return self.data_type_invariants.extend(constraint.data_type.map(|data_type| (data_type, rule)));
        };
        match (constraint.kind, constraint.operation) {
            (ConstraintKind::Precondition, Some(operation)) => {
                self.method(class, operation, losses).preconditions.push(rule)
            }
            (ConstraintKind::Postcondition, Some(operation)) => {
                self.method(class, operation, losses).postconditions.push(rule)
            }
            (ConstraintKind::Invariant, _) => self.members[class.index()].invariants.push(rule),
            (ConstraintKind::Structural, _) => {
                losses.rewrite("rules of the notation become invariants", constraint.title());
                self.members[class.index()].invariants.push(rule);
            }
            _ => {
                losses.rewrite("guards become preconditions of new operations", constraint.title());
                let mut parameters = constraint.parameters.clone();
                for parameter in &mut parameters {
                    parameter.name = self.ocl.legal(&parameter.name);
                }
                let signature = Operation { name: format!("fire_{}", rule.name), parameters, ..Operation::default() };
                let position = self.add_method(class, signature, None, None);
                self.members[class.index()].methods[position].preconditions.push(rule);
            }
        }
    }
}
