//! What the class model and its rules say about the shape of a large object model.

use crate::mcdc::{Rule, reached_from};
use crate::model::{ClassId, FeatureId, Value};
use crate::ocl::{Expr, ExprKind, Implementation, Spec};
use crate::search::Space;

const MAX_CONSTANTS: usize = 200;

pub(super) struct Layout {
    /// The classes that can have objects, as far as multiplicities go.
    pub classes: Vec<ClassId>,
    /// By class: how many containments lie between it and a class that needs no container.
    pub depths: Vec<usize>,
    /// By class: the references that can lead to or from its objects.
    pub incoming: Vec<Vec<FeatureId>>,
    pub outgoing: Vec<Vec<FeatureId>>,
    pub has_references: bool,
    /// The class that contains most others.
    pub root: Option<ClassId>,
    /// The root, if it stands for a whole document as in Ecore, so that no link should join two of them.
    pub sole_root: Option<ClassId>,
    /// One root has room for only one object of most classes, so variety takes many roots.
    pub repeats_root: bool,
    /// By feature: whether a rule may read it, and the numbers that those rules spell out.
    pub is_read: Vec<bool>,
    pub numbers: Vec<Vec<Value>>,
    pub constants: Vec<Value>,
}

impl Layout {
    pub fn new(space: &Space<'_, '_>) -> Self {
        let model = space.model;
        let classes: Vec<ClassId> = model.class_ids().filter(|&class| space.graph.cost(class).is_some()).collect();
        let mut layout = Self {
            depths: vec![usize::MAX; model.classes.len()],
            incoming: vec![Vec::new(); model.classes.len()],
            outgoing: vec![Vec::new(); model.classes.len()],
            has_references: false,
            root: None,
            sole_root: None,
            repeats_root: false,
            is_read: vec![false; model.features.len()],
            numbers: vec![Vec::new(); model.features.len()],
            constants: Vec::new(),
            classes,
        };
        layout.list_references(space);
        layout.has_references = layout.outgoing.iter().any(|references| !references.is_empty());
        layout.find_tops(space);
        layout.sole_root =
            layout.root.filter(|&root| model.associations.is_empty() && !layout.is_containable(space, root));
        layout.collect_reads_and_constants(space);
        layout
    }

    fn list_references(&mut self, space: &Space<'_, '_>) {
        let mut is_listed = vec![false; space.model.features.len()];
        for &class in &self.classes {
            for &feature in space.model.settable_features(class) {
                let targets = space.model[feature].target().map_or(&[][..], |kind| space.graph.creatable(kind));
                if !targets.is_empty() {
                    self.outgoing[class.index()].push(feature);
                }
                if !std::mem::replace(&mut is_listed[feature.index()], true) {
                    for target in targets {
                        self.incoming[target.index()].push(feature);
                    }
                }
            }
        }
    }

    /// `top` and the classes inside it, each with its depth and whether a many-valued containment lies on the way.
    fn inside(&self, space: &Space<'_, '_>, top: ClassId) -> Vec<(ClassId, usize, bool)> {
        let model = space.model;
        let mut found = vec![(top, 0, false)];
        let mut is_found = vec![[false; 2]; model.classes.len()];
        is_found[top.index()][0] = true;
        let mut next = 0;
        while let Some(&(class, depth, is_many)) = found.get(next) {
            next += 1;
            for &feature in self.outgoing[class.index()].iter().filter(|&&feature| model[feature].containment) {
                let is_many = is_many || model[feature].is_many();
                for &part in model[feature].target().map_or(&[][..], |kind| space.graph.creatable(kind)) {
                    if !std::mem::replace(&mut is_found[part.index()][usize::from(is_many)], true) {
                        found.push((part, depth + 1, is_many));
                    }
                }
            }
        }
        found
    }

    fn is_containable(&self, space: &Space<'_, '_>, class: ClassId) -> bool {
        self.incoming[class.index()].iter().any(|&feature| space.model[feature].containment)
    }

