//! The type and the multiplicity of a property or a parameter.

use super::xmi::{Pointer, Uml};
use super::{Reader, primitives};
use crate::model::{DataType, DataTypeId, Domain, Multiplicity, PackageId, Parameter, Shape, Type};
use crate::read::uri::{percent_decode, split_fragment};
use crate::read::xml::Element;
use crate::source::Diagnostic;

impl<'d> Reader<'d> {
    pub(super) fn shape(&mut self, element: Element<'d>) -> Shape {
        let multiplicity = self.multiplicity(element);
        let unknown = Shape { domain: Domain::Unwritable, ..Shape::default() };
        let shape = match element.pointers("type").first() {
            None => unknown,
            Some(pointer) => match self.files.resolve(pointer) {
                Some(declared) => self.declared_type(declared).unwrap_or(unknown),
                None => self.outside_type(pointer).unwrap_or(unknown),
            },
        };
        Shape { multiplicity, ..shape }
    }

    pub(super) fn parameter(&mut self, element: Element<'d>) -> Parameter {
        Parameter { name: element.label(), shape: self.shape(element) }
    }

    fn declared_type(&mut self, element: Element<'d>) -> Option<Shape> {
        let key = element.key();
        let class = self.class(element).map(Type::Class);
        if let Some(ty) = class.or_else(|| self.enums.get(&key).map(|&id| Type::Enum(id))) {
            return Some(Shape { ty, ..Shape::default() });
        }
        let id = match self.data_types.get(&key) {
            Some(&id) => id,
            // Enterprise Architect declares its primitive types outside the model.
            None if element.kind() == "PrimitiveType" => self.add_data_type(element, PackageId::default()),
            None => return None,
        };
        Some(self.shape_of(id))
    }

    fn shape_of(&self, id: DataTypeId) -> Shape {
        let DataType { ty, domain, .. } = &self.model[id];
        Shape { ty: ty.clone(), domain: *domain, data_type: Some(id), ..Shape::default() }
    }

    /// A type of a built-in library, or of a file that is missing.
    fn outside_type(&mut self, pointer: &Pointer) -> Option<Shape> {
        let Pointer::To(reference, holder) = pointer else { return None };
        let name = name_in_reference(reference, *holder);
        let known = primitives::by_name(&name);
        let is_sure = primitives::is_of_library(reference) || primitives::states_width(&name);
        match known.clone() {
            Some((ty, domain)) if is_sure || !matches!(domain, Domain::Range(..)) => {
                return Some(Shape { ty, domain, ..Shape::default() });
            }
            Some(_) => {}
            None => self.report_dangling(pointer),
        }
        if !self.outside_types.contains_key(reference) {
            let id = self.model.data_types.len().into();
            // The other types of XML Schema are all kinds of text.
            let (ty, domain) = known.unwrap_or(match reference.contains("XMLPrimitiveTypes") {
                true => (Type::String, Domain::Unbounded),
                false => (Type::Opaque(id), Domain::Unwritable),
            });
            self.model.data_types.push(DataType { name, ty, domain, ..DataType::default() });
            self.outside_types.insert(reference.clone(), id);
            self.assume_range(id);
        }
        Some(self.shape_of(self.outside_types[reference]))
    }

    pub(super) fn multiplicity(&mut self, element: Element) -> Multiplicity {
        let lower = self.bound(element, "lower").map(|lower| lower.unwrap_or(0));
        let mut upper = self.bound(element, "upper").unwrap_or(Some(1));
        let mut lower = lower.unwrap_or(u32::from(element.kind() != "ExtensionEnd"));
        if let Some(most) = upper.filter(|&upper| upper < lower) {
            // It is unclear which bound is the mistake, so the multiplicity allows what either would.
            (lower, upper) = (most, (lower == 1).then_some(1));
            let bounds = format!("{lower}..{}", if upper.is_some() { "1" } else { "*" });
            let message = format!(
                "the lower bound of `{}` is above its upper bound, so it is read as `{bounds}`",
                element.label()
            );
            self.diagnostics.push(Diagnostic::warning("uml::multiplicity", message).at(element.origin().span));
        }
        Multiplicity {
            lower,
            upper,
            ordered: element.is("isOrdered"),
            unique: element.flag("isUnique").unwrap_or(true),
        }
    }

    /// `None` if there is no such bound, and `Some(None)` for `*`.
    fn bound(&mut self, element: Element, side: &str) -> Option<Option<u32>> {
        let text = match element.child(&format!("{side}Value")) {
            Some(value) => {
                let text = value.property("value").or_else(|| value.property("body")).unwrap_or_default();
                // Only a number is zero by default. Any other specification without a value leaves the bound at 1.
                let is_number = ["LiteralInteger", "LiteralUnlimitedNatural", value.name()].contains(&value.kind());
                Some(text).filter(|text| is_number || !text.trim().is_empty())?
            }
            None => element.get(side)?,
        };
        match text.trim() {
            "" => Some(Some(0)),
            "*" | "-1" | "n" => Some(None),
            number => Some(number.parse().ok().or_else(|| {
                let message =
                    format!("the {side} bound `{number}` of `{}` is no number, and is left open", element.label());
                self.diagnostics.push(Diagnostic::warning("uml::multiplicity", message).at(element.origin().span));
                None
            })),
        }
    }
}

/// The name of the element that a reference leads to, as far as the reference shows it.
pub(super) fn name_in_reference(reference: &str, holder: Element) -> String {
    // MagicDraw's ids say nothing, but it writes the qualified name beside them.
    let stated =
        holder.descendants().filter(|_| holder.get("href").is_some()).find_map(|note| note.get("referentPath"));
    let path = stated.unwrap_or_else(|| percent_decode(split_fragment(reference).1.unwrap_or(reference)));
    let name = path.trim_end_matches('?').rsplit(['/', ':']).next().unwrap_or_default();
    // Enterprise Architect's ids of primitive types are like `EAJava_int`.
    name.strip_prefix("EA").and_then(|id| id.split_once('_')).map_or(name, |(_, name)| name).to_owned()
}
