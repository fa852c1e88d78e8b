//! Writes a proof down: a core in the model's words, and the two-test problem in SMT-LIB.

use super::Conflict;
use super::abstraction::{Abstraction, Axiom, Reason};
use super::connectives::{Truth, connect};
use super::logic::{Logic, Prop, Script, Symbol, Vocabulary};
use super::messages::{conflict_sentence, listed, quoted};
use crate::mcdc::{Decision, Form, Formula, masking_values};
use crate::model::Premise;

/// That a condition has no pair. Only the prover can make one, and it counts only once the verifier accepts it.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    core: Vec<String>,
    smt: String,
    conflicts: Vec<Conflict>,
    premises: Vec<Premise>,
}

impl Proof {
    /// The clashing conditions, multiplicities and invariants, in the model's words.
    pub fn core(&self) -> &[String] {
        &self.core
    }

    /// The problem in SMT-LIB, on which a solver prints only `unsat`. Empty if the proof has premises.
    pub fn smt(&self) -> &str {
        &self.smt
    }

    /// The combinations of letters that no test can have. Together they leave the condition no pair.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// Whether it holds only under a premise. It then proves nothing about the model as written.
    pub fn is_conditional(&self) -> bool {
        !self.premises.is_empty() || self.conflicts.iter().any(|conflict| conflict.hypotheses.premises)
    }

    /// What the proof takes for granted, sorted.
    pub fn premises(&self) -> &[Premise] {
        &self.premises
    }
}

/// A condition with no pair, and why.
pub(super) struct Refutation<'r, 'a, 's> {
    pub abstraction: &'r Abstraction<'a, 's>,
    pub decision: &'r Decision<'s>,
    pub condition: usize,
    pub form: Form,
    pub conflicts: Vec<Conflict>,
    /// Those from which the conflicts follow: the unsat core.
    pub axioms: Vec<&'r Axiom>,
    /// Those of the axioms that are worth a sentence to the reader.
    pub named_axioms: Vec<&'r Axiom>,
    /// The premises of the axioms.
    pub premises: Vec<Premise>,
}

impl Refutation<'_, '_, '_> {
    pub fn proof(self) -> Proof {
        let mut rules = Vec::new();
        for axiom in &self.axioms {
            if let Reason::Rule(rule, _) = axiom.reason {
                rules.push(rule);
            }
        }
        let mut premises = self.abstraction.facts.premises_of_reading(self.decision, &rules);
        premises.extend(&self.premises);
        premises.sort();
        premises.dedup();
        let smt = if premises.is_empty() { self.script() } else { String::new() };
        Proof { core: self.core(), smt, conflicts: self.conflicts, premises }
    }

    fn text(&self, condition: usize) -> String {
        quoted(self.abstraction.facts.spec()[self.decision.body].text(self.decision.conditions[condition]))
    }

    /// The conditions that the conflicts speak of.
    fn involved(&self) -> Vec<usize> {
        let mut involved: Vec<_> =
            self.conflicts.iter().flat_map(|conflict| &conflict.letters).map(|it| it.0).collect();
        involved.sort_unstable();
        involved.dedup();
        involved
    }

    fn constants(&self) -> Vec<String> {
        self.abstraction.constants_in(self.involved().into_iter().map(|at| self.decision.conditions[at]))
    }

    /// What is said of undefined conditions comes last, as it is seldom the point.
    pub fn core(&self) -> Vec<String> {
        let sentence = |conflict: &&Conflict| conflict_sentence(&conflict.letters, |at| self.text(at));
        let (main, undefined): (Vec<_>, Vec<_>) = self.conflicts.iter().partition(|it| !it.is_about_undefined());
        let mut lines: Vec<_> = main.iter().map(sentence).collect();
        if let [only] = &main[..]
            && only.letters.len() > 1
            && only.letters.iter().any(|letter| letter.0 == self.condition)
        {
            lines[0] += ", so this condition is redundant";
        }
        if self.conflicts.is_empty() {
            lines.push(format!("a literal of the decision masks {}", self.text(self.condition)));
        }
        let (total, partial): (Vec<_>, Vec<_>) = undefined.into_iter().partition(|it| it.letters.len() == 1);
        let mut last: Vec<_> = partial.iter().map(sentence).collect();
        if !total.is_empty() {
            let texts: Vec<_> = total.iter().map(|conflict| self.text(conflict.letters[0].0)).collect();
            last.push(format!("{} {} never undefined", listed(&texts), if texts.len() == 1 { "is" } else { "are" }));
        }
        let reasons = [self.abstraction.sentences(self.named_axioms.iter().copied()), self.constants()].concat();
        if lines.is_empty() { [last, reasons].concat() } else { [lines, reasons, last].concat() }
    }

    fn script(&self) -> String {
        let spec = self.abstraction.facts.spec();
        let count = self.decision.conditions.len();
        let mut heading = vec![
            format!(
                "{}: {}",
                spec[self.decision.constraint].title(),
                spec[self.decision.body].text(self.decision.expr)
            ),
            format!(
                "Are there two tests, a and b, that form a {} pair for condition {}?",
                self.form.name(),
                self.condition
            ),
        ];
        heading.extend((0..count).map(|at| format!("  condition {at}: {}", self.text(at))));
        heading.extend(self.constants());
        let mut script = Script::new(&heading);
        let mut pair = Pair::new(count);
        let names = ["a:", "b:"].map(|test| self.write_test(&mut script, test));
        let demands = pair.demands(&self.decision.formula, self.condition, self.form);
        script.section("The two tests are a pair.");
        let mut writer = script.copy(&pair.logic, &Unnamed, "pair:");
        let letters = pair.letters.iter().flatten().flatten();
        for (&letter, name) in letters.zip(names.into_iter().flatten()) {
            writer.alias(letter, name);
        }
        for (demand, comment) in &demands {
            writer.assert(*demand, comment);
        }
        script.finish()
    }

    /// Gives the names of "is true" and "is false" for each condition in turn.
    fn write_test(&self, script: &mut Script, test: &str) -> Vec<String> {
        script.section(&format!("Test {test} what its conditions mean, and what is known of their terms."));
        let mut writer = script.copy(&self.abstraction.logic, self.abstraction, test);
        let mut names = Vec::new();
        for (at, letters) in self.abstraction.letters.iter().enumerate() {
            writer.script.comment(&format!("condition {at}: {}", self.text(at)));
            let named = [(letters[0], "true"), (letters[1], "false")];
            names.extend(named.map(|(prop, value)| writer.define(&format!("condition {at} is {value}"), prop)));
        }
        for axiom in &self.axioms {
            writer.assert(axiom.prop, &self.abstraction.explain(&axiom.reason));
        }
        names
    }
}

