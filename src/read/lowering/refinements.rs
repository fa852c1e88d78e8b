//! Derived unions, subsets, redefinitions, and the opposites of derived ends.
//!
//! A feature that redefines a stored one is a *view* of it. Storing the value in the general feature keeps the
//! opposite of that one right, whether or not it is redefined too.

use std::collections::BTreeMap;

use super::text::{Rules, gather, size_within};
use crate::model::{ClassId, ClassModel, FeatureId, Multiplicity, Refinement, Shape};
use crate::ocl::{Embedded, Role};

/// Where the value of a feature comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Stored,
    /// A derivation of the model, a constant, or code outside the model.
    Given,
    /// The links of a reified association.
    Links,
    Union,
    View(FeatureId),
    /// The objects whose derived feature holds this one.
    Inverse(FeatureId),
}

/// Where the value of each feature comes from, by feature id.
pub(super) struct FeatureSources {
    sources: Vec<Source>,
}

/// Decides which features are stored. The others lose their opposite and their containment.
pub(super) fn choose_sources(
    model: &mut ClassModel,
    embedded: &[Embedded],
    derived_ends: &[FeatureId],
) -> FeatureSources {
    follow_stored_opposites(model, derived_ends);
    let mut chosen = FeatureSources { sources: declared_sources(model, embedded) };
    for end in derived_ends {
        chosen.sources[end.index()] = Source::Given;
    }
    chosen.find_inverses(model);
    chosen.find_views(model);
    let nested = chosen.nested_compositions(model);
    for (feature, &source) in model.features.iter_mut().zip(&chosen.sources) {
        if source != Source::Stored && (feature.opposite.is_some() || source != Source::Given) {
            (feature.opposite, feature.containment, feature.derived) = (None, false, true);
        }
    }
    for feature in nested {
        model.features[feature.index()].containment = false;
    }
    chosen.record_views(model);
    chosen
}

fn is_union(model: &ClassModel, feature: FeatureId) -> bool {
    model.refinements.iter().any(|known| known.feature == feature && known.is_union)
}

/// If an end subsets another, its opposite also subsets the other's opposite. Records this where that opposite is a
/// derived union, which would otherwise miss those links.
pub(super) fn subset_opposites(model: &mut ClassModel) {
    let mut implied = Vec::new();
    for refinement in &model.refinements {
        let backs = refinement
            .subsets
            .iter()
            .filter_map(|&whole| model[refinement.feature].opposite.zip(model[whole].opposite));
        implied.extend(backs.filter(|&(part, whole)| part != whole && is_union(model, whole)));
    }
    for (feature, whole) in implied {
        match model.refinements.iter_mut().find(|known| known.feature == feature) {
            Some(known) if known.subsets.contains(&whole) || known.redefines.contains(&whole) => {}
            Some(known) => known.subsets.push(whole),
            None => model.refinements.push(Refinement { feature, subsets: vec![whole], ..Refinement::default() }),
        }
    }
}

/// Makes a read-only end settable if it has no derivation and its opposite is a settable attribute, since setting that
/// attribute makes the links of both.
fn follow_stored_opposites(model: &mut ClassModel, derived_ends: &[FeatureId]) {
    let is_free = |end: FeatureId| !is_union(model, end) && !model[end].is_static && !derived_ends.contains(&end);
    let is_attribute =
        |end: FeatureId| !model[end].read_only && model.end_of(end).is_some_and(|(_, end)| end.owned_by_class);
    let follows = |&end: &FeatureId| {
        model[end].read_only
            && model[end].opposite.is_some_and(|back| is_free(end) && is_free(back) && is_attribute(back))
    };
    for end in Vec::from_iter(model.feature_ids().filter(follows)) {
        model.features[end.index()].read_only = false;
    }
}

fn declared_sources(model: &ClassModel, embedded: &[Embedded]) -> Vec<Source> {
    let is_given = |feature: FeatureId| model[feature].read_only || model[feature].is_static;
    let mut sources: Vec<Source> =
        model.feature_ids().map(|feature| if is_given(feature) { Source::Given } else { Source::Stored }).collect();
    for refinement in model.refinements.iter().filter(|refinement| refinement.is_union) {
        sources[refinement.feature.index()] = Source::Union;
    }
    for (_, end) in model.association_ends().filter(|(association, _)| association.link_class.is_some()) {
        for feature in &end.lowered.navigations {
            sources[feature.index()] = Source::Links;
        }
    }
    for embedded in embedded {
        match embedded.role {
            Role::Derivation(class, feature) if class == model[feature].owner => {
                sources[feature.index()] = Source::Given
            }
            _ => {}
        }
    }
    sources
}

