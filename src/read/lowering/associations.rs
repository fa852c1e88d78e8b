//! The features that stand for an association.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{
    Aggregation, Association, AssociationEnd, Class, ClassId, ClassModel, Feature, FeatureId, Multiplicity, Operation,
    Shape, Type, default_role,
};

const EXACTLY_ONE: Multiplicity = Multiplicity { lower: 1, upper: Some(1), ordered: false, unique: true };
const ANY_NUMBER: Multiplicity = Multiplicity { lower: 0, upper: None, ordered: false, unique: true };

/// Adds an association of two or more ends, and fills in what stands for each.
pub(crate) fn add_association(model: &mut ClassModel, mut association: Association) -> &Association {
    association.is_class = association.link_class.is_some();
    let is_qualified = association.ends.iter().any(|end| !end.qualifiers.is_empty());
    if association.is_class || is_qualified || association.ends.len() > 2 {
        reify(model, &mut association);
    } else {
        pair(model, &mut association.ends);
    }
    model.associations.push(association);
    &model.associations[model.associations.len() - 1]
}

fn add(model: &mut ClassModel, feature: Feature) -> FeatureId {
    model.features.push(feature);
    (model.features.len() - 1).into()
}

fn objects(class: ClassId, multiplicity: Multiplicity) -> Shape {
    Shape { ty: Type::Class(class), multiplicity, ..Shape::default() }
}

/// A reference of `owner` that leads to the end.
fn towards(model: &ClassModel, owner: ClassId, end: &AssociationEnd, multiplicity: Multiplicity) -> Feature {
    let name = if end.name.is_empty() { default_role(&model[end.class].name) } else { end.name.clone() };
    Feature { name, owner, shape: objects(end.class, multiplicity), origin: end.origin.clone(), ..Feature::default() }
}

fn make_opposite(model: &mut ClassModel, one: FeatureId, other: FeatureId) {
    model.features[one.index()].opposite = Some(other);
    model.features[other.index()].opposite = Some(one);
}

fn pair(model: &mut ClassModel, ends: &mut [AssociationEnd]) {
    let [one, other] = [(0, 1), (1, 0)].map(|(far, near)| {
        let mut feature = towards(model, ends[near].class, &ends[far], ends[far].multiplicity);
        // Some models let a part have several wholes, or mark both ends. Containment allows neither.
        feature.containment = ends[far].aggregation == Aggregation::Composite
            && ends[near].aggregation != Aggregation::Composite
            && !ends[near].multiplicity.is_many();
        let feature = add(model, feature);
        ends[far].lowered.navigations.push(feature);
        feature
    });
    make_opposite(model, one, other);
}

fn reify(model: &mut ClassModel, association: &mut Association) {
    let link_class = association.link_class.unwrap_or_else(|| add_link_class(model, association));
    association.link_class = Some(link_class);
    for position in 0..association.ends.len() {
        let end = &association.ends[position];
        let participant = add(model, towards(model, link_class, end, EXACTLY_ONE));
        let name = default_role(&model[link_class].name);
        let shape = objects(link_class, links_at(association, position));
        let links = add(model, Feature { name, owner: end.class, shape, ..Feature::default() });
        make_opposite(model, participant, links);
        let lowered = &mut association.ends[position].lowered;
        (lowered.participant, lowered.links) = (Some(participant), Some(links));
        add_navigations(model, association, position);
        add_qualifiers(model, &mut association.ends[position], link_class);
    }
}

fn add_link_class(model: &mut ClassModel, association: &Association) -> ClassId {
    let mut name = association.name.clone();
    if name.is_empty() {
        name = association.ends.iter().map(|end| model[end.class].name.as_str()).collect::<Vec<_>>().join("_");
    }
    while model.classes.iter().any(|class| class.name == name) {
        name += "Link";
    }
    let (package, origin) = (association.package, association.origin.clone());
    model.classes.push(Class { name, package, origin, ..Class::default() });
    (model.classes.len() - 1).into()
}

/// How many links an object at one end has.
fn links_at(association: &Association, position: usize) -> Multiplicity {
    if association.ends.len() > 2 {
        return ANY_NUMBER;
    }
    let (near, far) = (&association.ends[position], &association.ends[1 - position]);
    let reached = unqualified(far);
    Multiplicity { upper: reached.upper.filter(|_| near.qualifiers.is_empty()), unique: true, ..reached }
}

