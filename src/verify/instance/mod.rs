//! Judges an instance by the structure of its model and by its invariants, and says what is wrong where.

mod values;

use std::collections::BTreeMap;

use super::breaches::{Breach, breaches_among, evaluator_for};
use crate::mcdc::{Rule, Rules};
use crate::model::validity::{Fault, FaultKind, faults};
use crate::model::{ClassModel, FeatureId, ObjectId, Value};
use crate::ocl::{ConstraintId, Evaluator, Incidents, Spec};
use crate::read::Instance;
use crate::source::Diagnostic;
use values::{Witness, show};

/// How often one rule, or one feature, is reported for one instance.
const MAX_REPEATS: usize = 10;

/// An error for each fault in the structure: multiplicities, values, IDs and keys.
fn structural_faults(model: &ClassModel, instance: &Instance) -> Vec<Diagnostic> {
    let found = faults(model, &instance.objects).into_iter().map(|fault| (fault.feature, fault));
    abridged(found, |fault| describe_fault(model, instance, fault))
}

/// What keeps an instance from being a test: its structure, and the rules of its notation.
pub(crate) fn invalidities(rules: &Rules<'_>, instance: &Instance) -> Vec<Diagnostic> {
    let (spec, mut evaluator) = (rules.spec, evaluator_for(rules.spec, &instance.objects));
    let broken = breaches_among(rules, &mut evaluator, &instance.objects, |rule| rule.is_structural(spec));
    let mut diagnostics = structural_faults(&spec.model, instance);
    diagnostics
        .extend(abridged(broken.into_iter().map(|breach| (breach.rule, breach)), |Breach { rule, object, .. }| {
            describe_breach(&mut evaluator, instance, rule, object).at(instance.span(object))
        }));
    diagnostics
}

/// All that is wrong with an instance. Invariants count only if they are among the `selected`, which are sorted.
pub(crate) fn validate(rules: &Rules<'_>, selected: &[ConstraintId], instance: &Instance) -> Vec<Diagnostic> {
    let (spec, mut evaluator) = (rules.spec, evaluator_for(rules.spec, &instance.objects));
    let counts = |rule: Rule| match rule {
        Rule::Constraint(id) | Rule::OnValues(id, _) => rule.is_structural(spec) || selected.binary_search(&id).is_ok(),
        Rule::DerivedFits(_) => true,
    };
    let broken = breaches_among(rules, &mut evaluator, &instance.objects, counts);
    let broken = broken.into_iter().map(|breach| (breach.rule, breach));
    let mut diagnostics = structural_faults(&spec.model, instance);
    diagnostics.extend(abridged(broken, |Breach { rule, object, incidents }| {
        let described = match obstacle(incidents) {
            Some(why) => {
                let (title, subject) = (rule.title(spec), subject(&spec.model, instance, object));
                Diagnostic::warning("instance::undecided", format!("`{title}` cannot be checked on {subject}: {why}"))
            }
            None => describe_breach(&mut evaluator, instance, rule, object),
        };
        described.at(instance.span(object))
    }));
    diagnostics
}

/// Describes the first few findings of each kind, and counts the rest in a note.
fn abridged<K: Ord, T>(
    found: impl IntoIterator<Item = (K, T)>,
    mut describe: impl FnMut(T) -> Diagnostic,
) -> Vec<Diagnostic> {
    let mut counts: BTreeMap<K, usize> = BTreeMap::new();
    let mut diagnostics = Vec::new();
    for (kind, finding) in found {
        let count = counts.entry(kind).or_default();
        *count += 1;
        if *count <= MAX_REPEATS {
            diagnostics.push(describe(finding));
        }
    }
    let hidden: usize = counts.values().map(|count| count.saturating_sub(MAX_REPEATS)).sum();
    if hidden > 0 {
        diagnostics.push(Diagnostic::note("instance::repeated", format!("{hidden} more of the same are not shown")));
    }
    diagnostics
}

