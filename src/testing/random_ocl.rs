//! Draws well-typed OCL from a [`Grammar`], in which subexpressions recur so that axioms meet.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::grammar::{Form, Grammar};
use super::random_model::{ECORE_FORMS, FORMS};

/// A document on [`MODEL`](super::random_model::MODEL) and its relatives.
pub(crate) fn document(rng: &mut ChaCha8Rng) -> String {
    document_from(&Grammar::new(&[FORMS, ECORE_FORMS]), rng)
}

/// Three invariants, a precondition and a postcondition.
pub(crate) fn document_from(grammar: &Grammar, rng: &mut ChaCha8Rng) -> String {
    let parameters = [('I', "by"), ('O', "other")];
    format!(
        "context Node inv wide: {}\ninv deep: {}\ncontext Branch inv small: {}\n\
         context Node::step(by : Integer, other : Node) : Integer pre ready: {}\npost done: {}",
        Writer::new(grammar, rng, &[], false).decision(7, 2),
        Writer::new(grammar, rng, &[], false).decision(3, 3),
        Writer::new(grammar, rng, &[], false).decision(2, 1),
        Writer::new(grammar, rng, &parameters, false).decision(3, 2),
        Writer::new(grammar, rng, &parameters, true).decision(5, 2),
    )
}

/// One invariant of `Node`.
pub(crate) fn invariant(grammar: &Grammar, rng: &mut ChaCha8Rng) -> String {
    format!("context Node inv drawn: {}", Writer::new(grammar, rng, &[], false).decision(6, 2))
}

/// Conditions that tell the values of one expression `<a>` apart.
const PROBES: &[(&str, &[&str])] = &[
    ("B", &["<a>", "(<a>).oclIsInvalid()"]),
    ("IR", &["<a> < 0", "<a> = 0", "<a> = 1", "<a> = 2"]),
    ("S", &["<a> = null", "<a>.size() = 0", "<a>.size() = 1"]),
    ("O", &["<a> = null"]),
    ("CN", &["<a>->isEmpty()", "<a>->size() = 1", "<a>->size() = 2"]),
];

/// Conditions that relate two expressions.
const RELATIONS: &[(&str, &str, &[&str])] = &[
    ("IR", "IR", &["<a> = <b>", "<a> < <b>"]),
    ("S", "S", &["<a> = <b>"]),
    ("O", "O", &["<a> = <b>"]),
    ("C", "O", &["<a>->includes(<b>)"]),
    ("N", "I", &["<a>->includes(<b>)"]),
    ("CN", "CN", &["<a>->size() > <b>->size()"]),
];

/// An invariant that applies one form to `source` and to other leaves, and whose conditions ask about the result, the
/// operands and a further leaf of each of the letters `beside`. A wrong axiom of the form then refutes some vector,
/// which in a random decision it rarely does.
pub(crate) fn probing_invariant(
    grammar: &Grammar,
    form: &Form,
    source: &str,
    beside: &str,
    rng: &mut ChaCha8Rng,
) -> String {
    let mut writer = Writer::new(grammar, rng, &[], false);
    // An operation that gets one operand twice shows little of its axioms.
    writer.repeats = false;
    writer.next_operand = Some(source.to_owned());
    let result = format!("({})", writer.expand(&form.text, 0));
    let mut others = std::mem::take(&mut writer.drawn);
    for letter in beside.chars() {
        if others.iter().skip(1).all(|other| other.0 != letter) {
            others.push((letter, writer.leaf_on_model(letter)));
        }
    }
    let mut terms = vec![(form.letter, result)];
    for other in others {
        if other.1.contains("self") && !terms.contains(&other) {
            terms.push(other);
        }
    }
    let mut conditions = Vec::new();
    for (position, (letter, a)) in terms.iter().enumerate() {
        for (_, probes) in PROBES.iter().filter(|probe| probe.0.contains(*letter)) {
            conditions.extend(probes.iter().map(|probe| probe.replace("<a>", a)));
        }
        for (other_position, (other_letter, b)) in terms.iter().enumerate() {
            for (first, second, relations) in RELATIONS {
                let is_repeat = first == second && other_position <= position;
                if first.contains(*letter) && second.contains(*other_letter) && !is_repeat {
                    conditions.extend(relations.iter().map(|it| it.replace("<a>", a).replace("<b>", b)));
                }
            }
        }
    }
    format!("context Node inv probing: ({})", conditions.join(") and ("))
}

