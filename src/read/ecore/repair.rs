//! Diagnoses what is wrong in a model, and leaves it in a state that the rest of the program can rely on.

use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ECORE_URI, Lowering, is_xml_name};
use crate::model::{ClassId, Domain, FeatureId};
use crate::source::Diagnostic;

impl Lowering<'_> {
    pub(super) fn repair(&mut self) {
        self.cut_inheritance_cycles();
        self.derive_all_from_eobject();
        self.model.reindex();
        self.hide_namesake_classes();
        self.hide_unnameable_features();
        for feature in self.model.feature_ids() {
            self.check_opposite(feature);
            self.check_keys_and_bounds(feature);
        }
    }

    fn warn(&mut self, feature: FeatureId, code: &'static str, fault: &str) {
        let message = format!("`{}` {fault}", self.model.feature_title(feature));
        self.diagnostics.push(Diagnostic::warning(code, message).at(self.model[feature].origin.span));
    }

    /// Of the classes that inherit from each other, each keeps only those superclasses that were declared before it.
    fn cut_inheritance_cycles(&mut self) {
        let model = &mut self.model;
        let edges =
            model.class_ids().flat_map(|class| model[class].supers.iter().map(move |parent| (class.0, parent.0)));
        let mut knots = UnionFind::new(model.classes.len());
        for component in petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)) {
            component.iter().for_each(|node| _ = knots.union(component[0].index(), node.index()));
        }
        for class in model.class_ids() {
            let closes_cycle = |parent: &mut ClassId| *parent >= class && knots.equiv(parent.index(), class.index());
            let cut: Vec<ClassId> = model.classes[class.index()].supers.extract_if(.., closes_cycle).collect();
            for parent in cut {
                let (name, parent) = (&model[class].name, &model[parent].name);
                let message = format!("`{name}` inherits from itself, through its superclass `{parent}`");
                let error = Diagnostic::error("ecore::inheritance_cycle", message).at(model[class].origin.span);
                self.diagnostics.push(error.label(format!("read as if it did not extend `{parent}`")));
            }
        }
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

    /// A file names a class by its package and name, and EMF finds the first.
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

    /// A file names a feature by its name alone, and EMF finds the first.
    fn hide_unnameable_features(&mut self) {
        let model = &self.model;
        let mut by_name: FxHashMap<&str, Vec<FeatureId>> = FxHashMap::default();
        model.feature_ids().for_each(|feature| by_name.entry(&model[feature].name).or_default().push(feature));
        let fault_of = |feature: FeatureId| {
            let (name, owner) = (model[feature].name.as_str(), model[feature].owner);
            let hides = |&&other: &&FeatureId| match model[other].owner {
                same if same == owner => other < feature,
                ancestor => model.conforms(owner, ancestor),
            };
            match by_name[name].iter().find(hides) {
                Some(&first) => Some(format!("has the name of `{}`", model.feature_title(first))),
                None => (!is_xml_name(name)).then(|| "has a name that XML does not allow".to_owned()),
            }
        };
        let faults: Vec<_> = model.feature_ids().filter_map(|feature| Some((feature, fault_of(feature)?))).collect();
        for (feature, fault) in faults {
            self.model.features[feature.index()].shape.domain = Domain::Unwritable;
            self.warn(feature, "ecore::bad_name", &format!("{fault}, so no file can set it"));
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
        self.warn(feature, "ecore::bad_opposite", &fault);
        let declared = &mut self.model.features[feature.index()];
        (declared.opposite, declared.shape.domain) = (None, Domain::Unwritable);
        let other = &mut self.model.features[back.index()];
        if other.opposite == Some(feature) {
            (other.opposite, other.shape.domain) = (None, Domain::Unwritable);
        }
    }

    fn join(&mut self, feature: FeatureId, back: FeatureId) {
        if self.model.features[back.index()].opposite.replace(feature).is_none() {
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
