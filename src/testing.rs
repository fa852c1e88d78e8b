//! Builds the models of unit tests from a compact outline; [`outline`] has its grammar.

pub(crate) mod class_diagram;
pub(crate) mod enumeration;
pub(crate) mod grammar;
pub(crate) mod mutation;
pub(crate) mod object_models;
mod observed;
pub(crate) mod random_diagram;
pub(crate) mod random_model;
pub(crate) mod random_ocl;

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

pub(crate) use observed::observed_vectors;

use crate::mcdc::Formula;
use crate::model::{ClassId, ClassModel, FeatureId};
use crate::ocl::LogicOp;
use crate::ocl::{self, Embedded, Spec};
use crate::read::ecore::{self, outline};
use crate::read::uri::Resolver;
use crate::read::xml::Document;
use crate::source::{Diagnostic, Severity, Snippet, Sources};

pub(crate) const NS_URI: &str = "http://example.org/m";

/// The outline as an Ecore file, whose package is `m`.
pub(crate) fn ecore_xml(model: &str) -> String {
    outline::render("m", NS_URI, model)
}

/// An outline joined with a Complete OCL document. Fails on any error.
#[track_caller]
pub(crate) fn spec(model: &str, ocl: &str) -> Spec {
    let (spec, _, diagnostics) = spec_with_diagnostics(model, ocl);
    assert_no_errors(&diagnostics);
    spec
}

pub(crate) fn spec_with_diagnostics(model: &str, ocl: &str) -> (Spec, Sources, Vec<Diagnostic>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let documents = vec![Snippet::verbatim(ocl, sources.add_text("m.ocl", ocl), 0)];
    let (model, embedded) = read_ecore(&ecore_xml(model), &documents, &mut sources, &mut diagnostics);
    (ocl::compile(model, embedded, documents, &mut diagnostics), sources, diagnostics)
}

/// The class model alone, with no OCL compiled.
#[track_caller]
pub(crate) fn model(outline: &str) -> ClassModel {
    let mut diagnostics = Vec::new();
    let (model, _) = read_ecore(&ecore_xml(outline), &[], &mut Sources::default(), &mut diagnostics);
    assert_no_errors(&diagnostics);
    model
}

pub(crate) fn read_ecore(
    xml: &str,
    documents: &[Snippet],
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> (ClassModel, Vec<Embedded>) {
    let file = sources.add_text("m.ecore", xml);
    let document = Document::parse(sources, file).unwrap();
    ecore::read(vec![document], documents, &Resolver::default(), sources, diagnostics)
}

#[track_caller]
pub(crate) fn assert_no_errors(diagnostics: &[Diagnostic]) {
    let errors: Vec<_> = diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).collect();
    assert!(errors.is_empty(), "{errors:#?}");
}

#[track_caller]
pub(crate) fn class(model: &ClassModel, name: &str) -> ClassId {
    model.class_ids().find(|&class| model[class].name == name).expect("the model has the class")
}

/// The feature called `Class::name`.
#[track_caller]
pub(crate) fn feature(model: &ClassModel, title: &str) -> FeatureId {
    let (owner, name) = title.split_once("::").expect("a title is `Class::name`");
    model.feature_named(class(model, owner), name).expect("the class has the feature")
}

/// The paper's running example, with the constants of its worked examples. `waypoints` is an attribute, as there.
pub(crate) const GCS: &str = "
    class GCS { contains uav: UAV[1]; contains mission: Mission }
    class UAV { const MAX_TIME: EInt = 10; const MIN_RANGE: EInt = 20; const MAX_RANGE: EInt = 1000 }
    class Mission { const MIN_WP_LIMIT: EInt = 10; waypoints: EInt; flightTime: EInt; flightDistance: EInt }
    class Route { const MAX_RANGE: EInt = 10; distance: EInt; op optimize(minDist: EInt, maxDist: EInt) }";

pub(crate) const GCS_RULES: &str = "
    context GCS
    inv C1: mission.oclIsUndefined() = false
        and (mission.flightTime < uav.MAX_TIME or mission.flightDistance < uav.MAX_RANGE)
    inv C2: mission.waypoints > mission.MIN_WP_LIMIT
    inv C3: mission.waypoints > mission.MIN_WP_LIMIT + 100
    context Route::optimize(minDist : Integer, maxDist : Integer)
    pre C4: distance > minDist
    pre C5: distance + 1000 > minDist
    pre C6: distance + 1500 > minDist + maxDist
    context GCS
    inv C7: mission.flightDistance > 100 and mission.flightDistance < 5000
    inv C8: mission.flightDistance > uav.MIN_RANGE + 100 and mission.flightDistance > uav.MAX_RANGE - 100
    context Route::optimize(minDist : Integer, maxDist : Integer)
    pre C9: distance > MAX_RANGE and maxDist > minDist
    pre C10: distance + 1500 > minDist + maxDist and minDist < maxDist";

/// An XMI instance, unless it has an error.
pub(crate) fn read_xmi(model: &ClassModel, xmi: &str) -> (Option<crate::read::Instance>, Vec<Diagnostic>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let file = sources.add_text("instance.xmi", xmi);
    let document = Document::parse(&sources, file).unwrap();
    (crate::read::xmi::read(model, document, &Resolver::default(), &mut sources, &mut diagnostics), diagnostics)
}

pub(crate) fn random_formula(rng: &mut ChaCha8Rng, conditions: std::ops::Range<usize>, with_literals: bool) -> Formula {
    let binary = |op, left, right| Formula::Binary(op, Box::new(left), Box::new(right));
    let op = [LogicOp::And, LogicOp::Or, LogicOp::Implies, LogicOp::Xor][rng.random_range(0..4)];
    let formula = match conditions.len() {
        1 => Formula::Condition(conditions.start),
        _ => {
            let middle = rng.random_range(conditions.start + 1..conditions.end);
            let left = random_formula(rng, conditions.start..middle, with_literals);
            binary(op, left, random_formula(rng, middle..conditions.end, with_literals))
        }
    };
    match rng.random_range(0..8) {
        0 | 1 => Formula::Not(Box::new(formula)),
        2 if with_literals => binary(op, formula, Formula::Constant(rng.random())),
        _ => formula,
    }
}

pub(crate) fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

/// The text that a diagnostic points at.
#[track_caller]
pub(crate) fn underlined<'s>(sources: &'s Sources, diagnostic: &Diagnostic) -> &'s str {
    let span = diagnostic.span.expect("the diagnostic has a place");
    &sources.file(span.file).text[span.start as usize..span.end as usize]
}

/// A temporary folder that holds these files.
pub(crate) fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// A USE model, read as `m.use`.
pub(crate) fn use_spec(text: &str) -> (Spec, Sources, Vec<Diagnostic>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let file = sources.add_text("m.use", text);
    let read = crate::read::use_model::read(file, &[], &Resolver::default(), &mut sources, &mut diagnostics);
    let (model, embedded) = read.unwrap_or_default();
    (ocl::compile(model, embedded, Vec::new(), &mut diagnostics), sources, diagnostics)
}

/// A number from the environment, such as how long a random test runs.
pub(crate) fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |number| number.parse().unwrap())
}