struct Writer<'r> {
    grammar: &'r Grammar,
    rng: &'r mut ChaCha8Rng,
    two_states: bool,
    /// Whether an expression that has been drawn may be used again.
    repeats: bool,
    variables: Vec<(char, String)>,
    /// What has been drawn outside every loop.
    drawn: Vec<(char, String)>,
    inputs: usize,
    /// Stands for the next operand, which is then not drawn.
    next_operand: Option<String>,
}

impl<'r> Writer<'r> {
    fn new(grammar: &'r Grammar, rng: &'r mut ChaCha8Rng, inputs: &[(char, &str)], two_states: bool) -> Self {
        let variables = inputs.iter().map(|&(letter, name)| (letter, name.to_owned())).collect();
        Self {
            grammar,
            rng,
            two_states,
            repeats: true,
            variables,
            drawn: Vec::new(),
            inputs: inputs.len(),
            next_operand: None,
        }
    }

    /// A decision of several conditions.
    fn decision(&mut self, conditions: usize, depth: usize) -> String {
        let mut text = self.draw('B', depth);
        for _ in 1..conditions {
            text = format!(
                "({text}) {} {}",
                ["and", "or", "xor", "implies"].choose(self.rng).unwrap(),
                self.draw('B', depth)
            );
        }
        text
    }

    fn known(&mut self, letter: char, from_variables: bool) -> Option<String> {
        let list = if from_variables { &self.variables } else { &self.drawn };
        list.iter().filter(|it| it.0 == letter).collect::<Vec<_>>().choose(self.rng).map(|it| it.1.clone())
    }

    fn leaf_on_model(&mut self, letter: char) -> String {
        let leaf = *self.grammar.leaves_on_model(letter).choose(self.rng).unwrap();
        self.expand(leaf, 0)
    }

    fn draw(&mut self, letter: char, depth: usize) -> String {
        if let Some(text) = self.next_operand.take() {
            self.drawn.push((letter, text.clone()));
            return if letter == 'B' { format!("({text})") } else { text };
        }
        let is_local = self.variables.len() > self.inputs;
        for (from_variables, chance) in
            [(true, if is_local { 0.6 } else { 0.2 }), (false, if letter == 'B' { 0.1 } else { 0.5 })]
        {
            if (from_variables || self.repeats)
                && self.rng.random_bool(chance)
                && let Some(text) = self.known(letter, from_variables)
            {
                return text;
            }
        }
        let is_leaf = depth == 0 || (letter != 'B' && self.rng.random_bool(0.25));
        let mut choices = self.grammar.choices(letter, is_leaf);
        let is_new = |form: &&str| self.drawn.iter().all(|drawn| drawn.1 != *form);
        if !self.repeats && choices.iter().any(is_new) {
            choices.retain(is_new);
        }
        let form = *choices.choose(self.rng).unwrap();
        let mut text = self.expand(form, depth.saturating_sub(1));
        if letter == 'B' {
            text = format!("({text})");
        }
        if !is_local {
            self.drawn.push((letter, text.clone()));
        }
        text
    }

    fn expand(&mut self, form: &str, depth: usize) -> String {
        let (outer, mut text, mut characters) = (self.variables.len(), String::new(), form.chars());
        let mut pending = None;
        while let Some(character) = characters.next() {
            match character {
                '$' => {
                    self.variables.extend(pending.take_if(|_| text.ends_with(" in ")));
                    let is_body = self.variables.len() > outer;
                    text += &self.draw(characters.next().unwrap(), if is_body { depth.max(1) } else { depth });
                }
                '%' | '!' => {
                    let variable = (characters.next().unwrap(), format!("v{}", self.rng.random_range(0..10_000)));
                    text += &variable.1;
                    if character == '%' { self.variables.push(variable) } else { pending = Some(variable) }
                }
                '@' if self.two_states && self.rng.random_bool(0.4) => text += "@pre",
                '@' => {}
                other => text.push(other),
            }
        }
        self.variables.truncate(outer);
        text
    }
}