    /// Sets the depths. A *top* is a class whose objects get no container. The class that can contain most others is
    /// the first top; then the same is asked among the classes that it cannot contain, and so on.
    fn find_tops(&mut self, space: &Space<'_, '_>) {
        let count = |inside: &[(ClassId, usize, bool)], only_many: bool| {
            let classes = inside.iter().filter(|found| found.2 || !only_many).map(|found| found.0);
            classes.collect::<rustc_hash::FxHashSet<_>>().len()
        };
        let mut candidates = self.classes.clone();
        candidates.sort_by_cached_key(|&class| {
            (std::cmp::Reverse(count(&self.inside(space, class), false)), self.is_containable(space, class))
        });
        for top in candidates {
            if self.depths[top.index()] < usize::MAX {
                continue;
            }
            let inside = self.inside(space, top);
            let held = count(&inside, false);
            if self.root.is_none() && held > 1 && 2 * held > self.classes.len() {
                self.root = Some(top);
                self.repeats_root = 2 * count(&inside, true) < held - 1;
            }
            for (class, depth, _) in inside {
                self.depths[class.index()] = self.depths[class.index()].min(depth);
            }
        }
    }

    fn collect_reads_and_constants(&mut self, space: &Space<'_, '_>) {
        let (spec, model) = (space.spec, space.model);
        let mut rules: Vec<Rule> =
            self.classes.iter().flat_map(|&class| space.rules.of_class(class)).copied().collect();
        rules.sort();
        rules.dedup();
        for rule in rules {
            let mut constants: Vec<Value> =
                expressions_of(spec, rule).filter_map(|expr| constant(spec, expr)).collect();
            constants.dedup();
            constants.truncate(MAX_CONSTANTS);
            for feature in features_of(spec, rule) {
                self.is_read[feature.index()] = true;
                if let Some(back) = model[feature].opposite {
                    self.is_read[back.index()] = true;
                }
                self.numbers[feature.index()]
                    .extend(constants.iter().filter(|value| value.to_f64().is_some()).cloned());
            }
            constants.retain(|value| !self.constants.contains(value));
            self.constants.extend(constants.into_iter().take(MAX_CONSTANTS - self.constants.len()));
        }
    }

    /// Whether no reference can link an object of the class to anything.
    pub fn is_unlinkable(&self, class: ClassId) -> bool {
        self.incoming[class.index()].is_empty() && self.outgoing[class.index()].is_empty()
    }
}

fn constant(spec: &Spec, expr: &Expr) -> Option<Value> {
    let value = match &expr.kind {
        ExprKind::Literal(value) => value,
        ExprKind::Property { feature, .. } => spec.model[*feature].default.as_ref()?,
        _ => return None,
    };
    match value {
        Value::Int(_) | Value::Real(_) | Value::String(_) => Some(value.clone()),
        _ => None,
    }
}

fn roots_of(spec: &Spec, rule: Rule) -> Vec<&Expr> {
    match rule {
        Rule::Constraint(constraint) | Rule::OnValues(constraint, _) => {
            spec[constraint].body.iter().map(|&body| &spec[body].expr).collect()
        }
        Rule::DerivedFits(feature) => {
            let root = |&(_, implementation): &(ClassId, Implementation)| match implementation {
                Implementation::Body(body) => Some(&spec[body].expr),
                Implementation::Broken | Implementation::Missing => None,
            };
            spec.derivations(feature).iter().filter_map(root).collect()
        }
    }
}

/// Every expression that evaluating the rule can reach, through calls and derivations too.
pub(super) fn expressions_of(spec: &Spec, rule: Rule) -> impl Iterator<Item = &Expr> {
    roots_of(spec, rule).into_iter().flat_map(|root| reached_from(spec, root))
}

pub(super) fn features_of(spec: &Spec, rule: Rule) -> Vec<FeatureId> {
    let mut features: Vec<FeatureId> = expressions_of(spec, rule).filter_map(Expr::feature_read).collect();
    if let Rule::OnValues(_, feature) = rule {
        features.push(feature);
    }
    features.sort();
    features.dedup();
    features
}