impl FeatureSources {
    fn source(&self, feature: FeatureId) -> Source {
        self.sources[feature.index()]
    }

    /// The stored feature that holds this one's value, if any does.
    fn storage(&self, mut feature: FeatureId) -> Option<FeatureId> {
        while let Source::View(general) = self.source(feature) {
            feature = general;
        }
        (self.source(feature) == Source::Stored).then_some(feature)
    }

    /// Whether a test can choose the feature's value, and so can satisfy a rule about it.
    fn is_free(&self, feature: FeatureId) -> bool {
        self.storage(feature).is_some() || self.source(feature) == Source::Links
    }

    fn find_inverses(&mut self, model: &ClassModel) {
        for feature in model.feature_ids() {
            let computed =
                model[feature].opposite.filter(|&back| matches!(self.source(back), Source::Given | Source::Union));
            if let (Source::Stored, Some(back)) = (self.source(feature), computed) {
                self.sources[feature.index()] = Source::Inverse(back);
            }
        }
    }

    fn find_views(&mut self, model: &ClassModel) {
        for Refinement { feature, redefines, .. } in &model.refinements {
            let can_view = |general: &&FeatureId| {
                let back = model[*feature].opposite;
                self.storage(**general).is_some_and(|stored| stored != *feature && Some(stored) != back)
                    && specializes(model, *feature, **general)
                    && back.is_none_or(|back| model[**general].opposite.is_some_and(|to| specializes(model, back, to)))
            };
            let (Source::Stored, Some(&general)) = (self.source(*feature), redefines.iter().find(can_view)) else {
                continue;
            };
            self.sources[feature.index()] = Source::View(general);
            if let (Some(back), Some(general_back)) = (model[*feature].opposite, model[general].opposite) {
                self.sources[back.index()] = Source::View(general_back);
            }
        }
    }

    /// Compositions whose parts also belong to another one, which is then their only container.
    fn nested_compositions(&self, model: &ClassModel) -> Vec<FeatureId> {
        let mut nested = Vec::new();
        for Refinement { feature, subsets, redefines, .. } in &model.refinements {
            let Some(own) = self.storage(*feature) else { continue };
            for general in subsets.iter().chain(redefines).filter_map(|&general| self.storage(general)) {
                let backs = model[own].opposite.zip(model[general].opposite);
                let sides = backs.into_iter().chain([(own, general)]);
                nested.extend(
                    sides.filter(|&(part, whole)| part != whole && model[whole].containment).map(|side| side.0),
                );
            }
        }
        nested
    }

    fn record_views(&self, model: &mut ClassModel) {
        for feature in model.feature_ids().filter(|&feature| matches!(self.source(feature), Source::View(_))) {
            let stored_in = self.storage(feature);
            match model.refinements.iter_mut().find(|refinement| refinement.feature == feature) {
                Some(refinement) => refinement.stored_in = stored_in,
                None => model.refinements.push(Refinement { feature, stored_in, ..Refinement::default() }),
            }
        }
    }

    pub fn add_rules(&self, rules: &mut Rules) {
        let model = rules.model;
        let mut overrides = BTreeMap::new();
        for refinement in &model.refinements {
            let feature = refinement.feature;
            let applies = |general: &&FeatureId| {
                **general != feature && model.conforms(model[feature].owner, model[**general].owner)
            };
            for &general in refinement.redefines.iter().filter(applies) {
                if self.is_free(general) {
                    self.require_same(rules, feature, general);
                } else if self.source(feature) != Source::View(general) {
                    overrides.entry((general, model[feature].owner)).or_insert(feature);
                }
            }
            for &general in refinement.subsets.iter().filter(applies) {
                self.require_subset(rules, feature, general);
            }
        }
        for feature in model.feature_ids() {
            match self.source(feature) {
                Source::Union => derive_union(rules, feature, &overrides),
                Source::View(general) => derive_view(rules, feature, general),
                Source::Inverse(back) => derive_inverse(rules, feature, back),
                Source::Stored | Source::Given | Source::Links => {}
            }
        }
        for (&(general, class), &special) in
            overrides.iter().filter(|((general, class), _)| model[*general].owner != *class)
        {
            derive_from(rules, class, general, special);
        }
    }

