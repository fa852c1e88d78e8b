//! An object model as instance specifications, slots and links.

use rustc_hash::{FxHashMap, FxHashSet};
use xmltree::Element;

use super::links;
use super::markup::{Markup, add, add_text, is_fragile, set};
use crate::model::{
    Association, ClassId, ClassModel, Decimal, Domain, FeatureId, ObjectId, ObjectModel, Origin, Shape, Value,
    default_role,
};
use crate::write::xmi::spell;

/// The name of an object, and the end of its `xmi:id`. It is the same before and after an operation.
pub(crate) fn object_name(model: &ClassModel, objects: &ObjectModel, object: ObjectId) -> String {
    let class: String = model[objects.class_of(object)].name.chars().filter(char::is_ascii_alphanumeric).collect();
    let stem = class.trim_start_matches(|first: char| first.is_ascii_digit());
    format!("{}_{}", default_role(if stem.is_empty() { "object" } else { stem }), object.index() + 1)
}

pub(super) struct InstanceWriter<'a> {
    pub markup: &'a Markup<'a>,
    pub model: &'a ClassModel,
    pub objects: &'a ObjectModel,
    /// The start of every id.
    pub prefix: String,
}

/// A slot that the objects of a class have.
struct Slot<'a> {
    feature: FeatureId,
    /// The property that defines it: the feature's own, or one that redefines it.
    defined_by: &'a Origin,
    /// For an end of a reified association: the links, and their end.
    through: Option<(FeatureId, FeatureId)>,
}

impl<'a> InstanceWriter<'a> {
    pub fn id(&self, object: ObjectId) -> String {
        format!("{}{}", self.prefix, object_name(self.model, self.objects, object))
    }

    pub fn add_to(&self, package: &mut Element) {
        let (mut links, mut unordered) = (Vec::new(), FxHashSet::default());
        for association in self.model.associations.iter().filter(|association| association.link_class.is_none()) {
            self.add_links(association, &mut links, &mut unordered);
        }
        let mut slots: FxHashMap<ClassId, Vec<Slot>> = FxHashMap::default();
        for object in self.objects.ids() {
            let class = self.objects.class_of(object);
            add(package, self.object(object, slots.entry(class).or_insert_with(|| self.slots(class, &unordered))));
        }
        for link in links {
            add(package, link);
        }
    }