/// How many objects are at an end of a binary association, over all values of its qualifiers.
fn unqualified(end: &AssociationEnd) -> Multiplicity {
    if end.qualifiers.is_empty() {
        end.multiplicity
    } else {
        Multiplicity { lower: 0, upper: None, ..end.multiplicity }
    }
}

fn add_navigations(model: &mut ClassModel, association: &mut Association, position: usize) {
    let end = &association.ends[position];
    let multiplicity = if association.ends.len() > 2 { ANY_NUMBER } else { unqualified(end) };
    let mut navigations: Vec<FeatureId> = Vec::new();
    for (_, near) in association.ends.iter().enumerate().filter(|&(near, _)| near != position) {
        if navigations.iter().all(|&known| model[known].owner != near.class) {
            let feature = Feature { derived: true, ..towards(model, near.class, end, multiplicity) };
            navigations.push(add(model, feature));
        }
    }
    association.ends[position].lowered.navigations = navigations;
}

fn add_qualifiers(model: &mut ClassModel, end: &mut AssociationEnd, link_class: ClassId) {
    if end.qualifiers.is_empty() {
        return;
    }
    for qualifier in &end.qualifiers {
        let shape = Shape { multiplicity: EXACTLY_ONE, ..qualifier.shape.clone() };
        let key = Feature { name: qualifier.name.clone(), owner: link_class, shape, ..Feature::default() };
        end.lowered.keys.push(add(model, key));
    }
    let navigation = &model[end.lowered.navigations[0]];
    let selector = Operation {
        name: navigation.name.clone(),
        owner: navigation.owner,
        parameters: end.qualifiers.clone(),
        result: Some(objects(end.class, Multiplicity { lower: 0, ..end.multiplicity })),
        ..Operation::default()
    };
    end.lowered.selector = Some(model.operations.len().into());
    model.operations.push(selector);
}

/// Numbers the features of one class that share a name. Attributes keep theirs first, then named ends.
pub(super) fn separate_names(model: &mut ClassModel) {
    let mut ranks = vec![0; model.features.len()];
    for (_, end) in model.association_ends() {
        let rank = if end.name.is_empty() { 2 } else { u8::from(!end.owned_by_class) };
        for feature in end.lowered.features() {
            ranks[feature.index()] = rank;
        }
        if let Some(feature) = end.lowered.links {
            ranks[feature.index()] = 3;
        }
    }
    let mut order: Vec<FeatureId> = model.feature_ids().collect();
    order.sort_by_key(|feature| ranks[feature.index()]);
    let mut taken = FxHashSet::default();
    let hiders = hiders(model, &ranks);
    order.retain(|&feature| {
        !taken.insert((model[feature].owner, model[feature].name.clone())) || hiders.contains(&feature)
    });
    for feature in order {
        let feature = &mut model.features[feature.index()];
        let mut numbered = (2..).map(|number| format!("{}_{number}", feature.name));
        feature.name = numbered.find(|name| taken.insert((feature.owner, name.clone()))).unwrap_or_default();
    }
}

/// The ends of associations that would hide an inherited attribute which they do not redefine.
fn hiders(model: &ClassModel, ranks: &[u8]) -> FxHashSet<FeatureId> {
    let mut hiders = FxHashSet::default();
    for class in model.class_ids() {
        let (attributes, ends): (Vec<FeatureId>, Vec<FeatureId>) =
            model.all_features(class).iter().partition(|feature| ranks[feature.index()] == 0);
        let owners: FxHashMap<&str, ClassId> =
            attributes.iter().map(|&own| (model[own].name.as_str(), model[own].owner)).collect();
        let hides = |end: &FeatureId| {
            owners.get(model[*end].name.as_str()).is_some_and(|&owner| !model.conforms(owner, model[*end].owner))
        };
        hiders.extend(ends.into_iter().filter(hides));
    }
    for refinement in &model.refinements {
        if refinement
            .redefines
            .iter()
            .any(|&general| model[general].name == model[refinement.feature].name && ranks[general.index()] == 0)
        {
            hiders.remove(&refinement.feature);
        }
    }
    hiders
}
