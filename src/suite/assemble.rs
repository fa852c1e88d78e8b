//! Turns the results for one constraint into its part of the report, with the files that go with it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::formula::formula_json;
use super::provenance::Provenance;
use super::test_files::{TestFiles, TestWriter};
use crate::generate::DecisionResult;
use crate::mcdc::{self, Decision, DecisionId, Observation};
use crate::model::{FeatureId, Premise, Value};
use crate::ocl::{self, BodyId, ConstraintId, Expr, ExprKind, Implementation, Spec, VarId};
use crate::output::folder::OutputFile;
use crate::output::names::safe_name;
use crate::report::{
    ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, Status, TestReport, TestScenario,
};
use crate::verify::{Covered, Proved, Rejection, StoredTest, Verdict, VerifiedTest, caveat};

pub(super) struct Assembler<'a> {
    pub writer: TestWriter<'a>,
    pub provenance: &'a Provenance<'a>,
}

pub(super) struct AssembledConstraint {
    pub report: ConstraintReport,
    pub files: Vec<OutputFile>,
    pub scenarios: Vec<(String, TestScenario)>,
}

impl Assembler<'_> {
    /// `folder` is the constraint's own, from the output folder.
    pub fn constraint(
        &self,
        id: ConstraintId,
        folder: &str,
        results: &[(DecisionId, DecisionResult)],
    ) -> AssembledConstraint {
        let spec = self.writer.verifier.decisions.spec;
        let constraint = &spec[id];
        let (mut files, mut scenarios) = (TestFiles::default(), Vec::new());
        let decisions = results.iter().enumerate().map(|(place, (decision, result))| {
            let prefix = if place == 0 { String::new() } else { format!("d{place}-") };
            let stem = |name: &str| format!("{folder}/{}", safe_name(&format!("{prefix}{name}")));
            self.decision(*decision, result, &stem, &mut files, &mut scenarios)
        });
        let report = ConstraintReport {
            context: constraint.context.clone(),
            name: constraint.name.clone(),
            kind: match constraint.kind {
                ocl::ConstraintKind::Invariant | ocl::ConstraintKind::Structural => ConstraintKind::Inv,
                ocl::ConstraintKind::Precondition => ConstraintKind::Pre,
                ocl::ConstraintKind::Postcondition => ConstraintKind::Post,
                ocl::ConstraintKind::Guard => ConstraintKind::Guard,
            },
            operation: constraint.operation.map(|operation| spec.model[operation].name.clone()),
            ocl: constraint.text.clone(),
            location: self.provenance.locate(constraint.span),
            error: constraint.body.as_ref().err().cloned(),
            decisions: decisions.collect(),
        };
        AssembledConstraint { report, files: files.files, scenarios }
    }

    fn decision(
        &self,
        id: DecisionId,
        result: &DecisionResult,
        stem: &dyn Fn(&str) -> String,
        files: &mut TestFiles,
        scenarios: &mut Vec<(String, TestScenario)>,
    ) -> DecisionReport {
        let decisions = self.writer.verifier.decisions;
        let (decision, body) = (&decisions[id], &decisions.spec[decisions[id].body]);
        let name = |test: &VerifiedTest| {
            if test.vector().is_empty() { "constant".to_owned() } else { test.vector().to_string() }
        };
        let ids: Vec<String> = result.tests.iter().map(|test| stem(&name(&test.verified))).collect();
        // In the order of the vectors, so that names and sharing do not depend on the order of finding.
        let mut order: Vec<usize> = (0..result.tests.len()).collect();
        order.sort_by_key(|&at| result.tests[at].verified.vector());

        let reads = Arc::new(features_read(decisions.spec, decision));
        let (mut tests, mut stored) = (Vec::new(), Vec::new());
        for at in order {
            let test = self.writer.store(&result.tests[at], &ids[at], files);
            match &test {
                Ok(test) => {
                    let (report, shown) = self.test(ids[at].clone(), test, &reads);
                    tests.push(report);
                    scenarios.push((ids[at].clone(), shown));
                }
                Err(rejection) => tracing::debug!("`{}` is left out: {rejection}", ids[at]),
            }
            stored.push((at, test));
        }
        stored.sort_by_key(|(at, _)| *at);
        let stored: Vec<Result<StoredTest, Rejection>> = stored.into_iter().map(|(_, test)| test).collect();

        let mut conditions = Vec::new();
        for (number, verdict) in self.writer.verifier.verdicts(id, &result.claims, &stored).into_iter().enumerate() {
            let mut condition = self.condition(id, number);
            match verdict {
                Verdict::Covered(covered) => self.mark_covered(&mut condition, covered, &ids, &stored),
                Verdict::Proved(proved) => {
                    let path = format!("{}.smt2", stem(&format!("c{number}")));
                    files.files.push(mark_infeasible(&mut condition, &proved, path));
                }
                Verdict::Open(open) => {
                    condition.leave_open(open.cause, open.message);
                    condition.premises = premise_names(&open.premises);
                }
            }
            conditions.push(condition);
        }
        DecisionReport {
            root: decision.root,
            within: self.callee_title(decision.body),
            ocl: body.text(decision.expr).to_owned(),
            location: self.provenance.locate(body.span(decision.expr)),
            formula: formula_json(&decision.formula, decisions.exceeded_limit(id).is_none()),
            conditions,
            tests,
        }
    }

    /// A condition that has no verdict yet.
    fn condition(&self, id: DecisionId, number: usize) -> ConditionReport {
        let decisions = self.writer.verifier.decisions;
        let (decision, body) = (&decisions[id], &decisions.spec[decisions[id].body]);
        let expr = decision.conditions[number];
        ConditionReport {
            ocl: body.text(expr).to_owned(),
            offset: expr.range.start.saturating_sub(decision.expr.range.start) as usize,
            probe: self.translated(body, expr).or_else(|| mcdc::probe(decisions, id, number)),
            status: Status::Unknown,
            form: None,
            pair: None,
            core: Vec::new(),
            proof: None,
            cause: None,
            message: None,
            premises: Vec::new(),
            reason: None,
        }
    }

    fn mark_covered(
        &self,
        condition: &mut ConditionReport,
        covered: Covered,
        ids: &[String],
        tests: &[Result<StoredTest, Rejection>],
    ) {
        let halves = covered.pair().into_iter().flat_map(|at| &tests[at]);
        let mut premises: Vec<Premise> =
            halves.flat_map(|test| test.as_ref().observation().premises.to_vec()).collect();
        premises.sort();
        condition.status = Status::Covered;
        condition.form = Some(covered.form());
        condition.pair = Some(covered.pair().map(|at| ids[at].clone()));
        condition.message = caveat(&self.writer.verifier.decisions.spec.model, &premises);
        condition.premises = premise_names(&premises);
    }

    /// `Class::name` of the operation or derived feature that has this body.
    fn callee_title(&self, body: BodyId) -> Option<String> {
        let (decisions, model) = (self.writer.verifier.decisions, &self.writer.verifier.decisions.spec.model);
        let call = decisions.call_sites(body).first()?.expr;
        let (class, _) =
            mcdc::callees(decisions.spec, call).iter().find(|(_, it)| *it == Implementation::Body(body))?;
        let name = match call.kind {
            ExprKind::Call { operation, .. } => &model[operation].name,
            ExprKind::Property { feature, .. } => &model[feature].name,
            _ => return None,
        };
        Some(format!("{}::{name}", model[*class].name))
    }

    fn test(&self, id: String, test: &StoredTest, reads: &Arc<FxHashSet<FeatureId>>) -> (TestReport, TestScenario) {
        let (decisions, stored, test) = (self.writer.verifier.decisions, test.stored(), test.as_ref());
        let (constraint, scenario, observation, named) =
            (test.constraint(), test.scenario(), test.observation(), stored.named());
        let spec = decisions.spec;
        let call = named.call(spec, constraint, scenario.subject, &scenario.arguments);
        let bindings = self.bindings(constraint, observation);
        let statement = mcdc::vector_statement(decisions, constraint, observation);
        let mut violates: Vec<String> = test.violates().iter().map(|rule| rule.title(spec)).collect();
        violates.dedup();
        let report = TestReport {
            id,
            file: stored.file.clone(),
            instance: stored.instance.clone(),
            via: (constraint != decisions[observation.decision].constraint).then(|| spec[constraint].title()),
            subject: call.subject,
            arguments: call.arguments,
            result: call.result,
            before: stored.before.clone(),
            correspondence: call.correspondence,
            bindings: bindings.iter().map(|(name, value)| (name.clone(), named.encode(&spec.model, value))).collect(),
            at_pre: observation.in_before,
            vector: observation.vector.to_string(),
            outcome: observation.outcome,
            violates,
            ocl: self
                .translated(&statement, &statement.expr)
                .unwrap_or_else(|| ocl::print(spec, &statement, &statement.expr)),
        };
        let names = spec[constraint].parameters.iter().map(|parameter| parameter.name.clone());
        let inner =
            bindings.into_iter().map(|(name, value)| (if name == "self" { "callee".to_owned() } else { name }, value));
        let variables = names.zip(scenario.arguments.iter().cloned()).chain(inner).collect();
        (report, TestScenario { scenario: scenario.clone(), variables, reads: reads.clone() })
    }

    /// The expression in the terms of the class model that is written beside the tests, if they need one.
    fn translated(&self, body: &ocl::Body, expr: &ocl::Expr) -> Option<String> {
        self.writer.codec?.ocl()?.text(body, expr)
    }

    /// The variables at the decision that the call of the constraint does not give. An inner one hides an outer one.
    fn bindings(&self, constraint: ConstraintId, observation: &Observation) -> Vec<(String, Value)> {
        let decisions = self.writer.verifier.decisions;
        let decision = &decisions[observation.decision];
        let body = &decisions.spec[decision.body];
        let inputs = if decisions.owner(decision.body) == Some(constraint) { 0..0 } else { 0..body.inputs };
        let variables = inputs.map(VarId::from).chain(decision.locals()).map(VarId::index);
        // A static operation has no `self`.
        let variables = variables.filter(|&at| at != VarId::SELF.index() || !observation.frame[at].is_undefined());
        variables.map(|at| (body.variables[at].name.clone(), observation.frame[at].clone())).collect()
    }
}

/// Gives the file of the proof.
fn mark_infeasible(condition: &mut ConditionReport, proved: &Proved, path: String) -> OutputFile {
    condition.status = Status::Infeasible;
    condition.core = proved.proof().core().to_vec();
    condition.proof = Some(path.clone());
    OutputFile { path, bytes: proved.proof().smt().as_bytes().to_vec() }
}

/// The premises are sorted, so each name comes once.
fn premise_names(premises: &[Premise]) -> Vec<String> {
    let mut names: Vec<String> = premises.iter().map(|premise| premise.kind.name().to_owned()).collect();
    names.dedup();
    names
}

/// The features that the decision reads, also through the `let`s and loops around it.
fn features_read(spec: &Spec, decision: &Decision<'_>) -> FxHashSet<FeatureId> {
    mcdc::reached_from(spec, decision.expr)
        .chain(spec[decision.body].expr.descendants())
        .filter_map(Expr::feature_read)
        .collect()
}
