//! Writes formulas as SMT-LIB.

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::Inequality;
use super::{Individual, Logic, Node, Prop, Ratio, Unknown};

/// A conjunction whose text is longer than this gets a name, so that what is shared is written once.
const INLINE_LIMIT: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Prop(Prop),
    Unknown(Unknown),
    Individual(Individual),
    Tag(usize),
}

/// Says what the symbols of a [`Logic`] stand for.
pub(crate) trait Vocabulary {
    fn describe(&self, symbol: Symbol) -> String;
}

/// An SMT-LIB script in the making. It declares each symbol just before its first use.
pub(crate) struct Script {
    text: String,
    taken: FxHashSet<String>,
}

impl Script {
    pub fn new(heading: &[String]) -> Self {
        let mut script = Self { text: String::new(), taken: FxHashSet::default() };
        for line in heading {
            script.comment(line);
        }
        script.line("(set-logic ALL)");
        script
    }

    fn line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
    }

    pub fn comment(&mut self, text: &str) {
        self.line(format!("; {}", text.replace(char::is_control, " ")).trim_end());
    }

    pub fn section(&mut self, title: &str) {
        self.line("");
        self.comment(title);
    }

    /// A quoted symbol that no other has. The prefix keeps it apart from the solver's own.
    fn name(&mut self, prefix: &str, words: &str) -> String {
        let plain = words.replace('|', "/").replace(|c: char| c == '\\' || !(' '..='~').contains(&c), "?");
        let mut name = format!("|{prefix} {plain}|");
        let mut copies = 1;
        while !self.taken.insert(name.clone()) {
            copies += 1;
            name = format!("|{prefix} {plain} #{copies}|");
        }
        name
    }

    /// A writer for one copy of the logic's symbols.
    pub fn copy<'a>(&'a mut self, logic: &'a Logic, vocabulary: &'a dyn Vocabulary, prefix: &'a str) -> Writer<'a> {
        Writer { script: self, logic, vocabulary, prefix, written: FxHashMap::default(), class_of: None }
    }

    pub fn finish(mut self) -> String {
        self.line("\n(check-sat)");
        self.text
    }
}

pub(crate) struct Writer<'a> {
    pub script: &'a mut Script,
    logic: &'a Logic,
    vocabulary: &'a dyn Vocabulary,
    prefix: &'a str,
    written: FxHashMap<Symbol, String>,
    class_of: Option<String>,
}

impl Writer<'_> {
    pub fn assert(&mut self, prop: Prop, comment: &str) {
        // What is false by its form alone has nothing left to show but its name.
        let formula = if prop == Prop::FALSE { self.define(comment, prop) } else { self.formula(prop) };
        self.script.comment(comment);
        self.script.line(&format!("(assert {formula})"));
    }

    /// Gives the proposition a name, and returns that.
    pub fn define(&mut self, words: &str, prop: Prop) -> String {
        let formula = self.formula(prop);
        self.definition(words, "Bool", &formula)
    }

    /// Makes a free proposition stand for one that the script has defined.
    pub fn alias(&mut self, prop: Prop, name: String) {
        self.written.insert(Symbol::Prop(prop), name);
    }

    fn definition(&mut self, words: &str, sort: &str, value: &str) -> String {
        let name = self.script.name(self.prefix, words);
        self.script.line(&format!("(define-fun {name} () {sort} {value})"));
        name
    }

    fn symbol(&mut self, symbol: Symbol) -> String {
        if let Some(name) = self.written.get(&symbol) {
            return name.clone();
        }
        let words = self.vocabulary.describe(symbol);
        let (sort, value) = match symbol {
            Symbol::Prop(_) => ("Bool", None),
            Symbol::Unknown(unknown) => (if self.logic.is_integer[unknown.index()] { "Int" } else { "Real" }, None),
            Symbol::Individual(it) => ("Int", self.logic.is_constant[it.index()].then_some(it.index())),
            Symbol::Tag(tag) => ("Int", Some(tag)),
        };
        let name = value.map(|value| self.definition(&words, sort, &value.to_string())).unwrap_or_else(|| {
            let name = self.script.name(self.prefix, &words);
            self.script.line(&format!("(declare-const {name} {sort})"));
            name
        });
        self.written.insert(symbol, name.clone());
        name
    }

    fn formula(&mut self, prop: Prop) -> String {
        let positive = prop.being(!prop.is_negated());
        let text = match &self.logic.nodes[prop.node()] {
            Node::True => return (prop == Prop::TRUE).to_string(),
            Node::And(parts) => return self.junction(prop, parts),
            Node::Holds(inequality) => return self.inequality(inequality, prop.is_negated()),
            Node::Free => self.symbol(Symbol::Prop(positive)),
            Node::Same(a, b) => {
                format!("(= {} {})", self.symbol(Symbol::Individual(*a)), self.symbol(Symbol::Individual(*b)))
            }
            Node::Tagged(individual, tags) => {
                let tag_of = format!("({} {})", self.tag_function(), self.symbol(Symbol::Individual(*individual)));
                let options = tags.iter().map(|tag| format!("(= {tag_of} {})", self.symbol(Symbol::Tag(tag))));
                apply("or", options.collect())
            }
        };
        if prop.is_negated() { format!("(not {text})") } else { text }
    }

    fn tag_function(&mut self) -> String {
        let name = self.class_of.get_or_insert_with(|| {
            let name = self.script.name(self.prefix, "class of");
            self.script.line(&format!("(declare-fun {name} (Int) Int)"));
            name
        });
        name.clone()
    }

    fn junction(&mut self, prop: Prop, parts: &[Prop]) -> String {
        if let Some(text) = self.written.get(&Symbol::Prop(prop)) {
            return text.clone();
        }
        let parts = parts.iter().map(|part| self.formula(part.being(!prop.is_negated()))).collect();
        let mut text = apply(if prop.is_negated() { "or" } else { "and" }, parts);
        if text.len() > INLINE_LIMIT {
            text = self.definition(&format!("part {}", prop.0), "Bool", &text);
        }
        self.written.insert(Symbol::Prop(prop), text.clone());
        text
    }

    fn inequality(&mut self, inequality: &Inequality, negated: bool) -> String {
        let is_real = !inequality.is_over_integers(&self.logic.is_integer);
        let term = |&(unknown, factor): &(Unknown, Ratio)| {
            let mut name = self.symbol(Symbol::Unknown(unknown));
            if is_real && self.logic.is_integer[unknown.index()] {
                name = format!("(to_real {name})");
            }
            if factor == Ratio::ONE { name } else { format!("(* {} {name})", numeral(factor, is_real)) }
        };
        let sum = apply("+", inequality.linear.sum.iter().map(term).collect());
        let relation = [[">=", ">"], ["<", "<="]][usize::from(negated)][usize::from(inequality.strict)];
        format!("({relation} {sum} {})", numeral(-inequality.linear.constant, is_real))
    }
}

fn apply(operator: &str, operands: Vec<String>) -> String {
    if operands.len() == 1 { operands.concat() } else { format!("({operator} {})", operands.join(" ")) }
}

fn numeral(value: Ratio, is_real: bool) -> String {
    let Ratio { numerator, denominator } = value;
    match (is_real, denominator) {
        _ if numerator < 0 => format!("(- {})", numeral(-value, is_real)),
        (false, _) => numerator.to_string(),
        (true, 1) => format!("{numerator}.0"),
        (true, _) => format!("(/ {numerator}.0 {denominator}.0)"),
    }
}
