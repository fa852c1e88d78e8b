//! Finds the OCL of a model, and what each piece is for.

use super::Reader;
use super::text::{NoOcl, Text, heading, is_in_other_language, is_keyword, mentions, ocl_of, words};
use super::values::constant;
use super::xmi::Uml;
use crate::model::{Assumed, FeatureId, OperationId, PremiseKind};
use crate::ocl::{Dialect, Embedded, Role};
use crate::read::lowering::quoted;
use crate::read::xml::Element;
use crate::source::{Diagnostic, Snippet};

impl<'d> Reader<'d> {
    /// Reads all rules in two passes. Any element can give a rule its role by referring to it, so those references come
    /// first. The remaining rules are then placed by their own content.
    pub(super) fn read_rules(&mut self) {
        let content = self.content.clone();
        for &transition in content.iter().filter(|element| element.name() == "transition") {
            if let Some(target) = self.files.target(transition, "target") {
                self.incoming.entry(target.key()).or_default().push(transition);
            }
        }
        for &element in &content {
            self.read_roles(element);
            self.read_annotations(element);
        }
        for &rule in content.iter().filter(|element| element.kind() == "Constraint") {
            if !self.read.contains(&rule.key()) {
                self.place(rule);
            }
        }
        self.read_tool_extensions();
        self.read_comments();
        self.embedded.sort_by_key(|embedded| embedded.text.span(embedded.text.whole()));
        self.add_source_states();
        for (element, feature) in self.feature_elements.clone() {
            self.read_derivation(element, feature);
        }
        self.report_other_languages();
    }

    /// The rules that an element points at.
    fn read_roles(&mut self, element: Element<'d>) {
        let specified = self.files.target(element, "specification").and_then(|operation| self.operation(operation));
        if let Some(operation) = self.operation(element).or(specified) {
            self.read_contract(element, operation);
        } else if element.name() == "transition" {
            self.read_transition(element);
        } else if element.name() == "subvertex" {
            for rule in self.files.targets(element, "stateInvariant") {
                self.add_state_invariant(element, rule);
            }
        } else if let Some(guard) =
            element.child("guard").filter(|&guard| ocl_of(guard).is_ok_and(|text| text.is_labelled))
        {
            self.add_guard(element, guard);
        }
    }

    /// `element` is the operation, or a behaviour that is its method.
    fn read_contract(&mut self, element: Element<'d>, operation: OperationId) {
        let roles = [
            ("precondition", Role::Precondition(operation)),
            ("postcondition", Role::Postcondition(operation)),
            ("bodyCondition", Role::Body(operation)),
        ];
        for (property, role) in roles {
            for rule in self.files.targets(element, property) {
                self.add_rule(rule, role.clone());
            }
        }
        let methods = self.files.targets(element, "method").into_iter().chain([element]);
        let body = methods.filter_map(|method| ocl_of(method).ok()).find(|text| text.is_labelled);
        if let Some(text) = body.filter(|_| !self.has_body(operation)) {
            self.push(element, Role::Body(operation), None, text.snippet);
        }
    }

    fn has_body(&self, operation: OperationId) -> bool {
        self.embedded.iter().any(|known| matches!(known.role, Role::Body(own) if own == operation))
    }