    /// The slots to write for a class. Eclipse OCL reads only slots and ignores defaults, so every property that the
    /// class owns gets one. An end that the association owns gets one only if no links are written for it, or they
    /// cannot show its order.
    fn slots(&self, class: ClassId, unordered: &FxHashSet<FeatureId>) -> Vec<Slot<'a>> {
        let model = self.model;
        let mut slots = Vec::new();
        for &feature in model.all_features(class) {
            let (declared, through) = (&model[feature], model.way_through_links(feature));
            let is_own = model.end_of(feature).is_none_or(|(association, end)| {
                let needs_order =
                    declared.shape.multiplicity.ordered && (through.is_some() || unordered.contains(&feature));
                let has_no_links = association.link_class.is_none() && declared.opposite.is_none();
                end.owned_by_class
                    || needs_order
                    || has_no_links
                    || association.link_class == Some(declared.owner) && through.is_none()
            });
            let is_stored = !model.is_computed(class, feature) && !model.is_implemented_elsewhere(class, feature);
            if declared.origin.span.is_some()
                && is_own
                && (is_stored || through.is_some())
                && declared.shape.domain != Domain::Unwritable
            {
                slots.push(Slot { feature, defined_by: &model[self.redefinition(class, feature)].origin, through });
            }
        }
        slots
    }

    /// The most special property of the class that redefines a stored one.
    fn redefinition(&self, class: ClassId, feature: FeatureId) -> FeatureId {
        let model = self.model;
        let views =
            model.refinements.iter().filter(|view| view.stored_in == Some(feature) && !view.redefines.is_empty());
        let views = views.map(|view| view.feature).filter(|&view| model.conforms(class, model[view].owner));
        let owned = views.filter(|&view| model.end_of(view).is_none_or(|(_, end)| end.owned_by_class));
        owned.max_by_key(|&view| model.lineage(model[view].owner).len()).unwrap_or(feature)
    }

    fn object(&self, object: ObjectId, slots: &[Slot]) -> Element {
        let (model, objects, id) = (self.model, self.objects, self.id(object));
        let class = objects.class_of(object);
        let mut element = self.markup.element("packagedElement", "InstanceSpecification", &id);
        set(&mut element, "name", &object_name(model, objects, object));
        if let Some(states) = self.active_states(object) {
            add(&mut element, self.markup.comment(&format!("{id}.states"), &states, None));
        }
        let plain = if model.reified_by(class).is_some() { "Association" } else { "Class" };
        self.markup.refer(
            &mut element,
            "classifier",
            model.metaclasses.get(&class).map_or(plain, String::as_str),
            &model[class].origin,
        );
        for (position, slot) in slots.iter().enumerate() {
            let mut values = match slot.through {
                Some((links, end)) => {
                    objects.targets(model, object, links).map(|link| objects.get(model, link, end).clone()).collect()
                }
                None => objects.get(model, object, slot.feature).items().to_vec(),
            };
            if slot.through.is_some() && model[slot.feature].shape.multiplicity.unique {
                let mut seen = FxHashSet::default();
                values.retain(|value| value.as_object().is_some_and(|reached| seen.insert(reached)));
            }
            if values.is_empty() && !model[slot.feature].is_many() {
                values.push(Value::Null);
            }
            add(&mut element, self.slot(&format!("{id}.{}", position + 1), slot.defined_by, &values));
        }
        element
    }

    /// A line `feature = State` for each region that is active.
    fn active_states(&self, object: ObjectId) -> Option<String> {
        let (model, class) = (self.model, self.objects.class_of(object));
        let holds = |(feature, value): &(FeatureId, Value)| self.objects.get(model, object, *feature) == value;
        let active = model
            .states
            .iter()
            .filter(|state| model.conforms(class, state.owner) && state.active_when.iter().all(holds));
        let lines = active.filter_map(|state| match state.active_when.last()? {
            &(feature, Value::Enum(id, literal)) => {
                Some(format!("{} = {}", model[feature].name, model[id].literals[literal as usize].name))
            }
            _ => None,
        });
        // A state is listed again under each alias.
        let mut seen = FxHashSet::default();
        lines.filter(|line| seen.insert(line.clone())).reduce(|lines, line| format!("{lines}\n{line}"))
    }

    fn add_links(&self, association: &Association, links: &mut Vec<Element>, unordered: &mut FxHashSet<FeatureId>) {
        let [first, second] = [0, 1].map(|position| &association.ends[position]);
        let (back, feature) = (first.lowered.navigations[0], second.lowered.navigations[0]);
        let is_named_by_id =
            !association.origin.fragment.starts_with('/') || !first.owned_by_class || !second.owned_by_class;
        if self.model[feature].opposite.is_none() || !is_named_by_id {
            return;
        }
        let (pairs, is_exact) = links::in_order(self.model, self.objects, feature, back);
        unordered.extend([feature, back].into_iter().filter(|_| !is_exact));
        for (source, target) in pairs {
            let id = format!("{}link-{}", self.prefix, links.len() + 1);
            let mut link = self.markup.element("packagedElement", "InstanceSpecification", &id);
            self.markup.refer(&mut link, "classifier", "Association", &association.origin);
            add(&mut link, self.slot(&format!("{id}.1"), &first.origin, &[Value::Object(source)]));
            add(&mut link, self.slot(&format!("{id}.2"), &second.origin, &[Value::Object(target)]));
            links.push(link);
        }
    }

    fn slot(&self, id: &str, defined_by: &Origin, values: &[Value]) -> Element {
        let mut slot = self.markup.element("slot", "Slot", id);
        self.markup.refer(&mut slot, "definingFeature", "Property", defined_by);
        for (position, value) in values.iter().enumerate() {
            add(&mut slot, self.value(&format!("{id}.{}", position + 1), value));
        }
        slot
    }

    /// A literal where Eclipse's can hold the value, and otherwise an OCL expression.
    fn value(&self, id: &str, value: &Value) -> Element {
        let markup = self.markup;
        let with = |kind, property, text: &str| {
            let mut element = markup.sealed("value", kind, id, text);
            set(&mut element, property, text);
            element
        };
        match value {
            Value::Null | Value::Invalid => markup.sealed("value", "LiteralNull", id, ""),
            Value::Bool(truth) => with("LiteralBoolean", "value", &truth.to_string()),
            Value::Int(small) if i32::try_from(*small).is_ok() => with("LiteralInteger", "value", &small.to_string()),
            Value::Unlimited => with("LiteralUnlimitedNatural", "value", "*"),
            Value::Real(real)
                if markup.has_real_literals && Decimal::from_f64(real.to_f64()).as_ref() == Some(real) =>
            {
                with("LiteralReal", "value", &real.to_string())
            }
            Value::String(text) if !text.contains(is_fragile) => with("LiteralString", "value", text),
            Value::Date(_) => {
                with("LiteralString", "value", &spell(self.model, &Shape::default(), value).unwrap_or_default())
            }
            Value::Object(object) => with("InstanceValue", "instance", &self.id(*object)),
            Value::Enum(enumeration, position) => {
                let literal = &self.model[*enumeration].literals[*position as usize].origin;
                let mut element = markup.sealed("value", "InstanceValue", id, &literal.fragment);
                markup.refer(&mut element, "instance", "EnumerationLiteral", literal);
                element
            }
            other => {
                let text = crate::ocl::print_value(self.model, other).map(|printed| printed.text).unwrap_or_default();
                let mut element = markup.sealed("value", "OpaqueExpression", id, &text);
                add_text(&mut element, "language", "OCL");
                add_text(&mut element, "body", &text);
                element
            }
        }
    }
}
