//! Finds derivations that need their own value, whatever the objects are.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Compiler;
use crate::model::FeatureId;
use crate::ocl::{Expr, ExprKind, Implementation, VarId};
use crate::source::Diagnostic;

impl Compiler {
    /// Reports the derivations that always depend on themselves, and marks them as broken.
    pub(super) fn break_cycles(&mut self) {
        let spec = &self.spec;
        let edges = spec.model.feature_ids().flat_map(|feature| {
            let needed = match spec.derivations(feature) {
                [(_, Implementation::Body(body))] => always_read(&spec[*body].expr),
                _ => Vec::new(),
            };
            needed.into_iter().map(move |needed| (feature.0, needed.0))
        });
        let needs = DiGraph::<(), ()>::from_edges(edges);
        for cycle in kosaraju_scc(&needs) {
            if cycle.len() > 1 || needs.contains_edge(cycle[0], cycle[0]) {
                let mut features: Vec<FeatureId> = cycle.iter().map(|node| node.index().into()).collect();
                features.sort();
                self.report_cycle(&features);
            }
        }
    }

    fn report_cycle(&mut self, cycle: &[FeatureId]) {
        let titles: Vec<_> = cycle.iter().map(|&id| format!("`{}`", self.spec.model.feature_title(id))).collect();
        let mut span = None;
        for feature in cycle {
            for (_, implementation) in self.spec.derivations.entry(*feature).or_default() {
                if let Implementation::Body(body) = std::mem::replace(implementation, Implementation::Broken) {
                    let body = &self.spec.bodies[body.index()];
                    span = span.or(body.span(&body.expr));
                }
            }
        }
        let message = match &titles[..] {
            [only] => format!("{only} is derived from itself"),
            _ => format!("{} are derived from each other", titles.join(", ")),
        };
        self.diagnostics.push(Diagnostic::error("ocl::cyclic_derivation", message).label("this never ends").at(span));
    }
}

/// The features of `self` that every evaluation reads.
fn always_read(expr: &Expr) -> Vec<FeatureId> {
    let (mut read, mut pending) = (Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Property { source, feature, .. } if matches!(source.kind, ExprKind::Var(VarId::SELF)) => {
                read.push(*feature)
            }
            ExprKind::Logic { left: first, .. }
            | ExprKind::If { test: first, .. }
            | ExprKind::Loop { source: first, .. }
            | ExprKind::Iterate { source: first, .. }
            | ExprKind::Let { body: first, .. } => pending.push(first),
            _ => pending.extend(expr.children()),
        }
    }
    read
}
