//! Diagnoses and cuts inheritance that is cyclic or too deep.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;

use crate::model::{ClassId, ClassModel};
use crate::source::Diagnostic;

/// The longest chain of superclasses.
const MAX_INHERITANCE_DEPTH: usize = 1000;

pub(super) fn repair(model: &mut ClassModel, diagnostics: &mut Vec<Diagnostic>) {
    cut_inheritance_cycles(model, diagnostics);
    cut_deep_inheritance(model, diagnostics);
}

/// Of the classes that inherit from each other, each keeps only those superclasses that were declared before it.
fn cut_inheritance_cycles(model: &mut ClassModel, diagnostics: &mut Vec<Diagnostic>) {
    let mut cycles = UnionFind::new(model.classes.len());
    for component in inheritance_components(model) {
        for node in &component {
            cycles.union(component[0].index(), node.index());
        }
    }
    for class in model.class_ids() {
        let closes_cycle = |parent: &mut ClassId| *parent >= class && cycles.equiv(parent.index(), class.index());
        let cut: Vec<ClassId> = model.classes[class.index()].supers.extract_if(.., closes_cycle).collect();
        for parent in cut {
            let (name, parent) = (&model[class].name, &model[parent].name);
            let message = format!("`{name}` inherits from itself, through its superclass `{parent}`");
            let error = Diagnostic::error("model::inheritance_cycle", message).at(model[class].origin.span);
            diagnostics.push(error.label(format!("read as if it did not extend `{parent}`")));
        }
    }
}

fn cut_deep_inheritance(model: &mut ClassModel, diagnostics: &mut Vec<Diagnostic>) {
    let mut depths = vec![0; model.classes.len()];
    for index in inheritance_components(model).into_iter().flatten().map(NodeIndex::index) {
        let class = &mut model.classes[index];
        depths[index] = class.supers.iter().map(|parent| depths[parent.index()] + 1).max().unwrap_or(0);
        if depths[index] > MAX_INHERITANCE_DEPTH {
            (depths[index], class.supers) = (0, Vec::new());
            let message = format!("`{}` inherits deeper than the limit of {MAX_INHERITANCE_DEPTH}", class.name);
            let error = Diagnostic::error("model::inheritance_too_deep", message).at(class.origin.span);
            diagnostics.push(error.label("read as if it had no superclass"));
        }
    }
}

/// The groups of classes that inherit from each other, each after those that it inherits from.
fn inheritance_components(model: &ClassModel) -> Vec<Vec<NodeIndex>> {
    let edges = model.class_ids().flat_map(|class| model[class].supers.iter().map(move |parent| (class.0, parent.0)));
    petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges))
}
