//! The OCL of behaviours: guards, change events and state invariants.

use std::collections::BTreeMap;

use super::Reader;
use super::states::identifier;
use super::text::{Text, heading, is_keyword, mentions, words};
use super::xmi::Uml;
use crate::model::{ClassId, Multiplicity, Parameter, Shape, StateInfo, Type};
use crate::ocl::Role;
use crate::read::lowering::{Rules, quoted};
use crate::read::xml::Element;
use crate::source::{Diagnostic, TextRange};

impl<'d> Reader<'d> {
    pub(super) fn read_transition(&mut self, transition: Element<'d>) {
        let events = self.events(transition);
        let mut rules: Vec<Element> =
            ["guard", "preCondition"].iter().flat_map(|role| self.files.targets(transition, role)).collect();
        rules.dedup_by_key(|rule| rule.key());
        for rule in rules {
            self.add_guard(transition, rule);
        }
        for rule in self.files.targets(transition, "postCondition") {
            match events.iter().find_map(|&event| self.operation(self.files.target(event, "operation")?)) {
                Some(operation) => self.add_rule(rule, Role::Postcondition(operation)),
                None => self.add_guard(transition, rule),
            }
        }
        for change in events.iter().filter_map(|event| event.child("changeExpression")) {
            self.add_guard(transition, change);
        }
    }

