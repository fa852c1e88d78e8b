//! What generalization sets and redefined operations add to plain inheritance.

use std::collections::BTreeMap;

use super::Reader;
use super::xmi::{Key, Uml};
use crate::model::{Assumed, ClassId, Operation, OperationId, PremiseKind, Type};
use crate::ocl::Role;
use crate::read::lowering::{Rules, quoted};
use crate::read::xml::Element;

impl<'d> Reader<'d> {
    /// Calls are dispatched by name. So where an operation redefines one of another name, this adds an operation of
    /// that name which calls it. The model must be indexed before, and indexed again afterwards.
    pub(super) fn forward_redefined_operations(&mut self) {
        for element in self.content.clone().into_iter().filter(|element| element.name() == "ownedOperation") {
            let Some(special) = self.operation(element) else { continue };
            for general in self.files.targets(element, "redefinedOperation") {
                if let Some(general) = self.operation(general) {
                    self.forward(general, special);
                }
            }
        }
    }

    fn forward(&mut self, general: OperationId, special: OperationId) {
        let (model, owner) = (&self.model, self.model[special].owner);
        let (inherited, own) = (&model[general], &model[special]);
        let types =
            |operation: &Operation| Vec::<Type>::from_iter(operation.parameters.iter().map(|own| own.shape.ocl_type()));
        let is_declared = |other: &Operation| {
            other.owner == owner && other.name == inherited.name && types(other) == types(inherited)
        };
        if !model.conforms(owner, inherited.owner) || model.operations.iter().any(is_declared) {
            return;
        }
        if types(inherited) != types(own) {
            let text = format!(
                "`{}::{}` does not replace the operation that it redefines: give both the same parameters",
                model[owner].name, own.name
            );
            return self.model.assume(PremiseKind::SeparateRedefinition, Assumed::Result(general), text);
        }
        let arguments: Vec<String> = inherited.parameters.iter().map(|parameter| quoted(&parameter.name)).collect();
        let call = format!("self.{}({})", quoted(&own.name), arguments.join(", "));
        let (id, has_result) = (model.operations.len().into(), inherited.result.is_some() && own.result.is_some());
        if has_result {
            self.model.operations.push(Operation { owner, ..inherited.clone() });
            Rules { model: &self.model, embedded: &mut self.embedded }.add(Role::Body(id), None, call);
        }
    }

    /// Reads the generalization sets. A covering set requires every object of the general class to belong to one of the
    /// set's subclasses.
    pub(super) fn add_generalization_sets(&mut self) {
        for (set, generalizations) in self.generalization_sets().into_values() {
            let mut members: Vec<ClassId> =
                generalizations.iter().filter_map(|own| self.class(own.parent()?)).collect();
            members.sort();
            members.dedup();
            let general = generalizations.first().and_then(|&first| self.class(self.files.target(first, "general")?));
            let is_complete = self.files.targets(set, "generalization").len() == set.pointers("generalization").len();
            if let Some(general) = general.filter(|_| set.is("isCovering") && is_complete && !members.is_empty()) {
                let mut rules = Rules { model: &self.model, embedded: &mut self.embedded };
                let tests: Vec<_> =
                    members.iter().map(|&own| format!("self.oclIsKindOf({})", rules.class(own))).collect();
                rules.require(general, "covered_by_subclasses".into(), tests.join(" or "));
            }
            if !set.is("isDisjoint") && members.len() > 1 {
                self.assume_disjoint(members);
            }
        }
    }

    /// Each set with its generalizations, whichever of the two names the other.
    fn generalization_sets(&self) -> BTreeMap<Key, (Element<'d>, Vec<Element<'d>>)> {
        let sets = self.content.iter().filter(|element| element.kind() == "GeneralizationSet");
        let mut sets: BTreeMap<_, _> =
            sets.map(|&set| (set.key(), (set, self.files.targets(set, "generalization")))).collect();
        for &generalization in self.content.iter().filter(|element| element.name() == "generalization") {
            for set in self.files.targets(generalization, "generalizationSet") {
                sets.entry(set.key()).and_modify(|(_, members)| members.push(generalization));
            }
        }
        sets
    }
}
