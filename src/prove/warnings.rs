//! What the prover finds wrong with a model before any test is made.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::abstraction::Abstraction;
use super::logic::{Solver, Verdict};
use super::words::quoted;
use super::{Answer, Background, Conflict, Premises, Prop, Prover, Refutation};
use crate::mcdc::{DecisionId, Form, Letter, Planner, Vector};
use crate::model::ClassId;
use crate::source::Diagnostic;

/// The vectors that are tried for one question before it is given up.
const VECTOR_LIMIT: usize = 200;

/// Constraints that are always or never true, redundant conditions, and classes that can have no valid object.
pub(crate) fn warnings(background: &Background<'_, '_>) -> Vec<Diagnostic> {
    let decisions: Vec<DecisionId> = background.decisions.ids().collect();
    let classes: Vec<ClassId> = background.spec().model.class_ids().collect();
    let on_decisions = decisions.into_par_iter().flat_map_iter(|decision| on_decision(background, decision));
    on_decisions.chain(classes.into_par_iter().filter_map(|class| on_class(background, class))).collect()
}

fn on_decision(background: &Background<'_, '_>, id: DecisionId) -> Vec<Diagnostic> {
    let (decision, spec) = (&background.decisions[id], background.spec());
    let body = &spec[decision.body];
    if let Some(excess) = background.decisions.excess(id) {
        let is_first =
            background.decisions.ids().find(|&other| background.decisions[other].body == decision.body) == Some(id);
        let warning = Diagnostic::warning("mcdc::limit", format!("this can have no tests: {excess}"));
        return Vec::from_iter(is_first.then(|| warning.at(body.span(&body.expr))));
    }
    let mut prover = Prover::new(background, id);
    let whole = prover.abstraction.value_of(&decision.formula);
    let finding = match (prover.refute(&[]), decision.root) {
        (Some(reasons), _) => Some(("prove::never_reached", "no evaluation reaches this decision", reasons)),
        (None, false) => None,
        (None, true) => prover
            .refute(&[whole[0]])
            .map(|reasons| ("prove::never_true", "this constraint is never true", reasons))
            .or_else(|| {
                prover
                    .refute(&[!whole[0]])
                    .map(|reasons| ("prove::always_true", "this constraint is always true", reasons))
            }),
    };
    if let Some((code, message, reasons)) = finding {
        return vec![because(Diagnostic::warning(code, message).at(body.span(decision.expr)), &reasons)];
    }
    let mut search = PairSearch::new(prover);
    let warning = |(condition, &expr)| {
        let message = format!("the condition {} can never decide the outcome", quoted(body.text(expr)));
        Some(because(
            Diagnostic::warning("prove::redundant_condition", message).at(body.span(expr)),
            &search.refute(condition, |refutation| refutation.core())?,
        ))
    };
    decision.conditions.iter().enumerate().filter_map(warning).collect()
}

fn because(warning: Diagnostic, reasons: &[String]) -> Diagnostic {
    if reasons.is_empty() { warning } else { warning.help(reasons.join("\n")) }
}

impl Prover<'_, '_> {
    /// The reasons why no valid test satisfies the propositions.
    fn refute(&mut self, props: &[Prop]) -> Option<Vec<String>> {
        reasons_against(&self.abstraction, &mut self.plain, props)
    }
}

fn reasons_against(abstraction: &Abstraction<'_, '_>, solver: &mut Solver, props: &[Prop]) -> Option<Vec<String>> {
    let props = [props, &[abstraction.evaluation(false)]].concat();
    let Verdict::Unsatisfiable(_) = solver.solve(&abstraction.logic, &props) else { return None };
    let used = abstraction.axioms_refuting(&mut Solver::default(), &props, abstraction.axioms.len());
    Some(abstraction.sentences(used.iter().map(|&at| &abstraction.axioms[at])))
}

/// Plans pairs until the prover lets one pass, or none is left.
pub(super) struct PairSearch<'a, 's> {
    prover: Prover<'a, 's>,
    planner: Planner<'a>,
    conflicts: Vec<Conflict>,
    unrefuted: FxHashSet<Vector>,
}

impl<'a, 's> PairSearch<'a, 's> {
    pub fn new(prover: Prover<'a, 's>) -> Self {
        Self {
            planner: Planner::new(&prover.decision.formula),
            prover,
            conflicts: Vec::new(),
            unrefuted: FxHashSet::default(),
        }
    }

    /// Says why the condition has no pair, if that is proved.
    pub fn refute<T>(&mut self, condition: usize, say: impl FnOnce(Refutation<'_, 'a, 's>) -> T) -> Option<T> {
        for _ in 0..VECTOR_LIMIT {
            let Some(pair) = self.planner.pair(condition, Form::Masking, &[], None) else {
                let exclusions: Vec<_> = self.conflicts.iter().map(|conflict| &conflict.letters[..]).collect();
                let needed = Planner::refuting(&self.prover.decision.formula, condition, Form::Masking, &exclusions)?;
                let needed: Vec<_> = needed.into_iter().map(|at| self.conflicts[at].clone()).collect();
                return Some(say(self.prover.refutation(condition, Form::Masking, &needed)));
            };
            let conflict = pair.iter().find_map(|vector| self.conflict(vector))?;
            self.planner.exclude(&conflict.letters, &[]);
            self.conflicts.push(conflict);
        }
        None
    }

    fn conflict(&mut self, vector: &Vector) -> Option<Conflict> {
        if self.unrefuted.contains(vector) {
            return None;
        }
        let letters: Vec<(usize, Letter)> = vector.iter().copied().enumerate().collect();
        match self.prover.check(&letters, Premises::default()) {
            Answer::Impossible(conflict) => Some(conflict),
            Answer::NotRefuted(_) => {
                self.unrefuted.insert(vector.clone());
                None
            }
        }
    }
}

fn on_class(background: &Background<'_, '_>, class: ClassId) -> Option<Diagnostic> {
    let model = &background.spec().model;
    let declared = Some(&model[class]).filter(|it| !it.is_abstract && model[it.package].file.is_some())?;
    let reasons = if !background.kinds(class).contains(class.index()) {
        vec!["no finite object model meets the multiplicities that it depends on".to_owned()]
    } else if background.rules.of_class(class).is_empty() {
        return None;
    } else {
        let abstraction = Abstraction::of_object(background, class);
        reasons_against(&abstraction, &mut abstraction.solver(), &[])?
    };
    let message = format!("class `{}` can have no valid object", declared.name);
    Some(because(Diagnostic::warning("prove::no_valid_object", message).at(declared.origin.span), &reasons))
}
