//! Turns a decision into a formula that every evaluation, on every valid object model, satisfies.
//!
//! Each [`Term`] stands for the value that the evaluator would give it, and is seen through *views*: whether it is
//! invalid, null or true, its number, its size, its identity. A view is defined from those of the operands where that
//! is exact, and is otherwise a new symbol, of which *axioms* say what is known. An axiom holds whatever the terms'
//! values are, undefined ones included, so it does not matter whether the evaluator really comes to a term.

mod cases;
mod clean;
mod collections;
mod equality;
mod folding;
mod loops;
mod lower;
mod numbers;
mod objects;
mod queries;
mod reach;
mod reasons;
mod saturate;
mod status;
mod strings;
mod terms;
mod triggers;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::connectives::connect;
use super::logic::{Individual, Linear, Logic, Prop, Solution, Solver, Symbol, Verdict};
use super::{Effort, ModelFacts};
use crate::mcdc::{Decision, Formula, Letter};
use crate::model::{ClassId, ClassModel, Premise, Type, Value};
use crate::ocl::{Builtin, Spec, VarId};
use lower::{Closure, Scope};
use reach::Context;
pub(super) use reasons::Reason;
use reasons::View;
use saturate::Step;
use status::Status;
pub(super) use terms::{Op, Term, Time};
use terms::{Sort, Terms};

#[derive(Clone)]
pub(super) struct Axiom {
    pub prop: Prop,
    pub reason: Reason,
    /// Set if the axiom holds only of the tests that we make. It is then switched off for proofs.
    pub premise: Option<Premise>,
}

/// Guards that exclude each other and of which one holds, each with a term that then has the same value.
type Cases = Arc<[(Prop, Term)]>;

/// The views of a term that have been asked for.
#[derive(Clone, Default)]
pub(super) struct Views {
    /// Empty for a term that is not reduced to others.
    cases: Option<Cases>,
    status: Option<Status>,
    /// Whether it is null and whether it is true, if it is valid. Only for terms that a test chooses.
    pub nullness: Option<Prop>,
    pub truth: Option<Prop>,
    pub unlimited: Option<Prop>,
    /// Like the rest, of any value where the term is undefined.
    pub number: Option<Linear>,
    pub size: Option<Linear>,
    pub individual: Option<Individual>,
}

pub(super) struct Abstraction<'a, 's> {
    pub facts: &'a ModelFacts<'a, 's>,
    pub terms: Terms<'s>,
    pub logic: Logic,
    pub axioms: Vec<Axiom>,
    /// By condition, then by [`Letter`].
    pub letters: Vec<[Prop; 3]>,
    /// Whether any axiom has a premise.
    pub has_premises: bool,
    spec: &'s Spec,
    model: &'s ClassModel,
    effort: Effort,
    /// Switches on all the axioms that have a premise.
    premises_hold: Prop,
    /// Whether a term may be an object that does not exist in the state in which it is read.
    two_states: bool,
    /// The size up to which bodies are unfolded and axioms instantiated.
    allowance: usize,
    /// The solution that a refinement tries to rule out.
    focus: Option<Solution>,
    contexts: Vec<Context>,
    views: Vec<Views>,
    stated: FxHashSet<Prop>,
    closures: FxHashMap<Term, Closure<'s>>,
    constants: FxHashMap<Value, Term>,
    meanings: FxHashMap<Symbol, View>,
    /// The terms that are not defined by their operands, so that only congruence ties them to each other.
    applications: Vec<Term>,
    alike: Log<(Term, Term), Prop>,
    members: Log<(Term, Term), Prop>,
    /// The collections whose elements matter to each other, in both directions.
    links: Log<(Term, Term), ()>,
    /// The collections of which more matters than whether they are empty.
    counted: FxHashSet<Term>,
    /// Each loop or query with the collection of whose every element it says something.
    universals: Vec<(Term, Term)>,
    /// The pairs whose equality is an atom, and the memberships that are symbols.
    compared: Vec<(Term, Term)>,
    open_members: Vec<(Term, Term)>,
    /// Each filtered collection with its source.
    subsets: Vec<(Term, Term)>,
    /// A part, a whole, and where the whole has all the part's defined elements.
    inclusions: Vec<(Term, Term, Prop)>,
    /// The elements of a loop's result that need no witness for where they came from.
    explained: FxHashSet<(Term, Term)>,
    /// Whether the decision looks for an object in a collection.
    compares_objects: bool,
    taken: FxHashSet<Step>,
}

impl<'a, 's> Abstraction<'a, 's> {
    fn new(facts: &'a ModelFacts<'a, 's>, effort: Effort) -> Self {
        let mut logic = Logic::default();
        let (spec, premises_hold) = (facts.spec(), logic.free());
        Self {
            facts,
            terms: Terms::default(),
            logic,
            axioms: Vec::new(),
            letters: Vec::new(),
            has_premises: false,
            spec,
            model: &spec.model,
            effort,
            premises_hold,
            two_states: false,
            allowance: 0,
            focus: None,
            contexts: Vec::new(),
            views: Vec::new(),
            stated: FxHashSet::default(),
            closures: FxHashMap::default(),
            constants: FxHashMap::default(),
            meanings: FxHashMap::default(),
            applications: Vec::new(),
            alike: Log::default(),
            members: Log::default(),
            links: Log::default(),
            counted: FxHashSet::default(),
            universals: Vec::new(),
            compared: Vec::new(),
            open_members: Vec::new(),
            subsets: Vec::new(),
            inclusions: Vec::new(),
            explained: FxHashSet::default(),
            compares_objects: false,
            taken: FxHashSet::default(),
        }
    }

