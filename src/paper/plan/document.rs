//! The reformulated constraints as a Complete OCL document.
//!
//! It imports the class model alone, as a solver should not see the original constraints. So it repeats the
//! definitions, bodies and derivations that the constraints take from other documents.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::input::Input;
use crate::mcdc::{self, Decision, Decisions, callees};
use crate::model::{ClassId, ClassModel, OperationId, Parameter, Shape, Value};
use crate::ocl::{self, BodyId, ConstraintKind, Expr, ExprKind, Implementation, Spec, print_name, print_type};
use crate::paper::PairSet;
use crate::paper::search::with_called_bodies;
use crate::read::uri::has_extension;
use crate::write::xmi::relative_uri;

/// A `context` line and what stands under it.
struct Entry {
    class: ClassId,
    /// What follows the class's name in the `context` line.
    member: String,
    text: String,
}

/// `path` is where the document is to be written, which its import is relative to.
pub(crate) fn plan_document(input: &Input, roots: &Decisions<'_>, path: &Path) -> String {
    let (spec, model) = (input.spec(), &input.spec().model);
    let mut entries = helpers(input, roots);
    entries.extend(roots.ids().filter_map(|id| constraints(spec, &roots[id])));
    let mut files = BTreeSet::from([&input.loaded.model_file]);
    let used = entries.iter().filter_map(|entry| model[model[entry.class].package].file.as_ref());
    files.extend(used);
    let folder = path.parent().unwrap_or(Path::new(""));
    let quoted = |uri: String| ocl::print_value(model, &Value::string(uri)).map(|printed| printed.text);
    let imports = files.into_iter().filter_map(|file| quoted(relative_uri(file, folder)));
    let mut text =
        String::from("-- One constraint for each MC/DC vector. They contradict each other: solve one at a time.\n");
    for uri in imports {
        text += &format!("import {uri}\n");
    }
    for group in entries.chunk_by(|a, b| model[a.class].package == model[b.class].package) {
        let packages = ocl::enclosing_packages(model, model[group[0].class].package);
        let mut names: Vec<String> = packages.map(|package| print_name(&model[package].name)).collect();
        names.reverse();
        text += &format!("\npackage {}\n", names.join("::"));
        for Entry { class, member, text: body } in group {
            text += &format!("\ncontext {}{member}\n{body}\n", print_name(&model[*class].name));
        }
        text += "\nendpackage\n";
    }
    text
}

fn constraints(spec: &Spec, decision: &Decision<'_>) -> Option<Entry> {
    let (model, constraint) = (&spec.model, &spec[decision.constraint]);
    if decision.conditions.is_empty() {
        return None;
    }
    let class = constraint.class?;
    let line = |row: &mcdc::Vector| {
        let name = print_name(&format!("{}_{row}", constraint.name));
        let heading = match constraint.kind {
            ConstraintKind::Precondition => format!("pre {name}:"),
            ConstraintKind::Postcondition => format!("post {name}:"),
            _ if constraint.parameters.is_empty() => format!("inv {name}:"),
            // Complete OCL has no context for a guard, whose parameters come from its trigger.
            _ => format!("def: {name}({}) : Boolean =", parameters(model, &constraint.parameters)),
        };
        format!("{heading} {}", mcdc::reformulate(spec, decision, row))
    };
    let lines: Vec<String> = PairSet::minimal(&decision.formula).rows.iter().map(line).collect();
    let member = constraint.operation.map(|operation| format!("::{}", signature(spec, operation, decision.body)));
    Some(Entry { class, member: member.unwrap_or_default(), text: lines.join("\n") })
}

fn helpers(input: &Input, roots: &Decisions<'_>) -> Vec<Entry> {
    let spec = input.spec();
    let parts = roots.ids().flat_map(|id| spec[roots[id].body].expr.descendants()).collect();
    let is_in_model = |body: BodyId| {
        let file = spec[body].span(&spec[body].expr).map(|span| &input.sources.file(span.file).path);
        file.is_none_or(|file| !has_extension(file, "ocl"))
    };
    let mut found = BTreeMap::new();
    for site in with_called_bodies(spec, parts) {
        for &(class, implementation) in callees(spec, site) {
            if let Implementation::Body(body) = implementation
                && !is_in_model(body)
            {
                found.entry(body).or_insert_with(|| helper(spec, site, class, body));
            }
        }
    }
    found.into_values().flatten().collect()
}

fn helper(spec: &Spec, site: &Expr, class: ClassId, body: BodyId) -> Option<Entry> {
    let model = &spec.model;
    let (declaration, is_def, is_static, keyword) = match site.kind {
        ExprKind::Call { operation, .. } => {
            (signature(spec, operation, body), model[operation].is_def, model[operation].is_static, "body")
        }
        ExprKind::Property { feature, .. } => (
            typed(model, &model[feature].name, &model[feature].shape),
            model[feature].is_def,
            model[feature].is_static,
            "derive",
        ),
        _ => return None,
    };
    let value = ocl::print(spec, &spec[body], &spec[body].expr);
    let (member, text) = match is_def {
        true => (String::new(), format!("{}def: {declaration} = {value}", if is_static { "static " } else { "" })),
        false => (format!("::{declaration}"), format!("{keyword}: {value}")),
    };
    Some(Entry { class, member, text })
}

/// With the names that this body gives the parameters.
fn signature(spec: &Spec, operation: OperationId, body: BodyId) -> String {
    let (model, declared) = (&spec.model, &spec.model[operation]);
    let mut renamed = declared.parameters.clone();
    for (parameter, variable) in renamed.iter_mut().zip(&spec[body].variables[1..spec[body].inputs]) {
        parameter.name.clone_from(&variable.name);
    }
    let result = declared.result.as_ref().map_or("OclVoid".into(), |shape| print_type(model, &shape.ocl_type()));
    format!("{}({}) : {result}", print_name(&declared.name), parameters(model, &renamed))
}

fn parameters(model: &ClassModel, parameters: &[Parameter]) -> String {
    parameters.iter().map(|parameter| typed(model, &parameter.name, &parameter.shape)).collect::<Vec<_>>().join(", ")
}

fn typed(model: &ClassModel, name: &str, shape: &Shape) -> String {
    format!("{} : {}", print_name(name), print_type(model, &shape.ocl_type()))
}
