//! What the prover finds wrong with a model before any test is made.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::abstraction::Abstraction;
use super::logic::{Prop, Solver, Verdict};
use super::messages::quoted;
use super::{Hypotheses, ModelFacts, PairPlanner, Prover};
use crate::mcdc::{DecisionId, Form};
use crate::model::ClassId;
use crate::ocl::ConstraintKind;
use crate::source::Diagnostic;

/// Constraints that are always or never true, redundant conditions, and classes that can have no valid object.
pub(crate) fn warnings(facts: &ModelFacts<'_, '_>) -> Vec<Diagnostic> {
    let decisions: Vec<DecisionId> = facts.decisions.ids().collect();
    let classes = classes_in_scope(facts);
    let on_decisions = decisions.into_par_iter().flat_map_iter(|decision| on_decision(facts, decision));
    on_decisions.chain(classes.into_par_iter().filter_map(|class| on_class(facts, class))).collect()
}

/// All, or where only some constraints are selected, those that have one.
fn classes_in_scope(facts: &ModelFacts<'_, '_>) -> Vec<ClassId> {
    let (decisions, spec) = (facts.decisions, facts.spec());
    let selected: BTreeSet<_> = decisions.ids().map(|id| decisions[id].constraint).collect();
    let mut targets =
        spec.constraint_ids().filter(|&id| spec[id].kind != ConstraintKind::Structural && spec[id].body.is_ok());
    let is_whole = targets.all(|id| selected.contains(&id));
    let has_one = |class| selected.iter().any(|&id| spec[id].class == Some(class));
    spec.model.class_ids().filter(|&class| is_whole || has_one(class)).collect()
}

fn on_decision(facts: &ModelFacts<'_, '_>, id: DecisionId) -> Vec<Diagnostic> {
    let (decision, spec) = (&facts.decisions[id], facts.spec());
    let body = &spec[decision.body];
    if let Some(limit) = facts.decisions.exceeded_limit(id) {
        let is_first = facts.decisions.ids().find(|&other| facts.decisions[other].body == decision.body) == Some(id);
        let warning = Diagnostic::warning("mcdc::limit", format!("this can have no tests: {limit}"));
        return if is_first { vec![warning.at(body.span(&body.expr))] } else { Vec::new() };
    }
    if !facts.premises_of_reading(decision, &[]).is_empty() {
        return Vec::new();
    }
    let mut prover = Prover::new(facts, id);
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
    let (mut planner, mut warnings) = (PairPlanner::new(prover), Vec::new());
    for (condition, &expr) in decision.conditions.iter().enumerate() {
        if let Some(refutation) = planner.refutation(condition, Form::Masking, Hypotheses::default()) {
            let message = format!("the condition {} can never decide the outcome", quoted(body.text(expr)));
            let warning = Diagnostic::warning("prove::redundant_condition", message).at(body.span(expr));
            warnings.push(because(warning, &refutation.core()));
        }
    }
    warnings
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
    let props = [props, &[abstraction.premises_switch(false)]].concat();
    let Verdict::Unsatisfiable(_) = solver.solve(&abstraction.logic, &props) else { return None };
    let used = abstraction.axioms_refuting(&mut Solver::default(), &props, abstraction.axioms.len());
    Some(abstraction.sentences(used.iter().map(|&at| &abstraction.axioms[at])))
}

fn on_class(facts: &ModelFacts<'_, '_>, class: ClassId) -> Option<Diagnostic> {
    let model = &facts.spec().model;
    let declared = Some(&model[class]).filter(|it| !it.is_abstract && model[it.package].file.is_some())?;
    let reasons = if !facts.kinds(class).contains(class.index()) {
        vec!["no finite object model meets the multiplicities that it depends on".to_owned()]
    } else if facts.rules.of_class(class).is_empty() {
        return None;
    } else {
        let abstraction = Abstraction::of_object(facts, class);
        reasons_against(&abstraction, &mut abstraction.solver(), &[])?
    };
    let message = format!("class `{}` can have no valid object", declared.name);
    Some(because(Diagnostic::warning("prove::no_valid_object", message).at(declared.origin.span), &reasons))
}