    /// A rule that nothing points at takes its role from its heading, what it constrains, and its owner.
    fn place(&mut self, rule: Element<'d>) {
        let constrained = self.files.targets(rule, "constrainedElement");
        let owner = rule.parent().into_iter().chain(self.files.target(rule, "context"));
        let subjects: Vec<Element> = constrained.iter().copied().chain(owner).collect();
        if let Some(&state) = subjects.iter().find(|subject| self.states.contains_key(&subject.key())) {
            return self.add_state_invariant(state, rule);
        }
        if let Some(&transition) = subjects.iter().find(|subject| subject.name() == "transition") {
            return self.add_guard(transition, rule);
        }
        // An operation of an enumeration cannot be called, and its body is no constraint.
        let bodies = rule.parent().map(|owner| self.files.targets(owner, "bodyCondition")).unwrap_or_default();
        let text = self.text_of(rule).filter(|_| bodies.iter().all(|body| body.key() != rule.key()));
        let Some(Text { snippet, .. }) = text else { return };
        let owning_class =
            rule.parent().and_then(|owner| self.class(owner).or(self.contexts.get(&owner.key()).copied()));
        let role = self.member_role(rule, &subjects, &snippet.text).or_else(|| owning_class.map(Role::Invariant));
        match role.or_else(|| subjects.iter().find_map(|&subject| self.invariant_of(subject))) {
            Some(Role::Body(operation)) if self.has_body(operation) => {
                let name = &self.model[operation].name;
                let message = format!("this rule is neither a condition nor the body of `{name}`, and is left out");
                let warning = Diagnostic::warning("uml::rule_without_role", message).at(rule.origin().span);
                self.diagnostics.push(warning.help("list it as a precondition or a postcondition of the operation"));
            }
            Some(Role::Body(operation)) if heading(&snippet.text).is_none() => {
                let name = &self.model[operation].name;
                let text = format!("the rule of `{name}` is its body: make it the body condition if it is");
                self.model.assume(PremiseKind::RuleIsBody, Assumed::Result(operation), text);
                self.push(rule, Role::Body(operation), None, snippet);
            }
            Some(role) => self.push(rule, role, self.rule_name(rule), snippet),
            None if rule.parent().is_some_and(|owner| self.is_in_behaviour(owner)) => self.add_guard(rule, rule),
            None => self.push(rule, Role::Unplaced, self.rule_name(rule), snippet),
        }
    }

    fn is_in_behaviour(&self, element: Element) -> bool {
        let mut enclosing = std::iter::once(element).chain(element.ancestors());
        enclosing.any(|outer| outer.name() == "ownedBehavior" || self.contexts.contains_key(&outer.key()))
    }

    /// The role of a rule about an operation or a derived property.
    fn member_role(&self, rule: Element, subjects: &[Element], text: &str) -> Option<Role> {
        let keyword = heading(text).map(|(keyword, _)| keyword);
        if let Some(feature) = subjects.iter().find_map(|&subject| self.feature(subject)) {
            return matches!(keyword, Some("derive" | "init"))
                .then_some(Role::Derivation(self.model[feature].owner, feature));
        }
        let operation = subjects.iter().find_map(|&subject| self.operation(subject))?;
        let is_owned = rule.parent().is_some_and(|owner| self.operation(owner).is_some());
        let uses_parameter = self.model[operation].parameters.iter().any(|parameter| mentions(text, &parameter.name));
        let (name, is_query) = (rule.label().to_lowercase(), rule.parent().is_some_and(|owner| owner.is("isQuery")));
        let gives_value = is_query && self.model[operation].result.is_some();
        match keyword {
            Some("pre") => Some(Role::Precondition(operation)),
            Some("post") => Some(Role::Postcondition(operation)),
            Some("body") => Some(Role::Body(operation)),
            Some(_) => Some(Role::Invariant(self.model[operation].owner)),
            None if mentions(text, "result") || text.contains("@pre") => Some(Role::Postcondition(operation)),
            None if name.contains("post") => Some(Role::Postcondition(operation)),
            None if is_owned && gives_value && !name.contains("pre") => Some(Role::Body(operation)),
            None => (is_owned || uses_parameter).then_some(Role::Precondition(operation)),
        }
    }

    fn invariant_of(&self, subject: Element) -> Option<Role> {
        let of_member =
            || subject.parent().filter(|_| subject.name().starts_with("owned")).and_then(|owner| self.class(owner));
        let data_type = self.data_types.get(&subject.key()).map(|&id| Role::DataTypeInvariant(id));
        let of_feature = || self.feature(subject).map(|feature| self.model[feature].owner);
        let of_operation = || of_member().filter(|_| self.operation(subject).is_some());
        data_type.or_else(|| self.class(subject).or_else(of_feature).or_else(of_operation).map(Role::Invariant))
    }

