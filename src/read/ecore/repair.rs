//! Diagnoses what is wrong in a model, and leaves it in a state that the rest of the program can rely on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ECORE_URI, Lowering, is_xml_name};
use crate::model::{ClassId, Domain, FeatureId, Type};
use crate::ocl::{Role, print_name, print_type, print_value};
use crate::read::inheritance;
use crate::source::{Diagnostic, Snippet};

impl Lowering<'_> {
    pub(super) fn repair(&mut self) {
        inheritance::repair(&mut self.model, self.diagnostics);
        self.derive_all_from_eobject();
        self.model.reindex();
        self.hide_namesake_classes();
        self.join_namesake_features();
        self.note_abstract_ecore_bases();
        for feature in self.model.feature_ids() {
            if !is_xml_name(&self.model[feature].name) {
                self.close(feature, "ecore::bad_name", "has a name that XML does not allow, so no file can set it");
            }
            self.check_opposite(feature);
            self.check_keys_and_bounds(feature);
        }
    }

    fn warn(&mut self, feature: FeatureId, code: &'static str, fault: &str) {
        let message = format!("`{}` {fault}", self.model.feature_title(feature));
        self.diagnostics.push(Diagnostic::warning(code, message).at(self.model[feature].origin.span));
    }

    /// Any object may stand where an `EObject` is wanted.
    fn derive_all_from_eobject(&mut self) {
        let model = &mut self.model;
        let is_root =
            |&class: &ClassId| model[class].name == "EObject" && model[model[class].package].ns_uri == ECORE_URI;
        let Some(root) = model.class_ids().find(is_root).filter(|&root| model[root].supers.is_empty()) else { return };
        for (index, class) in model.classes.iter_mut().enumerate() {
            if class.supers.is_empty() && index != root.index() {
                class.supers.push(root);
            }
        }
    }

    /// Makes a class abstract if an earlier one in its package has the same name. EMF always finds the earlier one, so
    /// no file can hold an object of it.
    fn hide_namesake_classes(&mut self) {
        let mut seen = FxHashSet::default();
        for class in &mut self.model.classes {
            if !seen.insert((class.package, class.name.clone())) {
                class.is_abstract = true;
                let message =
                    format!("the package has an earlier class `{}`, so no file can name this one", class.name);
                self.diagnostics.push(Diagnostic::warning("ecore::duplicate_name", message).at(class.origin.span));
            }
        }
    }

    /// A file names a feature by its name alone, so of namesakes in a class it can set only the first.
    fn join_namesake_features(&mut self) {
        let mut classes: Vec<ClassId> = self.model.class_ids().collect();
        classes.sort_by_key(|&class| self.model.lineage(class).len());
        let mut joined: FxHashMap<FeatureId, Vec<ClassId>> = FxHashMap::default();
        for class in classes {
            let model = &self.model;
            let mut firsts: FxHashMap<&str, FeatureId> = FxHashMap::default();
            let with_first = |&feature: &FeatureId| (feature, *firsts.entry(&model[feature].name).or_insert(feature));
            let namesakes: Vec<_> =
                model.all_features(class).iter().map(with_first).filter(|(own, first)| own != first).collect();
            for (feature, first) in namesakes {
                let contexts = joined.entry(feature).or_default();
                if !contexts.iter().any(|&context| self.model.conforms(class, context)) {
                    contexts.push(class);
                    self.join_namesake(class, feature, first);
                }
            }
        }
    }

    fn join_namesake(&mut self, class: ClassId, feature: FeatureId, first: FeatureId) {
        let (model, declared) = (&self.model, &self.model[feature]);
        let clash = format!("has the name of `{}`, so in `{}`", model.feature_title(first), model[class].name);
        let (owner, first_owner) = (declared.owner, model[first].owner);
        let is_plain = declared.opposite.is_none() && !declared.derived;
        let shared = || {
            format!("self.oclAsType({}).{}", print_type(model, &Type::Class(first_owner)), print_name(&declared.name))
        };
        let outcome = match print_value(model, &model.unset_value(feature)) {
            _ if !is_plain || owner == first_owner => None,
            Some(unset) if !model.conforms(owner, first_owner) => Some((unset.text, "it stays unset")),
            _ => {
                (declared.shape.ocl_type() == model[first].shape.ocl_type()).then(|| (shared(), "both have one value"))
            }
        };
        match outcome {
            Some((derivation, effect)) => {
                self.model.features[feature.index()].is_stored_by_eclipse = false;
                self.embed(Role::Derivation(class, feature), None, Snippet::synthetic(derivation));
                self.warn(feature, "ecore::bad_name", &format!("{clash} {effect}"));
            }
            None => self.close(feature, "ecore::bad_name", &format!("{clash} no file can set it")),
        }
    }

    fn close(&mut self, feature: FeatureId, code: &'static str, fault: &str) {
        self.model.features[feature.index()].shape.domain = Domain::Unwritable;
        self.warn(feature, code, fault);
    }

    /// Keeps tests from setting the opposite of a feature that has a setting delegate. EMF cannot add to such a
    /// feature, so it refuses every link made from the opposite end.
    pub(super) fn close_opposite(&mut self, delegated: FeatureId) {
        let is_stored = |&back: &FeatureId| !self.model[back].derived && !self.model[back].read_only;
        if let Some(back) = self.model[delegated].opposite.filter(is_stored) {
            let fault = format!(
                "has an opposite with OCL, `{}`, so EMF loads no value of it",
                self.model.feature_title(delegated)
            );
            self.close(back, "ecore::bad_opposite", &fault);
        }
    }

    /// Notes the classes whose first built-in superclass is abstract. Without generated code, EMF makes an object by
    /// instantiating that superclass.
    fn note_abstract_ecore_bases(&mut self) {
        let model = &self.model;
        let is_built_in = |&class: &ClassId| model[model[class].package].file.is_none();
        for class in model.class_ids().filter(|class| !is_built_in(class)) {
            let Some(&base) = model[class].supers.first().filter(|&base| is_built_in(base) && model[*base].is_abstract)
            else {
                continue;
            };
            let message = format!("`{}` extends Ecore's abstract `{}`", model[class].name, model[base].name);
            let note = Diagnostic::note("ecore::needs_generated_code", message).at(model[class].origin.span);
            self.diagnostics
                .push(note.help("Eclipse opens a test with such an object only if the model's code is installed"));
        }
    }

    /// Afterwards two ends name each other or neither does, and at most one of them contains.
    fn check_opposite(&mut self, feature: FeatureId) {
        let model = &self.model;
        let Some(back) = model[feature].opposite else { return };
        let meets = |from: FeatureId, to: FeatureId| {
            let owner = model[to].owner;
            model[from].target().is_some_and(|target| model.conforms(target, owner) || model.conforms(owner, target))
        };
        let fault = if !meets(feature, back) || !meets(back, feature) {
            "does not lead back to it"
        } else if model[feature].containment && model[back].containment {
            "is a containment too"
        } else if model[back].opposite.is_some_and(|other| other != feature) {
            "has another opposite"
        } else {
            return self.join(feature, back);
        };
        let fault = format!("has the opposite `{}`, which {fault}; no test links by it", model.feature_title(back));
        self.close(feature, "ecore::bad_opposite", &fault);
        self.model.features[feature.index()].opposite = None;
        let other = &mut self.model.features[back.index()];
        if other.opposite == Some(feature) {
            (other.opposite, other.shape.domain) = (None, Domain::Unwritable);
        }
    }

    fn join(&mut self, feature: FeatureId, back: FeatureId) {
        if self.model.features[back.index()].opposite.replace(feature).is_none() {
            self.model.features[feature.index()].is_one_sided = true;
            let fault =
                format!("is not named by its opposite `{}`, but is read as if it were", self.model.feature_title(back));
            self.warn(feature, "ecore::bad_opposite", &fault);
        }
    }

    fn check_keys_and_bounds(&mut self, feature: FeatureId) {
        let model = &self.model;
        let declared = &model[feature];
        let belongs = |&key: &FeatureId| declared.target().is_some_and(|class| model.conforms(class, model[key].owner));
        let (has_foreign_key, bounds) = (!declared.keys.iter().all(belongs), declared.shape.multiplicity);
        if has_foreign_key {
            self.model.features[feature.index()].keys.clear();
            self.warn(feature, "ecore::bad_key", "has a key that is no feature of its type");
        }
        if bounds.upper.is_some_and(|upper| upper < bounds.lower) {
            self.warn(feature, "ecore::bad_bounds", "has a lower bound above its upper bound, so no object is valid");
        }
    }
}