    /// Adds the rule that ties `special` to the feature that it redefines, where a test sets that feature.
    fn require_same(&self, rules: &mut Rules, special: FeatureId, general: FeatureId) {
        let model = rules.model;
        let class = model[special].owner;
        let (values, name) = (rules.read("self", class, general), format!("{}_redefines", model[special].name));
        // Where only the far end is narrowed, the other links of the general association remain possible.
        if class == model[general].owner {
            if self.source(special) != Source::View(general) && self.storage(special) != self.storage(general) {
                self.require_subset(rules, special, general);
            }
        } else if self.source(special) == Source::View(general) {
            if let Some(target) = rules.narrower(&model[general].shape.ty, &model[special].shape.ty) {
                rules.require(
                    class,
                    name,
                    format!("{values}->forAll(item | item.oclIsKindOf({}))", rules.class(target)),
                );
            }
        } else if self.is_free(special) {
            if self.storage(special).is_none() || self.storage(special) != self.storage(general) {
                rules.require(class, name, format!("{values}->asSet() = {}->asSet()", rules.own("self", special)));
            }
        } else if model[general].opposite.is_none() && self.source(general) == Source::Stored {
            derive_from(rules, class, general, special);
        }
    }

    fn require_subset(&self, rules: &mut Rules, part: FeatureId, whole: FeatureId) {
        let model = rules.model;
        if self.is_free(part) && self.is_free(whole) {
            let class = model[part].owner;
            let text =
                format!("{}->includesAll({}->asSet())", rules.read("self", class, whole), rules.own("self", part));
            rules.require(class, format!("{}_subsets_{}", model[part].name, model[whole].name), text);
        }
    }
}

/// Whether every owner and value of one feature suit another.
fn specializes(model: &ClassModel, special: FeatureId, general: FeatureId) -> bool {
    let (special, general) = (&model[special], &model[general]);
    let types_fit = match (special.target(), general.target()) {
        (Some(special), Some(general)) => model.conforms(special, general),
        _ => special.shape.ty == general.shape.ty,
    };
    types_fit && model.conforms(special.owner, general.owner)
}

fn derive_from(rules: &mut Rules, class: ClassId, feature: FeatureId, source: FeatureId) {
    let model = rules.model;
    let text = rules.reshape(rules.read("self", class, source), &model[source].shape, &model[feature].shape);
    rules.derive(class, feature, text);
}

fn derive_view(rules: &mut Rules, view: FeatureId, general: FeatureId) {
    let model = rules.model;
    let class = model[view].owner;
    derive_from(rules, class, view, general);
    let (own, inherited) = (model[view].shape.multiplicity, model[general].shape.multiplicity);
    let narrower = rules.narrower(&model[general].shape.ty, &model[view].shape.ty);
    let lower = if own.lower > inherited.lower || narrower.is_some() { own.lower } else { 0 };
    let upper = own.upper.filter(|&upper| inherited.upper.is_none_or(|inherited| upper < inherited));
    let all = Shape { multiplicity: Multiplicity { upper: None, ..inherited }, ..model[view].shape.clone() };
    let values = rules.reshape(rules.read("self", class, general), &model[general].shape, &all);
    if let Some(text) = size_within(&values, lower, upper) {
        rules.require(class, format!("{}_multiplicity", model[view].name), text);
    }
}

fn derive_inverse(rules: &mut Rules, feature: FeatureId, back: FeatureId) {
    let model = rules.model;
    let holds_self = format!("{}->includes(self)", rules.own("other", back));
    let holders = format!("{}.allInstances()->select(other | {holds_self})", rules.class(model[back].owner));
    rules.derive(model[feature].owner, feature, gather(&holders, model[feature].shape.multiplicity));
}

/// Derives a union from its subsets. A subclass gets a derivation of its own only if it has more subsets than it
/// inherits from a single superclass.
fn derive_union(rules: &mut Rules, union: FeatureId, overrides: &BTreeMap<(FeatureId, ClassId), FeatureId>) {
    let model = rules.model;
    let subsets = model.refinements.iter().filter(|refinement| refinement.subsets.contains(&union));
    let subsets: Vec<FeatureId> = subsets.map(|refinement| refinement.feature).filter(|&part| part != union).collect();
    let owner = model[union].owner;
    for &class in model.subclasses(owner) {
        let redefined_in = |ancestor: &ClassId| *ancestor != owner && overrides.contains_key(&(union, *ancestor));
        let inherits = model[class].supers.len() == 1 && subsets.iter().all(|&part| model[part].owner != class);
        if class != owner && (inherits || model.lineage(class).iter().any(redefined_in)) {
            continue;
        }
        let set = Shape {
            multiplicity: Multiplicity { lower: 0, upper: None, ordered: false, unique: true },
            ..model[union].shape.clone()
        };
        let parts = subsets.iter().filter(|&&part| model.conforms(class, model[part].owner));
        let parts = parts.map(|&part| rules.reshape(rules.read("self", class, part), &model[part].shape, &set));
        let all = parts.reduce(|all, part| format!("{all}->union({part})")).unwrap_or_else(|| "Set{}".into());
        rules.derive(class, union, gather(&all, model[union].shape.multiplicity));
    }
}