    fn read_derivation(&mut self, element: Element<'d>, feature: FeatureId) {
        let declared = &self.model[feature];
        let is_derived = |known: &Embedded| matches!(known.role, Role::Derivation(_, own) if own == feature);
        let role = Role::Derivation(declared.owner, feature);
        if self.embedded.iter().any(is_derived) {
            return;
        }
        if !(declared.derived && element.is("isDerived") || declared.is_static) {
            return self.read_constant(element, feature);
        }
        let expression = element.child("defaultValue").filter(|&value| {
            let is_constant = constant(&self.model, &declared.shape, value).is_some();
            !is_constant || (value.kind() == "OpaqueExpression" && !declared.is_static)
        });
        if let Some(text) = expression.and_then(|value| ocl_of(value).ok()) {
            return self.push(element, role, None, text.snippet);
        }
        // The UML specification derives a property by an operation of the same name.
        let is_namesake = |&&operation: &&OperationId| {
            let found = &self.model[operation];
            found.name == declared.name && found.parameters.is_empty() && self.has_body(operation)
        };
        if !element.is("isDerivedUnion")
            && !element.child("defaultValue").is_some_and(is_in_other_language)
            && self.model.all_operations(declared.owner).iter().any(|found| is_namesake(&found))
        {
            let call = format!("self.{}()", quoted(&declared.name));
            self.push(element, role, None, Snippet::synthetic(call));
        }
    }

    /// A read-only attribute keeps its initial value, which the expression still gives unless what it reads has changed.
    fn read_constant(&mut self, element: Element<'d>, feature: FeatureId) {
        let declared = &self.model[feature];
        let is_constant = element.is("isReadOnly") && declared.has_initializer && declared.target().is_none();
        let text = element.child("defaultValue").and_then(|value| ocl_of(value).ok());
        let Some(text) = text.filter(|text| is_constant && text.is_labelled) else { return };
        let role = Role::Derivation(declared.owner, feature);
        if words(&text.snippet.text).any(|(_, word, _)| !is_keyword(word)) {
            let title = self.model.feature_title(feature);
            let advice = format!("the read-only `{title}` is what its default gives now: make it derived if it is");
            self.model.assume(PremiseKind::InitialValueStays, Assumed::Value(feature), advice);
        }
        self.push(element, role, None, text.snippet);
    }

    pub(super) fn add_rule(&mut self, rule: Element<'d>, role: Role) {
        if let Some(text) = self.text_of(rule) {
            self.push(rule, role, self.rule_name(rule), text.snippet);
        }
    }

    /// Adds OCL to the model. From a library only bodies and derivations are kept, and without their spans, so that
    /// their decisions are not tested.
    pub(super) fn push(&mut self, source: Element, role: Role, name: Option<String>, mut text: Snippet) {
        if self.files.file_of(source).is_library {
            if !matches!(role, Role::Body(_) | Role::Derivation(..)) {
                return;
            }
            text = Snippet::synthetic(text.text);
        }
        self.embedded.push(Embedded { role, name, text, dialect: Dialect::Eclipse });
    }

    /// The name of a rule. Some tools use the rule's text as its name, and such a name is ignored.
    pub(super) fn rule_name(&self, rule: Element) -> Option<String> {
        let name = rule.label();
        let text = ocl_of(rule.child("specification").unwrap_or(rule)).ok();
        (!name.is_empty() && text.is_none_or(|text| text.snippet.text.trim() != name)).then_some(name)
    }

    /// The OCL of a constraint or an expression, which then counts as read.
    pub(super) fn text_of(&mut self, rule: Element<'d>) -> Option<Text> {
        let is_first = self.read.insert(rule.key());
        let found = ocl_of(rule.child("specification").unwrap_or(rule));
        let language = match &found {
            Err(NoOcl::Language(language)) => language.clone(),
            Err(NoOcl::Prose) => "plain words".to_owned(),
            Ok(_) | Err(NoOcl::Empty) => return found.ok(),
        };
        if is_first && !self.files.file_of(rule).is_library {
            self.other_languages.entry(language).or_insert((0, rule.origin().span)).0 += 1;
        }
        None
    }

    pub(super) fn owns_ocl(&self, element: Element) -> bool {
        element
            .children_named("ownedRule")
            .filter_map(|rule| rule.child("specification"))
            .any(|found| ocl_of(found).is_ok())
    }

    fn report_other_languages(&mut self) {
        for (language, (count, span)) in std::mem::take(&mut self.other_languages) {
            let subject = if count == 1 { "1 constraint is".to_owned() } else { format!("{count} constraints are") };
            let message = format!("{subject} in {language}, not in OCL, and left out");
            self.diagnostics.push(Diagnostic::note("uml::other_language", message).at(span));
        }
    }
}