    fn events(&self, transition: Element<'d>) -> Vec<Element<'d>> {
        self.files
            .targets(transition, "trigger")
            .iter()
            .filter_map(|&trigger| self.files.target(trigger, "event"))
            .collect()
    }

    /// A condition inside a behaviour. `rule` is a constraint or a bare expression.
    pub(super) fn add_guard(&mut self, holder: Element<'d>, rule: Element<'d>) {
        let Some(text) = self.text_of(rule).filter(|text| text.snippet.text.trim() != "else") else { return };
        let role = match self.context(holder) {
            Some(class) => Role::Guard(class, self.inputs(holder, class, &text)),
            None => Role::Unplaced,
        };
        let sources: Vec<Element> =
            self.way_to(holder).iter().filter_map(|&step| self.files.target(step, "source")).collect();
        let in_source = self.context(holder).and_then(|class| self.tests_of(&sources).remove(&class));
        // From an initial pseudostate the transition starts in no state.
        let starts_anew =
            sources.iter().any(|source| source.kind() == "Pseudostate" && !self.incoming.contains_key(&source.key()));
        self.source_states.extend(text.snippet.span(text.snippet.whole()).zip(in_source.filter(|_| !starts_anew)));
        let name = self.rule_name(rule).or_else(|| self.edge_name(holder));
        self.push(rule, role, name, text.snippet);
    }

    fn edge_name(&self, edge: Element<'d>) -> Option<String> {
        let end = |property| {
            let vertex = self.files.target(edge, property)?;
            let label = Some(vertex.label()).filter(|label| !label.is_empty());
            Some(label.or_else(|| vertex.property("kind").map(Into::into)).unwrap_or_else(|| vertex.kind().to_owned()))
        };
        self.rule_name(edge).or_else(|| Some(identifier(&format!("{}_to_{}", end("source")?, end("target")?))))
    }

    /// The parameters of the triggers and the behaviour, as far as a guard can use them.
    fn inputs(&mut self, holder: Element<'d>, class: ClassId, text: &Text) -> Vec<Parameter> {
        let events = self.events(holder);
        let mut inputs: Vec<Parameter> = events.iter().flat_map(|&event| self.event_data(event)).collect();
        let always = if events.len() == 1 { inputs.len() } else { 0 };
        for event in self.way_to(holder)[1..].iter().flat_map(|&earlier| self.events(earlier)).collect::<Vec<_>>() {
            inputs.extend(self.event_data(event));
        }
        for behaviour in holder.ancestors().take_while(|&outer| self.class(outer).is_none()).collect::<Vec<_>>() {
            inputs.extend(self.parameters(behaviour));
            let variables = ["ownedAttribute", "variable"].iter().flat_map(|tag| behaviour.children_named(tag));
            inputs.extend(variables.map(|variable| self.parameter(variable)));
        }
        let mut chosen: Vec<Parameter> = Vec::new();
        for (position, input) in inputs.into_iter().enumerate() {
            let is_used = position < always || mentions(&text.snippet.text, &input.name);
            if is_used && !input.name.is_empty() && chosen.iter().all(|known| known.name != input.name) {
                chosen.push(input);
            }
        }
        if chosen.is_empty() && !events.is_empty() && !text.is_labelled {
            return self.undeclared_inputs(class, text);
        }
        chosen
    }

    /// The transition, then those that lead to the choice or junction from which it starts.
    fn way_to(&self, transition: Element<'d>) -> Vec<Element<'d>> {
        let mut transitions = vec![transition];
        let mut next = 0;
        while let Some(&current) = transitions.get(next) {
            let source = self.files.target(current, "source").filter(|source| source.kind() == "Pseudostate");
            for &incoming in source.and_then(|source| self.incoming.get(&source.key())).into_iter().flatten() {
                if transitions.iter().all(|known| known.key() != incoming.key()) {
                    transitions.push(incoming);
                }
            }
            next += 1;
        }
        transitions
    }

    fn event_data(&mut self, event: Element<'d>) -> Vec<Parameter> {
        if let Some(operation) = self.files.target(event, "operation").and_then(|operation| self.operation(operation)) {
            return self.model[operation].parameters.clone();
        }
        let signals = self.files.target(event, "signal").map(|signal| self.lineage(signal)).unwrap_or_default();
        let attributes = signals.into_iter().flat_map(|signal| signal.children_named("ownedAttribute"));
        attributes.map(|attribute| self.parameter(attribute)).collect()
    }

    /// Informal guards compare data of their trigger that the model never declares, as in `angle > 0`.
    fn undeclared_inputs(&mut self, class: ClassId, text: &Text) -> Vec<Parameter> {
        let (model, source) = (&self.model, &text.snippet.text);
        let is_numeric = |word: &str| {
            let feature = model.feature_named(class, word);
            let is_literal = model.enums.iter().flat_map(|found| &found.literals).any(|literal| literal.name == word);
            !is_literal && feature.is_none_or(|feature| model[feature].shape.ty.is_number())
        };
        let is_compared = |(before, word, after): (&str, &str, &str)| {
            let compares = ['<', '>', '='];
            is_numeric(word) && !is_keyword(word) && (before.ends_with(compares) || after.starts_with(compares))
        };
        let names: Vec<_> =
            words(source).filter(|(_, word, _)| !["and", "or", "xor", "not", "implies"].contains(word)).collect();
        if source.contains(['\'', '"', '|', ':']) || !names.iter().copied().all(is_compared) {
            return Vec::new();
        }
        let mut inputs: Vec<Parameter> = Vec::new();
        for (_, name, _) in names {
            if model.feature_named(class, name).is_none() && inputs.iter().all(|known| known.name != name) {
                let message = format!("`{name}` is not declared, and is read as a Real that the trigger carries");
                let warning =
                    Diagnostic::warning("uml::undeclared_input", message).at(text.snippet.span(text.snippet.whole()));
                let warning = warning.help("declare it as a parameter of the trigger's operation");
                self.diagnostics.push(
                    warning.suggest(name, model.all_features(class).iter().map(|&known| model[known].name.as_str())),
                );
                let multiplicity = Multiplicity { lower: 1, ..Multiplicity::default() };
                inputs.push(Parameter {
                    name: name.to_owned(),
                    shape: Shape { ty: Type::Real, multiplicity, ..Shape::default() },
                });
            }
        }
        inputs
    }

    /// A state invariant holds while its state is active, so that is its first condition.
    pub(super) fn add_state_invariant(&mut self, state: Element<'d>, rule: Element<'d>) {
        let Some(Text { snippet, .. }) = self.text_of(rule) else { return };
        let name = self.rule_name(rule).or_else(|| Some(format!("in_{}", identifier(&state.label()))));
        let tests = self.tests_of(&[state]);
        let start = heading(&snippet.text).map_or(0, |(_, start)| start) as u32;
        let range = TextRange { start, ..snippet.whole() };
        let close = if snippet.text.contains("--") { "\n)" } else { ")" };
        for (class, test) in tests {
            let text = snippet.enclosed(&format!("{test} implies ("), range, close);
            self.push(rule, Role::Invariant(class), name.clone(), text);
        }
    }

    /// For each class that has them, OCL that says that one of the states is active.
    fn tests_of(&self, states: &[Element]) -> BTreeMap<ClassId, String> {
        let mut tests: BTreeMap<ClassId, String> = BTreeMap::new();
        for &position in states.iter().filter_map(|state| self.states.get(&state.key())).flatten() {
            let info = &self.model.states[position];
            let is_namesake = |other: &&StateInfo| other.path.last() == info.path.last();
            let is_ambiguous = self.model.states.iter().filter(is_namesake).count() > 1;
            let path = info.path[if is_ambiguous { 0 } else { info.path.len() - 1 }..].iter();
            let path: Vec<String> = path.filter(|name| !name.is_empty()).map(|name| plain_or_quoted(name)).collect();
            let test = format!("self.oclIsInState({})", path.join("::"));
            tests.entry(info.owner).and_modify(|known| *known += &format!(" or {test}")).or_insert(test);
        }
        tests
    }

    /// Puts after each guard the rule that its transition can start. The order of the rules must be final.
    pub(super) fn add_source_states(&mut self) {
        for embedded in std::mem::take(&mut self.embedded) {
            let rule = match (&embedded.role, embedded.text.span(embedded.text.whole())) {
                (Role::Guard(class, _), Some(span)) => self.source_states.remove(&span).map(|text| (*class, text)),
                _ => None,
            };
            self.embedded.push(embedded);
            if let Some((class, text)) = rule {
                Rules { model: &self.model, embedded: &mut self.embedded }.add(Role::SourceState(class), None, text);
            }
        }
    }
}

fn plain_or_quoted(name: &str) -> String {
    let is_plain = name.starts_with(char::is_uppercase) && identifier(name) == name;
    if is_plain { name.to_owned() } else { quoted(name) }
}
