//! Builds the associations of a USE model.

use rustc_hash::FxHashSet;

use super::classes::{Builder, origin};
use super::syntax::{self, End, Piece};
use crate::model::{Aggregation, Association, AssociationEnd, ClassId, FeatureId, Multiplicity, Refinement};
use crate::ocl::Role;
use crate::read::lowering;
use crate::source::Diagnostic;

impl Builder<'_> {
    pub fn add_associations(&mut self, files: &[syntax::Model]) {
        let mut added = Vec::new();
        let mut names = FxHashSet::default();
        for declared in files.iter().flat_map(|file| &file.associations) {
            if !names.insert(declared.name.text) {
                self.report_twice(declared.name);
            } else if let Some(association) = self.association(declared).filter(|new| !self.repeats_parent(new)) {
                let ends = &lowering::add_association(&mut self.model, association).ends;
                added.extend(declared.ends.iter().zip(ends.iter().map(|end| end.lowered.navigations.clone())));
            }
        }
        self.model.reindex();
        for (end, navigations) in added {
            for navigation in navigations {
                self.refine(end, navigation);
            }
        }
    }

    fn association(&mut self, declared: &syntax::Association) -> Option<Association> {
        if declared.ends.len() < 2 {
            let message = format!("association `{}` has fewer than two ends", declared.name.text);
            self.diagnostics.push(Diagnostic::error("use::too_few_ends", message).at(declared.name.span));
            return None;
        }
        let ends: Vec<_> = (0..declared.ends.len()).map(|position| self.end(declared, position)).collect();
        Some(Association {
            name: declared.name.text.to_owned(),
            ends: ends.into_iter().collect::<Option<_>>()?,
            link_class: self.find_class(declared.name.text).filter(|_| declared.has_class),
            origin: origin(declared.name),
            ..Association::default()
        })
    }

    /// An association class that inherits from another may state the same ends again.
    fn repeats_parent(&self, new: &Association) -> bool {
        let Some(class) = new.link_class else { return false };
        let is_parent = |old: &&Association| {
            old.is_class && old.link_class.is_some_and(|parent| self.model.conforms(class, parent))
        };
        let same = |(old, new): (&AssociationEnd, &AssociationEnd)| {
            old.class == new.class && old.name == new.name && old.multiplicity == new.multiplicity
        };
        self.model.associations.iter().filter(is_parent).any(|old| old.ends.iter().zip(&new.ends).all(same))
    }

    fn end(&mut self, association: &syntax::Association, position: usize) -> Option<AssociationEnd> {
        let declared = &association.ends[position];
        let lower = declared.ranges.iter().map(|range| range.0).min().unwrap_or(0);
        let upper = declared.ranges.iter().try_fold(0, |most, range| Some(range.1?.max(most)));
        let aggregation = match position {
            1.. if association.is_composition => Aggregation::Composite,
            1.. if association.is_aggregation => Aggregation::Shared,
            _ => Aggregation::None,
        };
        let qualifiers = match &association.ends[..] {
            [_, _] => self.parameters(&association.ends[1 - position].qualifiers),
            _ => Vec::new(),
        };
        Some(AssociationEnd {
            name: declared.role.map_or("", |role| role.text).to_owned(),
            class: self.class_named(declared.class)?,
            multiplicity: Multiplicity { lower, upper, ordered: declared.ordered, unique: true },
            aggregation,
            qualifiers,
            origin: origin(declared.role.unwrap_or(declared.class)),
            ..AssociationEnd::default()
        })
    }

    fn refine(&mut self, end: &End, feature: FeatureId) {
        let owner = self.model[feature].owner;
        if let Some(derivation) = end.derivation {
            self.model.features[feature.index()].derived = true;
            self.embed(Role::Derivation(owner, feature), None, derivation.snippet());
        } else if end.ranges.len() > 1 {
            self.exclude_gaps(end, feature);
        }
        let mut roles = |names: &[Piece]| -> Vec<FeatureId> {
            names.iter().filter_map(|&name| self.inherited_role(owner, name, feature)).collect()
        };
        let (subsets, redefines) = (roles(&end.subsets), roles(&end.redefines));
        if end.union || !subsets.is_empty() || !redefines.is_empty() {
            self.model.refinements.push(Refinement {
                feature,
                subsets,
                redefines,
                is_union: end.union,
                stored_in: None,
            });
        }
    }

    /// A multiplicity with gaps, such as `1, 3..4`, is lowered to `1..4`. This adds the rule that excludes the gaps.
    fn exclude_gaps(&mut self, end: &End, feature: FeatureId) {
        let declared = &self.model[feature];
        let size = format!("self.{}->size()", declared.name);
        let within = |&(lower, upper): &(u32, Option<u32>)| match upper {
            Some(upper) => format!("{size} >= {lower} and {size} <= {upper}"),
            None => format!("{size} >= {lower}"),
        };
        let text = end.ranges.iter().map(within).collect::<Vec<_>>().join(" or ");
        let name = format!("{}_multiplicity", declared.name);
        self.embed(Role::Structural(declared.owner), Some(name), Piece { text: "", ..end.class }.wrapped(&text, ""));
    }

    /// The nearest other feature of that name.
    fn inherited_role(&mut self, class: ClassId, name: Piece, refining: FeatureId) -> Option<FeatureId> {
        let model = &self.model;
        let others = model.all_features(class).iter().rev().copied().filter(|&feature| feature != refining);
        let found = others.clone().find(|&feature| model[feature].name == name.text);
        if found.is_none() {
            let message = format!("class `{}` has no role `{}`", model[class].name, name.text);
            let known = others.map(|feature| model[feature].name.as_str());
            let error = Diagnostic::error("use::unknown_role", message).at(name.span).suggest(name.text, known);
            self.diagnostics.push(error);
        }
        found
    }
}
