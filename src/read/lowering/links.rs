//! The derivations and rules of an association whose links are objects.

use super::text::{Rules, gather, quoted, size_within};
use crate::model::{Association, AssociationEnd, ClassId, FeatureId, Type, Value};
use crate::ocl::{Role, print_value};

/// The name of the rule that no two links join the same objects.
pub(crate) const UNIQUE_LINKS: &str = "unique_links";

/// An end of a reified association.
#[derive(Clone, Copy)]
struct End<'a> {
    declared: &'a AssociationEnd,
    participant: FeatureId,
    links: FeatureId,
}

pub(super) fn add_rules(rules: &mut Rules, association: &Association) {
    let Some(link_class) = association.link_class else { return };
    let ends: Vec<End> = (association.ends.iter())
        .filter_map(|declared| {
            Some(End { declared, participant: declared.lowered.participant?, links: declared.lowered.links? })
        })
        .collect();
    for (position, &end) in ends.iter().enumerate() {
        let mut others = ends.clone();
        others.remove(position);
        derive_navigations(rules, end, &others);
        derive_selector(rules, end, others[0]);
        bound_above(rules, link_class, end, &others);
        bound_below(rules, end, &others);
        bound_each_key(rules, end, others[0]);
    }
    let is_single = |end: &End| !rules.model[end.links].is_many();
    if association.ends.iter().all(|end| end.multiplicity.unique) && !ends.iter().any(is_single) {
        let keys = association.ends.iter().flat_map(|end| &end.lowered.keys).copied();
        let twins = links_like_self(rules, &ends, keys);
        rules.require(link_class, UNIQUE_LINKS.into(), format!("{twins}->size() <= 1"));
    }
}

/// The objects at an end of some links.
fn reached(rules: &Rules, links: &str, end: End) -> String {
    format!("{links}->collect(link | {})", rules.own("link", end.participant))
}

fn derive_navigations(rules: &mut Rules, end: End, others: &[End]) {
    let model = rules.model;
    for &navigation in &end.declared.lowered.navigations {
        let owner = model[navigation].owner;
        let sources = others.iter().filter(|other| other.declared.class == owner);
        let links = sources.map(|other| rules.own("self", other.links)).reduce(|a, b| format!("{a}->union({b})"));
        let links = links.unwrap_or_default();
        let text = if model[others[0].links].is_many() || model[navigation].is_many() {
            gather(&reached(rules, &links, end), model[navigation].shape.multiplicity)
        } else {
            format!("if {links} = null then null else {} endif", rules.own(&links, end.participant))
        };
        let is_declared = |role: &Role| matches!(role, Role::Derivation(_, feature) if *feature == navigation);
        if !rules.embedded.iter().any(|embedded| is_declared(&embedded.role)) {
            rules.derive(owner, navigation, text);
        }
    }
}

fn derive_selector(rules: &mut Rules, end: End, near: End) {
    let Some(selector) = end.declared.lowered.selector else { return };
    let tests: Vec<String> = (end.declared.lowered.keys.iter().zip(&end.declared.qualifiers))
        .map(|(&key, qualifier)| format!("{} = {}", rules.own("keyedLink", key), quoted(&qualifier.name)))
        .collect();
    let links = format!("{}->select(keyedLink | {})", rules.own("self", near.links), tests.join(" and "));
    let text = gather(&reached(rules, &links, end), end.declared.multiplicity);
    rules.add(Role::Body(selector), None, text);
}

/// The links that share with `self` its objects at these ends, and these qualifiers.
fn links_like_self(rules: &Rules, ends: &[End], keys: impl Iterator<Item = FeatureId>) -> String {
    let siblings = rules.own(&rules.own("self", ends[0].participant), ends[0].links);
    let shared = ends[1..].iter().map(|end| end.participant).chain(keys);
    let tests: Vec<String> =
        shared.map(|feature| format!("{} = {}", rules.own("link", feature), rules.own("self", feature))).collect();
    if tests.is_empty() { siblings } else { format!("{siblings}->select(link | {})", tests.join(" and ")) }
}

/// The upper bound of an end, where the multiplicity of the links does not already say it.
fn bound_above(rules: &mut Rules, link_class: ClassId, end: End, others: &[End]) {
    if rules.model[others[0].links].shape.multiplicity.upper.is_some() {
        return;
    }
    let links = links_like_self(rules, others, end.declared.lowered.keys.iter().copied());
    let objects = format!("{}->asSet()", reached(rules, &links, end));
    if let Some(text) = size_within(&objects, 0, end.declared.multiplicity.upper) {
        rules.require(link_class, format!("{}_upper_bound", rules.model[end.participant].name), text);
    }
}

/// The lower bound of an n-ary end holds for every combination of objects at the other ends.
fn bound_below(rules: &mut Rules, end: End, others: &[End]) {
    let lower = end.declared.multiplicity.lower;
    let [first, rest @ ..] = others else { return };
    if rest.is_empty() || lower == 0 {
        return;
    }
    let tests: Vec<String> = (rest.iter().enumerate())
        .map(|(at, end)| format!("{} = end{at}", rules.own("link", end.participant)))
        .collect();
    let mut text =
        format!("{}->select(link | {})->size() >= {lower}", rules.own("self", first.links), tests.join(" and "));
    for (at, end) in rest.iter().enumerate() {
        text = format!("{}.allInstances()->forAll(end{at} | {text})", rules.class(end.declared.class));
    }
    rules.require(first.declared.class, format!("{}_lower_bound", rules.model[end.participant].name), text);
}

/// The lower bound of a qualified end holds for every value of the qualifiers, if there are only so many.
fn bound_each_key(rules: &mut Rules, end: End, near: End) {
    let (model, keys, lower) = (rules.model, &end.declared.lowered.keys, end.declared.multiplicity.lower);
    let values = |&key: &FeatureId| {
        let all: Vec<Value> = match model[key].shape.ty {
            Type::Boolean => vec![Value::Bool(false), Value::Bool(true)],
            Type::Enum(id) => (0..model[id].literals.len() as u32).map(|literal| Value::Enum(id, literal)).collect(),
            _ => return None,
        };
        all.iter().map(|value| Some(print_value(model, value)?.text)).collect::<Option<Vec<_>>>()
    };
    let Some(values) = keys.iter().map(values).collect::<Option<Vec<_>>>().filter(|all| lower > 0 && !all.is_empty())
    else {
        return;
    };
    let tests: Vec<String> =
        keys.iter().enumerate().map(|(at, &key)| format!("{} = key{at}", rules.own("link", key))).collect();
    let mut text =
        format!("{}->select(link | {})->size() >= {lower}", rules.own("self", near.links), tests.join(" and "));
    for (at, values) in values.iter().enumerate() {
        text = format!("Sequence{{{}}}->forAll(key{at} | {text})", values.join(", "));
    }
    rules.require(near.declared.class, format!("{}_lower_bound", model[end.participant].name), text);
}