/// The pair's logic has no symbols but the letters, which are aliases.
struct Unnamed;

impl Vocabulary for Unnamed {
    fn describe(&self, _: Symbol) -> String {
        "letter".to_owned()
    }
}

struct Pair {
    logic: Logic,
    /// By test, then by condition.
    letters: [Vec<Truth>; 2],
}

impl Pair {
    fn new(conditions: usize) -> Self {
        let mut logic = Logic::default();
        let letters = [(); 2].map(|()| (0..conditions).map(|_| [logic.free(), logic.free()]).collect());
        Self { logic, letters }
    }

    fn demands(&mut self, formula: &Formula, condition: usize, form: Form) -> Vec<(Prop, String)> {
        let mut demands = Vec::new();
        self.demand_flips(formula, Some(condition), &mut demands);
        for other in formula.conditions().filter(|&other| other != condition && form != Form::Masking) {
            let [a, b] = [self.letters[0][other], self.letters[1][other]];
            demands.push(if form == Form::UniqueCause {
                let both = [self.logic.iff(a[0], b[0]), self.logic.iff(a[1], b[1])];
                (self.logic.and(both), format!("condition {other} is the same in both"))
            } else {
                (!self.flips([a, b]), format!("condition {other} is the same in both, or undefined in one"))
            });
        }
        demands
    }

    fn flips(&mut self, [a, b]: [Truth; 2]) -> Prop {
        let ways = [self.logic.and([a[0], b[1]]), self.logic.and([a[1], b[0]])];
        self.logic.or(ways)
    }

    /// Gives the formula's value in both tests. `condition` is given where it lies in the formula.
    fn demand_flips(
        &mut self,
        formula: &Formula,
        condition: Option<usize>,
        demands: &mut Vec<(Prop, String)>,
    ) -> [Truth; 2] {
        let (values, name) = match formula {
            Formula::Constant(value) => return [[(*value).into(), (!value).into()]; 2],
            Formula::Not(operand) => return self.demand_flips(operand, condition, demands).map(|[t, f]| [f, t]),
            Formula::Condition(at) => ([self.letters[0][*at], self.letters[1][*at]], format!("condition {at}")),
            Formula::Binary(op, left, right) => {
                let [on_left, on_right] = right.split(condition);
                let sides =
                    [(left, on_left), (right, on_right)].map(|(side, own)| self.demand_flips(side, own, demands));
                let (left_masks, right_masks) = masking_values(*op);
                for (own, other, masks) in [(on_left, sides[1], right_masks), (on_right, sides[0], left_masks)] {
                    if let Some(masks) = masks.filter(|_| own.is_some()) {
                        let unmasked = self.logic.and(other.map(|truth| !truth[masks as usize]));
                        demands.push((unmasked, format!("the other operand of `{}` masks it in neither", op.symbol())));
                    }
                }
                let values = [0, 1].map(|test| connect(&mut self.logic, *op, sides[0][test], sides[1][test]));
                (values, format!("the `{}` above it", op.symbol()))
            }
        };
        if condition.is_some() {
            demands.push((self.flips(values), format!("{name} is true in one and false in the other")));
        }
        values
    }
}