fn obstacle(incidents: Incidents) -> Option<String> {
    match incidents {
        Incidents { limit: Some(limit), .. } => Some(format!("evaluation ran into the limit on {limit}")),
        _ if incidents.broken_body() => Some("it uses OCL that has an error".to_owned()),
        _ if incidents.no_body() => Some("it uses an operation or a feature that has no OCL body".to_owned()),
        _ => None,
    }
}

fn subject(model: &ClassModel, instance: &Instance, object: ObjectId) -> String {
    let within = if instance.name.is_empty() { String::new() } else { format!(" of `{}`", instance.name) };
    format!("the {} `{}`{within}", model[instance.objects.class_of(object)].name, instance.fragment(object))
}

fn describe_fault(model: &ClassModel, instance: &Instance, Fault { object, feature, kind }: Fault) -> Diagnostic {
    let subject = subject(model, instance, object);
    let span = instance.span(object);
    let Some(feature) = feature else {
        return Diagnostic::error("instance::abstract_class", format!("the class of {subject} is abstract")).at(span);
    };
    let value = || show(model, instance, instance.objects.get(model, object, feature));
    let (code, fault) = match kind {
        FaultKind::Multiplicity(count) => ("instance::multiplicity", wrong_count(model, feature, count)),
        FaultKind::RepeatedValue => ("instance::repeated_value", format!("is unique, but is {}", value())),
        FaultKind::ReadOnly => ("instance::read_only", format!("is read-only, but is set to {}", value())),
        FaultKind::SameId(first) => {
            ("instance::same_id", format!("is {}, the ID of `{}`", value(), instance.fragment(first)))
        }
        FaultKind::SameKeys(first, second) => {
            let (first, second) = (instance.fragment(first), instance.fragment(second));
            ("instance::same_keys", format!("holds `{first}` and `{second}`, which have the same key"))
        }
        FaultKind::BadValue | FaultKind::AbstractClass => ("instance::bad_value", format!("cannot be {}", value())),
    };
    Diagnostic::error(code, format!("`{}` of {subject} {fault}", model.feature_title(feature))).at(span)
}

fn wrong_count(model: &ClassModel, feature: FeatureId, count: usize) -> String {
    let bounds = model[feature].shape.multiplicity;
    match bounds.upper {
        Some(upper) if count > upper as usize => format!("may have at most {upper} values, but has {count}"),
        _ if count == 0 && bounds.lower <= 1 => "is required, but has no value".to_owned(),
        _ => format!("needs at least {} values, but has {count}", bounds.lower),
    }
}

fn describe_breach(evaluator: &mut Evaluator<'_>, instance: &Instance, rule: Rule, object: ObjectId) -> Diagnostic {
    let spec = evaluator.spec;
    let (title, subject) = (rule.title(spec), subject(&spec.model, instance, object));
    let state = (&instance.objects).into();
    let (id, candidates) = match rule {
        Rule::Constraint(id) => (id, Value::Object(object)),
        Rule::OnValues(id, feature) => (id, evaluator.property(state, object, feature)),
        Rule::DerivedFits(feature) => {
            let fault = wrong_count(&spec.model, feature, evaluator.property(state, object, feature).items().len());
            return Diagnostic::error("instance::multiplicity", format!("the derived `{title}` of {subject} {fault}"));
        }
    };
    let witness = candidates.items().iter().find_map(|value| Witness::find(evaluator, instance, &spec[id], value));
    let Witness { verdict, message, values } = witness.unwrap_or_default();
    let message = message.map_or(String::new(), |message| format!(": {message}"));
    let lines =
        std::iter::once(excerpt(spec, id)).chain(values.iter().map(|(text, value)| format!("`{text}` is {value}")));
    Diagnostic::error("instance::violation", format!("{subject} breaks `{title}`{message}"))
        .label(format!("the invariant is {verdict} here"))
        .help(lines.collect::<Vec<_>>().join("\n"))
}

fn excerpt(spec: &Spec, constraint: ConstraintId) -> String {
    format!("it demands `{}`", values::one_line(&spec[constraint].text, 200))
}
