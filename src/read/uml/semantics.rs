//! What stereotypes and structured data types mean, beyond being classes.

use super::Reader;
use super::text::words;
use crate::model::{ClassId, ClassModel, Feature, FeatureId};
use crate::ocl::Role;
use crate::read::lowering::{Rules, quoted};

impl Reader<'_> {
    /// The model must be indexed.
    pub(super) fn add_kind_rules(&mut self) {
        let extended = self.relax_bases();
        self.forward_to_bases();
        let mut rules = Rules { model: &self.model, embedded: &mut self.embedded };
        for (stereotype, bases) in extended {
            let set: Vec<String> =
                bases.iter().map(|&base| format!("{} <> null", rules.read("self", stereotype, base))).collect();
            let text = format!("self.oclIsTypeOf({}) implies ({})", rules.class(stereotype), set.join(" or "));
            rules.require(stereotype, "extends_an_element".into(), text);
        }
        for class in
            self.model.class_ids().filter(|&class| self.model.is_data_type(class) && !self.model[class].is_abstract)
        {
            require_one_object_per_value(&mut rules, class);
        }
    }

    /// In MagicDraw's rules `self` is the extended element. So `self.name` reads the element's, unless the
    /// stereotype has a `name`.
    fn forward_to_bases(&mut self) {
        let mut forwarded: Vec<(ClassId, FeatureId, FeatureId)> = Vec::new();
        for embedded in &self.embedded {
            let model = &self.model;
            let Role::Invariant(class) = embedded.role else { continue };
            let (&[base], true) = (&bases(model, class)[..], model.metaclasses.contains_key(&class)) else { continue };
            let read = words(&embedded.text.text)
                .filter(|(before, _, after)| before.ends_with("self.") && !after.starts_with('('));
            let foreign = read.filter(|(_, name, _)| model.feature_named(class, name).is_none());
            let features = foreign.filter_map(|(_, name, _)| model.feature_named(model[base].target()?, name));
            forwarded.extend(features.map(|feature| (class, base, feature)));
        }
        forwarded.sort();
        forwarded.dedup();
        for (owner, base, feature) in forwarded {
            let Feature { name, shape, .. } = self.model[feature].clone();
            let text = format!("self.{}.{}", quoted(&self.model[base].name), quoted(&name));
            let id = self.model.features.len().into();
            self.model.features.push(Feature { name, owner, shape, derived: true, ..Feature::default() });
            Rules { model: &self.model, embedded: &mut self.embedded }.derive(owner, id, text);
        }
    }

    /// A stereotype of several metaclasses is applied to an element of just one, whatever the file's bounds say.
    /// Gives the stereotypes for which no bound then demands a base.
    fn relax_bases(&mut self) -> Vec<(ClassId, Vec<FeatureId>)> {
        let stereotypes = self.model.metaclasses.iter().filter(|(_, kind)| *kind == "Stereotype");
        let mut extended: Vec<_> = stereotypes.map(|(&class, _)| (class, bases(&self.model, class))).collect();
        for &base in extended.iter().filter(|(_, bases)| bases.len() > 1).flat_map(|(_, bases)| bases) {
            self.model.make_optional(base);
        }
        let is_optional = |base: &FeatureId| self.model[*base].shape.multiplicity.lower == 0;
        extended.retain(|(class, bases)| {
            !self.model[*class].is_abstract && !bases.is_empty() && bases.iter().all(is_optional)
        });
        extended
    }
}

/// The `base_` references of a stereotype. One that redefines another is not counted a second time.
pub(super) fn bases(model: &ClassModel, stereotype: ClassId) -> Vec<FeatureId> {
    let is_base = |&feature: &FeatureId| model[feature].name.starts_with("base_") && model[feature].target().is_some();
    let redefines = |feature| model.refinements.iter().any(|own| own.feature == feature && !own.redefines.is_empty());
    model.all_features(stereotype).iter().copied().filter(|feature| is_base(feature) && !redefines(*feature)).collect()
}

/// Requires equal values of a data type to be one shared object. Values are lowered to objects, which OCL compares by
/// identity, so only then does `=` compare their content.
fn require_one_object_per_value(rules: &mut Rules, class: ClassId) {
    let model = rules.model;
    let parts = model.all_features(class).iter().filter(|&&part| model.is_part_of_value(class, part));
    let differences: Vec<String> = parts
        .map(|&part| format!(" or {} <> {}", rules.read("other", class, part), rules.read("self", class, part)))
        .collect();
    // A data type with no features to compare needs no rule: its values are told apart by identity.
    if !differences.is_empty() {
        let others = format!("{}.allInstances()", rules.class(class));
        let same_type = if model.subclasses(class).len() > 1 { " or other.oclType() <> self.oclType()" } else { "" };
        let scope = match same_type {
            "" => String::new(),
            _ => format!("self.oclIsTypeOf({}) implies ", rules.class(class)),
        };
        let text = format!("{scope}{others}->forAll(other | other = self{same_type}{})", differences.concat());
        rules.require(class, "one_object_per_value".into(), text);
    }
}