    pub fn of_decision(facts: &'a ModelFacts<'a, 's>, decision: &Decision<'s>, effort: Effort) -> Self {
        let mut this = Self::new(facts, effort);
        if !facts.types_hold {
            let [is_true, is_defined] =
                [0, 1].map(|_| decision.conditions.iter().map(|_| this.logic.free()).collect::<Vec<_>>());
            let letters = |(is_true, defined): (Prop, Prop)| {
                [this.logic.and([defined, is_true]), this.logic.and([defined, !is_true]), !defined]
            };
            this.letters = is_true.into_iter().zip(is_defined).map(letters).collect();
            return this;
        }
        this.reach(decision);
        for condition in &decision.conditions {
            let mut ways = [Vec::new(), Vec::new()];
            for position in 0..this.contexts.len() {
                this.allow(effort.condition / this.contexts.len());
                let Context { selected, mut scope, .. } = this.contexts[position].clone();
                let term = this.lower(condition, &mut scope);
                for (ways, value) in ways.iter_mut().zip(this.truth(term)) {
                    ways.push(this.logic.and([selected, value]));
                }
            }
            let [is_true, is_false] = ways.map(|ways| this.logic.or(ways));
            let is_undefined = this.logic.and([!is_true, !is_false]);
            this.letters.push([is_true, is_false, is_undefined]);
        }
        this.saturate(effort.saturation);
        this
    }

    /// One object of exactly this class, on which all the rules hold.
    pub fn of_object(facts: &'a ModelFacts<'a, 's>, class: ClassId) -> Self {
        let mut this = Self::new(facts, Effort::QUICK);
        let subject = this.terms.variable("self", Type::Class(class));
        let exists = [this.defined(subject), this.has_class(subject, std::iter::once(class.index()).collect())];
        let exists = this.logic.and(exists);
        this.state([], exists, Reason::Meaning(subject));

        this.assume_clean(None);
        this
    }

    pub fn blank_solver(&self) -> Solver {
        Solver::with_extra_rounds(self.effort.solver_rounds)
    }

    /// A solver that knows all the axioms so far.
    pub fn solver(&self) -> Solver {
        let mut solver = self.blank_solver().rationed(self.effort.solver_ration);
        for axiom in &self.axioms {
            solver.assert(&self.logic, axiom.prop);
        }
        solver
    }

    /// The positions of a few of the first `count` axioms that refute the propositions, which together they do.
    pub fn axioms_refuting(&self, solver: &mut Solver, props: &[Prop], count: usize) -> Vec<usize> {
        let axioms: Vec<Prop> = self.axioms[..count].iter().map(|axiom| axiom.prop).collect();
        let core = match solver.solve(&self.logic, &[props, &axioms].concat()) {
            // A solver that has seen only the first core makes it minimal much sooner.
            Verdict::Unsatisfiable(mut core) => {
                core.retain(|prop| axioms.contains(prop));
                Some(self.blank_solver().minimize(&self.logic, props, core))
            }
            Verdict::Satisfiable | Verdict::GaveUp => None,
        };
        (0..count).filter(|&at| core.as_ref().is_none_or(|core| core.contains(&axioms[at]))).collect()
    }

