//! Lets a call reach the bodies of the operations that redeclare the one that it names.

use rustc_hash::FxHashMap;

use crate::model::{ClassId, ClassModel, OperationId};
use crate::ocl::check::innermost;
use crate::ocl::{Implementation, Spec};

/// Gives each operation the bodies of the operations that redeclare it. Until then it lists only its own.
pub(super) fn share_bodies(spec: &mut Spec) {
    let model = &spec.model;
    let mut by_name: FxHashMap<&str, Vec<OperationId>> = FxHashMap::default();
    for (id, operation) in model.operations.iter().enumerate().filter(|(_, operation)| !operation.is_static) {
        by_name.entry(&operation.name).or_default().push(id.into());
    }
    let mut shared = spec.operation_bodies.clone();
    for namesakes in by_name.values().filter(|namesakes| namesakes.len() > 1) {
        for &operation in namesakes {
            let others =
                namesakes.iter().copied().filter(|&other| other != operation && redeclares(model, operation, other));
            shared.insert(operation, implementations(spec, &[operation].into_iter().chain(others).collect::<Vec<_>>()));
        }
    }
    spec.operation_bodies = shared;
}

/// Whether both have the same parameters, and some class has both.
fn redeclares(model: &ClassModel, one: OperationId, other: OperationId) -> bool {
    let types = |id: OperationId| {
        model[id]
            .parameters
            .iter()
            .map(|parameter| (parameter.shape.ocl_type().is_collection(), innermost(&parameter.shape.ty)))
    };
    types(one).eq(types(other))
        && model.subclasses(model[one].owner).iter().any(|&class| model.conforms(class, model[other].owner))
}

/// The implementations to which a call of the first operation of `family` can be dispatched. A redeclaration with no
/// body hides the inherited body, since code outside the model implements it.
fn implementations(spec: &Spec, family: &[OperationId]) -> Vec<(ClassId, Implementation)> {
    let model = &spec.model;
    let mut found: Vec<(ClassId, Implementation)> = Vec::new();
    for &(class, implementation) in family.iter().flat_map(|&operation| spec.operation_bodies(operation)) {
        if found.iter().all(|&(known, _)| known != class) {
            found.push((class, implementation));
        }
    }
    // A body from a class that is neither above nor below the owner is kept only if some subclass has no other body.
    let called = model[family[0]].owner;
    let is_in_line = |class| model.conforms(class, called) || model.conforms(called, class);
    let in_line: Vec<ClassId> = found.iter().map(|&(class, _)| class).filter(|&class| is_in_line(class)).collect();
    let lacks_body =
        |&heir: &ClassId| model.conforms(heir, called) && !in_line.iter().any(|&class| model.conforms(heir, class));
    found.retain(|&(class, _)| is_in_line(class) || model.subclasses(class).iter().any(lacks_body));
    for owner in family.iter().map(|&operation| model[operation].owner) {
        if found.iter().all(|&(known, _)| known != owner)
            && found.iter().any(|&(above, _)| model.conforms(owner, above))
        {
            found.push((owner, Implementation::Missing));
        }
    }
    // Drop each body that a nearer declaration overrides for every object, since it is never called.
    let heirs = model.subclasses(model[family[0]].owner);
    let nearest = |heir: &ClassId| {
        model.lineage(*heir).iter().copied().find(|class| found.iter().any(|(known, _)| known == class))
    };
    let reached: Vec<ClassId> = heirs.iter().filter_map(nearest).collect();
    found.retain(|(class, _)| reached.contains(class));
    found
}
