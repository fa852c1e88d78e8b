//! Turns the results for one constraint into its part of the report, with the files that go with it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::generate::{self, Cause, DecisionResult};
use crate::mcdc::{self, Decision, DecisionId, Formula, Letter, Observation};
use crate::model::{FeatureId, Value};
use crate::ocl::{self, BodyId, ConstraintId, Expr, ExprKind, Implementation, Spec, VarId};
use crate::output::folder::OutputFile;
use crate::output::names::safe_name;
use crate::report::{ConditionReport, ConstraintKind, ConstraintReport, DecisionReport, Exhibit, Status, TestReport};
use crate::suite::formula::formula_json;
use crate::suite::provenance::Provenance;
use crate::suite::test_files::{Confirmed, Confirmer, TestFiles};

pub(super) struct Assembler<'a> {
    pub confirmer: Confirmer<'a>,
    pub provenance: &'a Provenance<'a>,
}

pub(super) struct Part {
    pub report: ConstraintReport,
    pub files: Vec<OutputFile>,
    pub exhibits: Vec<(String, Exhibit)>,
}

impl Assembler<'_> {
    /// `folder` is the constraint's own, from the output folder.
    pub fn constraint(&self, id: ConstraintId, folder: &str, results: &[(DecisionId, DecisionResult)]) -> Part {
        let spec = self.confirmer.decisions.spec;
        let constraint = &spec[id];
        let (mut shelf, mut exhibits) = (TestFiles::default(), Vec::new());
        let decisions = results.iter().enumerate().map(|(place, (decision, result))| {
            let prefix = if place == 0 { String::new() } else { format!("d{place}-") };
            let stem = |name: &str| format!("{folder}/{}", safe_name(&format!("{prefix}{name}")));
            self.decision(*decision, result, &stem, &mut shelf, &mut exhibits)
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
        Part { report, files: shelf.files, exhibits }
    }

    fn decision(
        &self,
        id: DecisionId,
        result: &DecisionResult,
        stem: &dyn Fn(&str) -> String,
        shelf: &mut TestFiles,
        exhibits: &mut Vec<(String, Exhibit)>,
    ) -> DecisionReport {
        let decisions = self.confirmer.decisions;
        let (decision, body) = (&decisions[id], &decisions.spec[decisions[id].body]);
        // In the order of the vectors, so that names and sharing do not depend on the order of finding.
        let mut order: Vec<usize> = (0..result.tests.len()).collect();
        order.sort_by_key(|&at| &result.tests[at].observation.vector);
        let (mut tests, mut ids) = (Vec::new(), vec![Err(String::new()); order.len()]);
        let mut caveats = vec![None; order.len()];
        let reads = Arc::new(features_read(decisions.spec, decision));
        for at in order {
            let vector = result.tests[at].observation.vector.to_string();
            let test_id = stem(if vector.is_empty() { "constant" } else { &vector });
            ids[at] = self.confirmer.confirm(id, &result.tests[at], &test_id, shelf).map(|confirmed| {
                caveats[at] = self.caveat(&confirmed);
                let (test, exhibit) = self.test(test_id.clone(), confirmed, &reads);
                tests.push(test);
                exhibits.push((test_id.clone(), exhibit));
                test_id
            });
        }
        let conditions =
            decision.conditions.iter().zip(&result.statuses).enumerate().map(|(number, (expr, status))| {
                let mut condition = ConditionReport {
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
                    reason: None,
                };
                match status {
                    generate::Status::Covered { pair, form } => {
                        let halves = pair.map(|at| (&ids[at], &*result.tests[at].observation.vector));
                        self.cover(&mut condition, &decision.formula, number, *form, halves);
                        if condition.status == Status::Covered {
                            condition.message = pair.iter().find_map(|&at| caveats[at].clone());
                        }
                    }
                    generate::Status::Infeasible(proof) => {
                        let path = format!("{}.smt2", stem(&format!("c{number}")));
                        shelf.files.push(OutputFile { path: path.clone(), bytes: proof.smt.clone().into_bytes() });
                        (condition.status, condition.core, condition.proof) =
                            (Status::Infeasible, proof.core.clone(), Some(path));
                    }
                    generate::Status::Unknown(cause) => leave_open(&mut condition, Status::Unknown, cause),
                    generate::Status::Unsupported(cause) => leave_open(&mut condition, Status::Unsupported, cause),
                }
                condition
            });
        DecisionReport {
            root: decision.root,
            within: self.callee_title(decision.body),
            ocl: body.text(decision.expr).to_owned(),
            location: self.provenance.locate(body.span(decision.expr)),
            formula: formula_json(&decision.formula, decisions.exceeded_limit(id).is_none()),
            conditions: conditions.collect(),
            tests,
        }
    }

    /// The evaluator takes what is implemented elsewhere as unset, which the real implementation need not do.
    fn caveat(&self, Confirmed { constraint, observation, .. }: &Confirmed) -> Option<String> {
        let decisions = self.confirmer.decisions;
        observation.no_body.then(|| {
            let names =
                generate::lacking(decisions.spec, &decisions[observation.decision], *constraint, Implementation::Missing);
            let names = names.as_deref().unwrap_or("an operation or a feature");
            format!("its pair was evaluated without {names}, which the model leaves to be implemented elsewhere, so real values may give other vectors")
        })
    }

    /// `Class::name` of the operation or derived feature that has this body.
    fn callee_title(&self, body: BodyId) -> Option<String> {
        let (decisions, model) = (self.confirmer.decisions, &self.confirmer.decisions.spec.model);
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

    /// Covers the condition if both tests were confirmed and their vectors are a pair of the claimed form.
    fn cover(
        &self,
        condition: &mut ConditionReport,
        formula: &Formula,
        number: usize,
        claimed: mcdc::Form,
        mut halves: [(&Result<String, String>, &[Letter]); 2],
    ) {
        halves.sort_by_key(|(_, vector)| vector[number]);
        let form = mcdc::pair_form(formula, number, halves[0].1, halves[1].1).filter(|&form| form == claimed);
        let fault = match (halves[0].0, halves[1].0, form.filter(|&form| form >= self.confirmer.options.criterion)) {
            (Ok(first), Ok(second), Some(form)) => {
                (condition.status, condition.form) = (Status::Covered, Some(form));
                condition.pair = Some([first.clone(), second.clone()]);
                return;
            }
            (Err(fault), ..) | (_, Err(fault), _) => fault,
            _ => "its tests are no pair",
        };
        let message = format!("a pair was found, but {fault}");
        leave_open(condition, Status::Unknown, &Cause { code: "not-reproduced", message });
    }

    fn test(&self, id: String, confirmed: Confirmed, reads: &Arc<FxHashSet<FeatureId>>) -> (TestReport, Exhibit) {
        let Confirmed { constraint, stored, scenario, observation, violates } = confirmed;
        let (decisions, world) = (self.confirmer.decisions, &stored.world);
        let spec = decisions.spec;
        let call = world.call(spec, constraint, scenario.subject, &scenario.arguments);
        let bindings = self.bindings(constraint, &observation);
        let statement = mcdc::vector_statement(decisions, constraint, &observation);
        let test = TestReport {
            id,
            file: stored.file.clone(),
            instance: stored.instance.clone(),
            via: (constraint != decisions[observation.decision].constraint).then(|| spec[constraint].title()),
            subject: call.subject,
            arguments: call.arguments,
            result: call.result,
            before: stored.before.clone(),
            correspondence: call.correspondence,
            bindings: bindings.iter().map(|(name, value)| (name.clone(), world.encode(&spec.model, value))).collect(),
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
        (test, Exhibit { scenario: Arc::new(scenario), variables, reads: reads.clone() })
    }

    /// The expression in the terms of the class model that is written beside the tests, if they need one.
    fn translated(&self, body: &ocl::Body, expr: &ocl::Expr) -> Option<String> {
        self.confirmer.codec?.ocl()?.text(body, expr)
    }

    /// The variables at the decision that the call of the constraint does not give. An inner one hides an outer one.
    fn bindings(&self, constraint: ConstraintId, observation: &Observation) -> Vec<(String, Value)> {
        let decisions = self.confirmer.decisions;
        let decision = &decisions[observation.decision];
        let body = &decisions.spec[decision.body];
        let inputs = if decisions.owner(decision.body) == Some(constraint) { 0..0 } else { 0..body.inputs };
        let variables = inputs.map(VarId::from).chain(decision.locals()).map(VarId::index);
        // A static operation has no `self`.
        let variables = variables.filter(|&at| at != VarId::SELF.index() || !observation.frame[at].is_undefined());
        variables.map(|at| (body.variables[at].name.clone(), observation.frame[at].clone())).collect()
    }
}

fn leave_open(condition: &mut ConditionReport, status: Status, cause: &Cause) {
    condition.status = status;
    condition.cause = Some(cause.code.to_owned());
    condition.message = Some(cause.message.clone());
}

/// With those that the `let`s and loops around the decision read, which give its variables their values.
fn features_read(spec: &Spec, decision: &Decision<'_>) -> FxHashSet<FeatureId> {
    let feature = |expr: &Expr| match expr.kind {
        ExprKind::Property { feature, .. } | ExprKind::Opposite { feature, .. } => Some(feature),
        _ => None,
    };
    mcdc::reached_from(spec, decision.expr).chain(spec[decision.body].expr.descendants()).filter_map(feature).collect()
}