    /// What a reader needs to be told of these axioms.
    pub fn sentences<'x>(&self, axioms: impl Iterator<Item = &'x Axiom>) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let from_model = axioms.filter(|axiom| axiom.reason.is_from_model());
        from_model.map(|axiom| self.explain(&axiom.reason)).filter(|sentence| seen.insert(sentence.clone())).collect()
    }

    /// Where the formula is true, and where it is false.
    pub fn value_of(&mut self, formula: &Formula) -> [Prop; 2] {
        match formula {
            Formula::Constant(value) => [(*value).into(), (!value).into()],
            Formula::Condition(at) => [self.letters[*at][0], self.letters[*at][1]],
            Formula::Not(operand) => {
                let [is_true, is_false] = self.value_of(operand);
                [is_false, is_true]
            }
            Formula::Binary(op, left, right) => {
                let (left, right) = (self.value_of(left), self.value_of(right));
                connect(&mut self.logic, *op, left, right)
            }
        }
    }

    pub fn props_of(&self, letters: &[(usize, Letter)]) -> Vec<Prop> {
        letters.iter().map(|&(condition, letter)| self.letters[condition][letter as usize]).collect()
    }

    /// The literal that switches the axioms with a premise on or off.
    pub fn premises_switch(&self, on: bool) -> Prop {
        self.premises_hold.being(on)
    }

    /// The guard of an axiom that has this premise, if it has one.
    fn guard_for(&mut self, premise: Option<Premise>) -> Prop {
        self.has_premises |= premise.is_some();
        if premise.is_some() { self.premises_hold } else { Prop::TRUE }
    }

    pub fn views(&self, term: Term) -> Option<&Views> {
        self.views.get(term.index())
    }

    /// The terms that the variables of the decision's body stand for in a solution.
    pub fn roots(&self, solution: &Solution) -> Vec<(VarId, Term)> {
        let holds = |prop| prop == Prop::TRUE || solution.truth(prop) == Some(true);
        let case = |&term: &Term| Some(self.views(term)?.cases.as_ref()?.iter().find(|case| holds(case.0))?.1);
        let context = self.contexts.iter().find(|context| holds(context.selected));
        let roots = context.into_iter().flat_map(|context| &context.roots);
        roots.map(|&(var, term)| (var, std::iter::successors(Some(term), case).last().unwrap_or(term))).collect()
    }

    /// Whether a solution leaves the slot something to hold.
    pub fn may_be_valid(&self, slot: Term, solution: &Solution) -> bool {
        let holds = |prop: Option<Prop>| prop.is_some_and(|prop| solution.truth(prop) == Some(true));
        !holds(self.views(slot).and_then(|views| Some(views.status?.invalid)))
            && !holds(self.views(self.terms[slot].operands[0]).and_then(|views| views.nullness))
    }

    pub fn constant_equal_to(&self, individual: Individual, solution: &Solution) -> Option<Value> {
        let is_same = |term: &Term| {
            self.views[term.index()].individual.is_some_and(|it| solution.leader(it) == solution.leader(individual))
        };
        self.constants.iter().find(|(_, term)| is_same(term)).map(|(value, _)| value.clone())
    }

    pub fn mentions(&self, constant: &Value) -> bool {
        self.constants.contains_key(constant)
    }

    fn view(&mut self, term: Term) -> &mut Views {
        if self.views.len() <= term.index() {
            self.views.resize_with(self.terms.count(), Views::default);
        }
        &mut self.views[term.index()]
    }

    fn sort(&self, term: Term) -> Sort {
        let data = &self.terms[term];
        if matches!(data.op, Op::Builtin(Builtin::Container, _)) { Sort::Object } else { Sort::of(&data.ty) }
    }

    fn extent(&self) -> usize {
        self.logic.size() + self.terms.count()
    }

    fn allow(&mut self, growth: usize) {
        self.allowance = self.extent() + growth;
    }

    fn may_grow(&self) -> bool {
        self.extent() < self.allowance
    }

    /// Adds the axiom that the antecedents imply the conclusion.
    fn state(&mut self, antecedents: impl IntoIterator<Item = Prop>, conclusion: Prop, reason: Reason) {
        self.state_axiom(antecedents, Axiom::plain(conclusion, reason));
    }

    /// Likewise, if the premise holds.
    fn state_assuming(&mut self, premise: Option<Premise>, antecedents: &[Prop], conclusion: Prop, reason: Reason) {
        let guard = self.guard_for(premise);
        self.state_axiom(antecedents.iter().copied().chain([guard]), Axiom { prop: conclusion, reason, premise });
    }

    fn state_axiom(&mut self, antecedents: impl IntoIterator<Item = Prop>, axiom: Axiom) {
        let prop = self.logic.implies(antecedents, axiom.prop);
        if prop != Prop::TRUE && self.stated.insert(prop) {
            self.axioms.push(Axiom { prop, ..axiom });
        }
    }

    /// An axiom that is yet to be stated, and that holds only if the premise does.
    fn assuming(&mut self, premise: Option<Premise>, conclusion: Prop, reason: Reason) -> Axiom {
        let guard = self.guard_for(premise);
        Axiom { prop: self.logic.implies([guard], conclusion), reason, premise }
    }
}

impl Axiom {
    fn plain(prop: Prop, reason: Reason) -> Self {
        Self { prop, reason, premise: None }
    }
}

/// A map that is walked in the order of insertion, so that no hash decides what is instantiated first.
struct Log<K, V> {
    entries: Vec<(K, V)>,
    known: FxHashMap<K, V>,
}

impl<K, V> Default for Log<K, V> {
    fn default() -> Self {
        Self { entries: Vec::new(), known: FxHashMap::default() }
    }
}

impl<K: Copy + Eq + std::hash::Hash, V: Copy> Log<K, V> {
    fn get(&self, key: K) -> Option<V> {
        self.known.get(&key).copied()
    }

    fn insert(&mut self, key: K, value: V) -> V {
        if self.known.insert(key, value).is_none() {
            self.entries.push((key, value));
        }
        value
    }
}

impl Log<(Term, Term), Prop> {
    /// The second terms that go with this first one.
    fn partners(&self, first: Term) -> Vec<(Term, Prop)> {
        self.entries.iter().filter(|entry| entry.0.0 == first).map(|&((_, second), prop)| (second, prop)).collect()
    }
}
