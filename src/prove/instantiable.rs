//! Finds the classes that can have objects, by counting links from both ends of each reference.

use super::logic::{Linear, Logic, Prop, Ratio, Solver, Unknown};
use crate::model::{ClassGraph, ClassId, ClassModel, FeatureId};
use crate::ocl::is_e_object;

/// For each class, it and its subclasses, as far as a finite, valid object model can have one; cheapest first.
pub(super) fn creatable(model: &ClassModel) -> Vec<Vec<ClassId>> {
    let graph = ClassGraph::of_least_needs(model);
    let mut creatable: Vec<Vec<ClassId>> = model.class_ids().map(|class| graph.creatable(class).to_vec()).collect();
    let mut impossible = outnumbered(model, &creatable);
    while !impossible.is_empty() {
        for classes in &mut creatable {
            classes.retain(|class| !impossible.contains(class));
        }
        let cannot_be_filled = |&feature: &FeatureId| {
            model.must_be_filled(feature)
                && model[feature].target().is_some_and(|it| creatable[it.index()].is_empty() && !is_e_object(model, it))
        };
        let remaining = model.class_ids().filter(|class| creatable[class.index()].contains(class));
        impossible = remaining.filter(|&class| model.settable_features(class).iter().any(cannot_be_filled)).collect();
    }
    creatable
}

/// The classes of which the inequalities between the numbers of objects leave none.
fn outnumbered(model: &ClassModel, creatable: &[Vec<ClassId>]) -> Vec<ClassId> {
    let demands: Vec<Demand> = model.feature_ids().filter_map(|feature| Demand::of(model, feature)).collect();
    let ends = demands.iter().flat_map(|demand| [demand.source, demand.target]);
    let mut classes: Vec<ClassId> = ends.flat_map(|end| &creatable[end.index()]).copied().collect();
    classes.sort_unstable();
    classes.dedup();
    let (mut logic, mut solver) = (Logic::default(), Solver::default());
    let counts: Vec<Unknown> = classes.iter().map(|_| logic.unknown(false)).collect();
    let total = |kind: ClassId, factor: u32| {
        let of_kind = classes.iter().zip(&counts).filter(|(class, _)| model.conforms(**class, kind));
        let factor = Ratio { numerator: factor.into(), denominator: 1 };
        Linear { sum: of_kind.map(|(_, &count)| (count, factor)).collect(), constant: Ratio::ZERO }
    };
    let mut known: Vec<Prop> = counts.iter().map(|&count| logic.at_most(&0.into(), &count.into())).collect();
    known.extend(demands.iter().map(|it| logic.at_most(&total(it.source, it.lower), &total(it.target, it.upper))));
    for prop in known {
        solver.assert(&logic, prop);
    }
    let exists: Vec<Prop> = counts.iter().map(|&count| logic.at_most(&1.into(), &count.into())).collect();
    let mut open = exists.clone();
    // The sum of two solutions is a solution, so a minimal core is one class.
    while let Some(&[only]) = solver.core(&logic, &[], &open).as_deref() {
        open.retain(|&prop| prop != only);
    }
    classes.into_iter().zip(exists).filter(|(_, prop)| !open.contains(prop)).map(|(class, _)| class).collect()
}

/// Each source needs `lower` links, and each target takes at most `upper`.
struct Demand {
    source: ClassId,
    lower: u32,
    target: ClassId,
    upper: u32,
}

impl Demand {
    fn of(model: &ClassModel, feature: FeatureId) -> Option<Self> {
        let declared = &model[feature];
        let lower =
            (model.must_be_filled(feature) && is_plain(model, feature)).then_some(declared.shape.multiplicity.lower)?;
        let (target, upper) = match declared.opposite.filter(|&back| is_plain(model, back)) {
            _ if declared.containment => (declared.target().filter(|&target| !is_e_object(model, target))?, 1),
            back => (model[back?].owner, model[back?].shape.multiplicity.upper.filter(|&upper| upper > 0)?),
        };
        Some(Self { source: declared.owner, lower, target, upper })
    }
}

/// Whether files set the feature on every object that has it.
pub(super) fn is_plain(model: &ClassModel, feature: FeatureId) -> bool {
    model[feature].computed_in.is_empty() && model.is_settable(model[feature].owner, feature)
}
